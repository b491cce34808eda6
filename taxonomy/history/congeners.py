"""Finds the other species of a genus, approved or planned, whose epithets show its gender."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from taxonomy.history import timeline
from taxonomy.history.planned_records import Moment, PlannedConcept
from taxonomy.history.workspace import Workspace
from taxonomy.names.gender import Congeners
from taxonomy.names.parsing import LATIN
from taxonomy.vocabulary import ranks

# A concept at or below a genus, and the genus' name as a species spells it.
Whereabouts = tuple[PlannedConcept | None, str]


def congeners_at(
    workspace: Workspace,
    places: Iterable[Whereabouts],
    now: Moment,
    *,
    since: Moment | None = None,
    newcomers: Iterable[PlannedConcept] = (),
) -> dict[Whereabouts, Congeners]:
    """Return the congeners for each place, in a few queries. They are the species that live `now`, or did at `since`.

    Where the tree has no genus of that name, they are those of the `newcomers` that begin with it.
    """
    genera = {place: (_genus_around(*place, now), place[1]) for place in set(places)}
    members = _members_of(workspace, {genus for genus, _ in genera.values() if genus})
    unplaced = defaultdict(list)
    for concept in newcomers if any(genus is None for genus, _ in genera.values()) else ():
        unplaced[concept.parsed.genus].append(concept)

    def epithets(concepts: list[PlannedConcept], word: str) -> Iterator[str]:
        for concept in concepts:
            name = concept.parsed
            is_alive = timeline.is_alive(concept, now) or (since and timeline.is_alive(concept, since))
            if is_alive and name.genus == word and name.kind == LATIN and not _is_only_suggested(concept):
                yield name.specific

    found = {
        (genus, word): Congeners(word, epithets(members[genus] if genus else unplaced[word], word))
        for genus, word in set(genera.values())
    }
    return {place: found[genus] for place, genus in genera.items()}


def _genus_around(concept: PlannedConcept | None, word: str, now: Moment) -> PlannedConcept | None:
    genus = next((above for above in timeline.lineage_at(concept, now) if above.rank == ranks.GENUS), None)
    return genus if genus and genus.parsed.uninomial == word else None


def _members_of(
    workspace: Workspace, genera: set[PlannedConcept]
) -> dict[PlannedConcept, list[PlannedConcept]]:
    """Return the species that each genus has ever held, in its subgenera too.

    While a merger is planned, the species of its result are still in the namesake that the result continues.
    """
    members: dict[PlannedConcept, list[PlannedConcept]] = {genus: [] for genus in genera}
    holders = {
        (genus, holder)
        for genus in genera
        for holder in (genus, *(genus.entries[0].expiring if genus.entries else ()))
        if holder.parsed.key == genus.parsed.key
    }
    seen = set(holders)
    while holders:
        workspace.load_children(holder for _, holder in holders)
        lower = set()
        for genus, holder in holders:
            for child in workspace.ever_children(holder):
                if child.parsed.specific:
                    members[genus].append(child)
                else:
                    lower.add((genus, child))
        holders = lower - seen
        seen |= holders
    return members


def _is_only_suggested(concept: PlannedConcept) -> bool:
    """Tell whether the planner drafted the name, and nobody has approved its ending yet."""
    return concept.entries[0].is_drafted and not concept.entries[0].is_approved
