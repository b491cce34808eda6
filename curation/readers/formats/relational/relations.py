"""Holds one table of an export in memory, and tells what its columns hold."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from pathlib import PurePosixPath

from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.grids import Grid
from curation.readers.cells.name_cells import are_latin_species, looks_like_a_name, looks_like_a_species
from curation.readers.cells.statuses import says_accepted, status_meant_by
from curation.readers.cells.tables import column_key, is_blank, value_in
from curation.readers.detection.cell_shapes import sounds_latin
from curation.readers.detection.headings import guess_roles
from curation.readers.roles import VERNACULAR
from ledger.errors import UnreadableFile
from ledger.text import clean_line
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Finding
from taxonomy.vocabulary.languages import language_tag

_JUDGED, _MOST = 300, 0.8
_AUTHORSHIP = re.compile(
    r"(?=.*[A-Z])(\(?[^\W\d][^\d]*,? \[?(1[7-9]|20)\d\d\]?\)?|(\(.+\) )?[^\d,]*[^\W\d]\.)"
)
_SYNONYMS = re.compile("s[yi]non|^syns?$")
_VERNACULARS = re.compile("vernac|common|commun|comun|vulgar|trivial")
_KEY_HEADING = re.compile("(id|key|no|nr|code|tsn|fk|pk)$")


def share(texts: list[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(text)) for text in texts) / (len(texts) or 1)


def is_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 19


class Relation:
    """A relation is a table whose rows keep their numbers. It may have taken in the columns of those that it looks up."""

    def __init__(self, name: str, headings: list[str], rows: dict[int, list[str]], header_row: int) -> None:
        self.name, self.headings, self.rows, self.header_row = name, headings, rows, header_row
        self.stem = column_key(PurePosixPath(name).stem)
        # What reading its file has found, such as a guessed encoding.
        self.remarks: list[Finding] = []
        self.delimiter = self.encoding = ""
        self._columns: dict[int, list[str]] = {}
        self._distinct: dict[int, set[str]] = {}
        self._contents: dict[int, str] = {}
        self._numbers: dict[int, list[int]] = {}
        self._samples: dict[int, list[str]] = {}

    @property
    def columns(self) -> range:
        return range(len(self.headings))

    def column(self, number: int) -> list[str]:
        if number not in self._columns:
            cells = [row[number] for row in self.rows.values()]
            texts = {
                cell: cell if cell.isdecimal() else value_in([cell], 0).removesuffix(".0")
                for cell in set(cells)
            }
            self._columns[number] = list(map(texts.__getitem__, cells))
        return self._columns[number]

    def distinct(self, number: int) -> set[str]:
        if number not in self._distinct:
            self._distinct[number] = set(self.column(number)) - {""}
        return self._distinct[number]

    def numbers(self, number: int) -> list[int]:
        """Return a column's whole numbers in order."""
        if number not in self._numbers:
            self._numbers[number] = sorted(map(int, filter(is_number, self.distinct(number))))
        return self._numbers[number]

    def sample(self, number: int) -> list[str]:
        """Return some filled cells from all parts of a column."""
        if number not in self._samples:
            filled = list(filter(None, self.column(number)))
            self._samples[number] = filled[:: len(filled) // _JUDGED + 1]
        return self._samples[number]

    def is_unique(self, number: int) -> bool:
        return len(self.distinct(number)) >= 0.98 * len(self.rows)

    def may_be_key(self, number: int) -> bool:
        """Tell whether a column has codes or numbers, as opposed to words."""
        texts = self.sample(number)
        return (
            bool(texts)
            and all(" " not in text for text in texts)
            and (
                share(texts, re.compile(r"\d").search) > _MOST
                or bool(_KEY_HEADING.search(column_key(self.headings[number])))
            )
        )

    @cached_property
    def key(self) -> int | None:
        """Return the column that identifies the rows. One headed by “id” or by the table's own name comes first."""
        unique = [column for column in self.columns if self.may_be_key(column) and self.is_unique(column)]
        own = (
            column
            for column in unique
            if re.fullmatch(f"id|{self.word}[a-z]*id", column_key(self.headings[column]))
        )
        return next(own, unique[0] if unique else None)

    @property
    def word(self) -> str:
        """Return the start of the word for its rows, which other tables' headings may have, as in “taxon_id”."""
        word = re.sub("^(tbl|table)", "", self.stem)
        return word[:3] if word.startswith("tax") else word.removesuffix("s")[:4]

    @cached_property
    def headed(self) -> dict[int, str]:
        """Return the roles that the headings suggest."""
        return guess_roles(self.headings)

    @property
    def is_of_synonyms(self) -> bool:
        return bool(_SYNONYMS.search(self.stem))

    @property
    def is_of_vernaculars(self) -> bool:
        return bool(_VERNACULARS.search(self.stem))

    @cached_property
    def stands_alone(self) -> bool:
        """Tell whether it is a checklist by itself, with names and their higher taxa or their accepted rows."""
        roles = {role: column for column, role in self.headed.items()}
        names = roles.get("name", self.best("name"))
        if self.is_of_vernaculars:
            return False
        if names is None and roles.keys().isdisjoint({"epithet", ranks.SPECIES}):
            return False
        if not self.is_of_synonyms and not roles.keys().isdisjoint(
            {"parent-id", "parent", "family", "order"}
        ):
            return True
        # Numbers prove nothing here, since those of a table of synonyms may also be the taxa's.
        statuses = self.sample(column) if (column := self.best("status")) is not None else []
        has_taxa = any(map(says_accepted, statuses)) and bool(
            roles.keys() & {"accepted-id", "accepted", "parent-id"}
        )
        return has_taxa or (
            "accepted" in roles
            and names is not None
            and share(self.sample(roles["accepted"]), self.distinct(names).__contains__) > 0.5
        )

    def holds(self, number: int) -> str:
        """Return the role that a column's cells show, with its heading where they leave it open, or ''."""
        if number not in self._contents:
            self._contents[number] = self._judged(number)
        return self._contents[number]

    def _judged(self, number: int) -> str:
        texts, key = self.sample(number), column_key(self.headings[number])
        headed = guess_roles([self.headings[number]]).get(0, "")
        if share(texts, lambda text: any(map(str.isalpha, text))) < _MOST:
            return ""
        if headed.startswith(VERNACULAR):
            return headed
        if re.match("lang|sprach|idiom", key) or (not headed and self._are_languages(texts)):
            return "language"
        if headed not in ("", "name", "rank", "status", "synonyms", "accepted", ranks.SPECIES):
            return headed if headed == "authorship" else ""
        if (
            share(texts, lambda text: len(text) > 3 and ranks.is_known_rank(ranks.normalise_rank(text)))
            >= _MOST
        ):
            return "rank"
        if share(texts, lambda text: len(text) > 3 and status_meant_by(text)) >= _MOST:
            return "status"
        are_names = (
            share(texts, lambda text: looks_like_a_name(text) or (text.isalpha() and text.istitle())) >= 0.6
        )
        is_named = headed in ("name", "synonyms") and not self.is_of_vernaculars and "author" not in self.stem
        if are_names and (are_latin_species(texts) or is_named) and not self.is_of_vernaculars:
            return "name"
        is_credit = (
            share(texts, _AUTHORSHIP.fullmatch) >= 0.5 and share(texts, lambda text: len(text) < 150) > _MOST
        )
        return "authorship" if is_credit or ("author" in self.stem and headed == "name") else ""

    @staticmethod
    def _are_languages(texts: list[str]) -> bool:
        # Any two or three letters may be a code, so English must be among them.
        return (
            not {"en", "eng", "English"}.isdisjoint(texts)
            and share(texts, lambda text: language_tag(text[:40])) >= 0.5
        )

    def best(self, role: str) -> int | None:
        """Return the column that holds this, or of several the one with the most species or the fullest texts."""

        def merit(column: int) -> tuple[bool, float, int]:
            texts = self.sample(column)
            fullness = (
                share(texts, looks_like_a_species) if role == "name" else sum(map(len, texts)) / len(texts)
            )
            return self.headed.get(column) == role, fullness, -column

        found = [column for column in self.columns if self.holds(column) == role]
        if role == "rank":
            # A column that only lower taxa fill has the markers in their names.
            found = [column for column in found if sum(map(bool, self.column(column))) > len(self.rows) / 2]
        if role in ("name", "status"):
            found = [column for column in found if self.headed.get(column) != "accepted"]
            most = max((sum(map(bool, self.column(column))) for column in found), default=0)
            found = [column for column in found if sum(map(bool, self.column(column))) >= 0.9 * most]
        return max(found, key=merit, default=None)

    def label(self, column: int) -> str:
        return self.headings[column] or f"column {column + 1}"

    def like(self, rows: dict[int, list[str]], headings: list[str]) -> "Relation":
        """Return a relation of the same file, with other rows or further columns."""
        other = Relation(self.name, headings, rows, self.header_row)
        other.remarks, other.delimiter, other.encoding = self.remarks, self.delimiter, self.encoding
        if rows.keys() == self.rows.keys():
            other._columns, other._distinct = dict(self._columns), dict(self._distinct)
            other._samples, other._numbers = dict(self._samples), dict(self._numbers)
            other._contents, other.key = dict(self._contents), self.key
        return other


def relation_in(readings: list[Grid]) -> Relation | None:
    """Return a sheet, or a text file split where its rows come out most alike, unless it is no table."""

    def regularity(grid: Grid) -> tuple[bool, bool, int]:
        lengths = [len(cells) for cells in grid.head if not is_blank(cells)]
        width, count = Counter(lengths).most_common(1)[0] if lengths else (0, 0)
        is_even = width > 1 and (not grid.delimiter or count >= 0.9 * len(lengths))
        # Some programs leave off the empty cells at the end of a row.
        is_trimmed = width > 1 and lengths[0] == max(lengths)
        return is_even or is_trimmed, is_even, lengths[0] if is_trimmed else width

    grid = max(readings, key=regularity)
    is_regular, _, width = regularity(grid)
    if not is_regular or grid.is_hidden or (lines := _lines(grid)) is None:
        return None
    rows = {
        number: cells + [""] * (width - len(cells))
        for number, cells in enumerate(lines, 1)
        if not is_blank(cells)
    }
    # A title has fewer cells than the header below it.
    first = next((number for number, cells in rows.items() if sum(map(bool, cells)) > 1), 0)
    if not first:
        return None
    has_header = _is_header(
        rows[first], [cells for number, cells in rows.items() if first < number < first + _JUDGED]
    )
    headings = [clean_line(cell) for cell in rows[first]] if has_header else [""] * width
    body = {number: cells for number, cells in rows.items() if number > first or not has_header}
    relation = Relation(grid.name, headings, body, first * has_header)
    relation.remarks, relation.delimiter, relation.encoding = grid.remarks, grid.delimiter, grid.encoding
    return relation if body else None


def _lines(grid: Grid) -> list[list[str]] | None:
    try:
        return list(grid.open()[1])
    except UnreadableFile:
        # A database's dump does not quote its cells, and any of them may start with a quotation mark.
        if isinstance(grid, TextGrid) and grid.quote and grid.delimiter == "|":
            grid.quote = ""
            return _lines(grid)
        return None


def _is_header(cells: list[str], below: list[list[str]]) -> bool:
    """Tell a header by its having no number, where it has known words or stands above a column of keys or species."""
    texts = [text for cell in cells if (text := cell.strip())]
    if any(re.fullmatch(r"[\d.\s:/-]+", text) for text in texts) or len(set(texts)) < len(texts) - 1:
        return False
    is_above_keys = any(
        not re.search(r"\d", cell)
        and share([value_in(row, column) for row in below], re.compile(r"\d").search) > _MOST
        for column, cell in enumerate(cells)
        if cell
    )
    is_above_numbers = any(
        cell and below and all(value_in(row, column).isdigit() for row in below)
        for column, cell in enumerate(cells)
    )
    is_above_species = any(
        cell.isalpha()
        and not sounds_latin(cell)
        and share([value_in(row, column) for row in below], looks_like_a_species) > _MOST
        for column, cell in enumerate(cells)
    )
    is_unlike_the_rest = is_above_keys or is_above_numbers or is_above_species
    return is_unlike_the_rest or bool(guess_roles([text[:100] for text in texts]))
