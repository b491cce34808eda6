"""The records around the history: agents, references, classifications and added operation types."""

from collections.abc import Iterator

from exports.rdf.terms import Quad, Triple, address, graph, local, text
from exports.rdf.values import optional_text, statements
from exports.rdf.vocabulary import term
from publishing.models import Agent, Reference
from taxonomy.models import AddedOperationType, Classification
from taxonomy.registry import Family, Registry


def _in(name: str, triples: Iterator[Triple]) -> Iterator[Quad]:
    return ((*triple, graph(name)) for triple in triples)


def describe_agents(ids: list[int], registry: Registry) -> Iterator[Quad]:
    for agent in Agent.objects.filter(pk__in=ids):
        triples = statements(
            local(agent.path),
            ("rdf:type", term("foaf:Agent")),
            ("foaf:name", text(agent.name)),
            ("rdfs:label", text(agent.name)),
            ("owl:sameAs", address(f"https://orcid.org/{agent.orcid}") if agent.orcid else None),
        )
        yield from _in("literature", triples)


def describe_references(ids: list[int], registry: Registry) -> Iterator[Quad]:
    for reference in Reference.objects.filter(pk__in=ids):
        triples = statements(
            local(reference.path),
            ("rdf:type", term("bibo:Document")),
            ("rdf:type", term("frbr:Expression")),
            ("rdfs:label", text(reference.citation)),
            ("dct:bibliographicCitation", text(reference.citation)),
            ("bibo:doi", optional_text(reference.doi)),
        )
        yield from _in("literature", triples)


def describe_classifications(ids: list[int], registry: Registry) -> Iterator[Quad]:
    for classification in Classification.objects.filter(pk__in=ids):
        if classification.events.exists():
            pairs = ("rdf:type", term("skos:ConceptScheme")), ("dct:title", text(classification.title))
            yield from _in("snapshot", statements(local(classification.path), *pairs))


def describe_operation_types(ids: list[int], registry: Registry) -> Iterator[Quad]:
    for added in AddedOperationType.objects.filter(pk__in=ids):
        changes_concepts = added.as_type().family is Family.EVOLUTION
        triples = statements(
            local(added.path),
            ("rdf:type", term("owl:Class")),
            (
                "rdfs:subClassOf",
                term("cka:ConceptEvolution" if changes_concepts else "cka:RelationshipEvolution"),
            ),
            ("rdfs:label", text(added.label)),
            ("rdfs:comment", text(added.explanation)),
            ("cka:linkingProperty" if changes_concepts else "cka:relation", address(added.predicate)),
        )
        yield from _in("ontology", triples)
