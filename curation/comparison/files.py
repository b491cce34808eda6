"""Compares two checklist files, without a database."""

import multiprocessing
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from curation.comparison.evidence.inference import infer
from curation.comparison.rows.drafting import draft_from
from curation.comparison.rows.file_facts import FileFacts
from curation.comparison.rows.publications import PublicationRows, as_listed_in
from curation.comparison.versions.from_checklist import VersionBuilder
from curation.comparison.versions.version import Entry, Synonym, Version
from curation.readers import Mapping, read_file
from curation.readers.cells.tables import KnownField
from curation.readers.mapping import EVERYTHING
from curation.submission import StatedChange, Submission
from ledger.errors import Refusal
from taxonomy.draft import Draft, DraftOperation
from taxonomy.names.parsing import ParsedName
from taxonomy.planning.operations.name_facts import has_facts
from taxonomy.vocabulary.fact_kinds import BUILT_IN
from taxonomy.vocabulary.findings import Finding

_WORTH_A_PROCESS = 200_000


class FileVersion(NamedTuple):
    """Holds the version that a file lists, and the submission that reading the file gave."""

    # The file's content and its draft's rows are left out.
    submission: Submission
    version: Version


def read_version(
    content: bytes,
    name: str,
    mapping: Mapping,
    source: str = "",
    known_fields: dict[str, KnownField] | None = None,
) -> FileVersion:
    submission = read_file(
        content, name, mapping=mapping, source=source, known_fields=known_fields, keeps_layout=False
    )
    version = VersionBuilder(submission.draft).version if submission.is_checklist else Version()
    version.rank_columns = submission.rank_columns
    stated = {key for event in submission.draft.events for key in event.stated_facts}
    stated |= {key for entry in version.entries for row in entry.fact_rows for key in row.record}
    if stated <= {kind.key for kind in BUILT_IN if kind.column_role == "id"}:
        # A bare tree gives a sheet of changes to the tree, whose rows have the identifiers in `source_id`.
        for entry in version.entries:
            entry.fact_rows = ()
    bare_events = [replace(event, operations=[]) for event in submission.draft.events]
    return FileVersion(
        replace(submission, content=b"", draft=replace(submission.draft, events=bare_events)), version
    )


def _read_to_send(content: bytes, name: str, mapping: Mapping) -> tuple[Submission, set[str], list[tuple]]:
    """Read a version as plain tuples for another process. A tree of objects is slow to pickle, and may be too deep."""
    submission, version = read_version(content, name, mapping)
    positions: dict[Entry | None, int] = {entry: position for position, entry in enumerate(version.entries)}
    return (
        submission,
        version.subjects,
        [
            (
                positions.get(entry.parent),
                tuple(entry.parsed),
                entry.source_id,
                entry.values,
                [
                    (*synonym.parsed, synonym.kind, _with_publications(synonym.row))
                    for synonym in entry.synonyms.values()
                ],
                _with_publications(entry.row),
                entry.fact_rows,
            )
            for entry in version.entries
        ],
    )


def _with_publications(row: DraftOperation | None) -> DraftOperation | None:
    return row if row and has_facts(row) else None


def _received(submission: Submission, subjects: set[str], rows: list[tuple]) -> FileVersion:
    """Rebuild a version from the tuples of `_read_to_send`."""
    entries: list[Entry] = []
    for parent, name, source_id, values, synonyms, row, fact_rows in rows:
        listed = [Synonym(ParsedName._make(fields[:-2]), *fields[-2:]) for fields in synonyms]
        entries.append(
            Entry(
                ParsedName._make(name),
                None,
                source_id,
                {synonym.parsed.identity: synonym for synonym in listed},
                values,
                row=row,
                fact_rows=fact_rows,
            )
        )
        entries[-1].put_in(None if parent is None else entries[parent])
    return FileVersion(submission, Version(entries, subjects))


def read_both(
    old: tuple[bytes, str], new: tuple[bytes, str], mapping: Mapping, source: str
) -> tuple[FileVersion, FileVersion]:
    """Read two files, each given as its content and its name. An own field has the type that it has in the old one."""
    earlier, later = _read_apart(old, new, mapping, source)
    known, guessed = (
        {
            word: KnownField(field["label"], field["type"], False)
            for event in read.submission.draft.events
            for word, field in event.new_fields.items()
        }
        for read in (earlier, later)
    )
    if any(known.get(word, field).type != field.type for word, field in guessed.items()):
        later = read_version(*new, mapping, source, known)
    return earlier, later


def _read_apart(
    old: tuple[bytes, str], new: tuple[bytes, str], mapping: Mapping, source: str
) -> tuple[FileVersion, FileVersion]:
    """Read each file by itself. On Linux, large files are read in parallel."""
    if sys.platform != "linux" or min(len(old[0]), len(new[0])) < _WORTH_A_PROCESS:
        return read_version(*old, mapping), read_version(*new, mapping, source)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        earlier = pool.submit(_read_to_send, *old, mapping)
        later = read_version(*new, mapping, source)
        return _received(*earlier.result()), later


def changes_between(
    old: FileVersion, new: FileVersion, mapping: Mapping, stated: Sequence[StatedChange] = ()
) -> tuple[Draft, list[Finding]]:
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
        stated=stated,
    )
    assert comparison, "What is said to be covered is always compared."
    facts = FileFacts(old.version, new.submission.draft.events[0])
    facts.keep_only_changes(comparison)
    PublicationRows(comparison, as_listed_in(old.version), {}, new.submission.draft.table).add_to_entries()
    facts.name_their_changes(comparison)
    draft = draft_from(comparison, new.submission.draft)
    for event in draft.events:
        facts.as_fact_rows(event)
    return draft, findings
