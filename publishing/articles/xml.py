"""XML as publishers leave it. The parser never sees a DTD, so it can fetch and expand nothing."""

import codecs
import re
from html.entities import html5
from typing import Any

from lxml import etree

from ledger.errors import Refusal
from publishing.articles.records import Remark

# An element of lxml's.
Element = Any

_BYTE_MARKS = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig")),
    *(
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
        (b"<\0", "utf-16-le"),
        (b"\0<", "utf-16-be"),
    ),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_QUOTED = r""""[^"]*+"|'[^']*+'"""
_PROLOGUE = re.compile(
    rf"""(?:[\s\ufeff]++|<\?.*?\?>|<!--.*?-->
    |<!DOCTYPE(?:{_QUOTED}|[^\[>"']++|\[(?:<!--.*?-->|{_QUOTED}|[^\]"'])*+\])*+>)*+""",
    re.DOTALL | re.VERBOSE,
)
_START_TAG = re.compile(rf"<(?:[\w.-]+:)?([\w.-]+)(?:{_QUOTED}|[^>\"'])*+")
_OWN_ENTITY = re.compile(r"""<!ENTITY\s+([\w.-]+)\s+(["'])((?:&#\w+;|(?!\2)[^&<%]){0,200})\2""")
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z][\w.-]{0,60});")
_LITERAL = re.compile(r"(<!\[CDATA\[.*?(?:\]\]>|\Z))", re.DOTALL)
# A DTD may declare these prefixes on a document's behalf.
_PREFIXES = ("tp", "tax", "mods", "dwc", "xlink", "mml", "xsi", "ali", "oasis")
XLINK = "http://www.w3.org/1999/xlink"
HEAD_BYTES = 2**16


class UnreadableXml(Refusal):
    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


def _encoding_of(content: bytes) -> str:
    if marked := next((name for mark, name in _BYTE_MARKS if content.startswith(mark)), ""):
        return marked
    declared = found[1].decode().lower() if (found := _DECLARED.match(content)) else "utf-8"
    # Its declaration was legible byte by byte, so it has been saved as something narrower since.
    return "utf-8" if declared.startswith(("utf-16", "utf-32")) else declared


def root_name(content: bytes) -> tuple[str, str]:
    """The name of the root element without a prefix, and the text from there on for a while; or two ''."""
    marked = next((name for mark, name in _BYTE_MARKS if content.startswith(mark)), "latin-1")
    head = content[:HEAD_BYTES].decode(marked, errors="replace")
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
    """Lines keep their numbers."""
    text = _decoded(content, remarks).replace("\r\n", "\n").replace("\r", "\n")
    prologue = found[0] if (found := _PROLOGUE.match(text)) else ""
    own = {name: value for name, _, value in _OWN_ENTITY.findall(prologue)}
    text = "\n" * prologue.count("\n") + _with_prefixes(text[len(prologue) :])
    if _ENTITY.search(text):
        text = _without_entities(text, own, remarks)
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


def _with_prefixes(text: str) -> str:
    if (tag := _START_TAG.match(text)) is None or tag[0].endswith("/"):
        return text
    lacking = (prefix for prefix in _PREFIXES if not re.search(rf"xmlns:{prefix}\s*=", tag[0]))
    added = "".join(f' xmlns:{one}="{XLINK if one == "xlink" else f"urn:{one}"}"' for one in lacking)
    return tag[0] + added + text[tag.end() :]


def _without_entities(text: str, own: dict[str, str], remarks: list[Remark]) -> str:
    unknown: dict[str, None] = {}

    def value_of(found: re.Match[str]) -> str:
        if found[1] in own:
            return own[found[1]].replace('"', "&quot;").replace("'", "&apos;").replace("\n", " ")
        if letters := html5.get(f"{found[1]};"):
            return "".join(f"&#{ord(letter)};" for letter in letters)
        unknown[found[0]] = None
        return f"&amp;{found[1]};"

    pieces = _LITERAL.split(text)
    pieces[::2] = (_ENTITY.sub(value_of, piece) for piece in pieces[::2])
    for entity in list(unknown)[:20]:
        message = f"The entity {entity} is unknown, or lies outside the file. It is kept as that text."
        remarks.append(Remark("unknown-entity", text.count("\n", 0, text.find(entity)) + 1, message))
    return "".join(pieces)
