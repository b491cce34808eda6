"""From bytes to text, however the file was saved."""

import codecs
import re

from ledger.errors import Refusal
from taxonomy.findings import Code, Finding

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
}
_WESTERN = ("cp1252", "mac_roman")


class UnreadableFile(Refusal):
    pass


class NotText(UnreadableFile):
    pass


def decode(content: bytes) -> tuple[str, list[Finding]]:
    for start, kind in _BINARY_KINDS.items():
        if content.startswith(start):
            raise NotText(f"This is {kind}. Save or unpack the table as CSV or tab-separated text.")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(
        content
    )
    if not encoding and b"\x00" in content[:4096]:
        raise NotText("This is not a text file. Save the table as CSV or tab-separated text.")
    try:
        return content.decode(encoding or "utf-8"), []
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if encoding or _is_mostly_utf8(content):
            raise UnreadableFile(
                f"Line {line} is damaged: it is not valid {error.encoding.upper()}."
            ) from None
    code_page = _western_code_page(content)
    if code_page is None:
        raise UnreadableFile(
            f"Line {line} is neither UTF-8 nor Western European text. Save the file as UTF-8."
        )
    text = content.decode(code_page)
    sample = re.search(r"\w*[^\x00-\x7f]+\w*", text)
    message = (
        f"The file is not UTF-8, and was read as {code_page}; "
        f"line {line} then has “{sample[0] if sample else ''}”. If that is wrong, save it as UTF-8."
    )
    return text, [Finding(Code.ASSUMED, message)]


def _unmarked_utf16(content: bytes) -> str:
    head = content[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and head.count(0) < 0.6 * len(head):
            return encoding
    return ""


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return sum(not character.isascii() for character in text) - damaged >= damaged


def _western_code_page(content: bytes) -> str | None:
    """A list of Latin names has too few accents for statistics, so a code page is judged by their places."""
    oddities = {encoding: _oddities(content.decode(encoding, "replace")) for encoding in _WESTERN}
    best = min(_WESTERN, key=oddities.__getitem__)
    text = content.decode(best, "replace")
    # Any other script comes out as long runs of accents.
    return None if "\ufffd" in text or re.search(r"[^\x00-\x7f\xa0]{4}", text) else best


def _oddities(text: str) -> int:
    """Characters that no one would have typed where they stand."""
    count = 0
    for found in re.finditer(r"[^\x00-\x7f]", text):
        letter, before, after = found[0], text[max(found.start() - 1, 0)], text[found.end() : found.end() + 1]
        in_a_word = before.isalpha() and after.isalpha() and letter not in "’–—×\xa0"
        capital_after_small = letter.isupper() and before.islower()
        count += letter == "\ufffd" or (in_a_word and not letter.isalpha()) or capital_after_small
    return count
