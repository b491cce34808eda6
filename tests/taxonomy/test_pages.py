import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from tests.support import Rdf, approve, create, propose, row

pytestmark = pytest.mark.usefixtures("birds")


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).split())


@pytest.mark.parametrize(("date", "parent"), [("1998-01-01", "Bubo_1805"), ("2000-01-01", "Bubo_1999")])
def test_a_taxon_has_the_parent_of_the_chosen_date(client, date, parent):
    page = client.get("/taxon/species/Bubo_virginianus_1805", {"date": date})
    lineage = re.search(r'id="lineage">(.*?)</p>', page.text, re.DOTALL)[1]
    assert re.findall(r"/taxon/genus/(\w+)\?date=([\d-]+)", lineage) == [(parent, date)]


@pytest.mark.parametrize(
    ("path", "date", "status"),
    [
        ("Nyctea_scandiaca_1826", "1950", "Accepted on 31 December 1950, since 1826 and until 1999"),
        ("Nyctea_scandiaca_1826", "", "Superseded since 1999. Today it is Bubo scandiacus"),
        ("Bubo_scandiacus_1999", "1950", "accepted from 1999, in place of Nyctea scandiaca"),
        ("Icterus_galbula_1964", "", "divided among Icterus bullockii; Icterus galbula"),
        ("Icterus_bullockii_1827", "1980", "On 31 December 1980 it is Icterus galbula"),
    ],
)
def test_a_page_says_at_once_what_became_of_the_taxon(client, path, date, status):
    assert status in words(client.get(f"/taxon/species/{path}", {"date": date}))


def test_a_page_says_why(client):
    page = words(client.get("/taxon/species/Nyctea_scandiaca_1826"))
    assert "Because Bubo (major) and Nyctea are merged into Bubo. Wink &amp; Heidrich 1999" in page


def test_search_finds_old_names(client):
    assert "Homotypic synonym of Bubo scandiacus" in words(client.get("/search", {"q": "nyctea sc"}))


def test_every_published_record_has_a_page(client):
    subjects = {str(subject).removeprefix("https://names.example") for subject in Rdf().graph.subjects()}
    paths = {subject.partition("#")[0] for subject in subjects if subject.startswith("/")}
    assert {path.split("/")[1] for path in paths} == {
        "taxon",
        "name",
        "event",
        "agent",
        "reference",
        "sec",
        "ns",
    }
    assert [path for path in paths if client.get(path).status_code != 200] == []


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/?date=1999-02-30", 400),
        ("/search?q=%00", 400),
        ("/taxon/genus/Strix_1758", 404),
        ("/event/99999999999999999999999", 404),
        ("/event/1/operation/99999999999999999999999", 404),
        ("/?page=nine&date=0001", 200),
    ],
)
def test_odd_addresses(client, address, status):
    assert client.get(address).status_code == status


def test_pending_work_is_on_no_public_page(client):
    propose(create("2010", "Strix"), slug="rival")
    assert "Strix" not in words(client.get("/search", {"q": "Str"}))
    assert "rival" not in client.get("/").text
    assert client.get("/sec/rival").status_code == 404


def test_markup_stays_text(client):
    markup = "<script>alert(1)</script>{0}"
    details = {"event": markup, "source": markup, "performed_by": markup, "note": markup}
    approve(
        row("2010", "create", after=markup, rank=markup, parent="Bubo", **details),
        row(
            "2010",
            "set",
            taxon=markup,
            property="identifier",
            after=f"{markup} | javascript:alert(1)",
            **details,
        ),
    )
    paths = {str(one).removeprefix("https://names.example") for one in Rdf().graph.subjects()}
    pages = [client.get(path).text for path in paths if path.startswith("/") and "#" not in path]
    assert sum("&lt;script&gt;" in page for page in pages) >= 8
    assert not any("<script" in page or 'href="javascript' in page for page in pages)


def test_queries_do_not_grow_with_a_page(client):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get("/taxon/genus/Icterus_1827")
        return len(captured)

    few = queries()
    approve(create("2010", *(f"Icterus {a}{b}ni" for a in ("ba", "de", "ki") for b in "bcdfghklmnprst")))
    approve([row(f"201{n}", "add-synonym", taxon="Icterus", after=f"Xus{'abcdef'[n]}") for n in range(6)])
    assert queries() == few
