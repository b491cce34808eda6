"""Counts the answers to a list by what their user has to do about them."""

from collections import Counter
from collections.abc import Iterable

from taxonomy.resolution.answers import Answer, Status

UNCHANGED, RENAMED, NEW_LIMITS, SETTLED, TO_CHECK = (
    "unchanged",
    "renamed",
    "with new limits",
    "settled by place",
    "left to check",
)


def outcome_of(answer: Answer) -> str:
    if answer.status is Status.UNCHANGED:
        return UNCHANGED
    if answer.status not in (Status.CHANGED, Status.SYNONYM):
        return TO_CHECK
    if answer.is_settled_by_place:
        return SETTLED
    only = answer.candidates[0]
    keeps_its_name = only.current is not None and only.current.name.key == only.meant.name.key
    return NEW_LIMITS if keeps_its_name and answer.status is Status.CHANGED else RENAMED


def summary_of(outcomes: Iterable[str]) -> str:
    """Return a sentence such as “Of 9 records: 5 unchanged, 2 renamed, 1 settled by place, 1 left to check.”"""
    counts = Counter(outcomes)
    shown = (UNCHANGED, RENAMED, *[NEW_LIMITS] * bool(counts[NEW_LIMITS]), SETTLED, TO_CHECK)
    total = counts.total()
    return f"Of {total:,} record{'s' * (total != 1)}: {', '.join(f'{counts[outcome]:,} {outcome}' for outcome in shown)}."
