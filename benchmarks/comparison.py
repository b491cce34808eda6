"""Score `secundum compare` against the changes that the keepers of real lists published, and time it at two sizes.

Usage: benchmarks/comparison.py [species|viruses|size|reading]…
"""

import csv
import gzip
import io
import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import django
from installations import Installation, rows_in
from python_calamine import CalamineWorkbook
from real_files import SCORED_PAIRS, SERIES, VERSIONS, VIRUS_DELTAS
from scoring import score_of

Change = tuple[str, str, str]


def compare(folder: Path, old: Path, new: Path, *options: str, runs: int = 1) -> float:
    """Write changes.csv, and return the median of the seconds that it took."""
    seconds = []
    for _ in range(runs):
        started = time.monotonic()
        Installation(folder).output("compare", old, new, "--output", folder / "changes.csv", *options)
        seconds.append(time.monotonic() - started)
    return statistics.median(seconds)


def _without_identifiers(path: Path, folder: Path) -> Path:
    """Write a copy of a virus list without its columns of identifiers."""
    with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))
    kept = [column for column, heading in enumerate(rows[0]) if not heading.endswith("ID")]
    with (copy := folder / path.stem).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([row[column] for column in kept] for row in rows)
    return copy


def _pairs(folder: Path) -> Iterator[tuple[str, Path, Path, Path, list[str]]]:
    """Yield the title, the two lists, the true changes and the options of each comparison that is scored."""
    for old, new in pairwise(SERIES["mammals"]):
        yield new.stem, old, new, new, []
        yield f"{new.stem} without identifiers", old, new, new, ["--ignore-ids"]
    for name, files in SCORED_PAIRS.items():
        old, new = (VERSIONS / file for file in files)
        yield name, old, new, VERSIONS / f"truth/{name}.tsv", []
    old, new = (_without_identifiers(VERSIONS / file, folder) for file in SCORED_PAIRS["vmr40"])
    yield "vmr40 without identifiers", old, new, VERSIONS / "truth/vmr40.tsv", []


def species(folder: Path) -> None:
    levels = ("high", "medium", "low")
    print(
        "new list | F1 | renamed | split | merged", *(f"{level}: right of all" for level in levels), sep=" | "
    )
    for title, old, new, truth, options in _pairs(folder):
        compare(folder, old, new, *options)
        score = score_of(folder / "changes.csv", truth)
        kinds = {change.kind for change in score.true | score.inferred}
        by_kind = (
            f"{score.f1(kind):.3f}" if kind in kinds else "" for kind in ("renamed", "split", "merged")
        )
        right, rows = score.right_and_all()
        print(
            title,
            f"{score.f1():.3f}",
            *by_kind,
            *(f"{right[level]} of {rows[level]}" for level in levels),
            sep=" | ",
            flush=True,
        )


def reading(folder: Path) -> None:
    """Time the comparison of each large pair against reading both of its lists, on one core."""
    os.environ |= {"DJANGO_SETTINGS_MODULE": "secundum.settings", "SECUNDUM_HOME": str(folder)}
    django.setup()
    from curation.comparison.files import changes_between, read_version
    from curation.comparison.rows.change_sheet import write_sheet
    from curation.readers import Mapping
    from ledger.command_line.garbage_collection import without_collection

    print("new list | seconds to read both | seconds to read, compare and write | ratio")
    for name in ("ebird2021", "vmr40"):
        with without_collection():
            started = time.process_time()
            old, new = (
                read_version((VERSIONS / file).read_bytes(), file, Mapping()) for file in SCORED_PAIRS[name]
            )
            read = time.process_time() - started
            write_sheet(changes_between(old, new, Mapping())[0], io.BytesIO())
            whole = time.process_time() - started
        print(f"{name} | {read:.1f} | {whole:.1f} | {whole / read:.2f}", flush=True)


def _published_virus_changes(delta: Path) -> Iterator[tuple[bool, Change]]:
    """Yield each published change, and whether it is to a species. Moves are left out: a delta flags all below them."""
    for _, old_rank, old, flags, _, new_rank, new, *_ in (
        CalamineWorkbook.from_path(delta).get_sheet_by_index(0).to_python()
    ):
        before, after = (" ".join(str(lineage).rpartition(";")[2].split()) for lineage in (old, new))
        is_species = "species" in (old_rank, new_rank)
        if old_rank not in ("tree", "old_level") and (before, old_rank) != (after, new_rank):
            kind = (
                "new"
                if not before
                else "ended"
                if not after
                else "merged"
                if "Merged" in str(flags)
                else "renamed"
            )
            yield is_species, ("new", "", after) if "Split" in str(flags) else (kind, before, after)


