"""New combinations: the name that a taxon takes in another genus or species."""

import re
from typing import NamedTuple

from taxonomy.names.gender import agreeing_epithet, gender_forms
from taxonomy.names.parsing import ParsedName, parse_name


class Prefix(NamedTuple):
    """The leading words that a place in the tree gives to a name."""

    genus: str = ""
    specific: str = ""


def prefix_of(name: ParsedName) -> Prefix:
    return Prefix(name.genus, name.specific if name.infraspecific else "")


def prefix_due(name: ParsedName, place: Prefix) -> Prefix:
    """The prefix that `name` should have at `place`; its own, as far as the place does not say."""
    own = prefix_of(name)
    if not own.genus or not place.genus:
        return own
    return Prefix(place.genus, (place.specific or own.specific) if name.infraspecific else "")


def recombined(name: ParsedName, prefix: Prefix, *, same_species: bool = False) -> list[ParsedName]:
    """The suggested combination, then its other gender forms.

    With `same_species`, the species was only renamed, so its nominate subspecies takes the new epithet too.
    """
    if not name.specific:
        return [_spelled(name, prefix, name.infrageneric)]
    if same_species and name.infraspecific == name.specific:
        return [_spelled(name, prefix, prefix.specific)]
    suggested = agreeing_epithet(name.epithet, name.genus, prefix.genus)
    forms = dict.fromkeys([suggested, *gender_forms(name.epithet)])
    return [_spelled(name, prefix, epithet) for epithet in forms]


def _spelled(name: ParsedName, prefix: Prefix, last_word: str) -> ParsedName:
    words = name.canonical.removeprefix("× ").split(" ")
    words[0] = prefix.genus
    words[-1] = f"({last_word})" if words[-1].startswith("(") else last_word
    if name.infraspecific:
        words[words.index(name.specific, 1)] = prefix.specific
    spelled = parse_name(" ".join(words))
    return with_authorship_of(name, spelled._replace(rank=name.rank, code=name.code))


def same_epithet(one: ParsedName, other: ParsedName) -> bool:
    return bool(one.epithet) and other.epithet in gender_forms(one.epithet)


def with_authorship_of(original: ParsedName, combination: ParsedName) -> ParsedName:
    """`combination` credited to the original's author, in brackets where its code asks for them."""
    authorship = original.authorship
    botanical = original.code == "botanical"
    if combination.specific and original.specific and not same_epithet(original, combination):
        authorship = ""
    elif authorship and (botanical or (original.specific and original.genus != combination.genus)):
        # A botanist who made the earlier combination is dropped; who makes this one is not known here.
        basionym = re.match(r"\(.*?\)", authorship)
        authorship = basionym[0] if basionym else f"({authorship})"
    return combination._replace(
        authorship=authorship, verbatim=f"{combination.canonical} {authorship}".strip()
    )
