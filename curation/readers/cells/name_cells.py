"""Names as people type them into cells: with marks and remarks, abbreviated, or several together."""

import html
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

from ledger.text import clean_line, without_accents
from taxonomy.names.parsing import AUTHORSHIP_WORDS, LATIN, parse_name
from taxonomy.vocabulary import properties, ranks

_PARTICLES = {
    *AUTHORSHIP_WORDS,
    "de",
    "du",
    "da",
    "di",
    "do",
    "d",
    "l",
    "la",
    "le",
    "el",
    "al",
    "in",
    "ex",
    "et",
}
_PLACEHOLDER = re.compile(
    r"n\.? ?n\.?($|[ (\[])|(incertae[ _]sedis|inc\.? sed|unassigned|unplaced|unclassified|not assigned|unnamed)\b"
    r"|(unknown|none|\?+|[-–—]+)$",
    re.IGNORECASE,
)
_SYNONYM_MARK = re.compile(
    r"(?:(≡)|=|(?:syn(?=[ .:?])|(?:sin|synonyme?s?|sin[oóô]nimos?)(?=[.:?]))\.?:?(\?)?|(incl)\.?(?= ))\s*",
    re.IGNORECASE,
)
_BRACKETED_SYNONYMS = re.compile(
    r"\s*(?:\[(?:=|syn\.?:? )\s*([^\]]+)\]|\((?:=|syn\.?:? )\s*((?:[^()]|\([^()]*\))+)\))", re.IGNORECASE
)
_LAST_BRACKETS = re.compile(r"(?<=\S) ?(?:\[((?:[^\[\]]|\[[^\[\]]*\])*)\]|\(((?:[^()]|\([^()]*\))*)\))$")
# A family or an order with its vernacular name.
_GLOSSED = re.compile(r"((?:\w+ )?([A-Z]\w+))(?: \(([^()\d.]+)\)|(?::| [-–—]) (.+))")
_DOUBT = re.compile(r"(?<=[a-z])\?(?= )| \[(\?|sic!?)\](?= )| \?$|^\? ?(?=[A-Z])")
_PLAIN = re.compile(r"[A-Za-z]+(?:[ _][a-z]+)*(?: \(?[A-Z][\w.&,' -]*[\d.]\)?)?")
_PLAIN_AUTHOR = r"(?:(?:[A-ZÉ]\.|von|de) )*[A-Z][a-zà-ÿ]+(?:[ -][A-Z][a-zà-ÿ]+){0,2}"
_PLAIN_CREDIT = rf"{_PLAIN_AUTHOR}(?: & {_PLAIN_AUTHOR})?, \d{{4}}"
_PLAIN_EPITHET = re.compile(rf"([a-z]{{4,}}) (\({_PLAIN_CREDIT}\)|{_PLAIN_CREDIT})")
_USUAL_BINOMIAL = re.compile(r"[A-Z][a-z]+ [a-z]+")
_MARKUP = re.compile(r"[<_*]")
_AFTER_A_WORD = re.compile(r"""([^\W\d][\w-]{2,})[.:]* ((?:["“]?[A-Z]\w\w|incertae).*)""")
_QUOTED = re.compile(r"""["“„«‘']\s*([^"“”„«»]+?)\s*["”“»’']""")
_ITALICS = re.compile(r"</?(i|em|b)>|(?<!\w)[_*]+(?=\w)|(?<=\w)[_*]+(?![\w])")
_AUTHORS = r"(?:,? (?:\(?[A-Z]|\(?(?:von|van|de|du|da|d'|auct|sensu)\b|\(?\d{4}).*)?"
_SPECIES = re.compile(
    rf"(?:[×x] ?)?[A-Z](?:[a-z]+|\.)(?: \([A-Z][a-z]+\))? (?:[×x] ?)?([a-z][a-z-]{{2,}})"
    rf"(?: (?:[a-z]+\. )?[a-z-]{{3,}})?{_AUTHORS}"
)
_UNINOMIAL = re.compile(rf"([A-Z][a-z]{{2,}}|[A-Z]{{4,}})(?: \([A-Z][a-z]+\))?({_AUTHORS})")
_PAGE_CITATION = re.compile(r"[A-Z][\w.-]+(?: (?:&|et al\.|and) ?[\w.-]*)? \d{4}[a-z]?: ?\d.*")
_LATIN_LOOK = re.compile(r"\d{4}|[A-Z]\w*\.|[A-Z]\w+[ _]\w+(?i:[aeo]s|[aix]|u[ms]|ae|[ni]s|[eo]r)\b")
# Where a comma is followed by another name, as against another author or a year.
_NEXT_NAME = re.compile(
    r"(?:[Ii]ncl\.? )?(?:[×x] ?)?"
    r"(?:[A-Z](?:[a-z]+|\.)\??(?: \([A-Z][a-z]+\))? (?:[×x] ?)?(?:[a-z]\. ?)?)?"
    r"([a-z][a-z-]{2,})(?![\w.'’])"
)
# A title may have the shape of a name: “Compiled for Smith, 2020”.
_EVERYDAY_WORDS = set(
    "list lists liste lista checklist of the for from with und par pour por para con com names name species "  # noqa: SIM905
    "revision revised updated edited compiled version file data".split()
)
_ENDINGS = {"oidea": "superfamily", "ini": "tribe", "eae": "tribe", "iformes": "order", "opsida": "class"}


