"""Gives the tables and columns that the built-in kinds of fact have in ColDP and in Darwin Core Archives."""

from taxonomy.vocabulary.fact_columns import (
    MAIN_TABLE,
    AreaCodeColumn,
    AreaNameColumn,
    Column,
    CountryCodeColumn,
    CountryColumn,
    DateColumn,
    DoubtColumn,
    FactTable,
    GazetteerColumn,
    InPackages,
    KeyColumn,
    Target,
    TermColumn,
    TypeRankColumn,
    WholeNumberColumn,
    WordColumn,
    YesOrNoColumn,
)
from taxonomy.vocabulary.status_words import IN_DOUBT, OF_THE_NAME


def _main(*columns: Column, separator: str = "") -> tuple[FactTable, ...]:
    return (FactTable(MAIN_TABLE, columns, separator, may_lack_main=True),)


def _plain(**headings: str) -> tuple[Column, ...]:
    """Make a column for each field that is written as it stands. An underscore in a field's name is a space."""
    return tuple(Column(heading, name.replace("_", " ")) for name, heading in headings.items())


def _words(text: str) -> dict[str, str]:
    return {word.replace("_", " "): "" for word in text.split()}


_CITING = (
    Column("referenceID", "reference", target=Target.REFERENCE),
    Column("publishedInID", "reference", target=Target.REFERENCE, is_written=False),
    Column("remarks", "remark"),
)
_ESTABLISHMENT_MEANS = _words("native introduced uncertain vagrant")
_RELATED = Column("relatedNameID", "name", target=Target.NAME)

DISTRIBUTION = InPackages(
    (
        FactTable(
            "Distribution",
            (
                AreaCodeColumn("areaID", "area", is_coded=True),
                AreaNameColumn("area", "area", otherwise="area name", is_coded=True),
                GazetteerColumn("gazetteer", "gazetteer"),
                DoubtColumn("status", "doubtful", "uncertain", ""),
                TermColumn(
                    "status", "status", _words("native domesticated uncertain") | {"alien": "introduced"}
                ),
                *_CITING,
                Column("threatStatus", "threat status"),
                # Since version 1.2 these stand in the place of `status`.
                TermColumn("establishmentMeans", "status", _ESTABLISHMENT_MEANS),
                *_plain(degree_of_establishment="degreeOfEstablishment", pathway="pathway", season="season"),
                *_plain(year="year", life_stage="lifeStage"),
            ),
        ),
    ),
    (
        FactTable(
            "gbif:Distribution",
            (
                AreaCodeColumn("dwc:locationID", "area", has_prefix=True),
                CountryColumn("dwc:countryCode", "area", otherwise="country", is_coded=True),
                AreaNameColumn("dwc:locality", "area", otherwise="area name", is_coded=True),
                WordColumn("dwc:occurrenceStatus", "doubtful", "doubtful", "doubt|uncertain"),
                Column("dwc:occurrenceStatus", "occurrence"),
                TermColumn(
                    "dwc:establishmentMeans", "status", _ESTABLISHMENT_MEANS | {"managed": "domesticated"}
                ),
                *_plain(
                    threat_status="iucn:threatStatus",
                    reference="dct:source",
                    remark="dwc:occurrenceRemarks",
                    gazetteer="sec:gazetteer",
                    degree_of_establishment="dwc:degreeOfEstablishment",
                    pathway="dwc:pathway",
                    year="dwc:eventDate",
                    life_stage="dwc:lifeStage",
                ),
            ),
            # A row may also say where a taxon does not live.
            only=("dwc:occurrenceStatus", "^(?!absent|excluded|not ?detected)"),
        ),
    ),
)
EXTINCT = InPackages(
    _main(YesOrNoColumn("extinct", "extinct")),
    (FactTable("gbif:SpeciesProfile", (YesOrNoColumn("gbif:isExtinct", "extinct"),), is_shared=True),),
)
PROVISIONAL = InPackages(
    _main(
        WordColumn("status", "provisional", "provisionally accepted", IN_DOUBT),
        Column("provisional", "provisional", is_written=False),
    ),
    _main(WordColumn("dwc:taxonomicStatus", "provisional", "provisionally accepted", IN_DOUBT)),
)
ENVIRONMENT = InPackages(
    _main(
        TermColumn("environment", "environment", _words("brackish freshwater marine terrestrial")),
        Column("lifezone", "environment", is_written=False),
        separator=",",
    ),
    (
        FactTable(
            "gbif:SpeciesProfile",
            tuple(
                WordColumn(f"gbif:is{word.title()}", "environment", "true", "^(true|t|yes|y|1)$", word)
                for word in ("marine", "freshwater", "terrestrial")
            ),
            is_shared=True,
            has_flags=True,
        ),
    ),
)
SEQUENCE = InPackages(
    _main(WholeNumberColumn("ordinal", "number"), Column("sequenceIndex", "number", is_written=False))
)
CHECKED_BY = InPackages(_main(Column("scrutinizer", "person"), DateColumn("scrutinizerDate", "date")))
REMARK = InPackages(
    *(
        (FactTable(MAIN_TABLE, (Column(heading, "remark"),), "|", kind_for_synonyms="name remark"),)
        for heading in ("remarks", "dwc:taxonRemarks")
    )
)
MEDIA = InPackages(
    (
        FactTable(
            "Media",
            (
                Column("url", "address"),
                TermColumn(
                    "type",
                    "type",
                    {
                        "image": "image/.*|still ?image",
                        "video": "video/.*|moving ?image",
                        "audio": "audio/.*|sound",
                    },
                ),
                *_plain(
                    format="format", title="title", created="created", creator="creator", licence="license"
                ),
                *_plain(link="link", remark="remarks"),
            ),
        ),
    ),
    (
        FactTable(
            "gbif:Multimedia",
            (
                Column("dct:identifier", "address"),
                TermColumn(
                    "dct:type",
                    "type",
                    {
                        "StillImage": "(still ?)?image(/.*)?",
                        "MovingImage": "video(/.*)?|moving ?image",
                        "Sound": "audio(/.*)?|sound",
                    },
                ),
                *_plain(format="dct:format", title="dct:title", created="dct:created", creator="dct:creator"),
                *_plain(licence="dct:license", link="dct:references", remark="dct:description"),
            ),
        ),
    ),
)
PROPERTY = InPackages(
    (FactTable("TaxonProperty", (*_plain(property="property", value="value", page="page"), *_CITING)),),
    (
        FactTable(
            "dwc:MeasurementOrFact",
            _plain(
                property="dwc:measurementType",
                value="dwc:measurementValue",
                unit="dwc:measurementUnit",
                remark="dwc:measurementRemarks",
                reference="dct:source",
            ),
        ),
        FactTable(
            "gbif:Description",
            _plain(property="dct:type", value="dct:description", reference="dct:source"),
            may_lack_main=True,
        ),
    ),
)

