"""The shape of a treatment, whatever its schema: a nomenclature with one heading, and the names that it cites."""

import re

from ledger.formats.xml import Remark
from publishing.articles.records import Kind, Mention, Node, Role, mentions_in, nodes_in
from publishing.statuses import IN_THIS_WORK, Status, terms_for, verdict_in_citation

# What may stand before the name that an entry of a synonymy is about.
_OPENING = re.compile(
    r"[\W\d\s]*(?:(?:AND|OR|INT|OST|basion\w*|syn\w*|replaced \w+|original \w+)\W*)*", re.IGNORECASE
)
_MISAPPLIED = re.compile(
    r"^.{0,80}?\b(?:auct(?:t|orum)?\b|sensu [A-Z].{0,60}?\b(?:non|nec|not)\b)|^[^;]*\bmis(?:ident|appl)"
)
_PREOCCUPIED = re.compile(r"\b(?:nec|non|not) [A-Z]")


def _children(node: Node, kind: Kind) -> list[Node]:
    return [child for child in node.get("children", ()) if child["kind"] == kind]


def give_roles(root: Node, higher: dict[int, dict[str, str]], remarks: list[Remark]) -> None:
    for treatment in (node for node in nodes_in(root) if node["kind"] == Kind.TREATMENT):
        sections = [one for one in _children(treatment, Kind.NOMENCLATURE) if one.get("mentions")]
        if not sections:
            remarks.append(
                Remark("nameless-treatment", treatment["line"], "This treatment has no heading with a name.")
            )
            continue
        nomenclature = sections[0]
        heading = _heading_among(nomenclature["mentions"])
        heading["role"] = Role.HEADING
        stated = higher[id(treatment)] | next(
            (one for node in nodes_in(treatment) for one in node.get("specimens", ())), {}
        )
        if above := {
            rank: stated[rank] for rank in ("kingdom", "phylum", "class", "order", "family") if rank in stated
        }:
            heading["higher"] = above | heading.get("higher", {})
        title = Node(
            kind=Kind.HEADING,
            line=nomenclature["line"],
            text=nomenclature.pop("text"),
            mentions=nomenclature.pop("mentions"),
        )
        # Plazi's schemas have the synonymy beside the nomenclature.
        beside = _children(treatment, Kind.CITATIONS)
        treatment["children"] = [child for child in treatment["children"] if child["kind"] != Kind.CITATIONS]
        nomenclature["children"] = [title, *nomenclature.get("children", ()), *beside]
        for citations in _children(nomenclature, Kind.CITATIONS):
            for citation in _children(citations, Kind.CITATION):
                citations.pop("text", None)
                _mark_cited(citation)


def _is_sunk(mention: Mention) -> bool:
    status = mention.get("status", "")
    return "syn" in status.lower() and Status.UNAVAILABLE in (terms_for(status) or ())


def _heading_among(mentions: list[Mention]) -> Mention:
    """A heading may name the family or the genus first."""
    standing = [one for one in mentions if not _is_sunk(one)] or mentions
    return max(standing, key=lambda one: ("status" in one, " " in one["name"], one.get("rank") == "genus"))


def _mark_cited(citation: Node) -> None:
    """An entry is about the name that it opens with. Pensoft puts an invisible copy of the heading before some."""
    first = next((one for one in citation.get("mentions", ()) if one["printed"]), None)
    if first and _MISAPPLIED.search(citation.get("text", "")):
        first.pop("status", None)  # It is about another taxon, and says nothing against the name.
    elif first and (found := _OPENING.match(text := citation.get("text", ""))):
        opening = first["printed"].lstrip("<>=≡! ")
        if text.replace(" ", "").find(opening.replace(" ", "")[:12]) <= len(found[0].replace(" ", "")):
            first["role"] = Role.CITED


def add_verdicts(root: Node) -> None:
    """A synonymy says “syn. nov.” at the end of an entry. An entry for the treated name itself only tells its past."""
    for nomenclature in (node for node in nodes_in(root) if node["kind"] == Kind.NOMENCLATURE):
        for mention in (one for one in mentions_in(nomenclature) if _is_sunk(one) and "role" not in one):
            mention["role"] = (
                Role.CITED
            )  # Entries may share a paragraph, with each other or with the heading.
        named = [
            (node, one)
            for node in nodes_in(nomenclature)
            for one in node.get("mentions", ())
            if one.get("role")
        ]
        named.sort(key=lambda one: one[1]["role"] != Role.HEADING)
        for node, mention in named[1:]:
            if "authorship" in mention and _PREOCCUPIED.search(node.get("text", "")):
                mention["is_author_sure"] = True
            is_own_act = mention["name"] == named[0][1]["name"] and IN_THIS_WORK.search(node.get("text", ""))
            if is_own_act and "status" in mention:
                named[0][1].setdefault("status", mention["status"])
        _drop_later_users([mention for _, mention in named])
        for node, mention in named[1:]:
            said = mention.get("status", "")
            if (
                mention["name"] == named[0][1]["name"]
                or node["kind"] == Kind.HEADING
                or Status.UNAVAILABLE in (terms_for(said) or ())
            ):
                continue
            if verdict := verdict_in_citation(node.get("text", "")):
                mention["status"] = f"{said}, {verdict}" if said else verdict


def _drop_later_users(mentions: list[Mention]) -> None:
    """An epithet has one year. An entry with a later one names who used the combination."""
    years: dict[str, str] = {}
    for mention in mentions:
        if year := re.search(r"\d{4}", mention.get("authorship", "")):
            first = years.setdefault(mention["name"].rpartition(" ")[2][:-2], year[0])
            if year[0] > first and not mention["is_author_sure"]:
                del mention["authorship"]


def drop_contradictions(root: Node) -> None:
    """Running text cannot sink a name that the same article treats as valid. The status is then another name's."""
    mentions = mentions_in(root)
    treated = {one["name"] for one in mentions if one.get("role") == Role.HEADING}
    for one in mentions:
        if (
            "status" in one
            and not one.get("role")
            and one["name"] in treated
            and Status.UNAVAILABLE in (terms_for(one["status"]) or ())
        ):
            del one["status"]
