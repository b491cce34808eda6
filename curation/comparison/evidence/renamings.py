"""Links the entries that have another name in the new version. Evidence is weighed, and a tie settles nothing."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from itertools import groupby
from typing import NamedTuple

from curation.comparison.evidence.levels import is_informal, is_species
from curation.comparison.evidence.likeness import (
    NEARLY_ALL,
    differ_by_a_slip,
    epithet_of,
    is_respelling,
    kinship,
    own_epithet,
    root_of,
    share_of_members,
    stem_of,
)
from curation.comparison.evidence.links import HIGH, MEDIUM, Link, Links
from curation.comparison.evidence.source_ids import SourceIds
from curation.comparison.versions.version import Entry
from taxonomy.names.credit import credit_in, original_authorship, shared_origin
from taxonomy.names.special_forms import SPECIAL_KINDS
from taxonomy.vocabulary import properties, ranks

# Strong evidence suffices anywhere in the tree, and weak evidence only within what the new version covers.
STRONG, WEAK = 3, 1
# A mark that more entries than this share tells nothing, and comparing them all would take quadratic time.
_MOST_ALIKE = 50


class _Clue(NamedTuple):
    weight: float
    text: str
    is_doubtful: bool = False


def link_renamed(links: Links, ids: SourceIds, least: float, among: Collection[Entry] | None = None) -> None:
    """Link entries that are gone to new ones, where the evidence that they are the same weighs at least `least`.

    With `among`, only those old entries are considered, and no entry that already has a link.
    """
    gone = [
        entry for entry in links.gone() if among is None or (entry in among and entry not in links.out_of)
    ]
    come = [entry for entry in links.come() if among is None or entry not in links.into]
    gone, come = ([entry for entry in side if entry not in links.unrelated] for side in (gone, come))
    pairs = [pair for pair in _alike(gone, come, ids) if pair not in links.homonyms]
    # Higher taxa come first, because a respelled genus takes its species along.
    for is_higher in (True, False):
        _link_the_likeliest(links, ids, least, [pair for pair in pairs if pair[0].is_higher == is_higher])
    _link_followers(links, gone, come)


def suspect_renamed_outside(links: Links, ids: SourceIds, covered: Collection[Entry]) -> None:
    """Give a new species, as its candidates, those outside what is covered that weak evidence would pair it with."""
    outside = [
        entry
        for entry in links.gone()
        if entry not in covered and entry not in links.out_of and is_species(entry)
    ]
    come = [entry for entry in links.come() if entry not in links.into and entry not in links.unrelated]
    for before, after in _alike(outside, come, ids):
        weight = sum(clue.weight for clue in _clues(before, after, links, ids))
        if weight >= WEAK and (before, after) not in links.homonyms:
            # The old species stays, so it needs no candidate of its own.
            links.candidates[before].pop(after, None)
            links.candidates[after][before] = None
            links.unsure[after] = f"it may be {before}, which the new version does not list"


def _link_followers(links: Links, gone: list[Entry], come: list[Entry]) -> None:
    """Link the lower taxa whose names only follow that of their renamed parent, as a cultivar's does."""
    by_ending = {
        (entry.parent, ending, entry.rank): entry
        for entry in come
        if entry not in links.into and (ending := _ending(entry))
    }
    for before in (entry for entry in gone if by_ending and entry not in links.out_of):
        parent = links.successor(before.parent) if before.parent else None
        after = by_ending.get((parent, _ending(before), before.rank))
        if after and shared_origin(before.parsed.authorship, after.parsed.authorship) >= 0:
            links.add(
                Link(
                    before, after, True, HIGH, f"{before} and {after} differ only as their parent is renamed"
                )
            )


def _ending(entry: Entry) -> str:
    """Return what the name of a cultivar, a group or a taxon of no code's rank adds to its parent's, or else ''."""
    start = f"{entry.parent.parsed.canonical} " if entry.parent else ""
    is_informal = entry.parsed.kind in SPECIAL_KINDS or entry.rank not in ranks.ORDERED
    is_below = is_informal and start and entry.parsed.canonical.startswith(start)
    return entry.parsed.canonical.removeprefix(start) if is_below else ""


