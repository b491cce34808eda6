"""Reads remarks that make a name a synonym, such as “junior synonym”, “sinónimo de Aus bus” or “now A. bus”."""

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from curation.readers.cells.statuses import ACCEPTED, is_word_for_synonym, says_accepted, status_meant_by
from curation.readers.detection import cell_shapes as shapes
from ledger.text import without_accents

_LONGEST_CELL = 400
_CLAUSE_END = re.compile(r"[;\n]|(?<=[a-z]{4})(?<!subsp)\. (?=[A-Z][a-z]* [a-z])")
_SPECIES = r"[A-Z](?:[a-z]+ |\. ?)(?:\([A-Z][a-z]+\) )?(?:× ?)?(?!(?:and|und|for|per|por|para|pers)\b)[a-zë][a-zë-]{2,}"
_LOWER = r"(?: (?:subsp|ssp|var|f)\.)? (?!(?:van|von|der|del|auct|sensu|non)\b)[a-z][a-z-]{2,}"
_AUTHORS = r"(?:,? (?:\(?[A-Z]|\(?\d{4}|(?:d[aeu]|v[ao]n|auct|sensu)\b)(?:(?! [a-z]{6}).)*)?"
_REFERRAL = re.compile(rf"(.{{1,50}}?)(?<![^\W\d_])({_SPECIES}(?:{_LOWER})?){_AUTHORS}[.)\]]*")
_ARROW = r"→|⇒|[-=]+>"
_SEE = r"see|vide|voir|siehe|ver|v[eé]ase|vedi|zie|se|katso|zob\.|viz|см\.|use"
_NOW = r"now(?: known as| called| named)?|jetzt|ahora|agora|nu|nyt|teraz|maintenant"
_POINTS = re.compile(rf"{_SEE}|{_NOW}|{_ARROW}|[=≡]")
# In brackets, “see” may only invite a comparison.
_IN_A_NAME = re.compile(
    rf" (?:(?:{_SEE}):? |[(\[]?(?:(?:{_NOW}|(?:junior )?s[yi]n\w*\.? (?:of|de|von|van)):? |(?:{_ARROW}) ?))(?=[A-Z])"
)
_BEFORE_AN_EPITHET = re.compile(r"(.{3,40}) ([a-z]{4,})\.?")
# These say something else of the other name, or say it with a doubt or of the past.
_OTHERWISE = re.compile(
    r"\?|\b(?:senior|not?|non|may|might|was|were|once|has|had|by some|also|cf|aff|like|near|on|in|with|from|than|and|or|x)\b|×|"
    r"\b(?:probab|possib|perhaps|likely|sometimes|often|former|previous|origin|basion|simil|resembl|confus|compar|close|"
    r"sister|relat|split|separat|incl|host|parasit|feed|prey|mimic|hybrid|type|subsp|ssp|part|member|group|complex)"
)
_DENIAL = re.compile(
    r"(?:n(?:om(?:en)?)?\.? ?(?:nud|inval|illeg)[a-z]*|(?:an? )?(?:unavailable|invalid|illegitimate|nude) name"
    r"|name (?:is )?(?:unavailable|not available|invalid))\.?",
    re.IGNORECASE,
)
_COPULAS = ("is", "are", "ist", "sind", "est", "es", "son", "e")


class Lead(Enum):
    """This is what the words before a name say of it."""

    # It is the accepted name.
    SAYS_SO = auto()
    # It may be, as after “see”.
    POINTS = auto()
    UNKNOWN = auto()


class Referral(NamedTuple):
    lead: Lead
    words: str
    # It has no authors, since a remark may cite a work in their place. It may be a bare epithet.
    name: str


def _clauses(cell: str) -> list[str]:
    return [clause.strip() for clause in _CLAUSE_END.split(cell[:_LONGEST_CELL])]


@lru_cache(maxsize=1024)
def _lead(text: str) -> Lead | None:
    if _POINTS.fullmatch(text):
        return Lead.POINTS
    words = without_accents(text).split()
    if not 0 < len(words) < 6 or _OTHERWISE.search(text) or re.search(r"[\d,]", text):
        return None
    if says_accepted(text) and len(text) > 3:
        return Lead.SAYS_SO
    if status_meant_by(text) in (None, ACCEPTED):
        return Lead.UNKNOWN if len(words) < 4 else None
    # After “synonym of” stands the accepted name, but after “synonym” or “the synonym is” a synonym.
    is_of = len(words) > 1 and len(words[-1]) < 5 and words[-1] not in _COPULAS
    return Lead.SAYS_SO if is_of and not is_word_for_synonym(words[-1]) and words[-1] != "name" else None


def _referrals(cell: str) -> Iterator[Referral]:
    for clause in _clauses(cell):
        if found := _REFERRAL.fullmatch(clause):
            words = found[1].strip(" :([").lower()
            if lead := _lead(words):
                # “See Appendix below” has the shape of a referral too.
                is_unsure = lead is Lead.POINTS and not shapes.is_latin_species(found[2])
                yield Referral(Lead.UNKNOWN if is_unsure else lead, words, found[2])
        elif (
            " " in clause and (found := _BEFORE_AN_EPITHET.fullmatch(clause)) and shapes.is_epithet(found[2])
        ):
            words = found[1].lower()
            if any(map(is_word_for_synonym, words.split())) and _lead(words) is Lead.SAYS_SO:
                yield Referral(Lead.SAYS_SO, words, found[2])


def referral_in(cell: str) -> Referral | None:
    """Return the surest clause that consists of a few words and a name which may be the accepted one."""
    return min(_referrals(cell), key=lambda referral: referral.lead.value, default=None)


def synonym_status_in(cell: str) -> str:
    """Return the clause that calls the row's name a synonym and names no other, or ''."""
    for clause in _clauses(cell):
        words = clause.strip("()[].").split()
        is_plain = len(words) < 4 and not re.search(r" [A-Z]\w* [a-z]|[:=]|\bsee\b", clause)
        is_plain &= len(words) < 3 or len(words[1]) > 3  # Not “synonym of another”.
        if is_plain and any(map(is_word_for_synonym, words)) and not _OTHERWISE.search(clause.lower()):
            return " ".join(words)
    return ""


def denial_in(cell: str) -> str:
    """Return the clause that is wholly a status such as “nom. nud.”, which keeps a name from being used, or ''."""
    if not any(stem in cell.lower() for stem in ("nud", "valid", "inval", "avail", "illeg")):
        return ""
    clauses = (clause.strip("()[] ") for clause in _clauses(cell))
    return next(filter(_DENIAL.fullmatch, clauses), "")


def split_at_referral(cell: str, has_row: Callable[[tuple[str, ...]], bool]) -> tuple[str, str] | None:
    """Split a cell such as “Aus bus Lee see Aus cus” into its own name and the accepted one."""
    if not (found := _IN_A_NAME.search(cell)):
        return None
    own, accepted = cell[: found.start()].rstrip(",;: "), cell[found.end() :]
    if found[0][1] in "([":
        accepted = re.sub(r"[)\]]\.?$", "", accepted)
    # “Se” and “nu” are also parts of authors' names, and a work may be cited so.
    is_of_species = re.match(_SPECIES, accepted) and (
        shapes.is_latin_species(accepted) or has_row(shapes.name_words(accepted))
    )
    is_of_genera = own.isalpha() and accepted.isalpha() and shapes.is_higher_name(accepted)
    return (own, accepted) if (is_of_species or is_of_genera) and not own.endswith("senior") else None
