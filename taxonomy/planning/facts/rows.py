"""Turns the rows of facts into fact sets that hold only what changes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from taxonomy.draft import DraftEvent, DraftOperation, fact_column
from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_changes import Fact, FactChange, FactSubject, PlannedFactSet, values_of
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent
from taxonomy.planning.facts.publications import GivenPublications, as_listed
from taxonomy.planning.facts.subjects import Holder, is_about_exact_name
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.built_in_facts import ORIGINAL_COMBINATION, PUBLICATION_KINDS
from taxonomy.vocabulary.fact_kinds import PROPERTY_KINDS, FactKind
from taxonomy.vocabulary.fact_rows import ALL_VALUES, FACT, LISTED_FACTS, ONLY_CHANGES
from taxonomy.vocabulary.fact_values import FactValue
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.row_types import as_word

_PUBLICATION_KEYS = {kind.key for kind in PUBLICATION_KINDS}
_UNUSED_CELLS = ("major", "rank", "parent", "caused_by", "detail_of", "identifier", "authorship")


class PlacedRow(NamedTuple):
    """A row of facts, with its event as drafted and as planned, and what it is about."""

    row: DraftOperation
    drafted: DraftEvent
    event: PlannedEvent
    holder: Holder


class Found(NamedTuple):
    """The facts of its kind that a written row's subject has just before that row."""

    holder: Holder
    facts: tuple[Fact, ...]


class FactEdit(NamedTuple):
    """What one row does to one subject's facts of one kind, as its reviewer sees it."""

    row: int
    event: PlannedEvent
    holder: Holder
    subject: FactSubject
    kind: FactKind
    before: tuple[Fact, ...]
    change: FactChange
    # The row's values were copied from the record, so its author may not have seen them.
    is_copied: bool = False

    @property
    def after(self) -> tuple[Fact, ...]:
        return self.change.applied_to(self.before, self.kind, self.event)


