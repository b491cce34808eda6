"""Reads the family or the like that only a title above the header gives, and puts the table's taxa under it."""

import re

from curation.readers.cells.name_cells import rank_by_ending, read_name
from curation.readers.cells.tables import Table
from curation.readers.checklists.usages import Level, Origin, Usage
from curation.readers.detection.cell_shapes import name_words
from curation.readers.mapping import OUTLINE
from curation.readers.roles import HIGHER_TAXA
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code

# Other endings, such as that of “Wales”, are also those of everyday words.
_SURELY_A_TAXON = re.compile(r"\b[A-Z][a-z]*(?:idae|aceae|oideae|inae|iformes)\b|\b[A-Z]+(?:IDAE|ACEAE)\b")


def read_titles(table: Table) -> None:
    """Note the titles that are a higher taxon which no column gives. One that only mentions such a taxon draws a warning."""
    if table.has("operation", "parent-id", "parent", HIGHER_TAXA) or table.is_own_export:
        return
    for number, cells in enumerate(table.grid.head[: max(table.header_row - 1, 0)], 1):
        title = " ".join(filter(None, map(str.strip, cells)))[:300]
        written, mentioned = read_name(title), _SURELY_A_TAXON.findall(title)
        words = name_words(title)
        is_a_name = len(words) == 1 and len(mentioned) < 2 and (written.rank or mentioned)
        name = words[0] if is_a_name else "".join(mentioned[:1]).capitalize()
        rank = (written.rank if is_a_name else "") or rank_by_ending(name)
        if rank not in ranks.ORDERED or ranks.is_genus_or_below(rank) or table.has(rank):
            continue
        if is_a_name and number != table.heading_above and rank not in dict(table.titles.values()):
            table.titles[number] = rank, name
            message = (
                f"The title in row {number} is taken for the {rank} {name}, which holds the names below it."
            )
            table.report(Code.ASSUMED, f"{message} To leave it out, give the first row of data.")
        elif not is_a_name and len(mentioned) == 1 and not _has_a_row(table, name):
            message = f"The title in row {number} mentions {name}, but no name is put under that."
            table.report(
                Code.IGNORED_VALUE, f"{message} For that, give it a row of its own above the header."
            )


def _has_a_row(table: Table, name: str) -> bool:
    below = (cell for cells in table.grid.head[: table.first_row + 50] for cell in cells if len(cell) < 100)
    return any(name.lower() in cell.lower() and name_words(cell.strip()) == (name,) for cell in below)


def put_under(table: Table, usages: list[Usage], rank: str, name: str) -> list[Usage]:
    """Return a table's usages, placed in this higher taxon as far as the next row of its rank."""
    if table.has(rank, "parent-id", "parent") or any(usage.parsed.uninomial == name for usage in usages):
        return usages
    if table.layout == OUTLINE:
        return [Usage(table, table.first_row, "name", name, rank=rank, origin=Origin.IMPLIED), *usages]
    for usage in (usage for usage in usages if usage.is_accepted and usage.origin is Origin.ROW):
        own_rank = usage.rank or usage.parsed.rank
        if own_rank == rank:
            break
        is_lower = own_rank not in ranks.ORDERED or ranks.may_contain(rank, own_rank)
        if is_lower and all(level.name != name and level.rank != rank for level in usage.lineage):
            place = sum(ranks.rank_level(level.rank) < ranks.rank_level(rank) for level in usage.lineage)
            usage.lineage = (*usage.lineage[:place], Level(rank, name, usage.role), *usage.lineage[place:])
    return usages
