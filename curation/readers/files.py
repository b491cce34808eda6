"""Tells a file's kind by its content, and hands it to its reader."""

from dataclasses import replace

from django.utils import timezone

from curation.readers import limits
from curation.readers.alignments import is_alignment
from curation.readers.articles import articles_in, read_into
from curation.readers.cells import archives
from curation.readers.cells.archives import Member
from curation.readers.cells.decoding import is_text
from curation.readers.cells.workbooks import is_old_workbook, is_workbook
from curation.readers.ltk.graph import syntax_of
from curation.readers.ltk.history import LtkHistory
from curation.readers.mapping import Mapping
from curation.readers.packages.coldp import ColdpPackage, package_in, package_in_sheets
from curation.readers.packages.darwin_core import DarwinCoreArchive, descriptor_in
from curation.readers.plain_tables import PlainTable, grids_among
from curation.readers.sources import Details, Source
from curation.submission import Submission
from ledger.errors import UnreadableFile
from ledger.formats.xml import check_prologue
from ledger.text import clean_line
from publishing.articles.schemas import schema_of
from taxonomy.draft import Draft
from taxonomy.identifiers import MAIN
from taxonomy.vocabulary.findings import Code, Finding

_KINDS = (
    "Upload a table (CSV, TSV, XLSX, XLS or ODS), a Darwin Core Archive, a ColDP package, LTK RDF, "
    "or an article in TaxPub, TaxonX or GoldenGATE XML."
)
_NO_MAPPING = Mapping()


def open_source(content: bytes, mapping: Mapping = _NO_MAPPING, classification: str = MAIN) -> Source:
    """Raises UnreadableFile for what no mapping could mend."""
    limits.check_file_size(len(content))
    content = archives.gunzipped(content) if archives.is_gzip(content) else content
    if archives.is_zip(content) or archives.is_tar(content):
        members = archives.members_of(content)
        if not is_workbook(members):
            return _in_archive(members, mapping, classification)
    elif syntax := syntax_of(content):
        return LtkHistory(content, syntax, mapping, classification)
    elif is_alignment(content):
        raise UnreadableFile("This is an Euler/X alignment. Import it from the page “Side by side”.")
    elif not is_old_workbook(content) and not is_text(content):
        raise UnreadableFile(f"This is not a text file, a workbook or an archive. {_KINDS}")
    elif (
        content[:200]
        .lstrip(b"\xef\xbb\xbf \t\r\n")
        .lower()
        .startswith((b"<?xml", b"<!doctype", b"<html", b"<archive"))
    ):
        if b"<html" not in content[:2000].lower():
            check_prologue(content, "The file")
        raise UnreadableFile(f"This is XML or a web page, of no known kind. {_KINDS}")
    return _among_tables([Member.of(content)], mapping)


def _in_archive(members: list[Member], mapping: Mapping, classification: str) -> Source:
    if descriptor := descriptor_in(members):
        return DarwinCoreArchive(descriptor, members, mapping)
    if (files := package_in(members)) and not mapping.sheet:
        return ColdpPackage(files, members, mapping)
    largest = max(members, key=lambda member: member.size, default=None)
    if largest and (syntax := syntax_of(largest.read(2**16))):
        source = LtkHistory(largest.read(), syntax, mapping, classification)
        source.note_unused(member.name for member in members if member is not largest)
        return source
    return _among_tables(members, mapping)


def _among_tables(members: list[Member], mapping: Mapping) -> Source:
    grids, unread = grids_among(members, mapping)
    sheets = [readings[0] for readings in grids if not readings[0].delimiter]
    if not mapping.sheet and (package := package_in_sheets(sheets)):
        return ColdpPackage(package_in(package), package, replace(mapping, encoding="", delimiter=""))
    return PlainTable(grids, unread, mapping)


def read_file(
    content: bytes,
    name: str,
    *,
    date: str = "",
    source: str = "",
    mapping: Mapping = _NO_MAPPING,
    classification: str = MAIN,
) -> Submission:
    """Never raises for bad input: what is wrong is in the findings."""
    name = clean_line(name)
    submission = Submission(name, Draft(), file_name=name, content=content, mapping=mapping.as_json())
    try:
        if _is_read_as_an_article(submission, date):
            return submission
        opened = open_source(content, mapping, classification)
        draft = _draft_of(opened, Details(name, date, clean_line(source), timezone.localdate().isoformat()))
    except UnreadableFile as error:
        submission.findings.append(Finding(Code.UNREADABLE_FILE, str(error)))
        return submission
    submission.draft = draft.without(())
    labels = {event.label for event in submission.draft.events}
    if len(labels) == 1 and (label := labels.pop()) not in ("", name):
        submission.title = f"{label} ({name})"
    tables = (*opened.tables, *opened.side_tables)
    submission.findings = [*opened.findings, *(finding for table in tables for finding in table.findings)]
    submission.rows_read, submission.metadata = opened.rows_read, opened.metadata
    submission.is_checklist = opened.is_checklist
    if opened.is_checklist and not (main := opened.tables[0]).has("rank", "parent-id", "parent"):
        submission.rank_columns = set(main.roles.values())
    submission.side_tables = {table.name for table in opened.side_tables}
    if isinstance(opened, LtkHistory):
        submission.classifications = opened.choices
    return submission


def _is_read_as_an_article(submission: Submission, date: str) -> bool:
    members = articles_in(submission.content, submission.file_name)[0]
    if len(members) > 1:
        raise UnreadableFile(
            f"The archive holds {len(members):,} articles. Send them one at a time, or upload it in the portal."
        )
    content = members[0].read() if members else b""
    if schema := schema_of(content):
        read_into(submission, content, schema, date)
    return schema is not None


def _draft_of(source: Source, details: Details) -> Draft:
    if problem := source.why_unreadable():
        raise UnreadableFile(problem)
    draft = source.draft(details)
    if not source.rows_read:
        raise UnreadableFile("The file has a header but no rows.")
    return draft


def is_of_known_kind(content: bytes, mapping: Mapping) -> bool:
    try:
        return not open_source(content, mapping).why_unreadable()
    except UnreadableFile:
        return False
