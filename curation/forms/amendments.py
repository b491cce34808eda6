"""Holds the forms for corrections, retractions and mergers of duplicates."""

from typing import Any

from django import forms
from django.urls import reverse

from curation.forms.fields import DATE_HELP, LineField, ListField, ParagraphsField
from curation.forms.references import PREFIX, CitationFields
from curation.forms.rows import RowForm
from publishing.citations import Citation
from taxonomy.draft import DraftOperation
from taxonomy.identifiers import REVISION, record_meant_by
from taxonomy.vocabulary.amendment_types import CORRECT_DATE, CORRECT_NAME, CORRECT_REFERENCE, MERGE_NAMES
from taxonomy.vocabulary.row_types import RETRACT, RowType

_RIGHT_VALUES = {
    CORRECT_NAME: ("Right spelling", "Leave the author out to keep the present one."),
    CORRECT_DATE: ("Right date", DATE_HELP),
    CORRECT_REFERENCE: ("Right citation", "The whole citation. A DOI in it is recognised."),
}
_UNDOING = (
    "All that it added is retracted, and all that it corrected is as it was, on every date. "
    "Whatever depends on it is listed with it, and must go too."
)


class AmendmentForm(RowForm):
    """This form corrects or retracts a record. `records` gives the path and label of each record on offer."""

    kind: RowType
    is_in_parts = False

    def __init__(self, kind: RowType, records: list[tuple[str, str]], **options: Any) -> None:
        super().__init__(**options)
        self.kind, self.word, self.label, self.explanation = kind, kind.word, kind.label, kind.explanation
        if kind is RETRACT and records and record_meant_by(REVISION, records[0][0]):
            self.label, self.explanation = "Undo a revision", _UNDOING
        if kind is RETRACT:
            self.fields["before"] = forms.MultipleChoiceField(
                label="Events to retract"
                if all("/event/" in path for path, _ in records)
                else "What to retract",
                choices=records,
                widget=forms.CheckboxSelectMultiple,
            )
        else:
            self.fields["before"] = (
                forms.ChoiceField(label="What to correct", choices=records)
                if records
                else LineField("Name as it is written now", is_needed=True)
            )
            # A reference that was entered in parts is corrected in parts.
            self.is_in_parts = any(name.startswith(PREFIX) for name in self.initial)
            parts = {
                name: field for name, field in CitationFields().fields.items() if name != f"{PREFIX}pasted"
            }
            self.fields |= (
                parts if self.is_in_parts else {"after": LineField(*_RIGHT_VALUES[kind], is_needed=True)}
            )
        if kind is CORRECT_DATE:
            self.fields["end_date"] = ListField("End date", most=1)
        self.fields["note"] = ParagraphsField("Reason", "Shown to readers.", is_needed=kind is RETRACT)

    def operation_fields(self) -> list[forms.BoundField]:
        return list(self)

    def row(self, number: int) -> DraftOperation:
        chosen = self.value("before")
        if self.is_in_parts:
            citation = Citation.of(**{name.removeprefix(PREFIX): self.value(name) for name in self.fields})
            cells = {
                "after": tuple(filter(None, [str(citation)])),
                "details": citation.details(),
                "note": self.value("note"),
            }
            return DraftOperation(number, self.word, before=(chosen,), **cells)
        after = [self.value("after").replace("|", "/")] if self.value("after") else []
        after += [self.value("end_date") or "none"] if after and self.kind is CORRECT_DATE else []
        before = tuple(dict.fromkeys(chosen)) if isinstance(chosen, list) else tuple(filter(None, [chosen]))
        return DraftOperation(number, self.word, before=before, after=tuple(after), note=self.value("note"))


class MergerForm(RowForm):
    """This form merges a duplicate name or reference. Each field takes a record's text or the address of its page."""

    kind: RowType

    def __init__(self, kind: RowType, **options: Any) -> None:
        super().__init__(**options)
        self.kind, self.word, self.label, self.explanation = kind, kind.word, kind.label, kind.explanation
        source = reverse("suggest-names" if kind is MERGE_NAMES else "suggest-references")
        for name, label, help_text in (
            ("before", "The duplicate", "Its identifier will lead to the record that stays."),
            (
                "after",
                "The record that stays",
                "Its wording is used on every date, and in every classification.",
            ),
        ):
            self.fields[name] = ListField(label, help_text, source=source, most=1, is_needed=True)
        self.fields["note"] = ParagraphsField("Reason", "Shown to readers.")

    def operation_fields(self) -> list[forms.BoundField]:
        return list(self)

    def row(self, number: int) -> DraftOperation:
        before, after = self.values("before"), self.values("after")
        return DraftOperation(number, self.word, before=before, after=after, note=self.value("note"))
