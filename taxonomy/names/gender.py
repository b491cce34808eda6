"""Infers the gender of a genus from the adjectives among its species, and makes an epithet agree with it."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from taxonomy.names.adjectives import Adjective, as_adjective
from taxonomy.names.parsing import LATIN, ParsedName

MASCULINE, FEMININE, NEUTER = _GENDERS = range(3)
_GENDER_WORDS = ("masculine", "feminine", "neuter")
# This many other adjectives outweigh any ending, if this share of them agree.
_ENOUGH_SPECIES, _CLEAR_SHARE = 3, 0.8
# Fewer, and a smaller share, will do for the gender that the ending gives too.
_ENOUGH_WITH_ENDING, _SHARE_WITH_ENDING = 2, 2 / 3

# Each has a gender, whether it seldom misleads, and the endings. The first that fits counts.
_GENUS_ENDINGS = (
    (NEUTER, True, ("soma", "stoma", "derma", "nema", "gramma", "stigma", "lemma", "sperma", "ceras")),
    (MASCULINE, True, ("odon", "pogon", "stemon", "cyon", "ichthys", "ophis", "triton")),
    (FEMININE, True, ("opsis", "pteryx", "gaster")),
    (FEMININE, False, ("ma", "cola", "ista", "emys", "go", "do", "e", "ix")),
    (NEUTER, False, ("dendron", "ion")),
    (
        MASCULINE,
        False,
        ("ornis", "mys", "os", "ops", "ites", "oides", "odes", "er", "or", "o", "ax", "canis"),
    ),
    (NEUTER, True, ("um",)),
    (MASCULINE, True, ("us",)),
    (FEMININE, True, ("a",)),
)
# Masculine, feminine and neuter forms of adjectives.
_DECLENSIONS = (
    ("niger", "nigra", "nigrum"),
    ("ruber", "rubra", "rubrum"),
    ("aber", "abra", "abrum"),
    ("pulcher", "pulchra", "pulchrum"),
    ("asper", "aspera", "asperum"),
    ("ifer", "ifera", "iferum"),
    ("iger", "igera", "igerum"),
    *(
        (f"{stem}is", f"{stem}is", f"{stem}e")
        for stem in (
            "ens",
            "al",
            "ar",
            "il",
            "form",
            "corn",
            "penn",
            "coll",
            "str",
            "virid",
            "brev",
            "commun",
        )
    ),
    ("us", "a", "um"),
)
_VOWELS = frozenset("aeiouy")
# Nouns and genitives that only look like adjectives.
_UNCHANGING = ("cola", "cida", "gena", "orum", "arum", "cauda", "-album", "pus")
# These are nouns too often to count as evidence, and most often in the feminine.
_DIMINUTIVES = ("ula", "ella", "illa")
_DECLINED_ALL_THE_SAME = ("iflorum", "carpus", "crispus")


class Evidence(Enum):
    NONE = "none"
    # An ending that often misleads, or a species or two. It will do for a suggestion, but not for a warning.
    THIN = "thin"
    ENDING = "ending"
    SPECIES = "species"


class GenusGender(NamedTuple):
    """This holds the genders that a genus may have, and what shows it. An adjective in -is leaves two open."""

    genus: str
    genders: tuple[int, ...] = tuple(_GENDERS)
    evidence: Evidence = Evidence.NONE
    # How many adjectives among its other species agree with those genders, and how many there are.
    agreeing: int = 0
    adjectives: int = 0

    @property
    def is_known(self) -> bool:
        return self.evidence in (Evidence.ENDING, Evidence.SPECIES)

    def form_of(self, epithet: str) -> str:
        """Return the form that an adjective takes here. It stays as it is if that may be right, or if two would do."""
        forms = {gender_forms(epithet)[gender] for gender in self.genders}
        return forms.pop() if len(forms) == 1 else epithet

    def rules_out(self, epithet: str) -> bool:
        return all(gender_forms(epithet)[gender] != epithet for gender in self.genders)

    def __str__(self) -> str:
        if self.evidence is Evidence.NONE:
            return f"The gender of {self.genus} is not known"
        gender = " or ".join(_GENDER_WORDS[gender] for gender in self.genders)
        if self.evidence is Evidence.SPECIES:
            share = (
                f"{self.agreeing} of the {self.adjectives}"
                if self.agreeing < self.adjectives
                else f"all {self.agreeing}"
            )
            return f"{self.genus} is {gender} in {share} other adjectives among its species"
        if not self.agreeing:
            return f"{self.genus} seems {gender}, by its ending alone"
        return f"{self.genus} seems {gender}, as in {self.agreeing} of its other species"


@lru_cache(maxsize=1024)
def _declensions_ending_in(letters: str) -> list[tuple[str, ...]]:
    """Return the few declensions that a word with these last two letters can have, to spare trying them all."""
    return [endings for endings in _DECLENSIONS if any(letters.endswith(ending[-2:]) for ending in endings)]


@lru_cache(maxsize=8192)
def gender_forms(epithet: str) -> tuple[str, ...]:
    """Return the epithet's masculine, feminine and neuter forms. They are all alike unless it may be an adjective."""
    if not epithet.endswith(_UNCHANGING) or epithet.endswith(_DECLINED_ALL_THE_SAME):
        for endings in _declensions_ending_in(epithet[-2:]):
            if epithet.endswith(endings):
                ending = next(ending for ending in endings if epithet.endswith(ending))
                stem = epithet.removesuffix(ending)
                # A word of one syllable, such as mus, has no stem to decline.
                if len(ending) > 2 or not _VOWELS.isdisjoint(stem):
                    return stem + endings[0], stem + endings[1], stem + endings[2]
    return (epithet,) * 3


