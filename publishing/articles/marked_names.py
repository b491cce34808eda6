"""Reads the element that marks a name, and what the text around it says of that name."""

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
class MarkedName:
    """Ties a name's mention to its part and to its position in the text, so that its surroundings can be read."""

    mention: Mention
    node: Node
    # The name's text is `pieces[start:end]`.
    pieces: list[str]
    start: int
    end: int
    # The authorship, as the markup gives it.
    authority: str = ""

    def following(self, stop: int | None) -> str:
        """Return the text after the name, up to the end of its line or the piece `stop`, and cut short if long."""
        end = min(self.end + _PIECES_AFTER, stop or len(self.pieces))
        return " ".join(
            "".join(self.pieces[self.end : end]).partition("\0")[0][: 4 * _LETTERS_AFTER].split()
        )[:_LETTERS_AFTER]


class NameReader:
    """Reads the elements that mark names in one schema."""

    def __init__(self, schema: Schema) -> None:
        self.part_tag, self.rank_attribute = schema.part_element
        self.parts_within = schema.parts_within

    def read(
        self, element: Element, node: Node, pieces: list[str], read_within: Callable[[Element], None]
    ) -> MarkedName:
        """Read a name's element, and add its text to `pieces`.

        `read_within` adds the text of any other element that lies inside it.
        """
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
                    parts |= {rank_word(field.tag): clean_line(field.text or "") for field in child}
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
            stated = [
                (
                    entry.text or entry.get("identifier", ""),
                    entry.get("content-type") or entry.get("source", ""),
                )
                for entry in registered
            ]
            stated += [(parts[key], "") for key in ("lsid", "lsid-zbk") if key in parts]
            mention["identifiers"] = [
                identifier for text, scheme in stated if (identifier := identifier_in(text.strip(), scheme))
            ]
        if (element.tail or " ")[0].isalnum():
            pieces.append(" ")
        return MarkedName(mention, node, pieces, start, len(pieces), _authority(parts))


def _mention(parts: dict[str, str], printed: str) -> Mention:
    given = {rank: word for rank, word in parts.items() if word}
    first_word = printed.partition(" ")[0]
    # Plazi writes a genus out by machine, and sometimes as one that the abbreviation cannot stand for.
    if (
        "species" in given
        and is_abbreviation(first_word)
        and not may_stand_for(first_word, given.get("genus", ""))
    ):
        given["genus"] = first_word
    mention = name_from(
        given, given.get("infraspecific-rank", ""), given.get("rank") or given.get("taxonrank", "")
    )
    if not mention["name"]:
        match = _PRINTED_NAME.match(printed)
        mention["name"] = re.sub(r"(?<=^[A-Z]\.)(?=\S)", " ", match[1]) if match else ""
    if mention["name"].isupper() and len(mention["name"]) > 3:
        mention["name"] = mention["name"].capitalize()
    mention["printed"] = printed[:300]
    if "status" in given:
        mention["status"] = given["status"]
    return mention


def _authority(parts: dict[str, str]) -> str:
    """Return the authorship that the markup gives among a name's parts, or ''."""
    if len(parts) < 3:
        return ""
    original, current = (
        ", ".join(
            filter(None, (parts.get(f"{prefix}authority{key}", "").strip(", ") for key in ("name", "year")))
        )
        for prefix in ("base", "")
    )
    # Plazi joins every author of a team with an ampersand.
    original, current = (
        text.replace(" & ", ", ", max(text.count(" & ") - 1, 0)) for text in (original, current)
    )
    is_botanical = parts.get("kingdom") in ("Plantae", "Fungi")
    if is_botanical:
        original, current = (re.sub(r", \d{4}$", "", text) for text in (original, current))
    return (f"({original}) {current * is_botanical}".strip() if original else current) or parts.get(
        "scientificnameauthorship", ""
    )


def read_surroundings(marked: list[MarkedName]) -> None:
    """Add to each mention the status, authorship and “according to” that the text after it gives.

    The mentions must already have their roles.
    """
    for previous, current, following in zip([None, *marked], marked, [*marked[1:], None], strict=False):
        mention = current.mention
        text = current.following(
            following.start if following and following.pieces is current.pieces else None
        )
        text = _with_unmarked_epithet(mention, text)
        if current.node["kind"] == Kind.REFERENCE:
            mention.pop("status", None)  # It is the cited work's act, and not this one's.
        elif (
            "status" not in mention
            and (status := status_after_name(text))
            and (owner := _owner_of_status(current, previous, text))
        ):
            owner.setdefault("status", status)
        role = mention.get("role")
        if role or current.authority:
            printed = _after_the_name(mention)
            is_fuller = printed.startswith("(") and not current.authority.startswith("(")
            credit = printed if is_fuller else current.authority or printed or text
            if authorship := authorship_at_start(credit.partition(mention.get("status") or "\0")[0][:200]):
                mention["authorship"] = authorship
                mention["is_author_sure"] = role == Role.HEADING or authorship.startswith("(")
        if (according_to := according_to_in(text)) and text.find(according_to) < 50:
            mention["according_to"] = according_to


def _with_unmarked_epithet(mention: Mention, text: str) -> str:
    """Extend a species' name by an epithet that follows it unmarked, and return the text after the whole name.

    Markup often stops before a variety.
    """
    match = (
        _UNMARKED_EPITHET.match(text)
        if mention["name"].count(" ") == 1 and " " in mention["printed"]
        else None
    )
    if match is None or not mention["name"].rpartition(" ")[2].islower():
        return text
    mention["rank"] = {"v": "variety", "f": "form", "s": "subspecies"}[match[1][0]]
    mention["name"] += {"v": " var. ", "f": " f. ", "s": " "}[match[1][0]] + match[2]
    mention["printed"] += f" {match[0]}"
    return text[match.end() :].lstrip()


def _owner_of_status(current: MarkedName, previous: MarkedName | None, text: str) -> Mention | None:
    """Return the mention to which the status after a name belongs.

    In “A is a synonym of B (syn. nov.)” it is A's, or nobody's if the sentence does not name A.
    """
    if current.node["kind"] == Kind.CITATION and IN_THIS_WORK.search(text):
        # The status closes an entry of a synonymy, so it belongs to the name that the entry is about.
        return next(
            (mention for mention in current.node.get("mentions", ()) if mention.get("role")), current.mention
        )
    start = previous.end if previous and previous.pieces is current.pieces else 0
    between = " ".join(
        "".join(current.pieces[max(start, current.start - _PIECES_AFTER) : current.start])[-400:].split()
    )
    if not _SENIOR_FOLLOWS.search(between[-40:]):
        return current.mention
    is_one_sentence = (
        start and len(between) < _LETTERS_AFTER and not re.search(r"\0|(?:^|[a-z)])\. [A-Z]", between)
    )
    return previous.mention if previous and is_one_sentence else None


def _after_the_name(mention: Mention) -> str:
    """Return what is printed after the name inside its element, since some schemas mark the authorship with it."""
    last_word = mention["name"].rpartition(" ")[2]
    return mention["printed"].partition(last_word)[2].strip() if last_word else ""
