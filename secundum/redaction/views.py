"""Serves the public record of redactions, and the pages that make one and that close an account."""

from django import forms
from django.contrib import messages
from django.contrib.auth import authenticate, logout
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from curation.access.requests import account
from exports.publication.revisions import public_name
from ledger.actions import OPERATOR
from ledger.errors import Refusal
from ledger.models import Redaction, User
from secundum.redaction.accounts import close_account
from secundum.redaction.actions import preview_redaction, request_redaction, why_not_redact
from taxonomy.views.requests import page_of


class RedactionForm(forms.Form):
    text = forms.CharField(
        label="Text to remove",
        widget=forms.Textarea({"rows": 2, "autocomplete": "off"}),
        help_text="It is found whatever its case, accents and punctuation.",
    )
    inside_words = forms.BooleanField(label="Also where it is part of a longer word", required=False)
    reason = forms.CharField(
        max_length=500, help_text="Anyone can read this, so do not say in it what the text was."
    )

    def seal(self) -> str:
        """Return a proof that this text was previewed, so that one changed afterwards is previewed again."""
        asked = repr((self.cleaned_data["text"], self.cleaned_data["inside_words"]))
        return salted_hmac(__name__, asked, algorithm="sha256").hexdigest()


@require_safe
def redactions_page(request: HttpRequest) -> HttpResponse:
    page = page_of(
        request, Redaction.objects.select_related("requested_by", "job").defer("text").order_by("-pk")
    )
    rows = [(redaction, public_name(redaction.requested_by)) for redaction in page]
    return render(request, "redaction/list.html", {"page": page, "rows": rows})


@login_required
@never_cache
@sensitive_post_parameters()
def redact_page(request: HttpRequest) -> HttpResponse:
    if refusal := why_not_redact(account(request)):
        raise PermissionDenied(str(refusal))
    form, context = RedactionForm(request.POST or None), {}
    if form.is_valid():
        text, inside_words = form.cleaned_data["text"], form.cleaned_data["inside_words"]
        try:
            if constant_time_compare(request.POST.get("confirm", ""), form.seal()):
                reason = form.cleaned_data["reason"]
                redaction = request_redaction(text, reason, account(request), inside_words=inside_words)
                messages.success(request, f"{redaction} has begun.")
                return redirect("redactions")
            search = preview_redaction(text, account(request), inside_words=inside_words)
        except Refusal as error:
            form.add_error("text", str(error))
        else:
            kinds = [
                (kind, count, [place for place in search.places if place.kind == kind])
                for kind, count in search.counts.items()
            ]
            longer_words = [word for word, _ in search.masker.longer_words.most_common(20)]
            context = {"search": search, "kinds": kinds, "longer_words": longer_words, "seal": form.seal()}
    return render(request, "redaction/redact.html", context | {"form": form})


class ClosingForm(forms.Form):
    """Asks for the password of whoever closes the account. An administrator also names the account."""

    username = forms.ModelChoiceField(
        User.objects.exclude(username=OPERATOR),
        label="Account to close",
        to_field_name="username",
        widget=forms.TextInput({"autocomplete": "off"}),
        error_messages={"invalid_choice": "There is no account of that name."},
    )
    password = forms.CharField(label="Your password", strip=False, widget=forms.PasswordInput)


@login_required
@sensitive_post_parameters()
def close_account_page(request: HttpRequest) -> HttpResponse:
    actor = account(request)
    form = ClosingForm(
        request.POST or None, initial={} if actor.is_superuser else {"username": actor.username}
    )
    form.fields["username"].disabled = not actor.is_superuser
    if form.is_valid():
        # Signing in counts failures, so that a stranger at an open browser cannot try passwords here.
        if authenticate(request, username=actor.username, password=form.cleaned_data["password"]):
            close_account(closed := form.cleaned_data["username"], actor)
            if closed == actor:
                logout(request)
            messages.success(request, f"The account is closed. Its work is now shown as that of “{closed}”.")
            return redirect("home")
        form.add_error("password", "That is not your password.")
    return render(request, "redaction/close_account.html", {"form": form})
