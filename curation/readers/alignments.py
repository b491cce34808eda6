"""Reads an Euler/X file as drafts: one for each of its trees, and one for its statements."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from curation.readers import limits
from curation.readers.cells.decoding import encoding_of, is_text
from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.mapping import Mapping
from curation.readers.sources import IncomingFile, Source
from curation.submission import Submission
from ledger.errors import Refusal, UnreadableFile
from ledger.text import clean_line
from taxonomy.draft import ROW_MARK, Draft, DraftEvent, DraftOperation
from taxonomy.names.parsing import LATIN, parse_name
from taxonomy.rcc5.euler import EulerFile, Taxonomy, is_euler, read_euler
from taxonomy.rcc5.problem import Region, children_in
from taxonomy.rcc5.relations import as_words
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.operation_types import CREATE
from taxonomy.vocabulary.statement_types import INTENSIONAL, NOT_COVERED, RELATE, WITHOUT


def is_alignment(content: bytes) -> bool:
    start = content[: 2**16].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return is_euler(start.decode(errors="replace"))


def euler_file_in(content: bytes) -> EulerFile:
    """Decode and parse an Euler/X file, or raise UnreadableFile."""
    limits.check_file_size(len(content))
    if not is_text(content):
        raise UnreadableFile("This is not a text file.")
    try:
        return read_euler(content.decode(encoding_of(content)[0]).replace("\xa0", " "))
    except Refusal as refusal:
        raise UnreadableFile(str(refusal)) from None


class EulerAlignment(Source):
    kind = "Euler/X alignment"

    def __init__(self, file: EulerFile, mapping: Mapping) -> None:
        super().__init__(mapping)
        self.file = file
        self.findings = [Finding(Code.IGNORED_VALUE, warning) for warning in file.warnings]

    def submissions(self, details: IncomingFile) -> Iterable[Submission]:
        """Return a submission for each taxonomy's tree, and last one for the statements.
        The statements go to the first taxonomy's classification.
        """
        slugs = self._slugs(details)
        submissions = [
            self._submission(
                f"Tree {taxonomy.abbreviation}", _tree_draft(self.file, taxonomy, details), slug, details
            )
            for taxonomy, slug in zip(self.file.taxonomies, slugs, strict=True)
        ]
        for tree in submissions:
            tree.is_first_tree = True
        draft = _statements_draft(self.file, slugs, details, self.mapping.reading or INTENSIONAL)
        if draft.size:
            submissions.append(
                replace(self._submission("Alignment", draft, slugs[0], details), needs_earlier=True)
            )
        return submissions

    def _submission(self, title: str, draft: Draft, slug: str, details: IncomingFile) -> Submission:
        return replace(
            details.submission(self.mapping),
            title=f"{title} ({details.file_name})",
            draft=draft,
            rows_read=draft.size,
            findings=list(self.findings),
            classification=slug,
        )

    def _slugs(self, details: IncomingFile) -> list[str]:
        """Return the slug of each taxonomy's classification.
        That is the classification given for it, or else an existing one with its abbreviation, or else a new one.
        """
        chosen_slugs = {0: details.classification, 1: self.mapping.against}
        slugs = [
            chosen_slugs.get(index)
            or (
                taxonomy.abbreviation
                if taxonomy.abbreviation in details.known_classifications
                else _slug_for(taxonomy)
            )
            for index, taxonomy in enumerate(self.file.taxonomies)
        ]
        if len(set(slugs)) < len(slugs):
            raise UnreadableFile("Each taxonomy of the file needs a classification of its own.")
        return slugs


def _slug_for(taxonomy: Taxonomy) -> str:
    return (
        re.sub(r"[^A-Za-z0-9_-]+", "-", f"{taxonomy.title} {taxonomy.abbreviation}")
        .strip("-_")[-50:]
        .lstrip("-_")
    )


def _name(taxonomy: Taxonomy, concept: str) -> str:
    """Return a concept's name with spaces for underscores. A label that is no Latin name is kept as it is."""
    label = clean_line(taxonomy.name_of(concept))
    spaced = label.replace("_", " ")
    return spaced if parse_name(spaced).kind == LATIN and parse_name(spaced).canonical == spaced else label


def _tree_draft(file: EulerFile, taxonomy: Taxonomy, details: IncomingFile) -> Draft:
    children, rows = children_in(taxonomy.parents), []
    pending = list(children[None])
    for number, concept in enumerate(pending, 1):
        pending += children.get(concept, ())
        name, parent = _name(taxonomy, concept), taxonomy.parents[concept]
        is_genus = any(
            parse_name(_name(taxonomy, child)).genus == name for child in children.get(concept, ())
        )
        rank = ranks.GENUS if is_genus else parse_name(name).rank or rank_by_ending(name) or ranks.UNRANKED
        row = DraftOperation(number, CREATE.word, after=(name,), rank=(rank,), handle=concept)
        row.parent, row.place = (ROW_MARK + parent,) if parent else (), ("", file.lines[concept], "")
        rows.append(row)
    label = f"{taxonomy.title} {taxonomy.abbreviation}".strip()
    event = DraftEvent(
        label,
        details.date or details.today,
        sources=(details.source or label,),
        is_listing=True,
        operations=rows,
    )
    return Draft([event])


def _statements_draft(file: EulerFile, slugs: Sequence[str], details: IncomingFile, reading: str) -> Draft:
    cells = {
        concept: f"{_name(taxonomy, concept)} sec. {slug}"
        for taxonomy, slug in zip(file.taxonomies, slugs, strict=True)
        for concept in taxonomy.parents
    }

    def side(region: Region) -> tuple[str, ...]:
        return (
            *(cells[concept] for concept in region.concepts),
            *(WITHOUT + cells[concept] for concept in region.without),
        )

    rows = [
        DraftOperation(
            0,
            RELATE.word,
            before=side(statement.left),
            after=side(statement.right),
            property=as_words(statement.relations),
            place=("", file.lines[statement.origin], ""),
        )
        for statement in file.statements
    ]
    rows += [
        DraftOperation(0, NOT_COVERED.word, cells[concept], place=("", file.lines[concept], ""))
        for concept in sorted(file.uncovered)
    ]
    for number, row in enumerate(rows, 1):
        row.row, row.reading = number, reading
    source = details.source or details.file_name
    return Draft([DraftEvent(source, details.date or details.today, sources=(source,), operations=rows)])
