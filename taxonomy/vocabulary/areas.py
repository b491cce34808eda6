"""Reads the areas of a distribution: ISO countries and their subdivisions, other gazetteers' codes, or free text."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from ledger.text import without_accents

ISO, TEXT = "iso", "text"
GAZETTEERS = (ISO, "tdwg", "fao", "longhurst", "teow", "iho", "mrgid", TEXT)
_PREFIXED = re.compile(rf"({'|'.join(GAZETTEERS)}|iso[ _]?3166(?:-[12])?) ?: ?(.+)", re.IGNORECASE)
_WITH_SUBDIVISION = re.compile(r"(.+?) ?(?:\((.+)\)|: (.+))")
_HOW_IT_GOT_THERE = re.compile(
    r"\((native|endemic|indigenous|introduced|alien|naturali[sz]ed)\)", re.IGNORECASE
)
# What people call countries, where that is none of the names that ISO 3166 gives them.
_USUAL_NAMES = {
    "BN": ("Brunei",),
    "BQ": ("Caribbean Netherlands",),
    "CC": ("Cocos Islands",),
    "CD": ("Democratic Republic of the Congo", "DR Congo", "Congo-Kinshasa", "Zaire"),
    "CG": ("Congo-Brazzaville",),
    "CI": ("Ivory Coast",),
    "CV": ("Cape Verde",),
    "FK": ("Falkland Islands", "Falklands"),
    "FM": ("Micronesia",),
    "GB": ("UK",),
    "MF": ("Saint Martin",),
    "MM": ("Burma",),
    "MO": ("Macau",),
    "PS": ("Palestine",),
    "RU": ("Russia",),
    "SX": ("Sint Maarten",),
    "SZ": ("Swaziland",),
    "TL": ("East Timor",),
    "TR": ("Turkey",),
    "VA": ("Vatican", "Vatican City"),
    "VI": ("United States Virgin Islands", "US Virgin Islands"),
}
# The subdivisions that lie so far from the rest of their country that lists name them alone.
_USUAL_SUBDIVISIONS = {
    "BQ-BO": ("Bonaire",),
    "BQ-SA": ("Saba",),
    "BQ-SE": ("Sint Eustatius",),
    "EC-W": ("Galapagos", "Galapagos Islands"),
    "ES-CN": ("Canary Islands",),
    "PT-20": ("Azores",),
    "PT-30": ("Madeira",),
    "SH-HL": ("Saint Helena",),
    "US-AK": ("Alaska",),
    "US-HI": ("Hawaii",),
}
# Where the name that ISO gives a country is not the one that a reader looks for.
_LABELS = {
    "CD": "Democratic Republic of the Congo",
    "CG": "Republic of the Congo",
    "FM": "Micronesia",
    "PS": "Palestine",
    "VG": "British Virgin Islands",
    "VI": "United States Virgin Islands",
}


class Area(NamedTuple):
    gazetteer: str
    # Its code in the gazetteer, or the text itself.
    code: str
    label: str

    @property
    def key(self) -> str:
        """Return the text that all spellings of this area share, such as `iso:PE`."""
        return f"{self.gazetteer}:{self.code.casefold() if self.gazetteer == TEXT else self.code}"

    @property
    def country(self) -> str:
        """Return the ISO code of the country that it is or lies in, or '' if that is not known."""
        return self.code.partition("-")[0] if self.gazetteer == ISO else ""


@lru_cache(maxsize=20_000)
def area_of(text: str, gazetteer: str = "") -> Area:
    """Read an area such as “Peru”, “PE”, “AU-QLD”, “Australia (Queensland)” or “tdwg:PER”. Any other is free text."""
    gazetteer = gazetteer.lower()
    if prefixed := _PREFIXED.fullmatch(text):
        gazetteer, text = ISO if prefixed[1].lower().startswith(ISO) else prefixed[1].lower(), prefixed[2]
    if gazetteer not in ("", ISO, TEXT):
        return Area(gazetteer, text, f"{text} ({gazetteer.upper()})")
    # Where a file calls its areas free text, “EC” may be the Eastern Cape, so only whole names count.
    return _iso_area(text, takes_codes=gazetteer != TEXT) or Area(TEXT, text, text)


def countries_named_in(text: str) -> Iterator[tuple[Area, bool]]:
    """Yield each area that free text such as “Peru (north); Chile” names, and whether it surely means that area.

    A comma or a remark leaves doubt, since “Georgia, USA” is not about the country and “Peru (in error)” denies it.
    """
    for clause in re.split(r"[;|](?![^(]*\))", text):
        plain = _HOW_IT_GOT_THERE.sub("", clause).strip()
        if area := _iso_area(plain, takes_codes=False):
            yield area, True
            continue
        for piece in re.split(r"[,:/()\[\]]| and ", clause):
            if area := _iso_area(piece.strip(" ?."), takes_codes=False):
                yield area, False


def are_nested(first: Area, second: Area) -> bool:
    """Say whether two subdivisions are the same, or one lies in the other, as a province may in a region."""
    return first.code in _lineage(second.code) or second.code in _lineage(first.code)


@cache
def _lineage(code: str) -> frozenset[str]:
    """Return the code of a subdivision together with those of the subdivisions that it lies in."""
    import pycountry

    parent = next((found.parent_code for found in pycountry.subdivisions if found.code == code), None)
    return frozenset({code, *(_lineage(parent) if parent else ())})


def _iso_area(text: str, *, takes_codes: bool) -> Area | None:
    if country := (takes_codes and _country_codes().get(text)) or _country_names().get(_folded(text)):
        return country
    if code := _subdivision_codes().get(_folded(text)):
        return _subdivisions(code[:2]).get(code)
    if takes_codes and re.fullmatch(r"[A-Z]{2}-[A-Z0-9]{1,3}", text):
        return _subdivisions(text[:2]).get(text)
    if (pair := _WITH_SUBDIVISION.fullmatch(text)) and (
        country := _iso_area(pair[1], takes_codes=takes_codes)
    ):
        return _subdivisions(country.code).get(_folded(pair[2] or pair[3]))
    return None


def _folded(name: str) -> str:
    plain = re.sub("['\u2019\u02bb]", "", without_accents(name).lower().replace("&", " and "))
    # A number, a question mark or a word in another script makes it another text than the country's name.
    words = re.findall(r"[^\W_]+|\?", plain)
    return " ".join("saint" if word == "st" else word for word in words if word != "the")


@cache
def _country_codes() -> dict[str, Area]:
    import pycountry  # It is slow to load, and most commands read no area.

    return {
        code: Area(
            ISO,
            country.alpha_2,
            _LABELS.get(country.alpha_2) or getattr(country, "common_name", country.name),
        )
        for country in pycountry.countries
        for code in (country.alpha_2, country.alpha_3)
    }


@cache
def _country_names() -> dict[str, Area]:
    import pycountry

    names = {}
    for country in pycountry.countries:
        given = (getattr(country, field, "") for field in ("name", "official_name", "common_name"))
        for name in filter(None, (*given, *_USUAL_NAMES.get(country.alpha_2, ()))):
            names[_folded(name)] = _country_codes()[country.alpha_2]
    # ISO calls one of the two Congos just that, but a keeper may mean either.
    del names["congo"]
    return names


@cache
def _subdivision_codes() -> dict[str, str]:
    return {_folded(name): code for code, names in _USUAL_SUBDIVISIONS.items() for name in names}


@cache
def _subdivisions(country_code: str) -> dict[str, Area]:
    """Return a country's subdivisions by code and by folded name. A name that two of them share is left out."""
    import pycountry

    country, by_name = _country_codes().get(country_code), dict[str, list[Area]]()
    if country is None:
        return {}
    for subdivision in (found for found in pycountry.subdivisions if found.country_code == country_code):
        area = Area(ISO, subdivision.code, f"{country.label} ({subdivision.name})")
        names = (subdivision.name, *_USUAL_SUBDIVISIONS.get(subdivision.code, ()))
        for spelling in {subdivision.code, *map(_folded, names)}:
            by_name.setdefault(spelling, []).append(area)
    return {spelling: areas[0] for spelling, areas in by_name.items() if len(areas) == 1}
