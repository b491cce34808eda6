"""Plans the own fields that a draft brings with it."""

from taxonomy.draft import DraftEvent
from taxonomy.models import OwnField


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
            position=position,
        )
        for position, (word, field) in enumerate(declared.items(), first)
    ]
