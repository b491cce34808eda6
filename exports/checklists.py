"""The checklist of a date, as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import IO

from django.conf import settings

from ledger.database import batches
from ledger.text import guard_cell
from taxonomy import properties
from taxonomy.models import Classification
from taxonomy.queries.state import ListedName, TreeEntry, tree

COLUMNS = (
    *("taxonID", "canonicalName", "scientificNameAuthorship", "taxonRank", "taxonomicStatus"),
    *("parentNameUsageID", "parentNameUsage", "acceptedNameUsageID", "acceptedNameUsage"),
    *("scientificName", "scientificNameID", "nomenclaturalCode", "synonymKind"),
)


def write_csv(rows: Iterable[Sequence[str]], output: IO[bytes]) -> None:
    for batch in batches(rows):
        lines = io.StringIO()
        csv.writer(lines).writerows(batch)
        output.write(lines.getvalue().encode())


def write_checklist(classification: Classification, day: date, output: IO[bytes]) -> None:
    write_csv([COLUMNS], output)
    write_csv(([guard_cell(cell) for cell in row] for row in _rows(classification, day)), output)


def _rows(classification: Classification, day: date) -> Iterator[tuple[str, ...]]:
    listed: set[str] = set()
    for taxon in tree(classification, day):
        yield _row(taxon.path, taxon.name, "accepted", (*_pointer(taxon.parent), "", ""), "")
        for name, kind in taxon.synonyms:
            # A name under several taxa has a row under each, and rows need identifiers of their own.
            is_repeated = kind == properties.PRO_PARTE or name.path in listed
            listed.add(name.path)
            path = f"{name.path}#in-{taxon.path.partition('/taxon/')[2]}" if is_repeated else name.path
            status = properties.MISAPPLIED if kind == properties.MISAPPLIED else properties.SYNONYM
            yield _row(path, name, status, ("", "", *_pointer(taxon)), "" if kind == status else kind)


def _pointer(taxon: TreeEntry | None) -> tuple[str, str]:
    return (settings.BASE_URL + taxon.path, taxon.name.canonical) if taxon else ("", "")


def _row(path: str, name: ListedName, status: str, pointers: tuple[str, ...], kind: str) -> tuple[str, ...]:
    whole = f"{name.canonical} {name.authorship}".strip()
    identity = (settings.BASE_URL + path, name.canonical, name.authorship, name.rank, status)
    return (*identity, *pointers, whole, settings.BASE_URL + name.path, name.code, kind)
