"""Checks the meanings that a mapping gives to values against the table that they are for."""

from dataclasses import replace

from curation.readers.cells.tables import Table
from curation.readers.detection.table_finding import column_meant_by
from curation.readers.mapping import Mapping
from curation.readers.meanings import AS_WRITTEN, RANK_MEANINGS, find_meaning, fits
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import column_letters
from ledger.text import clean_line
from taxonomy.vocabulary.findings import Code, Finding, listed


def _can_mean(word: str, table: Table, column: int) -> bool:
    return fits(find_meaning(word) or "", table.roles.get(column, ""))


def check_values(table: Table | None, mapping: Mapping) -> None:
    """Refuse values for a missing column, and a meaning that its column cannot have."""
    for reference, by_text in mapping.values.items():
        if table is None:
            raise UnreadableFile("The mapping gives meanings to values, but this file has no columns.")
        if (column := column_meant_by(reference, table)) is None:
            known = listed([table.label(number) for number in range(len(table.headings))], most=60)
            raise UnreadableFile(f"There is no column “{reference}” for values. The columns are: {known}.")
        for text, word in by_text.items():
            if not _can_mean(word, table, column):
                role = "rank" if find_meaning(word) in RANK_MEANINGS else "status"
                raise UnreadableFile(
                    f"“{text}” can mean {word} only in a column with the role {role}, which "
                    f"“{table.label(column)}” lacks. Give it that role: --column {column_letters(column)}={role}."
                )


def fitted(mapping: Mapping, table: Table) -> Mapping:
    """Return the mapping without the columns that the table lacks, and the meanings that its columns cannot have."""
    columns = {
        name: role for name, role in mapping.columns.items() if column_meant_by(name, table) is not None
    }
    values = {
        name: {text: word for text, word in by_text.items() if _can_mean(word, table, column)}
        for name, by_text in mapping.values.items()
        if (column := column_meant_by(name, table)) is not None
    }
    return replace(mapping, columns=columns, values={name: kept for name, kept in values.items() if kept})


def unused_values(table: Table, mapping: Mapping) -> list[Finding]:
    """Report the values that no row of a table has had, since they may be mistyped."""
    findings = []
    for reference, by_text in mapping.values.items():
        column = column_meant_by(reference, table)
        unused = [
            f"“{text}”"
            for text, word in by_text.items()
            if (column, clean_line(text)) not in table.values_met and find_meaning(word) != AS_WRITTEN
        ]
        if unused and column is not None:
            message = f"The mapping gives a meaning to values that no row has here: {listed(unused)}."
            findings.append(Finding(Code.IGNORED_VALUE, message, None, table.label(column), table.name))
    return findings
