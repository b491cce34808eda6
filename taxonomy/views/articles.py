"""Serves the pages of articles and treatments. The address of anything within one redirects to its page."""

from collections import Counter, defaultdict
from typing import Any

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from ledger.text import clean_line
from publishing.articles.records import Kind
from publishing.models import Article, Identifier, Institution, Journal, Part, Publisher, Specimen
from taxonomy.literature.acts import headings_in, is_new
from taxonomy.models import Concept, NameUsage
from taxonomy.names.credit import may_be_one_credit
from taxonomy.queries.literature import article_list
from taxonomy.views.requests import gone, page_of

_SECTIONS = (Kind.SECTION, Kind.INTRODUCTION, Kind.DISCUSSION, Kind.KEY, Kind.CHECKLIST)
# A treatment's page shows these kinds of part apart from its text.
_NOT_IN_THE_TEXT = (
    Kind.NOMENCLATURE,
    Kind.HEADING,
    Kind.CITATIONS,
    Kind.CITATION,
    Kind.HOLOTYPE,
    Kind.REFERENCE,
)


@require_safe
def articles_page(request: HttpRequest) -> HttpResponse:
    text = clean_line(request.GET.get("q", ""))
    fitting = (Q(title__icontains=word) | Q(reference__citation__icontains=word) for word in text.split()[:8])
    return _list(request, "Articles", Article.objects.filter(*fitting), text=text, is_searchable=True)


@require_safe
def journal_page(request: HttpRequest, pk: int) -> HttpResponse:
    journal = get_object_or_404(Journal, pk=pk)
    return _list(request, journal.title, journal.articles.all(), journal=journal)


@require_safe
def publisher_page(request: HttpRequest, pk: int) -> HttpResponse:
    publisher = get_object_or_404(Publisher, pk=pk)
    return _list(request, publisher.name, publisher.articles.all())


@require_safe
def identifier_page(request: HttpRequest, pk: int) -> HttpResponse:
    identifier = get_object_or_404(Identifier, pk=pk)
    named = Q(pk__in=Part.objects.filter(identifiers__identifier=identifier).values("article"))
    named |= Q(pk__in=identifier.usages.values("article")) | Q(pk__in=identifier.articles.values("pk"))
    return _list(request, str(identifier), Article.objects.filter(named), identifier=identifier)


def _list(request: HttpRequest, title: str, articles: Any, **more: Any) -> HttpResponse:
    context = {"title": title, "page": page_of(request, article_list(articles)), **more}
    return render(request, "taxonomy/articles.html", context)


@require_safe
def article_page(request: HttpRequest, pk: int) -> HttpResponse:
    article = get_object_or_404(Article.everything.select_related("journal", "publisher", "reference"), pk=pk)
    if article.retraction:
        return gone(request, article, article.title)
    parts = defaultdict(list)
    for part in article.parts.filter(Q(treatment=None) | Q(kind__in=[Kind.FIGURE, Kind.REFERENCE])).order_by(
        "pk"
    ):
        parts[part.kind].append(part)
    headings, counts = headings_in(article), Counter(article.usages.values_list("name", flat=True))
    context = {
        "article": article,
        "authorships": article.authorships.select_related("agent__same_as"),
        "parts": dict(parts),
        "sections": sorted(
            (
                section
                for kind in _SECTIONS
                for section in parts[kind]
                if section.title and not section.parent_id
            ),
            key=lambda section: section.pk,
        ),
        "headings": headings,
        "nameless": [treatment for treatment in parts[Kind.TREATMENT] if not treatment.title],
        "acts": sum(map(is_new, headings)),
        "usages": counts.total(),
        "names": len(counts),
        "events": article.reference.citations.filter(event__retraction=None).select_related(
            "event__classification"
        ),
        "institutions": Institution.objects.filter(
            pk__in=article.parts.values("institutions__institution")
        ).order_by("code"),
    }
    return render(request, "taxonomy/article.html", context)


@require_safe
def treatment_page(request: HttpRequest, pk: int) -> HttpResponse:
    treatment = get_object_or_404(Part.everything.select_related("article"), pk=pk, kind=Kind.TREATMENT)
    if treatment.retraction:
        return gone(request, treatment, f"{treatment} in {treatment.article.short_citation}")
    usages = NameUsage.objects.filter(part__treatment=treatment).select_related("name").order_by("pk")
    named = {usage.part_id: usage for usage in usages if usage.role}
    parts = list(treatment.contents.order_by("pk"))
    heading = next((named.get(part.pk) for part in parts if part.kind == Kind.HEADING), None)
    namesakes = Concept.objects.filter(name__key=heading.name.key if heading else "", lifespan__end=None)
    context = {
        "treatment": treatment,
        "article": treatment.article,
        "heading": heading,
        "citations": [(part, named.get(part.pk)) for part in parts if part.kind == Kind.CITATION],
        "sections": [part for part in parts if part.kind not in _NOT_IN_THE_TEXT and part.text],
        "page": page_of(request, treatment.material.select_related("institution").order_by("pk")),
        "names": sorted({usage.name for usage in usages}, key=lambda name: name.key),
        "identifiers": Identifier.objects.filter(places__part=treatment).order_by("scheme", "value"),
        "institutions": Institution.objects.filter(places__part=treatment).order_by("code"),
        "taxa": [
            concept
            for concept in namesakes.select_related("name", "classification")
            if heading and may_be_one_credit(concept.name.authorship, heading.name.authorship)
        ],
    }
    return render(request, "taxonomy/treatment.html", context)


def _redirect_to_part(request: HttpRequest, record: Part | NameUsage, part: Part) -> HttpResponse:
    """Redirect to the part's anchor on the page of its treatment or article, unless the record is retracted."""
    if record.retraction:
        return gone(request, record, str(record))
    page = part.treatment or (part if part.kind == Kind.TREATMENT else part.article)
    return redirect(f"{page.path}#part-{part.pk}")


@require_safe
def part_page(request: HttpRequest, pk: int) -> HttpResponse:
    part = get_object_or_404(Part.everything.exclude(kind=Kind.TREATMENT), pk=pk)
    return _redirect_to_part(request, part, part)


@require_safe
def usage_page(request: HttpRequest, pk: int) -> HttpResponse:
    usage = get_object_or_404(NameUsage.everything, pk=pk)
    return _redirect_to_part(request, usage, usage.part)


@require_safe
def specimen_page(request: HttpRequest, pk: int) -> HttpResponse:
    specimen = get_object_or_404(
        Specimen.everything.select_related("treatment__article", "institution"), pk=pk
    )
    if specimen.retraction:
        return gone(request, specimen, str(specimen))
    return render(
        request, "taxonomy/specimen.html", {"specimen": specimen, "fields": sorted(specimen.fields.items())}
    )
