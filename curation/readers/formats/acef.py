"""Reads the Annual Checklist Exchange Format, in which species, lower taxa and synonyms each have a table."""

import re
from collections.abc import Iterator

from curation.readers.cells.archives import InputFile
from curation.readers.cells.tables import Record, Table, column_key
from curation.readers.checklists.gathered_facts import GatheredFacts
from curation.readers.checklists.standard_facts import STANDARD
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.checklists.values import owner_of, read_vernacular_names
from curation.readers.detection.table_finding import apply_mapping, is_readable
from curation.readers.mapping import FLAT, Mapping
from curation.readers.packages.finding_tables import TABLE_SUFFIXES, table_in
from curation.readers.packages.name_parts import marker_of
from curation.readers.packages.references import reference_in
from curation.readers.packages.source import Package
from curation.readers.roles import FIELD
from curation.readers.sources import IncomingFile
from curation.submission import Metadata
from taxonomy.draft import Draft
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.package_cells import Standard

_SPECIES, _LOWER, _SYNONYMS = "acceptedspecies", "acceptedinfraspecifictaxa", "synonyms"
_OTHER_FILE_NAMES = {
    "namereferenceslinks": "namereferences",
    "acceptedinfraspecies": _LOWER,
    "distributions": "distribution",
}


def _roles(*pairs: tuple[str, str]) -> dict[str, str]:
    """Return the role of each heading's key. Versions of the format spell some headings in several ways."""
    return {key: role for role, keys in pairs for key in keys.split()}


_TAXON_ID = "acceptedtaxonid acceptedtaxaid"
_STATUS = ("status", "sp2000namestatus")
_OF_A_TAXON = (
    *(("id", _TAXON_ID), _STATUS, ("note", "additionaldata")),
    *((f"{STANDARD}extinct", "isextinct"), (f"{STANDARD}environment", "lifezone")),
    *((f"{STANDARD}scrutinizer", "ltsspecialist"), (f"{STANDARD}scrutinizerDate", "ltsdate")),
)
_OF_A_SPECIES = (("epithet", "speciesepithet species"), ("authorship", "authorstring"))
_MARKER = ("rank", "infraspeciesmarker infraspecificmarker")
_LOWER_EPITHET = "infraspeciesepithet infraspecificepithet infraspecies"
_LOWER_AUTHOR = "infraspeciesauthorstring infraspecificauthorstring"
_HIGHER_RANKS = ("kingdom", "phylum", "class", "order", "superfamily", "family", "genus")
_COLUMNS = {
    _SPECIES: _roles(
        *_OF_A_TAXON,
        *_OF_A_SPECIES,
        ("subgenus", "subgenusname subgenus"),
        *((rank, rank) for rank in _HIGHER_RANKS),
    ),
    _LOWER: _roles(
        *_OF_A_TAXON,
        _MARKER,
        ("parent-id", "parentspeciesid parentid"),
        ("name", _LOWER_EPITHET),
        ("authorship", _LOWER_AUTHOR),
    ),
    _SYNONYMS: _roles(
        *(("source-id", "id"), ("accepted-id", _TAXON_ID), _STATUS, _MARKER, *_OF_A_SPECIES),
        *(("name", "genus"), ("middle", "subgenusname subgenus")),
        *(("lower", _LOWER_EPITHET), ("lower-authorship", _LOWER_AUTHOR)),
    ),
    "commonnames": _roles(("taxon-id", _TAXON_ID), ("name", "commonname"), ("language", "language")),
    "distribution": _roles(
        *(("taxon-id", _TAXON_ID), (f"{STANDARD}area", "distributionelement distribution")),
        *((f"{STANDARD}gazetteer", "standardinuse"), (f"{STANDARD}status", "distributionstatus")),
    ),
    "references": _roles(
        *(("id", "referenceid"), ("authors", "authors author"), ("year", "year"), ("title", "title")),
        ("container", "details source"),
    ),
    "namereferences": _roles(("taxon-id", "id"), ("type", "referencetype"), ("reference", "referenceid")),
    "sourcedatabase": _roles(
        *(("title", "databasefullname"), ("version", "databaseversion")),
        *(("date", "releasedate"), ("authors", "authorseditors")),
    ),
}
_DEFAULTS = {_SPECIES: {"rank": ranks.SPECIES}, _SYNONYMS: {"status": "synonym"}}


