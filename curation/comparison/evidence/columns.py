"""Finds, by how their values behave, the columns that list a taxon's members and those that give its common name.

A member is something that belongs to one taxon only, such as a specimen, a sequence or a genome. No heading is read.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from curation.comparison.evidence.namesakes import Pairs
from curation.comparison.versions.version import Entry, Version
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKinds

# Gives the main text of each of an entry's facts, by the kind's key.
TextsOf = Callable[[Entry], Mapping[str, Sequence[str]]]
# Gives the one entry that has each value.
Holders = dict[str, Entry]

_SAMPLE = 300
# These are the shares of a column's values that must be codes, belong to one taxon, and stay with it.
_CODES, _UNIQUE, _STAYING = 0.8, 0.95, 0.95
_UNIQUE_NAMES, _MOVES_IN_A_SHORT_LIST, _FEWEST_WITNESSES, _UNMISTAKABLE_LENGTH = 0.9, 2, 2, 6
_CODE = re.compile(r"(?!-?\d+[.,]\d+$)(?!\d{4}-\d\d(-\d\d)?$)(?:(?=.*\d)\S+(?: \S+){0,3}|[A-Z]{4,8})")
_LONGEST_CODE = 60
_WORDS = re.compile(r"[^\d,;:/]{3,60}")
_LABEL = re.compile(r"(?=.*[^\W\d_]{3})(?=.* ).{6,100}")
_SHORT_NUMBER = re.compile(r"(\D{0,8})([0-9]{1,4})")
_SEPARATOR = re.compile(r" ?[;|] ?")
# An accession may get a new version, or pass to another archive and keep only its number.
_READINGS: tuple[Callable[[str], str], ...] = (
    str,
    lambda text: re.sub(r"(?<=\d{4})\.\d{1,2}$", "", text),
    lambda text: max(re.findall(r"\d{6,}", text), key=len, default=text),
)
_NOT_OF_MEMBERS = {
    kind.key
    for kind in FactKinds()
    if kind.is_order
    or kind.is_filter
    or kind.tells_of_publication
    or kind.row_cell
    or kind.column_role in ("id", "note")
}


@dataclass(frozen=True, slots=True)
class MemberColumn:
    """Holds which old and which new entry has each member of one column."""

    key: str
    old: Holders
    new: Holders
    # Some taxon has several values, so they are its parts. A lone value may only stand for its name, as a type does.
    lists_parts: bool
    # Its values are short numbers that rise with the rows, as pages do, so a taxon may just have taken another's place.
    is_running: bool = False

    @property
    def persisting(self) -> int:
        return len(self.old.keys() & self.new.keys())


def texts_in_rows(entry: Entry) -> Mapping[str, Sequence[str]]:
    """Return the main texts of the facts that a file gives an entry."""
    row = next((row for row in entry.fact_rows if not row.after), None)
    return {
        key: [value if isinstance(value, str) else next(iter(value.values()), "") for value in values]
        for key, values in (row.record.items() if row else ())
    }


class Columns:
    """Holds the facts of the species and lower taxa of two versions, and judges their columns."""

    def __init__(self, old: Version, new: Version, namesakes: Pairs, old_texts: TextsOf) -> None:
        self._namesakes = namesakes
        self._new = {
            entry: texts for entry in new.entries if not entry.is_higher and (texts := texts_in_rows(entry))
        }
        lowest = (entry for entry in old.entries if not entry.is_higher) if self._new else ()
        self._old = {entry: texts for entry in lowest if (texts := old_texts(entry))}
        self._pairs = self._same_columns()

    def texts(self, entry: Entry, key: str) -> Sequence[str]:
        return (self._old.get(entry) or self._new.get(entry) or {}).get(key, ())

    def _same_columns(self) -> list[tuple[str, str]]:
        """Pair the old and the new columns by their keys, and a column under a new heading by its values."""
        old_keys, new_keys = (
            {key: None for texts in side.values() for key in texts} for side in (self._old, self._new)
        )
        pairs = [(key, key) for key in new_keys if key in old_keys]
        gone, come = old_keys.keys() - new_keys.keys(), new_keys.keys() - old_keys.keys()
        shared = Counter(
            (old_key, new_key)
            for before, after in _sample([*self._namesakes.items()] if gone and come else [])
            for old_key in sorted(gone)
            for new_key in sorted(come)
            if not set(self.texts(before, old_key)).isdisjoint(self.texts(after, new_key))
        )
        return [pair for pair in (*pairs, *shared) if _NOT_OF_MEMBERS.isdisjoint(pair)]

    def of_members(self) -> list[MemberColumn]:
        """Return the columns of members, with the one that tells most first."""
        found = (self._as_members(*pair, _is_a_code) for pair in self._pairs)
        return sorted(filter(None, found), key=lambda column: (not column.lists_parts, -column.persisting))

    @cached_property
    def of_labels(self) -> list[MemberColumn]:
        """These are the own fields that behave as columns of members but hold phrases, such as the names of isolates."""
        found = (
            self._as_members(*pair, _is_a_label) for pair in self._pairs if pair[1].startswith(OWN_FIELD)
        )
        return sorted(filter(None, found), key=lambda column: -column.persisting)

    def _as_members(self, old_key: str, new_key: str, fits: Callable[[str], bool]) -> MemberColumn | None:
        sample = _sample([text for texts in self._new.values() for text in texts.get(new_key, ())])
        members = [member for text in sample for member in _SEPARATOR.split(text)]
        if sum(map(fits, members)) < _CODES * len(members):
            return None
        old, new = _members(self._old, old_key), _members(self._new, new_key)
        if _numbers_the_rows(new, steps={1}):
            return None
        lists_parts = any(len(values) > 1 for side in (old, new) for values in side.values())
        best, is_running = None, not lists_parts and _rise_with_the_rows(new)
        for reading in _READINGS if fits is _is_a_code else (str.casefold,):
            holders = _holders(old, reading, _UNIQUE), _holders(new, reading, _UNIQUE)
            column = MemberColumn(new_key, *holders, lists_parts, is_running)
            # A looser reading must find more of the namesakes' own members, and not merely more that look alike.
            if (staying := self._staying(column, new)) is not None and (best is None or staying > best[0]):
                best = staying, column
            if column.old and column.persisting == min(len(column.old), len(column.new)):
                break
        return best[1] if best else None

    def _staying(self, column: MemberColumn, new: Mapping[Entry, list[str]]) -> int | None:
        """Count the members that stay with a taxon that keeps its name. Return None if the column does not persist."""
        found = [(before, column.new[value]) for value, before in column.old.items() if value in column.new]
        if not found or 2 * len(found) < min(len(column.old), len(column.new)):
            return None
        staying = [before for before, after in found if self._namesakes.get(before) is after]
        witnesses = set(staying)
        # A taxon that loses some members may have been split, but one that loses all tells against the column.
        deserted = {before for before, _ in found if before in self._namesakes} - witnesses
        allowed = (
            0 if _numbers_the_rows(new) else max(_MOVES_IN_A_SHORT_LIST, (1 - _STAYING) * len(witnesses))
        )
        is_unmistakable = min(map(len, column.new)) >= _UNMISTAKABLE_LENGTH and not _numbers_the_rows(new)
        if len(deserted) > allowed or not (
            is_unmistakable or len(witnesses) >= _FEWEST_WITNESSES + len(deserted)
        ):
            return None
        return len(staying)

    def of_common_names(self) -> tuple[str, str] | None:
        """Return the old and the new key of the own field whose words name nearly every taxon, each differently."""
        best: tuple[int, tuple[str, str] | None] = _FEWEST_WITNESSES - 1, None
        for old_key, new_key in (pair for pair in self._pairs if pair[1].startswith(OWN_FIELD)):
            firsts = [(entry, texts[new_key][0]) for entry, texts in self._new.items() if texts.get(new_key)]
            sample = _sample(firsts)
            are_words = [
                text
                for entry, text in sample
                if _WORDS.fullmatch(text) and not _repeats_its_name(entry, text)
            ]
            if len(are_words) < _CODES * len(sample) or len(
                {text for _, text in firsts}
            ) < _UNIQUE_NAMES * len(firsts):
                continue
            staying = sum(
                bool(texts := self.texts(before, old_key)) and texts[:1] == self.texts(after, new_key)[:1]
                for before, after in self._namesakes.items()
            )
            if staying > best[0] and 2 * staying > sum(not entry.is_higher for entry in self._namesakes):
                best = staying, (old_key, new_key)
        return best[1]


def _sample(values: list) -> list:
    return values[:: max(1, len(values) // _SAMPLE)]


def _is_a_code(text: str) -> bool:
    return len(text) <= _LONGEST_CODE and _CODE.fullmatch(text) is not None


def _is_a_label(text: str) -> bool:
    return _LABEL.fullmatch(text) is not None


def _rise_with_the_rows(members: Mapping[Entry, list[str]]) -> bool:
    """Say whether the values are short numbers after one prefix, such as “p. 12”, that rise with the file's rows."""
    prefixes, numbers = set(), {}
    for entry, values in members.items():
        if not (values and (found := _SHORT_NUMBER.fullmatch(values[0]))):
            return False
        prefixes.add(found[1])
        numbers[entry] = [found[2]]
    return len(prefixes) == 1 and _numbers_the_rows(numbers)


