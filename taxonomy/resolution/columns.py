"""Writes an answer as the cells of a row. Where there are several candidates, each cell lists them in one order."""

from django.conf import settings

from ledger.formats.spreadsheets import joined
from taxonomy.rcc5.relations import as_symbols
from taxonomy.resolution.answers import Answer, Known

COLUMNS = (
    "input",
    "match",
    "current",
    "relation",
    "via",
    "status",
    "match_type",
    "match_id",
    "current_authorship",
    "current_id",
    "note",
)


def _names(records: list[Known]) -> str:
    """Join the records' names for a cell, with authorships only where the spellings are the same."""
    spellings = [record.name.canonical for record in records]
    return joined(
        record.name.label if spellings.count(record.name.canonical) > 1 else record.name.canonical
        for record in records
    )


def _addresses(records: list[Known]) -> str:
    return joined(settings.BASE_URL + record.path for record in records)


def cells_of(answer: Answer) -> list[str]:
    relations = {
        candidate.current: candidate.relations
        for candidate in reversed(answer.candidates)
        if candidate.current
    }
    currents = list(dict.fromkeys(candidate.current for candidate in answer.candidates if candidate.current))
    authors = [current.name.authorship for current in currents]
    return [
        answer.question.text,
        _names(answer.meant),
        _names(currents),
        joined(as_symbols(relations[current]) for current in currents),
        joined(via.text for via in answer.via),
        answer.status.value,
        "" if answer.likeness is None else answer.likeness.label,
        _addresses(answer.meant),
        joined(authors) if any(authors) else "",
        _addresses(currents),
        answer.note,
    ]
