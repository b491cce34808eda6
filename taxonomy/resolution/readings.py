"""Turns the text of a question into the names to look for, from the most literal to the least."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from taxonomy.names.likeness import Likeness
from taxonomy.names.parsing import CANDIDATUS, CANDIDATUS_PREFIX, LATIN, ParsedName, parse_name
from taxonomy.names.special_forms import SLASH

# A question mark after a digit belongs to a year.
_DOUBT = re.compile(r"(?:^|(?<= ))(?:(?:cfr?|aff|nr)(?:\. ?| )|near |\? ?)|(?<!\d)\?$")
_UNNAMED_SPECIES = re.compile(r"(?<=[A-Za-z]) (?:spp?|indet)\b\.?( ?\w{1,2})?(?: \([^()]*\))?$")
# Old works gave a capital to an epithet that honours a person, and the parser takes it for an author.
_CAPITAL_EPITHET = re.compile(r"([A-Z][a-z]{2,}|[A-Z]{4,})(?: (\(?[A-Z].*))?")
_LATIN_ENDING = re.compile(r"(?:[aeio]|u[ms]|[aeioy]s|or|ns|[aeioy]x|(?<![st])on|(?:[fg]|ub|ch)er)$")


class Reading(NamedTuple):
    name: ParsedName
    note: str = ""
    is_doubtful: bool = False
    # A match counts as no closer than `closest`, and is dropped if it is further off than `furthest`.
    closest: Likeness = Likeness.EXACT
    furthest: Likeness = max(Likeness)


def readings_of(text: str, authorship: str) -> Iterator[Reading]:
    """Yield the ways to read a text. It is tried whole before “cf.” or “sp.” is taken off, as a list may have it so."""
    sure = _DOUBT.sub("", text).strip()
    unnamed = _UNNAMED_SPECIES.search(sure)
    if not (plain := sure[: unnamed.start()] if unnamed else sure):
        return
    name = parse_name(plain, authorship)
    if plain != text and (whole := parse_name(text, authorship)).key != name.key:
        yield Reading(whole, furthest=Likeness.EXACT if whole.specific else Likeness.ONE_SLIP)
    if name.kind == SLASH:
        yield Reading(name)
        first = parse_name(plain.partition("/")[0].strip(), authorship)
        yield Reading(first, "The text also names another taxon, which was not looked up.", is_doubtful=True)
        return
    notes = ["The identification is marked as doubtful."] * (sure != text)
    notes += ["No species is named, so its higher taxon is given."] * bool(unnamed)
    is_labelled = bool(unnamed and unnamed[1])
    reading = Reading(name, " ".join(notes), sure != text or is_labelled)
    if species := _with_capital_epithet(name, authorship):
        note = f"{reading.note} The second word is read as an epithet.".strip()
        yield reading._replace(
            name=species, note=note, closest=Likeness.SPELLING_VARIANT, furthest=Likeness.SPELLING_VARIANT
        )
    yield reading._replace(closest=Likeness.HIGHER_TAXON) if is_labelled else reading


def may_have_an_epithet(name: ParsedName, authorship_given_apart: str) -> bool:
    """Tell whether what was read as a genus and its author may be a species."""
    species = _with_capital_epithet(name, authorship_given_apart)
    return species is not None and bool(_LATIN_ENDING.search(species.specific))


def _with_capital_epithet(name: ParsedName, authorship_given_apart: str) -> ParsedName | None:
    found = (
        _CAPITAL_EPITHET.fullmatch(name.authorship) if name.uninomial and not authorship_given_apart else None
    )
    return parse_name(f"{name.canonical} {found[1].lower()}", found[2] or "") if found else None


def with_other_standing(reading: Reading) -> Reading | None:
    """Return the reading with “Candidatus” put on or taken off, since a name loses it once it is validly published."""
    name = reading.name
    if name.kind == CANDIDATUS:
        text, note = (
            name.canonical.removeprefix(CANDIDATUS_PREFIX),
            "The name on record is no Candidatus name.",
        )
    elif name.kind == LATIN:
        text, note = CANDIDATUS_PREFIX + name.canonical, "The name on record is a Candidatus name."
    else:
        return None
    return reading._replace(
        name=parse_name(text, name.authorship),
        note=f"{reading.note} {note}".strip(),
        closest=max(reading.closest, Likeness.SPELLING_VARIANT),
    )
