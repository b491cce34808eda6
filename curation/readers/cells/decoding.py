"""Works out which encoding a text file was saved in, and says how sure that is."""

import codecs
import re
from functools import lru_cache

from curation.readers.cells.code_pages import CODE_PAGES, cost_of, is_odd
from ledger.errors import UnreadableFile
from ledger.text import marked_encoding
from taxonomy.vocabulary.findings import Code, Doubt, Finding

# The key of a doubt about an encoding is this and the encoding's name.
ENCODING_DOUBT = "encoding:"
# Programs write Windows' extensions of these under the standards' names.
_EXTENDED = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "euc_kr": "cp949"}
_WORDS_JUDGED, _LONGEST_WORD = 400, 60
# A guess is sure if every other text costs this much more, and few of its own words are odd.
_LATIN_MARGIN, _MARGIN, _ODD_SHARE = 5, 12, 0.25
# Fewer bytes outside ASCII than this do not establish another script.
_LEAST_BYTES = 10
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
# The later bytes of a character may be those of a letter, a digit, a bar or a backslash.
_WORD = re.compile(rb"[0-9\x40-\xff]+")


def is_text(content: bytes) -> bool:
    is_binary = b"\x00" in content[:4096] or content.startswith(b"%PDF")
    return not is_binary or bool(_evident_encoding(content))


def encoding_of(content: bytes, stated: str = "") -> tuple[str, list[Finding]]:
    """Return the same as `likeliest_encoding`, for a reader that cannot ask: a doubtful guess is refused."""
    encoding, remarks = likeliest_encoding(content, stated)
    if doubts := [remark for remark in remarks if remark.doubt]:
        raise UnreadableFile(doubts[0].message)
    return encoding, remarks


def likeliest_encoding(content: bytes, stated: str = "") -> tuple[str, list[Finding]]:
    """Return an encoding in which all of `content` is valid, with a warning if it was guessed, or else a doubt.
    A byte-order mark outranks the `stated` encoding.
    """
    if evident := _evident_encoding(content):
        return _checked(content, evident), []
    if stated:
        return _checked(content, stated), _doubts_of_stated(content, stated)
    if (line := _invalid_line(content, "utf-8")) is None:
        return "utf-8", []
    if _is_mostly_utf8(content):
        return _checked(content, "utf-8"), []
    ranked, is_sure = _ranked(_telling_words(content))
    encoding = _checked(content, ranked[0]) if is_sure else _first_valid(content, ranked)
    sample = _first_foreign_word(content, encoding)
    advice = "If that is wrong, name the encoding, or save as UTF-8."
    if is_sure:
        message = f"The file is not UTF-8, and was read as {encoding}; line {line} then has “{sample}”."
        return encoding, [Finding(Code.ASSUMED, f"{message} {advice}")]
    message = f"Line {line} is not UTF-8, and its encoding is not certain. As {encoding} it has “{sample}”."
    rival = _first_valid(content, [name for name in ranked if name != encoding], otherwise="")
    if rival and (other := _first_foreign_word(content, rival)) != sample:
        message += f" As {rival} it has “{other}”."
    return encoding, [_doubt(f"{message} Name the encoding, or save as UTF-8.", encoding, encoding)]


def candidates_for(content: bytes) -> list[str]:
    """Return the encodings that give different readings of a file, the likeliest first. ASCII and UTF-16 have none."""
    if content.isascii() or _evident_encoding(content):
        return []
    return ["utf-8"] * _is_mostly_utf8(content) + _ranked(_telling_words(content))[0]


def is_about_encoding(finding: Finding) -> bool:
    return bool(finding.doubt and finding.doubt.key.startswith(ENCODING_DOUBT))


def _doubt(message: str, used: str, suggested: str) -> Finding:
    doubt = Doubt(ENCODING_DOUBT + used, option=f"--encoding {suggested}")
    return Finding(Code.DOUBTFUL_READING, message, doubt=doubt)


