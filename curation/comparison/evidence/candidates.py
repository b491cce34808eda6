"""Suggestions for the taxa that no evidence pairs."""

from collections import defaultdict

from rapidfuzz import fuzz, process

from curation.comparison.evidence.links import Links
from curation.comparison.versions.version import Entry
from taxonomy.names.credit import credit_of
from taxonomy.vocabulary import ranks

_FEW, _MOST_COMPARED, _ALIKE, _YEARS_TO_BE_LISTED = 3, 200, 70, 5


def suggest_candidates(links: Links) -> None:
    """An ended taxon may be one of the new ones in its genus or parent: any of a few, or one like it in name."""
    ended = [entry for entry in links.old.entries if not links.destinations(entry)]
    created = {entry for entry in links.come() if not links.into.get(entry)}
    unpaired = {*ended, *created}
    for entry in unpaired & links.candidates.keys():
        # Better evidence may since have paired a suggestion, which was mutual, with another.
        found = links.candidates[entry]
        links.candidates[entry] = {
            one: None for one in found if one in unpaired or entry not in links.candidates.get(one, ())
        }
    near: dict[tuple[Entry | None, str], list[Entry]] = defaultdict(list)
    for entry in (one for one in links.new.entries if one in created):
        near[_holder(entry), entry.rank].append(entry)
    for entry in ended:
        holder = _holder(entry)
        places: list[Entry | None] = [*links.destinations(holder)] if holder else [None]
        others = {
            one: _ending(one)
            for place in places
            for one in near.get((place, entry.rank), ())[:_MOST_COMPARED]
        }
        cutoff = _ALIKE if len(others) > _FEW else 0
        for _, _, other in process.extract(
            _ending(entry), others, scorer=fuzz.ratio, limit=_FEW, score_cutoff=cutoff
        ):
            links.suggest(entry, other)
    newest = max((int(credit_of(one.parsed).year or 0) for one in links.old.entries), default=0)
    for entry in created - links.remarks.keys():
        if not entry.is_higher and int(credit_of(entry.parsed).year or newest) < newest - _YEARS_TO_BE_LISTED:
            links.long_known.add(entry)
    for entry in (*ended, *links.long_known):
        if not entry.is_higher and entry not in links.remarks:
            links.candidates[entry].update(dict.fromkeys(_relatives(entry, links)))


def _relatives(entry: Entry, links: Links) -> list[Entry]:
    """Those that it may be lumped with or split from: all in a small genus, or those that share an author."""
    siblings = (
        [one for one in entry.parent.children[:_MOST_COMPARED] if one.rank == entry.rank]
        if entry.parent
        else []
    )
    others = {one: other for one in siblings if (other := links.successor(one) or links.predecessor(one))}
    credit = credit_of(entry.parsed)
    alike = [
        one for one in others if len(others) <= _FEW + 2 or credit.agreement_with(credit_of(one.parsed)) == 2
    ]
    return [others[one] for one in alike]


def _holder(entry: Entry) -> Entry | None:
    return (entry.ancestor_at(ranks.GENUS) if entry.rank == ranks.SPECIES else None) or entry.parent


def _ending(entry: Entry) -> str:
    return entry.parsed.epithet or entry.parsed.key
