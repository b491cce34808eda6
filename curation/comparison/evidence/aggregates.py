"""Reads the slashes and aggregates that come or go. A list adds one for the old records of a species that it splits."""

from collections.abc import Collection, Iterator

from curation.comparison.evidence.levels import is_hybrid_formula, is_informal, is_species, species_named_by
from curation.comparison.evidence.links import HIGH, MEDIUM, Link, Links
from curation.comparison.evidence.source_ids import SourceIds
from curation.comparison.versions.version import Entry, Version


def link_by_aggregates(links: Links, ids: SourceIds, among: Collection[Entry]) -> None:
    """Link the species that a new aggregate names to the one that they were, and the reverse for one that is gone."""
    same_id = {
        entry: other for pair in ids.pairs(links.old, links.new) for entry, other in (pair, pair[::-1])
    }
    for aggregate, named in _aggregates(links.come(), links.new):
        heirs = [species for species in named if links.predecessor(species) is None]
        if (source := same_id.get(aggregate)) and is_species(source):
            evidence = f"the identifier of {source} is now that of {aggregate}"
            _add(links, [Link(source, heir, False, HIGH, evidence) for heir in heirs], among)
        else:
            sources = {source: None for species in named for source in links.sources(species)[:1]}
            evidence = f"the new version adds {aggregate}"
            unexplained = [heir for heir in heirs if not links.sources(heir)]
            _hint(
                links,
                [(source, heir) for source in sources for heir in unexplained],
                len(sources),
                evidence,
                among,
            )
    for aggregate, named in _aggregates([entry for entry in links.gone() if entry in among], links.old):
        lumped = [species for species in named if links.successor(species) is None]
        if (heir := same_id.get(aggregate)) and is_species(heir):
            evidence = f"the identifier of {aggregate} is now that of {heir}"
            _add(links, [Link(source, heir, False, HIGH, evidence) for source in lumped], among)
        else:
            takers = {heir: None for species in named for heir in links.destinations(species)[:1]}
            evidence = f"the new version drops {aggregate}"
            unexplained = [source for source in lumped if not links.destinations(source)]
            _hint(
                links,
                [(source, heir) for source in unexplained for heir in takers],
                len(takers),
                evidence,
                among,
            )


def _aggregates(entries: list[Entry], version: Version) -> Iterator[tuple[Entry, list[Entry]]]:
    """Yield each of the entries that names or holds several species of its version, together with those."""
    aggregates = [entry for entry in entries if is_informal(entry) and not is_hybrid_formula(entry)]
    by_key = {entry.parsed.key: entry for entry in version.entries if is_species(entry)} if aggregates else {}
    for aggregate in aggregates:
        named = [*map(by_key.get, species_named_by(aggregate)), *filter(is_species, aggregate.children)]
        if len(species := list(dict.fromkeys(filter(None, named)))) > 1:
            yield aggregate, species


def _hint(
    links: Links, pairs: list[tuple[Entry, Entry]], choices: int, evidence: str, among: Collection[Entry]
) -> None:
    """Link the pairs if the aggregate leaves no choice and they are of one genus. Otherwise only suggest them."""
    for before, after in pairs:
        are_congeners = {before.parsed.genus, *(heir.parsed.genus for heir in links.destinations(before))} & {
            after.parsed.genus,
            *(source.parsed.genus for source in links.sources(after)),
        }
        if choices == 1 and are_congeners:
            _add(links, [Link(before, after, False, MEDIUM, evidence)], among)
        else:
            links.suggest(before, after)


def _add(links: Links, found: list[Link], among: Collection[Entry]) -> None:
    for link in found:
        if link.before in among or links.destinations(link.before):
            links.add(link)
