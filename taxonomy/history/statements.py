"""Holds statements about concepts in one shape, whether they are approved or only planned."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import QuerySet

from ledger.database.batches import batches
from taxonomy.models import Concept, Statement, StatementMember
from taxonomy.rcc5.problem import ReasonerStatement, Region
from taxonomy.rcc5.relations import Relations


class Member(NamedTuple):
    """A member is a concept at the left or right end of a statement, either added to that end or taken from it."""

    concept_id: int
    is_right: bool
    is_subtracted: bool = False


@dataclass(slots=True, eq=False)
class PlannedStatement:
    """A statement says how the concepts at its two ends overlap. It has no `pk` until it is stored."""

    members: tuple[Member, ...]
    # Empty where it says that a concept holds more than its children.
    relations: Relations
    reading: str
    # The classifications of its left and right ends.
    classification_ids: tuple[int, int]
    pk: int | None = None
    row: int | None = None
    date: str = ""
    note: str = ""
    sources: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def path(self) -> str:
        return f"/statement/{self.pk}" if self.pk else ""

    @property
    def meaning(self) -> tuple:
        """Return a value that is equal for statements that say the same, whatever their sources."""
        return frozenset(self.members), self.relations, self.reading

    def concept_ids(self, *, is_right: bool) -> list[int]:
        return [member.concept_id for member in self.members if member.is_right is is_right]

    def for_reasoner(
        self, left: dict[int, str], right: dict[int, str], origin: str = ""
    ) -> ReasonerStatement:
        """Return the statement for the reasoner. `left` and `right` give each concept's key at that end."""
        keys: dict[tuple[bool, bool], tuple[str, ...]] = defaultdict(tuple)
        for pk, is_right, is_subtracted in self.members:
            keys[is_right, is_subtracted] += ((right if is_right else left)[pk],)
        first, second = (Region(keys[is_right, False], keys[is_right, True]) for is_right in (False, True))
        return ReasonerStatement(first, self.relations, second, origin)

    def in_words(self, labels: dict[int, str]) -> str:
        if not self.relations:
            return f"{labels[self.members[0].concept_id]} holds more than its listed children"
        return self.for_reasoner(labels, labels).in_words()


def statements_in(standing: QuerySet[Statement]) -> list[PlannedStatement]:
    """Load the statements of a query with their members, in the order of their keys."""
    members = defaultdict(list)
    stored = StatementMember.objects.filter(statement__in=standing.values("pk")).order_by("pk")
    for row in stored.values_list("statement", "concept", "is_right", "is_subtracted"):
        members[row[0]].append(Member(*row[1:]))
    columns = ("pk", "relations", "reading", "left_classification", "right_classification", "date", "note")
    return [
        PlannedStatement(
            tuple(members[pk]), frozenset(relations.split()), reading, (left, right), pk, date=date, note=note
        )
        for pk, relations, reading, left, right, date, note in standing.order_by("pk").values_list(*columns)
    ]


def concept_labels(statements: Iterable[PlannedStatement]) -> dict[int, str]:
    """Return a label for each concept in the statements, spelled as it can be written in a sheet."""
    labels = {}
    for batch in batches({member.concept_id for statement in statements for member in statement.members}):
        concepts = Concept.everything.filter(pk__in=batch)
        for pk, name, slug, start, end in concepts.values_list(
            "pk", "name__canonical", "classification__slug", "lifespan__start", "lifespan__end"
        ):
            labels[pk] = f"{name} sec. {slug}" + (f" {start.year}" if end else "")
    return labels


def sentences(statements: list[PlannedStatement]) -> list[tuple[PlannedStatement, str]]:
    """Pair each statement with a sentence that says it."""
    labels = concept_labels(statements)
    return [(statement, statement.in_words(labels)) for statement in statements]


def statements_about(concept: Concept, most: int) -> list[tuple[PlannedStatement, str]]:
    """Return the first `most` standing statements that name a concept, each with its sentence."""
    keys = (
        concept.statement_members.filter(statement__retraction=None)
        .order_by("pk")
        .values_list("statement", flat=True)[:most]
    )
    return sentences(statements_in(Statement.objects.filter(pk__in=list(keys)))) if keys else []
