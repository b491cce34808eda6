"""Shapes facts and their kinds as the API gives them."""

from django.conf import settings
from rest_framework import serializers as fields
from rest_framework.serializers import Serializer

from taxonomy.queries.fact_filters import parameter_of
from taxonomy.queries.stated_facts import StatedFact
from taxonomy.vocabulary.fact_kinds import FactKind


class FactSerializer(Serializer):
    """A fact is one value, with the event that stated it."""

    kind = fields.CharField(source="kind.key")
    title = fields.CharField(source="kind.label")
    value = fields.CharField(source="value.text", help_text="As it was written.")
    details = fields.SerializerMethodField(help_text="Its other fields, as they were written.")
    meaning = fields.SerializerMethodField(
        help_text="Each field in its standard form, such as iso:PE for Peru."
    )
    is_doubtful = fields.SerializerMethodField()
    is_unchecked = fields.BooleanField(help_text="It came through a change of limits, and is to be checked.")
    is_public = fields.BooleanField(source="kind.is_public")
    classification = fields.CharField(source="event.classification.slug")
    event = fields.SerializerMethodField()
    date = fields.CharField(source="event.date")
    end_date = fields.CharField(source="event.end_date")
    sources = fields.SerializerMethodField()

    def get_details(self, fact: StatedFact) -> dict[str, str]:
        return dict(fact.value.details)

    def get_meaning(self, fact: StatedFact) -> dict[str, str]:
        return fact.kind.meanings(fact.value)

    def get_is_doubtful(self, fact: StatedFact) -> bool:
        return fact.kind.is_in_doubt(fact.value)

    def get_event(self, fact: StatedFact) -> str:
        return settings.BASE_URL + fact.event.path

    def get_sources(self, fact: StatedFact) -> list[str]:
        return [source.reference.citation for source in fact.event.sources.all()]


class FactFieldSerializer(Serializer):
    name = fields.CharField()
    type = fields.CharField()
    choices = fields.ListField(child=fields.CharField())


class FactKindSerializer(Serializer):
    key = fields.CharField(help_text="What a row of facts gives as its property.")
    title = fields.CharField(source="label")
    explanation = fields.CharField()
    subject = fields.CharField(source="subject.value")
    value_fields = FactFieldSerializer(source="fields", many=True, help_text="The first is the main one.")
    is_many = fields.BooleanField()
    is_public = fields.BooleanField()
    filter = fields.SerializerMethodField(help_text="The parameter that filters by it, if one does.")

    def get_filter(self, kind: FactKind) -> str | None:
        return parameter_of(kind) if kind.is_filter else None
