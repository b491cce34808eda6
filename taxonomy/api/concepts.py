"""Serves the API for resolving names, for statements about concepts, and for alignments."""

from typing import Any

from django.conf import settings
from django.db.models import Prefetch
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers as fields
from rest_framework.exceptions import ValidationError
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ModelSerializer, Serializer
from rest_framework.viewsets import ReadOnlyModelViewSet

from publishing.models import Reference
from taxonomy.alignment.survey import survey_of
from taxonomy.api.serializers import Address
from taxonomy.api.views import Gone, Reading
from taxonomy.forms import SidesForm
from taxonomy.identifiers import MAIN
from taxonomy.models import Statement, StatementMember
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.queries.classifications import public_classifications
from taxonomy.rcc5.relations import in_order
from taxonomy.resolution.answers import Answer, Known, Question, Whereabouts
from taxonomy.resolution.resolver import resolve
from taxonomy.vocabulary.dates import DateError, day_meant_by

MOST_NAMES = 5000


def _text() -> fields.CharField:
    return fields.CharField(default="", allow_blank=True, max_length=MAX_NAME_LENGTH)


def _is_a_date(text: str) -> None:
    try:
        day_meant_by(text)
    except DateError as error:
        raise ValidationError(str(error)) from None


class QuestionSerializer(Serializer):
    """Gives a name to resolve, with what is known of its use. A bare string may be sent for the name alone."""

    name, date, authorship, rank = _text(), _text(), _text(), _text()
    higher = fields.ListField(child=fields.CharField(max_length=MAX_NAME_LENGTH), default=list, max_length=50)
    country, country_code, state_province = _text(), _text(), _text()

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value({"name": data} if isinstance(data, str) else data)


class QuestionsSerializer(Serializer):
    names = QuestionSerializer(many=True, allow_empty=False, max_length=MOST_NAMES)  # type: ignore[call-arg]
    classification = fields.CharField(default=MAIN)

    def get_fields(self) -> dict[str, Any]:
        dates = {
            name: fields.CharField(default="", allow_blank=True, validators=[_is_a_date])
            for name in ("from", "to")
        }
        return super().get_fields() | dates


def _known(known: Known | None) -> dict[str, Any] | None:
    if known is None:
        return None
    return {
        "id": known.concept_id,
        "uri": settings.BASE_URL + known.path,
        "name": known.name.canonical,
        "authorship": known.name.authorship,
        "rank": known.name.rank,
    }


def _answer(answer: Answer) -> dict[str, Any]:
    candidates = [
        {
            "match": _known(candidate.meant),
            "current": _known(candidate.current),
            "relation": in_order(candidate.relations),
            "via": [{"uri": settings.BASE_URL + via.path, "text": via.text} for via in candidate.via],
        }
        for candidate in answer.candidates
    ]
    match_type = None if answer.likeness is None else answer.likeness.label
    return {
        "input": answer.question.text,
        "status": answer.status,
        "match_type": match_type,
        "candidates": candidates,
        "note": answer.note,
        "settled_by_place": answer.is_settled_by_place,
    }


class Resolutions(Reading):
    """Tells what names meant when they were used (`from`), and what that is on a target date (`to`)."""

    filter_backends, pagination_class, authentication_classes = [], None, []
    serializer_class = QuestionsSerializer

    @extend_schema(
        parameters=[
            OpenApiParameter("name", str, required=True, many=True),
            *map(OpenApiParameter, ("from", "to", "classification")),
        ],
        responses=dict,
    )
    def list(self, request: Request) -> Response:
        return self._resolved(request.query_params.dict() | {"names": request.query_params.getlist("name")})

    @extend_schema(responses=dict)
    def create(self, request: Request) -> Response:
        """Resolve a list of names. Nothing is stored."""
        return self._resolved(request.data)

    def _resolved(self, data: Any) -> Response:
        serializer = QuestionsSerializer(data=data)
        serializer.is_valid(raise_exception=True)
        asked = serializer.validated_data
        classification = get_object_or_404(public_classifications(), slug=asked["classification"])
        questions = [
            Question(
                question["name"],
                question["date"] or asked["from"],
                question["authorship"],
                question["rank"],
                tuple(question["higher"]),
                whereabouts=Whereabouts(
                    question["country"], question["country_code"], question["state_province"]
                ),
            )
            for question in asked["names"]
        ]
        return Response(
            {"results": list(map(_answer, resolve(questions, classification, day_meant_by(asked["to"]))))}
        )


class MemberSerializer(ModelSerializer):
    uri = Address("concept.path")

    class Meta:
        model = StatementMember
        fields = ["concept", "uri", "is_right", "is_subtracted"]


class StatementSerializer(ModelSerializer):
    uri = Address()
    relation = fields.SerializerMethodField()
    members = MemberSerializer(many=True)

    class Meta:
        model = Statement
        fields = ["id", "uri", "relation", "reading", "members", "sources", "date", "note", "revision"]

    def get_relation(self, statement: Statement) -> list[str]:
        return statement.relations.split()


class Statements(Reading, ReadOnlyModelViewSet):
    """Gives statements about how concepts overlap.

    One of a statement's relations holds. A statement with none says that its concept holds more than its children.
    """

    queryset = Statement.objects.order_by("pk").prefetch_related(
        "members__concept", Prefetch("sources", Reference.objects.filter(same_as=None))
    )
    serializer_class = StatementSerializer
    filterset_fields = ["reading", "left_classification__slug", "right_classification__slug"]

    def get_object(self) -> Any:
        statement = get_object_or_404(Statement.everything.all(), pk=self.kwargs["pk"])
        if statement.retraction:
            raise Gone(f"Retracted in {statement.retraction.revision}: {statement.retraction.reason}")
        return statement


class Alignments(Reading):
    """Sets two classifications side by side. While a job is at work on them the answer is 202: ask again."""

    filter_backends, pagination_class, only_reads = [], None, False
    serializer_class = Serializer

    @extend_schema(parameters=[OpenApiParameter(name) for name in SidesForm.base_fields], responses=dict)
    def list(self, request: Request) -> Response:
        form = SidesForm(request.query_params)
        if not form.is_valid():
            raise ValidationError(dict(form.errors))
        if (survey := survey_of(form.request())) is None:
            return Response({"detail": "The reasoner is at work."}, 202, headers={"Retry-After": "3"})
        return Response({name: value for name, value in survey.items() if name not in ("drawing", "above")})


ROUTES: dict[str, Any] = {"resolve": Resolutions, "statements": Statements, "alignment": Alignments}
