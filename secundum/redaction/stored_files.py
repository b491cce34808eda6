"""Searches the uploads, the remembered downloads, and the e-mail that was written to files."""

from collections.abc import Iterator
from email import message_from_bytes, policy
from pathlib import Path

from django.conf import settings

from curation.models import Proposal, Upload
from ledger.jobs.progress import track
from ledger.storage.shared_files import UPLOADS, files_under
from secundum.redaction.contents import masked_content
from secundum.redaction.search import Place, Search
from taxonomy.layouts.downloads import DOWNLOADS

# Django's file backend ends each message with this.
_END_OF_MESSAGE = b"-" * 79 + b"\n"


def search_stored_files(search: Search) -> None:
    owners = {name: (label, path) for name, label, path in _owners() if name}
    files = files_under("", UPLOADS)
    for file in track(files, "Searching the stored files", len(files)):
        is_download = file.name.startswith(f"{DOWNLOADS}/")
        label, path = owners.get(file.name, ("a downloaded sheet" if is_download else file.name, ""))
        if masked := masked_content(file.read(), label, search):
            search.found(Place("remembered downloads" if is_download else "uploaded files", label, path=path))
            if is_download:
                # Its sheet still holds the text, which would come back as an edit.
                search.caution(
                    "Keeper's sheets that were downloaded with the text can no longer be uploaded as edits."
                )
            if search.removes:
                file.delete() if is_download else file.write(masked)
    search_mail(search)


def search_mail(search: Search) -> None:
    """Find the files of e-mail that hold the text. They are only copies of notifications, so they are deleted whole."""
    for path_of_mail in sorted(Path(settings.EMAIL_FILE_PATH).glob("*")):
        if any(search.masker.masked(text) != text for text in _texts_of_mail(path_of_mail.read_bytes())):
            search.found(Place("files of e-mail", path_of_mail.name))
            if search.removes:
                path_of_mail.unlink(missing_ok=True)


def _owners() -> Iterator[tuple[str, str, str]]:
    """Yield each stored file's name, with what a user would call it and the page that it belongs to."""
    for pk, *names in Upload.objects.values_list("pk", "file", "changes_file"):
        yield from ((name, f"the file of upload {pk}", "") for name in names)
    for proposal in Proposal.objects.exclude(upload="").only("upload"):
        yield str(proposal.upload.name), f"the file of proposal {proposal.pk}", proposal.get_absolute_url()


def _texts_of_mail(content: bytes) -> Iterator[str]:
    for source in filter(bytes.strip, content.split(_END_OF_MESSAGE)):
        message = message_from_bytes(source, policy=policy.default)
        yield from map(str, message.values())
        yield from (str(part.get_content()) for part in message.walk() if not part.is_multipart())
