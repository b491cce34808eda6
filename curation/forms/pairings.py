"""Holds the form in which the taxa of a comparison's row are paired differently."""

from typing import Any

from django import forms

from curation.comparison.pairing import KINDS, Pairing
from curation.forms.fields import LineField, ParagraphsField


class PairingForm(forms.Form):
    before = ParagraphsField("In the old version", "One name on each line.", rows=4)
    after = ParagraphsField(
        "In the new version", "A taxon that keeps its name need be given on one side only.", rows=4
    )
    kind = forms.ChoiceField(
        label="What happened", choices=[("", "As the numbers show"), *KINDS.items()], required=False
    )
    reason = LineField("Why", "It is published as the evidence.")
    candidate = forms.CharField(required=False, max_length=2000)

    def pairing(self) -> Pairing:
        given: dict[str, Any] = dict(self.cleaned_data)
        for side in ("before", "after"):
            given[side] = tuple(filter(None, given[side].splitlines()))
        return Pairing(**given)