def acef_in(members: list[InputFile]) -> dict[str, InputFile]:
    """Return the tables of the topmost folder that has AcceptedSpecies, by the keys of their names."""
    tables = [member for member in members if member.path.suffix.lower() in TABLE_SUFFIXES]
    main = [member for member in tables if column_key(member.path.stem) == _SPECIES]
    if not main:
        return {}
    folder = min(main, key=lambda member: len(member.path.parts)).path.parent
    named = {column_key(member.path.stem): member for member in tables if member.path.parent == folder}
    named = {_OTHER_FILE_NAMES.get(key, key): member for key, member in named.items()}
    return {key: named[key] for key in _COLUMNS if key in named}


def is_acef(files: dict[str, InputFile]) -> bool:
    """Tell whether the table of species has ACEF's key, since any list may have a sheet of that name."""
    return bool(files) and bool(
        re.search(rb"(?i)accepted.?tax(on|a).?id", files[_SPECIES].read(2**14).replace(b"\0", b""))
    )


def empty_main_table(members: list[InputFile]) -> InputFile | None:
    """Return the table of species if it is empty, and stands beside other tables of the format."""
    files = acef_in(members)
    is_empty = len(files) > 1 and not files[_SPECIES].read(2**10).strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    return files[_SPECIES] if is_empty else None


class Acef(Package):
    kind = "ACEF package"

    def __init__(self, files: dict[str, InputFile], members: list[InputFile], mapping: Mapping) -> None:
        super().__init__(mapping, Standard.COLDP)
        self._tables = {key: table_in(member, _COLUMNS[key], mapping) for key, member in files.items()}
        for key, table in self._tables.items():
            keys = enumerate(map(column_key, table.headings))
            table.roles = {
                column: _COLUMNS[key][heading] for column, heading in keys if heading in _COLUMNS[key]
            }
            table.defaults = dict(_DEFAULTS.get(key, {}))
            (self.tables if key in (_SPECIES, _LOWER, _SYNONYMS) else self.side_tables).append(table)
        apply_mapping(self.tables[0], mapping)
        self.tables[0].layout = FLAT
        self.used = {table.name for table in self._tables.values()}
        self.note_unused(member.name for member in members if member.name not in self.used)
        self.keep_other_columns()

    def why_unreadable(self) -> str:
        if problem := self.why_unmappable():
            return problem
        return "" if is_readable(self.tables[0]) else f"{self.tables[0].name} lacks Genus or SpeciesEpithet."

    def _records(self, key: str) -> list[Record]:
        return list(self._tables[key].records()) if key in self._tables else []

    def draft(self, details: IncomingFile) -> Draft:
        checklist = Checklist()
        self.read_usages(self.tables[0], self.tables[0].records(), checklist)
        if table := self._tables.get(_LOWER):
            self.read_usages(table, _lower_taxa(table, checklist), checklist)
        taxa = {usage.id: usage for usage in reversed(checklist.usages) if usage.id}
        synonyms = self._read_synonyms(checklist) if _SYNONYMS in self._tables else {}
        self._read_references(checklist, taxa, synonyms)
        if table := self._tables.get("commonnames"):
            read_vernacular_names(table, taxa)
        if table := self._tables.get("distribution"):
            self.facts.read_side_table("distribution", table, _areas(table), taxa, {})
        for _, cells in self._records("sourcedatabase")[:1]:
            parts = (cells.get(role) for role in ("authors", "title", "version", "date"))
            self.metadata = Metadata(cells.get("title", ""), ", ".join(filter(None, parts)))
        return self.listing(checklist, details)

    def _read_synonyms(self, checklist: Checklist) -> dict[str, Usage]:
        """Read the synonyms, and return them by their identifiers, which taxa may have too."""
        table, authors_of_species = self._tables[_SYNONYMS], {}

        def records() -> Iterator[Record]:
            for number, cells in table.records():
                middle = cells.pop("middle", "").strip("()")
                words = [cells.get("name"), middle and f"({middle})", cells.pop("epithet", "")]
                authorship = cells.pop("lower-authorship", "")
                if lower := cells.pop("lower", ""):
                    words.append(_marked(lower, cells))
                    authors_of_species[number] = cells.pop("authorship", "")
                else:
                    cells.pop("rank", None)
                if "name" in cells:
                    cells["name"] = " ".join(filter(None, words))
                yield number, ({"authorship": authorship} if authorship else {}) | cells

        first, gathered = len(checklist.usages), GatheredFacts(table, checklist)
        self.read_usages(table, records(), checklist)
        synonyms = [usage for usage in checklist.usages[first:] if usage.origin is Origin.ROW]
        for synonym in synonyms:
            gathered.add(synonym, "Author of the species", authors_of_species.get(synonym.row, ""), FIELD)
        gathered.finish()
        return {synonym.kept_id: synonym for synonym in reversed(synonyms) if synonym.kept_id}

    def _read_references(
        self, checklist: Checklist, taxa: dict[str, Usage], synonyms: dict[str, Usage]
    ) -> None:
        citations = {}
        for number, cells in self._records("references"):
            citation, parts = reference_in(cells)
            citations[cells.get("id", "")] = citation
            checklist.add_reference(citation, parts)
            if not citation:
                self._tables["references"].report(Code.SKIPPED_ROW, "The row has no citation.", number)
        names = synonyms | taxa
        for number, cells in self._records("namereferences"):
            table, kind = self._tables["namereferences"], cells.get("type", "").lower()
            if not (usage := owner_of(table, number, cells, names)):
                continue
            if usage.id in synonyms:
                message = f"A taxon and a synonym both have the identifier “{usage.id}”. It is taken for the taxon's."
                table.report(Code.ASSUMED, message, number, "taxon-id")
            if not (citation := citations.get(cells.get("reference", ""), "")):
                message = f"The reference “{cells.get('reference', '')}” is missing or empty."
                table.report(Code.SKIPPED_ROW, message, number, "reference")
            elif kind.startswith("nom") and usage.published_in in ("", citation):
                usage.published_in = citation
            elif citation not in usage.cited_in:
                usage.cited_in += (citation,)


