"""Finds out whether another approval has changed what a proposal was written against."""

from typing import NamedTuple

from taxonomy.history.planned_records import PARENT, PlannedConcept
from taxonomy.history.workspace import Workspace
from taxonomy.models import load_registry
from taxonomy.planning import Plan
from taxonomy.planning.premises import PLACEMENT, STATUS, Premise, parties_in_words
from taxonomy.planning.private_fields import Visitor, scopes_with_private_fields

_HIDDEN = "for editors only"


class Conflict(NamedTuple):
    """A conflict is a premise of a proposal that no longer holds, with what holds now."""

    premise: Premise
    now: str


def baseline_of(plan: Plan) -> list[Premise]:
    """Return the plan's premises, each with the approved state that it rests on today."""
    premises = _premises_of(plan)
    of_concepts = [premise for premise in premises if premise["concept"]]
    for premise, state in zip(of_concepts, _states(of_concepts), strict=True):
        premise["was"] = state
    return premises


def conflicts_of(baseline: list[Premise], plan: Plan, left_out: set[int]) -> list[Conflict]:
    """Return the premises of `baseline` that no longer hold. `plan` is of the same draft, made today."""
    premises = [premise for premise in baseline if premise["row"] not in left_out]
    of_concepts = [premise for premise in premises if premise["concept"]]
    candidates = list(map(Conflict, of_concepts, _states(of_concepts)))
    if of_records := [premise for premise in premises if not premise["concept"]]:
        today = {(premise["path"], premise["aspect"]): premise for premise in _premises_of(plan)}
        for premise in of_records:
            now = today.get((premise["path"], premise["aspect"]))
            # A field may have been made private since the submission.
            privacy = (now or premise).get("private_to", [])
            candidates.append(
                Conflict(premise | {"private_to": privacy}, now["was"] if now else "already amended")
            )
    unique = {
        (conflict.premise["path"], conflict.premise["aspect"]): conflict
        for conflict in reversed(candidates)
        if conflict.now != conflict.premise["was"]
    }
    return list(reversed(unique.values()))


def conflicts_shown_to(visitor: Visitor, conflicts: list[Conflict]) -> list[Conflict]:
    """Blank out the values of private fields that the visitor may not see. What was proposed stays."""
    scopes = {scope for conflict in conflicts for scope in conflict.premise.get("private_to", ())}
    edited = scopes_with_private_fields(visitor, scopes)
    return [
        conflict
        if edited.issuperset(conflict.premise.get("private_to", ()))
        else Conflict(conflict.premise | {"was": _HIDDEN}, _HIDDEN)
        for conflict in conflicts
    ]


def _premises_of(plan: Plan) -> list[Premise]:
    return [premise for part in plan.parts for premise in part.premises()]


def _states(premises: list[Premise]) -> list[str]:
    if not premises:
        return []
    workspace = Workspace(None, load_registry())
    workspace.load(premise["concept"] or 0 for premise in premises)
    return [
        _state(workspace.concepts.get(premise["concept"] or 0), premise["aspect"]) for premise in premises
    ]


def _state(concept: PlannedConcept | None, aspect: str) -> str:
    if concept is None:
        return "retracted"
    if aspect != STATUS:
        operations = concept.relations.get(PARENT if aspect == PLACEMENT else aspect)
        return (
            f"{parties_in_words(operations[-1].after)}, since {operations[-1].event.date}"
            if operations
            else "none"
        )
    if not concept.exits:
        return "accepted"
    ending = concept.exits[0]
    return f"{f'became {parties_in_words(ending.after)}' if ending.after else 'ended'}, {ending.event.date}"
