"""Specimens as Darwin Core's four classes, and the institutions and identifiers that articles name."""

import json
from collections.abc import Iterator

from exports.rdf.articles import CONCEPT_PART, SPECIMEN_PARTS
from exports.rdf.terms import Triple, address, local, text
from exports.rdf.values import in_graph, optional_text, statements
from exports.rdf.vocabulary import term
from publishing.models import Identifier, Institution, Specimen
from taxonomy.vocabulary.operation_types import Registry

# By the part of a specimen's address: its classes, and the terms that go to it.
_PARTS = {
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
_PART_OF = {name: part for part, (_, names) in _PARTS.items() for name in names.split()}
_SCHEMES = {"zoobank-work": "datacite:zoobank", "ipni": "sec:ipni", "mycobank": "sec:mycobank"}
_IDENTIFIER_CLASSES = {"genbank": "openbiodiv:GenBankAccession", "boldsystems": "openbiodiv:BOLDRecord"}


@in_graph("literature")
def describe_specimens(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for specimen in Specimen.objects.filter(pk__in=ids).select_related("treatment"):
        path, others = specimen.path, {}
        for part, (classes, _) in _PARTS.items():
            yield from statements(local(path + part), *(("rdf:type", term(name)) for name in classes))
        for name, value in specimen.fields.items():
            if name in _PART_OF:
                yield local(path + _PART_OF[name]), term(f"dwc:{name}"), text(value)
            else:
                others[name] = value
        yield from statements(
            local(f"{path}#identification"),
            ("dwc:verbatimIdentification", optional_text(others.pop("scientificName", ""))),
            (
                "dwciri:toTaxon",
                local(specimen.treatment.path + CONCEPT_PART) if specimen.treatment.title else None,
            ),
        )
        yield from statements(
            local(path),
            *((name, local(path + part)) for name, part in SPECIMEN_PARTS.items()),
            (
                "dwc:institutionID",
                local(f"/institution/{specimen.institution_id}") if specimen.institution_id else None,
            ),
            ("dct:source", local(specimen.treatment.path)),
            (
                "dwc:dynamicProperties",
                text(json.dumps(others, ensure_ascii=False, sort_keys=True)) if others else None,
            ),
        )


@in_graph("literature")
def describe_institutions(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for one in Institution.objects.filter(pk__in=ids):
        is_in_grscicoll = any(word in one.address for word in ("grbio.org", "grscicoll", "biocol.org"))
        yield from statements(
            local(one.path),
            ("rdf:type", term("openbiodiv:Institution")),
            ("rdf:type", term("openbiodiv:GRSciCollInstitution") if is_in_grscicoll else None),
            ("rdfs:label", text(str(one))),
            ("openbiodiv:institutionName", text(one.name or one.code)),
            ("openbiodiv:institutionCode", text(one.code)),
            ("owl:sameAs", address(one.address) if one.address else None),
        )


@in_graph("literature")
def describe_identifiers(ids: list[int], registry: Registry) -> Iterator[Triple]:
    for one in Identifier.objects.filter(pk__in=ids):
        kind = "openbiodiv:BOLDBin" if one.value.startswith("BOLD:") else _IDENTIFIER_CLASSES.get(one.scheme)
        yield from statements(
            local(one.path),
            ("rdf:type", term("datacite:ResourceIdentifier")),
            ("rdf:type", term(kind) if kind else None),
            ("datacite:usesIdentifierScheme", term(_SCHEMES.get(one.scheme, f"datacite:{one.scheme}"))),
            ("rdfs:label", text(one.value)),
            ("rdfs:seeAlso", address(one.address)),
        )
