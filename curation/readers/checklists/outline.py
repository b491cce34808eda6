"""Works out the ranks that no column gives, and the parents that only the order of the rows shows."""

import re

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.checklists.usages import Level, Origin, Usage
from curation.readers.mapping import OUTLINE
from taxonomy.names.parsing import LATIN, parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code

_GENUS_LEVEL = ranks.rank_level(ranks.GENUS)
_LOWER_RANKS = ranks.ORDERED[ranks.rank_level(ranks.SPECIES) :]


def settle_ranks_and_parents(usages: list[Usage]) -> None:
    """Give ranks, parents and lineages to the accepted names that point at no parent."""
    taxa = [
        usage
        for usage in usages
        if usage.is_accepted and usage.origin is not Origin.CELL and not usage.pointers
    ]
    taxa = [taxon for taxon in taxa if taxon.lineage or not taxon.table.has("parent-id", "parent")]
    genera = {parsed.genus for usage in usages if (parsed := usage.parsed).genus}
    for taxon in taxa:
        name = taxon.parsed
        by_shape = ranks.GENUS if name.uninomial in genera else name.rank or rank_by_ending(name.uninomial)
        taxon.rank = taxon.rank or by_shape
    _nest([taxon for taxon in taxa if taxon.table.layout == OUTLINE])
    for taxon in taxa:
        _complete_lineage(taxon, genera)


def _nest(taxa: list[Usage]) -> None:
    """Put each taxon of an outline under the nearest heading above it that can hold it."""
    stack: list[Usage] = []
    for index, taxon in enumerate(taxa):
        following = taxa[index + 1 : index + 20]
        if not taxon.rank:
            taxon.rank = _rank_by_neighbours(taxon, stack, following)
        del stack[_depth(taxon, stack, following, is_first_of_run=not index or bool(taxa[index - 1].rank)) :]
        genus = taxon.parsed.genus
        for depth, above in enumerate(stack):
            is_another = above.rank == ranks.GENUS and above.parsed.uninomial != genus
            if genus and (is_another or above.parsed.specific not in ("", taxon.parsed.specific)):
                del stack[depth:]
                break
        taxon.targets = tuple([heading for heading in stack if heading.origin is not Origin.PLACEHOLDER][-1:])
        stack.append(taxon)


def _rank_by_neighbours(taxon: Usage, stack: list[Usage], following: list[Usage]) -> str:
    """Guess a taxon's rank from the open headings above it and the rows that follow, or return ''."""
    if taxon.origin is Origin.PLACEHOLDER:
        next_level = ranks.rank_level(following[0].rank) if following else _GENUS_LEVEL
        return next(
            (heading.rank for heading in reversed(stack) if ranks.rank_level(heading.rank) < next_level), ""
        )
    if taxon.parsed.kind != LATIN:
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


def _complete_lineage(taxon: Usage, genera: set[str]) -> None:
    """Drop the levels at or below the taxon's own rank, and add the genus and species that its name gives."""
    name, above = taxon.parsed, taxon.targets[0] if taxon.targets else None
    levels = [
        level
        for level in taxon.lineage
        if level.rank != taxon.rank
        and ranks.may_contain(level.rank, taxon.rank)
        and (level.rank not in _LOWER_RANKS or parse_name(level.name).key != name.key)
    ]
    known = {level.rank for level in levels} | ({above.rank} if above else set())
    first_word = taxon.name.partition(" ")[0]
    # A hybrid formula or a cultivar does not parse, but starts with its genus. A virus may start with anything.
    is_informal = name.kind != LATIN and (
        first_word in genera or re.search(r""" [x×] | ['"‘“]| sp(ec|p)?\.""", taxon.name)
    )
    genus = name.genus or (
        first_word if is_informal and first_word.istitle() and not taxon.table.has(ranks.GENUS) else ""
    )
    if genus and not any(map(ranks.is_genus_or_below, known)) and ranks.may_contain(ranks.GENUS, taxon.rank):
        levels.append(Level(ranks.GENUS, genus, taxon.role))
    has_species = any(rank in _LOWER_RANKS for rank in known)
    if name.infraspecific and not has_species and ranks.may_contain(ranks.SPECIES, taxon.rank):
        start = re.match(
            rf"(.*?\b{re.escape(name.specific)}\b.*?) (?:notho)?(?:subsp|ssp|var|f)\. ?[a-z]", taxon.name
        )
        levels.append(
            Level(ranks.SPECIES, start[1] if start else f"{name.genus} {name.specific}", taxon.role)
        )
    taxon.lineage = tuple(levels)
