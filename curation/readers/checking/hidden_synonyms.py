"""Doubts a reading without any synonym whose accepted names look as if some were synonyms of the others."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import doubt, most_within
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.detection.cell_shapes import stem_of
from taxonomy.names.credit import credit_in
from taxonomy.names.parsing import LATIN
from taxonomy.vocabulary.findings import Finding

_BLOCK = 5000
# Namesakes in two genera also meet by chance, and one author may use an epithet in several.
_BY_CHANCE = 0.04


def doubts_about_hidden_synonyms(table: Table, checklist: Checklist) -> Iterator[Finding]:
    if any(usage.is_synonym for usage in checklist.usages):
        return
    species = [
        usage
        for usage in checklist.usages
        if usage.is_accepted and usage.origin is Origin.ROW and usage.table is table
        if usage.parsed.kind == LATIN and usage.parsed.specific and not usage.parsed.infraspecific
    ]
    pairs = max(_neighbours(species), _recombined(species), key=len)
    are_frequent = len(pairs) > _BY_CHANCE * len(species) or (
        most_within((usage.row for _, usage in pairs), _BLOCK) > _BY_CHANCE * _BLOCK
    )
    if len({_stem(usage) for usage, _ in pairs}) >= 3 and are_frequent:
        # An author in brackets shows a combination best.
        first, second = max(pairs, key=lambda pair: any("(" in usage.parsed.authorship for usage in pair))
        message = (
            f"No row is read as a synonym, but {len(pairs):,} names look like another's combination, as “{second.name[:80]}” "
            f"does beside “{first.name[:80]}”. If a column tells synonyms from taxa, give it its role."
        )
        yield doubt(table, "hidden-synonyms", message, (usage.row for pair in pairs for usage in pair))


def _stem(usage: Usage) -> str:
    return stem_of(usage.parsed.specific)


def _family(usage: Usage) -> str:
    for _ in range(10):
        names = {level.rank: level.name for level in usage.lineage} | {usage.rank: usage.name}
        if "family" in names:
            return names["family"]
        usage = usage.targets[0] if usage.targets else usage
    return ""


def _are_combinations(first: Usage, second: Usage) -> bool:
    if _stem(first) != _stem(second) or first.parsed.genus == second.parsed.genus:
        return False
    return len({credit_in(usage.parsed.authorship).year for usage in (first, second)} - {None, ""}) < 2


def _neighbours(species: list[Usage]) -> list[tuple[Usage, Usage]]:
    """Return the successive rows with one epithet in two genera, unless the list is in the order of its epithets."""
    rising = sum(first.parsed.specific <= second.parsed.specific for first, second in pairwise(species))
    pairs = [pair for pair in pairwise(species) if _are_combinations(*pair)]
    return [] if rising > 0.9 * len(species) else pairs


def _recombined(species: list[Usage]) -> list[tuple[Usage, Usage]]:
    """Return the pairs of names in a family with one epithet and one original author, of which only one has been moved."""
    originals: dict[tuple[str, ...], Usage] = {}
    moved = []
    bearers = Counter(map(_stem, species))
    for usage in species:
        if (
            (authorship := usage.parsed.authorship)
            and bearers[_stem(usage)] > 1
            and (family := _family(usage))
        ):
            key = family, _stem(usage), authorship.removeprefix("(").partition(")")[0]
            if authorship.startswith("("):
                moved.append((key, usage))
            else:
                originals.setdefault(key, usage)
    return [
        (originals[key], usage)
        for key, usage in moved
        if key in originals and _are_combinations(originals[key], usage)
    ]
