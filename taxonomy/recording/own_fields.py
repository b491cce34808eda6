"""Writes an administrator's changes to a classification's own fields. The caller holds `ledger_lock`."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from django.db import models

from ledger.actions import announce_changes, open_revision, touch
from ledger.database.batches import batches
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.history.fact_book import with_successors
from taxonomy.history.fact_derivation import rebuild_facts
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, Concept, Event, FactSet, FactState, Name, OwnField, load_registry
from taxonomy.vocabulary.fact_kinds import FactKind

# The key of a concept, or else that of a name.
Owner = tuple[int | None, int | None]


class Stretch(NamedTuple):
    """A stretch is a half-open span of days on which a concept or a name has the same values of one field."""

    start: date
    end: date
    # By each value's identity, its text.
    texts: dict[str, str]


def record_new_field(field: OwnField, actor: User) -> None:
    field.revision = open_revision(actor, f"A field was added to {field.classification}")
    announce_changes(field.revision, lambda: {Classification: {field.classification_id}})
    field.save()
    touch(field.revision, Classification, [field.classification_id])


def record_changed_field(stored: OwnField, changed: OwnField, actor: User) -> None:
    """Save a field's new label, type or audience in a revision that touches every record with a value of it."""
    kind, is_retyped = changed.as_kind(), stored.type != changed.type
    before = _stretches(changed.classification_id, kind)
    records = _records_with_values(changed, list(before), with_heirs=is_retyped)
    # The summary is public, so it does not name a field that is not.
    name = f"The field “{changed.label}”" if changed.is_public else "A field"
    revision = open_revision(actor, f"{name} of {changed.classification} was changed")
    announce_changes(revision, lambda: records)
    changed.save()
    if is_retyped:
        rebuild_facts([changed.classification_id])
        _refuse_losses(before, _stretches(changed.classification_id, kind), changed)
    for model, keys in records.items():
        touch(revision, model, keys)


def _stretches(classification_id: int, kind: FactKind) -> dict[Owner, list[Stretch]]:
    """Read every state, since older versions of SQLite find no JSON key that has a letter outside ASCII."""
    states = FactState.objects.filter(classification=classification_id)
    stretches: dict[Owner, list[Stretch]] = defaultdict(list)
    for concept, name, start, end, facts in states.values_list(
        "concept", "name", "start", "end", "facts"
    ).iterator():
        if kind.key not in facts:
            continue
        values = (kind.value_of(value) for value, _, _ in facts[kind.key])
        stretches[concept, name].append(
            Stretch(start, end or date.max, {kind.identity(value): value.text for value in values})
        )
    return stretches


def _records_with_values(
    field: OwnField, owners: list[Owner], *, with_heirs: bool
) -> dict[type[models.Model], set[int]]:
    """Return the records that have or had a value of the field. Under another type, their successors may gain one."""
    key, sets = field.as_kind().key, FactSet.objects.filter(event__classification=field.classification_id)
    rows = sets.values_list("concept", "name", "event", "changes").iterator()
    stated = [(concept, name, event) for concept, name, event, changes in rows if key in changes]
    concept_ids = {concept for concept, *_ in (*owners, *stated) if concept}
    for batch in batches(sorted(concept_ids)) if with_heirs else ():
        workspace = Workspace(None, load_registry())
        workspace.load(batch)
        loaded = (workspace.concepts[pk] for pk in batch if pk in workspace.concepts)
        concept_ids.update(heir.pk for heir in with_successors(loaded) if heir.pk)
    return {
        Classification: {field.classification_id},
        Concept: concept_ids,
        Name: {name for _, name, *_ in (*owners, *stated) if name},
        Event: {event for _, _, event in stated},
    }


def _refuse_losses(
    before: dict[Owner, list[Stretch]], after: dict[Owner, list[Stretch]], field: OwnField
) -> None:
    """Refuse a type under which a record would lack a value on a day on which it had it.

    The stated values never change, but a list and a single value follow a merger or a split by different rules.
    """
    for owner, old in ((owner, old) for owner, stretches in before.items() for old in stretches):
        stretches = after.get(owner, [])
        for day in sorted({old.start, *(new.end for new in stretches if old.start < new.end < old.end)}):
            kept = next((new.texts for new in stretches if new.start <= day < new.end), {})
            if lost := [text for identity, text in old.texts.items() if identity not in kept]:
                record = (
                    Concept.objects.get(pk=owner[0]).name if owner[0] else Name.objects.get(pk=owner[1] or 0)
                )
                raise Refusal(
                    f"“{field.label}” keeps its type. Under the new one, {record} would lose “{lost[0][:60]}” from "
                    f"{day} on, since a list and a single value follow a change by different rules."
                )
