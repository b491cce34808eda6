"""Tells from its shape what a cell may hold. One cell proves little, so these tests serve to judge whole columns."""

import re
from functools import lru_cache

from curation.readers.cells.name_cells import looks_like_a_species, rank_by_ending, read_name, split_names
from curation.readers.cells.statuses import status_meant_by
from ledger.text import without_accents
from taxonomy.names.parsing import CANDIDATUS_PREFIX
from taxonomy.vocabulary import ranks

_LATIN_ENDING = re.compile(
    r"(?:[aiox]|u[ms]|ae|[aeiopy]s|[ae]ns|[ae]ps|[eo]r|[eo]n|(?:ens|al|ar|il|tr|ct|orm|orn|oll|ev|id|ngu)e)$"
)
_ENGLISH_ENDING = re.compile(
    r"(?:tion|sion|[^aeiou]ies|[cs]hes|ll?er|(?<!i)(?<!te)ger|(?<![ua])ber|[dkw]er|pper|lower|ss|oo|ee)$"
)
_PARTICLE = r"(?:(?:d[aeiou]|d[ao]s|van|von|der|den|del|della|la|le|te[nr]) |[dl]['’])"
# No digit, since “AB010300.1” is an accession.
_SURNAME = rf"{_PARTICLE}*[A-Z](?:[^\W\d]|['’-])*"
_AUTHORSHIP = re.compile(
    # “Bubo Lee, 1900” is a genus with its author, though a double surname looks the same.
    r"(?![A-Z][a-z]+(?:[aiox]|u[ms]|ae|[aeiopy]s|[eo]n) [A-Z])"
    rf"\(?(?:[A-Z](?:[^\W\d]|-)*\.|{_SURNAME}(?: {_SURNAME})?"
    rf"(?:,? \[?\d{{4}}|,? (?:&|et|and|ex|in|y) |, [A-Z]|\))|{_PARTICLE}+[A-Z])"
    r"|auct\b|hort\.|sensu "
)
_CITATION = re.compile(r"\d ?: ?\d|\bpp?\. ?\d|\d\(\d+\)|https?:|\d{4}\)?\. \w")
_UNINOMIAL = re.compile(
    r"""["“]?([A-Z][a-z]+|[A-Z]{4,})(?:_[A-Z]{1,3})?["”]?(?:,? (?:\(?[A-Z]|\(?\d{4}|[(\[]|d[aeu'] ?|v[ao]n ).*)?"""
)
_EPITHET = re.compile(
    r"(?:[×x] ?|(?:subsp|ssp|var|f)\. )?([a-z][a-z-]{2,})(?:,? (?:\(?[A-Z]|\(?(?:d[aeu]|v[ao]n) ).*)?"
)
_CODE = re.compile(r"(?=.*\d)[\w.:/#=?&%+-]+|[A-Z]{2,}[\w-]*")
_YES = re.compile(r"-?1|[ytxj+*✓]|yes|true|oui|vrai|s[ií]m?|ja|wahr|да|是", re.IGNORECASE)
_NO = re.compile(r"0|[nf]|non?|false|faux|n[aã]o|ne(?:in|j|e)|falsch|нет|否", re.IGNORECASE)
_SCRIPTS = (
    ("ja", re.compile("[\u3040-\u30ff\uff66-\uff9f]")),
    ("ko", re.compile("[\uac00-\ud7af]")),
    ("zh", re.compile("[\u3400-\u9fff]")),
    ("th", re.compile("[\u0e00-\u0e7f]")),
    ("el", re.compile("[\u0370-\u03ff]{3}")),
    ("he", re.compile("[\u0590-\u05ff]")),
    ("cyrillic", re.compile("[\u0400-\u04ff]{3}")),
    ("other", re.compile("[\u0530-\u058f\u0600-\u0dff\u0e80-\u10ff]{2}")),
)


def sounds_latin(word: str) -> bool:
    return bool(_LATIN_ENDING.search(word)) and not _ENGLISH_ENDING.search(word)


@lru_cache(maxsize=16_384)
def name_words(cell: str) -> tuple[str, ...]:
    """Return the words of the Latin name that a cell may hold, without its subgenus, ranks and authors, or else ()."""
    text = cell[:300].removeprefix(CANDIDATUS_PREFIX)
    plain = without_accents(read_name(text).text)
    if looks_like_a_species(text):
        spaced = plain.replace("_", " ")
        genus, _, rest = (
            (spaced.capitalize() if spaced.isupper() else spaced).removeprefix("× ").partition(" ")
        )
        start = re.match(
            r"(?:\(\w+\) )?(?:[×x] ?)?([a-z-]+)(?: (?!(?:van|von|der|del|auct|sensu|non)\b)([a-z-]{3,})(?![.'’\w]))?",
            rest,
        )
        lower = re.findall(r" (?:subsp|ssp|var|subvar|f|fo|forma)\. ?([a-z-]{3,})(?![\w.])", rest)
        return (genus, *filter(None, (start[1], lower[-1] if lower else start[2]))) if start else ()
    single = _UNINOMIAL.fullmatch(plain)
    return (single[1].capitalize(),) if single and not _AUTHORSHIP.match(plain) else ()


