"""Plans the undoing of mergers of duplicates, and keeps other undoings from getting round one that stands."""

from collections import defaultdict

from django.db.models import Q

from ledger.database.batches import batches
from publishing.models import Reference
from taxonomy.models import Amendment, Concept, FactSet, Name, NameFact, Participant
from taxonomy.planning.duplicates.planned import PlannedMerger
from taxonomy.planning.duplicates.users import note_users
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.undoing import report_dependent_revisions
from taxonomy.queries.duplicates import standing_mergers
from taxonomy.vocabulary.amendment_types import DUPLICATE_TYPES, RESPELLED

_CONCEPTS, _LISTINGS, _NAME_FACTS = "concept.name", "participant.name", "namefact.name"


def reversed_mergers(sim: Simulation) -> list[PlannedMerger]:
    """Return the undoing of each merger that the undone revisions made, the latest first."""
    undone = standing_mergers().filter(revision__in=sim.undone).select_related("name", "reference")
    mergers, dependents = [], defaultdict[int, set[int]](set)
    staying = _given_other_names(sim) if undone else {}
    for amendment in undone.order_by("-pk"):
        row, duplicate = sim.undone[amendment.revision_id], amendment.name or amendment.reference
        assert duplicate
        survivor = type(duplicate).objects.get(pk=amendment.moved["to"])
        merger = PlannedMerger(DUPLICATE_TYPES[amendment.kind], row.row, duplicate, survivor, row.note)
        merger.reverses, merger.staying = amendment, staying
        note_users(merger)
        mergers.append(merger)
        dependents[row.row] |= _dependent_revisions(sim, amendment, merger) - sim.undone.keys()
    for number, revisions in dependents.items():
        if revisions:
            report_dependent_revisions(sim, number, "Later revisions build on the merged record", revisions)
    return mergers


def _given_other_names(sim: Simulation) -> dict[str, set[int]]:
    """Return the rows to which the undoing of an earlier version gives another name, which they must keep."""
    concepts = [planned.renamed_concept for planned in sim.amendments if planned.renamed_concept]
    facts = (
        NameFact.objects.filter(operation__in=[entry.pk for concept in batch for entry in concept.entries])
        for batch in batches(concepts)
    )
    return {
        _CONCEPTS: {concept.pk or 0 for concept in concepts},
        _NAME_FACTS: {pk for rows in facts for pk in rows.values_list("pk", flat=True)},
    }


def _dependent_revisions(sim: Simulation, amendment: Amendment, merger: PlannedMerger) -> set[int]:
    """Return the later revisions that amended the survivor, or that used it where the duplicate would return."""
    later, survivor = Amendment.objects.filter(pk__gt=amendment.pk).exclude(kind=RESPELLED), merger.survivor
    if isinstance(survivor, Reference):
        return set(later.filter(reference=survivor).values_list("revision", flat=True))
    amended = later.filter(Q(name=survivor) | Q(displaced__name=merger.duplicate.pk))
    revisions = set(amended.values_list("revision", flat=True))
    moved = amendment.moved["rows"]
    owners = {
        *Concept.objects.filter(pk__in=moved.get(_CONCEPTS, ())).values_list("classification", flat=True),
        *Participant.objects.filter(pk__in=moved.get(_LISTINGS, ())).values_list(
            "operation__event__classification", flat=True
        ),
    }
    retracted = {event.pk for event in sim.workspace.retracted}
    for rows, event in ((Participant.objects, "operation__event"), (FactSet.objects, "event")):
        uses = rows.filter(name=survivor).values_list(event, f"{event}__classification", f"{event}__revision")
        revisions |= {
            revision
            for pk, owner, revision in uses
            if revision > amendment.revision_id and owner in owners and pk not in retracted
        }
    return revisions


def report_mergers_in_the_way(sim: Simulation) -> None:
    """Refuse to take back a correction whose name, or whose taxon's name, has since been merged."""
    reversals = [planned for planned in sim.amendments if planned.reverses and planned.name]
    mergers = standing_mergers().exclude(revision__in=sim.undone).exclude(name=None) if reversals else ()
    by_record: dict[tuple[type, int | None], list[Amendment]] = defaultdict(list)
    for merger in mergers:
        by_record[Name, merger.name_id].append(merger)
        for pk in merger.moved["rows"].get(_CONCEPTS, ()):
            by_record[Concept, pk].append(merger)
    in_the_way: dict[int, set[int]] = defaultdict(set)
    for planned in reversals if by_record else ():
        assert planned.reverses
        assert planned.name
        found = [*by_record[Name, planned.name.pk], *by_record[Name, planned.displaced_name_id]]
        if planned.renamed_concept:
            found += (
                merger
                for merger in by_record[Concept, planned.renamed_concept.pk]
                if merger.pk > planned.reverses.pk
            )
        in_the_way[planned.row].update(merger.revision_id for merger in found)
    for row, revisions in in_the_way.items():
        if revisions:
            report_dependent_revisions(sim, row, "Later revisions have merged the same names", revisions)
