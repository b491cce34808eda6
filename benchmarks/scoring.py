"""Score a change sheet against a list of the true changes.

Usage: benchmarks/scoring.py SHEET TRUTH. It prints each disagreement, and then the F1. TRUTH is a release of the Mammal
Diversity Database, or a table of true changes as docs/real-files.md describes it.

The sheet and the list are each turned into a set of changes to species. Two changes agree when they have the
same kind, the same old name and the same new name.
"""

import csv
import io
import re
import sys
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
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
_GENDER_ENDING = re.compile("(us|um|is|ii|[aei])$")
_EVOLUTIONS = ("create", "end", "replace", "correct-name", "split", "merge", "complex")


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


class Score(NamedTuple):
    true: set[Change]
    # The confidence of each row of the sheet, with what it claims.
    rows: list[tuple[str, set[Change]]]

    @property
    def inferred(self) -> set[Change]:
        return {change for _, claims in self.rows for change in claims}

    def f1(self, kind: str = "") -> float:
        """Return the F1 over the changes of one kind, or of all. It is 1 if the two sides agree fully."""
        true, inferred = (
            {change for change in side if kind in ("", change.kind)} for side in (self.true, self.inferred)
        )
        return 1 - len(true ^ inferred) / (len(true) + len(inferred)) if true or inferred else 1.0

    def right_and_all(self) -> tuple[Counter[str], Counter[str]]:
        """Count, by confidence, the rows whose claims are all true, and all rows."""
        return (
            Counter(confidence for confidence, claims in self.rows if claims <= self.true),
            Counter(confidence for confidence, _ in self.rows),
        )


def _shares_its_epithet(old: str, new: str) -> bool:
    return len({_GENDER_ENDING.sub("", name.split()[-1]) for name in (old, new)}) == 1


def changes_between(old_names: list[str], new_names: list[str]) -> set[Change]:
    """Spell out one change. The species that keeps an epithet is the same one, and the others are split off or merged."""
    if not (old_names and new_names):
        return {
            *(Change("ended", old=name) for name in old_names),
            *(Change("new", new=name) for name in new_names),
        }
    pairs = list(product(old_names, new_names))
    same = dict(pair for pair in pairs if len(pairs) == 1 or _shares_its_epithet(*pair))
    changes = {Change("renamed", old, new) for old, new in same.items() if old != new}
    for old, new in pairs:
        changes.update([Change("split", old, new)] if len(new_names) > 1 and new not in same.values() else ())
        changes.update([Change("merged", old, new)] if len(old_names) > 1 and old not in same else ())
    return changes


def _table(path: Path, delimiter: str) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter, restval=""))


def _species_among(texts: Iterable[str], species: dict[str, str]) -> list[str]:
    return [species[name] for text in texts if (name := text.partition(" {")[0].casefold()) in species]


def _claims(sheet: Path, lists: Path) -> Iterator[tuple[str, set[Change]]]:
    rows = _table(lists, "\t")
    old, new = (
        {row[side].casefold(): row[side] for row in rows if row[side]} for side in ("before", "after")
    )
    for row in (row for row in _table(sheet, ",") if row["operation"] in _EVOLUTIONS):
        before, after = (
            _species_among(row["before"].split(" | "), old),
            _species_among(row["after"].split(" | "), new),
        )
        is_one_sided = row["operation"] in ("create", "end")
        # The true changes go by names, so they have no row for a name that both versions accept.
        if is_one_sided:
            is_comparable = not any(
                name.casefold() in old and name.casefold() in new for name in before + after
            )
        else:
            is_comparable = bool(before and after)
        if is_comparable and (claims := changes_between(before, after)):
            yield row["confidence"], claims


def score_of(sheet: Path, truth: Path) -> Score:
    if truth.suffix == ".zip":
        rows = ((row.get("confidence", ""), set(_changes_in(row))) for row in _table(sheet, ","))
        return Score(
            published_changes(truth), [(confidence, claims) for confidence, claims in rows if claims]
        )
    sides = (
        [row[side].split(" | ") if row[side] else [] for side in ("before", "after")]
        for row in _table(truth, "\t")
    )
    true = {change for before, after in sides for change in changes_between(before, after)}
    return Score(true, list(_claims(sheet, truth.with_suffix(".species"))))


def main(sheet: Path, truth: Path) -> None:
    score = score_of(sheet, truth)
    for change in sorted(score.inferred ^ score.true):
        print("only published" if change in score.true else "only inferred", *change, sep=" | ")
    print(f"F1 {score.f1():.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
