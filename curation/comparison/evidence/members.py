"""Infers what became of higher taxa from where their species went, and of species from their subspecies."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace

from curation.comparison.evidence.levels import is_informal
from curation.comparison.evidence.likeness import last_word_of
from curation.comparison.evidence.links import HIGH, MEDIUM, Link, Links
from curation.comparison.versions.version import Entry
from taxonomy.vocabulary import ranks

_Flow = tuple[Entry, Entry]


def link_by_members(links: Links, untouched: Collection[Entry]) -> None:
    """Link each higher taxon that is gone or new to those of its rank that took or gave its members.

    A member that passes between two entries which both go on has merely moved.
    """
    gone, come = ({entry for entry in side if entry.is_higher} for side in (links.gone(), links.come()))
    flows = _flows(links, gone, come, untouched) if gone or come else {}
    given: Counter[Entry] = Counter()
    taken: Counter[Entry] = Counter()
    for (before, after), members in flows.items():
        given[before] += len(members)
        taken[after] += len(members)

    def link(before: Entry, after: Entry, *, is_same: bool) -> None:
        members = flows[before, after]
        and_more = f" and {len(members) - 1:,} more" if len(members) > 1 else ""
        evidence = f"{members[0]}{and_more} passed from {before} to {after}"
        is_whole = any(
            len(members) == total[entry]
            for entry, total in ((before, given), (after, taken))
            if entry in gone or entry in come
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
    """Return the members that passed from an old higher taxon to a new one of its rank, where either is gone or new."""
    flows: dict[_Flow, list[Entry]] = defaultdict(list)
    for member in links.old.entries:
        is_lowest = not member.children if member.is_higher else member.parent and member.parent.is_higher
        for successor in links.destinations(member)[:1] if is_lowest and member not in untouched else ():
            if is_informal(member):
                continue
            if gone.isdisjoint(member.ancestors()) and come.isdisjoint(successor.ancestors()):
                continue
            holders = {
                ancestor.rank: ancestor
                for ancestor in reversed(list(successor.ancestors()))
                if ancestor.is_higher
            }
            for before in member.ancestors():
                after = holders.pop(before.rank, None)
                if after and (before in gone or after in come) and before not in untouched:
                    flows[before, after].append(successor)
    return flows


def link_by_subspecies(links: Links, among: Collection[Entry], *, may_redraw: bool = True) -> None:
    """Link each species to those that now hold its subspecies. Without `may_redraw`, one of two must be gone or new."""
    moved = [link for outgoing in links.out_of.values() for link in outgoing if link.is_same]
    for link in (link for link in moved if not link.before.is_higher and not is_informal(link.before)):
        source, heir = (entry.ancestor_at(ranks.SPECIES) for entry in (link.before, link.after))
        if source is None or heir is None or links.successor(source) is heir:
            continue
        passing = Link(source, heir, False, link.confidence, f"{link.before} has become {link.after}")
        if (
            links.successor(source)
            and links.predecessor(heir)
            and not (may_redraw and link.confidence == HIGH)
        ):
            links.doubts += [passing] * may_redraw
        elif source in among or links.destinations(source):
            links.add(passing)


def find_major_taxa(links: Links) -> None:
    """Mark as one taxon an old and a new species that are linked and share their epithet, where neither has a match yet."""
    for link in [
        link for outgoing in links.out_of.values() for link in outgoing if not link.before.is_higher
    ]:
        are_free = links.successor(link.before) is None and links.predecessor(link.after) is None
        if are_free and last_word_of(link.before) == last_word_of(link.after):
            links.revise(link, replace(link, is_same=True))
