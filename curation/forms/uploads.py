"""Holds the forms for uploading a file."""

import json
from dataclasses import replace
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from curation.forms.fields import DATE_HELP, LineField
from curation.readers import Mapping, limits
from curation.readers.change_tables import read_change_table
from curation.readers.sources import IncomingFile
from curation.submission import StatedChange
from ledger.errors import Refusal
from taxonomy.models import Classification
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.statement_types import READINGS


class DetailsForm(forms.Form):
    """This form takes a file's date and source, and whether to leave out its rows with errors."""

    date = LineField("Date", f"Of a checklist, or of events that give none; today if left empty. {DATE_HELP}")
    source = LineField("Source", "The citation for a checklist, or for events that give none.")
    skip_invalid = forms.BooleanField(
        label="Leave out rows with errors, and propose the rest", required=False
    )

    def clean_date(self) -> str:
        text: str = self.cleaned_data["date"]
        try:
            if text:
                parse_date(text).effective_day(timezone.localdate())
        except DateError as error:
            raise forms.ValidationError(str(error)) from None
        return text

    def details(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in ("date", "source", "skip_invalid")}


class UploadForm(DetailsForm):
    file = forms.FileField(
        help_text="A table, a workbook, an archive, LTK RDF, an Euler/X file or an article's XML. Zip a folder first."
    )
    changes = forms.FileField(
        label="Table of changes",
        help_text="With a new version of a checklist: your own table of old name, new name, kind, comment and reference.",
        required=False,
    )

    def __init__(self, classifications: QuerySet[Classification], **options: Any) -> None:
        super().__init__(**options)
        self.fields["classification"] = forms.ModelChoiceField(
            classifications, to_field_name="slug", empty_label=None
        )
        self.order_fields(["file", "classification", "date", "source", "changes"])
        self.stated_changes: list[StatedChange] = []

    def clean_file(self) -> Any:
        try:
            limits.check_file_size(self.cleaned_data["file"].size)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return self.cleaned_data["file"]

    def clean_changes(self) -> Any:
        if file := self.cleaned_data["changes"]:
            try:
                limits.check_file_size(file.size)
                self.stated_changes = read_change_table(file.read(), file.name)
            except Refusal as refusal:
                raise forms.ValidationError(str(refusal)) from None
        return file


class MappedUploadForm(UploadForm):
    """This form serves the API, whose clients send the mapping together with the file."""

    mapping = forms.CharField(required=False)
    against = LineField("Against")
    reading = forms.ChoiceField(choices=[(reading, reading) for reading in READINGS], required=False)
    every_classification = forms.BooleanField(required=False)

    def __init__(self, classifications: QuerySet[Classification], **options: Any) -> None:
        super().__init__(classifications, **options)
        self.fields["classification"].required = False

    def clean_mapping(self) -> Mapping:
        try:
            return Mapping.from_json(json.loads(self.cleaned_data["mapping"] or "{}"))
        except (ValueError, RecursionError, Refusal) as error:
            raise forms.ValidationError(str(error)) from None

    def file_with_options(self) -> tuple[IncomingFile, Mapping]:
        data = self.cleaned_data
        details = IncomingFile(
            data["file"].name,
            data["file"].read(),
            date=data["date"],
            source=data["source"],
            classification=data["classification"].slug if data["classification"] else "",
            every_classification=data["every_classification"],
            stated_changes=self.stated_changes,
        )
        return details, replace(
            data["mapping"], **{name: data[name] for name in ("against", "reading") if data[name]}
        )
