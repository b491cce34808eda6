"""Lists the encodings other than Unicode's, and judges how unlikely a file's words are in each.

A checklist has few words outside ASCII, and they are names, not prose. So a reading is judged by what kind each
character is and where it stands. A cost is roughly a number of bits, so that 10 more is a thousand times less likely.
"""

# ruff: noqa: RUF001 (the letters of other alphabets are meant)

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

_ASCII, _ODD, _IMPOSSIBLE = 5.0, 14.0, 30.0
_ALPHABETS = {
    "German": "äöüßé",
    "French": "àâæçéèêëîïôœùûüÿ",
    "Spanish and Catalan": "áéíóúüñàèòçï",
    "Portuguese": "áàâãçéêíóôõúü",
    "Italian": "àèéìòù",
    "Nordic": "åäöæøéü",
    "Icelandic": "áéíóúýþðæö",
    "Estonian": "äöüõšž",
    "Czech and Slovak": "áéíóúýčďěňřšťůžäôľ",
    "Polish": "ąćęłńóśźż",
    "Hungarian": "áéíóöőúüű",
    "South Slavic": "čćđšž",
    "Romanian": "ăâîşţ",
    "Turkish": "çğıöşüâ",
    "Lithuanian": "ąčęėįšųūž",
    "Latvian": "āčēģīķļņšūž",
}
# The letters of each cost, in lower case.
_LATIN = {5.0: "".join(_ALPHABETS.values())}
_CYRILLIC = {3.8: "оеаинтсрвлк", 5.3: "мдпуяыьгзбчйі", 7.0: "хжшюцщэфъёїєј", 9.0: "ґўљњћђџ"}
_GREEK = {3.8: "αοιετνρσςκ", 5.2: "ηυπμλάέίόήγδ", 7.0: "ωύώχθφβξζψ", 10.0: "ϊϋΐΰ"}
_HEBREW = {3.8: "יוהלארתמב", 5.2: "נשםדקעחפסכןט", 7.0: "גצזךףץ"}
_ARABIC = {3.8: "اليمونرتبة", 5.2: "دسعكفقهحجأ", 7.0: "شطصخزغضثذىإءئآظؤپچگک"}
_SIGNS = dict.fromkeys("\xa0×–—‘’“”„«»°±†…·•´§©®µ№♂♀", 8.0) | {"’": 5.0}
_WIDE_SIGNS = dict.fromkeys("　、。，．・：；？！（）「」『』《》〈〉［］～－／＝×·‘’“”—…", 10.0)
# These letters hardly ever stand there, but others fall there when they are misread.
_MISPLACED = re.compile(
    r"[aeiouáí]ø(?!er)[aeiouáí]|ø[íá]|è[aeiouáí]|\bè|[^\Wo][ìù][a-z]|iæ\b|ñ[^aeiouáéíóú]|ñ\b|\Bþ|ê[bdgkz]|\bý|õ(?!e)"
    r"|[^\Waeiouü]ë|[^\Wo]û|[^\Waeou]ï|ý\w+ý|[mrs]ý\b|(sk|[aeiouáí][lnv]|rn)ı\b|ıj"
    r"|\b[bfghklm]š[lnrv]|\bøe(?!r)|[dpt]øe[^nr]|ų[a-z]|řr|jř|\břs|[^\Waeiouyáéíý][čř][^\Waeiouyáéíýě]|ń[aeiou]|sż|[^\Waeiouyąęódr]ź|ăo|őe[sn]\b|[^\Waeıiouöü]ğ|[^\Waeiouyr]đ"
)


def _letters(tiers: dict[float, str]) -> Callable[[str], float]:
    costs = _SIGNS | {letter: cost for cost, letters in tiers.items() for letter in letters}
    return lambda character: costs.get(character.lower(), 5.0 if character == "İ" else _ODD)


def _first_byte(character: str, encoding: str) -> int:
    """Return where a national standard has the character. Each lists its common characters before its rare ones."""
    code = character.encode(encoding, "ignore")
    return code[0] if len(code) == 2 else 0


def _japanese(character: str) -> float:
    if "ぁ" <= character <= "ー":
        return 8.0
    if "ｦ" <= character <= "ﾟ":
        return 8.5
    row = _first_byte(character, "euc_jp")
    return _WIDE_SIGNS.get(character, 13.0 if 0xB0 <= row <= 0xCF else 17.0 if row >= 0xA1 else 22.0)


def _simplified(character: str) -> float:
    row = _first_byte(character, "gb2312")
    return _WIDE_SIGNS.get(character, 12.0 if 0xB0 <= row <= 0xD7 else 16.0 if row >= 0xD8 else 20.0)


def _traditional(character: str) -> float:
    row = _first_byte(character, "big5")
    return _WIDE_SIGNS.get(character, 12.5 if 0xA4 <= row <= 0xC5 else 17.0 if row >= 0xC6 else 20.0)


def _korean(character: str) -> float:
    if not 0xB0 <= _first_byte(character, "euc_kr") <= 0xC8:
        return _WIDE_SIGNS.get(character, 19.0)
    _, vowel, *ending = list(unicodedata.normalize("NFD", character))
    is_plain = vowel in "ᅡᅢᅥᅦᅧᅩᅮᅳᅵ" and "".join(ending) in "ᆨᆫᆯᆷᆼ"
    return 9.5 if is_plain else 13.0


