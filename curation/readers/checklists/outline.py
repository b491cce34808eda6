"""Works out the ranks that no column gives, and the parents that only the order of the rows shows."""

import re
from itertools import groupby
from operator import attrgetter

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.checklists.usages import Level, Origin, Usage
from curation.readers.mapping import OUTLINE
from taxonomy.names.holders import holder_names
from taxonomy.names.parsing import (
    CANDIDATUS,
    CANDIDATUS_PREFIX,
    GENUS_IN_DOUBT,
    LATIN,
    ParsedName,
    parse_name,
)
from taxonomy.names.special_forms import PHRASE, SPECIAL_KINDS
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code

_GENUS_LEVEL = ranks.rank_level(ranks.GENUS)
_HIGHER_RANKS = frozenset(ranks.ORDERED[:_GENUS_LEVEL])
_LOWER_RANKS = ranks.ORDERED[ranks.rank_level(ranks.SPECIES) :]


def settle_ranks_and_parents(usages: list[Usage]) -> None:
    """Give ranks, parents and lineages to the accepted names that point at no parent."""
    taxa = [
        usage
        for usage in usages
        if usage.is_accepted and usage.origin is not Origin.CELL and not usage.pointers
    ]
    taxa = [taxon for taxon in taxa if taxon.lineage or not taxon.table.has("parent-id", "parent")]
    genera = _genera(usages)
    for taxon in taxa:
        name = taxon.parsed
        by_shape = ranks.GENUS if name.uninomial in genera else name.rank or rank_by_ending(name.uninomial)
        taxon.rank = taxon.rank or by_shape
    for table, of_table in groupby(taxa, key=attrgetter("table")):
        if table.layout == OUTLINE:
            _nest(list(of_table))
    lower_taxa = {taxon.parsed.key for taxon in taxa if taxon.parsed.infraspecific}
    for taxon in taxa:
        _complete_lineage(taxon, genera, lower_taxa)


def _genera(usages: list[Usage]) -> dict[str, str]:
    """Return each genus that names are combined with, and its own name. That has “Candidatus” if all its names do."""
    names = [usage.parsed for usage in usages]
    genera = {name.genus: name.genus for name in names if name.genus}
    if unusual := [usage for usage in usages if usage.parsed.kind != LATIN]:
        ordinary = {name.genus or name.uninomial for name in names if name.kind == LATIN}
        above_genera = _names_above_genera(usages)
        stated = {usage.parsed.canonical for usage in usages if usage.rank == ranks.GENUS}
        for usage in unusual:
            name = usage.parsed
            if name.kind == CANDIDATUS and name.genus and name.genus not in ordinary:
                genera[name.genus] = CANDIDATUS_PREFIX + name.genus
            elif name.kind in SPECIAL_KINDS and (holders := holder_names(name)):
                first = holders[-1][0]
                is_sure = name.kind != PHRASE or len(holders) > 1 or first in stated
                if is_sure or _may_be_a_genus(first, usage, above_genera):
                    genera.setdefault(first, first)
    return genera


def _names_above_genera(usages: list[Usage]) -> set[str]:
    named = {(level.rank, level.name) for usage in usages for level in usage.lineage}
    named |= {(usage.rank, usage.name) for usage in usages if usage.rank in _HIGHER_RANKS}
    return {parse_name(name).uninomial for rank, name in named if rank in _HIGHER_RANKS}


def _may_be_a_genus(word: str, phrase: Usage, above_genera: set[str]) -> bool:
    """Tell whether the first word of a name such as “Aus sp.” is a genus, where no other name shows that."""
    # A row that names no species and leaves every higher rank empty is about a taxon above them all.
    is_above_all = not phrase.parsed.rank and not phrase.lineage and phrase.table.has(*_HIGHER_RANKS)
    return not (is_above_all or word in above_genera or rank_by_ending(word))


def _nest(taxa: list[Usage]) -> None:
    """Put each taxon of an outline under the nearest heading above it that can hold it."""
    stack: list[Usage] = []
    for index, taxon in enumerate(taxa):
        following = taxa[index + 1 : index + 20]
        if not taxon.rank:
            taxon.rank = _rank_by_neighbours(taxon, stack, following)
        del stack[_depth(taxon, stack, following, is_first_of_run=not index or bool(taxa[index - 1].rank)) :]
        genus, specific = _words_above(taxon.parsed)
        for depth, above in enumerate(stack):
            is_another = above.rank == ranks.GENUS and above.parsed.uninomial != genus
            # Nothing lies in a cultivar, a group or a slash unless the file says so.
            if genus and (
                is_another
                or above.parsed.specific not in ("", specific)
                or above.parsed.kind in SPECIAL_KINDS
            ):
                taxon.is_without_genus |= above.origin is Origin.PLACEHOLDER
                del stack[depth:]
                break
        taxon.targets = tuple([heading for heading in stack if heading.origin is not Origin.PLACEHOLDER][-1:])
        stack.append(taxon)


