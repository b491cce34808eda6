"""Reads XML so that nothing is fetched from outside the file, and no entity grows without bound.

`parse` forgives what publishers leave in their files, and never shows the parser a DTD. `parse_strictly` refuses
such faults, and `check_prologue` guards XML that another library is to read.
"""

import re
from collections.abc import Callable, Iterable
from html.entities import html5
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from lxml import etree

from ledger.errors import UnreadableFile
from ledger.text import marked_encoding

# This stands for lxml's element class.
Element = Any

_LONGEST_ENTITY = 200
_UNMARKED_STARTS = {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_QUOTED = r""""[^"]*+"|'[^']*+'"""
_PROLOGUE = re.compile(
    rf"""(?:[\s\ufeff]++|<\?.*?\?>|<!--.*?-->
    |<!DOCTYPE(?:{_QUOTED}|[^\[>"']++|\[(?:<!--.*?-->|{_QUOTED}|[^\]"'])*+\])*+>)*+""",
    re.DOTALL | re.VERBOSE,
)
_START_TAG = re.compile(rf"<(?:[\w.-]+:)?([\w.-]+)(?:{_QUOTED}|[^>\"'])*+")
_OWN_ENTITY = re.compile(
    rf"""<!ENTITY\s+([\w.-]+)\s+(["'])((?:&#\w+;|(?!\2)[^&<%]){{0,{_LONGEST_ENTITY}}})\2"""
)
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z][\w.-]{0,60});")
_LITERAL = re.compile(r"(<!\[CDATA\[.*?(?:\]\]>|\Z))", re.DOTALL)
# A DTD may declare these prefixes on a document's behalf.
_PREFIXES = ("tp", "tax", "mods", "dwc", "xlink", "mml", "xsi", "ali", "oasis")
XLINK = "http://www.w3.org/1999/xlink"
HEAD_BYTES = 2**16


class Remark(NamedTuple):
    """A remark tells of something that was assumed or passed over in reading a document."""

    # The slug of a finding's code.
    code: str
    line: int | None
    message: str


class _RootReached(Exception):
    pass


class UnreadableXml(UnreadableFile):
    """An XML file cannot be read. `line` is where the fault lies, if that is known."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


def _evident_encoding(content: bytes) -> str:
    return marked_encoding(content) or _UNMARKED_STARTS.get(content[:2], "")


def _encoding_of(content: bytes) -> str:
    if marked := _evident_encoding(content):
        return marked
    declared = match[1].decode().lower() if (match := _DECLARED.match(content)) else "utf-8"
    # A declaration that is legible byte by byte is not in UTF-16 or UTF-32, whatever it says.
    return "utf-8" if declared.startswith(("utf-16", "utf-32")) else declared


def root_name(content: bytes) -> tuple[str, str]:
    """Return the root element's name without its prefix, and the head of the text from that element on.

    Both are empty if the content does not begin like XML.
    """
    encoding = _evident_encoding(content) or "latin-1"
    head = content[:HEAD_BYTES].decode(encoding, errors="replace")
    start = prologue.end() if (prologue := _PROLOGUE.match(head)) else 0
    return (tag[1], head[start:]) if (tag := _START_TAG.match(head, start)) else ("", "")


def _decoded(content: bytes, remarks: list[Remark]) -> str:
    encoding = _encoding_of(content)
    try:
        return content.decode(encoding)
    except LookupError:
        raise UnreadableXml(f"The file names an unknown encoding, “{encoding}”.", 1) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        is_partly_right = encoding != "utf-8" or not content.decode(errors="ignore").isascii()
        if is_partly_right:
            raise UnreadableXml(f"The file is not {encoding.upper()} text throughout.", line) from None
        remarks.append(Remark("assumed", line, "The file is not UTF-8, and is read as Windows-1252."))
        return content.decode("cp1252", errors="replace")


def parse(content: bytes, remarks: list[Remark]) -> Element:
    """Return the document's root, and add to `remarks` whatever had to be assumed. Lines keep their numbers."""
    text = _decoded(content, remarks).replace("\r\n", "\n").replace("\r", "\n")
    prologue = match[0] if (match := _PROLOGUE.match(text)) else ""
    declared_entities = {name: value for name, _, value in _OWN_ENTITY.findall(prologue)}
    text = "\n" * prologue.count("\n") + _with_prefixes(text[len(prologue) :])
    if _ENTITY.search(text):
        text = _without_entities(text, declared_entities, remarks)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, collect_ids=False
    )
    try:
        return etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+$", "", " ".join(error.msg.split()))
        if (
            "XML or text declaration" in cause
            or "XML declaration allowed" in cause
            or "Extra content" in cause
        ):
            cause = "more follows the end of the document. A file may hold only one"
        raise UnreadableXml(
            f"The XML is not well-formed at line {error.lineno}: {cause}.", error.lineno
        ) from None


