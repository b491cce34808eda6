"""Gives the conditions that a name is used. What has been retracted does not count."""

from django.db.models import Exists, OuterRef, Q

from taxonomy.models import Amendment, Concept, NameUsage, Participant
from taxonomy.vocabulary.amendment_types import CORRECTED_TAXON


def is_in_history() -> Q:
    """Return the condition that a classification uses a name, or has used it."""
    is_borne = Exists(Concept.objects.filter(name=OuterRef("pk")))
    was_borne = Exists(Amendment.objects.filter(name=OuterRef("pk"), kind=CORRECTED_TAXON))
    return Q(is_borne) | Q(Exists(Participant.objects.filter(name=OuterRef("pk")))) | Q(was_borne)


def is_in_use() -> Q:
    """Return the condition that a classification or an article uses a name."""
    return is_in_history() | Q(Exists(NameUsage.objects.filter(name=OuterRef("pk"))))
