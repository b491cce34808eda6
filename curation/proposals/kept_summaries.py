"""Keeps the summaries of large proposals in the database, and reads them back a page at a time."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Count, Max, Q

from curation.models import Activity, Dismissal, KeptSummary, Proposal, SummaryPage
from curation.proposals.alignments import answer_at_once
from curation.proposals.basis import Basis, basis_of, digest_of, may_be_shown
from curation.proposals.review import Review, review_of, review_with
from curation.proposals.sizes import is_large, note_size
from curation.proposals.summaries import Summary, lists_after_verdicts, summarise
from curation.proposals.summarised_findings import REPORTED, Lists
from ledger.database.batches import batches
from ledger.database.bulk import insert_rows
from ledger.database.transactions import consistent_read, ledger_lock
from ledger.errors import Refusal
from ledger.jobs.progress import track
from ledger.sequences import LazyList
from taxonomy.planning import Plan

_PAGE_SIZE = 100
# A page may take tens of kilobytes.
_PAGES_AT_ONCE = 100

# A list's name, the page's number and its items as JSON.
_Page = tuple[str, int, str]


def current_summary(proposal: Proposal) -> Summary:
    """Return the summary of an open proposal for today's history. Without a kept one, this plans the proposal."""
    if (summary := kept_summary(proposal)) and not summary.is_outdated:
        return summary
    with consistent_read():
        proposal.refresh_from_db()
        review = review_of(proposal)
        summary = summarise(review)
        if not (summary.head["size"] >= settings.LARGE_PROPOSAL or is_large(proposal)):
            return summary
        kept, pages = _packed(summary, review)
    _keep(kept, pages)
    return summary


def keep_summary_of(proposal: Proposal, plan: Plan, basis: Basis) -> None:
    """Keep the summary of a plan that was just made with advice, unless its basis has changed since."""
    with consistent_read():
        proposal.refresh_from_db()
        if basis_of(proposal) != basis:
            return
        review = review_with(proposal, plan)
        kept, pages = _packed(summarise(review), review)
    _keep(kept, pages)


def kept_summary(proposal: Proposal) -> Summary | None:
    """Return the kept summary if it may be shown, even if it is outdated. Read its lists inside `reading`."""
    with consistent_read():
        if (found := _showable(proposal)) is None:
            return None
        kept, summary = found
        if kept.verdicts == (verdicts := _verdicts_on(proposal)):
            return summary
        lists = lists_after_verdicts(proposal, summary.lists)
        lengths = {name: length for name, length in kept.lengths.items() if not name.startswith(REPORTED)}
        pages = _pages_of(lists)
    with transaction.atomic():
        _lock(proposal.pk)
        unchanged = KeptSummary.objects.filter(pk=kept.pk, verdicts=kept.verdicts)
        if unchanged.update(verdicts=verdicts, lengths=lengths | _lengths_of(lists)):
            kept.pages.filter(Q(list_name__in=lists) | Q(list_name__startswith=REPORTED)).delete()
            _insert(kept, pages)
    return summary


@contextmanager
def reading(summary: Summary) -> Iterator[Summary]:
    """Yield the summary in a transaction in which its lists stay as they are, although a job may be replacing them."""
    with consistent_read():
        if not summary.is_kept:
            yield summary
        elif found := _showable(summary.proposal):
            yield found[1]
        else:
            raise Refusal(f"{summary.proposal} was changed at this very moment. Ask for it again.")


def forget_summary(proposal: Proposal) -> None:
    KeptSummary.objects.filter(proposal=proposal).delete()


def _basis_in(kept: KeptSummary) -> Basis:
    return Basis(kept.edition, kept.rules, kept.revision, kept.day)


def _showable(proposal: Proposal) -> tuple[KeptSummary, Summary] | None:
    kept = KeptSummary.objects.filter(proposal=proposal).first()
    if kept is None or not may_be_shown(_basis_in(kept), now := basis_of(proposal)):
        return None
    lists = {name: LazyList(length, _reader_of(kept, name)) for name, length in kept.lengths.items()}
    return kept, Summary(proposal, kept.head, lists, is_outdated=_basis_in(kept) != now, is_kept=True)


def _reader_of(kept: KeptSummary, list_name: str) -> Callable[[int, int], list[Any]]:
    """Return the function that gives a stretch of one list. It remembers the pages that it read last."""

    @lru_cache(maxsize=2)
    def items_on(first: int, last: int) -> list[Any]:
        pages = kept.pages.filter(list_name=list_name, number__range=(first, last)).order_by("number")
        return [item for items in pages.values_list("items", flat=True) for item in items]

    def read(start: int, end: int) -> list[Any]:
        skipped = start % _PAGE_SIZE
        return items_on(start // _PAGE_SIZE, (end - 1) // _PAGE_SIZE)[skipped : skipped + end - start]

    return read


def _verdicts_on(proposal: Proposal) -> str:
    dismissals = Dismissal.objects.filter(classification=proposal.classification_id)
    accepted = proposal.activities.filter(kind=Activity.Kind.ACCEPTED)
    return digest_of(dismissals.aggregate(Count("pk"), Max("pk"), Count("taken_back")), accepted.count())


def _packed(summary: Summary, review: Review) -> tuple[KeptSummary, list[_Page]]:
    """Make all that is to be written, so that the lock is held only for the writing."""
    proposal = summary.proposal
    summary.head["alignment"] = answer_at_once(summary.head["alignment"], review)
    kept = KeptSummary(
        proposal=proposal,
        **basis_of(proposal)._asdict(),
        verdicts=_verdicts_on(proposal),
        head=summary.head,
        lengths=_lengths_of(summary.lists),
    )
    return kept, _pages_of(summary.lists)


def _lengths_of(lists: Lists) -> dict[str, int]:
    return {name: len(items) for name, items in lists.items()}


def _pages_of(lists: Lists) -> list[_Page]:
    listed = ((name, item) for name, items in lists.items() for item in items)
    tracked = track(listed, "Listing the effects", sum(map(len, lists.values())))
    return [
        (name, number, json.dumps([item for _, item in page], ensure_ascii=False, separators=(",", ":")))
        for name, items in groupby(tracked, key=itemgetter(0))
        for number, page in enumerate(batches(items, _PAGE_SIZE))
    ]


def _keep(kept: KeptSummary, pages: list[_Page]) -> None:
    # The ledger's lock keeps out a redaction, whose text would otherwise be written again behind it.
    with ledger_lock():
        proposal = _lock(kept.proposal_id)
        if not proposal.is_open or not may_be_shown(_basis_in(kept), basis_of(proposal)):
            return
        if not KeptSummary.objects.filter(proposal=proposal, revision__gt=kept.revision).exists():
            forget_summary(proposal)
            kept.save()
            _insert(kept, pages)
            note_size(proposal, kept.head["size"])


def _lock(proposal_id: int) -> Proposal:
    """Lock the proposal's row, as every writer of its summary does first."""
    return Proposal.objects.select_for_update().only("state", "classification").get(pk=proposal_id)


def _insert(kept: KeptSummary, pages: list[_Page]) -> None:
    for batch in batches(pages, _PAGES_AT_ONCE):
        insert_rows(
            SummaryPage, ("summary_id", "list_name", "number", "items"), ((kept.pk, *page) for page in batch)
        )
