"""Finds the row that each row of a download has become, through whatever was approved since."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from curation.comparison.edits.marks import NameKey
from taxonomy.history.merged_names import merged_names
from taxonomy.layouts.downloads import Sheet, SheetLine
from taxonomy.models import Classification, FactSet, Operation, Participant
from taxonomy.vocabulary.findings import listed
from taxonomy.vocabulary.operation_types import MERGE, RECIRCUMSCRIBE, REPLACE, SPLIT, Effect

_FATES = {SPLIT.word: "split into", MERGE.word: "merged into", RECIRCUMSCRIBE.word: "given new limits as"}


class Fate(NamedTuple):
    # The places, in today's sheet, of the rows that it has become.
    places: list[int]
    # What happened to it, in words, unless it is still the same taxon under one name or another.
    doubt: str = ""
    is_merged: bool = False


class Successors:
    """Follows the lines of a download to those of today's sheet, and hands each of those out only once."""

    def __init__(
        self, download: Sheet, now: Sheet, classification: Classification, day: date, revision: int
    ) -> None:
        self.lines, self.taken = now.lines, set[int]()
        self._by_path: dict[str, list[int]] = defaultdict(list)
        self._by_name: dict[NameKey, list[int]] = defaultdict(list)
        self.below: dict[str, list[int]] = defaultdict(list)
        for place, line in enumerate(now.lines):
            self._by_path[line.path].append(place)
            self._by_name[line.is_synonym, line.key].append(place)
            self.below[line.holder].append(place)
        self._endings = _endings(classification, day)
        self._survivors = {duplicate.path: survivor for duplicate, survivor in merged_names()}
        self._listings = {(line.path, line.holder) for line in download.lines if line.is_synonym}
        later = {
            "event__classification": classification,
            "event__revision__gt": revision,
            "event__day__lte": day,
        }
        operations = Participant.objects.filter(
            effect=Effect.CHANGES, operation__in=Operation.objects.filter(**later)
        )
        # The concepts of which something has been said since the download, whether or not a sheet shows it.
        self.changed = {
            path
            for records in (operations, FactSet.objects.filter(**later))
            for path in records.values_list("concept__path", flat=True)
        }
        self.fates = [self._fate(line) for line in download.lines]
        # These rows are those of the download itself, so no other row can stand for them.
        self.downloaded = {
            place
            for line, fate in zip(download.lines, self.fates, strict=True)
            for place in fate.places
            if now.lines[place].path == line.path
        }

    def _fate(self, line: SheetLine) -> Fate:
        if line.is_synonym:
            holders = self._heirs(line.holder)[0]
            survivor = self._survivors.get(line.path)
            # Where the download lists both names, the survivor's own row is the one that goes on.
            if survivor and (survivor.path, line.holder) in self._listings:
                return Fate([], f"merged into {survivor.label}")
            anywhere = self._by_path.get(survivor.path if survivor else line.path, [])
            if places := [place for place in anywhere if self.lines[place].holder in holders]:
                return Fate(places[:1])
            moved = listed([self.label_of(self.lines[place].holder) for place in anywhere])
            return Fate(anywhere, f"moved to {moved}" if anywhere else "no longer a synonym")
        paths, words = self._heirs(line.path)
        places = [place for path in paths for place in self._by_path.get(path, ())]
        word = next((word for word in words if word != REPLACE.word), "")
        if not places:
            return Fate([], "ended" if words else "no longer in the list")
        names = " and ".join(self.lines[place].label for place in places)
        return Fate(places, f"{_FATES.get(word, 'changed into')} {names}" if word else "", word == MERGE.word)

    def _heirs(self, path: str) -> tuple[list[str], list[str]]:
        """Return the concepts that one has become, and the words of the operations on the way."""
        paths, words = [path], []
        for found in paths:
            if found in self._endings:
                word, results = self._endings[found]
                words.append(word)
                paths += [result for result in results if result not in paths]
        return [found for found in paths if found not in self._endings], words

    def label_of(self, path: str) -> str:
        return next((self.lines[place].label for place in self._by_path.get(path, ())), "another taxon")

    def holder_of(self, place: int) -> int | None:
        return next(iter(self._by_path.get(self.lines[place].holder, ())), None)

    def named(self, key: NameKey | None) -> list[int]:
        """Return the rows with this name that the download did not have, and that are still free."""
        places = self._by_name.get(key, ()) if key else ()
        return [place for place in places if place not in self.taken and place not in self.downloaded]


def _endings(classification: Classification, day: date) -> dict[str, tuple[str, list[str]]]:
    """Return the word of the operation by which each concept had ended on that day, and the paths of its results."""
    parts = Participant.objects.filter(
        operation__event__classification=classification, operation__event__day__lte=day
    ).order_by("pk")
    endings, results = parts.filter(effect=Effect.EXPIRES), defaultdict(list)
    entries = parts.filter(effect=Effect.ENTERS, operation__in=endings.values("operation"))
    for operation, path in entries.values_list("operation", "concept__path"):
        results[operation].append(path)
    ended = endings.values_list("concept__path", "operation", "operation__type")
    return {path: (word, results[operation]) for path, operation, word in ended}
