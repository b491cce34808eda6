"""Describes the operations behind a link between two concepts, and an event as a nanopublication."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import QuerySet
from pyoxigraph import Quad, Triple

from exports.publication.revisions import public_name
from exports.rdf import context, events
from exports.rdf.about import about, node
from exports.rdf.facts import records_described_by
from exports.rdf.syntaxes import parsed
from exports.rdf.terms import Quad as TextQuad
from exports.rdf.terms import graph, local
from exports.rdf.values import link_triples
from exports.rdf.vocabulary import term
from ledger.database.batches import batches
from ledger.formats.change_sets import moment
from taxonomy.models import (
    Concept,
    Event,
    EventAgent,
    EventSource,
    Name,
    Operation,
    OperationLink,
    Participant,
    load_registry,
)
from taxonomy.queries import clades
from taxonomy.queries.links import links_of
from taxonomy.vocabulary.licences import LICENCES
from taxonomy.vocabulary.operation_types import Effect


def operations_between(first: Concept | Name, second: Concept | Name) -> QuerySet[Operation]:
    """Return the operations in which the two have different roles, or else those that lead from one to the other."""
    participations = [
        Participant.objects.filter(**{"name" if isinstance(end, Name) else "concept": end})
        for end in (first, second)
    ]
    few, many = sorted(participations, key=lambda participants: participants.count())
    roles = dict(few.values_list("operation", "role"))
    keys = [
        pk
        for pk, role in many.filter(operation__in=few.values("operation")).values_list("operation", "role")
        if role != roles[pk]
    ]
    if not keys and isinstance(first, Concept) and isinstance(second, Concept):
        for earlier, later in ((first, second), (second, first)):
            between = clades.successors(earlier, date.max).filter(
                pk__in=clades.predecessors(later).values("pk")
            )
            ends, entries = (
                Participant.objects.filter(concept__in=between, effect=effect)
                for effect in (Effect.EXPIRES, Effect.ENTERS)
            )
            keys += ends.filter(operation__in=entries.values("operation")).values_list("operation", flat=True)
    return Operation.objects.filter(pk__in=keys).order_by("event__day", "event", "position")


def background_of(operations: QuerySet[Operation]) -> Iterator[TextQuad]:
    """Describe the operations and all that caused them, with the events, sources and people of each."""
    registry, keys = load_registry(), set(operations.values_list("pk", flat=True))
    fresh = keys
    while (
        fresh := set(OperationLink.objects.filter(target__in=fresh).values_list("source", flat=True)) - keys
    ):
        keys = keys | fresh
    yield from events.describe_operations(sorted(keys), registry)
    chosen = list(Operation.objects.filter(pk__in=keys))
    yield from (
        (local(f"/event/{operation.event_id}"), term("cka:assures"), local(operation.path), graph("events"))
        for operation in chosen
    )
    yield from _credits(sorted({operation.event_id for operation in chosen}))


def _credits(event_ids: list[int]) -> Iterator[TextQuad]:
    registry = load_registry()
    yield from events.describe_event_details(event_ids)
    sources = EventSource.objects.filter(event__in=event_ids).values_list("reference", flat=True)
    yield from context.describe_references(list(sources), registry)
    agents = EventAgent.objects.filter(event__in=event_ids).values_list("agent", flat=True)
    yield from context.describe_agents(list(agents), registry)


def nanopublication(event: Event) -> Iterator[Quad]:
    """Yield the event as a nanopublication, which asserts its operations, their direct links, and what it described."""
    address = f"{event.path}/nanopub"
    head, assertion, provenance, info = (
        f"{address}#{fragment}" for fragment in ("head", "assertion", "provenance", "pubinfo")
    )

    def within(name: str, triples: Iterable[Triple]) -> Iterator[Quad]:
        named = node(name)
        return (Quad(triple.subject, triple.predicate, triple.object, named) for triple in triples)

    graph_links = (
        ("np:hasAssertion", node(assertion)),
        ("np:hasProvenance", node(provenance)),
        ("np:hasPublicationInfo", node(info)),
    )
    yield from within(head, about(address, ("rdf:type", node("np:Nanopublication")), *graph_links))
    yield from within(assertion, (quad.triple for quad in parsed(_asserted(event))))
    performers = event.agents.filter(part=EventAgent.Part.PERFORMER).select_related("agent")
    origins = about(
        assertion,
        ("prov:wasDerivedFrom", node(event.path)),
        *(
            ("prov:hadPrimarySource", node(source.reference.path))
            for source in event.sources.select_related("reference")
        ),
        *(("prov:wasAttributedTo", node(performer.agent.path)) for performer in performers),
    )
    yield from within(provenance, [*origins, *(quad.triple for quad in parsed(_credits([event.pk])))])
    licence, operator = LICENCES.get(event.classification.licence), f"/changes/{event.revision_id}#operator"
    details = about(
        address,
        ("rdfs:label", str(event)),
        ("dct:created", moment(event.revision.created)),
        ("dct:creator", node(operator)),
        ("dct:license", node(licence.address) if licence else None),
        ("dct:isPartOf", node(event.classification.path)),
    )
    yield from within(info, [*details, *about(operator, ("foaf:name", public_name(event.revision.actor)))])


def _asserted(event: Event) -> Iterator[TextQuad]:
    registry = load_registry()
    yield from ((*triple, graph("events")) for triple in records_described_by([event.pk]))
    for keys in batches(list(event.operations.order_by("position").values_list("pk", flat=True))):
        yield from events.describe_operations(keys, registry)
        links = link_triples(links_of(registry, operations=keys))
        yield from {(*triple, graph("transitions")): None for _, _, triple in links}
