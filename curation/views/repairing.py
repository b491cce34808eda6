"""Lists the names that were stored damaged, and drafts their repair."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account
from curation.actions.proposing import start_proposal
from curation.drafters.repairs import repair_of_names, repairs_for
from curation.intake.examination import examine
from ledger.database.transactions import consistent_read
from taxonomy.views.requests import page_of


@login_required
def repair_names(request: HttpRequest) -> HttpResponse:
    allowed = policy.classifications_for(Rights(account(request)), Role.CONTRIBUTOR)
    slug = request.GET.get("classification") or allowed.values_list("slug", flat=True).first()
    classification = get_object_or_404(allowed, slug=slug)
    with consistent_read():
        repairs = repairs_for(classification)
    if request.method == "POST" and repairs:
        examination = examine(repair_of_names(classification), classification, skip_invalid=True)
        return redirect(start_proposal(examination.kept(), classification, account(request)))
    context = {"page": page_of(request, repairs), "repaired": classification, "others": allowed}
    return render(request, "curation/repair_names.html", context)
