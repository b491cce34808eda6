"""Writes the rows of a change sheet that state facts, and those that declare own fields."""

from collections.abc import Callable, Iterator
from datetime import date

from django.db.models import QuerySet

from ledger.database.batches import batches
from ledger.formats.spreadsheets import joined
from taxonomy.history.fact_changes import FactChange
from taxonomy.models import Classification, Event, FactSet, Participant, load_fact_kinds
from taxonomy.queries.former_names import FormerNames, own_fields_on
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKind
from taxonomy.vocabulary.fact_rows import ALL_VALUES, FACT, OWN_FIELD_ROW, PUBLIC, RETIRED
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, Effect

Cells = dict[str, str]


def own_field_rows(
    classification: Classification, day: date | None, *, with_private: bool
) -> Iterator[Cells]:
    for field in own_fields_on(classification, day):
        if with_private or field.is_public:
            traits = [field.label, field.type, *[PUBLIC] * field.is_public, *[RETIRED] * field.is_retired]
            yield {"operation": OWN_FIELD_ROW, "property": OWN_FIELD + field.word, "after": joined(traits)}


def fact_rows(
    classification: Classification,
    events: QuerySet[Event],
    pointer: Callable[[int], str],
    former: FormerNames,
    *,
    with_private: bool,
) -> Iterator[tuple[Event, Cells]]:
    """Yield a row for each change that the events made to a kind of fact, in the order of history.

    `pointer` gives the text by which a cell refers to a concept.
    """
    sets = FactSet.objects.filter(event__in=events).order_by("event__day", "event", "pk")
    if not (keys := list(sets.values_list("pk", flat=True))):
        return
    kinds, held_names = load_fact_kinds(classification.pk), _names_held_in(events, former)
    for batch in batches(keys):
        fact_sets = FactSet.objects.select_related("name").in_bulk(batch)
        events_by_id = events.in_bulk({fact_set.event_id for fact_set in fact_sets.values()})
        for fact_set in map(fact_sets.__getitem__, batch):
            if fact_set.concept_id:
                subject = {"taxon": pointer(fact_set.concept_id)}
            elif fact_set.name and fact_set.name_id in held_names:
                name = former.spelled(fact_set.name)
                subject = {"taxon": name.canonical, "authorship": name.authorship, "rank": name.rank}
            else:
                continue
            shown = [
                kind for kind in kinds if kind.key in fact_set.changes and (with_private or kind.is_public)
            ]
            # The note may speak of a value that is left out.
            note = fact_set.note if len(shown) == len(fact_set.changes) else ""
            for kind in shown:
                change = FactChange.from_json(fact_set.changes[kind.key], kind)
                yield events_by_id[fact_set.event_id], subject | _change_cells(kind, change) | {"note": note}
                note = ""


def _names_held_in(events: QuerySet[Event], former: FormerNames) -> set[int | None]:
    """Return the names that the events accept or list. No row could refer to another, such as a retracted one."""
    participants = Participant.objects.filter(operation__event__in=events)
    borne = participants.filter(effect=Effect.ENTERS).values_list("concept", "concept__name")
    return {
        *(former.name_ids_by_concept.get(pk, name_id) for pk, name_id in borne),
        *participants.filter(operation__type=ADD_SYNONYM.word).values_list("name", flat=True),
    }


def _change_cells(kind: FactKind, change: FactChange) -> Cells:
    # A field that was a list then may take one value now. A value in `before` keeps its row from replacing the rest.
    removed = change.removed or (() if kind.is_many else change.stated)
    before = [f"{text} {{}}" if text == ALL_VALUES else text for text in map(kind.write_on_one_line, removed)]
    return {
        "operation": FACT.word,
        "property": kind.key,
        "before": ALL_VALUES if change.removes_all else joined(before),
        "after": joined(map(kind.write_on_one_line, change.stated)),
    }
