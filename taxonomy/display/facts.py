"""Puts planned facts into words for the review page: the changes by kind, and where a change to the tree sends facts."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_changes import Fact
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.planning.facts.rows import FactEdit
from taxonomy.vocabulary.fact_kinds import FactKind

MOST_SHOWN = 100


class ShownFact(NamedTuple):
    text: str
    is_unchecked: bool
    # It stands on only one side of the change.
    differs: bool = False


class ShownEdit(NamedTuple):
    edit: FactEdit
    before: list[ShownFact]
    after: list[ShownFact]


class EditsOfKind(NamedTuple):
    kind: FactKind
    total: int
    shown: list[ShownEdit]


def edits_by_kind(edits: list[FactEdit], kinds: Iterable[FactKind]) -> list[EditsOfKind]:
    """Group the edits, so that many changes to one field do not bury the few to another."""
    groups = defaultdict(list)
    for edit in edits:
        groups[edit.kind].append(edit)
    return [
        EditsOfKind(kind, len(groups[kind]), list(map(_shown_edit, groups[kind][:MOST_SHOWN])))
        for kind in kinds
        if kind in groups
    ]


def _shown_edit(edit: FactEdit) -> ShownEdit:
    before, after = edit.before, edit.after
    return ShownEdit(edit, _shown(edit.kind, before, after), _shown(edit.kind, after, before))


def _shown(kind: FactKind, facts: tuple[Fact, ...], opposite: tuple[Fact, ...]) -> list[ShownFact]:
    unchanged = {fact.value for fact in opposite}
    return [
        ShownFact(kind.in_words(fact.value), fact.is_unchecked, fact.value not in unchanged) for fact in facts
    ]


def facts_on_entry(book: FactBook, result: PlannedConcept) -> list[tuple[FactKind, list[ShownFact]]]:
    """Return the facts that a new concept has once its event is done."""
    facts = book.after(result, result.entries[0].event)
    return [
        (kind, _shown(kind, facts[kind.key], facts[kind.key])) for kind in book.kinds if kind.key in facts
    ]
