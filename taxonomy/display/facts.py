"""Puts planned facts into words for the review page: the changes by kind, and where a change to the tree sends facts."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

from taxonomy.history import timeline
from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_changes import Fact
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.planning.facts.privacy import guarding_scopes, guarding_scopes_of
from taxonomy.planning.facts.property_rows import property_facts
from taxonomy.planning.facts.rows import FactEdit
from taxonomy.planning.private_fields import Visitor, scopes_with_private_fields
from taxonomy.vocabulary.fact_kinds import PROPERTY_KINDS, FactKind

MOST_SHOWN = 100


class ShownFact(NamedTuple):
    text: str
    is_unchecked: bool
    # It stands on only one side of the change.
    differs: bool = False


ShownKinds = list[tuple[FactKind, list[ShownFact]]]


class ShownEdit(NamedTuple):
    edit: FactEdit
    # None where the reader may not see it. `after` then holds only what the row itself states.
    before: list[ShownFact] | None
    after: list[ShownFact]


class EditsOfKind(NamedTuple):
    kind: FactKind
    total: int
    shown: list[ShownEdit]


def edits_by_kind(edits: list[FactEdit], book: FactBook, visitor: Visitor) -> list[EditsOfKind]:
    """Group the edits, so that many changes to one field do not bury the few to another."""
    groups = defaultdict(list)
    for edit in edits:
        groups[edit.kind].append(edit)
    guards = partial(guarding_scopes_of, classification_id=book.classification_id or 0)
    scopes = {scope for group in groups.values() for edit in group[:MOST_SHOWN] for scope in guards(edit)}
    edited = scopes_with_private_fields(visitor, scopes)

    def shown(edit: FactEdit) -> ShownEdit:
        if edited.issuperset(guards(edit)):
            return _shown_edit(edit, book)
        written = () if edit.is_copied else edit.change.stated
        return ShownEdit(edit, None, [ShownFact(edit.kind.in_words(value), False) for value in written])

    return [
        EditsOfKind(kind, len(groups[kind]), list(map(shown, groups[kind][:MOST_SHOWN])))
        for kind in book.kinds
        if kind in groups
    ]


def _shown_edit(edit: FactEdit, book: FactBook) -> ShownEdit:
    before, after = edit.before, edit.after
    if isinstance(edit.subject, PlannedConcept) and edit.subject.entries[0].event is edit.event:
        # What the same event assigns, perhaps by a later row, never waited to be checked.
        waiting = book.inherited_by(edit.subject).get(edit.kind.key, ())
        before, after = (
            tuple(fact for fact in facts if not fact.is_unchecked or fact in waiting)
            for facts in (before, after)
        )
    return ShownEdit(edit, _shown(edit.kind, before, after), _shown(edit.kind, after, before))


def _shown(kind: FactKind, facts: tuple[Fact, ...], opposite: tuple[Fact, ...]) -> list[ShownFact]:
    unchanged = {fact.value for fact in opposite}
    return [
        ShownFact(kind.in_words(fact.value), fact.is_unchecked, fact.value not in unchanged) for fact in facts
    ]


def facts_of_heirs(
    book: FactBook, heirs: list[PlannedConcept], visitor: Visitor
) -> list[tuple[PlannedConcept, ShownKinds]]:
    """Return the facts of the first heirs. A private field takes an editor of all the taxa that an heir comes from."""
    has_private = not all(kind.is_public for kind in book.kinds)
    guards = {heir: guarding_scopes(heir) if has_private else [] for heir in heirs[:MOST_SHOWN]}
    edited = scopes_with_private_fields(visitor, set().union(*guards.values()))
    return [
        (heir, facts_on_entry(book, heir, with_private=edited.issuperset(scopes)))
        for heir, scopes in guards.items()
    ]


def facts_on_entry(book: FactBook, result: PlannedConcept, *, with_private: bool) -> ShownKinds:
    """Return the facts that a new concept has once its event is done."""
    event = result.entries[0].event
    facts = book.after(result, event)
    for kind in PROPERTY_KINDS:
        if values := tuple(property_facts(result, kind, timeline.end_of(event))):
            facts[kind.key] = values
    return [
        (kind, _shown(kind, facts[kind.key], facts[kind.key]))
        for kind in (*PROPERTY_KINDS, *book.kinds)
        if kind.key in facts and (with_private or kind.is_public)
    ]
