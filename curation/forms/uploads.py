from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from curation.forms.fields import DATE_HELP, LineField
from taxonomy.dates import DateError, parse_date
from taxonomy.models import Classification

MAX_UPLOAD_BYTES = 200 * 1024 * 1024


class UploadForm(forms.Form):
    file = forms.FileField(help_text="A change sheet, a ColDP NameUsage table or a Darwin Core taxon table.")
    date = LineField("Date", f"Of a checklist, or of events that give none; today if left empty. {DATE_HELP}")
    source = LineField("Source", "The citation for a checklist, or for events that give none.")
    skip_invalid = forms.BooleanField(
        label="Leave out rows with errors, and propose the rest", required=False
    )

    def __init__(self, classifications: QuerySet[Classification], **options: Any) -> None:
        super().__init__(**options)
        self.fields["classification"] = forms.ModelChoiceField(
            classifications, to_field_name="slug", empty_label=None
        )
        self.order_fields(["file", "classification"])

    def clean_file(self) -> Any:
        file = self.cleaned_data["file"]
        if file.size > MAX_UPLOAD_BYTES:
            raise forms.ValidationError(
                f"An upload may have {MAX_UPLOAD_BYTES >> 20} MB. Use `secundum import`."
            )
        return file

    def clean_date(self) -> str:
        text: str = self.cleaned_data["date"]
        try:
            if text:
                parse_date(text).effective_day(timezone.localdate())
        except DateError as error:
            raise forms.ValidationError(str(error)) from None
        return text
