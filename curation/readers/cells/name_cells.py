"""Reads names as people type them into cells: with marks and remarks, abbreviated, or several together."""

import html
import html.entities
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

from curation.readers.cells.placeholders import is_placeholder
from ledger.text import clean_line, without_accents
from taxonomy.names.marks import Marks, marks_in
from taxonomy.names.parsing import AUTHORSHIP_WORDS, LATIN, is_virus_genus, parse_name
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
_SYNONYM_MARK = re.compile(
    r"(?:(≡)|=|(?:syn(?=[ .:?])|(?:sin|synonyme?s?|sin[oóô]nimos?)(?=[.:?]))\.?:?(\?)?|(incl)\.?(?= ))\s*",
    re.IGNORECASE,
)
_BRACKETED_SYNONYMS = re.compile(
    r"\s*(?:\[(?:=|syn\.?:? )\s*([^\]]+)\]|\((?:=|syn\.?:? )\s*((?:[^()]|\([^()]*\))+)\))", re.IGNORECASE
)
_LAST_BRACKETS = re.compile(r"(?<=\S) ?(?:\[((?:[^\[\]]|\[[^\[\]]*\])*)\]|\(((?:[^()]|\([^()]*\))*)\))$")
_CITATION = re.compile(
    r"(?<=\S) \[([A-Z](?=.*(?:\d ?: ?\d|\d.* \(\d{4}|\(\d{4}\)))(?:[^\[\]]|\[[^\[\]]*\])*)\]$"
)
# Round brackets may hold an authorship with its page, so they need a volume's number, or an authorship before them.
_ROUND_CITATION = re.compile(
    r"(?:(?<=\S) (?=\([^\d]*\d{1,3}(?: ?\([^()]*\))? ?: ?\d)"
    r"|(?<=[A-Z\d.)]) (?=\(.*(?:[\d)] ?: ?\d|\b(?:pp?|pl|t|tab|vol)\. ?\d))"
    r"|(?<=\d{4}) (?=\(.*[a-z]\..* \d{1,3}\b))"
    r"\(([A-Z](?:[^()]|\([^()]*\))*)\)$"
)
# How many taxa a higher one has: “(12)”, “[3 genera, 40 spp.]” or “– 5 species”.
_COUNTS = re.compile(
    r"(?<=[A-Za-z.)]) ?(?:[(\[](?:ca?\. ?)?\d{1,3}(?:[,./ ]+\d{1,3})*[)\]]"
    r"|(?:[(\[]|[-–—:] )(?:ca?\. ?|n ?= ?)?\d[\d,.]* ?"
    r"(?:spp?\b|sp[eé]|esp[eèé]|gen|fam|tax|[Aa]rt|种|種|종|вид)[^()\[\]]*[)\]]?)$"
)
_UNDESCRIBED = re.compile(
    r"(?:undescribed|unnamed)\b.* (?:form|species|subspecies|taxon|population)\b|undescribed form"
)
_GROUP = re.compile(r"\b([Gg]roup|Gp\.?)$")
# A family or an order with its vernacular name.
_GLOSSED = re.compile(r"((?:\w+ )?([A-Z]\w+))(?: \(([^()\d.]+)\)|(?::| [-–—]) (.+))")
_DOUBT = re.compile(r"(?<=[a-z])\?(?= )| \[(\?|sic!?)\](?= )| \?$|^\? ?(?=[A-Z])")
_PLAIN = re.compile(r"[A-Za-z]+(?:[ _][a-z]+)*(?: \(?[A-Z][\w.&,' -]*[\d.]\)?)?")
_PLAIN_AUTHOR = r"(?:(?:[A-ZÉ]\.|von|de) )*[A-Z][a-zà-ÿ]+(?:[ -][A-Z][a-zà-ÿ]+){0,2}"
_PLAIN_CREDIT = rf"{_PLAIN_AUTHOR}(?: & {_PLAIN_AUTHOR})?, \d{{4}}"
_PLAIN_EPITHET = re.compile(rf"([a-z]{{4,}}) (\({_PLAIN_CREDIT}\)|{_PLAIN_CREDIT})")
_USUAL_BINOMIAL = re.compile(r"[A-Z][a-z]+ [a-z]+")
_ENTITY = re.compile(r"&(#?\w+;)")
_MARKUP = re.compile(r"[<_*]")
_AFTER_A_WORD = re.compile(r"""([^\W\d][\w-]{2,})[.:]* ((?:["“]?[A-Z]\w\w|incertae).*)""")
_QUOTED = re.compile(r"""["“„«‘']\s*([^"“”„«»]+?)\s*["”“»’']""")
_ITALICS = re.compile(r"</?(i|em|b)>|(?<!\w)[_*]+(?=\w)|(?<=\w)[_*]+(?![\w])")
_PAIRED_MARKUP = re.compile(r"</?(?:i|em|b)>|(?<![\w*])([_*]+)(\w[^_*]*[\w.)])\1(?![\w*])")
_AUTHORS = r"(?:,? (?:\(?[A-Z]|\(?(?:von|van|de|du|da|d'|auct|sensu)\b|\(?\d{4}).*)?"
_SPECIES = re.compile(
    rf"(?:[×x] ?)?[A-Z](?:[a-z]+|\.)(?: \([A-Z][a-z]+\))? (?:[×x] ?)?([a-z][a-z-]{{2,}})"
    rf"(?: (?:[a-z]+\. )?[a-z-]{{3,}})?{_AUTHORS}"
)
_UNINOMIAL = re.compile(rf"([A-Z][a-z]{{2,}}|[A-Z]{{4,}})(?: \([A-Z][a-z]+\))?({_AUTHORS})")
_PAGE_CITATION = re.compile(r"[A-Z][\w.-]+(?: (?:&|et al\.|and) ?[\w.-]*)? \d{4}[a-z]?: ?\d.*")
_LATIN_LOOK = re.compile(r"\d{4}|[A-Z]\w*\.|[A-Z]\w+[ _]\w+(?i:[aeo]s|[aix]|u[ms]|ae|[ni]s|[eo]r)\b")
# Matches what follows a comma if that is another name, and not another author or a year.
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
_REFERRAL = re.compile(
    r"(?:(?:[a-z]+ ){0,2}(?:s[yi]n(?:on[yi]m[eo]?)?\.? (?:of|de|von|van|av|till)|(?:valid|accepted) as)"
    r"|see|voir|siehe|vide|[=→]|[-=]>):? *(.+)",
    re.IGNORECASE,
)
# Words in another script than Latin, before or after a name. With a year after them they are its authors.
_FOREIGN = r"\u0400-\u1cff\u3005-\u9fff\uac00-\ud7af\uff66-\uff9f"
_FOREIGN_WORDS = rf"[(\uff08]?[{_FOREIGN}][-{_FOREIGN}]++(?:[,、]? ?[{_FOREIGN}][-{_FOREIGN}]*+)*+[)\uff09]?"
_BESIDE_FOREIGN_WORDS = re.compile(
    rf"(?:({_FOREIGN_WORDS})(?: [-–—])? )?([A-Z][A-Za-z.][ -\u024f]*?)(?:(?: [-–—])? ({_FOREIGN_WORDS}))?"
)
_ENDINGS = {"oidea": "superfamily", "ini": "tribe", "eae": "tribe", "iformes": "order", "opsida": "class"}


