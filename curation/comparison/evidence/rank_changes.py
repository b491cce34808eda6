"""Finds the subspecies and groups that became species, and the reverse. Each splits a species, or lumps two."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from curation.comparison.evidence.levels import (
    is_below_species,
    is_informal,
    is_species,
    species_of,
    stems_of,
)
from curation.comparison.evidence.links import HIGH, MEDIUM, Link, Links
from curation.comparison.evidence.source_ids import SourceIds
from curation.comparison.versions.version import Entry
from taxonomy.names.credit import shared_origin
from taxonomy.vocabulary import ranks


def link_rank_changes(links: Links, ids: SourceIds, among: Collection[Entry]) -> None:
    """Record each change of rank that a link, an identifier or an epithet shows, and link the species that it affects."""
    for link in [link for outgoing in links.out_of.values() for link in outgoing if link.is_same]:
        if _crosses_the_species(link.before, link.after):
            links.remove(link)
            _record(links, link, among)
    for find in (_by_identifier, _by_epithet):
        for link in list(find(links, ids, among)):
            _record(links, link, among)


def _crosses_the_species(before: Entry, after: Entry) -> bool:
    """Say whether one entry is a species and the other lies inside one."""
    return any(
        is_species(species) and is_below_species(lower) and species_of(lower)
        for species, lower in ((before, after), (after, before))
    )


def _record(links: Links, link: Link, among: Collection[Entry]) -> None:
    is_raised = is_species(link.after)
    links.rank_changes[link.before if is_raised else link.after] = link
    source, heir = species_of(link.before), species_of(link.after)
    if source is None and heir:
        links.remarks[heir] = f"{heir} was listed without a name of its own, as {link.before}"
    if source is None or heir is None or links.successor(source) is heir:
        return
    if is_raised and source not in among and not links.destinations(source):
        # The new version does not speak of that species, so it cannot be said to split it.
        links.remarks[heir] = f"{link.before} has become {heir}, but the new version does not list {source}"
        links.candidates[heir][source] = None
    else:
        links.add(Link(source, heir, False, link.confidence, link.evidence))


def _by_identifier(links: Links, ids: SourceIds, among: Collection[Entry]) -> Iterator[Link]:
    """Yield the changes that a pairing of names cannot show, since the species has another counterpart or a lower one none."""
    gone, come = set(links.gone()), set(links.come())
    for before, after in ids.pairs(links.old, links.new) if not ids.are_running else ():
        is_described = before.rank == ranks.UNRANKED and not before.children and not is_informal(before)
        is_raised = before in gone and before not in links.out_of and is_species(after)
        is_lowered = after in come and after not in links.into and is_species(before)
        if (is_raised and is_described) or (
            (is_raised or is_lowered) and _crosses_the_species(before, after)
        ):
            yield Link(
                before, after, True, HIGH, f"{before} and {after} have the identifier {ids.of[before]}"
            )


def _by_epithet(links: Links, ids: SourceIds, among: Collection[Entry]) -> Iterator[Link]:
    """Yield the changes that a shared epithet shows. Within a genus, no two species or subspecies may share one."""
    gone = [entry for entry in links.gone() if entry in among]
    come = links.come()
    for lower, species in _namesakes([entry for entry in gone if entry not in links.out_of], come, links):
        yield _by_name(lower, species)
    for lower, species in _namesakes([entry for entry in come if entry not in links.into], gone, links):
        yield _by_name(species, lower)


def _namesakes(lowers: list[Entry], others: list[Entry], links: Links) -> Iterator[tuple[Entry, Entry]]:
    """Yield each lower taxon with the one species among `others` that has its epithet, in its genus or that of its species."""
    by_name = defaultdict(list)
    for species in filter(is_species, others):
        for stem in stems_of(species):
            by_name[species.parsed.genus, stem].append(species)
    for lower in filter(is_below_species, lowers if by_name else ()):
        if (holder := species_of(lower)) is None:
            continue
        counterparts = [*links.destinations(holder), *(link.before for link in links.into.get(holder, ()))]
        genera = {entry.parsed.genus for entry in (holder, *counterparts)}
        matches = {
            species
            for genus in genera
            for stem in stems_of(lower)
            for species in by_name.get((genus, stem), ())
            if shared_origin(lower.parsed.authorship, species.parsed.authorship) >= 0
        }
        if len(matches) == 1:
            yield lower, matches.pop()


def _by_name(before: Entry, after: Entry) -> Link:
    # Among plants, a variety may bear the epithet of an unrelated species of its genus.
    is_sure = any(entry.rank == ranks.SUBSPECIES or not entry.parsed.epithet for entry in (before, after))
    is_sure |= shared_origin(before.parsed.authorship, after.parsed.authorship) > 0
    return Link(before, after, True, HIGH if is_sure else MEDIUM, f"{before} and {after} share their epithet")


def raise_nominate_taxa(links: Links, among: Collection[Entry]) -> None:
    """Let a nominate subspecies that is gone go on as its species, where that was split and has no lower taxa left."""
    for lower in (entry for entry in links.gone() if entry in among and entry not in links.out_of):
        species = species_of(lower) if is_below_species(lower) else None
        heir = links.successor(species) if species and len(links.destinations(species)) > 1 else None
        if species and heir and not heir.children and not set(stems_of(species)).isdisjoint(stems_of(lower)):
            evidence = f"{lower} was the nominate part of {species}, which is split"
            links.rank_changes[lower] = Link(lower, heir, True, HIGH, evidence)
