"""Serves the ready-made questions, each with a small form, a table, its CSV and the query behind it."""

from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from exports.sparql.public import PublicQuery, Unanswered, ask
from exports.sparql.questions import QUESTIONS
from exports.views.negotiation import N_TRIPLES
from exports.views.results import JSON_RESULTS, shown
from ledger.text import clean_line

_ROW_CHOICES = (100, 1000, 100_000)


@require_safe
def question_list(request: HttpRequest) -> HttpResponseBase:
    return render(request, "exports/questions.html", {"questions": QUESTIONS})


@require_safe
def question_page(request: HttpRequest, slug: str) -> HttpResponseBase:
    if (question := QUESTIONS.get(slug)) is None:
        raise Http404
    blank = question.blank
    value = clean_line(request.GET.get(blank.key, ""))[:500] if blank else ""
    rows = next(
        (choice for choice in _ROW_CHOICES if str(choice) == request.GET.get("rows")), _ROW_CHOICES[0]
    )
    context: dict[str, Any] = {"question": question, "value": value, "limit": rows, "limits": _ROW_CHOICES}
    status = 200
    if value or not (blank and blank.is_needed):
        context["text"] = query = question.filled_in(value, rows)
        try:
            if request.GET.get("format") == "csv":
                file = ask(PublicQuery(query, "text/csv", N_TRIPLES)).file
                return FileResponse(
                    file, as_attachment=True, filename=f"{slug}.csv", content_type="text/csv; charset=utf-8"
                )
            context |= shown(ask(PublicQuery(query, JSON_RESULTS, N_TRIPLES)))
        except Unanswered as refusal:
            context["refusal"], status = refusal, refusal.status
    return render(request, "exports/question.html", context, status=status)
