"""Shapes the approved records as the API gives them."""

from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as fields
from rest_framework.serializers import ModelSerializer, Serializer

from ledger.models import Revision
from publishing.models import Agent, Reference
from taxonomy.api.facts import FactSerializer
from taxonomy.models import Attribute, Classification, Concept, Event, EventAgent, Name, Synonymy
from taxonomy.planning.part import word_in_rows
from taxonomy.planning.private_fields import facts_of_name_for, facts_of_taxon_for
from taxonomy.queries import clades, history, state
from taxonomy.queries.history import amendments_of
from taxonomy.vocabulary.operation_types import OperationType
from taxonomy.vocabulary.row_types import RowType


@extend_schema_field(str)
class Address(fields.ReadOnlyField):
    """Gives a record's identifier, which is the base address followed by its path."""

    def __init__(self, source: str = "path", **options: Any) -> None:
        super().__init__(source=source, **options)

    def to_representation(self, value: str) -> str | None:
        return settings.BASE_URL + value if value else None


class ClassificationSerializer(ModelSerializer):
    uri = Address()

    class Meta:
        model = Classification
        fields = ["slug", "uri", "title", "code", "approvals_needed", "allows_self_approval"]


class NameSerializer(ModelSerializer):
    uri = Address()

    class Meta:
        model = Name
        fields = ["id", "uri", "canonical", "authorship", "rank", "code"]


class TaxonSerializer(ModelSerializer):
    uri = Address()
    classification = fields.CharField(source="classification.slug")
    name = NameSerializer()
    entered = fields.DateField(source="lifespan.start")
    expired = fields.DateField(source="lifespan.end", allow_null=True)

    class Meta:
        model = Concept
        fields = ["id", "uri", "classification", "name", "entered", "expired"]


class ListedTaxonSerializer(TaxonSerializer):
    is_uncertain = fields.BooleanField(
        default=False, help_text="It matches the filter only by facts that are doubtful or to be checked."
    )

    class Meta(TaxonSerializer.Meta):
        fields = [*TaxonSerializer.Meta.fields, "is_uncertain"]


class SynonymySerializer(ModelSerializer):
    name = NameSerializer()

    class Meta:
        model = Synonymy
        fields = ["name", "kind"]


class AttributeSerializer(ModelSerializer):
    class Meta:
        model = Attribute
        fields = ["relation", "value"]


class TaxonOnADateSerializer(TaxonSerializer):
    is_accepted = fields.SerializerMethodField()
    ancestors = fields.SerializerMethodField()
    became = fields.SerializerMethodField()
    synonyms = fields.SerializerMethodField()
    attributes = fields.SerializerMethodField()
    outside_identifiers = fields.SerializerMethodField()
    species_count = fields.SerializerMethodField()
    facts = FactSerializer(source="seen_facts.of_taxon", many=True)
    name_facts = FactSerializer(source="seen_facts.of_name", many=True)

    class Meta(TaxonSerializer.Meta):
        fields = [
            *TaxonSerializer.Meta.fields,
            "is_accepted",
            "ancestors",
            "became",
            "synonyms",
            "attributes",
            "outside_identifiers",
            "species_count",
            "facts",
            "name_facts",
        ]

    def to_representation(self, concept: Any) -> Any:
        concept.seen_facts = facts_of_taxon_for(self.context["request"].user, concept, self.context["day"])
        return super().to_representation(concept)

    def get_is_accepted(self, concept: Concept) -> bool:
        return concept.lifespan.covers(self.context["day"])

    @extend_schema_field(TaxonSerializer(many=True))
    def get_ancestors(self, concept: Concept) -> Any:
        return TaxonSerializer(clades.ancestors(concept, self.context["day"]), many=True).data

    @extend_schema_field(TaxonSerializer(many=True))
    def get_became(self, concept: Concept) -> Any:
        successors = history.successors_on(concept, self.context["day"]).select_related(
            "classification", "lifespan"
        )
        return TaxonSerializer(successors, many=True).data

    @extend_schema_field(SynonymySerializer(many=True))
    def get_synonyms(self, concept: Concept) -> Any:
        return SynonymySerializer(state.synonyms(concept, self.context["day"]), many=True).data

    @extend_schema_field(AttributeSerializer(many=True))
    def get_attributes(self, concept: Concept) -> Any:
        return AttributeSerializer(state.attributes(concept, self.context["day"]), many=True).data

    def get_outside_identifiers(self, concept: Concept) -> list[str]:
        return list(state.outside_identifiers(concept.name))

    def get_species_count(self, concept: Concept) -> int:
        return clades.species_counts([concept.pk], self.context["day"]).get(concept.pk, 0)


