"""Takes apart a lineage string, such as “d__Archaea;p__Aota;…;s__Aus albus”."""

import re
from functools import lru_cache
from typing import NamedTuple

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.cells.placeholders import is_placeholder
from ledger.formats.spreadsheets import MISSING
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks

_USUAL_RANKS = ("phylum", "class", "order", "family", ranks.GENUS, ranks.SPECIES)
_RANKS_BY_PREFIX = {
    **{rank[0]: rank for rank in ("domain", "realm", "kingdom", *_USUAL_RANKS)},
    **{"sk": "superkingdom", "sp": "subphylum", "sc": "subclass", "so": "suborder", "sf": "subfamily"},
    **{"sg": ranks.SUBGENUS, "ss": ranks.SUBSPECIES},
}
# These levels name sequences or cultures, which are members of a species.
_MEMBERS = {"sh": "species hypothesis", "t": "strain"}
_TOP_RANKS = {
    **dict.fromkeys(("Bacteria", "Archaea", "Eukaryota", "Eukarya"), "domain"),
    **dict.fromkeys(
        ("Fungi", "Animalia", "Metazoa", "Plantae", "Viridiplantae", "Chromista", "Protozoa"), "kingdom"
    ),
    **dict.fromkeys(("Viruses", "cellular organisms"), ranks.UNRANKED),
}
_PREFIXED = re.compile(r"(?:([A-Za-z]{1,12})__|([dkpcofgs]):|D_\d+__)(.*)")
_BEFORE_A_PREFIX = re.compile(r"[;|,] *(?=[A-Za-z]{1,12}__|[dkpcofgs]:|D_\d+__)|;")
_CONFIDENCE = re.compile(r"\((?:\d{1,3}|[01]\.\d+)\)$")
_UNNAMED = re.compile(
    r"(?i:^(?:unidentified|uncultured|unclassified|unknown|unassigned|ambiguous taxa|other$|environmental)"
    r"|\b(?:unclassified|metagenome|incertae sedis)$)|^\S+ (?:spp?\.?|bacterium|archaeon|ge|fa|or|cl|ph)$"
)


class Step(NamedTuple):
    """A step is one named level of a lineage. Its rank is '' if nothing tells it."""

    rank: str
    name: str


class Lineage(NamedTuple):
    steps: tuple[Step, ...]
    # The levels that are no taxa, each as a heading and a value.
    members: tuple[tuple[str, str], ...]
    # What the levels that name no taxon say instead, where they are not empty.
    unnamed: tuple[str, ...]
    has_prefixes: bool


def levels_in(text: str) -> list[str]:
    """Split a lineage into its levels as they are written."""
    text = text.strip().removeprefix("tax=").rstrip("; ")
    levels = [_CONFIDENCE.sub("", level.strip()).strip('"') for level in _BEFORE_A_PREFIX.split(text)]
    return levels[1:] if levels[0].lower() in ("root", "r__root") else levels


def is_prefixed(text: str) -> bool:
    """Tell whether a text starts with a level that has the prefix of a rank, and goes on in that way."""
    found = [_PREFIXED.fullmatch(level) for level in levels_in(text) if level]
    return (
        bool(found and found[0])
        and sum(map(bool, found)) > len(found) / 2
        and (len(found) > 1 or "__" in text)
    )


def has_known_top(text: str) -> bool:
    return "".join(levels_in(text)[:1]) in _TOP_RANKS


@lru_cache(maxsize=2**16)
def lineage_in(text: str) -> Lineage:
    written, members, unnamed = _ranked(levels_in(text)), [], []
    has_prefixes = any(rank for rank, _ in written)
    steps: list[Step] = []
    for rank, level in written if has_prefixes else _by_position([name for _, name in written]):
        above = steps[-1] if steps else Step("", "")
        name = _spaced(level)
        if rank == ranks.SPECIES and above.rank == ranks.GENUS and re.fullmatch("[a-z][a-z-]+", name):
            name = name if _is_unnamed(name.capitalize()) or name == "sp" else f"{above.name} {name}"
        if not name.strip("_") or name in MISSING:
            continue
        if rank and not ranks.is_known_rank(rank):
            members.append((_MEMBERS.get(rank, rank), level))
        elif _is_unnamed(name):
            unnamed.append(level)
        else:
            steps.append(Step(rank, name))
    return Lineage(
        tuple(steps if has_prefixes else _by_shape(steps)), tuple(members), tuple(unnamed), has_prefixes
    )


def _ranked(levels: list[str]) -> list[Step]:
    """Return each level with the rank that its prefix gives, or that follows it, as in “Bacteria;domain;…”."""
    levels = levels[1:] if levels[:1] == ["rootrank"] else levels
    if len(levels) > 1 and len(levels) % 2 == 0 and all(map(ranks.is_known_rank, levels[1::2])):
        return list(map(Step, levels[1::2], levels[::2]))
    steps = []
    for level in levels:
        found = _PREFIXED.fullmatch(level)
        prefix = (found[1] or found[2] or "").lower() if found else ""
        steps.append(Step(_RANKS_BY_PREFIX.get(prefix, prefix), found[3].strip() if found else level))
    return steps


def _by_position(levels: list[str]) -> list[Step]:
    """Give the seven usual ranks to a lineage that starts as those do, unless the ending of a name denies them."""
    top = _TOP_RANKS.get("".join(levels[:1]), "")
    # Eukaryotes have any number of levels.
    is_regular = top in ("domain", "kingdom") and not levels[0].startswith("Eukary") and len(levels) <= 7
    usual = list(map(Step, (top, *_USUAL_RANKS), levels))
    if is_regular and all(
        ranks.rank_by_suffix(name) in ("", rank) or rank not in ("phylum", "family", ranks.GENUS)
        for rank, name in usual
    ):
        return usual
    return [Step(_TOP_RANKS.get(name, "") if not place else "", name) for place, name in enumerate(levels)]


def _by_shape(steps: list[Step]) -> list[Step]:
    """Fill in the ranks that the names show, as far as they keep their order."""
    last = parse_name(steps[-1].name) if steps else None
    genus = last.genus if last and last.specific else ""
    ranked, lowest = [], ""
    for rank, name in steps:
        is_species = bool(genus) and name == steps[-1].name
        shown = ranks.SPECIES if is_species else ranks.GENUS if name == genus else rank_by_ending(name)
        rank = rank or (shown if ranks.may_contain(lowest, shown) else "")
        ranked.append(Step(rank, name))
        lowest = rank if rank in ranks.ORDERED else lowest
    return ranked


def _spaced(level: str) -> str:
    """Put spaces back for underscores, but not in a suffix such as that of “Bacillus_A”."""
    if " " in level:
        return level
    name, informal, label = re.sub(r"(?<=Candidatus)_|_(?=[a-z])", " ", level).partition(" sp._")
    return f"{name} sp. {label.replace('_', ' ')}" if informal else name


def _is_unnamed(name: str) -> bool:
    plain = name.replace("_", " ")
    is_description = name[0].islower() and name not in _TOP_RANKS and not re.search(r"\d", name)
    return is_description or bool(_UNNAMED.search(plain)) or is_placeholder(plain)
