"""Checks whether a plan would leave an alignment inconsistent."""

import time
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import F, Q
from django.utils import timezone

from ledger.database.batches import batches
from taxonomy.alignment.building import Alignment, approved_statements, provenance
from taxonomy.alignment.sides import LEFT, RIGHT, Node, Side
from taxonomy.draft import Place
from taxonomy.history import timeline
from taxonomy.history.planned_records import Moment
from taxonomy.models import Classification, Lifespan, Statement
from taxonomy.parts.operations import Operations
from taxonomy.parts.statements import Statements
from taxonomy.planning import Plan
from taxonomy.rcc5.problem import Assumptions
from taxonomy.rcc5.reasoner import Reasoner
from taxonomy.vocabulary.findings import Code, Finding


class Concerned(NamedTuple):
    """Identifies an alignment that a plan bears on, by its classifications, their dates and a reading."""

    left_id: int
    left_day: date
    right_id: int
    right_day: date
    reading: str


def alignments_concerned(plan: Plan) -> list[Concerned]:
    """Return the alignments that must be checked for a plan.

    Each new statement is checked today, or on the last day of a concept in it that has ended. If the plan changes a
    tree, today's alignments of that tree with other classifications are checked too.
    """
    today, added, concerned = timezone.localdate(), plan.part(Statements).added, []
    ends: dict[int, date] = {}
    for batch in batches({member.concept_id for statement in added for member in statement.members}):
        lives = Lifespan.objects.filter(concept__in=batch).values_list("concept", "end")
        ends |= {pk: end for pk, end in lives if end}
    for statement in (statement for statement in added if statement.relations):
        days = (
            min(
                (
                    ends[pk] - timedelta(days=1)
                    for pk in statement.concept_ids(is_right=is_right)
                    if pk in ends
                ),
                default=today,
            )
            for is_right in (False, True)
        )
        left, right = sorted(zip(statement.classification_ids, days, strict=True))
        concerned.append(Concerned(*left, *right, statement.reading))
    if plan.changed_concepts and (classification_id := plan.classification.pk):
        stated = Statement.objects.filter(
            Q(left_classification=classification_id) | Q(right_classification=classification_id)
        )
        for *pair, reading in (
            stated.exclude(left_classification=F("right_classification"))
            .values_list("left_classification", "right_classification", "reading")
            .distinct()
        ):
            concerned.append(Concerned(min(pair), today, max(pair), today, reading))
    return sorted(set(concerned))


def inconsistencies(plan: Plan, seconds: float, places: dict[int, Place]) -> Iterator[Finding]:
    """Yield a finding for each alignment that would be inconsistent after the plan.

    Raise `OutOfTime` after `seconds`. `places` says where the author sees each row.
    """
    deadline = time.monotonic() + seconds
    classifications = Classification.objects.in_bulk()
    retracted_ids = plan.part(Statements).retracted_ids
    for left_id, left_day, right_id, right_day, reading in alignments_concerned(plan):
        left, right = (
            Side(classifications[left_id], left_day, LEFT),
            Side(classifications[right_id], right_day, RIGHT),
        )
        approved = approved_statements(left, right, reading)
        statements = [
            statement for statement in plan.part(Statements).added if statement.reading == reading
        ] + [statement for statement in approved if statement.pk not in retracted_ids]
        alignment = Alignment.of(left, right, statements + approved)
        as_approved = alignment.problem(approved, Assumptions())
        for side in (left, right) if left_id != right_id else ():
            if side.classification.pk == plan.classification.pk:
                _lay_over(side, plan)
        reasoner = Reasoner(alignment.problem(statements, Assumptions()), deadline - time.monotonic())
        if not reasoner.is_consistent():
            was_sound = Reasoner(as_approved, deadline - time.monotonic()).is_consistent()
            yield _finding(alignment, reasoner, places, was_sound=was_sound)


def _finding(
    alignment: Alignment, reasoner: Reasoner, places: dict[int, Place], *, was_sound: bool
) -> Finding:
    conflict, labels = reasoner.conflict(), alignment.labels()
    which = f"The alignment of {alignment.side_label(alignment.left)} with {alignment.side_label(alignment.right)}"
    shown = {f"row {row}": f"row {place[1]}" for row, place in places.items()}
    conflict_in_words = "; ".join(
        f"{statement.in_words(labels.__getitem__)} ({shown.get(statement.origin) or provenance(statement)})"
        for statement in conflict
    )
    opening = (
        f"{which} would become inconsistent." if was_sound else f"{which} is inconsistent, and would stay so."
    )
    rows = [
        int(statement.origin.removeprefix("row "))
        for statement in conflict
        if statement.origin.startswith("row ")
    ]
    message = " ".join(
        [
            opening,
            f"{'These cannot all' if len(conflict) > 1 else 'This cannot'} hold: {conflict_in_words}.",
            *reasoner.explanation(conflict, labels),
        ]
    )
    return Finding(Code.INCONSISTENT_ALIGNMENT, message, max(rows, default=None))


def _lay_over(side: Side, plan: Plan) -> None:
    """Change a side's tree to what it would be on its day if the plan were approved."""
    moment = Moment(side.day, 2**64, 0)
    for concept in plan.changed_concepts:
        key, parent = side.prefix + concept.path, timeline.parent_at(concept, moment)
        side.nodes[key] = Node(
            concept.pk, concept.path, concept.parsed.canonical, concept.parsed.key, concept.rank
        )
        if timeline.is_alive(concept, moment):
            side.parents[key] = side.prefix + parent.path if parent else None
        else:
            side.parents.pop(key, None)
    for concept in plan.removed_concepts:
        side.parents.pop(side.prefix + concept.path, None)
    renamed = {
        side.prefix + operation.expiring[0].path: side.prefix + operation.entering[0].path
        for operation in plan.part(Operations)
        if operation.type.congruent and operation.moment < moment
    }
    for pk, key in side.keys.items():
        while key in renamed:
            key = side.keys[pk] = renamed[key]
