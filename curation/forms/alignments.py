"""Holds the forms that state a relation, suggest or import an alignment, and link names to a backbone."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from curation.forms.fields import LineField, ListField, ParagraphsField, several
from curation.forms.uploads import DetailsForm
from curation.readers import Mapping, limits
from curation.readers.alignments import EulerAlignment, euler_file_in
from curation.readers.sources import IncomingFile
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.alignment.survey import SurveyRequest
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Classification
from taxonomy.rcc5.relations import PHRASES
from taxonomy.vocabulary.outside_identifiers import DATABASES
from taxonomy.vocabulary.statement_types import INTENSIONAL, NOT_COVERED, OSTENSIVE, RELATE


def reading_field(*, required: bool = True) -> forms.ChoiceField:
    choices = [
        (INTENSIONAL, "Intensional: by their definitions"),
        (OSTENSIVE, "Ostensive: by the members that each lists"),
    ]
    return forms.ChoiceField(choices=choices, initial=INTENSIONAL, required=required)


class RelationForm(forms.Form):
    """This form states how concepts on one side of an alignment relate to concepts on the other."""

    def __init__(self, sides: SurveyRequest, **options: Any) -> None:
        super().__init__(**options)
        self.ends = {"before": (sides.left, sides.left_day), "after": (sides.right, sides.right_day)}
        concepts = {
            name: ListField(
                f"In {slug}, on {day}",
                "Several stand for their union.",
                source=f"{reverse('suggest-taxa')}?{urlencode({'classification': slug, 'date': day})}",
                is_needed=True,
            )
            for name, (slug, day) in self.ends.items()
        }
        choices = [
            *((phrase, phrase) for phrase in PHRASES.values()),
            ("intersects", "intersects: any of these but disjoint"),
            (NOT_COVERED.word, "holds more than its listed children (this needs no second taxon)"),
        ]
        self.fields = {
            "before": concepts["before"],
            "property": forms.MultipleChoiceField(
                label="Relation",
                choices=choices,
                widget=forms.CheckboxSelectMultiple,
                help_text="Tick several if you know only that one of them holds.",
            ),
            "after": concepts["after"],
            "reading": reading_field(),
            "source": ListField(
                "Source", "The work that says so.", source=reverse("suggest-references"), is_needed=True
            ),
            "note": ParagraphsField("Note"),
        }

    def clean_property(self) -> list[str]:
        chosen: list[str] = self.cleaned_data["property"]
        if NOT_COVERED.word in chosen and len(chosen) > 1:
            raise forms.ValidationError(
                "That a taxon holds more than its children is a statement of its own."
            )
        return chosen

    def submission(self) -> Submission:
        data = self.cleaned_data
        before, after = (
            tuple(f"{text} sec. {slug} {day}" for text in several(data[name]))
            for name, (slug, day) in self.ends.items()
        )
        row = DraftOperation(1, RELATE.word, "", before, after, note=data["note"], reading=data["reading"])
        if data["property"] == [NOT_COVERED.word]:
            row.operation, words = NOT_COVERED.word, "holds more than its listed children"
        else:
            row.property = words = " or ".join(data["property"])
        event = DraftEvent(
            date=timezone.localdate().isoformat(), sources=several(data["source"]), operations=[row]
        )
        event.detail_rows = {"source": 1}
        return Submission(
            " ".join([data["before"], words, data["after"]]).replace("|", " and ").strip(), Draft([event])
        )


class SuggestionForm(forms.Form):
    source = LineField("Source", "Whom the statements are to cite, once you have checked them.")
    source.required = True


class LinkForm(forms.Form):
    database = forms.ChoiceField(
        label="The identifiers in its file are those of",
        required=False,
        choices=[
            ("", "No known database"),
            *((word, database.title) for word, database in DATABASES.items()),
        ],
        help_text="Without any, a name is linked to the backbone's taxon in this portal.",
    )


class EulerForm(DetailsForm):
    file = forms.FileField(help_text="Euler/X's input: one or two taxonomies, and their articulations.")
    reading = reading_field()

    def __init__(self, classifications: QuerySet[Classification], **options: Any) -> None:
        super().__init__(**options)
        del self.fields["skip_invalid"]
        self.fields["date"].help_text, self.fields["source"].help_text = (
            "Today if left empty.",
            "By default the file's name.",
        )
        for name, label in (("first", "The first taxonomy is"), ("second", "The second taxonomy is")):
            self.fields[name] = forms.ModelChoiceField(
                classifications,
                label=label,
                to_field_name="slug",
                required=False,
                empty_label="Named as in the file",
            )
        self.order_fields(["file", "first", "second", "reading"])

    def clean_file(self) -> Any:
        file = self.cleaned_data["file"]
        try:
            limits.check_file_size(file.size)
            self._content = file.read()
            self._euler = euler_file_in(self._content)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal).splitlines()) from None
        return file

    def opened(self) -> tuple[EulerAlignment, IncomingFile]:
        """Return the file as a source, together with the details that the form gives for it."""
        data = self.cleaned_data
        first, second = (data[end].slug if data[end] else "" for end in ("first", "second"))
        details = IncomingFile(
            data["file"].name, self._content, date=data["date"], source=data["source"], classification=first
        )
        return EulerAlignment(self._euler, Mapping(against=second, reading=data["reading"])), details