def parse_strictly(content: bytes, name: str) -> ElementTree.Element:
    """Return the root of a faultless document, with the namespaces taken off the elements' names."""
    check_prologue(content, name)
    try:
        # Not lxml, which refuses a whole file for a stray space in a namespace's address.
        root = ElementTree.fromstring(content.lstrip())
    except ElementTree.ParseError as error:
        raise _not_xml(name, error) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def check_prologue(content: bytes, name: str) -> None:
    """Refuse a document that names an outside DTD or entity, or declares an entity that could grow.

    Short entities that the document declares itself are allowed, since RDF/XML often abbreviates namespaces with them.
    """

    def refuse_outside(*identifiers: str | None) -> None:
        if any(identifiers):
            raise UnreadableXml(f"{name} names an outside entity or DTD, which is never read. Remove it.")

    def on_entity(entity: str, _: bool, value: str | None, __: str | None, *identifiers: str | None) -> None:
        refuse_outside(*identifiers)
        if value and (len(value) > _LONGEST_ENTITY or "&" in value or "<" in value):
            raise UnreadableXml(f"{name} declares the entity “{entity}”, which is long or holds others.")

    def on_element(*_: object) -> None:
        raise _RootReached

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = lambda _, system, public, __: refuse_outside(system, public)
    parser.EntityDeclHandler = on_entity
    parser.StartElementHandler = on_element
    try:
        parser.Parse(content.lstrip(), True)
    except _RootReached:
        return
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise _not_xml(name, error) from None


def scan(chunks: Iterable[bytes], on_element: Callable[[str, dict[str, str]], None], name: str) -> None:
    """Call `on_element` with each element's name and attributes, for a document too large to hold as a tree."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = on_element
    try:
        for chunk in chunks:
            parser.Parse(chunk)
    except (expat.ExpatError, ValueError) as error:
        raise UnreadableXml(f"{name} is damaged: {error}.") from None


def _not_xml(name: str, error: Exception) -> UnreadableXml:
    return UnreadableXml(f"{name} is not well-formed XML: {error}.")


def _with_prefixes(text: str) -> str:
    """Declare on the root element each of the usual namespace prefixes that it lacks."""
    if (tag := _START_TAG.match(text)) is None or tag[0].endswith("/"):
        return text
    lacking = (prefix for prefix in _PREFIXES if not re.search(rf"xmlns:{prefix}\s*=", tag[0]))
    added = "".join(
        f' xmlns:{prefix}="{XLINK if prefix == "xlink" else f"urn:{prefix}"}"' for prefix in lacking
    )
    return tag[0] + added + text[tag.end() :]


def _without_entities(text: str, declared_entities: dict[str, str], remarks: list[Remark]) -> str:
    """Replace the declared entities and HTML's by their values. An unknown one stays as text, with a remark."""
    unknown: dict[str, None] = {}

    def value_of(match: re.Match[str]) -> str:
        if match[1] in declared_entities:
            return (
                declared_entities[match[1]].replace('"', "&quot;").replace("'", "&apos;").replace("\n", " ")
            )
        if letters := html5.get(f"{match[1]};"):
            return "".join(f"&#{ord(letter)};" for letter in letters)
        unknown[match[0]] = None
        return f"&amp;{match[1]};"

    pieces = _LITERAL.split(text)
    pieces[::2] = (_ENTITY.sub(value_of, piece) for piece in pieces[::2])
    for entity in list(unknown)[:20]:
        message = f"The entity {entity} is unknown, or lies outside the file. It is kept as that text."
        remarks.append(Remark("unknown-entity", text.count("\n", 0, text.find(entity)) + 1, message))
    return "".join(pieces)
