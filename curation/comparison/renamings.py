"""Taxa that have another name in the new version: the evidence is weighed, and a tie settles nothing."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from itertools import groupby
from typing import NamedTuple

from curation.comparison.likeness import (
    credit_of,
    differ_by_a_slip,
    epithet_of,
    is_respelling,
    kinship,
    own_epithet,
    root_of,
    stem_of,
)
from curation.comparison.links import HIGH, MEDIUM, Link, Links
from curation.comparison.source_ids import SourceIds
from curation.comparison.versions import Entry
from taxonomy import properties

# Enough by itself, anywhere in the tree; and enough among the taxa that the new version covers.
STRONG, WEAK = 3, 1
# A mark that more taxa share tells nothing, and comparing them all would take quadratic time.
_MOST_ALIKE = 50


class _Clue(NamedTuple):
    weight: float
    text: str


def link_renamed(links: Links, ids: SourceIds, least: float, among: Collection[Entry] | None = None) -> None:
    gone = [
        entry for entry in links.gone() if among is None or (entry in among and entry not in links.out_of)
    ]
    come = [entry for entry in links.come() if among is None or entry not in links.into]
    weighed = []
    for before, after in _alike(gone, come, ids):
        clues = list(_clues(before, after, ids))
        weight = sum(clue.weight for clue in clues)
        if weight >= least:
            weighed.append(
                ((weight, before.rank == after.rank, kinship(before, after)), before, after, clues)
            )
        elif clues:
            links.suggest(before, after)
    weighed.sort(key=lambda one: one[0], reverse=True)
    settled: set[Entry] = set()
    for (weight, *_), group in groupby(weighed, key=lambda one: one[0]):
        rivals = [one[1:] for one in group if settled.isdisjoint(one[1:3])]
        claims: dict[Entry, int] = defaultdict(int)
        for before, after, _ in rivals:
            claims[before] += 1
            claims[after] += 1
        for before, after, clues in rivals:
            if claims[before] == claims[after] == 1:
                evidence = f"{before} and {after} " + ", and ".join(clue.text for clue in clues if clue.text)
                links.add(Link(before, after, True, HIGH if weight >= STRONG else MEDIUM, evidence))
            else:
                links.suggest(before, after)
        settled.update(claims)


def _alike(gone: list[Entry], come: list[Entry], ids: SourceIds) -> dict[tuple[Entry, Entry], None]:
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
    }


def _marks(entry: Entry, ids: SourceIds) -> Iterator[Hashable]:
    """Two taxa are compared if they share one."""
    parent, family = (one.parsed.key if one else "" for one in (entry.parent, entry.ancestor_at("family")))
    credit, key = credit_of(entry.parsed), entry.parsed.key
    if entry in ids.of:
        yield "id", ids.of[entry]
    yield from (("name", one.parsed.key) for one in entry.with_synonyms() if one.parsed.genus)
    yield "name", key
    if entry.is_higher:
        yield "root", root_of(entry.parsed)
    elif epithet := own_epithet(entry):
        yield from (("stem", stem_of(epithet), mark) for mark in (family, credit.year, *credit.surnames[:1]))
        yield "credit", family, credit.year, credit.surnames[:1]
    else:
        yield "label", parent, key.rpartition(" ")[2]
    # A slip leaves one end of the name whole.
    last = key.rpartition(" ")[2]
    yield from ((parent, mark) for mark in (last[:3], last[-4:], ""))


def _clues(before: Entry, after: Entry, ids: SourceIds) -> Iterator[_Clue]:
    if before in ids.of and ids.of[before] == ids.of.get(after):
        yield _Clue(5, f"have the identifier {ids.of[before]}")
    found = list(_of_higher_taxa(before, after) if before.is_higher else _of_species(before, after))
    yield from found
    if ids.disagree(before, after) and found:
        yield _Clue(-1.5 if sum(clue.weight for clue in found) < STRONG else -0.5, "yet differ in identifier")


def _of_higher_taxa(before: Entry, after: Entry) -> Iterator[_Clue]:
    names = before.parsed, after.parsed
    agreement = credit_of(names[0]).agreement_with(credit_of(names[1]))
    if before.rank != after.rank and root_of(names[0]) == root_of(names[1]) and agreement >= 0:
        if _members(before) & _members(after) or not (before.children or after.children):
            yield _Clue(STRONG, f"are one name, as {before.rank} and as {after.rank}")
    elif before.rank == after.rank and is_respelling(*names) and agreement >= 0:
        shared = _members(before) & _members(after)
        is_empty = not before.children and not after.children and kinship(before, after) == 2
        weight = STRONG if shared else WEAK if is_empty and agreement else 0
        yield _Clue(
            weight, "differ by a slip in spelling" + (", and have members in common" if shared else "")
        )


def _members(entry: Entry) -> set[str]:
    return {stem_of(epithet_of(one.parsed)) or one.parsed.key for one in entry.subtree() if one is not entry}


def _of_species(before: Entry, after: Entry) -> Iterator[_Clue]:
    names, kin = (before.parsed, after.parsed), kinship(before, after)
    epithets = own_epithet(before), own_epithet(after)
    agreement = credit_of(names[0]).agreement_with(credit_of(names[1]))
    is_same_stem = all(epithets) and stem_of(epithets[0]) == stem_of(epithets[1])
    if is_same_stem and (shared := _combinations(before) & _combinations(after)):
        yield _Clue(STRONG, f"both go with the combination {min(shared).capitalize()}")
    if is_same_stem and agreement > 0:
        what = f"epithet and {'authorship' if agreement == 2 else 'part of their authorship'}"
        yield _Clue(
            (1 + agreement) if kin else 0.5, f"share their {what} ({names[1].authorship.strip('()')})"
        )
    elif is_same_stem:
        yield _Clue(WEAK if agreement == 0 and kin else 0, f"share their epithet{_place(before, after)}")
    elif agreement >= 0 and kin and _is_respelled(before, after, epithets, agreement):
        weight = STRONG if agreement == 2 else WEAK if kin == 2 else 0
        yield _Clue(
            weight, "differ by a slip in spelling" + (", with the same authorship" if agreement == 2 else "")
        )
    elif kin == 2 and not any(epithets) and (label := _shared_label(before, after)):
        yield _Clue(WEAK, f"both end in {label}{_place(before, after)}")


def _is_respelled(before: Entry, after: Entry, epithets: tuple[str, str], agreement: int) -> bool:
    if all(epithets) and agreement == 2:
        return differ_by_a_slip(*epithets) or differ_by_a_slip(*map(stem_of, epithets))
    return differ_by_a_slip(before.parsed.key, after.parsed.key)


def _combinations(entry: Entry) -> set[str]:
    """Its own name, and its synonyms with the same epithet: the original combination among them."""
    stem = stem_of(own_epithet(entry))
    names = (one.parsed for one in entry.synonyms.values() if one.kind not in properties.PARTIAL_KINDS)
    return {name.key for name in (entry.parsed, *names) if name.genus and stem_of(epithet_of(name)) == stem}


def _shared_label(before: Entry, after: Entry) -> str:
    """A strain's designation, such as T4, outlasts the words before it."""
    labels = {entry.parsed.canonical.rpartition(" ")[2] for entry in (before, after)}
    label = labels.pop()
    return label if not labels and len(label) > 1 and not label.islower() and not label.isdigit() else ""


def _place(before: Entry, after: Entry) -> str:
    above = {one.parsed.key for one in before.ancestors()}
    shared = next((one for one in after.ancestors() if one.parsed.key in above), None)
    return f", within {shared}" if shared else ""
