"""Shows what a file gives under its mapping, for its author to check before it becomes a proposal."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice

from curation.readers.cells.decoding import candidates_for
from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.grids import ListedGrid
from curation.readers.cells.tables import Table
from curation.readers.doubts import settled_or_shown
from curation.readers.previewed_trees import PreviewedTree
from curation.readers.samples import ROWS_SEARCHED, connected_sample, value_counts
from curation.readers.sources import IncomingFile, RowSource, Source
from ledger.errors import UnreadableFile
from taxonomy.vocabulary.findings import Finding

# A table of more rows is shown by a sample.
MOST_ROWS_READ, SAMPLE_SIZE = 5000, 2000
# Tables that are joined cannot be sampled, so they are read whole or not at all.
_MOST_JOINED_ROWS = 30_000
_ENCODED_BYTES_SEARCHED, _ENCODED_LINES, _ENCODED_CELLS = 2**22, 3, 3


@dataclass(slots=True)
class Preview:
    # Why the file cannot be read with this mapping.
    problem: str = ""
    tree: PreviewedTree | None = None
    # All rows were read. Otherwise the tree and the rows in error are those of a sample, if there are any.
    is_whole: bool = False
    row_count: int = 0
    rows_read: int = 0
    # Answered or not, they are all given as questions.
    doubts: list[Finding] = field(default_factory=list)
    errors: list[Finding] = field(default_factory=list)
    left_out_count: int = 0
    value_counts: dict[int, Counter[str]] = field(default_factory=dict)
    # How many rows those values were counted in, if not in all.
    rows_counted: int = 0


def preview_of(source: Source, *, with_tree: bool = True) -> Preview:
    """Read a checklist, or a sample of a long one. This uses the source up."""
    preview = Preview(source.why_unreadable())
    if not isinstance(source, RowSource) or not source.tables:
        return preview
    table = source.tables[0]
    try:
        count, all_rows = table.grid.open()
        rows = list(islice(all_rows, ROWS_SEARCHED))
        preview.row_count = max(0, count - table.first_row + 1)
        remarks = [replace(remark, table=table.name) for remark in table.grid.remarks if remark.doubt]
        preview.doubts = settled_or_shown(remarks, [table], ())
        if table.has("operation"):
            return preview
        preview.value_counts = value_counts(table, rows)
        preview.rows_counted = len(rows) if count > len(rows) else 0
        if with_tree and not preview.problem:
            _read(source, rows, preview)
    except UnreadableFile as error:
        preview.problem = str(error)
    return preview


def _read(source: RowSource, rows: list[list[str]], preview: Preview) -> None:
    table, *joined = source.tables
    preview.row_count += sum(other.grid.open()[0] - other.first_row + 1 for other in joined)
    preview.is_whole = preview.row_count <= (_MOST_JOINED_ROWS if joined else MOST_ROWS_READ)
    if joined and not preview.is_whole:
        return
    # Side tables only add details, and are often the longest.
    stand_ins = {side: side.grid.head for side in source.side_tables if not preview.is_whole}
    stand_ins |= {} if preview.is_whole else {table: connected_sample(table, rows, SAMPLE_SIZE)}
    source.mapping = replace(source.mapping, trusted=[])
    with _with_rows(stand_ins):
        submission, *_ = source.submissions(IncomingFile("", keeps_layout=False))
    preview.rows_read = submission.rows_read
    preview.tree = PreviewedTree(submission.draft) if submission.is_checklist else None
    if preview.is_whole:
        preview.doubts = [finding for finding in submission.findings if finding.doubt]
    cases = [
        case
        for finding in submission.findings
        for case in finding.instances or (finding,)
        if case.row and case.leaves_its_row_out and case.table not in submission.side_tables
    ]
    errors = {(case.table, case.row): case for case in reversed(cases) if case.is_error}
    preview.errors = [errors[place] for place in sorted(errors)]
    preview.left_out_count = len({(case.table, case.row) for case in cases} - errors.keys())


@contextmanager
def _with_rows(stand_ins: dict[Table, list[list[str]]]) -> Iterator[None]:
    """Let tables have these rows in place of their own, for a while."""
    grids = {table: table.grid for table in stand_ins}
    for table, rows in stand_ins.items():
        table.grid = ListedGrid(table.name, rows, table.grid.delimiter)
    try:
        yield
    finally:
        for table, grid in grids.items():
            table.grid = grid


def encoded_samples(table: Table) -> dict[str, list[str]]:
    """Return the same few lines in each encoding that may be the file's, the likeliest first.
    Of each line only the cells are given that are not plain ASCII in some reading.
    """
    if not isinstance(grid := table.grid, TextGrid):
        return {}
    start = grid.member.read(_ENCODED_BYTES_SEARCHED)
    # No character of these encodings has a line break among its bytes.
    lines = start.splitlines()[: -1 if len(start) < grid.size else None]
    foreign = [line for line in lines if not line.isascii()]
    shown = foreign[:: max(1, len(foreign) // _ENCODED_LINES)][:_ENCODED_LINES]
    samples: dict[str, list[str]] = {}
    for encoding in candidates_for(b"\n".join(lines)):
        samples[encoding] = [
            _foreign_words(line.decode(encoding, "replace"), grid.delimiter) for line in shown
        ]
    return samples


def _foreign_words(line: str, delimiter: str) -> str:
    found = (re.search(r"\w{0,20}[^\x00-\x7f][^\"]{0,24}", cell) for cell in line.split(delimiter))
    return ", ".join(islice((words[0].strip() for words in found if words), _ENCODED_CELLS))
