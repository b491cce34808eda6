"""Checks of what a draft leaves behind, and which of its rows to blame."""

from taxonomy import properties
from taxonomy.findings import Code
from taxonomy.history import invariants, timeline
from taxonomy.history.graph import PARENT, NameNode, Step, Taxon
from taxonomy.history.invariants import Breach
from taxonomy.names.parsing import fits_its_rank
from taxonomy.planning import naming
from taxonomy.planning.placement import disagrees_with_place
from taxonomy.planning.simulation import Simulation
from taxonomy.registry import ADD_SYNONYM, MOVE


def check_history(sim: Simulation) -> None:
    """The invariants, on every date, for each concept that the draft bears on."""
    ended = [taxon for taxon in sim.changed if timeline.expiry_day(taxon) != timeline.FOREVER]
    adopted = [taxon for taxon, _ in sim.adoptions]
    sim.workspace.load_children(ended + adopted)
    for parent in adopted:
        # Where it is only stated as a former parent, that placement now reaches further back.
        children = sim.workspace.ever_children(parent)
        sim.changed.update((child, None) for child in children if parent in child.relations[PARENT][0].before)
    children = [child for parent in ended for child in sim.workspace.ever_children(parent)]
    for taxon in dict.fromkeys([*sim.changed, *children]):
        for breach in invariants.breaches(taxon):
            if not (breach.code is Code.ORPHANED_CHILD and taxon in sim.explained_orphans):
                _blame(sim, breach)
    for taxon in sim.new_taxa:
        _check_later_namesakes(sim, taxon)
        _warn_of_later_synonymy(sim, taxon)
    for taxon, entry in sim.adoptions:
        if not entry.occasion.is_listing:
            message = f"{taxon}, listed by {taxon.entries[-1].occasion}, now enters on {entry.occasion.date}."
            message += (
                " If it was merged, split or redrawn between the two, that belongs in this proposal too."
            )
            sim.report(Code.ENTERS_EARLIER, message, entry.row, "after")


def _blame(sim: Simulation, breach: Breach) -> None:
    planned = [step for step in breach.steps if not step.is_approved]
    if not planned:
        sim.report(breach.code, breach.message, None)
        return
    culprit = max(planned, key=lambda step: step.moment)
    later = [step for step in breach.steps if step.is_approved and step.moment > culprit.moment]
    if later:
        occasion = min(later, key=lambda step: step.moment).occasion
        message = f"This contradicts the later {occasion}. {breach.message}"
        sim.report(Code.CONTRADICTS_LATER_EVENT, message, culprit.row, _column(culprit, breach))
    else:
        sim.report(breach.code, breach.message, culprit.row, _column(culprit, breach))


def _column(step: Step, breach: Breach) -> str:
    if step.expiring or (breach.code is Code.WRONG_OLD_VALUE and step is breach.steps[0]):
        return "before"
    return "parent" if step.type is MOVE and (step.detail_of or step.occasion.is_listing) else "after"


def _check_later_namesakes(sim: Simulation, taxon: Taxon) -> None:
    entry = taxon.entries[0]
    for later in naming.namesakes(sim, taxon.parsed):
        arrival = later.entries[0]
        is_later = arrival.is_approved and arrival.moment > entry.moment
        if is_later and timeline.first_day(later) < timeline.expiry_day(taxon):
            message = f"This contradicts the later {arrival.occasion}, which also brings in {later}."
            sim.report(Code.CONTRADICTS_LATER_EVENT, message, entry.row, "after")


def _warn_of_later_synonymy(sim: Simulation, taxon: Taxon) -> None:
    entry = taxon.entries[0]
    for lister, name in sim.workspace.listers(taxon.parsed.key):
        for step in lister.relations[name] if name is taxon.name else ():
            is_whole = step.after and step.relation not in properties.PARTIAL_KINDS
            if is_whole and step.is_approved and timeline.is_alive(taxon, step.moment):
                message = f"{taxon} would still be accepted when {step.occasion} lists it under {lister}."
                sim.report(Code.ACCEPTED_SYNONYM, message, entry.row, "after")


def advise(sim: Simulation) -> None:
    """Warnings about the state that the present event leaves."""
    lapsing = [step for step in sim.occasion.steps if step.expiring or (step.written and step.type is MOVE)]
    if lapsing and sim.occasion.end_day and not sim.occasion.supplements:
        message = (
            f"On {sim.occasion.end_date}, the taxa that this event brings in expire and those that it moves lose "
            "their parent. The earlier state does not return; to undo a change, enter another."
        )
        sim.report(Code.END_DATE, message, lapsing[0].row, "end_date")
    for step in sim.occasion.steps:
        for entered in filter(sim.is_alive, step.entering):
            _warn_of_homonym(sim, step, entered)
            if step.written and not fits_its_rank(entered.parsed):
                message = f"{entered} does not have the form of a name at the rank of {entered.rank}."
                sim.report(Code.RANK_MISMATCH, message, step.row, "rank")
        taxon = step.taxon
        if taxon is None or not sim.is_alive(taxon):
            continue
        # A consequence that carries an old disagreement along is no news.
        if step.type is MOVE and (step.written or not step.causes) and disagrees_with_place(sim, taxon):
            message = f"The name {taxon} does not agree with its parent, {sim.parent_of(taxon)}."
            sim.report(Code.PARENT_MISMATCH, message, step.row, "parent")
        elif step.type is ADD_SYNONYM and step.written and step.relation not in properties.PARTIAL_KINDS:
            _warn_of_other_uses(sim, step)


def _warn_of_homonym(sim: Simulation, entry: Step, taxon: Taxon) -> None:
    for other in sim.workspace.named(taxon.parsed.key):
        if other.rank == taxon.rank and sim.is_alive(other) and other.entries[0].moment < entry.moment:
            parent = sim.parent_of(other)
            message = f"{taxon} has the same spelling as {other}{f', in {parent}' if parent else ''}."
            sim.report(Code.HOMONYM, message, entry.row, "after")
            return


def _warn_of_other_uses(sim: Simulation, step: Step) -> None:
    name = step.after[0]
    if isinstance(name, NameNode):
        bearers = sim.workspace.named(name.parsed.key)
        if any(taxon.name is name and sim.is_alive(taxon) for taxon in bearers):
            message = f"{name} is listed under {step.taxon}, but is also accepted. To sink it, merge the two."
            sim.report(Code.ACCEPTED_SYNONYM, message, step.row, "after")
        for lister, listed in sim.workspace.listers(name.parsed.key):
            if (
                listed is name
                and lister is not step.taxon
                and sim.is_alive(lister)
                and timeline.values_at(lister, name, sim.now)
            ):
                sim.report(Code.SHARED_SYNONYM, f"{name} is also listed under {lister}.", step.row, "after")