class FactRowPlanner:
    def __init__(self, sim: Simulation, book: FactBook, retired_keys: set[str]) -> None:
        self.sim, self.book, self.retired_keys = sim, book, retired_keys
        self.publications = GivenPublications(sim, book)
        self.sets: dict[tuple[PlannedEvent, FactSubject], PlannedFactSet] = {}
        self.edits: list[FactEdit] = []
        # By written row: what it found on record.
        self.found: dict[int, Found] = {}
        self._replacements: dict[tuple, FactChange] = {}
        # By kind and by the name of its field: each text that does not fit, with the first row that has it.
        self._misfits: dict[tuple[FactKind, str], dict[str, DraftOperation]] = defaultdict(dict)

    def plan(self, rows: list[PlacedRow]) -> None:
        """Plan rows that are in the order of history."""
        holders = (placed.holder for placed in rows)
        self.book.load(found for concept, synonym in holders for found in (concept, synonym or concept.name))
        self.publications.load(
            placed.holder.synonym or placed.holder.concept.name
            for placed in rows
            if not _PUBLICATION_KEYS.isdisjoint((placed.row.property, *placed.row.record))
        )
        event = None
        for placed in rows:
            if placed.event is not event:
                event = placed.event
                self.book.forget_what_was_left()
            if as_word(placed.row.operation) == LISTED_FACTS.word:
                self._plan_listed(placed)
            else:
                self._plan_written(placed)
        self.book.forget_what_was_left()
        for (kind, field_name), rows_by_text in self._misfits.items():
            self._report_misfits(kind, field_name, rows_by_text)

    def _report_misfits(
        self, kind: FactKind, field_name: str, rows_by_text: dict[str, DraftOperation]
    ) -> None:
        field = next(field for field in kind.fields if field.name == field_name)
        detail = "" if field is kind.fields[0] else field_name
        texts = [f"“{text[:60]}” (row {self.sim.shown(row.row)})" for text, row in rows_by_text.items()]
        kept = (
            f"These are kept as text: {listed(texts, most=5)}."
            if kind.is_public
            else "Other values are kept as text."
        )
        subject = f"{kind.label}: the {detail}" if detail else kind.label
        first = next(iter(rows_by_text.values()))
        column = fact_column(kind.key, detail) if first.record else "after"
        self.sim.report(
            Code.KEPT_AS_TEXT, f"{subject} should be {field.expectation}. {kept}", first.row, column
        )

    def _plan_listed(self, placed: PlacedRow) -> None:
        """Make the subject's facts of each stated kind those of the row. What is already so is no change."""
        present = {}
        stated = placed.drafted.stated_facts
        if placed.row.property == ONLY_CHANGES:
            stated = tuple(key for key in stated if key in placed.row.record)
        # PostgreSQL does not keep the order of a stored record's keys, and the plan must not depend on it.
        for key in dict.fromkeys((*stated, *sorted(placed.row.record))):
            kind, written = self.book.kinds.by_key.get(key), placed.row.record.get(key, ())
            subject = placed.holder.subject_for(kind) if kind and key not in self.retired_keys else None
            if kind is None or subject is None:
                if written:
                    message = (
                        f"{placed.holder.synonym or placed.holder.concept} cannot have the fact “{key}”."
                    )
                    self.sim.report(Code.IGNORED_VALUE, message, placed.row.row)
                continue
            if subject not in present:
                present[subject] = self.book.after(subject, placed.event)
            before = (
                self.publications.held(subject, kind, placed.event)
                if kind.row_cell
                else present[subject].get(key, ())
            )
            if not before and not written:
                continue
            change = self._replacement(kind, written)
            if key in placed.row.before and any(fact.is_unchecked for fact in before):
                self._plan_beside_unchecked(placed, subject, kind, before, change.stated)
            elif not kind.say_the_same(change.stated, values_of(before)) or any(
                fact.is_unchecked for fact in before
            ):
                self._edit(placed, subject, kind, before, change)

    def _replacement(self, kind: FactKind, written: Sequence[str | dict[str, str]]) -> FactChange:
        """Return the change that puts these values in place of all others. Rows with the same texts share one."""
        is_shared = kind.is_filter and all(isinstance(value, str) for value in written)
        if not (is_shared and (change := self._replacements.get((kind, *written)))):
            change = FactChange(_distinct(kind, map(kind.value_of, written)), removes_all=True)
            if is_shared:
                self._replacements[kind, *written] = change
        return change

    def _plan_beside_unchecked(
        self,
        placed: PlacedRow,
        subject: FactSubject,
        kind: FactKind,
        before: tuple[Fact, ...],
        values: tuple[FactValue, ...],
    ) -> None:
        """Make the checked values those of the row, and leave the others to be checked unless the row states them."""
        checked = values_of(fact for fact in before if not fact.is_unchecked)
        if values != checked:
            removed = tuple(value for value in checked if value not in values)
            is_replaced = bool(values) and not kind.is_many
            change = FactChange(values, removes_all=True) if is_replaced else FactChange(values, removed)
            self._edit(placed, subject, kind, before, change)

    def _plan_written(self, placed: PlacedRow) -> None:
        row, kind = placed.row, self._kind_in(placed.row)
        used = ("rank", "authorship") if is_about_exact_name(placed.drafted, row) else ()
        # A version's sheet ties a new taxon's facts to the change that makes it, and gives them whatever it inherits.
        is_of_a_version = placed.event.repeats_a_source and not placed.drafted.is_listing
        report_unused_cells(self.sim, row, (*used, *["detail_of"] * is_of_a_version))
        if kind is None:
            return
        if (subject := placed.holder.subject_for(kind)) is None:
            message = f"{placed.holder.synonym} is a synonym of {placed.holder.concept}, and only a taxon has this fact."
            self.sim.report(Code.INVALID_VALUE, message, row.row, "taxon")
            return
        before = self.publications.held(subject, kind, placed.event)
        self.found[row.row] = Found(placed.holder, before)
        if placed.drafted.is_complete and row.before:
            self._edit(placed, subject, kind, before, _change_as_written(row, kind))
            return
        if (change := self._change_in(row, kind, before)) is None:
            return
        if kind is ORIGINAL_COMBINATION and change.stated:
            change = change._replace(stated=(as_listed(self.sim, row, change.stated[0]),))
        after = change.applied_to(before, kind, placed.event)
        if set(after) == set(before) and not placed.drafted.is_complete:
            if not is_of_a_version and not row.is_drafted:
                self.sim.report(Code.NO_CHANGE, f"{subject} has this on record already.", row.row, "after")
        else:
            self._edit(placed, subject, kind, before, change)

    def _kind_in(self, row: DraftOperation) -> FactKind | None:
        kind = self.book.kinds.find(row.property)
        if kind is None:
            keys = ", ".join(kind.key for kind in (*PROPERTY_KINDS, *self.book.kinds) if kind.is_public)
            problem = (
                f"“{row.property}” is no kind of fact." if row.property else "The kind of fact is missing."
            )
            code = Code.INVALID_VALUE if row.property else Code.MISSING_VALUE
            self.sim.report(code, f"{problem} Use one of: {keys}.", row.row, "property")
        elif kind.key in self.retired_keys and row.after:
            self.sim.report(Code.INVALID_VALUE, f"The field “{kind.label}” is retired.", row.row, "property")
            return None
        return kind

    def _change_in(self, row: DraftOperation, kind: FactKind, before: tuple[Fact, ...]) -> FactChange | None:
        stated = _distinct(kind, map(kind.parse, row.after))
        if not stated and not row.before:
            message = "Give values to state in “after”, or values to take away in “before”."
            self.sim.report(Code.MISSING_VALUE, message, row.row, "after")
        elif len(stated) > 1 and not kind.is_many and row.before != (ALL_VALUES,):
            self.sim.report(
                Code.WRONG_ARITY, f"{kind.label} takes one value, not {len(stated)}.", row.row, "after"
            )
        removed = _distinct(kind, (kind.parse(cell) for cell in row.before if cell != ALL_VALUES))
        held = {kind.identity(fact.value) for fact in before}
        if absent := [value.text for value in removed if kind.identity(value) not in held]:
            present = listed([kind.in_words(fact.value) for fact in before]) or "nothing"
            on_record = f" On record: {present}." if kind.is_public else ""
            self.sim.report(
                Code.WRONG_OLD_VALUE, f"“{absent[0]}” is not on record.{on_record}", row.row, "before"
            )
        if row.row in self.sim.invalid_rows:
            return None
        if ALL_VALUES in row.before or (stated and not kind.is_many):
            return FactChange(stated, removes_all=True)
        return FactChange(stated, removed)

    def draft(
        self, row: int, event: PlannedEvent, concept: PlannedConcept, kind: FactKind, change: FactChange
    ) -> None:
        """Give a concept's name a fact that follows from a row's change to the tree."""
        drafted = DraftOperation(row, FACT.word, is_drafted=True)
        self._edit(PlacedRow(drafted, DraftEvent(), event, Holder(concept)), concept.name, kind, (), change)

    def _edit(
        self,
        placed: PlacedRow,
        subject: FactSubject,
        kind: FactKind,
        before: tuple[Fact, ...],
        change: FactChange,
    ) -> None:
        row, event = placed.row, placed.event
        if (fact_set := self.sets.get((event, subject))) is None:
            fact_set = self.sets[event, subject] = PlannedFactSet(event, subject)
            self.book.add(fact_set)
            event.has_other_records = True
        earlier = fact_set.changes.get(kind.key)
        fact_set.changes[kind.key] = earlier.then(change, kind) if earlier else change
        if row.note and row.note not in fact_set.note:
            fact_set.note = f"{fact_set.note}\n{row.note}".strip()
        self.edits.append(
            FactEdit(row.row, event, placed.holder, subject, kind, before, change, row.is_drafted)
        )
        for value in change.stated if self.sim.wants_advice else ():
            for field, text in kind.misfits(value):
                self._misfits[kind, field.name].setdefault(text, row)


def report_unused_cells(sim: Simulation, row: DraftOperation, used: Collection[str] = ()) -> None:
    for column in (column for column in _UNUSED_CELLS if getattr(row, column) and column not in used):
        sim.report(Code.IGNORED_VALUE, f"“{FACT.word}” does not use “{column}”.", row.row, column)


def _change_as_written(row: DraftOperation, kind: FactKind) -> FactChange:
    """Return an exported row's change unchecked, since history that was entered later may have overtaken it."""
    stated = _distinct(kind, map(kind.parse, row.after))
    if ALL_VALUES in row.before:
        return FactChange(stated, removes_all=True)
    return FactChange(stated, _distinct(kind, map(kind.parse, row.before)))


def _distinct(kind: FactKind, values: Iterable[FactValue]) -> tuple[FactValue, ...]:
    """Drop the values that repeat an earlier one in every field."""
    return tuple(dict.fromkeys(value for value in values if value.text or value.details))
