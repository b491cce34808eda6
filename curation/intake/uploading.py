"""Stores an uploaded file as it came, lets its author correct how it is understood, and then reads it in a job."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.core.files import File
from django.core.files.base import ContentFile
from django.db import OperationalError, transaction
from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights
from curation.actions.proposing import store_file
from curation.intake.from_users import WAITING_DRAFT, Bundle, examine_bundle, propose_bundle
from curation.intake.reading import known_fields, read
from curation.intake.remembering import headings_of, recall_mapping
from curation.models import Proposal, Upload
from curation.models.jobs import READ_UPLOAD
from curation.readers import Mapping, limits
from curation.readers.articles import NOT_AN_ARTICLE, is_article, source_among_articles
from curation.readers.cells.archives import InputFile
from curation.readers.cells.delimited import DELIMITERS
from curation.readers.cells.tables import Table
from curation.readers.change_tables import read_change_table
from curation.readers.detection.table_finding import check_columns
from curation.readers.mapped_values import check_values, fitted
from curation.readers.opening import OpenedFile, open_source
from curation.readers.plain_tables import PlainTable
from curation.readers.sources import IncomingFile, Source
from ledger.errors import Refusal, UnreadableFile
from ledger.jobs.progress import Progress
from ledger.jobs.progress_files import progress_in, progress_kept_in
from ledger.jobs.queue import MAX_ATTEMPTS, queue_job
from ledger.models import Job, User
from ledger.text import clean_line
from taxonomy.layouts.downloads import origin_of
from taxonomy.layouts.row_marks import mark_in
from taxonomy.models import Classification
from taxonomy.vocabulary.findings import Finding, listed

State = Upload.State


def start_upload(
    file: File,
    classification: Classification,
    author: User,
    *,
    date: str = "",
    source: str = "",
    skip_invalid: bool = False,
    changes: File | None = None,
    replacing: Proposal | None = None,
    tell: Callable[[str], None] | None = None,
) -> Upload:
    """Store a file as an upload. An article, or each file in an archive of articles, is queued at once.

    A file that no mapping could make readable is refused, and not kept. `tell` is given a sentence about any files
    that are passed over in an archive of articles.
    """
    policy.insist(policy.why_not_draft(Rights(author), classification))
    upload = Upload(
        classification=classification, author=author, name=clean_line(file.name or ""), proposal=replacing
    )
    upload.date, upload.source, upload.skip_invalid = date, source, skip_invalid
    opened_file = OpenedFile(file.read(), upload.name)
    guessed = opened_file.source(classification=classification.slug)
    if members := guessed.separate_files:
        if changes:
            raise Refusal("A table of changes goes with a checklist, and not with articles.")
        if replacing and len(members) > 1:
            raise Refusal("A proposal holds one article, and this archive has several.")
        batch = uuid.uuid4().hex
        details: dict[str, Any] = {
            "date": date,
            "source": source,
            "skip_invalid": skip_invalid,
            "proposal": replacing,
        }
        uploads = [_queue_file(member, classification, author, batch, **details) for member in members]
        if guessed.passed_over and tell:
            tell(passed_over_in_words(guessed.passed_over))
        return uploads[0]
    recall_mapping(upload, opened_file, guessed)
    upload.file.name = store_file(file)
    if changes:
        upload.changes_file.name, upload.changes_name = store_file(changes), clean_line(changes.name or "")
    upload.save()
    return upload


def passed_over_in_words(file_names: list[str]) -> str:
    return f"These files are no articles, and were not read: {listed(file_names, most=40)}."


def queue_articles(articles: list[InputFile], classification: Classification, author: User) -> Upload:
    """Queue files that are meant to be articles as one batch, and return the first upload."""
    policy.insist(policy.why_not_draft(Rights(author), classification))
    batch = uuid.uuid4().hex
    uploads = [queue_article(article, classification, author, batch) for article in articles]
    return uploads[0]


def queue_article(article: InputFile, classification: Classification, author: User, batch: str) -> Upload:
    """Queue a file that is meant to be an article. A file of another kind is refused."""
    return _queue_file(article, classification, author, batch, must_be_article=True)


def _queue_file(
    file: InputFile,
    classification: Classification,
    author: User,
    batch: str,
    *,
    must_be_article: bool = False,
    **details: Any,
) -> Upload:
    """Give a file a job of its own, so that workers share a batch and a bad file stops no other."""
    upload = Upload(classification=classification, author=author, name=file.name, batch=batch, **details)
    try:
        limits.check_file_size(file.size)
        upload.file.name = store_file(ContentFile(file.read()))
        if not is_article(file):
            if must_be_article:
                raise UnreadableFile(NOT_AN_ARTICLE)
            source_among_articles(file.read(), open_source)
    except UnreadableFile as error:
        upload.state, upload.outcome = State.REFUSED, str(error)
        upload.save()
        return upload
    with transaction.atomic():
        upload.state, upload.job = State.WORKING, queue_job(READ_UPLOAD)
        upload.save()
    return upload


def content_of(upload: Upload) -> bytes:
    with upload.file.open("rb") as file:
        content: bytes = file.read()
    return content


def source_of(upload: Upload, file: OpenedFile, mapping: Mapping | None = None) -> Source:
    """Interpret the upload's file by a mapping, by default the one that the upload has now."""
    source = file.source(mapping or Mapping.from_json(upload.mapping), upload.classification.slug)
    source.use_known_fields(known_fields(upload.classification.slug))
    return source


