"""Describes statements about how concepts overlap. A disjunction is one relation of its own, never several."""

from collections import defaultdict
from collections.abc import Iterator

from exports.rdf.terms import Triple, integer, local, text
from exports.rdf.values import in_graph, optional_text, triples_of
from exports.rdf.vocabulary import term
from taxonomy.history.statements import PlannedStatement, statements_in
from taxonomy.models import Statement, StatementMember
from taxonomy.rcc5.relations import SYMBOLS, as_words, in_order
from taxonomy.vocabulary.operation_types import Registry
from taxonomy.vocabulary.statement_types import OSTENSIVE

FROM_FRAGMENT, TO_FRAGMENT, RELATION_FRAGMENT = FRAGMENTS = ("#from", "#to", "#relation")
_TERMS = dict(
    zip(SYMBOLS, ("Equals", "InverseProperPart", "ProperPart", "Disjoint", "PartiallyOverlaps"), strict=True)
)


@in_graph("alignments")
def describe_statements(ids: list[int], registry: Registry) -> Iterator[Triple]:
    standing = Statement.objects.filter(pk__in=ids)
    paths = dict(StatementMember.objects.filter(statement__in=ids).values_list("concept", "concept__path"))
    sources, revisions = defaultdict(list), {}
    for pk, revision, reference in standing.filter(sources__same_as=None).values_list(
        "pk", "revision", "sources"
    ):
        sources[pk].append(local(f"/reference/{reference}"))
        revisions[pk] = revision
    for statement in statements_in(standing):
        yield from triples_of(
            local(statement.path),
            ("dct:date", text(statement.date)),
            ("rdfs:comment", optional_text(statement.note)),
            ("sec:revision", integer(revisions[statement.pk or 0])),
            *(
                ("openbiodiv:rcc5AccordingTo" if statement.relations else "dct:source", source)
                for source in sources[statement.pk or 0]
            ),
        )
        if statement.relations:
            yield from _relation(statement, paths)
        else:
            yield from triples_of(
                local(statement.path),
                ("rdf:type", term("sec:UnlistedMembers")),
                ("sec:concept", local(paths[statement.members[0].concept_id])),
                ("sec:reading", text(statement.reading)),
            )


def _relation(statement: PlannedStatement, paths: dict[int, str]) -> Iterator[Triple]:
    suffix = "OST" if statement.reading == OSTENSIVE else "INT"
    alternatives = [term(f"openbiodiv:{_TERMS[symbol]}_{suffix}") for symbol in in_order(statement.relations)]
    relation = alternatives[0] if len(alternatives) == 1 else local(statement.path + RELATION_FRAGMENT)
    if len(alternatives) > 1:
        yield from triples_of(
            relation,
            ("rdf:type", term("openbiodiv:RCC5Relation")),
            ("rdf:type", term("sec:RCC5Disjunction")),
            ("rdfs:label", text(as_words(statement.relations))),
            *(("sec:alternative", alternative) for alternative in alternatives),
        )
    ends = []
    for fragment, is_right in ((FROM_FRAGMENT, False), (TO_FRAGMENT, True)):
        members = [
            ("sec:without" if member.is_subtracted else "sec:unites", local(paths[member.concept_id]))
            for member in statement.members
            if member.is_right is is_right
        ]
        ends.append(members[0][1] if len(members) == 1 else local(statement.path + fragment))
        if len(members) > 1:
            yield from triples_of(ends[-1], ("rdf:type", term("sec:Region")), *members)
    yield from triples_of(
        local(statement.path),
        ("rdf:type", term("openbiodiv:RCC5Statement")),
        ("openbiodiv:rcc5fromRegion", ends[0]),
        ("openbiodiv:rcc5toRegion", ends[1]),
        ("openbiodiv:rcc5RelationType", relation),
    )
