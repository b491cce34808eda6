"""Writes the checklist as a Darwin Core Archive, with GBIF's extensions and its profile of EML."""

import zipfile
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from django.conf import settings

from exports.checklists.entries import ACCEPTED, ChecklistEdition, Entry, entries_of
from exports.checklists.zips import new_member
from exports.rdf.terms import prefixes
from ledger.formats.delimited import write_tsv
from ledger.text import clean_line
from taxonomy.vocabulary import properties

_TAXON_TERMS = (
    *("dwc:taxonID", "dwc:parentNameUsageID", "dwc:acceptedNameUsageID", "dwc:originalNameUsageID"),
    *("dwc:scientificName", "dwc:scientificNameAuthorship", "dwc:taxonRank", "dwc:taxonomicStatus"),
    *("dwc:nomenclaturalCode", "dwc:namePublishedIn", "dwc:scientificNameID"),
    *("sec:synonymKind", "sec:sourceIdentifier"),
)
_GBIF = "http://rs.gbif.org/terms/1.0/"
_STATUSES = {
    properties.HOMOTYPIC: "homotypicSynonym",
    properties.HETEROTYPIC: "heterotypicSynonym",
    properties.PRO_PARTE: "proParteSynonym",
}
_CODES = {
    "zoological": "ICZN",
    "botanical": "ICN",
    "bacterial": "ICNP",
    "virus": "ICVCN",
    "cultivars": "ICNCP",
}


def write_darwin_core(edition: ChecklistEdition, output: IO[bytes]) -> None:
    entries = entries_of(edition)
    descriptor = Element("archive", xmlns="http://rs.tdwg.org/dwc/text/", metadata="eml.xml")
    names = [(entry.id, *name) for entry in entries for name in entry.vernacular_names]
    citations = [(entry.id, citation) for entry in entries for citation in entry.facts.cited_in.values()]
    with zipfile.ZipFile(output, "w") as archive:
        _add_table(archive, descriptor, f"{prefixes()['dwc']}Taxon", _TAXON_TERMS, map(_taxon, entries))
        if names:
            _add_table(
                archive,
                descriptor,
                f"{_GBIF}VernacularName",
                ("dwc:taxonID", "dwc:vernacularName", "dct:language"),
                names,
            )
        if citations:
            _add_table(
                archive,
                descriptor,
                f"{_GBIF}Reference",
                ("dwc:taxonID", "dct:bibliographicCitation"),
                citations,
            )
        for name, root in (("meta.xml", descriptor), ("eml.xml", _eml(edition))):
            ElementTree.indent(root)
            with new_member(archive, name) as member:
                member.write(ElementTree.tostring(root, "UTF-8", xml_declaration=True))


def _taxon(entry: Entry) -> tuple[str, ...]:
    name, holder = entry.name, entry.holder.id if entry.holder else ""
    return (
        *(
            entry.id,
            *((holder, "") if entry.status == ACCEPTED else ("", holder)),
            entry.basionym.id if entry.basionym else "",
        ),
        *(entry.whole_name, name.authorship, name.rank, _STATUSES.get(entry.status, entry.status)),
        *(_CODES.get(name.code, ""), entry.facts.published_in[1] if entry.facts.published_in else ""),
        *(settings.BASE_URL + name.path, entry.kind, entry.source_id),
    )


def _add_table(
    archive: zipfile.ZipFile,
    descriptor: Element,
    row_type: str,
    terms: Sequence[str],
    rows: Iterable[Sequence[str]],
) -> None:
    """Add a table to the archive and to its descriptor.

    The first table is the core. Each table's first column is the taxon's identifier.
    """
    is_core, name = not len(descriptor), f"{row_type.rpartition('/')[2]}.tsv"
    layout = {
        "fieldsTerminatedBy": "\\t",
        "linesTerminatedBy": "\\n",
        "fieldsEnclosedBy": "",
        "ignoreHeaderLines": "1",
    }
    table = SubElement(
        descriptor, "core" if is_core else "extension", layout, encoding="UTF-8", rowType=row_type
    )
    SubElement(SubElement(table, "files"), "location").text = name
    SubElement(table, "id" if is_core else "coreid", index="0")
    for index, prefixed in enumerate(terms):
        prefix, _, word = prefixed.partition(":")
        if is_core or index:
            SubElement(table, "field", index=str(index), term=prefixes()[prefix] + word)
    with new_member(archive, name) as member:
        write_tsv(chain([[prefixed.partition(":")[2] for prefixed in terms]], rows), member)


def _eml(edition: ChecklistEdition) -> Element:
    def add(parent: Element, path: str, text: str | None = None, **attributes: str) -> Element:
        for tag in path.split("/"):
            parent = SubElement(parent, tag)
        parent.text = text
        parent.attrib |= attributes
        return parent

    root = Element("eml:eml", {"xmlns:eml": "eml://ecoinformatics.org/eml-2.1.1", "xml:lang": "en"})
    root.attrib |= {"packageId": edition.address, "system": settings.BASE_URL, "scope": "system"}
    dataset, keeper = add(root, "dataset"), clean_line(edition.classification.title)
    add(dataset, "alternateIdentifier", edition.address)
    add(dataset, "title", edition.title)
    add(dataset, "creator/organizationName", keeper)
    add(dataset, "metadataProvider/organizationName", keeper)
    add(dataset, "pubDate", str(edition.day))
    add(dataset, "language", "en")
    add(dataset, "abstract/para", edition.description)
    if edition.licence:
        rights = add(dataset, "intellectualRights/para", "This work is licensed under ")
        add(add(rights, "ulink", url=edition.licence.address), "citetitle", edition.licence.label)
    else:
        add(dataset, "intellectualRights/para", "Its keepers have stated no licence.")
    add(dataset, "contact/organizationName", keeper)
    gbif = add(root, "additionalMetadata/metadata/gbif")
    add(gbif, "dateStamp", f"{edition.day}T00:00:00Z")
    add(gbif, "hierarchyLevel", "dataset")
    add(gbif, "citation", edition.citation)
    return root
