"""Chooses which of a spelling's uses were meant."""

from collections.abc import Callable
from datetime import date

from taxonomy.names.credit import may_be_one_credit
from taxonomy.names.parsing import ParsedName
from taxonomy.resolution.matching import Use
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.properties import MISAPPLIED, PARTIAL_KINDS

# The uses of one name. Homonyms have one each.
Record = list[Use]


def _is_misapplied(use: Use) -> bool:
    return use.kind == MISAPPLIED or use.name.is_misapplied


def _are_one_name(first: ParsedName, second: ParsedName) -> bool:
    same_rank = (
        first.rank == second.rank or ranks.UNRANKED in (first.rank, second.rank) or bool(first.specific)
    )
    return first.key == second.key and same_rank and may_be_one_credit(first.authorship, second.authorship)


def preferring(uses: list[Use], fits: Callable[[Use], bool]) -> list[Use]:
    """Return the uses that fit, or all of them if none does."""
    return [use for use in uses if fits(use)] or uses


def records_meant(wanted: ParsedName, rank: str, uses: list[Use], notes: list[str]) -> list[Record]:
    """Narrow the uses to those that fit the wanted name, and group them by name. Add any remarks to `notes`."""
    if len(uses) > 1:
        fitting = preferring(uses, lambda use: _is_misapplied(use) == wanted.is_misapplied)
        if not wanted.is_misapplied and len(fitting) < len(uses):
            notes.append("The name has also been misapplied to another taxon.")
        uses = preferring(fitting, lambda use: use.name.rank == rank)
    if wanted.authorship and not wanted.is_misapplied:
        agreeing = [use for use in uses if may_be_one_credit(wanted.authorship, use.name.authorship)]
        notes += [] if agreeing else [f"The authorship on record is {uses[0].name.authorship}."]
        uses = agreeing or uses
    records: list[Record] = []
    for use in sorted(uses, key=lambda use: (not use.name.authorship, use.start, use.concept_id)):
        record = next((record for record in records if _are_one_name(record[0].name, use.name)), None)
        if record is None:
            records.append(record := [])
        record.append(use)
    return records


def uses_on(record: Record, day: date, wanted: ParsedName) -> list[Use]:
    """Return the name's uses that hold on `day`, or else the last before it, or else the first after it."""
    borne, listed = ([use for use in record if bool(use.kind) is is_listed] for is_listed in (False, True))
    for uses in (borne, listed):
        if current := [use for use in uses if use.holds_on(day)]:
            # A superseded name still means the concept that bore it, and a part of it is listed apart.
            former = _last_before(borne, day) if uses is listed else []
            shared = [use for use in listed if use.holds_on(day) and use.kind in PARTIAL_KINDS]
            chosen = former or list(dict.fromkeys([*current, *shared]))
            return preferring(
                chosen,
                lambda use: bool(wanted.authorship) and use.name.authorship_key == wanted.authorship_key,
            )
    for uses in (borne, listed):
        if former := _last_before(uses, day):
            return former
    first = min(use.start for use in record)
    return preferring([use for use in record if use.start == first], lambda use: not use.kind)


def _last_before(uses: list[Use], day: date) -> list[Use]:
    ended = [(use.end, use.start) for use in uses if use.end and use.end <= day]
    return [use for use in uses if ended and (use.end, use.start) == max(ended)]