_NAME_STATUSES = {
    "established": "available|validly published|nom(en)? valid(um)?",
    "not established": "unavailable|nom(en)? (nud(um)?|inval(idum)?)",
    "acceptable": "legitimate|potentially valid|nom(en)? legit(imum)?",
    "unacceptable": "illegitimate|nom(en)? (illeg(itimum)?|superfl(uum)?)",
    "conserved": "nom(en)? (cons(ervandum)?|protectum)",
    "rejected": "nom(en)? (rej(iciendum)?|oblitum)",
    "doubtful": "nom(en)? dub(ium)?",
    "manuscript": "(nom )?ined",
    "chresonym": "",
}
# A taxonomic status with one of these says more than that the name is a synonym.
_NOMENCLATURAL_WORDS = r"\bnom(en |\.)|homonym|pra?e-?occ|unavailable|illegitim|misspel|suppressed|superfl"
_NAMES_STATUS = rf"\bnom(en |\.)|{OF_THE_NAME}"
NOMENCLATURAL_STATUS = InPackages(
    _main(
        TermColumn("nameStatus", "status", _NAME_STATUSES),
        WordColumn("status", "status", "", _NOMENCLATURAL_WORDS, "", is_written=False),
    ),
    _main(
        Column("dwc:nomenclaturalStatus", "status"),
        WordColumn("dwc:taxonomicStatus", "status", "", _NOMENCLATURAL_WORDS, "", is_written=False),
    ),
)
_TYPE_STATUSES = _words(
    "holotype lectotype neotype syntype paratype epitype isotype topotype allotype paralectotype paraneotype "
    "isolectotype isoneotype isosyntype isoparatype isoepitype allolectotype alloneotype ergatotype hapantotype "
    "iconotype pathotype plesiotype homoeotype plastotype ex_type original_material other"
)
TYPE_SPECIMEN = InPackages(
    (
        FactTable(
            "TypeMaterial",
            (
                KeyColumn("ID", "identifier"),
                Column("citation", "specimen"),
                TermColumn("status", "kind", {term: f"{term}s" for term in _TYPE_STATUSES}),
                *_plain(institution="institutionCode", catalogue_number="catalogNumber", locality="locality"),
                CountryCodeColumn("country", "country", is_coded=True),
                *(Column(name, name, is_coded=True) for name in ("latitude", "longitude", "altitude")),
                TermColumn("sex", "sex", {"female": "♀|f", "male": "♂|m", "hermaphrodite": ""}),
                *_plain(host="host", date="date", collector="collector", sequences="associatedSequences"),
                *_plain(link="link", page="page"),
                *_CITING,
            ),
            may_lack_main=True,
        ),
    ),
    (
        FactTable(
            "gbif:TypesAndSpecimen",
            (
                *_plain(
                    specimen="dct:bibliographicCitation", kind="dwc:typeStatus", identifier="dwc:occurrenceID"
                ),
                Column("gbif:verbatimLabel", "specimen", is_written=False, otherwise="remark"),
                *_plain(institution="dwc:institutionCode", catalogue_number="dwc:catalogNumber"),
                *_plain(locality="dwc:locality", sex="dwc:sex", collector="dwc:recordedBy"),
                *_plain(date="dwc:verbatimEventDate", reference="gbif:typeDesignatedBy"),
                Column("dwc:verbatimLatitude", "latitude", is_coded=True),
                Column("dwc:verbatimLongitude", "longitude", is_coded=True),
            ),
            only=("dwc:typeStatus", "^(?!type.?(species|genus))"),
            may_lack_main=True,
        ),
    ),
)
TYPE_TAXON = InPackages(
    (FactTable("NameRelation", (_RELATED, *_CITING), constants={"type": "type"}, only=("type", "^type$")),),
    (
        FactTable(
            "gbif:TypesAndSpecimen",
            (
                Column("dwc:scientificName", "name"),
                TypeRankColumn("dwc:typeStatus", "name"),
                *_plain(reference="gbif:typeDesignatedBy", remark="gbif:typeDesignationType"),
            ),
            only=("dwc:typeStatus", "^type.?(species|genus)"),
        ),
    ),
)
# Each relation between names, with ColDP's word for it.
NAME_RELATIONS = {
    "replaces": "replacement name",
    "later homonym of": "later homonym",
    "conserved against": "conserved",
    "corrects": "spelling correction",
    "superfluous for": "superfluous",
    "based on": "based on",
    "has the basionym": "basionym",
    "homotypic with": "homotypic",
}
_RELATION_TERMS = {term: relation for relation, term in NAME_RELATIONS.items()}
_ANY_RELATION = f"^({'|'.join((*NAME_RELATIONS, *_RELATION_TERMS))})$".replace(" ", ".?")
RELATED_NAME = InPackages(
    (
        FactTable(
            "NameRelation",
            (_RELATED, TermColumn("type", "relation", _RELATION_TERMS), *_CITING, Column("page", "page")),
            only=("type", _ANY_RELATION),
        ),
    ),
    (
        FactTable(
            "dwc:ResourceRelationship",
            (
                Column("dwc:relatedResourceID", "name", target=Target.NAME),
                TermColumn("dwc:relationshipOfResource", "relation", dict.fromkeys(NAME_RELATIONS, "")),
                *_plain(reference="dwc:relationshipAccordingTo", remark="dwc:relationshipRemarks"),
            ),
            only=("dwc:relationshipOfResource", _ANY_RELATION),
        ),
    ),
)
NAME_REMARK = InPackages(_main(Column("nameRemarks", "remark"), separator="|"))
PUBLICATION_PAGE = InPackages(
    _main(
        *_plain(page="namePublishedInPage", link="namePublishedInPageLink"),
        Column("publishedInPage", "page", is_written=False),
        Column("publishedInPageLink", "link", is_written=False),
    )
)
PUBLICATION_YEAR = InPackages(
    _main(
        WholeNumberColumn("namePublishedInYear", "year"), Column("publishedInYear", "year", is_written=False)
    ),
    _main(Column("dwc:namePublishedInYear", "year")),
)
NAME_IDENTIFIER = InPackages(_main(Column("nameAlternativeID", "identifier"), separator=","))
