"""Warns about the state that an event leaves. The warnings inform the reviewer and never block."""

from collections import defaultdict
from collections.abc import Iterator

from rapidfuzz import process
from rapidfuzz.distance import OSA

from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
from taxonomy.names.advice import advice_on, variant_key, year_of
from taxonomy.names.combination import same_epithet
from taxonomy.names.parsing import LATIN, ParsedName
from taxonomy.planning.operations.placement import disagrees_with_parent
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, MOVE

Advice = Iterator[tuple[Code, str]]
# Short words differ by one letter all the time.
_SHORTEST_NEAR_DUPLICATE = 6


def advise(sim: Simulation) -> None:
    """Report every warning about the present event, once its rows and their consequences are planned."""
    if not sim.wants_advice:
        return
    _warn_of_end_date(sim)
    entered = {
        concept: operation
        for operation in sim.event.operations
        for concept in operation.entering
        if sim.is_alive(concept)
    }
    for concept, operation in entered.items():
        # A drafted combination only carries its predecessor's faults along.
        on_name = advice_on(concept.parsed, sim.event.day.year, is_accepted=True) if operation.written else ()
        for code, message in (*on_name, *_homonymy(sim, operation, concept), *_brackets(sim, concept)):
            sim.report(code, message, operation.row, "rank" if code is Code.RANK_MISMATCH else "after")
    _compare_siblings(sim, entered)
    for operation in sim.event.operations:
        if operation.taxon and sim.is_alive(operation.taxon):
            for code, message in _on_relation(sim, operation, operation.taxon):
                sim.report(code, message, operation.row, "parent" if operation.type is MOVE else "after")


def _warn_of_end_date(sim: Simulation) -> None:
    lapsing = [
        operation
        for operation in sim.event.operations
        if operation.expiring or (operation.written and operation.type is MOVE)
    ]
    if lapsing and sim.event.end_day and not sim.event.supplements:
        message = (
            f"On {sim.event.end_date}, the taxa that this event brings in expire and those that it moves "
            "lose their parent. The earlier state does not return; to undo a change, enter another."
        )
        sim.report(Code.END_DATE, message, lapsing[0].row, "end_date")


def _homonymy(sim: Simulation, entry: PlannedOperation, concept: PlannedConcept) -> Advice:
    for namesake in sim.workspace.named(concept.parsed.key):
        if (
            namesake.rank == concept.rank
            and sim.is_alive(namesake)
            and namesake.entries[0].moment < entry.moment
        ):
            parent = sim.parent_of(namesake)
            yield (
                Code.HOMONYM,
                f"{concept} has the same spelling as {namesake}{f', in {parent}' if parent else ''}.",
            )
            return


def _brackets(sim: Simulation, concept: PlannedConcept) -> Advice:
    """Warn of missing or needless brackets. An earlier combination without them shows the original genus."""
    name = concept.parsed
    if not name.specific or not name.authorship:
        return
    relatives = [predecessor.parsed for predecessor in concept.entries[0].expiring]
    relatives += [
        synonym.parsed
        for synonym, listing in timeline.synonyms_at(concept, sim.now)
        if listing.relation == properties.HOMOTYPIC
    ]
    originals = [
        relative
        for relative in relatives
        if same_epithet(relative, name) and relative.authorship[:1] not in ("", "(")
    ]
    is_bracketed, genera = name.authorship.startswith("("), {original.genus for original in originals}
    if genera and name.genus not in genera and not is_bracketed:
        yield (
            Code.BRACKETS,
            f"{name.label} was described as {originals[0].label}, so that author belongs in brackets.",
        )
    elif name.genus in genera and is_bracketed and name.code != "botanical":
        yield Code.BRACKETS, f"{name.label} is in its original genus, so its author takes no brackets."


