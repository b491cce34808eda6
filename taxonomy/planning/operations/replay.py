"""Plans the rows of a complete event, as an exported history has them.

Each becomes one operation, just as written, and no consequence is drafted. The invariants are checked as
for any draft.
"""

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import (
    PlannedConcept,
    PlannedName,
    PlannedOperation,
    PlannedParticipant,
    concepts_among,
)
from taxonomy.planning import lookup
from taxonomy.planning.operations import naming
from taxonomy.planning.operations.evolution import distinct, stated_major
from taxonomy.planning.operations.relations import checked_kind, checked_property
from taxonomy.planning.operations.shape import cell
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import CREATE, Effect, Family, OperationType, Role


def plan_as_written(sim: Simulation, kind: OperationType, row: DraftOperation) -> PlannedOperation | None:
    parties = {role.column: _parties(sim, kind, role, row) for role in kind.roles}
    if row.row in sim.invalid_rows:
        return None
    everyone = [party for group in parties.values() for party in group]
    concepts = (
        distinct(sim, row, "after", [*concepts_among(tuple(everyone))])
        if kind.family is not Family.MOVE
        else []
    )
    if kind.family is Family.LINK and not concepts:
        sim.report(Code.UNKNOWN_NAME, "One end of a link must be a taxon.", row.row, "before")
    if kind.family is Family.MOVE and len(set(everyone)) < len(everyone):
        sim.report(Code.CYCLE, "A move names the same taxon twice.", row.row, "after")
    if row.parent:
        sim.report(Code.INVALID_VALUE, "In a complete event, a parent is given by a move.", row.row, "parent")
    relation = checked_property(sim, kind, row) if kind.family is Family.SET else ""
    if kind.family is Family.SYNONYMY and isinstance(name := everyone[-1], PlannedName):
        relation = checked_kind(sim, row, name)
    major = stated_major(sim, row, concepts_among(parties[kind.major_column])) if kind.major_column else None
    if row.row in sim.invalid_rows:
        return None
    return sim.add(
        kind,
        row.row,
        taxon=next(iter(parties.get("taxon", ())), None),
        before=parties.get("before", ()),
        after=parties.get("after", ()),
        major=major,
        relation=relation,
        written=row,
        is_drafted=row.is_drafted,
    )


def _parties(
    sim: Simulation, kind: OperationType, role: Role, row: DraftOperation
) -> tuple[PlannedParticipant, ...]:
    texts = cell(row, role.column)
    parties: list[PlannedParticipant | None]
    if role.effect is Effect.ENTERS:
        parties = [_result(sim, kind, row, index) for index in range(len(texts))]
    elif role.column != "taxon" and kind.family is Family.SET:
        parties = list(dict.fromkeys(texts))
    elif role.column != "taxon" and kind.family is Family.SYNONYMY:
        parties = [_name(sim, row, text) for text in texts]
    elif kind.family is Family.LINK:
        parties = [
            _concept(sim, row, role, text) if lookup.is_pointer(sim, text) else _name(sim, row, text)
            for text in texts
        ]
    else:
        parties = [_concept(sim, row, role, text) for text in texts]
    return tuple(party for party in parties if party)


def _name(sim: Simulation, row: DraftOperation, text: str, index: int = 0) -> PlannedName:
    return sim.workspace.planned_name(naming.written_name(sim, row, text, index, ()))


def _concept(sim: Simulation, row: DraftOperation, role: Role, text: str) -> PlannedConcept | None:
    """Return the concept that a cell means. One that has ended may still be an old parent, or the end of a link."""
    entered = [concept for concept in lookup.ever_meant(sim, text) if timeline.has_entered(concept, sim.now)]
    if len(entered) == 1 and (role.effect is not Effect.EXPIRES or sim.is_alive(entered[0])):
        return entered[0]
    return lookup.find_living(sim, text, row.row, role.column)


def _result(sim: Simulation, kind: OperationType, row: DraftOperation, index: int) -> PlannedConcept | None:
    name = _name(sim, row, row.after[index], index)
    known = sim.identified.get(naming.nth(row.identifier, index))
    if (
        known
        and known.name is name
        and not known.pk
        and kind is CREATE
        and sim.notation.takes_names_as_written
    ):
        return known  # A checklist listed it before its earlier entry was recorded.
    for twin in sim.workspace.named(name.parsed.key):
        if twin.pk and twin.name is name and sim.is_alive(twin) and not _ends_here(sim, row, twin):
            message = f"{twin} is already accepted on {sim.event.date}, since {twin.entries[0].event}."
            sim.report(Code.ALREADY_EXISTS, message, row.row, "after")
            return None
    return PlannedConcept(name)


def _ends_here(sim: Simulation, row: DraftOperation, concept: PlannedConcept) -> bool:
    return any(lookup.pick_among(sim, text, [concept]) for text in row.before)
