"""Translates printed statuses, such as “comb. et stat. nov.”, into OpenBiodiv's terms.

A status says what it is about (a taxon, a combination, a synonym) and what happens to that (it is new, or
restored). Each subject takes the nearest such word, so spellings need not be listed.
"""

import re
from enum import StrEnum
from functools import lru_cache


class Status(StrEnum):
    """Lists OpenBiodiv's terms for what an article says about a name."""

    UNCERTAIN = "TaxonomicUncertainty"
    DISCOVERY = "TaxonomicDiscovery"
    REPLACEMENT = "ReplacementName"
    UNAVAILABLE = "UnavailableName"
    AVAILABLE = "AvailableName"
    TYPE_SPECIES = "TypeSpeciesDesignation"
    TYPE_SPECIMEN = "TypeSpecimenDesignation"
    NEW_RECORD = "NewOccurrenceRecord"
    CONSERVED = "ConservedName"

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Status.UNCERTAIN: "not identified or placed for sure",
    Status.DISCOVERY: "new to science",
    Status.REPLACEMENT: "takes another name's place",
    Status.UNAVAILABLE: "a synonym, or not to be used",
    Status.AVAILABLE: "fit for use",
    Status.TYPE_SPECIES: "a type species",
    Status.TYPE_SPECIMEN: "a type specimen is designated",
    Status.NEW_RECORD: "a new record",
    Status.CONSERVED: "conserved",
}

_TAXON = (
    r"(?:(?:sub|super|infra|notho)-?){0,2}(?:s?spp?|spec(?:ies)?|esp(?:ecie|ece)?|gen(?:us|era|ero|re)?|g|fam(?:il\w+)?"
    r"|trib(?:e|us)?|sect(?:ion?)?|ser(?:ies)?|var(?:iet\w+)?|f|fo|form[a]?|ord(?:o|er)?|class(?:is)?|cl|phyl(?:um)?"
    r"|hybr(?:ida?)?|taxon|morph|ab)"
)
_COMBINATION, _NAME = r"comb(?:inat\w+)?", r"nom(?:en|ina)?|name"
_STANDING, _PLACE = r"stat(?:us)?", r"rank|placement|assignment|position|transfer|pos|transl"
_SYNONYM, _RECORD = r"syn(?:on\w*)?", r"rec(?:ords?)?"
_NEW = r"n|nov|nova|novae|novum|novus|new|newly|nuev[oa]|novo|nouv\w*|neu\w?"
_RESTORED = r"rev|reval\w*|reviv\w*|res|rest|restit\w*|restor\w*|restaur\w*|resur\w*|re-?inst\w*|re-?establ\w*|rediv\w*"
_SUBJECTS = {
    "place": _PLACE,
    "combination": _COMBINATION,
    "name": _NAME,
    "standing": _STANDING,
    "synonym": _SYNONYM,
    "record": _RECORD,
    "taxon": _TAXON,
}
_WORD_KINDS = re.compile(
    "|".join(
        f"(?P<{kind}>{words})" for kind, words in (_SUBJECTS | {"new": _NEW, "restored": _RESTORED}).items()
    )
)
_WHEN_NEW = {"taxon": Status.DISCOVERY, "synonym": Status.UNAVAILABLE, "record": Status.NEW_RECORD}

