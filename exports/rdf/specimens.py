"""Describes specimens in Darwin Core's four classes, and the institutions and identifiers that articles name."""

import json
from collections.abc import Iterator

from exports.rdf.articles import CONCEPT_FRAGMENT, SPECIMEN_FRAGMENTS
from exports.rdf.terms import Triple, address, local, text
from exports.rdf.values import in_graph, optional_text, triples_of
from exports.rdf.vocabulary import term
from publishing.models import Identifier, Institution, Specimen
from taxonomy.queries.shared_records import in_use
from taxonomy.vocabulary.operation_types import Registry

# For each fragment of a specimen's address: the classes of that node, and the terms that are said of it.
_FRAGMENTS = {
    "": (
        ["dwc:Occurrence"],
        "catalogNumber otherCatalogNumbers recordNumber recordedBy individualCount sex lifeStage "
        "preparations occurrenceRemarks associatedSequences basisOfRecord institutionCode collectionCode "
        "verbatimLabel ",
    ),
    "#event": (
        ["dwc:Event"],
        "eventDate verbatimEventDate year month day habitat samplingProtocol fieldNumber eventRemarks ",
    ),
    "#location": (
        ["dwc:Location", "dct:Location"],
        "continent waterBody island country countryCode stateProvince county municipality locality "
        "verbatimLocality verbatimElevation verbatimDepth decimalLatitude decimalLongitude "
        "verbatimCoordinates verbatimLatitude verbatimLongitude verbatimCoordinateSystem "
        "georeferenceSources ",
    ),
    "#identification": (
        ["dwc:Identification"],
        "typeStatus identifiedBy dateIdentified identificationQualifier identificationRemarks ",
    ),
}
_FRAGMENT_OF = {name: fragment for fragment, (_, names) in _FRAGMENTS.items() for name in names.split()}
_SCHEMES = {"zoobank-work": "datacite:zoobank", "ipni": "sec:ipni", "mycobank": "sec:mycobank"}
_IDENTIFIER_CLASSES = {"genbank": "openbiodiv:GenBankAccession", "boldsystems": "openbiodiv:BOLDRecord"}


@in_graph("literature")
def describe_specimens(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for specimen in Specimen.objects.filter(pk__in=ids).select_related("treatment"):
        path, unmapped = specimen.path, {}
        for fragment, (classes, _) in _FRAGMENTS.items():
            yield from triples_of(local(path + fragment), *(("rdf:type", term(name)) for name in classes))
        for name, value in specimen.fields.items():
            if name in _FRAGMENT_OF:
                yield local(path + _FRAGMENT_OF[name]), term(f"dwc:{name}"), text(value)
            else:
                unmapped[name] = value
        yield from triples_of(
            local(f"{path}#identification"),
            ("dwc:verbatimIdentification", optional_text(unmapped.pop("scientificName", ""))),
            (
                "dwciri:toTaxon",
                local(specimen.treatment.path + CONCEPT_FRAGMENT) if specimen.treatment.title else None,
            ),
        )
        yield from triples_of(
            local(path),
            *((name, local(path + fragment)) for name, fragment in SPECIMEN_FRAGMENTS.items()),
            (
                "dwc:institutionID",
                local(f"/institution/{specimen.institution_id}") if specimen.institution_id else None,
            ),
            ("dct:source", local(specimen.treatment.path)),
            (
                "dwc:dynamicProperties",
                text(json.dumps(unmapped, ensure_ascii=False, sort_keys=True)) if unmapped else None,
            ),
        )


@in_graph("literature")
def describe_institutions(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for institution in in_use(Institution).filter(pk__in=ids):
        is_in_grscicoll = any(
            word in institution.address for word in ("grbio.org", "grscicoll", "biocol.org")
        )
        yield from triples_of(
            local(institution.path),
            ("rdf:type", term("openbiodiv:Institution")),
            ("rdf:type", term("openbiodiv:GRSciCollInstitution") if is_in_grscicoll else None),
            ("rdfs:label", text(str(institution))),
            ("openbiodiv:institutionName", text(institution.name or institution.code)),
            ("openbiodiv:institutionCode", text(institution.code)),
            ("owl:sameAs", address(institution.address) if institution.address else None),
        )


@in_graph("literature")
def describe_identifiers(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for identifier in in_use(Identifier).filter(pk__in=ids):
        kind = (
            "openbiodiv:BOLDBin"
            if identifier.value.startswith("BOLD:")
            else _IDENTIFIER_CLASSES.get(identifier.scheme)
        )
        yield from triples_of(
            local(identifier.path),
            ("rdf:type", term("datacite:ResourceIdentifier")),
            ("rdf:type", term(kind) if kind else None),
            (
                "datacite:usesIdentifierScheme",
                term(_SCHEMES.get(identifier.scheme, f"datacite:{identifier.scheme}")),
            ),
            ("rdfs:label", text(identifier.value)),
            ("rdfs:seeAlso", address(identifier.address)),
        )
