"""Holds ready-made questions about the literature. They are those of OpenBiodiv's infrastructure paper."""

from dataclasses import dataclass
from string import Template

from pyoxigraph import Literal


@dataclass(frozen=True, slots=True)
class Blank:
    """A blank is the value that a reader types into a ready-made question."""

    key: str
    label: str
    example: str = ""
    is_needed: bool = True


@dataclass(frozen=True, slots=True)
class ReadyQuestion:
    title: str
    # The number of the paper's table that shows this question.
    table: int
    query: str
    blank: Blank | None = None

    def filled_in(self, value: str, rows: int) -> str:
        """Return the query with `value` in its blank and a limit of `rows`. A line with an empty blank is dropped."""
        lines = (line for line in self.query.splitlines() if value or "$" not in line)
        values = {self.blank.key: str(Literal(value))} if self.blank else {}
        return Template("\n".join(lines)).substitute(values) + f" LIMIT {rows}"


_NAME = Blank("name", "Name, without its author", "Leis dunlopi")
_IN_GENUS = Blank("genus", "Genus", "Zelus", is_needed=False)
_MENTIONS = """SELECT ?name (COUNT({counted}) AS ?{column}) WHERE {{
  ?record dwc:genus $genus .
  {pattern}
  ?record rdfs:label ?name .
}} GROUP BY ?record ?name ORDER BY DESC(?{column}) ?name"""
_OF_A_SPECIES = '?usage pkm:mentions ?record . ?record dwc:taxonRank "species" .'

