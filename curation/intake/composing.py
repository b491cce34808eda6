"""Turns a form into part of a draft, with the choices that its operation leaves to the author."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from curation.forms.rows import RowForm
from curation.intake.examination import Examination, examine
from curation.proposals import editing
from curation.proposals.labels import labels_of
from curation.submission import Submission
from ledger.text import clean_line
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
from taxonomy.models import Classification
from taxonomy.names.parsing import parse_name
from taxonomy.planning import Plan
from taxonomy.planning.operations.heirs import heir_of
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, MOVE, REPLACE


@dataclass(slots=True)
class Assignment:
    """A child or a synonym of a divided taxon, and which of the results gets it."""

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
    """A drafted new combination, which the author may respell."""

    old: PlannedConcept
    suggested: str
    chosen: str


@dataclass(slots=True)
class Composition:
    examination: Examination
    assignments: list[Assignment] = field(default_factory=list)
    combinations: list[Combination] = field(default_factory=list)
    # Choices that cannot be offered just now, as while the date is half typed. The form keeps them.
    set_aside: dict[str, str] = field(default_factory=dict)

    @property
    def signature(self) -> str:
        """Changes when the choices on offer do, and only then need they be drawn again."""
        offered = [(one.field_name, one.options, one.default) for one in self.assignments]
        return hashlib.sha256(
            repr(offered + [(one.old.path, [], one.suggested) for one in self.combinations]).encode()
        ).hexdigest()


def choices_made(posted: Mapping[str, str]) -> dict[str, str]:
    """The assignments, and the combinations that were edited, among a form's values."""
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
    def __init__(
        self,
        form: RowForm,
        choices: Mapping[str, str],
        base: Submission,
        number: int,
        classification: Classification,
    ) -> None:
        self.form, self.base, self.number, self.classification = form, base, number, classification
        self.choices = choices_made(choices)
        self.earlier = editing.find_row(base.draft, number)
        self.rows = [self._main_row()]

    def compose(self) -> Composition:
        """Assignments decide which combinations there are, so the draft is planned up to three times."""
        examination = self._examined()
        assignments = self._assignments(examination.plan)
        if len(self.rows) > 1:
            examination = self._examined()
        planned, combinations = len(self.rows), self._combinations(examination.plan)
        offered = {one.field_name for one in assignments} | {
            f"combination:{one.old.path}" for one in combinations
        }
        return Composition(
            self._examined() if len(self.rows) > planned else examination,
            assignments,
            combinations,
            {name: value for name, value in self.choices.items() if name not in offered},
        )

    def _main_row(self) -> DraftOperation:
        row = replace(self.form.row(self.number), choices=self.choices)
        if self.earlier is None:
            return row
        # A sheet has columns that the form has no field for.
        kept = (
            "id",
            "detail_of",
            "confidence",
            "evidence",
            "code",
            *{"rank", "caused_by"} - self.form.fields.keys(),
        )
        return replace(row, **{name: getattr(self.earlier[1], name) for name in kept})

    def _examined(self) -> Examination:
        title = self._title()
        event = self.form.event(self.number) or (self.earlier[0] if self.earlier else DraftEvent())
        draft = editing.with_rows(self.base.draft, event, self.rows, apart=self.form.leaves_its_event())
        # A label or title that this form made follows the form; one that an author wrote stays.
        for holder in draft.events:
            if holder.operations[0].row == self.number and self._is_made_up(holder.label):
                holder.label = title
        is_first = next(draft.operations()).row == self.number and self._is_made_up(self.base.title)
        # An edited row goes back before the editors, even if one had left it out.
        left_out = set(self.base.left_out) - {row.row for row in self.rows}
        return examine(
            Submission(title if is_first else self.base.title, draft, left_out=left_out), self.classification
        )

    def _is_made_up(self, title: str) -> bool:
        return title in ("", self.form.label) or title.startswith(f"{self.form.label}: ")

    def _title(self) -> str:
        main = self.rows[0]
        texts = [main.taxon] if main.taxon else main.before or main.after
        labels = labels_of(texts)
        return f"{self.form.label}: {', '.join(labels.get(text, text) for text in texts)}".removesuffix(": ")

    def _add(self, word: str, **cells: object) -> None:
        number = max(editing.next_row(self.base.draft), self.rows[-1].row + 1, self.number + 1)
        self.rows.append(DraftOperation(number, word, part_of=self.number, **cells))  # type: ignore[arg-type]

    def _own_operations(self, plan: Plan) -> list[PlannedOperation]:
        numbers = {row.row for row in self.rows}
        return [
            operation
            for operation in plan.operations()
            if operation.row in numbers and not operation.event.supplements
        ]

    def _assignments(self, plan: Plan) -> list[Assignment]:
        division = next(
            (
                operation
                for operation in self._own_operations(plan)
                if operation.expiring and len(operation.after) > 1
            ),
            None,
        )
        if division is None:
            return []
        options, found = list(map(str, division.after)), []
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
                # By the name alone, so that adding an author to a result keeps what was assigned to it.
                wanted = parse_name(self.choices.get(f"assign:{key}") or default or "-")
                fitting = [one for one in options if wanted.could_be(parse_name(one))]
                chosen = wanted.label if wanted.label in options else fitting[0] if fitting else default
                found.append(Assignment(f"assign:{key}", subject, options, default, chosen))
                if found[-1].chosen == default:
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
        return found

    def _combinations(self, plan: Plan) -> list[Combination]:
        found = []
        for operation in self._own_operations(plan):
            if operation.type is REPLACE and operation.is_drafted:
                old, suggested = operation.expiring[0], str(operation.entering[0])
                # An edit lapses if the taxon now goes to another genus.
                edited = self.choices.get(f"combination:{old.path}", "")
                edited = edited if edited.split()[:1] == suggested.split()[:1] else ""
                found.append(Combination(old, suggested, edited or suggested))
                if found[-1].chosen != suggested:
                    self._add(REPLACE.word, before=(old.path,), after=(edited,))
        return found
