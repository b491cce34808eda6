"""Reads a Catalogue of Life Data Package, with one NameUsage table or with Name, Taxon and Synonym apart."""

import re
from collections.abc import Iterator

from curation.readers.cells.archives import InputFile
from curation.readers.cells.grids import Grid
from curation.readers.cells.statuses import status_meant_by
from curation.readers.cells.tables import Record, Table, column_key
from curation.readers.checklists.fact_cells import FactCells
from curation.readers.checklists.gathered_facts import GatheredFacts
from curation.readers.checklists.standard_facts import STANDARD, has_our_facts, side_table_keys
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.checklists.values import read_vernacular_names
from curation.readers.detection.headings import guess_roles
from curation.readers.detection.table_finding import apply_mapping, is_readable
from curation.readers.mapping import FLAT, Mapping
from curation.readers.packages.finding_tables import TABLE_SUFFIXES, as_files, table_in
from curation.readers.packages.name_parts import INFRAGENERIC, NOTHO, with_hybrid_sign, with_whole_name
from curation.readers.packages.references import (
    REFERENCE_COLUMNS,
    REFERENCE_FILE,
    ReadReference,
    reference_in,
    references_in_file,
)
from curation.readers.packages.source import Package
from curation.readers.roles import FIELD
from curation.readers.sources import IncomingFile
from ledger.formats.spreadsheets import joined, several
from ledger.text import clean_line
from taxonomy.draft import Draft
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.fact_columns import Target
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.findings import Code, Finding, listed
from taxonomy.vocabulary.package_cells import Standard

DEFAULTS_FILES = ("default.yaml", "default.yml", "defaults.yaml")
_ACCORDING_TO = "according-to-id"
_WORDS = {"infragenericepithet": INFRAGENERIC, "notho": NOTHO}
_NAME_PARTS = {
    "nameid": "name-id",
    "referenceid": "cited-in-id",
    "status": "status",
    "accordingtoid": _ACCORDING_TO,
}
# What each table's columns hold, where the usual meaning of the heading does not tell.
_COLUMNS = {
    "nameusage": {
        **_WORDS,
        "namereferenceid": "published-in-id",
        "referenceid": "cited-in-id",
        "status": "status",
        "accordingtoid": _ACCORDING_TO,
    },
    "name": {
        **_WORDS,
        "genus": "generic-name",
        "status": STANDARD + "nameStatus",
        "remarks": STANDARD + "nameRemarks",
        "referenceid": "published-in-id",
        "publishedinid": "published-in-id",
    },
    "taxon": _NAME_PARTS,
    "synonym": _NAME_PARTS | {"taxonid": "accepted-id", "id": "id"},
}
_SIDE_COLUMNS = {
    "reference": REFERENCE_COLUMNS | {"id": "id"},
    "namerelation": {
        "nameid": "name-id",
        "relatednameid": STANDARD + "relatedNameID",
        "isstated": "is-stated",
    },
    "vernacularname": {
        "taxonid": "taxon-id",
        "name": "name",
        "language": "language",
        "languagetag": "language",
        "preferred": "is-preferred",
    },
}
# What the rows of a table of facts are about.
_OWNERS = {"taxonid": "taxon-id", "nameid": "name-id"}
_OF_TAXA = {STANDARD + term for term in ("extinct", "environment", "scrutinizer", "scrutinizerDate")}
_UNMODELLED = ("taxonconceptrelation", "speciesinteraction", "speciesestimate", "author")


def entity_of(file_name: str) -> str:
    """Return which ColDP table a file of this name holds, or ''."""
    stem, dot, suffix = file_name.lower().partition(".")
    entity = re.sub(r"[-_ ]", "", stem).removesuffix("s")
    entity = {"namerel": "namerelation", "taxa": "taxon", "vernacular": "vernacularname"}.get(entity, entity)
    if dot + suffix not in TABLE_SUFFIXES:
        return ""
    return (
        entity
        if entity in (*_COLUMNS, *_SIDE_COLUMNS, *_UNMODELLED, *side_table_keys(Standard.COLDP))
        else ""
    )


def package_in(members: list[InputFile]) -> dict[str, InputFile]:
    """Return the files of the topmost folder that has NameUsage, or Name and Taxon.
    Tables are keyed by their entity, and other files by their name.
    """
    for folder in sorted(
        {member.path.parent for member in members if entity_of(member.path.name)},
        key=lambda path: len(path.parts),
    ):
        files = {
            entity_of(member.path.name) or member.path.name.lower(): member
            for member in members
            if member.path.parent == folder
        }
        if "nameusage" in files or {"name", "taxon"} <= files.keys():
            return files
    return {}


