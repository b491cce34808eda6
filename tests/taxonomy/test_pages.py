"""These tests read the public pages and search them."""

import re
from xml.etree import ElementTree

import pytest

from tests.support import Rdf, approve, create, propose, row, words

pytestmark = pytest.mark.usefixtures("birds")


@pytest.mark.parametrize(("date", "parent"), [("1998-01-01", "Bubo_1805"), ("2000-01-01", "Bubo_1999")])
def test_a_taxon_has_the_parent_of_the_chosen_date(client, date, parent):
    page = client.get("/taxon/species/Bubo_virginianus_1805", {"date": date})
    lineage = re.search(r'id="ancestors">(.*?)</p>', page.text, re.DOTALL)[1]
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
    paths = {str(subject).removeprefix("https://names.example") for subject in Rdf().graph.subjects()}
    pages = [client.get(path).text for path in paths if path.startswith("/") and "#" not in path]
    assert sum("&lt;script&gt;" in page for page in pages) >= 8
    assert not any("<script>alert" in page or 'href="javascript' in page for page in pages)


@pytest.mark.parametrize(
    ("query", "first", "explanation"),
    [
        ("bubo", "Bubo", ""),
        ("Nyctea scandiaca (Linnaeus, 1758)", "Nyctea scandiaca", ""),
        ("Icterus (Icterus) galbula", "Icterus galbula", ""),
        ("Bubo scandiaca", "Bubo scandiacus", "with another ending"),
        ("Patag", "Patagioenas", ""),
        ("galbula", "Icterus galbula", ""),
        ("Icterus bullocki", "Icterus bullockii", ""),
        ("Ycterus galbulla", "Icterus galbula", "similar spelling"),
        ("Colubma", "Columba", "similar spelling"),
        ("SCHNEE-EULE", "Bubo scandiacus", "known as “Schnee-Eule”"),
        ("sneugle", "Bubo scandiacus", "known as “Snéugle”"),
    ],
)
def test_search_puts_the_best_match_first(client, query, first, explanation):
    approve(
        row("2010", "set", taxon="Bubo scandiacus", property="vernacular name", after="Schnee-Eule | Snéugle")
    )
    hit = client.get("/search", {"q": query}).context["hits"][0]
    assert (hit.name.canonical, hit.explanation) == (first, explanation)


def test_among_equal_matches_an_accepted_name_comes_first(client):
    assert [hit.name.canonical for hit in client.get("/search?q=speciosa").context["hits"]] == [
        "Patagioenas speciosa",
        "Columba speciosa",
    ]


def test_the_tree_counts_species_loads_a_level_and_opens_at_a_taxon(client):
    approve(create("1800", "Aves", rank="class"), row("1900", "move", taxon="Icterus", after="Aves"))
    assert "Aves class · 1 species" in words(client.get("/?date=1980"))
    assert words(client.get("/branch?taxon=/taxon/class/Aves_1800")) == "Icterus genus · 2 species"
    opened = words(client.get("/?taxon=/taxon/genus/Icterus_1827&date=1950"))
    assert (
        "Aves class · 2 species Icterus genus · 2 species Icterus bullockii species Icterus galbula" in opened
    )


def test_the_lineage_diagram_links_every_taxon_and_change_in_order_of_time(client):
    response = client.get("/lineage.svg?taxon=/taxon/species/Icterus_bullockii_1995")
    assert response["Content-Disposition"] == 'attachment; filename="Icterus_bullockii_1995.svg"'
    svg = ElementTree.fromstring(response.content)
    links = [link.get("href").removeprefix("https://names.example") for link in svg.findall("{*}a")]
    assert sorted(link.rpartition("Icterus_")[2] for link in links) == [
        *("/event/6/operation/1", "/event/7/operation/1", "bullockii_1827", "bullockii_1995"),
        *("galbula_1827", "galbula_1964", "galbula_1995"),
    ]
    ticks = sorted(svg.findall("{*}text"), key=lambda tick: int(tick.get("x")))
    assert [tick.text for tick in ticks] == ["1827", "1964", "1995", "today"]
    assert "Sibley &amp; Short 1964 Made by Sibley Made by Short" in words(client.get("/event/6/operation/1"))


@pytest.mark.parametrize("clade", ["Bubo_1805", "Nyctea_1826", "Bubo_1999"])
def test_what_changed_in_a_clade_follows_it_through_its_merger(client, clade):
    page = client.get("/between/", {"taxon": f"/taxon/genus/{clade}", "from": "1950", "to": "2020"})
    assert "Bubo scandiacus" in [concept.name.canonical for concept in page.context["gained"]]
    assert "Nyctea scandiaca becomes Bubo scandiacus" in words(page).replace(" (Linnaeus, 1758)", "")
    assert "Icterus" not in page.text


def test_what_changed_leaves_out_other_dates(client):
    page = client.get("/between/", {"from": "1960", "to": "1970"})
    assert [operation.type.word for operation in page.context["operations"]] == ["merge"]
    assert "Accepted species: 5 on 31 December 1960, and 4 on 31 December 1970" in words(page)
    assert client.get("/between/?from=soon").status_code == 400


def test_recent_changes_are_in_order_of_approval(client):
    approve(create("1700", "Strix", rank="genus", event="An old genus"))
    approve(row("", "correct-name", "Strix", "Stryx"))
    assert re.search("Corrected Strix to Stryx.*An old genus.*pigeons", words(client.get("/recent/")))


def test_autocomplete_tells_homonyms_apart(client):
    approve(create("2010", "Strigidae", "Asteraceae"))
    approve(
        row("2011", "move", taxon="Bubo", after="Strigidae"),
        create("2012", "Bubo L.", rank="genus", parent="Asteraceae"),
    )
    suggestions = client.get("/suggest/taxa?q=bub").json()["results"]
    assert [(suggestion["value"], suggestion["hint"]) for suggestion in suggestions[:3]] == [
        ("/taxon/genus/Bubo_1999", "genus in Strigidae"),
        ("/taxon/genus/Bubo_2012", "genus in Asteraceae"),
        ("Bubo scandiacus (Linnaeus, 1758)", "species in Bubo"),
    ]
    assert [
        suggestion["label"] for suggestion in client.get("/suggest/taxa?q=nyc&date=1950").json()["results"]
    ][:1] == ["Nyctea"]
