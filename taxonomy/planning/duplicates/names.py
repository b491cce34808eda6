"""Tries a merger of two names on the history of every classification, and reports what it would break or hide."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from itertools import product

from rapidfuzz.distance import DamerauLevenshtein

from taxonomy.history import invariants, timeline
from taxonomy.history.fact_book import FactBook
from taxonomy.history.planned_records import PlannedConcept, PlannedName
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, Concept, FactSet, Name, NameFact, Participant, load_fact_kinds
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code, listed

_LETTERS_IN_A_SLIP = 3


class NameMerging:
    """Merges names in a workspace of its own, since the draft's holds only one classification."""

    def __init__(self, sim: Simulation) -> None:
        self.sim = sim
        self.workspace = Workspace(None, sim.workspace.registry)
        self._owners: dict[PlannedConcept, int] = {}
        self._books: dict[int, FactBook] = {}
        # By a survivor's key: its own key, and those of the duplicates that earlier rows have merged into it.
        self._joined: dict[int, list[int]] = {}

    @cached_property
    def _titles(self) -> dict[int, str]:
        return dict(Classification.objects.values_list("pk", "title"))

    def try_out(self, row: int, duplicate: Name, survivor: Name) -> None:
        self.row = row
        groups = [self._joined.get(name.pk, [name.pk]) for name in (duplicate, survivor)]
        keys = [*groups[0], *groups[1]]
        old, new = self.workspace.names([duplicate.pk, survivor.pk])
        concepts = self._users_of(keys)
        bearers = [[concept for concept in concepts if concept.name is name] for name in (old, new)]
        self._check_kinds(old, new, is_borne=bool(bearers[0]))
        self._check_lives(*bearers)
        self._check_ties(old, new, *groups)
        if row not in self.sim.invalid_rows:
            self._merge_facts(old, new, keys, concepts)
        if row not in self.sim.invalid_rows:
            self._advise(old, new, bearers[0])
            self._merge_uses(old, new, concepts)
            self._joined[survivor.pk] = keys

    def _report(self, code: Code, message: str) -> None:
        self.sim.report(code, message, self.row, "before")

    def _place_of(self, concept: PlannedConcept) -> str:
        return self._titles[self._owners[concept]]

    def _users_of(self, name_ids: list[int]) -> list[PlannedConcept]:
        """Return the concepts, of any classification and date, that bear or list one of the names."""
        operations = Participant.objects.filter(name__in=name_ids).values("operation")
        listers = Participant.objects.filter(operation__in=operations, role="taxon")
        owners = dict(Concept.objects.filter(name__in=name_ids).values_list("pk", "classification"))
        owners.update(listers.values_list("concept", "concept__classification"))
        self.workspace.load(owners)
        self._owners |= {self.workspace.concepts[pk]: owner for pk, owner in owners.items()}
        return [self.workspace.concepts[pk] for pk in sorted(owners)]

    def _check_kinds(self, old: PlannedName, new: PlannedName, *, is_borne: bool) -> None:
        if old.parsed.rank != new.parsed.rank and (is_borne or old.parsed.rank != ranks.UNRANKED):
            message = f"{old} has the rank {old.parsed.rank}, and {new} the rank {new.parsed.rank}, so they are two names."
            self._report(Code.INVALID_VALUE, message)
        if old.parsed.is_misapplied != new.parsed.is_misapplied:
            self._report(
                Code.INVALID_VALUE, f"Only one of {old} and {new} is a misapplication, so they differ."
            )

    def _check_lives(self, olds: list[PlannedConcept], news: list[PlannedConcept]) -> None:
        for pair in product(olds, news):
            start = max(map(timeline.first_day, pair))
            if self._owners[pair[0]] == self._owners[pair[1]] and start < min(map(timeline.expiry_day, pair)):
                message = (
                    f"{self._place_of(pair[0])} accepts both {pair[0]} ({pair[0].path}) and {pair[1]} ({pair[1].path}) "
                    f"on {start}, and one name cannot be accepted twice. Merge the two taxa as of that day first."
                )
                self._report(Code.ALREADY_EXISTS, message)

    def _check_ties(self, old: PlannedName, new: PlannedName, olds: list[int], news: list[int]) -> None:
        """Refuse where an event relates the two names to each other, as it could not relate one to itself."""
        links = Participant.objects.filter(name__in=olds, operation__participants__name__in=news)
        events = set(links.values_list("operation__event", flat=True))
        for names, basionyms in ((olds, news), (news, olds)):
            facts = NameFact.standing().filter(name__in=names, basionym__in=basionyms)
            events.update(facts.values_list("operation__event", flat=True))
        if events:
            paths = listed([f"/event/{pk}" for pk in sorted(events)])
            message = f"{old} and {new} are linked as two names, or one is the other's basionym, in {paths}. Retract that first."
            self._report(Code.CYCLE, message)

    def _merge_facts(
        self, old: PlannedName, new: PlannedName, keys: list[int], concepts: list[PlannedConcept]
    ) -> None:
        """Give the duplicate's fact sets to the survivor, and report each present value that would give way to another."""
        owners = FactSet.objects.filter(name__in=keys).values_list("event__classification", flat=True)
        for owner in sorted(set(owners)):
            if owner not in self._books:
                self._books[owner] = FactBook(owner, self.workspace, load_fact_kinds(owner))
            book = self._books[owner]
            book.load([old, new])
            held = {name: self._present_facts(book, name) for name in (old, new)}
            for fact_set in book.sets_of(old):
                fact_set.subject = new
                book.add(fact_set)
            kept = self._present_facts(book, new)
            for name, facts in held.items():
                is_current = any(
                    self._owners[concept] == owner and self._uses_today(concept, name) for concept in concepts
                )
                # The values are left out, since a field may be private.
                if labels := sorted({book.kinds[key].label for key, _ in facts - kept}):
                    advice = (
                        "Give both the same facts first." if is_current else "It stays on its event's page."
                    )
                    message = (
                        f"{self._titles[owner]} gives the two names different facts, and what it says of {name} "
                        f"would give way: {listed(labels)}. {advice}"
                    )
                    self._report(Code.INVALID_VALUE if is_current else Code.MERGED_DUPLICATE, message)

    def _present_facts(self, book: FactBook, name: PlannedName) -> set[tuple[str, object]]:
        states = (state for state in book.spans(name) if state.end > self.sim.today)
        return {(key, fact.value) for state in states for key, facts in state.facts.items() for fact in facts}

    def _uses_today(self, concept: PlannedConcept, name: PlannedName) -> bool:
        if concept.name is name:
            return timeline.expiry_day(concept) > self.sim.today
        return any(span.end > self.sim.today for span in timeline.spans(concept, name))

    def _advise(self, old: PlannedName, new: PlannedName, bearers: list[PlannedConcept]) -> None:
        if DamerauLevenshtein.distance(old.parsed.key, new.parsed.key) > _LETTERS_IN_A_SLIP:
            message = f"{old} and {new} differ by more than a slip. Two names for one taxon are synonyms, not duplicates."
            self._report(Code.LARGE_CORRECTION, message)
        elif old.parsed.key == new.parsed.key and not old.parsed.could_be(new.parsed):
            message = f"{old} and {new} have different authorships. Make sure that they are not homonyms."
            self._report(Code.LARGE_CORRECTION, message)
        if old.parsed.key != new.parsed.key:
            children = (child for concept in bearers for child in self.workspace.ever_children(concept))
            start = f"{old.parsed.key} "
            if lower := sorted({str(child) for child in children if child.parsed.key.startswith(start)}):
                message = f"These names still spell {old.parsed.canonical}, and must be corrected or merged too: {listed(lower)}."
                self._report(Code.PARENT_MISMATCH, message)

    def _merge_uses(self, old: PlannedName, new: PlannedName, concepts: list[PlannedConcept]) -> None:
        for concept in concepts:
            is_affected = concept.name is old or old in concept.relations
            if concept.name is old:
                self.workspace.rename(concept, new)
            if old in concept.relations:
                self._merge_listings(concept, old, new)
            if is_affected and concept.name is new and _days_listed(concept, [new]):
                message = f"In {self._place_of(concept)}, {new} will be its own synonym. Remove that listing afterwards."
                self._report(Code.MERGED_DUPLICATE, message)

    def _merge_listings(self, concept: PlannedConcept, old: PlannedName, new: PlannedName) -> None:
        """Make a concept's listings of the two names one. It must then list the name whenever it listed either."""
        wanted = _days_listed(concept, [old, new])
        kinds = self._present_kinds(concept, old) | self._present_kinds(concept, new)
        known = {breach.operations for breach in invariants.breaches(concept)}
        operations = [*concept.relations.pop(old), *concept.relations.get(new, ())]
        for operation in operations:
            operation.before = tuple(new if party is old else party for party in operation.before)
            operation.after = tuple(new if party is old else party for party in operation.after)
        concept.relations[new] = tuple(sorted(operations, key=lambda operation: operation.moment))
        is_broken = any(breach.operations not in known for breach in invariants.breaches(concept))
        if is_broken or _days_listed(concept, [new]) != wanted:
            endings = (found.event for found in operations if found.before or found.event.end_day)
            message = (
                f"In {self._place_of(concept)}, {concept} lists both names, and ending one listing would end the "
                f"other too. Retract that first: {listed(list(dict.fromkeys(map(str, endings))))}."
            )
            self._report(Code.WRONG_OLD_VALUE, message)
        elif lost := kinds - self._present_kinds(concept, new) - {properties.SYNONYM}:
            message = (
                f"In {self._place_of(concept)}, {concept} lists both names, and the later listing holds, so {new} "
                f"will no longer be listed as “{listed(sorted(lost))}”. If that kind is right, list it so afterwards."
            )
            self._report(Code.MERGED_DUPLICATE, message)

    def _present_kinds(self, concept: PlannedConcept, name: PlannedName) -> set[str]:
        spans = timeline.spans(concept, name)
        return {span.operation.relation for span in spans if span.end > self.sim.today}


def _days_listed(concept: PlannedConcept, names: Iterable[PlannedName]) -> list[date]:
    """Return the days on which a concept begins, and ceases, to list any of these names."""
    changes: dict[date, int] = defaultdict(int)
    for span in (span for name in names for span in timeline.spans(concept, name)):
        changes[span.start] += 1
        changes[span.end] -= 1
    turns, count = [], 0
    for day, change in sorted(changes.items()):
        turns += [day] if bool(count) != bool(count + change) else []
        count += change
    return turns
