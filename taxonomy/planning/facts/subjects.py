"""Finds the taxon or the synonym that a row of facts is about, as its event leaves the tree."""

from typing import NamedTuple

from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.fact_changes import FactSubject
from taxonomy.history.planned_records import PlannedConcept, PlannedName
from taxonomy.identifiers import name_path_in
from taxonomy.models import Name
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning import lookup
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_kinds import FactKind, Subject
from taxonomy.vocabulary.findings import Code, listed


class Holder(NamedTuple):
    """A holder is an accepted taxon, or one of its synonyms."""

    concept: PlannedConcept
    synonym: PlannedName | None = None

    def subject_for(self, kind: FactKind) -> FactSubject | None:
        """Return what has the facts of this kind. A synonym cannot have a taxon's."""
        if self.synonym:
            return None if kind.subject is Subject.TAXON else self.synonym
        return self.concept.name if kind.subject is Subject.NAME else self.concept


def written_holder(sim: Simulation, row: DraftOperation) -> Holder | None:
    """Return what an author's `taxon` cell means: an accepted taxon, or failing that a listed synonym."""
    if not row.taxon or len(row.taxon) > MAX_NAME_LENGTH:
        sim.report(
            Code.MISSING_VALUE, "Name the taxon or the synonym that the fact is about.", row.row, "taxon"
        )
        return None
    path = name_path_in(row.taxon)
    stored = Name.objects.filter(path=path).first() if path else None
    text = stored.label if stored else row.taxon
    if not lookup.living_meant(sim, text) and not lookup.is_pointer(sim, text):
        wanted = parse_name(text)
        listers = {
            name: concept
            for concept, name in sim.workspace.listers(wanted.key)
            if sim.is_alive(concept) and timeline.values_at(concept, name, sim.now)
        }
        if len(synonyms := lookup.best_matches(wanted, listers)) == 1:
            return Holder(listers[synonyms[0]], synonyms[0])
        if synonyms:
            message = f"“{text}” could mean: {listed(sorted(map(str, synonyms)))}. Add the authorship."
            sim.report(Code.AMBIGUOUS_NAME, message, row.row, "taxon")
            return None
    concept = lookup.find_living(sim, text, row.row, "taxon")
    return Holder(concept) if concept else None


def is_about_exact_name(event: DraftEvent, row: DraftOperation) -> bool:
    """Say whether a `fact` row spells out a name with its rank and authorship, as the sheets that Secundum writes do."""
    return bool(row.rank) and (event.is_complete or bool(event.subjects))


def exact_name_holder(sim: Simulation, row: DraftOperation) -> Holder | None:
    """Return the very name that a row spells out, with a taxon that bears or lists it on any date.

    Any date will do, since a name keeps its facts when the history around them is corrected.
    """
    wanted = parse_name(row.taxon[:MAX_NAME_LENGTH], row.authorship).with_rank(
        ranks.normalise_rank(row.rank[0])
    )
    bearers = [(concept, concept.name) for concept in sim.workspace.named(wanted.key)]
    for concept, name in (*bearers, *sim.workspace.listers(wanted.key)):
        if name.parsed.identity == wanted.identity and concept.entries:
            return Holder(concept, name)
    message = f"{sim.classification} has no name “{wanted.label}” of the rank {wanted.rank}."
    sim.report(Code.UNKNOWN_NAME, message, row.row, "taxon")
    return None


def listed_holder(sim: Simulation, row: DraftOperation) -> Holder | None:
    """Return what a reader's row of listed facts is about."""

    def is_chosen(concept: PlannedConcept) -> bool:
        return bool(lookup.pick_among(sim, row.major, [concept]))

    if row.part_of in sim.invalid_rows:
        sim.invalid_rows.add(row.row)  # The error of its own row says all.
        return None
    concept = lookup.find_living(sim, row.taxon, row.row, "taxon", is_chosen if row.major else None)
    if concept is None or not row.after:
        return Holder(concept) if concept else None
    wanted = row.parse(row.after[0][:MAX_NAME_LENGTH], row.authorship)
    names = (
        name for name in concept.relations if isinstance(name, PlannedName) and name.parsed.key == wanted.key
    )
    synonyms = lookup.best_matches(
        wanted, [name for name in names if timeline.values_at(concept, name, sim.now)]
    )
    exact = [name for name in synonyms if name.parsed.authorship_key == wanted.authorship_key]
    at_rank = [name for name in exact if name.parsed.rank in row.rank]
    if len(found := at_rank or exact or synonyms) == 1:
        return Holder(concept, found[0])
    message = (
        f"{wanted.label} is not listed once under {concept}, so the other cells of its row are not kept."
    )
    sim.report(Code.IGNORED_VALUE, message, row.row, "after")
    return None
