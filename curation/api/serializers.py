"""Defines the form in which the API takes and gives drafts, proposals and decisions."""

from itertools import count
from typing import Any

from django.db.models import Q
from rest_framework import serializers as fields
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import ModelSerializer, Serializer

from curation.comparison.pairing import KINDS
from curation.models import Activity, Dismissal, Notification, Proposal, ProposalRow
from curation.submission import Submission
from ledger.text import clean_line, clean_paragraphs
from publishing.citations import doi_in
from publishing.models import Article
from taxonomy.display.facts import MOST_SHOWN
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.identifiers import MAIN, record_meant_by
from taxonomy.models import Classification, Concept
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.fact_rows import LISTED_FACTS
from taxonomy.vocabulary.statement_types import READINGS


class Line(fields.CharField):
    """This field takes one line of text, and cleans it."""

    def __init__(self, *, required: bool = False) -> None:
        super().__init__(required=required, allow_blank=not required, max_length=100_000)

    def to_internal_value(self, data: Any) -> str:
        return clean_line(super().to_internal_value(data))


class Lines(fields.ListField):
    """This field takes a list of lines, or a single line in place of the list."""

    child = Line(required=True)

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def to_internal_value(self, data: Any) -> Any:
        return tuple(filter(None, super().to_internal_value([data] if isinstance(data, str) else data)))


