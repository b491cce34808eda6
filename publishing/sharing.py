"""The records that articles share, each found or added in one step for all."""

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
from publishing.articles.records import Front, Holder
from publishing.models import Article, Identifier, Institution, Journal, Publisher
from publishing.people import folded, may_be_one_place

_REGISTERS = re.compile(
    r"https?://(?:[\w.-]+\.)?(?:grbio|grscicoll|biocol|gbif|ror|sweetgum\.nybg)\.org/[\w./:?=&~-]{1,200}",
    re.ASCII,
)


def article_key(title: str, year: int) -> str:
    return hashlib.sha256(f"{folded(title).replace(' ', '')} {year}".encode()).hexdigest()


def known_article(doi: str, key: str, surnames: Iterable[str] = ()) -> Article | None:
    """Two DOIs are two articles, unless one is only that of a copy in Zenodo. So are two teams of authors."""
    found = Article.objects.filter(Q(key=key) | Q(doi=doi or "-")).order_by("pk")
    is_own = bool(doi) and "zenodo" not in doi
    fitting = [one for one in found if one.doi == doi or not is_own or not one.doi or "zenodo" in one.doi]
    if team := {word for surname in surnames for word in folded(surname).split()}:
        teams = {
            one: set(" ".join(one.authorships.values_list("surname_key", flat=True)).split())
            for one in fitting
        }
        fitting = [one for one in fitting if (doi and one.doi == doi) or not teams[one] or teams[one] & team]
    return min(fitting, key=lambda one: one.doi != doi, default=None)


def record_journal(front: Front, revision: Revision) -> Journal | None:
    if not (title := front.get("journal")):
        return None
    issn, eissn = front.get("issn", ""), front.get("eissn", "")
    numbers = [one for one in (issn, eissn) if one]
    journal = (
        Journal.objects.filter(Q(issn__in=numbers) | Q(eissn__in=numbers) | Q(key=folded(title)))
        .order_by("pk")
        .first()
    )
    if journal is None:
        journal = Journal.objects.create(title=title, key=folded(title), issn=issn, eissn=eissn)
        touch(revision, Journal, [journal.pk])
    return journal


def record_publisher(front: Front, revision: Revision) -> Publisher | None:
    if not (name := front.get("publisher")):
        return None
    publisher, is_new = Publisher.objects.get_or_create(key=folded(name), defaults={"name": name})
    touch(revision, Publisher, [publisher.pk] * is_new)
    return publisher


def record_identifiers(pairs: Iterable[list[str]], revision: Revision) -> dict[tuple[str, ...], int]:
    wanted = dict.fromkeys(map(tuple, pairs))
    known: dict[tuple[str, ...], int] = {}
    for batch in batches(wanted):
        found = Identifier.objects.filter(value__in=[value for _, value in batch])
        known |= {row[1:]: row[0] for row in found.values_list("pk", "scheme", "value")}
    new = [pair for pair in wanted if pair not in known]
    keys = inserted(Identifier, ("scheme", "value"), new, revision)
    return known | dict(zip(new, keys, strict=True))


def inserted(
    model: type[models.Model], columns: Sequence[str], rows: Sequence[Sequence[object]], revision: Revision
) -> range:
    """Their keys. The revision touches them."""
    first = insert_keyed_rows(model, columns, rows) if rows else 0
    touch(revision, model, keys := range(first, first + len(rows)))
    return keys


def institutions_for(holders: Iterable[Holder]) -> dict[str, Institution]:
    """By code, which means one institution throughout an article. New ones are not saved, nor are added details."""
    said: dict[str, Institution] = {}
    for holder in holders:
        if code := holder["code"].strip(" .,;:()")[:200]:
            own = said.setdefault(holder["code"], Institution(code=code))
            own.name = own.name or holder.get("name", "")[:300]
            own.address = own.address or (
                found[0] if (found := _REGISTERS.fullmatch(holder.get("address", ""))) else ""
            )
    known = defaultdict(list)
    for batch in batches(said.values(), 500):
        alike = Q(code__in=[one.code for one in batch]) | Q(
            address__in=[one.address for one in batch if one.address]
        )
        for one in Institution.objects.filter(alike).order_by("pk"):
            known[one.code].append(one)
            known[one.address].append(one)
    chosen = {}
    for written, own in said.items():
        registered = known[own.address][:1] if own.address else []
        fitting = registered or [one for one in known[own.code] if _may_be(own, one)]
        # Where two share the code and the article names neither, it is a third record of that code alone.
        same = (
            fitting[0] if len(fitting) == 1 else next((one for one in fitting if one.name == own.name), own)
        )
        same.name, same.address = same.name or own.name, same.address or own.address
        known[own.code] += [same] * (same is own)
        chosen[written] = same
    return chosen


def _may_be(one: Institution, other: Institution) -> bool:
    if one.name and other.name:
        return may_be_one_place(one.name, other.name)
    return True


def record_institutions(institutions: Iterable[Institution], revision: Revision) -> None:
    distinct = list({one.pk or id(one): one for one in institutions}.values())
    Institution.objects.bulk_update([one for one in distinct if one.pk], ["name", "address"])
    Institution.objects.bulk_create([one for one in distinct if one.pk is None])
    touch(revision, Institution, (one.pk for one in distinct))
