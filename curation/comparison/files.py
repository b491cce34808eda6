"""Two files compared, without a database."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from curation.comparison.evidence.inference import infer
from curation.comparison.rows.drafting import draft_from
from curation.comparison.versions.from_checklist import Listed
from curation.comparison.versions.version import Entry, Synonym, Version
from curation.readers import Mapping, read_file
from curation.readers.mapping import EVERYTHING
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.draft import Draft
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.findings import Finding

_WORTH_A_PROCESS = 200_000


class Read(NamedTuple):
    # Without its rows.
    submission: Submission
    version: Version


def read_version(content: bytes, name: str, mapping: Mapping, source: str = "") -> Read:
    submission = read_file(content, name, mapping=mapping, source=source)
    version = Listed(submission.draft).version if submission.is_checklist else Version()
    version.rank_columns = submission.rank_columns
    details = [replace(event, operations=[]) for event in submission.draft.events]
    return Read(replace(submission, content=b"", draft=replace(submission.draft, events=details)), version)


def _read_to_send(content: bytes, name: str, mapping: Mapping) -> tuple[Submission, list[tuple]]:
    """As plain rows: a tree of objects is slow to pickle, and may be too deep."""
    submission, version = read_version(content, name, mapping)
    places: dict[Entry | None, int] = {entry: place for place, entry in enumerate(version.entries)}
    return submission, [
        (
            places.get(one.parent),
            tuple(one.parsed),
            one.source_id,
            one.values,
            [(*s.parsed, s.kind) for s in one.synonyms.values()],
        )
        for one in version.entries
    ]


def _received(submission: Submission, rows: list[tuple]) -> Read:
    entries: list[Entry] = []
    for parent, name, source_id, values, synonyms in rows:
        listed = [Synonym(ParsedName._make(one[:-1]), one[-1]) for one in synonyms]
        entries.append(
            Entry(
                ParsedName._make(name), None, source_id, {one.parsed.identity: one for one in listed}, values
            )
        )
        entries[-1].put_in(None if parent is None else entries[parent])
    return Read(submission, Version(entries))


def read_both(
    old: tuple[bytes, str], new: tuple[bytes, str], mapping: Mapping, source: str
) -> tuple[Read, Read]:
    """Each is a file's content and its name."""
    if sys.platform != "linux" or min(len(old[0]), len(new[0])) < _WORTH_A_PROCESS:
        return read_version(*old, mapping), read_version(*new, mapping, source)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        earlier = pool.submit(_read_to_send, *old, mapping)
        later = read_version(*new, mapping, source)
        return _received(*earlier.result()), later


def changes_between(old: Read, new: Read, mapping: Mapping) -> tuple[Draft, list[Finding]]:
    for submission, version in (old, new):
        if not version.entries:
            what = "holds no taxa" if submission.is_checklist else "is a history of changes, and no checklist"
            raise Refusal(f"{submission.file_name} {what}.")
    comparison, findings = infer(
        old.version,
        new.version,
        covers=mapping.covers or EVERYTHING,
        ignore_ids=mapping.ignore_ids,
        lacks_rows=not mapping.covers and any(finding.is_error for finding in new.submission.findings),
    )
    assert comparison, "What is said to be covered is always compared."
    return draft_from(comparison, new.submission.draft), findings