class Script(NamedTuple):
    cost_of: Callable[[str], float]
    is_latin: bool = False
    # A character takes two bytes.
    is_wide: bool = False


_IN_LATIN = Script(_letters(_LATIN), is_latin=True)
# Its code page differs from the Western one in three letters, so those that they share must tell them apart.
_IN_TURKISH = Script(_letters({7.0: _LATIN[5.0], 5.0: _ALPHABETS["Turkish"]}), is_latin=True)
_IN_CYRILLIC, _IN_JAPANESE = Script(_letters(_CYRILLIC)), Script(_japanese, is_wide=True)


class CodePage(NamedTuple):
    label: str
    script: Script
    # What it costs to suppose that a file is in it at all.
    rarity: float


CODE_PAGES = {
    "cp1252": CodePage("Western and Nordic (Windows-1252, Latin-1)", _IN_LATIN, 0),
    "mac_roman": CodePage("Western and Nordic (Mac)", _IN_LATIN, 5),
    "iso8859_15": CodePage("Western (ISO 8859-15)", _IN_LATIN, 12),
    "cp850": CodePage("Western (DOS 850)", _IN_LATIN, 12),
    "cp865": CodePage("Nordic (DOS 865)", _IN_LATIN, 16),
    "iso8859_10": CodePage("Nordic (ISO 8859-10)", _IN_LATIN, 16),
    "cp1250": CodePage("Central European (Windows-1250)", _IN_LATIN, 5),
    "iso8859_2": CodePage("Central European (ISO 8859-2)", _IN_LATIN, 10),
    "mac_latin2": CodePage("Central European (Mac)", _IN_LATIN, 11),
    "cp852": CodePage("Central European (DOS 852)", _IN_LATIN, 14),
    "cp1254": CodePage("Turkish (Windows-1254)", _IN_TURKISH, 3),
    "cp1257": CodePage("Baltic (Windows-1257)", _IN_LATIN, 10),
    "cp1251": CodePage("Cyrillic (Windows-1251)", _IN_CYRILLIC, 5),
    "koi8_r": CodePage("Cyrillic (KOI8-R)", _IN_CYRILLIC, 8),
    "koi8_u": CodePage("Cyrillic (KOI8-U)", _IN_CYRILLIC, 12),
    "mac_cyrillic": CodePage("Cyrillic (Mac)", _IN_CYRILLIC, 12),
    "cp866": CodePage("Cyrillic (DOS 866)", _IN_CYRILLIC, 12),
    "cp1253": CodePage("Greek (Windows-1253)", Script(_letters(_GREEK)), 8),
    "cp1255": CodePage("Hebrew (Windows-1255)", Script(_letters(_HEBREW)), 10),
    "cp1256": CodePage("Arabic (Windows-1256)", Script(_letters(_ARABIC)), 10),
    "cp932": CodePage("Japanese (Shift-JIS)", _IN_JAPANESE, 5),
    "euc_jp": CodePage("Japanese (EUC-JP)", _IN_JAPANESE, 7),
    "gb18030": CodePage("Chinese, simplified (GBK, GB18030)", Script(_simplified, is_wide=True), 5),
    "cp950": CodePage("Chinese, traditional (Big5)", Script(_traditional, is_wide=True), 5),
    "cp949": CodePage("Korean (EUC-KR, 949)", Script(_korean, is_wide=True), 5),
}


@cache
def _character_cost(character: str, script: Script) -> float:
    if character.isascii():
        return _ASCII
    is_no_text = character == "\ufffd" or (unicodedata.category(character)[0] == "C" and character != "\xad")
    return _IMPOSSIBLE if is_no_text else script.cost_of(character)


def cost_of(word: str, script: Script) -> float:
    """Return how unlikely it is that someone who uses this script wrote the word."""
    cost = sum(_character_cost(character, script) for character in word)
    for before, letter, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if letter.isupper() and not (before + letter).isascii():
            cost += (
                _ODD if before.islower() or (before.isupper() and after.islower()) else 2 * before.isupper()
            )
        if letter.isascii():
            continue
        if not letter.isalpha():
            is_inside = before.isalpha() and after.isalpha() and letter not in "’´–—×\xa0"
            cost += _ODD * (is_inside and (script.is_latin or letter not in _WIDE_SIGNS))
            # A long dash joins two names, and so seldom comes between small letters.
            cost += _ASCII * (letter in "–—" and before.islower() and after.islower())
        elif script.is_latin:
            # Accents seldom come in runs, as all the letters of another script do.
            cost += 4 * (before.isalpha() and not before.isascii())
        else:
            cost += 10 * sum(side.isascii() and side.isalpha() for side in (before, after))
    return cost + (_ODD * _latin_faults(word.lower()) if script.is_latin else 0)


def _latin_faults(word: str) -> int:
    """Count the letters that are out of place, and one more if no language has all of the word's letters."""
    accents = {letter for letter in word if letter.isalpha() and not letter.isascii()}
    is_mixed = len(accents) > 1 and not any(accents.issubset(letters) for letters in _ALPHABETS.values())
    return len(_MISPLACED.findall(word)) + is_mixed


def is_odd(word: str, script: Script) -> bool:
    """Tell whether a word is so unlikely that it was probably misread."""
    foreign = sum(not character.isascii() for character in word)
    usual = _ASCII * (len(word) - foreign) + foreign * (16.5 if script.is_wide else 7.5)
    return cost_of(word, script) > usual + 6
