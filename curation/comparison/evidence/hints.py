"""Weighs the weak evidence about a species that is new or gone: common names, ranges and place in the sequence.

One hint only gives a candidate. Several that agree give a link of medium confidence.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from curation.comparison.evidence.columns import Columns
from curation.comparison.evidence.levels import is_below_species, is_species
from curation.comparison.evidence.likeness import kinship
from curation.comparison.evidence.links import MEDIUM, Link, Links
from curation.comparison.evidence.source_ids import SourceIds
from curation.comparison.versions.version import Entry, Version
from taxonomy.names.credit import credit_in, shared_origin
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.fact_kinds import DISTRIBUTION, order_keys
from taxonomy.vocabulary.fact_values import FactValue
from taxonomy.vocabulary.sequence import place_number

_ENOUGH, _YEARS_TO_BE_LISTED, _MOST_COMPARED = 3, 5, 400
# A list is in alphabetical order if this share of its species follow the one before them in the alphabet.
_ALPHABETICAL = 0.85
_YEAR = "publication year"


class _Hint(NamedTuple):
    weight: int
    text: str
    # It shows that the congener has changed, and not only that the two are near each other.
    is_a_change: bool = True


class Hints:
    """Looks for the origin of each unexplained new species among its congeners, and likewise for an ended one's fate."""

    def __init__(self, links: Links, ids: SourceIds, columns: Columns) -> None:
        self.links, self.ids, self.columns = links, ids, columns
        self._old = set(links.old.entries)
        self._congeners: dict[Entry, list[Entry]] = {}
        # Each of these species has a congener among its candidates that has changed in some way.
        self.beside_a_change: set[Entry] = set()

    @cached_property
    def _name_keys(self) -> tuple[str, str] | None:
        return self.columns.of_common_names()

    def _common_name(self, entry: Entry) -> str:
        relation = next(
            (key for key in sorted(entry.values) if key.startswith(properties.VERNACULAR_NAME)), ""
        )
        if relation and entry.values[relation]:
            return entry.values[relation][0].casefold()
        texts = self.columns.texts(entry, self._name_keys[entry not in self._old]) if self._name_keys else ()
        return texts[0].casefold() if texts else ""

    def _areas(self, entry: Entry) -> set[str]:
        return {
            DISTRIBUTION.identity(FactValue(text)) for text in self.columns.texts(entry, DISTRIBUTION.key)
        }

    @cached_property
    def _newest_year(self) -> int:
        return max(map(self._year, self.links.old.entries), default=0)

    def _year(self, entry: Entry) -> int:
        given = (int(text) for text in self.columns.texts(entry, _YEAR) if re.fullmatch("[12][0-9]{3}", text))
        return credit_in(entry.parsed.authorship).year or next(given, 0)

    def is_long_known(self, entry: Entry) -> bool:
        return 0 < self._year(entry) < self._newest_year - _YEARS_TO_BE_LISTED

    def is_of_unknown_age(self, entry: Entry) -> bool:
        return not self._year(entry)

    def _species_in(self, genus: Entry) -> list[Entry]:
        """Return the species of a genus in the keeper's order."""
        if genus not in self._congeners:
            self._congeners[genus] = list(self._species_below(genus))
        return self._congeners[genus]

    def _species_below(self, entry: Entry) -> Iterator[Entry]:
        places = {child: self.columns.texts(child, order_keys()[0]) for child in entry.children}
        numbers = {child: place_number(texts[0]) or 0 for child, texts in places.items() if texts}
        for child in sorted(entry.children, key=lambda child: numbers.get(child, 0)):
            yield from [child] if is_species(child) else self._species_below(child) if child.is_higher else ()

    def _has_a_sequence(self, version: Version) -> bool:
        """Say whether the keeper has put related species side by side, which the alphabet does not."""
        genera = [entry for entry in version.entries if entry.rank == ranks.GENUS and len(entry.children) > 1]
        neighbours = [pair for genus in genera[:_MOST_COMPARED] for pair in pairwise(self._species_in(genus))]
        return sum(
            first.parsed.key < second.parsed.key for first, second in neighbours
        ) < _ALPHABETICAL * len(neighbours)

    @cached_property
    def _are_in_sequence(self) -> tuple[bool, bool]:
        return self._has_a_sequence(self.links.old), self._has_a_sequence(self.links.new)

    def link_by_common_names(self, among: Collection[Entry]) -> None:
        """Link a species that is gone to the one new species of its family that has its common name."""
        links, sides = self.links, defaultdict[str, tuple[list[Entry], list[Entry]]](lambda: ([], []))
        gone = [entry for entry in links.gone() if entry in among and entry not in links.out_of]
        come = [entry for entry in links.come() if entry not in links.into]
        for side, entries in enumerate((gone, come) if gone and come else ()):
            for entry in (entry for entry in entries if is_species(entry) and entry not in links.unrelated):
                sides[self._common_name(entry)][side].append(entry)
        for name, (befores, afters) in sides.items():
            if (
                name
                and len(befores) == len(afters) == 1
                and kinship(before := befores[0], after := afters[0])
            ):
                if shared_origin(before.parsed.authorship, after.parsed.authorship) < 0:
                    links.suggest(before, after)
                else:
                    links.add(
                        Link(before, after, True, MEDIUM, f"{before} and {after} have the same common name")
                    )

    def link_by_congeners(self, entries: list[Entry]) -> dict[Entry, list[Entry]]:
        """Link each of these unexplained species to the congener that enough hints point at.

        For each of the others, return the congeners that any hint points at, the likeliest first.
        """
        weighed, candidates = {entry: self._weighed(entry) for entry in entries}, {}
        for entry, by_counterpart in weighed.items():
            weights = {other: sum(hint.weight for hint in hints) for other, hints in by_counterpart.items()}
            ranked = sorted(weights, key=lambda other: -weights[other])
            best = [other for other in ranked if weights[other] == weights[ranked[0]]]
            if len(best) == 1 and weights[best[0]] >= _ENOUGH:
                before, after = (entry, best[0]) if entry in self._old else (best[0], entry)
                evidence = ", and ".join(hint.text for hint in by_counterpart[best[0]])
                self.links.add(Link(before, after, False, MEDIUM, evidence))
            else:
                candidates[entry] = ranked
                if any(hint.is_a_change for hints in by_counterpart.values() for hint in hints):
                    self.beside_a_change.add(entry)
        return candidates

    def _weighed(self, entry: Entry) -> dict[Entry, list[_Hint]]:
        """Return the hints for each entry of the other version that this one may have come from or gone into."""
        genus = entry.ancestor_at(ranks.GENUS) or entry.parent
        congeners = self._species_in(genus) if genus else []
        if entry not in congeners:
            return {}
        follow = self.links.destinations if entry in self._old else self.links.sources
        place = congeners.index(entry)
        near = congeners[max(0, place - _MOST_COMPARED) : place + _MOST_COMPARED]
        counterparts = {congener: found[0] for congener in near if (found := follow(congener))}
        sides = (reversed(congeners[:place]), congeners[place + 1 :])
        neighbours = [
            next((congener for congener in side if congener in counterparts), None) for side in sides
        ]
        words = Counter(word for congener in near for word in _words(self._common_name(congener)))
        found_hints: dict[Entry, dict[_Hint, None]] = defaultdict(dict)
        for congener, counterpart in counterparts.items():
            is_beside = congener in neighbours and self._are_in_sequence[entry not in self._old]
            if hints := list(self._hints(entry, congener, counterpart, words, is_beside=is_beside)):
                found_hints[counterpart] = max(found_hints[counterpart], dict.fromkeys(hints), key=_total)
        return {counterpart: list(hints) for counterpart, hints in found_hints.items()}

    def _has_lost_a_part(self, species: Entry) -> bool:
        """Say whether the other version has no trace of one of a species' lower taxa."""
        follow = self.links.destinations if species in self._old else self.links.sources
        return any(is_below_species(child) and not follow(child) for child in species.children)

    def _hints(
        self, entry: Entry, congener: Entry, counterpart: Entry, words: Counter[str], *, is_beside: bool
    ) -> Iterator[_Hint]:
        """Yield the hints that `entry` and its `congener` together are what `counterpart` is in the other version."""
        before = congener if entry in self._old else counterpart
        own, theirs, whole = map(self._common_name, (entry, congener, counterpart))
        # In the alphabet, a species' nearest relative may stand anywhere in the genus.
        may_be_kin = is_beside or not self._are_in_sequence[entry not in self._old]
        if is_beside:
            yield _Hint(1, f"{entry} stands next to {congener}", is_a_change=False)
        if new_limits := self.links.new_limits.get(before):
            yield _Hint(2, new_limits.evidence)
        if self._has_lost_a_part(counterpart):
            yield _Hint(1, f"a lower taxon of {counterpart} is in only one version")
        if own and own == whole != theirs:
            yield _Hint(2, f"{entry} has the common name of {counterpart}")
        elif whole and _words(whole) < _words(own) and _words(whole) < _words(theirs):
            yield _Hint(
                _ENOUGH, f"the common names of {entry} and {congener} both add to that of {counterpart}"
            )
        elif may_be_kin and theirs and whole and _words(theirs) != _words(whole):
            yield _Hint(1, f"{congener} has another common name")
        if any(words[word] == 2 for word in _words(own) & _words(theirs)) and is_beside:
            yield _Hint(1, "their common names share a word", is_a_change=False)
        areas = self._areas(entry)
        if (
            areas
            and (kept := self._areas(congener))
            and not areas.isdisjoint(self._areas(counterpart) - kept)
        ):
            yield _Hint(2, f"{entry} has areas that {congener} has only in the other version")


def _total(hints: Collection[_Hint]) -> int:
    return sum(hint.weight for hint in hints)


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]{3,}", name))
