"""A name's element, and what the text around it says of it."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ledger.formats.xml import Element
from ledger.text import clean_line
from publishing.articles.genera import is_abbreviation, may_stand_for
from publishing.articles.identifiers import identifier_in
from publishing.articles.names import according_to_in, authorship_at_start, name_from, rank_word
from publishing.articles.records import Kind, Mention, Node, Role
from publishing.articles.schemas import Schema
from publishing.statuses import IN_THIS_WORK, status_after_name

_PIECES_AFTER, _LETTERS_AFTER = 12, 110
_PRINTED_NAME = re.compile(
    r"[\W\d]*((?:× ?)?[^\W\d]+\.?(?: ?\([A-Z][a-z]*\.?\)(?= [a-z]))?"
    r"(?: ?(?:× ?)?\b(?!(?:et|ex|in|de|van|von|s?spp?|n|nov|auct)\b(?!\. [a-z]{4}))[a-z][a-zëï-]*\.?)*)"
)
_SENIOR_FOLLOWS = re.compile(r"\bsyn(?:\.|on\w+)(?: n\w*\.)? (?:of|with|under|to)$")
_UNMARKED_EPITHET = re.compile(
    r"(?:\(?[A-Z][\w.]*\)?,? ?(?:& )?){0,4}?(var\.|subsp\.|ssp\.|forma\b|(?<![.\w] )f\.)"
    r" ?(?!nov(?:a|um|us)?\b|indet|from|with)([a-z][a-z-]{3,})\b"
)
_REGISTERS = ("object-id", "xid")


@dataclass(slots=True)
class Marked:
    mention: Mention
    node: Node
    # Where its text starts and ends.
    pieces: list[str]
    start: int
    end: int
    # As the markup gives it.
    authority: str = ""

    def following(self, stop: int | None) -> str:
        """The rest of its line, up to the piece `stop`."""
        end = min(self.end + _PIECES_AFTER, stop or len(self.pieces))
        return " ".join(
            "".join(self.pieces[self.end : end]).partition("\0")[0][: 4 * _LETTERS_AFTER].split()
        )[:_LETTERS_AFTER]


class NameReader:
    def __init__(self, schema: Schema) -> None:
        self.part_tag, self.rank_attribute = schema.part_element
        self.parts_within = schema.parts_within

    def read(
        self, element: Element, node: Node, pieces: list[str], read_within: Callable[[Element], None]
    ) -> Marked:
        """Adds its text to `pieces`. `read_within` does so for what else it holds."""
        start, parts, registered = len(pieces), {}, []
        if not self.part_tag and not self.parts_within:
            parts = {rank_word(key): clean_line(value) for key, value in element.items()}
            read_within(element)
        else:
            pieces.append(element.text or "")
            for child in element:
                if child.tag == self.part_tag:
                    text = clean_line("".join(child.itertext()) if len(child) else child.text or "")
                    parts[rank_word(child.get(self.rank_attribute, ""))] = (
                        clean_line(child.get("reg", "")) or text
                    )
                    pieces.append(
                        f" {text}" if text and len(pieces) > start + 1 and pieces[-1][-1:] != "(" else text
                    )
                elif child.tag == self.parts_within:
                    parts |= {rank_word(one.tag): clean_line(one.text or "") for one in child}
                    registered += child.iter(*_REGISTERS)
                elif child.tag in _REGISTERS:
                    registered.append(child)
                else:
                    read_within(child)
                if child.tail:
                    pieces.append(child.tail)
        printed = clean_line("".join(pieces[start:]).replace("\0", " "))
        mention = _mention(parts, printed)
        mention["line"] = element.sourceline
        if registered or "lsid" in parts or "lsid-zbk" in parts:
            said = [
                (one.text or one.get("identifier", ""), one.get("content-type") or one.get("source", ""))
                for one in registered
            ]
            said += [(parts[key], "") for key in ("lsid", "lsid-zbk") if key in parts]
            mention["identifiers"] = [
                found for text, scheme in said if (found := identifier_in(text.strip(), scheme))
            ]
        if (element.tail or " ")[0].isalnum():
            pieces.append(" ")
        return Marked(mention, node, pieces, start, len(pieces), _authority(parts))


def _mention(parts: dict[str, str], printed: str) -> Mention:
    given = {rank: word for rank, word in parts.items() if word}
    first = printed.partition(" ")[0]
    # Plazi writes a genus out by machine, and sometimes as one that the abbreviation cannot stand for.
    if "species" in given and is_abbreviation(first) and not may_stand_for(first, given.get("genus", "")):
        given["genus"] = first
    mention = name_from(
        given, given.get("infraspecific-rank", ""), given.get("rank") or given.get("taxonrank", "")
    )
    if not mention["name"]:
        found = _PRINTED_NAME.match(printed)
        mention["name"] = re.sub(r"(?<=^[A-Z]\.)(?=\S)", " ", found[1]) if found else ""
    if mention["name"].isupper() and len(mention["name"]) > 3:
        mention["name"] = mention["name"].capitalize()
    mention["printed"] = printed[:300]
    if "status" in given:
        mention["status"] = given["status"]
    return mention


def _authority(parts: dict[str, str]) -> str:
    if len(parts) < 3:
        return ""
    base, own = (
        ", ".join(
            filter(None, (parts.get(f"{prefix}authority{what}", "").strip(", ") for what in ("name", "year")))
        )
        for prefix in ("base", "")
    )
    # Plazi joins every author of a team with an ampersand.
    base, own = (text.replace(" & ", ", ", max(text.count(" & ") - 1, 0)) for text in (base, own))
    is_botanical = parts.get("kingdom") in ("Plantae", "Fungi")
    if is_botanical:
        base, own = (re.sub(r", \d{4}$", "", text) for text in (base, own))
    return (f"({base}) {own * is_botanical}".strip() if base else own) or parts.get(
        "scientificnameauthorship", ""
    )


def read_surroundings(marked: list[Marked]) -> None:
    """Statuses and authorships in plain text. Roles must have been given."""
    for previous, one, following in zip([None, *marked], marked, [*marked[1:], None], strict=False):
        mention = one.mention
        text = one.following(following.start if following and following.pieces is one.pieces else None)
        text = _with_unmarked_epithet(mention, text)
        if one.node["kind"] == Kind.REFERENCE:
            mention.pop("status", None)  # It is the cited work's act, and not this one's.
        elif (
            "status" not in mention
            and (status := status_after_name(text))
            and (owner := _owner_of_status(one, previous, text))
        ):
            owner.setdefault("status", status)
        role = mention.get("role")
        if role or one.authority:
            printed = _after_the_name(mention)
            is_fuller = printed.startswith("(") and not one.authority.startswith("(")
            said = printed if is_fuller else one.authority or printed or text
            if authorship := authorship_at_start(said.partition(mention.get("status") or "\0")[0][:200]):
                mention["authorship"] = authorship
                mention["is_author_sure"] = role == Role.HEADING or authorship.startswith("(")
        if (according_to := according_to_in(text)) and text.find(according_to) < 50:
            mention["according_to"] = according_to


def _with_unmarked_epithet(mention: Mention, text: str) -> str:
    """Markup often stops before a variety. Returns what follows the whole name."""
    found = (
        _UNMARKED_EPITHET.match(text)
        if mention["name"].count(" ") == 1 and " " in mention["printed"]
        else None
    )
    if found is None or not mention["name"].rpartition(" ")[2].islower():
        return text
    mention["rank"] = {"v": "variety", "f": "form", "s": "subspecies"}[found[1][0]]
    mention["name"] += {"v": " var. ", "f": " f. ", "s": " "}[found[1][0]] + found[2]
    mention["printed"] += f" {found[0]}"
    return text[found.end() :].lstrip()


def _owner_of_status(one: Marked, previous: Marked | None, text: str) -> Mention | None:
    """In “A is a synonym of B (syn. nov.)” it is A's, or nobody's if the sentence does not name A."""
    if one.node["kind"] == Kind.CITATION and IN_THIS_WORK.search(text):
        # It closes an entry of a synonymy, whatever other names that mentions.
        return next((other for other in one.node.get("mentions", ()) if other.get("role")), one.mention)
    start = previous.end if previous and previous.pieces is one.pieces else 0
    between = " ".join("".join(one.pieces[max(start, one.start - _PIECES_AFTER) : one.start])[-400:].split())
    if not _SENIOR_FOLLOWS.search(between[-40:]):
        return one.mention
    is_one_sentence = (
        start and len(between) < _LETTERS_AFTER and not re.search(r"\0|(?:^|[a-z)])\. [A-Z]", between)
    )
    return previous.mention if previous and is_one_sentence else None


def _after_the_name(mention: Mention) -> str:
    """Some schemas mark the authorship along with the name."""
    last = mention["name"].rpartition(" ")[2]
    return mention["printed"].partition(last)[2].strip() if last else ""
