"""Who may do what. Lists, buttons, actions and the API all ask here, so they cannot disagree.

Each `why_not_…` gives the refusal to raise or show, or None where the user may.
"""

from collections.abc import Collection, Iterable

from django.db.models import Q, QuerySet

from curation.access.grants import Rights, Role
from curation.access.scopes import reaching, scopes_by_row, scopes_of
from curation.models import Proposal
from ledger.actions import OPERATOR
from ledger.errors import NotAllowed, Refusal
from ledger.models import User
from taxonomy.models import Classification, Concept
from taxonomy.planning import Plan
from taxonomy.planning.scopes import Scope, concept_ids, scope_of, whole

State = Proposal.State
Reach = dict[Scope, set[Scope]]


def role_on(rights: Rights, record: Classification | Concept) -> Role:
    return rights.role_at(reaching([scope_of(record)])[scope_of(record)])


def classifications_for(rights: Rights, role: Role) -> QuerySet[Classification]:
    """Those in which the user has the role somewhere."""
    if rights.everywhere >= role:
        return Classification.objects.order_by("pk")
    scopes = [scope for scope, held in rights.granted.items() if held >= role]
    of_clades = Concept.objects.filter(pk__in=concept_ids(scopes)).values("classification")
    wholes = [scope.partition(":")[2] for scope in scopes if scope.startswith("classification:")]
    return Classification.objects.filter(Q(pk__in=of_clades) | Q(pk__in=wholes)).order_by("pk")


def _edits_any(rights: Rights, scopes: Iterable[Scope], reach: Reach) -> bool:
    return any(rights.role_at(reach[scope]) >= Role.EDITOR for scope in scopes)


def reviews(rights: Rights, proposal: Proposal) -> bool:
    """An editor of any place that it bears on. Nobody reviews a draft."""
    if proposal.state == State.DRAFT or not proposal.submitted or rights.highest < Role.EDITOR:
        return False
    if rights.role_at([whole(proposal.classification_id)]) >= Role.EDITOR:
        return True
    return _edits_any(rights, proposal.scopes, reaching(proposal.scopes))


def may_see(rights: Rights, proposal: Proposal) -> bool:
    return proposal.author_id == rights.user.pk or reviews(rights, proposal)


def visible_among(rights: Rights, proposals: QuerySet[Proposal]) -> QuerySet[Proposal]:
    """`may_see` for many."""
    shown = Q(submitted__isnull=False) & ~Q(state=State.DRAFT)
    if rights.everywhere < Role.EDITOR:
        candidates = (
            proposals.filter(shown).values_list("pk", "classification", "scopes")
            if rights.highest >= Role.EDITOR
            else []
        )
        scopes = {pk: [whole(classification), *own] for pk, classification, own in candidates}
        reach = reaching({scope for own in scopes.values() for scope in own})
        shown = Q(pk__in=[pk for pk, own in scopes.items() if _edits_any(rights, own, reach)])
    return proposals.filter(Q(author=rights.user) | shown)


def why_not_draft(rights: Rights, classification: Classification) -> Refusal | None:
    if (
        rights.everywhere
        or classifications_for(rights, Role.CONTRIBUTOR).filter(pk=classification.pk).exists()
    ):
        return None
    return NotAllowed(
        f"You are not a contributor to {classification}. One of its administrators can make you one."
    )


def why_not_submit(rights: Rights, plan: Plan) -> Refusal | None:
    """Each row must bear on a clade of the author's, though it may reach into another, as a move does."""
    if rights.role_at([whole(plan.classification.pk)]):
        return None
    if not any(part.lies_in_clades for part in plan.parts_with_effects()):
        return None
    by_row = scopes_by_row(plan)
    reach = reaching(set().union(*by_row.values()))
    outside = [
        row
        for row, scopes in by_row.items()
        if scopes and not any(rights.role_at(reach[one]) for one in scopes)
    ]
    if outside:
        numbers = [str(row) for row in outside if row is not None][:10]
        where = f"Row {', '.join(numbers)} lies" if numbers and len(by_row) > 1 else "This change lies"
        return NotAllowed(f"{where} outside the clades to which you are a contributor.")
    return None


