"""Holds a checklist's names, each as one row gives it, before they are joined into a tree."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple

from curation.readers.cells.statuses import ACCEPTED, UNPLACED
from curation.readers.cells.tables import Table
from taxonomy.draft import DraftOperation, Place
from taxonomy.names.marks import Marks
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.vocabulary.fact_entry import Mark
from taxonomy.vocabulary.findings import Code


class Origin(Enum):
    """An origin says how a name appears in the file."""

    ROW = "the subject of its row"
    CELL = "listed in a cell of another name's row"
    IMPLIED = "named as a higher taxon, or as part of a name"
    PLACEHOLDER = "a heading that names no taxon"


class Reason(Enum):
    """A reason says why a name is unplaced. Its value completes a sentence about the name."""

    STATUS = "its status gives it no taxon"
    UNKNOWN_STATUS = "its status is not understood"
    NOT_AVAILABLE = "it is marked as not available, and has no status"
    NO_TAXON = "it is a synonym that names no taxon"
    ABSENT_TAXON = "the name that it points at is no taxon of the file"


class Level(NamedTuple):
    """A level is a higher taxon that a row names, with the role of the column that names it."""

    rank: str
    name: str
    role: str
    # A vernacular name that stands beside the taxon's, as in “Strigidae (Owls)”.
    gloss: str = ""


class Value(NamedTuple):
    """A value is a vernacular name or an outside identifier, with its place in the file."""

    relation: str
    text: str
    place: Place


@lru_cache(maxsize=256)
def rank_cell(rank: str) -> tuple[str, ...]:
    """Return a draft row's cell for a rank. The rows of one rank share it."""
    return (rank,) if rank else ()


@dataclass(slots=True, eq=False)
class Usage:
    """A usage is a name as a checklist gives it, which is as accepted, as a synonym or as unplaced."""

    table: Table
    row: int
    # The role of the column that gives its name.
    role: str
    name: str
    authorship: str = ""
    rank: str = ""
    # ACCEPTED, UNPLACED, or a kind of synonym.
    status: str = ACCEPTED
    origin: Origin = Origin.ROW
    code: str = ""
    note: str = ""
    written_status: str = ""
    why_unplaced: Reason | None = None

    # Other rows use `id`, an archive's other tables use `record_id` or `name_id`, and `kept_id` is stored.
    id: str = ""
    record_id: str = ""
    name_id: str = ""
    kept_id: str = ""

    # An accepted taxon's parent, or a synonym's taxa: as written, the role of that column, and as found.
    pointers: tuple[str, ...] = ()
    pointer_role: str = ""
    targets: "tuple[Usage, ...]" = ()
    # The name that its row gives beside that identifier.
    pointed_name: str = ""
    # The identifier and the name of its parent, if it is no taxon itself. What lies under it may go there.
    own_parent: tuple[str, str] = ("", "")
    # The higher taxa that its row names beside its parent. They count if that is not found.
    spare_lineage: tuple[Level, ...] = ()
    # The higher taxa that its row names. If it has `targets` too, these lie below them.
    lineage: tuple[Level, ...] = ()
    # Its row says that its genus is not known, so its name implies none.
    is_without_genus: bool = False
    # Its row points at a placeholder or another row that is no taxon, and a taxon has taken that place.
    skips_a_placeholder: bool = False

    basionym_id: str = ""
    basionym: str = ""
    published_in: str = ""
    cited_in: tuple[str, ...] = ()
    values: tuple[Value, ...] = ()
    # Its facts, as lists by the kind's key. A value is a text, or its fields by name.
    facts: dict[str, list[str | dict[str, str]]] | None = None
    # The keys of the kinds of which it has further values, that are still to be checked.
    unchecked_kinds: tuple[str, ...] = ()
    # The parsed name is cached here, since the parser's own cache is too small for a large list.
    _parsed: tuple[str, str, ParsedName] | None = None

    def __str__(self) -> str:
        return self.parsed.label

    @property
    def parsed(self) -> ParsedName:
        known = self._parsed
        if known is None or known[0] is not self.name or known[1] is not self.authorship:
            known = self._parsed = self.name, self.authorship, parse_name(self.name, self.authorship)
        return known[2]

    @property
    def is_accepted(self) -> bool:
        return self.status == ACCEPTED

    @property
    def is_unplaced(self) -> bool:
        return self.status == UNPLACED

    @property
    def is_synonym(self) -> bool:
        return self.status not in (ACCEPTED, UNPLACED)

    def unplace(self, reason: Reason) -> None:
        self.status, self.why_unplaced, self.pointers, self.targets = UNPLACED, reason, (), ()

    @property
    def place(self) -> Place:
        return (
            self.table.name,
            self.row,
            self.table.heading(self.role if self.table.has(self.role) else "name-id"),
        )

    def operation(self, number: int, word: str, **further: Any) -> DraftOperation:
        """Return the draft's row that brings this name in."""
        row = DraftOperation(
            number,
            word,
            after=(self.name,),
            authorship=self.authorship,
            rank=rank_cell(self.rank),
            code=self.code,
            id=self.kept_id,
            handle=str(number),
            **further,
        )
        row.parsed_after = self.parsed
        return row

    def add_fact(self, key: str, value: str | dict[str, str]) -> None:
        if self.facts is None:
            self.facts = {}
        self.facts[key] = [*self.facts.get(key, ()), value]

    def report(self, code: Code, message: str, role: str = "") -> None:
        self.table.report(code, message, self.row, role or self.role)