def _link_the_likeliest(links: Links, ids: SourceIds, least: float, pairs: list[tuple[Entry, Entry]]) -> None:
    """Link the pairs in order of their evidence. Tied pairs and those with too little only become candidates."""
    weighed = []
    for before, after in pairs:
        clues = list(_clues(before, after, links, ids))
        weight = sum(clue.weight for clue in clues)
        if weight >= least:
            weighed.append(
                ((weight, before.rank == after.rank, kinship(before, after)), before, after, clues)
            )
        elif clues and (weight > 0 or kinship(before, after)):
            links.suggest(before, after)
    weighed.sort(key=lambda weighing: weighing[0], reverse=True)
    settled: set[Entry] = set()
    for (weight, *_), group in groupby(weighed, key=lambda weighing: weighing[0]):
        rivals = [weighing[1:] for weighing in group if settled.isdisjoint(weighing[1:3])]
        pair_counts: dict[Entry, int] = defaultdict(int)
        for before, after, _ in rivals:
            pair_counts[before] += 1
            pair_counts[after] += 1
        for before, after, clues in rivals:
            if pair_counts[before] == pair_counts[after] == 1:
                evidence = f"{before} and {after} " + ", and ".join(clue.text for clue in clues if clue.text)
                links.add(
                    Link(
                        before,
                        after,
                        True,
                        HIGH if weight >= STRONG and not clues[0].is_doubtful else MEDIUM,
                        evidence,
                    )
                )
            else:
                links.suggest(before, after)
        settled.update(pair_counts)


def _alike(gone: list[Entry], come: list[Entry], ids: SourceIds) -> dict[tuple[Entry, Entry], None]:
    """Return the pairs of an old and a new entry that share a mark, and so are worth weighing."""
    groups: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for side, entries in enumerate((gone, come) if gone and come else ()):
        for entry in entries:
            for mark in dict.fromkeys(_marks(entry, ids)):
                groups[mark][side].append(entry)
    return {
        (before, after): None
        for befores, afters in groups.values()
        if max(len(befores), len(afters)) <= _MOST_ALIKE
        for before in befores
        for after in afters
        if before.is_higher == after.is_higher
        and (before.is_higher or is_informal(before) == is_informal(after))
    }


def _marks(entry: Entry, ids: SourceIds) -> Iterator[Hashable]:
    """Yield the marks of an entry. Two entries are compared only if they share a mark."""
    parent, family = (
        holder.parsed.key if holder else "" for holder in (entry.parent, entry.ancestor_at("family"))
    )
    credit, key = credit_in(entry.parsed.authorship), entry.parsed.key
    if entry in ids.of:
        yield "id", ids.of[entry]
    yield from (("name", named.parsed.key) for named in entry.with_synonyms() if named.parsed.genus)
    yield "name", key
    if entry.is_higher:
        yield "root", root_of(entry.parsed)
    elif epithet := own_epithet(entry):
        yield from (
            ("stem", stem_of(epithet), mark) for mark in (family, credit.year, credit.surname or credit.year)
        )
        yield "credit", family, credit.year, credit.surname
    else:
        yield "label", parent, key.rpartition(" ")[2]
    # A slip leaves one end of the name whole.
    last = key.rpartition(" ")[2]
    yield from ((parent, mark) for mark in (last[:3], last[-4:], ""))


def _clues(before: Entry, after: Entry, links: Links, ids: SourceIds) -> Iterator[_Clue]:
    name_clues = list(
        _of_higher_taxa(before, after) if before.is_higher else _of_species(before, after, links)
    )
    weight = sum(clue.weight for clue in name_clues)
    if before in ids.of and ids.of[before] == ids.of.get(after):
        is_contradicted = not weight and shared_origin(before.parsed.authorship, after.parsed.authorship) < 0
        # Running numbers also agree where one taxon has merely taken another's row.
        id_weight = (0 if is_contradicted else 2) if ids.are_running else 5
        yield _Clue(id_weight, f"have the identifier {ids.of[before]}", is_doubtful=is_contradicted)
    yield from name_clues
    if ids.disagree(before, after) and name_clues:
        yield _Clue(-1.5 if weight < STRONG else -0.5, "yet differ in identifier")


