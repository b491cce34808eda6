"""Gathers what a table's columns hold, so that their roles can be judged from their cells."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice

from curation.readers.cells.grids import SAMPLE_ROWS
from curation.readers.cells.placeholders import DITTOS, NIL, is_placeholder
from curation.readers.cells.tables import Table, is_blank, is_header_again
from curation.readers.detection.cell_shapes import abbreviated, name_words
from curation.readers.meanings import NO_TAXON
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import MISSING
from taxonomy.vocabulary import ranks

_CELLS_TESTED, _ROWS_NAMED = 120, 30_000
_MOST_CELLS_SURVEYED, _MOST_COLUMNS = 2_000_000, 120
Words = tuple[str, ...]


def spread(items: Sequence[int], most: int) -> Sequence[int]:
    """Return at most about that many of the items, evenly spaced."""
    # An odd step does not keep to one kind of row in a table whose rows alternate.
    return items[:: len(items) // most | 1] if len(items) > most else items


def stretches(size: int, length: int, most: int) -> list[range]:
    """Return runs of successive places that cover all, or else `most` runs that are spread from the first to the last."""
    count = min(most, -(-size // length))
    starts = (index * (size - length) // (count - 1) for index in range(count))
    return [range(start, start + length) for start in starts] if count > 1 else [range(size)]


class Profile:
    """A profile is one column's cells, in the order of the rows, with the means to judge them."""

    def __init__(self, index: int, heading: str, rows: list[list[str]]) -> None:
        self.index, self.heading, self._rows = index, heading, rows
        self._shares: dict[Callable[[str], object], float] = {}

    @cached_property
    def cells(self) -> list[str]:
        texts = (row[self.index].strip() if self.index < len(row) else "" for row in self._rows)
        cells = ["" if text in MISSING else text.removesuffix(".0") for text in texts]
        if not DITTOS.isdisjoint(cells):
            last = ""
            cells = [text and (last := last if text in DITTOS else text) for text in cells]
        return ["" if text == NIL else text for text in cells] if 2 * cells.count(NIL) > len(cells) else cells

    @cached_property
    def filled(self) -> list[int]:
        """Return the places of the rows whose cell is not empty."""
        return [place for place, text in enumerate(self.cells) if text]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.cells))

    @property
    def fill(self) -> float:
        return len(self.filled) / (len(self.cells) or 1)

    @property
    def variety(self) -> float:
        """Return the number of different values for each filled cell. It is 1 if none repeats."""
        return len(self.counts) / (len(self.filled) or 1)

    @cached_property
    def tested(self) -> list[str]:
        texts = (self.cells[place] for place in spread(self.filled, _CELLS_TESTED))
        return [text for text in texts if not is_placeholder(text)]

    def share(self, test: Callable[[str], object]) -> float:
        """Return the share of the filled cells that pass a test, judged from some of them."""
        if test not in self._shares:
            self._shares[test] = sum(bool(test(text)) for text in self.tested) / (len(self.tested) or 1)
        return self._shares[test]

    @property
    def may_be_indented(self) -> bool:
        return any(row[self.index][:1].isspace() for row in self._rows if self.index < len(row))

    def has_few_values(self, most: int) -> bool:
        return len(set(self.tested)) <= most and 0 < len(self.counts) <= most

    @cached_property
    def filled_down(self) -> list[str]:
        """Return the cells with each empty one taken from above, as a staircase means them."""
        last = ""
        return [last := text or last for text in self.cells]

    def lies_within(self, higher: "Profile", *, is_staircase: bool = False) -> bool:
        """Tell whether each value of this column nearly always goes with one value of the other."""
        above = higher.filled_down if is_staircase else higher.cells
        holders: dict[str, Counter[str]] = defaultdict(Counter)
        for place in self.filled[:5000]:
            if above[place] and not is_placeholder(self.cells[place]):
                holders[self.cells[place]][above[place].casefold()] += 1
        agreeing = sum(max(counts.values()) for counts in holders.values())
        return agreeing >= 0.95 * sum(counts.total() for counts in holders.values()) > 0


