"""Applies OpenBiodiv's rules for what follows for names from their usages. The RDF and the pages both use them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from django.db.models import Q, QuerySet

from publishing.articles.records import Role
from publishing.statuses import Status
from taxonomy.models import Name, NameUsage


@dataclass(frozen=True, slots=True)
class Replacement:
    """A replacement says that a cited name gives way to the name in the heading above it."""

    cited: NameUsage
    heading: NameUsage


@dataclass(slots=True)
class Standing:
    """A standing holds what the usages of one name say about it."""

    status: Status = Status.AVAILABLE
    # The usage that settled it, if any did.
    decided_by: NameUsage | None = None
    conserved_by: NameUsage | None = None
    replacements: list[Replacement] = field(default_factory=list)
    related: set[Name] = field(default_factory=set)
    # Other records with its registration, and the registrations' own addresses.
    same: set[Name] = field(default_factory=set)
    registered_at: set[str] = field(default_factory=set)


def _with_context(usages: QuerySet[NameUsage]) -> QuerySet[NameUsage]:
    return usages.select_related("name", "article", "registration").order_by("article__day", "pk")


def standings_of(name_ids: Collection[int]) -> dict[int, Standing]:
    """Return the standing of each of these names that has a usage."""
    their_usages = NameUsage.objects.filter(name__in=name_ids)
    standings = {pk: Standing() for pk in their_usages.values_list("name", flat=True).distinct()}
    if not standings:
        return standings
    for usage in _with_context(their_usages.exclude(terms="")):
        _weigh(standings[usage.name_id], usage)
    sections: dict[int | None, list[NameUsage]] = defaultdict(list)
    for usage in _with_context(
        NameUsage.objects.filter(nomenclature__in=their_usages.values("nomenclature"))
    ):
        sections[usage.nomenclature_id].append(usage)
    for usages in sections.values():
        names = {usage.name for usage in usages}
        for name in (name for name in names if name.pk in standings):
            standings[name.pk].related |= names - {name}
        for replacement in _replacements(usages):
            if replacement.cited.name_id in standings:
                standings[replacement.cited.name_id].replacements.append(replacement)
    bearers = defaultdict(set)
    for usage in _with_context(
        NameUsage.objects.filter(registration__in=their_usages.values("registration"))
    ):
        bearers[usage.registration].add(usage.name)
    for registration, names in bearers.items():
        for name in (name for name in names if name.pk in standings and registration):
            standings[name.pk].same |= names - {name}
            standings[name.pk].registered_at.add(registration.address)  # type: ignore[union-attr]
    return standings


def _weigh(standing: Standing, usage: NameUsage) -> None:
    """Update a standing with the next usage by date. Only a later usage can make a name available again."""
    terms, last = usage.statuses, standing.decided_by
    if Status.CONSERVED in terms:
        standing.status, standing.decided_by, standing.conserved_by = Status.AVAILABLE, usage, usage
    elif standing.conserved_by:
        return
    elif Status.UNAVAILABLE in terms:
        standing.status, standing.decided_by = Status.UNAVAILABLE, usage
    elif Status.AVAILABLE in terms or Status.REPLACEMENT in terms:
        is_later = last is None or usage.article.day > last.article.day
        if is_later or standing.status is Status.AVAILABLE:
            standing.status, standing.decided_by = Status.AVAILABLE, usage


def _replacements(usages: list[NameUsage]) -> Iterator[Replacement]:
    """Yield the replacements in one nomenclature section.

    A cited name gives way if it is marked unavailable, or if the heading is a replacement name of its rank.
    """
    for heading in (usage for usage in usages if usage.role == Role.HEADING):
        for cited in (
            usage for usage in usages if usage.role == Role.CITED and usage.name_id != heading.name_id
        ):
            is_displaced = Status.REPLACEMENT in heading.statuses and cited.name.rank == heading.name.rank
            if is_displaced or Status.UNAVAILABLE in cited.statuses:
                yield Replacement(cited, heading)


def neighbours_of(name_ids: Collection[int]) -> set[int]:
    """Return the names that share a nomenclature section or a registration with these, and so may link to them."""
    usages = NameUsage.objects.filter(name__in=name_ids)
    linked = Q(nomenclature__in=usages.values("nomenclature")) | Q(
        registration__in=usages.values("registration")
    )
    return set(NameUsage.objects.filter(linked).values_list("name", flat=True))
