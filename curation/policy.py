"""Who may do what. Lists, buttons and actions all ask here, so they cannot disagree."""

from django.db.models import QuerySet

from curation.models import Proposal
from ledger.actions import OPERATOR
from ledger.models import User

REVIEW_PERMISSION = "curation.review_proposal"


def is_editor(user: User) -> bool:
    return user.has_perm(REVIEW_PERMISSION)


def visible_proposals(user: User) -> QuerySet[Proposal]:
    return Proposal.objects.all() if is_editor(user) else Proposal.objects.filter(author=user)


def why_not_reject(user: User, proposal: Proposal) -> str:
    """'' where the user may."""
    if not is_editor(user):
        return "Only an editor can decide on a proposal."
    return "" if proposal.is_open else f"{proposal} has already been {proposal.state}."


def why_not_approve(user: User, proposal: Proposal) -> str:
    """'' where the user may."""
    is_own = proposal.author_id == user.pk and user.username != OPERATOR
    if not why_not_reject(user, proposal) and is_own and not proposal.classification.allows_self_approval:
        return "Another editor must approve your proposal, unless an administrator allows self-approval."
    return why_not_reject(user, proposal)
