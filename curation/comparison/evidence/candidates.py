"""Suggests counterparts for the entries that no evidence pairs."""

from collections import defaultdict

from rapidfuzz import fuzz, process

from curation.comparison.evidence.levels import is_informal
from curation.comparison.evidence.links import Links
from curation.comparison.versions.version import Entry
from taxonomy.names.credit import shared_origin
from taxonomy.vocabulary import ranks

_FEW, _MOST_COMPARED, _ALIKE = 3, 200, 70


def suggest_candidates(links: Links) -> None:
    """Suggest what each unpaired entry may have become or come from.

    An ended entry may be one of the new ones in its genus or parent: any of them if they are few, or else one with
    a similar name.
    """
    for entry in reversed([*links.gone(), *links.come()]):
        if is_informal(entry) or (
            entry.children and links.unrelated.issuperset(entry.children) and entry.is_higher
        ):
            links.unrelated.add(entry)
    ended = [entry for entry in links.gone() if entry not in links.out_of and entry not in links.unrelated]
    created = {entry for entry in links.come() if entry not in links.into and entry not in links.unrelated}
    unpaired = {*ended, *created}
    for entry in unpaired & links.candidates.keys():
        # Drop a mutual suggestion if better evidence has since paired the candidate with another entry.
        suggested = links.candidates[entry]
        links.candidates[entry] = {
            candidate: None
            for candidate in suggested
            if candidate in unpaired or entry not in links.candidates.get(candidate, ())
        }
    near: dict[tuple[Entry | None, str], list[Entry]] = defaultdict(list)
    for entry in (entry for entry in links.new.entries if entry in created):
        near[_holder(entry), entry.rank].append(entry)
    for entry in ended:
        holder = _holder(entry)
        new_holders: list[Entry | None] = [*links.destinations(holder)] if holder else [None]
        endings = {
            newcomer: _ending(newcomer)
            for new_holder in new_holders
            for newcomer in near.get((new_holder, entry.rank), ())[:_MOST_COMPARED]
        }
        cutoff = _ALIKE if len(endings) > _FEW else 0
        for _, _, candidate in process.extract(
            _ending(entry), endings, scorer=fuzz.ratio, limit=_FEW, score_cutoff=cutoff
        ):
            links.suggest(entry, candidate)
    for entry in (*ended, *filter(created.__contains__, links.unsure)):
        if not entry.is_higher and entry not in links.remarks:
            links.candidates[entry].update(dict.fromkeys(_relatives(entry, links)))
    for entry in created & links.candidates.keys():
        # A namesake that has gone on under another name is a homonym, and so is known to be another taxon.
        links.candidates[entry] = {
            candidate: None
            for candidate in links.candidates[entry]
            if candidate.parsed.key != entry.parsed.key or candidate not in links.out_of
        }


def _relatives(entry: Entry, links: Links) -> list[Entry]:
    """Return the entries of the other version that this one may be lumped with or split from.

    These are the counterparts of all its siblings in a small genus, and otherwise of those with its authorship.
    """
    siblings = (
        [child for child in entry.parent.children[:_MOST_COMPARED] if child.rank == entry.rank]
        if entry.parent
        else []
    )
    counterparts = {
        sibling: counterpart
        for sibling in siblings
        if (counterpart := links.successor(sibling) or links.predecessor(sibling))
    }
    alike = [
        sibling
        for sibling in counterparts
        if len(counterparts) <= _FEW + 2
        or shared_origin(entry.parsed.authorship, sibling.parsed.authorship) == 2
    ]
    return [counterparts[sibling] for sibling in alike]


def _holder(entry: Entry) -> Entry | None:
    """Return the genus of a species, or else the entry's parent."""
    return (entry.ancestor_at(ranks.GENUS) if entry.rank == ranks.SPECIES else None) or entry.parent


def _ending(entry: Entry) -> str:
    return entry.parsed.epithet or entry.parsed.key
