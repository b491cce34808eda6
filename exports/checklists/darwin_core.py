"""Writes the checklist as a Darwin Core Archive, with GBIF's extensions and its profile of EML."""

import zipfile
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from django.conf import settings

from exports.checklists.entries import ACCEPTED, ChecklistEdition, Entry, entries_of
from exports.checklists.fact_cells import ExportedFacts, in_order
from exports.checklists.zips import new_member
from exports.rdf.terms import prefixes
from ledger.formats.delimited import write_tsv
from ledger.text import clean_line
from publishing.citations import doi_in
from taxonomy.queries.bibliography import bibliography
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.bibliography import DARWIN_CORE_PARTS
from taxonomy.vocabulary.fact_columns import Target
from taxonomy.vocabulary.package_cells import Cells, Standard

_TAXON_TERMS = (
    *("dwc:taxonID", "dwc:parentNameUsageID", "dwc:acceptedNameUsageID", "dwc:originalNameUsageID"),
    *("dwc:scientificName", "dwc:scientificNameAuthorship", "dwc:taxonRank", "dwc:taxonomicStatus"),
    *("dwc:nomenclaturalCode", "dwc:namePublishedIn", "dwc:scientificNameID"),
    *("sec:synonymKind", "sec:sourceIdentifier"),
)
_NAMESPACES = {"gbif": "http://rs.gbif.org/terms/1.0/", "iucn": "http://iucn.org/terms/"}
# The extensions that need a term of their own for the taxon that a row is about.
_OWNER_TERMS = {"dwc:ResourceRelationship": "dwc:resourceID"}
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
    entries = entries_of(edition, in_sequence=True)
    descriptor = Element("archive", xmlns="http://rs.tdwg.org/dwc/text/", metadata="eml.xml")
    facts, references = (
        ExportedFacts(edition, entries, Standard.DARWIN_CORE),
        bibliography(edition.classification.pk, edition.day),
    )
    extensions: dict[str, tuple[Sequence[str], list[Sequence[str]]]] = {
        "gbif:VernacularName": (
            ("dwc:vernacularName", "dct:language", "gbif:isPreferredName"),
            [
                (entry.id, text, language, "true" * is_preferred)
                for entry in entries
                for text, language, is_preferred in entry.vernacular_names
            ],
        ),
        "gbif:Reference": (
            ("dct:bibliographicCitation", *DARWIN_CORE_PARTS.values()),
            [
                (
                    entry.id,
                    cited.text,
                    *_parts(references[cited.text].parts if cited.text in references else {}),
                )
                for entry in entries
                for cited in entry.facts.cited_in
            ],
        ),
        "gbif:Identifier": (
            ("dct:identifier",),
            [(entry.id, text) for entry in entries for text in facts.outside_identifiers(entry)],
        ),
    }
    for row_type, rows in sorted(facts.tables.items()):
        extensions[row_type] = (
            list(facts.columns(row_type)),
            [(entry.id, *_extension_cells(row_type, cells, facts)) for entry, cells in rows],
        )
    with zipfile.ZipFile(output, "w") as archive:
        terms = list(dict.fromkeys([*_TAXON_TERMS, *facts.main_headings()]))
        taxa = (
            dict(zip(_TAXON_TERMS, _taxon(entry), strict=True)) | facts.main_cells(entry) for entry in entries
        )
        _add_table(archive, descriptor, "dwc:Taxon", terms, (in_order(cells, terms) for cells in taxa))
        for row_type, (further_terms, extension_rows) in extensions.items():
            if extension_rows:
                terms = [_OWNER_TERMS.get(row_type, "dwc:taxonID"), *further_terms]
                coded = [
                    terms.index(term) for term, column in facts.columns(row_type).items() if column.is_coded
                ]
                _add_table(archive, descriptor, row_type, terms, extension_rows, coded)
        for name, root in (("meta.xml", descriptor), ("eml.xml", _eml(edition))):
            ElementTree.indent(root)
            with new_member(archive, name) as member:
                member.write(ElementTree.tostring(root, "UTF-8", xml_declaration=True))


def _parts(parts: dict[str, str]) -> list[str]:
    """Return the parts of a reference. Its identifier is its DOI, or else its link."""
    doi, link = parts.get("doi", ""), parts.get("link", "")
    return in_order(parts | {"doi": doi if doi_in(doi) else "" if doi_in(link) else link}, DARWIN_CORE_PARTS)


def _extension_cells(row_type: str, cells: Cells, facts: ExportedFacts) -> list[str]:
    return [
        facts.id_of_name(cells[term]) if column.target is Target.NAME else cells.get(term, "")
        for term, column in facts.columns(row_type).items()
    ]


def _term(heading: str) -> tuple[str, str]:
    """Return a heading's namespace and its word. One without a known prefix is ours."""
    namespaces = prefixes() | _NAMESPACES
    prefix, _, word = heading.partition(":")
    return (namespaces[prefix], word) if word and prefix in namespaces else (namespaces["sec"], heading)


def _taxon(entry: Entry) -> tuple[str, ...]:
    name, holder = entry.name, entry.holder.id if entry.holder else ""
    return (
        *(
            entry.id,
            *((holder, "") if entry.status == ACCEPTED else ("", holder)),
            entry.basionym.id if entry.basionym else "",
        ),
        *(entry.whole_name, name.authorship, name.rank, _STATUSES.get(entry.status, entry.status)),
        *(_CODES.get(name.code, ""), entry.facts.published_in.text if entry.facts.published_in else ""),
        *(settings.BASE_URL + name.path, entry.kind, entry.source_id),
    )


def _add_table(
    archive: zipfile.ZipFile,
    descriptor: Element,
    row_type: str,
    terms: Sequence[str],
    rows: Iterable[Sequence[str]],
    coded: Collection[int] = (),
) -> None:
    """Add a table to the archive and to its descriptor.

    The first table is the core. Each table's first column is the taxon's identifier.
    """
    is_core, name = not len(descriptor), f"{_term(row_type)[1]}.tsv"
    layout = {
        "fieldsTerminatedBy": "\\t",
        "linesTerminatedBy": "\\n",
        "fieldsEnclosedBy": "",
        "ignoreHeaderLines": "1",
    }
    table = SubElement(
        descriptor,
        "core" if is_core else "extension",
        layout,
        encoding="UTF-8",
        rowType="".join(_term(row_type)),
    )
    SubElement(SubElement(table, "files"), "location").text = name
    SubElement(table, "id" if is_core else "coreid", index="0")
    for index, term in enumerate(terms):
        if is_core or index or row_type in _OWNER_TERMS:
            SubElement(table, "field", index=str(index), term="".join(_term(term)))
    with new_member(archive, name) as member:
        write_tsv(chain([[_term(term)[1] for term in terms]], rows), member, coded=coded)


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
