"""Tells a file's kind by its content. No other module decides that."""

from dataclasses import replace
from functools import partial

from pyoxigraph import RdfFormat

from curation.readers import limits
from curation.readers.alignments import EulerAlignment, euler_file_in, is_alignment
from curation.readers.articles import ArticleArchive, ArticleXml, articles_among
from curation.readers.cells import archives
from curation.readers.cells.archives import InputFile
from curation.readers.cells.decoding import is_text
from curation.readers.cells.grids import Grid
from curation.readers.cells.workbooks import is_old_workbook, is_workbook
from curation.readers.formats.acef import Acef, acef_in, empty_main_table, is_acef
from curation.readers.formats.lineage_strings import LineageStrings, lineage_table
from curation.readers.formats.relational.source import RelationalExport, joined_tables
from curation.readers.formats.taxdump import INCOMPLETE, Taxdump, dump_in, is_dump
from curation.readers.formats.text_tree import TextTree, is_text_tree, tree_among
from curation.readers.ltk.graph import Graph, syntax_of
from curation.readers.ltk.history import LtkHistory
from curation.readers.mapping import Mapping
from curation.readers.packages.coldp import ColdpPackage, package_in, package_in_sheets
from curation.readers.packages.darwin_core import DarwinCoreArchive, descriptor_in
from curation.readers.packages.finding_tables import as_files
from curation.readers.plain_tables import PlainTable, grids_among
from curation.readers.sources import Source
from ledger.errors import UnreadableFile
from ledger.formats.xml import check_prologue
from publishing.articles.schemas import schema_of
from taxonomy.identifiers import MAIN

_KINDS = (
    "Upload a table (CSV, TSV, XLSX, XLS or ODS), a Darwin Core Archive, a ColDP or ACEF package, a TextTree, "
    "an NCBI taxdump, LTK RDF, an Euler/X alignment, or an article in TaxPub, TaxonX or GoldenGATE XML."
)
_MARKUP = (b"<?xml", b"<!doctype", b"<html", b"<archive")
NO_MAPPING = Mapping()


