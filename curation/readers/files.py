"""Reads a whole file into submissions. Bad input never raises here: the findings say what is wrong."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from curation.readers.cells.tables import KnownField
from curation.readers.mapping import Mapping
from curation.readers.opening import NO_MAPPING, open_source
from curation.readers.sources import IncomingFile, Source
from curation.submission import Submission
from ledger.errors import UnreadableFile
from taxonomy.identifiers import MAIN


@dataclass(frozen=True, slots=True)
class Contents:
    """The contents of a file are the submissions that it gives.
    They do not hold the source, so that a workbook or a graph is freed before planning.
    """

    submissions: Iterable[Submission]
    # This exceeds 1 for an archive of articles, whose submissions each stand or fall alone.
    file_count: int = 1
    passed_over: Sequence[str] = ()


def contents_of(source: Source, details: IncomingFile) -> Contents:
    return Contents(
        source.submissions_or_reason(details), len(source.separate_files) or 1, source.passed_over
    )


def read_contents(details: IncomingFile, mapping: Mapping = NO_MAPPING) -> Contents:
    """Open the file in `details` and read it. One that cannot be read gives a submission that says why."""
    try:
        source = open_source(details.content, mapping, details.classification or MAIN)
    except UnreadableFile as error:
        return Contents([details.unreadable(mapping, error)])
    return contents_of(source, details)


def read_file(
    content: bytes,
    name: str,
    *,
    date: str = "",
    source: str = "",
    mapping: Mapping = NO_MAPPING,
    classification: str = MAIN,
    known_fields: dict[str, KnownField] | None = None,
    keeps_layout: bool = True,
) -> Submission:
    """Read a file that must give one draft, such as a version to compare."""
    details = IncomingFile(
        name,
        content,
        date=date,
        source=source,
        classification=classification,
        known_fields=known_fields or {},
        keeps_layout=keeps_layout,
    )
    contents = read_contents(details, mapping)
    if contents.file_count > 1:
        problem = f"The archive holds {contents.file_count:,} articles, and not one list."
    elif len(submissions := list(contents.submissions)) > 1:
        problem = "This is an alignment of trees, and not one list."
    else:
        return submissions[0]
    return details.unreadable(mapping, UnreadableFile(problem))
