"""Proposes a file for an account, whose rights are checked. What belongs together is proposed whole or not at all."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

from django.db import transaction

from curation.access import policy
from curation.access.grants import Rights
from curation.actions.proposing import start_proposal
from curation.intake.examination import Examination, examine
from curation.intake.proposing import propose, refuse_errors
from curation.intake.reading import classification_for
from curation.models import Proposal
from curation.readers.files import Contents
from curation.submission import Submission
from ledger.errors import NotAllowed, Refusal
from ledger.models import User
from taxonomy.planning.private_fields import sees_private_fields
from taxonomy.vocabulary.findings import Finding

WAITING_DRAFT = "The statements are saved as a draft. Submit it when the trees are approved."


@dataclass(slots=True)
class Bundle:
    """A bundle holds the submissions of one file, which are proposed together or not at all."""

    author: User
    examinations: list[Examination] = field(default_factory=list)
    # These cannot be planned until the others are approved, so they become drafts.
    waiting: list[Submission] = field(default_factory=list)

    @property
    def is_refused(self) -> bool:
        return any(examination.is_refused for examination in self.examinations)

    @property
    def findings(self) -> list[Finding]:
        return [finding for examination in self.examinations for finding in examination.findings]


@dataclass(slots=True)
class Receipt:
    """A receipt lists the proposals made from a file, and the refusal for each file in an archive that made none."""

    proposals: list[Proposal] = field(default_factory=list)
    refusals: list[tuple[str, Refusal]] = field(default_factory=list)


class NothingProposed(Refusal):
    """Every file of an archive was refused."""

    def __init__(self, receipt: Receipt) -> None:
        name, first = receipt.refusals[0]
        super().__init__(f"None of the {len(receipt.refusals):,} files was proposed. {name}: {first}")
        self._receipt = receipt

    def details(self) -> dict[str, object]:
        return {"refused": refusals_as_json(self._receipt)}


def refusals_as_json(receipt: Receipt) -> list[dict[str, object]]:
    return [
        {"file": name, "detail": str(refusal), "findings": [], **refusal.details()}
        for name, refusal in receipt.refusals
    ]


def examine_bundle(submissions: Iterable[Submission], author: User, *, skip_invalid: bool = False) -> Bundle:
    """Check that the author may draft the submissions, and examine them. This writes nothing, so it delays no approval."""
    bundle, rights = Bundle(author), Rights(author)
    for submission in submissions:
        classification = classification_for(submission)
        if classification.pk is None and not rights.everywhere:
            raise NotAllowed(
                f"There is no classification “{classification.slug}”. Choose one, or ask an administrator to add it."
            )
        policy.insist(policy.why_not_draft(rights, classification))
        if submission.needs_earlier and bundle.examinations:
            bundle.waiting.append(submission)
        else:
            bundle.examinations.append(
                examine(
                    submission,
                    classification,
                    skip_invalid=skip_invalid,
                    may_see_private=partial(sees_private_fields, author),
                )
            )
    if not bundle.examinations:
        raise Refusal("The file states nothing about these classifications.")
    return bundle


def propose_bundle(bundle: Bundle, *, replacing: Proposal | None = None) -> list[Proposal]:
    """Make all of the bundle's proposals, or none."""
    targets = [examination.plan.classification for examination in bundle.examinations]
    if replacing and (bundle.waiting or [target.pk for target in targets] != [replacing.classification_id]):
        raise Refusal("This file makes proposals of its own, so it cannot take the place of this one's rows.")
    # All are checked before any is saved, since a rollback would leave a stored file behind.
    for examination in bundle.examinations:
        refuse_errors(examination)
    with transaction.atomic():
        proposals = [
            propose(examination, bundle.author, replacing=replacing) for examination in bundle.examinations
        ]
        drafts = [
            start_proposal(submission, classification_for(submission), bundle.author)
            for submission in bundle.waiting
        ]
    return proposals + drafts


def propose_contents(contents: Contents, author: User, *, skip_invalid: bool = False) -> Receipt:
    """Examine and propose all that a file holds. A refusal is raised only if nothing has been proposed."""
    if contents.file_count == 1:
        return Receipt(
            propose_bundle(examine_bundle(contents.submissions, author, skip_invalid=skip_invalid))
        )
    receipt = Receipt()
    for submission in contents.submissions:
        try:
            receipt.proposals += propose_bundle(
                examine_bundle([submission], author, skip_invalid=skip_invalid)
            )
        except Refusal as refusal:
            # Its traceback would keep the article and its plan in memory.
            receipt.refusals.append((submission.file_name, refusal.with_traceback(None)))
    if not receipt.proposals:
        is_forbidden = all(isinstance(refusal, NotAllowed) for _, refusal in receipt.refusals)
        raise receipt.refusals[0][1] if is_forbidden else NothingProposed(receipt)
    return receipt
