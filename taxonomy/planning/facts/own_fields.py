"""Plans the own fields that a draft brings with it."""

from taxonomy.draft import DraftEvent
from taxonomy.models import OwnField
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
