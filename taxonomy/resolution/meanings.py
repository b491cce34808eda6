"""Chooses which of a spelling's uses were meant."""

from collections.abc import Callable
from datetime import date

from taxonomy.names.authors import Agreement
from taxonomy.names.credit import closeness, closest, compare_authorships, credit_in, may_be_one_credit
from taxonomy.names.parsing import ParsedName
from taxonomy.resolution.matching import Use
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.properties import MISAPPLIED

# The uses of one name. Homonyms have one each.
Record = list[Use]


def _is_misapplied(use: Use) -> bool:
    return use.kind == MISAPPLIED or use.name.is_misapplied


def _are_one_name(first: ParsedName, second: ParsedName) -> bool:
    same_rank = (
        first.rank == second.rank or ranks.UNRANKED in (first.rank, second.rank) or bool(first.specific)
    )
    return first.key == second.key and same_rank and may_be_one_credit(first.authorship, second.authorship)


def _has_its_authorship(wanted: ParsedName, use: Use) -> bool:
    return compare_authorships(wanted.authorship, use.name.authorship) is Agreement.SAME


def _differ_only_in_case(first: ParsedName, second: ParsedName) -> bool:
    """Tell whether two names are like “JDFR-13” and “JdFR-13”, which a list of genomes may use for two taxa."""
    return first.canonical != second.canonical and first.canonical.casefold() == second.canonical.casefold()


def _are_rivals(first: Use, second: Use) -> bool:
    """Say whether two authorships belong to two taxa at one time, so that they are two names however alike they look."""
    day = max(first.start, second.start)
    return (
        first.name.authorship_key != second.name.authorship_key
        and first.concept_id != second.concept_id
        and first.holds_on(day)
        and second.holds_on(day)
    )


def preferring(uses: list[Use], fits: Callable[[Use], bool]) -> list[Use]:
    """Return the uses that fit, or all of them if none does."""
    return [use for use in uses if fits(use)] or uses


def records_meant(wanted: ParsedName, rank: str, uses: list[Use], notes: list[str]) -> list[Record]:
    """Narrow the uses to those that fit the wanted name, and group them by name. Add any remarks to `notes`."""
    if len(uses) > 1:
        fitting = preferring(uses, lambda use: _is_misapplied(use) == wanted.is_misapplied)
        if not wanted.is_misapplied and len(fitting) < len(uses):
            notes.append("The name has also been misapplied to another taxon.")
        fitting = preferring(fitting, lambda use: may_be_one_credit(wanted.authorship, use.name.authorship))
        fitting = preferring(fitting, lambda use: not _differ_only_in_case(wanted, use.name))
        uses = preferring(fitting, lambda use: use.name.rank == rank)
        if wanted.specific and not any(_has_its_authorship(wanted, use) for use in uses):
            # The rank of such a name is mostly a guess from its shape, and the authorship is not.
            uses += [use for use in fitting if _has_its_authorship(wanted, use)]
    records: list[Record] = []
    for use in sorted(uses, key=lambda use: (not use.name.authorship, use.start, use.concept_id)):
        fitting_records = [
            record
            for record in records
            if _are_one_name(record[0].name, use.name)
            and not any(_are_rivals(use, other) for other in record)
        ]
        if fitting_records:
            max(fitting_records, key=lambda record: _fit(use.name, record)).append(use)
        else:
            records.append([use])
    if len(records) == 1 or not wanted.authorship:
        return records
    fits = [_fit(wanted, record) for record in records]
    best = max(fits)
    return [record for record, fit in zip(records, fits, strict=True) if fit == best or not best[0]]


def _fit(name: ParsedName, record: Record) -> tuple[int, ...]:
    return max(closeness(name.authorship, use.name.authorship) for use in record)


def uses_on(record: Record, day: date, wanted: ParsedName) -> list[Use]:
    """Return the name's uses that hold on `day`, or else the last before it, or else the first after it."""
    if sense := credit_in(wanted.authorship).sense:
        record = preferring(record, lambda use: credit_in(use.name.authorship).sense == sense)
    borne, listed = ([use for use in record if bool(use.kind) is is_listed] for is_listed in (False, True))
    for uses in (borne, listed):
        if current := [use for use in uses if use.holds_on(day)]:
            # A superseded name still means the concept that bore it.
            chosen = (_last_before(borne, day) if uses is listed else []) or current
            return closest(wanted.authorship, chosen, lambda use: use.name.authorship) or chosen
    for uses in (borne, listed):
        if former := _last_before(uses, day):
            return former
    first = min(use.start for use in record)
    return preferring([use for use in record if use.start == first], lambda use: not use.kind)


def _last_before(uses: list[Use], day: date) -> list[Use]:
    ended = [(use.end, use.start) for use in uses if use.end and use.end <= day]
    return [use for use in uses if ended and (use.end, use.start) == max(ended)]