def _marked(epithet: str, cells: dict[str, str]) -> str:
    """Return an infraspecific epithet with its marker, and leave the record with the rank that the marker means."""
    marker = cells.pop("rank", "")
    rank = ranks.normalise_rank(marker.removeprefix("notho"))
    if ranks.is_known_rank(rank):
        cells["rank"] = rank
    is_abbreviated = marker.endswith(".") and marker != "ssp."
    return f"{marker if is_abbreviated else marker_of(rank) or marker} {epithet}".strip()


def _lower_taxa(table: Table, checklist: Checklist) -> Iterator[Record]:
    """Yield each infraspecific taxon with its whole name, of which its row has only the last word."""
    species = {usage.id: usage.parsed for usage in reversed(checklist.usages) if usage.id}
    for number, cells in table.records():
        if not (parent := species.get(parent_id := cells.get("parent-id", ""))):
            code = Code.DEPENDS_ON_ERROR if parent_id in checklist.left_out else Code.UNKNOWN_ID
            table.report(code, f"No imported species has the identifier “{parent_id}”.", number, "parent-id")
            checklist.left_out.setdefault(cells.get("id", ""), (number, True))
            continue
        species.setdefault(cells.get("id", ""), parent)
        if "name" in cells:
            cells["name"] = f"{parent.canonical} {_marked(cells['name'], cells)}"
        yield number, cells


def _areas(table: Table) -> Iterator[Record]:
    """Yield the records of the distribution. An area is a code where the row names a standard."""
    for number, cells in table.records():
        standard = cells.pop(f"{STANDARD}gazetteer", "")
        if standard.lower() not in ("", "text") and f"{STANDARD}area" in cells:
            known = re.match("tdwg|iso|fao|iho", standard.lower())
            cells[f"{STANDARD}gazetteer"] = known[0] if known else standard
            cells[f"{STANDARD}areaID"] = cells.pop(f"{STANDARD}area")
        yield number, cells
