"""Serves the approved records through the API, with the same queries as the pages."""

from contextlib import nullcontext
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404, redirect
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet, ReadOnlyModelViewSet

from ledger.database.transactions import consistent_read
from ledger.text import clean_line
from publishing.models import Agent, Reference
from taxonomy.api import filters, serializers
from taxonomy.api.facts import FactKindSerializer
from taxonomy.api.filters import DATE, day_in
from taxonomy.display.descriptions import describe_operations, with_details
from taxonomy.display.lineage import MOST_CONCEPTS
from taxonomy.identifiers import MAIN
from taxonomy.models import Concept, Event, Lifespan, Name, Operation, load_fact_kinds, load_registry
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.planning.private_fields import sees_private_fields
from taxonomy.queries import clades, history, search
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.periods import Period, period
from taxonomy.queries.shared_records import in_use
from taxonomy.vocabulary.amendment_types import AMENDMENT_TYPES
from taxonomy.vocabulary.fact_kinds import PROPERTY_KINDS, FactKinds

_CONCEPT_RELATIONS = ("name", "classification", "lifespan")
_OPERATIONS = serializers.OperationSerializer(many=True)
_TAXA = serializers.TaxonSerializer(many=True)
_PERIOD = [
    OpenApiParameter("from", str, required=True),
    OpenApiParameter("to", str, description="Default: today."),
    OpenApiParameter("taxon", int, description="The clade's id. Default: the whole classification."),
    OpenApiParameter("classification", str),
]


class Gone(APIException):
    status_code = 410


# The base of the API's views. It has no docstring, since the API's schema would show that for its subclasses.
class Reading(GenericViewSet):
    lookup_value_regex = r"[0-9]{1,15}"

    # A request is answered from one revision. A view that writes, if only to queue a job, cannot be.
    only_reads = True

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        with consistent_read() if self.only_reads else nullcontext():
            return super().dispatch(request, *args, **kwargs)

    def paged(self, items: Any, serializer: Any) -> Response:
        return self.get_paginated_response(serializer(self.paginate_queryset(items), many=True).data)

    def paged_operations(self, operations: QuerySet[Operation]) -> Response:
        described = describe_operations(
            self.paginate_queryset(with_details(operations)) or [], load_registry()
        )
        return self.get_paginated_response(serializers.OperationSerializer(described, many=True).data)

    def standing(self, records: QuerySet) -> Any:
        """Return the record that the address names, or answer 410 if it is retracted."""
        record = get_object_or_404(records, pk=self.kwargs["pk"])
        if record.is_retracted and (retraction := history.retraction_of(record)):
            raise Gone(f"Retracted in {retraction.revision}: {retraction.reason}")
        return record


class Classifications(ReadOnlyModelViewSet):
    queryset = public_classifications()
    serializer_class = serializers.ClassificationSerializer
    lookup_field = "slug"

    @extend_schema(responses=FactKindSerializer(many=True), filters=False)
    @action(detail=True, url_path="fact-kinds")
    def fact_kinds(self, request: Request, slug: str) -> Response:
        """List the kinds of fact: the built-in ones, then its own fields. Only its editors get the private ones."""
        classification = self.get_object()
        with_private = sees_private_fields(request.user, classification)
        known = FactKinds([*PROPERTY_KINDS, *load_fact_kinds(classification.pk)])
        kinds: Any = [kind for kind in known if kind.is_public or with_private]
        return self.get_paginated_response(FactKindSerializer(self.paginate_queryset(kinds), many=True).data)


@extend_schema_view(
    list=extend_schema(parameters=[DATE, *filters.FACT_FILTERS]), retrieve=extend_schema(parameters=[DATE])
)
class Taxa(Reading, ReadOnlyModelViewSet):
    """The list holds the taxa accepted on the date. Any taxon can be asked about on any date."""

    queryset = Concept.objects.select_related(*_CONCEPT_RELATIONS).order_by("name__key", "pk")
    filterset_class = filters.TaxonFilter

    def get_queryset(self) -> QuerySet[Concept]:
        return (
            super().get_queryset().filter(pk__in=Lifespan.objects.on(day_in(self.request)).values("concept"))
        )

    def filter_queryset(self, queryset: Any) -> Any:
        return filters.with_facts(self.request, super().filter_queryset(queryset))

    def get_object(self) -> Any:
        return self.standing(Concept.everything.select_related(*_CONCEPT_RELATIONS))

    def get_serializer_class(self) -> Any:
        return (
            serializers.TaxonOnADateSerializer
            if self.action == "retrieve"
            else serializers.ListedTaxonSerializer
        )

    def get_serializer_context(self) -> dict[str, Any]:
        return {"day": day_in(self.request), "request": self.request}

    @extend_schema(responses=_OPERATIONS, filters=False)
    @action(detail=True)
    def history(self, request: Request, pk: str) -> Response:
        """List the operations that bear on the taxon, oldest first."""
        return self.paged_operations(history.operations_on(self.get_object()))

    @extend_schema(responses=_TAXA, filters=False)
    @action(detail=True)
    def lineage(self, request: Request, pk: str) -> Response:
        """List the taxa of the taxon's lineage diagram: those nearest to it through mergers, splits and replacements."""
        related = clades.relatives(self.get_object(), MOST_CONCEPTS).select_related(*_CONCEPT_RELATIONS)
        return self.paged(related.order_by("lifespan__start", "pk"), serializers.TaxonSerializer)


