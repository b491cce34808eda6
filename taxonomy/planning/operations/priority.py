"""Warns of a synonym that is older than its accepted name, unless something on record says why that is right.

The reasons may be facts, which are planned after the operations, so the synonyms are judged once the plan is whole.
"""

import re
from collections import defaultdict
from dataclasses import replace
from functools import reduce
from operator import or_

from ledger.database.batches import batches
from taxonomy.history.fact_changes import Facts, FactSubject
from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
from taxonomy.models import Operation
from taxonomy.names.advice import has_priority_over, year_of
from taxonomy.names.gender import gender_forms
from taxonomy.names.parsing import LATIN, ParsedName, parse_name
from taxonomy.names.standing import DISQUALIFYING_RELATIONS, Standing, standing_in
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code

# An accepted name with one of these relations to a name takes its place.
_DISPLACING = ("replaces", "conserved against", "corrects")
# The kinds of fact, own fields included, whose text may give a name's standing.
_TELLING_KIND = re.compile(
    r"^(?!.*(conservation|iucn|threat|distribution|type)).*(status|remark|note|comment|nomencl)"
)
_AUTHORS_AND_YEAR = re.compile(r"\(?[A-Z][^\d(\[,;]*(?:, [A-Z&][^\d(\[,;]*)*, \d{4}\)?")

Listing = tuple[PlannedConcept, PlannedName, PlannedOperation]


def note_if_older(
    sim: Simulation, concept: PlannedConcept, name: PlannedName, listing: PlannedOperation
) -> None:
    if has_priority_over(name.parsed, concept.parsed, sim.event.day.year):
        sim.older_synonyms.append((concept, name, listing))


def report_older_synonyms(sim: Simulation) -> None:
    """Report each older name once, in however many combinations and spellings it is listed."""
    if not sim.older_synonyms:
        return
    record = _Record(sim)
    by_concept: dict[PlannedConcept, dict[tuple[str, int | None], list[Listing]]] = defaultdict(dict)
    for listing in sim.older_synonyms:
        by_concept[listing[0]].setdefault(_original_of(listing[1].parsed), []).append(listing)
    for concept, originals in by_concept.items():
        standing = record.of_accepted(concept)
        # A replacement name accounts for one older name, and the record does not say which.
        if Standing.PROTECTED in standing or (Standing.REPLACEMENT in standing and len(originals) == 1):
            continue
        for listings in originals.values():
            if any(map(record.explains, listings)):
                continue
            _, name, operation = min(listings, key=_original_first) if len(listings) > 1 else listings[0]
            message = f"The synonym {name} is older than the accepted {concept}."
            sim.warn(Code.PRIORITY, message, operation.row, "after", concept, name.parsed, concept.parsed)


def _beside(name: ParsedName) -> str:
    """Return what was written with a name, such as its authorship. An epithet like invalida is no status."""
    if name.verbatim == name.label and _AUTHORS_AND_YEAR.fullmatch(name.authorship):
        return ""
    words = name.canonical.split() if name.kind == LATIN else ()
    return " ".join([*(word for word in name.verbatim.split() if word not in words), ";", name.authorship])


def _standing_in_all(texts: list[str]) -> Standing:
    return reduce(or_, map(standing_in, filter(None, texts)), Standing.ORDINARY)


def _last_word(name: ParsedName) -> str:
    return gender_forms(name.key.rpartition(" ")[2])[0]


def _original_of(name: ParsedName) -> tuple[str, int | None]:
    return _last_word(name), year_of(name)


def _original_first(listing: Listing) -> tuple[bool, tuple[str, str, str]]:
    name = listing[1].parsed
    return name.authorship.startswith("("), name.identity


