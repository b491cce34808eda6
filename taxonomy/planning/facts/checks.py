"""Checks that no fact is stranded or lost without a word when the tree changes."""

from collections.abc import Collection, Iterable

from taxonomy.history import timeline
from taxonomy.history.fact_book import FactBook
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, concepts_among
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code, listed


def check_stranded_facts(sim: Simulation, book: FactBook, concepts: Iterable[PlannedConcept]) -> None:
    """Refuse a plan after which an event would state facts of a concept that is gone, or is not alive on its date."""
    for concept in concepts:
        stranded = [
            fact_set.event
            for fact_set in book.sets_of(concept)
            if not _is_alive_after(concept, fact_set.event)
        ]
        if not stranded:
            continue
        events = listed([str(event) for event in stranded])
        if concept in sim.removed:
            sim.dependents += [f"/event/{event.pk}" for event in stranded]
            message = f"Facts of {concept} depend on this: {events}. Retract them too, or first."
            sim.report(Code.HAS_DEPENDENTS, message, sim.removed[concept].row, "before")
        else:
            rows = [operation.row for operation in concept.exits if not operation.is_approved]
            message = f"{concept} would not be accepted when its facts were stated, by {events}."
            sim.report(Code.CONTRADICTS_LATER_EVENT, message, rows[0] if rows else None, "before")


def _is_alive_after(concept: PlannedConcept, event: PlannedEvent) -> bool:
    return timeline.is_alive(concept, timeline.end_of(event))


def report_facts_left_behind(
    sim: Simulation, book: FactBook, ended: PlannedConcept, row: int | None, restated: Collection[str]
) -> None:
    """Name the facts of an ended concept that none of its successors gets.

    `restated` are the kinds that the ending's event gives anew for every taxon, as a checklist's next version does.
    """
    ending = ended.exits[0]
    if not ending.after:
        return
    heirs = [
        facts
        for result in concepts_among(ending.after)
        if result.entries[0].event is ending.event
        for facts in (book.inherited_by(result), book.after(result, ending.event))
    ]
    lost = []
    for key, facts in book.left_by(ended).items():
        kind = book.kinds[key]
        passed = {kind.identity(fact.value) for held in heirs for fact in held.get(key, ())}
        if key not in restated and (
            missing := [fact for fact in facts if kind.identity(fact.value) not in passed]
        ):
            values = listed([kind.in_words(fact.value)[:60] for fact in missing], most=3)
            lost.append(f"{kind.label} ({values})" if kind.is_public else kind.label)
    if lost:
        successors = " and ".join(map(str, ending.after))
        message = (
            f"These facts stay with {ended} until {ending.event.date}, and do not pass to {successors}: "
        )
        sim.report(Code.FACTS_LEFT_BEHIND, f"{message}{', '.join(lost)}.", row, "before")
