"""Reads a scientific name. What does not parse is still a name, and is kept as written."""

import re
import sys
from functools import lru_cache
from typing import NamedTuple

import nameparser

from ledger.text import without_accents
from taxonomy.vocabulary import ranks

LATIN, OTU, OTHER = "latin", "otu", "other"
CODES = ("zoological", "botanical", "bacterial", "virus", "cultivars")
# With its authorship, which may run to dozens of people. The bytes must fit a PostgreSQL index.
MAX_NAME_LENGTH, MAX_NAME_BYTES = 1000, 1600

_CODE_SPELLINGS = {
    **dict.fromkeys(["iczn", "zoology"], "zoological"),
    **dict.fromkeys(["icn", "icbn", "icnafp", "botany"], "botanical"),
    **dict.fromkeys(["icnp", "icnb", "bc"], "bacterial"),
    **dict.fromkeys(["icvcn", "ictv"], "virus"),
    "icncp": "cultivars",
}
_LOOKALIKES = str.maketrans("аеіорсухјѕАВЕКМНОРСТХοΑΒΕΙΚΜΝΟΡΤΧ", "aeiopcyxjsABEKMHOPCTXoABEIKMNOPTX")  # noqa: RUF001
_MISAPPLIED = re.compile(r"\b(auct\b|auctt\b|auctorum\b|sensu (?!lat|strict|ampl))", re.IGNORECASE)
_MARKER = re.compile(r"(?:^| )((?:notho)?(?:[a-z]+\.|forma|var|subsp|ssp|morph)) ?(?:[×x] ?)?$")
_AND, _PUNCTUATION = re.compile(r"\b(and|et)\b"), re.compile(r"[^\w()]")
_ASCII_PUNCTUATION = bytes(code for code in range(128) if _PUNCTUATION.match(chr(code)))
_WORD = re.compile(r"\w+(?:[-']\w+)*")
_BARE_SUBGENUS = re.compile(r"([A-Z][a-z]+) ([A-Z][a-z]{2,})(?:$| ([a-z][a-z-]{2,})(?= |$))")
_TWO_WORDS = re.compile(r"([A-Z][a-z]+) (d[aeiou]|l[aeo]|[dt]e[lnr]|v[ao]n|d[ao]s|bis|zur)")
# Lower-case words that follow an author's name, as against epithets.
AUTHORSHIP_WORDS = {
    *("and", "von", "van", "der", "den", "del", "dos", "das", "des", "ter", "ten", "della", "zur", "bis"),
    *("sensu", "non", "nec", "sec", "fide", "apud", "emend", "auct", "auctorum", "filius", "fil", "nomen"),
    *("nudum", "dubium", "partim", "pro", "parte", "lato", "stricto", "junior", "senior"),
}
_STRAIN_LABEL = re.compile(r"[A-Z]?-?\d{0,3}|[IVX]+|[A-Z]+-?\d+\w*|[A-Za-z]+-?\d{1,3}[A-Za-z]*")
# Words that the parser has taken at face value in one binomial, which spares asking it about another.
_ordinary_genera: set[str] = set()
_ordinary_epithets: set[str] = set()
# No word that the parser gives a meaning of its own has these endings, unless it is a virus's.
_PLAINLY_LATIN = re.compile(
    r"(?!.*(?:vir|phag))[a-z]{4,}(?:ens(?:is|e)|oides|icola|ii|(?:[ai]t|[ai]n|os|ic)(?:us|a|um))"
)
_WORDS_REMEMBERED = 1_000_000


