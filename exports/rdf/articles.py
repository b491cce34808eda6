"""Describes articles and their parts in the terms of SPAR and OpenBiodiv."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from exports.rdf.concepts import LABEL_FRAGMENT
from exports.rdf.terms import Triple, address, calendar_day, integer, local, text
from exports.rdf.values import in_graph, optional_text, triples_of
from exports.rdf.vocabulary import term
from publishing.articles.records import Kind, Role
from publishing.models import Article, Part, PartIdentifier, PartInstitution, Specimen
from publishing.models.articles import part_path
from taxonomy.models import NameUsage
from taxonomy.vocabulary.operation_types import Registry
from taxonomy.vocabulary.properties import is_web_address

PAPER_FRAGMENT, CONCEPT_FRAGMENT = "#paper", "#concept"
SPECIMEN_FRAGMENTS = {
    "dwc:eventID": "#event",
    "dwc:locationID": "#location",
    "dwc:identificationID": "#identification",
}
_SECTION = "doco:Section"
_CLASSES = {
    Kind.TITLE: ("doco:Title",),
    Kind.ABSTRACT: ("sro:Abstract",),
    Kind.KEYWORDS: ("openbiodiv:KeywordGroup",),
    Kind.SECTION: (_SECTION,),
    Kind.INTRODUCTION: (_SECTION, "deo:Introduction"),
    Kind.DISCUSSION: (_SECTION, "orb:Discussion"),
    Kind.TREATMENT: (_SECTION, "openbiodiv:Treatment"),
    Kind.NOMENCLATURE: (_SECTION, "openbiodiv:NomenclatureSection"),
    Kind.HEADING: ("openbiodiv:NomenclatureHeading",),
    Kind.CITATIONS: ("openbiodiv:NomenclatureCitationsList",),
    Kind.CITATION: ("openbiodiv:NomenclatureCitation",),
    Kind.MATERIALS: (_SECTION, "openbiodiv:MaterialsExamined"),
    Kind.HOLOTYPE: ("openbiodiv:HolotypeDescription",),
    **{
        kind: (_SECTION, f"openbiodiv:{kind.title()}Section")
        for kind in (
            Kind.DIAGNOSIS,
            Kind.DESCRIPTION,
            Kind.DISTRIBUTION,
            Kind.BIOLOGY,
            Kind.ECOLOGY,
            Kind.ETYMOLOGY,
        )
    },
    Kind.KEY: ("openbiodiv:TaxonomicKey",),
    Kind.CHECKLIST: (_SECTION, "openbiodiv:TaxonomicChecklist"),
    Kind.FIGURES: ("doco:FigureBox",),
    Kind.FIGURE: ("doco:Figure",),
    Kind.TABLE: ("doco:Table",),
    Kind.REFERENCES: ("doco:BibliographicReferenceList",),
    Kind.REFERENCE: ("deo:BibliographicReference",),
}


class Outline:
    """An outline knows which parts lie within which, for some articles. `po:contains` is published with its closure."""

    def __init__(self, article_ids: Iterable[int]) -> None:
        self.article_ids = set(article_ids)
        # For each part: its own address, then those of all that contain it, up to its article.
        self.holders: dict[int, list[str]] = {}
        parts = Part.objects.filter(article__in=self.article_ids).order_by("pk")
        for pk, kind, parent, article in parts.values_list("pk", "kind", "parent", "article"):
            around = self.holders[parent] if parent else [local(f"/article/{article}")]
            self.holders[pk] = [local(part_path(pk, kind)), *around]

    def containment(self, subjects: set[str]) -> Iterator[Triple]:
        """Yield a `po:contains` triple for each part and name usage that lies within one of `subjects`, at any depth."""
        contains = term("po:contains")
        for part, *around in self.holders.values():
            yield from ((holder, contains, part) for holder in around if holder in subjects)
        for pk, part_id in NameUsage.objects.filter(article__in=self.article_ids).values_list("pk", "part"):
            usage = local(f"/usage/{pk}")
            yield from ((holder, contains, usage) for holder in self.holders[part_id] if holder in subjects)


@in_graph("literature")
def describe_articles(ids: list[int], registry: Registry) -> Iterator[Triple]:
    articles = Article.objects.filter(pk__in=ids).select_related("publisher")
    keywords: dict[int, list[str]] = defaultdict(list)
    treated: set[int] = set()
    parts = Part.objects.filter(article__in=ids, kind__in=[Kind.KEYWORDS, Kind.TREATMENT])
    for pk, kind, words in parts.values_list("article", "kind", "text"):
        keywords[pk] += words.splitlines() if kind == Kind.KEYWORDS else []
        treated |= {pk} if kind == Kind.TREATMENT else set()
    for article in articles.prefetch_related("identifiers", "authorships__agent__same_as"):
        subject, paper, publisher = (
            local(article.path),
            local(article.path + PAPER_FRAGMENT),
            article.publisher,
        )
        creators = dict.fromkeys(local(authorship.person.path) for authorship in article.authorships.all())
        yield from triples_of(
            subject,
            ("rdf:type", term("frbr:Expression")),
            ("rdf:type", term("fabio:JournalArticle") if article.journal_id else None),
            (
                "rdf:type",
                term("openbiodiv:TaxonomicArticle") if article.journal_id and article.pk in treated else None,
            ),
            ("rdfs:label", text(article.title)),
            ("dc:title", text(article.title)),
            ("prism:doi", optional_text(article.printed_doi)),
            ("prism:publicationDate", calendar_day(article.day)),
            ("dct:date", text(article.date)),
            ("prism:volume", optional_text(article.volume)),
            ("prism:issueIdentifier", optional_text(article.issue)),
            ("prism:pageRange", optional_text(article.pages)),
            ("frbr:partOf", local(f"/journal/{article.journal_id}") if article.journal_id else None),
            ("dc:publisher", text(publisher.name) if publisher else None),
            ("dct:publisher", local(publisher.path) if publisher else None),
            ("dct:license", address(article.licence) if is_web_address(article.licence) else None),
            ("sec:citedAs", local(f"/reference/{article.reference_id}")),
            ("frbr:realizationOf", paper),
            *(("datacite:hasIdentifier", local(identifier.path)) for identifier in article.identifiers.all()),
        )
        yield from triples_of(
            paper,
            ("rdf:type", term("fabio:ResearchPaper")),
            ("rdfs:label", text(article.short_citation)),
            ("frbr:realization", subject),
            *(("dct:creator", creator) for creator in creators),
            *(("prism:keywords", text(word)) for word in dict.fromkeys(keywords[article.pk])),
        )
    yield from Outline(ids).containment({local(f"/article/{pk}") for pk in ids})


@in_graph("literature")
def describe_parts(ids: list[int], registry: Registry) -> Iterator[Triple]:
    parts = list(Part.objects.filter(pk__in=ids))
    outline = Outline(part.article_id for part in parts)
    subjects = {part.pk: local(part.path) for part in parts}
    for part in parts:
        is_plazis = re.fullmatch("[0-9A-F]{32}", part.source_id)
        yield from triples_of(
            subjects[part.pk],
            *(("rdf:type", term(name)) for name in _CLASSES[Kind(part.kind)]),
            ("rdfs:label", optional_text(part.title)),
            ("c4o:hasContent", optional_text(part.text) if part.kind != Kind.TREATMENT else None),
            ("sec:position", integer(part.pk)),
            ("owl:sameAs", address(f"http://treatment.plazi.org/id/{part.source_id}") if is_plazis else None),
            *(("po:isContainedBy", holder) for holder in outline.holders[part.pk][1:]),
        )
    yield from outline.containment(set(subjects.values()))
    for pk, key in PartIdentifier.objects.filter(part__in=subjects).values_list("part", "identifier"):
        yield subjects[pk], term("openbiodiv:mentionsIdentifier"), local(f"/identifier/{key}")
    institutions = PartInstitution.objects.filter(part__in=subjects).values_list(
        "part", "institution", "institution__code"
    )
    yield from {
        triple: None
        for pk, key, code in institutions
        for triple in triples_of(
            subjects[pk],
            ("dwc:institutionID", local(f"/institution/{key}")),
            ("dwc:institutionCode", text(code)),
        )
    }
    for pk, key in Specimen.objects.filter(part__in=subjects).values_list("part", "pk"):
        links = {"dwc:occurrenceID": ""} | SPECIMEN_FRAGMENTS
        yield from triples_of(
            subjects[pk], *((name, local(f"/specimen/{key}{fragment}")) for name, fragment in links.items())
        )
    yield from _concepts([part.pk for part in parts if part.kind == Kind.TREATMENT])


def _concepts(treatment_ids: list[int]) -> Iterator[Triple]:
    """Describe each treatment's own concept, which is its name sec. its article."""
    headings = NameUsage.objects.filter(part__treatment__in=treatment_ids, role=Role.HEADING)
    for heading in headings.select_related("name", "article", "part"):
        path, name = part_path(heading.part.treatment_id or 0, Kind.TREATMENT), heading.name
        concept, label = local(path + CONCEPT_FRAGMENT), local(path + LABEL_FRAGMENT)
        written = f"{name.canonical} {name.authorship or heading.authorship}".strip()
        yield local(path), term("frbr:realizationOf"), concept
        yield from triples_of(
            concept,
            ("rdf:type", term("openbiodiv:TaxonomicConcept")),
            ("openbiodiv:scientificName", local(name.path)),
            ("openbiodiv:taxonomicConceptLabel", label),
            ("frbr:realization", local(path)),
        )
        yield from triples_of(
            label,
            ("rdf:type", term("openbiodiv:TaxonomicConceptLabel")),
            ("rdfs:label", text(f"{written} sec. {heading.article.short_citation}")),
            ("openbiodiv:nameAccordingTo", local(heading.article.path)),
        )
