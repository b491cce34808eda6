"""Reading a scientific name. What does not parse is still a name, and is kept as written."""

import re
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
        """Two strings with the same identity are one name."""
        return self.key, self.authorship_key, self.rank

    @property
    def is_misapplied(self) -> bool:
        return bool(_MISAPPLIED.search(self.authorship))

    @property
    def epithet(self) -> str:
        return self.infraspecific or self.specific

    def with_rank(self, rank: str) -> "ParsedName":
        return self._replace(rank=rank)

    def could_be(self, other: "ParsedName") -> bool:
        """Whether nothing that both give tells the two apart."""
        if self is other:
            return True
        ranks_agree = self.rank == other.rank or bool({self.rank, other.rank} & {"", ranks.UNRANKED})
        if self.key != other.key or not ranks_agree or self.is_misapplied != other.is_misapplied:
            return False
        mine, theirs = (re.sub(r"[()]", "", name.authorship_key) for name in (self, other))
        shorter, longer = sorted((mine, theirs), key=len)
        return not shorter or longer == shorter or longer.rstrip("0123456789") == shorter


def normalise_code(text: str) -> str:
    code = _CODE_SPELLINGS.get(text.lower(), text.lower())
    return code if code in CODES else ""


def without_lookalikes(text: str) -> str:
    """`text` with Cyrillic and Greek letters that pose as Latin ones, inside Latin words, made Latin."""
    if text.isascii():
        return text
    return re.sub(
        r"\w+",
        lambda word: word[0].translate(_LOOKALIKES) if re.search("[A-Za-z]", word[0]) else word[0],
        text,
    )


@lru_cache(maxsize=8192)
def authorship_key(authorship: str) -> str:
    return _PUNCTUATION.sub("", _AND.sub("&", without_accents(authorship).casefold()))


@lru_cache(maxsize=16_384)
def parse_name(text: str, authorship: str = "") -> ParsedName:
    """The rank is the one that the name's own shape gives, or ''."""
    verbatim = text if not authorship or text.endswith(authorship) else f"{text} {authorship}"
    genus, _, epithet = text.partition(" ")
    if genus in _ordinary_genera and _is_ordinary(epithet) and (not authorship or verbatim is not text):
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
    """A Latin name, or else the kind of name."""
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


# Apart, or a list's many binomials would push out its genera, which each stage of an import asks for again.
_parsed_binomial, _parsed_other = lru_cache(maxsize=1024)(_parsed), lru_cache(maxsize=16_384)(_parsed)


def _is_ordinary(epithet: str) -> bool:
    return epithet in _ordinary_epithets or bool(_PLAINLY_LATIN.fullmatch(epithet))


def _binomial(genus: str, epithet: str) -> ParsedName:
    text = f"{genus} {epithet}"
    return ParsedName(text, text, text.lower(), rank=ranks.SPECIES, genus=genus, specific=epithet)


def _with_bracketed_subgenus(text: str, authorship: str) -> str:
    """The parser takes the Bus and cus of “Aus Bus cus” for an author, and with it the species is lost."""
    found = _BARE_SUBGENUS.match(text)
    if found is None:
        return text
    # With nothing after it, the word is a subgenus only if the author is known to be someone else.
    is_subgenus = (
        found[3] not in AUTHORSHIP_WORDS if found[3] else bool(authorship) and found[2] not in authorship
    )
    return f"{found[1]} ({found[2]}){text[found.end(2) :]}" if is_subgenus else text


def _is_more_than_an_author(tail: str, authorship: str) -> bool:
    """Whether words after the name would be lost by letting the authorship given apart take their place."""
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
    """What stands just before the name's last word, and all that follows it: the authorship as written."""
    wanted, position = list(words), 0
    for found in _WORD.finditer(text):
        # A hybrid's x may be written onto the word.
        if wanted and wanted[0].lower() in (found[0].lower(), found[0].removeprefix("x").lower()):
            wanted.pop(0)
            if not wanted:
                return text[position : found.start()], text[found.end() :].removeprefix(")").lstrip(
                    " ,"
                ).strip()
            position = found.end()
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
