"""Finds the links that operations make between concepts and names."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.db.models.functions import Coalesce

from ledger.database.batches import batches
from taxonomy.models import Participant
from taxonomy.vocabulary.entailments import SERIAL_LINK, entailed
from taxonomy.vocabulary.operation_types import Effect, OperationType, Registry


@dataclass(frozen=True, slots=True)
class End:
    """An end is the concept or name that a link leads from or to."""

    # None for a name that is linked by itself.
    concept_id: int | None
    name_id: int | None
    path: str
    spelling: tuple[str, str]
    is_major: bool


@dataclass(frozen=True, slots=True)
class Link:
    """A link leads from a participant before an operation to a participant after it."""

    type: OperationType
    source: End
    target: End
    start: date
    end: date | None

    @property
    def properties(self) -> tuple[str, ...]:
        major = self.type.major_link if self.source.is_major or self.target.is_major else ""
        renaming = self.type.renaming_link if self.source.spelling != self.target.spelling else ""
        return tuple(filter(None, (self.type.link, major, renaming)))

    @property
    def is_serial(self) -> bool:
        return SERIAL_LINK in entailed(self.type.link)[0]

    def holds_on(self, day: date | None) -> bool:
        return self.end is None if day is None else self.start <= day and (self.end is None or day < self.end)


def links_of(
    registry: Registry,
    *,
    concepts: Collection[int] = (),
    names: Collection[int] = (),
    operations: Collection[int] = (),
) -> Iterator[Link]:
    """Yield all links of the given operations, and of every operation in which a given concept or name takes part."""
    effects = [Effect.ENTERS, Effect.EXPIRES, Effect.LINKED]
    wanted = Q(concept__in=concepts, effect__in=effects) | Q(name__in=names, effect=Effect.LINKED)
    wanted |= Q(operation__in=operations)
    participants = Participant.objects.filter(wanted, operation__type__in=registry.linking_words())
    rows = Participant.objects.filter(operation__in=participants.values("operation")).order_by("pk")
    sides: dict[tuple, dict[str, list[End]]] = defaultdict(lambda: {"before": [], "after": []})
    for *operation, role, concept_id, name_id, is_major, path, key, authorship in rows.values_list(
        *("operation", "operation__type", "operation__event__day", "operation__event__end_day"),
        *("role", "concept", "name", "is_major", Coalesce("concept__path", "name__path")),
        *("concept__name__key", "concept__name__authorship_key"),
    ):
        sides[tuple(operation)][role].append(End(concept_id, name_id, path, (key, authorship), is_major))
    for (_, word, start, end), side in sides.items():
        for source in side["before"]:
            yield from (Link(registry[word], source, target, start, end) for target in side["after"])


def serial_reach(registry: Registry, concept_ids: Collection[int], *, forward: bool) -> dict[int, set[End]]:
    """Map each concept to all that it became, or came from, through replacements, mergers and splits."""
    neighbours: dict[int | None, set[End]] = defaultdict(set)
    asked: set[int] = set()
    frontier = set(concept_ids)
    while frontier:
        asked |= frontier
        far_ids: set[int] = set()
        for link in (link for batch in batches(frontier) for link in links_of(registry, concepts=batch)):
            near, far = (link.source, link.target) if forward else (link.target, link.source)
            if link.is_serial and near.concept_id in frontier and far.concept_id:
                neighbours[near.concept_id].add(far)
                far_ids.add(far.concept_id)
        frontier = far_ids - asked
    reach: dict[int, set[End]] = {}
    for start in concept_ids:
        reached = reach[start] = set()
        pending = list(neighbours.get(start, ()))
        while pending:
            if (end := pending.pop()) not in reached:
                reached.add(end)
                pending += neighbours.get(end.concept_id, ())
    return reach
