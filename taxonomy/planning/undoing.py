"""Turns the undoing of a revision into the retraction of everything that it recorded."""

from collections.abc import Sequence

from ledger.actions import EVERYTHING
from ledger.models import Revision, Touch
from taxonomy.draft import DraftOperation
from taxonomy.identifiers import REVISION, record_meant_by, revision_path
from taxonomy.models import Amendment
from taxonomy.planning.part import PlanPart, part_types
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import RESPELLED
from taxonomy.vocabulary.findings import Code


def has_taken_back(revision: Revision) -> bool:
    """Say whether a revision retracted or undid something."""
    return revision.retractions.exists() or revision.overwrites.exists()


def _why_not_restorable(revision: Revision) -> str:
    """Return why what a revision took back cannot be brought back, or an empty string if it can."""
    later = Touch.objects.filter(revision__gt=revision.pk).exclude(kind=EVERYTHING)
    if number := later.order_by("revision").values_list("revision", flat=True).first():
        return f"revision {number} has changed the records since"
    if (
        Amendment.everything.filter(retraction__revision=revision).exists()
        and not revision.overwrites.exists()
    ):
        return "the values that it overwrote were not kept"
    return ""


def can_be_undone(revision: Revision) -> bool:
    """Say whether a revision has something that still stands. Others may depend on that."""
    if has_taken_back(revision):
        return not _why_not_restorable(revision)
    return (
        revision.amendments.exclude(kind=RESPELLED).exists()
        or revision.additions.exists()
        or any(True for part_type in part_types() for _ in part_type.added_in(revision))
    )


def with_revisions_spelled_out(
    sim: Simulation, row: DraftOperation, addresses: Sequence[str], parts: list[PlanPart]
) -> list[str]:
    """Return a `retract` row's addresses, with each revision's replaced by those of the records that it added."""
    spelled_out: list[str] = []
    for address in addresses:
        if (number := record_meant_by(REVISION, address)) is None:
            spelled_out.append(address)
        elif (revision := Revision.objects.filter(pk=number).first()) is None:
            sim.report(Code.UNKNOWN_ID, f"“{address}” identifies no revision.", row.row, "before")
        elif has_taken_back(revision) and (cause := _why_not_restorable(revision)):
            message = (
                f"Revision {number} retracted something, and cannot be undone because {cause}. "
                "Enter again what it retracted, and retract by itself anything that it added."
            )
            sim.report(Code.INVALID_VALUE, message, row.row, "before")
        elif number not in sim.undone:
            sim.undone[number] = row
            spelled_out += [path for part in parts for path in part.added_in(revision)]
    return list(dict.fromkeys(spelled_out))


def report_idle_undoing(sim: Simulation, retractions: list[PlannedRetraction]) -> None:
    """Report each row that undoes revisions of which nothing is left to take back."""
    busy_rows = {retraction.row for retraction in retractions} | sim.invalid_rows
    for number, row in sim.undone.items():
        if row.row not in busy_rows and not sim.dependents and not has_taken_back(Revision(pk=number)):
            message = (
                f"Revision {number} has nothing to undo. It has been undone already, "
                "or it is a redaction, which is for good, or it changed only settings, which an administrator can change back."
            )
            sim.report(Code.ALREADY_ENDED, message, row.row, "before")


def report_dependent_revisions(sim: Simulation, row: int, what: str, numbers: set[int]) -> None:
    """Refuse a row because later revisions build on what it would take back. `what` says how they do."""
    paths = [revision_path(number) for number in sorted(numbers)]
    sim.dependents += paths
    message = f"{what}: {', '.join(paths[:50])}. Undo those revisions too, or first."
    sim.report(Code.HAS_DEPENDENTS, message, row, "before")
