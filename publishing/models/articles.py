"""Stores approved articles, their parts, and the specimens, institutions and identifiers that they name."""

from django.db import models
from django.db.models import Q

from ledger.models import Revision
from publishing.articles.identifiers import LABELS, address_of
from publishing.articles.records import Kind
from publishing.models.credits import Agent, Reference
from publishing.models.retractions import Retractable


class Publisher(models.Model):
    name = models.TextField()
    key = models.TextField(unique=True)

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> str:
        return f"/publisher/{self.pk}"


class Journal(models.Model):
    title = models.TextField()
    key = models.TextField(db_index=True)
    issn = models.TextField(blank=True)
    eissn = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.title

    @property
    def path(self) -> str:
        return f"/journal/{self.pk}"


class Identifier(models.Model):
    """An identifier names an entry in a registry or a sequence database."""

    scheme = models.CharField(max_length=20)
    value = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_record_for_an_identifier", fields=["value", "scheme"])
        ]

    def __str__(self) -> str:
        return f"{LABELS[self.scheme]} {self.value}"

    @property
    def path(self) -> str:
        return f"/identifier/{self.pk}"

    @property
    def address(self) -> str:
        return address_of(self.scheme, self.value)


class Institution(models.Model):
    code = models.TextField(db_index=True)
    name = models.TextField(blank=True)
    # Its entry in a register of collections.
    address = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.name} ({self.code})" if self.name not in ("", self.code) else self.code

    @property
    def path(self) -> str:
        return f"/institution/{self.pk}"


class Article(Retractable):
    """An article is a paper, or any other work in which a name was found."""

    title = models.TextField()
    doi = models.TextField(blank=True, db_index=True)
    # The DOI with its capitals as printed, which is how queries will spell it.
    printed_doi = models.TextField(blank=True)
    # A digest of the title and year, by which the article is recognised without a DOI.
    key = models.CharField(max_length=64, db_index=True)
    date = models.CharField(max_length=10)
    day = models.DateField()
    # As in “Lee & Ito 2020”.
    short_citation = models.TextField()
    reference = models.ForeignKey(Reference, models.PROTECT, related_name="articles")
    journal = models.ForeignKey(Journal, models.PROTECT, null=True, related_name="articles")
    publisher = models.ForeignKey(Publisher, models.PROTECT, null=True, related_name="articles")
    volume = models.TextField(blank=True)
    issue = models.TextField(blank=True)
    pages = models.TextField(blank=True)
    licence = models.TextField(blank=True)
    identifiers = models.ManyToManyField(Identifier, related_name="articles")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_article_for_a_doi", fields=["doi"], condition=~Q(doi="") & Q(retraction=None)
            )
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def path(self) -> str:
        return f"/article/{self.pk}"


class Authorship(models.Model):
    """An authorship credits an agent as one author of an article, under the name that is printed there."""

    article = models.ForeignKey(Article, models.PROTECT, related_name="authorships")
    agent = models.ForeignKey(Agent, models.PROTECT, related_name="authorships")
    position = models.PositiveIntegerField()
    surname = models.TextField()
    given = models.TextField(blank=True)
    # The surname without case or accents.
    surname_key = models.TextField(db_index=True)
    lsid = models.TextField(blank=True)
    affiliations = models.JSONField(default=list)

    class Meta:
        ordering = ["article", "position"]

    def __str__(self) -> str:
        return str(self.agent)

    @property
    def person(self) -> Agent:
        """Return the author's agent, or the agent that an editor has found to be the same person."""
        return self.agent.same_as or self.agent


class Part(Retractable):
    """A part is a piece of an article, such as a section, a treatment or a figure.

    The primary keys of the parts from one file follow the order of its text.
    """

    article = models.ForeignKey(Article, models.PROTECT, related_name="parts")
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="children")
    # The treatment that the part lies in. It is None for a treatment itself.
    treatment = models.ForeignKey("self", models.PROTECT, null=True, related_name="contents")
    kind = models.CharField(max_length=16)
    # The part is recognised by this when its article is imported again.
    key = models.CharField(max_length=32)
    # A treatment's title is the name that it treats.
    title = models.TextField(blank=True)
    text = models.TextField(blank=True)
    # The schema that it came in, and what its source calls it.
    schema = models.CharField(max_length=16)
    source_id = models.TextField(blank=True)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", db_index=False)

    def __str__(self) -> str:
        return self.title or self.kind.capitalize()

    @property
    def path(self) -> str:
        return part_path(self.pk, self.kind)


def part_path(pk: int, kind: str) -> str:
    return f"/{'treatment' if kind == Kind.TREATMENT else 'part'}/{pk}"


class PartIdentifier(models.Model):
    """Says that a part mentions an identifier. Within a treatment, every enclosing part has such a row too."""

    part = models.ForeignKey(Part, models.PROTECT, related_name="identifiers")
    identifier = models.ForeignKey(Identifier, models.PROTECT, related_name="places")

    def __str__(self) -> str:
        return str(self.identifier)


class PartInstitution(models.Model):
    """Says that a treatment, or a part outside all treatments, names an institution."""

    part = models.ForeignKey(Part, models.PROTECT, related_name="institutions")
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="places")

    def __str__(self) -> str:
        return str(self.institution)


class Specimen(Retractable):
    """A specimen is a Darwin Core occurrence that a treatment cites, with its event, location and identification."""

    part = models.ForeignKey(Part, models.PROTECT, related_name="specimens")
    treatment = models.ForeignKey(Part, models.PROTECT, related_name="material")
    # The values as printed, keyed by Darwin Core term.
    fields = models.JSONField()
    institution = models.ForeignKey(Institution, models.PROTECT, null=True, related_name="specimens")

    def __str__(self) -> str:
        return (
            " ".join(self.fields.get(term, "") for term in ("typeStatus", "catalogNumber")).strip()
            or "Specimen"
        )

    @property
    def path(self) -> str:
        return f"/specimen/{self.pk}"

    @property
    def place(self) -> str:
        """Return where the specimen was collected or, if the markup does not say, its record as printed."""
        terms = ("country", "stateProvince", "locality" if "locality" in self.fields else "verbatimLocality")
        return ", ".join(filter(None, map(self.fields.get, terms))) or self.fields.get("verbatimLabel", "")
