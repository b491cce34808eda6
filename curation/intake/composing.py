"""Turns a form into rows of a draft, and offers the choices that its operation leaves to the author."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from curation.forms.facts import FactForm
from curation.forms.rows import RowForm
from curation.forms.written_names import name_details
from curation.intake.examination import Examination, examine
from curation.intake.fact_choices import (
    DividedFacts,
    PresentValue,
    divided_facts,
    present_values,
    rows_assigning,
)
from curation.proposals import editing
from curation.proposals.record_labels import labels_of
from curation.submission import Submission
from ledger.models import User
from ledger.text import clean_line
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.heirs import heir_of
from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
from taxonomy.models import Classification
from taxonomy.names.parsing import parse_name
from taxonomy.parts.operations import Operations
from taxonomy.planning import Plan
from taxonomy.vocabulary.fact_rows import FACT
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, MOVE, REPLACE


@dataclass(slots=True)
class Assignment:
    """An assignment says which of a divided concept's results gets one of its children or synonyms."""

    field_name: str
    subject: PlannedConcept | PlannedName
    options: list[str]
    default: str
    chosen: str

    @property
    def is_synonym(self) -> bool:
        return isinstance(self.subject, PlannedName)


@dataclass(slots=True)
class Combination:
    """A combination is a new name that the planner drafted for a concept, and that the author may respell."""

    old: PlannedConcept
    suggested: str
    chosen: str


@dataclass(slots=True)
class Composition:
    """A composition is the examined draft that a form leads to, with the choices that its page offers."""

    examination: Examination
    assignments: list[Assignment] = field(default_factory=list)
    combinations: list[Combination] = field(default_factory=list)
    # The form keeps these choices although they cannot be offered just now, as while the date is half typed.
    set_aside: dict[str, str] = field(default_factory=dict)
    # Tells the author what the edit drops from the stored row, if anything.
    notice: str = ""
    # In a split, the facts that wait to be assigned. In the form for a fact, the values that are on record.
    divided_facts: DividedFacts | None = None
    present_values: list[PresentValue] = field(default_factory=list)

    @property
    def signature(self) -> str:
        """Return a digest of the choices on offer, so that the page draws them again only when they change."""
        offered = [
            (assignment.field_name, assignment.options, assignment.default) for assignment in self.assignments
        ]
        return hashlib.sha256(
            repr(
                offered
                + [(combination.old.path, [], combination.suggested) for combination in self.combinations]
                + [
                    (self.divided_facts.field_names(), self.divided_facts.labels())
                    if self.divided_facts
                    else ()
                ]
                + [(value.cell, value.confirmation, value.is_on_record) for value in self.present_values]
            ).encode()
        ).hexdigest()


def choices_made(posted: Mapping[str, str]) -> dict[str, str]:
    """Pick the assignments and the edited combinations out of a form's posted values."""
    return {
        name: clean_line(value)
        for name, value in posted.items()
        if name == clean_line(name)
        and (
            name.startswith("assign:")
            or (
                name.startswith("combination:") and value != posted.get(f"suggested:{name.partition(':')[2]}")
            )
        )
    }


