"""Outlines the branches of the tree that a plan changes, before and after the change."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from taxonomy.display.as_json import Json, name_as_json, name_from
from taxonomy.history import timeline
from taxonomy.history.planned_records import Moment, PlannedConcept
from taxonomy.history.workspace import Workspace
from taxonomy.models import load_registry
from taxonomy.names.parsing import ParsedName
from taxonomy.planning import Plan

MOST_SHOWN = 60
# This sorts after every event of a day, planned ones included.
_END_OF_DAY = 2**64


@dataclass(frozen=True, slots=True)
class TreeLine:
    """A line shows one concept in an outline, indented by its depth."""

    depth: int
    name: ParsedName
    # This is “ends”, “new”, “moves” or “corrected”, or empty if the concept does not change.
    change: str


@dataclass(frozen=True, slots=True)
class Outlines:
    day: date
    before: list[TreeLine]
    after: list[TreeLine]
    concepts_concerned: int

    @property
    def is_cut_short(self) -> bool:
        return self.concepts_concerned > MOST_SHOWN

    def as_json(self) -> Json:
        before, after = (
            [[line.depth, name_as_json(line.name), line.change] for line in lines]
            for lines in (self.before, self.after)
        )
        return {
            "day": self.day.isoformat(),
            "before": before,
            "after": after,
            "concerned": self.concepts_concerned,
        }

    @classmethod
    def from_json(cls, stored: Json) -> "Outlines":
        before, after = (
            [TreeLine(depth, name_from(name), change) for depth, name, change in stored[side]]
            for side in ("before", "after")
        )
        return cls(date.fromisoformat(stored["day"]), before, after, stored["concerned"])


def outlines_of(plan: Plan) -> Outlines:
    """Outline the tree on the plan's last date, both without the plan and with it."""
    day = plan.tree_day
    moment = Moment(day, _END_OF_DAY, 0)
    concerned = list(dict.fromkeys([*plan.amended_concepts, *plan.changed_concepts]))
    shown = concerned[:MOST_SHOWN]
    approved = Workspace(None, load_registry())
    approved.load(concept.pk for concept in shown if concept.pk)
    old = _lineages([approved.concepts[concept.pk] for concept in shown if concept.pk], moment)
    new = _lineages(shown, moment)
    changes = {}
    for path in (concept.path for concept in shown):
        if path in old and path in new:
            changes[path] = (
                "moves"
                if old[path][1] != new[path][1]
                else "corrected"
                if str(old[path][0]) != str(new[path][0])
                else ""
            )
        else:
            changes[path] = "ends" if path in old else "new"
    return Outlines(day, _lines(old, changes), _lines(new, changes), len(concerned))


def _lineages(concepts: list[PlannedConcept], moment: Moment) -> dict[str, tuple[PlannedConcept, str]]:
    """Return, by path, the living concepts among these and their ancestors, each with its parent's path."""
    lineages = {}
    for concept in (concept for concept in concepts if timeline.is_alive(concept, moment)):
        for ancestor in timeline.lineage_at(concept, moment):
            parent = timeline.parent_at(ancestor, moment)
            lineages[ancestor.path] = ancestor, parent.path if parent else ""
    return lineages


def _lines(concepts: dict[str, tuple[PlannedConcept, str]], changes: dict[str, str]) -> list[TreeLine]:
    below = defaultdict(list)
    for concept, parent_path in sorted(
        concepts.values(), key=lambda pair: pair[0].parsed.identity, reverse=True
    ):
        below[parent_path].append(concept)
    lines, pending = [], [(0, root) for root in below[""]]
    while pending:
        depth, concept = pending.pop()
        lines.append(TreeLine(depth, concept.parsed, changes.get(concept.path, "")))
        pending += [(depth + 1, child) for child in below[concept.path]]
    return lines
