"""Reads the vocabularies in ontology/. They are closed: a term that they do not declare fails at once."""

from collections.abc import Iterator, Mapping
from functools import cache

import pyoxigraph
from django.conf import settings

from exports.rdf.fact_terms import made_terms
from exports.rdf.terms import Quad, expand, graph, local, text

FILES = ("ltk.ttl", "openbiodiv.ttl", "secundum.ttl", "borrowed.ttl")


def vocabulary_quads() -> Iterator[Quad]:
    for file in FILES:
        for triple in pyoxigraph.parse(
            path=settings.ONTOLOGY_FOLDER / file, base_iri=f"{settings.BASE_URL}/"
        ):
            yield str(triple.subject), str(triple.predicate), str(triple.object), graph("ontology")
    for path, label, explanation in made_terms():
        for name, value in (
            ("rdf:type", expand("rdf:Property", settings.BASE_URL)),
            ("rdfs:label", text(label, "en")),
            ("rdfs:comment", text(explanation, "en")),
        ):
            yield local(path), expand(name, settings.BASE_URL), value, graph("ontology")


@cache
def _declared(base_url: str) -> frozenset[str]:
    return frozenset(quad[0] for quad in vocabulary_quads())


class _Terms(dict[str, str]):
    """This maps prefixed names to full terms under one base address, and checks each name when it is first asked for."""

    def __init__(self, base_url: str) -> None:
        self._base_url = base_url

    def __missing__(self, name: str) -> str:
        full = expand(name, self._base_url)
        # Types that an administrator adds, and their properties, come as paths and full addresses.
        if "/" not in name and full not in _declared(self._base_url):
            raise KeyError(f"{name} is not declared in ontology/.")
        self[name] = full
        return full


_terms_under = cache(_Terms)


def terms() -> Mapping[str, str]:
    """Return what `term` gives as a mapping, which is several times quicker in a loop."""
    return _terms_under(settings.BASE_URL)


def term(name: str) -> str:
    """Return the full term for a prefixed name, or raise KeyError if the vocabularies do not declare it."""
    return _terms_under(settings.BASE_URL)[name]