def _inferred_virus_changes(sheet: Path, species: set[str]) -> Iterator[tuple[bool, Change]]:
    """Yield each inferred change in the deltas' terms, which call a taxon new even if it is split from another."""
    for row in rows_in(sheet.read_text()):
        before, after, major = (
            [name.partition(" {")[0] for name in row[side].split(" | ") if name]
            for side in ("before", "after", "major")
        )
        changes: list[Change] = []
        if row["operation"] in ("replace", "correct-name") or (
            major and row["operation"] in ("split", "merge")
        ):
            pair = (
                (major if row["operation"] == "merge" else before)[0],
                (major if row["operation"] == "split" else after)[0],
            )
            changes += [("renamed", *pair)] * (pair[0] != pair[1] or row["operation"] == "replace")
        if row["operation"] in ("create", "split", "complex"):
            changes += [("new", "", name) for name in after if name not in (*before, *major)]
        if row["operation"] in ("end", "complex") or (row["operation"] == "split" and not major):
            changes += [("ended", name, "") for name in before if name not in after]
        if row["operation"] == "merge":
            changes += [("merged", name, after[0]) for name in before if name not in (*after, *major)]
        yield from ((not species.isdisjoint(change[1:]), change) for change in changes)


def viruses(folder: Path) -> None:
    print("new list | taxa | kind | published | inferred | agree")
    for (old, new), delta in zip(pairwise(SERIES["viruses"]), VIRUS_DELTAS, strict=True):
        compare(folder, old, new)
        published = set(_published_virus_changes(delta))
        species = {name for is_species, change in published for name in change[1:] if is_species and name}
        inferred = set(_inferred_virus_changes(folder / "changes.csv", species))
        for is_species, taxa in ((True, "species"), (False, "higher")):
            for kind in ("new", "ended", "renamed", "merged"):
                in_delta, in_sheet = (
                    {change for level, change in side if level == is_species and change[0] == kind}
                    for side in (published, inferred)
                )
                print(new.stem, taxa, kind, len(in_delta), len(in_sheet), len(in_delta & in_sheet), sep=" | ")


def _word(number: int) -> str:
    return "".join(
        "bcdfglmnprst"[int(digit)] + "aeiou"[(int(digit) + place) % 5]
        for place, digit in enumerate(f"{number:03}")
    )


def _write_versions(folder: Path, names: int) -> None:
    """Write two versions with two synonyms to a species. In the second, one species in 20 is recombined, lumped, split or new."""
    chance, old, new = random.Random(1), [], []
    for number in range(names // 3):
        family, genus, epithet = (
            f"{_word(number // 200).title()}idae",
            f"{_word(number // 10).title()}rus",
            f"{_word(number % 3000)}nus",
        )
        credit = f"{_word(number % 97).title()}, {1800 + number % 211}"
        synonyms = [f"{_word(number)}{ending} {credit}" for ending in ("tus", "lis")]
        old.append([family, f"{genus} {epithet} {credit}", "|".join(synonyms)])
        new.append(list(old[-1]))
        match chance.randrange(80):
            case 0:
                new[-1][1] = f"Neo{genus.lower()} {epithet} ({credit})"
            case 1 if number % 10:
                sunk = new.pop()
                new[-1][2] = "|".join(filter(None, [new[-1][2], f"{epithet} {credit}", sunk[2]]))
            case 2:
                new[-1][2] = synonyms[0]
                new.append([family, f"{genus} {synonyms[1]}", ""])
            case 3:
                new.append([family, f"{genus} {_word(number)}vus Lee, 2020", ""])
    for name, rows in (("old.csv", old), ("new.csv", new)):
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([["Family", "Name", "Synonyms"], *rows])


def size(folder: Path) -> None:
    print("names | rows written | seconds | without start-up, for each name, against 10,000")
    _write_versions(folder, 30)
    start_up, first = compare(folder, folder / "old.csv", folder / "new.csv", runs=5), 0.0
    for names in (10_000, 100_000):
        _write_versions(folder, names)
        seconds = compare(folder, folder / "old.csv", folder / "new.csv", runs=3)
        each = (seconds - start_up) / names
        first = first or each
        rows = len(rows_in((folder / "changes.csv").read_text()))
        print(f"{names:,} | {rows:,} | {seconds:.1f} | {each / first:.2f}", flush=True)


if __name__ == "__main__":
    parts = {"species": species, "viruses": viruses, "size": size, "reading": reading}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
