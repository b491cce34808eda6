"""Finds the record for each name in an article. Most are printed without an author, and some with a wrong rank."""

import re
from collections import Counter, defaultdict

from ledger.database.batches import batches
from publishing.articles.records import Front, Mention, Role
from publishing.statuses import Status, terms_for
from taxonomy.history.planned_records import PlannedName
from taxonomy.models import NameUsage
from taxonomy.names.credit import closest, may_be_one_credit
from taxonomy.names.parsing import MAX_NAME_LENGTH, ParsedName, parse_name
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding

Written = tuple[Mention, ParsedName]
_LONGEST_NAME = 300


def names_for(sim: Simulation, mentions: list[Mention], front: Front, year: int) -> dict[int, PlannedName]:
    """Return the name of each mention, by the mention's `id()`. A mention that cannot be a name is reported instead."""
    by_key: dict[str, list[Written]] = defaultdict(list)
    for mention in mentions:
        if len(mention["name"]) > _LONGEST_NAME or not re.search(r"\w\w", mention["name"]):
            message = f"“{mention['name'][:80]}” cannot be a name, and is left out."
            sim.findings.append(Finding(Code.SKIPPED_NAME, message, mention.get("line"), is_line=True))
        else:
            if (status := mention.get("status")) and terms_for(status) is None:
                message = (
                    f"The status “{status}” of {mention['name']} is not understood, and is kept as printed."
                )
                sim.findings.append(Finding(Code.UNKNOWN_STATUS, message, mention.get("line"), is_line=True))
            parsed = parse_name(mention["name"], _authorship(mention, front, year)[: MAX_NAME_LENGTH // 2])
            by_key[parsed.key].append((mention, parsed))
    genera = {parsed.genus.casefold() for group in by_key.values() for _, parsed in group}
    records = _Records(sim, list(by_key))
    names = {}
    for group in by_key.values():
        group.sort(
            key=lambda written: (
                written[0].get("role") != Role.HEADING,
                not written[0].get("role"),
                not written[0].get("is_author_sure"),
            )
        )
        rank = _rank(group, genera)
        chosen: list[tuple[ParsedName, PlannedName]] = []
        for mention, parsed in group:
            heading_rank = _stated_rank(mention, parsed) if mention.get("role") == Role.HEADING else ""
            names[id(mention)] = _among(chosen, mention, parsed.with_rank(heading_rank or rank), records)
    return names


def _is_zoological(mention: Mention) -> bool:
    registries = {scheme for scheme, _ in mention.get("identifiers", ())}
    kingdom = mention.get("higher", {}).get("kingdom")
    return "zoobank" in registries or (
        kingdom == "Animalia" if kingdom else bool(re.search(r"\bn\b", mention["status"]))
    )


def _authorship(mention: Mention, front: Front, year: int) -> str:
    """Return a mention's authorship.

    A new animal takes the article's year, and its authors unless others are printed (ICZN Article 50.1).
    """
    printed = mention.get("authorship", "")
    is_new = mention.get("role") == Role.HEADING and terms_for(mention.get("status", "")) == (
        Status.DISCOVERY,
    )
    if not is_new or re.search(r"\d{4}", printed) or not _is_zoological(mention):
        return printed
    surnames = [author["surname"] for author in front.get("authors", ())]
    team = printed or " & ".join(filter(None, [", ".join(surnames[:-1]), *surnames[-1:]]))
    return f"{team}, {year}" if team else ""


def _stated_rank(mention: Mention, parsed: ParsedName) -> str:
    rank = ranks.normalise_rank(mention.get("rank", ""))
    return parsed.rank or (rank if ranks.is_known_rank(rank) and rank != ranks.UNRANKED else "")


def _rank(group: list[Written], genera: set[str]) -> str:
    """Return the rank for the mentions of one spelling.

    A heading's rank comes first, then genus if a species is named in it, then the commonest, then the suffix's.
    """
    mention, parsed = group[0]
    if mention.get("role") == Role.HEADING and (rank := _stated_rank(mention, parsed)):
        return rank
    stated = Counter(filter(None, (_stated_rank(*written) for written in group)))
    if parsed.key in genera:
        return ranks.GENUS
    return stated.most_common(1)[0][0] if stated else ranks.rank_by_suffix(parsed.uninomial) or ranks.UNRANKED


def _among(
    chosen: list[tuple[ParsedName, PlannedName]], mention: Mention, parsed: ParsedName, records: "_Records"
) -> PlannedName:
    """Return the name for a mention, and add it to `chosen` if the article has not used it yet.

    Within an article a spelling at one rank is one name, unless a sure authorship or a replaced homonym says
    otherwise.
    """
    same_rank = [(earlier, name) for earlier, name in chosen if earlier.rank == parsed.rank]
    agreeing = [name for _, name in closest(parsed.authorship, same_rank, lambda pair: pair[0].authorship)]
    is_distinct = mention.get("is_author_sure") or Status.UNAVAILABLE in (
        terms_for(mention.get("status", "")) or ()
    )
    if agreeing or (same_rank and not is_distinct):
        return agreeing[0] if agreeing else same_rank[0][1]
    chosen.append((parsed, records.record_for(parsed, is_heading=mention.get("role") == Role.HEADING)))
    return chosen[-1][1]


class _Records:
    """Chooses among the names on record for those that an article prints."""

    def __init__(self, sim: Simulation, keys: list[str]) -> None:
        self.workspace = sim.workspace
        self.stored = sim.workspace.names_alone(keys)
        # A record without an author stands for the one that articles have printed with it.
        self.credits: dict[int | None, str] = {}
        bare = [name.pk for names in self.stored.values() for name in names if not name.parsed.authorship]
        for batch in batches(bare):
            usages = NameUsage.objects.filter(name__in=batch).exclude(role="").exclude(authorship="")
            self.credits |= dict(usages.order_by("-pk").values_list("name", "authorship"))

    def record_for(self, parsed: ParsedName, *, is_heading: bool) -> PlannedName:
        """Return the name on record that a printed name means, or a new one if none clearly fits."""
        names = self.stored.setdefault(parsed.key, [])
        fitting = [name for name in names if self._may_be(parsed, name)]
        at_rank = [name for name in fitting if name.parsed.rank == parsed.rank]
        is_loose = parsed.uninomial and (not is_heading or parsed.rank == ranks.UNRANKED)
        fitting = at_rank or [name for name in fitting if is_loose or name.parsed.rank == ranks.UNRANKED]
        # An author says which is meant. Without one, homonyms leave it open.
        credited = [name for name in fitting if name.parsed.authorship]
        credited = closest(parsed.authorship, credited, lambda name: name.parsed.authorship)
        are_one = all(
            may_be_one_credit(credited[0].parsed.authorship, name.parsed.authorship) for name in credited
        )
        exact = [name for name in names if name.parsed.identity == parsed.identity]
        matches = (
            (exact if parsed.authorship else [])
            or (credited if are_one else [])
            or exact
            or (fitting if are_one else [])
        )
        if not matches:
            names.append(self.workspace.planned_name_without_loading(parsed))
            return names[-1]
        self.credits.setdefault(matches[0].pk, parsed.authorship)
        return matches[0]

    def _may_be(self, parsed: ParsedName, name: PlannedName) -> bool:
        credit = name.parsed.authorship or (self.credits.get(name.pk, "") if name.pk else "")
        return not name.parsed.is_misapplied and may_be_one_credit(parsed.authorship, credit)
