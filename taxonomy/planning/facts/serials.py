"""Gives a new taxon the next number, where the keeper of its classification numbers the taxa in a series."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from django.db.models.fields.json import KeyTransform

from ledger.formats.spreadsheets import several
from taxonomy.history import timeline
from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_changes import FactChange, PlannedFactSet
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.models import FactSet, FactState, Operation
from taxonomy.models.events import from_a_checklist
from taxonomy.planning.facts.rows import FactEdit
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue
from taxonomy.vocabulary.findings import Code

# Fewer numbers than this do not show that there is a series.
FEWEST_IN_A_SERIES = 10
_NUMBERED = re.compile(r"(\D*)(\d{1,18})", re.ASCII)


class DraftedSerial(NamedTuple):
    concept: PlannedConcept
    kind: FactKind
    value: FactValue


class Series(NamedTuple):
    """A series is a run of identifiers such as 1006020 or MDD-0042."""

    prefix: str
    digits: int
    last: int

    def numbers_in(self, texts: Iterable[str]) -> set[int]:
        return {number for prefix, number, _ in _numbered(texts) if prefix == self.prefix}


def draft_serials(sim: Simulation, book: FactBook, planned: list[PlannedFactSet]) -> list[DraftedSerial]:
    """Add the next number to the `planned` sets for each new taxon that has none, if its rank's taxa are numbered."""
    drafted: list[DraftedSerial] = []
    candidates = list(filter(_is_a_new_taxon, sim.new_concepts))
    book.load(candidates)
    for kind in (kind for kind in book.kinds if kind.is_serial):
        if all(_has_one(book, concept, kind) for concept in candidates):
            continue
        approved = list(_ever_approved(book, kind))
        ranks, listed = {rank for _, rank in approved}, _ever_listed(book) if approved else []
        if (series := _series_of({text for text, _ in approved}, listed)) is None:
            continue
        changes = (fact_set.changes.get(kind.key, FactChange()) for fact_set in planned)
        taken = series.numbers_in([*listed, *(value.text for change in changes for value in change.stated)])
        numbers = (number for number in count(series.last + 1) if number not in taken)
        for concept in candidates:
            if concept.rank in ranks and not _has_one(book, concept, kind):
                value = FactValue(f"{series.prefix}{next(numbers):0{series.digits}}")
                _entry_set(book, concept, planned).changes[kind.key] = FactChange((value,), removes_all=True)
                book.forget_what_was_left()
                drafted.append(DraftedSerial(concept, kind, value))
    return drafted


def report_identifiers_in_use(sim: Simulation, book: FactBook, written: list[FactEdit]) -> None:
    """Warn where an author states an identifier that another taxon has, perhaps by an approval since."""
    for kind in {edit.kind for edit in written if edit.kind.is_serial and edit.change.stated}:
        edits = {value.text: edit for edit in written if edit.kind is kind for value in edit.change.stated}
        states = FactState.objects.on(None).filter(
            classification=book.classification_id or 0, facts__has_key=kind.key
        )
        holders = [
            (pk, text)
            for pk, facts in states.exclude(concept=None).values_list(
                "concept", KeyTransform(kind.key, "facts")
            )
            for value, _, _ in facts
            if (text := kind.value_of(value).text) in edits
        ]
        sim.workspace.load(pk for pk, _ in holders)
        for pk, text in holders:
            holder, edit = sim.workspace.concepts[pk], edits[text]
            book.load([holder])
            if holder is edit.subject or holder.exits or not holder.entries:
                continue
            last = [state.facts for state in book.spans(holder) if state.end == timeline.FOREVER]
            if any(fact.value.text == text for facts in last for fact in facts.get(kind.key, ())):
                sim.report(Code.IDENTIFIER_IN_USE, f"“{text}” also identifies {holder}.", edit.row, "after")


def _is_a_new_taxon(concept: PlannedConcept) -> bool:
    """Tell whether an author made the taxon, and it is neither another one renamed nor the past of an approved one."""
    entry = concept.entries[0]
    if entry.event.repeats_a_source and not entry.event.is_edit:
        return False
    if len(entry.expiring) == len(entry.entering) == 1:
        return False
    seen, pending = set(), [concept]
    while pending:
        if (later := pending.pop()) not in seen:
            seen.add(later)
            pending += later.exits[0].entering if later.exits else ()
    return not any(later.pk for later in seen)


def _has_one(book: FactBook, concept: PlannedConcept, kind: FactKind) -> bool:
    is_stated = any(found.changes.get(kind.key, FactChange()).stated for found in book.sets_of(concept))
    return is_stated or kind.key in book.after(concept, concept.entries[0].event)


def _entry_set(book: FactBook, concept: PlannedConcept, planned: list[PlannedFactSet]) -> PlannedFactSet:
    """Return the set that a concept's own event states for it, which is added if there is none."""
    event = concept.entries[0].event
    fact_set = next((found for found in book.sets_of(concept) if found.event is event), None)
    if fact_set is None:
        planned.append(fact_set := PlannedFactSet(event, concept))
        book.add(fact_set)
    return fact_set


def _ever_approved(book: FactBook, kind: FactKind) -> Iterator[tuple[str, str | None]]:
    """Yield each identifier that was ever stated, even by a retracted event, with the rank of its taxon."""
    sets = FactSet.everything.filter(
        event__classification=book.classification_id or 0, changes__has_key=kind.key
    )
    for change, rank in sets.values_list(KeyTransform(kind.key, "changes"), "concept__name__rank").iterator():
        yield from ((value.text, rank) for value in FactChange.from_json(change, kind).stated)


def _numbered(texts: Iterable[str]) -> Iterator[tuple[str, int, int]]:
    """Yield the prefix, the number and the count of digits of each text that ends in its only number."""
    return ((found[1], int(found[2]), len(found[2])) for found in map(_NUMBERED.fullmatch, texts) if found)


def _ever_listed(book: FactBook) -> list[str]:
    """Return the identifiers of the rows of all checklists. Those of synonyms are no facts, but may be of the series."""
    listed = Operation.everything.filter(
        from_a_checklist("event"), event__classification=book.classification_id or 0
    )
    return [
        text for label in listed.exclude(label="").values_list("label", flat=True) for text in several(label)
    ]


def _series_of(texts: set[str], listed: list[str]) -> Series | None:
    """Return the series, if nine in ten identifiers share a prefix and most follow directly on another.

    Numbers that another database has given are far apart, and the next one is not ours to give.
    """
    numbered = list(_numbered(texts))
    for prefix, sharing in Counter(prefix for prefix, _, _ in numbered).most_common(1):
        digits = {number: length for other, number, length in numbered if other == prefix}
        series = Series(prefix, min(digits.values()), max(digits))
        used = digits.keys() | series.numbers_in(listed)
        following = sum(number - 1 in used for number in digits)
        if sharing >= max(FEWEST_IN_A_SERIES, 0.9 * len(texts)) and 2 * following > len(digits):
            return series
    return None
