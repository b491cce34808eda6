"""Describes name usages, and what the rules derive from them for names."""

from collections.abc import Iterator

from django.db.models import Q

from exports.rdf.articles import Outline
from exports.rdf.concepts import LABEL_FRAGMENT
from exports.rdf.terms import TRUE, Triple, address, calendar_day, integer, local, text
from exports.rdf.values import in_graph, optional_text, triples_of
from exports.rdf.vocabulary import term
from publishing.articles.records import Role
from publishing.statuses import Status
from taxonomy.literature.rules import standings_of
from taxonomy.models import Name, NameUsage
from taxonomy.vocabulary.operation_types import Registry


@in_graph("literature")
def describe_usages(ids: list[int], registry: Registry) -> Iterator[Triple]:
    columns = (
        "pk",
        "article_id",
        "part_id",
        "printed",
        "role",
        "status",
        "terms",
        "authorship",
        "according_to",
    )
    joined = ("registration_id", "name__path", "article__day", "part__treatment")
    usages = list(NameUsage.objects.filter(pk__in=ids).values_list(*columns, *joined, named=True))
    outline = Outline(usage.article_id for usage in usages)
    for usage in usages:
        treatment = usage.part__treatment if usage.role == Role.HEADING else None
        yield from triples_of(
            local(f"/usage/{usage.pk}"),
            ("rdf:type", term("openbiodiv:TaxonomicNameUsage")),
            ("pkm:mentions", local(usage.name__path)),
            ("c4o:hasContent", optional_text(usage.printed)),
            ("dc:date", calendar_day(usage.article__day)),
            ("sec:position", integer(usage.pk)),
            ("sec:isCited", TRUE if usage.role == Role.CITED else None),
            ("dwc:scientificNameAuthorship", optional_text(usage.authorship)),
            ("dwc:nameAccordingTo", optional_text(usage.according_to)),
            ("dwc:taxonomicStatus", optional_text(usage.status)),
            *(("dwciri:taxonomicStatus", term(f"openbiodiv:{status}")) for status in usage.terms.split()),
            (
                "openbiodiv:taxonomicConceptLabel",
                local(f"/treatment/{treatment}{LABEL_FRAGMENT}") if treatment else None,
            ),
            (
                "datacite:hasIdentifier",
                local(f"/identifier/{usage.registration_id}") if usage.registration_id else None,
            ),
            *(("po:isContainedBy", holder) for holder in outline.holders[usage.part_id]),
        )


def derived_for_names(ids: list[int]) -> Iterator[Triple]:
    """Yield what OpenBiodiv's rules derive for the names from their usages, such as status and replacement."""
    if not (standings := standings_of(ids)):
        return
    # A name's higher taxa are those of its latest heading, or of its latest usage if it heads nothing.
    placed = (
        NameUsage.objects.filter(name__in=standings)
        .exclude(higher={})
        .annotate(is_heading=Q(role=Role.HEADING))
    )
    higher = dict(placed.order_by("is_heading", "article__day", "pk").values_list("name", "higher"))
    for pk, path, rank in Name.objects.filter(pk__in=standings).values_list("pk", "path", "rank"):
        standing = standings[pk]
        yield from triples_of(
            local(path),
            ("dwc:verbatimTaxonRank", text(rank)),
            *((f"dwc:{above}", text(name)) for above, name in higher.get(pk, {}).items()),
            ("dwciri:taxonomicStatus", term(f"openbiodiv:{standing.status}")),
            (
                "dwciri:taxonomicStatus",
                term(f"openbiodiv:{Status.CONSERVED}") if standing.conserved_by else None,
            ),
            ("dc:date", calendar_day(standing.decided_by.article.day) if standing.decided_by else None),
            *(
                ("openbiodiv:replacementName", local(replacement_path))
                for replacement_path in {
                    replacement.heading.name.path for replacement in standing.replacements
                }
            ),
            *(("openbiodiv:relatedName", local(related.path)) for related in standing.related),
            *(("owl:sameAs", local(same_name.path)) for same_name in standing.same),
            *(("owl:sameAs", address(url)) for url in standing.registered_at),
        )
