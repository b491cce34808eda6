"""Reads a Darwin Core Archive, whose tables are described by its meta.xml."""

import codecs
import posixpath
import re
from xml.etree.ElementTree import Element

from curation.readers.cells.archives import InputFile
from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.name_cells import looks_like_a_name
from curation.readers.cells.tables import Table, column_key, is_blank
from curation.readers.checklists.standard_facts import has_our_facts, side_table_keys
from curation.readers.checklists.usages import Checklist, Usage, Value
from curation.readers.checklists.values import owner_of, read_vernacular_names
from curation.readers.detection.headings import guess_roles
from curation.readers.detection.table_finding import apply_mapping, is_readable
from curation.readers.mapping import FLAT, Mapping
from curation.readers.packages.references import REFERENCE_COLUMNS, reference_in
from curation.readers.packages.source import Package, metadata_in
from curation.readers.sources import IncomingFile
from curation.submission import Metadata
from ledger.errors import Refusal, UnreadableFile
from ledger.formats.spreadsheets import MOST_COLUMNS
from ledger.formats.xml import parse_strictly
from ledger.text import clean_line
from publishing.citations import doi_in
from taxonomy.draft import Draft
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.licences import find_licence
from taxonomy.vocabulary.package_cells import Standard

_EXTENSIONS = {
    "vernacularname": {"vernacularname": "name", "language": "language", "ispreferredname": "is-preferred"},
    "reference": REFERENCE_COLUMNS,
    "identifier": {"identifier": "identifier"},
}


def descriptor_in(members: list[InputFile]) -> InputFile | None:
    """Return the topmost meta.xml, if it describes an archive."""
    candidates = [member for member in members if member.path.name.lower() == "meta.xml"]
    descriptor = min(candidates, key=lambda member: len(member.path.parts), default=None)
    return descriptor if descriptor and b"archive" in descriptor.read(2**16).replace(b"\x00", b"") else None


