"""Fetches new articles from the feeds that an administrator has set. They are reviewed like any upload."""

import hashlib
import uuid
from collections.abc import Iterator
from datetime import timedelta
from urllib.parse import urljoin

from django.db import transaction
from django.utils import timezone

from curation.intake.uploading import queue_article
from curation.models import Feed, HarvestedEntry
from curation.models.jobs import HARVEST
from curation.readers import limits
from curation.readers.cells.archives import InputFile
from ledger.actions import operator_account
from ledger.database.batches import batches
from ledger.errors import Refusal
from ledger.formats import xml
from ledger.http.client import Declined, answer_from, is_on_the_host_of
from ledger.jobs.queue import queue_job
from ledger.models import Job
from ledger.storage.locks import installation_lock
from ledger.text import clean_line

# The rest waits for the next harvest, so that a feed of all that a publisher has cannot flood the queue.
MOST_IN_A_HARVEST = 100


def harvest_if_due() -> None:
    """Queue a harvest for each active feed whose interval has passed."""
    for feed in Feed.objects.filter(is_active=True).select_related("job"):
        if feed.job is None or feed.job.created < timezone.now() - timedelta(hours=feed.hours):
            with transaction.atomic():
                if Feed.objects.select_for_update().filter(pk=feed.pk, job=feed.job_id).exists():
                    Feed.objects.filter(pk=feed.pk).update(job=queue_job(HARVEST))


def _fetched(address: str) -> bytes:
    with answer_from(
        address, {"Accept": "application/xml, text/xml, */*;q=0.1"}, stay_on_host=True
    ) as answer:
        content = answer.read(limits.MAX_FILE_BYTES + 1)
    if len(content) > limits.MAX_FILE_BYTES:
        raise Declined("It is larger than an upload may be.")
    return content


def _links(feed: Feed) -> Iterator[str]:
    """Yield one link for each entry of the feed: the link that is declared as XML, or else the first."""
    root = xml.parse(_fetched(feed.address), [])
    if root.tag.rpartition("}")[2] not in ("rss", "feed", "RDF"):
        raise Refusal(f"{feed} is not an RSS or Atom feed.")
    for entry in root.iter("{*}item", "{*}entry"):
        links = sorted(
            entry.iterchildren("{*}link", "{*}enclosure"),
            key=lambda element: not element.get("type", "").endswith("/xml"),
        )
        if link := next(
            filter(
                None,
                (
                    clean_line(element.get("href") or element.get("url") or element.text or "")
                    for element in links
                ),
            ),
            "",
        ):
            yield link


def harvest(job: Job) -> str:
    """Fetch the new articles of the job's feed, queue each as an upload, and return a summary for the job's log."""
    if (feed := Feed.objects.filter(job=job).select_related("classification").first()) is None:
        return "Its feed has been removed, or harvested since."
    with installation_lock(f"harvest-{feed.pk}"):
        links = {hashlib.sha256(link.encode()).hexdigest(): link for link in _links(feed)}
        known_digests = {
            digest
            for batch in batches(links)
            for digest in feed.entries.filter(digest__in=batch).values_list("digest", flat=True)
        }
        new_digests, batch, failures = (
            [digest for digest in links if digest not in known_digests],
            uuid.uuid4().hex,
            [],
        )
        for digest in new_digests[:MOST_IN_A_HARVEST]:
            if failure := _take(HarvestedEntry(feed=feed, address=links[digest], digest=digest), batch):
                failures.append(failure)
    taken = min(len(new_digests), MOST_IN_A_HARVEST)
    return " ".join(
        [f"{feed}: {taken - len(failures)} fetched, {len(new_digests) - taken} left for later.", *failures]
    )


def _take(entry: HarvestedEntry, batch: str) -> str:
    """Fetch and queue an entry's article, and return what went wrong, if anything.

    An entry that merely could not be reached is not saved, so that the next harvest tries it again.
    """
    try:
        address = urljoin(entry.feed.address, entry.address)
        if not is_on_the_host_of(entry.feed.address, address):
            raise Declined(f"{entry.address} is on another host than its feed, and is not fetched.")
        member = InputFile.of(_fetched(address), entry.address.rstrip("/").rpartition("/")[2][:200])
    except (Declined, ValueError) as refusal:
        entry.failure = str(refusal)
        entry.save()
        return entry.failure
    except Refusal as refusal:
        return str(refusal)
    with transaction.atomic():
        entry.upload = queue_article(member, entry.feed.classification, operator_account(), batch)
        entry.save()
    return ""