class Strict(Serializer):
    """An unknown key is refused, so that a mistyped one is not dropped in silence."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := data.keys() - self.fields.keys()):
            raise fields.ValidationError(dict.fromkeys(unknown, "There is no such field."))
        return super().to_internal_value(data)


class DraftOperationSerializer(Strict):
    """An operation's keys are the columns of a change sheet's row."""

    operation = Line(required=True)
    taxon = Line()
    before = Lines()
    after = Lines()
    major = Line()
    rank = Lines()
    parent = Lines()  # type: ignore[assignment]
    property = Line()
    reading = Line()
    id = Line()
    caused_by = Lines()
    detail_of = Lines()
    note = fields.CharField(required=False, allow_blank=True, max_length=100_000)

    def validate_note(self, text: str) -> str:
        return clean_paragraphs(text)


class DraftEventSerializer(Strict):
    label = Line()  # type: ignore[assignment]
    date = Line()
    end_date = Line()
    sources = Lines()
    performers = Lines()
    reporters = Lines()
    operations = DraftOperationSerializer(many=True, allow_empty=False)


class DraftSerializer(Strict):
    title = Line(required=True)
    events = DraftEventSerializer(many=True, allow_empty=False)

    def submission(self) -> Submission:
        """Return the draft as a submission. Its rows are numbered from 1, through all the events."""
        numbers, events = count(1), []
        for event_fields in self.validated_data["events"]:
            rows = [DraftOperation(next(numbers), **cells) for cells in event_fields["operations"]]
            detail_rows = dict.fromkeys(
                ("date", "end_date", "source", "performed_by", "reported_by"), rows[0].row
            )
            events.append(DraftEvent(**event_fields | {"operations": rows, "detail_rows": detail_rows}))
        return Submission(self.validated_data["title"], Draft(events))


class NewProposalSerializer(DraftSerializer):
    classification = fields.SlugRelatedField("slug", queryset=Classification.objects.all(), required=False)


class UploadSerializer(Serializer):
    file = fields.FileField()
    changes = fields.FileField(
        required=False, help_text="The keepers' table of changes, beside a new version."
    )
    classification = fields.CharField(required=False, help_text="Default: main, or as an alignment names it.")
    date = fields.CharField(required=False)
    source = fields.CharField(required=False)  # type: ignore[assignment]
    skip_invalid = fields.BooleanField(required=False)
    mapping = fields.CharField(
        required=False,
        help_text="How the file is read, as a JSON object. Its `trusted` lists the doubts that you answer.",
    )
    against = fields.CharField(
        required=False, help_text="The classification of an alignment's second taxonomy."
    )
    reading = fields.ChoiceField(READINGS, required=False, help_text="Of an alignment's statements.")
    every_classification = fields.BooleanField(
        required=False, help_text="Propose each classification of a dump that has several."
    )


class ProposalSerializer(ModelSerializer):
    classification = fields.CharField(source="classification.slug")
    author = fields.CharField(source="author.username")
    counts = fields.DictField(child=fields.IntegerField())

    class Meta:
        model = Proposal
        fields = [
            "id",
            "title",
            "state",
            "classification",
            "author",
            "created",
            "submitted",
            "decided",
            "counts",
            "upload_name",
            "revision",
        ]


class InstanceSerializer(Serializer):
    row = fields.IntegerField(allow_null=True)
    column = fields.CharField()
    code = fields.CharField(source="code.slug")
    severity = fields.CharField(source="code.severity")
    message = fields.CharField()
    name = fields.CharField(
        source="concern.name", allow_null=True, help_text="The name that a warning is about."
    )
    key = fields.CharField(source="concern.key", allow_null=True, help_text="Send it to dismiss the warning.")


class FindingSerializer(InstanceSerializer):
    instances = InstanceSerializer(
        many=True, help_text="If it reports a source's convention, each case of that."
    )


class DismissalSerializer(ModelSerializer):
    classification = fields.CharField(source="classification.slug")
    editor = fields.CharField(source="editor.username")
    taken_back_by = fields.CharField(source="taken_back_by.username", allow_null=True)

    class Meta:
        model = Dismissal
        fields = [
            *("id", "classification", "key", "code", "name", "message"),
            *("editor", "created", "reason", "taken_back_by", "taken_back"),
        ]


class DismissingSerializer(Serializer):
    keys = fields.ListField(
        child=Line(required=True), help_text="Those of warnings in the proposal's review."
    )
    reason = fields.CharField()


class RefusedFileSerializer(Serializer):
    file = fields.CharField()
    detail = fields.CharField()
    findings = FindingSerializer(many=True)


class UploadedSerializer(ProposalSerializer):
    """This is the first proposal made from a file. If the file held more, the last three keys report on all of it."""

    proposals = ProposalSerializer(many=True, required=False)
    refused = RefusedFileSerializer(many=True, required=False)
    not_read = fields.ListField(child=fields.CharField(), required=False)

    class Meta(ProposalSerializer.Meta):
        fields = [*ProposalSerializer.Meta.fields, "proposals", "refused", "not_read"]


class ConflictSerializer(Serializer):
    subject = fields.CharField(source="premise.subject")
    aspect = fields.CharField(source="premise.aspect")
    was = fields.CharField(source="premise.was")
    proposed = fields.CharField(source="premise.proposed")
    now = fields.CharField()


class PlannedAmendmentSerializer(Serializer):
    kind = fields.CharField()
    before = fields.CharField()
    after = fields.CharField()
    reason = fields.CharField()


class ShownFactSerializer(Serializer):
    text = fields.CharField()
    is_unchecked = fields.BooleanField()


class FactEditSerializer(Serializer):
    row = fields.IntegerField()
    subject = fields.CharField(source="name.label")
    before = ShownFactSerializer(many=True, allow_null=True, help_text="Null where it is for editors only.")
    after = ShownFactSerializer(many=True, help_text="Where `before` is null, only what the row states.")


class FactEditsSerializer(Serializer):
    kind = fields.CharField(source="kind.key")
    is_public = fields.BooleanField(source="kind.is_public")
    count = fields.IntegerField(source="total")
    changes = FactEditSerializer(source="shown", many=True, help_text=f"The first {MOST_SHOWN}.")


class InheritedFactsSerializer(Serializer):
    taxon = fields.CharField()
    facts = fields.DictField(child=ShownFactSerializer(many=True), help_text="By kind.")


class ReviewSerializer(Serializer):
    counts = fields.DictField(child=fields.IntegerField())
    fingerprint = fields.CharField(help_text="Send it with an approval.")
    why_stale = fields.CharField(allow_null=True)
    findings = FindingSerializer(many=True)
    dismissed = DismissalSerializer(many=True, help_text="Warnings left out of `findings`.")
    conflicts = ConflictSerializer(many=True)
    amendments = PlannedAmendmentSerializer(many=True)
    facts = FactEditsSerializer(many=True)
    inherited_facts = InheritedFactsSerializer(
        many=True, help_text=f"Of the first {MOST_SHOWN} new taxa that take any over."
    )


class RowSerializer(ModelSerializer):
    class Meta:
        model = ProposalRow
        fields = ["number", "event_index", "cells", "is_left_out", "is_accepted"]

    def to_representation(self, instance: ProposalRow) -> dict[str, Any]:
        """Leave out a checklist's own fields, since a new pairing may have copied private ones from the record."""
        shown = dict(super().to_representation(instance))
        if instance.cells.get("operation") == LISTED_FACTS.word:
            record = instance.cells.get("record", {})
            built_in = {key: values for key, values in record.items() if not key.startswith(OWN_FIELD)}
            shown["cells"] = instance.cells | {"record": built_in}
        return shown