@dataclass(slots=True)
class WrittenName:
    text: str
    # The kind of synonym that a mark such as = makes it.
    kind: str = ""
    rank: str = ""
    remarks: list[str] = field(default_factory=list)
    synonyms: list[str] = field(default_factory=list)


@lru_cache(maxsize=1024)
def is_placeholder(text: str) -> bool:
    return bool(_PLACEHOLDER.match(text))


def read_name(cell: str, kind: str = "") -> WrittenName:
    """Takes apart “Syn? Aus bus Smith, 1900 (nomen nudum)”, “Family AIDAE” and “Aus [= Bus]”."""
    if _PLAIN.fullmatch(cell) and not _rank_word(cell)[0] and not _SYNONYM_MARK.match(cell):
        return WrittenName(cell, kind)
    written = WrittenName(re.sub(r"^\d+[a-z]?[.)] (?=\w)", "", _without_markup(cell)), kind)
    if (mark := _SYNONYM_MARK.match(written.text)) and mark.end() < len(written.text):
        written.kind = properties.HOMOTYPIC if mark[1] else properties.SYNONYM
        written.remarks += [mark[0].strip()] if mark[2] or mark[3] else []
        written.text = written.text[mark.end() :]
    if written.text.startswith("†") or written.text.endswith("†"):
        written.text, written.remarks = written.text.strip("† "), [*written.remarks, "†"]
    written.synonyms = [
        one
        for found in _BRACKETED_SYNONYMS.finditer(written.text)
        for one in split_names(found[1] or found[2])
    ]
    text = _without_remarks(_BRACKETED_SYNONYMS.sub("", written.text), written.remarks)
    plain = _DOUBT.sub("", quoted[1] if (quoted := _QUOTED.fullmatch(text)) else text)
    if plain != text and not is_placeholder(text):
        written.remarks.append(f"written {text}")
        text = plain
    written.rank, written.text = _rank_word(text)
    if written.kind and any(
        re.match(r"(in )?part\b|partim|pro parte|p\. ?p\.", one) for one in written.remarks
    ):
        written.kind = properties.PRO_PARTE
    return written


