"""Serves a classification's bibliography."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from ledger.text import clean_line, without_accents
from taxonomy.identifiers import MAIN
from taxonomy.queries.bibliography import bibliography
from taxonomy.queries.classifications import public_classifications
from taxonomy.views.requests import page_of


@require_safe
def bibliography_page(request: HttpRequest) -> HttpResponse:
    """List the references by their citations. With `?q=`, only those that have all of its words are listed."""
    classification = get_object_or_404(public_classifications(), slug=request.GET.get("classification", MAIN))
    text = clean_line(request.GET.get("q", ""))
    wanted = _folded(text).split()
    references = sorted(
        (_folded(citation), citation, reference.pk)
        for citation, reference in bibliography(classification.pk, timezone.localdate()).items()
    )
    found = [(citation, pk) for folded, citation, pk in references if all(word in folded for word in wanted)]
    context = {"classification": classification, "text": text, "page": page_of(request, found)}
    return render(request, "taxonomy/bibliography.html", context)


def _folded(text: str) -> str:
    return without_accents(text).casefold()
