"""Moves children to their parent's successor, with a new combination where their genus or species changes.

This runs when an event's own rows have been planned, and looks at what they left: a child that a row has
already moved or replaced is no longer there to follow.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from taxonomy.history import timeline
from taxonomy.history.congeners import congeners_at
from taxonomy.history.planned_records import PARENT, PlannedConcept, PlannedOperation, concepts_among
from taxonomy.names.combination import (
    Prefix,
    mentioned_prefix,
    prefix_due,
    prefix_of,
    recombined,
    with_other_mention,
)
from taxonomy.names.gender import Agreement, agreement, may_change_ending
from taxonomy.names.parsing import ParsedName
from taxonomy.names.special_forms import CULTIVAR
from taxonomy.planning.operations import naming
from taxonomy.planning.operations.heirs import living_heir, prefix_under
from taxonomy.planning.operations.inheritance import pass_on
from taxonomy.planning.operations.relations import can_hold
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.operation_types import MOVE, REPLACE


@dataclass(slots=True)
class Arrival:
    """An arrival is a concept that comes to stand in `parent`, or whose parent has itself changed genus."""

    concept: PlannedConcept
    parent: PlannedConcept
    former_prefix: Prefix
    cause: PlannedOperation
    row: int | None


def follow_rows(sim: Simulation) -> None:
    """Draft the consequences of the endings and the written moves in the present event."""
    operations = list(sim.event.operations)
    _link_rows_to_causes(operations)
    moves = [
        operation
        for operation in operations
        if operation.type is MOVE and operation.written and not sim.event.is_listing
    ]
    follow(
        sim,
        [operation for operation in operations if operation.expiring],
        [arrival for move in moves for arrival in _moved(sim, move)],
    )


class NewName(NamedTuple):
    """This holds the possible spellings of a new combination, the suggested one first, and any doubt about its ending."""

    spellings: list[ParsedName]
    doubt: str = ""


def _new_names(sim: Simulation, arrivals: list[Arrival]) -> list[NewName | None]:
    """Return the combination that each concept needs in its new parent, if it needs one."""
    dues = [_prefix_needed(sim, arrival) for arrival in arrivals]
    # A species that a row has moved stands in its new genus already, so its old one is looked for before the event.
    start = sim.now._replace(position=0)
    genera = {
        index: ((timeline.parent_at(arrival.concept, start), name.genus), (arrival.parent, due.genus))
        for index, (arrival, due) in enumerate(zip(arrivals, dues, strict=True))
        if due and due.genus != (name := arrival.concept.parsed).genus and may_change_ending(name)
    }
    olds = congeners_at(sim.workspace, (old for old, _ in genera.values()), start, since=sim.now)
    news = congeners_at(sim.workspace, (new for _, new in genera.values()), sim.now, since=start)
    names: list[NewName | None] = []
    for index, (arrival, due) in enumerate(zip(arrivals, dues, strict=True)):
        name = arrival.concept.parsed
        agreed = Agreement(name.epithet)
        if index in genera:
            agreed = agreement(name, olds[genera[index][0]], news[genera[index][1]])
        same_species = arrival.cause.type.congruent and not any(
            result.parsed.infraspecific for result in arrival.cause.entering
        )
        spellings = recombined(name, due, same_species=same_species, epithet=agreed.epithet) if due else []
        names.append(NewName(spellings, agreed.doubt) if spellings else _new_mention(sim, arrival))
    return names


def _new_mention(sim: Simulation, arrival: Arrival) -> NewName | None:
    """Return the new name of a cultivar, a group or a phrase name, if it leaves the genus or species that it mentions."""
    name = arrival.concept.parsed
    mentioned = mentioned_prefix(name)
    if not mentioned.genus or mentioned.genus != arrival.former_prefix.genus:
        return None
    prefix = prefix_under(sim, arrival.parent)
    if prefix == arrival.former_prefix or (renamed := with_other_mention(name, prefix)).key == name.key:
        return None
    sim.workspace.load_names([renamed.key])
    if any(sim.is_alive(namesake) for namesake in sim.workspace.named(renamed.key)):
        return None  # The “sp. A” of one genus is not that of another, so it keeps the name that tells them apart.
    # Its own words are not known to be adjectives, so they keep their endings.
    has_epithets = name.kind != CULTIVAR and prefix.genus != mentioned.genus
    return NewName([renamed], "Only the genus and species that it lies in were changed." * has_epithets)


def _prefix_needed(sim: Simulation, arrival: Arrival) -> Prefix | None:
    name, prefix = arrival.concept.parsed, prefix_under(sim, arrival.parent)
    due = prefix_due(name, prefix)
    # A name that its author left at odds with its genus is not touched while that genus stays the same.
    return None if due == prefix_of(name) or prefix == arrival.former_prefix else due


def follow(
    sim: Simulation,
    endings: list[PlannedOperation],
    arrivals: list[Arrival],
    *,
    new_names: Callable[[Simulation, list[Arrival]], Sequence[NewName | None]] = _new_names,
    leaves_its_name: Callable[[PlannedConcept], bool] = lambda ended: True,
) -> None:
    """Draft what follows from these endings and arrivals.

    `new_names` gives the children's new combinations, and `leaves_its_name` says whether the name of an ended concept
    becomes a synonym.
    """
    # A generation at a time, so that the queries do not grow with the number of children.
    while endings or arrivals:
        sim.workspace.load_children([concept for operation in endings for concept in operation.expiring])
        for operation in endings:
            for ended in operation.expiring:
                arrivals += _orphans(sim, ended, operation)
                if not operation.is_approved:
                    pass_on(sim, ended, operation, leaves_its_name)
        names = new_names(sim, arrivals)
        sim.workspace.load_names(name.key for new in names if new for name in new.spellings)
        endings, deeper = [], []
        for arrival, new_name in zip(arrivals, names, strict=True):
            parent = living_heir(sim, arrival.parent)
            if parent is None or not sim.is_alive(arrival.concept):
                continue
            if parent is not arrival.parent:  # The parent itself was recombined in this generation.
                deeper.append(replace(arrival, parent=parent))
            elif new_name:
                endings.append(_recombine(sim, arrival, new_name))
            else:
                deeper += _settle(sim, arrival)
        arrivals = deeper


def _link_rows_to_causes(operations: list[PlannedOperation]) -> None:
    """Make a row that stands in for a consequence an effect of its parent's ending, unless it names a cause."""
    for operation in operations:
        if operation.written and not operation.written.caused_by and not operation.written.detail_of:
            for concept in operation.expiring or concepts_among(
                operation.parties("taxon") if operation.type is MOVE else ()
            ):
                parent = timeline.parent_at(concept, operation.moment)
                ending = parent.exits[0] if parent and parent.exits else None
                if (
                    ending
                    and ending.event is operation.event
                    and ending not in (operation, *operation.causes)
                ):
                    operation.causes += (ending,)


