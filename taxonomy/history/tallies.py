"""Counts the species below each concept on every day. A concept's tally follows from its children's."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from ledger.database.batches import batches
from ledger.database.bulk import insert_rows
from taxonomy.models import Placement, SpeciesTally
from taxonomy.vocabulary.ranks import SPECIES

Changes = list[list[int]]  # Pairs of a day's ordinal and the change in the count on that day.


def count_on(changes: Changes, day: date) -> int:
    """Return the number of species that a tally gives for one day."""
    ordinal = day.toordinal()
    return sum(change for when, change in changes if when <= ordinal)


def parents_of(concept_ids: Iterable[int | None]) -> set[int]:
    """Return the keys of every parent that these concepts have had, on any date."""
    parents = Placement.objects.values_list("parent", flat=True)
    return {pk for batch in batches(concept_ids) for pk in parents.filter(concept__in=batch)}


def _worked_out(concept_ids: list[int]) -> dict[int, Changes]:
    """Work out the concepts' tallies from their children's stored ones. Empty tallies are left out."""
    totals: dict[int, Counter[int]] = defaultdict(Counter)
    placements = Placement.objects.filter(parent__in=concept_ids)
    for parent, start, end, rank, below in placements.values_list(
        "parent", "start", "end", "concept__name__rank", "concept__tally__changes"
    ):
        first, last, total = start.toordinal(), (end or date.max).toordinal(), totals[parent]
        for when, change in ([first, int(rank == SPECIES)], *(below or ())):
            if when < last:
                total[max(when, first)] += change
                total[last] -= change if end else 0
    return {
        pk: changes
        for pk, total in totals.items()
        if (changes := [[when, change] for when, change in sorted(total.items()) if change])
    }


def stale_tallies(concept_ids: list[int]) -> dict[int, Changes]:
    """Return the right tally for each of these concepts whose stored one is wrong."""
    right = _worked_out(concept_ids)
    stored = dict(SpeciesTally.objects.filter(concept__in=concept_ids).values_list("concept", "changes"))
    return {pk: right.get(pk, []) for pk in concept_ids if right.get(pk) != stored.get(pk)}


def refresh_tallies(concept_ids: set[int]) -> None:
    """Rewrite the stale tallies of these concepts, then those of their ancestors for as long as any changes."""
    while concept_ids:
        changed: list[int] = []
        for batch in batches(sorted(concept_ids, reverse=True)):
            if stale := stale_tallies(batch):
                SpeciesTally.objects.filter(concept__in=stale).delete()
                insert_rows(
                    SpeciesTally,
                    ("concept_id", "changes"),
                    ((pk, json.dumps(changes)) for pk, changes in stale.items() if changes),
                )
                changed += stale
        concept_ids = parents_of(changed)