def fitted_source(upload: Upload, file: OpenedFile, mapping: Mapping, shown: Table | None) -> Source:
    """Interpret the file by a corrected mapping, less what one correction has made meaningless in another.
    `shown` is the table whose columns were corrected.
    """
    source = source_of(upload, file, mapping)
    if shown and source.tables and (mapping.columns or mapping.values):
        source = _again(upload, file, source, _held_to(shown, source.tables[0], source.mapping))
    return _again(upload, file, source, fitted(source.mapping, source.tables[0])) if source.tables else source


def _again(upload: Upload, file: OpenedFile, source: Source, mapping: Mapping) -> Source:
    return source if mapping == source.mapping else source_of(upload, file, mapping)


def _held_to(shown: Table, guessed: Table, mapping: Mapping) -> Mapping:
    """Return a mapping that keeps to the table that was shown. Half-corrected columns may make another seem likelier."""
    if shown.name != guessed.name:
        mapping = replace(mapping, sheet=shown.name)
    if shown.grid.delimiter != guessed.grid.delimiter:
        names = (name for name, mark in DELIMITERS.items() if mark == shown.grid.delimiter)
        mapping = replace(mapping, delimiter=next(names, ""))
    if shown.header_row and shown.header_row != guessed.header_row:
        mapping = replace(mapping, header_row=shown.header_row)
    return mapping


def checked_source(upload: Upload, file: OpenedFile, mapping: Mapping) -> Source:
    """Interpret the file by a saved mapping, and refuse one that names what the file lacks."""
    try:
        source = source_of(upload, file, mapping)
        if source.tables:
            check_columns(source.tables[0], mapping)
        check_values(next(iter(source.tables), None), mapping)
    except UnreadableFile as error:
        raise Refusal(f"That mapping does not fit this file. {error}") from None
    return source


def is_download(upload: Upload, source: Source) -> bool:
    """Tell whether the file's first rows were downloaded from the upload's own classification."""
    rows = source.marked_grid.head if isinstance(source, PlainTable) and source.marked_grid else ()
    origins = {mark.origin for cells in rows for mark in map(mark_in, cells) if mark}
    return bool(origins) and origin_of(upload.classification.slug) in origins


