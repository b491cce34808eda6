"""An opened file, understood but not yet read through."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

from curation.readers.cells.tables import Table
from curation.readers.checklists.drafting import draft_of
from curation.readers.checklists.usages import Checklist
from curation.readers.checklists.values import link_own_identifiers
from curation.readers.mapping import Mapping
from curation.submission import Metadata
from taxonomy.draft import Draft, DraftEvent
from taxonomy.vocabulary.findings import Code, Finding, listed


@dataclass(frozen=True, slots=True)
class Details:
    """What the user gives beside the file."""

    file_name: str
    date: str
    source: str
    today: str


class Source(ABC):
    # What it is, for the user.
    kind: str

    def __init__(self, mapping: Mapping) -> None:
        self.mapping = mapping
        # Those whose rows are counted, the main one first; and those that add to them.
        self.tables: list[Table] = []
        self.side_tables: list[Table] = []
        self.findings: list[Finding] = []
        self.metadata = Metadata()
        # Known once it is read through.
        self.is_checklist = False
        # What `Mapping.sheet` can choose from, and what was chosen.
        self.choices: list[str] = []
        self.chosen = ""

    @abstractmethod
    def draft(self, details: Details) -> Draft:
        """Reads it through, once. What is wrong with a row is in the findings."""

    @property
    def rows_read(self) -> int:
        return sum(table.rows_read for table in self.tables)

    def why_unreadable(self) -> str:
        """Something that a mapping could mend, or ''."""
        return ""

    def note_unused(self, names: Iterable[str]) -> None:
        if unused := sorted(names):
            self.findings.append(Finding(Code.UNUSED_PART, f"Not imported: {listed(unused, most=40)}."))

    def listing(self, checklist: Checklist, details: Details) -> Draft:
        self.is_checklist = True
        if self.mapping.ids_of:
            link_own_identifiers(checklist.usages, self.mapping.ids_of)
        label = details.source or self.metadata.title or details.file_name
        citation = details.source or self.metadata.citation or label
        return draft_of(
            checklist, self.tables[0], DraftEvent(label, details.date or details.today, sources=(citation,))
        )
