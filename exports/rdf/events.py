"""Describes events and their operations in LTK's event-centric model."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models.functions import Coalesce

from exports.rdf.facts import records_described_by
from exports.rdf.terms import TRUE, Quad, Triple, graph, instant, integer, local, text
from exports.rdf.values import FACT_COLUMNS, attribute, name_fact, optional_text, triples_of
from exports.rdf.vocabulary import term
from ledger.database.batches import as_keys
from taxonomy.identifiers import operation_path
from taxonomy.models import (
    BibliographyEntry,
    Event,
    EventAgent,
    NameFact,
    Operation,
    OperationLink,
    Participant,
    Supersession,
)
from taxonomy.vocabulary.operation_types import Effect, Family, OperationType, Registry
from taxonomy.vocabulary.properties import SYNONYM_PREDICATES, split_language

INTERVAL_FRAGMENT = "#interval"
_OF_CONCEPTS = (Effect.ENTERS, Effect.EXPIRES)
_CREDITS = {EventAgent.Part.PERFORMER.value: "bibo:performer", EventAgent.Part.REPORTER.value: "bibo:issuer"}


def describe_event_details(ids: list[int]) -> Iterator[Quad]:
    """Describe events without their operations, which may be very many."""
    events = Event.objects.filter(pk__in=ids).select_related("classification", "supplements")
    for event in events.prefetch_related("sources__reference", "agents__agent"):
        yield from ((*triple, graph("events")) for triple in _event(event))


def describe_events(ids: list[int], registry: Registry) -> Iterator[Quad]:
    events_graph, assures = graph("events"), term("cka:assures")
    yield from describe_event_details(ids)
    yield from ((*triple, events_graph) for triple in records_described_by(ids))
    entries = BibliographyEntry.objects.filter(event__in=ids, event__retraction=None)
    for event_id, reference_id in dict.fromkeys(
        entries.values_list("event", Coalesce("reference__same_as", "reference"))
    ):
        yield (
            local(f"/event/{event_id}"),
            term("sec:listsReference"),
            local(f"/reference/{reference_id}"),
            events_graph,
        )
    for event_id, position in (
        Operation.objects.filter(event__in=ids).values_list("event", "position").iterator()
    ):
        yield local(f"/event/{event_id}"), assures, local(operation_path(event_id, position)), events_graph


def _event(event: Event) -> Iterator[Triple]:
    interval = local(event.path + INTERVAL_FRAGMENT)
    yield from triples_of(
        local(event.path),
        ("rdf:type", term("cka:CommunityKnowledge")),
        ("rdf:type", term("sec:Checklist") if event.is_listing else None),
        ("rdf:type", term("sec:Comparison") if event.is_comparison else None),
        ("rdfs:label", optional_text(event.label)),
        ("dct:date", text(event.date)),
        ("sec:endDate", optional_text(event.end_date)),
        ("cka:interval", interval),
        ("sec:classification", local(event.classification.path)),
        ("sec:revision", integer(event.revision_id)),
        ("sec:position", integer(event.pk)),
        ("sec:supplements", local(event.supplements.path) if event.supplements else None),
        *(("dct:source", local(source.reference.path)) for source in event.sources.all()),
        *((_CREDITS[credit.part], local(credit.agent.path)) for credit in event.agents.all()),
    )
    yield from triples_of(
        interval,
        ("rdf:type", term("tl:Interval")),
        ("tl:beginsAtDateTime", instant(event.day)),
        ("tl:endsAtDateTime", instant(event.end_day) if event.end_day else None),
    )


class _Participant(NamedTuple):
    role: str
    is_major: bool
    path: str | None
    text: str


class _Operation(NamedTuple):
    pk: int
    event_id: int
    position: int
    type: str
    relation: str
    is_drafted: bool
    label: str
    note: str


def describe_operations(ids: list[int], registry: Registry) -> Iterator[Quad]:
    events_graph = graph("events")
    superseded = dict(Supersession.objects.filter(operation__in=ids).values_list("operation", "superseded"))
    by_operation: dict[int, list[_Participant]] = defaultdict(list)
    participants = Participant.objects.filter(operation__in=as_keys([*ids, *superseded.values()]))
    for row in participants.values_list(
        "operation", "role", "is_major", Coalesce("concept__path", "name__path"), "text"
    ):
        by_operation[row[0]].append(_Participant._make(row[1:]))
    for operation in map(
        _Operation._make, Operation.objects.filter(pk__in=ids).values_list(*_Operation._fields)
    ):
        displaced = by_operation.get(superseded.get(operation.pk, 0), [])
        old_values = [
            participant._replace(role="before") for participant in displaced if participant.role == "after"
        ]
        triples = _operation(
            operation, registry[operation.type], by_operation[operation.pk] + old_values, registry
        )
        yield from [(*triple, events_graph) for triple in triples]
    yield from ((*triple, events_graph) for triple in _operation_links(ids))
    facts = NameFact.standing().filter(operation__in=ids)
    for event_id, position, *fact in facts.values_list(
        "operation__event", "operation__position", *FACT_COLUMNS
    ):
        yield local(operation_path(event_id, position)), *name_fact(*fact), events_graph


def _operation(
    operation: _Operation, kind: OperationType, participants: list[_Participant], registry: Registry
) -> Iterator[Triple]:
    is_first_parent = kind.family is Family.MOVE and all(
        participant.role != "before" for participant in participants
    )
    changes_concepts = all(role.effect in _OF_CONCEPTS for role in kind.roles)
    superclass = "cka:ConceptEvolution" if changes_concepts else "cka:RelationshipEvolution"
    pairs: list[tuple[str, str | None]] = [
        *(
            ("rdf:type", term(name))
            for name in {kind.other_classes[0] if is_first_parent else kind.rdf_class, superclass}
        ),
        ("sec:position", integer(operation.position)),
        ("sec:isDrafted", TRUE if operation.is_drafted else None),
        ("dct:identifier", optional_text(operation.label)),
        ("rdfs:comment", optional_text(operation.note)),
    ]
    if kind.family is Family.SET:
        pairs.append(
            ("cka:relation", term(registry.properties[split_language(operation.relation)[0]].predicate))
        )
    elif kind.family is Family.SYNONYMY:
        pairs.append(("cka:relation", term(SYNONYM_PREDICATES[operation.relation])))
    for role in kind.roles:
        for participant in participants:
            if participant.role == role.column:
                value = (
                    local(participant.path)
                    if participant.path
                    else attribute(registry, operation.relation, participant.text)[1]
                )
                pairs.append(
                    (
                        role.major_predicate
                        if participant.is_major and role.major_predicate
                        else role.predicate,
                        value,
                    )
                )
                pairs += [("cka:parent", value)] if is_first_parent and role.column == "after" else []
    return triples_of(local(operation_path(operation.event_id, operation.position)), *pairs)


def _operation_links(ids: list[int]) -> Iterator[Triple]:
    standing = OperationLink.objects.filter(target__retraction=None)
    ends = ("source__event", "source__position", "target__event", "target__position")
    for kind, *keys in standing.filter(source__in=ids).values_list("kind", *ends):
        yield local(operation_path(*keys[:2])), term(f"cka:{kind}"), local(operation_path(*keys[2:]))
    for row in standing.filter(target__in=ids, kind=OperationLink.Kind.EFFECT).values_list(*ends):
        yield local(operation_path(*row[2:])), term("cka:cause"), local(operation_path(*row[:2]))
