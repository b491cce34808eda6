"""The rules of time: when a concept lives, and what value each of its relations has."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from taxonomy.history.planned_records import PARENT, Moment, NameNode, Party, Relation, Step, Taxon, taxa_in

FOREVER = date.max


class Span(NamedTuple):
    """Half-open, and never empty."""

    start: date
    end: date
    values: tuple[Party, ...]
    step: Step


def first_day(taxon: Taxon) -> date:
    return taxon.entries[0].occasion.day


def lapse_day(taxon: Taxon) -> date:
    """The end date of the event that made the concept."""
    return taxon.entries[0].occasion.end_day or FOREVER


def expiry_day(taxon: Taxon) -> date:
    return min(taxon.exits[0].occasion.day if taxon.exits else FOREVER, lapse_day(taxon))


def has_entered(taxon: Taxon, moment: Moment) -> bool:
    return bool(taxon.entries) and taxon.entries[0].moment < moment


def has_ended(taxon: Taxon, moment: Moment) -> bool:
    return (bool(taxon.exits) and taxon.exits[0].moment < moment) or lapse_day(taxon) <= moment.day


def is_alive(taxon: Taxon, moment: Moment) -> bool:
    """Just before `moment`."""
    if not (taxon.entries and taxon.entries[0].moment < moment):
        return False
    return not (taxon.exits or taxon.entries[0].occasion.end_day) or not has_ended(taxon, moment)


def is_merely_listed(taxon: Taxon) -> bool:
    return taxon.entries[0].merely_lists


def latest_step(taxon: Taxon, relation: Relation, moment: Moment) -> Step | None:
    return next((step for step in reversed(taxon.relations.get(relation, ())) if step.moment < moment), None)


def step_in_force(taxon: Taxon, relation: Relation, moment: Moment) -> Step | None:
    """The latest operation begun just before `moment`, unless it has ended."""
    latest = latest_step(taxon, relation, moment)
    return latest if latest and (latest.occasion.end_day or FOREVER) > moment.day else None


def values_at(taxon: Taxon, relation: Relation, moment: Moment) -> tuple[Party, ...]:
    """The relation's values just before `moment`, whether or not the concept is alive then."""
    steps = taxon.relations.get(relation)
    if steps and moment <= steps[0].moment:
        return tuple(old for old in steps[0].before if not isinstance(old, Taxon) or has_entered(old, moment))
    step = step_in_force(taxon, relation, moment)
    return step.after if step else ()


def parent_at(taxon: Taxon, moment: Moment) -> Taxon | None:
    return next(iter(taxa_in(values_at(taxon, PARENT, moment))), None)


def lineage_at(taxon: Taxon | None, moment: Moment) -> Iterator[Taxon]:
    """The taxon and its ancestors. A draft may hold a cycle until it is checked, so this stops at one."""
    seen = set()
    while taxon is not None and taxon not in seen:
        seen.add(taxon)
        yield taxon
        taxon = parent_at(taxon, moment)


def synonyms_at(taxon: Taxon, moment: Moment) -> Iterator[tuple[NameNode, Step]]:
    for relation in list(taxon.relations):
        if isinstance(relation, NameNode) and (step := step_in_force(taxon, relation, moment)) and step.after:
            yield relation, step


def spans(taxon: Taxon, relation: Relation) -> Iterator[Span]:
    """Each stretch of days on which the living concept has a value for the relation."""
    steps = taxon.relations.get(relation)
    if not steps:
        return
    born, expired = first_day(taxon), expiry_day(taxon)
    first = steps[0]
    if len(steps) == 1 and not first.before:  # Nearly every relation of a checklist.
        start, end = max(first.occasion.day, born), min(first.occasion.end_day or FOREVER, expired)
        yield from [Span(start, end, first.after, first)] if first.after and start < end else ()
        return
    # The first operation's old value reaches back to the concept's entry, or to that parent's if later.
    reach = max([born, *map(first_day, taxa_in(first.before))])
    stretches = [Span(reach, first.occasion.day, first.before, first)]
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        displaced = following.occasion.day if following else FOREVER
        stretches.append(
            Span(step.occasion.day, min(displaced, step.occasion.end_day or FOREVER), step.after, step)
        )
    for start, end, values, step in stretches:
        if values and max(start, born) < min(end, expired):
            yield Span(max(start, born), min(end, expired), values, step)
