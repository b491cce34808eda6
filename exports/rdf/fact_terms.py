"""Names the RDF property of each field of a fact, also where the registry gives none."""

import re
from collections.abc import Iterator

from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds
from taxonomy.vocabulary.fact_values import FactField

# What these details mean is the same in every kind.
_USUAL_DETAILS = {"reference": "dc:source", "remark": "rdfs:comment", "link": "rdfs:seeAlso"}
_MADE = "/ns#"


def term_name(kind: FactKind, field: FactField) -> str:
    """Return the prefixed name or the path of the property for a built-in kind's field."""
    if stated := (kind.rdf_terms or {}).get(field.name):
        return stated
    if field is kind.fields[0]:
        return f"{_MADE}fact-{_hyphenated(kind.key)}"
    return _USUAL_DETAILS.get(field.name) or f"{_MADE}detail-{_hyphenated(field.name)}"


def made_terms() -> Iterator[tuple[str, str, str]]:
    """Yield the path, label and explanation of each property that is made for a field without a term."""
    made = {
        path: (kind.label, kind.explanation)
        if field is kind.fields[0]
        else (field.name, f"The detail “{field.name}” of a fact.")
        for kind in FactKinds()
        for field in kind.fields
        if kind.is_public and (path := term_name(kind, field)).startswith(_MADE)
    }
    return ((path, *words) for path, words in made.items())


def own_field_path(classification_path: str, word: str) -> str:
    """Return the path of an own field's property. Every RDF syntax takes it, and no two words give the same."""
    return f"{classification_path}#field-" + re.sub(
        r"[^A-Za-z0-9_-]", lambda odd: f".{ord(odd[0]):06x}", word
    )


def _hyphenated(words: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", words)
