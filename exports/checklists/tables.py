"""Writes the checklist as one table, in CSV or a workbook."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import IO

from django.conf import settings

from exports.checklists.entries import ACCEPTED, ChecklistEdition, Entry, entries_of
from exports.checklists.fact_cells import OUTSIDE_IDENTIFIER, ExportedFacts, in_order
from ledger.formats.delimited import write_guarded_csv
from ledger.formats.spreadsheets import add_table, joined, new_workbook
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.package_cells import Standard

COLUMNS = (
    *("taxonID", "canonicalName", "scientificNameAuthorship", "taxonRank", "taxonomicStatus"),
    *("parentNameUsageID", "parentNameUsage", "acceptedNameUsageID", "acceptedNameUsage"),
    *("scientificName", "scientificNameID", "nomenclaturalCode", "synonymKind"),
    *("originalNameUsage", "namePublishedIn", "citedIn", "vernacularName", "sourceIdentifier"),
)


def write_csv_checklist(edition: ChecklistEdition, output: IO[bytes]) -> None:
    headings, rows = checklist_table(edition, entries_of(edition))
    write_guarded_csv(chain([headings], rows), output)


def write_workbook(edition: ChecklistEdition, output: IO[bytes]) -> None:
    entries = entries_of(edition)
    write_checklist_workbook(edition, *checklist_table(edition, entries), len(entries), output)


def write_checklist_workbook(
    edition: ChecklistEdition,
    headings: list[str],
    rows: Iterable[Sequence[str]],
    count: int,
    output: IO[bytes],
) -> None:
    licence = f"{edition.licence.label} ({edition.licence.address})" if edition.licence else "none stated"
    about = [("date", str(edition.day)), ("licence", licence), ("citation", edition.citation)]
    with new_workbook(output) as book:
        sheet = add_table(book, "Checklist", headings, rows, [12, 34, 30, 14, 16, 12, 26, 12, 26])
        sheet.autofilter(0, 0, count, len(headings) - 1)
        add_table(book, "About", ("title", edition.title), about, [12, 100])


def checklist_table(
    edition: ChecklistEdition, entries: list[Entry], *, with_private: bool = False
) -> tuple[list[str], Iterator[tuple[str, ...]]]:
    """Return the headings and the rows: the columns of the tree, and then those of the facts."""
    facts = ExportedFacts(edition, entries, Standard.NONE, with_private=with_private)
    headings = facts.main_headings()
    rows = (
        (*_row(entry), joined(facts.outside_identifiers(entry)), *in_order(facts.main_cells(entry), headings))
        for entry in entries
    )
    return [*COLUMNS, OUTSIDE_IDENTIFIER, *headings], rows


def _row(entry: Entry) -> tuple[str, ...]:
    name, facts = entry.name, entry.facts
    holder = (entry.holder.id, entry.holder.name.canonical) if entry.holder else ("", "")
    status = entry.status if entry.status in (ACCEPTED, properties.MISAPPLIED) else properties.SYNONYM
    return (
        *(entry.id, name.canonical, name.authorship, name.rank, status),
        *((*holder, "", "") if status == ACCEPTED else ("", "", *holder)),
        *(entry.whole_name, settings.BASE_URL + name.path, name.code, entry.kind),
        entry.original_name,
        facts.published_in.text if facts.published_in else "",
        joined(cited.text for cited in facts.cited_in),
        joined(
            f"{text}@{language}" if language or "@" in text else text
            for text, language, _ in entry.vernacular_names
        ),
        entry.source_id,
    )
