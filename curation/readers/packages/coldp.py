"""Reads a Catalogue of Life Data Package, with one NameUsage table or with Name, Taxon and Synonym apart."""

import csv
import io
import re
from collections.abc import Iterator

import yaml

from curation.readers.cells.archives import InputFile
from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.grids import Grid
from curation.readers.cells.tables import Record, Table, column_key
from curation.readers.checklists.fact_cells import FactCells
from curation.readers.checklists.standard_facts import STANDARD, has_our_facts, side_table_keys
from curation.readers.checklists.usages import Checklist, Usage
from curation.readers.checklists.values import read_vernacular_names
from curation.readers.detection.headings import guess_roles
from curation.readers.detection.table_finding import apply_mapping, check_columns, is_readable
from curation.readers.mapping import FLAT, Mapping
from curation.readers.packages.references import (
    REFERENCE_COLUMNS,
    ReadReference,
    reference_in,
    references_in_file,
)
from curation.readers.packages.source import Package
from curation.readers.plain_tables import readings_of
from curation.readers.sources import IncomingFile
from curation.submission import Metadata
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import joined, several
from ledger.text import clean_line
from taxonomy.draft import Draft
from taxonomy.vocabulary.fact_columns import Target
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.licences import find_licence
from taxonomy.vocabulary.package_cells import Standard

