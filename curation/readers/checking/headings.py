"""Doubts a row that is unlike the taxa around it, as a subheading, a footer or an unknown header is."""

import re
from collections import Counter
from collections.abc import Iterator

from curation.readers.cells.name_cells import rank_by_ending, read_name
from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import doubt, value_option
from curation.readers.checklists.usages import Checklist, Usage
from curation.readers.detection import cell_shapes as shapes
from curation.readers.meanings import NO_TAXON
from taxonomy.names.parsing import LATIN, OTHER
from taxonomy.vocabulary.findings import Finding

# A heading of a catalogue has the shape of a species' name.
_EVERYDAY_WORDS = set(
    "type types material materials note notes remark remarks distribution range locality localities reference references "  # noqa: SIM905
    "specimen specimens record records examined description diagnosis etymology synonyms synonymy comments habitat host hosts "
    "excluded doubtful other further new additional species genera names common scientific "
    "total number count richness abundance diversity individuals index mean average".split()
)
_ENGLISH_PLURAL = re.compile(r"(?:[bdfghklmtw]|ee|[cs]he)s$")
# “Plantas nativas” and “Inheemse soorten” have endings that Latin has too.
_FOREIGN_PLURAL = re.compile(r"\w+[aoe]s \w+[ao]s|\w+e[nr]? \w+en(?: [a-z]+)*")
_PHRASE = re.compile(r"\w+ (?:of|in|per|by|at|on|for|with)(?: [a-z]+)+")
_MOST_OPTIONS, _LAST_ROWS = 30, 5


def doubts_about_headings(table: Table, checklist: Checklist, taxa: list[Usage]) -> Iterator[Finding]:
    """`taxa` are the accepted names that have a row, without the viruses, whose names may be any words."""
    if taxa and _is_a_header(table, checklist, taxa):
        message = (
            f"“{taxa[0].name[:80]}” is read as a taxon that holds all the others. Is its row the header?"
        )
        yield doubt(table, "header-as-taxon", message, [taxa[0].row], option=f"--header-row {taxa[0].row}")
        return
    odd = {
        usage.row: (usage.role, checklist.lone_cells.get(usage, usage.name))
        for usage in (*_in_everyday_words(taxa), *_unlike_the_others(checklist, taxa), *_footers(taxa))
        if usage.table is table
    }
    last = max((usage.row for usage in taxa), default=0) if checklist.remarks else 0
    odd |= {row: (role, text) for of, row, role, text in checklist.remarks if of is table and row < last}
    if not odd:
        return
    columns = {role: column for column, role in reversed(table.roles.items())}
    cells = list(dict.fromkeys(odd[row] for row in sorted(odd)))
    option = " ".join(
        value_option(table, columns[role], text, NO_TAXON)
        for role, text in cells[:_MOST_OPTIONS]
        if role in columns
    )
    message = (
        f"“{cells[0][1][:80]}” looks like a heading or a remark, and not like a taxon. "
        "If it only groups accepted names, leave it out. If it gives them another status, add a column for that."
    )
    yield doubt(table, "headings-as-species", message, sorted(odd), table.heading(cells[0][0]), option)


def _is_a_header(table: Table, checklist: Checklist, taxa: list[Usage]) -> bool:
    """Tell whether the first row's one word lacks a higher taxon's ending, and no other row is like it."""
    first = taxa[0]
    if (
        table.header_row
        or first.role != "name"
        or first.rank
        or first.row != table.first_row
        or len(taxa) < 3
    ):
        return False
    is_plausible = re.search(r"(?:a|ae|es|Fungi)$", first.name) and first in checklist.lone_cells
    return first.name.isalpha() and not is_plausible and all(usage.parsed.specific for usage in taxa[1:])


def _in_everyday_words(taxa: list[Usage]) -> Iterator[Usage]:
    for usage in taxa:
        if usage.parsed.specific in _EVERYDAY_WORDS and usage.parsed.genus.lower() in _EVERYDAY_WORDS:
            yield usage


