"""Defines the API's filters and query parameters."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from taxonomy.models import Concept, Event, Name, Placement
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning.private_fields import filter_for
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.fact_filters import UNCERTAIN, FilterError, filter_kinds, parameter_of
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.fact_kinds import FactKinds
from taxonomy.vocabulary.fact_values import NO, YES

DATE = OpenApiParameter("date", str, description="A year, month or day. Default: today.")
FACT_FILTERS = [
    *(
        OpenApiParameter(parameter_of(kind), str, many=True, description=kind.explanation)
        for kind in filter_kinds(FactKinds(), with_private=False)
    ),
    OpenApiParameter(
        UNCERTAIN, str, enum=[YES, NO], description="Also match by facts that are doubtful or to be checked."
    ),
]


def with_facts(request: Request, concepts: QuerySet[Concept]) -> QuerySet[Concept]:
    """Narrow the concepts by the facts that a request asks for. Own fields need its `classification`."""
    slug = request.query_params.get("classification")
    classification = public_classifications().filter(slug=slug).first() if slug else None
    try:
        fact_filter = filter_for(request.user, dict(request.query_params.lists()), classification)
    except FilterError as error:
        raise ValidationError({"detail": str(error)}) from None
    return fact_filter.matching(concepts, day_in(request)) if fact_filter else concepts


def day_in(request: Request, parameter: str = "date") -> date:
    """Return the last day of the date in a query parameter, or today if there is none."""
    text = request.query_params.get(parameter)
    try:
        return parse_date(text).last_day if text else timezone.localdate()
    except DateError as error:
        raise ValidationError({parameter: str(error)}) from None


class KeyFilter(filters.NumberFilter):  # type: ignore[misc]
    """Filters by a record's id, and refuses a number that cannot be one."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, min_value=0, max_value=10**15, decimal_places=0, **options)


class TaxonFilter(filters.FilterSet):  # type: ignore[misc]
    classification = filters.CharFilter("classification__slug")
    rank = filters.CharFilter("name__rank")
    name = filters.CharFilter(method="named", help_text="With or without its authorship.")
    parent = KeyFilter(method="under", help_text="A taxon's id; 0 for the roots.")

    def named(self, concepts: QuerySet[Concept], _: str, text: str) -> QuerySet[Concept]:
        wanted = parse_name(text[:MAX_NAME_LENGTH])
        names = Name.objects.filter(key=wanted.key)
        names = names.filter(authorship_key=wanted.authorship_key) if wanted.authorship else names
        return concepts.filter(name__in=names.values_list(Coalesce("same_as", "pk")))

    def under(self, concepts: QuerySet[Concept], _: str, parent: int) -> QuerySet[Concept]:
        placed = Placement.objects.on(day_in(self.request))
        if not parent:
            return concepts.exclude(pk__in=placed.values("concept"))
        return concepts.filter(pk__in=placed.filter(parent=int(parent)).values("concept"))


class EventFilter(filters.FilterSet):  # type: ignore[misc]
    classification = filters.CharFilter("classification__slug")
    revision = KeyFilter("revision")
    reference = KeyFilter("sources__reference")
    agent = KeyFilter("agents__agent", distinct=True)
    since = filters.DateFilter("day", "gte")
    until = filters.DateFilter("day", "lte")

    class Meta:
        model = Event
        fields: list[str] = []


class ReferenceFilter(filters.FilterSet):  # type: ignore[misc]
    q = filters.CharFilter("citation", "icontains")
    doi = filters.CharFilter("doi", "iexact")


class AgentFilter(filters.FilterSet):  # type: ignore[misc]
    q = filters.CharFilter("name", "icontains")
    orcid = filters.CharFilter("orcid")
