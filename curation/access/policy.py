"""Decides who may do what. Lists, buttons, actions and the API all ask here, so they cannot disagree.

Each `why_not_…` function returns the refusal to raise or show, or None if the user may go ahead.
"""

from collections.abc import Collection, Iterable

from django.db.models import Q, QuerySet

from curation.access.grants import Rights, Role
from curation.access.scopes import by_classification, reaching, scopes_by_row, scopes_of
from curation.models import Dismissal, Proposal
from ledger.actions import OPERATOR
from ledger.errors import NotAllowed, Refusal
from ledger.models import User
from taxonomy.models import Classification, Concept
from taxonomy.planning import Plan
from taxonomy.planning.scopes import Scope, concept_ids, scope_of, whole

State = Proposal.State
Reach = dict[Scope, set[Scope]]  # For each scope, the scopes whose grants apply to it.


def role_on(rights: Rights, record: Classification | Concept) -> Role:
    """Return the user's role on a classification or clade, counting the grants on all that encloses it."""
    return rights.role_at(reaching([scope_of(record)])[scope_of(record)])


def classifications_for(rights: Rights, role: Role) -> QuerySet[Classification]:
    """Return the classifications in which the user has at least this role, on the whole or on some clade."""
    if rights.everywhere >= role:
        return Classification.objects.order_by("pk")
    scopes = [scope for scope, granted_role in rights.granted.items() if granted_role >= role]
    of_clades = Concept.objects.filter(pk__in=concept_ids(scopes)).values("classification")
    classification_ids = [scope.partition(":")[2] for scope in scopes if scope.startswith("classification:")]
    return Classification.objects.filter(Q(pk__in=of_clades) | Q(pk__in=classification_ids)).order_by("pk")


def _edits_any(rights: Rights, scopes: Iterable[Scope], reach: Reach) -> bool:
    return any(rights.role_at(reach[scope]) >= Role.EDITOR for scope in scopes)


def edited_among(user: User, scopes: Collection[Scope]) -> set[Scope]:
    """Return those of the scopes of which the user is an editor."""
    rights = Rights(user)
    if rights.everywhere >= Role.EDITOR or rights.highest < Role.EDITOR:
        return set(scopes) if rights.everywhere >= Role.EDITOR else set()
    reach = reaching(scopes)
    return {scope for scope in scopes if _edits_any(rights, [scope], reach)}


def reviews(rights: Rights, proposal: Proposal, reach: Reach | None = None) -> bool:
    """Tell whether the user is an editor of any scope that the proposal changes. Nobody reviews a draft."""
    if proposal.state == State.DRAFT or not proposal.submitted or rights.highest < Role.EDITOR:
        return False
    if rights.role_at([whole(proposal.classification_id)]) >= Role.EDITOR:
        return True
    return _edits_any(rights, proposal.scopes, reach or reaching(proposal.scopes))


def may_see(rights: Rights, proposal: Proposal, reach: Reach | None = None) -> bool:
    return proposal.author_id == rights.user.pk or reviews(rights, proposal, reach)


def visible_among(rights: Rights, proposals: QuerySet[Proposal]) -> QuerySet[Proposal]:
    """Narrow the proposals to those that the user may see, by the same rule as `may_see`."""
    shown = Q(submitted__isnull=False) & ~Q(state=State.DRAFT)
    if rights.everywhere < Role.EDITOR:
        candidates = (
            proposals.filter(shown).values_list("pk", "classification", "scopes")
            if rights.highest >= Role.EDITOR
            else []
        )
        scopes_by_proposal = {
            pk: [whole(classification), *changed_scopes] for pk, classification, changed_scopes in candidates
        }
        reach = reaching(
            {scope for changed_scopes in scopes_by_proposal.values() for scope in changed_scopes}
        )
        shown = Q(
            pk__in=[
                pk
                for pk, changed_scopes in scopes_by_proposal.items()
                if _edits_any(rights, changed_scopes, reach)
            ]
        )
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
    """Refuse a plan with a row that touches none of the author's clades.

    A row that touches one of them may also reach into another clade, as a move does.
    """
    if rights.role_at([whole(plan.classification.pk)]):
        return None
    if not any(part.lies_in_clades for part in plan.parts_with_effects()):
        return None
    by_row = scopes_by_row(plan)
    reach = reaching(set().union(*by_row.values()))
    outside = [
        row
        for row, scopes in by_row.items()
        if scopes and not any(rights.role_at(reach[scope]) for scope in scopes)
    ]
    if outside:
        numbers = [str(row) for row in outside if row is not None][:10]
        where = f"Row {', '.join(numbers)} lies" if numbers and len(by_row) > 1 else "This change lies"
        return NotAllowed(f"{where} outside the clades to which you are a contributor.")
    return None


def why_not_edit(rights: Rights, proposal: Proposal) -> Refusal | None:
    """Say why the user may not change, submit or withdraw the proposal."""
    if proposal.author_id != rights.user.pk:
        return NotAllowed("Only its author can change or withdraw a proposal.")
    return None if proposal.is_open else Refusal(f"{proposal} has already been {proposal.state}.")


def why_not_reject(rights: Rights, proposal: Proposal) -> Refusal | None:
    if not reviews(rights, proposal):
        return NotAllowed("Only an editor of the taxa concerned can decide on a proposal.")
    return None if proposal.is_open else Refusal(f"{proposal} has already been {proposal.state}.")


def why_not_review(rights: Rights, proposal: Proposal) -> Refusal | None:
    """Say why the user may not request changes to the proposal, or accept or leave out its rows."""
    refusal = why_not_reject(rights, proposal)
    if not refusal and proposal.state == State.CHANGES_REQUESTED:
        return Refusal(f"{proposal} is with its author, who was asked for changes.")
    return refusal


