"""Which authors are one person. Only evidence joins them; a likeness is left to a reviewed proposal."""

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

_SAME_WORD, _WORDS_OF_A_PLACE = 85, 2
_FILLERS = frozenset({"the", "and", "for", "und", "fur", "der", "des", "del", "della", "les"})


def folded(text: str) -> str:
    """Without case, accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", without_marks(text.casefold(), plain_shapes=True)))


def may_be_one_place(one: str, other: str, least_words: int = 1) -> bool:
    """Every word of the shorter is in the longer. “Zoology” against “Botany” tells two apart, however long they are."""
    shorter, longer = sorted(
        (
            [word for word in folded(text).split() if len(word) > 2 and word not in _FILLERS]
            for text in (one, other)
        ),
        key=len,
    )
    return folded(one) == folded(other) or (
        len(shorter) >= least_words
        and all(
            any(a.startswith(b) or b.startswith(a) or fuzz.ratio(a, b) >= _SAME_WORD for b in longer)
            for a in shorter
        )
    )


def standing_authorships() -> QuerySet[Authorship]:
    return Authorship.objects.filter(article__retraction=None)


def known_agents(authors: list[Author]) -> list[Agent | None]:
    """By ORCID or ZooBank's identifier; or by the whole name together with an affiliation or a co-author."""
    names = [full_name(author) for author in authors]
    by_orcid = {
        one.orcid: one for one in Agent.objects.filter(orcid__in=[one.get("orcid", "-") for one in authors])
    }
    keys = {folded(author["surname"]) for author in authors}
    earlier = list(Authorship.objects.filter(surname_key__in=keys).select_related("agent").order_by("pk"))
    teams = defaultdict(set)
    for one in earlier:
        teams[one.article_id].add(folded(f"{one.given} {one.surname}"))
    # Named only by an event so far, and so known by the name alone.
    plain = {one.name: one for one in Agent.objects.filter(name__in=names, orcid="", authorships=None)}

    def is_the_same(author: Author, other: Authorship) -> bool:
        orcids = {author.get("orcid", ""), other.agent.orcid} - {""}
        if len(orcids) > 1 or folded(author["surname"]) != other.surname_key:
            return False
        if author.get("lsid") and other.lsid:
            return author["lsid"] == other.lsid
        places = ((one, two) for one in author.get("affiliations", ()) for two in other.affiliations)
        return folded(author.get("given", "")) == folded(other.given) and (
            len(teams[other.article_id] & set(map(folded, names))) > 1
            or any(may_be_one_place(*pair, _WORDS_OF_A_PLACE) for pair in places)
        )

    found: list[Agent | None] = []
    for author, name in zip(authors, names, strict=True):
        evident = (one.agent for one in earlier if is_the_same(author, one) and one.agent not in found)
        found.append(by_orcid.get(author.get("orcid", "")) or next(evident, None) or plain.pop(name, None))
    return found


def record_authors(
    article: Article, authors: list[Author], known: list[Agent | None], revision: Revision
) -> None:
    bare = Agent.objects.filter(orcid="", name__in=map(full_name, authors)).order_by("namesake")
    last, agents = dict(bare.values_list("name", "namesake")), []
    by_orcid = {agent.orcid: agent for agent in known if agent}
    for author, agent in zip(authors, known, strict=True):
        name, orcid = full_name(author), author.get("orcid", "")
        if orcid and orcid in by_orcid:
            agent = by_orcid[orcid]
        elif agent is None:
            last[name] = last.get(name, -1) + (not orcid)
            agent = by_orcid[orcid] = Agent(
                name=name, orcid=orcid, namesake=0 if orcid else last[name], revision=revision
            )
        elif orcid and not agent.orcid:
            agent.orcid, by_orcid[orcid] = orcid, agent
            agent.save(update_fields=["orcid"])
        agents.append(agent)
    Agent.objects.bulk_create({id(one): one for one in agents if one.pk is None}.values())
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


def _given_names_agree(one: str, other: str) -> bool:
    return all(
        first.startswith(second) or second.startswith(first)
        for first, second in zip(folded(one).split(), folded(other).split(), strict=False)
    )


def lookalikes() -> Iterator[tuple[Agent, Agent]]:
    """Pairs with one surname, and given names and ORCIDs that do not conflict. The earlier comes first."""
    shared = (
        standing_authorships()
        .values("surname_key")
        .annotate(count=Count("agent", distinct=True))
        .filter(count__gt=1)
    )
    groups: dict[str, dict[Agent, list[Authorship]]] = defaultdict(lambda: defaultdict(list))
    authorships = standing_authorships().filter(surname_key__in=shared.values("surname_key"))
    for one in authorships.select_related("agent__same_as").order_by("surname_key", "agent"):
        groups[one.surname_key][one.person].append(one)
    for people in groups.values():
        for first, second in combinations(sorted(people, key=lambda agent: agent.pk), 2):
            wrote_together = {one.article_id for one in people[first]} & {
                one.article_id for one in people[second]
            }
            is_possible = not wrote_together and not (first.orcid and second.orcid)
            if is_possible and _given_names_agree(people[first][0].given, people[second][0].given):
                yield first, second


def find_people(text: str, most: int = 50) -> list[Agent]:
    """Also misspelled, and in any order of the words. The best first."""
    wanted, slips = folded(text).split()[:6], {}
    for pk, name in Agent.objects.filter(same_as=None).values_list("pk", "name") if wanted else ():
        words = folded(name).split()
        if (total := sum(_slips(one, words, is_alone=len(wanted) == 1) for one in wanted)) < math.inf:
            slips[pk] = total
    best = sorted(slips, key=slips.__getitem__)[:most]
    return list(map(Agent.objects.in_bulk(best).__getitem__, best))


def _slips(wanted: str, words: list[str], *, is_alone: bool) -> float:
    """Infinite where no word is near. Beside another word, an initial fits a name."""
    most = 0 if len(wanted) < 3 else 1 if len(wanted) < 7 else 2
    if found := process.extractOne(wanted, words, scorer=DamerauLevenshtein.distance, score_cutoff=most):
        return found[1]
    fits = any(word[0] == wanted[0] and 1 in (len(word), len(wanted)) for word in words)
    return 2 if fits and not is_alone else math.inf
