"""Defines the sources, which are files that have been opened and recognised but not yet read through."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from django.utils import timezone

from curation.readers.cells.archives import InputFile
from curation.readers.cells.tables import KnownField, Table
from curation.readers.checking.tree import doubts_about_tree
from curation.readers.checklists.drafting import draft_of
from curation.readers.checklists.usages import Checklist
from curation.readers.checklists.values import link_own_identifiers
from curation.readers.detection.table_finding import check_columns
from curation.readers.doubts import settled_or_shown
from curation.readers.mapped_values import check_values, unused_values
from curation.readers.mapping import Mapping
from curation.readers.roles import HIGHER_TAXA
from curation.submission import Metadata, StatedChange, Submission
from ledger.errors import UnreadableFile
from ledger.text import clean_line
from taxonomy.draft import Draft, DraftEvent
from taxonomy.identifiers import MAIN
from taxonomy.vocabulary.findings import Code, Finding, listed


@dataclass(frozen=True, slots=True)
class IncomingFile:
    """The details are a file as it came, and what the user gave with it."""

    file_name: str
    content: bytes = b""
    # Where `content` is already stored.
    stored_as: str = ""
    date: str = ""
    source: str = ""
    # Without one, an alignment names its own, and any other file is for the main one.
    classification: str = ""
    # Whether a dump of several classifications gives each of them again.
    every_classification: bool = False
    # The slugs of the existing classifications, which are passed in since readers use no database.
    known_classifications: Collection[str] = ()
    # The own fields that the classification has, by word.
    known_fields: dict[str, KnownField] = field(default_factory=dict)
    # Otherwise a table's layout is not worked out, as when the table is only compared with another.
    keeps_layout: bool = True
    stated_changes: Sequence[StatedChange] = ()
    today: str = field(default_factory=lambda: timezone.localdate().isoformat())

    def __post_init__(self) -> None:
        for name in ("file_name", "source"):
            object.__setattr__(self, name, clean_line(getattr(self, name)))

    def submission(self, mapping: Mapping) -> Submission:
        """Make an empty submission of this file, for a reader to fill."""
        return Submission(
            self.file_name,
            Draft(),
            file_name=self.file_name,
            content=self.content,
            stored_as=self.stored_as,
            mapping=mapping.as_json(),
            classification=self.classification or MAIN,
            stated_changes=self.stated_changes,
        )

    def unreadable(self, mapping: Mapping, error: UnreadableFile) -> Submission:
        """Make a submission that holds nothing but the reason why this file cannot be read."""
        return replace(self.submission(mapping), findings=[Finding(Code.UNREADABLE_FILE, str(error))])


class Source(ABC):
    """A source is a file whose kind is known. It gives one submission or several."""

    # The kind of file, in words for the user.
    kind: str

    def __init__(self, mapping: Mapping) -> None:
        self.mapping = mapping
        # The tables whose rows are counted, the main one first. Side tables only add to those rows.
        self.tables: list[Table] = []
        self.side_tables: list[Table] = []
        self.findings: list[Finding] = []
        # What `Mapping.sheet` can choose from, and what was chosen.
        self.choices: list[str] = []
        self.chosen = ""
        # The files in it that need no mapping and stand or fall alone, and the names of those beside them.
        self.separate_files: list[InputFile] = []
        self.passed_over: list[str] = []

    @abstractmethod
    def submissions(self, details: IncomingFile) -> Iterable[Submission]:
        """Read the file through, once. Raise UnreadableFile if none of it can be used."""

    def use_known_fields(self, fields: dict[str, KnownField]) -> None:
        """Read the columns for these own fields as those fields are, instead of guessing."""
        for table in (*self.tables, *self.side_tables):
            table.known_fields = fields

    def submissions_or_reason(self, details: IncomingFile) -> Iterable[Submission]:
        """Read the file through. If it cannot be used, return one submission that says why."""
        try:
            return self.submissions(details)
        except UnreadableFile as error:
            return [details.unreadable(self.mapping, error)]

    def why_unreadable(self) -> str:
        """Return a problem that another mapping could mend, or '' if the file can be read."""
        return ""


class RowSource(Source):
    """A row source is a source whose rows make one draft."""

    def __init__(self, mapping: Mapping) -> None:
        super().__init__(mapping)
        self.metadata = Metadata()
        # This is known only once the file is read through.
        self.is_checklist = False
        self.checks_itself = True

    @abstractmethod
    def draft(self, details: IncomingFile) -> Draft:
        """Read the file through, once, into a draft. The findings say what is wrong with any row."""

    @property
    def rows_read(self) -> int:
        return sum(table.rows_read for table in self.tables)

    def submissions(self, details: IncomingFile) -> Iterable[Submission]:
        if problem := self.why_unreadable():
            raise UnreadableFile(problem)
        if details.known_fields:
            self.use_known_fields(details.known_fields)
        if self.mapping.values:
            check_values(self.tables[0] if self.tables else None, self.mapping)
        draft = self.draft(details)
        if not self.rows_read:
            raise UnreadableFile("The file has a header but no rows.")
        submission = details.submission(self.mapping)
        submission.draft = draft.without(())
        labels = {event.label for event in submission.draft.events}
        if len(labels) == 1 and (label := labels.pop()) not in ("", details.file_name):
            submission.title = f"{label} ({details.file_name})"
        tables = (*self.tables, *self.side_tables)
        findings = [*self.findings, *(finding for table in tables for finding in table.findings)]
        submission.findings = settled_or_shown(findings, tables, self.mapping.trusted)
        submission.findings += unused_values(self.tables[0], self.mapping) if self.mapping.values else []
        submission.rows_read, submission.metadata = self.rows_read, self.metadata
        submission.is_checklist = self.is_checklist
        if self.is_checklist and not (main := self.tables[0]).has("rank", "parent-id", "parent", HIGHER_TAXA):
            submission.rank_columns = set(main.roles.values())
        submission.side_tables = {table.name for table in self.side_tables}
        return [submission]

    def why_unmappable(self) -> str:
        """Return why the mapping does not fit the main table's columns, or ''."""
        try:
            check_columns(self.tables[0], self.mapping)
        except UnreadableFile as error:
            return str(error)
        return ""

    def note_unused(self, names: Iterable[str]) -> None:
        """Report that the files or sheets with these names are not imported."""
        if unused := sorted(names):
            self.findings.append(Finding(Code.UNUSED_PART, f"Not imported: {listed(unused, most=40)}."))

    def listing(self, checklist: Checklist, details: IncomingFile) -> Draft:
        """Return the checklist as a draft of one event, and mark this source as a checklist."""
        self.is_checklist = True
        if self.mapping.ids_of:
            link_own_identifiers(checklist.usages, self.mapping.ids_of)
        checklist.is_in_keepers_order = self.mapping.row_order
        for new_field in checklist.new_fields.values() if self.mapping.public_fields else ():
            new_field["is_public"] = True
        label = details.source or self.metadata.title or details.file_name
        citation = details.source or self.metadata.citation or label
        draft = draft_of(
            checklist, self.tables[0], DraftEvent(label, details.date or details.today, sources=(citation,))
        )
        if self.checks_itself and not self.tables[0].is_own_export:
            self.tables[0].findings += self.doubts_about(checklist)
        return draft

    def doubts_about(self, checklist: Checklist) -> list[Finding]:
        """Return the doubts about the tree that has been read."""
        return doubts_about_tree(self.tables[0], checklist)