class ParsedName(NamedTuple):
    """Holds a name as it was written, with the words, authorship and rank that were read from it."""

    verbatim: str
    canonical: str
    key: str
    authorship: str = ""
    rank: str = ""
    code: str = ""
    kind: str = LATIN
    uninomial: str = ""
    genus: str = ""
    infrageneric: str = ""
    specific: str = ""
    infraspecific: str = ""

    @property
    def label(self) -> str:
        return f"{self.canonical} {self.authorship}".strip()

    @property
    def authorship_key(self) -> str:
        return authorship_key(self.authorship)

    @property
    def identity(self) -> tuple[str, str, str]:
        """Return what identifies the name. Two strings with the same identity are one name."""
        return self.key, self.authorship_key, self.rank

    @property
    def is_misapplied(self) -> bool:
        return bool(_MISAPPLIED.search(self.authorship))

    @property
    def epithet(self) -> str:
        return self.infraspecific or self.specific

    def with_rank(self, rank: str) -> "ParsedName":
        return self if rank == self.rank else tuple.__new__(ParsedName, (*self[:4], rank, *self[5:]))

    def could_be(self, other: "ParsedName") -> bool:
        """Tell whether the two may be one name, because nothing that both give tells them apart."""
        if self is other:
            return True
        ranks_agree = self.rank == other.rank or bool({self.rank, other.rank} & {"", ranks.UNRANKED})
        if self.key != other.key or not ranks_agree or self.is_misapplied != other.is_misapplied:
            return False
        mine, theirs = (re.sub(r"[()]", "", name.authorship_key) for name in (self, other))
        shorter, longer = sorted((mine, theirs), key=len)
        return not shorter or longer == shorter or longer.rstrip("0123456789") == shorter


def normalise_code(text: str) -> str:
    """Return the code of nomenclature that a text such as “ICZN” means, or '' if it is unknown."""
    code = _CODE_SPELLINGS.get(text.lower(), text.lower())
    return code if code in CODES else ""


def without_lookalikes(text: str) -> str:
    """Replace Cyrillic and Greek letters that look like Latin ones, in words that also have Latin letters."""
    if text.isascii():
        return text
    return re.sub(
        r"\w+",
        lambda word: word[0].translate(_LOOKALIKES) if re.search("[A-Za-z]", word[0]) else word[0],
        text,
    )


@lru_cache(maxsize=8192)
def authorship_key(authorship: str) -> str:
    """Return an authorship as it is compared: without case, accents, “and”, or punctuation other than brackets."""
    text = without_accents(authorship).casefold()
    if "and" in text or "et" in text:
        text = _AND.sub("", text)
    # A large import asks for this half a million times, and bytes are much quicker than a pattern.
    return (
        text.encode().translate(None, _ASCII_PUNCTUATION).decode()
        if text.isascii()
        else _PUNCTUATION.sub("", text)
    )


@lru_cache(maxsize=16_384)
def parse_name(text: str, authorship: str = "") -> ParsedName:
    """Parse a name, whose authorship may be given apart. The rank is the one that its shape shows, or ''."""
    verbatim = text if not authorship or text.endswith(authorship) else f"{text} {authorship}"
    genus, _, epithet = text.partition(" ")
    if genus in _ordinary_genera and _is_ordinary(epithet) and (not authorship or verbatim is not text):
        genus, epithet = sys.intern(genus), sys.intern(epithet)
        return ParsedName(
            verbatim, text, text.lower(), authorship, ranks.SPECIES, "", LATIN, "", genus, "", epithet
        )
    if text.isascii() and text.isalpha() and text.islower():
        # The parser is slow to say that a bare epithet is no name.
        return ParsedName(verbatim, text, text, authorship, "", "", OTHER)
    readable = without_lookalikes(text)
    if authorship and readable.endswith(f" {authorship}"):
        readable = readable.removesuffix(authorship).strip()
    if "://" in readable or (readable.isascii() and readable.isalpha() and readable.islower()):
        return _unparsed(verbatim, readable, authorship, OTHER)
    spaced = _with_bracketed_subgenus(readable.replace("_", " "), authorship)
    latin = _read(spaced)
    if isinstance(latin, str) or (authorship and _is_more_than_an_author(latin.authorship, authorship)):
        return _unparsed(verbatim, readable, authorship, latin if isinstance(latin, str) else OTHER)
    return latin._replace(verbatim=verbatim, authorship=authorship or latin.authorship)


def _read(text: str) -> ParsedName | str:
    """Return the parsed name if the text is a Latin name, and otherwise its kind, `OTU` or `OTHER`."""
    genus, _, epithet = text.partition(" ")
    if genus in _ordinary_genera and _is_ordinary(epithet):
        return _binomial(genus, epithet)
    return _parsed_binomial(text) if text.count(" ") == 1 else _parsed_other(text)


