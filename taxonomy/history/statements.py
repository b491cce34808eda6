"""A statement about concepts, approved or only planned, in one shape."""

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
    concept_id: int
    is_right: bool
    is_subtracted: bool = False


@dataclass(slots=True, eq=False)
class PlannedStatement:
    members: tuple[Member, ...]
    # Empty where it says that a concept holds more than its children.
    relations: Relations
    reading: str
    # Those of its two ends.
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
        return frozenset(self.members), self.relations, self.reading

    def concept_ids(self, *, is_right: bool) -> list[int]:
        return [one.concept_id for one in self.members if one.is_right is is_right]

    def as_statement(
        self, left: dict[int, str], right: dict[int, str], origin: str = ""
    ) -> ReasonerStatement:
        """Each concept under the key that its end has for it."""
        parts: dict[tuple[bool, bool], tuple[str, ...]] = defaultdict(tuple)
        for pk, is_right, is_subtracted in self.members:
            parts[is_right, is_subtracted] += ((right if is_right else left)[pk],)
        first, second = (Region(parts[is_right, False], parts[is_right, True]) for is_right in (False, True))
        return ReasonerStatement(first, self.relations, second, origin)

    def in_words(self, labels: dict[int, str]) -> str:
        if not self.relations:
            return f"{labels[self.members[0].concept_id]} holds more than its listed children"
        return self.as_statement(labels, labels).in_words()


def statements_in(standing: QuerySet[Statement]) -> list[PlannedStatement]:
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
    """As they can be written in a sheet."""
    labels = {}
    for batch in batches({one.concept_id for statement in statements for one in statement.members}):
        concepts = Concept.everything.filter(pk__in=batch)
        for pk, name, slug, start, end in concepts.values_list(
            "pk", "name__canonical", "classification__slug", "lifespan__start", "lifespan__end"
        ):
            labels[pk] = f"{name} sec. {slug}" + (f" {start.year}" if end else "")
    return labels


def sentences(statements: list[PlannedStatement]) -> list[tuple[PlannedStatement, str]]:
    labels = concept_labels(statements)
    return [(statement, statement.in_words(labels)) for statement in statements]


def statements_about(concept: Concept, most: int) -> list[tuple[PlannedStatement, str]]:
    keys = (
        concept.statement_members.filter(statement__retraction=None)
        .order_by("pk")
        .values_list("statement", flat=True)[:most]
    )
    return sentences(statements_in(Statement.objects.filter(pk__in=list(keys)))) if keys else []
