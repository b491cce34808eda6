"""Serves the pages that set two classifications side by side, and the statements between them."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from ledger.database.transactions import consistent_read
from ledger.errors import Refusal
from taxonomy.alignment.differences import KINDS, TITLES
from taxonomy.alignment.exporting import as_euler
from taxonomy.alignment.survey import survey_of
from taxonomy.forms import SidesForm
from taxonomy.history.statements import concept_labels, statements_in
from taxonomy.models import Concept, Statement
from taxonomy.views.requests import gone, page_of


@require_safe
def alignment_page(request: HttpRequest) -> HttpResponse:
    is_asked = "right" in request.GET
    form = SidesForm(request.GET if is_asked else None, initial=request.GET.dict())
    context: dict[str, object] = {"form": form}
    if is_asked and form.is_valid():
        context["sides"] = sides = form.request()
        try:
            survey = survey_of(sides)
        except Refusal as refusal:
            return render(request, "taxonomy/alignment.html", context | {"refusal": refusal})
        context |= {"survey": survey, "is_waiting": survey is None}
        if survey and (kinds := [kind for kind in KINDS if kind in survey["differences"]]):
            kind = chosen if (chosen := request.GET.get("kind", "")) in kinds else kinds[0]
            context["tabs"] = [(tab, TITLES[tab], survey["differences"][tab]["count"]) for tab in kinds]
            context |= {
                "kind": kind,
                "count": survey["differences"][kind]["count"],
                "page": page_of(request, survey["differences"][kind]["rows"]),
            }
    return render(request, "taxonomy/alignment.html", context, status=400 if form.errors else 200)


@require_safe
def euler_file(request: HttpRequest) -> HttpResponse:
    form = SidesForm(request.GET)
    if not form.is_valid():
        return render(request, "taxonomy/alignment.html", {"form": form}, status=400)
    with consistent_read():
        response = HttpResponse("".join(as_euler(*form.request().aligned())), "text/plain; charset=utf-8")
    response["Content-Disposition"] = 'attachment; filename="alignment.txt"'
    return response


@require_safe
def statement_page(request: HttpRequest, pk: int) -> HttpResponse:
    statement = get_object_or_404(Statement.everything, pk=pk)
    if statement.retraction:
        return gone(request, statement, str(statement)).render()
    (planned,) = statements_in(Statement.objects.filter(pk=pk))
    concepts = (
        Concept.objects.filter(statement_members__statement=pk)
        .select_related("name", "classification")
        .order_by("statement_members")
    )
    context = {
        "statement": statement,
        "sentence": planned.in_words(concept_labels([planned])),
        "concepts": concepts,
    }
    return render(request, "taxonomy/statement.html", context)
