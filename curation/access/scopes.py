"""Where a plan bears, and which grants reach there.

A place is a whole classification or an approved concept, and so is what a grant or a watch is on.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from curation.models import Proposal
from ledger.database.batches import batches
from publishing.models import Part
from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, Moment, PlannedConcept, PlannedOperation, concepts_among
from taxonomy.history.statements import PlannedStatement
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, Concept, Event, Participant, load_registry
from taxonomy.planning import Plan
from taxonomy.planning.operations.heirs import heir_of, models_for
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE
from taxonomy.vocabulary.operation_types import CREATE, MOVE
from taxonomy.vocabulary.properties import SPELLING

Scope = str
_END_OF_TIME = Moment(timeline.FOREVER, 0, 0)


def whole(classification_id: int) -> Scope:
    return f"classification:{classification_id}"


def clade(concept_id: int | None) -> Scope:
    return f"concept:{concept_id}"


def scope_of(record: Classification | Concept) -> Scope:
    return whole(record.pk) if isinstance(record, Classification) else clade(record.pk)


def concept_ids(scopes: Iterable[Scope]) -> list[int]:
    return [int(scope.partition(":")[2]) for scope in scopes if scope.startswith("concept:")]


def scopes_by_row(plan: Plan) -> dict[int | None, set[Scope]]:
    scopes: dict[int | None, set[Scope]] = defaultdict(set)
    respellings = {operation.row for operation in plan.operations() if operation.relation == SPELLING}
    for operation in plan.operations():
        scopes[operation.row].update(
            clade(concept.pk) for concept in _concepts_changed_by(operation) if concept.pk
        )
        if operation.type is CREATE and not any(
            concept.pk or PARENT in concept.relations for concept in operation.entering
        ):
            scopes[operation.row].add(whole(plan.classification.pk))
    # A comparison's correction has an operation, and changes no name that another classification uses.
    for amendment in (one for one in plan.amendments if one.row not in respellings):
        scopes[amendment.row].update(_amended_scopes(amendment))
    for article in plan.literature.articles:
        scopes[article.row].add(whole(plan.classification.pk))
    for statement in (*plan.statements.added, *plan.statements.withdrawn):
        scopes[statement.row].update(_statement_scopes(statement, plan.classification))
    for withdrawal in plan.literature.withdrawals:
        # Whoever approved it must agree.
        revisions = Part.objects.filter(article=withdrawal.article_id, treatment=None)
        if isinstance(withdrawal.record, Part):
            revisions = revisions.filter(pk=withdrawal.record.pk)
        approvals = Proposal.objects.filter(revision__in=revisions.values("revision"))
        scopes[withdrawal.row].update(map(whole, approvals.values_list("classification", flat=True)))
    return scopes


def _statement_scopes(statement: PlannedStatement, classification: Classification) -> list[Scope]:
    """A statement changes neither end, so the editors of one are enough: the proposal's own, if it has one."""
    own = [
        one for one in statement.members if statement.classification_ids[one.is_right] == classification.pk
    ]
    return [clade(one.concept_id) for one in own or statement.members]


def scopes_of(plan: Plan) -> list[Scope]:
    """A plan that names no approved concept can only be judged by the classification's own editors."""
    return sorted(set().union(*scopes_by_row(plan).values()) or [whole(plan.classification.pk)])


def _concepts_changed_by(operation: PlannedOperation) -> list[PlannedConcept]:
    if operation.taxon is None:
        return concepts_among(operation.before + operation.after)
    if operation.type is not MOVE:
        return [operation.taxon]
    # Both ends of a move count. A successor that stands where its predecessor stood has not moved.
    models = (
        [operation.taxon] if operation.taxon.pk else models_for(operation.taxon, operation.taxon.entries[0])
    )
    old = next((parent for model in models if (parent := timeline.parent_at(model, operation.moment))), None)
    new = concepts_among(operation.after)[0]
    return [operation.taxon] if old is new else [operation.taxon, new, *filter(None, [old])]


def _amended_scopes(amendment: PlannedAmendment) -> Iterator[Scope]:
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
    for operation in amendment.operations:
        parents_count = operation.taxon is None or not operation.is_drafted
        named = operation.parties("taxon") + (operation.before + operation.after if parents_count else ())
        yield from (clade(concept.pk) for concept in concepts_among(named))


def reaching(scopes: Iterable[Scope]) -> dict[Scope, set[Scope]]:
    """For each place, those on which a grant or a watch reaches it. Only approved history counts."""
    reach = {scope: {scope} for scope in scopes}
    ids = concept_ids(reach)
    workspace = Workspace(None, load_registry())
    workspace.load(ids)
    for batch in batches(ids):
        for pk, classification_id in Concept.everything.filter(pk__in=batch).values_list(
            "pk", "classification"
        ):
            reach[clade(pk)].add(whole(classification_id))
            if pk in workspace.concepts:
                reach[clade(pk)].update(clade(concept.pk) for concept in _enclosing(workspace.concepts[pk]))
    return reach


def _enclosing(concept: PlannedConcept) -> set[PlannedConcept]:
    """Its ancestors as they last stood, the heirs of any that ended, and all that any of these came from.

    So a grant survives a merger, split or renaming, but does not follow a taxon that is moved out of its clade.
    """
    above: set[PlannedConcept] = set()
    pending: list[PlannedConcept | None] = [concept]
    while pending:
        if (current := pending.pop()) and current not in above:
            above.add(current)
            last = timeline.latest_operation(current, PARENT, _END_OF_TIME)
            parents = concepts_among(last.after) if last and (current.exits or not last.event.end_day) else []
            pending += [heir_of(current)] if heir_of(current) else parents
    earlier = list(above)
    while earlier:
        found = [one for entry in earlier.pop().entries for one in entry.expiring if one not in above]
        above.update(found)
        earlier += found
    return above
