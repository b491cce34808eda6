"""These helpers use the published data as a consumer would, without any of the product's code."""

import gzip
import warnings

import rdflib
from pyoxigraph import RdfFormat, parse

CH = rdflib.Namespace("http://nkos.info/ontology/cs.owl#")
AWKWARD = 'Aus "quoted" \\u0022 <b>&amp;</b> × フクロウ'
LINES = "First line\nsecond \\n line"


def quads(content):
    return set(parse(content, RdfFormat.N_QUADS))


def latest(client):
    """Return the quads of the latest dump."""
    return quads(client.get("/dumps/latest.nq").getvalue())


def released(client, number, name="all.nq.gz"):
    """Return the unpacked content of a release's file."""
    return gzip.decompress(client.get(f"/dumps/releases/{number}/{name}").getvalue())


def patched(client, copy, since):
    """Return a copy of the quads with every patch after revision `since` applied.

    A patch may delete only what is there, and add only what is not.
    """
    copy, following = set(copy), f"/changes/?since={since}"
    while following:
        index = client.get(following, headers={"Accept": "application/json"}).json()
        previous, following = index["since_patch"], index["next"]
        for entry in index["changes"]:
            lines = client.get(entry["patch"]).getvalue().decode().split("\n")
            opening = [f"H id <{entry['id']}> .", *[f"H prev <{previous}> ."] * bool(previous), "TX ."]
            assert (lines[: len(opening)], lines[-2:]) == (opening, ["TC .", ""])
            for line in lines[len(opening) : -2]:
                (quad,) = quads(line[2:])
                assert (quad in copy) == (line[0] == "D"), line
                copy ^= {quad}
            previous = entry["id"]
    return copy


def graph_of(response):
    assert response.status_code == 200, response.getvalue()
    kind = response["Content-Type"].partition(";")[0].replace("text/plain", "nt")
    # rdflib warns of its own code.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return rdflib.Graph().parse(data=response.getvalue(), format=kind)


def operations_of(graph):
    """Return the kind, subject, relation and target of each operation, in order, of the graph's only change set."""
    (change_set,) = graph.subjects(rdflib.RDF.type, CH.ChangeSet)
    cell, operations = graph.value(graph.value(change_set, CH.hasOperation), CH.hasOrderedOperationList), []
    while (cell, rdflib.RDF.type, CH.EmptyList) not in graph:
        assert (cell, rdflib.RDF.type, CH.OperationList) in graph
        operation, cell = graph.value(cell, CH.hasContents), graph.value(cell, CH.hasNext)
        parts = (graph.value(operation, part) for part in (CH.subject, CH.relation, CH.target))
        operations.append((graph.value(operation, rdflib.RDF.type).fragment, *parts))
    return operations
