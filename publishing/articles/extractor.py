"""Extracts an article's parts in one recursive walk through its document, led by its schema's rules.

All text goes into one list of pieces, and whatever needs its own text remembers where in that list it began.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import cast

from ledger.formats.xml import Element
from ledger.text import clean_line
from publishing.articles import identifiers, specimens
from publishing.articles.marked_names import MarkedName, NameReader
from publishing.articles.records import Holder, Kind, Node
from publishing.articles.schemas import Handling, Rule, Schema
from publishing.articles.sections import kind_of_section

# Outside treatments only these kinds of part keep their text, since the rest of an article may not be free to copy.
_WITH_TEXT = (Kind.TITLE, Kind.ABSTRACT, Kind.FIGURES, Kind.FIGURE, Kind.REFERENCE)
# The text of these kinds also counts as text of the part around them.
_INLINE = (Kind.REFERENCE, Kind.CITATION)
_CITATION = Rule(Handling.PART, Kind.CITATION)
_LOOSE_PUNCTUATION = re.compile(r" (?=[,;:)\]]|\.(?!\d))|(?<=[(\[]) ")


def tidy(text: str) -> str:
    """Return the text as one clean line, without the spaces that markup leaves beside punctuation."""
    return _LOOSE_PUNCTUATION.sub("", clean_line(text))


@dataclass(slots=True)
class _OpenPart:
    """Holds the state of a part while it is being read."""

    node: Node
    element: Element
    is_in_treatment: bool
    # Its text, shared with the part around it if it is inline.
    pieces: list[str]
    # The Darwin Core terms of the specimen that is being read; outside one, those of the part.
    fields: dict[str, str] = field(default_factory=dict)
    is_in_specimen: bool = False


class Extractor:
    """Builds the tree of an article's parts. Each `Handling` is done by the method of the same name."""

    def __init__(self, schema: Schema) -> None:
        self.rules, self.name_reader = schema.rules, NameReader(schema)
        self.marked: list[MarkedName] = []
        # The higher names that each treatment gives, by the id of the treatment's node.
        self.higher: dict[int, dict[str, str]] = {}
        self.handlers: dict[Handling, Callable[[Element, _OpenPart, Rule], None]] = {
            handling: getattr(self, f"_{handling.name.lower()}") for handling in Handling
        }

    def extract(self, root: Element) -> Node:
        node = Node(kind=Kind.ARTICLE)
        self._within(root, _OpenPart(node, root, False, []))
        return node

    def _within(self, element: Element, part: _OpenPart) -> None:
        """Read an element's text and children into `part`, handling each child by the first rule that fits it."""
        pieces, rules = part.pieces, self.rules
        if text := element.text:
            pieces.append(text)
        for child in element:
            for rule in rules.get(child.tag, ()):
                if (not rule.when or child.get(rule.when[0], "").startswith(rule.when[1])) and (
                    not rule.parent or rule.parent == element.tag
                ):
                    self.handlers[rule.handling](child, part, rule)
                    break
            else:
                self._within(child, part)
            if text := child.tail:
                pieces.append(text)

    def _text_within(self, element: Element, part: _OpenPart) -> str:
        start = len(part.pieces)
        self._within(element, part)
        return tidy("".join(part.pieces[start:]).replace("\0", " "))

    def _read(self, element: Element, rule: Rule, key: str) -> str:
        """Return the value of the first attribute that the rule names for `key` and the element has, or ''."""
        return clean_line(next(filter(None, map(element.get, rule.reads.get(key, "").split())), ""))

    def _part(self, element: Element, outer: _OpenPart, rule: Rule) -> None:
        kind = Kind.TABLE if rule.means == outer.node["kind"] == Kind.KEY else rule.means or Kind.SECTION
        node = Node(kind=kind, line=element.sourceline)
        outer.node.setdefault("children", []).append(node)
        is_in_treatment = outer.is_in_treatment or kind == Kind.TREATMENT
        part = _OpenPart(node, element, is_in_treatment, outer.pieces if kind in _INLINE else [])
        start = len(part.pieces)
        if rule.handling is Handling.SECTION:
            node["kind"] = kind_of_section(self._read(element, rule, "type"), is_in_treatment=is_in_treatment)
        self._within(element, part)
        text = "".join(part.pieces[start:])
        if is_in_treatment or kind in _WITH_TEXT:
            # A line ends at a null, which no XML text can hold.
            lines = filter(None, map(tidy, text.split("\0")))
            node["text"] = self._read(element, rule, "text") or "\n".join(lines)
        if in_text := identifiers.identifiers_in_text(text):
            node.setdefault("identifiers", []).extend(in_text)
        if (
            deposit := identifiers.identifier_in(self._read(element, rule, "zenodo"), "zenodo")
            if rule.reads
            else None
        ):
            node.setdefault("identifiers", []).append(deposit)
        if kind == Kind.TREATMENT:
            node["source_id"] = (
                self._read(element, rule, "source_id").rpartition(":")[2].rpartition("/")[2][:100]
            )
            self.higher[id(node)] = part.fields

    _section = _part

    def _title(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        node = part.node
        if element.getparent() is not part.element or node["kind"] == Kind.NOMENCLATURE:
            self._word(element, part, rule)
            return
        title = self._text_within(element, replace(part, pieces=[]))
        node["title"] = f"{node.get('title', '')} {title}".strip()
        if node["kind"] == Kind.SECTION:
            node["kind"] = kind_of_section(title, is_in_treatment=part.is_in_treatment)

    def _keyword(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        if part.node["kind"] != Kind.KEYWORDS:  # A treatment's keywords are meant for machines.
            self._within(element, replace(part, pieces=[]))
        elif keyword := self._text_within(element, replace(part, pieces=[])):
            part.node.setdefault("keywords", []).append(keyword)

    def _paragraph(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        if part.node["kind"] == Kind.CITATIONS:
            self._part(element, part, _CITATION)
            part.pieces.append("\0")
        elif part.is_in_treatment and not part.is_in_specimen:
            self._specimen(element, part, rule)
        else:
            self._line(element, part, rule)

    def _specimen(self, element: Element, outer: _OpenPart, rule: Rule) -> None:
        """Read an element that may describe a specimen, and note the specimen if its fields or words show one."""
        node, start = outer.node, len(outer.pieces)
        part = _OpenPart(node, outer.element, outer.is_in_treatment, outer.pieces, {}, is_in_specimen=True)
        part.fields = {term: value for term in rule.reads if (value := self._read(element, rule, term))}
        specimens_before = len(node.get("specimens", ()))
        self._within(element, part)
        if part.is_in_treatment and specimens_before == len(node.get("specimens", ())):
            text = "".join(part.pieces[start:]).replace("\0", " ")
            specimens.note_specimen(node, part.fields, text, element.sourceline, tidy)
        if not rule.reads:
            part.pieces.append("\0")

    def _field(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        term = rule.means or self._read(element, rule, "term").partition(":")[2]
        specimens.add_field(part.fields, term, self._text_within(element, part))

    def _fields(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        for child in element:
            specimens.add_field(part.fields, child.tag, clean_line(child.text or ""))

    def _name(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        marked = self.name_reader.read(
            element, part.node, part.pieces, lambda child: self._within(child, part)
        )
        self.marked.append(marked)
        part.node.setdefault("mentions", []).append(marked.mention)

    def _last_name_in(self, part: _OpenPart) -> MarkedName | None:
        return self.marked[-1] if self.marked and self.marked[-1].node is part.node else None

    def _authority(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        marked = self._last_name_in(part)
        part.pieces.append(" ")
        text = self._text_within(element, part)
        if marked:
            marked.authority = text

    def _status(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        marked = self._last_name_in(part)
        part.pieces.append(" ")
        text = self._text_within(element, part)
        part.pieces.append(" ")
        if marked and text and text not in (earlier := marked.mention.get("status", "")):
            marked.mention["status"] = f"{earlier}, {text}" if earlier else text

    def _institution(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        code, _, name = (
            self._text_within(element, part).partition(" ")
            if len(element)
            else (self._text_within(element, part), "", "")
        )
        attributes = {key: self._read(element, rule, key) for key in ("name", "address")}
        holder = cast(
            Holder, attributes | {"code": code, "name": attributes["name"] or name.lstrip("–—-:, ")}
        )
        part.node.setdefault("holders", []).append(holder)
        if part.is_in_specimen:
            part.fields.setdefault("institutionCode", code)

    def _identifier(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        text, scheme = self._text_within(element, part), rule.means or self._read(element, rule, "scheme")
        identifier = identifiers.identifier_in(
            self._read(element, rule, "value"), scheme
        ) or identifiers.identifier_in(text, scheme)
        accessions = identifiers.accessions_in(text) if scheme == "genbank" else []
        if identifier or accessions:
            part.node.setdefault("identifiers", []).extend([*accessions, *filter(None, [identifier])])

    def _line(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        self._within(element, part)
        part.pieces.append("\0")

    def _word(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        part.pieces.append(" ")
        self._within(element, part)
        part.pieces.append(" ")

    def _skip(self, element: Element, part: _OpenPart, rule: Rule) -> None:
        pass