def _without_markup(cell: str) -> str:
    text = re.sub(r"&(#?\w+);", lambda found: html.unescape(found[0]), _ITALICS.sub("", cell))
    # Full-width letters, and the full stop that ends a heading.
    text = re.sub("[\uff01-\uff5e]", lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return re.sub(r"^([A-Z]\w{2,})[.:]$", r"\1", clean_line(text))


def _without_remarks(text: str, remarks: list[str]) -> str:
    if (glossed := _GLOSSED.fullmatch(text)) and rank_by_ending(glossed[2].capitalize()):
        remarks.append(glossed[3] or glossed[4])
        return glossed[1]
    while found := _LAST_BRACKETS.search(text):
        inside, rest = found[1] or found[2] or "", text[: found.start()]
        first_word = re.match(r"[a-z]+", inside)
        follows_the_year = re.search(r"\d{4}[a-z]?[)\]]*$", rest)
        if not first_word or (
            first_word[0] in _PARTICLES - {"nomen", "pro", "partim"} and not follows_the_year
        ):
            break
        remarks.insert(0, inside)
        text = rest
    return text


def _rank_word(text: str) -> tuple[str, str]:
    """A genus or a virus may be named Ordo or Ord too, so what follows must fit the rank."""
    found = _AFTER_A_WORD.match(text)
    rank = ranks.normalise_rank(found[1]) if found else ""
    if not found or rank == ranks.UNRANKED or not ranks.is_known_rank(rank):
        return "", text
    is_lower = not ranks.may_contain(rank, ranks.SPECIES)
    fits = is_placeholder(found[2]) or bool(parse_name(with_usual_case(found[2])).specific) == is_lower
    is_an_author = re.match(r"\w+(,? \d{4}| &| et )", found[2])
    has_more_words = not is_lower and re.match(r"\w+ [a-z]{5}", found[2]) and not is_placeholder(found[2])
    return (rank, found[2]) if fits and not is_an_author and not has_more_words else ("", text)


def with_usual_case(text: str, rank: str = "") -> str:
    """For a name in capitals, in lower case or with underscores. What is no Latin name stays as it is."""
    spaced = text.replace("_", " ")
    if _USUAL_BINOMIAL.fullmatch(spaced):
        return spaced if spaced == text or parse_name(spaced).kind == LATIN else text
    if rank == ranks.SPECIES and (
        found := re.fullmatch(r"([A-Z][a-z]+) ([A-Z][a-z-]+)((?: \(?[A-Z].*)?)", spaced)
    ):
        spaced = f"{found[1]} {found[2].lower()}{found[3]}"
    if found := re.fullmatch(r"([A-Z]{3,})( [A-Z][a-z.].*| \(.*)", spaced):
        spaced = found[1].capitalize() + found[2]
    if spaced == text and text[:1].isupper() and text[1:2].islower() and not re.search(r" [A-Z]{3}", text):
        return text
    name = parse_name(spaced.capitalize() if spaced.isalpha() else spaced)
    if name.kind != LATIN:
        return text
    position = 0
    for word in filter(None, (name.uninomial, name.genus, name.specific, name.infraspecific)):
        # In turn, since a tautonym has one word twice.
        if found := re.compile(rf"\b{re.escape(word)}\b", re.IGNORECASE).search(spaced, position):
            spaced, position = (
                spaced[: found.start()] + word + spaced[found.end() :],
                found.start() + len(word),
            )
    return spaced


def split_names(cell: str) -> list[str]:
    """Line breaks always separate names. Outside brackets so do bars, semicolons, = and /, and some commas."""
    names: list[str] = []
    for piece in _pieces(_ITALICS.sub("", cell) if _MARKUP.search(cell) else cell):
        if plain_epithet(piece):
            names.append(piece)
            continue
        clauses = _outside_brackets(piece, ",")
        are_single_words = all(clause.isalpha() for clause in clauses)
        for index, clause in enumerate(clauses):
            if index and not are_single_words and not _starts_a_name(clause, clauses[index - 1]):
                names[-1] += f", {clause}"
            elif names and _PAGE_CITATION.fullmatch(clause):
                names[-1] += f"; {clause}"
            else:
                names.append(clause)
    return names


def _pieces(cell: str) -> list[str]:
    pieces = re.split(r"\n|(?<=\])(?=[a-z]{3})", cell)
    for separator in ("|", ";", " = ", " / "):
        if separator in cell:
            pieces = [part for piece in pieces for part in _outside_brackets(piece, separator)]
    return pieces


def _starts_a_name(clause: str, previous: str) -> bool:
    found = _NEXT_NAME.match(clause)
    follows_a_year = re.search(r"\d{4}[)\]]*$", previous) and clause[0].isupper()
    return bool(follows_a_year or (found and found[1] not in _PARTICLES | {"nom", "not"}))


def _outside_brackets(text: str, separator: str) -> list[str]:
    if separator not in text:
        return [stripped] if (stripped := text.strip()) else []
    pieces: list[str] = []
    # A bracket that is never closed must not swallow the names after it.
    has_brackets = ("(" in text or "[" in text) and not _open_brackets(text)
    for piece in text.split(separator):
        is_open = has_brackets and pieces and _open_brackets(pieces[-1]) > 0
        if is_open and len(pieces[-1]) < 1000:
            pieces[-1] += separator + piece
        else:
            pieces.append(piece)
    return [piece.strip() for piece in pieces if piece.strip()]


def _open_brackets(text: str) -> int:
    return text.count("(") + text.count("[") - text.count(")") - text.count("]")


def expanded(text: str, models: list[str]) -> str:
    """“A. bus” or “A. b. cus”, spelled out from the first of the names that has those initials."""
    found = re.match(r"([A-Z][a-z]{0,2})\. ?(?:([a-z]{1,2})\. ?)?(?=[a-z×(])", text)
    for name in map(parse_name, models) if found else ():
        genus = name.genus or name.uninomial
        if found and genus.startswith(found[1]) and name.specific.startswith(found[2] or ""):
            return " ".join([genus, *([name.specific] if found[2] else []), text[found.end() :]])
    return text


def is_abbreviated(text: str) -> bool:
    return bool(re.match(r"[A-Z][a-z]{0,2}\. ?[a-z×]", text))


def bare_epithet(text: str) -> tuple[str, str] | None:
    """The epithet and its authorship, where `text` starts with one and has no genus."""
    found = re.fullmatch(r"([^\W\dA-Z_][\w'-]+),?(?: (.*))?", text)
    second = re.match(r"[a-z]+(?![\w.'’])", found[2] or "") if found else None
    return (found[1], found[2] or "") if found and (not second or second[0] in _PARTICLES) else None


@lru_cache(maxsize=256)
def plain_epithet(text: str) -> tuple[str, str] | None:
    """A short way for the commonest entry in a list of synonyms, “bus (Smith, 1900)”."""
    found = _PLAIN_EPITHET.fullmatch(text)
    is_plain = found and not (
        _SYNONYM_MARK.match(text) or _PLACEHOLDER.match(text) or ranks.is_rank_word(found[1])
    )
    return (found[1], found[2]) if found and is_plain else None


def rank_by_ending(uninomial: str) -> str:
    others = (rank for ending, rank in _ENDINGS.items() if uninomial.endswith(ending))
    return ranks.rank_by_suffix(uninomial) or next(others, "")


@lru_cache(maxsize=8192)
def looks_like_a_species(cell: str) -> bool:
    """For telling a column of names from any other. It need not hold for every real name."""
    text = without_accents(read_name(cell[:300]).text.replace("_", " "))
    found = _SPECIES.fullmatch(text.capitalize() if text.isupper() and text.count(" ") == 1 else text)
    return (
        found is not None
        and found[1] not in _PARTICLES
        and _EVERYDAY_WORDS.isdisjoint(text.lower().split()[:3])
    )


@lru_cache(maxsize=8192)
def looks_like_a_heading(cell: str) -> bool:
    written = read_name(cell[:300])
    found = _UNINOMIAL.fullmatch(without_accents(written.text))
    if not found or {*written.text.lower().split()} & _EVERYDAY_WORDS:
        return False
    has_author = re.search(r"\d{4}\)?$|\.$", found[2]) and not re.fullmatch(r" \d{4}", found[2])
    return bool(written.rank or not found[2] or has_author or rank_by_ending(found[1].capitalize()))


def looks_like_a_name(cell: str) -> bool:
    """A single word counts only with an author, or the ending of a rank."""
    text = cell.strip()
    written = read_name(text[:300])
    is_telling = " " in written.text or bool(written.rank or rank_by_ending(written.text.capitalize()))
    return looks_like_a_species(text) or (is_telling and looks_like_a_heading(text))


def are_latin_species(cells: list[str], share: float = 0) -> bool:
    """Whether more than that share of the filled cells are species. “Snowy owl” has their shape, but no Latin."""
    names = [cell for cell in cells if looks_like_a_species(cell)]
    latin = sum(bool(_LATIN_LOOK.search(name)) for name in names)
    return latin > len(names) / 2 and len(names) > share * sum(map(bool, cells))