class DarwinCoreArchive(Package):
    kind = "Darwin Core Archive"

    def __init__(self, descriptor: InputFile, members: list[InputFile], mapping: Mapping) -> None:
        super().__init__(mapping, Standard.DARWIN_CORE)
        self._folder, self._members = (
            str(descriptor.path.parent),
            {member.name.casefold(): member for member in members},
        )
        self.used = {descriptor.name}
        archive = parse_strictly(descriptor.read(), descriptor.name)
        core = archive.find("core")
        if core is None or _row_type(core) != "taxon":
            what = f"rows of the type {core.get('rowType', '')}" if core is not None else "nothing"
            raise UnreadableFile(f"The archive's core holds {what}. A checklist's core holds taxa.")
        self.tables = self._tables(core)
        self._extensions = [
            (_row_type(extension), table)
            for extension in archive.findall("extension")
            if _row_type(extension) in (*_EXTENSIONS, *side_table_keys(Standard.DARWIN_CORE))
            for table in self._tables(extension)
        ]
        self.side_tables = [table for _, table in self._extensions]
        if eml := self._member(archive.get("metadata") or "eml.xml"):
            self._read_metadata(eml)
        self.note_unused(member.name for member in members if member.name not in self.used)
        unread = (self._member(location.text or "") for location in archive.iter("location"))
        self.named_files = {member.name for member in unread if member} | self.used
        self.keep_other_columns()

    def _read_metadata(self, member: InputFile) -> None:
        """Read EML, or else ColDP's metadata. The names do not depend on it, so what is neither is only reported."""
        content = member.read()
        if not content.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
            self.metadata = metadata_in(self.yaml_in(member))
            problem = "" if self.metadata.title or self.findings else "It is not XML."
        else:
            try:
                self.metadata, problem = _metadata(parse_strictly(content, member.name)), ""
            except UnreadableFile as error:
                # XML that reaches outside itself is refused wherever it stands.
                if re.search(rb"<!ENTITY|<!DOCTYPE(?! (?i:html))", content.replace(b"\0", b"")):
                    raise
                problem = str(error)
        if problem:
            message = f"No title, citation or licence is taken from it. {problem}"
            self.findings.append(Finding(Code.IGNORED_VALUE, message, table=member.name))

    def _member(self, location: str) -> InputFile | None:
        """Return the file at a location that meta.xml gives, and note it as used."""
        member = self._members.get(
            posixpath.normpath(posixpath.join(self._folder, location.strip())).casefold()
        )
        self.used |= {member.name} if member else set()
        return member

    def _tables(self, described: Element) -> list[Table]:
        locations = [location.text or "" for location in described.iter("location")] or [""]
        members = [self._member(location) for location in locations]
        if described.tag == "core" and None in members:
            missing = locations[members.index(None)]
            raise UnreadableFile(
                f"meta.xml names the file “{missing}”, which is empty or not in the archive."
            )
        return [self._table(described, member) for member in members if member]

    def _table(self, described: Element, member: InputFile) -> Table:
        delimiter = described.get("fieldsTerminatedBy", ",").replace("\\t", "\t")
        quote = described.get("fieldsEnclosedBy", '"')
        if len(delimiter) != 1 or len(quote) > 1 or delimiter == quote or {delimiter, quote} & {"\n", "\r"}:
            raise UnreadableFile(
                "meta.xml must give one character to end fields, and at most one other to enclose them."
            )
        if described.get("linesTerminatedBy", "").replace("\\n", "").replace("\\r", "").strip():
            raise UnreadableFile(
                "meta.xml ends lines with something other than a line break, which is not supported."
            )
        grid = TextGrid(member, delimiter, self.mapping.encoding or _encoding(described), quote)
        fields = [
            (_number(field, "index"), field.get("term", ""), field.get("default"))
            for field in described.findall("field")
        ]
        key = next((_number(child, "index") for child in described if child.tag in ("id", "coreid")), None)
        terms = {index: re.split("[/#]", term)[-1] for index, term, _ in fields if index is not None}
        if key is not None:
            terms.setdefault(key, "id")
        headings = [terms.get(index, "") for index in range(max(terms, default=-1) + 1)]
        table = Table(grid, 0, 1, headings, self._roles(described, headings), FLAT)
        constants = [(term, default) for _, term, default in fields if default]
        for term, default in constants:
            table.defaults |= dict.fromkeys(self._roles(described, [term]).values(), clean_line(default))
        if key is not None and described.tag == "core":
            table.roles.setdefault(key, "record-id")
        elif key is not None:
            table.roles[key] = "taxon-id"
        _find_header(table, _number(described, "ignoreHeaderLines") or 0)
        if described.tag == "core":
            apply_mapping(table, self.mapping)
            table.layout = FLAT
        return table

    def _roles(self, described: Element, headings: list[str]) -> dict[int, str]:
        if described.tag == "core":
            return guess_roles(headings) | self.facts.main_roles(headings, is_ours=has_our_facts(headings))
        if known := _EXTENSIONS.get(_row_type(described)):
            return {
                column: known[key] for column, key in enumerate(map(column_key, headings)) if key in known
            }
        return self.facts.side_roles(_row_type(described), headings)

    def why_unreadable(self) -> str:
        if problem := self.why_unmappable():
            return problem
        return "" if is_readable(self.tables[0]) else "meta.xml maps no column to scientificName."

    def draft(self, details: IncomingFile) -> Draft:
        checklist = Checklist()
        for table in self.tables:
            self.read_usages(table, table.records(), checklist)
        by_key = {key: usage for usage in reversed(checklist.usages) if (key := usage.record_id or usage.id)}
        for row_type, table in self._extensions:
            if row_type == "vernacularname":
                read_vernacular_names(table, by_key)
            elif row_type == "reference":
                _read_references(table, by_key, checklist)
            elif row_type == "identifier":
                _read_identifiers(table, by_key)
            else:
                labels = {
                    key: str(usage) for usage in checklist.usages for key in (usage.record_id, usage.id)
                }
                self.facts.read_side_table(row_type, table, table.records(), by_key, labels)
        return self.listing(checklist, details)


