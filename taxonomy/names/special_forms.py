"""Recognises the names that mention a Latin name and are not that name: cultivars, groups, slashes and phrase names."""

import re
from typing import NamedTuple

from taxonomy.vocabulary import ranks

# The kinds are stored, in at most eight letters.
CULTIVAR, GROUP, AGGREGATE, SLASH, PHRASE = "cultivar", "group", "aggregat", "slash", "phrase"
SPECIAL_KINDS = (CULTIVAR, GROUP, AGGREGATE, SLASH, PHRASE)
AGGREGATE_RANK, LOWER_RANK = "species aggregate", "infraspecific name"

_GENUS = r"(?:[×x] ?)?[A-Z][a-zë-]+(?:_[A-Z]{1,3})?(?: \([A-Z][a-z]+\))?"
_NO_EPITHET = r"(?!(?:spp?|spec|aff|cfr?|nr|near|cv|agg|aggr|group|complex|de|van|von|auct|ex)\b)"
_EPITHET = rf"(?:[×x] ?)?{_NO_EPITHET}[a-z][a-zà-ÿ-]+(?:_[A-Z]{{1,3}})?"
_SPECIES = rf"{_GENUS} {_EPITHET}"
_AUTHORS = r"(?: (?:\(?[A-Z]|\(?(?:de|van|von|auct)\b).*?)??"
_UNSURE = r"(?:aff|cfr?|nr|near|prope|vel aff)\b\.?"

_QUOTED_CULTIVAR = re.compile(
    r"""(.+?) (?:cv\.? ?|cultivar )?['"‘“`]([^\Wa-z].*?)['"’”\u00b4](?: (\(?[A-Z].*))?"""
)
_MARKED_CULTIVAR = re.compile(r"(.+?) (?:cv\. ?|cv |cultivar )(\S.*)()")
_BRACKETED_GROUP = re.compile(
    rf"({_GENUS}(?: {_EPITHET})?)({_AUTHORS}) ([\[(][^\[\]()]*\b(?:[Gg]roup|Gp\.?)[\])])"
)
_CULTIVAR_GROUP = re.compile(rf"({_GENUS}(?: {_EPITHET})?)() ((?:[A-Z][\w-]+ )+(?:Group|Gp\.?))")
_SUBSPECIES_GROUP = re.compile(rf"({_SPECIES})() ((?!species){_EPITHET}[ -][Gg]roup)")
_AGGREGATE = re.compile(
    rf"({_SPECIES})({_AUTHORS})([ -](?:aggr?\b\.?|aggregate|(?:species[ -])?(?:[Cc]omplex|[Gg]roup)))({_AUTHORS})"
)
_SLASH = re.compile(rf"({_GENUS}(?: {_EPITHET})?) ({_EPITHET} ?/ ?\S.*)")
# A sign between two parents, where that of a named hybrid follows the genus.
_FORMULA = re.compile(r"[ /][a-z][a-zà-ÿ-]+\.? [x×] [A-Za-z][a-z.]")
_UNNAMED = re.compile(
    rf"({_GENUS}|[A-Z][\w-]*[\dA-Z_-][\w-]*) ((?:(?:n|nov|new|undescr)\.? ?)?(?:spp?|spec|species)(?:\.|\b|(?=\d)).*"
    rf"|{_UNSURE} ?\S.*)"
)
_UNNAMED_LOWER = re.compile(
    rf"({_SPECIES}){_AUTHORS} ((subsp|ssp|var|forma)\.? (?:[^\Wa-z×]|['\"(]|{_UNSURE} |(?:nov|indet)\b).*)"
)
# A strain or a type, as in “K-12”, “O157:H7” or “str. Sakai”. A year or an author has no such shape.
_STRAIN = re.compile(
    rf"({_SPECIES}(?: (?:subsp|ssp|var)\. {_EPITHET})?) ((?:str\.|strain|isolate|clone|serogroup|[A-Z]{{2,}} \d{{1,3}}\b"
    r"|[A-Z]{3,} \d{5}|[A-Z]{1,4}[a-z]?-?\d{1,3}(?!\d)|[A-Z]{2,}-?\d{5}).*)"
)
_LABELLED = re.compile(
    rf"({_SPECIES}(?: (?:subsp|ssp)\. {_EPITHET})?) (((?:sero|bio|patho|chemo|morpho|phago)(?:var|type)|[pb]v\.|f\. ?sp\.) \S.*)"
)
# Nearly every name lacks all of these, and need not be tried on the patterns above.
_ANY_SIGN = re.compile(
    r"""['"‘“`/]|[ -](?:cv|cultivar|[Gg]roup|Gp|aggr?|aggregate|[Cc]omplex|spp?|spec|species|aff|cfr?|nr|near|prope)(?:\b|\d)"""
    r"| (?:subsp|ssp|var|forma)\.? [^a-z]| (?:nov|indet|str|strain|isolate|clone|serogroup)\b|[A-Za-z]-?\d|[A-Z] \d"
)


