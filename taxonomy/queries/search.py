"""Finds names: as written, by their start, misspelled, or by a vernacular name."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import IntEnum

from django.db.models import Prefetch, Q, QuerySet
from django.db.models.functions import Length

from ledger.database.lookups import in_code_order, starts_with
from ledger.text import without_accents
from taxonomy.history.name_uses import is_in_history, is_in_use
from taxonomy.models import (
    Attribute,
    Concept,
    Name,
    Synonymy,
    VernacularWord,
)
from taxonomy.names.gender import gender_forms
from taxonomy.names.parsing import CANDIDATUS_PREFIX, parse_name
from taxonomy.queries.alike import in_other_genera, in_the_same_genus
from taxonomy.vocabulary import properties, ranks

MOST_HITS = 100
_MOST_COMPARED = 500
# Past so many details, a vernacular name is found by the start of a word, and no longer by any substring.
_MOST_SCANNED = 20_000


class Match(IntEnum):
    """A match is the way in which a name fits a search. The best sorts first."""

    EXACT = 0
    VERNACULAR = 1
    OTHER_ENDING = 2
    START = 3
    EPITHET = 4
    PART_OF_VERNACULAR = 5
    SIMILAR = 6

    @property
    def slug(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True, slots=True)
class Hit:
    name: Name
    match: Match
    vernacular: str = ""

    @property
    def explanation(self) -> str:
        if self.vernacular:
            return f"known as “{self.vernacular}”"
        return {Match.OTHER_ENDING: "with another ending", Match.SIMILAR: "similar spelling"}.get(
            self.match, ""
        )


def names_in_history() -> QuerySet[Name]:
    """Return the names that a classification uses or has used."""
    return Name.objects.filter(is_in_history())


def names_in_use() -> QuerySet[Name]:
    """Return the names that a classification or an article uses. Retracted events and articles do not count."""
    return Name.objects.filter(is_in_use())


def with_uses(names: QuerySet[Name], day: date) -> QuerySet[Name]:
    """Prefetch for each name all its concepts, and the concepts that list it as a synonym on `day`."""
    concepts = Concept.objects.select_related(
        "classification", "lifespan__operation__event", "lifespan__ended_by__event"
    ).order_by("classification", "-lifespan__start", "-pk")
    listings = Synonymy.objects.on(day).select_related("concept__name", "concept__classification")
    return names.prefetch_related(Prefetch("concepts", concepts), Prefetch("synonymies", listings))


def key_of(text: str) -> str:
    """Return what a name's key would start with, given the start of the name."""
    return (
        parse_name(text).key
        if "(" in text or "," in text or "." in text
        else without_accents(text).casefold()
    )


def names_starting_with(key: str, among: Q | None = None) -> Iterator[list[int]]:
    """Yield three lists of names' ids: those whose whole name, epithet or last epithet starts with `key`.

    Each list holds only the first few hundred in the alphabet.
    """
    for field in ("key", "specific", "infraspecific") if key else ():
        names = (
            Name.objects.filter(starts_with(field, key), among or Q())
            .exclude(**{field: ""})
            .order_by(in_code_order(field))
        )
        yield list(names.values_list("pk", flat=True)[:_MOST_COMPARED])


def names_of(concepts: QuerySet[Concept], day: date) -> Q:
    """Return the condition that a name is one of these concepts', or is listed under one of them on `day`."""
    listed = Synonymy.objects.on(day).filter(concept__in=concepts.values("pk"))
    return Q(pk__in=concepts.values("name")) | Q(pk__in=listed.values("name"))


def find_names(text: str, day: date, within: QuerySet[Concept] | None = None) -> list[Hit]:
    """Search for names, best match first. Within one kind of match, accepted names come first, then higher ranks.

    With `within`, only the names and synonyms of those concepts are searched.
    """
    among = Q() if within is None else names_of(within, day)
    best: dict[int, tuple[Match, int, str]] = {}
    for pk, match, distance, vernacular in _candidates(text, day, among, within):
        best[pk] = min(best.get(pk, (match, distance, vernacular)), (match, distance, vernacular))
    wanted = parse_name(text)

    def order(name: Name) -> tuple:
        is_accepted = any(concept.lifespan.covers(day) for concept in name.concepts.all())
        other_author = bool(wanted.authorship) and not wanted.could_be(name.parsed)
        return (
            *best[name.pk][:2],
            other_author,
            not is_accepted,
            ranks.rank_level(name.rank),
            name.key,
            name.pk,
        )

    names = sorted(with_uses(names_in_use().filter(among, pk__in=best), day), key=order)
    return [Hit(name, best[name.pk][0], best[name.pk][2]) for name in names[:MOST_HITS]]


def _candidates(
    text: str, day: date, among: Q, within: QuerySet[Concept] | None
) -> Iterator[tuple[int, Match, int, str]]:
    key, parsed = key_of(text), parse_name(text)
    start, _, last = key.rpartition(" ")
    spellings = {
        Match.EXACT: [key, CANDIDATUS_PREFIX.lower() + key, *([parsed.key] if parsed.specific else [])],
        Match.OTHER_ENDING: [f"{start} {form}" for form in gender_forms(last)],
    }
    for match, keys in spellings.items():
        yield from (
            (survivor or pk, match, 0, "")
            for pk, survivor in Name.objects.filter(key__in=keys).values_list("pk", "same_as")
        )
    for match, name_ids in zip(
        (Match.START, Match.EPITHET, Match.EPITHET), names_starting_with(key, among), strict=False
    ):
        names = Name.objects.filter(pk__in=name_ids).order_by(Length("key"), "pk")
        names = names if match is Match.START else names.filter(key__endswith=f" {key}")
        yield from ((pk, match, 0, "") for pk in names.values_list("pk", flat=True)[:MOST_HITS])
    folded = without_accents(text).casefold()
    vernaculars = Attribute.objects.on(day).filter(
        relation__startswith=properties.VERNACULAR_NAME, key__contains=folded
    )
    if within is not None:
        vernaculars = vernaculars.filter(concept__in=within.values("pk"))
    if Attribute.objects.order_by("pk")[_MOST_SCANNED:].exists():
        words = VernacularWord.objects.filter(
            starts_with("word", max(properties.words_in(folded), key=len, default=folded))
        )
        vernaculars = vernaculars.filter(
            concept__in=list(
                words.order_by(in_code_order("word")).values_list("concept", flat=True)[: 10 * _MOST_COMPARED]
            )
        )
    for pk, value, value_key in vernaculars.order_by(Length("key")).values_list(
        "concept__name", "value", "key"
    )[:MOST_HITS]:
        yield pk, Match.VERNACULAR if value_key == folded else Match.PART_OF_VERNACULAR, 0, value
    yield from ((pk, Match.SIMILAR, distance, "") for pk, distance in _similar(key))


def _similar(key: str) -> list[tuple[int, int]]:
    """Return the id and likeness of each name that is spelled much like the key."""
    alike = {
        candidate: how
        for search in (in_the_same_genus, in_other_genera)
        for candidate, how in search([key])[key].items()
    }
    return [
        (pk, alike[candidate])
        for pk, candidate in Name.objects.filter(key__in=alike).values_list("pk", "key")
    ]