_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".tab", ".txt")
_NAME_PARTS = {"nameid": "name-id", "referenceid": "cited-in-id", "status": "status"}
# What each table's columns hold, where the usual meaning of the heading does not tell.
_COLUMNS = {
    "nameusage": {"namereferenceid": "published-in-id", "referenceid": "cited-in-id", "status": "status"},
    "name": {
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
_UNMODELLED = ("taxonconceptrelation", "speciesinteraction", "speciesestimate", "author")
_LARGEST_METADATA = 5 * 10**6


def entity_of(file_name: str) -> str:
    """Return which ColDP table a file of this name holds, or ''."""
    stem, dot, suffix = file_name.lower().partition(".")
    entity = re.sub(r"[-_ ]", "", stem).removesuffix("s")
    entity = {"namerel": "namerelation", "taxa": "taxon"}.get(entity, entity)
    if dot + suffix not in _TABLE_SUFFIXES:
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
    members = []
    for sheet in sheets:
        text = io.StringIO()
        csv.writer(text).writerows(sheet.open()[1])
        members.append(InputFile.of(text.getvalue().encode(), sheet.name))
    return members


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
        self._reference_files = [
            member for name, member in files.items() if re.fullmatch(r"references?\.(jsonl?|bib)", name)
        ]
        self.used = {table.name for table in self._tables.values()} | {
            member.name for member in self._reference_files
        }
        if metadata_file := next(
            (files[name] for name in ("metadata.yaml", "metadata.yml", "metadata.json") if name in files),
            None,
        ):
            self._read_metadata(metadata_file)
        self.note_unused(member.name for member in members if member.name not in self.used)
        self._citations: dict[str, str] = {}
        if "reference" not in files and not self._reference_files:
            for table in self.tables:
                table.roles = {
                    column: role
                    for column, role in table.roles.items()
                    if role not in ("published-in-id", "cited-in-id")
                }
        self.keep_other_columns(self._tables.get("name"))

    def _table(self, entity: str, member: InputFile) -> Table:
        known = _COLUMNS.get(entity) or _SIDE_COLUMNS.get(entity) or _OWNERS

        def likeness(header: tuple[Grid, int]) -> int:
            return len({*map(column_key, header[0].head[header[1] - 1])} & {*known, "id", "scientificname"})

        readings = readings_of(member, self.mapping)
        headers = [(grid, number) for grid in readings for number in range(1, min(len(grid.head), 20) + 1)]
        grid, header_row = max(headers, key=likeness, default=(readings[0], 1))
        if grid.delimiter == "\t" and not _was_quoted(member):
            grid = TextGrid(member, "\t", self.mapping.encoding, quote="")
        headings = [clean_line(cell) for cells in grid.head[header_row - 1 : header_row] for cell in cells]
        keys = ["" if heading.startswith(OWN_FIELD) else column_key(heading) for heading in headings]
        if entity in _COLUMNS:
            usual = guess_roles(["" if key in known else key for key in keys])
            usual |= self.facts.main_roles(headings, is_ours=has_our_facts(headings))
        else:
            usual = self.facts.side_roles(entity, headings)
        roles = usual | {column: known[key] for column, key in enumerate(keys) if key in known}
        table = Table(grid, header_row, header_row + 1, headings, dict(sorted(roles.items())), FLAT)
        table.has_backslash_escapes = grid.delimiter == "\t"
        table.defaults = {"status": "synonym"} if entity == "synonym" else {}
        return table

    def _read_metadata(self, member: InputFile) -> None:
        self.used.add(member.name)
        try:
            # Everything stays text, and an alias is shared, not copied.
            document = yaml.load(member.read(_LARGEST_METADATA).decode(errors="replace"), yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError) as error:
            self.findings.append(
                Finding(Code.IGNORED_VALUE, f"It is not read: {clean_line(str(error))}", table=member.name)
            )
            return
        texts = (
            {key: clean_line(value) for key, value in document.items() if isinstance(value, str)}
            if isinstance(document, dict)
            else {}
        )
        licence, title = find_licence(texts.get("license", "")), texts.get("title", "")
        edition = (
            ", ".join(filter(None, [title, texts.get("version") or texts.get("issued")])) if title else ""
        )
        self.metadata = Metadata(title, texts.get("citation") or edition, licence.code if licence else "")

    def why_unreadable(self) -> str:
        try:
            check_columns(self.tables[0], self.mapping)
        except UnreadableFile as error:
            return str(error)
        names = self._tables.get("name", self.tables[0])
        return "" if is_readable(names) else f"{names.name} has no column scientificName."

    def draft(self, details: IncomingFile) -> Draft:
        checklist = Checklist()
        self._read_references(checklist)
        name_labels: dict[str, str] = {}
        if usages := self._tables.get("nameusage"):
            self.read_usages(usages, self._cited(usages), checklist)
        else:
            name_labels = self._read_apart(checklist)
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
            checklist.add_reference(citation, parts)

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
                self.read_usages(usages, self._named(usages, names, unused, checklist), checklist)
        further = FactCells(table, checklist)
        for usage in checklist.usages:
            if usage.name_id in names:
                number = names[usage.name_id][0]
                further.give(usage, number, table.whole_rows.get(number, []))
        further.finish()
        for name_id, (number, cells) in unused.items():
            table.report(
                Code.SKIPPED_ROW,
                f"{cells.get('name', 'The name')} is neither a taxon nor a synonym.",
                number,
                "name",
            )
            checklist.left_out.setdefault(name_id, (number, False))
        # A used name is part of its taxon's or synonym's row, and is not counted twice.
        table.rows_read -= len(names) - len(unused)
        return {
            name_id: f"{cells['name']} {cells.get('authorship', '')}".strip()
            for name_id, (_, cells) in unused.items()
            if "name" in cells
        }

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


def _was_quoted(member: InputFile) -> bool:
    """Tell whether a tab-separated file quotes its cells, against the specification.
    R quotes every cell, and a spreadsheet program quotes those that hold commas.
    """
    start = member.read(2**20).replace(b"\x00", b"")
    quoted = re.findall(rb'(?:^|(?<=[\t\n]))"([^\t]*?)"(?=[\t\r\n]|$)', start)
    is_header_quoted = b'"' in start.partition(b"\n")[0]
    return is_header_quoted or (
        bool(quoted) and all(b"," in cell or b'""' in cell or b";" in cell for cell in quoted)
    )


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
