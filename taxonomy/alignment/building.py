"""Builds an alignment from two sides and all that is stated or implied between them."""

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
    """Return the approved statements of one reading that concern only the two sides' classifications."""
    classification_ids = [left.classification.pk, right.classification.pk]
    return statements_in(
        Statement.objects.filter(
            left_classification__in=classification_ids,
            right_classification__in=classification_ids,
            reading=reading,
        )
    )


@dataclass(slots=True)
class Alignment:
    """An alignment sets two trees side by side. If they are one classification on two dates, its history relates them."""

    left: Side
    right: Side
    implied: list[ReasonerStatement] = field(default_factory=list)
    # The relations that the operations imply, even for the higher concepts that are left to the reasoner.
    recorded: dict[Pair, Relations] = field(default_factory=dict)

    @classmethod
    def of(cls, left: Side, right: Side, statements: Iterable[PlannedStatement]) -> "Alignment":
        """Align two sides. `statements` must include every statement that will later be passed to `problem`."""
        is_same_classification = left.classification.pk == right.classification.pk
        descents = descents_between(left, right) if is_same_classification else []
        implied = (
            list(implied_statements(descents, left.parents | right.parents)) if is_same_classification else []
        )
        members = [
            (statement.classification_ids[member.is_right], member.concept_id)
            for statement in statements
            for member in statement.members
        ]
        for side in (left, right):
            side.adopt(pk for owner, pk in members if owner == side.classification.pk)
        return cls(
            left,
            right,
            implied,
            {pair: relations for descent in descents for pair, relations in descent.links.items()},
        )

    def problem(self, planned_statements: Iterable[PlannedStatement], assumptions: Assumptions) -> Problem:
        """Return the problem for the reasoner, leaving out statements about concepts that neither side has.

        The given statements come before the implied ones, so that a conflict is blamed on them first.
        """
        statements, uncovered = [], set()
        for planned_statement in planned_statements:
            if not planned_statement.relations:
                uncovered |= {
                    side.keys.get(planned_statement.members[0].concept_id, "")
                    for side in (self.left, self.right)
                }
            elif placed := self._placed(planned_statement):
                statements.append(placed)
            else:
                statements += self._carried(planned_statement)
        parents = self.left.parents | self.right.parents
        standing = [
            statement
            for statement in (*statements, *self.implied)
            if all(key in parents for key in statement.named)
        ]
        return Problem(parents, standing, frozenset(uncovered), assumptions)

    def _placed(self, statement: PlannedStatement) -> ReasonerStatement | None:
        """Return the statement in terms of the sides' keys, or None if its concepts are not on the sides."""
        left, right = self.left, self.right
        fitting = [
            ends
            for ends in ((left, right), (right, left), (left, left), (right, right))
            if all(member.concept_id in ends[member.is_right].keys for member in statement.members)
        ]
        if not fitting:
            return None
        # Prefer the sides that have the concepts themselves to those that have their equals of another date.
        first, second = max(
            fitting,
            key=lambda ends: sum(
                self.node(ends[member.is_right].keys[member.concept_id]).pk == member.concept_id
                for member in statement.members
            ),
        )
        return statement.for_reasoner(first.keys, second.keys, statement.path or f"row {statement.row}")

    def _carried(self, statement: PlannedStatement) -> Iterator[ReasonerStatement]:
        """Yield what a statement between two classifications still says after a merger or a split."""
        sides = {side.classification.pk: side for side in (self.left, self.right)}
        if (
            len(statement.members) != 2
            or len(sides) != 2
            or set(statement.classification_ids) != sides.keys()
        ):
            return
        first, second = (
            sides[owner].bearing_on(member.concept_id)
            for owner, member in zip(statement.classification_ids, statement.members, strict=True)
        )
        for (left_key, to_left), (right_key, to_right) in product(first.items(), second.items()):
            if (relations := compose(compose(converse(to_left), statement.relations), to_right)) != ANY:
                yield ReasonerStatement.between(
                    left_key, relations, right_key, statement.path or f"row {statement.row}"
                )

    def side_of(self, key: str) -> Side:
        return self.left if key.startswith(self.left.prefix) else self.right

    def node(self, key: str) -> Node:
        return self.side_of(key).nodes[key]

    def side_label(self, side: Side) -> str:
        """Return the slug of the side's classification, with its date if the other side has the same slug."""
        is_same_classification = self.left.classification.pk == self.right.classification.pk
        return (
            f"{side.classification.slug} {side.day}" if is_same_classification else side.classification.slug
        )

    def labels(self) -> dict[str, str]:
        """Return a label such as “Bubo sec. main” for the key of every concept."""
        according_to = {side: self.side_label(side) for side in (self.left, self.right)}
        return {
            key: f"{node.canonical} sec. {label}"
            for side, label in according_to.items()
            for key, node in side.nodes.items()
        }


def provenance(statement: ReasonerStatement) -> str:
    """Say in words where a statement comes from."""
    origin = statement.origin
    if origin.startswith("/event/"):
        return f"implied by event {origin.split('/')[2]}"
    return (
        "it is one concept on both dates" if origin == SAME_CONCEPT else origin.strip("/").replace("/", " ")
    )
