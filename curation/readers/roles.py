"""Lists the roles, which say what a column can hold. These words are the values of a mapping."""

import re

from taxonomy.layouts.layout import FIELD as FIELD
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, OWN_FIELD_TYPES, FactKind, FactKinds
from taxonomy.vocabulary.outside_identifiers import DATABASES

IGNORE = "ignore"
VERNACULAR = "vernacular-name"
TAXON_KEY = "taxon-key"
HIGHER_TAXA = "higher-taxa"
SYNONYMY_NOTE, ACCEPTED_AUTHORSHIP = "synonymy-note", "accepted-authorship"
ACCEPTED_PARTS = ("accepted-genus", "accepted-epithet", "accepted-infraspecific-epithet")
SYNONYM_PARTS = ("synonym-genus", "synonym-epithet")
# A fact's role is `fact:<kind>` or `fact:<kind>/<field>`. An own field's is `field` or `field:<type>`.
FACT = "fact:"

CHECKLIST_ROLES = {
    "name": "Scientific name, whole",
    "generic-name": "Genus, as the first word of the name",
    "epithet": "Specific epithet",
    "infraspecific-epithet": "Infraspecific epithet",
    "cultivar-epithet": "Cultivar's own name, such as Gala",
    "authorship": "Authorship",
    "infraspecific-authorship": "Authorship of the infraspecific name",
    "synonym-authorship": "Authorship of the synonym",
    "hybrid-sign": "A × for a hybrid species",
    "year": "Year of the authorship",
    "brackets": "Whether the authorship is in brackets",
    "phrase": "Words after the name, such as sensu lato",
    "rank": "Rank",
    "status": "Status: accepted or synonym",
    "counted": "Marks the species that count",
    "synonym-kind": "Kind of synonym",
    "code": "Code of nomenclature",
    "id": "Identifier of the row",
    "source-id": "Identifier to keep, if not the row's",
    TAXON_KEY: "Taxon's identifier, which its synonyms share",
    "parent-id": "Parent's identifier",
    "parent": "Parent's name",
    HIGHER_TAXA: "Higher taxa, all in one cell",
    "accepted-id": "Accepted name's identifier",
    "accepted": "Accepted name, for a synonym",
    "accepted-genus": "Accepted name's genus",
    "accepted-epithet": "Accepted name's specific epithet",
    "accepted-infraspecific-epithet": "Accepted name's infraspecific epithet",
    ACCEPTED_AUTHORSHIP: "Accepted name's authorship",
    "synonyms": "Synonyms, one or a list",
    "synonym-genus": "Synonym's genus",
    "synonym-epithet": "Synonym's specific epithet",
    "subspecies-list": "Subspecies, as a list",
    "basionym-id": "Basionym's identifier",
    "basionym": "Basionym or original combination",
    VERNACULAR: "Vernacular names",
    "outside-id": "Identifier in another database",
    **{f"outside-id@{word}": f"Identifier in {database.title}" for word, database in DATABASES.items()},
    "published-in": "Where the name was published",
    "cited-in": "Other references",
    "note": "Note",
    SYNONYMY_NOTE: "Note that may make the name a synonym",
}
# ColDP may give an authorship in these parts.
AUTHORSHIP_PARTS = (
    "basionym-authorship",
    "basionym-authorship-year",
    "combination-authorship",
    "combination-authorship-year",
)
EVENT_ROLES = ("date", "end-date", "source", "performed-by", "reported-by", "event-kind")
CHANGE_ROLES = (
    *("event", "event-id", "operation", *EVENT_ROLES, "taxon", "before", "after", "major", "property"),
    *(
        "caused-by",
        "detail-of",
        "confidence",
        "evidence",
        "identifier",
        "drafted",
        "candidates",
        "reading",
        "speaks-of",
    ),
    *(
        "id",
        "rank",
        "parent",
        "note",
        "authorship",
        "code",
        "source-id",
        "basionym",
        "published-in",
        "cited-in",
    ),
)
RANK_ROLES = (*ranks.ORDERED, *ranks.UNORDERED[1:7])

LIST_ROLES = {"synonyms", "subspecies-list", VERNACULAR, "outside-id", "cited-in", "note", SYNONYMY_NOTE}
IDENTIFIER_ROLES = {
    *(
        "id",
        "source-id",
        TAXON_KEY,
        "parent-id",
        "accepted-id",
        "basionym-id",
        "year",
        "event",
        "caused-by",
        "detail-of",
    ),
    *("record-id", "name-id", "taxon-id", "related-id", "published-in-id", "cited-in-id", "outside-id@gbif"),
}


def is_fact_role(role: str) -> bool:
    return role.startswith((FACT, FIELD))


def fact_role(kind: FactKind, field: str = "") -> str:
    """Return the role of a column that holds this field of a kind, by default its main one."""
    return FACT + kind.key + ("" if field in ("", kind.fields[0].name) else f"/{field}")


def kind_and_field_in(role: str) -> tuple[str, str]:
    """Return the kind's key in a fact's role, and the field's name, which is '' for the main one."""
    key, _, field = role.removeprefix(FACT).partition("/")
    return key, field


def _find_fact_role(text: str) -> str | None:
    if not text.startswith(FACT):
        wanted = re.sub(r"[-_]", " ", text)
        return wanted if wanted in (FIELD, *(f"{FIELD}:{name}" for name in OWN_FIELD_TYPES)) else None
    key, field = kind_and_field_in(text)
    if re.fullmatch(rf"{OWN_FIELD}[\w-]{{1,70}}", key):
        return None if field else text
    kind = FactKinds().find(key)
    return fact_role(kind, field) if kind and field in ("", *(known.name for known in kind.fields)) else None


def find_role(text: str) -> str | None:
    """Return the role that a user's word means, or None."""
    if is_fact_role(text.lower()):
        return _find_fact_role(text.lower())
    word, language = properties.split_language(text.lower().replace("_", "-"))
    word = word.replace(" ", "-")
    if f"{word}@{language}" in CHECKLIST_ROLES:
        return f"{word}@{language}"
    if language:
        return f"{word}@{language}" if word == VERNACULAR and properties.is_language(language) else None
    if word in (IGNORE, *CHECKLIST_ROLES, *CHANGE_ROLES):
        return word
    return rank if (rank := ranks.normalise_rank(word)) in RANK_ROLES else None
