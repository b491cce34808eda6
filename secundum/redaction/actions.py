"""Previews a redaction, requests one, and carries it out."""

from collections import Counter

from django.db.models import Max
from django.utils import timezone

from exports.actions import publish
from exports.downloads import clear_old_downloads
from ledger.actions import EVERYTHING, open_revision
from ledger.database.transactions import consistent_read, ledger_lock
from ledger.errors import NotAllowed, Refusal
from ledger.jobs.queue import queue_job
from ledger.masking import Masker
from ledger.models import Job, Redaction, Touch, User
from ledger.storage.locks import installation_lock
from ledger.text import clean_line
from secundum.redaction import REDACT
from secundum.redaction.own_words import check_text
from secundum.redaction.patches import deleted_by, rewrite_patches, search_patches
from secundum.redaction.quads import QuadMasker
from secundum.redaction.records import compact_database, search_records
from secundum.redaction.releases import follow_new_patch_ids, search_releases
from secundum.redaction.search import Search
from secundum.redaction.stored_files import search_stored_files
from secundum.redaction.wordings import wordings_kept_in_use


def why_not_redact(actor: User) -> Refusal | None:
    if actor.is_superuser:
        return None
    return NotAllowed(
        "A redaction reaches every classification, so only an administrator of the installation can make one."
    )


def preview_redaction(text: str, actor: User, *, inside_words: bool = False) -> Search:
    """Find every place that holds a text, and change nothing. Refuse a text that cannot be redacted."""
    if refusal := why_not_redact(actor):
        raise refusal
    search = Search(Masker(text, Redaction(pk=_next_number()).mark, inside_words=inside_words))
    check_text(clean_line(text), search.masker)
    with consistent_read():
        search_records(search)
        search_stored_files(search)
        search_releases(search, masker := QuadMasker(search.masker))
        search_patches(search, masker)
    return search


def request_redaction(text: str, reason: str, actor: User, *, inside_words: bool = False) -> Redaction:
    """Queue the job that removes a text. The reason is public, and is itself masked."""
    if refusal := why_not_redact(actor):
        raise refusal
    if not clean_line(reason):
        raise Refusal("Give the reason for the redaction. It stays on record.")
    with ledger_lock():
        if unfinished := Redaction.objects.filter(finished=None).first():
            raise Refusal(f"{unfinished} is not finished yet.")
        redaction = Redaction.objects.create(
            pk=_next_number(),
            text=clean_line(text),
            inside_words=inside_words,
            requested_by=actor,
            job=queue_job(REDACT),
        )
        check_text(redaction.text, masker := _masker_of(redaction))
        redaction.reason = masker.masked(clean_line(reason))
        redaction.save()
    return redaction


def _next_number() -> int:
    """Return the number in the next mark. A sequence would skip numbers, and the preview would then show another mark."""
    return (Redaction.objects.aggregate(last=Max("pk"))["last"] or 0) + 1


def _masker_of(redaction: Redaction) -> Masker:
    return Masker(redaction.text, redaction.mark, inside_words=redaction.inside_words)


def run_redaction(job: Job) -> str:
    """Carry out the job's redaction. Each step may be taken twice, so after a crash it simply runs again."""
    with installation_lock("redaction"):
        if (redaction := Redaction.objects.filter(job=job).first()) is None:
            return "The redaction was refused."
        if redaction.text:
            _remove_the_text(redaction)
        # Each machine builds its store afresh, since a store keeps the texts of deleted triples.
        publish()
        clear_old_downloads()
        if redaction.finished is None:
            compact_database()
            Redaction.objects.filter(pk=redaction.pk).update(finished=timezone.now())
    return f"{redaction} is done. “{redaction.mark}” stands in the text's place."


def _remove_the_text(redaction: Redaction) -> None:
    search = Search(_masker_of(redaction), removes=True)
    if redaction.revision_id is None:
        _remove_from_the_records(redaction, search)
    search_stored_files(search)
    with installation_lock("release"):
        publish()
        masker = QuadMasker(search.masker, deleted_by(redaction.revision_id or 0))
        search_releases(search, masker, redaction)
        with installation_lock("journal"):
            holding = search_patches(search, masker)
            redaction.first_patch = min(filter(None, [redaction.first_patch, *holding]), default=None)
            redaction.counts = dict(search.counts | Counter(redaction.counts))
            redaction.save(update_fields=["first_patch", "counts"])
            rewrite_patches(redaction, masker, holding)
        follow_new_patch_ids()
    Redaction.objects.filter(pk=redaction.pk).update(text="")


def _remove_from_the_records(redaction: Redaction, search: Search) -> None:
    publish()  # The redaction's own patch must hold nothing but what it changes.
    try:
        with ledger_lock():
            redaction.revision = open_revision(redaction.requested_by, f"{redaction}: {redaction.reason}")
            Touch.objects.create(revision=redaction.revision, kind=EVERYTHING, record_id=0)
            with wordings_kept_in_use():
                search_records(search)
            redaction.counts = dict(search.counts)
            redaction.save(update_fields=["revision", "counts"])
    except Refusal:
        redaction.delete()
        raise
