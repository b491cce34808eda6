"""Guesses Latin gender from endings. The result is a suggestion for an author to check."""

from functools import lru_cache

MASCULINE, FEMININE, NEUTER = range(3)

# The first that fits counts, so longer endings come first.
_GENUS_ENDINGS = (
    (NEUTER, ("soma", "stoma", "derma", "nema", "gramma", "stigma", "lemma", "sperma", "ceras")),
    (MASCULINE, ("odon", "pogon", "stemon", "cyon", "ornis", "ichthys", "mys", "ophis", "canis")),
    (FEMININE, ("opsis", "pteryx")),
    (NEUTER, ("um", "on")),
    (MASCULINE, ("us", "os", "es", "ops", "er", "or", "o", "ax")),
    (FEMININE, ("a", "e", "is", "ix")),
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
# Nouns and genitives that only look like adjectives.
_UNCHANGING = ("cola", "cida", "gena", "orum", "arum", "cauda", "-album", "pus")


def gender_of_genus(genus: str) -> int | None:
    return next((gender for gender, endings in _GENUS_ENDINGS if genus.lower().endswith(endings)), None)


@lru_cache(maxsize=8192)
def gender_forms(epithet: str) -> tuple[str, ...]:
    """Return the epithet's masculine, feminine and neuter forms. They are all alike unless it may be an adjective."""
    if not epithet.endswith(_UNCHANGING):
        for endings in _DECLENSIONS:
            if epithet.endswith(endings):
                ending = next(ending for ending in endings if epithet.endswith(ending))
                stem = epithet.removesuffix(ending)
                # A word of one syllable, such as mus, has no stem to decline.
                if len(ending) > 2 or set(stem) & set("aeiouy"):
                    return tuple(stem + form for form in endings)
    return (epithet,) * 3


def agreeing_epithet(epithet: str, old_genus: str, new_genus: str) -> str:
    """Return the epithet in the gender of the new genus.

    An epithet that did not agree with its old genus is taken for a noun, and stays as it is.
    """
    old, new = gender_of_genus(old_genus), gender_of_genus(new_genus)
    forms = gender_forms(epithet)
    return forms[new] if old is not None and new is not None and forms[old] == epithet else epithet
