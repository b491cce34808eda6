"""Warns about the state that an event leaves. The warnings inform the reviewer and never block."""

from collections import defaultdict
from itertools import islice

from rapidfuzz import process
from rapidfuzz.distance import OSA

from taxonomy.history import timeline
from taxonomy.history.congeners import congeners_at
from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
from taxonomy.names.advice import advice_on, variant_key
from taxonomy.names.combination import same_epithet
from taxonomy.names.gender import disagreement, must_agree
from taxonomy.names.parsing import LATIN, ParsedName
from taxonomy.planning.operations.placement import disagrees_with_parent
from taxonomy.planning.operations.priority import note_if_older
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, MOVE

# Short words differ by one letter all the time.
_SHORTEST_NEAR_DUPLICATE = 6
_NAMESAKES_SHOWN = 5
_LETTERS_IN_A_SLIP = 2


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
        for code, message in on_name:
            column = "rank" if code is Code.RANK_MISMATCH else "after"
            sim.warn(code, message, operation.row, column, concept, concept.parsed)
        _warn_of_homonyms(sim, operation, concept)
        _warn_of_brackets(sim, operation, concept)
    _compare_siblings(sim, entered)
    _warn_of_gender(sim, entered)
    for operation in sim.event.operations:
        if operation.taxon and sim.is_alive(operation.taxon):
            _warn_of_parent(sim, operation, operation.taxon)
            _warn_of_synonym(sim, operation, operation.taxon)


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


def _warn_of_homonyms(sim: Simulation, entry: PlannedOperation, concept: PlannedConcept) -> None:
    bearers = sim.workspace.named(concept.parsed.key)
    if len(bearers) < 2:
        return
    earlier = (
        namesake
        for namesake in bearers
        if namesake.rank == concept.rank
        and sim.is_alive(namesake)
        and namesake.entries[0].moment < entry.moment
    )
    if namesakes := list(islice(earlier, _NAMESAKES_SHOWN)):
        placed = (
            f"{namesake}{f', in {parent}' if (parent := sim.parent_of(namesake)) else ''}"
            for namesake in namesakes
        )
        message = f"{concept} has the same spelling as {', and as '.join(placed)}."
        others = (namesake.parsed for namesake in namesakes)
        sim.warn(Code.HOMONYM, message, entry.row, "after", concept, concept.parsed, *others)


def _warn_of_gender(sim: Simulation, entered: dict[PlannedConcept, PlannedOperation]) -> None:
    places = {
        concept: (sim.parent_of(concept), concept.parsed.genus)
        for concept, operation in entered.items()
        if operation.written and must_agree(concept.parsed)
    }
    congeners = congeners_at(sim.workspace, places.values(), sim.now, newcomers=entered)
    sim.occasions[Code.GENDER] += len(places)
    for concept, place in places.items():
        if message := disagreement(concept.parsed, congeners[place]):
            sim.warn(Code.GENDER, message, entered[concept].row, "after", concept, concept.parsed)


def _warn_of_brackets(sim: Simulation, entry: PlannedOperation, concept: PlannedConcept) -> None:
    """Warn of missing or needless brackets. An earlier combination without them shows the original genus."""
    name = concept.parsed
    if name.kind != LATIN or not name.specific or not name.authorship:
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
    if not originals:
        return
    sim.occasions[Code.BRACKETS] += 1
    is_bracketed, genera = name.authorship.startswith("("), {original.genus for original in originals}
    if not is_bracketed and not any(_may_be_one_genus(name.genus, genus) for genus in genera):
        message = f"{name.label} was described as {originals[0].label}, so that author belongs in brackets."
        sim.warn(Code.BRACKETS, message, entry.row, "after", concept, name, originals[0])
    elif name.genus in genera and is_bracketed and name.code != "botanical":
        message = f"{name.label} is in its original genus, so its author takes no brackets."
        sim.warn(Code.BRACKETS, message, entry.row, "after", concept, name)


def _may_be_one_genus(genus: str, original: str) -> bool:
    """Tell whether the original genus may be this one misspelled, which calls for no brackets (ICZN Article 51.3.1)."""
    slips = _LETTERS_IN_A_SLIP if len(genus) >= _SHORTEST_NEAR_DUPLICATE + _LETTERS_IN_A_SLIP else 0
    return OSA.distance(genus, original) <= slips


