"""Lets the planner see what rows have given with a name, which a fact set then confirms, replaces or takes away."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from ledger.database.batches import batches
from taxonomy.draft import DraftOperation
from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_changes import Fact, FactSubject
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedName, PlannedOperation
from taxonomy.models import NameFact
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning import lookup
from taxonomy.planning.simulation import Simulation
from taxonomy.queries.publications import row_publications
from taxonomy.vocabulary.built_in_facts import CITED_LITERATURE, ORIGINAL_COMBINATION, PUBLISHED_IN
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue
from taxonomy.vocabulary.findings import Code

Given = dict[tuple[PlannedName, FactKind], list[Fact]]


class GivenPublications:
    """Holds the approved `NameFact`s of the names that have been loaded, and those that the plan will record."""

    def __init__(self, sim: Simulation, book: FactBook) -> None:
        self.sim, self.book = sim, book
        self._approved: Given = defaultdict(list)
        self._loaded: set[PlannedName] = set()

    def load(self, names: Iterable[PlannedName]) -> None:
        wanted = {name.pk: name for name in names if name.pk and name not in self._loaded}
        self._loaded.update(wanted.values())
        facts = NameFact.standing().filter(operation__event__classification=self.book.classification_id or 0)
        for batch in batches(wanted):
            rows = row_publications(facts.filter(name__in=batch))
            events = self.sim.workspace.events({given.publication.event_id for given in rows})
            for _, _, name_id, (kind, text, event_id, _) in rows:
                if events[event_id] not in self.sim.workspace.retracted:
                    self._approved[wanted[name_id], kind].append(Fact(FactValue(text), events[event_id]))

    @cached_property
    def _planned(self) -> Given:
        given: Given = defaultdict(list)
        for operation in (operation for event in self.sim.events for operation in event.operations):
            if (row := operation.written) and (name := operation.introduced_name):
                cells = {
                    ORIGINAL_COMBINATION: [str(operation.basionym or "")],
                    PUBLISHED_IN: [row.published_in],
                    CITED_LITERATURE: list(row.cited_in),
                }
                for kind, text in ((kind, text) for kind, texts in cells.items() for text in texts if text):
                    given[name, kind].append(Fact(FactValue(text), operation.event))
        return given

    def give_basionym(self, entry: PlannedOperation, original: FactValue) -> bool:
        """Record an original combination with the operation that brings in a name, and say whether that was possible.

        It then points at the name's record, and comes back from an RDF dump.
        """
        listed = [name for name in _names_like(self.sim, original) if str(name) == original.text]
        if not (listed and (name := entry.introduced_name)):
            return False
        self._planned[name, ORIGINAL_COMBINATION].append(Fact(original, entry.event))
        entry.basionym = listed[0]
        return True

    def held(self, subject: FactSubject, kind: FactKind, event: PlannedEvent) -> tuple[Fact, ...]:
        """Return a subject's facts of any kind once that event is done, however they were recorded."""
        stated = self.book.after(subject, event).get(kind.key, ())
        if not kind.row_cell:
            return stated
        name, moment = (
            subject.name if isinstance(subject, PlannedConcept) else subject,
            (event.day, event.order),
        )
        self.load([name])
        given = (*self._approved.get((name, kind), ()), *self._planned.get((name, kind), ()))
        bearers = self.sim.workspace.named(name.parsed.key) if given and kind.is_many else []
        owners: list[FactSubject] = [name, *(bearer for bearer in bearers if bearer.name is name)]
        self.book.load(owners)
        changes = [
            fact_set.changes[kind.key]
            for owner in owners
            for fact_set in self.book.sets_of(owner)
            if kind.key in fact_set.changes and fact_set.order <= moment
        ]
        holding = {
            fact.value: fact
            for fact in given
            if (fact.event.day, fact.event.order) <= moment
            and not any(change.displaces(fact.value, kind) for change in changes)
        }
        return (*holding.values(), *stated)


def _names_like(sim: Simulation, value: FactValue) -> list[PlannedName]:
    """Return the synonyms and accepted names, of any date, that are spelled like a value."""
    key = parse_name(value.text[:MAX_NAME_LENGTH]).key
    synonyms = (name for _, name in sim.workspace.listers(key))
    return list(dict.fromkeys([*synonyms, *(concept.name for concept in sim.workspace.named(key))]))


def as_listed(sim: Simulation, row: DraftOperation, original: FactValue) -> FactValue:
    """Return an original combination with the authorship that the classification gives it, or warn that it lacks the name."""
    wanted = parse_name(original.text[:MAX_NAME_LENGTH])
    names = _names_like(sim, original)
    matches = lookup.best_matches(wanted, names)
    if len(matches) == 1 and not wanted.authorship:
        return FactValue(str(matches[0]))
    if original.text not in map(str, names):
        message = (
            f"No taxon or synonym is written just as “{original.text}”. It is kept as text, "
            "but a package can point only at a name that it lists."
        )
        sim.report(Code.KEPT_AS_TEXT, message, row.row, "after")
    return original
