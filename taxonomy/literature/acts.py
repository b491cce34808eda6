"""Finds the nomenclatural acts of an approved article."""

import re
from collections import defaultdict
from typing import NamedTuple

from publishing.articles.records import Role
from publishing.models import Article
from publishing.statuses import Status
from taxonomy.models import NameUsage

_NEW = re.compile(r"\b(?:n|nov\w*|new)\b", re.IGNORECASE)


class Act(NamedTuple):
    """An act is the name that heads a nomenclature section, with the names that are cited under it."""

    heading: NameUsage
    # The other names of its synonymy.
    cited: list[NameUsage]

    @property
    def new_synonyms(self) -> list[NameUsage]:
        sunk = (
            usage
            for usage in self.cited
            if Status.UNAVAILABLE in usage.statuses and "syn" in usage.status.lower()
        )
        return [usage for usage in sunk if _NEW.search(usage.status)]


def headings_in(article: Article) -> list[Act]:
    """Return an act for every heading in the article, whether or not it does anything new."""
    usages = article.usages.exclude(role="").select_related("name", "part").order_by("pk")
    cited = defaultdict(list)
    for usage in (usage for usage in usages if usage.role == Role.CITED):
        cited[usage.nomenclature_id].append(usage)
    headings = (usage for usage in usages if usage.role == Role.HEADING)
    return [
        Act(heading, [usage for usage in cited[heading.nomenclature_id] if usage.name_id != heading.name_id])
        for heading in headings
    ]


def is_new(act: Act) -> bool:
    """Tell whether the act describes a new taxon, gives a replacement name, or makes a new synonym."""
    return bool({Status.DISCOVERY, Status.REPLACEMENT} & set(act.heading.statuses) or act.new_synonyms)


def acts_in(article: Article) -> list[Act]:
    """Return the article's acts that do something new."""
    return list(filter(is_new, headings_in(article)))
