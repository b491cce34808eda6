"""Reads one operation of an RDF file as a row of a draft."""

from dataclasses import dataclass

from curation.readers.ltk.concepts import describe, words_for
from curation.readers.ltk.graph import Graph, local_name
from taxonomy.draft import DraftOperation
from taxonomy.identifiers import name_path_in
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.operation_types import MOVE, SET, Family, Registry

_REGISTRY = Registry()
_GENERAL_CLASSES = (
    "NamedIndividual",
    "Operation",
    "RelationshipEvolution",
    "RelationEvolution",
    "ConceptEvolution",
)
_PROPERTIES = {
    definition.predicate.partition(":")[2]: definition.word for definition in properties.PROPERTIES
}
_KINDS = {predicate.partition(":")[2]: kind for kind, predicate in properties.SYNONYM_PREDICATES.items()}
_SUBJECT = ("child", "subject")
_BEFORE = ("majorConceptBefore", "conceptBefore", "sourceConcept", "parentBefore", "objectBefore")
_AFTER = ("majorConceptAfter", "conceptAfter", "targetConcept", "parentAfter", "parent", "objectAfter")
PARTICIPATION = (*_SUBJECT, *_BEFORE, *_AFTER)


@dataclass(slots=True, eq=False)
class ParsedOperation:
    """A parsed operation is the row that an RDF node became, with the concepts that it involves."""

    node: str
    row: DraftOperation
    # Concepts, by address: those that it needs, those among them that it ends, and those that it brings in.
    used: list[str]
    ended: list[str]
    made: list[str]


def read_operation(graph: Graph, node: str, number: int, *, is_complete: bool) -> ParsedOperation:
    """Read the operation at `node` as row `number`. `is_complete` says that its event comes from our own dump."""
    classes = sorted(
        map(local_name, graph.all(node, "type")),
        key=lambda class_name: (*_GENERAL_CLASSES, class_name).index(class_name),
    )
    relation = local_name(graph.first(node, "relation"))
    word = MOVE.word if relation == "higherTaxon" else "".join(classes[-1:])
    kind = _REGISTRY.find(word, has_after=bool(graph.first(node, *_AFTER)))
    before, after = graph.all(node, *_BEFORE), graph.all(node, *_AFTER)
    row = DraftOperation(
        number, kind.word if kind else word, graph.first(node, *_SUBJECT), tuple(before), tuple(after)
    )
    row.handle, row.id, row.note = node, graph.first(node, "identifier"), graph.first(node, "comment")
    row.place = ("" if node.startswith("_:") else local_name(node) if not is_complete else node, number, "")
    row.major = graph.first(node, "majorConceptBefore", "majorConceptAfter")
    row.is_drafted = graph.first(node, "isDrafted") == "true"
    made = (
        after if (kind and kind.brings_in) or graph.first(node, "conceptAfter", "majorConceptAfter") else []
    )
    ended = before if (kind and kind.ends) or graph.first(node, "conceptBefore", "majorConceptBefore") else []
    names: list[str] = []
    if kind and kind.family is Family.SYNONYMY:
        row.property, names = _KINDS.get(relation, relation), before + after
    elif kind is SET:
        language = next(
            (term.language for term in graph.terms(node, "objectAfter", "objectBefore") if term.language), ""
        )
        row.property = "@".join(filter(None, [_PROPERTIES.get(relation, relation), language]))
    elif is_complete:
        names = [participant for participant in before + after if name_path_in(participant)]
    has_values = bool(graph.first(node, "subject")) and kind is not MOVE
    used = [
        participant
        for participant in (row.taxon, *([] if has_values else before + after))
        if participant and participant not in made + names
    ]
    _spell_out(graph, row, made, names)
    _add_facts(graph, node, row)
    return ParsedOperation(node, row, used, ended, made)


def _spell_out(graph: Graph, row: DraftOperation, made: list[str], names: list[str]) -> None:
    """Write out the row's new concepts, and its names that are no concepts. Other concepts keep their addresses."""
    described = {node: describe(graph, node) for node in made + names}
    if not described:
        return
    first, *further = described.values()
    texts = {
        node: description.label if further else description.canonical
        for node, description in described.items()
    }
    row.before, row.after = (
        tuple(texts.get(node, node) for node in side) for side in (row.before, row.after)
    )
    row.authorship, row.code, row.identifier = "" if further else first.authorship, first.code, tuple(made)
    row.rank = (
        tuple(description.rank for description in described.values())
        if any(description.rank for description in described.values())
        else ()
    )


def _add_facts(graph: Graph, node: str, row: DraftOperation) -> None:
    if basionym := graph.first(node, "basionym"):
        row.basionym = describe(graph, basionym).label
    row.published_in = "".join(citations(graph, node, "publishedIn")[:1])
    row.cited_in = citations(graph, node, "source")


def citations(graph: Graph, node: str, word: str) -> tuple[str, ...]:
    """Return the publications that a node cites with this property, each as one line."""
    terms = graph.terms(node, word)
    return tuple(
        " ".join(term.text.split()) if term.is_literal else words_for(graph, term.text) or term.text
        for term in terms
    )
