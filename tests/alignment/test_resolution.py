"""These tests ask what a name meant when it was used, and what that concept is on another date."""

import csv
import io
import json

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from curation.readers.name_lists import read_name_list
from ledger.errors import UnreadableFile
from taxonomy.queries.classifications import existing
from taxonomy.resolution.answers import Question
from taxonomy.resolution.columns import COLUMNS, cells_of
from taxonomy.resolution.resolver import resolve
from taxonomy.vocabulary.dates import day_meant_by
from tests.support import Rdf, approve, create, row, taxon, words

ORIOLES = "Icterus galbula | Icterus bullockii"


def answer(text, used="", to="", **hints):
    (resolved,) = resolve([Question(text, used, **hints)], existing("main"), day_meant_by(to))
    return dict(zip(COLUMNS, cells_of(resolved), strict=True))


def outcome(*arguments, **hints):
    cells = answer(*arguments, **hints)
    return cells["status"], cells["current"], cells["relation"]


def test_the_orioles(birds):
    assert outcome("Icterus galbula", "1980") == ("ambiguous", ORIOLES, "> | >")
    by_name = answer("Icterus galbula", "1950")
    assert (by_name["status"], by_name["current"], by_name["relation"]) == (
        "caution",
        "Icterus galbula",
        "{=, >, <, ><}",
    )
    assert "a merger and a split lie between" in by_name["note"]
    assert [text[:10] for text in by_name["via"].split(" | ")] == ["1964 merge", "1995 split"]
    assert by_name["match_id"].endswith("Icterus_galbula_1827")
    assert outcome("Icterus bullockii", "1950", "1980") == ("changed", "Icterus galbula", "<")
    assert outcome("Icterus bullockii", "2000", "1980") == ("changed", "Icterus galbula", "<")
    assert outcome("Icterus galbula", "1980", "1950") == ("ambiguous", ORIOLES, "> | >")
    assert outcome("Icterus galbula") == ("unchanged", "Icterus galbula", "=")
    assert "Before 1995-12-31 the name had other limits" in answer("Icterus galbula")["note"]
    assert outcome("Nyctea scandiaca") == ("changed", "Bubo scandiacus", "=")
    assert outcome("Bubo scandiacus", to="1900") == ("changed", "Nyctea scandiaca", "=")
    assert outcome("Bubo scandiacus", to="1700") == ("not accepted", "", "")


def test_how_a_name_was_matched(birds):
    approve(create("2000", "Bubo smithii", "Bubo major", "Bubo caeruleus", "Bubo philippensis"))
    approve(row("2001", "add-synonym", taxon="Bubo major", after="ingens"))
    expected = {
        "Bubo ingens": ("ingens", "listed epithet"),
        "Icterus ingens": ("", ""),
        "Bubo (Nyctea) scandiacus (L., 1758)": ("Bubo scandiacus", "exact"),
        "Bubo cf. scandiacus": ("Bubo scandiacus", "exact"),
        "Bubo sp.": ("Bubo", "exact"),
        "N. scandiaca": ("Nyctea scandiaca", "abbreviated genus"),
        "Bubo smithi": ("Bubo smithii", "spelling variant"),
        "Bubo coeruleus": ("Bubo caeruleus", "spelling variant"),
        "Bubo filipensis": ("Bubo philippensis", "spelling variant"),
        "Bubo scandiaca": ("Bubo scandiacus", "other ending"),
        "Bubo smithae": ("Bubo smithii", "other ending"),
        "Bubo scnadiacus": ("Bubo scandiacus", "edit distance 1"),
        "Icteurs bullockii": ("Icterus bullockii", "edit distance 1"),
        "Patagoenas": ("Patagioenas", "edit distance 1"),
        "Icteurs bullockxi": ("Icterus bullockii", "edit distance 2"),
        "Bubo minor": ("", ""),
        "Bubo scnadiacus Jones, 1950": ("", ""),
        "": ("", ""),
    }
    assert {text: (answer(text)["match"], answer(text)["match_type"]) for text in expected} == expected


def test_homonyms_are_told_apart_by_author_rank_date_or_higher_taxon(home):
    approve(
        create("1900", "Poaceae", "Sphecidae", rank="family"),
        row("1900", "create", after="Ammophila Host, 1809", rank="genus", parent="Poaceae"),
        row("1900", "create", after="Ammophila Kirby, 1798", rank="genus", parent="Sphecidae"),
    )
    assert outcome("Ammophila")[:2] == ("ambiguous", "Ammophila Host, 1809 | Ammophila Kirby, 1798")
    for hints in ({"authorship": "Kirby"}, {"higher": ("Sphecidae", "Insecta")}, {"used": "1800"}):
        assert answer("Ammophila", **hints)["current_authorship"] == "Kirby, 1798"
    assert answer("Amophila Host")["current_authorship"] == "Host, 1809"


