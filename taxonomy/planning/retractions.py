"""Retracting an approved event, or changing its date. Either must leave every other event standing."""

from collections.abc import Iterator
from datetime import date

from taxonomy import properties
from taxonomy.amendments import CORRECT_DATE, RETRACT, PlannedAmendment
from taxonomy.dates import DateError, parse_date
from taxonomy.draft import DraftOperation
from taxonomy.findings import Code, listed
from taxonomy.history import invariants, timeline
from taxonomy.history.graph import PARENT, NameNode, Occasion, Step, Taxon, taxa_in
from taxonomy.identifiers import record_meant_by
from taxonomy.models import Event, OperationLink
from taxonomy.planning.simulation import Simulation

# A message, and the operations that are at odds.
_Fault = tuple[str, tuple[Step, ...]]


def retract(sim: Simulation, rows: list[DraftOperation]) -> None:
    """All of a draft's retractions are judged together, so events that depend on each other can go together."""
    retractions: dict[Occasion, PlannedAmendment] = {}
    for row in rows:
        if not row.note:
            sim.report(
                Code.MISSING_VALUE, "Say why the event is retracted. Readers will see it.", row.row, "note"
            )
        for text in row.before:
            if steps := _steps_of(sim, row, text):
                retractions.setdefault(steps[0].occasion, _amendment(row, steps, "", {"is_retracted": True}))
    steps = [step for amendment in retractions.values() for step in amendment.steps]
    taxa = _concerned(sim, steps)
    dependents = {one.pk for one in _dependents(sim, steps, set(retractions))} | _citing(retractions)
    dependents -= {occasion.pk for occasion in retractions}
    if retractions and not dependents:
        dependents = _take_out(sim, retractions, taxa)
    if dependents:
        events = Event.objects.filter(pk__in=filter(None, dependents)).order_by("day", "pk")
        sim.dependents = [event.path for event in events]
        message = f"Later events depend on this: {listed(list(map(_named, events)), most=50)}."
        sim.report(Code.HAS_DEPENDENTS, f"{message} Retract them too, or first.", rows[0].row, "before")


def _take_out(
    sim: Simulation, retractions: dict[Occasion, PlannedAmendment], taxa: list[Taxon]
) -> set[int | None]:
    """Returns the events that would no longer hold."""
    known = {culprits for _, culprits in _faults(sim, taxa)}
    for amendment in retractions.values():
        for step in amendment.steps:
            sim.workspace.remove_step(step)
            amendment.retracted_taxa += [taxon for taxon in step.entering if not taxon.entries]
        sim.amendments.append(amendment)
    sim.workspace.remove_taxa([taxon for taxon in taxa if not taxon.entries])
    standing = [taxon for taxon in taxa if taxon.entries]
    sim.changed.update(dict.fromkeys(standing))
    faults = [culprits for _, culprits in _faults(sim, standing) if culprits not in known]
    return {max(culprits, key=lambda step: step.moment).occasion.pk for culprits in faults}


def _dependents(sim: Simulation, steps: list[Step], retracted: set[Occasion]) -> Iterator[Occasion]:
    """Events that use a concept which would go, or that passed on a value which would go."""
    for step in steps:
        for taxon in step.entering:
            if all(entry.occasion in retracted for entry in taxon.entries):
                moves = [
                    move for child in sim.workspace.ever_children(taxon) for move in child.relations[PARENT]
                ]
                uses = [*taxon.own_steps(), *(move for move in moves if taxon in move.before + move.after)]
                yield from (use.occasion for use in uses)
        if step.taxon and step.taxon.exits and (ending := step.taxon.exits[0]).after:
            relation = step.changed_relation
            is_passed_on = relation is PARENT or isinstance(relation, NameNode) or ending.type.congruent
            is_last = timeline.latest_step(step.taxon, relation, ending.moment) is step
            if is_passed_on and is_last and relation != properties.OUTSIDE_IDENTIFIER:
                yield ending.occasion


def _citing(retractions: dict[Occasion, PlannedAmendment]) -> set[int]:
    links = OperationLink.objects.filter(source__event__in=[one.record_id for one in retractions.values()])
    return set(links.filter(target__is_retracted=False).values_list("target__event", flat=True))


def _named(event: Event | Occasion) -> str:
    return f"“{event.label or f'Event {event.pk}'}” of {event.date} (event {event.pk})"


def correct_date(sim: Simulation, row: DraftOperation, today: date) -> None:
    steps = _steps_of(sim, row, row.before[0])
    if not steps:
        return
    occasion = steps[0].occasion
    dates = _new_dates(sim, row, occasion, today)
    if dates is None:
        return
    if dates["date"] == occasion.date and dates["end_date"] == occasion.end_date:
        sim.report(Code.NO_CHANGE, f"The event is already dated {_dates_of(occasion)}.", row.row, "after")
        return
    # A supplement exists only to share its event's day.
    family = [occasion.pk or 0]
    for pk in family:
        family += Event.objects.filter(supplements=pk).values_list("pk", flat=True)
    groups = [steps, *(sim.workspace.event_steps(pk) for pk in family[1:])]
    taxa = _concerned(sim, [step for group in groups for step in group])
    known = {culprits for _, culprits in _faults(sim, taxa)}
    for group in groups:
        amendment = _amendment(row, group, "", dates)
        amendment.type, amendment.before, amendment.is_drafted = (
            CORRECT_DATE,
            _dates_of(group[0].occasion),
            group is not steps,
        )
        sim.workspace.redate(group, **dates)
        amendment.after = _dates_of(group[0].occasion)
        sim.amendments.append(amendment)
    sim.changed.update(dict.fromkeys(taxa))
    for message, culprits in _faults(sim, taxa):
        if culprits not in known:
            others = dict.fromkeys(
                _named(step.occasion) for step in culprits if step.occasion.pk not in family
            )
            sim.report(
                Code.CONTRADICTS_LATER_EVENT,
                f"The new date is at odds with {listed(list(others)) or 'the event'}. {message}",
                row.row,
                "after",
            )
    _check_causes(sim, row, family, dates["day"])


