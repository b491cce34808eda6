"""Reads where a record is from, out of its country, its country code and its state or province."""

import re
from collections import defaultdict
from collections.abc import Collection
from functools import cache

from ledger.text import without_accents
from taxonomy.resolution.answers import Whereabouts
from taxonomy.vocabulary.areas import ISO, TEXT, Area, area_of

# ISO 3166 has each of these twice: as a subdivision, and with a country code of its own, which lists of ranges use.
_TERRITORIES = {
    **{f"CN-{code}": code for code in ("HK", "MO", "TW")},
    **{f"FR-{code}": code for code in ("BL", "MF", "NC", "PF", "PM", "TF", "WF")},
    **{f"NL-{code}": code for code in ("AW", "CW", "SX")},
    **{f"US-{code}": code for code in ("AS", "GU", "MP", "PR", "UM", "VI")},
    **{f"NL-BQ{number}": "BQ" for number in "123"},
    **{"FR-971": "GP", "FR-972": "MQ", "FR-973": "GF", "FR-974": "RE", "FR-976": "YT"},
    **{"FI-01": "AX", "NO-21": "SJ", "NO-22": "SJ"},
}


def area_meant_by(whereabouts: Whereabouts, likely_countries: Collection[str]) -> Area | None:
    """Return the smallest ISO area that a record is surely from, or None if its cells name none or disagree.

    `likely_countries` choose among the states of one name, if the record gives no country.
    """
    texts = (whereabouts.country, whereabouts.country_code.upper())
    named = {area for text in texts if text and (area := as_listed(area_of(text))).country}
    if len({area.country for area in named}) > 1:
        return None
    if not named:
        return None if any(texts) else _state_alone(whereabouts.state, likely_countries)
    narrowest, state = max(named, key=lambda area: len(area.code)), whereabouts.state
    if within := subdivision_of(narrowest.country, state):
        return as_listed(within)
    other = area_of(state, TEXT)
    for code, territory in _TERRITORIES.items() if state else ():
        is_named = other.code == territory or code in _subdivisions_by_name().get(_plain(state), ())
        if is_named and code.startswith(narrowest.country):
            return area_of(territory)
    return narrowest if other.country in ("", narrowest.country) else None


def as_listed(area: Area) -> Area:
    """Return an area under the code that lists of ranges use. ISO 3166 has none for Kosovo, and two for a territory."""
    if area.gazetteer == TEXT and area.code.casefold() in ("kosovo", "xk"):
        return Area(ISO, "XK", "Kosovo")
    return area_of(_TERRITORIES[area.code]) if area.country and area.code in _TERRITORIES else area


def subdivision_of(country: str, text: str) -> Area | None:
    spellings = (f"{country}: {text}", f"{country}-{text.upper()}") if text else ()
    return next(
        (area for area in map(area_of, spellings) if area.country == country and area.code != country), None
    )


def _state_alone(text: str, likely_countries: Collection[str]) -> Area | None:
    """Return the one subdivision that a text such as “US-TX” or “Texas” means. “Georgia” may be a country too."""
    if (area := area_of(text)).country:
        return as_listed(area) if area.country != area.code else None
    codes = _subdivisions_by_name().get(_plain(text), [])
    if len(codes) > 1:
        codes = [code for code in codes if code[:2] in likely_countries]
    return as_listed(area_of(codes[0])) if len(codes) == 1 else None


def _plain(name: str) -> str:
    return without_accents(name).casefold()


@cache
def _subdivisions_by_name() -> dict[str, list[str]]:
    """Return the codes of the world's subdivisions by their names, without such additions as “(française)”."""
    import pycountry  # It is slow to load, and most lists give no place.

    codes = defaultdict(list)
    for subdivision in pycountry.subdivisions:
        codes[_plain(re.split(r",| [(\[]", subdivision.name)[0])].append(subdivision.code)
    return dict(codes)
