"""Doubts an outline in which a stray row, and no real heading, decides where the rows below it go."""

import shlex
from collections.abc import Iterator
from itertools import pairwise

from curation.readers.cells.tables import Table, value_in
from curation.readers.checking.doubts import doubt
from curation.readers.checklists.row_shortcuts import NOT_FOR_HEADINGS
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.mapping import FLAT, OUTLINE
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Finding

# So many genera are not in the order of the alphabet by chance.
_GENERA_IN_ORDER = 12


def doubts_about_outline(table: Table, checklist: Checklist) -> Iterator[Finding]:
    if table.has("parent-id", "parent"):
        return
    of_table = [usage for usage in checklist.usages if usage.table is table]
    rows = [usage for usage in of_table if usage.origin is Origin.ROW]
    taxa = [usage for usage in rows if usage.is_accepted]
    is_outline = table.layout == OUTLINE
    # In other layouts, only a family or the like in a lower rank's column holds the rows that follow.
    higher = [
        taxon for taxon in taxa if (is_outline or taxon.role in NOT_FOR_HEADINGS) and _is_above_genera(taxon)
    ]
    holders = set(map(_holder_of_genus, taxa)) if higher else set()
    headings = [taxon for taxon in higher if taxon in holders]
    if strays := _late_headings(of_table, headings) or _sorted_headings(taxa, headings):
        problem = (
            "is read as a heading that holds the names below it, but the list does not seem to have headings."
        )
    elif strays := _lone_epithets(taxa, [usage for usage in checklist.completed if usage.table is table]):
        problem = "has the genus of the row above, since its cell starts with an epithet. Other rows give their own."
    else:
        return
    label = table.heading(strays[0].role)
    # A flat table would part synonyms from the taxa above them.
    if is_outline and not (table.has("status") and any(usage.is_synonym for usage in rows)):
        option = f"--layout {FLAT}"
        option += f" --column {shlex.quote(f'{label}=name')}" if strays[0].role == ranks.SPECIES else ""
    else:
        option = " ".join(
            f"--value {shlex.quote(f'{label}:{_cell_of(usage)}=no-taxon')}" for usage in strays[:5]
        )
    message = f"“{str(strays[0])[:80]}” {problem}"
    yield doubt(table, "stray-rows", message, (usage.row for usage in strays), label, option)


def _cell_of(usage: Usage) -> str:
    columns = [column for column, role in usage.table.roles.items() if role == usage.role]
    rows = usage.table.grid.head[usage.row - 1 : usage.row]
    return next((value_in(cells, column) for cells in rows for column in columns), usage.name)


def _is_above_genera(taxon: Usage) -> bool:
    return not taxon.parsed.specific and not ranks.is_genus_or_below(taxon.rank)


def _late_headings(usages: list[Usage], headings: list[Usage]) -> list[Usage]:
    """Return the headings that follow species which lie directly in the same parent, and so have no such heading."""
    first_loose: dict[Usage | None, int] = {}
    is_under_placeholder, real = False, set(headings)
    for usage in usages if headings else ():
        # A heading such as “incertae sedis” explains why its species have no other.
        if usage.origin is Origin.PLACEHOLDER or usage in real:
            is_under_placeholder = usage not in real
        elif usage.is_accepted and usage.parsed.specific and not is_under_placeholder:
            first_loose.setdefault(_holder_of_genus(usage), usage.row)
    # Only some genera of a family may lie in a subfamily or a tribe.
    return [
        heading
        for heading in headings
        if first_loose.get(parent := next(iter(heading.targets), None), heading.row) < heading.row
        and (
            parent is None
            or heading.rank not in ranks.ORDERED
            or not ranks.may_contain("family", heading.rank)
        )
    ]


def _holder_of_genus(taxon: Usage) -> Usage | None:
    holder = taxon
    for _ in range(8):
        if not holder.targets:
            return None
        if _is_above_genera(holder := holder.targets[0]):
            break
    return holder


def _sorted_headings(taxa: list[Usage], headings: list[Usage]) -> list[Usage]:
    """Return the headings of a list that is all in one alphabet, where the row above says nothing about a name."""
    words = [taxon.name.partition(" ")[0].lower() for taxon in taxa] if len(headings) > 1 else []
    is_sorted = all(earlier <= later for earlier, later in pairwise(words))
    return headings if is_sorted and len(set(words)) - len(headings) >= _GENERA_IN_ORDER else []


def _lone_epithets(taxa: list[Usage], completed: list[Usage]) -> list[Usage]:
    """Return the few species that borrow a genus from another species, in a list whose others are written out."""
    borrowing = [usage for usage in completed if usage.targets and usage.targets[0].origin is Origin.IMPLIED]
    return borrowing if 10 * len(completed) < len(taxa) else []
