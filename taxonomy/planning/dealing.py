"""Deals the rows of a draft out to the parts that plan them."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from taxonomy.draft import Draft, DraftOperation
from taxonomy.identifiers import REVISION
from taxonomy.planning.part import PlanPart
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.undoing import with_revisions_spelled_out
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.row_types import RETRACT, as_word

_RECORD_ADDRESS = re.compile(r"(?:https?://\S+)?/([a-z-]+)/\d{1,15}", re.ASCII)


class Share(NamedTuple):
    """A share holds the rows that one part has to plan."""

    draft: Draft
    # The `retract` rows, each with only this part's records in `before`.
    retractions: list[DraftOperation]


def deal_rows(sim: Simulation, draft: Draft, parts: list[PlanPart]) -> dict[PlanPart, Share]:
    """Give each row to the part that claims it, and each retracted record to the part that owns it."""
    by_word = {kind.word: part for part in parts for kind in part.row_types}
    # An operation type that was added before a part came to own its word keeps the rows that spell it just so.
    outranking = {kind.word for part in parts for kind in part.row_types if kind.outranks_added_types}
    added_words = (by_word.keys() & sim.workspace.registry.types.keys()) - outranking
    claimed: dict[PlanPart, set[int]] = defaultdict(set)
    retracting: list[DraftOperation] = []
    for event in draft.events:
        for row in event.operations:
            word = as_word(row.operation)
            if word == RETRACT.word:
                retracting.append(row)
            elif (
                (owner := by_word.get(word))
                and owner.claims(event, row)
                and (row.record or row.operation not in added_words)
            ):
                claimed[owner].add(row.row)
    for part, rows in claimed.items():
        if part.joins_events:
            sim.joined_rows |= dict.fromkeys(rows, part.plan_with_event)
    sim.event_followers = [part.follow_event for part in parts]
    taken = {row.row for row in retracting}.union(*claimed.values()) - sim.joined_rows.keys()
    rest = draft.without(taken) if taken else draft
    sim.retracting_rows, sim.row_count = retracting, draft.size
    retractions = _deal_retractions(sim, retracting, parts)
    return {
        part: Share(draft.only(claimed[part]) if part.row_types else rest, retractions[part])
        for part in parts
    }


def _deal_retractions(
    sim: Simulation, rows: list[DraftOperation], parts: list[PlanPart]
) -> dict[PlanPart, list[DraftOperation]]:
    owners = {segment: part for part in parts for segment in part.retractable}
    dealt: dict[PlanPart, list[DraftOperation]] = defaultdict(list)
    for row in rows:
        addresses: dict[PlanPart, list[str]] = defaultdict(list)
        for text in with_revisions_spelled_out(sim, row, _checked_addresses(sim, row), parts):
            if (address := _RECORD_ADDRESS.fullmatch(text)) and address[1] in owners:
                addresses[owners[address[1]]].append(text)
            else:
                examples = listed([f"/{segment}/1" for segment in (REVISION, *owners)], most=len(owners) + 1)
                message = (
                    f"“{text}” identifies nothing that can be retracted. Such addresses look like {examples}."
                )
                sim.report(Code.UNKNOWN_ID, message, row.row, "before")
        for part, owned_addresses in addresses.items():
            dealt[part].append(replace(row, before=tuple(owned_addresses)))
    return dealt


def _checked_addresses(sim: Simulation, row: DraftOperation) -> tuple[str, ...]:
    """Return what a `retract` row names, or nothing if its cells are not those of a retraction."""
    addresses = row.before or tuple(filter(None, [row.taxon]))
    if not addresses:
        sim.report(
            Code.WRONG_ARITY, f"“{RETRACT.word}” takes the records to retract in “before”.", row.row, "before"
        )
    if row.after:
        sim.report(Code.WRONG_ARITY, f"“{RETRACT.word}” takes nothing in “after”.", row.row, "after")
    if row.after or not addresses:
        return ()
    if not row.note:
        sim.report(Code.MISSING_VALUE, "Say why it is retracted. Readers will see it.", row.row, "note")
    return addresses
