"""Recognises specimens by the Darwin Core fields that a paragraph turns out to have."""

import re
from collections.abc import Callable

from publishing.articles.identifiers import accessions_in
from publishing.articles.records import Holder, Kind, Node

_TYPE_STATUS = re.compile(
    r"\W*(?:Type(?:s| material| series| specimens?| status)?\W+)?(?:(?:fe)?male )?"
    r"((?:iso)?(?:holo|lecto|neo|syn|para|paralecto)type|other material)",
    re.IGNORECASE,
)
# In a list of material, any of these fields makes a paragraph a specimen. Elsewhere only the first three do.
_TELLING = (
    "catalogNumber",
    "recordedBy",
    "eventDate",
    "country",
    "locality",
    "verbatimLocality",
    "verbatimCoordinates",
    "decimalLatitude",
    "institutionCode",
    "individualCount",
    "typeStatus",
)


_BRACKETED = re.compile(r"\(((?:[A-Z]{2,8}[ -]?\d*[!,; ]*){1,8}+)\)")
_NO_INSTITUTION = re.compile(
    r"[IVX]+|[NSEW]{2,3}|SEM|DNA|GPS|UV|USA|UK|USSR|FIT|HT|PT|COI|ITS|WGS|UTM|[A-Z]{2}"
)


def _bracketed_codes(text: str) -> list[str]:
    """Return the institutions' codes that stand in brackets, as is the custom in a list of material.

    Codes of two letters are left out, since they are as often a state or a measurement.
    """
    codes = (code for run in _BRACKETED.findall(text) for code in re.findall("[A-Z]+", run))
    return [code for code in codes if len(code) <= 8 and not _NO_INSTITUTION.fullmatch(code)]


def add_field(fields: dict[str, str], term: str, value: str) -> None:
    """Add a value under a Darwin Core term. Different values of one term are joined with bars."""
    term = term[:1].lower() + term[1:]
    if (
        value
        and term.isascii()
        and term.isalnum()
        and value not in (earlier := fields.get(term, "")).split(" | ")
    ):
        fields[term] = f"{earlier} | {value}" if earlier else value


def note_specimen(
    node: Node, fields: dict[str, str], text: str, line: int, tidy: Callable[[str], str]
) -> None:
    """Add a specimen to the node, with its holders and sequences, if a paragraph's fields or words show one."""
    is_material = node["kind"] in (Kind.MATERIALS, Kind.SECTION)
    if node["kind"] == Kind.MATERIALS and "institutionCode" not in fields:
        for code in _bracketed_codes(text):
            add_field(fields, "institutionCode", code)
    is_first = "specimens" not in node and "children" not in node
    opening = _TYPE_STATUS.match(text) or (_TYPE_STATUS.match(node.get("title", "")) if is_first else None)
    is_telling = any(
        term in fields for term in (_TELLING if node["kind"] == Kind.MATERIALS or opening else _TELLING[:3])
    )
    if not is_telling and not (opening and is_material and len(text.split()) > 4):
        return
    if opening:
        fields.setdefault("typeStatus", opening[1].capitalize())
    if fields.get("typeStatus", "").lower().startswith("holotyp"):
        node.setdefault("children", []).append(Node(kind=Kind.HOLOTYPE, line=line, text=tidy(text)))
        node["kind"] = Kind.MATERIALS if is_material else node["kind"]
    if len(fields) < 3:  # The markup says little, so the paragraph's own words are kept.
        fields["verbatimLabel"] = tidy(text)
    node.setdefault("specimens", []).append(fields)
    if sequences := fields.get("associatedSequences"):
        node.setdefault("identifiers", []).extend(accessions_in(sequences))
    for code in codes_in(fields):
        address = fields.get("institutionID", "")
        node.setdefault("holders", []).append(Holder(code=code, address=address))


def codes_in(fields: dict[str, str]) -> list[str]:
    """Return the codes or names of the institutions that hold a specimen.

    A name may contain a comma, so commas and semicolons separate only codes that have no spaces.
    """
    text = fields.get("institutionCode") or fields.get("collectionCode", "")
    codes = re.split(r" ?[,;|] ?", text)
    return list(filter(None, codes if all(" " not in code for code in codes) else text.split(" | ")))
