"""Describes the public facts of concepts and names, in the terms that the registry of facts gives.

A plain value is one triple. A value with details, or one that is not certain, is a node under its record's address.
"""

import hashlib
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from exports.rdf.fact_terms import own_field_path, term_name
from exports.rdf.terms import Triple, address, local, text, typed
from exports.rdf.values import triples_of
from exports.rdf.vocabulary import term
from taxonomy.models import Classification, FactSet, FactState, load_fact_kinds
from taxonomy.queries.former_names import own_fields_on
from taxonomy.queries.search import names_in_use
from taxonomy.vocabulary.areas import TEXT, Area
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKind
from taxonomy.vocabulary.fact_values import YES, FactField, FactValue, FieldType

Pair = tuple[str, str]
_DATE_TYPES = ("gYear", "gYearMonth", "date")


def facts_of_concepts(ids: list[int], day: date | None) -> Iterator[Triple]:
    """Yield the facts that held for the concepts on `day`, or that hold now without one."""
    for writer, path, stored in _states(FactState.objects.on(day).filter(concept__in=ids), "concept"):
        yield from writer.triples(path, f"{path}#fact-", stored)


def facts_of_names(ids: list[int], day: date | None, classification_id: int | None) -> Iterator[Triple]:
    """Yield what each classification, or just one, says of the names. Each says it in a node of its own."""
    states = FactState.objects.on(day).filter(name__in=names_in_use().filter(pk__in=ids))
    if classification_id:
        states = states.filter(classification=classification_id)
    for writer, path, stored in _states(states, "name"):
        node = f"{path}#sec-{writer.classification.slug}"
        if triples := list(writer.triples(node, f"{node}.fact-", stored)):
            yield local(path), term("sec:hasFacts"), local(node)
            yield local(node), term("sec:statedBy"), local(writer.classification.path)
            yield from triples


def own_fields_of(classification: Classification, day: date | None) -> Iterator[Triple]:
    """Declare a property for each of the classification's public own fields."""
    for field in (field for field in own_fields_on(classification, day) if field.is_public):
        node = local(own_field_path(classification.path, field.word))
        yield local(classification.path), term("sec:ownField"), node
        yield from triples_of(node, ("rdf:type", term("rdf:Property")), ("rdfs:label", text(field.label)))


def records_described_by(event_ids: list[int]) -> Iterator[Triple]:
    """Link each event to the concepts and names of which it stated facts."""
    sets, describes = FactSet.objects.filter(event__in=event_ids), term("sec:describes")
    subjects = sets.order_by().values_list("event", Coalesce("concept__path", "name__path")).distinct()
    for event_id, path in subjects.iterator():
        yield local(f"/event/{event_id}"), describes, local(path)


def _states(states: QuerySet, column: str) -> Iterator[tuple["_FactWriter", str, dict]]:
    writers: dict[int, _FactWriter] = {}
    if not FactState.objects.exists():  # Far cheaper than the query for a batch.
        return
    for pk, path, stored in states.order_by(column, "classification").values_list(
        "classification", f"{column}__path", "facts"
    ):
        if pk not in writers:
            writers[pk] = _FactWriter(Classification.objects.get(pk=pk))
        yield writers[pk], path, stored


class _FactWriter:
    """A fact writer turns the stored facts of one classification into triples."""

    def __init__(self, classification: Classification) -> None:
        self.classification = classification
        self._public = [kind for kind in load_fact_kinds(classification.pk) if kind.is_public]
        # Most values recur, such as a country or a yes.
        self._known: dict[tuple[FactKind, str, bool], tuple[list[str], list[Pair]]] = {}

    def triples(self, path: str, node_prefix: str, stored: dict[str, list]) -> Iterator[Triple]:
        subject, triples = local(path), list[Triple]()
        for kind in [kind for kind in self._public if kind.key in stored]:
            for written, _, is_unchecked in stored[kind.key]:
                links, pairs = self._expressed(kind, written, is_unchecked)
                node = local(node_prefix + _digest(links, pairs)) if links else subject
                triples += [(subject, link, node) for link in links]
                triples += [(node, *pair) for pair in pairs]
        # Two spellings of one value give the same triples.
        return iter(dict.fromkeys(triples))

    def _expressed(self, kind: FactKind, written: Any, is_unchecked: bool) -> tuple[list[str], list[Pair]]:
        """Return the properties that lead to a value's node, if it needs one, and what is said of the value."""
        key = kind, repr(written), is_unchecked
        if key not in self._known:
            value = kind.value_of(written)
            pairs = list(self._pairs(kind, value))
            self._known[key] = (
                _links(kind, value, is_unchecked, has_details=len(pairs) > bool(value.text)),
                pairs,
            )
        return self._known[key]

    def _pairs(self, kind: FactKind, value: FactValue) -> Iterator[Pair]:
        main, *details = kind.fields
        if kind.key.startswith(OWN_FIELD):
            predicate = own_field_path(self.classification.path, kind.key.removeprefix(OWN_FIELD))
        else:
            predicate = term_name(kind, main)
        # A value may have only details, as when a type's locality is known and its specimen is not.
        if value.text and (area := kind.area(value)):
            yield _area_pair(predicate, area)
        elif value.text:
            yield term(predicate), _object(main, value.text)
        meanings = kind.meanings(value)
        for field in details:
            if field.name in meanings and (written := value.detail(field.name)):
                yield term(term_name(kind, field)), _object(field, written)


def _links(kind: FactKind, value: FactValue, is_unchecked: bool, *, has_details: bool) -> list[str]:
    if kind.is_denied(value):
        return [term("sec:deniedFact")]
    doubts = [*["sec:doubtfulFact"] * kind.is_in_doubt(value), *["sec:factToCheck"] * is_unchecked]
    if doubts or not has_details:
        return list(map(term, doubts))
    details = (f"{name}: {meaning}" for name, meaning in kind.meanings(value).items())
    return [term(name) for name in ("sec:fact", *map((kind.rdf_terms or {}).get, details)) if name]


def _area_pair(predicate: str, area: Area) -> Pair:
    """Darwin Core has terms of their own for a country and for a gazetteer's code."""
    if area.gazetteer == TEXT:
        return term(predicate), text(area.code)
    if predicate != "dwc:locality":
        return term(predicate), text(area.key)
    if area.code == area.country:
        return term("dwc:countryCode"), text(area.code)
    return term("dwc:locationID"), text(area.key)


def _object(field: FactField, written: str) -> str:
    """Return a field's text as a canonical term of its type, or as plain text if it does not fit that."""
    if (meaning := field.meaning(written)) is None:
        return text(written)
    match field.type:
        case FieldType.YES_OR_NO:
            return typed("true" if meaning == YES else "false", "boolean")
        case FieldType.NUMBER:
            return typed(meaning, "decimal" if "." in meaning else "integer")
        case FieldType.DATE:
            return typed(meaning, _DATE_TYPES[meaning.count("-")])
        case FieldType.LINK:
            return address(meaning)
    return text(meaning)


def _digest(links: list[str], pairs: list[Pair]) -> str:
    """Name a node after what it says, so that it keeps its address. The installation's own address does not count."""
    said = " ".join([*links, *(part for pair in pairs for part in pair)]).replace(local("/")[:-1], "</")
    return hashlib.sha256(said.encode()).hexdigest()[:12]