def package_in_sheets(sheets: list[Grid]) -> list[InputFile]:
    """Turn a workbook with a sheet for each ColDP table into the files of a package. Any other gives no files."""
    if not package_in([InputFile.of(b"", sheet.name) for sheet in sheets]):
        return []
    return as_files(sheets)


class ColdpPackage(Package):
    kind = "ColDP package"

    def __init__(self, files: dict[str, InputFile], members: list[InputFile], mapping: Mapping) -> None:
        super().__init__(mapping, Standard.COLDP)
        main = ["nameusage"] if "nameusage" in files else ["taxon", "synonym", "name"]
        self._tables = {
            entity: self._table(entity, files[entity])
            for entity in dict.fromkeys([*main, *_SIDE_COLUMNS, *side_table_keys(Standard.COLDP)])
            if entity in files
        }
        self.tables = [table for entity, table in self._tables.items() if entity in main]
        self.side_tables = [table for entity, table in self._tables.items() if entity not in main]
        apply_mapping(self.tables[0], mapping)
        self.tables[0].layout = FLAT
        self._reference_files = [member for name, member in files.items() if REFERENCE_FILE.fullmatch(name)]
        self.used |= {table.name for table in self._tables.values()} | {
            member.name for member in self._reference_files
        }
        self.read_metadata(files)
        for member in (files[name] for name in DEFAULTS_FILES if name in files):
            self._read_defaults(member)
        self.note_unused(member.name for member in members if member.name not in self.used)
        self._citations: dict[str, str] = {}
        # The author and year of each reference that has them, by its identifier.
        self._credits: dict[str, str] = {}
        if "reference" not in files and not self._reference_files:
            for table in self.tables:
                table.roles = {
                    column: role
                    for column, role in table.roles.items()
                    if role not in ("published-in-id", "cited-in-id")
                }
        self.keep_other_columns(self._tables.get("name"))

    @property
    def has_standard_keys(self) -> bool:
        """Tell whether its taxa have their names as ColDP says."""
        if "nameusage" in self._tables:
            return True
        is_keyed = any(
            re.fullmatch(r"(?i)(\w+:)?nameid", heading) for heading in self._tables["taxon"].headings
        )
        return is_keyed and is_readable(self._tables["name"])

    def _table(self, entity: str, member: InputFile) -> Table:
        known = _COLUMNS.get(entity) or _SIDE_COLUMNS.get(entity) or _OWNERS

        table = table_in(member, {*known, "id", "scientificname"}, self.mapping)
        table.roles = self._roles(entity, table.headings)
        table.defaults = {"status": "synonym"} if entity == "synonym" else {}
        return table

    def _roles(self, entity: str, headings: list[str]) -> dict[int, str]:
        known = _COLUMNS.get(entity) or _SIDE_COLUMNS.get(entity) or _OWNERS
        keys = ["" if heading.startswith(OWN_FIELD) else column_key(heading) for heading in headings]
        if entity in _COLUMNS:
            usual = guess_roles(["" if key in known else key for key in keys])
            usual |= self.facts.main_roles(headings, is_ours=has_our_facts(headings))
        else:
            usual = self.facts.side_roles(entity, headings)
        roles = usual | {column: known[key] for column, key in enumerate(keys) if key in known}
        return dict(sorted(roles.items()))

    def _read_defaults(self, member: InputFile) -> None:
        """Give each table the values that default.yaml has for its empty cells, and report those that fit no column."""
        unused = []
        # NameUsage stands for the three tables that it merges, and its own defaults come last.
        sections = sorted(self.yaml_in(member).items(), key=lambda pair: entity_of(pair[0]) == "nameusage")
        for heading, terms in sections:
            entity = entity_of(heading)
            table = self._tables.get(entity) or self._tables.get("nameusage" if entity in _COLUMNS else "")
            if not isinstance(terms, dict):
                unused.append(heading)
                continue
            for term, value in terms.items():
                is_list = isinstance(value, list) and all(isinstance(text, str) for text in value)
                text = ",".join(value) if is_list else value
                role = self._roles(entity, [term]).get(0)
                if not (table and role and isinstance(text, str)) or (
                    entity == "synonym" and "nameusage" in self._tables
                ):
                    unused.append(f"{heading}.{term}")
                elif text := clean_line(text):
                    table.defaults[role] = text
        if unused:
            message = f"These defaults are not used: {listed(unused, most=40)}."
            self.findings.append(Finding(Code.IGNORED_VALUE, message, table=member.name))

    def why_unreadable(self) -> str:
        if problem := self.why_unmappable():
            return problem
        names = self._tables.get("name", self.tables[0])
        return (
            ""
            if is_readable(names) or names.has(INFRAGENERIC)
            else f"{names.name} has no column scientificName."
        )

    def draft(self, details: IncomingFile) -> Draft:
        checklist = Checklist()
        self._read_references(checklist)
        name_labels: dict[str, str] = {}
        self._gathered = GatheredFacts(self.tables[0], checklist)
        if usages := self._tables.get("nameusage"):
            self._read_names(usages, self._cited(usages), checklist)
        else:
            name_labels = self._read_apart(checklist)
        self._gathered.finish()
        by_id = {usage.id: usage for usage in reversed(checklist.usages) if usage.id}
        by_name_id = {usage.name_id: usage for usage in reversed(checklist.usages) if usage.name_id}
        for entity in (entity for entity in side_table_keys(Standard.COLDP) if entity in self._tables):
            table = self._tables[entity]
            name_labels |= {name_id: str(usage) for name_id, usage in by_name_id.items()}
            records = self._side_records(entity, table, checklist)
            if entity == "namerelation":
                records = _relations(records, checklist, by_name_id, is_ours=self.tables[0].is_own_export)
            owners = by_name_id if table.has("name-id") else by_id
            self.facts.read_side_table(entity, table, records, owners, name_labels)
        if vernaculars := self._tables.get("vernacularname"):
            read_vernacular_names(vernaculars, by_id)
        return self.listing(checklist, details)

    def _read_references(self, checklist: Checklist) -> None:
        found: list[tuple[str, ReadReference]] = []
        for member in self._reference_files:
            found += references_in_file(member).items()
        if table := self._tables.get("reference"):
            for number, cells in table.records():
                found.append((cells.get("id", ""), reference_in(cells)))
                if not found[-1][1].citation:
                    table.report(Code.SKIPPED_ROW, "The row has no citation.", number)
        for identifier, (citation, parts) in found:
            self._citations[identifier] = citation
            if "authors" in parts and "year" in parts:
                self._credits[identifier] = f"{parts['authors']}, {parts['year']}"
            checklist.add_reference(citation, parts)

    def _read_names(self, table: Table, records: Iterator[Record], checklist: Checklist) -> None:
        """Read taxa or synonyms. What their names have no room for is kept in own fields."""
        kept: dict[int, dict[str, str]] = {}
        first = len(checklist.usages)

        def completed() -> Iterator[Record]:
            for number, record in records:
                cells, fields = with_whole_name(record), {}
                if NOTHO in cells and (name := with_hybrid_sign(cells.get("name", ""), cells[NOTHO])):
                    cells["name"] = name
                elif NOTHO in cells:
                    fields["notho"] = cells[NOTHO]
                if cells.get(INFRAGENERIC, "") not in cells.get("name", ""):
                    fields["infragenericEpithet"] = cells[INFRAGENERIC]
                if _ACCORDING_TO in cells:
                    # In early versions of the format this was the identifier of a person.
                    heading = "According to" if self._citations.get(cells[_ACCORDING_TO]) else "accordingToID"
                    fields[heading] = self._according_to(cells)
                if (
                    table.defaults
                    and status_meant_by(cells.get("status", "")) in properties.SYNONYM_PREDICATES
                ):
                    # What is said of all taxa is not said of their synonyms.
                    cells = {
                        role: text
                        for role, text in cells.items()
                        if role not in _OF_TAXA or text != table.defaults.get(role)
                    }
                if fields:
                    kept[number] = fields
                yield number, cells

        self.read_usages(table, completed(), checklist)
        for usage in checklist.usages[first:] if kept else ():
            for heading, text in kept.get(usage.row, {}).items() if usage.origin is Origin.ROW else ():
                self._gathered.add(usage, heading, text, FIELD)

    def _according_to(self, cells: dict[str, str]) -> str:
        """Cite the work whose concept a row follows, and return its citation, or the cell if it names no reference."""
        identifier = cells[_ACCORDING_TO]
        if not (citation := self._citations.get(identifier)):
            return identifier
        cells["cited-in"] = joined([*several(cells.get("cited-in", "")), citation])
        # Only this tells a misapplied name from the name in its true sense.
        is_misapplied = status_meant_by(cells.get("status", "")) == properties.MISAPPLIED
        is_unqualified = "phrase" not in cells and not re.search("auct|sensu", cells.get("authorship", ""))
        if is_misapplied and is_unqualified and identifier in self._credits:
            cells["phrase"] = f"sensu {self._credits[identifier]}"
        return citation

    def _citations_for(self, table: Table, number: int, role: str, cell: str) -> list[str]:
        """Return the citations of the references whose identifiers a cell lists, and report those that have none."""
        ids = (
            [cell] if cell in self._citations else [reference_id.strip() for reference_id in cell.split(",")]
        )
        citations = [
            self._citations[reference_id] for reference_id in ids if self._citations.get(reference_id)
        ]
        if len(citations) < len(ids):
            table.report(Code.IGNORED_VALUE, f"A reference among “{cell}” is missing or empty.", number, role)
        return citations

    def _cited(self, table: Table) -> Iterator[Record]:
        """Yield the table's records, with the citation added for each identifier of a reference."""
        for number, cells in table.records():
            for role in cells.keys() & {"published-in-id", "cited-in-id"}:
                citations = self._citations_for(table, number, role, cells[role])
                cells[role.removesuffix("-id")] = (
                    joined(citations) if role == "cited-in-id" else "".join(citations[:1])
                )
            yield number, cells

    def _side_records(self, entity: str, table: Table, checklist: Checklist) -> Iterator[Record]:
        """Yield the records of a table of facts, with citations in the place of the identifiers of references."""
        citing = self.facts.roles_pointing_at(Target.REFERENCE, entity)
        for number, cells in table.records():
            for role in cells.keys() & citing:
                cells[role] = joined(self._citations_for(table, number, role, cells[role]))
                for citation in several(cells[role]):
                    # The fact keeps the citation, so there is nothing more to keep of a reference without parts.
                    if not checklist.references.get(citation) and self.tables[0].is_own_export:
                        checklist.references.pop(citation, None)
            yield number, cells

    def _read_apart(self, checklist: Checklist) -> dict[str, str]:
        """Read a package that has separate Name, Taxon and Synonym tables. Return its unused names, by identifier."""
        table = self._tables["name"]
        names: dict[str, Record] = {}
        for number, cells in self._cited(table):
            first = names.setdefault(cells.pop("id", ""), (number, cells))[0]
            if first != number:
                table.report(Code.DUPLICATE_ID, f"Row {first} already has this identifier.", number, "id")
        unused = dict(names)
        for entity in ("taxon", "synonym"):
            if usages := self._tables.get(entity):
                self._read_names(usages, self._named(usages, names, unused, checklist), checklist)
        further = FactCells(table, checklist)
        for usage in checklist.usages:
            if usage.name_id in names:
                number = names[usage.name_id][0]
                further.give(usage, number, table.whole_rows.get(number, []))
        further.finish()
        self._read_bare_names(table, unused, checklist)
        # A used name is part of its taxon's or synonym's row, and is not counted twice.
        table.rows_read -= len(names) - len(unused)
        return {
            name_id: f"{cells['name']} {cells.get('authorship', '')}".strip()
            for name_id, (_, cells) in unused.items()
            if "name" in cells
        }

    def _read_bare_names(self, table: Table, unused: dict[str, Record], checklist: Checklist) -> None:
        """Keep the names that are neither taxa nor synonyms as unplaced."""
        first = len(checklist.usages)
        records = (
            (number, cells | {"status": "bare name", "name-id": name_id})
            for name_id, (number, cells) in unused.items()
        )
        self._read_names(table, records, checklist)
        for usage in checklist.usages[first:]:
            usage.kept_id = usage.name_id

    def _named(
        self, table: Table, names: dict[str, Record], unused: dict[str, Record], checklist: Checklist
    ) -> Iterator[Record]:
        """Yield each taxon's or synonym's record joined with its name's, and take that name out of `unused`."""
        for number, cells in self._cited(table):
            name_id = cells.get("name-id", "")
            if name_id and name_id in names:
                unused.pop(name_id, None)
                name = names[name_id][1]
                yield (
                    number,
                    name | cells | {"note": "; ".join(filter(None, [name.get("note"), cells.get("note")]))},
                )
            else:
                table.report(Code.UNKNOWN_ID, f"No name has the identifier “{name_id}”.", number, "name-id")
                checklist.left_out.setdefault(cells.get("id", ""), (number, True))


def _relations(
    records: Iterator[Record], checklist: Checklist, by_name_id: dict[str, Usage], *, is_ours: bool
) -> Iterator[Record]:
    """Note the basionyms and homotypic pairs in a NameRelation table, and yield the rows that state a relation."""
    for number, cells in records:
        kind = cells.get(STANDARD + "type", "").lower()
        pair = cells.get("name-id", ""), cells.get(STANDARD + "relatedNameID", "")
        if kind in ("basionym", "homotypic") and all(name_id in by_name_id for name_id in pair):
            checklist.homotypic.append(pair)
            if kind == "basionym":
                by_name_id[pair[0]].basionym_id = pair[1]
        # Our own packages also have a row for each homotypic synonym, which only repeats its kind.
        if not is_ours or kind != "homotypic" or "is-stated" in cells:
            yield number, cells
