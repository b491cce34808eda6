"""Makes the new version whole, by carrying over the old entries that it does not speak of."""

from collections.abc import Collection
from dataclasses import replace

from curation.comparison.evidence.links import HIGH, Link, Links
from curation.comparison.versions.from_checklist import place_by_name
from curation.comparison.versions.version import Entry
from taxonomy.names.combination import Prefix, prefix_of, recombined
from taxonomy.vocabulary import ranks


def untouched_taxa(links: Links, may_end: Collection[Entry]) -> set[Entry]:
    """Return the old entries that stay although the new version lacks them.

    These are the entries outside `may_end`, except an emptied genus, and the entries that hold them.
    """
    untouched: set[Entry] = set()
    for entry in reversed(links.old.entries):
        if links.destinations(entry):
            continue
        holds_untouched = not untouched.isdisjoint(entry.children)
        if holds_untouched or not (entry in may_end or _is_emptied(entry, links)):
            untouched.add(entry)
    return untouched


def _is_emptied(entry: Entry, links: Links) -> bool:
    """Say whether an entry is a genus, or lies between genus and species, and has members but keeps none."""
    is_a_genus = entry.is_higher and ranks.is_genus_or_below(entry.rank)
    return is_a_genus and bool(entry.children) and not any(member in links.kept for member in entry.subtree())


def graft(links: Links, untouched: set[Entry], covered: Collection[Entry]) -> None:
    """Copy the untouched entries into the new version, and attach that version's own entries to them."""
    listed_entries, tops = list(links.new.entries), links.new.roots
    for entry in filter(untouched.__contains__, links.old.entries):
        _carry_over(links, entry)
    for entry in listed_entries:
        before = links.predecessor(entry) or next((link.before for link in links.into.get(entry, ())), None)
        if before and before.parent and _stays_in_its_parent(entry, before.parent, links, untouched, covered):
            parent = next(iter(links.destinations(before.parent)), None)
            if (
                parent
                and ranks.may_contain(parent.rank, entry.rank)
                and entry not in (parent, *parent.ancestors())
            ):
                entry.put_in(parent)
    newcomers = [top for top in tops if top.parent is None and links.predecessor(top) is None]
    place_by_name(newcomers if untouched else [], links.new)
    placements = {(top.rank, top.parent) for top in tops if links.predecessor(top)}
    if len(placements) == 1:  # In a list of one family's genera, a new genus joins that family.
        rank, parent = placements.pop()
        for top in newcomers:
            if top.parent is None and top.rank == rank and parent and top not in parent.ancestors():
                top.put_in(parent)
    links.new.reorder()


def _carry_over(links: Links, before: Entry) -> None:
    """Copy an old entry into the new version. A name below species is recombined if its species' name changes."""
    entry = replace(before, parent=None, children=[], path="", row=None)
    parent = links.destinations(before.parent)[0] if before.parent else None
    while parent and not ranks.may_contain(parent.rank, entry.rank):
        parent = parent.parent
    entry.put_in(parent)
    links.new.entries.append(entry)
    name, species = before.parsed, before.parent
    if name.infraspecific and species and parent and species.parsed.specific and parent.parsed.specific:
        prefix = Prefix(parent.parsed.genus, parent.parsed.specific)
        if parent.parsed.key != species.parsed.key and prefix != prefix_of(name):
            entry.parsed = recombined(name, prefix, same_species=links.successor(species) is parent)[0]
            links.add(Link(before, entry, True, HIGH, f"{before} follows its species into {parent}"))
            return
    links.keep(before, entry)


def _stays_in_its_parent(
    entry: Entry, former: Entry, links: Links, untouched: set[Entry], covered: Collection[Entry]
) -> bool:
    """Say whether an entry stays in its former parent although the new version does not put it there.

    A version need not give the ranks above its roots, nor all those between.
    """
    if entry.parent is None:
        return former in untouched or former not in covered
    if former not in untouched:
        return False
    nearest_listed = next((ancestor for ancestor in former.ancestors() if ancestor not in untouched), None)
    return nearest_listed is not None and links.successor(nearest_listed) is entry.parent
