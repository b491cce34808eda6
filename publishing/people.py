"""Decides which authors are one person. Only evidence joins them; a mere likeness is left to a reviewed proposal."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from django.db.models import Count, QuerySet
from rapidfuzz import fuzz, process
from rapidfuzz.distance import DamerauLevenshtein

from ledger.actions import touch
from ledger.models import Revision
from ledger.text import without_marks
from publishing.articles.records import Author, full_name
from publishing.models import Agent, Article, Authorship

_SAME_WORD, _WORDS_OF_AN_AFFILIATION = 85, 2
_FILLERS = frozenset({"the", "and", "for", "und", "fur", "der", "des", "del", "della", "les"})


def folded(text: str) -> str:
    """Return the text without case, accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", without_marks(text.casefold(), plain_shapes=True)))


def may_be_one_institution(first: str, second: str, least_words: int = 1) -> bool:
    """Tell whether two texts may name one institution: each word of the shorter must have its like in the longer.

    So “Zoology” against “Botany” tells two apart, however long the texts are.
    """
    shorter, longer = sorted(
        (
            [word for word in folded(text).split() if len(word) > 2 and word not in _FILLERS]
            for text in (first, second)
        ),
        key=len,
    )
    return folded(first) == folded(second) or (
        len(shorter) >= least_words
        and all(
            any(
                word.startswith(counterpart)
                or counterpart.startswith(word)
                or fuzz.ratio(word, counterpart) >= _SAME_WORD
                for counterpart in longer
            )
            for word in shorter
        )
    )


def standing_authorships() -> QuerySet[Authorship]:
    """Return the authorships of the articles that are not retracted."""
    return Authorship.objects.filter(article__retraction=None)


def known_agents(authors: list[Author]) -> list[Agent | None]:
    """Return the agent on record for each author, or None for an author who is new.

    The evidence is an ORCID, ZooBank's identifier, or the whole name together with an affiliation or a co-author.
    """
    names = [full_name(author) for author in authors]
    by_orcid = {
        agent.orcid: agent
        for agent in Agent.objects.filter(orcid__in=[author.get("orcid", "-") for author in authors])
    }
    keys = {folded(author["surname"]) for author in authors}
    earlier = list(Authorship.objects.filter(surname_key__in=keys).select_related("agent").order_by("pk"))
    teams = defaultdict(set)
    for authorship in earlier:
        teams[authorship.article_id].add(folded(f"{authorship.given} {authorship.surname}"))
    # Only events have named these agents so far, so they are known by the name alone.
    by_bare_name = {
        agent.name: agent for agent in Agent.objects.filter(name__in=names, orcid="", authorships=None)
    }

    def is_the_same(author: Author, authorship: Authorship) -> bool:
        orcids = {author.get("orcid", ""), authorship.agent.orcid} - {""}
        if len(orcids) > 1 or folded(author["surname"]) != authorship.surname_key:
            return False
        if author.get("lsid") and authorship.lsid:
            return author["lsid"] == authorship.lsid
        affiliations = (
            (new, old) for new in author.get("affiliations", ()) for old in authorship.affiliations
        )
        return folded(author.get("given", "")) == folded(authorship.given) and (
            len(teams[authorship.article_id] & set(map(folded, names))) > 1
            or any(may_be_one_institution(*pair, _WORDS_OF_AN_AFFILIATION) for pair in affiliations)
        )

    agents: list[Agent | None] = []
    for author, name in zip(authors, names, strict=True):
        evident = (
            authorship.agent
            for authorship in earlier
            if is_the_same(author, authorship) and authorship.agent not in agents
        )
        agents.append(
            by_orcid.get(author.get("orcid", "")) or next(evident, None) or by_bare_name.pop(name, None)
        )
    return agents