_FAULTY = (
    r"nud(?:um|a)?|dub(?:i(?:um|a|us|ous))?|inval(?:id\w*)?|illeg\w*|superfl\w*|rej(?:ic\w*|ect\w*)?|oblit\w*"
    r"|inq(?:uir\w*)?|confus\w*|ambig\w*|vanum|ined\w*|pr(?:a?e)?-?occ\w*"
)
_NO_LONGER_A_SYNONYM = (
    r"(?:removed|raised|taken|revived|resurrected) (?:out of|from) synonymy|not (?:a )?synonym"
)
# Words that settle a term by themselves. A phrase that matches is used up.
_PHRASES: list[tuple[str, tuple[Status, ...]]] = [
    (_NO_LONGER_A_SYNONYM, (Status.AVAILABLE,)),
    (r"cons (?:prop|des)|prop cons|(?:not|no longer|never|non) (?:cons|conserved|protected|sanctioned)", ()),
    (r"(?:not|no longer|never|non)(?: \w+){0,2}? (?:valid\w*|accepted|available)", (Status.UNAVAILABLE,)),
    (r"cons|conserv(?:ed|andum|anda)|protect(?:um|ed)|sanct\w*", (Status.AVAILABLE, Status.CONSERVED)),
    (
        r"type (?:species|sp|genus|gen)|(?:species|sp|genus|gen) typ\w+|generi?o?type|typus generis",
        (Status.TYPE_SPECIES,),
    ),
    (
        r"(?:new )?(?:iso)?(?:holo|lecto|neo|epi|syn|paralecto|para)typ\w*(?: nov)?|typ(?:us|e)? (?:nov|des\w*)",
        (Status.TYPE_SPECIMEN,),
    ),
    (
        r"(?:new|first)\b.*\brec(?:ords?|orded)?\b.*|new (?:to|for|in|from) (?!science).*|redescr\w*",
        (Status.NEW_RECORD,),
    ),
    (r"new to science", (Status.DISCOVERY,)),
    (r"(?:new )?(?:fe)?males?(?: new| nov| \d+)?$", (Status.NEW_RECORD,)),
    (
        rf"{_FAULTY}|unavail\w*|undescribed|homonym\w*|lapsus|mis(?:spel|ident)\w*",
        (Status.UNAVAILABLE,),
    ),
    (
        r"incorrect\w*|unjustified(?: emend\w*)?|orth (?:var|err)|(?:ex|pro) parte|partim|suppressed",
        (Status.UNAVAILABLE,),
    ),
    (
        r"(?:new )?replacement(?: name)?|emend\w*(?: nov)?|correct(?:ed|um)|prom(?:ot\w*)?|elevated|upgraded|downgraded",
        (Status.REPLACEMENT,),
    ),
    (r"valid|bona|bonum|available|accepted", (Status.AVAILABLE,)),
    (
        r"incert\w*|inc sed|sed(?:is)? mut\w*|indet\w*|undet\w*|unident\w*|unplaced|uncertain|cf|cfr|aff|nr|near|group|complex",
        (Status.UNCERTAIN,),
    ),
]
_COMPILED = [(re.compile(rf"\b(?:{pattern})(?!\w)"), terms) for pattern, terms in _PHRASES]
# These say whose concept is meant, which the vocabulary has no term for.
_OF_A_CONCEPT = re.compile(r"\b(?:sensu|sec|secundum|s (?:l|lat|s|str)|auct\w*)\b")


@lru_cache(maxsize=4096)
def terms_for(printed: str) -> tuple[Status, ...] | None:
    """Return the terms that a printed status stands for, or None if it is not understood."""
    statuses: list[Status] = [Status.UNCERTAIN] if "?" in printed else []
    is_understood = False
    for clause in re.split(r"[;:]", printed.lower()):
        text = " ".join(re.findall(r"[^\W_]+(?:-[^\W_]+)*", clause))
        is_understood |= bool(_OF_A_CONCEPT.search(text))
        before = len(statuses)
        for pattern, terms in _COMPILED:
            text, count = pattern.subn(" ", text)
            statuses += terms if count else ()
            is_understood |= bool(count)
        statuses += _acts_in(text.split(), is_explained=len(statuses) > before)
    return tuple(term for term in Status if term in statuses) if statuses or is_understood else None


def _kind_of(word: str) -> str:
    match = _WORD_KINDS.fullmatch(word)
    return (match.lastgroup or "") if match else ""


def _acts_in(words: list[str], *, is_explained: bool) -> list[Status]:
    """Return the terms for the acts in a clause, by pairing each subject with the nearest “new” or “restored”."""
    kinds = [_kind_of(word) for word in words]
    if len(words) > 1 and not kinds[0] and kinds[1] in ("new", "restored"):
        # Markup often takes the first letter for part of the name.
        kinds[0] = next(filter(None, (_kind_of(letter + words[0]) for letter in "scgn")), "")
    verbs = [index for index, kind in enumerate(kinds) if kind in ("new", "restored")]
    subjects = [index for index, kind in enumerate(kinds) if kind in _SUBJECTS]
    if not verbs:
        is_unnamed = (
            not is_explained and bool(words) and bool(re.fullmatch(r"s?spp?|spec|species|gen", words[0]))
        )
        return [Status.UNAVAILABLE] * ("synonym" in kinds) + [Status.UNCERTAIN] * is_unnamed
    if not subjects:
        return [Status.AVAILABLE] * ("restored" in kinds)
    verb_first, statuses = verbs[0] < subjects[0], []
    for subject in subjects:
        candidates = [index for index in verbs if (index < subject) == verb_first]
        if candidates:
            verb = candidates[-1] if verb_first else candidates[0]
            is_last = not verb_first or subject + 1 not in subjects
            statuses += (
                _act(kinds[subject], kinds[verb], is_revised=verb_first and words[verb] == "rev") * is_last
            )
    return statuses + [Status.AVAILABLE] * any(
        kinds[index] == "restored" and len(words[index]) > 4 for index in verbs
    )


