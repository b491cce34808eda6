"""Stores classifications, names and concepts."""

from django.core.validators import MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q

from ledger.indexes import CodePointIndex
from ledger.models import Revision
from publishing.models import Retractable
from taxonomy.identifiers import classification_prefix
from taxonomy.names.parsing import CODES, ParsedName
from taxonomy.vocabulary.licences import LICENCES

NAME_FIELDS = ParsedName._fields
# The roles that can be granted on a classification or on a clade; `curation.access.policy` gives them meaning.
_ROLES = ("contributor", "editor", "administrator")


class Classification(models.Model):
    """A classification is a tree of concepts with a history and rules of approval of its own."""

    slug = models.CharField(
        max_length=50,
        unique=True,
        validators=[RegexValidator(r"\A[A-Za-z0-9][A-Za-z0-9_-]*\Z", "Use letters, digits, - and _ only.")],
        help_text="Part of every identifier in it, so it cannot change.",
    )
    title = models.CharField(max_length=200)
    code = models.CharField(
        "code of nomenclature",
        max_length=12,
        blank=True,
        choices=[(code, code) for code in CODES],
        help_text="For new names that do not show their own.",
    )
    licence = models.CharField(
        max_length=20,
        blank=True,
        choices=[(licence.code, licence.label) for licence in LICENCES.values()],
        help_text="Stated in the checklists that are downloaded.",
    )
    citation = models.TextField(
        blank=True, help_text="How to cite it. By default its title, the date and its address."
    )
    allows_self_approval = models.BooleanField(
        "allow self-approval", default=False, help_text="Editors may approve their own proposals."
    )

    approvals_needed = models.PositiveSmallIntegerField(
        default=1, validators=[MinValueValidator(1)], help_text="From different editors, for each proposal."
    )

    class Meta:
        permissions = [(f"classification_{role}", f"Is {role} of the classification") for role in _ROLES]

    def __str__(self) -> str:
        return self.title

    @property
    def path(self) -> str:
        return f"/sec/{self.slug}"

    def get_absolute_url(self) -> str:  # noqa: DJ012
        return classification_prefix(self.slug) or "/"


class Name(models.Model):
    """A name is a string with its parsed words and authorship. All classifications share it; homonyms are two names."""

    path = models.TextField(unique=True)
    verbatim = models.TextField()
    canonical = models.TextField()
    # The canonical name without case, accents, subgenus or markers: what look-ups compare.
    key = models.TextField(db_index=True)
    authorship = models.TextField(blank=True)
    authorship_key = models.TextField(blank=True)
    rank = models.TextField()
    code = models.CharField(max_length=12, blank=True)
    kind = models.CharField(max_length=8)
    uninomial = models.TextField(blank=True)
    genus = models.TextField(blank=True)
    infrageneric = models.TextField(blank=True)
    specific = models.TextField(blank=True)
    infraspecific = models.TextField(blank=True)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", db_index=False)
    # Set on a duplicate, all of whose uses have gone to that record. It stays, so that its identifier resolves.
    same_as = models.ForeignKey("self", models.PROTECT, null=True, related_name="duplicates", db_index=False)

    class Meta:
        indexes = [
            models.Index(name="merged_names", fields=["same_as"], condition=Q(same_as__isnull=False)),
            CodePointIndex(name="name_by_start", fields=["key"], unless_sqlite=True),
            CodePointIndex(name="name_by_epithet", fields=["specific"]),
            CodePointIndex(
                name="name_by_last_epithet", fields=["infraspecific"], condition=~Q(infraspecific="")
            ),
        ]
        constraints = [
            models.UniqueConstraint(name="one_record_for_a_name", fields=["key", "authorship_key", "rank"]),
            models.CheckConstraint(name="name_is_not_empty", condition=~Q(canonical="") & ~Q(rank="")),
        ]

    def __str__(self) -> str:
        return self.label

    @property
    def label(self) -> str:
        return f"{self.canonical} {self.authorship}".strip()

    @property
    def parsed(self) -> ParsedName:
        return ParsedName(*(getattr(self, field) for field in NAME_FIELDS))


class Concept(Retractable):
    """A concept is a name as circumscribed in one classification. Its life and placement follow from operations."""

    classification = models.ForeignKey(Classification, models.PROTECT, related_name="concepts")
    name = models.ForeignKey(Name, models.PROTECT, related_name="concepts")
    path = models.TextField(unique=True)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        permissions = [(f"concept_{role}", f"Is {role} of the clade") for role in _ROLES]

    def __str__(self) -> str:
        return self.path