def _new_dates(sim: Simulation, row: DraftOperation, occasion: Occasion, today: date) -> dict | None:
    """`after` is the date, then perhaps the end date, or “none” to take that away."""
    if Event.objects.filter(pk=occasion.pk or 0).exclude(supplements=None).exists():
        sim.report(
            Code.INVALID_VALUE, "A supplement has the date of its event. Correct that.", row.row, "before"
        )
        return None
    dates = {
        "date": occasion.date,
        "day": occasion.day,
        "end_date": occasion.end_date,
        "end_day": occasion.end_day,
    }
    try:
        for text, (written, day) in zip(row.after, (("date", "day"), ("end_date", "end_day")), strict=False):
            if written == "end_date" and text.lower() == "none":
                dates |= {written: "", day: None}
            elif (parsed := parse_date(text)) and str(parsed) != dates[written]:
                dates |= {written: str(parsed), day: parsed.effective_day(today)}
    except DateError as error:
        sim.report(Code.INVALID_DATE, str(error), row.row, "after")
        return None
    if dates["end_day"] and str(dates["end_day"]) <= str(dates["day"]):
        sim.report(Code.INVALID_DATE, "The event must end after it begins.", row.row, "after")
        return None
    return dates


def _check_causes(sim: Simulation, row: DraftOperation, family: list[int], day: date) -> None:
    causes = OperationLink.objects.filter(target__event__in=family).values("source__event")
    effects = OperationLink.objects.filter(source__event__in=family).values("target__event")
    others = Event.objects.exclude(pk__in=family)
    for event in others.filter(pk__in=causes, day__gt=day) | others.filter(pk__in=effects, day__lt=day):
        message = f"An effect would come before its cause: see {_named(event)}."
        sim.report(Code.INVALID_DATE, message, row.row, "after")


def _dates_of(occasion: Occasion) -> str:
    return f"{occasion.date} to {occasion.end_date}" if occasion.end_date else occasion.date


def _steps_of(sim: Simulation, row: DraftOperation, text: str) -> list[Step]:
    pk = record_meant_by("event", text)
    event = Event.everything.filter(pk=pk, classification=sim.classification.pk).first() if pk else None
    if event is None:
        sim.report(
            Code.UNKNOWN_ID, f"“{text}” identifies no event of {sim.classification}.", row.row, "before"
        )
    elif event.is_retracted or any(one.type is RETRACT and one.record_id == pk for one in sim.amendments):
        sim.report(Code.ALREADY_ENDED, f"“{event}” has already been retracted.", row.row, "before")
    else:
        return sim.workspace.event_steps(event.pk)
    return []


def _amendment(row: DraftOperation, steps: list[Step], after: str, new_fields: dict) -> PlannedAmendment:
    occasion = steps[0].occasion
    before = f"{occasion.label or f'Event {occasion.pk}'} ({_dates_of(occasion)})"
    path = f"/event/{occasion.pk}"
    return PlannedAmendment(
        RETRACT, row.row, path, before, after, row.note, occasion.pk or 0, new_fields, None, occasion, steps
    )


def _concerned(sim: Simulation, steps: list[Step]) -> list[Taxon]:
    """The concepts that these operations name, and the children of those whose lifespans they set."""
    bounded = [taxon for step in steps for taxon in step.entering + step.expiring]
    sim.workspace.load_children(bounded)
    own = [
        taxon for step in steps for taxon in step.entering + step.expiring + taxa_in(step.parties("taxon"))
    ]
    linked = [taxon for step in steps if not step.taxon for taxon in taxa_in(step.before + step.after)]
    return list(
        dict.fromkeys(
            [*own, *linked, *(child for one in bounded for child in sim.workspace.ever_children(one))]
        )
    )


def _faults(sim: Simulation, taxa: list[Taxon]) -> Iterator[_Fault]:
    """Stricter than the invariants: nothing is drafted here to make up for a consequence that went stale."""
    sim.workspace.load_names(taxon.parsed.key for taxon in taxa)
    for taxon in taxa:
        yield from ((breach.message, breach.steps) for breach in invariants.breaches(taxon, strict=True))
        for other in sim.workspace.named(taxon.parsed.key):
            overlap = max(map(timeline.first_day, (taxon, other))) < min(
                map(timeline.expiry_day, (taxon, other))
            )
            if other is not taxon and other.name is taxon.name and overlap:
                yield f"{taxon} would be accepted twice.", (taxon.entries[0], other.entries[0])
