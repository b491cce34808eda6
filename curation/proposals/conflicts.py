"""Whether another approval has changed what a proposal was written against."""

from collections.abc import Iterator
from typing import NamedTuple, TypedDict

from taxonomy.history.planned_records import PARENT, Party, Step, Taxon, taxa_in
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
        for step in plan.steps()
        if not step.is_drafted and step.relation != SPELLING
        for premise in _premises(step)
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


def _premises(step: Step) -> Iterator[Premise]:
    def premise(taxon: Taxon, aspect: str, proposed: str) -> Premise:
        return Premise(
            row=step.row,
            concept=taxon.pk,
            subject=str(taxon),
            path=taxon.path,
            aspect=aspect,
            was="",
            proposed=proposed,
        )

    if step.taxon and step.taxon.pk and step.type.family is not Family.SYNONYMY:
        yield premise(
            step.taxon, _PARENT if step.type.family is Family.MOVE else step.relation, _text(step.after)
        )
    outcome = f"becomes {_text(step.after)}" if step.after else "ends"
    for taxon in taxa_in(step.parties("taxon") + step.before + step.after):
        if taxon.pk and taxon not in step.entering:
            yield premise(taxon, _STATUS, outcome if taxon in step.expiring else "stays")


def _states(premises: list[Premise]) -> list[str]:
    if not premises:
        return []
    workspace = Workspace(None, load_registry())
    workspace.load(premise["concept"] or 0 for premise in premises)
    return [_state(workspace.taxa.get(premise["concept"] or 0), premise["aspect"]) for premise in premises]


def _state(taxon: Taxon | None, aspect: str) -> str:
    if taxon is None:
        return "retracted"
    if aspect != _STATUS:
        steps = taxon.relations.get(PARENT if aspect == _PARENT else aspect)
        return f"{_text(steps[-1].after)}, since {steps[-1].occasion.date}" if steps else "none"
    if not taxon.exits:
        return "accepted"
    ending = taxon.exits[0]
    return f"{f'became {_text(ending.after)}' if ending.after else 'ended'}, {ending.occasion.date}"


def _text(parties: tuple[Party, ...]) -> str:
    return " and ".join(map(str, parties)) or "none"
