"""Carries out what an administrator does to a classification's own fields: add, change and order them."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from itertools import count

from django.utils.text import slugify

from curation.access import policy
from curation.access.grants import Rights
from ledger.database.transactions import ledger_lock
from ledger.errors import Refusal
from ledger.models import User
from ledger.text import clean_line
from taxonomy.models import Classification, OwnField
from taxonomy.recording.own_fields import record_changed_field, record_new_field
from taxonomy.vocabulary.fact_kinds import FactKinds

_LONGEST_WORD = 60


@contextmanager
def _fields_of(classification: Classification, actor: User) -> Iterator[list[OwnField]]:
    """Check the actor's rights, and yield the classification's fields while nobody else can change them."""
    policy.insist(policy.why_not_administer(Rights(actor), classification))
    with ledger_lock():
        yield list(OwnField.objects.filter(classification=classification))


def add_own_field(classification: Classification, label: str, field_type: str, actor: User) -> OwnField:
    """Add a field after the others. It is for editors only until it is made public."""
    with _fields_of(classification, actor) as fields:
        stem, taken = (
            slugify(label, allow_unicode=True)[:_LONGEST_WORD] or "field",
            {field.word for field in fields},
        )
        words = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        field = OwnField(
            classification=classification,
            word=next(word for word in words if word not in taken),
            label=_checked_label(label, fields),
            type=_checked_type(field_type),
            position=max((field.position for field in fields), default=0) + 1,
        )
        record_new_field(field, actor)
    return field


def change_own_field(
    field: OwnField,
    actor: User,
    *,
    label: str | None = None,
    field_type: str | None = None,
    is_public: bool | None = None,
    is_retired: bool | None = None,
) -> None:
    """Change what is given, and leave the rest as it is on record. Only retiring a field makes no revision."""
    with _fields_of(field.classification, actor) as fields:
        stored = fields.pop(fields.index(field))
        changed = copy(stored)
        if label is not None and clean_line(label) != clean_line(stored.label):
            changed.label = _checked_label(label, fields)
        changed.type = stored.type if field_type is None else _checked_type(field_type)
        changed.is_public = stored.is_public if is_public is None else is_public
        changed.is_retired = stored.is_retired if is_retired is None else is_retired
        if (changed.label, changed.type, changed.is_public) == (stored.label, stored.type, stored.is_public):
            changed.save()
        else:
            record_changed_field(stored, changed, actor)


def move_own_field(field: OwnField, actor: User, *, steps: int) -> None:
    """Move a field later in the order, or earlier if `steps` is negative."""
    with _fields_of(field.classification, actor) as fields:
        place = fields.index(field)
        fields.insert(max(place + steps, 0), fields.pop(place))
        for position, moved in enumerate(fields, 1):
            moved.position = position
        OwnField.objects.bulk_update(fields, ["position"])


def _checked_label(label: str, others: list[OwnField]) -> str:
    """Refuse a label that a change sheet's `property` would take for another kind of fact."""
    if not (label := clean_line(label)):
        raise Refusal("A field needs a name.")
    if other := FactKinds(field.as_kind() for field in others).find(label):
        raise Refusal(f"“{label}” already means “{other.label}”. Choose another name.")
    return label


def _checked_type(field_type: str) -> str:
    if field_type not in OwnField.Type.values:
        raise Refusal(f"A field's type is one of: {', '.join(OwnField.Type.values)}.")
    return field_type