def test_synonyms_chains_and_parts(home):
    approve(
        create("1900", "Aus", rank="genus"),
        create("1900", "Aus albus L.", "Aus bus", "Aus cus", "Aus dus", "Aus falsus", "Aus totus"),
        row("1910", "merge", "Aus albus | Aus bus", "Aus bus"),
        row("1920", "merge", "Aus bus | Aus cus", "Aus cus"),
        row("1921", "add-synonym", taxon="Aus dus", after="Aus niveus"),
        row("1921", "add-synonym", taxon="Aus dus", after="Aus totus auct. non L.", property="misapplied"),
        *(
            row("1922", "add-synonym", taxon=species, after="Aus mixtus", property="pro parte")
            for species in ("Aus cus", "Aus dus")
        ),
        row("1930", "end", "Aus falsus"),
        row("1940", "split", "Aus totus", "Aus totus | Aus pars"),
        row("1950", "merge", "Aus totus | Aus pars", "Aus totus"),
        row("1960", "split", "Aus dus", "Aus dus | Aus eus"),
    )
    assert outcome("Aus albus") == ("changed", "Aus cus", "<")
    assert outcome("Aus albus", to="1915") == ("changed", "Aus bus", "<")
    assert outcome("Aus niveus") == ("synonym", "Aus dus", "{=, <}")
    assert outcome("Aus mixtus")[0] == "ambiguous"
    assert outcome("Aus falsus") == ("not accepted", "", "")
    assert outcome("Aus totus", "1935") == ("changed", "Aus totus", "=")
    assert outcome("Aus totus auct.")[:2] == ("synonym", "Aus dus")
    assert "is not a date" in answer("Aus cus", "soon")["note"]


def test_the_queries_do_not_grow_with_the_list(birds):
    def queries(names):
        with CaptureQueriesContext(connection) as made:
            list(resolve(map(Question, names), existing("main"), day_meant_by("")))
        return len(made)

    few = ["Nyctea scandiaca", "Bubo virginianos"]
    many = [
        f"{name} Smith, {year}"
        for name in ("Nyctea scandiaca", "Columba speciosa")
        for year in range(1700, 1900)
    ]
    assert queries([*few, *many]) == queries(few)


