"""Writes RDF terms as in N-Quads. Plain strings keep a million triples cheap."""

from datetime import date
from functools import cache

from django.conf import settings

Triple = tuple[str, str, str]
Quad = tuple[str, str, str, str]

_NAMESPACES = {
    "bibo": "http://purl.org/ontology/bibo/",
    "c4o": "http://purl.org/spar/c4o/",
    "ch": "http://nkos.info/ontology/cs.owl#",
    "cka": "http://www.cka.org/2012/01/cka-onto#",
    "datacite": "http://purl.org/spar/datacite/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dct": "http://purl.org/dc/terms/",
    "deo": "http://purl.org/spar/deo/",
    "doco": "http://purl.org/spar/doco/",
    "dwc": "http://rs.tdwg.org/dwc/terms/",
    "dwciri": "http://rs.tdwg.org/dwc/iri/",
    "fabio": "http://purl.org/spar/fabio/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "frbr": "http://purl.org/vocab/frbr/core#",
    "gbif": "http://rs.gbif.org/terms/1.0/",
    "iucn": "http://iucn.org/terms/",
    "lodac": "http://lod.ac/species/",
    "ltk": "http://rc.lodac.nii.ac.jp/ns/ltk#",
    "openbiodiv": "http://openbiodiv.net/",
    "orb": "http://purl.org/orb/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "pkm": "http://proton.semanticweb.org/protonkm#",
    "po": "http://www.essepuntato.it/2008/12/pattern#",
    "prism": "http://prismstandard.org/namespaces/basic/2.0/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "sro": "http://salt.semanticauthoring.org/ontologies/sro#",
    "tcs": "http://rs.tdwg.org/tcs/terms/",
    "tl": "http://purl.org/NET/c4dm/timeline.owl#",
    "tmo": "http://www.yso.fi/onto/taxmeon/",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
# These serve only to describe the data, and are not used within it.
DESCRIPTIVE_NAMESPACES = {
    "dcat": "http://www.w3.org/ns/dcat#",
    "np": "http://www.nanopub.org/nschema#",
    "prov": "http://www.w3.org/ns/prov#",
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "spdx": "http://spdx.org/rdf/terms#",
    "void": "http://rdfs.org/ns/void#",
}
TRUE = f'"true"^^<{_NAMESPACES["xsd"]}boolean>'
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})


GRAPHS = {
    "events": "LTK's event-centric model: events and their operations.",
    "transitions": "LTK's transition model: when each concept entered and expired, and what it became.",
    "snapshot": "LTK's snapshot model: every name and concept, and the relations that hold now.",
    "literature": "People and references; articles with their parts, name usages and specimens.",
    "alignments": "What taxonomists have stated about how concepts overlap.",
    "rules": "What OpenBiodiv's rules derive for names from their usages.",
    "ontology": "The vocabularies, and added operation types.",
}


def prefixes() -> dict[str, str]:
    base = settings.BASE_URL
    local_namespaces = {
        "sec": f"{base}/ns#",
        "genus": f"{base}/taxon/genus/",
        "species": f"{base}/taxon/species/",
    }
    return _NAMESPACES | local_namespaces | {"graph": f"{base}/graph/"}


def local(path: str) -> str:
    """Return the term for a path of this installation."""
    return f"<{settings.BASE_URL}{path}>"


def address(url: str) -> str:
    return f"<{url}>"


def text(value: str, language: str = "") -> str:
    is_plain = value.isprintable() and '"' not in value and "\\" not in value
    quoted = f'"{value if is_plain else value.translate(_ESCAPES)}"'
    return f"{quoted}@{language}" if language else quoted


def typed(canonical: str, datatype: str) -> str:
    return f'"{canonical}"^^<{_NAMESPACES["xsd"]}{datatype}>'


def instant(day: date) -> str:
    return typed(f"{day.isoformat()}T00:00:00Z", "dateTime")


def calendar_day(day: date) -> str:
    return typed(day.isoformat(), "date")


def integer(number: int) -> str:
    return typed(str(number), "integer")


def graph(name: str) -> str:
    return local(f"/graph/{name}")


@cache
def expand(name: str, base_url: str) -> str:
    """Return the term for a prefixed name, a path of this installation or a full address. `base_url` keys the cache."""
    if name.startswith("/"):
        return local(name)
    prefix, _, rest = name.partition(":")
    return address(name if rest.startswith("//") else prefixes()[prefix] + rest)
