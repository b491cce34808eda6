"""Describes the dataset and its releases, in VoID and DCAT and in words."""

from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from pyoxigraph import Literal, NamedNode, Triple

from exports.rdf.about import about, node
from exports.rdf.syntaxes import SYNTAXES
from exports.rdf.terms import GRAPHS
from exports.releases.manifests import Manifest
from ledger.formats.change_sets import moment
from taxonomy.queries.classifications import public_classifications
from taxonomy.vocabulary.licences import LICENCES

DATASET = "/dumps/#dataset"
_BOTH_CLASSES = (("rdf:type", "void:Dataset"), ("rdf:type", "dcat:Dataset"))


def _classes() -> Iterator[tuple[str, NamedNode]]:
    return ((name, node(kind)) for name, kind in _BOTH_CLASSES)


def _media_type(text: str) -> NamedNode:
    return NamedNode(f"https://www.iana.org/assignments/media-types/{text}")


def _licence(address: str) -> tuple[str, NamedNode | None]:
    return "dct:license", NamedNode(address) if address else None


def release_description(manifest: Manifest) -> Iterator[Triple]:
    """Describe a release, under the base address that it was made with."""
    base, number = manifest["base_url"], manifest["release"]
    address = f"{base}/dumps/releases/{number}/"
    yield from about(
        address,
        *_classes(),
        ("dct:title", manifest["title"]),
        ("dct:description", manifest["note"]),
        ("dct:issued", moment(datetime.fromisoformat(manifest["issued"]))),
        ("dct:bibliographicCitation", manifest["citation"]),
        _licence(manifest["licence"]),
        ("dct:isVersionOf", NamedNode(base + DATASET)),
        ("dcat:version", str(number)),
        ("dcat:previousVersion", NamedNode(f"{base}/dumps/releases/{number - 1}/") if number > 1 else None),
        ("sec:revision", manifest["revision"]),
        ("void:triples", manifest["triples"]),
        ("void:uriSpace", f"{base}/"),
        *(("void:dataDump", NamedNode(address + name)) for name in ("all.nq.gz", "all.ttl.gz")),
        *(("dcat:distribution", NamedNode(f"{address}#{file['name']}")) for file in manifest["files"]),
    )
    for file in manifest["files"]:
        distribution = f"{address}#{file['name']}"
        yield from about(
            distribution,
            ("rdf:type", node("dcat:Distribution")),
            ("dct:title", file["title"]),
            _licence(file["licence"]),
            ("dcat:downloadURL", NamedNode(address + file["name"])),
            ("dcat:mediaType", _media_type(file["media_type"])),
            (
                "dcat:compressFormat",
                _media_type("application/gzip") if file["name"].endswith(".gz") else None,
            ),
            ("dcat:byteSize", Literal(str(file["bytes"]), datatype=node("xsd:nonNegativeInteger"))),
            ("spdx:checksum", NamedNode(f"{distribution}.sha256")),
        )
        yield from about(
            f"{distribution}.sha256",
            ("rdf:type", node("spdx:Checksum")),
            ("spdx:algorithm", node("spdx:checksumAlgorithm_sha256")),
            ("spdx:checksumValue", Literal(file["sha256"], datatype=node("xsd:hexBinary"))),
        )


def dataset_description(revision: int, releases: list[Manifest]) -> Iterator[Triple]:
    classifications = [
        classification for classification in public_classifications() if classification.events.exists()
    ]
    licences = {classification.licence for classification in classifications}
    shared = LICENCES.get(licences.pop()) if len(licences) == 1 else None
    dumps = {f"/dumps/latest.{form.file_extension}": form for form in SYNTAXES.values()}
    yield from about(
        DATASET,
        *_classes(),
        ("dct:title", "; ".join(classification.title for classification in classifications) or "Secundum"),
        _licence(shared.address if shared else ""),
        ("dcat:landingPage", node("/dumps/")),
        ("sec:revision", revision),
        ("void:uriSpace", f"{settings.BASE_URL}/"),
        ("void:sparqlEndpoint", node("/sparql")),
        ("rdfs:seeAlso", node("/changes/")),
        *(("void:rootResource", node(classification.path)) for classification in classifications),
        *(("void:subset", node(f"/graph/{name}")) for name in GRAPHS),
        *(("void:dataDump", node(path)) for path in dumps),
        *(("dcat:distribution", node(f"{path}#distribution")) for path in dumps),
        *(
            ("dcat:hasVersion", NamedNode(f"{manifest['base_url']}/dumps/releases/{manifest['release']}/"))
            for manifest in releases
        ),
    )
    for path, form in dumps.items():
        pairs = ("dcat:downloadURL", node(path)), ("dcat:mediaType", _media_type(form.media_type))
        yield from about(f"{path}#distribution", ("rdf:type", node("dcat:Distribution")), *pairs)
    for name in GRAPHS:
        yield from graph_description(name)
    for manifest in releases[:1]:
        yield from release_description(manifest)


def graph_description(name: str) -> Iterator[Triple]:
    pairs = ("dct:title", name), ("dct:description", GRAPHS[name]), ("dct:isPartOf", node(DATASET))
    return about(f"/graph/{name}", ("rdf:type", node("void:Dataset")), *pairs)


def release_note(manifest: Manifest) -> str:
    classifications = [
        f"{released['title']}\n  Cite as: {released['citation']}\n  Licence: {released['licence'] or 'none stated'}"
        for released in manifest["classifications"]
    ]
    changes = "\n".join(["What changed, the latest first:", *(f"- {line}" for line in manifest["changes"])])
    opening = f"{manifest['citation']}\nIt holds revision {manifest['revision']}."
    withdrawals = [
        f"An earlier issue was withdrawn on {withdrawal['withdrawn'][:10]}, by redaction {withdrawal['redaction']}."
        for withdrawal in manifest.get("withdrawals", ())
    ]
    return (
        "\n\n".join(filter(None, [opening, *withdrawals, manifest["note"], *classifications, changes])) + "\n"
    )
