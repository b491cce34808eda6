"""Pieces of the mapping that several kinds of record share."""

from collections.abc import Callable, Iterable, Iterator

from exports.rdf.terms import Quad, Triple, address, graph, local, text
from exports.rdf.vocabulary import term
from taxonomy.queries.links import End, Link
from taxonomy.vocabulary.entailments import entailed
from taxonomy.vocabulary.operation_types import Registry
from taxonomy.vocabulary.properties import Values, is_web_address, split_language

Describer = Callable[[list[int], Registry], Iterator[Quad]]
FACT_COLUMNS = ("kind", "basionym__path", "reference")
_FACT_PREDICATES = {"basionym": "sec:basionym", "published-in": "sec:publishedIn", "cited-in": "dct:source"}


def in_graph(name: str) -> Callable[[Callable[[list[int], Registry], Iterator[Triple]]], Describer]:
    """For a describer whose triples all go to one graph."""

    def decorate(describe: Callable[[list[int], Registry], Iterator[Triple]]) -> Describer:
        def described(ids: list[int], registry: Registry) -> Iterator[Quad]:
            own = graph(name)
            return ((*triple, own) for triple in describe(ids, registry))

        return described

    return decorate


def statements(subject: str, *pairs: tuple[str, str | None]) -> Iterator[Triple]:
    """Triples from (property, object) pairs, leaving out those without an object."""
    return ((subject, term(name), value) for name, value in pairs if value)


def optional_text(value: str) -> str | None:
    return text(value) if value else None


def attribute(registry: Registry, relation: str, value: str) -> tuple[str, str]:
    """The property's name, and the value as its object."""
    word, language = split_language(relation)
    found = registry.properties[word]
    is_address = found.values is not Values.TEXT and is_web_address(value)
    return found.predicate, address(value) if is_address else text(value, language)


def name_fact(kind: str, basionym_path: str | None, reference_id: int | None) -> tuple[str, str]:
    """Its predicate and object."""
    return term(_FACT_PREDICATES[kind]), local(basionym_path or f"/reference/{reference_id}")


def link_triples(links: Iterable[Link]) -> Iterator[tuple[Link, End, Triple]]:
    """Each link with all that it entails in both directions, and the end that is each triple's subject."""
    for link in links:
        forward, backward = entailed(*link.properties)
        for near, names, far in ((link.source, forward, link.target), (link.target, backward, link.source)):
            yield from ((link, near, (local(near.path), term(name), local(far.path))) for name in names)
