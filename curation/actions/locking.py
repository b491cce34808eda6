"""Holds a proposal still while an action writes. The planning comes before that, and holds up nobody."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

from django.db import connection, transaction

from curation.access import policy
from curation.access.grants import Rights
from curation.models import Proposal, ProposalJob
from curation.proposals.basis import Basis, basis_of
from ledger.database.transactions import consistent_read, ledger_lock
from ledger.errors import Refusal
from ledger.models import User
from ledger.storage.locks import installation_lock

T = TypeVar("T")
WhyNot = Callable[[Rights, Proposal], Refusal | None]

_MOST_PLANS = 4


@contextmanager
def locked(proposal: Proposal) -> Iterator[None]:
    """Open a transaction in which `proposal` is up to date and nobody else can change it."""
    with transaction.atomic():
        proposal.refresh_from_db(from_queryset=Proposal.objects.select_for_update())
        yield


@contextmanager
def locked_after(
    planning: Callable[[], T],
    proposal: Proposal,
    actor: User,
    why_not: WhyNot,
    job: ProposalJob | None = None,
    *,
    may_record: bool = False,
) -> Iterator[tuple[T, Basis]]:
    """Call `planning` without a lock, and yield its result and basis in a transaction in which they still hold.

    If something was approved meanwhile, it plans again, and other approvals wait so that it cannot be overtaken for
    ever. If the proposal was edited meanwhile, it refuses. `job` is marked as done in the same transaction.
    """
    edition = job.edition if job else None

    def checked_basis() -> Basis:
        if edition not in (None, proposal.edition):
            raise Refusal("The proposal was changed meanwhile.")
        policy.insist(why_not(Rights(actor), proposal))
        return basis_of(proposal)

    with ExitStack() as held:

        @cache
        def take_turn() -> None:
            # A caller that holds SQLite's write lock must not wait for someone who needs it.
            if not connection.in_atomic_block:
                held.enter_context(installation_lock("approval"))

        for _ in range(_MOST_PLANS):
            with consistent_read():
                proposal.refresh_from_db()
                basis, edition = checked_basis(), proposal.edition
                planned = planning()
            if may_record:
                take_turn()
            with ledger_lock() if may_record else transaction.atomic(), locked(proposal):
                if checked_basis() == basis:
                    yield planned, basis
                    if job:
                        ProposalJob.objects.filter(pk=job.pk).update(outcome=ProposalJob.Outcome.DONE)
                    return
            del planned  # Two plans need not be in memory at once.
            take_turn()
    raise Refusal("The records changed each time that the proposal had been checked. Try again.")