def _row_type(described: Element) -> str:
    return column_key(described.get("rowType", ""))


def _number(element: Element, attribute: str) -> int | None:
    text = element.get(attribute, "").strip()
    if text and not (re.fullmatch("[0-9]{1,5}", text) and int(text) < MOST_COLUMNS):
        raise UnreadableFile(f"In meta.xml, {attribute}=“{text}” is not a count of columns or lines.")
    return int(text) if text else None


def _encoding(described: Element) -> str:
    """Return the encoding that meta.xml states, or '' for UTF-8, which archives declare whatever they hold."""
    stated = described.get("encoding") or "utf-8"
    try:
        Mapping(encoding=stated)
    except Refusal as refusal:
        raise UnreadableFile(f"In meta.xml, {refusal}") from None
    return "" if codecs.lookup(stated).name == "utf-8" else stated


def _find_header(table: Table, stated_lines: int) -> None:
    """Set the table's header row as meta.xml states it, unless the first line plainly says otherwise."""
    first = table.grid.head[0] if table.grid.head else []
    is_header = (
        sum(
            column_key(cell) == column_key(term) != ""
            for cell, term in zip(first, table.headings, strict=False)
        )
        > 1
    )
    cells = {role: first[column] for column, role in table.roles.items() if column < len(first)}
    later = {cell for row in table.grid.head[1:] for cell in row}
    is_data = (
        not is_header
        and not is_blank(first)
        and (
            ranks.is_known_rank(ranks.normalise_rank(cells.get("rank", "")))
            or (
                "name" not in guess_roles([cells.get("name", "")]).values()
                and looks_like_a_name(cells.get("name", ""))
            )
            or (cells.get("id", "") != "" and cells["id"] in later)
        )
    )
    lines = 0 if stated_lines == 1 and is_data else stated_lines or int(is_header)
    if lines != stated_lines:
        what = "a header, and is skipped" if lines else "data, and is read"
        table.report(
            Code.ASSUMED, f"meta.xml says ignoreHeaderLines={stated_lines}, but the first line is {what}."
        )
    table.header_row, table.first_row, table.has_ragged_end = lines, lines + 1, True


def _read_references(table: Table, usages: dict[str, Usage], checklist: Checklist) -> None:
    for number, cells in table.records():
        if "doi" in cells and not doi_in(cells["doi"]):
            cells["link"] = cells.pop("doi")
        citation, parts = reference_in(cells)
        checklist.add_reference(citation, parts)
        if not citation:
            table.report(Code.SKIPPED_ROW, "The row has no citation.", number)
        elif (usage := owner_of(table, number, cells, usages)) and citation not in usage.cited_in:
            usage.cited_in += (citation,)


def _read_identifiers(table: Table, usages: dict[str, Usage]) -> None:
    for number, cells in table.records():
        if "identifier" not in cells:
            table.report(Code.SKIPPED_ROW, "The row has no identifier.", number, "identifier")
        elif usage := owner_of(table, number, cells, usages):
            place = (table.name, number, table.heading("identifier"))
            usage.values += (Value(properties.OUTSIDE_IDENTIFIER, cells["identifier"], place),)


def _metadata(eml: Element) -> Metadata:
    def text(path: str) -> str:
        element = eml.find(path)
        return clean_line("".join(element.itertext())) if element is not None else ""

    links = [link.get("url", "") for link in eml.findall("dataset/intellectualRights//ulink")]
    licence = next(filter(None, map(find_licence, [*links, text("dataset/intellectualRights")])), None)
    return Metadata(
        text("dataset/title"),
        text("additionalMetadata/metadata/gbif/citation"),
        licence.code if licence else "",
    )