class ActivitySerializer(ModelSerializer):
    actor = fields.CharField(source="actor.username")

    class Meta:
        model = Activity
        fields = ["actor", "kind", "text", "created"]


class FollowingSerializer(Strict):
    article = fields.CharField(help_text="Its DOI or its identifier.")
    classification = fields.CharField(default=MAIN)

    def validate_article(self, text: str) -> Article:
        named = Q(doi=doi_in(text) or "-") | Q(pk=record_meant_by("article", text) or 0)
        if article := Article.objects.filter(named).first():
            return article
        raise ValidationError("No such article has been approved.")


class CommentSerializer(Strict):
    comment = fields.CharField(default="", allow_blank=True, max_length=100_000)


class ApprovalSerializer(CommentSerializer):
    fingerprint = fields.CharField(
        default="", help_text="From the review. Default: that of the plan as submitted."
    )


class RowChoiceSerializer(Strict):
    rows = fields.ListField(child=fields.IntegerField(min_value=1, max_value=10**9), max_length=10_000)
    left_out = fields.BooleanField(default=True)


class AcceptanceSerializer(Strict):
    rows = fields.ListField(
        child=fields.IntegerField(min_value=1, max_value=10**9),
        max_length=10_000,
        required=False,
        help_text="Default: all those of high confidence.",
    )


class PairingSerializer(Strict):
    row = fields.IntegerField(min_value=1, max_value=10**9)
    before = fields.ListField(child=fields.CharField(max_length=2000), max_length=1000, default=list)
    after = fields.ListField(child=fields.CharField(max_length=2000), max_length=1000, default=list)
    kind = fields.ChoiceField(list(KINDS), default="", help_text="Default: as the numbers show.")
    reason = fields.CharField(default="", allow_blank=True, max_length=100_000)

    def validate_reason(self, text: str) -> str:
        return clean_line(text)


class DecisionsSerializer(CommentSerializer):
    decision = fields.ChoiceField(["approve", "reject", "request-changes"])
    proposals = fields.ListField(child=fields.IntegerField(min_value=1, max_value=10**15), max_length=1000)


class OutcomesSerializer(Serializer):
    decided = fields.ListField(child=fields.IntegerField())
    refused = fields.DictField(child=fields.CharField(), help_text="The reason, by proposal.")
    jobs = fields.DictField(
        child=fields.CharField(),
        required=False,
        help_text="With `Prefer: respond-async`, the address of each large approval's job, by proposal.",
    )


class NotificationSerializer(ModelSerializer):
    class Meta:
        model = Notification
        fields = ["id", "text", "path", "created", "is_read"]


class WatchSerializer(Serializer):
    taxon = fields.PrimaryKeyRelatedField(source="clade", queryset=Concept.objects.all())