@lru_cache(maxsize=8192)
def _genders_shown_by(epithet: str) -> tuple[int, ...]:
    """Return the genders in which an adjective has this form, or none if the epithet may well be a noun."""
    if as_adjective(epithet) < Adjective.LIKELY or epithet.endswith(_DIMINUTIVES):
        return ()
    forms = gender_forms(epithet)
    if len(set(forms)) == 1:
        return ()
    return tuple(gender for gender in _GENDERS if forms[gender] == epithet)


class Congeners:
    """Congeners are the epithets of a genus' species, as evidence of its gender."""

    def __init__(self, genus: str, epithets: Iterable[str] = ()) -> None:
        self.genus = genus
        self._epithets = set(epithets)
        self._shown = Counter(filter(None, map(_genders_shown_by, self._epithets)))
        self._inferred: dict[tuple[tuple[int, ...], bool], GenusGender] = {}

    def gender_for(self, name: ParsedName) -> GenusGender:
        """Infer the gender from all species but those with this name's epithet, which cannot vouch for itself."""
        own = _genders_shown_by(name.epithet) if name.epithet in self._epithets else ()
        case = own, _may_be_a_plant(name)
        if case not in self._inferred:
            self._inferred[case] = self._infer(self._shown - Counter([own]), case[1])
        return self._inferred[case]

    def _infer(self, shown: Counter[tuple[int, ...]], may_be_a_plant: bool) -> GenusGender:
        total = shown.total()
        support = [sum(count for genders, count in shown.items() if gender in genders) for gender in _GENDERS]
        clear = tuple(gender for gender in _GENDERS if total and support[gender] >= _CLEAR_SHARE * total)
        by_ending, is_reliable = _gender_by_ending(self.genus)
        # Trees in -us are feminine, and so are many other plants.
        may_be_a_tree = may_be_a_plant and self.genus.endswith("us")
        is_reliable = is_reliable and not may_be_a_tree

        def found(genders: tuple[int, ...], evidence: Evidence) -> GenusGender:
            return GenusGender(
                self.genus, genders, evidence, min(support[gender] for gender in genders), total
            )

        # Species in -is leave masculine and feminine open, and then one or two others must not decide it.
        deciding = shown[clear] if len(clear) == 1 else total
        if clear and deciding >= _ENOUGH_SPECIES and not (len(clear) > 1 and by_ending in clear):
            return found(clear, Evidence.SPECIES)
        if by_ending is not None and support[by_ending] >= _SHARE_WITH_ENDING * total:
            is_borne_out = shown[by_ending,] >= _ENOUGH_WITH_ENDING and not may_be_a_tree
            return found((by_ending,), Evidence.ENDING if is_reliable or is_borne_out else Evidence.THIN)
        # A single species is more often a noun or a slip than a sign that such an ending misleads.
        if by_ending is not None and is_reliable and (total == 1 or support[by_ending] == max(support)):
            return found((by_ending,), Evidence.THIN)
        return found(clear, Evidence.THIN) if clear else GenusGender(self.genus)


