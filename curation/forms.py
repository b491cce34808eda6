"""The change form, built from an operation type's entry in the registry, and the upload form."""

import re
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils import timezone

from curation.submission import Submission
from ledger.text import clean_line, clean_paragraphs
from taxonomy import properties
from taxonomy.dates import DateError, parse_date
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.findings import Finding
from taxonomy.history.graph import Taxon
from taxonomy.models import Classification
from taxonomy.planning import Plan
from taxonomy.registry import ADD_SYNONYM, REPLACE, Effect, Family, OperationType, Registry

MAX_UPLOAD_BYTES = 200 * 1024 * 1024
FORM_ROW = 1
EVENT_FIELDS = ("date", "end_date", "source", "performed_by", "reported_by", "note")
_DATE_HELP = "A year, a month or a day: 1999, 1999-04 or 1999-04-03."


class LineField(forms.CharField):
    def __init__(self, label: str, help_text: str = "", *, required: bool = False) -> None:
        super().__init__(label=label, help_text=help_text, required=required, max_length=10_000)

    def to_python(self, value: Any) -> str:
        return clean_line(super().to_python(value) or "")


class LinesField(forms.CharField):
    """Several values, one a line or separated by | as in a change sheet."""

    def __init__(
        self, label: str, help_text: str = "One a line.", *, rows: int = 2, required: bool = False
    ) -> None:
        widget = forms.Textarea(attrs={"rows": rows})
        super().__init__(
            label=label, help_text=help_text, required=required, widget=widget, max_length=100_000
        )


def _values(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(clean_line, re.split(r"[|\r\n]", text))))


@dataclass(frozen=True, slots=True)
class Combination:
    """A drafted new combination, which the author may respell."""

    old: Taxon
    suggested: str
    chosen: str


class ChangeForm(forms.Form):
    def __init__(self, kind: OperationType, registry: Registry, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind
        for role in kind.roles:
            required = role.least > 0
            self.fields[role.column] = (
                LineField(role.label, required=required)
                if role.most == 1
                else LinesField(role.label, rows=3, required=required)
            )
        self._add_extras(registry)
        self.fields |= {
            "date": LineField("Date", _DATE_HELP, required=True),
            "end_date": LineField(
                "End date",
                "Rarely needed: what the change brings in expires then, and the earlier state does not return.",
            ),
            "source": LinesField("Sources", "One citation a line."),
            "performed_by": LinesField("Who made the change", "One person a line."),
            "reported_by": LinesField("Who reported it", "One person a line."),
            "note": LinesField("Note", "Published with the change."),
        }

    def _add_extras(self, registry: Registry) -> None:
        kind = self.kind
        if kind.major_column:
            self.fields["major"] = LineField(
                "Major taxon", "The dominant one. By default, the one whose name is kept."
            )
        if kind.effect_on("after") is Effect.ENTERS:
            self.fields["rank"] = LineField("Rank", "By default, from the name or from the taxa before.")
            self.fields["parent"] = LineField("Parent", "By default, from the name or from the taxa before.")
        if kind.family is Family.SET and not kind.fixed_property:
            self.fields["property"] = forms.ChoiceField(
                choices=[(word, word) for word in registry.properties]
            )
            self.fields["language"] = LineField(
                "Language", "Of a vernacular name, as a code such as en or pt-br."
            )
            self.order_fields(["taxon", "property", "language"])
        if kind is ADD_SYNONYM:
            kinds = [("", "not stated"), *((word, word) for word in list(properties.SYNONYM_PREDICATES)[1:])]
            self.fields["property"] = forms.ChoiceField(label="Kind", choices=kinds, required=False)

    def operation_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in EVENT_FIELDS]

    def event_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in EVENT_FIELDS]

    def submission(self, combinations: list[Combination]) -> Submission:
        data = {
            name: self.cleaned_data.get(name, "")
            for name in (*self.fields, "taxon", "major", "property", "language")
        }
        several = {
            name: _values(self.cleaned_data.get(name, "")) for name in ("before", "after", "rank", "parent")
        }
        operation = DraftOperation(
            FORM_ROW,
            self.kind.word,
            taxon=data["taxon"],
            before=several["before"],
            after=several["after"],
            major=data["major"],
            rank=several["rank"],
            parent=several["parent"],
            property="@".join(filter(None, [data["property"], data["language"]])),
            note=clean_paragraphs(data["note"]),
        )
        respelled = [one for one in combinations if one.chosen != one.suggested]
        rows = [
            DraftOperation(row, REPLACE.word, before=(one.old.path,), after=(one.chosen,))
            for row, one in enumerate(respelled, FORM_ROW + 1)
        ]
        subjects = [operation.taxon] if operation.taxon else operation.before or operation.after
        title = f"{self.kind.label}: {', '.join(subjects)}"
        event = DraftEvent(
            label=title,
            date=data["date"],
            end_date=data["end_date"],
            sources=_values(data["source"]),
            performers=_values(data["performed_by"]),
            reporters=_values(data["reported_by"]),
            detail_rows=dict.fromkeys(EVENT_FIELDS, FORM_ROW),
            operations=[operation, *rows],
        )
        return Submission(title, Draft([event]))

    def combinations(self, plan: Plan) -> list[Combination]:
        """Those drafted for the form's own operation, as the author last left them."""
        found = []
        for step in plan.steps():
            if step.type is REPLACE and not step.written and not step.occasion.supplements:
                old, suggested = step.expiring[0], str(step.entering[0])
                # An edit lapses if the operation has since been changed so that the suggestion differs.
                is_current = self.data.get(f"suggested:{old.path}") == suggested
                edited = clean_line(self.data.get(f"combination:{old.path}", "")) if is_current else ""
                found.append(Combination(old, suggested, edited or suggested))
        return found

    def show_errors(self, findings: list[Finding]) -> None:
        for finding in findings:
            if finding.is_error:
                is_field = finding.row == FORM_ROW and finding.column in self.fields
                self.add_error(finding.column if is_field else None, finding.message)


class UploadForm(forms.Form):
    file = forms.FileField(help_text="A change sheet, a ColDP NameUsage table or a Darwin Core taxon table.")
    classification = forms.ModelChoiceField(
        Classification.objects.order_by("pk"), to_field_name="slug", empty_label=None
    )
    date = LineField(
        "Date", f"Of a checklist, or of events that give none; today if left empty. {_DATE_HELP}"
    )
    source = LineField("Source", "The citation for a checklist, or for events that give none.")
    skip_invalid = forms.BooleanField(
        label="Leave out rows with errors, and propose the rest", required=False
    )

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
