"""Serves the pages of people and institutions."""

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from ledger.text import clean_line
from publishing.models import Agent, Article, Institution, Part
from publishing.people import find_people, standing_authorships
from taxonomy.models import Event, EventAgent
from taxonomy.queries import history
from taxonomy.queries.literature import article_list, part_list
from taxonomy.views.requests import page_of


@require_safe
def people_page(request: HttpRequest) -> HttpResponse:
    text = clean_line(request.GET.get("q", ""))[:300]
    people = find_people(text) if text else Agent.objects.filter(same_as=None).order_by("name", "pk")
    return render(request, "taxonomy/people.html", {"text": text, "page": page_of(request, people)})


@require_safe
def agent_page(request: HttpRequest, pk: int) -> HttpResponse:
    agent = get_object_or_404(Agent.objects.select_related("same_as"), pk=pk)
    person = agent.same_as or agent
    records = [person, *person.aliases.all()]
    authorships = standing_authorships().filter(agent__in=records)
    articles = Article.objects.filter(pk__in=authorships.values("article"))
    coauthorships = standing_authorships().filter(article__in=articles).exclude(agent__in=records)
    events = Event.objects.filter(pk__in=EventAgent.objects.filter(agent__in=records).values("event"))
    context = {
        "agent": person,
        "aliases": {record.name for record in records} - {person.name},
        "affiliations": dict.fromkeys(
            affiliation
            for affiliations in authorships.values_list("affiliations", flat=True)
            for affiliation in affiliations
        ),
        "articles": article_list(articles),
        "coauthors": sorted(
            {authorship.person for authorship in coauthorships.select_related("agent__same_as")[:500]},
            key=str,
        ),
        "page": page_of(request, history.event_list(events)),
    }
    return render(request, "taxonomy/person.html", context)


@require_safe
def institutions_page(request: HttpRequest) -> HttpResponse:
    text = clean_line(request.GET.get("q", ""))
    institutions = Institution.objects.filter(Q(code__icontains=text) | Q(name__icontains=text))
    counted = institutions.annotate(
        articles=Count("places__part__article", Q(places__part__retraction=None), distinct=True)
    )
    page = page_of(request, counted.filter(articles__gt=0).order_by("code", "pk"))
    return render(request, "taxonomy/institutions.html", {"text": text, "page": page})


@require_safe
def institution_page(request: HttpRequest, pk: int) -> HttpResponse:
    institution = get_object_or_404(Institution, pk=pk)
    specimens = institution.specimens.select_related("treatment__article").order_by("pk")
    context = {
        "institution": institution,
        "places": page_of(
            request, part_list(Part.objects.filter(institutions__institution=institution)), "rows"
        ),
        "page": page_of(request, specimens),
    }
    return render(request, "taxonomy/institution.html", context)