class _Record:
    """This holds what the draft and the approved history say of the older synonyms and their accepted names."""

    def __init__(self, sim: Simulation) -> None:
        self.sim = sim
        # A reason counts even if the draft states it at a later date than the synonymy.
        self._last_event = replace(sim.events[-1], day=sim.today)
        names = {name for concept, synonym, _ in sim.older_synonyms for name in (concept.name, synonym)}
        sim.workspace.load_names(name.parsed.key for name in names)
        self._operations = {name: self._operations_on(name) for name in names}
        approved = {
            operation.pk for found in self._operations.values() for operation in found if operation.pk
        }
        self._notes = {
            pk: note
            for batch in batches(approved)
            for pk, note in Operation.objects.filter(pk__in=batch).exclude(note="").values_list("pk", "note")
        }
        self._facts_by_subject: dict[FactSubject, Facts] = {}
        if sim.facts:
            sim.facts.load([*names, *(concept for concept, _, _ in sim.older_synonyms)])

    def _operations_on(self, name: PlannedName) -> list[PlannedOperation]:
        """Return the operations that brought the name in, or listed it as a synonym."""
        workspace, key = self.sim.workspace, name.parsed.key
        entries = [
            entry for bearer in workspace.named(key) if bearer.name is name for entry in bearer.entries
        ]
        listings = [
            operation
            for lister, listed in workspace.listers(key)
            if listed is name
            for operation in lister.relations.get(name, ())
            if operation.after
        ]
        # The note of a merger is about all who take part in it.
        return [entry for entry in entries if not entry.before] + listings

    def explains(self, listing: Listing) -> bool:
        """Tell whether the record says why this older name is not the accepted one."""
        concept, name, operation = listing
        return (
            Standing.SET_ASIDE in self._standing(name)
            # The note of the merger or renaming that sinks the name may give the reason for either name.
            or any(standing_in(ending.written.note) for ending in operation.detail_of if ending.written)
            or self._is_displaced(name, concept)
            or self._has_earlier_homonym(name.parsed)
        )

    def of_accepted(self, concept: PlannedConcept) -> Standing:
        return self._standing(concept.name) | _standing_in_all(self._stated(concept))

    def _standing(self, name: PlannedName) -> Standing:
        if any(relation in DISQUALIFYING_RELATIONS for relation, _ in self._related(name)):
            return Standing.SET_ASIDE
        notes = (
            earlier.written.note if earlier.written else self._notes.get(earlier.pk or 0, "")
            for earlier in self._operations[name]
        )
        return _standing_in_all([_beside(name.parsed), *notes, *self._stated(name)])

    def _stated(self, subject: FactSubject) -> list[str]:
        return [
            fact.value.text
            for key, facts in self._facts(subject).items()
            if _TELLING_KIND.search(key)
            for fact in facts
            # Anywhere else, a bare “invalid” is a zoologist's word for any synonym.
            if key == "nomenclatural status" or fact.value.text.lower() != "invalid"
        ]

    def _related(self, name: PlannedName) -> list[tuple[str, str]]:
        return [
            (fact.value.detail("relation"), fact.value.text)
            for fact in self._facts(name).get("related name", ())
        ]

    def _facts(self, subject: FactSubject) -> Facts:
        if subject not in self._facts_by_subject:
            book = self.sim.facts
            self._facts_by_subject[subject] = book.after(subject, self._last_event) if book else {}
        return self._facts_by_subject[subject]

    def _is_displaced(self, name: PlannedName, concept: PlannedConcept) -> bool:
        return any(
            relation in _DISPLACING and _last_word(parse_name(text)) == _last_word(name.parsed)
            for relation, text in self._related(concept.name)
        )

    def _has_earlier_homonym(self, name: ParsedName) -> bool:
        """Tell whether the classification knows an older name of the same spelling, which preoccupies this one."""
        if name.canonical[:1].islower():
            return False  # Two bare epithets that are alike may well be names in different genera.
        workspace, year = self.sim.workspace, year_of(name) or 0
        namesakes = [bearer.parsed for bearer in workspace.named(name.key)]
        namesakes += [listed.parsed for _, listed in workspace.listers(name.key)]
        return any((year_of(other) or year) < year for other in namesakes)
