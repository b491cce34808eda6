"""Tells what a proposal's plan depends on, so that one made earlier is known to hold still, or not to."""

import hashlib
from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef
from django.utils import timezone

from curation.models import Proposal
from ledger.actions import EVERYTHING
from ledger.models import Revision, Touch
from ledger.queries import newest_revision
from taxonomy.models import OwnField

# Raise it when a summary's JSON changes, so that those of the earlier version are made again.
SUMMARY_FORMAT = 1


class Basis(NamedTuple):
    """A basis is all that a plan is made from. Two plans of a proposal on the same basis are equal."""

    edition: int
    # A digest of the classification's code and own fields, of which some change without a revision.
    rules: str
    revision: int
    day: date


def basis_of(proposal: Proposal) -> Basis:
    """Return the basis as the database has it now, however long ago `proposal` was read."""
    edition, code = Proposal.objects.values_list("edition", "classification__code").get(pk=proposal.pk)
    fields = OwnField.objects.filter(classification=proposal.classification_id).order_by("pk").values_list()
    return Basis(
        edition, digest_of(SUMMARY_FORMAT, code, list(fields)), newest_revision(), timezone.localdate()
    )


def may_be_shown(earlier: Basis, now: Basis) -> bool:
    """Tell whether a plan on the earlier basis may be shown while it is being made again.

    It may not if it is of another draft, or if a field may have become private or a text been redacted since.
    """
    if (earlier.edition, earlier.rules) != (now.edition, now.rules):
        return False
    changes_everything = Exists(Touch.objects.filter(revision=OuterRef("pk"), kind=EVERYTHING))
    return (
        earlier.revision == now.revision
        or not Revision.objects.filter(changes_everything, number__gt=earlier.revision).exists()
    )


def digest_of(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()
