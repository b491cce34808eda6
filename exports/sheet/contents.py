"""Makes the cells of a sheet: in its keeper's layout, or as the standard checklist where there is none."""

from collections.abc import Iterator
from datetime import date

from django.conf import settings

from exports.checklists.entries import ACCEPTED, ChecklistEdition, entries_of
from exports.checklists.tables import checklist_table
from exports.checklists.unplaced import unplaced_in
from exports.sheet.matching import UploadedTable, tables_for, tables_since
from exports.sheet.records import RecordedLine, recorded_lines
from exports.sheet.rows import SheetRows
from exports.sheet.unplaced import UnplacedRows
from taxonomy.layouts.downloads import Sheet, SheetLine
from taxonomy.layouts.layout import FIELD, Column, Layout
from taxonomy.models import Event, load_fact_kinds
from taxonomy.names.parsing import parse_name
from taxonomy.queries.classifications import existing
from taxonomy.queries.fact_filters import FilteredTree


def sheet_of(edition: ChecklistEdition, *, with_private: bool) -> tuple[Sheet, Layout | None]:
    """Return an edition's sheet and its layout. Without `with_private`, it lacks the columns for editors only."""
    records = _Records(edition)
    if tables := tables_for(edition.classification, edition.day, records.lines):
        return records.sheet(tables, with_private), tables[-1].layout
    return _standard_sheet(edition, with_private), None


def refreshed_sheet(download: Sheet, day: date) -> Sheet:
    """Return the whole classification on a day, in the layout that an earlier download had."""
    edition = ChecklistEdition(existing(download.classification), day)
    if not download.layout_event:
        return _standard_sheet(edition, download.with_private)
    records = _Records(edition)
    tables = tables_since(download.layout_event, edition.classification, day, records.lines)
    return records.sheet(tables, download.with_private)


def kept_wordings(edition: ChecklistEdition) -> Iterator[tuple[tuple[int, int, str], str, str]]:
    """Yield the wordings that an edition's sheet could use, as `SheetRows.kept_wordings` does."""
    records = _Records(edition)
    if records.roots and (tables := tables_for(edition.classification, edition.day, records.lines)):
        yield from SheetRows(records.roots, tables).kept_wordings()


class _Records:
    def __init__(self, edition: ChecklistEdition) -> None:
        self.edition, self.kinds = edition, load_fact_kinds(edition.classification.pk)
        self.taxa = taxa = recorded_lines(edition.classification, edition.day, self.kinds)
        self.roots = (
            [taxa[edition.clade.pk]] if edition.clade else [line for line in taxa.values() if not line.holder]
        )
        self.lines = [line for root in self.roots for line in root.subtree()]

    def sheet(self, tables: list[UploadedTable], with_private: bool) -> Sheet:
        edition, table = self.edition, tables[-1]
        self._add_declared_fields(table.layout)
        public = {"", *(kind.key for kind in self.kinds if kind.is_public)}
        columns = [column for column in table.layout.columns if with_private or column.fact in public]
        hidden = {column for column in columns if not with_private and column.synonym_fact not in public}
        sheet = Sheet(
            edition.classification.slug, table.event_id, columns, table.layout.has_header, with_private
        )
        unplaced = unplaced_in(edition, (line.name.key for line in self.lines if not line.is_synonym))
        unplaced_rows = UnplacedRows(table.layout, columns, hidden)
        if not self.roots:
            sheet.lines = unplaced_rows.among([], [], unplaced)
            return sheet
        rows = SheetRows(self.roots, tables)
        if edition.fact_filter:
            kept = FilteredTree(edition.fact_filter, edition.classification, edition.day).kept
            chosen = {
                line for pk, taxon in self.taxa.items() if pk in kept for line in (taxon, *taxon.all_synonyms)
            }
            rows.lines = [line for line in rows.lines if line in chosen]
        placed = list(map(_sheet_line, rows.lines, rows.rows(columns, hidden)))
        sheet.lines = unplaced_rows.among(rows.lines, placed, unplaced) if unplaced else placed
        places = (place for place, line in enumerate(sheet.lines) if not line.is_unplaced)
        sheet.unchecked = [
            (place, index)
            for place, line in zip(places, rows.lines, strict=True)
            for index, column in (enumerate(columns) if line.unchecked else ())
            if column.fact in line.unchecked
        ]
        return sheet

    def _add_declared_fields(self, layout: Layout) -> None:
        """Give a column to each field that was added in the portal by that day, so that the keeper can fill it."""
        fields = self.edition.classification.own_fields.filter(
            is_retired=False, revision__created__date__lte=self.edition.day
        ).exclude(revision__in=Event.everything.values("revision"))
        shown = {column.fact for column in layout.columns}
        for field in (field for field in fields if field.as_kind().key not in shown):
            layout.columns.append(Column(field.label, FIELD, field.as_kind().key, takes_new_values=True))


def _sheet_line(line: RecordedLine, cells: list[str]) -> SheetLine:
    holder, name = line.holder.path if isinstance(line.holder, RecordedLine) else "", line.name
    return SheetLine(line.path, holder, line.is_synonym, name.label, name.key, name.rank, cells)


def _standard_sheet(edition: ChecklistEdition, with_private: bool) -> Sheet:
    entries = entries_of(edition)
    headings, rows = checklist_table(edition, entries, with_private=with_private)
    sheet = Sheet(edition.classification.slug, 0, list(map(Column, headings)), with_private=with_private)
    for entry, cells in zip(entries, rows, strict=True):
        is_synonym, name = entry.status != ACCEPTED, entry.name
        path = name.path if is_synonym else entry.id.removeprefix(settings.BASE_URL)
        holder = entry.holder.id.removeprefix(settings.BASE_URL) if entry.holder else ""
        key = parse_name(name.canonical, name.authorship).key
        sheet.lines.append(SheetLine(path, holder, is_synonym, entry.whole_name, key, name.rank, list(cells)))
    return sheet