def _repeats_its_name(entry: Entry, text: str) -> bool:
    return bool(entry.parsed.epithet) and entry.parsed.epithet in text.replace("_", " ").split()


def _members(facts: Mapping[Entry, Mapping[str, Sequence[str]]], key: str) -> dict[Entry, list[str]]:
    return {
        entry: [member for text in texts[key] for member in _SEPARATOR.split(text) if member]
        for entry, texts in facts.items()
        if key in texts
    }


def _holders(
    members: Mapping[Entry, Iterable[str]], reading: Callable[[str], str], least_share: float
) -> Holders:
    """Return the holder of each value that only one entry has, or nothing if too few values are of that kind."""
    pairs = {(reading(value), entry): None for entry, values in members.items() for value in values}
    counts = Counter(value for value, _ in pairs)
    holders = {value: entry for value, entry in pairs if counts[value] == 1}
    # A placeholder such as “lost” stands in many rows, and counts as one value.
    return holders if len(holders) >= least_share * len(counts) and 2 * len(holders) > len(pairs) else {}


def _numbers_the_rows(members: Mapping[Entry, list[str]], steps: set[int] | None = None) -> bool:
    """Say whether the values are whole numbers that rise with the file's rows, by one of `steps` if those are given."""
    if not all(
        value.isascii() and value.isdigit() and len(value) < 20
        for values in members.values()
        for value in values
    ):
        return False
    rows = sorted(members, key=lambda entry: entry.row.row if entry.row else 0)
    rises = [
        later - earlier
        for earlier, later in pairwise(int(value) for entry in rows for value in members[entry])
    ]
    return sum(rise in steps if steps else rise > 0 for rise in rises) >= _STAYING * len(rises)
