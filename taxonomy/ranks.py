"""Ranks and their order. A rank that is not listed is kept, but is neither above nor below any other."""

import re
import unicodedata

UNRANKED = "unranked"
GENUS = "genus"
SUBGENUS = "subgenus"
SPECIES = "species"
SUBSPECIES = "subspecies"

ORDERED = (  # noqa: SIM905 (a list of sixty quoted words is harder to read)
    "domain realm subrealm superkingdom kingdom subkingdom infrakingdom "
    "superphylum phylum subphylum infraphylum parvphylum "
    "gigaclass megaclass superclass class subclass infraclass subterclass parvclass "
    "superlegion legion sublegion infralegion megacohort supercohort cohort subcohort infracohort "
    "magnorder superorder grandorder mirorder order suborder infraorder parvorder nanorder "
    "megafamily superfamily epifamily family subfamily infrafamily supertribe tribe subtribe infratribe "
    "supergenus genus subgenus infragenus species subspecies variety subvariety form subform"
).split()
# The codes put some of these at different heights: a section is above a family in zoology, below a genus
# in botany.
UNORDERED = (
    UNRANKED,
    *("division", "subdivision", "section", "subsection", "series", "subseries", "species aggregate"),
    *(
        "infraspecific name",
        "infrasubspecific name",
        "aberration",
        "morph",
        "cultivar",
        "strain",
        "forma specialis",
    ),
)
_LEVELS = {rank: level for level, rank in enumerate(ORDERED)}
_SPELLINGS = {
    "no rank": UNRANKED,
    "clade": UNRANKED,
    "regnum": "kingdom",
    "classis": "class",
    "ordo": "order",
    "familia": "family",
    "fam": "family",
    "subfam": "subfamily",
    "tribus": "tribe",
    "gen": GENUS,
    "subg": SUBGENUS,
    "subgen": SUBGENUS,
    "sect": "section",
    "section botany": "section",
    "subsect": "subsection",
    "subsection botany": "subsection",
    "ser": "series",
    "series botany": "series",
    "sp": SPECIES,
    "ssp": SUBSPECIES,
    "subsp": SUBSPECIES,
    "var": "variety",
    "varietas": "variety",
    "subvar": "subvariety",
    "f": "form",
    "forma": "form",
    "ab": "aberration",
}
_SUFFIXES = {"oideae": "subfamily", "aceae": "family", "idae": "family", "inae": "subfamily", "ales": "order"}


def normalise_rank(text: str) -> str:
    words = " ".join(re.split(r"[\s_]+", unicodedata.normalize("NFKC", text).lower().strip(" .")))
    return _SPELLINGS.get(words, words)


def is_known_rank(rank: str) -> bool:
    return rank in _LEVELS or rank in UNORDERED


def rank_level(rank: str) -> int:
    """For sorting: higher ranks first, unordered ones last."""
    return _LEVELS.get(rank, len(_LEVELS))


def may_contain(parent_rank: str, child_rank: str) -> bool:
    if parent_rank not in _LEVELS or child_rank not in _LEVELS:
        return True
    return _LEVELS[parent_rank] < _LEVELS[child_rank]


def is_genus_or_below(rank: str) -> bool:
    return _LEVELS.get(rank, -1) >= _LEVELS[GENUS]


def rank_by_suffix(uninomial: str) -> str:
    return next((rank for suffix, rank in _SUFFIXES.items() if uninomial.endswith(suffix)), "")
