"""Reads a classification's bibliography on a date."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import Max, Q
from django.db.models.functions import Coalesce

from publishing.queries import surviving_citations
from taxonomy.models import Amendment, BibliographyEntry, NameFact


class ListedReference(NamedTuple):
    pk: int
    parts: dict[str, str]
    # Otherwise it is here only because a name cites it.
    is_listed: bool = False


def bibliography(classification_id: int, day: date) -> dict[str, ListedReference]:
    """Return, by citation, the references that packages have listed until that day and those that names cite.

    A later package's parts count before an earlier one's, and a correction of the reference before both.
    A merged duplicate's parts only fill the gaps in those of its survivor.
    """
    cited = (
        NameFact.standing().filter(operation__event__classification=classification_id).exclude(reference=None)
    )
    entries = (
        BibliographyEntry.objects.filter(
            event__classification=classification_id, event__retraction=None, event__day__lte=day
        )
        .alias(is_own=Q(reference__same_as=None))
        .order_by("is_own", "event__day", "event", "pk")
    )
    columns = ("reference", "reference__citation", "reference__details")
    found = {
        citation: ListedReference(pk, details)
        for pk, citation, details in cited.values_list(*columns).iterator()
    }
    corrections = Amendment.objects.exclude(reference=None).order_by().values_list("reference")
    corrected_in = dict(corrections.annotate(Max("revision")))
    listed: dict[int, dict[str, str]] = {}
    standing = (
        Coalesce("reference__same_as", "reference"),
        Coalesce("reference__same_as__citation", "reference__citation"),
        Coalesce("reference__same_as__details", "reference__details"),
    )
    for pk, citation, details, parts, revision in entries.values_list(*standing, "parts", "event__revision"):
        listed[pk] = listed.get(pk, {}) | (details if revision < corrected_in.get(pk, 0) else parts)
        found[citation] = ListedReference(pk, listed[pk] or details, is_listed=True)
    return found


def unlisted(
    references: Mapping[str, dict[str, str]], classification_id: int | None, day: date
) -> dict[str, dict[str, str]]:
    """Return those of the references that the bibliography lacks, or of which it lacks a part.

    One that has since been corrected or merged is on record, in other words.
    """
    known = bibliography(classification_id, day) if classification_id else {}
    known_keys = {reference.pk for reference in known.values()}
    corrections = Amendment.objects.exclude(reference=None).values_list(
        "before", Coalesce("reference__same_as", "reference")
    )
    corrected = {before for before, pk in corrections if pk in known_keys} - known.keys()
    survivors, distinct = surviving_citations(), dict[str, dict[str, str]]()
    for citation in sorted(references, key=lambda text: text not in survivors) if survivors else references:
        if citation not in corrected:
            text = survivors.get(citation, citation)
            distinct[text] = distinct.get(text, {}) | references[citation]
    return {
        citation: parts
        for citation, parts in distinct.items()
        if not (citation in known and parts.items() <= known[citation].parts.items())
    }
