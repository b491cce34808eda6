"""Finds or adds the records that articles share: journals, publishers, identifiers and institutions."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db import models
from django.db.models import Q

from ledger.actions import touch
from ledger.database.batches import batches
from ledger.database.bulk import insert_keyed_rows
from ledger.models import Revision
from publishing.actions import use_again
from publishing.articles.records import Front, Holder
from publishing.models import Article, Identifier, Institution, Journal, Publisher
from publishing.people import folded, may_be_one_institution

_REGISTERS = re.compile(
    r"https?://(?:[\w.-]+\.)?(?:grbio|grscicoll|biocol|gbif|ror|sweetgum\.nybg)\.org/[\w./:?=&~-]{1,200}",
    re.ASCII,
)


def article_key(title: str, year: int) -> str:
    """Return the digest of a title and year, by which an article is recognised without a DOI."""
    return hashlib.sha256(f"{folded(title).replace(' ', '')} {year}".encode()).hexdigest()


def known_article(doi: str, key: str, surnames: Iterable[str] = ()) -> Article | None:
    """Return the article on record that has this DOI or key, or None.

    Two DOIs mean two articles, unless one is only that of a copy in Zenodo. So do two teams of authors with no
    surname in common, unless the DOI is the same.
    """
    candidates = Article.objects.filter(Q(key=key) | Q(doi=doi or "-")).order_by("pk")
    is_publishers_doi = bool(doi) and "zenodo" not in doi
    fitting = [
        article
        for article in candidates
        if article.doi == doi or not is_publishers_doi or not article.doi or "zenodo" in article.doi
    ]
    if team := {word for surname in surnames for word in folded(surname).split()}:
        teams = {
            article: set(" ".join(article.authorships.values_list("surname_key", flat=True)).split())
            for article in fitting
        }
        fitting = [
            article
            for article in fitting
            if (doi and article.doi == doi) or not teams[article] or teams[article] & team
        ]
    return min(fitting, key=lambda article: article.doi != doi, default=None)


def record_journal(front: Front, revision: Revision) -> Journal | None:
    if not (title := front.get("journal")):
        return None
    issn, eissn = front.get("issn", ""), front.get("eissn", "")
    numbers = [number for number in (issn, eissn) if number]
    journal = (
        Journal.objects.filter(Q(issn__in=numbers) | Q(eissn__in=numbers) | Q(key=folded(title)))
        .order_by("pk")
        .first()
    )
    if journal is None:
        journal = Journal.objects.create(title=title, key=folded(title), issn=issn, eissn=eissn)
        touch(revision, Journal, [journal.pk])
    else:
        use_again(revision, Journal, [journal.pk])
    return journal


def record_publisher(front: Front, revision: Revision) -> Publisher | None:
    if not (name := front.get("publisher")):
        return None
    publisher, is_new = Publisher.objects.get_or_create(key=folded(name), defaults={"name": name})
    (touch if is_new else use_again)(revision, Publisher, [publisher.pk])
    return publisher


def record_identifiers(pairs: Iterable[list[str]], revision: Revision) -> dict[tuple[str, ...], int]:
    """Add the identifiers that are new, and return the primary key for each pair of scheme and value."""
    wanted = dict.fromkeys(map(tuple, pairs))
    known: dict[tuple[str, ...], int] = {}
    for batch in batches(wanted):
        stored = Identifier.objects.filter(value__in=[value for _, value in batch])
        known |= {row[1:]: row[0] for row in stored.values_list("pk", "scheme", "value")}
    use_again(revision, Identifier, (known.get(pair) for pair in wanted))
    new = [pair for pair in wanted if pair not in known]
    keys = insert_and_touch(Identifier, ("scheme", "value"), new, revision)
    return known | dict(zip(new, keys, strict=True))


def insert_and_touch(
    model: type[models.Model], columns: Sequence[str], rows: Sequence[Sequence[object]], revision: Revision
) -> range:
    """Insert the rows, note that the revision touches them, and return their primary keys."""
    first = insert_keyed_rows(model, columns, rows) if rows else 0
    touch(revision, model, keys := range(first, first + len(rows)))
    return keys


def institutions_for(holders: Iterable[Holder]) -> dict[str, Institution]:
    """Return the institution for each holder's code. A code means one institution throughout an article.

    Nothing is saved: neither a new institution, nor the details that are added to a known one.
    """
    stated_by_code: dict[str, Institution] = {}
    for holder in holders:
        if code := holder["code"].strip(" .,;:()")[:200]:
            stated = stated_by_code.setdefault(holder["code"], Institution(code=code))
            stated.name = stated.name or holder.get("name", "")[:300]
            stated.address = stated.address or (
                match[0] if (match := _REGISTERS.fullmatch(holder.get("address", ""))) else ""
            )
    known = defaultdict(list)
    for batch in batches(stated_by_code.values(), 500):
        alike = Q(code__in=[cited.code for cited in batch]) | Q(
            address__in=[cited.address for cited in batch if cited.address]
        )
        for stored in Institution.objects.filter(alike).order_by("pk"):
            known[stored.code].append(stored)
            known[stored.address].append(stored)
    chosen = {}
    for written_code, stated in stated_by_code.items():
        registered = known[stated.address][:1] if stated.address else []
        fitting = registered or [stored for stored in known[stated.code] if _may_be(stated, stored)]
        # Where two share the code and the article names neither, it is a third record of that code alone.
        same = (
            fitting[0]
            if len(fitting) == 1
            else next((stored for stored in fitting if stored.name == stated.name), stated)
        )
        same.name, same.address = same.name or stated.name, same.address or stated.address
        known[stated.code] += [same] * (same is stated)
        chosen[written_code] = same
    return chosen


def _may_be(first: Institution, second: Institution) -> bool:
    if first.name and second.name:
        return may_be_one_institution(first.name, second.name)
    return True


def record_institutions(institutions: Iterable[Institution], revision: Revision) -> None:
    """Save the new and the changed institutions that `institutions_for` returned."""
    distinct = list({institution.pk or id(institution): institution for institution in institutions}.values())
    Institution.objects.bulk_update(
        [institution for institution in distinct if institution.pk], ["name", "address"]
    )
    Institution.objects.bulk_create([institution for institution in distinct if institution.pk is None])
    touch(revision, Institution, (institution.pk for institution in distinct))
