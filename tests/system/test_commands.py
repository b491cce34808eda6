"""These tests run the command line in real processes."""

import csv
import io
import json
import socket

import pytest
import rdflib

from tests.support import BIRDS, create, row, sheet

PARENT = "SELECT ?parent { species:Bubo_virginianus_1805 ltk:higherTaxon ?parent }"


def test_the_main_job_from_the_command_line(secundum):
    report = json.loads(secundum.run("import", BIRDS, "--approve", "--json").stdout)
    assert (report["rows"], report["findings"], report["files"][0]["revision"]) == (15, [], 1)
    assert secundum.run("query", PARENT).stdout.split() == [
        "parent",
        "https://names.example/taxon/genus/Bubo_1999",
    ]
    asked = secundum.write("ask.rq", "ASK { genus:Nyctea_1826 skos:broadMatch genus:Bubo_1805 }")
    assert secundum.run("query", f"@{asked}").stdout == "false\n"

    secundum.run("export", "--format", "turtle", "--date", "1998", "--output", "then.ttl")
    assert rdflib.Literal("Nyctea") in set(rdflib.Graph().parse(secundum.folder / "then.ttl").objects())
    names = csv.DictReader(io.StringIO(secundum.run("export", "--format", "csv").stdout))
    assert sum(cells["taxonomicStatus"] == "accepted" for cells in names) == 12

    dump = sorted(secundum.run("export", "--format", "nquads").stdout.splitlines())
    secundum.run("rebuild")
    assert sorted(secundum.run("export", "--format", "nquads").stdout.splitlines()) == dump
    assert "Revision 1 is sound" in secundum.run("verify").stdout


def test_bad_rows_refuse_the_file_unless_skipped(secundum):
    file = secundum.write("bad.csv", sheet(create("1900", "Aus", rank="genus"), row("1950", "end", "Bus")))
    refused = secundum.run("import", file, "--approve", "--json", "--classification", "new", status=1)
    (finding,) = json.loads(refused.stdout)["findings"]
    assert {
        "row": 3,
        "column": "before",
        "code": "unknown-name",
        "severity": "error",
    }.items() < finding.items()
    assert "row 3, column before" in refused.stderr
    assert (
        "no classification “new”"
        in secundum.run("export", "--format", "csv", "--classification", "new", status=1).stderr
    )

    secundum.run("import", file, "--approve", "--skip-invalid", "--classification", "new")
    assert (
        "/sec/new/taxon/genus/Aus_1900"
        in secundum.run("export", "--format", "csv", "--classification", "new").stdout
    )


def test_without_approval_an_import_only_proposes(secundum):
    (secundum.folder / "folder").mkdir()
    secundum.write("folder/birds.txt", BIRDS.read_text())
    secundum.write("folder/notes.txt", "Not a table.")
    imported = secundum.run("import", "folder")
    assert ("waits for review" in imported.stdout, "notes.txt" in imported.stderr) == (True, True)
    assert secundum.run("query", "ASK { [] skos:prefLabel [] }").stdout == "false\n"


@pytest.mark.slow
def test_refusals_name_their_cause(secundum):
    for arguments, cause in [
        (("import", "missing.csv"), "missing.csv does not exist"),
        (("import", BIRDS, "--date", "1999-02-30"), "not in the calendar"),
        (("import", BIRDS, "--classification", "a/b"), "cannot name a classification"),
        (("export", "--format", "pdf"), "not a format"),
        (("export", "--format", "csv", "--output", "no/such/file"), "does not exist"),
        (("query", "DELETE WHERE { ?s ?p ?o }"), "not a SPARQL SELECT"),
        (("query", "@missing.rq"), "missing.rq: No such file"),
        (("adduser", "two words"), "valid username"),
    ]:
        refused = secundum.run(*arguments, status=1)
        assert (cause in refused.stderr, refused.stdout) == (True, ""), refused.stderr
    assert "SECUNDUM_BASE_URL" in secundum.run("publish", status=1, SECUNDUM_BASE_URL="names example").stderr


def test_servers_that_are_down(secundum):
    with socket.socket() as closed:  # Bound but not listening: the port is ours, and refuses.
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        assert (
            "database cannot be used"
            in secundum.run("publish", status=1, DATABASE_URL=f"postgres://{address}/x").stderr
        )
        assert "Cannot listen" in secundum.run("serve", "--port", closed.getsockname()[1], status=1).stderr
        imported = secundum.run("import", BIRDS, "--approve", CELERY_BROKER_URL=f"redis://{address}/0")
    assert "will be sent again" in imported.stderr
    assert "Bubo_1999" in secundum.run("query", PARENT).stdout


def test_simultaneous_approvals_make_gapless_revisions_and_only_one_of_two_rivals(secundum):
    secundum.run("import", BIRDS, "--approve")
    sheets = [create("2010", name, rank="genus") for name in ("Strix", "Asio", "Otus", "Otus")]
    files = [secundum.write(f"{number}.csv", sheet(rows)) for number, rows in enumerate(sheets)]
    processes = [secundum.start("import", file, "--approve") for file in files]
    assert not any("Traceback" in process.communicate(timeout=120)[1] for process in processes)
    assert sorted(process.returncode for process in processes) == [0, 0, 0, 1]
    assert "Revision 4 is sound" in secundum.run("verify").stdout
