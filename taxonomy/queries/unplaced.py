"""Reads a classification's unplaced names on a date, and compares a checklist's with them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from ledger.database.batches import batches
from ledger.formats.spreadsheets import MISSING
from ledger.text import clean_line, without_accents
from taxonomy.draft import DraftOperation
from taxonomy.models import UnplacedEnding, UnplacedName
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.vocabulary.unplaced import EXPORTED


def standing_endings() -> QuerySet[UnplacedEnding]:
    return UnplacedEnding.objects.filter(event__retraction=None)


def ever_unplaced(classification_id: int | None) -> QuerySet[UnplacedName]:
    """Return the records that have not been retracted, whether or not they are still on the list."""
    return UnplacedName.objects.filter(event__classification=classification_id or 0, event__retraction=None)


def unplaced_on(classification_id: int | None, day: date) -> QuerySet[UnplacedName]:
    ended = standing_endings().filter(name=OuterRef("pk"), event__day__lte=day)
    return ever_unplaced(classification_id).filter(~Exists(ended), event__day__lte=day).order_by("pk")


def matching(names: QuerySet[UnplacedName], text: str) -> QuerySet[UnplacedName]:
    """Keep the names that have each word of the text in their name, authorship, status or identifier."""
    for word in clean_line(text)[:MAX_NAME_LENGTH].split()[:10]:
        names = names.filter(
            Q(key__contains=without_accents(word).lower())
            | Q(canonical__icontains=word)
            | Q(authorship__icontains=word)
            | Q(status__icontains=word)
            | Q(source_id=word)
        )
    return names.order_by("key", "authorship", "pk")


def by_key(names: QuerySet[UnplacedName], keys: Iterable[str]) -> dict[str, list[UnplacedName]]:
    found = defaultdict(list)
    for batch in batches(set(keys)):
        for name in names.filter(key__in=batch):
            found[name.key].append(name)
    return found


def key_in(row: DraftOperation) -> str:
    return parse_name(row.after[0][:MAX_NAME_LENGTH], row.authorship).key


def is_same_name(row: DraftOperation, name: UnplacedName) -> bool:
    parsed = parse_name(row.after[0][:MAX_NAME_LENGTH], row.authorship)
    return (parsed.key, parsed.authorship_key) == (name.key, name.parsed.authorship_key)


def says_nothing_new(row: DraftOperation, name: UnplacedName) -> bool:
    """Tell whether a row repeats a record. A column that its table lacks says nothing."""
    if not is_same_name(row, name):
        return False
    held = dict(name.cells)
    return row.property == EXPORTED or all(
        text == held.get(label, "") or {text, held.get(label, "")} <= {"", *MISSING}
        for label, text in row.record["cells"]
    )


def news_among(rows: list[DraftOperation], classification_id: int | None, day: date) -> list[DraftOperation]:
    """Return the rows that the list lacks on that day. One that changes a name's record has that in `before`."""
    listed = by_key(unplaced_on(classification_id, day), map(key_in, rows)) if classification_id else {}
    repeated: set[UnplacedName] = set()
    news = []
    for row in rows:
        same = [name for name in listed.get(key_in(row), ()) if says_nothing_new(row, name)]
        repeated.update(same)
        news += [] if same else [row]
    for index, row in enumerate(news):
        earlier = [
            name for name in listed.get(key_in(row), ()) if name not in repeated and _is_restated(row, name)
        ]
        if name := max(earlier, key=lambda name: name.source_id == row.id, default=None):
            repeated.add(name)
            news[index] = replace(row, before=(name.path,))
    return news


def _is_restated(row: DraftOperation, name: UnplacedName) -> bool:
    """Tell whether a row is about a record of its spelling: its authorship is the same or new, or its identifier stays."""
    return is_same_name(row, name) or not name.authorship or (bool(row.id) and row.id == name.source_id)


def unplaced_faults() -> Iterator[str]:
    """Report the endings that no approval could have recorded."""
    faulty = standing_endings().filter(
        ~Q(event__classification=F("name__event__classification")) | Q(event__lte=F("name__event"))
    )
    for pk, event_id in faulty.order_by("pk").values_list("name", "event"):
        yield f"/unplaced/{pk} is taken off its list by /event/{event_id}, which is no later event of its classification."
