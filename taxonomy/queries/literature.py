"""Finds what articles say of a name or a taxon."""

from collections.abc import Iterable

from django.db.models import Count, Q, QuerySet

from publishing.articles.records import Kind, Role
from publishing.models import Article, Part, Specimen
from taxonomy.models import Name, NameUsage
from taxonomy.names.credit import may_be_one_credit
from taxonomy.vocabulary import ranks


def records_like(names: Iterable[Name]) -> list[Name]:
    """Return the names that have usages and may be the same as these.

    The match is loose, because an article and a checklist seldom write an author alike.
    """
    wanted = {name.key: name for name in names}
    used = Name.objects.filter(
        key__in=wanted, pk__in=NameUsage.objects.filter(name__key__in=wanted).values("name")
    )
    return [
        name
        for name in used.order_by("pk")
        if may_be_one_credit(name.authorship, wanted[name.key].authorship)
        and (name.rank == wanted[name.key].rank or ranks.UNRANKED in (name.rank, wanted[name.key].rank))
    ]


def headings_for(names: Iterable[Name]) -> QuerySet[NameUsage]:
    """Return the usages of these names that head a treatment, newest first."""
    usages = NameUsage.objects.filter(name__in=records_like(names), role=Role.HEADING).exclude(
        part__treatment=None
    )
    return usages.select_related("name", "article", "part").order_by("-article__day", "pk")


def specimens_in(headings: Iterable[NameUsage]) -> QuerySet[Specimen]:
    """Return the specimens that are cited in the treatments with these headings."""
    specimens = Specimen.objects.filter(treatment__in=[heading.part.treatment_id for heading in headings])
    return specimens.select_related("institution", "treatment__article").order_by("pk")


def usages_of(name: Name) -> QuerySet[NameUsage]:
    """Return the name's usages: first those with a role or a status, then the rest, each group newest first."""
    usages = name.usages.select_related("article", "part__treatment").annotate(is_bare=Q(role="", status=""))
    return usages.order_by("is_bare", "-article__day", "pk")


def article_list(articles: QuerySet[Article]) -> QuerySet[Article]:
    """Order articles newest first, and count the treatments in each."""
    treatments = Count("parts", Q(parts__kind=Kind.TREATMENT, parts__retraction=None))
    return articles.annotate(treatments=treatments).select_related("journal").order_by("-day", "-pk")


def part_list(parts: QuerySet[Part]) -> QuerySet[Part]:
    """Order parts of articles for a list, those of the newest article first."""
    return parts.select_related("article").order_by("-article__day", "pk")