def _unlike_the_others(checklist: Checklist, taxa: list[Usage]) -> list[Usage]:
    """Return the few rows with a single cell, whose words are not Latin and whose first word begins no other name."""
    lone = [usage for usage in taxa if usage in checklist.lone_cells] if checklist.lone_cells else []
    species = [usage for usage in taxa if usage.parsed.specific] if lone else []
    if len(species) < 3:
        return []
    have_cells = sum(usage not in checklist.lone_cells for usage in species) > 0.7 * len(species)
    have_authors = sum(bool(usage.parsed.authorship) for usage in species) > 0.7 * len(species)
    genera = Counter(name.genus for name in {usage.parsed.key: usage.parsed for usage in species}.values())
    odd = [
        usage
        for usage in lone
        if (usage.parsed.kind in (LATIN, OTHER) or usage.name.endswith(" species"))
        and _is_no_latin(
            usage,
            genera[usage.name.partition(" ")[0]] - bool(usage.parsed.specific),
            is_bare=(have_cells or have_authors) and not usage.parsed.authorship,
        )
        and not read_name(checklist.lone_cells[usage][:300]).rank
    ]
    # Where many are so, the column is wrong, which is another doubt.
    return odd if 2 * len(odd) < len(taxa) else []


def _footers(taxa: list[Usage]) -> list[Usage]:
    """Return the last rows if their words are not Latin. A row that sums up a table has cells as the taxa have."""
    odd = []
    for usage in reversed(taxa[3:][-_LAST_ROWS:]):
        is_placed = usage.pointers or usage.id or any(level.role != usage.role for level in usage.lineage)
        is_doubtful = not is_placed and usage.parsed.kind in (LATIN, OTHER) and not usage.parsed.authorship
        is_a_phrase = not is_placed and _PHRASE.fullmatch(usage.name)
        if not is_a_phrase and not (is_doubtful and _is_no_latin(usage, 0, is_bare=False)):
            break
        odd.append(usage)
    others = taxa[: -len(odd)] if odd else []
    words = {usage.name.partition(" ")[0] for usage in others}
    are_species = 2 * sum(bool(usage.parsed.specific) for usage in others) > len(others)
    return [usage for usage in odd if are_species and usage.name.partition(" ")[0] not in words]


def _is_no_latin(usage: Usage, congeners: int, *, is_bare: bool) -> bool:
    """Judge a name's words. Real names may sound odd too, so it takes more where the row lacks nothing that others have."""
    first, second, *_ = *usage.name.split(), "", ""
    if re.search(r"\d{4}\)?$", usage.parsed.authorship) and usage.parsed.kind == LATIN and len(second) > 2:
        return False
    if not first[:1].isalpha() or rank_by_ending(first):
        return first[:1].isdigit() or first.startswith("©")
    is_genus = first.isascii() and (shapes.sounds_latin(first) or first.endswith("e"))
    is_genus &= not _ENGLISH_PLURAL.search(first)
    if usage.parsed.uninomial:
        return not is_genus and congeners < 1 and not usage.parsed.authorship
    second = usage.parsed.specific or second
    if second in _EVERYDAY_WORDS or (_ENGLISH_PLURAL.search(second) and not usage.parsed.authorship):
        return congeners < 1 or not is_genus
    if congeners > 0 or second == first.lower():
        return False
    if re.fullmatch(r"\w+(?: [a-z]+){4,}", usage.name) or second in ("and", "from", "the", "with", "for"):
        return True
    is_epithet = usage.name.isascii() and shapes.sounds_latin(second) and len(second) > 2
    if is_bare or usage.parsed.kind == OTHER:
        return not (is_genus and is_epithet) or bool(_FOREIGN_PLURAL.fullmatch(usage.name))
    return not is_genus and not is_epithet
