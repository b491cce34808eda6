"""Finds the unplaced names that an event places, by bringing them in as taxa or listing them as synonyms."""

from collections.abc import Iterator
from typing import NamedTuple

from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
from taxonomy.models import UnplacedName
from taxonomy.names.parsing import ParsedName
from taxonomy.planning.simulation import Simulation
from taxonomy.queries.unplaced import by_key, ever_unplaced, standing_endings
from taxonomy.vocabulary.operation_types import ADD_SYNONYM


class PlacedName(NamedTuple):
    """A placed name is a record that leaves the list, with the taxon that now bears or lists its name."""

    record: UnplacedName
    operation: PlannedOperation
    concept: PlannedConcept
    synonym: PlannedName | None


def placed_by_event(sim: Simulation) -> list[PlacedName]:
    """Return what the present event's operations place."""
    if sim.has_unplaced_names is None:
        sim.has_unplaced_names = bool(sim.classification.pk) and ever_unplaced(sim.classification.pk).exists()
    if not sim.has_unplaced_names:
        return []
    arrivals = [arrival for operation in sim.event.operations for arrival in _arrivals(operation)]
    # An author may date a placement before the checklist. An older checklist places nothing that a newer one lists.
    ended = standing_endings().filter(event__day__lte=sim.event.day).values("name")
    restated = standing_endings().filter(kind="restated").values("name")
    waiting = ever_unplaced(sim.classification.pk).exclude(pk__in=ended).order_by("pk")
    waiting = (
        waiting.filter(event__day__lte=sim.event.day)
        if sim.event.repeats_a_source
        else waiting.exclude(pk__in=restated)
    )
    records = by_key(waiting, ((synonym or concept.name).parsed.key for _, concept, synonym in arrivals))
    placed: dict[UnplacedName, PlacedName] = {}
    for operation, concept, synonym in arrivals:
        name = (synonym or concept.name).parsed
        for record in _meant_by(name, records.get(name.key, [])):
            placed.setdefault(record, PlacedName(record, operation, concept, synonym))
    return list(placed.values())


def _arrivals(
    operation: PlannedOperation,
) -> Iterator[tuple[PlannedOperation, PlannedConcept, PlannedName | None]]:
    """Yield the names that a written operation brings into the tree. One that only goes on was there before."""
    if not operation.written:
        return
    former = {concept.name for concept in operation.expiring}
    yield from ((operation, concept, None) for concept in operation.entering if concept.name not in former)
    if operation.type is ADD_SYNONYM and operation.taxon:
        yield from (
            (operation, operation.taxon, name) for name in operation.after if isinstance(name, PlannedName)
        )


def _meant_by(name: ParsedName, records: list[UnplacedName]) -> list[UnplacedName]:
    """Return the records with this very authorship, or else the only one that the name could be."""
    exact = [record for record in records if record.parsed.authorship_key == name.authorship_key]
    possible = [record for record in records if name.could_be(record.parsed)]
    return exact or (possible if len(possible) == 1 else [])
