"""Says what each schema's elements mean, so that the extractor need not know any element by name."""

from dataclasses import dataclass, field
from enum import Enum, auto

from ledger.formats.xml import XLINK, root_name
from publishing.articles.records import Kind

_HREF, _TITLE = f"{{{XLINK}}}href", f"{{{XLINK}}}title"


class Handling(Enum):
    """Lists the ways in which the extractor can handle an element."""

    PART = auto()
    # A part whose kind follows from its type or its title.
    SECTION = auto()
    TITLE = auto()
    KEYWORD = auto()
    # A paragraph may be the record of a specimen or, in a synonymy, a citation.
    PARAGRAPH = auto()
    SPECIMEN = auto()
    FIELD = auto()
    # Each of its children is a field.
    FIELDS = auto()
    NAME = auto()
    AUTHORITY = auto()
    STATUS = auto()
    INSTITUTION = auto()
    IDENTIFIER = auto()
    # Its text stands apart from its neighbours', on a line of its own or between spaces.
    LINE = auto()
    WORD = auto()
    SKIP = auto()


@dataclass(frozen=True, slots=True)
class Rule:
    """A rule says how to handle an element, and under which conditions."""

    handling: Handling
    # A part's kind, a field's term, or an identifier's scheme.
    means: str = ""
    # `when` names an attribute and how its value must start. `parent` names the element directly around.
    when: tuple[str, str] | None = None
    parent: str = ""
    # The attributes to read for each value, between spaces. The first that the element has counts.
    reads: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Schema:
    """A schema describes one XML format: the rules for its elements, and where its front matter lies."""

    name: str
    label: str
    rules: dict[str, tuple[Rule, ...]]
    # XPaths from the root, over local names. The first that gives something counts.
    front: dict[str, tuple[str, ...]]
    authors: str
    # XPaths from an author's element.
    author: dict[str, tuple[str, ...]]
    # The XPath of the elements that may hold the article's own identifiers.
    identifiers: str
    # A name's parts are child elements with the rank in an attribute (`part_element`), or the children of one
    # child (`parts_within`). If neither is set, they are the attributes of the name's element.
    part_element: tuple[str, str] = ("", "")
    parts_within: str = ""
    # Whether a file holds a whole article, and not only some of its treatments.
    is_whole: bool = False


def _table(*entries: tuple[str, Rule]) -> dict[str, tuple[Rule, ...]]:
    rules: dict[str, tuple[Rule, ...]] = {}
    for names, rule in entries:
        for name in names.split():
            rules[name] = (*rules.get(name, ()), rule)
    return rules


