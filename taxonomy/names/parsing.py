"""Reads a scientific name. What does not parse is still a name, and is kept as written."""

import re
import sys
from functools import lru_cache
from typing import NamedTuple

import nameparser

from ledger.text import without_accents
from taxonomy.names.credit import are_one_credit, are_written_alike, authorship_key, may_be_one_credit
from taxonomy.names.latin import AUTHORSHIP_WORDS as AUTHORSHIP_WORDS
from taxonomy.names.latin import latin_name
from taxonomy.names.marks import Marks
from taxonomy.names.special_forms import PHRASE, SpecialForm, labelled_form, special_form
from taxonomy.vocabulary import ranks

# The kinds of name, beside those of `special_forms`. A suffixed name is one such as “Bacillus_A cereus”.
LATIN, CANDIDATUS, SUFFIXED, OTU, OTHER = "latin", "candidat", "suffixed", "otu", "other"
CANDIDATUS_PREFIX = "Candidatus "
# One of these before a genus says that the species does not belong in it.
GENUS_IN_DOUBT = ('"', "“", "'", "‘", "[")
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
_CANDIDATUS = re.compile(r"""(['"‘“]?)(?:[Cc]andidatus|Cand\.|Ca\.)['"’”]?(?:[ _]|(?<=\.))['"‘“]?([A-Z].*)""")
_DOUBTED_GENUS = re.compile(r"""(["“'‘\[])([A-Z][a-z]+)(["”'’\]])( [a-z].*)""")
_SUFFIX = re.compile(r"(?<=[a-z]{2})_[A-Z]{1,3}(?= |$)")
_NESTED_SECTION = re.compile(
    r"([A-Z][a-z]+)(?: [A-Z(]\S*)*? (?:(?:subg|subgen|sect|subsect|ser)\. [A-Z][a-z]+|\([A-Z][a-z]+\))"
    r"(?:(?! (?:non|nec|as|pro|sub|sensu)\b).)*( (?:sub)?(?:sect|ser)\. [A-Z].*)"
)
# The parser takes these spellings of a rank for an epithet, or drops them.
_RANK_SPELLINGS = (
    (re.compile(r" (?:forma specialis|[Ff](?:\. ?| )?sp(?:ec)?\.?) (?=[a-z])"), " f. sp. "),
    (re.compile(r"(?<=[a-z.)]) subgenus (?=[A-Z][a-z]+\b(?![.,]))"), " subgen. "),
    (re.compile(r"(?<=[a-z.)]) (sub)?section? (?=[A-Z][a-z]+\b(?![.,]))"), r" \1sect. "),
    (re.compile(r"(?<=[a-z.)]) (sub)?series (?=[A-Z][a-z]+(?:ae|i|es)\b(?![.,]))"), r" \1ser. "),
)
_MAY_SPELL_A_RANK = re.compile(r"sp(?:ec|\b)|subgenus|sectio|series")
_JOINED_WITH_CAPITAL = re.compile(r"([A-Z][a-z]+)(_[A-Z][a-z-]{2,}(?:_[A-Z][a-z-]{2,})?)( \(?[A-Z].*)?")
# The parser takes an author for more of a serovar's name.
_CREDITED_SEROVAR = re.compile(r"(.+ serovar [A-Z][a-z]+) (\(?(?:[A-Z]|de |v[ao]n ).*(?:\d{4}\)?|\.))")
_VIRUS = re.compile(r"(virus|viroid|satellite|viriform)$")
_OF_A_VIRUS = re.compile(r"(virus|viroid|satellite|viriform|\bphage|bacteriophage)( |$)")
_BARE_SUBGENUS = re.compile(r"([A-Z][a-z]+) ([A-Z][a-z]{2,})(?:$| ([a-z][a-z-]{2,})(?= |$))")
_TWO_WORDS = re.compile(r"([A-Z][a-z]+) (d[aeiou]|l[aeo]|[dt]e[lnr]|v[ao]n|d[ao]s|bis|zur)")
# Words that the parser has taken at face value in one binomial, which spares asking it about another.
_ordinary_genera: set[str] = set()
_ordinary_epithets: set[str] = set()
# No word that the parser gives a meaning of its own has these endings, unless it is a virus's.
_PLAINLY_LATIN = re.compile(
    r"(?!.*(?:vir|phag))[a-z]{4,}(?:ens(?:is|e)|oides|icola|ii|(?:[ai]t|[ai]n|os|ic)(?:us|a|um)|[^e]us|[lnr]is|[^t]ae)"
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
        return are_one_credit(self.authorship, other.authorship)

    def repeats(self, other: "ParsedName") -> bool:
        """Tell whether the two may be one name and spell its authors alike, so that to keep one is to lose nothing."""
        return self.could_be(other) and are_written_alike(self.authorship, other.authorship)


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


def verbatim_of(text: str, authorship: str) -> str:
    """Return a name as it was written, with any authorship that was given apart from it."""
    return text if not authorship or text.endswith(authorship) else f"{text} {authorship}"


@lru_cache(maxsize=16_384)
def parse_name(text: str, authorship: str = "") -> ParsedName:
    """Parse a name, whose authorship may be given apart. The rank is the one that its shape shows, or ''."""
    verbatim = verbatim_of(text, authorship)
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
    name = _of_any_kind(Marks().taken_from(readable) or readable, authorship)
    return name._replace(verbatim=verbatim, authorship=authorship or name.authorship)


def is_virus_genus(word: str) -> bool:
    return bool(_VIRUS.search(word))


def _of_any_kind(text: str, authorship: str) -> ParsedName:
    """Parse a name that has no marks. `authorship` is the one that was given apart, if any."""
    if "://" in text or (text.isascii() and text.isalpha() and text.islower()):
        return _unparsed(text, OTHER)
    if "ca" in text[:3].lower() and (candidatus := _CANDIDATUS.fullmatch(text)):
        return _candidatus(candidatus[2], authorship)
    if text.startswith(GENUS_IN_DOUBT) and (doubted := _DOUBTED_GENUS.fullmatch(text)):
        name = _of_any_kind(doubted[2] + doubted[4], authorship)
        return name._replace(canonical=name.canonical.replace(doubted[2], "".join(doubted.group(1, 2, 3)), 1))
    if (form := special_form(text)) and not _OF_A_VIRUS.search(text):
        return _special(form)
    if "_" in text and _SUFFIX.search(text):
        return _suffixed(text, authorship)
    if (joined := _JOINED_WITH_CAPITAL.fullmatch(text)) and not is_virus_genus(joined[1]):
        # Nobody joins an author on with an underscore.
        text = f"{joined[1]}{joined[2].lower().replace('_', ' ')}{joined[3] or ''}"
    latin = _read(_with_bracketed_subgenus(_with_usual_ranks(text.replace("_", " ")), authorship))
    if isinstance(latin, str) and (serovar := _CREDITED_SEROVAR.fullmatch(text)):
        return _of_any_kind(serovar[1], "")._replace(authorship=serovar[2])
    if isinstance(latin, str):
        return _special(form) if (form := labelled_form(text)) else _unparsed(text, latin)
    return _unparsed(text, OTHER) if authorship and _is_more_than_an_author(latin, authorship) else latin


def _with_usual_ranks(text: str) -> str:
    for pattern, marker in _RANK_SPELLINGS if _MAY_SPELL_A_RANK.search(text) else ():
        text = pattern.sub(marker, text)
    # A section's name is its genus and its own word, whatever subgenus it lies in.
    return _NESTED_SECTION.sub(r"\1\2", text) if "sect." in text or "ser." in text else text


def _candidatus(text: str, authorship: str) -> ParsedName:
    name = _of_any_kind(re.sub(r"""(?<=[a-z])['"’”](?= |$)""", "", text, count=1), authorship)
    return name._replace(
        canonical=CANDIDATUS_PREFIX + name.canonical,
        key=CANDIDATUS_PREFIX.lower() + name.key,
        kind=CANDIDATUS if name.kind in (LATIN, SUFFIXED) else name.kind,
    )


def _special(form: SpecialForm) -> ParsedName:
    """Make a name that has none of the words of the one which it mentions, so that nothing takes it for that one."""
    base = _of_any_kind(form.base, "")
    # A phrase is kept letter for letter, since no rule says which of its words matter.
    # So is a trade name in capitals before a cultivar, which the parser would drop as an author.
    is_kept = form.kind == PHRASE or (
        base.authorship.isupper() and base.authorship.replace(" ", "").isalpha()
    )
    canonical = (form.base if is_kept and base.authorship != "L" else base.canonical) + form.ending
    return _unparsed(canonical, form.kind)._replace(rank=form.rank, authorship=form.authorship)


def _suffixed(text: str, authorship: str) -> ParsedName:
    """Parse a name with the suffixes by which a genome taxonomy tells the parts of a polyphyletic taxon apart."""
    words = text.split(" ")
    plain = _of_any_kind(_SUFFIX.sub("", text), authorship)
    count = plain.canonical.count(" ") + 1
    canonical = " ".join(words[:count])
    if (
        plain.kind != LATIN
        or count > 2
        or _SUFFIX.sub("", canonical) != plain.canonical
        or "_" in "".join(words[count:])
    ):
        return _unparsed(text, OTHER)
    parts = {"genus": words[0], "specific": words[1]} if plain.specific else {"uninomial": words[0]}
    return plain._replace(
        canonical=canonical, key=without_accents(canonical).casefold(), kind=SUFFIXED, **parts
    )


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
    if not isinstance(parts, nameparser.ParsedName) or (read := latin_name(text, parts)) is None:
        return OTHER
    code = normalise_code(parts.code or "")
    latin = ParsedName(text, read.canonical, read.key, read.authorship, read.rank, code, LATIN, *read.words)
    if len(_ordinary_epithets) < _WORDS_REMEMBERED and latin == _binomial(genus, epithet):
        _ordinary_genera.add(genus)
        _ordinary_epithets.add(epithet)
    return latin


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


def _is_more_than_an_author(name: ParsedName, authorship: str) -> bool:
    """Tell whether words after the name would be lost if the authorship given apart took their place."""
    if not (tail := name.authorship):
        return False
    # One bare word that is none of those authors may be an epithet with a capital, or the label of a form.
    if name.specific and re.fullmatch(r"\(?[A-Z][a-z-]+\)?", tail) and tail.strip("()") not in authorship:
        return not may_be_one_credit(tail, authorship)
    words = re.findall(r"(?<!\S)[a-z]{3,}(?!\S)", tail)
    return any(word not in AUTHORSHIP_WORDS and word not in authorship for word in words)


def _unparsed(text: str, kind: str) -> ParsedName:
    canonical = text.replace(" x ", " × ")
    return ParsedName(text, canonical, without_accents(canonical).casefold(), kind=kind)
