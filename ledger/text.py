"""Users' text, made safe to store in any database and to write in any RDF syntax."""

import re
import unicodedata

# Control characters, which XML and PostgreSQL refuse, and invisible ones, which make look-alike twins.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ud800-\udfff"
    "\ufeff\ufffe\uffff]"
)
_FORMULA_START = re.compile(r"'*[=+\-@]")


def clean_line(text: str) -> str:
    """`text` on one line, composed, with single spaces and nothing invisible."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def clean_paragraphs(text: str) -> str:
    return "\n".join(clean_line(line) for line in text.splitlines()).strip()


def guard_cell(text: str) -> str:
    """`text` as a CSV cell that a spreadsheet program will not run as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text