@dataclass(slots=True)
class WrittenName:
    """A written name is a cell's name, set apart from the marks, rank, remarks and synonyms typed with it."""

    text: str
    # The kind of synonym that a mark such as = makes it.
    kind: str = ""
    rank: str = ""
    remarks: list[str] = field(default_factory=list)
    synonyms: list[str] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    # Where it was published, if that follows it in brackets.
    citation: str = ""


def read_name(cell: str, kind: str = "") -> WrittenName:
    """Take apart a cell such as “Syn? Aus bus Smith, 1900 (nomen nudum)”, “Family AIDAE” or “Aus [= Bus]”."""
    if _PLAIN.fullmatch(cell) and not (_rank_word(cell)[0] or _SYNONYM_MARK.match(cell) or marks_in(cell)):
        return WrittenName(cell, kind)
    written = WrittenName(cell, kind)
    # An asterisk by itself is a mark, so the marks are taken before the markup.
    unmarked = _without_markup(written.marks.taken_from(cell) or cell)
    written.text = re.sub(r"^\d+[a-z]?[.)] (?=\w)", "", unmarked)
    if not cell.isascii() and (beside := _BESIDE_FOREIGN_WORDS.fullmatch(written.text)):
        written.text = beside[2]
        written.remarks += [words.strip("()") for words in (beside[1], beside[3]) if words]
    if (mark := _SYNONYM_MARK.match(written.text)) and mark.end() < len(written.text):
        written.kind = properties.HOMOTYPIC if mark[1] else properties.SYNONYM
        written.remarks += [mark[0].strip()] if mark[2] or mark[3] else []
        written.text = written.text[mark.end() :]
    if (
        (cited := _CITATION.search(written.text) or _round_citation(written.text))
        and re.search(r"\d", cited[1])
        and not _SYNONYM_MARK.match(cited[1])
    ):
        written.text, written.citation = written.text[: cited.start()], written.marks.taken_from(cited[1])
    written.synonyms = [
        synonym
        for match in _BRACKETED_SYNONYMS.finditer(written.text)
        for synonym in split_names(match[1] or match[2])
    ]
    text = _without_remarks(_BRACKETED_SYNONYMS.sub("", written.text), written.remarks)
    text = written.marks.taken_from(text) or text
    plain = _DOUBT.sub("", quoted[1] if (quoted := _QUOTED.fullmatch(text)) else text)
    if plain != text and not is_placeholder(text):
        written.remarks.append(f"written {text}")
        text = plain
    written.rank, written.text = _rank_word(text)
    if written.kind and any(
        re.match(r"(in )?part\b|partim|pro parte|p\. ?p\.", remark) for remark in written.remarks
    ):
        written.kind = properties.PRO_PARTE
    return written