class OpenedFile:
    """An opened file is unpacked and loaded once, however many mappings are then tried on it.

    It raises UnreadableFile for what no mapping could mend.
    """

    def __init__(self, content: bytes, name: str = "") -> None:
        limits.check_file_size(len(content))
        self._content = content = archives.gunzipped(content) if archives.is_gzip(content) else content
        self._whole = InputFile.of(content)
        self._is_archive = archives.is_zip(content) or archives.is_tar(content)
        self._entries = archives.members_of(content, with_empty=True) if self._is_archive else []
        self._schema = None if self._is_archive else schema_of(content)
        # The file itself if it is an article, or those of an archive of articles.
        self.articles = [InputFile.of(content, name)] if self._schema else articles_among(self._entries)
        self._workbooks: dict[InputFile, list[Grid]] = {}
        self._graphs: dict[str, Graph] = {}

    def source(self, mapping: Mapping = NO_MAPPING, classification: str = MAIN) -> Source:
        """Return the source that the file is under this mapping. In a dump, the given classification is preferred."""
        if self._schema:
            return ArticleXml(self.articles[0], self._schema, mapping)
        if self.articles:
            taken = {member.name for member in self.articles}
            passed_over = [member.name for member in self._entries if member.name not in taken]
            open_file = partial(open_source, mapping=mapping, classification=classification)
            return ArticleArchive(self.articles, passed_over, mapping, open_file)
        if self._is_archive:
            members = [member for member in self._entries if member.size]
            if not is_workbook(members):
                return self._in_archive(members, mapping, classification)
        elif syntax := syntax_of(self._content):
            return LtkHistory(self._graph(self._whole, syntax, mapping), mapping, classification)
        elif is_alignment(self._content):
            return EulerAlignment(euler_file_in(self._content), mapping)
        elif is_dump(self._whole):
            raise UnreadableFile(INCOMPLETE)
        elif _may_be_a_tree(mapping) and is_text_tree(self._whole):
            return TextTree(self._whole, [], mapping)
        else:
            _check_is_a_table(self._content)
        return self._among_tables([self._whole], mapping)

    def _in_archive(self, members: list[InputFile], mapping: Mapping, classification: str) -> Source:
        if descriptor := descriptor_in(members):
            return DarwinCoreArchive(descriptor, members, mapping)
        if (files := package_in(members)) and not mapping.sheet:
            return self._coldp_or_joined(ColdpPackage(files, members, mapping), members, mapping)
        if (files := dump_in(members)) and not mapping.sheet:
            return Taxdump(files, members, mapping)
        if is_acef(files := acef_in(members)) and not mapping.sheet:
            return Acef(files, members, mapping)
        if not mapping.sheet and (empty := empty_main_table(self._entries)):
            raise UnreadableFile(f"{empty.name} is empty, so the package has no taxa.")
        if any(member.path.suffix.lower() == ".dmp" and is_dump(member) for member in members):
            raise UnreadableFile(INCOMPLETE)
        if _may_be_a_tree(mapping) and (tree := tree_among(members, mapping.sheet)):
            return TextTree(tree, members, mapping)
        largest = max(members, key=lambda member: member.size, default=None)
        if largest and (syntax := syntax_of(largest.read(2**16))):
            source = LtkHistory(self._graph(largest, syntax, mapping), mapping, classification)
            source.note_unused(member.name for member in members if member is not largest)
            return source
        return self._among_tables(members, mapping)

    def _among_tables(self, members: list[InputFile], mapping: Mapping) -> Source:
        grids, unread = grids_among(members, mapping, self._workbooks)
        sheets = [readings[0] for readings in grids if not readings[0].delimiter]
        if not mapping.sheet and (package := package_in_sheets(sheets)):
            coldp = ColdpPackage(package_in(package), package, replace(mapping, encoding="", delimiter=""))
            return self._coldp_or_joined(coldp, members, mapping)
        if not mapping.sheet and acef_in([InputFile.of(b"", sheet.name) for sheet in sheets]):
            package = as_files(sheets)
            if is_acef(files := acef_in(package)):
                return Acef(files, package, replace(mapping, encoding="", delimiter=""))
        found = _lineages_among(grids, unread, mapping) or _joined(grids, unread, mapping)
        return found or PlainTable(grids, unread, mapping)

    def _coldp_or_joined(self, package: ColdpPackage, members: list[InputFile], mapping: Mapping) -> Source:
        """Return the package, unless it only has tables of taxa and of names, which join in a way of their own."""
        if package.has_standard_keys:
            return package
        return _joined(*grids_among(members, mapping, self._workbooks), mapping) or package

    def _graph(self, member: InputFile, syntax: RdfFormat, mapping: Mapping) -> Graph:
        if mapping.encoding not in self._graphs:
            self._graphs[mapping.encoding] = Graph(member.read(), syntax, mapping.encoding)
        return self._graphs[mapping.encoding]


def _may_be_a_tree(mapping: Mapping) -> bool:
    """Tell whether the mapping leaves the kind open. One that describes a table says that the file is one."""
    return not (mapping.layout or mapping.delimiter or mapping.header_row is not None)


def _lineages_among(grids: list[list[Grid]], unread: list[str], mapping: Mapping) -> Source | None:
    """Return the chosen sheet or file, or else the largest, if it is a table of lineages."""
    wanted = f"/{mapping.sheet.casefold()}"
    chosen = [
        readings
        for readings in grids
        if not mapping.sheet or f"/{readings[0].name.casefold()}".endswith(wanted)
    ]
    largest = max(chosen, key=lambda readings: readings[0].size, default=None)
    if not largest or not (table := lineage_table(largest, mapping)):
        return None
    names = [readings[0].name for readings in grids]
    source = LineageStrings(table, [*unread, *(name for name in names if name != table.name)], mapping)
    source.choices = names
    return source


def _joined(grids: list[list[Grid]], unread: list[str], mapping: Mapping) -> Source | None:
    schema = joined_tables(grids, mapping)
    if not schema:
        return None
    source = RelationalExport(schema, [readings[0].name for readings in grids], mapping)
    source.note_unused(unread)
    return source


def _check_is_a_table(content: bytes) -> None:
    if not is_old_workbook(content) and not is_text(content):
        raise UnreadableFile(f"This is not a text file, a workbook or an archive. {_KINDS}")
    if content[:200].lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith(_MARKUP):
        if b"<html" not in content[:2000].lower():
            check_prologue(content, "The file")
        raise UnreadableFile(f"This is XML or a web page, of no known kind. {_KINDS}")


def open_source(content: bytes, mapping: Mapping = NO_MAPPING, classification: str = MAIN) -> Source:
    """Open a file for one mapping, and let go of the sheets that it does not use."""
    return OpenedFile(content).source(mapping, classification)
