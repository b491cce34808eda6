"""Lists the properties that `set` changes, and the kinds of synonym."""

import re
from dataclasses import dataclass
from enum import Enum

_WEB_ADDRESS = re.compile(
    r"(?:https?://[A-Za-z0-9.-]+(?::\d+)?(?=[/?#]|$)|urn:)"
    r"(?:[\w.~:/?@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})*(?:#(?:[\w.~:/?@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})*)?"
)
_LANGUAGE = re.compile(r"[a-z]{2,3}(-[a-z]{4})?(-([a-z]{2}|\d{3}))?", re.ASCII)


class Values(Enum):
    TEXT = "text"
    ADDRESS = "address"
    EITHER = "either"


@dataclass(frozen=True, slots=True)
class Property:
    word: str
    predicate: str
    values: Values = Values.TEXT
    spellings: tuple[str, ...] = ()


VERNACULAR_NAME = "vernacular name"
# The one of a taxon's vernacular names in a language that its keepers prefer.
PREFERRED_NAME = "preferred name"
PICTURE = "picture"
OUTSIDE_IDENTIFIER = "outside identifier"
SAME_CONCEPT = "same concept"
# A comparison's correction of a name. It is no attribute: it lets earlier checklists keep their spelling.
SPELLING = "spelling in the checklist"
# These belong to the concept that they were given for, and do not pass to its successor.
NOT_INHERITED = (SAME_CONCEPT, SPELLING)
PROPERTIES = (
    Property(VERNACULAR_NAME, "dwc:vernacularName", spellings=("vernacular", "common name", "hasCommonName")),
    Property(PREFERRED_NAME, "sec:preferredVernacularName"),
    Property(PICTURE, "foaf:depiction", Values.ADDRESS, ("image", "photo")),
    Property("habitat", "dwc:habitat"),
    Property("trait", "sec:trait"),
    Property(OUTSIDE_IDENTIFIER, "sec:outsideIdentifier", Values.EITHER, ("identifier", "taxonID", "sameAs")),
    Property(SAME_CONCEPT, "owl:sameAs", Values.ADDRESS),
    Property(SPELLING, "sec:checklistSpelling"),
)

SYNONYM, HOMOTYPIC, HETEROTYPIC = "synonym", "homotypic", "heterotypic"
MISAPPLIED, PRO_PARTE = "misapplied", "pro parte"
# These say that a name was used for a taxon, or a part of it, which stays true while the name is accepted.
PARTIAL_KINDS = (MISAPPLIED, PRO_PARTE)
SYNONYM_PREDICATES = {
    SYNONYM: "lodac:hasSynonym",
    HOMOTYPIC: "sec:homotypicSynonym",
    HETEROTYPIC: "sec:heterotypicSynonym",
    PRO_PARTE: "sec:proParteSynonym",
    MISAPPLIED: "sec:misappliedName",
}


def is_web_address(text: str) -> bool:
    return bool(_WEB_ADDRESS.fullmatch(text))


def is_language(tag: str) -> bool:
    return bool(_LANGUAGE.fullmatch(tag))


def split_language(relation: str) -> tuple[str, str]:
    """Split a relation such as 'vernacular name@de' into its property and its language.

    Each language makes a relation of its own, so that one does not displace another.
    """
    word, _, language = relation.partition("@")
    return word.strip(), language.strip().lower()


def in_language(word: str, language: str) -> str:
    """Return the relation for a property in a language, or in none."""
    return f"{word}@{language}" if language else word


def words_in(vernacular_key: str) -> list[str]:
    """Return the words of a vernacular name's key, cut to the length that the index holds."""
    return [word[:40] for word in re.findall(r"\w+", vernacular_key)]
