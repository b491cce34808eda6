"""This module builds an installation of a given size, and times its import, its dump and resolving against it."""

import csv
import json
import random
import shutil
from pathlib import Path

from installations import Installation
from invented_checklists import CHECKLIST_YEAR, invent, misspelled, write_checklist, write_history

# Past this, rdflib's graph would not fit the memory, and the import is compared with this size.
LARGEST_BASELINE = 100_000
_RESOLVED = 10_000

Figures = dict[str, float]


def built(installation: Installation, size: int) -> Figures:
    """Build the installation and return its figures, or reuse both if an earlier run left them in the folder."""
    noted = installation.folder.with_suffix(".json")
    if not noted.exists():
        shutil.rmtree(installation.folder, ignore_errors=True)
        noted.write_text(json.dumps(_build(installation.create(), size)))
    installation.run("publish")
    return dict(json.loads(noted.read_text()))


def _build(installation: Installation, size: int) -> Figures:
    checklist, history, invention = (
        installation.folder / "checklist.csv",
        installation.folder / "history.csv",
        invent(size),
    )
    write_checklist(invention, checklist)
    write_history(invention, history)
    del invention
    cost = installation.run("import", checklist, "--approve", "--date", CHECKLIST_YEAR)
    figures = {"import": cost.seconds, "import memory": cost.megabytes}
    if size <= LARGEST_BASELINE:
        figures |= {
            "parse": float(installation.run_baseline("parse_names", checklist)),
            "insert": bare_insert(installation),
        }
    cost = installation.run("publish")
    installation.run("import", history, "--approve")
    return figures | {"publish": cost.seconds, "publish memory": cost.megabytes}


def bare_insert(installation: Installation) -> float:
    """Time the bare driver as it inserts the installation's rows into an empty one."""
    empty = Installation(
        installation.folder.with_name(f"{installation.folder.name}-bare"), installation.server
    ).create()
    try:
        if installation.server:
            return float(
                installation.run_baseline(
                    "insert_into_postgres", installation.env["DATABASE_URL"], empty.env["DATABASE_URL"]
                )
            )
        return float(
            installation.run_baseline(
                "insert_into_sqlite", *(side.folder / "secundum.sqlite3" for side in (installation, empty))
            )
        )
    finally:
        empty.drop()
        shutil.rmtree(empty.folder)


def count_lines(path: Path) -> int:
    with path.open("rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(2**24), b""))


def dump_figures(installation: Installation, size: int) -> Figures:
    dump = installation.folder / "dump.nq"
    cost = installation.run("export", "--format", "nquads", "--output", dump)
    figures = {"dump": cost.seconds, "dump memory": cost.megabytes, "triples": count_lines(dump)}
    figures |= (
        {"rdflib": float(installation.run_baseline("through_rdflib", dump))}
        if size <= LARGEST_BASELINE
        else {}
    )
    dump.unlink()
    return figures


def resolution_figures(installation: Installation) -> Figures:
    """Time `resolve`, and score it on the misspelled names. An ambiguous answer counts as no answer."""
    chance = random.Random(3)
    with (installation.folder / "checklist.csv").open(newline="") as file:
        meant = chance.choices([row["scientificName"] for row in csv.DictReader(file)], k=_RESOLVED)
    asked, answers = installation.folder / "asked.txt", installation.folder / "answers.csv"
    asked.write_text(
        "\n".join(name if place % 10 else misspelled(name, chance) for place, name in enumerate(meant))
    )
    seconds = min(installation.run("resolve", asked, "--output", answers).seconds for _ in range(2))
    found = list(zip(meant, _matches(answers), strict=True))[::10]
    given, right = (
        sum(bool(match) and "|" not in match for _, match in found),
        sum(name == match for name, match in found),
    )
    return {"resolve": seconds, "precision": right / given, "recall": right / len(found)}


def _matches(answers: Path) -> list[str]:
    with answers.open(newline="") as file:
        return [row["match"] for row in csv.DictReader(file)]
