"""Carries out an editor's dismissal of warnings, and takes a dismissal back."""

from collections.abc import Collection

from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights
from curation.access.scopes import scope_of_concern
from curation.actions.locking import locked
from curation.actions.proposing import log
from curation.models import Activity, Dismissal, Proposal
from curation.proposals.dismissals import dismissed_among
from curation.proposals.kept_summaries import current_summary, kept_summary, reading
from ledger.database.transactions import ledger_lock
from ledger.errors import NotAllowed, Refusal
from ledger.models import User
from ledger.text import clean_paragraphs
from taxonomy.vocabulary.findings import listed

LONGEST_REASON = 2000


def dismiss_warnings(
    proposal: Proposal, actor: User, *, keys: Collection[str], reason: str
) -> list[Dismissal]:
    """Dismiss the proposal's warnings that have these keys, all or none, and return their dismissals.

    They hold whatever becomes of the proposal. A warning that is dismissed already keeps its first reason.
    """
    rights, keys = Rights(actor), set(keys)
    policy.insist(policy.why_not_dismiss(rights, proposal))
    reason = _checked_reason(reason)
    if not keys:
        raise Refusal("Choose the warnings to dismiss.")
    with reading(kept_summary(proposal) or current_summary(proposal)) as summary:
        findings = summary.findings.planned()
    with ledger_lock(), locked(proposal):
        policy.insist(policy.why_not_dismiss(rights, proposal))
        chosen = {
            concern.key: (finding, concern, scope_of_concern(concern, proposal.classification))
            for finding in findings
            if (concern := finding.concern) and concern.key in keys
        }
        if unknown := sorted(keys - chosen.keys()):
            raise Refusal(
                f"{proposal} has no warning with the key {listed([key[:40] for key in unknown], most=3)}. "
                "It may have changed, so look at it again."
            )
        roles = policy.edited_through(
            rights, proposal.classification, {scope for _, _, scope in chosen.values()}
        )
        if outside := [concern.name for _, concern, scope in chosen.values() if scope not in roles]:
            raise NotAllowed(
                f"You can dismiss warnings only in your own clades, so not for {listed(outside, most=3)}."
            )
        dismissed = dismissed_among([finding for finding, _, _ in chosen.values()], proposal.classification)
        earlier = [dismissed[finding] for finding, _, _ in chosen.values() if finding in dismissed]
        made = Dismissal.objects.bulk_create(
            Dismissal(
                classification=proposal.classification,
                key=concern.key,
                code=finding.code.slug,
                name=concern.name,
                message=finding.message,
                scope=scope,
                holds_in=roles[scope],
                editor=actor,
                reason=reason,
            )
            for finding, concern, scope in chosen.values()
            if finding not in dismissed
        )
        if made:
            about = listed([f"{dismissal.name} ({dismissal.code})" for dismissal in made])
            log(proposal, actor, Activity.Kind.DISMISSED, f"{about}\n{reason}")
    return [*earlier, *made]


def take_back_dismissal(dismissal: Dismissal, actor: User) -> None:
    """Let a dismissed warning be given again."""
    policy.insist(policy.why_not_take_back(Rights(actor), dismissal))
    standing = Dismissal.objects.filter(pk=dismissal.pk, taken_back=None)
    if not standing.update(taken_back=timezone.now(), taken_back_by=actor):
        raise Refusal("That dismissal has already been taken back.")
    dismissal.refresh_from_db()


def _checked_reason(reason: str) -> str:
    if not (reason := clean_paragraphs(reason)):
        raise Refusal("Say why the warning does not apply.")
    if len(reason) > LONGEST_REASON:
        raise Refusal(f"A reason can have {LONGEST_REASON:,} characters, and this has {len(reason):,}.")
    return reason
