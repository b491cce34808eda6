"""Finds the species that keep their names, although an identifier or a synonym shows that their limits have changed."""

import re
from collections.abc import Collection

from curation.comparison.evidence.levels import is_informal, is_species, species_of
from curation.comparison.evidence.links import LOW, MEDIUM, Link, Links
from curation.comparison.evidence.listed_members import ListedMembers
from curation.comparison.evidence.source_ids import SourceIds
from curation.comparison.versions.version import Entry, Identity, Version
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import listed

# Identifiers follow concepts in a list that gives a new one to this share of the species that it splits or lumps.
_OFTEN = 0.15
_SIGN = re.compile(r"[\W_]")


def link_by_passed_identifiers(links: Links, ids: SourceIds, among: Collection[Entry]) -> None:
    """Link a species that goes on to a new one that has taken its identifier, or to one that is gone and gave it its own."""
    for before, after in ids.pairs(links.old, links.new) if not ids.are_running else ():
        if links.successor(before) is after or not (is_species(before) and is_species(after)):
            continue
        is_split = links.successor(before) and not links.sources(after)
        is_lumped = links.predecessor(after) and not links.destinations(before) and before in among
        if is_split or is_lumped:
            evidence = f"the identifier of {before}, {ids.of[before]}, has passed to {after}"
            links.add(Link(before, after, False, MEDIUM, evidence))


def find_new_limits(links: Links, ids: SourceIds, members: ListedMembers) -> str:
    """Note the species whose only change is another identifier, if the list's identifiers follow concepts.

    Return a sentence about those whose other identifier is taken to mean nothing, or '' if there are none.
    """
    renumbered = [pair for pair in links.kept.items() if ids.disagree(*pair) and is_species(pair[0])]
    # An identifier with a sign that the list has given up, such as a hyphen, was only respelled.
    signs = (
        {sign for entry in links.new.entries for sign in _SIGN.findall(entry.source_id)}
        if renumbered
        else set()
    )
    renumbered = [pair for pair in renumbered if signs.issuperset(_SIGN.findall(ids.of[pair[0]]))]
    alone = [
        (before, after)
        for before, after in renumbered
        if before not in links.out_of
        and after not in links.into
        and not members.keeps_its_parts(before, after)
    ]
    if not alone or ids.are_running:
        return ""
    if not (confidence := _whether_they_follow_concepts(links, ids)):
        names = listed([str(after) for _, after in alone])
        return (
            f"These species have other identifiers, but nothing shows that this means other limits: {names}."
        )
    for before, after in alone:
        evidence = f"the identifier of {after} has changed from {ids.of[before]} to {ids.of[after]}"
        links.new_limits[before] = Link(before, after, True, confidence, evidence)
    return ""


def _whether_they_follow_concepts(links: Links, ids: SourceIds) -> str:
    """Return how surely a new identifier means new limits in this list, or '' if nothing suggests that it does."""
    redrawn = [
        ids.disagree(before, after)
        for before, after in links.kept.items()
        if (before in links.out_of or after in links.into) and is_species(before) and before in ids.of
    ]
    if redrawn:
        return MEDIUM if sum(redrawn) >= _OFTEN * len(redrawn) else ""
    # An identifier that outlasts a name at least does not follow names.
    pairs = ids.pairs(links.old, links.new)
    return (
        LOW
        if any(before not in links.kept and links.successor(before) is after for before, after in pairs)
        else ""
    )


def doubt_moved_synonyms(links: Links) -> None:
    """Note a doubt for each two species that both go on, where a synonym has passed from one to the other."""
    old, new = _sole_holders(links.old), _sole_holders(links.new)
    noted = set()
    for identity, holder in old.items():
        taker = new.get(identity)
        if taker is None or links.successor(holder) is taker:
            continue
        before, after = species_of(holder), species_of(taker)
        if before is None or after is None or (before, after) in noted or after in links.destinations(before):
            continue
        if links.successor(before) and links.predecessor(after):
            noted.add((before, after))
            evidence = (
                f"the synonym {holder.synonyms[identity].parsed.label} has passed from {before} to {after}"
            )
            links.doubts.append(Link(before, after, False, LOW, evidence))


def _sole_holders(version: Version) -> dict[Identity, Entry]:
    """Return the holder of each synonym that only one entry lists. A bare epithet without an author may be any name."""
    holders: dict[Identity, Entry | None] = {}
    for entry in (entry for entry in version.entries if entry.synonyms and not entry.is_higher):
        for identity, synonym in entry.synonyms.items():
            if synonym.kind not in properties.PARTIAL_KINDS and (
                synonym.parsed.genus or synonym.parsed.authorship
            ):
                holders[identity] = None if identity in holders else entry
    return {identity: entry for identity, entry in holders.items() if entry and not is_informal(entry)}
