"""These tests query the public SPARQL endpoint. Each query runs in a real process."""

import csv
import io
import re
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
import rdflib
from django.test import override_settings

from curation.demo import load_demo
from exports.actions import publish
from exports.publication.checkpoints import rdf_folder
from exports.sparql import public
from exports.sparql.examples import EXAMPLES
from ledger.storage.local_files import file_lock
from tests.exports.consuming import AWKWARD, LINES, graph_of, latest
from tests.support import approve, create, words

NOTES = "SELECT ?name ?note { ?it cka:conceptAfter/skos:prefLabel ?name ; rdfs:comment ?note }"
RUNAWAY = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"


@pytest.fixture
def ask(client, birds):
    approve(create("2020", AWKWARD, note=LINES))
    publish()
    return lambda query, accept="*/*", **more: client.post(
        "/sparql", {"query": query, **more}, headers={"Accept": accept}
    )


def rows(response):
    assert response.status_code == 200, response.getvalue()
    return list(csv.reader(io.StringIO(response.getvalue().decode(), newline="")))[1:]


def test_the_three_ways_to_send_a_query(client, ask):
    sent = [
        client.get("/sparql", {"query": NOTES, "format": "csv"}),
        client.post(
            "/sparql?format=csv", f"query={NOTES.replace(';', '%3B')}", "application/x-www-form-urlencoded"
        ),
        client.post(
            "/ltk-service/sparql/ltk", NOTES, "application/sparql-query", headers={"Accept": "text/csv"}
        ),
    ]
    assert list(map(rows, sent)) == [[[AWKWARD, LINES]]] * 3
    assert {
        (response["Secundum-Revision"], response["Access-Control-Allow-Origin"]) for response in sent
    } == {("2", "*")}


def test_every_form_of_result(ask):
    kinds = {"json": "application/sparql-results+json", "xml": "application/sparql-results+xml"}
    for word, kind in (kinds | {"tsv": "text/tab-separated-values"}).items():
        response = ask(NOTES, kind)
        assert response["Content-Type"].startswith(kind)
        result = rdflib.query.Result.parse(io.BytesIO(response.getvalue()), format=word)
        assert [tuple(map(str, solution)) for solution in result] == [(AWKWARD, LINES)], word
    assert b'"boolean":true' in ask("ASK { genus:Nyctea_1826 ltk:mergedInto ?any }").getvalue()
    for kind in ("text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"):
        graph = graph_of(ask("CONSTRUCT WHERE { ?it cka:conceptAfter ?one ; rdfs:comment ?note }", kind))
        assert (None, None, rdflib.Literal(LINES)) in graph


def test_the_dataset_can_be_chosen(ask):
    def count(start="", **more):
        return int(
            rows(ask(f"SELECT (COUNT(*) AS ?n) {start} {{ ?from cka:expired ?when }}", "text/csv", **more))[
                0
            ][0]
        )

    events = {"default-graph-uri": "https://names.example/graph/events"}
    assert count() == count("FROM graph:transitions") == 8
    assert count("FROM graph:events") == count("FROM graph:transitions", **events) == 0


def test_every_example_finds_something_in_the_demo(client, home):
    load_demo()
    publish()
    for query in EXAMPLES.values():
        page = words(client.get("/sparql", {"query": query}, headers={"Accept": "text/html"}))
        assert re.search(r" [1-9][\d,]* (row|triple)s?\.", page), query