# The base of the views of records that can be merged. A duplicate's address leads to its survivor.
class Mergeable(Reading, ReadOnlyModelViewSet):
    model: type[Name | Reference]

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        if survivor := self.model.objects.filter(pk=kwargs["pk"]).values_list("same_as", flat=True).first():
            address = f"{request.path.rstrip('/').rpartition('/')[0]}/{survivor}/?{request.GET.urlencode()}"
            return redirect(address.removesuffix("?"))
        return super().retrieve(request, *args, **kwargs)


@extend_schema_view(list=extend_schema(parameters=[DATE]), retrieve=extend_schema(parameters=[DATE]))
class Names(Mergeable):
    queryset = Name.objects.none()
    model = Name

    def get_serializer_class(self) -> Any:
        return (
            serializers.NameOnADateSerializer if self.action == "retrieve" else serializers.NameUsesSerializer
        )

    def get_serializer_context(self) -> dict[str, Any]:
        return {"day": day_in(self.request), "request": self.request}

    def get_queryset(self) -> QuerySet[Name]:
        return search.with_uses(search.names_in_use().order_by("key", "pk"), day_in(self.request))


class Search(Reading):
    filter_backends = []
    serializer_class = serializers.HitSerializer

    @extend_schema(parameters=[OpenApiParameter("q", str, required=True), DATE, *filters.FACT_FILTERS])
    def list(self, request: Request) -> Response:
        """Find current, old, misspelled and vernacular names, the best match first."""
        query, day = clean_line(request.query_params.get("q", ""))[:MAX_NAME_LENGTH], day_in(request)
        accepted = Concept.objects.filter(pk__in=Lifespan.objects.on(day).values("concept"))
        if slug := request.query_params.get("classification"):
            accepted = accepted.filter(classification__slug=slug)
        matching = filters.with_facts(request, accepted)
        hits = search.find_names(query, day, None if matching is accepted else matching) if query else []
        return self.paged(hits, serializers.HitSerializer)


class Events(Reading, ReadOnlyModelViewSet):
    queryset = history.event_list(Event.objects.select_related("classification")).prefetch_related(
        "agents__agent"
    )
    serializer_class = serializers.EventSerializer
    filterset_class = filters.EventFilter

    def get_object(self) -> Any:
        return self.standing(Event.everything.prefetch_related("sources__reference", "agents__agent"))

    @extend_schema(responses=_OPERATIONS, filters=False)
    @action(detail=True)
    def operations(self, request: Request, pk: str) -> Response:
        return self.paged_operations(self.get_object().operations.order_by("position"))


class Changes(Reading):
    """Tells what changed between two dates."""

    filter_backends = []
    serializer_class = serializers.OperationSerializer

    def _period(self) -> Period:
        asked = self.request.query_params
        clade_id = asked.get("taxon", "")[:15]
        clade = get_object_or_404(Concept, pk=clade_id if clade_id.isdecimal() else 0) if clade_id else None
        slug = clade.classification.slug if clade else asked.get("classification", MAIN)
        classification = get_object_or_404(public_classifications(), slug=slug)
        return period(classification, clade, *sorted(day_in(self.request, name) for name in ("from", "to")))

    @extend_schema(parameters=_PERIOD)
    def list(self, request: Request) -> Response:
        return self.paged_operations(self._period().operations)

    @extend_schema(parameters=_PERIOD, responses=serializers.PeriodSerializer)
    @action(detail=False)
    def summary(self, request: Request) -> Response:
        return Response(serializers.PeriodSerializer(self._period()).data)

    @extend_schema(parameters=_PERIOD, responses=_TAXA)
    @action(detail=False)
    def gained(self, request: Request) -> Response:
        """List the taxa whose names are accepted in the clade or classification on the second date only."""
        return self.paged(
            self._period().gained.select_related(*_CONCEPT_RELATIONS), serializers.TaxonSerializer
        )

    @extend_schema(parameters=_PERIOD, responses=_TAXA)
    @action(detail=False)
    def lost(self, request: Request) -> Response:
        """List the taxa whose names are accepted in the clade or classification on the first date only."""
        return self.paged(
            self._period().lost.select_related(*_CONCEPT_RELATIONS), serializers.TaxonSerializer
        )


class Revisions(Reading, ReadOnlyModelViewSet):
    """Gives the approved revisions, the latest first."""

    queryset = history.recent_revisions()
    serializer_class = serializers.RevisionSerializer


class References(Mergeable):
    queryset = in_use(Reference).filter(same_as=None).order_by("pk")
    model = Reference
    serializer_class = serializers.ReferenceSerializer
    filterset_class = filters.ReferenceFilter


class Agents(Reading, ReadOnlyModelViewSet):
    queryset = in_use(Agent).order_by("pk")
    serializer_class = serializers.AgentSerializer
    filterset_class = filters.AgentFilter


class OperationTypes(Reading):
    filter_backends = []
    serializer_class = serializers.OperationTypeSerializer

    def list(self, request: Request) -> Response:
        return self.paged([*load_registry().types.values(), *AMENDMENT_TYPES.values()], self.serializer_class)


ROUTES: dict[str, Any] = {
    "classifications": Classifications,
    "taxa": Taxa,
    "names": Names,
    "search": Search,
    "events": Events,
    "changes": Changes,
    "revisions": Revisions,
    "references": References,
    "agents": Agents,
    "operation-types": OperationTypes,
}
