"""Says which facts the marks and keys of a TextTree stand for. Its reader and its writer share this."""

from collections.abc import Iterator

from ledger.formats.text_tree import EXTINCT, PROVISIONAL
from taxonomy.vocabulary.areas import GAZETTEERS
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue

KINDS_BY_MARK = {EXTINCT: "extinct", PROVISIONAL: "provisional"}
# ChecklistBank's keys for facts.
KINDS_BY_KEY = {
    "ENV": "environment",
    "DIST": "distribution",
    "NOM": "nomenclatural status",
    "TYPE": "type taxon",
    "TM": "type specimen",
}
# Our own keys hold what the format has no other place for.
NAME, AUTHORSHIP, RANK, SYNONYMY = "EXACTNAME", "EXACTAUTHORSHIP", "EXACTRANK", "SYNONYMY"
ORIGINAL, PUBLISHED, CITED, OUTSIDE, FACTS = "ORIGINALNAME", "PUBLISHEDIN", "CITEDIN", "OUTSIDEID", "FACTS"
PREFERRED, UNCHECKED = "PREFERREDVERN", "UNCHECKED"
KNOWN_KEYS = {
    *("ID", "PUB", "REF", "VERN", "CODE", *KINDS_BY_KEY, NAME, AUTHORSHIP, RANK, SYNONYMY),
    *(ORIGINAL, PUBLISHED, CITED, OUTSIDE, FACTS, PREFERRED, UNCHECKED),
}


def values_under(key: str, kind: FactKind, texts: list[str]) -> Iterator[FactValue]:
    """Yield the values of the facts that are written under one of ChecklistBank's keys."""
    if key == "TM":
        for specimen in filter(None, "|".join(texts).split("|")):
            status, colon, citation = specimen.partition(":")
            is_typed = colon and citation and "type" in status.lower()
            yield kind.value_of({"specimen": citation, "kind": status} if is_typed else specimen)
    elif key == "DIST":
        yield from (kind.value_of(_area(text)) for text in texts)
    else:
        yield from map(kind.value_of, texts if kind.is_many or not texts else [", ".join(texts)])


def _area(text: str) -> str | dict[str, str]:
    gazetteer, *rest = text.split(":", 2)
    if gazetteer.lower() not in GAZETTEERS or not rest or not rest[0]:
        return text
    area = rest[0].upper() if gazetteer.lower() in ("iso", "tdwg") else rest[0]
    return {
        "area": area,
        "gazetteer": gazetteer.lower(),
        **({"status": rest[1]} if rest[1:] and rest[1] else {}),
    }


def texts_under(key: str, kind: FactKind, values: list[FactValue]) -> list[str]:
    """Write the values under one of ChecklistBank's keys. Return none if they would not be read back as they are."""
    details = [dict(value.details) for value in values]
    pairs = list(zip((value.text for value in values), details, strict=True))
    if key == "TM":
        texts = ["|".join(":".join(filter(None, [more.get("kind"), text])) for text, more in pairs)]
    else:
        texts = [
            ":".join(filter(None, [more.get("gazetteer"), text, more.get("status")])) for text, more in pairs
        ]
    is_exact = list(values_under(key, kind, texts)) == values and not any("\n" in text for text in texts)
    return texts if is_exact else []
