"""Plans the rows that link two names as synonyms or homonyms."""

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation, concepts_among
from taxonomy.names.parsing import parse_name
from taxonomy.planning import lookup
from taxonomy.planning.operations import naming
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import (
    ADD_SYNONYM,
    DIRECT_SYNONYM_LINK,
    NO_HEIR,
    POSSIBLE_HEIR,
    SENIOR_SYNONYM_LINK,
    SYNONYM_LINK,
    OperationType,
)

_SYNONYM_LINKS = (SYNONYM_LINK, DIRECT_SYNONYM_LINK, SENIOR_SYNONYM_LINK)


def plan_link(sim: Simulation, kind: OperationType, row: DraftOperation) -> PlannedOperation | None:
    """Plan one link. Either concept may have ended, as a synonym usually has, and one end may be a mere name."""
    if kind is NO_HEIR:
        return _plan_ruling_out(sim, row)
    texts = {"before": row.before[0], "after": row.after[0]}
    candidates = {column: _candidates(sim, text) for column, text in texts.items()}
    ends: dict[str, PlannedConcept | PlannedName] = {}
    # “Bubo” and “Bubo Rambur, 1842” both fit a Bubo without an author. As a pair, the second is another name.
    other_name = candidates["before"] == candidates["after"] and _adds_an_author(texts, candidates["before"])
    for column, opposite in (("before", "after"), ("after", "before")):
        text = texts[column]
        is_bare_name = not (
            lookup.ever_meant(sim, text) or lookup.is_pointer(sim, text) or lookup.failed_row(sim, text)
        )
        if column == other_name and kind is not POSSIBLE_HEIR:
            ends[column] = naming.name_for(sim, naming.written_name(sim, row, text, 0, candidates[opposite]))
        elif len(candidates[column]) == 1:
            ends[column] = candidates[column][0]
        elif candidates[column]:
            lookup.report_ambiguity(sim, text, candidates[column], row.row, column)
        elif is_bare_name and candidates[opposite] and kind is not POSSIBLE_HEIR:
            ends[column] = naming.name_for(sim, naming.written_name(sim, row, text, 0, candidates[opposite]))
        else:
            lookup.find_living(sim, text, row.row, column)
    if row.row in sim.invalid_rows:
        return None
    source, target = ends["before"], ends["after"]
    if source is target:
        message = f"Both ends mean {source}. Tell them apart by authorship or identifier."
        sim.report(Code.INVALID_VALUE, message, row.row, "after")
        return None
    for earlier in concepts_among((source, target))[0].links:
        same = (earlier.type, earlier.before, earlier.after) == (kind, (source,), (target,))
        if same and earlier.moment < sim.now and not earlier.event.end_day:
            sim.report(
                Code.NO_CHANGE, f"{source} and {target} are already linked in this way.", row.row, "after"
            )
            return None
    operation = sim.add(kind, row.row, before=(source,), after=(target,), written=row)
    _explain(sim, operation, ends)
    return operation


def _plan_ruling_out(sim: Simulation, row: DraftOperation) -> PlannedOperation | None:
    """Plan the link that rules out a possible heir. The names mean the concepts of that doubt, even if they have ended."""
    sources, heirs = (lookup.ever_meant(sim, texts[0]) for texts in (row.before, row.after))
    links = [link for source in sources for link in source.links if link.before == (source,)]
    ruled_out = {(link.before, link.after) for link in links if link.type is NO_HEIR}
    for link in links:
        is_open = link.type is POSSIBLE_HEIR and (link.before, link.after) not in ruled_out
        if is_open and link.after[0] in heirs and link.moment < sim.now:
            return sim.add(NO_HEIR, row.row, before=link.before, after=link.after, written=row)
    message = (
        f"By {sim.event.date}, no doubt is open on whether “{row.before[0]}” passed into “{row.after[0]}”."
    )
    sim.report(Code.INVALID_VALUE, message, row.row, "after")
    return None


def _adds_an_author(texts: dict[str, str], concepts: list[PlannedConcept]) -> str:
    """Return the one column whose text has an author while the concept has none, or else an empty string."""
    columns = [column for column, text in texts.items() if parse_name(text).authorship]
    return columns[0] if len(columns) == len(concepts) == 1 and not concepts[0].parsed.authorship else ""


def _candidates(sim: Simulation, text: str) -> list[PlannedConcept]:
    """Return the living concepts that `text` means, or else the last to have borne each such name."""
    entered = [concept for concept in lookup.ever_meant(sim, text) if timeline.has_entered(concept, sim.now)]
    last_bearers = {
        concept.name: concept for concept in sorted(entered, key=lambda concept: concept.entries[0].moment)
    }
    return list(filter(sim.is_alive, entered)) or list(last_bearers.values())


def _explain(
    sim: Simulation, operation: PlannedOperation, ends: dict[str, PlannedConcept | PlannedName]
) -> None:
    """Report each end that is a mere name, and list it under the living end if the link is one of synonyms."""
    living = [
        concept for concept in concepts_among(operation.before + operation.after) if sim.is_alive(concept)
    ]
    for column, name in ends.items():
        if isinstance(name, PlannedConcept):
            continue
        if living and operation.type in _SYNONYM_LINKS:
            outcome = f"listed as a synonym of {living[0]}"
            if not timeline.values_at(living[0], name, sim.now):
                fields = {"taxon": living[0], "after": (name,), "relation": properties.SYNONYM}
                sim.add(ADD_SYNONYM, operation.row, detail_of=(operation,), **fields)
        else:
            outcome = "linked as a name only"
        sim.report(
            Code.NAME_ONLY,
            f"{name} is no taxon of this classification, and is {outcome}.",
            operation.row,
            column,
        )
