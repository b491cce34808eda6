"""Holds what the forms for operations and for amendments share: each makes or changes one row of a draft."""

from copy import copy
from dataclasses import replace
from typing import Any, Self

from django import forms

from curation.forms import written_names
from curation.forms.fields import several
from curation.forms.overlay import differences, laid_over
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.vocabulary.findings import Finding
from taxonomy.vocabulary.operation_types import OperationType
from taxonomy.vocabulary.row_types import RowType

KEEPS_NAME_DETAILS = "keeps_name_details"
# The column of a change sheet that gives each of an event's details.
_EVENT_COLUMNS = {
    "date": "date",
    "end_date": "end_date",
    "sources": "source",
    "performers": "performed_by",
    "reporters": "reported_by",
}


class RowForm(forms.Form):
    """This form stands for one row. A subclass says what row its fields make, and inherits how a stored row is changed."""

    kind: OperationType | RowType
    word: str
    label: str
    explanation: str

    def value(self, name: str) -> Any:
        return self.cleaned_data.get(name, "")

    def values(self, name: str) -> tuple[str, ...]:
        return several(self.value(name))

    def row(self, number: int) -> DraftOperation:
        """Make a row from the form's fields alone."""
        raise NotImplementedError

    def event(self, number: int) -> DraftEvent | None:
        """Make an event from the form's fields alone. Return None if the form has no fields for an event."""
        return None

    def open_on(self, stored: DraftOperation) -> None:
        """Fit the form to the stored row that it is to change."""
        for name, field in self.fields.items():
            if isinstance(field, forms.ChoiceField) and not isinstance(field, forms.MultipleChoiceField):
                # A browser would send the first choice in place of a value that is not on offer.
                value = self.initial.get(name, "")
                if not field.valid_value(value):
                    field.choices = [(value, value or "not stated"), *field.choices]  # type: ignore[misc]
                field.required = field.required and bool(value)
        if written_names.writes_names(self.kind) and (details := written_names.name_details(stored)):
            self.fields[KEEPS_NAME_DETAILS] = forms.BooleanField(
                label="Keep the name's details even if I change the name",
                help_text=f"The row also gives the {', '.join(details.values())}. These are dropped if you put "
                "another name in its place. Tick this if you are only mending its spelling or authorship.",
                required=False,
            )

    def changed_row(self, stored: DraftOperation) -> DraftOperation:
        """Return the stored row with what the user changed, and nothing else altered."""
        shown = written_names.gathered(stored, self.kind)
        edited = laid_over(shown, self._untouched().row(stored.row), self.row(stored.row))
        edited = written_names.spread_as_stored(edited, shown, stored)
        if KEEPS_NAME_DETAILS not in self.fields:
            return edited
        return written_names.with_details_following_names(edited, stored, keep=self.value(KEEPS_NAME_DETAILS))

    def changed_event(self, stored: DraftEvent, number: int) -> DraftEvent:
        """Return the stored event with the details that the user changed in row `number`."""
        shown, typed = self._untouched().event(number), self.event(number)
        if shown is None or typed is None:
            return stored
        edited = laid_over(stored, shown, typed)
        removed = set(stored.sources) - set(edited.sources)
        columns = [_EVENT_COLUMNS[name] for name in _EVENT_COLUMNS.keys() & differences(stored, edited)]
        return replace(
            edited,
            source_details={
                text: parts for text, parts in edited.source_details.items() if text not in removed
            },
            detail_rows=edited.detail_rows | dict.fromkeys(sorted(columns), number),
        )

    def _untouched(self) -> Self:
        """Return this form as it would come back if the user changed nothing."""
        form = copy(self)
        form.cleaned_data = {
            name: field.to_python(self.initial.get(name)) for name, field in self.fields.items()
        }
        return form

    def leaves_its_event(self) -> bool:
        """Tell whether the user has chosen to make this row an event of its own."""
        return "shares_details" in self.fields and not self.value("shares_details")

    def show_errors(self, findings: list[Finding], number: int) -> None:
        """Show each error beside its field if it is about row `number`, and otherwise on the form as a whole."""
        for finding in findings:
            if finding.is_error:
                is_here = finding.row == number and finding.column in self.fields
                self.add_error(finding.column if is_here else None, finding.message)
