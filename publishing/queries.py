"""Finds agents and references, and notices when a new one repeats an old one."""

import hashlib
import re

from django.db.models import Q, QuerySet
from rapidfuzz import fuzz, utils

from publishing.citations import doi_in
from publishing.models import Agent, Reference
from publishing.orcid import split_orcid

_CANDIDATES = 200
_POINTER = re.compile(r" \(/agent/(\d{1,9})\)$", re.ASCII)


def without_pointer(text: str) -> str:
    """Return an agent's label without a closing pointer such as “(/agent/7)”."""
    return _POINTER.sub("", text)


def agents_pointed_at(texts: list[str]) -> dict[str, Agent]:
    """Return the agents that labels such as “Wei Li (/agent/7)” point at, by label.

    The name must match too, since a label from another installation may point at somebody else.
    """
    keys = [int(match[1]) for text in texts if (match := _POINTER.search(text))]
    return (
        {agent.label: agent for agent in Agent.objects.filter(pk__in=keys) if agent.label in texts}
        if keys
        else {}
    )


def digest_of(citation: str) -> str:
    return hashlib.sha256(citation.encode()).hexdigest()


def surviving_citations() -> dict[str, str]:
    """Return, by the text of each merged duplicate, that of the reference which stands for it."""
    return dict(Reference.objects.filter(same_as__isnull=False).values_list("citation", "same_as__citation"))


def references_matching(text: str) -> QuerySet[Reference]:
    words = (Q(citation__icontains=word) for word in text.split()[:8])
    return Reference.objects.filter(*words, same_as=None).order_by("-pk")


def agents_matching(text: str) -> QuerySet[Agent]:
    return Agent.objects.filter(Q(name__icontains=text) | Q(orcid__startswith=text)).order_by("name", "pk")


def reference_like(citation: str) -> Reference | None:
    """Return a reference on record that is probably the same work in other words, or None.

    It has the same DOI, or the same year and much the same text.
    """
    if Reference.objects.filter(digest=digest_of(citation)).exists():
        return None
    doi = doi_in(citation)
    if doi and (same := Reference.objects.filter(doi=doi, same_as=None).first()):
        return same
    author, year = re.search(r"[^\W\d]{3,}", citation), re.search(r"\b(1[5-9]|20)\d\d", citation)
    for candidate in references_matching(f"{author[0]} {year[0]}")[:_CANDIDATES] if author and year else ():
        is_alike = fuzz.token_set_ratio(citation, candidate.citation, processor=utils.default_process) >= 92
        if is_alike and not (doi and candidate.doi):
            return candidate
    return None


def agent_like(text: str) -> Agent | None:
    """Return an agent on record who may be the same person written otherwise, or None.

    That agent has the same surname, and no conflicting initial or ORCID.
    """
    name, orcid = split_orcid(without_pointer(text))
    if Agent.objects.filter(**({"orcid": orcid} if orcid else {"orcid": "", "name": name})).exists():
        return None
    surname, initial = _surname_and_initial(name)
    for candidate in Agent.objects.filter(name__icontains=surname).order_by("pk")[:_CANDIDATES]:
        other_surname, other_initial = _surname_and_initial(candidate.name)
        initials_agree = not initial or not other_initial or initial == other_initial
        if (
            surname.casefold() == other_surname.casefold()
            and initials_agree
            and not (orcid and candidate.orcid)
        ):
            return candidate
    return None


def _surname_and_initial(name: str) -> tuple[str, str]:
    if "," in name:
        surname, _, given = name.partition(",")
    else:
        given, _, surname = name.replace(".", ". ").strip().rpartition(" ")
    return surname.strip() or name, given.strip()[:1].casefold()
