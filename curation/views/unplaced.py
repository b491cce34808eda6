"""Lists a classification's unplaced names for its editors, with the ways to place each."""

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account
from ledger.formats.spreadsheets import MISSING
from ledger.text import clean_line
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, UnplacedName
from taxonomy.planning.private_fields import sees_private_fields
from taxonomy.queries.unplaced import matching, standing_endings, unplaced_on
from taxonomy.views.requests import gone, page_of


@login_required
@require_safe
def unplaced_names(request: HttpRequest) -> HttpResponse:
    rights = Rights(account(request))
    policy.insist(policy.why_not_see_unplaced(rights))
    edited = list(policy.classifications_for(rights, Role.EDITOR).order_by("pk"))
    slug = request.GET.get("classification") or next((found.slug for found in edited), MAIN)
    classification = next((found for found in edited if found.slug == slug), None)
    if classification is None:
        raise Http404
    wanted = clean_line(request.GET.get("q", ""))
    names = unplaced_on(classification.pk, timezone.localdate()).select_related("event")
    page = page_of(request, matching(names, wanted))
    context = {
        "classification": classification,
        "others": edited if len(edited) > 1 else [],
        "wanted": wanted,
        "page": page,
    }
    return render(request, "curation/unplaced_names.html", context)


@login_required
@require_safe
def unplaced_name(request: HttpRequest, pk: int) -> HttpResponse:
    rights = Rights(account(request))
    policy.insist(policy.why_not_see_unplaced(rights))
    names = UnplacedName.everything.filter(
        event__classification__in=policy.classifications_for(rights, Role.EDITOR)
    )
    name = get_object_or_404(names.select_related("event__classification"), pk=pk)
    if name.is_retracted or name.event.is_retracted:
        return gone(request, name if name.is_retracted else name.event, str(name)).render()
    classification: Classification = name.event.classification
    # A row may hold private fields, and lies in no clade, so only the editors of the whole see it.
    with_cells = sees_private_fields(request.user, classification)
    context = {
        "classification": classification,
        "name": name,
        "ending": standing_endings().filter(name=name).select_related("event").order_by("event__day").first(),
        "with_cells": with_cells,
        "cells": [(label, text) for label, text in name.cells if with_cells and text not in MISSING],
    }
    return render(request, "curation/unplaced_name.html", context)
