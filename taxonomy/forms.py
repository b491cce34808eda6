"""Defines the fields and forms of the public pages."""

from typing import Any

from django import forms
from django.utils import timezone

from ledger.text import clean_line
from taxonomy.alignment.survey import SurveyRequest
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.queries.classifications import public_classifications
from taxonomy.vocabulary.dates import DateError, day_meant_by
from taxonomy.vocabulary.statement_types import INTENSIONAL, READINGS


class TextField(forms.CharField):
    def __init__(self, label: str, help_text: str = "") -> None:
        super().__init__(label=label, help_text=help_text, required=False, max_length=MAX_NAME_LENGTH)

    def to_python(self, value: Any) -> str:
        return clean_line(str(value or ""))


class DateField(TextField):
    def validate(self, value: str) -> None:
        try:
            day_meant_by(value)
        except DateError as error:
            raise forms.ValidationError(str(error)) from None


class ClassificationField(forms.ModelChoiceField):
    def __init__(self, label: str) -> None:
        super().__init__(
            public_classifications(), label=label, to_field_name="slug", empty_label=None, required=False
        )

    def to_python(self, value: Any) -> Classification | None:
        return super().to_python(value or MAIN)


class SidesForm(forms.Form):
    """Asks which two classifications to align, on which dates, and under which assumptions."""

    left = ClassificationField("Left")
    left_date = DateField("On")
    right = ClassificationField("Right")
    right_date = DateField("On")
    taxon = TextField("Clade")
    reading = forms.ChoiceField(
        label="Statements", choices=[(reading, reading) for reading in READINGS], required=False
    )
    no_coverage = forms.BooleanField(label="A taxon may hold more than its children", required=False)
    overlapping_siblings = forms.BooleanField(label="Siblings may overlap", required=False)
    allow_empty = forms.BooleanField(label="A taxon may be empty", required=False)
    first = TextField("Taxon on the left")
    second = TextField("Taxon on the right")

    def request(self) -> SurveyRequest:
        """Return the survey that the valid form asks for. A date in the future counts as today."""
        data, today = dict(self.cleaned_data), timezone.localdate()
        for side in ("left", "right"):
            data[side], data[f"{side}_day"] = (
                data[side].slug,
                min(day_meant_by(data.pop(f"{side}_date")), today).isoformat(),
            )
        data["reading"] = data["reading"] or INTENSIONAL
        return SurveyRequest(**data)