def is_species(cell: str) -> bool:
    """Tell whether a cell has the shape of a species' name, or a lower one. So does “Snowy owl”."""
    return len(name_words(cell)) > 1


def is_latin_species(cell: str) -> bool:
    words = name_words(cell)
    return len(words) > 1 and (sounds_latin(words[1]) or bool(re.search(r", \d{4}\)?$", cell)))


def is_higher_name(cell: str) -> bool:
    """Tell whether a cell may hold the name of a genus or of a higher taxon."""
    words = name_words(cell)
    return len(words) == 1 and (
        sounds_latin(words[0]) or words[0].endswith("e") or bool(rank_by_ending(words[0]))
    )


def is_name(cell: str) -> bool:
    return is_latin_species(cell) or is_higher_name(cell)


def has_authorship(cell: str) -> bool:
    """Tell whether a name has more than its own words."""
    return bool(
        re.search(
            r" \(?[A-Z](?![a-z]+\) [a-z])|\d{4}", read_name(cell[:300]).text.removeprefix(CANDIDATUS_PREFIX)
        )
    )


def is_list_of_names(cell: str) -> bool:
    """Tell whether a cell lists several names, or marks one as a synonym."""
    pieces = split_names(cell[:2000])
    names = [piece for piece in pieces if is_latin_species(piece) or re.match(r"[A-Z]\. ?[a-z]{3}", piece)]
    return (len(names) > 1 and 2 * len(names) > len(pieces)) or bool(
        names and read_name(pieces[0][:300]).kind
    )


def holds_species(cell: str) -> bool:
    return is_latin_species(cell) or is_list_of_names(cell)


def is_epithet(cell: str) -> bool:
    found = _EPITHET.fullmatch(without_accents(cell.strip("†* ")))
    return bool(found and sounds_latin(found[1]))


def is_authorship(cell: str) -> bool:
    """Tell whether a cell is surely an authorship. A bare surname may be one too."""
    return len(cell) < 200 and bool(_AUTHORSHIP.match(without_accents(cell))) and not _CITATION.search(cell)


def may_be_authorship(cell: str) -> bool:
    return is_authorship(cell) or bool(
        re.fullmatch(rf"{_SURNAME}(?: {_SURNAME}| [A-Z]\.)?(?: f\.)?(?:,? \d{{4}})?", without_accents(cell))
    )


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"[(\[]?(?:17[5-9]\d|1[89]\d\d|20\d\d)(?:\.0)?[a-z]?[)\]]?", cell))


def is_code(cell: str) -> bool:
    """Tell whether a cell could be a row's identifier."""
    return bool(_CODE.fullmatch(cell))


def is_rank(cell: str) -> bool:
    return ranks.is_known_rank(ranks.normalise_rank(cell))


def is_status(cell: str) -> bool:
    return len(cell) < 60 and status_meant_by(cell) is not None


def yes_or_no(cell: str) -> bool | None:
    """Return what a tick, a flag or a word for yes or no says, or None for any other cell."""
    return True if _YES.fullmatch(cell) else False if _NO.fullmatch(cell) else None


def is_flag(cell: str) -> bool:
    return yes_or_no(cell) is not None


def script_of(cell: str) -> str:
    """Return the script of a text that is not in Latin letters, as a language's code where only one uses it, or else ''."""
    return (
        "" if cell.isascii() else next((script for script, letters in _SCRIPTS if letters.search(cell)), "")
    )


def stem_of(epithet: str) -> str:
    """Return an epithet without the ending that changes with its genus."""
    return epithet.removesuffix("m").removesuffix("s").rstrip("aeiu")


def abbreviated(words: tuple[str, ...]) -> tuple[str, ...]:
    return (f"{words[0][0]}.", *words[1:]) if len(words) > 1 else words


def is_spelling_of(words: tuple[str, ...], name: tuple[str, ...]) -> bool:
    return words in (name, abbreviated(name))


def end_of_address(text: str) -> str:
    """Return the identifier that a web address or a URN ends in. Any other text is returned whole."""
    return re.split("[/#=:]", text.rstrip("/"))[-1] if text.startswith(("http", "urn:")) else text