class ListingSerializer(ModelSerializer):
    taxon = Address("concept.path")

    class Meta:
        model = Synonymy
        fields = ["taxon", "kind"]


class NameUsesSerializer(NameSerializer):
    taxa = TaxonSerializer(source="concepts", many=True)
    synonym_of = ListingSerializer(source="synonymies", many=True)

    class Meta(NameSerializer.Meta):
        fields = [*NameSerializer.Meta.fields, "taxa", "synonym_of"]


class NameOnADateSerializer(NameUsesSerializer):
    facts = fields.SerializerMethodField()

    class Meta(NameUsesSerializer.Meta):
        fields = [*NameUsesSerializer.Meta.fields, "facts"]

    @extend_schema_field(FactSerializer(many=True))
    def get_facts(self, name: Name) -> Any:
        facts = facts_of_name_for(self.context["request"].user, name, self.context["day"])
        return FactSerializer(facts, many=True).data


class HitSerializer(Serializer):
    name = NameUsesSerializer()
    match = fields.CharField(source="match.slug")
    vernacular = fields.CharField()


class AgentSerializer(ModelSerializer):
    uri = Address()

    class Meta:
        model = Agent
        fields = ["id", "uri", "name", "orcid"]


class ReferenceSerializer(ModelSerializer):
    uri = Address()

    class Meta:
        model = Reference
        fields = ["id", "uri", "citation", "doi", "details"]


class CreditSerializer(ModelSerializer):
    agent = AgentSerializer()

    class Meta:
        model = EventAgent
        fields = ["part", "agent"]


class EventSerializer(ModelSerializer):
    uri = Address()
    classification = fields.CharField(source="classification.slug")
    sources = fields.SerializerMethodField()
    agents = CreditSerializer(many=True)

    class Meta:
        model = Event
        fields = [
            "id",
            "uri",
            "classification",
            "label",
            "date",
            "end_date",
            "is_listing",
            "is_comparison",
            "supplements",
            "revision",
            "sources",
            "agents",
        ]

    @extend_schema_field(ReferenceSerializer(many=True))
    def get_sources(self, event: Event) -> Any:
        return ReferenceSerializer([source.reference for source in event.sources.all()], many=True).data


class MentionSerializer(Serializer):
    text = fields.CharField(source="as_text")
    uri = Address(allow_null=True)
    is_major = fields.BooleanField()


class OperationSerializer(Serializer):
    """Describes an approved or a planned operation. A planned one has a row and no address."""

    uri = Address(allow_null=True)
    row = fields.IntegerField(allow_null=True)
    operation = fields.CharField(source="type.word")
    date = fields.CharField()
    taxon = MentionSerializer(source="roles.taxon", many=True, default=list)
    before = MentionSerializer(source="roles.before", many=True, default=list)
    after = MentionSerializer(source="roles.after", many=True, default=list)
    property = fields.CharField(source="relation")
    is_drafted = fields.BooleanField()
    note = fields.CharField()
    caused_by = fields.SerializerMethodField()

    def get_caused_by(self, description: Any) -> list[str]:
        return [settings.BASE_URL + cause.path for cause in description.causes]


class AmendmentSerializer(Serializer):
    kind = fields.CharField()
    record = Address()
    before = fields.CharField()
    after = fields.CharField()
    reason = fields.CharField()


class RevisionSerializer(ModelSerializer):
    events = fields.SerializerMethodField()
    amendments = fields.SerializerMethodField()

    class Meta:
        model = Revision
        fields = ["number", "created", "events", "amendments"]

    def get_events(self, revision: Any) -> list[str]:
        return [settings.BASE_URL + event.path for event in revision.all_events]

    @extend_schema_field(AmendmentSerializer(many=True))
    def get_amendments(self, revision: Revision) -> Any:
        return AmendmentSerializer(amendments_of(revision), many=True).data


class RoleSerializer(Serializer):
    column = fields.CharField()
    least = fields.IntegerField()
    most = fields.IntegerField(allow_null=True)


class OperationTypeSerializer(Serializer):
    word = fields.SerializerMethodField()
    title = fields.CharField(source="label")
    explanation = fields.CharField()
    roles = RoleSerializer(many=True, default=list)

    def get_word(self, kind: OperationType | RowType) -> str:
        return word_in_rows(kind) if isinstance(kind, OperationType) else kind.word


class PeriodSerializer(Serializer):
    species_before = fields.IntegerField()
    species_after = fields.IntegerField()
    gained = fields.IntegerField(source="gained.count")
    lost = fields.IntegerField(source="lost.count")
