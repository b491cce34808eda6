"""Writes each format that `export` and the download pages offer."""

from collections.abc import Callable
from datetime import date
from typing import IO

from django.utils import timezone

from exports.checklists.change_sheet import write_changes
from exports.checklists.coldp import write_coldp
from exports.checklists.darwin_core import write_darwin_core
from exports.checklists.entries import ChecklistEdition
from exports.checklists.tables import write_csv_checklist, write_workbook
from exports.checklists.text_tree import write_text_tree
from exports.publication.checkpoints import leased_checkpoint
from exports.publication.dumps import write_dump
from exports.rdf.records import snapshot_quads
from exports.rdf.syntaxes import SYNTAXES, parsed, write_rdf
from exports.sheet.writing import WrittenSheet, write_sheet
from ledger.database.transactions import consistent_read
from ledger.errors import Refusal
from taxonomy.models import Classification, Concept
from taxonomy.queries.clade_lookup import clade_on
from taxonomy.queries.fact_filters import FactFilter

CHECKLIST_WRITERS: dict[str, Callable[[ChecklistEdition, IO[bytes]], None]] = {
    "csv": write_csv_checklist,
    "xlsx": write_workbook,
    "dwca": write_darwin_core,
    "coldp": write_coldp,
    "txtree": write_text_tree,
}
CHANGES = "changes"
SHEET = "sheet"
FORMATS = (*SYNTAXES, *CHECKLIST_WRITERS, CHANGES)
FILTERED_FORMATS = ("csv", "xlsx", "dwca", "coldp", "txtree")
BINARY_FORMATS = ("xlsx", "dwca", "coldp")


def write_keepers_sheet(
    classification: Classification,
    day: date | None,
    output: IO[bytes],
    clade: str = "",
    *,
    fact_filter: FactFilter | None = None,
    as_workbook: bool = False,
    may_see_private: Callable[[Classification | Concept], bool] = lambda _: True,
    is_anonymous: bool = False,
) -> WrittenSheet:
    """Write a classification or clade in its keeper's layout, with the private fields if its reader may see them."""
    with consistent_read():
        day = day or timezone.localdate()
        root = clade_on(classification, clade, day) if clade else None
        edition, with_private = (
            ChecklistEdition(classification, day, root, fact_filter=fact_filter),
            may_see_private(root or classification),
        )
        return write_sheet(
            edition, output, as_workbook=as_workbook, with_private=with_private, is_anonymous=is_anonymous
        )


def write_export(
    format_name: str,
    classification: Classification,
    day: date | None,
    output: IO[bytes],
    clade: str = "",
    *,
    fact_filter: FactFilter | None = None,
    with_private: bool = False,
) -> None:
    """Write a classification in the named format. `clade` is a name or an identifier.

    RDF without a day is all that is published, of every classification.
    """
    if clade and format_name not in CHECKLIST_WRITERS:
        raise Refusal(f"A clade can be written as {', '.join(CHECKLIST_WRITERS)}; not as {format_name}.")
    if fact_filter and format_name not in FILTERED_FORMATS:
        raise Refusal(f"Filtered taxa can be written as {', '.join(FILTERED_FORMATS)}; not as {format_name}.")
    if format_name in SYNTAXES and not day:
        with leased_checkpoint() as checkpoint:
            write_dump(checkpoint, format_name, output)
        return
    with consistent_read():
        if format_name == CHANGES:
            write_changes(classification, day, output, with_private=with_private)
        elif day and format_name in SYNTAXES:
            write_rdf(parsed(snapshot_quads(classification, day)), format_name, output)
        else:
            day = day or timezone.localdate()
            root = clade_on(classification, clade, day) if clade else None
            CHECKLIST_WRITERS[format_name](
                ChecklistEdition(classification, day, root, fact_filter=fact_filter), output
            )
