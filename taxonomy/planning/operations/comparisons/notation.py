"""Reads how a comparison's rows name concepts: by exact spelling, with a qualifier in braces among namesakes."""

from collections.abc import Iterable, Sequence

from ledger.text import without_accents
from taxonomy.draft import DraftOperation, handle_of
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.names import qualifiers
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.names.qualifiers import plain
from taxonomy.planning import lookup
from taxonomy.planning.notation import Notation
from taxonomy.planning.simulation import Simulation


def keys_of(canonical: str) -> list[str]:
    """Return the keys that a name may be filed under. One that failed to parse with its authorship has another."""
    return list(dict.fromkeys([parse_name(canonical).key, without_accents(canonical).casefold()]))


class ExactNotation(Notation):
    def __init__(self, sim: Simulation) -> None:
        super().__init__(takes_names_as_written=True)
        self.sim = sim
        # The former name of each concept that this event has corrected, and those concepts by the former name's key.
        self._former_names: dict[PlannedConcept, ParsedName] = {}
        self._respelled: dict[str, list[PlannedConcept]] = {}

    def keep_spelling(self, concept: PlannedConcept) -> None:
        """Note the name of a concept that is about to be corrected, since qualifiers use the old version's names."""
        self._former_names.setdefault(concept, concept.parsed)
        self._respelled.setdefault(concept.parsed.key, []).append(concept)

    def concepts_meant(self, text: str) -> list[PlannedConcept] | None:
        if text.startswith("/"):
            return None
        name, qualifier = qualifiers.unqualified(text)
        if qualifier:
            return self._qualified(name, qualifier)
        bearers = (concept for key in keys_of(name) for concept in self.sim.workspace.named(key))
        spelled = [concept for concept in bearers if concept.parsed.canonical == name]
        return spelled if any(map(self.sim.is_alive, spelled)) else None

    def concepts_picked(self, text: str, among: Sequence[PlannedConcept]) -> list[PlannedConcept] | None:
        name, qualifier = qualifiers.unqualified(text)
        spelled = [concept for concept in among if plain(concept.parsed.canonical) == plain(name)]
        if not qualifier:
            return spelled or None
        if spelled and not spelled[0].entries:  # A row's results have no placement yet to tell them apart.
            return [
                concept
                for concept in spelled
                if plain(qualifier) == plain(f"{concept.rank} {concept.parsed.authorship}")
            ]
        return [concept for concept in lookup.ever_meant(self.sim, text) if concept in among]

    def name_and_authorship(self, row: DraftOperation, text: str) -> tuple[str, str]:
        name, authorship = qualifiers.unqualified(text) if len(row.after) > 1 else (text, "")
        return name, authorship or row.authorship

    def identity_of(self, concept: PlannedConcept) -> object:
        """Return the concept itself, so that two results may share a name, as a version may hold it twice."""
        return concept

    def _former_name(self, concept: PlannedConcept) -> ParsedName:
        return self._former_names.get(concept, concept.parsed)

    def _qualified(self, name: str, qualifier: str) -> list[PlannedConcept]:
        bearers = (
            concept
            for key in keys_of(name)
            for concept in (*self.sim.workspace.named(key), *self._respelled.get(key, ()))
        )
        return [
            concept
            for concept in dict.fromkeys(bearers)
            if plain(self._former_name(concept).canonical) == plain(name)
            and plain(qualifier) in map(plain, self._qualifiers_of(concept))
        ]

    def _qualifiers_of(self, concept: PlannedConcept) -> Iterable[str]:
        entry = concept.entries[0]
        if entry.event is self.sim.event:
            row_id = handle_of(entry.written) if entry.written else ""
            return qualifiers.by_row(concept.parsed, row_id, entry.after.index(concept))
        start = self.sim.now._replace(position=0)
        name, *above = map(self._former_name, timeline.lineage_at(concept, start))
        return qualifiers.by_placement(name, above)
