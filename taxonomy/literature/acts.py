"""The nomenclatural acts of an approved article."""

import re
from collections import defaultdict
from typing import NamedTuple

from publishing.articles.records import Role
from publishing.models import Article
from publishing.statuses import Status
from taxonomy.models import NameUsage

_NEW = re.compile(r"\b(?:n|nov\w*|new)\b", re.IGNORECASE)


class Act(NamedTuple):
    heading: NameUsage
    # The other names of its synonymy.
    cited: list[NameUsage]

    @property
    def new_synonyms(self) -> list[NameUsage]:
        sunk = (
            one for one in self.cited if Status.UNAVAILABLE in one.statuses and "syn" in one.status.lower()
        )
        return [one for one in sunk if _NEW.search(one.status)]


def headings_in(article: Article) -> list[Act]:
    usages = article.usages.exclude(role="").select_related("name", "part").order_by("pk")
    cited = defaultdict(list)
    for usage in (one for one in usages if one.role == Role.CITED):
        cited[usage.nomenclature_id].append(usage)
    headings = (one for one in usages if one.role == Role.HEADING)
    return [
        Act(one, [other for other in cited[one.nomenclature_id] if other.name_id != one.name_id])
        for one in headings
    ]


def is_new(act: Act) -> bool:
    return bool({Status.DISCOVERY, Status.REPLACEMENT} & set(act.heading.statuses) or act.new_synonyms)


def acts_in(article: Article) -> list[Act]:
    return list(filter(is_new, headings_in(article)))
