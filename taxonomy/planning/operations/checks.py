"""Checks the history that a draft leaves behind, and decides which of its rows to blame for a breach."""

from taxonomy.history import invariants, timeline
from taxonomy.history.invariants import Breach
from taxonomy.history.planned_records import PARENT, PlannedConcept, PlannedOperation
from taxonomy.planning.operations import naming
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import MOVE


def check_history(sim: Simulation) -> None:
    """Check the invariants, on every date, for each concept that the draft bears on."""
    ended = [concept for concept in sim.changed if timeline.expiry_day(concept) != timeline.FOREVER]
    adopted = [concept for concept, _ in sim.adoptions]
    sim.workspace.load_children(ended + adopted)
    for parent in adopted:
        # Where it is only stated as a former parent, that placement now reaches further back.
        children = sim.workspace.ever_children(parent)
        sim.changed.update((child, None) for child in children if parent in child.relations[PARENT][0].before)
    children = [child for parent in ended for child in sim.workspace.ever_children(parent)]
    for concept in dict.fromkeys([*sim.changed, *children]):
        for breach in invariants.breaches(concept, is_childless=sim.workspace.is_new_leaf(concept)):
            if not (breach.code is Code.ORPHANED_CHILD and concept in sim.explained_orphans):
                _blame(sim, breach)
    for concept in sim.new_concepts:
        _check_later_namesakes(sim, concept)
        _warn_of_later_synonymy(sim, concept)
    for concept, entry in sim.adoptions:
        if not entry.event.is_listing:
            message = f"{concept}, listed by {concept.entries[-1].event}, now enters on {entry.event.date}."
            message += (
                " If it was merged, split or redrawn between the two, that belongs in this proposal too."
            )
            sim.report(Code.ENTERS_EARLIER, message, entry.row, "after")


def _blame(sim: Simulation, breach: Breach) -> None:
    """Report a breach on the row of the latest planned operation that has a share in it."""
    planned = [operation for operation in breach.operations if not operation.is_approved]
    if not planned:
        if not any(finding.is_error for finding in sim.findings):  # An amendment has already said why.
            sim.report(breach.code, breach.message, None)
        return
    culprit = max(planned, key=lambda operation: operation.moment)
    later = [
        operation
        for operation in breach.operations
        if operation.is_approved and operation.moment > culprit.moment
    ]
    if later:
        event = min(later, key=lambda operation: operation.moment).event
        message = f"This contradicts the later {event}. {breach.message}"
        sim.report(Code.CONTRADICTS_LATER_EVENT, message, culprit.row, _column(culprit, breach))
    else:
        sim.report(breach.code, breach.message, culprit.row, _column(culprit, breach))


def _column(operation: PlannedOperation, breach: Breach) -> str:
    if operation.expiring or (breach.code is Code.WRONG_OLD_VALUE and operation is breach.operations[0]):
        return "before"
    return (
        "parent"
        if operation.type is MOVE and (operation.detail_of or operation.event.is_listing)
        else "after"
    )


def _check_later_namesakes(sim: Simulation, concept: PlannedConcept) -> None:
    entry = concept.entries[0]
    for later in (
        naming.namesakes(sim, concept.parsed) if len(sim.workspace.named(concept.parsed.key)) > 1 else ()
    ):
        arrival = later.entries[0]
        is_later = arrival.is_approved and arrival.moment > entry.moment
        if is_later and timeline.first_day(later) < timeline.expiry_day(concept):
            message = f"This contradicts the later {arrival.event}, which also brings in {later}."
            sim.report(Code.CONTRADICTS_LATER_EVENT, message, entry.row, "after")


def _warn_of_later_synonymy(sim: Simulation, concept: PlannedConcept) -> None:
    entry = concept.entries[0]
    for lister, name in sim.workspace.listers(concept.parsed.key):
        for operation in lister.relations[name] if name is concept.name else ():
            is_whole = operation.after and operation.relation not in properties.PARTIAL_KINDS
            if is_whole and operation.is_approved and timeline.is_alive(concept, operation.moment):
                message = f"{concept} would still be accepted when {operation.event} lists it under {lister}."
                sim.warn(
                    Code.ACCEPTED_SYNONYM, message, entry.row, "after", concept, name.parsed, lister.parsed
                )
