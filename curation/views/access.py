"""Serves the pages for grants, invitations and a classification's rules of review."""

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import Group
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from curation.access import policy
from curation.access.grants import ROLES, Rights, Role
from curation.access.requests import account
from curation.actions import access
from curation.forms.accounts import ClassificationForm, GrantForm, JoinForm
from curation.queries import grants_managed_by
from curation.views.parameters import numbers_in
from ledger.errors import NotAllowed, Refusal
from ledger.models import User
from taxonomy.models import Classification


@login_required
def access_page(request: HttpRequest) -> HttpResponse:
    rights = Rights(account(request))
    administered = policy.classifications_for(rights, Role.ADMINISTRATOR)
    slug = request.GET.get("classification")
    classification = (administered.filter(slug=slug) if slug else administered).first()
    if classification is None:
        raise NotAllowed("Only an administrator can see and change who has which role.")
    action = request.POST.get("action")
    grant_form = GrantForm(classification, data=request.POST if action == "grant" else None)
    settings_form = ClassificationForm(
        request.POST if action == "settings" else None, instance=classification
    )
    if grant_form.is_valid():
        try:
            _grant(request, grant_form)
            return redirect(request.get_full_path())
        except Refusal as refusal:
            grant_form.add_error("clade", str(refusal))
    if settings_form.is_valid():
        access.change_settings(settings_form.instance, rights.user)
        messages.success(request, "The settings are saved.")
    if settings_form.is_valid() or _take_back(request, classification):
        return redirect(request.get_full_path())
    context = {
        "classification": classification,
        "others": administered.exclude(pk=classification.pk),
        "grants": grants_managed_by(rights, classification),
        "invitations": rights.user.invitations.filter(classification=classification).select_related(
            "clade__name"
        ),
        "form": grant_form,
        "settings_form": None if policy.why_not_administer(rights, classification) else settings_form,
    }
    return render(request, "curation/access.html", context)


def _grant(request: HttpRequest, form: GrantForm) -> None:
    who, role, record = form.cleaned_data["who"], ROLES[form.cleaned_data["role"]], form.cleaned_data["clade"]
    if isinstance(who, str):
        link, was_sent = access.invite(who, role, record, account(request))
        messages.success(
            request,
            f"{who} is invited." if was_sent else f"No e-mail could be sent. Give {who} this link: {link}",
        )
    else:
        access.set_role(who, role, record, account(request))
        messages.success(request, f"{who} is now {role} there.")


def _take_back(request: HttpRequest, classification: Classification) -> bool:
    """Revoke a role or withdraw an invitation if the request asks for that, and tell whether it did."""
    action, user = request.POST.get("action"), account(request)

    def key(name: str) -> int:
        return next(iter(numbers_in(request.POST.getlist(name))), 0)

    if action == "revoke":
        holder = (
            get_object_or_404(Group, pk=key("group"))
            if key("group")
            else get_object_or_404(User, pk=key("user"))
        )
        record = (
            get_object_or_404(classification.concepts, pk=key("clade")) if key("clade") else classification
        )
        access.set_role(holder, Role.NONE, record, user)
    elif action == "uninvite":
        access.withdraw_invitation(key("invitation"), user)
    return action in ("revoke", "uninvite")


def invitation_page(request: HttpRequest, token: str) -> HttpResponse:
    """Let a newcomer, or someone who is already signed in, accept an invitation."""
    invitation = access.open_invitation(token)
    is_known = request.user.is_authenticated
    form = JoinForm(request.POST if request.method == "POST" and not is_known else None)
    if request.method == "POST" and (is_known or form.is_valid()):
        user = account(request) if is_known else form.save(commit=False)
        access.accept_invitation(invitation, user)
        login(request, user, backend="ledger.authentication.AccountBackend")
        messages.success(request, f"Welcome. You are now {invitation.role} here.")
        return redirect(invitation.clade.path if invitation.clade else "/")
    return render(request, "curation/invitation.html", {"invitation": invitation, "form": form})
