"""Finds the columns of higher taxa, by the endings of their names and by how they nest."""

import re
from collections import Counter

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.naming_columns import higher_name_columns
from curation.readers.detection.survey import Profile, Survey, spread
from ledger.text import without_accents
from taxonomy.vocabulary import ranks

_MAIN_RANKS = ("kingdom", "phylum", "class", "order", "family", ranks.GENUS)
_OTHER_ORGANISM = re.compile("host|wirt|hote|hosped|huesped|food|prey")
# These endings and names suggest a rank for a whole column, but are too loose to settle that of one name.
_HINTS = (
    (
        "kingdom",
        re.compile(r"^(Animalia|Plantae|Fungi|Chromista|Protozoa|Protista|Bacteria|Archaea)$|virae$"),
    ),
    (
        "phylum",
        re.compile(
            r"(phyta|mycota|ota)$|^(Chordata|Arthropoda|Mollusca|Annelida|Cnidaria|Porifera|Nematoda|Echinodermata)$"
        ),
    ),
    (
        "class",
        re.compile(
            r"(mycetes|phyceae|viricetes|opterygii|opteri|ichthyes)$"
            r"|^(Mammalia|Aves|Reptilia|Amphibia|Insecta|Arachnida|Malacostraca|Gastropoda|Bivalvia|Polychaeta)$"
        ),
    ),
    ("order", re.compile(r"(ptera|odea)$")),
)


def rank_suggested_by(word: str) -> str:
    return next((rank for rank, pattern in _HINTS if pattern.search(word)), "") or rank_by_ending(word)


def rank_of_column(column: Profile) -> str:
    """Return the rank that most of a column's different names suggest, or ''."""
    words = {"".join(shapes.name_words(text)) for text in column.tested}
    rank, count = (Counter(filter(None, map(rank_suggested_by, words))).most_common(1) or [("", 0)])[0]
    return rank if count >= 0.5 * len(words) else ""


def find_higher_ranks(survey: Survey, *, are_headings_known: bool) -> list[Profile]:
    """Give ranks to the columns of higher taxa, and return those whose rank only their place among the others shows.

    Under known headings, one of several words may mean something else, such as “Plant family”, so it needs more evidence.
    """
    candidates = [column for column in higher_name_columns(survey) if column.share(has_several_ranks) < 0.5]
    columns = [column for column in candidates if not are_headings_known or len(words_of(column)) < 2]
    if not survey.has(ranks.GENUS, "generic-name") and not are_headings_known:
        for column in [column for column in columns if _holds_the_genus(survey, column)][:1]:
            survey.assign(column, ranks.GENUS)
    for column in sorted(columns, key=lambda column: -column.fill):
        rank = "" if column.index in survey.roles else rank_of_column(column)
        if rank and not survey.has(rank) and not is_of_hosts(column) and nests(survey, column, rank):
            survey.assign(column, rank)
    _find_qualified_ranks(survey, [column for column in candidates if column not in columns])
    return (
        []
        if are_headings_known
        else _by_nesting(survey, [column for column in columns if not rank_of_column(column)])
    )


def has_several_ranks(cell: str) -> bool:
    """Tell whether a cell names taxa of different ranks, as “Aidae: Ainae” does. An author may have an ending such as -ini."""
    first, *later = re.findall(r"\b[A-Z][a-z]+\b", cell) or [""]
    return any(ranks.rank_by_suffix(word) not in ("", rank_suggested_by(first)) for word in later) and bool(
        rank_suggested_by(first)
    )


def words_of(column: Profile) -> list[str]:
    return [
        word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", without_accents(column.heading))
    ]


def is_of_hosts(column: Profile) -> bool:
    """Tell whether a heading says that its taxa are other organisms than the list's own."""
    return any(map(_OTHER_ORGANISM.match, words_of(column)))


def rank_in_heading(column: Profile) -> str:
    """Return the rank above the genus that is one of a heading's words, as in “ioc_order”, or ''."""
    named = (ranks.normalise_rank(word) for word in words_of(column) if len(word) > 3)
    return next((rank for rank in named if rank in ranks.ORDERED and not ranks.is_genus_or_below(rank)), "")