_META, _JOURNAL = "front/article-meta", "front/journal-meta"
_DATE = "concat({0}/year, '-', {0}/month, '-', {0}/day)"
_HOLDER = {"name": _TITLE, "address": _HREF}
TAXPUB = Schema(
    "taxpub",
    "TaxPub article",
    _table(
        ("article-title", Rule(Handling.PART, Kind.TITLE, parent="title-group")),
        ("abstract trans-abstract", Rule(Handling.PART, Kind.ABSTRACT)),
        ("kwd-group", Rule(Handling.PART, Kind.KEYWORDS, parent="article-meta")),
        ("kwd", Rule(Handling.KEYWORD)),
        ("sec treatment-sec app", Rule(Handling.SECTION, reads={"type": "sec-type"})),
        ("title label", Rule(Handling.TITLE)),
        ("taxon-treatment", Rule(Handling.PART, Kind.TREATMENT)),
        ("nomenclature", Rule(Handling.PART, Kind.NOMENCLATURE)),
        ("nomenclature-citation-list", Rule(Handling.PART, Kind.CITATIONS)),
        ("nomenclature-citation", Rule(Handling.PART, Kind.CITATION)),
        ("fig-group", Rule(Handling.PART, Kind.FIGURES)),
        ("fig", Rule(Handling.PART, Kind.FIGURE)),
        ("table-wrap", Rule(Handling.PART, Kind.KEY, when=("content-type", "key"))),
        ("table-wrap", Rule(Handling.PART, Kind.TABLE)),
        ("ref-list", Rule(Handling.PART, Kind.REFERENCES)),
        ("ref", Rule(Handling.PART, Kind.REFERENCE)),
        ("list-item material-citation", Rule(Handling.SPECIMEN)),
        ("p", Rule(Handling.PARAGRAPH)),
        ("taxon-name", Rule(Handling.NAME)),
        ("taxon-authority", Rule(Handling.AUTHORITY)),
        ("taxon-status", Rule(Handling.STATUS)),
        (
            "named-content",
            Rule(Handling.INSTITUTION, when=("content-type", "dwc:institutional_code"), reads=_HOLDER),
        ),
        (
            "named-content",
            Rule(Handling.FIELD, when=("content-type", "dwc:"), reads={"term": "content-type"}),
        ),
        *(
            ("named-content", Rule(Handling.FIELD, rank, when=("content-type", rank)))
            for rank in ("kingdom", "order", "family")
        ),
        ("abbrev", Rule(Handling.INSTITUTION, when=("content-type", "institution"), reads=_HOLDER)),
        ("collecting-location type-loc", Rule(Handling.FIELD, "locality")),
        ("type-status", Rule(Handling.FIELD, "typeStatus")),
        (
            "ext-link",
            Rule(Handling.IDENTIFIER, "genbank", when=("ext-link-type", "gen"), reads={"value": _HREF}),
        ),
        ("ext-link uri", Rule(Handling.IDENTIFIER, reads={"value": _HREF})),
        ("object-id", Rule(Handling.IDENTIFIER, reads={"scheme": "content-type object-id-type"})),
        ("tr def-item", Rule(Handling.LINE)),
        (
            "td th break comment surname given-names year source article-title chapter-title",
            Rule(Handling.WORD),
        ),
        ("volume issue fpage lpage publisher-name publisher-loc pub-id def", Rule(Handling.WORD)),
        ("journal-meta contrib-group email self-uri", Rule(Handling.SKIP)),
    ),
    {
        "title": (f"{_META}/title-group/article-title",),
        "doi": (f"{_META}/article-id[@pub-id-type='doi']",),
        "date": (
            _DATE.format(f"{_META}/pub-date[@pub-type='epub' or @publication-format='electronic']"),
            _DATE.format(f"{_META}/pub-date[day]"),
            _DATE.format(f"{_META}/pub-date"),
            f"{_META}/pub-date/@iso-8601-date",
        ),
        "journal": (f"{_JOURNAL}//journal-title", f"{_JOURNAL}/journal-id"),
        "issn": (f"{_JOURNAL}/issn[not(@pub-type='epub' or @publication-format='electronic')]",),
        "eissn": (f"{_JOURNAL}/issn[@pub-type='epub' or @publication-format='electronic']",),
        "publisher": (f"{_JOURNAL}/publisher/publisher-name",),
        "volume": (f"{_META}/volume",),
        "issue": (f"{_META}/issue",),
        "pages": (f"concat({_META}/fpage, '–', {_META}/lpage)", f"{_META}/elocation-id"),
        "licence": (f"{_META}/permissions/license/@*[local-name()='href']",),
    },
    f"{_META}/contrib-group/contrib[@contrib-type='author' or not(@contrib-type)]",
    {
        "surname": (".//surname", "collab", "string-name"),
        "given": (".//given-names",),
        "orcid": (
            "contrib-id[@contrib-id-type='orcid']",
            "uri[contains(., 'orcid.org') or @content-type='orcid']",
        ),
        "lsid": ("uri[contains(., 'zoobank')]",),
        # $links holds the identifiers and labels that the author's cross-references give, between spaces.
        "affiliations": (
            f"aff | /article/{_META}//aff[@id and contains($links, concat(' ', @id, ' '))]",
            f"/article/{_META}//aff[label and contains($links, concat(' ', normalize-space(label), ' '))]",
            f"/article/{_META}[count(.//aff) = 1]//aff[not(parent::contrib)]",
        ),
        "links": ("xref[@ref-type='aff']/@rid | xref[@ref-type='aff']",),
    },
    f"{_META}/self-uri | {_META}/article-id",
    part_element=("taxon-name-part", "taxon-name-part-type"),
    is_whole=True,
)

