"""Drafts the facts that a new combination takes from the earlier name of its epithet."""

from collections.abc import Iterator
from typing import NamedTuple

from taxonomy.history.fact_changes import FactChange, values_of
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedName, PlannedOperation
from taxonomy.names.combination import same_epithet
from taxonomy.names.credit import may_be_one_credit
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning.facts.rows import FactRowPlanner
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.built_in_facts import ORIGINAL_COMBINATION, PUBLISHED_IN
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue


class Combination(NamedTuple):
    entry: PlannedOperation
    earlier: PlannedName
    result: PlannedConcept


def new_combinations(sim: Simulation) -> list[Combination]:
    """Return each planned result whose name has the epithet and the author of just one of its predecessors."""
    found = []
    for event in (event for event in sim.events if event.carries_facts and not event.is_complete):
        for entry in (operation for operation in event.operations if operation.before):
            for result in entry.entering:
                earlier = {ended.name for ended in entry.expiring if _has_same_type(ended.name, result.name)}
                if len(earlier) == 1 and result.name not in earlier:
                    found.append(Combination(entry, earlier.pop(), result))
    return found


def _has_same_type(first: PlannedName, second: PlannedName) -> bool:
    return same_epithet(first.parsed, second.parsed) and may_be_one_credit(
        first.parsed.authorship, second.parsed.authorship
    )


def draft_facts_of(
    combinations: list[Combination], planner: FactRowPlanner, restated: dict[PlannedEvent, tuple[str, ...]]
) -> None:
    """State those facts for each combination that it lacks, and that its event does not give in full."""
    names = [name for _, earlier, result in combinations for name in (earlier, result.name)]
    planner.book.load(names)
    planner.publications.load(names)
    for entry, earlier, result in combinations:
        event, name = entry.event, result.name
        own_set = planner.sets.get((event, name))
        settled = {*restated.get(event, ()), *event.subjects, *(own_set.changes if own_set else ())}
        for kind, values in _due(planner, earlier, name, event, settled):
            if kind.key in settled or planner.publications.held(name, kind, event):
                continue
            if not (kind is ORIGINAL_COMBINATION and planner.publications.give_basionym(entry, values[0])):
                planner.draft(entry.row or 0, event, result, kind, FactChange(values, removes_all=True))


def _due(
    planner: FactRowPlanner,
    earlier: PlannedName,
    name: PlannedName,
    event: PlannedEvent,
    settled: set[str],
) -> Iterator[tuple[FactKind, tuple[FactValue, ...]]]:
    # In botany a new combination is published in its own right. In zoology it is the same name in another genus.
    is_same_name = "botanical" not in (earlier.parsed.code, name.parsed.code)
    held = {
        kind: values if kind.is_many else values[-1:]
        for kind in planner.book.kinds
        if kind.holds_for_combinations or kind.tells_of_publication or kind is ORIGINAL_COMBINATION
        if kind.key not in settled and (values := values_of(planner.publications.held(earlier, kind, event)))
    }
    original = held.pop(ORIGINAL_COMBINATION, ())
    # Only an author without brackets shows that the earlier name is the original one.
    if held and not original and earlier.parsed.authorship[:1] not in ("", "("):
        original = (FactValue(str(earlier)),)
        # The citation stays with the original name, through which a page and a sheet find it.
        held.pop(PUBLISHED_IN, None)
    if original and parse_name(original[0].text[:MAX_NAME_LENGTH]).key != name.parsed.key:
        yield ORIGINAL_COMBINATION, original
    yield from (
        (kind, values) for kind, values in held.items() if is_same_name or not kind.tells_of_publication
    )