def has_type_genera(survey: Survey, column: Profile) -> bool:
    """Tell whether a column's taxa are named after genera in their own rows, as the hosts' families would not be."""
    cells = column.filled_down if _is_staircase(column) else column.cells
    places = spread([place for place, text in enumerate(cells) if text], 2000)
    pairs = {(cells[place], "".join(survey.words_at(place)[:1])) for place in places}
    named = {
        text
        for text, genus in pairs
        if len(stem := genus[: max(3, len(genus) - 3)]) > 2 and stem.lower() in text.lower()
    }
    return len(named) >= max(1, 0.25 * len({text for text, _ in pairs}))


def _find_qualified_ranks(survey: Survey, columns: list[Profile]) -> None:
    """Give ranks, from the lowest up, to the columns under headings such as “ioc_family” that surely hold the rows' taxa."""
    if survey.has("parent-id", "parent"):
        return
    ranked = [(rank_of_column(column) or rank_in_heading(column), column) for column in columns]
    for rank, column in sorted(ranked, key=lambda pair: (-ranks.rank_level(pair[0]), -pair[1].fill)):
        if not rank or survey.has(rank) or is_of_hosts(column) or not nests(survey, column, rank):
            continue
        qualifier = set(words_of(column))
        goes_with_a_lower = rank_in_heading(column) == rank and any(
            ranks.may_contain(rank, lower_rank) and qualifier & set(words_of(lower))
            for lower_rank, lower in _ranked(survey)
        )
        if goes_with_a_lower or (rank_of_column(column) and has_type_genera(survey, column)):
            survey.assign(column, rank)


def _is_staircase(column: Profile) -> bool:
    return column.variety > 0.95 and column.fill < 0.6


def _holds_the_genus(survey: Survey, column: Profile) -> bool:
    names = survey.column("name")
    cells = column.filled_down if _is_staircase(column) else column.cells
    places = [
        place for place in spread(names.filled if names else [], 100) if len(survey.words_at(place)) > 1
    ]
    agreeing = sum(survey.words_at(place)[:1] == shapes.name_words(cells[place]) for place in places)
    return agreeing >= 0.6 * len(places) > 0


def _ranked(survey: Survey) -> list[tuple[str, Profile]]:
    """Return the columns of genera and higher taxa that are known so far, from the highest down."""
    found = [(role, survey.columns[index]) for index, role in survey.roles.items() if role in ranks.ORDERED]
    higher = [(rank, column) for rank, column in found if ranks.may_contain(rank, ranks.SUBGENUS)]
    return sorted(higher, key=lambda pair: ranks.rank_level(pair[0]))


def nests(survey: Survey, column: Profile, rank: str) -> bool:
    """Tell whether the column's taxa hold those of the lower columns whole, as those of a higher rank do."""
    lower = [other for other_rank, other in _ranked(survey) if ranks.may_contain(rank, other_rank)]
    if lower:
        return lower[0].lies_within(column, is_staircase=_is_staircase(column))
    holders: dict[str, set[str]] = {}
    for place in spread(column.filled, 1000):
        if len(words := survey.words_at(place)) > 1:
            holders.setdefault(words[0], set()).add(column.cells[place])
    return sum(len(found) == 1 for found in holders.values()) >= 0.8 * len(holders)


def _by_nesting(survey: Survey, columns: list[Profile]) -> list[Profile]:
    """Give each column that holds the highest taxa so far the main rank above them, as “Carnivora” holds its families."""
    placed = []
    for column in sorted(columns, key=lambda column: -len(column.counts)):
        held = [rank for rank, lower in _ranked(survey) if _holds(column, lower)]
        above = [rank for rank in _MAIN_RANKS if held and ranks.may_contain(rank, held[0])]
        # A family has its ending, so a column without one is not that.
        rank = next((rank for rank in reversed(above) if rank != "family"), "")
        is_free = rank and not survey.has(rank) and column.index not in survey.roles
        if (
            is_free
            and (column.fill > 0.8 or _is_staircase(column))
            and column.share(_sounds_like_a_taxon) > 0.7
        ):
            survey.assign(column, rank)
            placed.append(column)
    return placed


def _holds(column: Profile, lower: Profile) -> bool:
    is_within = lower.lies_within(column, is_staircase=_is_staircase(column))
    # A class may have only one order here, and is still known to be above it.
    return (
        is_within and len(column.counts) <= len(lower.counts) and rank_of_column(lower) not in _MAIN_RANKS[:3]
    )


def _sounds_like_a_taxon(text: str) -> bool:
    return "".join(shapes.name_words(text)).endswith(("a", "ae", "i", "es"))
