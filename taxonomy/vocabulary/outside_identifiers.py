"""Turns identifiers of the large name databases, however they are written, into the addresses of their records."""

import re
from typing import NamedTuple

from taxonomy.vocabulary.properties import is_web_address

_UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"


class Database(NamedTuple):
    title: str
    # What may stand before a colon or a space, what its keys look like, and where else they are found.
    prefixes: str
    key: str
    places: str
    address: str


DATABASES = {
    "gbif": Database(
        "GBIF",
        "gbif",
        r"[1-9]\d*",
        r"(?:api\.)?gbif\.org/(?:[a-z]{2}/|v1/)?species/",
        "https://www.gbif.org/species/{}",
    ),
    "col": Database(
        "Catalogue of Life",
        "col|catalogue of life",
        r"[0-9b-df-hj-np-tv-z]{1,12}",
        r"catalogueoflife\.org/data/taxon/",
        "https://www.catalogueoflife.org/data/taxon/{}",
    ),
    "wikidata": Database(
        "Wikidata",
        "wikidata|wd|",
        r"Q[1-9]\d*",
        r"(?:m\.)?wikidata\.org/(?:wiki|entity)/",
        "http://www.wikidata.org/entity/{}",
    ),
    "zoobank": Database(
        "ZooBank",
        "zoobank",
        _UUID,
        r"(?:zoobank\.org/)?urn:lsid:zoobank\.org:act:|zoobank\.org/(?:NomenclaturalActs/)?",
        "https://zoobank.org/NomenclaturalActs/{}",
    ),
    "ipni": Database(
        "IPNI",
        "ipni",
        r"\d+-\d+",
        r"(?:ipni\.org/(?:n/)?)?urn:lsid:ipni\.org:names:|ipni\.org/n/",
        "https://www.ipni.org/n/{}",
    ),
}
_PATTERNS = {
    database: re.compile(
        rf"(?:(?:{database.prefixes})[: ]*|(?:https?://)?(?:www\.)?(?:{database.places}))({database.key})(?::[\d.]+|/)?(?:#\S*)?",
        re.IGNORECASE | re.ASCII,
    )
    for database in DATABASES.values()
}


def recognised(text: str) -> tuple[str, str] | None:
    """Return the database's title and the record's address, or None if the text is no known identifier."""
    for database, pattern in _PATTERNS.items():
        # “colour” is no key of the Catalogue of Life.
        if (match := pattern.fullmatch(text)) and not text.isalpha():
            return database.title, database.address.format(match[1].upper())
    return None


def addresses_of(text: str) -> set[str]:
    """Return the addresses to link an identifier to: itself if it is one, and its usual form if it is recognised."""
    title_and_address = recognised(text)
    return {*([text] if is_web_address(text) else []), *(title_and_address[1:] if title_and_address else ())}
