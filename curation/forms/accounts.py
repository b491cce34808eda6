"""Holds the forms for accounts, grants, invitations and a classification's settings."""

from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import Group
from django.core.validators import validate_email
from django.urls import reverse
from django.utils import timezone

from curation.access.grants import ROLES
from curation.forms.fields import LineField, ListField
from ledger.actions import OPERATOR
from ledger.models import User
from taxonomy.models import Classification, Concept
from taxonomy.names.parsing import parse_name
from taxonomy.queries.state import living_concepts


class GrantForm(forms.Form):
    who = LineField(
        "Who", "An account's name, a group's name, or an e-mail address to invite.", is_needed=True
    )
    role = forms.ChoiceField(choices=[(name, name.title()) for name in ROLES])

    def __init__(self, classification: Classification, **options: Any) -> None:
        super().__init__(**options)
        self.classification = classification
        source = f"{reverse('suggest-taxa')}?classification={classification.slug}"
        self.fields["clade"] = ListField(
            "Clade", "Leave empty for the whole classification.", source=source, most=1
        )

    def clean_who(self) -> User | Group | str:
        """Return the account or group of that name, or else the e-mail address to invite.

        Accounts are never searched by address, so that the answer does not reveal who has it.
        """
        text: str = self.cleaned_data["who"]
        holder = (
            User.objects.filter(username=text).exclude(username=OPERATOR).first()
            or Group.objects.filter(name=text).first()
        )
        if holder is None and "@" not in text:
            raise forms.ValidationError(
                f"There is no account or group “{text}”. Give an e-mail address to invite someone."
            )
        if holder is None:
            validate_email(text)
        return holder or text

    def clean_clade(self) -> Classification | Concept:
        text: str = self.cleaned_data["clade"]
        if not text:
            return self.classification
        living, wanted = living_concepts(self.classification, timezone.localdate()), parse_name(text[:400])
        concepts = list(living.filter(path=text)) or [
            concept for concept in living.filter(name__key=wanted.key) if wanted.could_be(concept.name.parsed)
        ]
        if len(concepts) != 1:
            raise forms.ValidationError(
                f"“{text}” is not one accepted taxon. Choose it from the suggestions."
            )
        return concepts[0]


class ClassificationForm(forms.ModelForm):
    title = LineField("Title", is_needed=True)

    class Meta:
        model = Classification
        fields = ["title", "code", "approvals_needed", "allows_self_approval"]

    def clean_title(self) -> str:
        if not self.cleaned_data["title"]:
            raise forms.ValidationError("Give a title.")
        return str(self.cleaned_data["title"])


class JoinForm(UserCreationForm):
    """This form makes an account for someone who has been invited."""

    class Meta:
        model = User
        fields = ["username"]


class AccountForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "wants_email"]
        help_texts = {"email": "For notifications and for resetting your password. It is never published."}