def _moved(sim: Simulation, move: PlannedOperation) -> list[Arrival]:
    concept, parent = move.taxon, concepts_among(move.after)[0]
    if concept is None or timeline.operation_in_force(concept, PARENT, sim.now) is not move:
        return []
    former = next(iter(concepts_among(move.before)), None) or timeline.parent_at(concept, move.moment)
    if former is None and concept.entries[0].event is move.event:
        return []  # This is its first parent, given along with its name.
    return [Arrival(concept, parent, prefix_under(sim, former), move, move.row)]


def _orphans(sim: Simulation, ended: PlannedConcept, ending: PlannedOperation) -> list[Arrival]:
    """Return where each child of an ended concept goes, and report those that have nowhere to go."""
    children = sim.living_children(ended)
    heir = living_heir(sim, ended)
    arrivals, stranded = [], []
    for child in children:
        row = ending.row or _row_that_placed(sim, child)
        if parent := heir or _result_named_by(sim, child, ending):
            # A species sunk to a subspecies cannot hold its subspecies, so they go to the new species.
            parent = next(
                (holder for holder in timeline.lineage_at(parent, sim.now) if can_hold(holder, child)), parent
            )
            arrivals.append(Arrival(child, parent, prefix_under(sim, ended), ending, row))
        else:
            stranded.append(child)
    if stranded and not ending.is_approved:
        advice = "Name the major taxon, or move each" if len(ending.after) > 1 else "Move or end each"
        message = f"{ended} ends but still holds {listed(list(map(str, stranded)))}. {advice}, first or in the same event."
        sim.report(Code.ORPHANED_CHILD, message, ending.row, "major" if len(ending.after) > 1 else "before")
        sim.explained_orphans.update(stranded)
    return arrivals