def _of_higher_taxa(before: Entry, after: Entry) -> Iterator[_Clue]:
    names = before.parsed, after.parsed
    agreement = shared_origin(names[0].authorship, names[1].authorship)
    is_empty = not before.children and not after.children
    if before.rank != after.rank and root_of(names[0]) == root_of(names[1]) and agreement >= 0:
        if is_empty or share_of_members(before, after) >= 0.5:
            yield _Clue(STRONG, f"are one name, as {before.rank} and as {after.rank}")
    elif before.rank == after.rank and is_respelling(*names) and agreement >= 0:
        if share_of_members(before, after) >= NEARLY_ALL:
            yield _Clue(STRONG, "differ by a letter or two, and have the same members")
        else:
            is_likely = is_empty and agreement and kinship(before, after) == 2
            yield _Clue(WEAK if is_likely else 0, "differ by a letter or two")


def _of_species(before: Entry, after: Entry, links: Links) -> Iterator[_Clue]:
    names, kin = (before.parsed, after.parsed), kinship(before, after)
    epithets = own_epithet(before), own_epithet(after)
    agreement = shared_origin(names[0].authorship, names[1].authorship)
    is_same_stem = all(epithets) and stem_of(epithets[0]) == stem_of(epithets[1])
    if is_same_stem and (shared := _combinations(before) & _combinations(after)):
        yield _Clue(STRONG, f"both go with the combination {min(shared).capitalize()}")
    if is_same_stem and agreement >= 0 and _follows_a_respelled_genus(before, after, links):
        yield _Clue(STRONG, "differ only as the name of their genus is respelled")
    elif is_same_stem and agreement > 0:
        weight = (1 + agreement) if kin else 0.5
        # Without brackets each reads as the original combination, though zoological lists often forget them.
        if names[0].genus != names[1].genus and not any(name.authorship.startswith("(") for name in names):
            weight = min(weight, 2 if all(credit_in(name.authorship).year for name in names) else 0)
        shared_credit = "authorship" if agreement == 2 else "part of their authorship"
        yield _Clue(
            weight, f"share their epithet and {shared_credit} ({original_authorship(names[1].authorship)})"
        )
    elif is_same_stem:
        yield _Clue(WEAK if agreement == 0 and kin else 0, f"share their epithet{_place(before, after)}")
    elif agreement >= 0 and kin and _is_respelled(before, after, epithets, agreement):
        weight = STRONG if agreement == 2 and kin == 2 else WEAK if agreement == 2 or kin == 2 else 0
        yield _Clue(
            weight, "differ by a letter or two" + (", with the same authorship" if agreement == 2 else "")
        )
    elif kin == 2 and not any(epithets) and (label := _shared_label(before, after)):
        yield _Clue(WEAK, f"both end in {label}{_place(before, after)}")


def _follows_a_respelled_genus(before: Entry, after: Entry, links: Links) -> bool:
    old, new = (entry.ancestor_at(ranks.GENUS) for entry in (before, after))
    if old is None or new is None or old in links.kept or links.successor(old) is not new:
        return False
    return before.parsed.key.split()[1:] == after.parsed.key.split()[1:] and is_respelling(
        old.parsed, new.parsed
    )


def _is_respelled(before: Entry, after: Entry, epithets: tuple[str, str], agreement: int) -> bool:
    if all(epithets) and agreement == 2:
        return differ_by_a_slip(*epithets) or differ_by_a_slip(*map(stem_of, epithets))
    return differ_by_a_slip(before.parsed.key, after.parsed.key)


def _combinations(entry: Entry) -> set[str]:
    """Return the keys of an entry's name and of its synonyms with the same epithet, such as the original combination."""
    stem = stem_of(own_epithet(entry))
    names = (
        synonym.parsed for synonym in entry.synonyms.values() if synonym.kind not in properties.PARTIAL_KINDS
    )
    return {name.key for name in (entry.parsed, *names) if name.genus and stem_of(epithet_of(name)) == stem}


def _shared_label(before: Entry, after: Entry) -> str:
    """Return the strain's designation, such as T4, in which both names end, or ''. It outlasts the words before it."""
    labels = {entry.parsed.canonical.rpartition(" ")[2] for entry in (before, after)}
    label = labels.pop()
    return label if not labels and len(label) > 1 and not label.islower() and not label.isdigit() else ""


def _place(before: Entry, after: Entry) -> str:
    """Return a phrase that names the lowest ancestor that both entries have, or '' if they have none."""
    above = {ancestor.parsed.key for ancestor in before.ancestors()}
    shared = next((ancestor for ancestor in after.ancestors() if ancestor.parsed.key in above), None)
    return f", within {shared}" if shared else ""
