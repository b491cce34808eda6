"""Describes concepts in LTK's transition and snapshot models, and in OpenBiodiv's terms."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from exports.rdf.facts import facts_of_concepts
from exports.rdf.terms import Quad, Triple, graph, instant, local, text
from exports.rdf.values import attribute, link_triples, triples_of
from exports.rdf.vocabulary import term, terms
from taxonomy.models import Attribute, Concept, EventSource, Lifespan, Placement, Synonymy
from taxonomy.names.parsing import OTU
from taxonomy.queries.former_names import FormerNames
from taxonomy.queries.links import Link, links_of, serial_reach
from taxonomy.queries.state import lasting_attributes
from taxonomy.vocabulary.entailments import SERIAL_LINK, entailed
from taxonomy.vocabulary.operation_types import MOVE, Family, Registry
from taxonomy.vocabulary.properties import SAME_CONCEPT, SYNONYM_PREDICATES

LABEL_FRAGMENT = "#label"
PLACEMENT_FRAGMENT = "#in-"


def describe_concepts(ids: list[int], registry: Registry) -> Iterator[Quad]:
    links = list(links_of(registry, concepts=ids))
    # A triple that both models give is published once, so that the graphs stay disjoint.
    graphs = dict.fromkeys(_snapshot(ids, links, registry, None, FormerNames(None)), graph("snapshot"))
    graphs |= dict.fromkeys(_transitions(ids, links, registry), graph("transitions"))
    return iter([(*triple, name) for triple, name in graphs.items()])


def concept_snapshot(ids: list[int], registry: Registry, day: date, former: FormerNames) -> Iterator[Triple]:
    """Return the triples that held for the concepts on `day`."""
    return iter(dict.fromkeys(_snapshot(ids, list(links_of(registry, concepts=ids)), registry, day, former)))


def fate_by(concept: Concept, registry: Registry, day: date) -> Iterator[Triple]:
    """Describe when a concept entered and expired, and what it had directly become by `day`."""
    start, end = concept.lifespan.start, concept.lifespan.end
    yield from triples_of(
        local(concept.path), ("cka:entered", instant(start)), ("cka:expired", instant(end) if end else None)
    )
    for link, subject, triple in link_triples(links_of(registry, concepts=[concept.pk])):
        is_own = subject is link.source and subject.concept_id == concept.pk
        if is_own and link.type.family is Family.EVOLUTION and link.start <= day:
            yield triple


def _transitions(ids: list[int], links: list[Link], registry: Registry) -> Iterator[Triple]:
    paths = {}
    for pk, path, start, end in Lifespan.objects.filter(concept__in=ids).values_list(
        "pk", "concept__path", "start", "end"
    ):
        paths[pk] = local(path)
        yield from triples_of(
            paths[pk], ("cka:entered", instant(start)), ("cka:expired", instant(end) if end else None)
        )
    for link, subject, triple in link_triples(links):
        if link.type.family is Family.EVOLUTION and subject.concept_id in paths:
            yield triple
    ended = {link.source.concept_id for link in links if link.is_serial}
    for pk, successors in serial_reach(registry, [pk for pk in ids if pk in ended], forward=True).items():
        yield from ((paths[pk], term(SERIAL_LINK), local(successor.path)) for successor in successors)


def _snapshot(
    ids: list[int], links: list[Link], registry: Registry, day: date | None, former: FormerNames
) -> Iterator[Triple]:
    yield from _identities(ids, former)
    yield from _placements(ids, day)
    yield from facts_of_concepts(ids, day)
    synonymies = Synonymy.objects.on(day).filter(concept__in=ids)
    for path, kind, name_path in synonymies.values_list("concept__path", "kind", "name__path"):
        yield from (
            (local(path), term(name), local(name_path)) for name in entailed(SYNONYM_PREDICATES[kind])[0]
        )
    attributes = Attribute.objects.on(day).filter(concept__in=ids)
    if day is None:  # Being the same as a concept elsewhere does not end with the concept.
        attributes |= lasting_attributes(SAME_CONCEPT).filter(concept__in=ids)
    for path, relation, written in attributes.values_list("concept__path", "relation", "value"):
        predicate, value = attribute(registry, relation, written)
        yield from ((local(path), term(name), value) for name in entailed(predicate)[0])
    wanted = set(ids)
    for link, subject, triple in link_triples(links):
        if link.type.family is Family.LINK and subject.concept_id in wanted and link.holds_on(day):
            yield triple


def _identities(ids: list[int], former: FormerNames) -> Iterator[Triple]:
    rows = list(
        Concept.objects.filter(pk__in=ids).values_list(
            *(
                "lifespan__operation__event",
                "path",
                "classification__slug",
                "lifespan__operation__event__date",
            ),
            *("name__path", "name__canonical", "name__authorship", "name__rank", "name__kind", "pk", "name"),
        )
    )
    sources, full = _sources({row[0] for row in rows}), terms()
    differing = former.of_concepts(row[-2:] for row in rows)
    for event_id, path, slug, when, name_path, canonical, authorship, rank, kind, pk, _ in rows:
        if pk in differing:
            name_path, parsed = differing[pk]
            canonical, authorship, kind = parsed.canonical, parsed.authorship, parsed.kind
        concept, name, label = local(path), local(name_path), local(path + LABEL_FRAGMENT)
        according_to = "; ".join(citation for _, citation in sources[event_id]) or f"{slug} {when}"
        yield from triples_of(
            concept,
            ("rdf:type", full["skos:Concept"]),
            ("rdf:type", full["openbiodiv:TaxonomicConcept"]),
            ("rdf:type", full["dwc:Taxon"]),
            ("skos:prefLabel", text(canonical)),
            ("skos:inScheme", local(f"/sec/{slug}")),
            ("dwc:taxonRank", text(rank)),
            ("dct:isVersionOf", name),
            ("openbiodiv:scientificName", name),
            ("openbiodiv:has_OTU_Id", name if kind == OTU else None),
            ("openbiodiv:taxonomicConceptLabel", label),
        )
        yield from triples_of(
            label,
            ("rdf:type", full["openbiodiv:TaxonomicConceptLabel"]),
            ("rdfs:label", text(f"{f'{canonical} {authorship}'.strip()} sec. {according_to}")),
            *(("openbiodiv:nameAccordingTo", reference) for reference, _ in sources[event_id]),
        )


def _sources(event_ids: set[int]) -> dict[int, list[tuple[str, str]]]:
    sources = defaultdict(list)
    for source in EventSource.objects.filter(event__in=event_ids).select_related("reference"):
        sources[source.event_id].append((local(source.reference.path), source.reference.citation))
    return sources


def _placements(ids: list[int], day: date | None) -> Iterator[Triple]:
    upward, downward = ([term(name) for name in names] for names in entailed(MOVE.link))
    placements = Placement.objects.on(day)
    for path, parent_path in placements.filter(concept__in=ids).values_list("concept__path", "parent__path"):
        concept, parent = local(path), local(parent_path)
        yield from ((concept, predicate, parent) for predicate in upward)
        yield from triples_of(
            local(f"{path}{PLACEMENT_FRAGMENT}{parent_path.partition('/taxon/')[2]}"),
            ("rdf:type", term("openbiodiv:RCC5Statement")),
            ("openbiodiv:rcc5fromRegion", concept),
            ("openbiodiv:rcc5toRegion", parent),
            ("openbiodiv:rcc5RelationType", term("openbiodiv:ProperPart_INT")),
        )
    for path, child_path in placements.filter(parent__in=ids).values_list("parent__path", "concept__path"):
        yield from ((local(path), predicate, local(child_path)) for predicate in downward)
