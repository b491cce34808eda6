"""Describes names, which are LTK's simple nominal entities and OpenBiodiv's scientific names."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef, Q

from exports.rdf.facts import facts_of_names
from exports.rdf.terms import Quad, Triple, address, graph, local, text
from exports.rdf.usages import derived_for_names
from exports.rdf.values import (
    FACT_COLUMNS,
    duplicate_triples,
    link_triples,
    name_fact,
    optional_text,
    triples_of,
)
from exports.rdf.vocabulary import term, terms
from taxonomy.models import Attribute, Name, NameFact
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.parsing import CANDIDATUS, LATIN, OTU, ParsedName
from taxonomy.queries.former_names import FormerNames
from taxonomy.queries.links import links_of
from taxonomy.queries.publications import still_holding
from taxonomy.queries.search import names_in_use
from taxonomy.queries.state import lasting_identifiers
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.operation_types import Registry
from taxonomy.vocabulary.outside_identifiers import addresses_of
from taxonomy.vocabulary.properties import OUTSIDE_IDENTIFIER

_CLASSES = {LATIN: "openbiodiv:LatinName", CANDIDATUS: "openbiodiv:LatinName", OTU: "openbiodiv:OTU_Id"}


def describe_names(ids: list[int], registry: Registry) -> Iterator[Quad]:
    snapshot = graph("snapshot")
    # An address that both an editor and an article give is published once.
    graphs = dict.fromkeys(derived_for_names(ids), graph("rules"))
    graphs |= dict.fromkeys(name_snapshot(ids, registry, None, FormerNames(None)), snapshot)
    yield from [(*triple, name) for triple, name in graphs.items()]
    facts = NameFact.standing().exclude(kind=NameFact.Kind.CITED_IN)
    holding = {given.pk for given in still_holding(facts, ids, None)}
    rows = facts.filter(name__in=ids).values_list("pk", "name__path", *FACT_COLUMNS) if holding else ()
    for path, *fact in {row[1:] for row in rows if row[0] in holding}:
        yield local(path), *name_fact(*fact), snapshot


def name_snapshot(
    ids: list[int],
    registry: Registry,
    day: date | None,
    former: FormerNames,
    classification_id: int | None = None,
) -> Iterator[Triple]:
    """Yield the triples that held for the names on `day`, or that hold now without one.

    With `classification_id`, the facts that other classifications state are left out.
    """
    full = terms()
    for pk, path, *fields in names_in_use().filter(pk__in=ids).values_list("pk", "path", *NAME_FIELDS):
        name = former.spellings.get(pk) or ParsedName(*fields)
        yield from triples_of(
            local(path),
            ("rdf:type", full["openbiodiv:TaxonomicName"]),
            ("rdf:type", full["openbiodiv:ScientificName"]),
            ("rdf:type", full[_CLASSES[name.kind]] if name.kind in _CLASSES else None),
            ("rdfs:label", text(name.canonical)),
            ("dwc:scientificName", text(name.label)),
            ("dwc:scientificNameAuthorship", optional_text(name.authorship)),
            ("dwc:taxonRank", text(name.rank)),
            ("dwc:nomenclaturalCode", optional_text(name.code)),
            ("dwc:genus", optional_text(name.uninomial if name.rank == ranks.GENUS else name.genus)),
            ("dwc:infragenericEpithet", optional_text(name.infrageneric)),
            ("dwc:specificEpithet", optional_text(name.specific)),
            ("dwc:infraspecificEpithet", optional_text(name.infraspecific)),
        )
    for duplicate in Name.objects.filter(pk__in=ids, same_as__isnull=False).select_related("same_as"):
        assert duplicate.same_as
        yield from duplicate_triples(duplicate.path, duplicate.label, duplicate.same_as.path)
    yield from facts_of_names(ids, day, classification_id)
    wanted = set(ids)
    links = link_triples(link for link in links_of(registry, names=ids) if link.holds_on(day))
    yield from {triple for _, subject, triple in links if subject.name_id in wanted} | _outside_links(
        ids, day, former
    )


def _outside_links(ids: list[int], day: date | None, former: FormerNames) -> set[Triple]:
    identifiers = (
        Attribute.objects.on(day).filter(relation=OUTSIDE_IDENTIFIER) if day else lasting_identifiers()
    )
    # An identifier that a concept inherited stands for its predecessor's name, which is not the same name.
    inherited = Attribute.objects.filter(
        concept=OuterRef("concept"),
        relation=OUTSIDE_IDENTIFIER,
        value=OuterRef("value"),
        operation__is_drafted=True,
    )
    wanted, borne = set(ids), former.name_ids_by_concept
    renamed = [pk for pk, name_id in borne.items() if name_id in wanted]
    bearing = Q(concept__name__in=ids) | Q(concept__in=renamed) if renamed else Q(concept__name__in=ids)
    rows = identifiers.filter(~Exists(inherited), bearing).values_list(
        "concept", "concept__name", "concept__name__path", "value"
    )
    differing = former.of_concepts(row[:2] for row in rows)
    return {
        (local(differing[pk][0] if pk in differing else path), term("owl:sameAs"), address(value))
        for pk, name_id, path, written in rows
        if borne.get(pk, name_id) in wanted
        for value in addresses_of(written)
    }
