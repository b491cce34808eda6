"""Makes new combinations, which are the names that concepts take in another genus or species."""

import re
from typing import NamedTuple

from taxonomy.names.gender import Congeners, agreement, gender_forms
from taxonomy.names.holders import holder_names
from taxonomy.names.parsing import CANDIDATUS, CANDIDATUS_PREFIX, ParsedName, parse_name
from taxonomy.names.special_forms import SPECIAL_KINDS
from taxonomy.vocabulary import ranks


class Prefix(NamedTuple):
    """A prefix is the leading words that a name takes from the genus and species above it."""

    genus: str = ""
    specific: str = ""


def prefix_of(name: ParsedName) -> Prefix:
    return Prefix(name.genus, name.specific if name.infraspecific else "")


def prefix_due(name: ParsedName, above: Prefix) -> Prefix:
    """Return the prefix that `name` should have under `above`. It keeps its own words where `above` has none."""
    present = prefix_of(name)
    if not present.genus or not above.genus:
        return present
    return Prefix(above.genus, (above.specific or present.specific) if name.infraspecific else "")


def recombined(
    name: ParsedName, prefix: Prefix, *, same_species: bool = False, epithet: str = ""
) -> list[ParsedName]:
    """Return the suggested combination with this prefix, followed by its other gender forms.

    With `same_species`, the species was only renamed, so its nominate subspecies takes the new epithet too.
    `epithet` is the form that agrees with the new genus. Without it, the endings of the two genera decide.
    """
    if not name.specific:
        return [_spelled(name, prefix, name.infrageneric)]
    if same_species and name.infraspecific == name.specific:
        return [_spelled(name, prefix, prefix.specific)]
    suggested = epithet or agreement(name, Congeners(name.genus), Congeners(prefix.genus)).epithet
    forms = dict.fromkeys([suggested, *gender_forms(name.epithet)])
    return [_spelled(name, prefix, form) for form in forms]


def _spelled(name: ParsedName, prefix: Prefix, last_word: str) -> ParsedName:
    words = name.canonical.removeprefix("× ").removeprefix(CANDIDATUS_PREFIX).split(" ")
    words[0] = prefix.genus
    words[-1] = f"({last_word})" if words[-1].startswith("(") else last_word
    if name.infraspecific:
        words[words.index(name.specific, 1)] = prefix.specific
    spelled = parse_name(CANDIDATUS_PREFIX * (name.kind == CANDIDATUS) + " ".join(words))
    return with_authorship_of(name, spelled._replace(rank=name.rank, code=name.code))


def mentioned_prefix(name: ParsedName) -> Prefix:
    """Return the genus and species that a cultivar, a group or a phrase name starts with."""
    if name.kind not in SPECIAL_KINDS or not (holders := holder_names(name)) or holders[-1][1] != ranks.GENUS:
        return Prefix()
    species = next((parse_name(text).specific for text, rank in holders if rank == ranks.SPECIES), "")
    return Prefix(holders[-1][0], species)


def with_other_mention(name: ParsedName, prefix: Prefix) -> ParsedName:
    """Return a cultivar, a group or a phrase name as it is written once what it mentions has this prefix."""
    text = name.canonical
    for old, new in zip(mentioned_prefix(name), prefix, strict=True):
        text = re.sub(rf"\b{re.escape(old)}\b", new, text, count=1) if old and new else text
    return parse_name(text, name.authorship)._replace(rank=name.rank, code=name.code)


def same_epithet(first: ParsedName, second: ParsedName) -> bool:
    """Tell whether two names end in the same epithet, in any gender."""
    return bool(first.epithet) and second.epithet in gender_forms(first.epithet)


def with_authorship_of(original: ParsedName, combination: ParsedName) -> ParsedName:
    """Return `combination` credited to the original's author, in brackets where its code asks for them."""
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
