"""Where a plan bears, and which grants reach there.

A place is a whole classification or an approved concept, and so is what a grant or a watch is on.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from curation.models import Proposal
from ledger.database.batches import batches
from publishing.models import Part
from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, Moment, Step, Taxon, taxa_in
from taxonomy.history.statements import Claim
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, Concept, Event, Participant, load_registry
from taxonomy.planning import Plan
from taxonomy.planning.operations.heirs import heir_of, models_for
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE
from taxonomy.vocabulary.operation_types import CREATE, MOVE
from taxonomy.vocabulary.properties import SPELLING

Place = str
_END_OF_TIME = Moment(timeline.FOREVER, 0, 0)


def whole(classification_id: int) -> Place:
    return f"classification:{classification_id}"


def clade(concept_id: int | None) -> Place:
    return f"concept:{concept_id}"


def place_of(record: Classification | Concept) -> Place:
    return whole(record.pk) if isinstance(record, Classification) else clade(record.pk)


def concept_ids(places: Iterable[Place]) -> list[int]:
    return [int(place.partition(":")[2]) for place in places if place.startswith("concept:")]


def places_by_row(plan: Plan) -> dict[int | None, set[Place]]:
    places: dict[int | None, set[Place]] = defaultdict(set)
    respellings = {step.row for step in plan.steps() if step.relation == SPELLING}
    for step in plan.steps():
        places[step.row].update(clade(taxon.pk) for taxon in _taxa_changed_by(step) if taxon.pk)
        if step.type is CREATE and not any(taxon.pk or PARENT in taxon.relations for taxon in step.entering):
            places[step.row].add(whole(plan.classification.pk))
    # A comparison's correction has an operation, and changes no name that another classification uses.
    for amendment in (one for one in plan.amendments if one.row not in respellings):
        places[amendment.row].update(_amended_places(amendment))
    for article in plan.literature.articles:
        places[article.row].add(whole(plan.classification.pk))
    for claim in (*plan.claims.added, *plan.claims.withdrawn):
        places[claim.row].update(_claimed_places(claim, plan.classification))
    for withdrawal in plan.literature.withdrawals:
        # Whoever approved it must agree.
        revisions = Part.objects.filter(article=withdrawal.article_id, treatment=None)
        if isinstance(withdrawal.record, Part):
            revisions = revisions.filter(pk=withdrawal.record.pk)
        approvals = Proposal.objects.filter(revision__in=revisions.values("revision"))
        places[withdrawal.row].update(map(whole, approvals.values_list("classification", flat=True)))
    return places


def _claimed_places(claim: Claim, classification: Classification) -> list[Place]:
    """A statement changes neither end, so the editors of one are enough: the proposal's own, if it has one."""
    own = [one for one in claim.members if claim.classification_ids[one.is_right] == classification.pk]
    return [clade(one.concept_id) for one in own or claim.members]


def places_of(plan: Plan) -> list[Place]:
    """A plan that names no approved concept can only be judged by the classification's own editors."""
    return sorted(set().union(*places_by_row(plan).values()) or [whole(plan.classification.pk)])


def _taxa_changed_by(step: Step) -> list[Taxon]:
    if step.taxon is None:
        return taxa_in(step.before + step.after)
    if step.type is not MOVE:
        return [step.taxon]
    # Both ends of a move count. A successor that stands where its predecessor stood has not moved.
    models = [step.taxon] if step.taxon.pk else models_for(step.taxon, step.taxon.entries[0])
    old = next((parent for model in models if (parent := timeline.parent_at(model, step.moment))), None)
    new = taxa_in(step.after)[0]
    return [step.taxon] if old is new else [step.taxon, new, *filter(None, [old])]


def _amended_places(amendment: PlannedAmendment) -> Iterator[Place]:
    """Names and references are shared, so their correction bears on every classification that uses them."""
    pk = amendment.record_id
    if amendment.type is CORRECT_NAME:
        users = Participant.objects.filter(operation__participants__name=pk).exclude(concept=None)
        yield from map(clade, users.values_list("concept", flat=True))
        yield from map(clade, Concept.objects.filter(name=pk).values_list("pk", flat=True))
    elif amendment.type is CORRECT_REFERENCE:
        for cited in ({"sources__reference": pk}, {"operations__facts__reference": pk}):
            yield from map(
                whole, Event.objects.filter(**cited).values_list("classification", flat=True).distinct()
            )
    for step in amendment.steps:
        parents_count = step.taxon is None or not step.is_drafted
        named = step.parties("taxon") + (step.before + step.after if parents_count else ())
        yield from (clade(taxon.pk) for taxon in taxa_in(named))


def reaching(places: Iterable[Place]) -> dict[Place, set[Place]]:
    """For each place, those on which a grant or a watch reaches it. Only approved history counts."""
    reach = {place: {place} for place in places}
    ids = concept_ids(reach)
    workspace = Workspace(None, load_registry())
    workspace.load(ids)
    for batch in batches(ids):
        for pk, classification_id in Concept.everything.filter(pk__in=batch).values_list(
            "pk", "classification"
        ):
            reach[clade(pk)].add(whole(classification_id))
            if pk in workspace.taxa:
                reach[clade(pk)].update(clade(taxon.pk) for taxon in _enclosing(workspace.taxa[pk]))
    return reach


def _enclosing(taxon: Taxon) -> set[Taxon]:
    """Its ancestors as they last stood, the heirs of any that ended, and all that any of these came from.

    So a grant survives a merger, split or renaming, but does not follow a taxon that is moved out of its clade.
    """
    above: set[Taxon] = set()
    pending: list[Taxon | None] = [taxon]
    while pending:
        if (current := pending.pop()) and current not in above:
            above.add(current)
            last = timeline.latest_step(current, PARENT, _END_OF_TIME)
            parents = taxa_in(last.after) if last and (current.exits or not last.occasion.end_day) else []
            pending += [heir_of(current)] if heir_of(current) else parents
    earlier = list(above)
    while earlier:
        found = [one for entry in earlier.pop().entries for one in entry.expiring if one not in above]
        above.update(found)
        earlier += found
    return above
