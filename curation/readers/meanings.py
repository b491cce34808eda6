"""Lists what a cell's text can be said to mean. These words are the values of a mapping's `values`."""

from taxonomy.vocabulary import properties, ranks

# This is the only meaning that a value of any column can have.
NO_TAXON = "no-taxon"
# This sets aside a meaning that was guessed.
AS_WRITTEN = "as-written"
# In place of a cell's text, this stands for every filled cell that has no meaning of its own.
ANY_OTHER = "(any other)"
STATUS_MEANINGS = {
    "accepted": "Accepted",
    "provisional": "Provisionally accepted",
    properties.SYNONYM: "Synonym",
    properties.HOMOTYPIC: "Homotypic synonym",
    properties.HETEROTYPIC: "Heterotypic synonym",
    properties.PRO_PARTE: "Synonym pro parte",
    properties.MISAPPLIED: "Misapplied name",
    "unplaced": "Unplaced name",
}
RANK_MEANINGS = {rank: rank.capitalize() for rank in (*ranks.ORDERED, *ranks.UNORDERED)}
_BY_ROLE = {
    "status": STATUS_MEANINGS,
    "synonym-kind": {kind: STATUS_MEANINGS[kind] for kind in properties.SYNONYM_PREDICATES},
    "rank": RANK_MEANINGS,
}


def find_meaning(text: str) -> str | None:
    """Return the meaning that a user's word stands for, or None."""
    words = " ".join(text.lower().replace("-", " ").replace("_", " ").split())
    if (word := words.replace(" ", "-")) in (NO_TAXON, AS_WRITTEN):
        return word
    if (status := words.removesuffix(" synonym")) in STATUS_MEANINGS:
        return status
    return rank if (rank := ranks.normalise_rank(words)) in RANK_MEANINGS else None


def meanings_for(role: str) -> dict[str, str]:
    """Return the standard words of a column with this role, each with its label."""
    return _BY_ROLE.get(role, {})


def fits(meaning: str, role: str) -> bool:
    return meaning in (NO_TAXON, AS_WRITTEN) or meaning in meanings_for(role)


def without_no_taxon(meanings: dict[str, str]) -> dict[str, str]:
    """Return the meanings that apply to a downloaded sheet, all of whose rows are taxa."""
    return {text: word for text, word in meanings.items() if find_meaning(word) != NO_TAXON}
