"""Describes the records around the history: people, references, journals, classifications and operation types."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from exports.rdf.facts import own_fields_of
from exports.rdf.terms import Triple, address, local, text
from exports.rdf.values import duplicate_triples, in_graph, optional_text, triples_of
from exports.rdf.vocabulary import term
from publishing.models import Agent, Journal, Publisher, Reference
from publishing.people import standing_authorships
from taxonomy.models import AddedOperationType, Classification
from taxonomy.queries.shared_records import in_use
from taxonomy.vocabulary.operation_types import Family, Registry

ORCID_FRAGMENT = "#orcid"


@in_graph("literature")
def describe_agents(ids: list[int], registry: Registry) -> Iterator[Triple]:
    as_author: dict[int, dict[tuple[str, str | None], None]] = defaultdict(dict)
    authorships = standing_authorships().filter(Q(agent__in=ids) | Q(agent__same_as__in=ids))
    for authorship in authorships.select_related("agent"):
        pairs = [
            ("rdf:type", term("foaf:Person") if authorship.given else None),
            *(("openbiodiv:affiliation", text(affiliation)) for affiliation in authorship.affiliations),
        ]
        pairs += (
            [("foaf:surname", text(authorship.surname)), ("foaf:firstName", text(authorship.given))]
            if authorship.given
            else []
        )
        for pk in filter(None, (authorship.agent_id, authorship.agent.same_as_id)):
            as_author[pk] |= dict.fromkeys(pairs)
    for agent in in_use(Agent).filter(pk__in=ids):
        orcid = local(agent.path + ORCID_FRAGMENT) if agent.orcid else None
        yield from triples_of(
            local(agent.path),
            ("rdf:type", term("foaf:Agent")),
            ("foaf:name", text(agent.name)),
            ("rdfs:label", text(agent.name)),
            ("owl:sameAs", address(f"https://orcid.org/{agent.orcid}") if orcid else None),
            ("owl:sameAs", local(f"/agent/{agent.same_as_id}") if agent.same_as_id else None),
            ("datacite:hasIdentifier", orcid),
            *as_author[agent.pk],
        )
        if orcid:
            yield from triples_of(
                orcid,
                ("rdf:type", term("datacite:PersonalIdentifier")),
                ("datacite:usesIdentifierScheme", term("datacite:orcid")),
                ("rdfs:label", text(agent.orcid)),
            )


@in_graph("literature")
def describe_journals(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for journal in in_use(Journal).filter(pk__in=ids):
        yield from triples_of(
            local(journal.path),
            ("rdf:type", term("fabio:Journal")),
            ("rdfs:label", text(journal.title)),
            ("prism:issn", optional_text(journal.issn)),
            ("prism:eIssn", optional_text(journal.eissn)),
        )


@in_graph("literature")
def describe_publishers(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for publisher in in_use(Publisher).filter(pk__in=ids):
        yield from triples_of(
            local(publisher.path),
            ("rdf:type", term("openbiodiv:Publisher")),
            ("rdfs:label", text(publisher.name)),
            ("foaf:name", text(publisher.name)),
        )


@in_graph("literature")
def describe_references(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for reference in in_use(Reference).filter(pk__in=ids).select_related("same_as"):
        if reference.same_as:
            yield from duplicate_triples(reference.path, reference.citation, reference.same_as.path)
            continue
        yield from triples_of(
            local(reference.path),
            ("rdf:type", term("bibo:Document")),
            ("rdf:type", term("frbr:Expression")),
            ("rdfs:label", text(reference.citation)),
            ("dct:bibliographicCitation", text(reference.citation)),
            ("bibo:doi", optional_text(reference.doi)),
        )


@in_graph("snapshot")
def describe_classifications(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for classification in Classification.objects.filter(pk__in=ids):
        yield from classification_snapshot(classification, None)


def classification_snapshot(classification: Classification, day: date | None) -> Iterator[Triple]:
    if classification.events.exists():
        pairs = ("rdf:type", term("skos:ConceptScheme")), ("dct:title", text(classification.title))
        yield from triples_of(local(classification.path), *pairs)
        yield from own_fields_of(classification, day)


@in_graph("ontology")
def describe_operation_types(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for added in AddedOperationType.objects.filter(pk__in=ids):
        changes_concepts = added.as_type().family is Family.EVOLUTION
        yield from triples_of(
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
