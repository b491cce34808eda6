"""Serves the page that resolves a list of names. It needs no account, and stores nothing."""

import io
from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from curation.forms.resolving import ResolveForm
from curation.sheets.resolved import answer_rows, write_answers
from ledger.formats.spreadsheets import XLSX_TYPE, add_table, new_workbook
from taxonomy.resolution.answers import Status
from taxonomy.resolution.resolver import resolve
from taxonomy.resolution.summary import outcome_of, summary_of
from taxonomy.vocabulary.dates import day_meant_by

_SHOWN = 500


def resolve_page(request: HttpRequest) -> HttpResponse:
    data = request.POST if request.method == "POST" else request.GET if request.GET.get("names") else None
    form = ResolveForm(data, request.FILES or None, initial=request.GET.dict())
    context: dict[str, object] = {"form": form}
    if data is not None and form.is_valid():
        given = form.cleaned_data
        names = given["list"]
        answers = list(
            resolve(names.questions(given["used"]), given["classification"], day_meant_by(given["to"]))
        )
        if data.get("format") in ("csv", "xlsx"):
            return _download(list(answer_rows(names, answers, with_own_columns=True)), str(data["format"]))
        counts = Counter(answer.status for answer in answers)
        # If there are too many answers to show, those that need a look come first.
        shown = (
            answers
            if len(answers) <= _SHOWN
            else sorted(answers, key=lambda answer: (answer.status is Status.UNCHANGED, not answer.notes))[
                :_SHOWN
            ]
        )
        context |= {"answers": shown, "total": len(answers), "remarks": names.remarks}
        context["summary"] = summary_of(map(outcome_of, answers))
        context["counts"] = [(status, counts[status]) for status in Status if counts[status]]
    return render(request, "curation/resolve.html", context)


def _download(rows: list[list[str]], extension: str) -> HttpResponse:
    output = io.BytesIO()
    if extension == "csv":
        write_answers(rows, output)
    else:
        with new_workbook(output) as book:
            add_table(book, "Names", rows[0], rows[1:], [28])
    response = HttpResponse(
        output.getvalue(), XLSX_TYPE if extension == "xlsx" else "text/csv; charset=utf-8"
    )
    response["Content-Disposition"] = content_disposition_header(True, f"resolved.{extension}") or ""
    return response
