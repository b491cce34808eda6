"""Masks published quads."""

from collections.abc import Iterable
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, Triple

from exports.rdf.syntaxes import parsed
from exports.rdf.vocabulary import vocabulary_quads
from ledger.masking import Masker


class QuadMasker:
    """Puts the mark into the literals and addresses of quads. The vocabularies are the program's own, and stay."""

    def __init__(self, masker: Masker, outdated: Iterable[Quad] = ()) -> None:
        """`outdated` are the quads that the records ceased to give when they were masked.

        Some of those hold only a part of the text, such as a surname, which a search for all of it would not find.
        """
        self.masker = masker
        self._vocabulary = {quad.triple for quad in parsed(vocabulary_quads())}
        self._by_word = [Masker(word, masker.mark) for word in masker.words]
        self._parts: set[Triple] = set()
        self._parts = {quad.triple for quad in outdated if self.masked(quad) == quad}

    def may_occur_in(self, lines: str) -> bool:
        maskers = self._by_word if self._parts else [self.masker]
        return self.masker.mark.lower() in lines.lower() or any(
            masker.may_occur_in(lines) for masker in maskers
        )

    def is_marked(self, quad: Quad) -> bool:
        return self.masker.mark.lower() in str(quad).lower()

    def masked(self, quad: Quad) -> Quad:
        if quad.triple in self._vocabulary:
            return quad
        subject, predicate, value = (_masked_term(term, self.masker) for term in quad.triple)
        if quad.triple in self._parts and isinstance(value, Literal):
            for masker in self._by_word:
                value = _masked_term(value, masker)
        return Quad(subject, predicate, value, quad.graph_name)


def _masked_term(term: Any, masker: Masker) -> Any:
    if not isinstance(term, Literal | NamedNode) or (text := masker.masked(term.value)) == term.value:
        return term
    if isinstance(term, NamedNode):
        return NamedNode(text)
    return Literal(text, language=term.language) if term.language else Literal(text, datatype=term.datatype)
