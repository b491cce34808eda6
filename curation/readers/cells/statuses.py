"""Recognises taxonomic statuses, in full or abbreviated, in English, French, Spanish, Portuguese and German."""

import re
from functools import lru_cache

from ledger.text import without_accents
from taxonomy.vocabulary import properties

ACCEPTED = "accepted"
# Such a name is not accepted, and is a synonym only if the row names its taxon.
UNPLACED = "unplaced"
BARE_NAME = "bare name"
# This only says what kind of name it is. It is a synonym if the row names another as accepted.
COMBINATION = "combination"

# The first that matches counts.
_STATUSES = (
    (r"misappl|^mis(app)?$|mal ap+li|fehl(bestimm|anw|angew)|^auct", properties.MISAPPLIED),
    (r"pro ?parte|ambigu|mehrdeutig|^p ?p$", properties.PRO_PARTE),
    (r"homot[yi]p|\bobje[ck]?ti[vf]|^(hom|bas|≡)$", properties.HOMOTYPIC),
    (r"heterot[yi]p|\bsub?je[ck]?ti[vf]|^het$", properties.HETEROTYPIC),
    (r"(super[sc]eded|previous|obsolete) combination", properties.HOMOTYPIC),
    (r"combina|kombination|basion[yi]m", COMBINATION),
    (
        r"s[yi]non[yi]m|^(s[yi]n|s|=)$|^s[yi]n |unaccepted|\b(not|non|no|nao|nicht) (a[ck]+[ez]|valid|gu)",
        properties.SYNONYM,
    ),
    (r"bare ?name", BARE_NAME),
    (
        r"\binval|\binac|\bnot |incorrect|misspel|^inv$|ungu?e?ltig|unplaced|unavailable|illeg|^sup$|superfl|\bnom(en)? nud",
        UNPLACED,
    ),
    (r"\b(accept|acept|aceit|akzept|anerkannt|valid|gue?ltig|current|correct)|^(a|ac|acc|val|ok)$", ACCEPTED),
    (r"doubtful|\bdub|douteu|dudos|duvidos|zweifel|provis|^prov$|^hyb", ACCEPTED),
)


@lru_cache(maxsize=1024)
def status_meant_by(text: str) -> str | None:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", without_accents(text)).lower().split()
    return next((status for pattern, status in _STATUSES if re.search(pattern, " ".join(words))), None)
