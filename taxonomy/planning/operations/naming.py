"""Works out the concepts that an operation brings in: their rank, their name, and whether they are really new."""

from collections.abc import Container, Sequence

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedName
from taxonomy.names.combination import same_epithet, with_authorship_of
from taxonomy.names.parsing import ParsedName
from taxonomy.planning import lookup
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code


def nth(values: tuple[str, ...], index: int) -> str:
    """Return one new concept's value from a cell that holds either one value for all of them or one for each."""
    return values[index if len(values) > 1 else 0] if values else ""


def written_name(
    sim: Simulation, row: DraftOperation, text: str, index: int, like: Sequence[PlannedConcept | PlannedName]
) -> ParsedName:
    """Return the name as written, with the rank of its row, of its shape, or of the concepts that it is `like`."""
    parsed = row.parse(*sim.notation.name_and_authorship(row, text))
    rank = ranks.normalise_rank(nth(row.rank, index))
    if rank and not ranks.is_known_rank(rank):
        message = f"The rank “{rank}” is not known, so its place in the tree is not checked."
        sim.report(Code.UNKNOWN_RANK, message, row.row, "rank")
    code = row.code or (like[0].parsed.code if like else "") or sim.classification.code or parsed.code
    ranked = [model.parsed for model in like if model.parsed.rank != ranks.UNRANKED]
    if not rank and (rank := default_rank(parsed, ranked, sim.genus_keys)) == ranks.UNRANKED and not like:
        sim.report(Code.ASSUMED, f"No rank is given for {parsed.label}, so it is unranked.", row.row, "rank")
    return parsed.with_rank(rank) if code == parsed.code else parsed._replace(rank=rank, code=code)


def default_rank(parsed: ParsedName, like: list[ParsedName], genus_keys: Container[str]) -> str:
    """Guess the rank of a name whose row gives none, from its shape, its suffix and the names that it is `like`."""
    if namesake := next((name for name in like if name.key == parsed.key), None):
        return parsed.rank if "." in parsed.canonical and parsed.rank else namesake.rank
    if parsed.rank:
        return parsed.rank
    by_suffix = ranks.rank_by_suffix(parsed.uninomial)
    model = next((name for name in like if not (parsed.uninomial and name.genus)), None)
    if model and by_suffix in ("", ranks.rank_by_suffix(model.uninomial)):
        return model.rank
    if parsed.key in genus_keys:
        return ranks.GENUS
    return by_suffix or ranks.UNRANKED


def name_for(sim: Simulation, parsed: ParsedName, predecessors: Sequence[PlannedConcept] = ()) -> PlannedName:
    """Return the record for a name. Without an authorship, it takes that of the one name that it can be, if any."""
    if parsed.authorship or sim.notation.takes_names_as_written:
        return sim.workspace.planned_name(parsed)
    earlier = [concept.name for concept in predecessors]
    known = [concept.name for concept in sim.workspace.named(parsed.key)]
    known += [name for _, name in sim.workspace.listers(parsed.key)]
    for names in (earlier, known):
        fitting = {name for name in names if name.parsed.rank == parsed.rank and parsed.could_be(name.parsed)}
        if len(fitting) == 1:
            return fitting.pop()
    # The same name or epithet at another rank, or in another genus, keeps its author.
    originals = [
        name.parsed for name in earlier if name.parsed.key == parsed.key or same_epithet(name.parsed, parsed)
    ]
    return sim.workspace.planned_name(
        with_authorship_of(originals[0], parsed) if len(originals) == 1 else parsed
    )


def adoptable(sim: Simulation, row: int | None, candidates: Sequence[PlannedConcept]) -> list[PlannedConcept]:
    """Return the earliest candidates that a later checklist merely listed. This event may let them enter sooner."""
    end = sim.event.end_day or timeline.FOREVER
    listed = [
        concept
        for concept in candidates
        if concept.pk
        and not timeline.has_entered(concept, sim.now)
        and timeline.is_merely_listed(concept)
        and timeline.first_day(concept) < end
        and (concept.pk, sim.event.day, row) not in sim.barred_adoptions
    ]
    earliest = min(map(timeline.first_day, listed), default=None)
    return [concept for concept in listed if timeline.first_day(concept) == earliest]


def namesakes(sim: Simulation, parsed: ParsedName) -> list[PlannedConcept]:
    """Return the concepts of any date that may bear this name, whose rank must be settled by now."""
    same_rank = [concept for concept in sim.workspace.named(parsed.key) if parsed.could_be(concept.parsed)]
    return lookup.best_matches(parsed, same_rank)


def result_concept(
    sim: Simulation, row: DraftOperation, index: int, before: Sequence[PlannedConcept]
) -> PlannedConcept | None:
    """Return the concept that the name at `index` in `after` brings in, or None with a finding."""
    text = row.after[index]
    if lookup.is_pointer(sim, text):
        if len(listed := adoptable(sim, row.row, lookup.ever_meant(sim, text))) == 1:
            return listed[0]
        message = (
            f"Give the result's name: “{text}” identifies no taxon that a later checklist merely listed."
        )
        sim.report(Code.INVALID_VALUE, message, row.row, "after")
        return None
    return named_result(sim, row, index, before)


def named_result(
    sim: Simulation, row: DraftOperation, index: int, before: Sequence[PlannedConcept]
) -> PlannedConcept | None:
    """Return the concept that the cell at `index` in `after` brings in, always reading it as a name."""
    text = row.after[index]
    parsed = written_name(sim, row, text, index, before)
    candidates = [concept for concept in namesakes(sim, parsed) if concept not in before]
    if not sim.notation.takes_names_as_written and (
        twin := _living_twin(sim, parsed, nth(row.parent, index), candidates)
    ):
        advice = " To sink one taxon into another, merge the two." if before else ""
        message = f"{twin} is already accepted on {sim.event.date}, since {twin.entries[0].event}.{advice}"
        sim.report(Code.ALREADY_EXISTS, message, row.row, "after")
        return None
    listed = adoptable(sim, row.row, candidates)
    if len(listed) > 1:
        lookup.report_ambiguity(sim, text, listed, row.row, "after")
        return None
    return listed[0] if listed else PlannedConcept(name_for(sim, parsed, before))


def _living_twin(
    sim: Simulation, parsed: ParsedName, parent_text: str, candidates: list[PlannedConcept]
) -> PlannedConcept | None:
    """Return a living concept that the new one would merely repeat, if there is one."""
    for concept in filter(sim.is_alive, candidates):
        parent = sim.parent_of(concept)
        # A plant and an animal genus may share a name; without authors, their parents tell them apart.
        elsewhere = parent and parent_text and not lookup.pick_among(sim, parent_text, [parent])
        if not (parsed.uninomial and elsewhere and not (parsed.authorship and concept.parsed.authorship)):
            return concept
    return None
