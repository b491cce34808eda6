"""Finds the namesakes whose changed authorship is no correction, because another name has taken the old one's place."""

from collections import Counter, defaultdict

from curation.comparison.evidence.likeness import kinship
from curation.comparison.evidence.namesakes import Pairs
from curation.comparison.evidence.source_ids import SourceIds
from curation.comparison.versions.version import Entry, Version
from taxonomy.names.authors import Agreement
from taxonomy.names.credit import are_by_other_people, closeness, compare_authorships, shared_origin
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.properties import MISAPPLIED
from taxonomy.vocabulary.ranks import UNRANKED

# Maps a key to the synonyms that have it, each with the entry that lists it.
_Listings = dict[str, list[tuple[ParsedName, Entry]]]


def homonyms_among(namesakes: Pairs, old: Version, new: Version, ids: SourceIds) -> set[tuple[Entry, Entry]]:
    """Return the pairs of namesakes of which one version has both names, or has the old taxon under a new name."""
    recredited = [
        (before, after)
        for before, after in namesakes.items()
        if compare_authorships(before.parsed.authorship, after.parsed.authorship)
        not in (Agreement.SAME, Agreement.UNKNOWN)
    ]
    if not recredited:
        return set()
    keys = {key for before, _ in recredited for key in (before.parsed.key, before.parsed.epithet)}
    in_old, in_new, id_counts = _listings(old, keys), _listings(new, keys), Counter(ids.of.values())

    def is_renamed(before: Entry, after: Entry) -> bool:
        return (
            ids.disagree(before, after)
            and not ids.are_running
            and id_counts[ids.of[before]] == 2
            and are_by_other_people(before.parsed.authorship, after.parsed.authorship)
        )

    return {
        (before, after)
        for before, after in recredited
        if _is_listed(before, after, in_new)
        # A name that was already among its namesake's synonyms takes over the same taxon.
        or _is_listed(after, before, in_old, only_elsewhere=True)
        or is_renamed(before, after)
    }


def _listings(version: Version, keys: set[str]) -> _Listings:
    listings = defaultdict(list)
    for holder in version.entries:
        for synonym in holder.synonyms.values():
            if synonym.parsed.key in keys and synonym.kind != MISAPPLIED:
                listings[synonym.parsed.key].append((synonym.parsed, holder))
    return listings


def _is_listed(entry: Entry, namesake: Entry, listings: _Listings, *, only_elsewhere: bool = False) -> bool:
    """Say whether the namesake's version lists the entry's name as a synonym, and as another name than the namesake's."""
    own, rival = entry.parsed.authorship, namesake.parsed.authorship
    for name, holder in (*listings.get(entry.parsed.key, ()), *listings.get(entry.parsed.epithet, ())):
        is_whole = name.key == entry.parsed.key
        if (
            compare_authorships(own, name.authorship) < Agreement.COMPATIBLE
            or closeness(name.authorship, own) <= closeness(name.authorship, rival)
            or (
                is_whole and name.rank != entry.rank and not name.specific and name.rank not in ("", UNRANKED)
            )
            # A bare epithet may have been published in any genus, so it must be a close relative's and clearly another.
            or (not is_whole and (kinship(entry, holder) < 2 or shared_origin(own, rival) >= 0))
        ):
            continue
        if holder is not namesake or (not only_elsewhere and are_by_other_people(own, rival)):
            return True
    return False