_MODS, _HOST = "(.//mods)[1]", "(.//mods)[1]/relatedItem[@type='host']"
_MODS_FRONT = {
    "title": (f"{_MODS}/titleInfo/title", "@masterDocTitle"),
    "doi": (f"{_MODS}/identifier[@type='DOI' or @type='doi']", "@docSource"),
    "date": (
        f"{_HOST}/part/detail[@type='pubDate']/number",
        f"{_HOST}/part/date",
        f"{_MODS}//dateIssued",
        "@docDate",
    ),
    "journal": (f"{_HOST}/titleInfo/title",),
    "issn": (f"{_MODS}/identifier[@type='ISSN']",),
    "publisher": (f"{_MODS}//originInfo/publisher",),
    "volume": (f"{_HOST}/part/detail[@type='volume']/number",),
    "issue": (f"{_HOST}/part/detail[@type='issue']/number",),
    "pages": (f"concat({_HOST}/part/extent/start, '–', {_HOST}/part/extent/end)",),
}
_MODS_AUTHORS = f"{_MODS}/name[role/roleTerm='Author' or role/roleTerm='author' or not(role)]"
_MODS_AUTHOR = {
    "surname": ("namePart[@type='family']", "namePart"),
    "given": ("namePart[@type='given']",),
    "orcid": ("nameIdentifier[@type='ORCID' or @type='orcid']",),
    "lsid": ("nameIdentifier[@type='LSID']",),
    "affiliations": ("affiliation",),
}
TAXONX = Schema(
    "taxonx",
    "TaxonX treatment",
    _table(
        ("taxonxHeader pb", Rule(Handling.SKIP)),
        ("treatment", Rule(Handling.PART, Kind.TREATMENT)),
        ("nomenclature", Rule(Handling.PART, Kind.NOMENCLATURE)),
        ("ref_group synonymy", Rule(Handling.PART, Kind.CITATIONS)),
        ("div", Rule(Handling.SECTION, reads={"type": "type"})),
        ("head", Rule(Handling.TITLE)),
        ("p", Rule(Handling.PARAGRAPH)),
        ("figure", Rule(Handling.PART, Kind.FIGURE)),
        ("bibref", Rule(Handling.PART, Kind.REFERENCE)),
        ("name", Rule(Handling.NAME)),
        ("status", Rule(Handling.STATUS)),
        ("collection_event", Rule(Handling.SPECIMEN)),
        ("xmldata", Rule(Handling.FIELDS)),
        ("locality type_loc", Rule(Handling.FIELD, "locality")),
        ("type", Rule(Handling.FIELD, "typeStatus")),
        ("xid", Rule(Handling.IDENTIFIER, reads={"value": "identifier uri", "scheme": "source"})),
    ),
    _MODS_FRONT,
    _MODS_AUTHORS,
    _MODS_AUTHOR,
    f"{_MODS}/identifier",
    parts_within="xmldata",
)

_DEPOSIT = {"zenodo": "ID-Zenodo-Dep"}
GOLDENGATE = Schema(
    "goldengate",
    "GoldenGATE treatment",
    _table(
        ("mods", Rule(Handling.SKIP)),
        ("treatment", Rule(Handling.PART, Kind.TREATMENT, reads={"source_id": "LSID httpUri", **_DEPOSIT})),
        ("subSubSection", Rule(Handling.PART, Kind.NOMENCLATURE, when=("type", "nomenclature"))),
        ("subSubSection", Rule(Handling.PART, Kind.CITATIONS, when=("type", "reference_group"))),
        ("subSubSection", Rule(Handling.PART, Kind.CITATIONS, when=("type", "synonymic_list"))),
        ("subSubSection subSection", Rule(Handling.SECTION, reads={"type": "type"})),
        ("paragraph", Rule(Handling.PARAGRAPH)),
        ("caption", Rule(Handling.PART, Kind.FIGURE, reads=_DEPOSIT)),
        ("table", Rule(Handling.PART, Kind.TABLE)),
        ("bibRefCitation", Rule(Handling.PART, Kind.REFERENCE, reads={"text": "refString"})),
        ("bibRef", Rule(Handling.PART, Kind.REFERENCE)),
        (
            "materialsCitation",
            Rule(
                Handling.SPECIMEN,
                reads={
                    **{
                        term: term
                        for term in ("country", "stateProvince", "county", "municipality", "typeStatus")
                    },
                    "institutionCode": "collectionCode",
                    "catalogNumber": "specimenCode",
                    "individualCount": "specimenCount",
                    "recordedBy": "collectorName",
                    "eventDate": "collectingDate",
                    "samplingProtocol": "collectingMethod",
                    "habitat": "collectedFrom",
                    "locality": "location",
                    "decimalLatitude": "latitude",
                    "decimalLongitude": "longitude",
                    "verbatimElevation": "elevation",
                    "identifiedBy": "determinerName",
                    "associatedSequences": "accessionNumber",
                },
            ),
        ),
        ("taxonomicName", Rule(Handling.NAME)),
        ("taxonomicNameLabel", Rule(Handling.STATUS)),
        (
            "collectionCode",
            Rule(Handling.INSTITUTION, reads={"name": "name collectionName", "address": "httpUri"}),
        ),
        ("accessionNumber", Rule(Handling.IDENTIFIER, "genbank")),
        ("uri", Rule(Handling.IDENTIFIER)),
        ("tr", Rule(Handling.LINE)),
        ("td th", Rule(Handling.WORD)),
    ),
    _MODS_FRONT,
    _MODS_AUTHORS,
    _MODS_AUTHOR,
    f"{_MODS}/identifier",
)
SCHEMAS = {schema.name: schema for schema in (TAXPUB, TAXONX, GOLDENGATE)}


def schema_of(content: bytes) -> Schema | None:
    """Return the schema that a file's root element shows it to be in, or None."""
    name, head = root_name(content)
    if name == "document" and any(sign in head for sign in ("docId=", "<mods", "<treatment")):
        return GOLDENGATE
    return {"article": TAXPUB, "taxonx": TAXONX}.get(name)
