"""What became of higher taxa, as the places of their species show."""

from collections import Counter, defaultdict
from collections.abc import Collection

from curation.comparison.evidence.links import HIGH, MEDIUM, Link, Links
from curation.comparison.versions.version import Entry
from taxonomy.vocabulary import ranks

_Flow = tuple[Entry, Entry]


def link_by_members(links: Links, untouched: Collection[Entry]) -> None:
    """A member that passes between two taxa which both go on has merely moved."""
    gone, come = ({one for one in side if one.is_higher} for side in (links.gone(), links.come()))
    flows = _flows(links, gone, come, untouched) if gone or come else {}
    given: Counter[Entry] = Counter()
    taken: Counter[Entry] = Counter()
    for (before, after), members in flows.items():
        given[before] += len(members)
        taken[after] += len(members)

    def link(before: Entry, after: Entry, *, is_same: bool) -> None:
        members = flows[before, after]
        others = f" and {len(members) - 1:,} more" if len(members) > 1 else ""
        evidence = f"{members[0]}{others} passed from {before} to {after}"
        is_whole = any(
            len(members) == total[one]
            for one, total in ((before, given), (after, taken))
            if one in gone or one in come
        )
        links.add(Link(before, after, is_same, HIGH if is_whole and not is_same else MEDIUM, evidence))

    for (before, after), members in flows.items():
        is_most = 2 * len(members) > max(given[before], taken[after])
        if before in gone and after in come and is_most and not _is_synonymised(links, before, after):
            link(before, after, is_same=True)
    for before, after in flows:
        is_renamed = links.successor(before) is not None and links.predecessor(after) is not None
        is_unranked = before.rank == ranks.UNRANKED
        if not is_unranked and (not is_renamed or (before in gone and after in come)):
            link(before, after, is_same=False)


def _is_synonymised(links: Links, before: Entry, after: Entry) -> bool:
    return any(link.after is not after for link in links.out_of.get(before, ()))


def _flows(
    links: Links, gone: set[Entry], come: set[Entry], untouched: Collection[Entry]
) -> dict[_Flow, list[Entry]]:
    flows: dict[_Flow, list[Entry]] = defaultdict(list)
    for member in links.old.entries:
        is_lowest = not member.children if member.is_higher else member.parent and member.parent.is_higher
        for successor in links.destinations(member)[:1] if is_lowest and member not in untouched else ():
            if gone.isdisjoint(member.ancestors()) and come.isdisjoint(successor.ancestors()):
                continue
            holders = {one.rank: one for one in reversed(list(successor.ancestors())) if one.is_higher}
            for before in member.ancestors():
                after = holders.pop(before.rank, None)
                if after and (before in gone or after in come) and before not in untouched:
                    flows[before, after].append(successor)
    return flows


def link_by_subspecies(links: Links, among: Collection[Entry]) -> None:
    """A species that is gone went where its subspecies are; a new one came from where its own were."""
    for entry in (one for one in links.gone() if one.rank == ranks.SPECIES and one not in links.out_of):
        for child in entry.children if entry in among else ():
            if (now := links.successor(child)) and (species := now.ancestor_at(ranks.SPECIES)):
                links.add(Link(entry, species, False, HIGH, f"{child} has become {now}"))
    for entry in (one for one in links.come() if one.rank == ranks.SPECIES):
        for child in entry.children:
            if (
                (was := links.predecessor(child))
                and (species := was.ancestor_at(ranks.SPECIES))
                and species in among
            ):
                links.add(Link(species, entry, False, HIGH, f"{was} has become {child}"))
