"""Plans the own fields that a draft brings with it, and those that go with its retractions."""

import json
from collections.abc import Container, Iterator

from django.db.models import QuerySet

from taxonomy.draft import DraftEvent
from taxonomy.models import Event, EventLayout, FactSet, OwnField, UnplacedName
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import whole
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.findings import Code


def new_own_fields(events: list[DraftEvent], stored: list[OwnField]) -> list[OwnField]:
    """Return, not yet saved, the declared fields that the classification lacks. One that it has stays as it is."""
    known = {field.word for field in stored}
    declared = {
        word: event.new_fields[word] for event in events for word in _in_order(event) if word not in known
    }
    first = max((field.position for field in stored), default=0) + 1
    return [
        OwnField(
            word=word,
            label=field["label"],
            type=field["type"],
            is_public=field.get("is_public", False),
            is_retired=field.get("is_retired", False),
            position=position,
        )
        for position, (word, field) in enumerate(declared.items(), first)
    ]


def _in_order(event: DraftEvent) -> list[str]:
    """Return the words of an event's new fields in the order of their columns, or of the rows that declare them.

    The order of the keys cannot serve, since PostgreSQL does not keep it.
    """
    columns = {key: number for number, key in enumerate(event.stated_facts)}
    return sorted(
        event.new_fields,
        key=lambda word: (columns.get(OWN_FIELD + word, 0), event.new_fields[word].get("row", 0), word),
    )


def retract_unused_fields(sim: Simulation) -> list[PlannedRetraction]:
    """Retract the fields that came with a revision whose events all go, except those that a later event uses."""
    gone = [event.pk or 0 for event in sim.workspace.retracted]
    if not gone or sim.events:  # The draft's own events may have values for them.
        return []
    standing = Event.objects.filter(classification=sim.classification.pk).exclude(pk__in=gone)
    emptied = Event.objects.filter(pk__in=gone).exclude(revision__in=standing.values("revision"))
    fields = OwnField.objects.filter(
        classification=sim.classification.pk, revision__in=emptied.values("revision")
    )
    unused = {field.as_kind().key: field for field in fields}
    later = standing.filter(revision__gt=min((field.revision_id for field in fields), default=0))
    for keys in _keys_in_use(later) if unused else ():
        unused = {key: field for key, field in unused.items() if key not in keys}
        if not unused:
            break
    row = sim.retracting_rows[0]
    retraction = PlannedRetraction(
        row=row.row,
        path=f"/fields/?classification={sim.classification.slug}",
        label=f"Each field that came with it and that nothing else uses ({len(unused):,})",
        reason=row.note,
        scopes={whole(sim.classification.pk)},
        records=[OwnField.objects.filter(pk__in=[field.pk for field in unused.values()])],
    )
    return [retraction] if unused else []


def _keys_in_use(events: QuerySet[Event]) -> Iterator[Container[str]]:
    """Yield, for each layout, fact set and unplaced name of these events, something that holds its kinds' keys."""
    for layout in EventLayout.objects.filter(event__in=events).values_list("layout", flat=True).iterator():
        yield json.dumps(layout, ensure_ascii=False)
    yield from FactSet.objects.filter(event__in=events).values_list("changes", flat=True).iterator()
    yield from UnplacedName.objects.filter(event__in=events).values_list("facts", flat=True).iterator()


def report_differing_fields(sim: Simulation, events: list[DraftEvent], stored: list[OwnField]) -> None:
    """Warn where an exported history brings values for a field that is public here, or has another type here."""
    declared = {
        word: field for event in events if event.is_complete for word, field in event.new_fields.items()
    }
    for field in (field for field in stored if field.word in declared):
        if field.is_public and not declared[field.word].get("is_public"):
            message = f"The sheet keeps “{field.label}” for editors, but here it is public, and so will its values be."
            sim.report(Code.IGNORED_VALUE, message, None)
        if field.type != (wanted := declared[field.word]["type"]):
            message = (
                f"The sheet gives “{field.label}” the type {wanted}. Here it keeps the type {field.type}."
            )
            sim.report(Code.IGNORED_VALUE, message, None)
