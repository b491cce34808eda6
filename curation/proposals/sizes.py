"""Tells which proposals are too large to be planned within a request."""

from django.conf import settings

from curation.models import Proposal
from curation.proposals.stored_drafts import row_count
from taxonomy.planning import Plan


def size_of(plan: Plan) -> int:
    """Count a plan's effects or the concepts that it changes, whichever are more. One row may undo a whole checklist."""
    concepts = len(plan.changed_concepts) + len(plan.amended_concepts)
    return max(concepts, sum(plan.counts().values()))


def note_size(proposal: Proposal, size: int) -> None:
    proposal.plan_size = size
    Proposal.objects.filter(pk=proposal.pk).update(plan_size=size)


def is_large(proposal: Proposal) -> bool:
    return bool(max(proposal.plan_size, row_count(proposal)) >= settings.LARGE_PROPOSAL)
