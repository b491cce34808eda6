"""Holds the parser's reading of a Latin name against its text, so that no word is lost or taken for an author."""

import re
from typing import NamedTuple

import nameparser

from ledger.text import without_accents
from taxonomy.vocabulary import ranks

# Lower-case words that stand in an authorship, as against epithets.
AUTHORSHIP_WORDS = set(
    "and und von van der den del dos das des ter ten della dalla delle degli dela vanden vander zur zum vom dem auf "  # noqa: SIM905
    "los las bin ben het bis ter sensu non nec sec fide apud emend auct auctorum filius fil fils pater mihi nobis others "
    "nomen nudum dubium part partim pro parte lato latu stricto strictu ampl amplo junior senior".split()
)
_RANK_WORD = (
    r"f\. ?sp\.|(?:notho)?(?:[a-z]+\.|forma|var|subsp|ssp|morph|[a-z]+var|[a-z]+type|race|natio|proles)"
)
_MARKER = re.compile(rf"(?:^| )({_RANK_WORD}) ?(?:[×x] ?)?$")
# An epithet that stands between the species and the name's last word, with its rank if it has one.
_MIDDLE_EPITHET = re.compile(
    r"(?<!\S)(?:(?:notho)?(?:sub)?(?:sp|ssp|var|f|forma|convar|morph)\.? )?([a-z][a-z-]{2,})(?= )"
)
_LOWER_WORD = re.compile(r"(?<![\w'’.-])([a-z][a-z-]+[a-z])(?![\w'’.-])")
# After one of these, an authorship may go on in any words.
_END_OF_THE_AUTHORS = re.compile(
    r"[\d,;&\[]|(?<=.)\(|\b(?:non|nec|not|as|pro|sub|in|ex|sensu|sec|auct|emend|et al)\b"
)
_RANK_AND_EPITHET = re.compile(r"(?<!\S)(?:subsp|ssp|subvar|var|forma)\.? [a-z]{3}")
_REMARK = re.compile(r"\b(?:non|nec|not|as|pro|sub|in|sensu)\b")
_WORD = re.compile(r"\w+(?:[-']\w+)*")
# These tell a strain or an informal form from its species: “K-12”, “Type A”, “(Red-backed)”.
_LABEL = re.compile(
    r"[A-Z]?-?\d{0,3}|[IVX]+|[A-Z]+-?\d+\w*|[A-Za-z]+-?\d{1,3}[A-Za-z]*"
    r"|(?:Type|Form|Morph|Race|Clade|Lineage|Group|Strain) (?:[A-Z]|[IVX]+|\d{1,3})"
    r"|\([A-Z][a-z]+-[a-z]+ed(?: [A-Za-z]+)?\)"
)


class LatinName(NamedTuple):
    canonical: str
    key: str
    authorship: str
    rank: str
    # The uninomial, the genus, and the infrageneric, specific and infraspecific epithets. Any may be ''.
    words: tuple[str, str, str, str, str]


