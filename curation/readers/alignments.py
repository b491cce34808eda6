"""An Euler/X file, as the drafts that would record it: one for each tree, and one for its statements."""

import re
from collections.abc import Sequence

from curation.readers import limits
from curation.readers.cells.decoding import encoding_of, is_text
from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.sources import Details
from ledger.errors import UnreadableFile
from ledger.text import clean_line
from taxonomy.draft import ROW_MARK, Draft, DraftEvent, DraftOperation
from taxonomy.names.parsing import LATIN, parse_name
from taxonomy.rcc5.euler import EulerFile, Taxonomy, is_euler, read_euler
from taxonomy.rcc5.problem import Region, children_in
from taxonomy.rcc5.relations import as_words
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.operation_types import CREATE
from taxonomy.vocabulary.statement_types import NOT_COVERED, RELATE, WITHOUT


def is_alignment(content: bytes) -> bool:
    start = content[: 2**16].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return is_euler(start.decode(errors="replace"))


def euler_file_in(content: bytes) -> EulerFile:
    limits.check_file_size(len(content))
    if not is_text(content):
        raise UnreadableFile("This is not a text file.")
    return read_euler(content.decode(encoding_of(content)[0]).replace("\xa0", " "))


def slug_for(taxonomy: Taxonomy) -> str:
    return (
        re.sub(r"[^A-Za-z0-9_-]+", "-", f"{taxonomy.title} {taxonomy.abbreviation}")
        .strip("-_")[-50:]
        .lstrip("-_")
    )


def _name(taxonomy: Taxonomy, concept: str) -> str:
    """A label that is no Latin name is kept as it is."""
    label = clean_line(taxonomy.name_of(concept))
    spaced = label.replace("_", " ")
    return spaced if parse_name(spaced).kind == LATIN and parse_name(spaced).canonical == spaced else label


def tree_draft(file: EulerFile, taxonomy: Taxonomy, details: Details) -> Draft:
    children, rows = children_in(taxonomy.parents), []
    pending = list(children[None])
    for number, concept in enumerate(pending, 1):
        pending += children.get(concept, ())
        name, parent = _name(taxonomy, concept), taxonomy.parents[concept]
        is_genus = any(parse_name(_name(taxonomy, one)).genus == name for one in children.get(concept, ()))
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


def statements_draft(file: EulerFile, slugs: Sequence[str], details: Details, reading: str) -> Draft:
    cells = {
        concept: f"{_name(taxonomy, concept)} sec. {slug}"
        for taxonomy, slug in zip(file.taxonomies, slugs, strict=True)
        for concept in taxonomy.parents
    }

    def side(region: Region) -> tuple[str, ...]:
        return (*(cells[one] for one in region.concepts), *(WITHOUT + cells[one] for one in region.without))

    rows = [
        DraftOperation(
            0,
            RELATE.word,
            before=side(one.left),
            after=side(one.right),
            property=as_words(one.relations),
            place=("", file.lines[one.origin], ""),
        )
        for one in file.statements
    ]
    rows += [
        DraftOperation(0, NOT_COVERED.word, cells[one], place=("", file.lines[one], ""))
        for one in sorted(file.uncovered)
    ]
    for number, row in enumerate(rows, 1):
        row.row, row.reading = number, reading
    source = details.source or details.file_name
    return Draft([DraftEvent(source, details.date or details.today, sources=(source,), operations=rows)])
