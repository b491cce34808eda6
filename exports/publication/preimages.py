"""Describes records as they stood after a revision, although later revisions have been approved since.

While publication keeps up, nothing is stored. When it lags, an approval first saves the descriptions that it is
about to change and that a waiting revision needs.
"""

from collections import defaultdict
from collections.abc import Iterator

from django.conf import settings
from django.db import models

from exports.models import Preimage
from exports.publication.patches import is_journalled, replaced_in_addresses
from exports.rdf.records import DESCRIBERS, paths_of
from ledger.actions import Records
from ledger.database.batches import as_keys, batches
from ledger.database.bulk import insert_rows
from ledger.models import Revision, Touch, kind_of
from taxonomy.models import load_registry
from taxonomy.vocabulary.operation_types import Registry

_BASE = "<{base}/"


def save_preimages(revision: Revision, records: Records) -> None:
    """Save the triples of those records that `revision` is about to change and that an unpublished revision touched."""
    journalled = next((number for number in range(revision.pk - 1, 0, -1) if is_journalled(number)), 0)
    if journalled == revision.pk - 1:
        return
    registry, base = load_registry(), f"<{settings.BASE_URL}/"
    waiting = Revision.objects.filter(number__gt=journalled, number__lt=revision.pk).values("pk")
    for model, keys in records().items():
        kind = kind_of(model)
        for batch in batches(keys):
            touches = Touch.objects.filter(revision__in=waiting, kind=kind, record_id__in=batch)
            # A revision may announce a record twice, and only the first time is it still as it was.
            saved = Preimage.objects.filter(kind=kind, record_id__in=batch, revision=revision).values(
                "record_id"
            )
            if not (
                needed := sorted(
                    set(touches.exclude(record_id__in=saved).values_list("record_id", flat=True))
                )
            ):
                continue
            lines = defaultdict(list)
            for quad in DESCRIBERS[model](needed, registry):
                # A record also owns the nodes under its address, such as its label.
                lines[quad[0][len(base) - 1 : -1].partition("#")[0]].append(
                    replaced_in_addresses(" ".join(quad), base, _BASE)
                )
            rows = (
                (revision.pk, kind, pk, "\n".join(lines[path]))
                for pk, path in paths_of(model, needed).items()
            )
            insert_rows(Preimage, ("revision_id", "kind", "record_id", "quads"), rows)


def described_after(
    revision: int, model: type[models.Model], ids: list[int], registry: Registry
) -> Iterator[str]:
    """Yield the records' quads as they stood after `revision`, as N-Quads lines without their full stops."""
    later = Preimage.objects.filter(kind=kind_of(model), record_id__in=ids, revision__gt=revision)
    # Each record's earliest preimage is read last, and so is the one that stays.
    chosen = dict(later.order_by("-revision").values_list("record_id", "pk"))
    for quads in (
        Preimage.objects.filter(pk__in=chosen.values()).values_list("quads", flat=True) if chosen else ()
    ):
        yield from (
            replaced_in_addresses(line, _BASE, f"<{settings.BASE_URL}/") for line in quads.split("\n") if line
        )
    yield from map(" ".join, DESCRIBERS[model](as_keys([pk for pk in ids if pk not in chosen]), registry))


def forget_preimages(up_to_revision: int) -> None:
    """Delete the preimages that are no longer needed. A preimage serves only the revisions before its own."""
    if (spent := Preimage.objects.filter(revision__lte=up_to_revision + 1)).exists():
        spent.delete()
