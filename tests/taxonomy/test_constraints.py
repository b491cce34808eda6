"""The database itself refuses what the planner should never send."""

from datetime import date

import pytest
from django.db import IntegrityError
from django.db.models import F, ProtectedError

from curation.models import Proposal
from ledger.models import Revision
from taxonomy.models import Concept, Event, Lifespan, Name, Operation, OperationLink, Participant, Placement

pytestmark = pytest.mark.usefixtures("birds")


def copy_of(record, **changes):
    record.pk, record._state.adding = None, True
    for field, value in changes.items():
        setattr(record, field, value)
    record.save()


def first_revision():
    return Revision.objects.get()


FORBIDDEN = {
    "a gap in the revisions": lambda: copy_of(first_revision(), number=3, previous_id=1),
    "a second first revision": lambda: copy_of(first_revision(), number=2),
    "a concept that ends twice": lambda: copy_of(
        Participant.objects.filter(effect="expires", is_major=False).first(),
        operation=Operation.objects.first(),
    ),
    "two major concepts": lambda: Participant.objects.filter(effect="expires").update(is_major=True),
    "a participant that is nothing": lambda: Participant.objects.update(concept=None),
    "two current parents": lambda: copy_of(
        Placement.objects.filter(end=None).first(), start=date(2020, 1, 1)
    ),
    "its own parent": lambda: Placement.objects.update(parent=F("concept")),
    "a life that runs backwards": lambda: Lifespan.objects.update(end=date(1700, 1, 1)),
    "an event that ends first": lambda: Event.objects.update(end_date="1700", end_day=date(1700, 12, 31)),
    "a reused identifier": lambda: copy_of(Concept.objects.first()),
    "a twin name": lambda: copy_of(Name.objects.first(), path="/name/Twin"),
    "its own cause": lambda: OperationLink.objects.update(target=F("source")),
    "an approval without a revision": lambda: Proposal.objects.update(revision=None),
}


@pytest.mark.parametrize("write", FORBIDDEN.values(), ids=FORBIDDEN)
def test_the_database_refuses(write):
    with pytest.raises(IntegrityError):
        write()


def test_an_approver_cannot_be_deleted_from_the_record():
    with pytest.raises(ProtectedError):
        first_revision().actor.delete()
