"""Works out the facts among which a form lets its author choose: those on record, and those that a split divides."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from curation.forms.facts import FactForm
from ledger.models import User
from taxonomy.history import timeline
from taxonomy.history.fact_changes import Fact
from taxonomy.history.planned_records import PlannedConcept, PlannedOperation
from taxonomy.models import Classification, OwnField
from taxonomy.parts.facts import Facts
from taxonomy.planning import Plan
from taxonomy.planning.facts.privacy import guarding_scopes
from taxonomy.planning.facts.property_rows import property_facts
from taxonomy.planning.private_fields import scopes_with_private_fields
from taxonomy.planning.scopes import whole
from taxonomy.vocabulary.built_in_facts import LANGUAGE
from taxonomy.vocabulary.fact_kinds import PROPERTY_KINDS, FactKind, FactKinds
from taxonomy.vocabulary.fact_rows import ALL_VALUES
from taxonomy.vocabulary.fact_values import FactValue


class PresentValue(NamedTuple):
    """A present value is one that the form for a fact offers to take away, or to confirm."""

    text: str
    # What its “Take away” box sends, and what its “Confirm” box does if it has one.
    cell: str
    confirmation: str = ""
    is_removed: bool = False
    is_confirmed: bool = False
    # False if it is shown only because it is ticked, as while the date is half typed.
    is_on_record: bool = True


class Tick(NamedTuple):
    field_name: str
    result: PlannedConcept
    is_ticked: bool
    # The result would get the value unasked.
    inherits: bool


class DividedValue(NamedTuple):
    kind: FactKind
    text: str
    # As a change sheet writes it. There are several where one area has been stated with different details.
    cells: list[str]
    ticks: list[Tick]

    @property
    def default(self) -> str:
        """Say where the value goes without a tick, unless it goes to each result to be checked."""
        if self.kind not in PROPERTY_KINDS:
            return ""
        takers = [tick.result.parsed.canonical for tick in self.ticks if tick.inherits]
        return f"goes to {' and '.join(takers)}" if takers else "is left behind"


class DividedFacts(NamedTuple):
    """The divided facts are the values that the author of a split can assign to its results."""

    results: list[PlannedConcept]
    values: list[DividedValue]

    def field_names(self) -> list[str]:
        return [tick.field_name for value in self.values for tick in value.ticks]

    def labels(self) -> list[str]:
        return [*map(str, self.results), *(value.text + value.default for value in self.values)]


def writable_kinds(classification: Classification, *, with_private: bool) -> FactKinds:
    fields = OwnField.objects.filter(classification=classification, is_retired=False)
    return FactKinds(
        [*PROPERTY_KINDS, *(field.as_kind() for field in fields if with_private or field.is_public)]
    )


def present_values(form: FactForm, plan: Plan, number: int, author: User) -> list[PresentValue]:
    """Return the values that row `number` finds on record, and then any others that are ticked in its form."""
    kind, found = form.fact_kind, plan.part(Facts).found.get(number)
    if found and not (kind.is_public or _sees_private_fields(author, found.holder.concept, plan)):
        found = None
    removed, confirmed, values = list(form.removed_cells()), form.confirmations(), []
    for identity, facts in _by_identity(kind, found.facts if found else ()).items():
        cells = _cells(kind, facts)
        ticked = next((cell for cell in removed if _identity(kind, kind.parse(cell)) == identity), None)
        is_unchecked = any(fact.is_unchecked for fact in facts)
        is_confirmed = is_unchecked and cells in confirmed
        confirmation = json.dumps(cells) if is_unchecked else ""
        values.append(
            PresentValue(_in_words(kind, facts), ticked or cells[0], confirmation, bool(ticked), is_confirmed)
        )
        if ticked:
            removed.remove(ticked)
        if is_confirmed:
            confirmed.remove(cells)
    for cell in removed:
        text = "All values" if cell == ALL_VALUES else cell
        values.append(PresentValue(text, cell, is_removed=True, is_on_record=False))
    for cells in confirmed:
        values.append(
            PresentValue("; ".join(cells), cells[0], json.dumps(cells), is_confirmed=True, is_on_record=False)
        )
    return values


def divided_facts(
    plan: Plan, division: PlannedOperation, choices: Mapping[str, str], author: User
) -> DividedFacts | None:
    """Return what the author can assign to the results of a division, in a plan that has none of those choices yet."""
    results, values, book = (
        division.entering,
        list(_divided_properties(division, choices)),
        plan.part(Facts).book,
    )
    held = {result: book.after(result, division.event) for result in results} if book else {}
    with_private = all(_sees_private_fields(author, result, plan) for result in results)
    for kind in writable_kinds(plan.classification, with_private=with_private):
        unchecked = {
            result: _by_identity(kind, (fact for fact in facts.get(kind.key, ()) if fact.is_unchecked))
            for result, facts in held.items()
        }
        for identity, facts in {
            key: facts for found in unchecked.values() for key, facts in found.items()
        }.items():
            names = {result: _tick_name(kind, identity, result, results) for result in results}
            ticks = [
                Tick(name, result, bool(choices.get(name)), identity in unchecked[result])
                for result, name in names.items()
            ]
            values.append(DividedValue(kind, _in_words(kind, facts), _cells(kind, facts), ticks))
    return DividedFacts(results, values) if values else None


def _divided_properties(division: PlannedOperation, choices: Mapping[str, str]) -> Iterator[DividedValue]:
    results, afterwards = division.entering, timeline.end_of(division.event)
    for kind in PROPERTY_KINDS:
        held = {
            result: {fact.value for fact in property_facts(result, kind, afterwards)} for result in results
        }
        left = (
            fact.value for ended in division.expiring for fact in property_facts(ended, kind, division.moment)
        )
        for value in dict.fromkeys(left):
            cell = kind.write_on_one_line(value)
            names = {result: _tick_name(kind, cell, result, results) for result in results}
            ticks = [
                Tick(name, result, bool(choices.get(name)), value in held[result])
                for result, name in names.items()
            ]
            yield DividedValue(kind, kind.in_words(value), [cell], ticks)


def rows_assigning(divided: DividedFacts) -> Iterator[dict[str, Any]]:
    """Yield the cells of the `fact` rows that give each ticked value to its taxa, and to no other."""
    stated: dict[tuple[PlannedConcept, FactKind], list[str]] = defaultdict(list)
    removed: dict[tuple[PlannedConcept, FactKind], list[str]] = defaultdict(list)
    for value in (value for value in divided.values if any(tick.is_ticked for tick in value.ticks)):
        for tick in value.ticks:
            if value.kind in PROPERTY_KINDS:
                if tick.is_ticked != tick.inherits:
                    (stated if tick.is_ticked else removed)[tick.result, value.kind] += value.cells
            elif tick.is_ticked:
                stated[tick.result, value.kind] += value.cells
            elif tick.inherits and not value.kind.is_many:
                # A list's value that is stated for one result leaves the others by itself, but a single value does not.
                removed[tick.result, value.kind] += value.cells[:1]
    for (result, kind), cells in stated.items():
        yield {"taxon": str(result), "property": kind.key, "before": (), "after": tuple(cells)}
    for (result, kind), cells in removed.items():
        if kind.is_many or (result, kind) not in stated:
            yield {"taxon": str(result), "property": kind.key, "before": tuple(cells), "after": ()}


def _sees_private_fields(author: User, concept: PlannedConcept, plan: Plan) -> bool:
    scopes = guarding_scopes(concept) or [whole(plan.classification.pk)]
    return scopes_with_private_fields(author, scopes).issuperset(scopes)


def _tick_name(kind: FactKind, identity: str, result: PlannedConcept, results: list[PlannedConcept]) -> str:
    """Name a tick box after its result's bare name, so that adding an author to that keeps the tick."""
    namesakes = [other for other in results if other.parsed.key == result.parsed.key]
    meaning = (kind.key, identity, result.parsed.key, namesakes.index(result))
    return f"assign:fact:{hashlib.sha256(repr(meaning).encode()).hexdigest()[:16]}"


def _identity(kind: FactKind, value: FactValue) -> str:
    """Return what tells a value from the others. A name that two languages share is a value in each."""
    return kind.identity(value) + (f"@{language}" if (language := value.detail(LANGUAGE)) else "")


def _by_identity(kind: FactKind, facts: Iterable[Fact]) -> dict[str, list[Fact]]:
    groups = defaultdict(list)
    for fact in facts:
        groups[_identity(kind, fact.value)].append(fact)
    return dict(groups)


def _cells(kind: FactKind, facts: list[Fact]) -> list[str]:
    return [kind.write_on_one_line(fact.value) for fact in facts]


def _in_words(kind: FactKind, facts: list[Fact]) -> str:
    return "; ".join(kind.in_words(fact.value) for fact in facts)
