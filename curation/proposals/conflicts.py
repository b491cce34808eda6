"""Whether another approval has changed what a proposal was written against."""

from collections.abc import Iterator
from typing import NamedTuple, TypedDict

from taxonomy.history.planned_records import PARENT, Party, PlannedConcept, PlannedOperation, concepts_among
from taxonomy.history.workspace import Workspace
from taxonomy.models import load_registry
from taxonomy.planning import Plan
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary.operation_types import Family
from taxonomy.vocabulary.properties import SPELLING

_STATUS, _PARENT = "status", "parent"


class Premise(TypedDict):
    row: int | None
    # A concept's key, or None for the record of an amendment.
    concept: int | None
    subject: str
    path: str
    aspect: str
    was: str
    proposed: str


class Conflict(NamedTuple):
    premise: Premise
    now: str


def baseline_of(plan: Plan) -> list[Premise]:
    """The approved state of each concept that the plan's own rows name."""
    premises = [
        premise
        for operation in plan.operations()
        if not operation.is_drafted and operation.relation != SPELLING
        for premise in _premises(operation)
    ]
    for premise, state in zip(premises, _states(premises), strict=True):
        premise["was"] = state
    for one in _first_amendments(plan):
        proposed = one.after or "retracted"
        premises.append(
            Premise(
                row=one.row,
                concept=None,
                subject=one.before,
                path=one.path,
                aspect=one.type.word,
                was=one.before,
                proposed=proposed,
            )
        )
    return premises


def conflicts_of(baseline: list[Premise], plan: Plan, left_out: set[int]) -> list[Conflict]:
    premises = [premise for premise in baseline if premise["row"] not in left_out]
    of_concepts = [premise for premise in premises if premise["concept"]]
    found = list(map(Conflict, of_concepts, _states(of_concepts)))
    amended = {(one.path, one.type.word): one.before for one in _first_amendments(plan)}
    found += [
        Conflict(one, amended.get((one["path"], one["aspect"]), "already amended"))
        for one in premises
        if not one["concept"]
    ]
    unique = {
        (one.premise["path"], one.premise["aspect"]): one
        for one in reversed(found)
        if one.now != one.premise["was"]
    }
    return list(reversed(unique.values()))


def _first_amendments(plan: Plan) -> list[PlannedAmendment]:
    """A record's second amendment starts from the first, and not from what is approved."""
    return list({(one.path, one.type): one for one in reversed(plan.amendments)}.values())


def _premises(operation: PlannedOperation) -> Iterator[Premise]:
    def premise(concept: PlannedConcept, aspect: str, proposed: str) -> Premise:
        return Premise(
            row=operation.row,
            concept=concept.pk,
            subject=str(concept),
            path=concept.path,
            aspect=aspect,
            was="",
            proposed=proposed,
        )

    if operation.taxon and operation.taxon.pk and operation.type.family is not Family.SYNONYMY:
        yield premise(
            operation.taxon,
            _PARENT if operation.type.family is Family.MOVE else operation.relation,
            _text(operation.after),
        )
    outcome = f"becomes {_text(operation.after)}" if operation.after else "ends"
    for concept in concepts_among(operation.parties("taxon") + operation.before + operation.after):
        if concept.pk and concept not in operation.entering:
            yield premise(concept, _STATUS, outcome if concept in operation.expiring else "stays")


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
    if aspect != _STATUS:
        operations = concept.relations.get(PARENT if aspect == _PARENT else aspect)
        return f"{_text(operations[-1].after)}, since {operations[-1].event.date}" if operations else "none"
    if not concept.exits:
        return "accepted"
    ending = concept.exits[0]
    return f"{f'became {_text(ending.after)}' if ending.after else 'ended'}, {ending.event.date}"


def _text(parties: tuple[Party, ...]) -> str:
    return " and ".join(map(str, parties)) or "none"
