"""Articles as drafts: one row for the article, and one for each treatment, so that an editor can leave one out."""

import re
from collections import Counter
from typing import Any, cast

from curation.readers import limits
from curation.readers.cells import archives
from curation.readers.cells.archives import Member
from curation.readers.cells.workbooks import is_workbook
from curation.readers.packages.coldp import package_in
from curation.readers.packages.darwin_core import descriptor_in
from curation.submission import Submission
from ledger.formats.xml import HEAD_BYTES, UnreadableXml
from publishing.articles.reading import read_article
from publishing.articles.records import Front, Kind, Node, mentions_in, nodes_in
from publishing.articles.schemas import Schema, schema_of
from taxonomy.draft import ARTICLE, TREATMENT, Draft, DraftEvent, DraftOperation
from taxonomy.planning.literature.articles import heading_name
from taxonomy.vocabulary.findings import Code, Finding

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_ABOUT_THE_ARCHIVE = re.compile(
    r"read_?me|licen[cs]e|copying|citation|manifest|notes?\b|index\b", re.IGNORECASE
)


def is_article(member: Member) -> bool:
    return schema_of(member.read(HEAD_BYTES)) is not None


def articles_in(content: bytes, name: str) -> tuple[list[Member], list[str]]:
    """The file itself, or those of an archive of articles; and the names of that archive's other files.

    Among articles any XML file counts as one, so that a damaged or empty one is reported and not passed over.
    """
    limits.check_file_size(len(content))
    content = archives.gunzipped(content) if archives.is_gzip(content) else content
    if not archives.is_zip(content) and not archives.is_tar(content):
        return list(filter(is_article, [Member.of(content, name)])), []
    members = archives.members_of(content, with_empty=True)
    filled = [member for member in members if member.size]
    if is_workbook(filled) or descriptor_in(filled) or package_in(filled):
        return [], []
    articles = {member.name for member in members if is_article(member)}
    if len(articles) <= sum(
        one.path.suffix.lower() in _TABLES and not _ABOUT_THE_ARCHIVE.match(one.path.name) for one in filled
    ):
        return [], []
    articles |= {member.name for member in members if member.path.suffix.lower() == ".xml"}
    return [one for one in members if one.name in articles], [
        one.name for one in members if one.name not in articles
    ]


def article_draft(front: Front, root: Node) -> Draft:
    """Takes the treatments out of `root`."""
    rows = [DraftOperation(1, ARTICLE, after=(front["title"],), record={"front": front, "root": root})]
    for node in nodes_in(root):
        for place, child in enumerate(node.get("children", [])):
            if child.get("kind") == Kind.TREATMENT:
                record = cast(dict[str, Any], child)
                rows.append(
                    DraftOperation(
                        len(rows) + 1, TREATMENT, after=(heading_name(child),), part_of=1, record=record
                    )
                )
                node["children"][place] = Node(row=len(rows))
    return Draft([DraftEvent(front["title"], operations=rows)])


def read_into(submission: Submission, content: bytes, schema: Schema, date: str) -> None:
    """`date` serves where the article gives none."""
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
