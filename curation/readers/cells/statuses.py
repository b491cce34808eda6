"""Recognises taxonomic statuses, in full or abbreviated, as the field's databases and several languages write them."""

import re
import unicodedata
from functools import lru_cache

from ledger.text import without_accents
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.status_words import IN_DOUBT, OF_THE_NAME

ACCEPTED = "accepted"
# Such a name belongs to no taxon, whatever else its row says.
UNPLACED = "unplaced"
# Such a name is a synonym if its row names a taxon, and is otherwise unplaced.
NOT_ACCEPTED = "not accepted"
# This only says what kind of name it is. It is a synonym if the row names another as accepted.
COMBINATION = "combination"
# These two are read as ACCEPTED, but do not contradict a row that names another as accepted.
_PROVISIONAL, _OF_THE_NAME = "provisional", "of the name"

# Most languages of Europe spell this word in their own way: synoniem, synonyymi, szinonima.
_SYNONYM = r"s[zc]?[yiu]non[yiu]+e?m|синон[иі]м|συνωνυμ"
_NOT = r"\b(not|non|no|nao|nicht|ej|inte|icke)[ -]"
# The first that matches counts.
_STATUSES = (
    (
        r"misappl|misident|^mis(app)?$|mal ap+li|fehl(bestimm|anw|angew)|^auct|felanv|誤用|误用|오용|오적용",
        properties.MISAPPLIED,
    ),
    (r"pro ?parte|ambigu|mehrdeutig|^p ?p$", properties.PRO_PARTE),
    (r"homot[yi]p|\bobje[ck]?ti[vf]|^(hom|bas|≡)$|гомотип|同模式", properties.HOMOTYPIC),
    (r"heterot[yi]p|\bsub?je[ck]?ti[vf]|^het$|гетеротип|异模式", properties.HETEROTYPIC),
    (
        r"(super[sc]eded|previous|obsolete) (combination|rank|variant)|\brecombined|reassigned|"
        r"alternat(e|ive) representation",
        properties.HOMOTYPIC,
    ),
    (r"combina|kombination|basion[yi]m|базионим", COMBINATION),
    (
        rf"{_SYNONYM}|^(s[yi]n|s|=)$|^s[yi]n |unaccepted|replaced by|シノニム|異名|异名|이명",
        properties.SYNONYM,
    ),
    (r"bare ?name|unplaced|\bexcluded|^deleted$|quarantin|borttage", UNPLACED),
    (OF_THE_NAME, _OF_THE_NAME),
    (_NOT + r"(a[ck]+[ez]|valid|current$|preferred|gu|giltig|godkan|retenu)", properties.SYNONYM),
    (IN_DOUBT, _PROVISIONAL),
    (
        r"\binval|\binac|incorre|misspel|^inv$|ungu?e?ltig|unavailable|il+eg|^sup$|superfl|hom[oa]n[yi]m|preoccup|"
        r"\bnom(en|ina)? (nud|oblit|rej|van|null|confus|utique)|reject|rejeit|suppressed|or?th?ogra(ph|f)|"
        r"emendation|lapsus|corrected to|unidentifiable|local biotype|deprecated|obsolete|supersede|unnecessary|"
        rf"{_NOT}|ogiltig|felstav|無効|无效|無效|非有効|未接受|不接受|非接受|비합법|비정명|무효|"
        r"невалид|недействит|неприн|непризн|не (валид|действит|принят|признан)",
        NOT_ACCEPTED,
    ),
    (
        r"\b(accept|acept|aceit|akzept|anerkannt|valid|gue?ltig|current|correct|correto|preferred|retenu|giltig|godkan)|"
        r"^(a|ac|acc|val|ok)$|^hyb|artificial hybrid|nom de reference|"
        r"有効|有效|正名|標準|接受|정명|유효|\b(валид|действительн|принят|признан)",
        ACCEPTED,
    ),
)
_PATTERNS = [(re.compile(without_accents(pattern)), status) for pattern, status in _STATUSES]


@lru_cache(maxsize=1024)
def _meaning(text: str) -> str | None:
    plain = without_accents(unicodedata.normalize("NFKC", text))
    words = " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", plain).lower().split())
    return next((status for pattern, status in _PATTERNS if pattern.search(words)), None)


def status_meant_by(text: str) -> str | None:
    """Return ACCEPTED, a kind of synonym or another status of this module, or None if the text is not understood."""
    meaning = _meaning(text)
    return ACCEPTED if meaning in (_PROVISIONAL, _OF_THE_NAME) else meaning


def says_accepted(text: str) -> bool:
    """Tell whether a status says outright that the name is accepted, as “unassessed” or “nom. cons.” does not."""
    return _meaning(text) == ACCEPTED


@lru_cache(maxsize=1024)
def is_word_for_synonym(text: str) -> bool:
    """Tell whether a text is just the word for one synonym, in any language or shortened."""
    word = without_accents(unicodedata.normalize("NFKC", text[:20])).lower().removesuffix(".")
    return bool(re.fullmatch(rf"s[yi]n(?:on)?|(?:{_SYNONYM})(?:[aeio\u03bf]|as)?|シノニム|[異异]名", word))


def is_word_for_synonyms(text: str) -> bool:
    """Tell whether a text is just the word for synonyms or synonymy, in any language that spells it alike."""
    return bool(
        re.fullmatch(rf"(?:{_SYNONYM})(?:[aeiyы]|[eoia]?s|en|er|it|ia|ie)?", without_accents(text).lower())
    )