def test_no_update_gets_through(client, ask):
    before, update = latest(client), "DELETE WHERE { GRAPH ?g { ?s ?p ?o } }"
    answers = [
        client.post("/sparql", {"update": update}),
        client.post("/sparql", update, "application/sparql-update"),
        ask(update),
        ask("LOAD <file:///nowhere.ttl>"),
    ]
    refusals = [(response.status_code, "read-only" in response.text) for response in answers]
    assert refusals == [(403, True)] * 2 + [(400, True)] * 2
    assert rows(ask("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "text/csv")) == [[str(len(before))]]


@pytest.mark.parametrize(
    ("setting", "value", "query", "cause"),
    [
        ("SPARQL_SECONDS", 1, f"SELECT (COUNT(*) AS ?n) {RUNAWAY}", "time limit of 1 seconds"),
        ("SPARQL_MEMORY_MB", 200, f"SELECT * {RUNAWAY} ORDER BY ?l", "memory limit of 200 MB"),
        ("SPARQL_RESULT_MB", 0.1, f"SELECT * {RUNAWAY}", "limit of 0.1 MB"),
        ("SPARQL_SECONDS", 20, f"ASK {{ FILTER {'(' * 50_000}1{')' * 50_000} }}", "nested too deeply"),
    ],
    ids=["time", "memory", "result", "depth"],
)
def test_a_query_past_a_limit_is_stopped(ask, setting, value, query, cause):
    with override_settings(**{setting: value}):
        response = ask(query)
    assert (response.status_code, cause in response.text) == (422, True), response.text
    assert rows(ask(NOTES, "text/csv"))


def test_a_full_queue_is_told_to_come_back(ask):
    with ExitStack() as held:
        for number in range(public.RUNNING + public.WAITING):
            held.enter_context(file_lock(rdf_folder() / f"queued-{number}.lock"))
        response = ask(NOTES)
    assert (response.status_code, response["Retry-After"]) == (503, "5")


@pytest.fixture
def listener():
    """Yield the address of a listening socket, and fail the test if anything connects to it."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_no_query_reaches_another_server(ask, listener):
    spellings = [
        "SELECT * { SERVICE <URL> { ?s ?p ?o } }",
        "SELECT * {sErViCe#comment\n<URL>{?s ?p ?o}}",
        "SELECT * { SERVICESILENT<URL> { ?s ?p ?o } }",
        "PREFIX : <URL> SELECT * { ?a ?b 1.SERVICE: { ?s ?p ?o } }",
        "SELECT * { BIND (<URL> AS ?where) SERVICE ?where { ?s ?p ?o } }",
        "ASK { FILTER EXISTS { { SELECT * { SERVICE SILENT <URL> { ?s ?p ?o } } } } }",
        "SELECT * { \\u0053ERVIC\\U00000045 <URL> { ?s ?p ?o } }",
    ]
    for query in spellings:
        response = ask(query.replace("URL", listener))
        assert (response.status_code, "SERVICE is not allowed" in response.text) == (400, True), query
    assert rows(ask(f"SELECT * FROM <{listener}> {{ ?s ?p ?o }}", "text/csv")) == []
    assert rows(ask("SELECT ?service { BIND ('SERVICE <a> {}' AS ?service) } # service", "text/csv")) == [
        ["SERVICE <a> {}"]
    ]


def test_no_query_reads_a_file(ask, tmp_path):
    (file := tmp_path / "own.nt").write_text('<urn:a> <urn:b> "c" .')
    for clause in (f"FROM <{file.as_uri()}> {{ ?s ?p ?o }}", f"{{ GRAPH <{file.as_uri()}> {{ ?s ?p ?o }} }}"):
        assert rows(ask(f"SELECT * {clause}", "text/csv")) == []
    assert rows(ask("SELECT * { ?s ?p ?o }", "text/csv", **{"default-graph-uri": file.as_uri()})) == []


def test_the_second_guard_holds_by_itself(listener):
    script = f"""from exports.sparql import confined; confined.forbid_connections()
list(confined.Store().query("SELECT * {{ SERVICE <{listener}> {{ ?s ?p ?o }} }}"))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=20)
    assert "not permitted" in done.stderr


@pytest.mark.parametrize(
    ("body", "kind", "status", "cause"),
    [
        ("SELECT {", "application/sparql-query", 400, "not a SPARQL"),
        (
            "ASK { ?s prov:x 'a:b' }",
            "application/sparql-query",
            400,
            "query. The prefix “prov” is not declared. e",
        ),
        (b"\xff", "application/sparql-query", 400, "not UTF-8"),
        ("query=ASK{}&query=ASK{}", "application/x-www-form-urlencoded", 400, "one query"),
        ("query=ASK{}&default-graph-uri=a b", "application/x-www-form-urlencoded", 400, "IRI"),
        ("ASK {}", "text/plain", 415, "application/sparql-query"),
    ],
)
def test_bad_requests(client, ask, body, kind, status, cause):
    response = client.post("/sparql", body, kind)
    assert (response.status_code, cause in response.text) == (status, True), response.text
