"""Doubts a list without synonyms in which something sets apart a class of rows that behave as synonyms do.

The sign may be a word in any language, a missing number, a repeated key or an indent.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import groupby, pairwise

from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.indents import column_of_names, indented_rows
from curation.readers.cells.statuses import is_word_for_synonym
from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import column_option, doubt, most_within, value_option
from curation.readers.checking.unknown_marks import UnknownMarks
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.survey import Profile, Survey, stretches
from curation.readers.mapping import FLAT, INDENTED, OUTLINE
from curation.readers.meanings import ANY_OTHER
from curation.readers.roles import TAXON_KEY
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary.findings import Finding

# Order shows only in successive rows, so a long table is tested in several stretches.
_ROWS_TESTED, _STRETCHES = 1000, 8
_COLUMNS_TESTED, _MOST_CLASSES = 60, 5


def order_option(table: Table, survey: Survey, synonyms: Collection[int]) -> str:
    """Return the option, if one is needed, that gives these synonyms to the rows above them only if they follow those."""
    follow = follow_their_taxa(survey, synonyms)
    if follow and table.layout == FLAT:
        return f" --layout {OUTLINE}"
    return f" --layout {FLAT}" if not follow and table.layout == OUTLINE else ""


def follow_their_taxa(survey: Survey, synonyms: Collection[int]) -> bool:
    """Tell whether synonyms may each follow their taxon. They do not if they stand in one block, or by the alphabet."""
    start = max(0, min(min(synonyms), survey.size - _ROWS_TESTED))
    names = [survey.words_at(place) for place in range(survey.size)[start : start + _ROWS_TESTED]]
    is_sorted = (
        len(names) > 5 and sum(later < earlier for earlier, later in pairwise(names)) <= len(names) // 50
    )
    genera = [genus for genus, _ in groupby(words[0] for words in names if len(words) > 1)]
    is_sorted |= len(genera) <= 1.02 * len(set(genera)) and _are_sorted_in_genera(
        [words for words in names if words]
    )
    is_one_block = len(synonyms) > 3 and max(synonyms) - min(synonyms) < len(synonyms)
    return not (is_sorted or is_one_block or 0 in synonyms)


def doubts_about_classes(table: Table, survey: Survey) -> Iterator[Finding]:
    """Yield one doubt at most."""
    parts = [_Checker(table, survey, places) for places in stretches(survey.size, _ROWS_TESTED, _STRETCHES)]
    checks = (
        *(part.ranked_as_synonyms for part in parts),
        parts[0].indents,
        *(check for part in parts for check in (part.keys, part.numbers, part.words)),
        parts[0].marks,
    )
    for check in checks:
        if finding := next(check(), None):
            yield finding
            return


class _Checker:
    """Checks one stretch of rows. Only `indents` and `marks` look at the whole table."""

    def __init__(self, table: Table, survey: Survey, places: range) -> None:
        self.table, self.survey, self.places = table, survey, places
        self.columns = [
            column
            for column in survey.columns[:_COLUMNS_TESTED]
            if survey.roles.get(column.index, "id") in ("id", "note") and column.index not in survey.mapped
        ]

    @cached_property
    def names(self) -> dict[int, tuple[str, ...]]:
        return {place: words for place in self.places if len(words := self.survey.words_at(place)) == 2}

    def _doubt(self, kind: str, column: Profile, message: str, places: list[int], option: str) -> Finding:
        rows = (self.survey.numbers[near] for place in places[:3] for near in (max(place - 1, 0), place))
        key, label = f"{kind}:{column_letters(column.index)}", self.table.label(column.index)
        return doubt(self.table, key, message, rows, label, option)

    def _as_statuses(self, column: Profile, text: str, places: list[int]) -> str:
        other = ANY_OTHER if len(column.counts) > bool(text) else ""
        options = (
            column_option(self.table, column.index, "status"),
            value_option(self.table, column.index, text, "synonym"),
            value_option(self.table, column.index, other, "accepted"),
        )
        return " ".join(options) + order_option(self.table, self.survey, places)

    def ranked_as_synonyms(self) -> Iterator[Finding]:
        """Doubt an outline whose synonyms have that for their rank, if their place is only that of the alphabet."""
        column = self.survey.column("rank")
        if column is None or self.table.layout != OUTLINE:
            return
        places = [place for place in self.names if is_word_for_synonym(column.cells[place])]
        if places and not follow_their_taxa(self.survey, places):
            message = "The rows seem to be sorted, so a synonym may not belong to the name above it."
            yield self._doubt("sorted-synonyms", column, message, places, f"--layout {FLAT}")

    def indents(self) -> Iterator[Finding]:
        column, rows = column_of_names(self.table), []
        # The cells of a text file have lost their indents, and those of a workbook are dear to read again.
        if (
            column is not None
            and not self.table.indented_synonyms
            and (isinstance(self.table.grid, TextGrid) or self.survey.columns[column].may_be_indented)
        ):
            # Reading the table will report a file that cannot be read through.
            with suppress(UnreadableFile):
                rows = indented_rows(self.table)
        if most_within(rows, _ROWS_TESTED) > max(1, 0.005 * len(self.places)):
            message = "Some species are indented under another. Are they its synonyms?"
            samples = (near for row in rows for near in (row - 1, row))
            yield doubt(self.table, "indented-names", message, samples, option=f"--layout {INDENTED}")

    def keys(self) -> Iterator[Finding]:
        """Doubt a key that several species share, of which the later ones look like synonyms of the first."""
        for column in self.columns:
            is_id = self.survey.roles.get(column.index) == "id"
            if not is_id and not (column.share(shapes.is_code) > 0.9 and column.fill > 0.9):
                continue
            first: dict[str, int] = {}
            later = [
                place
                for place, words in self.names.items()
                if column.cells[place] and self.names[first.setdefault(column.cells[place], place)] != words
            ]
            follow = sum(column.cells[place] == column.cells[place - 1] for place in later)
            is_regular = len(later) > max(1, 0.02 * len(self.names)) and follow >= 0.9 * len(later)
            if is_regular and (is_id or self._behave_as_synonyms(later)):
                message = "Several species share a value of this column. Is the first the taxon, and are the others its synonyms?"
                option = column_option(self.table, column.index, TAXON_KEY)
                yield self._doubt("shared-key", column, message, later, option)

    def numbers(self) -> Iterator[Finding]:
        """Doubt species without a number, where the numbers of the others run on past them."""
        for column in self.columns if not self.survey.has("counted") else ():
            texts = {place: column.cells[place].rstrip(".)") for place in self.names}
            numbers = {
                place: int(text) for place, text in texts.items() if text.isdecimal() and len(text) < 9
            }
            blank = [place for place, text in texts.items() if not text]
            if len(blank) < 2 or len(numbers) < max(3, 0.9 * (len(texts) - len(blank))):
                continue
            steps = [numbers[later] - numbers[earlier] for earlier, later in pairwise(numbers)]
            gaps = sum(place - 1 in numbers for place in blank)
            if steps.count(1) >= 0.9 * len(steps) and gaps > max(1, 0.02 * len(numbers)):
                message = "The species are numbered, but some have no number. Are those synonyms?"
                yield self._doubt(
                    "unused-statuses", column, message, blank, self._as_statuses(column, "", blank)
                )

    def words(self) -> Iterator[Finding]:
        """Doubt a column in which one of a few values, or having any value or none, goes with such rows."""
        for column in self.columns:
            classes: dict[str, list[int]] = defaultdict(list)
            for place in self.names:
                classes[column.cells[place]].append(place)
            if len(classes) < 2:
                continue
            is_few = len(classes) <= _MOST_CLASSES
            for text, places in classes.items():
                if (is_few or not text) and self._behave_as_synonyms(places):
                    # As a status, a column of facts would be lost.
                    is_a_sign = is_few and len(classes) < 3 + ("" not in classes)
                    sign = f"“{text[:60]}”" if text else "an empty cell"
                    message = (
                        f"The rows with {sign} stand among the others as synonyms do. Are they synonyms?"
                    )
                    message += "" if is_a_sign else " If so, add a column of statuses."
                    option = self._as_statuses(column, text, places) if is_a_sign else ""
                    yield self._doubt("unused-statuses", column, message, places, option)

    def marks(self) -> Iterator[Finding]:
        """Doubt a class of rows that stand in their places, but have other signs of being synonyms."""
        marks = UnknownMarks(self.survey)
        for column in self.columns:
            for text, reason in marks.marking(column):
                places = [place for place, cell in enumerate(column.cells) if cell == text]
                sign = f"“{text[:60]}”" if text else "an empty cell"
                message = f"The rows with {sign} {reason}. Are they synonyms?"
                yield self._doubt(
                    "unused-statuses", column, message, places, self._as_statuses(column, text, places)
                )

    def _behave_as_synonyms(self, places: list[int]) -> bool:
        """Tell whether many of these rows are out of place among the others, which are in order by themselves."""
        if not 2 < len(places) < 0.9 * len(self.names) or 0 in places:
            return False
        marked = set(places)
        others = [place for place in self.names if place not in marked]
        if len(self._oddities.intersection(places)) < 2:
            return False
        names = [self.names[place] for place in others]
        is_sorted = _are_sorted_in_genera(names)
        odd = sum(
            _is_out_of_place(self.names[above], self.names[place], self.names[below], is_sorted=is_sorted)
            for above, below in pairwise(others)
            for place in range(above + 1, below)
            if place in marked
        )
        usual = sum(
            _is_out_of_place(*three, is_sorted=is_sorted)
            for three in zip(names, names[1:], names[2:], strict=False)
        )
        return odd >= max(3, 0.25 * len(places)) and usual <= 0.03 * len(others)

    @cached_property
    def _oddities(self) -> set[int]:
        """Return the rows at a break in the order, which are few in a sound list. That spares most classes a closer look."""
        odd, seen = set(), set()
        for (above, earlier), (place, later) in pairwise(self.names.items()):
            seen.add(earlier[0])
            is_break = later < earlier if later[0] == earlier[0] else later[0] in seen
            if is_break or _are_combinations(earlier, later):
                odd |= {above, place}
        return odd


def _are_sorted_in_genera(names: list[tuple[str, ...]]) -> bool:
    steps = [earlier <= later for earlier, later in pairwise(names) if earlier[0] == later[0]]
    return len(steps) > 7 and sum(steps) >= 0.97 * len(steps)


def _are_combinations(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    return first[0] != second[0] and shapes.stem_of(first[1]) == shapes.stem_of(second[1])


def _is_out_of_place(
    above: tuple[str, ...], name: tuple[str, ...], below: tuple[str, ...], *, is_sorted: bool
) -> bool:
    """Tell whether a name has the epithet of the one above, or interrupts a genus or its alphabet."""
    if _are_combinations(above, name):
        return True
    if name[0] != above[0]:
        return above[0] == below[0]
    return is_sorted and (name < above or (below[0] == name[0] and below < name))
