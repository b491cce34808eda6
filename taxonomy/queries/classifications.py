"""Looks up classifications."""

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet

from ledger.errors import Refusal
from ledger.text import clean_line
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, Event


def public_classifications() -> QuerySet[Classification]:
    """Return the main classification and those with a history. One that an import has only proposed is not shown."""
    has_history = Exists(Event.objects.filter(classification=OuterRef("pk")))
    return Classification.objects.filter(Q(slug=MAIN) | has_history).order_by("pk")


def existing(slug: str) -> Classification:
    """Return the classification with this slug, or refuse the slug and list those that exist."""
    classification = Classification.objects.filter(slug=clean_line(slug)).first()
    if classification is None:
        slugs = ", ".join(Classification.objects.order_by("slug").values_list("slug", flat=True))
        raise Refusal(f"There is no classification “{slug}”. There are: {slugs}.")
    return classification


def existing_or_new(slug: str) -> Classification:
    """Return the classification with this slug, or a new one.

    A new one is not saved, so that a refused import leaves nothing behind.
    """
    fresh = Classification(slug=slug, title=slug)
    try:
        fresh.clean_fields()
    except ValidationError as error:
        raise Refusal(f"“{slug}” cannot name a classification. {error.messages[0]}") from None
    return Classification.objects.filter(slug=slug).first() or fresh
