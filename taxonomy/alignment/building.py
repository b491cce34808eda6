"""Two sides, with all that is stated or implied between them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product

from taxonomy.alignment.implied import SAME_CONCEPT, descents_between, implied_statements
from taxonomy.alignment.sides import Node, Side
from taxonomy.history.statements import PlannedStatement, statements_in
from taxonomy.models import Statement
from taxonomy.rcc5.problem import Assumptions, Pair, Problem, ReasonerStatement
from taxonomy.rcc5.relations import ANY, Relations, compose, converse


def approved_statements(left: Side, right: Side, reading: str) -> list[PlannedStatement]:
    own = [left.classification.pk, right.classification.pk]
    return statements_in(
        Statement.objects.filter(left_classification__in=own, right_classification__in=own, reading=reading)
    )


@dataclass(slots=True)
class Alignment:
    left: Side
    right: Side
    implied: list[ReasonerStatement] = field(default_factory=list)
    # What the operations say, also of the higher taxa that are left to the reasoner.
    recorded: dict[Pair, Relations] = field(default_factory=dict)

    @classmethod
    def of(cls, left: Side, right: Side, statements: Iterable[PlannedStatement]) -> "Alignment":
        """`claims` are all that it will be asked about."""
        is_one = left.classification.pk == right.classification.pk
        descents = descents_between(left, right) if is_one else []
        implied = list(implied_statements(descents, left.parents | right.parents)) if is_one else []
        members = [
            (statement.classification_ids[one.is_right], one.concept_id)
            for statement in statements
            for one in statement.members
        ]
        for side in (left, right):
            side.adopt(pk for owner, pk in members if owner == side.classification.pk)
        return cls(left, right, implied, {pair: own for one in descents for pair, own in one.links.items()})

    def problem(self, planned_statements: Iterable[PlannedStatement], assumptions: Assumptions) -> Problem:
        """Without the claims about concepts that neither side has. Theirs come first, to be blamed first."""
        statements, uncovered = [], set()
        for planned_statement in planned_statements:
            if not planned_statement.relations:
                uncovered |= {
                    side.keys.get(planned_statement.members[0].concept_id, "")
                    for side in (self.left, self.right)
                }
            elif statement := self._placed(planned_statement):
                statements.append(statement)
            else:
                statements += self._carried(planned_statement)
        parents = self.left.parents | self.right.parents
        standing = [one for one in (*statements, *self.implied) if all(key in parents for key in one.named)]
        return Problem(parents, standing, frozenset(uncovered), assumptions)

    def _placed(self, statement: PlannedStatement) -> ReasonerStatement | None:
        left, right = self.left, self.right
        fitting = [
            ends
            for ends in ((left, right), (right, left), (left, left), (right, right))
            if all(one.concept_id in ends[one.is_right].keys for one in statement.members)
        ]
        if not fitting:
            return None
        # Rather where its own concepts are, than where they are stood for.
        first, second = max(
            fitting,
            key=lambda ends: sum(
                self.node(ends[one.is_right].keys[one.concept_id]).pk == one.concept_id
                for one in statement.members
            ),
        )
        return statement.as_statement(first.keys, second.keys, statement.path or f"row {statement.row}")

    def _carried(self, statement: PlannedStatement) -> Iterator[ReasonerStatement]:
        """What a statement between two classifications still says after a merger or a split."""
        sides = {side.classification.pk: side for side in (self.left, self.right)}
        if (
            len(statement.members) != 2
            or len(sides) != 2
            or set(statement.classification_ids) != sides.keys()
        ):
            return
        first, second = (
            sides[owner].bearing_on(one.concept_id)
            for owner, one in zip(statement.classification_ids, statement.members, strict=True)
        )
        for (a, to_a), (b, to_b) in product(first.items(), second.items()):
            if (relations := compose(compose(converse(to_a), statement.relations), to_b)) != ANY:
                yield ReasonerStatement.between(a, relations, b, statement.path or f"row {statement.row}")

    def side_of(self, key: str) -> Side:
        return self.left if key.startswith(self.left.prefix) else self.right

    def node(self, key: str) -> Node:
        return self.side_of(key).nodes[key]

    def side_label(self, side: Side) -> str:
        is_one = self.left.classification.pk == self.right.classification.pk
        return f"{side.classification.slug} {side.day}" if is_one else side.classification.slug

    def labels(self) -> dict[str, str]:
        according_to = {side: self.side_label(side) for side in (self.left, self.right)}
        return {
            key: f"{node.canonical} sec. {label}"
            for side, label in according_to.items()
            for key, node in side.nodes.items()
        }


def provenance(statement: ReasonerStatement) -> str:
    origin = statement.origin
    if origin.startswith("/event/"):
        return f"implied by event {origin.split('/')[2]}"
    return (
        "it is one concept on both dates" if origin == SAME_CONCEPT else origin.strip("/").replace("/", " ")
    )
