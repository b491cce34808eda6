"""Gives a treatment one shape whatever its schema: a nomenclature with one heading, and the names that it cites."""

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
    """Mark each treatment's heading and the names that its synonymy cites. Report a treatment without a heading."""
    for treatment in (node for node in nodes_in(root) if node["kind"] == Kind.TREATMENT):
        sections = [section for section in _children(treatment, Kind.NOMENCLATURE) if section.get("mentions")]
        if not sections:
            remarks.append(
                Remark("nameless-treatment", treatment["line"], "This treatment has no heading with a name.")
            )
            continue
        nomenclature = sections[0]
        heading = _heading_among(nomenclature["mentions"])
        heading["role"] = Role.HEADING
        stated = higher[id(treatment)] | next(
            (specimen for node in nodes_in(treatment) for specimen in node.get("specimens", ())), {}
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
    """Tell whether a mention's status makes its name a synonym."""
    status = mention.get("status", "")
    return "syn" in status.lower() and Status.UNAVAILABLE in (terms_for(status) or ())


def _heading_among(mentions: list[Mention]) -> Mention:
    """Return the mention that a treatment is about. Its heading may name the family or the genus first."""
    standing = [mention for mention in mentions if not _is_sunk(mention)] or mentions
    return max(
        standing,
        key=lambda mention: ("status" in mention, " " in mention["name"], mention.get("rank") == "genus"),
    )


def _mark_cited(citation: Node) -> None:
    """Mark the name with which an entry of a synonymy opens as cited, unless it was misapplied.

    A name that is not printed is passed over: Pensoft puts an invisible copy of the heading before some entries.
    """
    first = next((mention for mention in citation.get("mentions", ()) if mention["printed"]), None)
    if first and _MISAPPLIED.search(citation.get("text", "")):
        first.pop("status", None)  # The entry is about another concept, and says nothing against the name.
    elif first and (lead_in := _OPENING.match(text := citation.get("text", ""))):
        opening = first["printed"].lstrip("<>=≡! ")
        if text.replace(" ", "").find(opening.replace(" ", "")[:12]) <= len(lead_in[0].replace(" ", "")):
            first["role"] = Role.CITED


def add_verdicts(root: Node) -> None:
    """Give each cited name the verdict in its entry of the synonymy, such as a closing “syn. nov.”.

    An entry for the treated name itself only tells its past, unless it speaks of the present work.
    """
    for nomenclature in (node for node in nodes_in(root) if node["kind"] == Kind.NOMENCLATURE):
        for mention in (
            mention for mention in mentions_in(nomenclature) if _is_sunk(mention) and "role" not in mention
        ):
            # Entries may share a paragraph, with each other or with the heading.
            mention["role"] = Role.CITED
        named = [
            (node, mention)
            for node in nodes_in(nomenclature)
            for mention in node.get("mentions", ())
            if mention.get("role")
        ]
        named.sort(key=lambda pair: pair[1]["role"] != Role.HEADING)
        for node, mention in named[1:]:
            if "authorship" in mention and _PREOCCUPIED.search(node.get("text", "")):
                mention["is_author_sure"] = True
            is_own_act = mention["name"] == named[0][1]["name"] and IN_THIS_WORK.search(node.get("text", ""))
            if is_own_act and "status" in mention:
                named[0][1].setdefault("status", mention["status"])
        _drop_later_users([mention for _, mention in named])
        for node, mention in named[1:]:
            status = mention.get("status", "")
            if (
                mention["name"] == named[0][1]["name"]
                or node["kind"] == Kind.HEADING
                or Status.UNAVAILABLE in (terms_for(status) or ())
            ):
                continue
            if verdict := verdict_in_citation(node.get("text", "")):
                mention["status"] = f"{status}, {verdict}" if status else verdict


def _drop_later_users(mentions: list[Mention]) -> None:
    """Remove an authorship that is unsure and has a later year than its epithet's first entry.

    An epithet has one year, so such an entry names who used the combination, and not its author.
    """
    years: dict[str, str] = {}
    for mention in mentions:
        if year := re.search(r"\d{4}", mention.get("authorship", "")):
            first_year = years.setdefault(mention["name"].rpartition(" ")[2][:-2], year[0])
            if year[0] > first_year and not mention["is_author_sure"]:
                del mention["authorship"]


def drop_contradictions(root: Node) -> None:
    """Remove a status in running text that would sink a name which the same article treats as valid.

    Such a status belongs to another name.
    """
    mentions = mentions_in(root)
    treated = {mention["name"] for mention in mentions if mention.get("role") == Role.HEADING}
    for mention in mentions:
        if (
            "status" in mention
            and not mention.get("role")
            and mention["name"] in treated
            and Status.UNAVAILABLE in (terms_for(mention["status"]) or ())
        ):
            del mention["status"]
