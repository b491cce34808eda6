"""The manual's examples run, and its lists are complete."""

import io
import re
from importlib import import_module
from operator import attrgetter

import pytest

from curation.demo import load_demo
from curation.readers import limits
from curation.readers.cells.code_pages import CODE_PAGES
from curation.readers.roles import CHECKLIST_ROLES
from exports.actions import publish
from exports.checklists.change_sheet import COLUMNS as CHANGE_COLUMNS
from exports.checklists.tables import COLUMNS
from exports.sparql.operator import write_answer
from secundum.cli import COMMANDS
from secundum.urls import router
from taxonomy.parts.people import People
from taxonomy.vocabulary.amendment_types import AMENDMENT_TYPES, DUPLICATE_TYPES
from taxonomy.vocabulary.fact_kinds import FactKinds
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import BUILT_IN
from tests.facts import facts_of
from tests.support import ROOT, Rdf, approve, synonyms, tree


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_example_files_import(home):
    for example in blocks("files.md", "csv") + blocks("files.md", "turtle"):
        assert [finding for finding in approve(example).findings if finding.code.severity != "info"] == []
    assert {
        ("Nyctea scandiaca", "Bubo scandiacus"),
        ("Aus niveus", "Aus albus"),
        ("Eidae", "Didae"),
    } < synonyms()
    assert {
        ("Fus maximus", "Fus major"),
        ("Gus altus", "Gus major"),
        ("ingens", "Gus major"),
        ("Ius", "Jus"),
    } < synonyms()
    parents = {
        "Bus minor": "Bus",
        "Cus albus var. albus": "Cus albus",
        "Dus major": "Dus",
        "Fus": "Fidae",
        "Gus major minor": "Gus major",
    }
    assert parents.items() < tree().items()


@pytest.mark.parametrize("query", blocks("rdf.md", "sparql"), ids=lambda query: query.split()[1])
def test_an_example_query_gives_the_answer_under_it(home, query):
    load_demo()
    publish()
    output = io.BytesIO()
    write_answer(query, output)
    assert output.getvalue().decode().splitlines()[1:] == query.splitlines()[-1].removeprefix("# ").split(
        "; "
    )


@pytest.mark.parametrize(
    ("name", "entries"),
    [
        ("findings.md", [f"| `{code.slug}` | {code.severity} | {code.explanation} |" for code in Code]),
        ("files.md", [f"`{column}`" for column in COLUMNS]),
        ("mapping.md", [f"`{role}`" for role in CHECKLIST_ROLES]),
        ("mapping.md", [f"`{name}`" for name in CODE_PAGES]),
        ("files.md", [f"`{column}`" for column in CHANGE_COLUMNS]),
        (
            "files.md",
            [
                f"{limits.MAX_ROWS:,} rows",
                f"{limits.MAX_SHEET_CELLS:,} cells",
                f"{limits.MAX_CELL_LENGTH:,} char",
            ],
        ),
        (
            "files.md",
            [f"{size // 10**6:,} MB" for size in (limits.MAX_FILE_BYTES, limits.MAX_UNPACKED_BYTES)],
        ),
        ("model.md", [f"`{kind.word}`" for kind in BUILT_IN]),
        (
            "model.md",
            [
                f"`{kind.word}`"
                for kind in (*AMENDMENT_TYPES.values(), *DUPLICATE_TYPES.values(), *People.row_types)
            ],
        ),
        ("facts.md", [f"`{kind.key}`" for kind in FactKinds()]),
        ("api.md", [f"{prefix}/" for prefix, _, _ in router.registry]),
        ("commands.md", [f"| `{command}" for command in COMMANDS]),
    ],
)
def test_nothing_is_missing(name, entries):
    assert [entry for entry in entries if entry not in page(name)] == []


# The page on real files gives paths in other people's repositories.
@pytest.mark.parametrize(
    "name", sorted({path.name for path in (ROOT / "docs").glob("*.md")} - {"real-files.md"})
)
def test_every_module_that_a_page_names_exists(name):
    named = re.findall(
        r"`((?:secundum|curation|exports|taxonomy|publishing|ledger|tests|benchmarks)/[\w/.-]+)`", page(name)
    )
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_split_passes_the_functions_that_the_architecture_names(birds):
    stages = re.findall(r"^\| \d \| `(\S+)\.py` \| `([\w.]+)`", page("architecture.md"), re.MULTILINE)
    assert len(stages) == 8
    for module, function in stages:
        assert callable(attrgetter(function)(import_module(module.replace("/", "."))))
    assert Rdf().has(re.search("gives the triple `(.+?)`", page("architecture.md"))[1])


def test_the_example_facts_import(home):
    approve(blocks("facts.md", "csv")[0])
    assert facts_of("Aus albus") == {
        "distribution": ["Peru", "Chile (status: introduced)"],
        "conservation status": ["EN"],
    }


def test_the_example_proposal_can_be_submitted(birds, client, taxonomist):
    client.force_login(taxonomist)
    (draft,) = blocks("api.md", "json")
    pk = client.post("/api/v1/proposals/", draft, content_type="application/json").json()["id"]
    assert client.post(f"/api/v1/proposals/{pk}/submit/").json()["counts"]["split"] == 1