def _parsed(text: str) -> ParsedName | str:
    genus, _, epithet = text.partition(" ")
    try:
        parts = nameparser.parse(text)
    except nameparser.UnparsableNameError as error:
        return OTU if error.name_type == "IDENTIFIER" else OTHER
    if (short := _TWO_WORDS.fullmatch(text)) and getattr(parts, "uninomial", None) == short[1]:
        # The parser takes an epithet such as “la” or “del” for the start of an author.
        key = without_accents(text).casefold()
        return parse_name(f"{short[1]} albus")._replace(canonical=text, key=key, specific=short[2])
    latin = _latin(text, parts) if isinstance(parts, nameparser.ParsedName) else None
    if len(_ordinary_epithets) < _WORDS_REMEMBERED and latin == _binomial(genus, epithet):
        _ordinary_genera.add(genus)
        _ordinary_epithets.add(epithet)
    return latin or OTHER


# Two caches keep a list's many binomials from pushing out its genera, which an import asks for repeatedly.
_parsed_binomial, _parsed_other = lru_cache(maxsize=1024)(_parsed), lru_cache(maxsize=16_384)(_parsed)


def _is_ordinary(epithet: str) -> bool:
    return epithet in _ordinary_epithets or bool(_PLAINLY_LATIN.fullmatch(epithet))


def _binomial(genus: str, epithet: str) -> ParsedName:
    text = f"{genus} {epithet}"
    return ParsedName(text, text, text.lower(), rank=ranks.SPECIES, genus=genus, specific=epithet)


def _with_bracketed_subgenus(text: str, authorship: str) -> str:
    """Put brackets round the subgenus in “Aus Bus cus”.

    The parser would otherwise take “Bus cus” for an author, and lose the species.
    """
    match = _BARE_SUBGENUS.match(text)
    if match is None:
        return text
    # With nothing after it, the word is a subgenus only if the author is known to be someone else.
    is_subgenus = (
        match[3] not in AUTHORSHIP_WORDS if match[3] else bool(authorship) and match[2] not in authorship
    )
    return f"{match[1]} ({match[2]}){text[match.end(2) :]}" if is_subgenus else text


def _is_more_than_an_author(tail: str, authorship: str) -> bool:
    """Tell whether words after the name would be lost if the authorship given apart took their place."""
    words = re.findall(r"(?<!\S)[a-z]{3,}(?!\S)", tail) if tail else ()
    return any(word not in AUTHORSHIP_WORDS and word not in authorship for word in words)


def _unparsed(verbatim: str, text: str, authorship: str, kind: str) -> ParsedName:
    canonical = text.replace(" x ", " × ")
    return ParsedName(verbatim, canonical, without_accents(canonical).casefold(), authorship, kind=kind)


def _latin(text: str, parts: nameparser.ParsedName) -> ParsedName | None:
    if parts.type != "SCIENTIFIC" or parts.cultivar_epithet or parts.phrase or parts.candidatus:
        return None
    uninomial, genus, infrageneric = (
        parts.uninomial or "",
        parts.genus or "",
        parts.infrageneric_epithet or "",
    )
    specific, infraspecific = parts.specific_epithet or "", parts.infraspecific_epithet or ""
    words = [word for word in (uninomial, genus, "" if specific else infrageneric, specific) if word]
    words += [infraspecific] if infraspecific else []
    located = _locate(words, text)
    if located is None:
        return None
    before_last, tail = located
    notes = parts.taxonomic_note or parts.nomenclatural_note or parts.original_spelling is not None
    has_credit = parts.authorship_complete() or notes
    if tail and (not has_credit or _STRAIN_LABEL.fullmatch(tail)):
        return None  # “Clade A” and “Clade B” are two names, not one name with two authors.
    marked = _MARKER.search(before_last) if infraspecific or (infrageneric and not specific) else None
    key = without_accents(" ".join(words)).casefold()
    if infrageneric and not specific:
        key = without_accents(f"{genus} ({infrageneric})").casefold()
    return ParsedName(
        verbatim=text,
        canonical=_canonical(words, marked[1] if marked else "", parts),
        key=key,
        authorship=tail,
        rank=_rank_by_shape(parts),
        code=normalise_code(parts.code or ""),
        uninomial=uninomial,
        genus=genus,
        infrageneric=infrageneric,
        specific=specific,
        infraspecific=infraspecific,
    )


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