class SpecialForm(NamedTuple):
    kind: str
    # The text of the name that it mentions, perhaps with that name's authors, and what follows it.
    base: str
    ending: str
    rank: str
    authorship: str = ""
    # It lies beside the species that it mentions, in the same genus, and not in that species.
    is_beside: bool = False


def special_form(text: str) -> SpecialForm | None:
    """Take apart a name such as “Malus domestica 'Gala'” or “Hibbertia sp. A”. Return None for any other."""
    if not _ANY_SIGN.search(text) or (not text[:1].isupper() and text[:1] not in "×x"):
        return None
    is_formula = bool(_FORMULA.search(text))
    if not is_formula and (found := _UNNAMED.fullmatch(text)):
        # “Aus sp.” says only that the species is not known, so it counts as none.
        is_one = not re.match(r"(spp?|spec|species)\.?($| \(| indet)", found[2])
        return SpecialForm(PHRASE, found[1], f" {found[2]}", ranks.SPECIES if is_one else "")
    if found := _UNNAMED_LOWER.fullmatch(text):
        return SpecialForm(PHRASE, found[1], f" {found[2]}", ranks.normalise_rank(found[3]))
    if (found := _QUOTED_CULTIVAR.fullmatch(text) or _MARKED_CULTIVAR.fullmatch(text)) and re.match(
        _GENUS, text
    ):
        return SpecialForm(CULTIVAR, found[1], f" '{found[2]}'", "cultivar", found[3] or "")
    for pattern in (_BRACKETED_GROUP, _CULTIVAR_GROUP, _SUBSPECIES_GROUP):
        if found := pattern.fullmatch(text):
            rank = LOWER_RANK if re.fullmatch(_SPECIES, found[1]) else AGGREGATE_RANK
            return SpecialForm(GROUP, found[1], f" {found[3]}", rank, found[2].strip())
    if (found := _AGGREGATE.fullmatch(text)) and not (found[2] and found[4]):
        authorship = (found[2] or found[4]).strip(", ")
        return SpecialForm(AGGREGATE, found[1], found[3], AGGREGATE_RANK, authorship, is_beside=True)
    if not is_formula and (found := _SLASH.fullmatch(text)):
        rank = LOWER_RANK if re.fullmatch(_SPECIES, found[1]) else AGGREGATE_RANK
        return SpecialForm(SLASH, found[1], f" {found[2]}", rank)
    if found := re.fullmatch(rf"({_SPECIES}) ({_UNSURE} ?[a-z].*)", text):
        return SpecialForm(PHRASE, found[1], f" {found[2]}", LOWER_RANK)
    if found := _STRAIN.fullmatch(text):
        rank = "infrasubspecific name" if found[2].startswith("serogroup") else "strain"
        return SpecialForm(PHRASE, found[1], f" {found[2]}", rank)
    return None


def labelled_form(text: str) -> SpecialForm | None:
    """Take apart a name whose last rank has a label in place of an epithet, as “Brucella abortus biovar 1” has."""
    found = _LABELLED.fullmatch(text)
    rank = ranks.normalise_rank(found[3].replace("type", "var")) if found else ""
    return SpecialForm(PHRASE, found[1], f" {found[2]}", rank) if found else None