QUESTIONS = {
    "related-names": ReadyQuestion(
        "Which names are related?",
        8,
        """SELECT ?name ?related WHERE {
  ?one rdfs:label $name .
  ?one openbiodiv:relatedName ?other ; dwc:scientificName ?name .
  ?other dwc:scientificName ?related .
} ORDER BY ?name ?related""",
        Blank("name", _NAME.label, "Caria manillana", is_needed=False),
    ),
    "authors": ReadyQuestion(
        "Who has written the most articles?",
        9,
        """SELECT ?author (COUNT(DISTINCT ?paper) AS ?articles) ?page WHERE {
  ?paper a fabio:ResearchPaper ; dct:creator ?page .
  ?page foaf:name ?author .
} GROUP BY ?page ?author ORDER BY DESC(?articles) ?author""",
    ),
    "names": ReadyQuestion(
        "Which names are mentioned most?",
        10,
        _MENTIONS.format(counted="?usage", column="mentions", pattern="?usage pkm:mentions ?record ."),
        _IN_GENUS,
    ),
    "species": ReadyQuestion(
        "Which species are mentioned most?",
        11,
        _MENTIONS.format(counted="?usage", column="mentions", pattern=_OF_A_SPECIES),
        _IN_GENUS,
    ),
    "species-by-articles": ReadyQuestion(
        "Which species are in the most articles?",
        12,
        _MENTIONS.format(
            counted="DISTINCT ?article",
            column="articles",
            pattern=f"{_OF_A_SPECIES}\n  ?article po:contains ?usage ; prism:publicationDate [] .",
        ),
        _IN_GENUS,
    ),
    "names-in-figures": ReadyQuestion(
        "Which names are in the most figures?",
        13,
        _MENTIONS.format(
            counted="DISTINCT ?figure",
            column="figures",
            pattern="?figure a doco:Figure ; po:contains/pkm:mentions ?record .",
        ),
        _IN_GENUS,
    ),
    "figures": ReadyQuestion(
        "Which figures does an article have?",
        14,
        """SELECT ?label ?caption ?figure WHERE {
  { SELECT ?article { ?article prism:doi ?doi FILTER STRENDS(LCASE($doi), LCASE(?doi)) } }
  ?article po:contains ?figure .
  ?figure a doco:Figure ; sec:position ?position .
  OPTIONAL { ?figure rdfs:label ?label }
  OPTIONAL { ?figure c4o:hasContent ?caption }
} ORDER BY ?position""",
        Blank("doi", "DOI", "10.3897/BDJ.4.e8030"),
    ),
    "discoveries": ReadyQuestion(
        "Which new taxa have been described in a family?",
        15,
        """SELECT DISTINCT ?name ?date ?treatment WHERE {
  ?usage dwciri:taxonomicStatus openbiodiv:TaxonomicDiscovery ; openbiodiv:taxonomicConceptLabel [] ;
    pkm:mentions ?record ; dc:date ?date ; po:isContainedBy ?treatment .
  ?treatment a openbiodiv:Treatment .
  ?record dwc:scientificName ?name .
  FILTER (EXISTS { ?record dwc:family $family } || EXISTS {
    ?record dwc:genus ?genus . ?concept skos:prefLabel ?genus ; skos:broader+/skos:prefLabel $family })
} ORDER BY DESC(?date) ?name""",
        Blank("family", "Family, or any taxon above the genus in a classification here", "Reduviidae"),
    ),
    "replaced": ReadyQuestion(
        "Has a name been replaced?",
        17,
        """SELECT DISTINCT ?name ?replaced_by ?in_a_loop ?page WHERE {
  ?page rdfs:label $name ; dwc:scientificName ?name ; openbiodiv:replacementName+ ?later .
  FILTER (?later != ?page)
  ?later dwc:scientificName ?replaced_by .
  BIND (EXISTS { ?later openbiodiv:replacementName+ ?page } AS ?in_a_loop)
} ORDER BY ?name ?replaced_by""",
        _NAME,
    ),
    "available": ReadyQuestion(
        "Is a name available?",
        18,
        """SELECT ?name (STRAFTER(STR(?term), STR(openbiodiv:)) AS ?status) ?since ?page WHERE {
  ?page rdfs:label $name ; dwc:scientificName ?name ; dwciri:taxonomicStatus ?term .
  OPTIONAL { ?page dc:date ?since }
} ORDER BY ?name ?status""",
        _NAME,
    ),
    "institution": ReadyQuestion(
        "Which treatments rest on an institution's specimens?",
        19,
        """SELECT ?taxon ?article ?doi ?treatment WHERE {
  ?institution openbiodiv:institutionCode|openbiodiv:institutionName $institution .
  ?treatment dwc:institutionID ?institution ; a openbiodiv:Treatment ; rdfs:label ?taxon ; po:isContainedBy ?work .
  ?work frbr:realizationOf/rdfs:label ?article .
  OPTIONAL { ?work prism:doi ?doi }
} GROUP BY ?taxon ?article ?doi ?treatment ORDER BY ?article ?taxon""",
        Blank("institution", "Its code or its name", "USNM"),
    ),
    "collectors": ReadyQuestion(
        "Who has collected a genus?",
        20,
        """SELECT ?taxon ?collector ?date ?specimen WHERE {
  ?record dwc:genus $genus .
  ?concept openbiodiv:scientificName ?record .
  ?identification dwciri:toTaxon ?concept .
  ?specimen dwc:identificationID ?identification ; dwc:recordedBy ?collector .
  ?record rdfs:label ?taxon .
  OPTIONAL { ?specimen dwc:eventID/dwc:eventDate ?date }
} ORDER BY ?taxon ?collector ?date""",
        Blank("genus", "Genus", "Zelus"),
    ),
    "institutions-by-family": ReadyQuestion(
        "Which institutions matter for which families?",
        21,
        """SELECT ?family ?institution (COUNT(DISTINCT ?treatment) AS ?treatments) ?page WHERE {
  ?record dwc:family $family .
  ?treatment frbr:realizationOf/openbiodiv:scientificName ?record ; dwc:institutionID ?page .
  ?record dwc:family ?family .
  ?page rdfs:label ?institution .
} GROUP BY ?family ?page ?institution ORDER BY ?family DESC(?treatments) ?institution""",
        Blank("family", "Family", "Reduviidae", is_needed=False),
    ),
    "holotypes": ReadyQuestion(
        "Which holotypes are listed with sequences, and where are they?",
        22,
        """SELECT DISTINCT ?taxon ?sequence ?institution ?doi ?treatment WHERE {
  ?treatment frbr:realizationOf/openbiodiv:scientificName/dwc:genus $genus .
  ?holotype a openbiodiv:HolotypeDescription ; po:isContainedBy ?materials, ?treatment .
  ?materials a openbiodiv:MaterialsExamined ; openbiodiv:mentionsIdentifier ?identifier .
  ?identifier datacite:usesIdentifierScheme ?scheme ; rdfs:label ?sequence .
  FILTER (?scheme IN (datacite:genbank, datacite:boldsystems))
  ?treatment a openbiodiv:Treatment ; rdfs:label ?taxon .
  OPTIONAL { ?treatment dwc:institutionID/rdfs:label ?institution }
  OPTIONAL { ?treatment po:isContainedBy/prism:doi ?doi }
} ORDER BY ?taxon ?sequence""",
        Blank("genus", "Genus", "Erythromelana", is_needed=False),
    ),
}
