"""Works out which encoding a text file was saved in."""

import re

import charset_normalizer

from ledger.errors import UnreadableFile
from ledger.text import marked_encoding
from taxonomy.vocabulary.findings import Code, Finding

_LATIN_PAGES = ("cp1252", "mac_roman", "cp1250", "mac_latin2")
_OTHER_PAGES = ["cp1251", "mac_cyrillic", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
# Letters where no Western word has them, but where ř, č, ě and ů fall when misread.
_MISREAD_CZECH = re.compile(r"[aeiouáí]ø[aeiouáí]|ø[íá]|[Èè][aeiouáí]|[^\Wo][ìù][a-z]|\bø")
_MISREAD_WESTERN = re.compile(r"[a-z][ŕĺ][a-z]|[ŕĺ]\b")


def is_text(content: bytes) -> bool:
    is_binary = b"\x00" in content[:4096] or content.startswith(b"%PDF")
    return not is_binary or bool(_evident_encoding(content))


def encoding_of(content: bytes, stated: str = "") -> tuple[str, list[Finding]]:
    """Return an encoding in which all of `content` is valid, with a finding if it was guessed.
    A byte-order mark outranks the `stated` encoding.
    """
    encoding = _evident_encoding(content) or stated
    try:
        content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if encoding or _is_mostly_utf8(content):
            raise UnreadableFile(
                f"Line {line} is damaged: it is not valid {(encoding or 'utf-8').upper()}."
            ) from None
    else:
        return encoding or "utf-8", []
    # Only the lines that are not plain ASCII can tell code pages apart.
    telling = b"\n".join(
        [raw_line for raw_line in content[:20_000_000].splitlines() if not raw_line.isascii()][:2000]
    )
    code_page = _latin_code_page(telling) or _other_code_page(telling)
    text = content.decode(code_page, "replace") if code_page else "\ufffd"
    if not code_page or "\ufffd" in text:
        raise UnreadableFile(
            f"Line {line} is not UTF-8, and its code page cannot be told. Name the encoding, or save as UTF-8."
        )
    sample = re.search(r"\w{0,30}[^\x00-\x7f]+\w*", text)
    message = (
        f"The file is not UTF-8, and was read as {code_page}; line {line} then has "
        f"“{sample[0][:60] if sample else ''}”. If that is wrong, name the encoding, or save as UTF-8."
    )
    return code_page, [Finding(Code.ASSUMED, message)]


def _evident_encoding(content: bytes) -> str:
    return marked_encoding(content) or _unmarked_utf16(content)


def _unmarked_utf16(content: bytes) -> str:
    head = content[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and head.count(0) < 0.6 * len(head):
            return encoding
    return ""


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= damaged


def _latin_code_page(content: bytes) -> str | None:
    """Choose the Latin code page that gives the fewest oddities, or None for text in another script.
    A list of Latin names has too few accents for statistics, so they are judged by where they stand.
    """
    # Any other script comes out as long runs of accents.
    if re.search(rb"[\x80-\x9f\xa1-\xff]{4}", content):
        return None
    return min(_LATIN_PAGES, key=lambda encoding: _oddities(content.decode(encoding, "replace")))


def _other_code_page(content: bytes) -> str | None:
    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", content))
    best = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_PAGES).best()
    # Without a language that it fits, a guess of script is as likely wrong as right.
    return best.encoding if best and best.coherence > 0.2 else None


def _oddities(text: str) -> int:
    """Count the characters that nobody would have typed where they stand."""
    count = len(_MISREAD_CZECH.findall(text)) + len(_MISREAD_WESTERN.findall(text))
    for match in re.finditer(r"[^\x00-\x7f]", text):
        letter, before, after = match[0], text[max(match.start() - 1, 0)], text[match.end() : match.end() + 1]
        in_a_word = before.isalpha() and after.isalpha() and letter not in "’–—×\xa0"
        capital_after_small = letter.isupper() and before.islower()
        count += letter == "\ufffd" or (in_a_word and not letter.isalpha()) or capital_after_small
        count += letter in "¹³¿£¥¯¾" and (before.isalpha() or after.isalpha()) and not in_a_word
    return count