def _compare_siblings(sim: Simulation, entered: dict[PlannedConcept, PlannedOperation]) -> None:
    """Warn of new concepts spelled nearly like a sibling, and of parents that lack their nominate child."""
    newcomers = defaultdict(list)
    for concept in entered:
        if concept.parsed.kind == LATIN and (parent := sim.parent_of(concept)):
            newcomers[parent].append(concept)
    sim.workspace.load_children(newcomers)
    for parent, concepts in newcomers.items():
        siblings = sim.living_children(parent)
        # Each newcomer meets those before it, so that a pair is reported once.
        met = [sibling for sibling in siblings if sibling not in entered]
        keys, variants = (
            [sibling.parsed.key for sibling in met],
            {variant_key(sibling.parsed): sibling for sibling in met},
        )
        for concept in concepts:
            name, row = concept.parsed, entered[concept].row
            twin = variants.setdefault(variant_key(name), concept)
            near = process.extractOne(name.key, keys, scorer=OSA.distance, score_cutoff=1)
            if twin.parsed.key != name.key and name.epithet:
                sim.report(
                    Code.HOMONYM, f"{concept} and {twin} are variant spellings of one name.", row, "after"
                )
            elif near and near[1] and len(name.key.rpartition(" ")[2]) >= _SHORTEST_NEAR_DUPLICATE:
                sim.report(
                    Code.NEAR_DUPLICATE, f"{concept} differs by one letter from {met[near[2]]}.", row, "after"
                )
            met.append(concept)
            keys.append(name.key)
        for concept in [concept for concept in concepts if entered[concept].written][:1]:
            for code, message in _nominate(parent, siblings, concept.rank):
                sim.report(code, message, entered[concept].row, "after")


def _nominate(parent: PlannedConcept, children: list[PlannedConcept], rank: str) -> Advice:
    name, lower = parent.parsed, [child.parsed for child in children if child.rank == rank]
    subgenera = {child.infrageneric or child.uninomial for child in lower}
    if name.rank == ranks.SPECIES and any(child.infraspecific for child in lower):
        if not any(child.infraspecific == name.specific for child in lower):
            what = "autonym" if name.code == "botanical" else f"nominate {rank}"
            yield (
                Code.MISSING_NOMINATE,
                f"{parent} is divided, but lacks its {what}, {name.canonical} {name.specific}.",
            )
    elif (name.rank, rank) == (ranks.GENUS, ranks.SUBGENUS) and name.uninomial not in subgenera:
        yield Code.MISSING_NOMINATE, f"{parent} has subgenera, but none named {name.uninomial}."


def _on_relation(sim: Simulation, operation: PlannedOperation, concept: PlannedConcept) -> Advice:
    """Warn about the parent or the synonym that an operation gives to a concept."""
    # A consequence that carries an old disagreement along is no news.
    if (
        operation.type is MOVE
        and (operation.written or not operation.causes)
        and disagrees_with_parent(sim, concept)
    ):
        yield (
            Code.PARENT_MISMATCH,
            f"The name {concept} does not agree with its parent, {sim.parent_of(concept)}.",
        )
    name = operation.after[0] if operation.type is ADD_SYNONYM else None
    if not isinstance(name, PlannedName) or operation.relation in properties.PARTIAL_KINDS:
        return
    if operation.written or any(
        name is ended.name
        for whole in operation.detail_of
        for ended in whole.expiring
        if not whole.type.congruent
    ):
        yield from _priority(name.parsed, concept.parsed)
    if operation.written:
        yield from advice_on(name.parsed, sim.event.day.year, is_accepted=False)
        yield from _other_uses(sim, name, concept)


def _priority(synonym: ParsedName, senior: ParsedName) -> Advice:
    years = year_of(synonym), year_of(senior)
    if years[0] and years[1] and years[0] < years[1] and not same_epithet(synonym, senior):
        yield Code.PRIORITY, f"The synonym {synonym.label} is older than the accepted {senior.label}."


def _other_uses(sim: Simulation, name: PlannedName, concept: PlannedConcept) -> Advice:
    if any(bearer.name is name and sim.is_alive(bearer) for bearer in sim.workspace.named(name.parsed.key)):
        yield (
            Code.ACCEPTED_SYNONYM,
            f"{name} is listed under {concept}, but is also accepted. To sink it, merge the two.",
        )
    if name.parsed.canonical[:1].islower():
        return  # Two bare epithets that are alike may well be names in different genera.
    for lister, synonym in sim.workspace.listers(name.parsed.key):
        is_another = synonym is name and lister is not concept
        if is_another and sim.is_alive(lister) and timeline.values_at(lister, name, sim.now):
            yield Code.SHARED_SYNONYM, f"{name} is also listed under {lister}."
