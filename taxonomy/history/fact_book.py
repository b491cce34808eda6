"""Works out the facts that a concept or a name has on any day, from the approved fact sets and any planned ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ledger.database.batches import batches
from taxonomy.history import timeline
from taxonomy.history.fact_changes import FactChange, Facts, FactSubject, PlannedFactSet
from taxonomy.history.fact_succession import inherited_facts, without_reserves
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent
from taxonomy.history.workspace import Workspace
from taxonomy.models import FactSet
from taxonomy.vocabulary.fact_kinds import FactKinds

# Above the order of any event, approved or planned.
_END_OF_DAY = 2**65


class PlannedFactState(NamedTuple):
    """A half-open stretch of days on which a subject has the same facts."""

    start: date
    end: date
    facts: Facts


class FactBook:
    """A fact book holds the fact sets of one classification, for the subjects that have been loaded."""

    def __init__(self, classification_id: int | None, workspace: Workspace, kinds: FactKinds) -> None:
        self.classification_id, self.workspace, self.kinds = classification_id, workspace, kinds
        self._sets: dict[FactSubject, tuple[PlannedFactSet, ...]] = {}
        self._loaded: set[FactSubject] = set()
        self._left: dict[PlannedConcept, Facts] = {}

    def load(self, subjects: Iterable[FactSubject]) -> None:
        """Load the approved sets of these subjects, and of all the concepts from which they take facts."""
        wanted = set()
        pending = [subject for subject in subjects if _may_have_sets(subject) and subject not in self._loaded]
        while pending:
            if (subject := pending.pop()) not in self._loaded:
                self._loaded.add(subject)
                wanted.add(subject)
                if isinstance(subject, PlannedConcept) and subject.entries and subject.entries[0].before:
                    pending += [*subject.entries[0].expiring, *subject.entries[0].entering]
        for column, of_concepts in (("concept", True), ("name", False)):
            by_key = {
                found.pk: found
                for found in wanted
                if found.pk and isinstance(found, PlannedConcept) is of_concepts
            }
            for batch in batches(by_key):
                stored = FactSet.objects.filter(**{f"{column}__in": batch}).order_by("pk")
                rows = stored.values_list(column, "event", "event__classification", "changes")
                self._take(
                    [
                        (by_key[pk], event, changes)
                        for pk, event, owner, changes in rows
                        if owner == self.classification_id
                    ]
                )

    def _take(self, rows: list[tuple[FactSubject, int, dict]]) -> None:
        events = self.workspace.events({event_id for _, event_id, _ in rows})
        for subject, event_id, stored in rows:
            changes = {key: FactChange.from_json(change, self.kinds[key]) for key, change in stored.items()}
            self.add(PlannedFactSet(events[event_id], subject, changes))

    def add(self, fact_set: PlannedFactSet) -> None:
        self._sets[fact_set.subject] = (*self._sets.get(fact_set.subject, ()), fact_set)

    def forget_what_was_left(self) -> None:
        """Work inherited facts out anew, since sets or operations have been added."""
        self._left.clear()

    def sets_of(self, subject: FactSubject) -> list[PlannedFactSet]:
        """Return a loaded subject's sets in the order of history, without those whose event is being retracted."""
        standing = [
            found for found in self._sets.get(subject, ()) if found.event not in self.workspace.retracted
        ]
        return sorted(standing, key=lambda fact_set: fact_set.order) if len(standing) > 1 else standing

    def after(self, subject: FactSubject, event: PlannedEvent) -> Facts:
        """Return a subject's facts as they stand once that event is done."""
        return self._until(subject, event.day, event.order)

    def left_by(self, concept: PlannedConcept) -> Facts:
        """Return the facts that a concept had when it ended."""
        if concept not in self._left:
            self._left[concept] = self.after(concept, concept.exits[0].event)
        return self._left[concept]

    def inherited_by(self, concept: PlannedConcept) -> Facts:
        entry = concept.entries[0]
        if not entry.before:
            return {}
        left = {predecessor: self.left_by(predecessor) for predecessor in entry.expiring}
        if not any(left.values()):
            return {}
        assigned: dict[str, set[str]] = defaultdict(set)
        for fact_set in (found for result in entry.entering for found in self.sets_of(result)):
            for key, change in fact_set.changes.items() if fact_set.event is entry.event else ():
                assigned[key].update(map(self.kinds[key].identity, change.stated))
        return inherited_facts(concept, left, assigned, self.kinds)

    def spans(self, subject: FactSubject) -> Iterator[PlannedFactState]:
        """Yield each stretch of days on which a subject has facts. A concept has them only while it lives."""
        sets, is_concept = self.sets_of(subject), isinstance(subject, PlannedConcept)
        inherited = self.inherited_by(subject) if isinstance(subject, PlannedConcept) else {}
        if not sets and not inherited:
            return
        first, last = _lifespan(subject) if is_concept else (sets[0].event.day, timeline.FOREVER)
        if (
            not inherited and len(sets) == 1 and not sets[0].event.end_day
        ):  # As with nearly every row of a list.
            start = max(first, sets[0].event.day)
            facts = self._until(subject, start, _END_OF_DAY) if start < last else {}
            yield from [PlannedFactState(start, last, facts)] if facts else ()
            return
        events = {fact_set.event for fact_set in sets} | {
            fact.event for facts in inherited.values() for fact in facts
        }
        turns = {day for event in events for day in (event.day, event.end_day) if day and first < day < last}
        current: PlannedFactState | None = None
        for start, end in pairwise(sorted({first, last, *turns})):
            facts = self._until(subject, start, _END_OF_DAY)
            if inherited:
                facts = {key: without_reserves(self.kinds[key], found) for key, found in facts.items()}
            if current and current.facts == facts:
                current = current._replace(end=end)
            else:
                yield from [current] if current and current.facts else ()
                current = PlannedFactState(start, end, facts)
        yield from [current] if current and current.facts else ()

    def _until(self, subject: FactSubject, day: date, order: int) -> Facts:
        facts = self.inherited_by(subject) if isinstance(subject, PlannedConcept) else {}
        for fact_set in self.sets_of(subject):
            if fact_set.order > (day, order):
                break
            for key, change in fact_set.changes.items():
                facts[key] = change.applied_to(facts.get(key, ()), self.kinds[key], fact_set.event)
        holding = ((key, tuple(fact for fact in found if fact.holds_on(day))) for key, found in facts.items())
        return {key: found for key, found in holding if found}


def _may_have_sets(subject: FactSubject) -> bool:
    """Tell whether any approved set can bear on a subject. None does on a new one without predecessors."""
    if subject.pk:
        return True
    return isinstance(subject, PlannedConcept) and bool(subject.entries and subject.entries[0].before)


def _lifespan(subject: FactSubject) -> tuple[date, date]:
    assert isinstance(subject, PlannedConcept)
    return timeline.first_day(subject), timeline.expiry_day(subject)


def with_successors(concepts: Iterable[PlannedConcept]) -> list[PlannedConcept]:
    """Return the concepts and all whose facts depend on theirs: their successors, and the other results of a split."""
    found: dict[PlannedConcept, None] = {}
    pending = list(concepts)
    while pending:
        if (concept := pending.pop()) not in found and concept.entries:
            found[concept] = None
            pending += concept.exits[0].entering if concept.exits else ()
            pending += concept.entries[0].entering if concept.entries[0].before else ()
    return list(found)
