"""Doubts a heading that may give the rows below it a status, if its words or its reach are not clear."""

from collections.abc import Iterator

from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import doubt, value_option
from curation.readers.checklists.usages import Checklist, Section
from curation.readers.meanings import NO_TAXON
from taxonomy.vocabulary.findings import Finding


def doubts_about_sections(checklist: Checklist) -> Iterator[Finding]:
    for table in dict.fromkeys(section.table for section in checklist.sections):
        sections = [section for section in checklist.sections if section.table is table]
        yield from _unknown_headings(table, [section for section in sections if not section.status])
        yield from _unclear_ends(table, [section for section in sections if section.status])


def _unknown_headings(table: Table, sections: list[Section]) -> Iterator[Finding]:
    if sections:
        message = (
            f"“{sections[0].cell}” heads the names below it, but is not understood. "
            "If they are accepted, leave it out. If not, add a column of statuses."
        )
        options = dict.fromkeys(value_option(table, each.column, each.cell, NO_TAXON) for each in sections)
        rows = (row for section in sections for row in (section.row, *section.rows))
        label = table.label(sections[0].column)
        yield doubt(table, "unknown-headings", message, rows, label, " ".join(list(options)[:30]))


def _unclear_ends(table: Table, sections: list[Section]) -> Iterator[Finding]:
    """Doubt a section unless it is an appendix: one short, unbroken run of rows that no taxon's heading follows."""
    for section in sections:
        is_repeated = sum(other.status == section.status for other in sections) > 1
        is_broken = section.rows[-1] - section.rows[0] >= 2 * len(section.rows)
        is_long = 2 * len(section.rows) > table.rows_read
        if section.is_ended_by_a_taxon or is_repeated or is_broken or is_long:
            message = (
                f"“{section.cell}” is read as the status of rows {section.rows[0]:,} to {section.rows[-1]:,}. "
                "If it holds for other rows, write “=” before each synonym or add a column of statuses. "
                "If it holds for none, leave it out."
            )
            option = value_option(table, section.column, section.cell, NO_TAXON)
            rows = (section.row, *section.rows[:3], section.rows[-1])
            yield doubt(table, "sections", message, rows, table.label(section.column), option)
            return
