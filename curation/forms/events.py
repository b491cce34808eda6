"""Holds the part of a form that says when a change was made, and on whose authority."""

import json
from typing import Any

from django import forms
from django.urls import reverse

from curation.forms.fields import DATE_HELP, LineField, ListField, ParagraphsField, in_one_field
from curation.forms.references import CitationFields
from curation.forms.rows import KEEPS_NAME_DETAILS, RowForm
from ledger.text import clean_line
from publishing.citations import Citation
from taxonomy.draft import DraftEvent

EVENT_FIELDS = ("date", "source", "performed_by", "reported_by", "end_date", "note")
_PEOPLE_HELP = "Choose people, or type a new name. You may add an ORCID after it."


class EventRowForm(CitationFields, RowForm):
    """This form stands for a row that belongs to an event. `operation_names` lists the row's own fields."""

    operation_names: list[str]
    source_details = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields |= {
            "date": LineField("Date", DATE_HELP, is_needed=True),
            "source": ListField(
                "Sources", "Choose a reference, or type a citation.", source=reverse("suggest-references")
            ),
            "performed_by": ListField("Who made the change", _PEOPLE_HELP, source=reverse("suggest-agents")),
            "reported_by": ListField("Who reported it", source=reverse("suggest-agents")),
            "end_date": LineField(
                "End date", "Rarely needed: the results expire then, and the old state does not return."
            ),
            "note": ParagraphsField("Note", "Published with the change."),
        }

    def share_details_with(self, other_count: int) -> None:
        """Add the tick box that says whether the details hold for the event's `other_count` other operations too."""
        self.initial["shares_details"] = True
        self.fields["shares_details"] = forms.BooleanField(
            label=f"These details hold for the event's {other_count} other change{'s' * (other_count > 1)} too",
            help_text="Untick this to make the change an event of its own.",
            required=False,
        )

    def operation_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*self.operation_names, KEEPS_NAME_DETAILS) if name in self.fields]

    def event_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("shares_details", *EVENT_FIELDS) if name in self.fields]

    def event(self, number: int) -> DraftEvent:
        citations = known_citations(self.value("source_details"))
        return DraftEvent(
            date=self.value("date"),
            end_date=self.value("end_date"),
            sources=self.values("source"),
            source_details={text: citations[text] for text in self.values("source") if text in citations},
            performers=self.values("performed_by"),
            reporters=self.values("reported_by"),
            detail_rows=dict.fromkeys(EVENT_FIELDS, number),
        )


def known_citations(hidden: str) -> dict[str, dict[str, str]]:
    """Read from a hidden field the details of the references added in this form, keyed by their citations."""
    try:
        citations = [Citation.of(**parts) for parts in json.loads(hidden or "[]")]
    except (ValueError, TypeError, RecursionError):
        return {}
    return {str(citation): citation.details() for citation in citations}


def event_as_typed(event: DraftEvent) -> dict[str, str]:
    """Return an event's details as the form's initial values."""
    return {
        "date": clean_line(event.date),
        "end_date": clean_line(event.end_date),
        "source": in_one_field(event.sources),
        "source_details": json.dumps(list(event.source_details.values())),
        "performed_by": in_one_field(event.performers),
        "reported_by": in_one_field(event.reporters),
    }
