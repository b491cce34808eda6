"""Makes rows of facts from what a checklist said of an unplaced name, when an author places it."""

from taxonomy.draft import DraftOperation
from taxonomy.models import load_fact_kinds
from taxonomy.planning.placed_names import PlacedName
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, Subject, order_keys, property_kind
from taxonomy.vocabulary.fact_rows import FACT, LISTED_FACTS, ONLY_CHANGES


def row_of_facts(sim: Simulation, placed: PlacedName) -> DraftOperation:
    """Return the facts that the name can have where it goes. The rest stay in the cells of its record."""
    pk = sim.classification.pk
    retired = sim.classification.own_fields.filter(is_retired=True).values_list("word", flat=True)
    unfit = {*order_keys(), *(OWN_FIELD + word for word in retired)}
    record = {
        kind.key: values
        for kind in load_fact_kinds(pk)
        if (values := placed.record.facts.get(kind.key)) and kind.key not in unfit
        if not (placed.synonym and kind.subject is Subject.TAXON)
    }
    number = placed.operation.row or 0
    return DraftOperation(number, LISTED_FACTS.word, property=ONLY_CHANGES, record=record, is_drafted=True)


def rows_of_properties(placed: PlacedName) -> list[DraftOperation]:
    """Return a row for each vernacular name and outside identifier, which only a taxon can have."""
    number = placed.operation.row or 0
    return [
        DraftOperation(
            number, FACT.word, property=relation, after=(kind.write(kind.value_of(text)),), is_drafted=True
        )
        for relation, text in placed.record.properties
        if not placed.synonym and (kind := property_kind(relation))
    ]