def remap_upload(upload: Upload, mapping: Mapping, *, date: str, source: str, skip_invalid: bool) -> None:
    """Save a corrected mapping and details, unless the upload is being read or has become a proposal.
    The doubts that reading it raised stay for as long as only their answers change.
    """
    changes = {"mapping": mapping.as_json(), "date": date, "source": source, "skip_invalid": skip_invalid}
    reads_the_same = (
        replace(Mapping.from_json(upload.mapping), trusted=mapping.trusted).as_json() == mapping.as_json()
    )
    doubts = [finding for finding in upload.findings if "doubt" in finding and reads_the_same]
    idle = Upload.objects.filter(pk=upload.pk, state__in=[State.MAPPING, State.REFUSED])
    if not idle.update(state=State.MAPPING, outcome="", findings=doubts, last_used=timezone.now(), **changes):
        raise Refusal("This file is already being read, or has become a proposal.")
    upload.refresh_from_db()


def queue_upload(upload: Upload, file: OpenedFile) -> None:
    """Hand the upload to a job, if its file can be read by its mapping."""
    source = source_of(upload, file)
    if problem := source.why_unreadable():
        raise UnreadableFile(problem)
    with transaction.atomic():
        if Upload.objects.filter(pk=upload.pk, state=State.MAPPING).update(
            state=State.WORKING,
            headings=headings_of(source),
            mapping=upload.mapping,
            last_used=timezone.now(),
        ):
            Upload.objects.filter(pk=upload.pk).update(job=queue_job(READ_UPLOAD))


def progress_of(upload: Upload) -> Progress | None:
    return progress_in(f"upload-{upload.pk}")


def read_upload(job: Job) -> str:
    """Turn the job's upload into a proposal or record why it was refused, and return a line for the job's log."""
    upload = Upload.objects.filter(job=job).first()
    if upload is None:
        return "The upload has since been given another job."
    with progress_kept_in(f"upload-{upload.pk}"):
        upload.refresh_from_db()
        if upload.state != State.WORKING or upload.job_id != job.pk:
            return "It had been read already."
        try:
            if job.attempts > MAX_ATTEMPTS:
                _refuse(
                    upload, "The worker stopped each time that it read this file. It may lack the memory."
                )
            else:
                _propose(upload)
        except (OperationalError, OSError):
            raise  # As when the disk is full. The job is tried again.
        except Exception:
            _refuse(
                upload,
                "Reading it failed through a fault of the portal. The file is kept; tell an administrator.",
            )
            raise
    return f"{upload}: {upload.outcome or upload.proposal}"


def _propose(upload: Upload) -> None:
    details = IncomingFile(
        upload.name,
        content_of(upload),
        stored_as=upload.file.name or "",
        date=upload.date,
        source=upload.source,
        classification=upload.classification.slug,
    )
    bundle = Bundle(upload.author)
    try:
        if upload.changes_file:
            with upload.changes_file.open("rb") as file:
                details = replace(details, stated_changes=read_change_table(file.read(), upload.changes_name))
        contents = read(details, Mapping.from_json(upload.mapping))
        bundle = examine_bundle(contents.submissions, upload.author, skip_invalid=upload.skip_invalid)
        # Both are saved together, so that a job that is delivered again cannot make a second proposal.
        with transaction.atomic():
            upload.proposal = propose_bundle(bundle, replacing=upload.proposal)[0]
            upload.state, upload.outcome = State.PROPOSED, WAITING_DRAFT if bundle.waiting else ""
            # The answers to these are remembered for the next version.
            upload.findings = [finding.as_json() for finding in bundle.findings if finding.doubt]
            upload.save()
    except Refusal as refusal:
        has_errors = f"{upload} has errors, so nothing was proposed."
        if any(finding.doubt and finding.is_error for finding in bundle.findings):
            has_errors = (
                "Nothing was proposed yet, since the file may have been misread. Answer the questions below."
            )
        _refuse(upload, has_errors if bundle.is_refused else str(refusal), bundle.findings)


def _refuse(upload: Upload, outcome: str, findings: list[Finding] | None = None) -> None:
    upload.state, upload.outcome = State.REFUSED, outcome
    upload.findings = [finding.as_json() for finding in findings or ()]
    upload.save(update_fields=["state", "outcome", "findings"])
