"""Score a change sheet against the list of changes that comes with a release of the Mammal Diversity Database.

Usage: benchmarks/scoring.py SHEET RELEASE. It prints each disagreement, and then the F1.

The sheet and the list are each turned into a set of changes to species. Two changes agree when they have the
same kind, the same old name and the same new name.
"""

import csv
import io
import sys
import zipfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple

Kind = Literal["new", "ended", "renamed", "split", "merged"]

# How the keepers' categories begin. Any other change from one name to another is a renaming.
_KIND_OF_CATEGORY: dict[str, Kind] = {
    "spli": "split",  # One release misspells the word.
    "revalid": "split",
    "de novo": "split",
    "lump": "merged",
    "synonym": "merged",
}
# A lower-case word of up to this length after an epithet belongs to an author, as "de" and "van" do.
_LONGEST_PARTICLE = 3


class Change(NamedTuple):
    kind: Kind
    old: str = ""
    new: str = ""


def species_in(cell: str) -> list[str]:
    """Return the genus and epithet of each species in a cell, leaving out the taxa of other ranks."""
    binomials = []
    for name in cell.replace("_", " ").split("|"):
        words = name.split()
        if len(words) > 2 and words[1].startswith("(") and words[1].endswith(")"):
            del words[1]
        genus, epithet, next_word = (*words, "", "", "")[:3]
        is_subspecies = _is_epithet(next_word) and len(next_word) > _LONGEST_PARTICLE
        if genus.istitle() and _is_epithet(epithet) and not is_subspecies:
            binomials.append(f"{genus} {epithet}")
    return binomials


def _is_epithet(word: str) -> bool:
    return word.islower() and word.replace("-", "").isalpha()


def published_changes(release: Path) -> set[Change]:
    """Read the keepers' list, whose columns are the old name, the new name, a comment and a category."""
    with zipfile.ZipFile(release) as archive:
        (member,) = (name for name in archive.namelist() if PurePosixPath(name).name.startswith("Diff_"))
        _heading, *rows = csv.reader(io.StringIO(archive.read(member).decode(errors="replace")))
    changes = set()
    for old_cell, new_cell, _comment, category, *_ in rows:
        old, new = "".join(species_in(old_cell)), "".join(species_in(new_cell))
        if old != new:
            kind = _kind_of(category) if old and new else "ended" if old else "new"
            changes.add(Change(kind, old, new))
    return changes


def _kind_of(category: str) -> Kind:
    kinds = (kind for start, kind in _KIND_OF_CATEGORY.items() if category.lower().startswith(start))
    return next(kinds, "renamed")


def inferred_changes(sheet: Path) -> set[Change]:
    """Read the changes to species from a sheet that `secundum compare` wrote."""
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        return {change for row in csv.DictReader(file) for change in _changes_in(row)}


def _changes_in(row: dict[str, str]) -> Iterator[Change]:
    before, after, major = (species_in(row[column]) for column in ("before", "after", "major"))
    pairs = [(old, new) for old, new in product(before, after) if old != new]
    match row["operation"]:
        case "create":
            yield from (Change("new", new=name) for name in after)
        case "end":
            yield from (Change("ended", old=name) for name in before)
        case "replace":
            yield from (Change("renamed", old, new) for old, new in pairs)
        # The major part of a split or merger is the same species, so another name for it is a renaming.
        case "split":
            yield from (Change("renamed" if new in major else "split", old, new) for old, new in pairs)
        case "merge":
            yield from (Change("renamed" if old in major else "merged", old, new) for old, new in pairs)
        case "complex":
            yield from (Change("split", old, new) for old, new in pairs if new not in before)
            yield from (
                Change("merged", old, new) for old, new in pairs if new in before and old not in after
            )


def f1_score(sheet: Path, release: Path) -> float:
    """Return the harmonic mean of the sheet's precision and recall, which is 1 if the two sides agree fully."""
    inferred, published = inferred_changes(sheet), published_changes(release)
    disagreements = len(inferred ^ published)
    return 1 - disagreements / (len(inferred) + len(published)) if disagreements else 1.0


def main(sheet: Path, release: Path) -> None:
    inferred, published = inferred_changes(sheet), published_changes(release)
    for change in sorted(inferred ^ published):
        print("only inferred" if change in inferred else "only published", *change, sep=" | ")
    print(f"F1 {f1_score(sheet, release):.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