def latin_name(text: str, parts: nameparser.ParsedName) -> LatinName | None:
    """Return the name that the parser has found in the text, or None if that reading would not be true to the text."""
    if parts.type != "SCIENTIFIC" or parts.cultivar_epithet or parts.phrase or parts.candidatus:
        return None
    uninomial, genus, infrageneric = (
        parts.uninomial or "",
        parts.genus or "",
        parts.infrageneric_epithet or "",
    )
    specific, infraspecific = parts.specific_epithet or "", parts.infraspecific_epithet or ""
    words = [
        word for word in (uninomial, genus, "" if specific else infrageneric, specific, infraspecific) if word
    ]
    if (located := _locate(words, text)) is None:
        return None
    before_last, tail = located
    notes = parts.taxonomic_note or parts.nomenclatural_note or parts.original_spelling is not None
    is_linnaeus = tail == "L" and bool(specific)
    if tail and not is_linnaeus and (not (parts.authorship_complete() or notes) or _LABEL.fullmatch(tail)):
        return None  # “Clade A” and “Clade B” are two names, not one name with two authors.
    marked = _MARKER.search(before_last) if infraspecific or (infrageneric and not specific) else None
    between = before_last[: marked.start()] + " " if marked else before_last
    middle = [
        found
        for found in _MIDDLE_EPITHET.finditer(between)
        if infraspecific and found[1] not in AUTHORSHIP_WORDS
    ]
    if _has_words_of_a_name(tail) or (specific and _is_misread(text, specific, parts)):
        return None
    marker = [re.sub(r"^f\.sp", "f. sp", marked[1])] if marked else []
    # In botany the lowest epithet and its rank are the name, whatever lies between. Without ranks, every word counts.
    counted = [*words[:-1], *(found[1] for found in middle if found[0] == found[1]), words[-1]]
    key = f"{genus} ({infrageneric})" if infrageneric and not specific else " ".join(counted)
    return LatinName(
        _canonical(words, " ".join([*(found[0] for found in middle), *marker]), parts),
        without_accents(key).casefold(),
        tail,
        _rank_by_shape(parts),
        (uninomial, genus, infrageneric, specific, infraspecific),
    )


def _has_words_of_a_name(authorship: str) -> bool:
    """Tell whether a word that is no author's has moved into the authorship."""
    if not authorship:
        return False
    authors = _END_OF_THE_AUTHORS.split(authorship, maxsplit=1)[0]
    # A word in lower case may be part of a surname, but only between two others.
    strays = [
        found
        for found in _LOWER_WORD.finditer(authors)
        if found[1] not in AUTHORSHIP_WORDS
        and not re.match(r"[\w.] \w+ [A-Z]", authors[max(found.start() - 2, 0) :])
    ]
    lower_rank = _RANK_AND_EPITHET.search(_REMARK.split(authorship, maxsplit=1)[0])
    return bool(strays or lower_rank or authorship.startswith(("/", "×", "+")))


def _is_misread(text: str, specific: str, parts: nameparser.ParsedName) -> bool:
    """Tell whether the parser has taken an abbreviated rank for an epithet, or a plus for the sign of a hybrid."""
    return (f"{specific}. " in text and ranks.is_rank_word(specific)) or (bool(parts.notho) and "+" in text)


def _locate(words: list[str], text: str) -> tuple[str, str] | None:
    """Return the text just before the name's last word, and the text after it, which is the authorship."""
    wanted, position = list(words), 0
    for match in _WORD.finditer(text):
        # A hybrid's x may be written onto the word.
        if wanted and wanted[0].lower() in (match[0].lower(), match[0].removeprefix("x").lower()):
            wanted.pop(0)
            if not wanted:
                return text[position : match.start()], text[match.end() :].removeprefix(")").lstrip(
                    " ,"
                ).strip()
            position = match.end()
    return None


def _canonical(words: list[str], marker: str, parts: nameparser.ParsedName) -> str:
    hybrid = parts.notho or []
    shown = list(words)
    if "GENERIC" in hybrid:
        shown[0] = f"× {shown[0]}"
    if "SPECIFIC" in hybrid and parts.specific_epithet:
        shown[1] = f"× {shown[1]}"
    if marker:
        shown[-1] = f"{marker} {shown[-1]}"
    elif parts.infrageneric_epithet and not parts.specific_epithet:
        shown[-1] = f"({shown[-1]})"
    return " ".join(shown)


def _rank_by_shape(parts: nameparser.ParsedName) -> str:
    if parts.uninomial:
        return ""
    unmarked = {"INFRASPECIFIC_NAME": ranks.SUBSPECIES, "INFRAGENERIC_NAME": ranks.SUBGENUS, "UNRANKED": ""}
    return unmarked.get(parts.rank, ranks.normalise_rank(parts.rank))
