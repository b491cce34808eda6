"""Finds the scopes that a plan changes, and the scopes whose grants apply to each of them."""

from collections import defaultdict
from collections.abc import Iterable

from curation.models import Proposal
from ledger.database.batches import batches
from taxonomy.history import timeline
from taxonomy.history.heirs import heir_of
from taxonomy.history.planned_records import PARENT, Moment, PlannedConcept, concepts_among
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, Concept, load_registry
from taxonomy.planning import Plan
from taxonomy.planning.scopes import (
    APPROVED_IN,
    AS_APPROVED,
    WHOLE,
    Scope,
    approved_in,
    clade,
    concept_ids,
    keys_in,
    revision_and_concepts_in,
    whole,
)
from taxonomy.vocabulary.findings import Concern

_END_OF_TIME = Moment(timeline.FOREVER, 0, 0)


def scopes_by_row(plan: Plan) -> dict[int | None, frozenset[Scope]]:
    """Return the scopes of each row, each of them a whole classification or a clade."""
    by_row = plan.scopes_by_row()
    everywhere = set().union(*by_row.values())
    as_approved = {
        scope: revision_and_concepts_in(scope) for scope in everywhere if scope.startswith(AS_APPROVED)
    }
    revisions = {*keys_in(everywhere, APPROVED_IN), *(revision for revision, _ in as_approved.values())}
    if not revisions:
        return by_row
    owners = dict.fromkeys(revisions, plan.classification.pk)
    for batch in batches(revisions):
        owners.update(Proposal.objects.filter(revision__in=batch).values_list("revision", "classification"))
    meant = {approved_in(revision): [whole(owner)] for revision, owner in owners.items()}
    homes = _classifications_of({pk for _, concepts in as_approved.values() for pk in concepts})
    for scope, (revision, concepts) in as_approved.items():
        meant[scope] = list(map(clade, [pk for pk in concepts if homes[pk] == owners[revision]] or concepts))
    return {
        row: frozenset(found for scope in scopes for found in meant.get(scope, [scope]))
        for row, scopes in by_row.items()
    }


def _classifications_of(concept_keys: Iterable[int]) -> dict[int, int]:
    concepts = (Concept.everything.filter(pk__in=batch) for batch in batches(concept_keys))
    return {pk: owner for found in concepts for pk, owner in found.values_list("pk", "classification")}


def scopes_of(plan: Plan) -> list[Scope]:
    """Return every scope whose editors must approve the plan."""
    return sorted(set().union(*scopes_by_row(plan).values()) or [whole(plan.classification.pk)])


def scope_of_concern(concern: Concern, classification: Classification) -> Scope:
    return concern.scope or whole(classification.pk)


def by_classification(scopes: list[Scope]) -> dict[Classification, list[Scope]]:
    """Group scopes by the classification that each of them is, or lies in."""
    owners = {whole(pk): pk for pk in keys_in(scopes, WHOLE)}
    owners |= {clade(pk): owner for pk, owner in _classifications_of(concept_ids(scopes)).items()}
    classifications = Classification.objects.in_bulk(set(owners.values()))
    grouped = defaultdict(list)
    for scope in scopes:
        grouped[classifications[owners[scope]]].append(scope)
    return grouped


def reaching(scopes: Iterable[Scope]) -> dict[Scope, set[Scope]]:
    """Map each scope to the scopes on which a grant or a watch applies to it. Only approved history counts."""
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
    """Return the concept, its latest ancestors, the heirs of any that ended, and all that any of these came from.

    A grant thus survives a merger, split or renaming, but does not follow a concept that is moved out of its clade.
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
        origins = [
            origin for entry in earlier.pop().entries for origin in entry.expiring if origin not in above
        ]
        above.update(origins)
        earlier += origins
    return above