def why_not_pair(rights: Rights, proposal: Proposal) -> Refusal | None:
    """Say why the user may not pair a comparison's taxa differently. Its author and its reviewers may."""
    is_author = proposal.author_id == rights.user.pk
    return why_not_edit(rights, proposal) if is_author else why_not_review(rights, proposal)


def why_not_leave_out(rights: Rights, plan: Plan, rows: Collection[int]) -> Refusal | None:
    """Say why the user may not leave these rows out or put them back. `plan` must be that of the whole draft.

    A row that names no approved concept can be left out only by an editor of all the plan's scopes.
    """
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
    """Return the scopes that too few of their own editors have approved, so that a move needs both its ends'.

    The proposal's classification says how many are needed, and whether the author counts. A scope in another
    classification is also held to that one's rules. The operator's approval is enough by itself.
    """
    editors = [Rights(approver) for approver in approvers]
    if any(rights.user.username == OPERATOR for rights in editors):
        return []
    lacking = []
    for owner, own_scopes in by_classification(scopes).items():
        needed = max(owner.approvals_needed, proposal.classification.approvals_needed)
        counted = [
            rights for rights in editors if owner.allows_self_approval or rights.user.pk != proposal.author_id
        ]
        if sum(rights.everywhere >= Role.EDITOR for rights in counted) < needed:
            reach = reaching(own_scopes)
            lacking += [
                scope
                for scope in own_scopes
                if sum(_edits_any(rights, [scope], reach) for rights in counted) < needed
            ]
    return lacking


def why_not_release(rights: Rights) -> Refusal | None:
    """Say why the user may not cut a release. Any editor may, since a release holds only what is public already."""
    return None if rights.highest >= Role.EDITOR else NotAllowed("Only an editor can cut a release.")


def why_not_judge_lookalikes(rights: Rights) -> Refusal | None:
    """Say why the user may not go through the authors who look alike.

    Any editor may, since no approved record changes: a merger becomes a proposal, and telling two people apart only
    hides the pair.
    """
    return (
        None
        if rights.highest >= Role.EDITOR
        else NotAllowed("Only an editor can go through the look-alikes.")
    )


def why_not_check_facts(rights: Rights) -> Refusal | None:
    """Say why the user may not list the facts that are to be checked. Each editor gets those of their own clades."""
    return None if rights.highest >= Role.EDITOR else NotAllowed("Only an editor has facts to check.")


def why_not_see_unplaced(rights: Rights) -> Refusal | None:
    return (
        None
        if rights.highest >= Role.EDITOR
        else NotAllowed("Only an editor can go through the unplaced names.")
    )


def reach_for_dismissing(rights: Rights, proposal: Proposal, scopes: Collection[Scope]) -> Reach | None:
    """Load at once what `why_not_dismiss` and `edited_through` both need. Only an editor of clades needs any."""
    edits_clades = rights.highest >= Role.EDITOR > rights.role_at([whole(proposal.classification_id)])
    return reaching({*proposal.scopes, *scopes}) if edits_clades and proposal.is_open else None


def why_not_dismiss(rights: Rights, proposal: Proposal, reach: Reach | None = None) -> Refusal | None:
    """Say why the user may dismiss none of the proposal's warnings. `edited_through` says which ones they may."""
    if rights.highest < Role.EDITOR or not may_see(rights, proposal, reach):
        return NotAllowed("Only an editor of the taxa concerned can dismiss a warning.")
    return None if proposal.is_open else Refusal(f"{proposal} has already been {proposal.state}.")


def edited_through(
    rights: Rights, classification: Classification, scopes: Collection[Scope], reach: Reach | None = None
) -> dict[Scope, Scope]:
    """Map each of the scopes that the user edits to where that role is held: the whole if it can be, or else a clade."""
    everything = whole(classification.pk)
    if rights.role_at([everything]) >= Role.EDITOR:
        return dict.fromkeys(scopes, everything)
    reach = reach or reaching(scopes)
    held = {
        scope: sorted(around for around in reach[scope] if rights.role_at([around]) >= Role.EDITOR)
        for scope in scopes
    }
    return {scope: clades[0] for scope, clades in held.items() if clades}


def why_not_see_dismissals(rights: Rights) -> Refusal | None:
    return (
        None
        if rights.highest >= Role.EDITOR
        else NotAllowed("Only an editor can see the dismissed warnings.")
    )


def dismissals_for(rights: Rights) -> QuerySet[Dismissal]:
    """Return the dismissals in the user's clades, the newest first. They may be about names that are not yet public."""
    dismissals = Dismissal.objects.select_related("classification", "editor", "taken_back_by").order_by("-pk")
    if rights.everywhere >= Role.EDITOR:
        return dismissals
    scopes = set(Dismissal.objects.values_list("scope", flat=True).distinct())
    return dismissals.filter(scope__in=edited_among(rights.user, scopes))


def why_not_take_back(rights: Rights, dismissal: Dismissal) -> Refusal | None:
    if edited_among(rights.user, [dismissal.scope]):
        return None
    return NotAllowed("Only an editor of the taxon concerned can take a dismissal back.")


def why_not_administer(rights: Rights, record: Classification | Concept) -> Refusal | None:
    if role_on(rights, record) < Role.ADMINISTRATOR:
        return NotAllowed("Only an administrator of that classification or clade can do this.")
    return None


def insist(refusal: Refusal | None) -> None:
    """Raise the refusal, if there is one."""
    if refusal:
        raise refusal
