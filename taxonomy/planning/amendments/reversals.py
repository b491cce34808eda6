"""Plans the taking back of approved corrections. Each record gets again the values that its amendment kept."""

from collections import defaultdict
from datetime import date

from django.db.models import Q, QuerySet

from ledger.database.batches import batches
from publishing.models import Reference
from taxonomy.draft import DraftOperation
from taxonomy.history.planned_records import PlannedName
from taxonomy.identifiers import revision_path
from taxonomy.models import Amendment, Concept, Event, Participant
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.parsing import ParsedName
from taxonomy.planning.amendments.event_retractions import EventRetraction
from taxonomy.planning.amendments.redating import apply_redatings
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.undoing import report_dependent_revisions
from taxonomy.vocabulary.amendment_types import (
    CORRECT_DATE,
    CORRECT_NAME,
    CORRECT_REFERENCE,
    CORRECTED_TAXON,
    RESPELLED,
)
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.properties import SPELLING
from taxonomy.vocabulary.row_types import RowType

# An approved amendment, and the row that takes it back.
Reversed = dict[Amendment, DraftOperation]


def _reversible() -> QuerySet[Amendment]:
    return Amendment.objects.exclude(kind=RESPELLED)


def respellings_of(sim: Simulation, retraction: EventRetraction) -> Reversed:
    """Return the corrections that came with a version of a checklist, and let them go with its event."""
    former = {operation.before[0] for operation in retraction.operations if operation.relation == SPELLING}
    if not former:
        return {}
    revision = Event.objects.filter(pk=retraction.event.pk or 0).values("revision")
    amendments = [
        amendment
        for amendment in _reversible().filter(revision__in=revision).exclude(name=None)
        if amendment.before in former and amendment.revision_id not in sim.undone
    ]
    retraction.records += [
        _reversible().filter(pk__in=[amendment.pk for amendment in batch]) for batch in batches(amendments)
    ]
    return dict.fromkeys(amendments, next(row for row in sim.retracting_rows if row.row == retraction.row))


def undone_amendments(sim: Simulation, kind: Q) -> Reversed:
    """Return the standing amendments of one kind that the undone revisions made."""
    amendments = _reversible().filter(kind, revision__in=sim.undone).select_related("reference", "agent")
    return {amendment: sim.undone[amendment.revision_id] for amendment in amendments}


def retractions_of(
    sim: Simulation, kind: Q, what: str, scopes: dict[int, set[Scope]]
) -> list[PlannedRetraction]:
    """Return a retraction for the amendments of each revision in `scopes`, which gives who must approve it."""
    return [
        PlannedRetraction(
            row=sim.undone[number].row,
            path=revision_path(number),
            label=f"The {what} of revision {number}",
            reason=sim.undone[number].note,
            scopes=scopes[number],
            records=[_reversible().filter(kind, revision=number)],
        )
        for number in sorted(scopes.keys() & sim.undone.keys())
    ]


def is_overwritten(sim: Simulation, taken_back: Reversed) -> bool:
    """Report any standing amendment that has corrected one of these records again, and say whether there is one."""
    firsts = {_subject(amendment): amendment for amendment in sorted(taken_back, key=lambda found: -found.pk)}
    later: dict[int, set[int]] = defaultdict(set)
    for amendment in _reversible().filter(pk__gt=min(found.pk for found in taken_back)).iterator():
        first = firsts.get(_subject(amendment))
        if (
            first
            and first.pk < amendment.pk
            and amendment not in taken_back
            and amendment.revision_id not in sim.undone
        ):
            later[taken_back[first].row].add(amendment.revision_id)
    for row, numbers in later.items():
        report_dependent_revisions(sim, row, "Later revisions have corrected the same records again", numbers)
    return bool(later)


def _subject(amendment: Amendment) -> tuple:
    if amendment.kind == CORRECTED_TAXON:
        return (amendment.former_fields["concept"],)
    return amendment.name_id, amendment.reference_id, amendment.event_id, amendment.agent_id


def reversal(
    kind: RowType, amendment: Amendment, row: DraftOperation, path: str, pk: int
) -> PlannedAmendment:
    before, after, fields = amendment.after, amendment.before, dict(amendment.former_fields)
    return PlannedAmendment(kind, row.row, path, before, after, row.note, pk, fields, reverses=amendment)


