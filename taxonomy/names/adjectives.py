"""Tells from its form how likely an epithet is to be a Latin adjective. Only adjectives agree with their genus."""

import re
from enum import IntEnum
from functools import lru_cache


class Adjective(IntEnum):
    """This says how sure it is that an epithet with an adjective's ending is one."""

    NO = 0
    # It ends in -us, -a or -um, as very many nouns do too.
    PERHAPS = 1
    # It has an adjective's suffix, which some nouns and personal names share.
    LIKELY = 2
    PLAINLY = 3


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


# Nouns in apposition and genitive plurals that end like adjectives, besides those that `gender_forms` never declines.
_NOUN = re.compile(
    ".*"
    + _any_of(
        "[ln]itatum spina tympanum imanus stoma soma stigma gramma derma nema oculus macula linea ista yale"
    )
    + "|"
    + _any_of(
        "angelica veronica monica formica urtica lorica tunica vesica fabrica erica amica mariposa mimosa "
        "diana mariana juliana liana gentiana valeriana sagitta pirata aurora acrobata"
    )
    # A phrase, such as linum-stellatum or c-album, agrees within itself.
    + "|.*-.*"
)
# Stems of everyday adjectives that no suffix gives away. Compounds, such as semialbus, end in them too.
# Many a plant's epithet in -folium is the name of an old genus.
_STEMS = _any_of(
    "alb long magn parv flav ruf fusc fulv glauc caerule coerule cinere aure lute purpure ferrugine argente "
    "grise nive rose virgine sanguine castane brunne coccine arbore gigante igne "
    "maxim minim obscur robust angust modest venust august dubi medi ambigu exigu conspicu innocu eximi "
    "hirsut acut minut cornut argut nasut hirt erect pict cinct tinct junct obtus confus divers secund rotund "
    "profund decor superb pusill pumil pygmae europae sativ maritim nocturn diurn hybrid "
    "alpin marin murin vulpin leonin tigrin ursin peregrin vicin montan urban "
    "adust amoen anomal bland press concinn crass crisp obes obsolet opac mixt spuri egregi rupt "
    "foli(?!um) flor issim errim ace lent bund"
)
_SHORT_STEMS = _any_of(
    "lat rar nov nan can ver var vari nud alt cav clar dens dur grat mir plan tard vag annu"
)
_PLAIN = re.compile(
    rf"(?:.*{_STEMS}|{_SHORT_STEMS}|[^kw]{{3,}}(?:at|os|id)|.{{3,}}(?:ic|ian|ican|iac))(?:us|a|um)"
    r"|(?:.{2,}(?:ens|form|corn|penn|coll|estr|ustr|ostr|bil)|.{3,}(?:al|til)|.*l.*ar"
    r"|.*(?:virid|brev|commun|gracil|simil|humil|fragil))(?:is|e)"
    r"|.*(?:nig|rub|glab|scab|pulch)(?:er|ra|rum)"
)
_LIKELY = re.compile(
    r".{2,}"
    + _any_of(
        "at os id ic in an ari ori ut it iv ae e ct ens ers ect ept ert est und ul ell ill "
        "cephal ur pter phyll carp anth dactyl not phil phag morph rhynch gnath chrom sperm stachy "
        "foli chlor leuc vag eol ern"
    )
    + r"(?:us|a|um)|.{2,}(?:al|ar|il|str)(?:is|e)|.{2,}i[fg]er(?:a|um)?|asper(?:a|um)?"
)


@lru_cache(maxsize=8192)
def as_adjective(epithet: str) -> Adjective:
    if not epithet.endswith(("us", "a", "um", "is", "e", "er")) or _NOUN.fullmatch(epithet):
        return Adjective.NO
    if _PLAIN.fullmatch(epithet):
        return Adjective.PLAINLY
    return Adjective.LIKELY if _LIKELY.fullmatch(epithet) else Adjective.PERHAPS
