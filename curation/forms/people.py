"""Accounts, grants and invitations."""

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
        """An address is always invited, never looked up, so that the answer tells nothing of who has it."""
        text: str = self.cleaned_data["who"]
        known = (
            User.objects.filter(username=text).exclude(username=OPERATOR).first()
            or Group.objects.filter(name=text).first()
        )
        if known is None and "@" not in text:
            raise forms.ValidationError(
                f"There is no account or group “{text}”. Give an e-mail address to invite someone."
            )
        if known is None:
            validate_email(text)
        return known or text

    def clean_clade(self) -> Classification | Concept:
        text: str = self.cleaned_data["clade"]
        if not text:
            return self.classification
        living, wanted = living_concepts(self.classification, timezone.localdate()), parse_name(text[:400])
        found = list(living.filter(path=text)) or [
            one for one in living.filter(name__key=wanted.key) if wanted.could_be(one.name.parsed)
        ]
        if len(found) != 1:
            raise forms.ValidationError(
                f"“{text}” is not one accepted taxon. Choose it from the suggestions."
            )
        return found[0]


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
    class Meta:
        model = User
        fields = ["username"]


class AccountForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "wants_email"]
        help_texts = {"email": "For notifications and for resetting your password. It is never published."}
