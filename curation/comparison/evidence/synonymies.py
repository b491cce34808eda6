"""Finds the lumps and splits that the lists of synonyms show."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from curation.comparison.evidence.likeness import differ_by_a_slip, epithet_of, kinship, own_epithet, stem_of
from curation.comparison.evidence.links import HIGH, MEDIUM, Link, Links
from curation.comparison.evidence.source_ids import SourceIds
from curation.comparison.versions.version import Entry, Synonym, Version
from taxonomy.names.credit import are_by_other_people, credit_in, shared_origin
from taxonomy.vocabulary import properties

_SURE, _LIKELY, _POSSIBLE = 3, 2, 1


class _Listing(NamedTuple):
    holder: Entry
    synonym: Synonym


class _Index:
    """Indexes one version's synonyms, so that entries of the other version can be looked up among them."""

    def __init__(self, version: Version, seekers: list[Entry]) -> None:
        self._listings: dict[object, list[_Listing]] = defaultdict(list)
        wanted = {
            mark for entry in seekers for named in entry.with_synonyms() for mark in _marks(named, entry)
        }
        names = [named.parsed for entry in seekers for named in entry.with_synonyms()]
        # These make a quick first sieve, which passes every synonym that could share a mark.
        starts = {(epithet_of(name) or name.key)[:3] for name in names}
        genera = {entry.parsed.genus for entry in seekers}
        for holder in version.entries if seekers else ():
            for synonym in holder.synonyms.values():
                name = synonym.parsed
                if holder.parsed.genus in genera or (epithet_of(name) or name.key)[:3] in starts:
                    self._add(_Listing(holder, synonym), wanted)

    def _add(self, listing: _Listing, wanted: set[object]) -> None:
        if listing.synonym.kind != properties.MISAPPLIED:
            for mark in wanted.intersection(_marks(listing.synonym, listing.holder)):
                self._listings[mark].append(listing)

    def holders_of(self, entry: Entry) -> tuple[int, list[_Listing]]:
        """Return how surely an entry's name is listed as a synonym, and the listings that fit it best."""
        listings = (listing for mark in _marks(entry, entry) for listing in self._listings.get(mark, ()))
        return _best([(_weight(entry, listing), listing) for listing in listings])

    def sharing_synonyms_with(self, entry: Entry) -> list[_Listing]:
        """Return a listing for each related entry of the indexed version that has one of this entry's synonyms."""
        shared = [
            listing
            for identity, synonym in entry.synonyms.items()
            if synonym.kind not in properties.PARTIAL_KINDS
            and (synonym.parsed.genus or synonym.parsed.authorship)
            for mark in _marks(synonym, entry)
            for listing in self._listings.get(mark, ())
            if listing.synonym.parsed.identity == identity and kinship(entry, listing.holder)
        ]
        return list({listing.holder: listing for listing in reversed(shared)}.values())


def _marks(named: Entry | Synonym, holder: Entry) -> Iterator[object]:
    """Yield the keys under which a name is indexed and looked up."""
    name = named.parsed
    epithet = epithet_of(name)
    if epithet != name.key:
        yield name.key
    if epithet and (credit := credit_in(name.authorship)):
        yield stem_of(epithet), credit.year
        yield stem_of(epithet), credit.surname
        yield holder.parsed.genus, credit.year, credit.surname
    if epithet:
        yield stem_of(epithet), holder.parsed.genus


def _likeness(entry: Entry, listing: _Listing) -> int:
    """Return how sure it is that a listed synonym is the entry's name, from 0 to `_SURE`."""
    name, listed, kin = entry.parsed, listing.synonym.parsed, kinship(entry, listing.holder)
    agreement = shared_origin(name.authorship, listed.authorship)
    if name.key == listed.key:
        return (
            _POSSIBLE
            if agreement < 0
            else _LIKELY
            if are_by_other_people(name.authorship, listed.authorship)
            else _SURE
        )
    epithets = own_epithet(entry), epithet_of(listed)
    if not all(epithets) or not kin:
        return 0
    if stem_of(epithets[0]) != stem_of(epithets[1]):
        return _LIKELY if agreement == 2 and differ_by_a_slip(*map(stem_of, epithets)) else 0
    if agreement == 2:
        return _SURE
    return _LIKELY if agreement == 1 or (agreement == 0 and kin == 2) else _POSSIBLE if kin == 2 else 0


def _weight(entry: Entry, listing: _Listing) -> tuple[int, ...]:
    """Return a measure of how well a listing fits an entry. Of homonyms, the one with its very name fits best."""
    is_its_name = listing.synonym.parsed.identity == entry.parsed.identity and bool(entry.parsed.authorship)
    return _likeness(entry, listing), is_its_name, kinship(entry, listing.holder)


def _best(weighed: list[tuple[tuple[int, ...], _Listing]]) -> tuple[int, list[_Listing]]:
    best = max((weight for weight, _ in weighed), default=(0, 0))
    by_holder = {
        listing.holder: listing for weight, listing in reversed(weighed) if weight == best and best[0]
    }
    return best[0], list(by_holder.values())


