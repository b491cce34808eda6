"""What `export` and the download pages write."""

from datetime import date
from typing import IO

from django.utils import timezone

from exports.checklists import write_checklist
from exports.checkpoints import leased_checkpoint
from exports.rdf.records import snapshot_quads
from exports.rdf.syntaxes import SYNTAXES, parsed, write_rdf
from ledger.database import consistent_read
from taxonomy.models import Classification

FORMATS = (*SYNTAXES, "csv")


def write_export(
    format_name: str, classification: Classification, day: date | None, output: IO[bytes]
) -> None:
    """RDF without a day is all that is published, of every classification."""
    if format_name == "csv":
        with consistent_read():
            write_checklist(classification, day or timezone.localdate(), output)
    elif day:
        with consistent_read():
            write_rdf(parsed(snapshot_quads(classification, day)), format_name, output)
    else:
        with leased_checkpoint() as checkpoint:
            write_rdf(checkpoint.open(), format_name, output)
