"""Makes users' text safe to store in any database and to write in any RDF syntax, and plain enough to compare."""

import codecs
import re
import unicodedata

# Control characters, which XML and PostgreSQL refuse, and invisible ones, which make look-alike twins.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ud800-\udfff"
    "\ufeff\ufffe\uffff]"
)
_FORMULA_START = re.compile(r"'*[=+\-@]")
_LIGATURES = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ß": "ss", "Æ": "Ae", "Œ": "Oe", "Ø": "O"})
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def clean_line(text: str) -> str:
    """Return the text on one line, in composed Unicode, with single spaces and no invisible characters."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def clean_paragraphs(text: str) -> str:
    """Clean each line of the text as `clean_line` does, and keep the line breaks."""
    return "\n".join(clean_line(line) for line in text.splitlines()).strip()


def clean_text(text: str) -> str:
    """Return the text as it is written, with its spacing and line breaks, but without what cannot be stored."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return "\n".join(
        unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\x1f", " ").splitlines()
    ).strip()


def without_marks(text: str, *, plain_shapes: bool = False) -> str:
    """Take accents and other combining marks off letters. `plain_shapes` also turns “ﬁ” into “fi” and “²” into “2”.

    Stored keys and identifiers are made with this, so what it gives must never change.
    """
    decomposed = unicodedata.normalize("NFKD" if plain_shapes else "NFD", text)
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def without_accents(text: str) -> str:
    """Take the marks off letters and spell out æ, œ, ø and ß, so that scientific names can be compared."""
    return text if text.isascii() else without_marks(text.translate(_LIGATURES))


def marked_encoding(content: bytes) -> str:
    """Return the encoding that a byte-order mark at the start of `content` stands for, or '' if there is no mark."""
    return next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), "")


def guard_cell(text: str) -> str:
    """Return the text as a CSV cell that a spreadsheet program will not run as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text
