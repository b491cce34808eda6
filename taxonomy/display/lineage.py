"""Lays out the diagram of the mergers, splits and replacements around a concept.

Dates run left to right, a column each and evenly spaced: two changes a year apart must be as legible as two a
century apart.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from taxonomy.models import Concept, Operation, Participant
from taxonomy.queries import clades
from taxonomy.vocabulary.operation_types import Effect, Registry

MOST_CONCEPTS = 40
_LANE, _TOP, _MARGIN, _JUNCTION, _LETTER = 46, 62, 14, 56, 8
_Column = tuple[date, int, int]


@dataclass(frozen=True, slots=True)
class Bar:
    """A bar shows the life of one concept."""

    concept: Concept
    left: int
    right: int
    y: int
    is_focus: bool


@dataclass(frozen=True, slots=True)
class Junction:
    """A junction shows an operation. The lines from the concepts before it meet there, and lead on to those after."""

    path: str
    title: str
    x: int
    y: int
    lines: list[str]


@dataclass(frozen=True, slots=True)
class Diagram:
    width: int
    height: int
    ticks: list[tuple[int, str]]
    bars: list[Bar]
    junctions: list[Junction]
    is_cut_short: bool


def lineage_diagram(focus: Concept, registry: Registry) -> Diagram:
    related = clades.relatives(focus, MOST_CONCEPTS + 1)
    concepts = list(related.select_related("name", "lifespan__operation__event", "lifespan__ended_by__event"))
    labels: dict[_Column, str] = {}
    starts, ends = {}, {}
    endings = {concept.lifespan.ended_by_id for concept in concepts}
    for concept in concepts:
        life = concept.lifespan
        starts[concept] = _column(life.operation, life.operation_id in endings)
        ends[concept] = _column(life.ended_by, True) if life.ended_by else (life.end or date.max, 0, 0)
        labels |= {starts[concept]: life.start_as_written, ends[concept]: life.end_as_written or "today"}
    column_width = max(len(concept.name.canonical) for concept in concepts) * _LETTER + _JUNCTION + _MARGIN
    xs = {
        column: _MARGIN + _JUNCTION // 2 + index * column_width for index, column in enumerate(sorted(labels))
    }
    lanes = _lanes(starts, ends)
    bars = [
        Bar(
            concept,
            xs[starts[concept]] + (_JUNCTION // 2 if concept.lifespan.operation_id in endings else 0),
            xs[ends[concept]] - (_JUNCTION // 2 if concept.lifespan.ended_by else 0),
            _TOP + lane * _LANE,
            concept == focus,
        )
        for concept, lane in lanes.items()
    ]
    return Diagram(
        max(xs.values()) + _JUNCTION,
        _TOP + max(lanes.values()) * _LANE + 2 * _MARGIN,
        [(x, labels[column]) for column, x in xs.items()],
        bars,
        _junctions(bars, registry),
        len(concepts) > MOST_CONCEPTS,
    )


def _column(operation: Operation, is_junction: bool) -> _Column:
    return (
        (operation.event.day, operation.event_id, operation.position)
        if is_junction
        else (operation.event.day, 0, 0)
    )


def _lanes(starts: dict[Concept, _Column], ends: dict[Concept, _Column]) -> dict[Concept, int]:
    """Give each concept a lane. It stays in the lane of a predecessor, preferably one with the same name."""
    last_in_lane: list[Concept] = []
    lanes: dict[Concept, int] = {}
    keys_ended = {(ends[concept], concept.name.key) for concept in ends}
    for concept in sorted(
        starts,
        key=lambda concept: (
            starts[concept],
            (starts[concept], concept.name.key) not in keys_ended,
            concept.name.key,
        ),
    ):
        free = [lane for lane, last in enumerate(last_in_lane) if ends[last] <= starts[concept]]
        follows = {
            lane: (
                last_in_lane[lane].name.key != concept.name.key,
                ends[last_in_lane[lane]] != starts[concept],
            )
            for lane in free
        }
        lane = lanes[concept] = min(free, key=follows.__getitem__) if free else len(last_in_lane)
        last_in_lane[lane : lane + 1] = [concept]
    return lanes


def _junctions(bars: list[Bar], registry: Registry) -> list[Junction]:
    by_concept = {bar.concept.pk: bar for bar in bars}
    operations = {bar.concept.lifespan.ended_by for bar in bars} - {None}
    entering: dict[int, list[Bar]] = defaultdict(list)
    participants = Participant.objects.filter(
        operation__in=operations, effect=Effect.ENTERS, concept__in=by_concept
    )
    for operation_id, concept_id in participants.values_list("operation", "concept"):
        entering[operation_id].append(by_concept[concept_id])
    junctions = []
    for operation in sorted(filter(None, operations), key=lambda operation: operation.pk):
        before = [bar for bar in bars if bar.concept.lifespan.ended_by == operation]
        after = entering[operation.pk]
        x = before[0].right + _JUNCTION // 2
        single = after if len(after) == 1 else before
        y = sum(bar.y for bar in single) // len(single)
        lines = [_curve(bar.right, bar.y, x, y) for bar in before] + [
            _curve(x, y, bar.left, bar.y) for bar in after
        ]
        junctions.append(
            Junction(operation.path, f"{registry[operation.type].label}, {operation.event.date}", x, y, lines)
        )
    return junctions


def _curve(x1: int, y1: int, x2: int, y2: int) -> str:
    middle = (x1 + x2) // 2
    return f"M{x1} {y1}C{middle} {y1} {middle} {y2} {x2} {y2}"
