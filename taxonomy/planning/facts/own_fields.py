"""Plans the own fields that a draft brings with it."""

from taxonomy.draft import DraftEvent
from taxonomy.models import OwnField
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code


def new_own_fields(events: list[DraftEvent], stored: list[OwnField]) -> list[OwnField]:
    """Return, not yet saved, the declared fields that the classification lacks. One that it has stays as it is."""
    known = {field.word for field in stored}
    declared = {
        word: field for event in events for word, field in event.new_fields.items() if word not in known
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
