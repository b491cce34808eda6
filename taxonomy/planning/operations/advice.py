"""Warnings about the state that an event leaves. They inform the reviewer and never block."""

from collections import defaultdict
from collections.abc import Iterator

from rapidfuzz import process
from rapidfuzz.distance import OSA

from taxonomy.history import timeline
from taxonomy.history.planned_records import NameNode, Step, Taxon
from taxonomy.names.advice import advice_on, variant_key, year_of
from taxonomy.names.combination import same_epithet
from taxonomy.names.parsing import LATIN, ParsedName
from taxonomy.planning.operations.placement import disagrees_with_place
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, MOVE

Advice = Iterator[tuple[Code, str]]
# Short words differ by one letter all the time.
_SHORTEST_NEAR_DUPLICATE = 6


def advise(sim: Simulation) -> None:
    if not sim.wants_advice:
        return
    _warn_of_end_date(sim)
    entered = {taxon: step for step in sim.occasion.steps for taxon in step.entering if sim.is_alive(taxon)}
    for taxon, step in entered.items():
        # A drafted combination only carries its predecessor's faults along.
        own = advice_on(taxon.parsed, sim.occasion.day.year, is_accepted=True) if step.written else ()
        for code, message in (*own, *_homonymy(sim, step, taxon), *_brackets(sim, taxon)):
            sim.report(code, message, step.row, "rank" if code is Code.RANK_MISMATCH else "after")
    _compare_siblings(sim, entered)
    for step in sim.occasion.steps:
        if step.taxon and sim.is_alive(step.taxon):
            for code, message in _on_relation(sim, step, step.taxon):
                sim.report(code, message, step.row, "parent" if step.type is MOVE else "after")


def _warn_of_end_date(sim: Simulation) -> None:
    lapsing = [step for step in sim.occasion.steps if step.expiring or (step.written and step.type is MOVE)]
    if lapsing and sim.occasion.end_day and not sim.occasion.supplements:
        message = (
            f"On {sim.occasion.end_date}, the taxa that this event brings in expire and those that it moves "
            "lose their parent. The earlier state does not return; to undo a change, enter another."
        )
        sim.report(Code.END_DATE, message, lapsing[0].row, "end_date")


def _homonymy(sim: Simulation, entry: Step, taxon: Taxon) -> Advice:
    for other in sim.workspace.named(taxon.parsed.key):
        if other.rank == taxon.rank and sim.is_alive(other) and other.entries[0].moment < entry.moment:
            parent = sim.parent_of(other)
            yield (
                Code.HOMONYM,
                f"{taxon} has the same spelling as {other}{f', in {parent}' if parent else ''}.",
            )
            return


def _brackets(sim: Simulation, taxon: Taxon) -> Advice:
    """An earlier combination without brackets shows which genus is the original one."""
    name = taxon.parsed
    if not name.specific or not name.authorship:
        return
    relatives = [one.parsed for one in taxon.entries[0].expiring]
    relatives += [
        one.parsed
        for one, listing in timeline.synonyms_at(taxon, sim.now)
        if listing.relation == properties.HOMOTYPIC
    ]
    originals = [one for one in relatives if same_epithet(one, name) and one.authorship[:1] not in ("", "(")]
    is_bracketed, genera = name.authorship.startswith("("), {one.genus for one in originals}
    if genera and name.genus not in genera and not is_bracketed:
        yield (
            Code.BRACKETS,
            f"{name.label} was described as {originals[0].label}, so that author belongs in brackets.",
        )
    elif name.genus in genera and is_bracketed and name.code != "botanical":
        yield Code.BRACKETS, f"{name.label} is in its original genus, so its author takes no brackets."


