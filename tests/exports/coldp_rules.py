"""Checks a package against ColDP's specification: its tables, their columns, their keys and their vocabularies."""

import io
import re
import zipfile

_CITING = "sourceID referenceID remarks"
# By table: the columns that must be filled, the specification's others, and those that our manual adds.
_COLUMNS = {
    "NameUsage": (
        "ID scientificName status",
        f"""{_CITING} alternativeID nameAlternativeID parentID ordinal basionymID authorship rank code nameStatus
        nameReferenceID namePublishedInYear namePublishedInPage namePublishedInPageLink scrutinizer scrutinizerDate
        extinct environment link nameRemarks""",
        """synonymKind sourceIdentifier outsideIdentifier toBeChecked exactFacts conservationStatus
        keepersIdentifier""",
    ),
    "NameRelation": ("nameID relatedNameID type", f"{_CITING} page", "isStated"),
    "TypeMaterial": (
        "ID nameID",
        f"""{_CITING} citation status page country locality latitude longitude altitude sex host associatedSequences
        date collector institutionCode catalogNumber link""",
        "",
    ),
    "Distribution": (
        "taxonID area",
        f"{_CITING} areaID gazetteer status threatStatus establishmentMeans degreeOfEstablishment pathway season year lifeStage",
        "",
    ),
    "Media": ("taxonID url", "type format title created creator license link remarks", ""),
    "TaxonProperty": ("taxonID property value", f"{_CITING} page ordinal", ""),
    "VernacularName": ("taxonID name", "language", "languageTag"),
    "Reference": (
        "ID",
        """alternativeID citation type author editor title titleShort containerAuthor containerTitle containerTitleShort
        issued accessed collectionTitle collectionEditor volume issue edition page publisher publisherPlace version
        isbn issn doi link remarks""",
        "",
    ),
}
_ENVIRONMENT = "(brackish|freshwater|marine|terrestrial)"
_SCOPED = r"[^:,\s]+:[^,\s]+"
_PATTERNS = {
    "NameUsage.status": "accepted|provisionally accepted|synonym|ambiguous synonym|misapplied|bare name",
    "NameUsage.nameStatus": "(not )?established|(un)?acceptable|conserved|rejected|doubtful|manuscript|chresonym",
    "NameUsage.code": "bacterial|botanical|cultivars|phyto|virus|zoological|phylo",
    "NameUsage.rank": "(?!(super|sub)?section$)[a-z ]+",
    "NameUsage.extinct": "true|false",
    "NameUsage.environment": f"{_ENVIRONMENT}(,{_ENVIRONMENT})*",
    "NameUsage.scrutinizerDate": r"\d{4}(-\d\d){0,2}",
    "NameUsage.namePublishedInYear": r"\d{4}",
    "NameUsage.ordinal": r"\d+",
    "NameUsage.alternativeID": f"{_SCOPED}(,{_SCOPED})*",
    "NameRelation.type": "spelling correction|basionym|based on|replacement name|conserved|later homonym|"
    "superfluous|homotypic|type",
    "TypeMaterial.status": "[a-z]+type|ex type|original material|other",
    "TypeMaterial.country": "[A-Z]{2}",
    "TypeMaterial.sex": "female|male|hermaphrodite",
    "TypeMaterial.latitude": r"-?\d+(\.\d+)?",
    "TypeMaterial.longitude": r"-?\d+(\.\d+)?",
    "Distribution.gazetteer": "tdwg|iso|fao|longhurst|realm|iho|mrgid|teow|wdpa|gi|text",
    "Distribution.status": "native|domesticated|alien|uncertain",
    "Media.type": "image|video|audio",
    "VernacularName.language": "[a-z]{3}",
}
_KEYS = dict.fromkeys(("parentID", "basionymID", "taxonID", "nameID", "relatedNameID"), "NameUsage")
_KEYS |= dict.fromkeys(("referenceID", "nameReferenceID"), "Reference")


def rows_in(text):
    """Return the rows of a table that is written as the specification asks: between tabs, and without quotes."""
    headings, *lines = (line.split("\t") for line in text.rstrip("\n").split("\n"))
    return [dict(zip(headings, cells, strict=True)) for cells in lines]


def tables_in(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = (name for name in archive.namelist() if name.endswith(".tsv"))
    return {name.removesuffix(".tsv"): rows_in(archive.read(name).decode()) for name in names}


def breaches(tables):
    """Yield each way in which the tables break the specification."""
    keyed = ("NameUsage", "Reference", "TypeMaterial")
    ids = {name: [cells["ID"] for cells in tables.get(name, ())] for name in keyed}
    yield from (f"{name} repeats an ID" for name, keys in ids.items() if len(set(keys)) < len(keys))
    ids = {name: set(keys) for name, keys in ids.items()}
    for name, rows in tables.items():
        required, standard, ours = map(str.split, _COLUMNS[name])
        for heading in set(rows[0] if rows else ()).difference(required, standard, ours):
            if not heading.startswith("field:"):
                yield f"{name} has no column {heading}"
        for cells in rows:
            yield from (f"{name} lacks {heading}" for heading in required if not cells.get(heading))
            for heading, cell in cells.items():
                fits = re.fullmatch(_PATTERNS.get(f"{name}.{heading}", ".*"), cell)
                is_known = heading not in _KEYS or ids[_KEYS[heading]].issuperset(cell.split(","))
                if cell and not (fits and is_known):
                    yield f"{name}.{heading} is {cell}"
