"""Spells out a name that a package gives in parts."""

import re

from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks

INFRAGENERIC, NOTHO = "infrageneric-epithet", "notho"
_MARKERS = {
    **{"supersection": "supersect.", "section": "sect.", "subsection": "subsect."},
    **{"series": "ser.", "subseries": "subser."},
}


def with_whole_name(cells: dict[str, str]) -> dict[str, str]:
    """Give a ColDP record without a scientificName the one that its uninomial or its infrageneric epithet spells.
    The reader of rows puts other names together.
    """
    if "name" in cells:
        return cells
    genus, middle = (
        cells.get("generic-name") or cells.get(ranks.GENUS),
        cells.get(INFRAGENERIC, "").strip("()"),
    )
    rank = ranks.normalise_rank(cells.get("rank", ""))
    if "epithet" in cells:
        if not genus or not (middle or NOTHO in cells):
            return cells
        return cells | {
            "name": " ".join(filter(None, [genus, middle and f"({middle})", *_epithets(cells, rank)]))
        }
    if middle and (genus := genus or cells.get("uninomial")) and genus != cells.get("uninomial", "") + middle:
        return cells | {
            "name": f"{genus} {_MARKERS[rank]} {middle}" if rank in _MARKERS else f"{genus} ({middle})"
        }
    name = middle or cells.get("uninomial") or cells.get("generic-name")
    return cells | {"name": name} if name else cells


def _epithets(cells: dict[str, str], rank: str) -> list[str]:
    lower = cells.get("infraspecific-epithet", "")
    return [cells["epithet"], marker_of(rank) if lower and rank != ranks.SUBSPECIES else "", lower]


def marker_of(rank: str) -> str:
    """Return the word that stands before the epithet of this rank below the species, or ''."""
    markers = {"subspecies": "subsp.", "variety": "var.", "subvariety": "subvar.", "form": "f."}
    return (markers | {"subform": "subf."}).get(rank, "")


def with_hybrid_sign(name: str, notho: str) -> str | None:
    """Put × before the part of the name that `notho` gives, unless it has a sign. Return None if it has no such part."""
    if re.search(r"×|(^| )x | notho", name):
        return name
    parsed = parse_name(name)
    word = {
        "generic": parsed.genus or parsed.uninomial,
        "infrageneric": parsed.infrageneric,
        "specific": parsed.specific,
        "infraspecific": parsed.infraspecific,
    }.get(re.sub(r"[^a-z]", "", notho.lower()))
    places = [found.start() for found in re.finditer(rf"\b{re.escape(word)}\b", name)] if word else []
    if not places:
        return None
    place = places[-1] if notho.lower().startswith("infra") else places[0]
    return f"{name[:place]}×{name[place:]}"
