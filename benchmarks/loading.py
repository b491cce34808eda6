"""Building an installation of each size: what its import, its dump and resolving against it cost."""

import csv
import json
import random
import shutil
from pathlib import Path

from inventing import CHECKLIST_YEAR, invent, misspelled, write_checklist, write_history
from sites import Site

# Past this, rdflib's graph would not fit the memory, and the import is compared with this size.
LARGEST_BASELINE = 100_000
_RESOLVED = 10_000

Figures = dict[str, float]


def built(site: Site, size: int) -> Figures:
    """A site that a run in the same folder has built is kept, with its figures."""
    noted = site.folder.with_suffix(".json")
    if not noted.exists():
        shutil.rmtree(site.folder, ignore_errors=True)
        noted.write_text(json.dumps(_build(site.create(), size)))
    site.run("publish")
    return dict(json.loads(noted.read_text()))


def _build(site: Site, size: int) -> Figures:
    checklist, history, invention = site.folder / "checklist.csv", site.folder / "history.csv", invent(size)
    write_checklist(invention, checklist)
    write_history(invention, history)
    del invention
    cost = site.run("import", checklist, "--approve", "--date", CHECKLIST_YEAR)
    figures = {"import": cost.seconds, "import memory": cost.megabytes}
    if size <= LARGEST_BASELINE:
        figures |= {"parse": float(site.probe("parse_names", checklist)), "insert": _bare_insert(site)}
    cost = site.run("publish")
    site.run("import", history, "--approve")
    return figures | {"publish": cost.seconds, "publish memory": cost.megabytes}


def _bare_insert(site: Site) -> float:
    empty = Site(site.folder.with_name(f"{site.folder.name}-bare"), site.server).create()
    try:
        if site.server:
            return float(
                site.probe("insert_into_postgres", site.env["DATABASE_URL"], empty.env["DATABASE_URL"])
            )
        return float(
            site.probe("insert_into_sqlite", *(one.folder / "secundum.sqlite3" for one in (site, empty)))
        )
    finally:
        empty.drop()
        shutil.rmtree(empty.folder)


def dump_figures(site: Site, size: int) -> Figures:
    dump = site.folder / "dump.nq"
    cost = site.run("export", "--format", "nquads", "--output", dump)
    with dump.open("rb") as file:
        triples = sum(block.count(b"\n") for block in iter(lambda: file.read(2**24), b""))
    figures = {"dump": cost.seconds, "dump memory": cost.megabytes, "triples": triples}
    figures |= {"rdflib": float(site.probe("through_rdflib", dump))} if size <= LARGEST_BASELINE else {}
    dump.unlink()
    return figures


def resolution_figures(site: Site) -> Figures:
    """Precision and recall are of the misspelled names. An ambiguous answer counts as none."""
    chance = random.Random(3)
    with (site.folder / "checklist.csv").open(newline="") as file:
        meant = chance.choices([row["scientificName"] for row in csv.DictReader(file)], k=_RESOLVED)
    asked, answers = site.folder / "asked.txt", site.folder / "answers.csv"
    asked.write_text(
        "\n".join(name if place % 10 else misspelled(name, chance) for place, name in enumerate(meant))
    )
    seconds = min(site.run("resolve", asked, "--output", answers).seconds for _ in range(2))
    found = list(zip(meant, _matches(answers), strict=True))[::10]
    given, right = (
        sum(bool(match) and "|" not in match for _, match in found),
        sum(name == match for name, match in found),
    )
    return {"resolve": seconds, "precision": right / given, "recall": right / len(found)}


def _matches(answers: Path) -> list[str]:
    with answers.open(newline="") as file:
        return [row["match"] for row in csv.DictReader(file)]