@pytest.mark.parametrize(
    "content",
    [
        "Bubo bubo (L., 1758)\n\nAus bus Smith, 1900\n",
        '"Bubo bubo (L., 1758)"\r\n"Aus bus Smith, 1900"',
        "Scientific name\nBubo bubo (L., 1758)\nAus bus Smith, 1900",
        "My birds\n\nsite;species\n1;Bubo bubo (L., 1758)\n2;Aus bus Smith, 1900",
        "1\tBubo bubo (L., 1758)\n2\tAus bus Smith, 1900",
        'Genus,Epithet,Author\nBubo,bubo,"(L., 1758)"\nAus,bus,"Smith, 1900"',
        "BUBO BUBO (L., 1758)\nAus_bus Smith, 1900",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lists_as_people_keep_them(content, encoding):
    questions = read_name_list(content.encode(encoding)).questions("")
    assert [f"{question.text} {question.authorship}".strip() for question in questions] == [
        "Bubo bubo (L., 1758)",
        "Aus bus Smith, 1900",
    ]


def test_a_date_that_a_spreadsheet_turned_into_a_number():
    assert next(read_name_list(b"name,date\nAus bus,29334").questions("")).used == "1980-04-23"


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"name\n", "no names"), (b"\0\1\2PNG", "not a text")]
)
def test_what_is_no_list_is_refused(content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read_name_list(content)


def test_the_command_and_the_page_give_the_list_back(birds, client, tmp_path):
    text = "site,scientificName,eventDate\n=1+1,Icterus galbula,1980-05-01/1980-05-09\nB,Icterus galbula,\n"
    (tmp_path / "list.csv").write_text(text)
    call_command("resolve", tmp_path / "list.csv", "--from", "1950", "--output", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert list(rows[0])[:5] == ["input", "match", "current", "relation", "via"]
    assert [cells["current"] for cells in rows] == [ORIOLES, "Icterus galbula"]
    assert "2 names: 1 unchanged, 1 ambiguous" in words(client.post("/resolve/", {"names": text}))
    book = client.post(
        "/resolve/", {"file": SimpleUploadedFile("a.csv", text.encode()), "format": "xlsx"}
    ).content
    cells = list(openpyxl.load_workbook(io.BytesIO(book)).active.iter_rows())[1]
    assert [(cell.value, cell.data_type) for cell in (cells[0], cells[5])] == [("=1+1", "s"), (ORIOLES, "s")]
    assert "is not a date" in words(client.post("/resolve/", {"names": "Bubo", "to": "x"}))


def test_a_relation_is_written_as_it_is(birds, tmp_path):
    (tmp_path / "list.txt").write_text("Nyctea scandiaca\n=SUM(A1)\n")
    call_command("resolve", tmp_path / "list.txt", "--output", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [(cells["input"], cells["relation"]) for cells in rows] == [
        ("Nyctea scandiaca", "="),
        ("'=SUM(A1)", ""),
    ]


def test_the_api(birds, client):
    asked = {"names": ["Nyctea", {"name": "Icterus galbula", "date": "1980"}], "from": "1900"}
    owls, orioles = client.post("/api/v1/resolve/", asked, content_type="application/json").json()["results"]
    assert [(candidate["current"]["name"], candidate["relation"]) for candidate in owls["candidates"]] == [
        ("Bubo", ["<"])
    ]
    assert (orioles["status"], len(orioles["candidates"])) == ("ambiguous", 2)
    assert client.get("/api/v1/resolve/?name=Nyctea&to=1900").json()["results"][0]["status"] == "unchanged"
    assert client.get("/api/v1/resolve/?name=Nyctea&to=x").status_code == 400


def test_reconciliation_as_openrefine_does_it(birds, client):
    response = client.get("/reconcile")
    manifest = response.json()
    assert ("0.2" in manifest["versions"], response["Access-Control-Allow-Origin"]) == (True, "*")
    queries = {
        "q0": {"query": "Nyctea scandiaca", "type": "species", "type_strict": "should"},
        "q1": {"query": "Icterus galbula", "properties": [{"pid": "date", "v": 1980}]},
        "q2": {"query": "Bubo virginianos", "limit": 1},
        "q3": {"query": "Bubo", "type": ["species"]},
        "q4": {"properties": [{"pid": "higher", "v": [{"id": "1"}]}]},
    }
    results = client.post("/reconcile/sec/main", {"queries": json.dumps(queries)}).json()
    assert [
        [(candidate["name"][:12], candidate["match"]) for candidate in results[name]["result"]]
        for name in queries
    ] == [
        [("Bubo scandia", True)],
        [("Icterus galb", False), ("Icterus bull", False)],
        [("Bubo virgini", False)],
        [],
        [],
    ]
    key = results["q0"]["result"][0]["id"]
    assert client.get(manifest["view"]["url"].replace("{{id}}", key)).url == taxon("Bubo scandiacus").path
    preview = client.get(manifest["preview"]["url"].replace("{{id}}", key))
    assert ("Nyctea scandiaca" in words(preview), "X-Frame-Options" in preview) == (True, False)
    for kind, prefix, first in (
        ("entity", "bubo sc", key),
        ("type", "speci", "species"),
        ("property", "auth", "authorship"),
    ):
        address = "".join(manifest["suggest"][kind].values())
        suggestions = client.get(address, {"prefix": prefix}).json()["result"]
        assert first in [suggestion["id"] for suggestion in suggestions]
    assert client.get("/reconcile?callback=f1").text.startswith("/**/f1({")
    assert client.get("/reconcile?callback=alert(1)//")["Content-Type"] == "application/json"
    assert client.post("/reconcile", {"queries": "[1]"}).status_code == 400


def test_names_are_linked_to_a_backbone(birds, capsys):
    approve(
        "taxonID,scientificName,taxonRank\n1,Bubo,genus\n2,Bubo scandiaca,species\n"
        '3,"Bubo virginianus Jones, 1990",species\n4,Icterus,family\n',
        slug="gbif",
    )
    call_command("link", "gbif", "--ids-of", "gbif", "--approve")
    printed = capsys.readouterr()
    assert "2 of 12 names linked" in printed.out
    assert "is by Jones, 1990 in the backbone" in printed.err
    assert "Icterus is a family in the backbone" in printed.err
    assert Rdf().values("/name/Bubo_scandiacus", "owl:sameAs") == {"https://www.gbif.org/species/2"}
    call_command("link", "gbif", "--ids-of", "gbif")
    assert "no new link" in capsys.readouterr().out


def test_the_only_name_that_fits_may_not_be_the_one_meant(home):
    approve(
        create("1900", "Poaceae", rank="family"),
        row("1900", "create", after="Morus", rank="genus", parent="Poaceae"),
        create("1900", "Morus alba"),
    )
    assert outcome("Morus alba", higher=("Plantae", "Poaceae", "Morus"))[0] == "unchanged"
    doubtful = [
        outcome("Morus", higher=("Sulidae",)),
        outcome("Morus", rank="family"),
        outcome("Morus alba auct. non L."),
        outcome("Morus alba/nigra"),
    ]
    assert [status for status, _, _ in doubtful] == ["caution"] * 4


def test_no_name_is_taken_for_a_title_and_no_date_is_passed_over():
    assert len(read_name_list(b"Bubo\nIcterus galbula\nspecies\nAus major").rows) == 4
    dated = read_name_list(b"name,eventDate,dateIdentified\nAus,1980,\nBus,1980,1999")
    assert [question.used for question in dated.questions("")] == ["1980", "1999"]


def test_homonyms_are_not_linked_to_one_backbone_name(home, capsys):
    approve(create("1900", "Ammophila Host, 1809", "Ammophila Kirby, 1798", rank="genus"))
    approve(create("1900", "Ammophila", rank="genus"), slug="gbif")
    call_command("link", "gbif")
    assert "no new link" in capsys.readouterr().out