def _compare_siblings(sim: Simulation, entered: dict[PlannedConcept, PlannedOperation]) -> None:
    """Warn of new concepts spelled nearly like a sibling, and of parents that lack their nominate child."""
    newcomers = defaultdict(list)
    for concept in entered:
        if concept.parsed.kind == LATIN and (parent := sim.parent_of(concept)):
            newcomers[parent].append(concept)
    sim.workspace.load_children(newcomers)
    for parent, concepts in newcomers.items():
        # Where all its children are new, as in a first import, they need not be looked for.
        siblings = (
            sim.living_children(parent)
            if len(sim.workspace.ever_children(parent)) > len(concepts)
            else concepts
        )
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
                message = f"{concept} and {twin} are variant spellings of one name."
                sim.warn(Code.HOMONYM, message, row, "after", concept, name, twin.parsed)
            elif near and near[1] and len(name.key.rpartition(" ")[2]) >= _SHORTEST_NEAR_DUPLICATE:
                message = f"{concept} differs by one letter from {met[near[2]]}."
                sim.warn(Code.NEAR_DUPLICATE, message, row, "after", concept, name, met[near[2]].parsed)
            met.append(concept)
            keys.append(name.key)
        for concept in [concept for concept in concepts if entered[concept].written][:1]:
            _warn_of_nominate(sim, parent, siblings, concept.rank, entered[concept].row)


def _warn_of_nominate(
    sim: Simulation, parent: PlannedConcept, children: list[PlannedConcept], rank: str, row: int | None
) -> None:
    name, lower = parent.parsed, [child.parsed for child in children if child.rank == rank]
    # The nominate subspecies may well be part of a group, such as “Aus bus bus/cus”.
    if name.kind != LATIN or any(child.parsed.kind != LATIN for child in children):
        return
    # No code asks for a nominate serovar, pathovar or forma specialis.
    if (
        name.rank == ranks.SPECIES
        and rank in ranks.BELOW_SPECIES
        and any(child.infraspecific for child in lower)
    ):
        is_missing = not any(child.infraspecific == name.specific for child in lower)
        what = "autonym" if name.code == "botanical" else f"nominate {rank}"
        message = f"{parent} is divided, but lacks its {what}, {name.canonical} {name.specific}."
    elif (name.rank, rank) == (ranks.GENUS, ranks.SUBGENUS):
        is_missing = name.uninomial not in {child.infrageneric or child.uninomial for child in lower}
        message = f"{parent} has subgenera, but none named {name.uninomial}."
    else:
        return
    sim.occasions[Code.MISSING_NOMINATE] += 1
    if is_missing:
        sim.warn(Code.MISSING_NOMINATE, message, row, "after", parent, name, name.with_rank(rank))


def _warn_of_parent(sim: Simulation, operation: PlannedOperation, concept: PlannedConcept) -> None:
    # A consequence that carries an old disagreement along is no news.
    is_news = operation.type is MOVE and (operation.written or not operation.causes)
    parent = sim.parent_of(concept) if is_news and concept.parsed.genus else None
    if parent and not _is_plainly_in(concept.parsed, parent.parsed) and disagrees_with_parent(sim, concept):
        message = f"The name {concept} does not agree with its parent, {parent}."
        sim.warn(
            Code.PARENT_MISMATCH, message, operation.row, "parent", concept, concept.parsed, parent.parsed
        )


def _is_plainly_in(name: ParsedName, parent: ParsedName) -> bool:
    """Tell whether a species stands right in its genus, as nearly all do. That spares a walk up the tree."""
    return parent.rank == ranks.GENUS and parent.uninomial == name.genus


def _warn_of_synonym(sim: Simulation, operation: PlannedOperation, concept: PlannedConcept) -> None:
    name = operation.after[0] if operation.type is ADD_SYNONYM else None
    if not isinstance(name, PlannedName) or operation.relation in properties.PARTIAL_KINDS:
        return
    if operation.written or any(
        name is ended.name
        for whole in operation.detail_of
        for ended in whole.expiring
        if not whole.type.congruent
    ):
        note_if_older(sim, concept, name, operation)
    if operation.written:
        for code, message in advice_on(name.parsed, sim.event.day.year, is_accepted=False):
            sim.warn(code, message, operation.row, "after", concept, name.parsed)
        _warn_of_other_uses(sim, name, concept, operation.row)


def _warn_of_other_uses(sim: Simulation, name: PlannedName, concept: PlannedConcept, row: int | None) -> None:
    about = concept, name.parsed, concept.parsed
    if any(bearer.name is name and sim.is_alive(bearer) for bearer in sim.workspace.named(name.parsed.key)):
        message = f"{name} is listed under {concept}, but is also accepted. To sink it, merge the two."
        sim.warn(Code.ACCEPTED_SYNONYM, message, row, "after", *about)
    if name.parsed.canonical[:1].islower():
        return  # Two bare epithets that are alike may well be names in different genera.
    for lister, synonym in sim.workspace.listers(name.parsed.key):
        is_another = synonym is name and lister is not concept
        if is_another and sim.is_alive(lister) and timeline.values_at(lister, name, sim.now):
            sim.warn(
                Code.SHARED_SYNONYM,
                f"{name} is also listed under {lister}.",
                row,
                "after",
                *about,
                lister.parsed,
            )