def _act(subject: str, verb: str, *, is_revised: bool) -> list[Status]:
    """Return the terms for one subject and its verb. In Latin order “rev.” means revived; in English order, revised."""
    if verb == "new" or is_revised or subject == "synonym":
        return [_WHEN_NEW.get(subject, Status.REPLACEMENT)]
    return [Status.AVAILABLE, *[Status.REPLACEMENT] * (subject in ("combination", "place"))]


_SUBJECT = rf"(?:{_TAXON}|{_COMBINATION}|{_NAME}|{_STANDING}|{_SYNONYM}|{_RECORD})"
_JOINED = r"\.? ?(?:,|&|et\.?|and)? ?"
_ACT = (
    rf"(?:(?:{_SUBJECT}|orth)\b{_JOINED}){{1,3}}(?:(?-i:n)|nov(?:a|um|us)?|{_RESTORED}|cons|protectum|{_FAULTY})\b\.?"
    rf"|(?:(?-i:n|nov)\.|new\b) ?(?:{_SUBJECT}|rank|placement)\b(?<!ons|yms|rds)(?! (?:of|from|in|is|are)\b)\.?"
    rf"(?: (?:and|&) (?:{_COMBINATION}|{_STANDING})\b\.?)?"
    r"|incertae sedis"
)
_UNNAMED = r"(?-i:s?spp?\b\.?(?: ?indet\b\.?)?|indet\b\.?)"
# Between a name and its status: an authorship, perhaps with a page, and punctuation.
_CREDIT = r"(?-i:(?:[A-ZÀ-Þ][\w'’-]*|\d+[a-z]?\b|et\b|al\b|and\b|ex\b|in\b|d[aeiu]\b|v[ao]n\b|der\b|[ .,:&()\[\]’'-]))"
_AFTER_A_NAME = re.compile(
    rf"(?:{_CREDIT}(?!(?<=\w)\w))*?\b((?:{_ACT})(?:{_JOINED}(?:{_ACT})){{0,2}})|\s*({_UNNAMED})",
    re.IGNORECASE,
)
_MAY_HOLD_ONE = re.compile(r"\b(?:n\b|nov|new|rev|res|rei|nom|spp?\b|ssp|ind|inc|stat)", re.IGNORECASE)
_IN_A_CITATION = re.compile(
    r"\b(?:syn\w*\.? ?(?:n|nov)\b\.?|(?:n|nov|new)\b\.? ?syn(?:on\w*)?\b\.?|(?:junior |as (?:a )?)synonym\b|synonymi[sz]ed"
    rf"|nom(?:en)?\.? ?(?:{_FAULTY})\b\.?|preocc\w*|junior (?:primary |secondary )?homonym|unavailable(?: name)?)",
    re.IGNORECASE,
)
IN_THIS_WORK = re.compile(
    r"\b(?:(?:current|present|this) (?:study|paper|work|article)|herein)\b", re.IGNORECASE
)


def status_after_name(text: str) -> str:
    """Return the status with which running text goes on after a name, or ''."""
    match = _MAY_HOLD_ONE.search(text) and _AFTER_A_NAME.match(text)
    return (match[1] or match[2]) if match else ""


def verdict_in_citation(text: str) -> str:
    """Return what an entry of a synonymy says against its name, wherever in the entry that stands, or ''.

    An act that the entry merely cites does not count.
    """
    match = None if re.search(_NO_LONGER_A_SYNONYM, text, re.IGNORECASE) else _IN_A_CITATION.search(text)
    return match[0] if match else ""
