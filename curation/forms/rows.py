"""What the forms for operations and for amendments share: each makes one row of a draft."""

from typing import Any

from django import forms

from curation.forms.fields import several
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.vocabulary.findings import Finding


class RowForm(forms.Form):
    word: str
    label: str
    explanation: str

    def value(self, name: str) -> Any:
        return self.cleaned_data.get(name, "")

    def values(self, name: str) -> tuple[str, ...]:
        return several(self.value(name))

    def row(self, number: int) -> DraftOperation:
        raise NotImplementedError

    def event(self, number: int) -> DraftEvent | None:
        """None where the form has no fields for an event's details."""
        return None

    def leaves_its_event(self) -> bool:
        return "shares_details" in self.fields and not self.value("shares_details")

    def show_errors(self, findings: list[Finding], number: int) -> None:
        for finding in findings:
            if finding.is_error:
                is_here = finding.row == number and finding.column in self.fields
                self.add_error(finding.column if is_here else None, finding.message)
