"""Turns a form into part of a draft, with the choices that its operation leaves to the author."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from curation import editing
from curation.forms.rows import RowForm
from curation.labels import labels_of
from curation.submission import Examination, Submission, examine
from ledger.text import clean_line
from taxonomy.draft import Draft, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.graph import NameNode, Step, Taxon
from taxonomy.models import Classification
from taxonomy.planning import Plan
from taxonomy.planning.heirs import heir_of
from taxonomy.registry import ADD_SYNONYM, MOVE, REPLACE


@dataclass(slots=True)
class Assignment:
    """A child or a synonym of a divided taxon, and which of the results gets it."""

    field_name: str
    subject: Taxon | NameNode
    options: list[str]
    default: str
    chosen: str

    @property
    def is_synonym(self) -> bool:
        return isinstance(self.subject, NameNode)


@dataclass(slots=True)
class Combination:
    """A drafted new combination, which the author may respell."""

    old: Taxon
    suggested: str
    chosen: str


@dataclass(slots=True)
class Composition:
    examination: Examination
    assignments: list[Assignment] = field(default_factory=list)
    combinations: list[Combination] = field(default_factory=list)

    @property
    def signature(self) -> str:
        """Changes when the choices on offer do, and only then need they be drawn again."""
        offered = [(one.field_name, one.options, one.default) for one in self.assignments]
        return hashlib.sha256(
            repr(offered + [(one.old.path, [], one.suggested) for one in self.combinations]).encode()
        ).hexdigest()


def choices_in(draft: Draft, number: int) -> dict[str, str]:
    """The form's values for the choices that were saved with a row."""
    choices = {}
    for row in (row for row in draft.operations() if row.part_of == number):
        if row.operation == REPLACE.word:
            choices[f"combination:{row.before[0]}"] = row.after[0]
        elif row.operation == MOVE.word:
            choices[f"assign:{row.taxon}"] = row.after[0]
        else:
            choices[f"assign:{row.after[0]}"] = row.taxon
    return choices


class Composer:
    def __init__(
        self,
        form: RowForm,
        choices: Mapping[str, str],
        base: Submission,
        number: int,
        classification: Classification,
        left_out: set[int],
    ) -> None:
        self.form, self.choices, self.base, self.number = form, choices, base, number
        self.classification, self.left_out = classification, left_out - {number}
        self.rows = [self._main_row()]

    def compose(self) -> Composition:
        """Assignments decide which combinations there are, so the draft is planned up to three times."""
        examination = self._examined()
        assignments = self._assignments(examination.plan)
        if len(self.rows) > 1:
            examination = self._examined()
        planned, combinations = len(self.rows), self._combinations(examination.plan)
        return Composition(
            self._examined() if len(self.rows) > planned else examination, assignments, combinations
        )

    def _main_row(self) -> DraftOperation:
        row = self.form.row(self.number)
        if earlier := editing.find_row(self.base.draft, self.number):
            kept = earlier[1]
            return replace(
                row, id=kept.id, detail_of=kept.detail_of, confidence=kept.confidence, evidence=kept.evidence
            )
        return row

    def _examined(self) -> Examination:
        details = replace(self.form.event(self.number), label=self._title())
        draft = editing.with_rows(self.base.draft, details, self.rows)
        is_first = next(draft.operations()).row == self.number and not self.base.file_name
        submission = Submission(details.label if is_first else self.base.title, draft, keeps_row_numbers=True)
        return examine(submission, self.classification, left_out=self.left_out)

    def _title(self) -> str:
        main = self.rows[0]
        texts = [main.taxon] if main.taxon else main.before or main.after
        labels = labels_of(texts)
        return f"{self.form.label}: {', '.join(labels.get(text, text) for text in texts)}".removesuffix(": ")

    def _add(self, word: str, **cells: object) -> None:
        number = max(editing.next_row(self.base.draft), self.rows[-1].row + 1, self.number + 1)
        self.rows.append(DraftOperation(number, word, part_of=self.number, **cells))  # type: ignore[arg-type]

    def _own_steps(self, plan: Plan) -> list[Step]:
        numbers = {row.row for row in self.rows}
        return [step for step in plan.steps() if step.row in numbers and not step.occasion.supplements]

    def _assignments(self, plan: Plan) -> list[Assignment]:
        division = next(
            (step for step in self._own_steps(plan) if step.expiring and len(step.after) > 1), None
        )
        if division is None:
            return []
        options, found = list(map(str, division.after)), []
        for divided in division.expiring:
            default = str(heir_of(divided) or "")
            kinds = {
                name: listing.relation for name, listing in timeline.synonyms_at(divided, division.moment)
            }
            subjects: list[Taxon | NameNode] = [*plan.children_at(divided, division.moment), *kinds]
            for subject in subjects:
                key = subject.path if subject.pk else str(subject)
                chosen = self.choices.get(f"assign:{key}", default)
                found.append(
                    Assignment(
                        f"assign:{key}", subject, options, default, chosen if chosen in options else default
                    )
                )
                if found[-1].chosen == default:
                    continue
                if isinstance(subject, Taxon):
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
        for step in self._own_steps(plan):
            if step.type is REPLACE and step.is_drafted:
                old, suggested = step.expiring[0], str(step.entering[0])
                # An edit lapses if the operation has since been changed so that the suggestion differs.
                is_current = self.choices.get(f"suggested:{old.path}", suggested) == suggested
                edited = clean_line(self.choices.get(f"combination:{old.path}", "")) if is_current else ""
                found.append(Combination(old, suggested, edited or suggested))
                if found[-1].chosen != suggested:
                    self._add(REPLACE.word, before=(old.path,), after=(edited,))
        return found