class Composer:
    """A composer puts a form's row into the draft of `base` as row `number`, with the rows that its choices call for."""

    def __init__(
        self,
        form: RowForm,
        choices: Mapping[str, str],
        base: Submission,
        number: int,
        classification: Classification,
        shown_event: DraftEvent | None,
        author: User,
    ) -> None:
        """Read the row and its event from the form. `shown_event` is the event whose details the form started with."""
        self.form, self.base, self.number, self.classification = form, base, number, classification
        self.author = author
        event_and_row = editing.find_row(base.draft, number)
        self.stored = event_and_row[1] if event_and_row else None
        self.stored_parts = editing.rows_from_choices(base.draft, self.stored) if self.stored else []
        self.stored_choices = self.stored.choices if self.stored else {}
        self.choices = choices_made(choices)
        self.rows = [form.changed_row(self.stored) if self.stored else form.row(number)]
        self.event = self._event(shown_event)

    def compose(self) -> Composition:
        """Examine the draft with the form's row in it, and work out the choices to offer.

        Assignments decide which combinations there are, so the draft is planned up to three times.
        """
        examination = self._examined()
        division = self._division(examination.plan)
        assignments = self._assignments(examination.plan, division) if division else []
        facts = self._divided_facts(examination.plan, division) if division else None
        if len(self.rows) > 1:
            examination = self._examined()
        rows_planned, combinations = len(self.rows), self._combinations(examination.plan)
        if self._is_unchanged() and not self._own_operations(examination.plan):
            # An error elsewhere keeps the row from being planned, so its parts cannot be made again just now.
            self.rows += self.stored_parts
        if len(self.rows) > rows_planned:
            examination = self._examined()
        # The draft holds this very row, and no plan depends on its choices.
        self.rows[0].choices = self.choices
        offered = {assignment.field_name for assignment in assignments}
        offered |= {f"combination:{combination.old.path}" for combination in combinations}
        offered.update(facts.field_names() if facts else ())
        set_aside = {name: value for name, value in self.choices.items() if name not in offered}
        present = (
            present_values(self.form, examination.plan, self.number, self.author)
            if isinstance(self.form, FactForm)
            else []
        )
        return Composition(examination, assignments, combinations, set_aside, self._notice(), facts, present)

    def _is_unchanged(self) -> bool:
        return self.rows == [self.stored] and self.choices == self.stored_choices

    def _notice(self) -> str:
        remaining = name_details(self.rows[0])
        stored_details = name_details(self.stored) if self.stored else {}
        if dropped := [text for name, text in stored_details.items() if name not in remaining]:
            return f"The name has changed, so the row no longer gives the old name's {', '.join(dropped)}."
        return ""

    def _event(self, shown: DraftEvent | None) -> DraftEvent:
        typed = self.form.event(self.number)
        if self.stored and shown and not self.form.leaves_its_event():
            return self.form.changed_event(shown, self.number)
        if typed is None or shown is None:
            return typed or DraftEvent()
        # The row gets a new event, which takes from the shown event whatever the user left alone.
        model = shown if self.stored else editing.details_of(shown)
        return replace(self.form.changed_event(model, self.number), label="", detail_rows=typed.detail_rows)

    def _examined(self) -> Examination:
        title, event = self._title(self.rows[0]), self.event
        # A label or title that this form made follows the form; any other stays.
        old_title = self._title(self.stored) if self.stored else None
        is_new_event = self.stored is None or self.form.leaves_its_event()
        if is_new_event or (event.operations[0].row == self.number and event.label == old_title):
            event = replace(event, label=title)
        if self.stored:
            draft = editing.with_changed_rows(self.base.draft, event, self.rows, apart=is_new_event)
        else:
            draft = editing.with_new_rows(self.base.draft, event, self.rows)
        is_made_up = self.base.title == old_title if self.stored else self._is_made_up(self.base.title)
        if not (is_made_up and next(draft.operations()).row == self.number):
            title = self.base.title
        # An edited row goes back before the editors, even if one had left it out.
        left_out = set(self.base.left_out) - {row.row for row in self.rows}
        return examine(Submission(title, draft, left_out=left_out), self.classification)

    def _is_made_up(self, title: str) -> bool:
        """Tell whether the title is empty or looks like one that this form generates."""
        return title in ("", self.form.label) or title.startswith(f"{self.form.label}: ")

    def _title(self, row: DraftOperation) -> str:
        texts = [row.taxon] if row.taxon else row.before or row.after
        labels = labels_of(texts)
        return f"{self.form.label}: {', '.join(labels.get(text, text) for text in texts)}".removesuffix(": ")

    def _add(self, word: str, **cells: Any) -> None:
        """Add a row that a choice calls for. If the same choice made a row before, that stored row is reused."""
        number = max(editing.next_row(self.base.draft), *(row.row + 1 for row in self.rows))
        matching_rows = (
            row
            for row in self.stored_parts
            if row.operation == word and all(getattr(row, name) == value for name, value in cells.items())
        )
        self.rows.append(next(matching_rows, DraftOperation(number, word, part_of=self.number, **cells)))

    def _chosen(self, name: str, meaning: Callable[[str], str]) -> str:
        """Return what a choice comes to. The page sends every choice, so one that says nothing new is not kept."""
        chosen = meaning(self.choices.get(name, ""))
        if chosen == meaning(self.stored_choices.get(name, "")):
            self.choices.pop(name, None)
            self.choices |= {name: self.stored_choices[name]} if name in self.stored_choices else {}
        return chosen

    def _own_operations(self, plan: Plan) -> list[PlannedOperation]:
        numbers = {row.row for row in self.rows}
        return [
            operation
            for operation in plan.part(Operations)
            if operation.row in numbers and not operation.event.supplements
        ]

    def _division(self, plan: Plan) -> PlannedOperation | None:
        return next(
            (
                operation
                for operation in self._own_operations(plan)
                if operation.expiring and len(operation.after) > 1
            ),
            None,
        )

    def _divided_facts(self, plan: Plan, division: PlannedOperation) -> DividedFacts | None:
        facts = divided_facts(plan, division, self.choices, self.author)
        for cells in rows_assigning(facts) if facts else ():
            self._add(FACT.word, **cells)
        return facts

    def _assignments(self, plan: Plan, division: PlannedOperation) -> list[Assignment]:
        options, assignments = list(map(str, division.after)), []
        for divided in division.expiring:
            default = str(heir_of(divided) or "")
            kinds = {
                name: listing.relation for name, listing in timeline.synonyms_at(divided, division.moment)
            }
            subjects: list[PlannedConcept | PlannedName] = [
                *plan.children_at(divided, division.moment),
                *kinds,
            ]
            for subject in subjects:
                key = subject.path if subject.pk else str(subject)
                chosen = self._chosen(f"assign:{key}", partial(_result_meant, options, default))
                assignments.append(Assignment(f"assign:{key}", subject, options, default, chosen))
                if assignments[-1].chosen == default:
                    continue
                if isinstance(subject, PlannedConcept):
                    self._add(MOVE.word, taxon=key, after=(chosen,))
                else:
                    self._add(
                        ADD_SYNONYM.word,
                        taxon=chosen,
                        after=(key,),
                        property=kinds[subject],
                        rank=(subject.parsed.rank,),
                    )
        return assignments

    def _combinations(self, plan: Plan) -> list[Combination]:
        combinations = []
        for operation in self._own_operations(plan):
            if operation.type is REPLACE and operation.is_drafted:
                old, suggested = operation.expiring[0], str(operation.entering[0])
                chosen = self._chosen(f"combination:{old.path}", partial(_combination_meant, suggested))
                combinations.append(Combination(old, suggested, chosen))
                if chosen != suggested:
                    self._add(REPLACE.word, before=(old.path,), after=(chosen,))
        return combinations


def _result_meant(options: list[str], default: str, choice: str) -> str:
    """Find the chosen result by its name alone, so that adding an author to it keeps what was assigned to it."""
    if not choice or choice in options:
        return choice or default
    wanted = parse_name(choice)
    fitting = (option for option in options if wanted.could_be(parse_name(option)))
    return wanted.label if wanted.label in options else next(fitting, default)


def _combination_meant(suggested: str, choice: str) -> str:
    """Return the author's spelling of a combination, or the suggested one if the concept now goes to another genus."""
    return choice if choice.split()[:1] == suggested.split()[:1] else suggested
