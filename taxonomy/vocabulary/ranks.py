"""Lists the ranks in order. A rank that is not listed is kept, but is neither above nor below any other."""

import re
import unicodedata
from functools import lru_cache

from ledger.text import without_marks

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
# These lie within a species, but in no fixed order.
UNORDERED_BELOW_SPECIES = (
    *(
        "infraspecific name",
        "infrasubspecific name",
        "aberration",
        "morph",
        "cultivar",
        "strain",
        "forma specialis",
    ),
    *("pathovar", "biovar", "serovar", "chemovar", "morphovar", "phagovar"),
)
# The codes put some of these at different heights: a section is above a family in zoology, below a genus
# in botany.
UNORDERED = (
    UNRANKED,
    *(
        "division",
        "subdivision",
        "supersection",
        "section",
        "subsection",
        "series",
        "subseries",
        "species aggregate",
    ),
    *UNORDERED_BELOW_SPECIES,
    *("species group", "species subgroup", "cellular root", "acellular root"),
)
BELOW_SPECIES = ORDERED[ORDERED.index(SPECIES) + 1 :]
_LEVELS = {rank: level for level, rank in enumerate(ORDERED)}
# Abbreviations, then Latin, French, Spanish, Portuguese and German, without accents.
_WORDS = {
    UNRANKED: "norank clade clado klade sansrang sinrango",
    "domain": "domaine dominio domane",
    "kingdom": "regn kingd regnum regne reino reich",
    "phylum": "phyl embranchement filo stamm",
    "division": "div divisio divisao abteilung",
    "class": "cl cls classis classe clase klasse",
    "cohort": "coh cohors cohorte coorte kohorte",
    "order": "ord ordo ordre orden ordem ordnung",
    "family": "fam familia famille familie",
    "tribe": "tr trib tribus tribu tribo",
    GENUS: "g gen genre genero gattung",
    "section": "sect sectionbotany sectionzoology sectio seccion secao seccao sektion",
    "series": "ser seriesbotany serie",
    SPECIES: "sp spec spp espece especie art spezies",
    "variety": "var varietas variete variedad variedade varietat varietaet",
    "form": "f fo fm fma forma forme",
    "forma specialis": "fsp",
    "pathovar": "pv",
    "biovar": "bv",
    "aberration": "ab aberr",
    "cultivar": "cv cultivarietas sorte",
}
_PREFIXES = {
    **dict.fromkeys(("sub", "sous", "unter"), "sub"),
    **dict.fromkeys(("super", "sobre", "uber", "ueber"), "super"),
    **dict.fromkeys(("infra", "teil"), "infra"),
    "": "",
}
_SPELLINGS = {
    written + word: prefix + rank
    for rank, words in _WORDS.items()
    for word in (rank, *words.split())
    for written, prefix in _PREFIXES.items()
    if prefix + rank in (*ORDERED, *UNORDERED)
}
_SPELLINGS |= {rank.replace(" ", ""): rank for rank in (*ORDERED, *UNORDERED)}
_SPELLINGS |= {"ssp": SUBSPECIES, "sspp": SUBSPECIES, "subesp": SUBSPECIES, "esp": SPECIES}
_SUFFIXES = {"oideae": "subfamily", "aceae": "family", "idae": "family", "inae": "subfamily", "ales": "order"}


@lru_cache(maxsize=1024)
def normalise_rank(text: str) -> str:
    """Return the English rank for an abbreviation or a foreign word. An unknown rank is kept, in lower case."""
    words = " ".join(re.split(r"[\s_]+", unicodedata.normalize("NFKC", text).lower().strip(" .")))
    plain = "".join(filter(str.isalnum, without_marks(words)))
    return _SPELLINGS.get(plain, words)


def is_rank_word(word: str) -> bool:
    """Tell whether a word, in lower case and without accents, is a spelling of a rank."""
    return word in _SPELLINGS


def is_known_rank(rank: str) -> bool:
    return rank in _LEVELS or rank in UNORDERED


def rank_level(rank: str) -> int:
    """Return a number to sort ranks by: higher ranks first, unordered ones last."""
    return _LEVELS.get(rank, len(_LEVELS))


def may_contain(parent_rank: str, child_rank: str) -> bool:
    if parent_rank not in _LEVELS or child_rank not in _LEVELS:
        return True
    return _LEVELS[parent_rank] < _LEVELS[child_rank]


def is_genus_or_below(rank: str) -> bool:
    return _LEVELS.get(rank, -1) >= _LEVELS[GENUS]


def rank_by_suffix(uninomial: str) -> str:
    """Return the rank that an ending such as -idae suggests, or ''."""
    word = uninomial.partition("_")[0]
    return next((rank for suffix, rank in _SUFFIXES.items() if word.endswith(suffix)), "")
