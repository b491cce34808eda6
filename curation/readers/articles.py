"""Reads articles as drafts. The article is one row and each treatment another, so that an editor can leave one out."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from curation.readers import limits
from curation.readers.cells.archives import InputFile
from curation.readers.cells.workbooks import is_workbook
from curation.readers.mapping import Mapping
from curation.readers.packages.coldp import package_in
from curation.readers.packages.darwin_core import descriptor_in
from curation.readers.sources import IncomingFile, Source
from curation.submission import Submission
from ledger.errors import UnreadableFile
from ledger.formats.xml import HEAD_BYTES, UnreadableXml
from publishing.articles.reading import read_article
from publishing.articles.records import Front, Kind, Node, mentions_in, nodes_in
from publishing.articles.schemas import Schema, schema_of
from taxonomy.draft import ARTICLE, TREATMENT, Draft, DraftEvent, DraftOperation
from taxonomy.planning.literature.articles import heading_name
from taxonomy.vocabulary.findings import Code, Finding

NOT_AN_ARTICLE = "This is not an article in TaxPub, TaxonX or GoldenGATE XML."
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_ABOUT_THE_ARCHIVE = re.compile(
    r"read_?me|licen[cs]e|copying|citation|manifest|notes?\b|index\b", re.IGNORECASE
)


def is_article(member: InputFile) -> bool:
    return schema_of(member.read(HEAD_BYTES)) is not None


def articles_among(members: list[InputFile]) -> list[InputFile]:
    """Return the articles of an archive, or none if it is a workbook or a package, or has at least as many tables.

    Beside articles any XML file counts as one, so that a damaged or empty one is reported and not passed over.
    """
    filled = [member for member in members if member.size]
    if is_workbook(filled) or descriptor_in(filled) or package_in(filled):
        return []
    names = {member.name for member in members if is_article(member)}
    tables = sum(
        member.path.suffix.lower() in _TABLES and not _ABOUT_THE_ARCHIVE.match(member.path.name)
        for member in filled
    )
    if len(names) <= tables:
        return []
    return [member for member in members if member.name in names or member.path.suffix.lower() == ".xml"]


def article_draft(front: Front, root: Node) -> Draft:
    """Return the article as a draft. Each treatment in `root` is replaced by a reference to its own row."""
    rows = [DraftOperation(1, ARTICLE, after=(front["title"],), record={"front": front, "root": root})]
    for node in nodes_in(root):
        for index, child in enumerate(node.get("children", [])):
            if child.get("kind") == Kind.TREATMENT:
                record = cast(dict[str, Any], child)
                rows.append(
                    DraftOperation(
                        len(rows) + 1, TREATMENT, after=(heading_name(child),), part_of=1, record=record
                    )
                )
                node["children"][index] = Node(row=len(rows))
    return Draft([DraftEvent(front["title"], operations=rows)])


def _read_into(submission: Submission, content: bytes, schema: Schema, date: str) -> None:
    """Fill the submission from an article's XML. `date` is used if the article gives none."""
    try:
        front, root, names_marked, remarks = read_article(content, schema)
    except UnreadableXml as error:
        submission.findings.append(Finding(Code.UNREADABLE_FILE, str(error), error.line, is_line=True))
        return
    front["date"] = front["date"] or date
    kinds = Counter(node["kind"] for node in nodes_in(root))
    submission.title, submission.rows_read = front["title"], names_marked
    submission.article = {
        "schema": schema.name,
        "doi": front["doi"],
        "treatments": kinds[Kind.TREATMENT],
        "name_usages": len(mentions_in(root)),
        "figures": kinds[Kind.FIGURE],
        "references": kinds[Kind.REFERENCE],
        "authors": len(front["authors"]),
    }
    submission.findings += [
        Finding(Code[code.upper().replace("-", "_")], message, line, is_line=True)
        for code, line, message in remarks
    ]
    submission.draft = article_draft(front, root)


def source_among_articles(content: bytes, open_file: Callable[[bytes], Source]) -> Source:
    """Open an XML file from an archive of articles. A file of another kind is accepted if it needs no mapping."""
    with suppress(UnreadableFile):
        source = open_file(content)
        if len(source.separate_files) < 2 and not source.why_unreadable():
            return source
    raise UnreadableFile(NOT_AN_ARTICLE)


class ArticleXml(Source):
    """Reads a file that is a single article."""

    kind = "article"

    def __init__(self, file: InputFile, schema: Schema, mapping: Mapping) -> None:
        super().__init__(mapping)
        self.separate_files, self._schema = [file], schema

    def submissions(self, details: IncomingFile) -> Iterable[Submission]:
        submission = details.submission(self.mapping)
        _read_into(submission, self.separate_files[0].read(), self._schema, details.date)
        return [submission]


class ArticleArchive(Source):
    """Reads each article of an archive as if it had come alone."""

    kind = "archive of articles"

    def __init__(
        self,
        articles: list[InputFile],
        passed_over: list[str],
        mapping: Mapping,
        open_file: Callable[[bytes], Source],
    ) -> None:
        super().__init__(mapping)
        self.separate_files, self.passed_over, self._open_file = articles, passed_over, open_file

    def submissions(self, details: IncomingFile) -> Iterable[Submission]:
        """Yield the submissions, reading each article only when it is asked for, since there may be thousands."""
        for member in self.separate_files:
            yield from self._read(member, replace(details, file_name=member.name, content=b"", stored_as=""))

    def _read(self, member: InputFile, details: IncomingFile) -> Iterable[Submission]:
        try:
            limits.check_file_size(member.size)
            details = replace(details, content=member.read())
            return source_among_articles(details.content, self._open_file).submissions(details)
        except UnreadableFile as error:
            return [details.unreadable(self.mapping, error)]
