"""Serves the page on which administrators keep a classification's own fields."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account
from curation.actions.own_fields import add_own_field, change_own_field, move_own_field
from curation.views.parameters import numbers_in
from ledger.errors import Refusal
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, OwnField


@login_required
def fields_page(request: HttpRequest) -> HttpResponse:
    classification = get_object_or_404(Classification, slug=request.GET.get("classification") or MAIN)
    policy.insist(policy.why_not_administer(Rights(account(request)), classification))
    refusal = None
    if request.method == "POST":
        try:
            messages.success(request, _perform(request, classification))
            return redirect(request.get_full_path())
        except Refusal as refused:
            refusal = refused
    context = {
        "classification": classification,
        "fields": classification.own_fields.all(),
        "types": OwnField.Type.choices,
        "refusal": refusal,
        "typed": request.POST if request.POST.get("action") == "add" else {},
    }
    return render(request, "curation/own_fields.html", context, status=409 if refusal else 200)


def _perform(request: HttpRequest, classification: Classification) -> str:
    """Do what a button asks for, and return a sentence that says it is done."""
    actor, action = account(request), request.POST.get("action")
    label, field_type = request.POST.get("label", ""), request.POST.get("type", "")
    if action == "add":
        return f"“{add_own_field(classification, label, field_type, actor)}” is added, for editors only."
    field = get_object_or_404(classification.own_fields, pk__in=numbers_in(request.POST.getlist("field"))[:1])
    match action:
        case "save":
            change_own_field(field, actor, label=label, field_type=field_type)
            return "The field is saved."
        case "publish":
            change_own_field(field, actor, is_public=True)
            return f"“{field}” is now public."
        case "hide":
            change_own_field(field, actor, is_public=False)
            return f"“{field}” is now for editors only. What was published of it stays in old patches and releases."
        case "retire" | "restore":
            change_own_field(field, actor, is_retired=action == "retire")
            return f"“{field}” keeps its values, and takes {'no ' * (action == 'retire')}new ones."
        case "up" | "down":
            move_own_field(field, actor, steps=-1 if action == "up" else 1)
            return f"“{field}” is moved {action}."
    raise Refusal("Press one of the buttons beside a field.")