def why_not_edit(rights: Rights, proposal: Proposal) -> Refusal | None:
    """Or submit, or withdraw."""
    if proposal.author_id != rights.user.pk:
        return NotAllowed("Only its author can change or withdraw a proposal.")
    return None if proposal.is_open else Refusal(f"{proposal} has already been {proposal.state}.")


def why_not_reject(rights: Rights, proposal: Proposal) -> Refusal | None:
    if not reviews(rights, proposal):
        return NotAllowed("Only an editor of the taxa concerned can decide on a proposal.")
    return None if proposal.is_open else Refusal(f"{proposal} has already been {proposal.state}.")


def why_not_review(rights: Rights, proposal: Proposal) -> Refusal | None:
    """Request changes, or leave rows out."""
    refusal = why_not_reject(rights, proposal)
    if not refusal and proposal.state == State.CHANGES_REQUESTED:
        return Refusal(f"{proposal} is with its author, who was asked for changes.")
    return refusal


def why_not_pair(rights: Rights, proposal: Proposal) -> Refusal | None:
    """Its author may, and so may whoever reviews it."""
    is_author = proposal.author_id == rights.user.pk
    return why_not_edit(rights, proposal) if is_author else why_not_review(rights, proposal)


def why_not_leave_out(rights: Rights, plan: Plan, rows: Collection[int]) -> Refusal | None:
    """`plan` is of the whole draft. A row that names no approved concept is for an editor of all the others."""
    by_row = scopes_by_row(plan)
    reach = reaching(scopes_of(plan))
    edits_all = all(_edits_any(rights, [scope], reach) for scope in reach)
    if edits_all or all(_edits_any(rights, by_row.get(row, ()), reach) for row in rows):
        return None
    return NotAllowed("You can leave out, or put back, only rows that touch your own clades.")


def why_not_approve(rights: Rights, proposal: Proposal) -> Refusal | None:
    is_own = proposal.author_id == rights.user.pk and rights.user.username != OPERATOR
    refusal = why_not_review(rights, proposal)
    if not refusal and is_own and not proposal.classification.allows_self_approval:
        return NotAllowed(
            "Another editor must approve your proposal, unless an administrator allows self-approval."
        )
    return refusal


def scopes_lacking_approval(
    proposal: Proposal, scopes: list[Scope], approvers: Iterable[User]
) -> list[Scope]:
    """Every place needs the classification's number of its own editors, so a move needs both ends'."""
    editors = [Rights(approver) for approver in approvers]
    needed = proposal.classification.approvals_needed
    if any(rights.user.username == OPERATOR for rights in editors):
        return []
    if sum(rights.everywhere >= Role.EDITOR for rights in editors) >= needed:
        return []
    reach = reaching(scopes)
    return [scope for scope in scopes if sum(_edits_any(one, [scope], reach) for one in editors) < needed]


def why_not_release(rights: Rights) -> Refusal | None:
    """A release holds only what is public already."""
    return None if rights.highest >= Role.EDITOR else NotAllowed("Only an editor can cut a release.")


def why_not_judge_lookalikes(rights: Rights) -> Refusal | None:
    """The list changes no approved record: a merger becomes a proposal, and telling two apart only hides the pair."""
    return (
        None
        if rights.highest >= Role.EDITOR
        else NotAllowed("Only an editor can go through the look-alikes.")
    )


def why_not_administer(rights: Rights, record: Classification | Concept) -> Refusal | None:
    if role_on(rights, record) < Role.ADMINISTRATOR:
        return NotAllowed("Only an administrator of that classification or clade can do this.")
    return None


def insist(refusal: Refusal | None) -> None:
    if refusal:
        raise refusal
