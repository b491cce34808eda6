"""What must hold on every date. The planner asks this of what a draft touches, `verify` of everything."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, NameNode, Step, Taxon, taxa_in
from taxonomy.history.timeline import Span
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import Family
from taxonomy.vocabulary.properties import SPELLING


@dataclass(frozen=True, slots=True)
class Breach:
    code: Code
    message: str
    # The operations that cannot all stand.
    steps: tuple[Step, ...]


def breaches(taxon: Taxon, *, strict: bool = False, is_childless: bool = False) -> Iterator[Breach]:
    """With `strict`, a drafted operation's old value must be the true one too."""
    yield from _use_before_entry(taxon)
    yield from _use_after_end(taxon)
    yield from _wrong_old_values(taxon, strict)
    for span in timeline.spans(taxon, PARENT):
        yield from _bad_placement(taxon, span, is_childless)


def _use_before_entry(taxon: Taxon) -> Iterator[Breach]:
    for step in taxon.own_steps():
        for used in (taxon, *(taxa_in(step.before + step.after) if step.taxon else ())):
            if step.moment < (entry := used.entries[0]).moment:
                message = (
                    f"{used} is in use on {step.occasion.date}, but enters only on {entry.occasion.date}."
                )
                yield Breach(Code.UNKNOWN_NAME, message, (entry, step))


def _use_after_end(taxon: Taxon) -> Iterator[Breach]:
    ending = taxon.exits[0] if taxon.exits else taxon.entries[0]
    if not taxon.exits and not ending.occasion.end_day:
        return
    if taxon.exits and taxon.entries[0].occasion.end_day:
        lapse = taxon.entries[0].occasion.end_date
        message = f"{taxon} would end twice: on {ending.occasion.date}, and at its event's end date, {lapse}."
        yield Breach(Code.ALREADY_ENDED, message, (ending, taxon.entries[0]))
    when = ending.occasion.date if taxon.exits else ending.occasion.end_date
    for step in (step for step in taxon.own_steps() if step.type.family is not Family.LINK):
        # Within one event, a taxon's details may be written after the operation that ends it.
        if step.occasion is not ending.occasion and timeline.has_ended(taxon, step.moment):
            verb = "ends again" if step in taxon.exits else "is still in use"
            message = f"{taxon} ends on {when}, but {verb} on {step.occasion.date}."
            yield Breach(Code.ALREADY_ENDED, message, (ending, step))


def _wrong_old_values(taxon: Taxon, strict: bool) -> Iterator[Breach]:
    for relation, steps in taxon.relations.items():
        if isinstance(relation, NameNode) and steps[0].before:
            yield Breach(
                Code.WRONG_OLD_VALUE, f"{relation} is removed from {taxon} before it is listed.", (steps[0],)
            )
        for previous, step in pairwise(steps) if relation != SPELLING else ():
            actual = timeline.values_at(taxon, relation, step.moment)
            if step.before and (strict or not step.merely_follows) and set(step.before) != set(actual):
                what = "synonym" if isinstance(relation, NameNode) else relation or "parent"
                stated, found = (" | ".join(map(str, values)) or "none" for values in (step.before, actual))
                message = f"The {what} of {taxon} just before {step.occasion.date} is {found}, not {stated}."
                yield Breach(Code.WRONG_OLD_VALUE, message, (step, previous))


def _bad_placement(taxon: Taxon, span: Span, is_childless: bool) -> Iterator[Breach]:
    parent = taxa_in(span.values)[0]
    if not is_childless and (cycle := _cycle(taxon, span)):
        day, path = cycle
        names = " in ".join(str(stretch.step.taxon) for stretch in path)
        message = f"{taxon} would lie inside itself on {day}: {names} in {taxon}."
        yield Breach(Code.CYCLE, message, tuple(stretch.step for stretch in path))
    elif not ranks.may_contain(parent.rank, taxon.rank):
        message = f"The {taxon.rank} {taxon} cannot be placed in the {parent.rank} {parent}."
        yield Breach(Code.RANK_ORDER, message, (span.step,))
    if (expiry := timeline.expiry_day(parent)) < span.end:
        ending = parent.exits[0] if parent.exits else parent.entries[0]
        message = f"{parent} ends on {expiry}, but {taxon} would still be in it. Move or end {taxon} by then."
        yield Breach(Code.ORPHANED_CHILD, message, (ending, span.step, taxon.entries[0]))


def _cycle(taxon: Taxon, placement: Span) -> tuple[date, list[Span]] | None:
    """Climbs every line of ancestors over the days that it holds, looking for `taxon` itself."""
    pending = [(placement.start, placement.end, [placement])]
    while pending:
        start, end, path = pending.pop()
        parent = taxa_in(path[-1].values)[0]
        if parent is taxon:
            return start, path
        if any(stretch.step.taxon is parent for stretch in path):
            continue  # A cycle further up, which its own members report.
        for above in timeline.spans(parent, PARENT):
            if max(start, above.start) < min(end, above.end):
                pending.append((max(start, above.start), min(end, above.end), [*path, above]))
    return None