def link_lumps(links: Links, among: Collection[Entry] | None = None) -> None:
    """Link each old entry that is gone to the new one that lists it as a synonym.

    Without `among` this looks anywhere in the tree, and so links only a name that is surely and newly listed.
    """
    gone = [
        entry for entry in links.gone() if entry not in links.out_of and (among is None or entry in among)
    ]
    index = _Index(links.new, gone)
    for entry in gone:
        for listing, confidence, label in _holders(index, entry, links, links.predecessor):
            former = links.predecessor(listing.holder)
            is_news = former is None or listing.synonym.parsed.identity not in former.synonyms
            if (among is None and not (is_news and confidence == HIGH)) or not (
                is_news or confidence == HIGH
            ):
                continue
            holder, evidence = (
                _at_rank_of(entry, listing.holder),
                f"the new version lists {label} under {listing.holder}",
            )
            if holder is None:
                links.remarks[entry] = evidence
                continue
            elsewhere = [
                shared
                for shared in index.sharing_synonyms_with(entry)
                if _at_rank_of(entry, shared.holder) is not holder
            ]
            if elsewhere and confidence == HIGH:
                confidence = MEDIUM
                evidence += (
                    f", but its synonym {elsewhere[0].synonym.parsed.label} under {elsewhere[0].holder}"
                )
            links.add(Link(entry, holder, False, confidence, evidence))


def _at_rank_of(entry: Entry, holder: Entry) -> Entry | None:
    """Return the holder of a synonym at the entry's rank. A species listed under a subspecies belongs to its species."""
    return (
        holder if holder.rank == entry.rank else None if holder.is_higher else holder.ancestor_at(entry.rank)
    )


def link_splits(links: Links, ids: SourceIds, among: Collection[Entry]) -> None:
    """Link each new entry to the old one that listed it as a synonym.

    An old entry that the new version neither covers nor has cannot be said to split.
    """
    come = links.come()
    index = _Index(links.old, come)
    for entry in come:
        for listing, confidence, label in _holders(index, entry, links, links.successor):
            holder, evidence = (
                _at_rank_of(entry, listing.holder),
                f"the old version listed {label} under {listing.holder}",
            )
            if (
                holder
                and _took_only_the_name(entry, holder, links)
                and not ids.disagree(links.into[entry][0].before, entry)
            ):
                lump = links.into[entry][0]
                evidence = f"{lump.evidence}, whose name alone comes from the synonyms of {holder}"
                links.revise(lump, Link(lump.before, entry, True, MEDIUM, evidence))
            elif holder and (holder in among or links.destinations(holder)):
                links.add(Link(holder, entry, False, confidence, evidence))
            elif confidence == HIGH:
                links.remarks[entry] = evidence


def _took_only_the_name(entry: Entry, holder: Entry, links: Links) -> bool:
    """Say whether an entry took only a name from the holder's synonyms, rather than being split from it.

    That happens when an older name is found to belong to another taxon, which must then bear it.
    """
    lumps = links.into.get(entry, [])
    if len(lumps) != 1 or lumps[0].before is holder or not links.successor(holder):
        return False
    years = credit_in(entry.parsed.authorship).year, credit_in(lumps[0].before.parsed.authorship).year
    stem = stem_of(own_epithet(entry))
    came_along = entry.synonyms.keys() & holder.synonyms.keys()
    return (
        all(years)
        and years[0] <= years[1]
        and all(stem_of(epithet_of(entry.synonyms[identity].parsed)) == stem for identity in came_along)
    )


def _holders(
    index: _Index, entry: Entry, links: Links, counterpart: Callable[[Entry], Entry | None]
) -> Iterator[tuple[_Listing, str, str]]:
    """Yield the listings that show where an entry belongs, each with a confidence and a label for the evidence.

    If none is clear enough, their holders become the entry's candidates instead.
    """
    likeness, listings = index.holders_of(entry)
    is_shared = all(
        listing.synonym.kind == properties.PRO_PARTE and listing.synonym.parsed.key == entry.parsed.key
        for listing in listings
    )
    if likeness >= _LIKELY and (len(listings) == 1 or is_shared):
        confidence = HIGH if likeness == _SURE and len(listings) == 1 else MEDIUM
        yield from ((listing, confidence, listing.synonym.parsed.label) for listing in listings)
        return
    # A synonym did not move if its holder has it in both versions.
    moved = [
        listing
        for listing in index.sharing_synonyms_with(entry)
        if not (same_holder := counterpart(listing.holder))
        or listing.synonym.parsed.identity not in same_holder.synonyms
    ]
    if len(moved) == 1:
        yield moved[0], MEDIUM, f"{moved[0].synonym.parsed.label}, a synonym of {entry},"
    else:
        links.candidates[entry].update((listing.holder, None) for listing in (*listings, *moved))
