"""Compares two checklist files, without a database."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from curation.comparison.evidence.inference import infer
from curation.comparison.rows.drafting import draft_from
from curation.comparison.versions.from_checklist import VersionBuilder
from curation.comparison.versions.version import Entry, Synonym, Version
from curation.readers import Mapping, read_file
from curation.readers.mapping import EVERYTHING
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.draft import Draft
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.findings import Finding

_WORTH_A_PROCESS = 200_000


class FileVersion(NamedTuple):
    """Holds the version that a file lists, and the submission that reading the file gave."""

    # The file's content and its draft's rows are left out.
    submission: Submission
    version: Version


def read_version(content: bytes, name: str, mapping: Mapping, source: str = "") -> FileVersion:
    submission = read_file(content, name, mapping=mapping, source=source, keeps_facts=False)
    version = VersionBuilder(submission.draft).version if submission.is_checklist else Version()
    version.rank_columns = submission.rank_columns
    bare_events = [replace(event, operations=[]) for event in submission.draft.events]
    return FileVersion(
        replace(submission, content=b"", draft=replace(submission.draft, events=bare_events)), version
    )


def _read_to_send(content: bytes, name: str, mapping: Mapping) -> tuple[Submission, list[tuple]]:
    """Read a version as plain tuples for another process. A tree of objects is slow to pickle, and may be too deep."""
    submission, version = read_version(content, name, mapping)
    positions: dict[Entry | None, int] = {entry: position for position, entry in enumerate(version.entries)}
    return submission, [
        (
            positions.get(entry.parent),
            tuple(entry.parsed),
            entry.source_id,
            entry.values,
            [(*synonym.parsed, synonym.kind) for synonym in entry.synonyms.values()],
        )
        for entry in version.entries
    ]


def _received(submission: Submission, rows: list[tuple]) -> FileVersion:
    """Rebuild a version from the tuples of `_read_to_send`."""
    entries: list[Entry] = []
    for parent, name, source_id, values, synonyms in rows:
        listed = [Synonym(ParsedName._make(fields[:-1]), fields[-1]) for fields in synonyms]
        entries.append(
            Entry(
                ParsedName._make(name),
                None,
                source_id,
                {synonym.parsed.identity: synonym for synonym in listed},
                values,
            )
        )
        entries[-1].put_in(None if parent is None else entries[parent])
    return FileVersion(submission, Version(entries))


def read_both(
    old: tuple[bytes, str], new: tuple[bytes, str], mapping: Mapping, source: str
) -> tuple[FileVersion, FileVersion]:
    """Read two files, each given as its content and its name. On Linux, large files are read in parallel."""
    if sys.platform != "linux" or min(len(old[0]), len(new[0])) < _WORTH_A_PROCESS:
        return read_version(*old, mapping), read_version(*new, mapping, source)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        earlier = pool.submit(_read_to_send, *old, mapping)
        later = read_version(*new, mapping, source)
        return _received(*earlier.result()), later


def changes_between(old: FileVersion, new: FileVersion, mapping: Mapping) -> tuple[Draft, list[Finding]]:
    """Return the draft that leads from the old file's version to the new one's, and the comparison's findings."""
    for submission, version in (old, new):
        if not version.entries:
            problem = (
                "holds no taxa" if submission.is_checklist else "is a history of changes, and no checklist"
            )
            raise Refusal(f"{submission.file_name} {problem}.")
    comparison, findings = infer(
        old.version,
        new.version,
        covers=mapping.covers or EVERYTHING,
        ignore_ids=mapping.ignore_ids,
        lacks_rows=not mapping.covers and any(finding.is_error for finding in new.submission.findings),
    )
    assert comparison, "What is said to be covered is always compared."
    return draft_from(comparison, new.submission.draft), findings