class Survey:
    """A survey holds the profiles of a table's columns, and the roles that have been found for them so far."""

    def __init__(self, table: Table, *, is_thorough: bool) -> None:
        numbered = _rows_of(table, is_thorough=is_thorough)
        # The number of each row, as a spreadsheet program shows it.
        self.numbers, rows = list(numbered), list(numbered.values())
        self.columns = [Profile(index, heading, rows) for index, heading in enumerate(table.headings)]
        self.size = len(rows)
        self.roles: dict[int, str] = {}
        # The standard words for the texts of a column of ranks or statuses.
        self.meanings = {column: dict(by_text) for column, by_text in table.meanings.items()}
        # The columns that the user has given a role, and all that are spoken for in that way or another.
        self.mapped: set[int] = set()
        self.taken: set[int] = set()
        # The headings alone have shown where the names are.
        self.are_headings_known = False
        # The column whose heading says that it holds ranks, though it may hold them as codes.
        self.headed_rank: Profile | None = None
        self._words: dict[int, Words] = {}

    def free(self) -> Iterator[Profile]:
        """Yield the columns that have cells and no role yet."""
        for column in self.columns[:_MOST_COLUMNS]:
            if column.index not in self.roles and column.index not in self.taken and column.filled:
                yield column

    def has(self, *roles: str) -> bool:
        return not set(roles).isdisjoint(self.roles.values())

    def column(self, *roles: str) -> Profile | None:
        """Return the fullest column with the first of these roles that any has."""
        for role in roles:
            if having := [self.columns[index] for index, given in self.roles.items() if given == role]:
                return max(having, key=lambda column: len(column.filled))
        return None

    def assign(self, column: Profile, role: str) -> None:
        self.roles[column.index] = role
        self.forget_names()

    def forget_names(self) -> None:
        self._words.clear()
        self.__dict__.pop("_naming", None)
        self.__dict__.pop("_rows_by_name", None)

    def meant(self, column: Profile, place: int) -> str:
        """Return a cell, or the standard word that it has been found to mean."""
        meaning = self.meanings.get(column.index, {}).get(column.cells[place], "")
        return meaning if meaning and meaning != NO_TAXON else column.cells[place]

    @cached_property
    def _naming(self) -> list[Profile | None]:
        lower = ("infraspecific-epithet", *ranks.BELOW_SPECIES)
        groups = (("name",), ("generic-name", ranks.GENUS), ("epithet", ranks.SPECIES), lower)
        return [self.column(*roles) for roles in groups]

    @cached_property
    def _rows_by_name(self) -> dict[Words, int]:
        names = [(self.words_at(place), place) for place in reversed(range(min(self.size, _ROWS_NAMED)))]
        return {
            spelling: place for words, place in names if words for spelling in (words, abbreviated(words))
        }

    def row_named(self, words: Words) -> int | None:
        """Return the place of the first row with this name, whose genus may be abbreviated."""
        return self._rows_by_name.get(words)

    def words_at(self, place: int) -> Words:
        """Return the words of a row's own name, roughly, by the roles found so far."""
        if place not in self._words:
            whole, genus, species, lower = (column.cells[place] if column else "" for column in self._naming)
            _, genera, epithets, _ = self._naming
            # A staircase leaves the genus, and the species, to the rows above.
            species = species or (epithets.filled_down[place] if epithets and lower and not whole else "")
            genus = genus or (genera.filled_down[place] if genera and species else "")
            words = name_words(whole or species)
            if not whole and len(words) < 2:
                words = name_words(genus)[:1]
                words += tuple(species.lower().split()[:1]) if words else ()
            self._words[place] = (*words, lower.split()[-1]) if lower and len(words) == 2 else words
        return self._words[place]


def _rows_of(table: Table, *, is_thorough: bool) -> dict[int, list[str]]:
    """Return the first rows by their numbers. A thorough survey has far more, since a key can only be told from all."""

    def filled(rows: Iterable[list[str]], most: int) -> dict[int, list[str]]:
        numbered = islice(enumerate(rows, 1), table.first_row - 1, table.first_row + most)
        return {
            number: cells
            for number, cells in numbered
            if any(cells) and not is_blank(cells) and not is_header_again(cells, table.headings)
        }

    if is_thorough and len(table.grid.head) >= SAMPLE_ROWS:
        # Reading the table will report a file that cannot be read through.
        with suppress(UnreadableFile):
            return filled(table.grid.open()[1], _MOST_CELLS_SURVEYED // (len(table.headings) or 1))
    return filled(table.grid.head, SAMPLE_ROWS)
