"""Describes how the fields of a fact are written in the columns of a package, and read from them."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from taxonomy.vocabulary.areas import GAZETTEERS, ISO, TEXT, Area, area_of
from taxonomy.vocabulary.fact_values import NO, YES

# The table of taxa and synonyms.
MAIN_TABLE = ""


class Written(NamedTuple):
    """Holds a value's filled fields by name: as they were written, and in their standard form."""

    texts: Mapping[str, str]
    meanings: Mapping[str, str]
    # The names of the fields whose text does not fit their type.
    misfits: set[str]
    area: Area | None


class Target(Enum):
    """A target is what a column points at with an identifier. The fact holds its citation or its name instead."""

    REFERENCE = "reference"
    NAME = "name"


@dataclass(frozen=True, eq=False)
class Column:
    """A column gives one field. Where several columns give the same field, the first that is filled counts."""

    # In Darwin Core it has its namespace's prefix.
    heading: str
    field_name: str
    # Otherwise it is only read, as the heading of an older version of the standard is.
    is_written: bool = field(default=True, kw_only=True)
    target: Target | None = field(default=None, kw_only=True)
    # The field that takes its cell if an earlier column has given `field_name`.
    otherwise: str = field(default="", kw_only=True)
    # It holds codes or numbers, so “NA” is Namibia and “-12.5” is no formula.
    is_coded: bool = field(default=False, kw_only=True)

    def write(self, value: Written) -> str:
        return "" if self.field_name in value.misfits else value.texts.get(self.field_name, "")

    def read(self, cell: str) -> str:
        return cell


class KeyColumn(Column):
    """A key column must differ in every row. A number that was added to make it so is taken off on reading."""

    def keys_for(self, cells: list[str]) -> list[str]:
        """Return the column's cells, with a number after each that is empty or stands more than once."""
        counts = Counter(cells)
        return [
            cell if cell and counts[cell] == 1 else f"{cell}#row-{number}"
            for number, cell in enumerate(cells, 1)
        ]

    def read(self, cell: str) -> str:
        return re.sub(r"#row-\d+$", "", cell)


class WholeNumberColumn(Column):
    def write(self, value: Written) -> str:
        text = value.meanings.get(self.field_name, "")
        return text if text.isascii() and text.isdigit() else ""


class DateColumn(Column):
    def write(self, value: Written) -> str:
        return "" if self.field_name in value.misfits else value.meanings.get(self.field_name, "")


@dataclass(frozen=True, eq=False)
class TermColumn(Column):
    """A term column takes only the words of a vocabulary. A value that has none among them leaves it empty."""

    # Each word, with a pattern for the other texts that it stands for.
    terms: Mapping[str, str]

    def write(self, value: Written) -> str:
        text = " ".join(re.sub("[._]", " ", value.meanings.get(self.field_name, "")).lower().split())
        fitting = (
            term for term, pattern in self.terms.items() if text == term or re.fullmatch(pattern, text)
        )
        return next(fitting, "") if text else ""


class YesOrNoColumn(Column):
    def write(self, value: Written) -> str:
        return {YES: "true", NO: "false"}.get(value.meanings.get(self.field_name, ""), "")


@dataclass(frozen=True, eq=False)
class WordColumn(Column):
    """A word column says that a field has one meaning by holding a certain word. Its other words say nothing of it."""

    word: str
    # The words that are read as this one.
    pattern: str
    # Without one, the field takes the cell as it is.
    meaning: str = YES

    def write(self, value: Written) -> str:
        return self.word if value.meanings.get(self.field_name) == self.meaning else ""

    def read(self, cell: str) -> str:
        return (self.meaning or cell) if re.search(self.pattern, cell, re.IGNORECASE) else ""


class DoubtColumn(WordColumn):
    """A doubt column is written as a word column is. On reading, the word is left to another field of its heading."""

    def read(self, cell: str) -> str:
        return ""


@dataclass(frozen=True, eq=False)
class AreaCodeColumn(Column):
    has_prefix: bool = False

    def write(self, value: Written) -> str:
        if not (area := _coded_area(value)):
            return ""
        return f"{area.gazetteer.upper()}:{area.code}" if self.has_prefix else area.code


class CountryColumn(Column):
    def write(self, value: Written) -> str:
        area = _coded_area(value)
        return value.texts.get(self.otherwise) or (area.country if area else "")


class CountryCodeColumn(Column):
    def write(self, value: Written) -> str:
        text = value.texts.get(self.field_name, "")
        return area_of(text).country if text else ""


class AreaNameColumn(Column):
    def write(self, value: Written) -> str:
        if area := _coded_area(value):
            return value.texts.get(self.otherwise) or (area.label if area.gazetteer == ISO else area.code)
        return value.texts.get(self.field_name, "")


class GazetteerColumn(Column):
    def write(self, value: Written) -> str:
        area = _coded_area(value)
        return area.gazetteer if area else TEXT


def _coded_area(value: Written) -> Area | None:
    """Return the area if it has a code in a known gazetteer. What its keeper calls free text goes out as that."""
    is_text = value.texts.get("gazetteer", "").lower() == TEXT
    area = value.area
    return area if area and not is_text and area.gazetteer != TEXT and area.gazetteer in GAZETTEERS else None


class TypeRankColumn(Column):
    """Says whether the name in a field is a type species or a type genus."""

    def write(self, value: Written) -> str:
        is_species = re.match(r"\S+ (\(\w+\) )?(?!(de|van|von|la|le|du) )[a-z]", value.texts[self.field_name])
        return "type species" if is_species else "type genus"

    def read(self, cell: str) -> str:
        return ""


@dataclass(frozen=True, eq=False)
class FactTable:
    """A fact table says in which of a package's tables a kind of fact stands, and in which columns."""

    name: str
    columns: tuple[Column, ...]
    # What stands between the values of a list in one cell. Without it, each value has a row or a column of its own.
    separator: str = ""
    # The table has one row for a taxon, which it shares with other kinds.
    is_shared: bool = False
    # Each column says by itself whether one value of a list holds.
    has_flags: bool = False
    # The cells that all of its rows have.
    constants: Mapping[str, str] = field(default_factory=dict)
    # A heading and a pattern. It takes only the rows whose cell there matches.
    only: tuple[str, str] | None = None
    # A row is worth keeping even without the kind's main field.
    may_lack_main: bool = False
    # Where only a taxon can have this kind: the key of the kind that the same cell gives in a synonym's row.
    kind_for_synonyms: str = ""

    @property
    def has_one_row(self) -> bool:
        return self.is_shared or self.name == MAIN_TABLE


class InPackages(NamedTuple):
    """Holds the tables of one kind of fact in each standard. The first is written, and all are read.

    Where a standard has none, the kind gets a further column of the main table.
    """

    coldp: tuple[FactTable, ...] = ()
    darwin_core: tuple[FactTable, ...] = ()