def _round_citation(text: str) -> re.Match[str] | None:
    return _ROUND_CITATION.search(text) if text.endswith(")") and len(text) < 500 else None


def name_referred_to(cell: str) -> str:
    """Return the name in a cell such as “Synonym of Aus bus” or “see Aus bus”, or '' if the cell is not of that kind."""
    found = _REFERRAL.fullmatch(cell)
    return found[1] if found and found[1][0].isupper() else ""


def without_entities(text: str) -> str:
    """Spell out HTML's entities. Only one that ends in a semicolon counts, so “Lee &not” stays."""
    return (
        _ENTITY.sub(lambda entity: html.entities.html5.get(entity[1]) or _numbered(entity[0]), text)
        if "&" in text
        else text
    )


def _numbered(entity: str) -> str:
    return html.unescape(entity) if entity.startswith("&#") else entity


def _without_markup(cell: str) -> str:
    text = without_entities(_ITALICS.sub("", cell))
    # Make full-width letters ordinary, and drop the full stop that ends a heading.
    text = re.sub("[\uff01-\uff5e]", lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    return re.sub(r"^([A-Z]\w{2,})[.:]$", r"\1", clean_line(text))


def _without_remarks(text: str, remarks: list[str]) -> str:
    """Return the text without the remarks at its end, and add those to `remarks`."""
    if (counts := _COUNTS.search(text)) and not _SPECIES.fullmatch(text[: counts.start()]):
        remarks.append(counts[0].strip(" ()[]-–—:"))
        text = text[: counts.start()]
    if (glossed := _GLOSSED.fullmatch(text)) and rank_by_ending(glossed[2].capitalize()):
        remarks.append(glossed[3] or glossed[4])
        return glossed[1]
    while brackets := _LAST_BRACKETS.search(text):
        inside, rest = brackets[1] or brackets[2] or "", text[: brackets.start()]
        # In “Aus bus [cus Group]” and “Aus [undescribed form]” the brackets belong to the name.
        is_a_label = _GROUP.search(inside) or _UNDESCRIBED.match(inside)
        first_word = None if is_a_label else re.match(r"[a-z]+", inside)
        follows_the_year = re.search(r"\d{4}[a-z]?[)\]]*$", rest)
        if not first_word or (
            first_word[0] in _PARTICLES - {"nomen", "pro", "partim"} and not follows_the_year
        ):
            break
        remarks.insert(0, inside)
        text = rest
    return text


def with_gloss(cell: str) -> tuple[str, str]:
    """Split the cell of a taxon above the genus into its name and the vernacular name that follows it, if any."""
    written = read_name(cell)
    if glossed := _GLOSSED.fullmatch(written.text):
        return glossed[1], glossed[3] or glossed[4]
    return written.text, next(
        (remark for remark in reversed(written.remarks) if not re.search(r"\d|^written ", remark)), ""
    )


def _rank_word(text: str) -> tuple[str, str]:
    """Split a leading rank, as in “Family Aidae”, from the name. The rank is '' if there is none.
    A genus or a virus may be named Ordo or Ord too, so what follows must fit the rank.
    """
    match = _AFTER_A_WORD.match(text)
    rank = ranks.normalise_rank(match[1]) if match else ""
    if not match or rank == ranks.UNRANKED or not ranks.is_known_rank(rank):
        return "", text
    is_lower = not ranks.may_contain(rank, ranks.SPECIES)
    fits = is_placeholder(match[2]) or bool(parse_name(with_usual_case(match[2])).specific) == is_lower
    is_an_author = re.match(r"\w+(,? \d{4}| &| et )", match[2])
    has_more_words = not is_lower and re.match(r"\w+ [a-z]{5}", match[2]) and not is_placeholder(match[2])
    return (rank, match[2]) if fits and not is_an_author and not has_more_words else ("", text)


def with_usual_case(text: str, rank: str = "") -> str:
    """Respell a name that was typed in capitals, in lower case or with underscores.
    Text that is no Latin name stays as it is.
    """
    spaced = text.replace("_", " ")
    if _USUAL_BINOMIAL.fullmatch(spaced):
        return spaced if spaced == text or parse_name(spaced).kind == LATIN else text
    # A virus's species may have any word after its genus, and the case of that word matters.
    if is_virus_genus(spaced.partition(" ")[0]) and " " in text:
        return text
    if "_" in text and parse_name(text).kind != LATIN:
        return text
    if "_" in text and rank != ranks.SUBGENUS:
        spaced = re.sub(
            r"^([A-Z][a-z]+)_([A-Z])(?=[a-z-]{2,}(?: |$))",
            lambda start: f"{start[1]} {start[2].lower()}",
            text,
        )
        spaced = spaced.replace("_", " ")
    if rank == ranks.SPECIES and (
        match := re.fullmatch(r"([A-Z][a-z]+) ([A-Z][a-z-]+)((?: \(?[A-Z].*)?)", spaced)
    ):
        spaced = f"{match[1]} {match[2].lower()}{match[3]}"
    if match := re.fullmatch(r"([A-Z]{3,})( [A-Z][a-z.].*| \(.*)", spaced):
        spaced = match[1].capitalize() + match[2]
    if spaced == text and text[:1].isupper() and text[1:2].islower() and not re.search(r" [A-Z]{3}", text):
        return text
    name = parse_name(spaced.capitalize() if spaced.isalpha() else spaced)
    if name.kind != LATIN:
        return text
    position = 0
    for word in filter(None, (name.uninomial, name.genus, name.specific, name.infraspecific)):
        # Search on from the last word, since a tautonym has the same word twice.
        if match := re.compile(rf"\b{re.escape(word)}\b", re.IGNORECASE).search(spaced, position):
            spaced, position = (
                spaced[: match.start()] + word + spaced[match.end() :],
                match.start() + len(word),
            )
    return spaced


def split_names(cell: str) -> list[str]:
    """Split a cell into the names that it lists.
    Line breaks always separate names. Outside brackets so do bars, semicolons, = and /, and some commas.
    """
    names: list[str] = []
    for piece in _pieces(_PAIRED_MARKUP.sub(r"\2", cell) if _MARKUP.search(cell) else cell):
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
    pieces = re.split(
        r"[\n\v]|(?i:</?(?:br|p|li|ul|ol|div) ?/?>)|(?<=\])(?=[a-z]{3})", without_entities(cell)
    )
    if "<" in cell or "&lt;" in cell:
        pieces = [stripped for piece in pieces if (stripped := piece.strip())]
    for separator in ("|", ";", " = ", " / ", "、", "\uff1b"):
        if separator in cell:
            pieces = [part for piece in pieces for part in _outside_brackets(piece, separator)]
    return pieces


def _starts_a_name(clause: str, previous: str) -> bool:
    match = _NEXT_NAME.match(clause)
    follows_a_year = re.search(r"\d{4}[)\]]*$", previous) and clause[0].isupper()
    return bool(follows_a_year or (match and match[1] not in _PARTICLES | {"nom", "not"}))


def _outside_brackets(text: str, separator: str) -> list[str]:
    """Split the text at each separator that stands outside brackets."""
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
    """Spell out “A. bus” or “A. b. cus” from the first of the `models` that has those initials."""
    initials = re.match(r"([A-Z][a-z]{0,2})\. ?(?:([a-z]{1,2})\. ?)?(?=[a-z×(])", text)
    for name in map(parse_name, models) if initials else ():
        genus = name.genus or name.uninomial
        if initials and genus.startswith(initials[1]) and name.specific.startswith(initials[2] or ""):
            return " ".join([genus, *([name.specific] if initials[2] else []), text[initials.end() :]])
    return text


def is_abbreviated(text: str) -> bool:
    return bool(re.match(r"[A-Z][a-z]{0,2}\. ?[a-z×]", text))


def bare_epithet(text: str) -> tuple[str, str] | None:
    """Return the epithet and its authorship if `text` starts with an epithet and has no genus."""
    match = re.fullmatch(r"([^\W\dA-Z_][\w'-]+),?(?: (.*))?", text)
    second = re.match(r"[a-z]+(?![\w.'’])", match[2] or "") if match else None
    return (match[1], match[2] or "") if match and (not second or second[0] in _PARTICLES) else None


@lru_cache(maxsize=256)
def plain_epithet(text: str) -> tuple[str, str] | None:
    """Return the epithet and authorship of text such as “bus (Smith, 1900)”, or None for any other shape.
    This is a quick way to read the commonest entry in a list of synonyms.
    """
    match = _PLAIN_EPITHET.fullmatch(text)
    is_plain = match and not (
        _SYNONYM_MARK.match(text) or is_placeholder(text) or ranks.is_rank_word(match[1])
    )
    return (match[1], match[2]) if match and is_plain else None


def rank_by_ending(uninomial: str) -> str:
    """Return the rank that an ending such as -idae or -iformes shows, or ''."""
    further_ranks = (rank for ending, rank in _ENDINGS.items() if uninomial.endswith(ending))
    return ranks.rank_by_suffix(uninomial) or next(further_ranks, "")


@lru_cache(maxsize=8192)
def looks_like_a_species(cell: str) -> bool:
    """Tell whether a cell has the shape of a species name.
    This serves to recognise a column of names, so it need not hold for every real name.
    """
    text = without_accents(read_name(cell[:300]).text.replace("_", " "))
    match = _SPECIES.fullmatch(text.capitalize() if text.isupper() and text.count(" ") == 1 else text)
    return (
        match is not None
        and match[1] not in _PARTICLES
        and _EVERYDAY_WORDS.isdisjoint(text.lower().split()[:3])
    )


@lru_cache(maxsize=8192)
def looks_like_a_heading(cell: str) -> bool:
    """Tell whether a cell looks like the name of a genus or a higher taxon, which may head a list of species."""
    written = read_name(cell[:300])
    match = _UNINOMIAL.fullmatch(without_accents(written.text))
    if not match or {*written.text.lower().split()} & _EVERYDAY_WORDS:
        return False
    has_author = re.search(r"\d{4}\)?$|\.$", match[2]) and not re.fullmatch(r" \d{4}", match[2])
    return bool(written.rank or not match[2] or has_author or rank_by_ending(match[1].capitalize()))


def looks_like_a_name(cell: str) -> bool:
    """Tell whether a cell looks like a scientific name. A single word needs an author, a rank or a rank's ending."""
    text = cell.strip()
    written = read_name(text[:300])
    is_telling = " " in written.text or bool(written.rank or rank_by_ending(written.text.capitalize()))
    return looks_like_a_species(text) or (is_telling and looks_like_a_heading(text))


def are_latin_species(cells: list[str], share: float = 0) -> bool:
    """Tell whether more than that `share` of the filled cells are species, and most of those look Latin.
    “Snowy owl” has the shape of a species name, but is not Latin.
    """
    names = [cell for cell in cells if looks_like_a_species(cell)]
    latin = sum(bool(_LATIN_LOOK.search(name)) for name in names)
    return latin > len(names) / 2 and len(names) > share * sum(map(bool, cells))
