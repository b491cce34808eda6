"""Takes a returned sheet through the stages of its merging, to the comparison that holds just its edits."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date

from curation.comparison.edits.columns import Columns
from curation.comparison.edits.conflicts import Conflicts
from curation.comparison.edits.facts import EditedFacts
from curation.comparison.edits.marks import rows_of
from curation.comparison.edits.merging import MergedRow, RowMerger
from curation.comparison.edits.placing import RowPlacer
from curation.comparison.edits.publications import add_publication_rows
from curation.comparison.edits.readings import Reading, new_findings, numbered, rows_in_order
from curation.comparison.edits.successors import Successors
from curation.comparison.edits.tree import EditedTree
from curation.comparison.edits.unplaced import unplaced_rows
from curation.comparison.edits.unused import (
    copied_columns,
    resaved_cells,
    retired_edits,
    reworded_rows,
    unused_edits,
)
from curation.comparison.evidence.changes import Comparison
from curation.comparison.rows.drafting import draft_from
from curation.comparison.versions.from_history import version_on
from curation.readers.mapping import Mapping
from curation.readers.sources import IncomingFile
from curation.submission import ReturnedSheet
from taxonomy.draft import Draft
from taxonomy.layouts.downloads import Sheet, SheetLine, refreshed
from taxonomy.layouts.layout import Column
from taxonomy.models import Classification, Concept, load_fact_kinds
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.package_cells import TO_BE_CHECKED

# Says whether the private fields of a classification, or of a taxon, may be shown.
PrivacyCheck = Callable[[Classification | Concept], bool]


@dataclass(slots=True)
class Edits:
    """Edits are what a returned sheet proposes. One without any has no comparison."""

    findings: list[Finding]
    draft: Draft = field(default_factory=Draft)
    comparison: Comparison | None = None


@dataclass(frozen=True, slots=True)
class Return:
    """A return is a sheet that has come back, with all that is needed to find its edits."""

    sheet: ReturnedSheet
    download: Sheet
    # The newest revision when it was downloaded.
    revision: int
    mapping: Mapping
    details: IncomingFile
    classification: Classification
    day: date
    may_see_private: PrivacyCheck

    def edits(self) -> Edits:
        columns = Columns(self.download, self.sheet, self.mapping, self.details)
        returned, now = rows_of(self.sheet, self.download, columns), refreshed(self.download, self.day)
        conflicts = Conflicts(self.sheet.name, self.mapping.settled, self._privacy(columns))
        successors = Successors(self.download, now, self.classification, self.day, self.revision)
        merger = RowMerger(self.download, now, columns, successors, conflicts)
        rows = merger.merged(returned)
        remarks = [
            *retired_edits(returned, self.download, columns, self.details),
            *resaved_cells(returned, self.download, columns),
            *copied_columns(returned, self.download, columns),
        ]
        if any(row.is_touched for row in rows):
            placer = RowPlacer(merger, returned, rows)
            by_number = numbered(placer.placed(), keeps_order=placer.leans_on_order)
            edits = self._drafted(by_number, columns, now, remarks)
        else:
            edits = Edits(remarks)
        findings = (*conflicts.findings, *merger.findings, *edits.findings)
        return replace(edits, findings=[replace(finding, table=self.sheet.name) for finding in findings])

    def _privacy(self, columns: Columns) -> Callable[[SheetLine, list[str]], bool]:
        """Return the test for values that this user may not see. Anyone can upload an editor's download."""
        public = {"", *(kind.key for kind in load_fact_kinds(self.classification.pk) if kind.is_public)}

        def is_private(column: Column, line: SheetLine) -> bool:
            if not self.download.layout_event:
                is_field = column.heading.startswith(OWN_FIELD)
                return column.heading == TO_BE_CHECKED or (is_field and column.heading not in public)
            return not column.role or not public.issuperset(
                [column.fact, column.synonym_fact * line.is_synonym]
            )

        def is_hidden(line: SheetLine, labels: list[str]) -> bool:
            named = (
                column for label, column in zip(columns.labels, columns.all, strict=True) if label in labels
            )
            if not (self.download.with_private and any(is_private(column, line) for column in named)):
                return False
            concept = self.classification.concepts.filter(
                path=line.holder if line.is_synonym else line.path
            ).first()
            return not self.may_see_private(concept or self.classification)

        return is_hidden

    def _drafted(
        self, rows: dict[int, MergedRow], columns: Columns, now: Sheet, remarks: list[Finding]
    ) -> Edits:
        in_order = rows_in_order(rows, now.lines)
        before, after = (
            Reading(columns.reader, rows, in_order, is_edited=is_edited) for is_edited in (False, True)
        )
        tree = EditedTree(version_on(self.classification, self.day), before, after, now.lines)
        comparison, event = tree.comparison(), after.draft.events[0]
        facts = EditedFacts(tree, self.classification, self.day, columns=columns)
        deleted = {column.fact for index, column in enumerate(columns.all) if index not in columns.places}
        facts.add_rows(comparison, [key for key in event.stated_facts if key not in deleted])
        add_publication_rows(tree)
        used = {key for entry in comparison.new.entries for row in entry.fact_rows for key in row.record}
        fields = {word: new for word, new in event.new_fields.items() if OWN_FIELD + word in used}
        unplaced = list(unplaced_rows(after, now.lines))
        model = replace(event, operations=unplaced, stated_facts=(), new_fields=fields, is_edit=True)
        draft = draft_from(comparison, replace(after.draft, events=[model]))
        for operation in draft.operations():
            _, number, column = operation.place or ("", 0, "")
            operation.place = self.sheet.name, rows[number].number if number in rows else 0, column
        findings = [
            *remarks,
            *new_findings(before, after),
            *tree.findings,
            *unused_edits(before, after, columns),
        ]
        for repeat, _ in after.builder.repeats:
            if (row := after.row_of(repeat)) and row.before is None and not repeat.part_of:
                findings.append(
                    Finding(Code.DUPLICATE_ROW, f"Another row lists {repeat.after[0]} there.", row.number)
                )
        if not draft.events:
            findings += reworded_rows(rows.values(), findings)
        return Edits(findings, draft, comparison)
