"""An answer as cells. Where there are several candidates, each cell lists them in one order."""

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
    """Without authorship, unless that tells them apart."""
    spellings = [one.name.canonical for one in records]
    return joined(
        one.name.label if spellings.count(one.name.canonical) > 1 else one.name.canonical for one in records
    )


def _addresses(records: list[Known]) -> str:
    return joined(settings.BASE_URL + one.path for one in records)


def cells_of(answer: Answer) -> list[str]:
    relations = {one.current: one.relations for one in reversed(answer.candidates) if one.current}
    currents = list(dict.fromkeys(one.current for one in answer.candidates if one.current))
    authors = [one.name.authorship for one in currents]
    return [
        answer.question.text,
        _names(answer.meant),
        _names(currents),
        joined(as_symbols(relations[one]) for one in currents),
        joined(via.text for via in answer.via),
        answer.status.value,
        "" if answer.likeness is None else answer.likeness.label,
        _addresses(answer.meant),
        joined(authors) if any(authors) else "",
        _addresses(currents),
        answer.note,
    ]