@dataclass(slots=True)
class Section:
    """A section is the rows below a heading that is no taxon."""

    table: Table
    row: int
    column: int
    cell: str
    # This is '' if the heading is not understood.
    status: str
    rows: list[int] = field(default_factory=list)
    is_ended_by_a_taxon: bool = False


class LostPointer(NamedTuple):
    """A lost pointer is a cell that names a parent or an accepted name which no row has."""

    usage: Usage
    role: str
    text: str
    # The row also spells that taxon's name, so it was found or added all the same.
    is_named: bool


@dataclass(slots=True)
class Checklist:
    """A checklist gathers the usages from all the tables of a file."""

    usages: list[Usage] = field(default_factory=list)
    # The row of each identifier whose row was left out, and whether that was for an error.
    left_out: dict[str, tuple[int, bool]] = field(default_factory=dict)
    # The identifier and the name that such a row gave for its parent.
    parents_of_left_out: dict[str, tuple[str, str]] = field(default_factory=dict)
    # How many rows are unplaced for each status that is not understood.
    unknown_statuses: Counter[str] = field(default_factory=Counter)
    # Linking fills these three: how many pointers the column of each role has, those that no row answers to, and the
    # names that are neither taxa nor synonyms.
    pointer_counts: Counter[str] = field(default_factory=Counter)
    lost_pointers: list[LostPointer] = field(default_factory=list)
    unplaced: list[Usage] = field(default_factory=list)
    # Pairs of names, by `name_id`, that share a type.
    homotypic: list[tuple[str, str]] = field(default_factory=list)
    # The keys of the kinds of fact that the file has a column or a table for, and the own fields among them, by word.
    stated_facts: list[str] = field(default_factory=list)
    new_fields: dict[str, dict[str, Any]] = field(default_factory=dict)
    # The heading of each column of facts, by what `taxonomy.draft.fact_column` calls it.
    fact_headings: dict[str, str] = field(default_factory=dict)
    # The marks on the taxa that rows name as their higher ones, by the column's role and the name's key.
    marks_of_higher_taxa: dict[tuple[str, str], Marks] = field(default_factory=dict)
    # How often each kind of mark stood in the column of each role.
    marked_columns: dict[Mark, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    # The species of an outline whose cell has only an epithet, so that they took the genus of the row above.
    completed: list[Usage] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    # The names whose row has no other cell, each with that cell's text.
    lone_cells: dict[Usage, str] = field(default_factory=dict)
    # The sentences that stand where a higher taxon belongs, and are left out: each with its table, row and role.
    remarks: list[tuple[Table, int, str, str]] = field(default_factory=list)
    # The texts of the rows that only sum the list up.
    totals: list[str] = field(default_factory=list)
    # The user has said that the order of its rows is the keeper's sequence.
    is_in_keepers_order: bool = False
    # The references that a package lists, cited or not: the parts of each, by its citation.
    references: dict[str, dict[str, str]] = field(default_factory=dict)

    def add_reference(self, citation: str, parts: dict[str, str]) -> None:
        """Rows with the same citation are one reference. Where their parts differ, the first row's count."""
        if citation:
            self.references[citation] = parts | self.references.get(citation, {})