def _words_above(name: ParsedName) -> tuple[str, str]:
    """Return the genus that a name lies in, and the epithet of its species. Either may be ''."""
    if name.kind not in SPECIAL_KINDS or not (holders := holder_names(name)):
        return name.genus, name.specific
    nearest = parse_name(holders[0][0])
    return nearest.genus or nearest.uninomial, nearest.specific


def _rank_by_neighbours(taxon: Usage, stack: list[Usage], following: list[Usage]) -> str:
    """Guess a taxon's rank from the open headings above it and the rows that follow, or return ''."""
    if taxon.origin is Origin.PLACEHOLDER:
        next_level = ranks.rank_level(following[0].rank) if following else _GENUS_LEVEL
        return next(
            (heading.rank for heading in reversed(stack) if ranks.rank_level(heading.rank) < next_level), ""
        )
    if taxon.parsed.kind in SPECIAL_KINDS:
        return ranks.UNRANKED
    if not taxon.parsed.uninomial:
        return ranks.SPECIES if " " in taxon.name else ""
    next_rank = next((later.rank for later in following if later.rank), ranks.GENUS)
    is_among_genera = ranks.is_genus_or_below(next_rank) and any(
        heading.rank == ranks.GENUS for heading in stack
    )
    if is_among_genera:
        taxon.report(Code.ASSUMED, f"{taxon} has no species, and is taken for a genus like its neighbours.")
    return ranks.GENUS if is_among_genera else ""


def _depth(taxon: Usage, stack: list[Usage], following: list[Usage], *, is_first_of_run: bool) -> int:
    """Return how many of the open headings in `stack` lie above the taxon."""
    rank, depth = taxon.rank, len(stack)
    if not rank:
        # Successive unranked headings nest, and replace as many of the last unranked ones.
        run = 1 + next((index for index, later in enumerate(following) if later.rank), len(following))
        unranked = [index for index, heading in enumerate(stack) if not heading.rank]
        depth = unranked[-run:][0] if unranked and is_first_of_run else depth
        rank = next((later.rank for later in following if later.rank), ranks.GENUS)
    closed = (
        index
        for index, heading in enumerate(stack)
        if heading.rank == rank or not ranks.may_contain(heading.rank, rank)
    )
    return min(depth, next(closed, depth))


def _complete_lineage(taxon: Usage, genera: dict[str, str], lower_taxa: set[str]) -> None:
    """Drop the levels at or below the taxon's own rank, and add the genus and species that its name gives.

    A subspecies that its name gives is a level only if it is one of the file's `lower_taxa`.
    """
    name, above = taxon.parsed, taxon.targets[0] if taxon.targets else None
    levels = [
        level
        for level in taxon.lineage
        if level.rank != taxon.rank
        and ranks.may_contain(level.rank, taxon.rank)
        and (level.rank not in _LOWER_RANKS or parse_name(level.name).key != name.key)
    ]
    known = {level.rank for level in levels} | ({above.rank} if above else set())
    genus = _implied_genus(taxon, genera)
    if genus and not any(map(ranks.is_genus_or_below, known)) and ranks.may_contain(ranks.GENUS, taxon.rank):
        levels.append(Level(ranks.GENUS, genus, taxon.role))
    if name.infraspecific or name.kind in SPECIAL_KINDS:
        lowest = max((ranks.rank_level(rank) for rank in known if rank in _LOWER_RANKS), default=0)
        levels += [
            Level(rank, _with_its_authors(text, taxon.name), taxon.role)
            for text, rank in reversed(holder_names(name))
            if rank in _LOWER_RANKS
            and ranks.rank_level(rank) > lowest
            and ranks.may_contain(rank, taxon.rank)
            if rank == ranks.SPECIES or (rank != taxon.rank and parse_name(text).key in lower_taxa)
        ]
    taxon.lineage = tuple(levels)


def _implied_genus(taxon: Usage, genera: dict[str, str]) -> str:
    """Return the genus that a taxon's name puts it in. Quotes or brackets round a genus say that it is not the right one."""
    name = taxon.parsed
    if taxon.is_without_genus or name.canonical.startswith(GENUS_IN_DOUBT):
        return ""
    if name.kind == LATIN:
        return name.genus
    if name.kind == CANDIDATUS and name.genus:
        return genera[name.genus]
    if holders := holder_names(name):
        return holders[-1][0] if name.kind != PHRASE or holders[-1][0] in genera else ""
    # A hybrid formula does not parse, but starts with its genus. A virus may start with anything.
    first_word = taxon.name.partition(" ")[0]
    starts_with_genus = " " in taxon.name and (first_word in genera or re.search(" [x×] ", taxon.name))
    return (
        first_word if starts_with_genus and first_word.istitle() and not taxon.table.has(ranks.GENUS) else ""
    )


def _with_its_authors(holder: str, whole_name: str) -> str:
    """Return a species as a lower name spells it. In botany its authors stand before the lower rank."""
    epithet = re.escape(holder.rpartition(" ")[2])
    start = re.match(rf"(.*?\b{epithet}\b.*?) (?:notho)?(?:subsp|ssp|var|f)\. ?[a-z]", whole_name)
    return start[1] if start and parse_name(start[1]).key == parse_name(holder).key else holder