def _may_be_a_plant(name: ParsedName) -> bool:
    """Tell whether the name is botanical, or has no code and lacks the year that zoologists cite."""
    return name.code == "botanical" or not (name.code or any(map(str.isdigit, name.authorship)))


@lru_cache(maxsize=8192)
def _gender_by_ending(genus: str) -> tuple[int | None, bool]:
    """Return the gender that the ending suggests, if any, and whether it can be relied on."""
    for gender, is_reliable, endings in _GENUS_ENDINGS:
        if genus.lower().endswith(endings):
            return gender, is_reliable
    return None, False


def must_agree(name: ParsedName) -> bool:
    """Tell whether the name ends in what is plainly an adjective. A nominate subspecies only repeats its species."""
    return (
        name.kind == LATIN
        and as_adjective(name.epithet) is Adjective.PLAINLY
        and name.infraspecific != name.specific
    )


def may_change_ending(name: ParsedName) -> bool:
    return (
        name.kind == LATIN and bool(as_adjective(name.epithet)) and len(set(gender_forms(name.epithet))) > 1
    )


def disagreement(name: ParsedName, congeners: Congeners) -> str:
    """Say how a name's epithet disagrees with its genus, or return '' if it agrees or the evidence is thin."""
    if not must_agree(name):
        return ""
    gender = congeners.gender_for(name)
    if not gender.is_known or not gender.rules_out(name.epithet):
        return ""
    forms = dict.fromkeys(gender_forms(name.epithet)[possible] for possible in gender.genders)
    return f"If the epithet of {name.label} is an adjective, it should be {' or '.join(forms)}. {gender}."


class Agreement(NamedTuple):
    """An agreement is the epithet that a name takes in a new genus, with what its author should check, if anything."""

    epithet: str
    doubt: str = ""


def agreement(name: ParsedName, old: Congeners, new: Congeners) -> Agreement:
    """Put a name's epithet into the gender of its new genus, unless it is a noun or a genitive."""
    epithet, adjective = name.epithet, as_adjective(name.epithet)
    if old.genus == new.genus or not may_change_ending(name):
        return Agreement(epithet)
    before, after = old.gender_for(name), new.gender_for(name)
    agreeing = after.form_of(epithet)
    if agreeing == epithet:
        is_open = len({gender_forms(epithet)[gender] for gender in after.genders}) > 1
        return Agreement(epithet, f"{after}." if is_open and adjective >= Adjective.LIKELY else "")
    if before.rules_out(epithet) and (before.is_known or adjective < Adjective.PLAINLY):
        doubt = f"{epithet} did not agree with {old.genus}, so it is taken for a noun. An adjective would be {agreeing}."
        return Agreement(epithet, doubt if adjective is Adjective.PLAINLY else "")
    if adjective is Adjective.PERHAPS:
        return Agreement(epithet, f"{epithet} may be a noun. An adjective would be {agreeing}: {after}.")
    return Agreement(agreeing, f"{after}.")