def _doubts_of_stated(content: bytes, stated: str) -> list[Finding]:
    """Doubt a code page for a file that is valid UTF-8, which text in a code page hardly ever is."""
    if codecs.lookup(stated).name.startswith("utf") or content.isascii() or _invalid_line(content, "utf-8"):
        return []
    given, likely = (_first_foreign_word(content, encoding) for encoding in (stated, "utf-8"))
    message = f"The file is said to be {stated}, and then has “{given}”. As UTF-8 it has “{likely}”."
    return [_doubt(message, stated, "utf-8")]


def _invalid_line(content: bytes, encoding: str) -> int | None:
    try:
        content.decode(encoding)
    except UnicodeDecodeError as error:
        return content.count(b"\n", 0, error.start) + 1
    return None


def _checked(content: bytes, encoding: str) -> str:
    """Return the encoding, or its extension if only that fits. Refuse content that is valid in neither."""
    if (line := _invalid_line(content, encoding)) is None:
        return encoding
    extended = _EXTENDED.get(codecs.lookup(encoding).name)
    if extended and _invalid_line(content, extended) is None:
        return extended
    raise UnreadableFile(
        f"Line {line} is damaged: it is not valid {encoding.upper()}. If the file has another encoding, name that."
    )


def _first_valid(content: bytes, encodings: list[str], otherwise: str = "mac_roman") -> str:
    """Return the first encoding that fits. The default is one in which every byte is a character."""
    return next((name for name in encodings if _invalid_line(content, name) is None), otherwise)


def _first_foreign_word(content: bytes, encoding: str) -> str:
    words = b" ".join(_telling_words(content)[:1]).decode(encoding, "replace")
    found = re.search(r"\w{0,30}[^\x00-\x7f]+\w*", words)
    return found[0] if found else words


def _telling_words(content: bytes) -> tuple[bytes, ...]:
    """Return the first distinct words that are not ASCII. Only those can tell code pages apart."""
    words: dict[bytes, None] = {}
    position = 0
    for _ in range(50 * _WORDS_JUDGED):
        if len(words) >= _WORDS_JUDGED or not (found := _NOT_ASCII.search(content, position)):
            break
        start = max(position, found.start() - _LONGEST_WORD)
        word = next(word for word in _WORD.finditer(content, start) if word.end() > found.start())
        words[word[0][: 10 * _LONGEST_WORD]], position = None, word.end()
    return tuple(words)


@lru_cache(maxsize=8)
def _ranked(words: tuple[bytes, ...]) -> tuple[list[str], bool]:
    """Return a code page for each way to read the words, the likeliest first, and whether that one is sure."""
    readings = {name: tuple(word.decode(name, "replace") for word in words) for name in CODE_PAGES}
    costs = {
        name: page.rarity + sum(cost_of(word, page.script) for word in readings[name])
        for name, page in CODE_PAGES.items()
    }
    by_text: dict[tuple[str, ...], str] = {}
    for name in sorted(costs, key=costs.__getitem__):
        by_text.setdefault(readings[name], name)
    best, *rivals = by_text.values()
    if not rivals:
        return [best], False
    script = CODE_PAGES[best].script
    is_sure = (
        costs[rivals[0]] - costs[best] >= (_LATIN_MARGIN if script.is_latin else _MARGIN)
        and sum(is_odd(word, script) for word in readings[best]) <= _ODD_SHARE * len(words)
        and (script.is_latin or len(_NOT_ASCII.findall(b"".join(words))) >= _LEAST_BYTES)
    )
    return [best, *rivals], is_sure


def _evident_encoding(content: bytes) -> str:
    # Japanese mail and older databases switch to their script by this escape, and stay within ASCII's bytes.
    is_escaped = b"\x1b$B" in content[: 2**20] and content.isascii()
    return marked_encoding(content) or _unmarked_utf16(content) or "iso2022_jp" * is_escaped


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
