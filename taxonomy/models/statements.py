"""Stores approved statements about how concepts overlap, and the reasoner's longer runs."""

from django.db import models

from ledger.models import Job, Revision
from publishing.models import Reference, Retractable
from taxonomy.models.concepts import Classification, Concept


class Statement(Retractable):
    """A statement says how concepts overlap, or that a concept holds more than its children."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="statements")
    # RCC-5 symbols between spaces, of which one holds. Empty for “holds more than its children”.
    relations = models.CharField(max_length=12, blank=True)
    reading = models.CharField(max_length=12)
    left_classification = models.ForeignKey(Classification, models.PROTECT, related_name="+")
    right_classification = models.ForeignKey(Classification, models.PROTECT, related_name="+")
    date = models.CharField(max_length=10)
    note = models.TextField(blank=True)
    sources = models.ManyToManyField(Reference, related_name="statements")

    class Meta:
        db_table = "taxonomy_articulation"

    def __str__(self) -> str:
        return f"Statement {self.pk}"

    @property
    def distinct_sources(self) -> list[Reference]:
        """Return its sources without a merged duplicate, which it keeps only if it cites the survivor too."""
        return [source for source in self.sources.all() if not source.same_as_id]

    @property
    def path(self) -> str:
        return f"/statement/{self.pk}"


class StatementMember(models.Model):
    """A member is a concept on the left or right of a statement, added to that side or subtracted from it."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="members")
    concept = models.ForeignKey(Concept, models.PROTECT, related_name="statement_members")
    is_right = models.BooleanField()
    is_subtracted = models.BooleanField()

    class Meta:
        db_table = "taxonomy_articulationmember"

    def __str__(self) -> str:
        return f"concept {self.concept_id} in statement {self.statement_id}"


class Reasoning(models.Model):
    """Holds a question that takes too long for a web request, and its answer. It can always be asked again."""

    # A hash of the kind, the question and the newest revision.
    key = models.CharField(max_length=64, unique=True)
    kind = models.CharField(max_length=20)
    question = models.JSONField()
    answer = models.JSONField(null=True)
    job = models.OneToOneField(Job, models.CASCADE, related_name="+")
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"
