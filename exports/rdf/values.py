"""Holds the pieces of the mapping to RDF that several kinds of record share."""

from collections.abc import Callable, Iterable, Iterator

from exports.rdf.terms import Quad, Triple, address, graph, local, text
from exports.rdf.vocabulary import term, terms
from taxonomy.queries.links import End, Link
from taxonomy.vocabulary.entailments import entailed
from taxonomy.vocabulary.operation_types import Registry
from taxonomy.vocabulary.properties import Values, is_web_address, split_language

Describer = Callable[[list[int], Registry], Iterator[Quad]]
FACT_COLUMNS = ("kind", "basionym__path", "reference")
_FACT_PREDICATES = {"basionym": "sec:basionym", "published-in": "sec:publishedIn", "cited-in": "dct:source"}


def in_graph(name: str) -> Callable[[Callable[[list[int], Registry], Iterator[Triple]]], Describer]:
    """Return a decorator that puts all of a describer's triples into the named graph."""

    def decorate(describe: Callable[[list[int], Registry], Iterator[Triple]]) -> Describer:
        def described(ids: list[int], registry: Registry) -> Iterator[Quad]:
            graph_term = graph(name)
            return ((*triple, graph_term) for triple in describe(ids, registry))

        return described

    return decorate


def triples_of(subject: str, *pairs: tuple[str, str | None]) -> Iterator[Triple]:
    """Return a triple for each (property, object) pair, leaving out the pairs without an object."""
    full = terms()
    return iter([(subject, full[name], value) for name, value in pairs if value])


def optional_text(value: str) -> str | None:
    return text(value) if value else None


def attribute(registry: Registry, relation: str, value: str) -> tuple[str, str]:
    """Return an attribute's predicate by its name, and its value as an RDF term."""
    word, language = split_language(relation)
    definition = registry.properties[word]
    is_address = definition.values is not Values.TEXT and is_web_address(value)
    return definition.predicate, address(value) if is_address else text(value, language)


def name_fact(kind: str, basionym_path: str | None, reference_id: int | None) -> tuple[str, str]:
    """Return the predicate and the object that express a fact about a name."""
    return term(_FACT_PREDICATES[kind]), local(basionym_path or f"/reference/{reference_id}")


def link_triples(links: Iterable[Link]) -> Iterator[tuple[Link, End, Triple]]:
    """Yield each triple that the links entail in either direction, after its link and the end that is its subject."""
    for link in links:
        forward, backward = entailed(*link.properties)
        for near, names, far in ((link.source, forward, link.target), (link.target, backward, link.source)):
            yield from ((link, near, (local(near.path), term(name), local(far.path))) for name in names)


def duplicate_triples(path: str, written: str, survivor_path: str) -> Iterator[Triple]:
    """Describe a merged duplicate. It has no type and no label, so that no query counts or finds it twice."""
    survivor = local(survivor_path)
    yield from triples_of(
        local(path), ("owl:sameAs", survivor), ("sec:duplicateOf", survivor), ("sec:writtenAs", text(written))
    )