def record_authors(
    article: Article, authors: list[Author], known: list[Agent | None], revision: Revision
) -> None:
    """Record an article's authorships, and add an agent for each author who has none in `known`."""
    bare = Agent.objects.filter(orcid="", name__in=map(full_name, authors)).order_by("namesake")
    last_namesake, agents = dict(bare.values_list("name", "namesake")), []
    by_orcid = {agent.orcid: agent for agent in known if agent}
    for author, agent in zip(authors, known, strict=True):
        name, orcid = full_name(author), author.get("orcid", "")
        if orcid and orcid in by_orcid:
            agent = by_orcid[orcid]
        elif agent is None:
            last_namesake[name] = last_namesake.get(name, -1) + (not orcid)
            agent = by_orcid[orcid] = Agent(
                name=name, orcid=orcid, namesake=0 if orcid else last_namesake[name], revision=revision
            )
        elif orcid and not agent.orcid:
            agent.orcid, by_orcid[orcid] = orcid, agent
            agent.save(update_fields=["orcid"])
        agents.append(agent)
    Agent.objects.bulk_create({id(agent): agent for agent in agents if agent.pk is None}.values())
    Authorship.objects.bulk_create(
        Authorship(
            article=article,
            agent=agent,
            position=position,
            surname=author["surname"],
            given=author.get("given", ""),
            surname_key=folded(author["surname"]),
            lsid=author.get("lsid", ""),
            affiliations=author.get("affiliations", []),
        )
        for position, (author, agent) in enumerate(zip(authors, agents, strict=True), 1)
    )
    touch(revision, Agent, (agent.pk for agent in agents))


def _given_names_agree(left: str, right: str) -> bool:
    return all(
        first.startswith(second) or second.startswith(first)
        for first, second in zip(folded(left).split(), folded(right).split(), strict=False)
    )


def lookalikes() -> Iterator[tuple[Agent, Agent]]:
    """Yield the pairs of agents who may be one person, with the earlier record first.

    They share a surname, never wrote together, and have no conflicting given names or ORCIDs.
    """
    shared = (
        standing_authorships()
        .values("surname_key")
        .annotate(count=Count("agent", distinct=True))
        .filter(count__gt=1)
    )
    groups: dict[str, dict[Agent, list[Authorship]]] = defaultdict(lambda: defaultdict(list))
    authorships = standing_authorships().filter(surname_key__in=shared.values("surname_key"))
    for authorship in authorships.select_related("agent__same_as").order_by("surname_key", "agent"):
        groups[authorship.surname_key][authorship.person].append(authorship)
    for people in groups.values():
        for first, second in combinations(sorted(people, key=lambda agent: agent.pk), 2):
            wrote_together = {authorship.article_id for authorship in people[first]} & {
                authorship.article_id for authorship in people[second]
            }
            is_possible = not wrote_together and not (first.orcid and second.orcid)
            if is_possible and _given_names_agree(people[first][0].given, people[second][0].given):
                yield first, second


def find_people(text: str, most: int = 50) -> list[Agent]:
    """Return the agents whose names fit the text, best first. Its words may be misspelled, and in any order."""
    wanted, slips = folded(text).split()[:6], {}
    for pk, name in Agent.objects.filter(same_as=None).values_list("pk", "name") if wanted else ():
        words = folded(name).split()
        if (total := sum(_slips(word, words, is_alone=len(wanted) == 1) for word in wanted)) < math.inf:
            slips[pk] = total
    best = sorted(slips, key=slips.__getitem__)[:most]
    return list(map(Agent.objects.in_bulk(best).__getitem__, best))


def _slips(wanted: str, words: list[str], *, is_alone: bool) -> float:
    """Return the number of typing slips between `wanted` and the nearest of `words`, or infinity if none is near.

    An initial fits a name too, unless the search has only this one word.
    """
    most = 0 if len(wanted) < 3 else 1 if len(wanted) < 7 else 2
    if nearest := process.extractOne(wanted, words, scorer=DamerauLevenshtein.distance, score_cutoff=most):
        return nearest[1]
    fits = any(word[0] == wanted[0] and 1 in (len(word), len(wanted)) for word in words)
    return 2 if fits and not is_alone else math.inf