def _row_that_placed(sim: Simulation, child: PlannedConcept) -> int | None:
    placing = timeline.operation_in_force(child, PARENT, sim.now)
    return placing.row if placing else None


def _result_named_by(
    sim: Simulation, child: PlannedConcept, ending: PlannedOperation
) -> PlannedConcept | None:
    results = [result for result in concepts_among(ending.after) if sim.is_alive(result)]
    named = [
        result
        for result in results
        if child.parsed.genus and prefix_under(sim, result) == prefix_of(child.parsed)
    ]
    return named[0] if len(named) == 1 else None


def _settle(sim: Simulation, arrival: Arrival) -> list[Arrival]:
    """Move a concept that keeps its name, and return the arrivals of any children whose names may change.

    A subgenus in a new genus keeps its name, for example, but its species do not.
    """
    concept, former = arrival.concept, sim.parent_of(arrival.concept)
    cause = arrival.cause
    if former is not arrival.parent:
        cause = sim.add(
            MOVE,
            arrival.row,
            taxon=concept,
            before=(former,) if former else (),
            after=(arrival.parent,),
            causes=(cause,),
        )
    prefix = prefix_under(sim, concept)
    gives_own_prefix = concept.parsed.genus or concept.rank == ranks.GENUS
    if (
        gives_own_prefix
        or prefix == arrival.former_prefix
        or concept in timeline.lineage_at(arrival.parent, sim.now)
    ):
        return []
    return [
        Arrival(child, concept, arrival.former_prefix, cause, arrival.row)
        for child in sim.living_children(concept)
    ]


def _recombine(sim: Simulation, arrival: Arrival, new_name: NewName) -> PlannedOperation:
    """Replace a concept with its new combination in its new parent, and return the replacement."""
    old, row, spellings = arrival.concept, arrival.row, new_name.spellings
    new = _listed_later(sim, row, spellings) or PlannedConcept(
        sim.workspace.planned_name(_on_record(sim, spellings))
    )
    if twin := next(
        (result for result in arrival.cause.entering if result.parsed.could_be(new.parsed)), None
    ):
        message = f"{old} would become {twin} too. Merge it and its parent into {twin} instead."
        sim.report(Code.ALREADY_EXISTS, message, row, "after")
    operation = sim.add(REPLACE, row, before=(old,), after=(new,), causes=(arrival.cause,))
    sim.add(MOVE, row, taxon=new, after=(arrival.parent,), detail_of=(operation,))
    if new.name.pk is None and (new_name.doubt or new.parsed.epithet != old.parsed.epithet):
        message = f"{old.parsed.canonical} becomes {new.parsed.canonical}. Check the ending. {new_name.doubt}"
        sim.report(Code.SUGGESTED_ENDING, message.strip(), row)
    return operation


def _listed_later(sim: Simulation, row: int | None, spellings: list[ParsedName]) -> PlannedConcept | None:
    for name in spellings:
        if len(adoptable := naming.adoptable(sim, row, naming.namesakes(sim, name))) == 1:
            return adoptable[0]
    return None


def _on_record(sim: Simulation, spellings: list[ParsedName]) -> ParsedName:
    """Choose a spelling. One that was published before, with its own ending and brackets, beats a suggested one."""
    for name in spellings:
        known = [concept.name for concept in sim.workspace.named(name.key) if not sim.is_alive(concept)]
        known += [synonym for _, synonym in sim.workspace.listers(name.key)]
        for candidate in known:
            if name.could_be(candidate.parsed) and bool(candidate.parsed.authorship) == bool(name.authorship):
                return candidate.parsed
    return spellings[0]
