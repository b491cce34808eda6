"""Follows phrases that belong to one taxon each, such as the names of isolates, where nothing surer explains a species."""

from collections import Counter
from collections.abc import Collection

from curation.comparison.evidence.columns import Columns, MemberColumn
from curation.comparison.evidence.levels import is_species
from curation.comparison.evidence.likeness import kinship
from curation.comparison.evidence.links import MEDIUM, Link, Links
from curation.comparison.versions.version import Entry
from taxonomy.names.credit import shared_origin


def link_renamed_by_labels(links: Links, columns: Columns, covered: Collection[Entry]) -> None:
    """Pair the species that are gone with new ones, by the columns in which a taxon may have several phrases."""
    if (unexplained := _unexplained(links, covered)).isdisjoint(links.old.entries):
        return
    for column in (column for column in columns.of_labels if column.lists_parts):
        for link in _links_by(column, links, unexplained):
            if link.is_same and _may_be_one(link):
                links.add(link)
                unexplained -= {link.before, link.after}


def link_by_labels(links: Links, columns: Columns, covered: Collection[Entry]) -> None:
    """Link each species that is gone or new to the one of its family that has its phrases in the other version."""
    for column in columns.of_labels if _unexplained(links, covered) else ():
        unexplained = _unexplained(links, covered)
        for link in _links_by(column, links, unexplained):
            if _may_be_one(link) if link.is_same else column.lists_parts:
                links.add(link)
                continue
            if link.before in unexplained:
                links.candidates[link.before][link.after] = None
            if link.after in unexplained:
                links.candidates[link.after][link.before] = None
                links.unsure[link.after] = f"it has a phrase that only {link.before} had"


def _may_be_one(link: Link) -> bool:
    return shared_origin(link.before.parsed.authorship, link.after.parsed.authorship) >= 0


def _unexplained(links: Links, covered: Collection[Entry]) -> set[Entry]:
    gone = (entry for entry in links.gone() if entry in covered and entry not in links.out_of)
    come = (entry for entry in links.come() if entry not in links.into)
    return {entry for entry in (*gone, *come) if is_species(entry) and entry not in links.unrelated}


def _links_by(column: MemberColumn, links: Links, unexplained: set[Entry]) -> list[Link]:
    """Return a link for each phrase that passed to or from an unexplained species."""
    pairs = {
        (before, after): None
        for label, before in column.old.items()
        if (after := column.new.get(label))
        and (before in unexplained or after in unexplained)
        and (before in unexplained or links.destinations(before))
        and all(is_species(entry) and entry not in links.unrelated for entry in (before, after))
        and kinship(before, after)
    }
    counts = Counter(entry for pair in pairs for entry in pair)
    return [
        Link(
            before,
            after,
            all(entry in unexplained and counts[entry] == 1 for entry in (before, after)),
            MEDIUM,
            f"a phrase that only {before} had is now given for {after}",
        )
        for before, after in pairs
    ]
