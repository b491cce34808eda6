"""Serves a user's own details, token, watches and notifications."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.views import PasswordResetView
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from rest_framework.authtoken.models import Token

from curation.access.requests import account
from curation.actions.notifying import mark_read, set_watch
from curation.forms.accounts import AccountForm
from taxonomy.models import Concept
from taxonomy.views.requests import page_of

SECONDS_BETWEEN_RESET_MAILS = 120


@login_required
def account_page(request: HttpRequest) -> HttpResponse:
    user, action, token = account(request), request.POST.get("action"), None
    form = AccountForm(request.POST if action == "details" else None, instance=user)
    if form.is_valid():
        form.save()
        messages.success(request, "Your details are saved.")
        return redirect("account")
    if action in ("new-token", "revoke-token"):
        Token.objects.filter(user=user).delete()
        token = Token.objects.create(user=user) if action == "new-token" else None
    context = {"form": form, "token": token, "has_token": Token.objects.filter(user=user).exists()}
    return render(
        request, "curation/account.html", context | {"watches": user.watches.select_related("clade__name")}
    )


@login_required
def notifications_page(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        mark_read(account(request))
        return redirect("notifications")
    return render(
        request,
        "curation/notifications.html",
        {"page": page_of(request, account(request).notifications.all())},
    )


@login_required
@require_POST
def watch(request: HttpRequest) -> HttpResponse:
    clade = get_object_or_404(Concept.everything, path=request.POST.get("taxon", "").replace("\x00", ""))
    set_watch(account(request), clade, watching="stop" not in request.POST)
    return redirect(clade.path)


class ThrottledPasswordResetView(PasswordResetView):
    template_name = "accounts/reset.html"
    email_template_name = "accounts/reset_email.txt"
    extra_email_context = {"base_url": settings.BASE_URL}

    def form_valid(self, form: PasswordResetForm) -> HttpResponse:
        # The answer is the same either way, so it tells nothing about the address.
        address = form.cleaned_data["email"].casefold().encode().hex()[:200]
        is_due = cache.add(f"reset:{address}", True, SECONDS_BETWEEN_RESET_MAILS)
        return super().form_valid(form) if is_due else redirect(self.get_success_url())
