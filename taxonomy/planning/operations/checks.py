"""Checks of what a draft leaves behind, and which of its rows to blame."""

from taxonomy.history import invariants, timeline
from taxonomy.history.invariants import Breach
from taxonomy.history.planned_records import PARENT, Step, Taxon
from taxonomy.planning.operations import naming
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import MOVE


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
        for breach in invariants.breaches(taxon, is_childless=sim.workspace.is_new_leaf(taxon)):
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
        if not any(finding.is_error for finding in sim.findings):  # An amendment has already said why.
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
    for later in (
        naming.namesakes(sim, taxon.parsed) if len(sim.workspace.named(taxon.parsed.key)) > 1 else ()
    ):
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