def reverse_corrections(sim: Simulation, taken_back: Reversed) -> None:
    """Plan that names, references and dates are again as they were, taking the latest correction back first."""
    if not taken_back or is_overwritten(sim, taken_back):
        return
    latest_first = sorted(taken_back.items(), key=lambda pair: -pair[0].pk)
    names = sim.workspace.names([amendment.name_id for amendment in taken_back if amendment.name_id])
    former_keys = (amendment.former_fields.get("key", "") for amendment in taken_back)
    sim.workspace.load_names([*(name.parsed.key for name in names), *former_keys])
    sim.workspace.load(
        found.former_fields["concept"] for found in taken_back if found.kind == CORRECTED_TAXON
    )
    digests = (amendment.former_fields["digest"] for amendment in taken_back if amendment.reference_id)
    holders = Reference.objects.in_bulk(list(digests), field_name="digest")
    redatings = []
    for amendment, row in latest_first:
        if amendment.event_id:
            redatings += _former_dates(sim, amendment, row)
        elif amendment.reference:
            _restore_reference(sim, amendment, row, amendment.reference, holders)
        elif amendment.kind == CORRECTED_TAXON:
            _give_back_name(sim, amendment, row)
        else:
            _restore_spelling(sim, amendment, row)
    if redatings:
        apply_redatings(sim, redatings)


def _former_dates(sim: Simulation, amendment: Amendment, row: DraftOperation) -> list[PlannedAmendment]:
    """Return the redating of an event, and of the supplements that have been added to it since, which share its day."""
    fields = {
        name: date.fromisoformat(value) if value and name.endswith("day") else value
        for name, value in amendment.former_fields.items()
    }
    added_since = Q(supplements=amendment.event_id, revision__gte=amendment.revision_id)
    event_ids = Event.objects.filter(Q(pk=amendment.event_id) | added_since).values_list("pk", flat=True)
    redatings = []
    for pk, event in sorted(sim.workspace.events(set(event_ids)).items()):
        if event not in sim.workspace.retracted:
            planned = reversal(CORRECT_DATE, amendment, row, f"/event/{pk}", pk)
            planned.new_fields, planned.event = fields, event
            planned.operations = sim.workspace.event_operations(pk)
            redatings.append(planned)
    return redatings


def _restore_reference(
    sim: Simulation,
    amendment: Amendment,
    row: DraftOperation,
    reference: Reference,
    holders: dict[str, Reference],
) -> None:
    """Plan a reference's former text. `holders` has the references that now have such a text, by its digest."""
    other = holders.get(amendment.former_fields["digest"], reference)
    if other != reference and not any(
        planned.type is CORRECT_REFERENCE and planned.record_id == other.pk for planned in sim.amendments
    ):
        message = f"The earlier text has since become another reference, {other.path}. Correct one of the two instead."
        sim.report(Code.ALREADY_EXISTS, message, row.row, "before")
    else:
        sim.amendments.append(reversal(CORRECT_REFERENCE, amendment, row, reference.path, reference.pk))


def _give_back_name(sim: Simulation, amendment: Amendment, row: DraftOperation) -> None:
    """Plan that a concept which a version gave another name's record has its own again."""
    concept = sim.workspace.concepts.get(amendment.former_fields["concept"])
    if concept is None or concept in sim.removed:
        return
    [name] = sim.workspace.names([amendment.name_id or 0])
    planned = reversal(CORRECT_NAME, amendment, row, name.path, concept.name.pk or 0)
    planned.new_fields, planned.name, planned.renamed_concept = {}, name, concept
    sim.workspace.rename(concept, name)
    sim.amendments.append(planned)


def _restore_spelling(sim: Simulation, amendment: Amendment, row: DraftOperation) -> None:
    [name] = sim.workspace.names([amendment.name_id or 0])
    former = ParsedName(*(amendment.former_fields[field] for field in NAME_FIELDS))
    holder = sim.workspace.names_by_identity.get(former.identity, name)
    if holder is not name and (numbers := _revisions_using(sim, holder)):
        report_dependent_revisions(sim, row.row, f"Later revisions use {holder} as another name", numbers)
        return
    planned = reversal(CORRECT_NAME, amendment, row, name.path, name.pk or 0)
    planned.name, planned.displaced_name_id = name, None if holder is name else holder.pk
    sim.workspace.respell(name, former)
    sim.amendments.append(planned)


def _revisions_using(sim: Simulation, name: PlannedName) -> set[int]:
    """Return the revisions whose events would still use a name after the draft's retractions."""
    renamed = [planned.renamed_concept.pk or 0 for planned in sim.amendments if planned.renamed_concept]
    bearers = Concept.objects.filter(name=name.pk or 0).exclude(pk__in=renamed)
    uses = Participant.objects.filter(Q(name=name.pk) | Q(concept__in=list(bearers)))
    standing = uses.exclude(operation__event__in=[event.pk for event in sim.workspace.retracted])
    return set(standing.values_list("operation__event__revision", flat=True))