def _compare_siblings(sim: Simulation, entered: dict[Taxon, Step]) -> None:
    newcomers = defaultdict(list)
    for taxon in entered:
        if taxon.parsed.kind == LATIN and (parent := sim.parent_of(taxon)):
            newcomers[parent].append(taxon)
    sim.workspace.load_children(newcomers)
    for parent, taxa in newcomers.items():
        siblings = sim.living_children(parent)
        # Each newcomer meets those before it, so that a pair is reported once.
        met = [sibling for sibling in siblings if sibling not in entered]
        keys, variants = [one.parsed.key for one in met], {variant_key(one.parsed): one for one in met}
        for taxon in taxa:
            name, row = taxon.parsed, entered[taxon].row
            twin = variants.setdefault(variant_key(name), taxon)
            near = process.extractOne(name.key, keys, scorer=OSA.distance, score_cutoff=1)
            if twin.parsed.key != name.key and name.epithet:
                sim.report(
                    Code.HOMONYM, f"{taxon} and {twin} are variant spellings of one name.", row, "after"
                )
            elif near and near[1] and len(name.key.rpartition(" ")[2]) >= _SHORTEST_NEAR_DUPLICATE:
                sim.report(
                    Code.NEAR_DUPLICATE, f"{taxon} differs by one letter from {met[near[2]]}.", row, "after"
                )
            met.append(taxon)
            keys.append(name.key)
        for taxon in [taxon for taxon in taxa if entered[taxon].written][:1]:
            for code, message in _nominate(parent, siblings, taxon.rank):
                sim.report(code, message, entered[taxon].row, "after")


def _nominate(parent: Taxon, children: list[Taxon], rank: str) -> Advice:
    name, lower = parent.parsed, [child.parsed for child in children if child.rank == rank]
    subgenera = {one.infrageneric or one.uninomial for one in lower}
    if name.rank == ranks.SPECIES and any(one.infraspecific for one in lower):
        if not any(one.infraspecific == name.specific for one in lower):
            what = "autonym" if name.code == "botanical" else f"nominate {rank}"
            yield (
                Code.MISSING_NOMINATE,
                f"{parent} is divided, but lacks its {what}, {name.canonical} {name.specific}.",
            )
    elif (name.rank, rank) == (ranks.GENUS, ranks.SUBGENUS) and name.uninomial not in subgenera:
        yield Code.MISSING_NOMINATE, f"{parent} has subgenera, but none named {name.uninomial}."


def _on_relation(sim: Simulation, step: Step, taxon: Taxon) -> Advice:
    # A consequence that carries an old disagreement along is no news.
    if step.type is MOVE and (step.written or not step.causes) and disagrees_with_place(sim, taxon):
        yield (
            Code.PARENT_MISMATCH,
            f"The name {taxon} does not agree with its parent, {sim.parent_of(taxon)}.",
        )
    name = step.after[0] if step.type is ADD_SYNONYM else None
    if not isinstance(name, NameNode) or step.relation in properties.PARTIAL_KINDS:
        return
    if step.written or any(
        name is one.name for whole in step.detail_of for one in whole.expiring if not whole.type.congruent
    ):
        yield from _priority(name.parsed, taxon.parsed)
    if step.written:
        yield from advice_on(name.parsed, sim.occasion.day.year, is_accepted=False)
        yield from _other_uses(sim, name, taxon)


def _priority(synonym: ParsedName, senior: ParsedName) -> Advice:
    years = year_of(synonym), year_of(senior)
    if years[0] and years[1] and years[0] < years[1] and not same_epithet(synonym, senior):
        yield Code.PRIORITY, f"The synonym {synonym.label} is older than the accepted {senior.label}."


def _other_uses(sim: Simulation, name: NameNode, taxon: Taxon) -> Advice:
    if any(bearer.name is name and sim.is_alive(bearer) for bearer in sim.workspace.named(name.parsed.key)):
        yield (
            Code.ACCEPTED_SYNONYM,
            f"{name} is listed under {taxon}, but is also accepted. To sink it, merge the two.",
        )
    if name.parsed.canonical[:1].islower():
        return  # Two bare epithets that are alike may well be names in different genera.
    for lister, listed in sim.workspace.listers(name.parsed.key):
        is_another = listed is name and lister is not taxon
        if is_another and sim.is_alive(lister) and timeline.values_at(lister, name, sim.now):
            yield Code.SHARED_SYNONYM, f"{name} is also listed under {lister}."
