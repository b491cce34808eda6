"""Pages, the API and the downloads give facts and filter by them, and keep private fields to the editors."""

import csv
import io
import re
import zipfile

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from taxonomy.models import Event, Name, OwnField
from taxonomy.queries.classifications import existing
from tests.facts import fact, facts_of
from tests.support import approve, create, propose, row, taxon, words

RANGE, SECRET = "distribution", "Hidden valley"
pytestmark = pytest.mark.usefixtures("snails")


@pytest.fixture
def snails(birds):
    species = ["albus", "dubius", "fossilis", "niger", "perditus", "vagus"]
    approve(
        create(
            "1900", "Aus", *(f"Aus {epithet}" for epithet in species), "Bus", "Bus major", "Cus", "Cus minor"
        ),
        row("1901", "add-synonym", taxon="Aus albus", after="Aus niveus"),
    )
    for position, (word, field_type) in enumerate({"site": "choice", "größe": "text"}.items()):
        OwnField.objects.create(
            classification=existing("main"),
            word=word,
            label=word.title(),
            type=field_type,
            position=position,
            is_public=word != "site",
            revision=Event.objects.latest("pk").revision,
        )
    approve(
        fact(
            "1910", "Aus albus", RANGE, "Peru | Chile {status: introduced}", source="Lee 1910", event="Ranges"
        ),
        *(
            fact("", *cells, event="Ranges")
            for cells in [
                ("Aus albus", "site", SECRET),
                ("Aus albus", "type specimen", "BM 1"),
                ("Aus niveus", "site", SECRET),
                ("Aus dubius", RANGE, "Peru?"),
                ("Aus fossilis", RANGE, "PE"),
                ("Aus fossilis", "extinct", "1"),
                ("Aus niger", RANGE, "PE-LIM"),
                ("Aus niger", "extinct", "0"),
                ("Aus perditus", RANGE, "Peru"),
                ("Aus perditus", "conservation status", "EX"),
                ("Bus", "extinct", "yes"),
                ("Bus major", RANGE, "Peru"),
                ("Cus minor", "extinct", "yes"),
            ]
        ),
    )


def listed(client, query):
    response = client.get(f"/api/v1/taxa/?rank=species&{query}")
    assert response.status_code == 200, response.text
    found = response.json()["results"]
    return [concept["name"]["canonical"] + "?" * concept["is_uncertain"] for concept in found]


def downloaded(client, query):
    text = client.get(f"/dumps/checklist.csv?{query}").getvalue().decode()
    return [cells["canonicalName"] for cells in csv.DictReader(io.StringIO(text))]


def split_albus():
    return row("1950", "split", "Aus albus", "Aus albus | Aus novus")


class TestPages:
    def test_a_taxon_shows_the_facts_of_a_date_with_their_source(self, client):
        approve(fact("1920", "Aus albus", RANGE, "Ecuador", before="Chile"))
        then, now = (words(client.get(taxon("Aus albus").path + query)) for query in ("?date=1915", ""))
        assert "Distribution Peru; Chile (status: introduced) 1910" in then
        assert "Distribution Peru 1910 Ecuador 1920" in now
        assert ("Lee 1910" in now, "Type specimen BM 1" in now) == (True, True)
        assert "Peru" not in words(client.get(taxon("Aus albus").path + "?date=1905"))

    def test_only_web_addresses_are_links_and_a_long_list_is_folded(self, client):
        remarks = ["https://a.example/b", "javascript:alert(1)", "<b>", *map(str, range(20))]
        approve(fact("1920", "Aus vagus", "remark", " | ".join(remarks)))
        page = client.get(taxon("Aus vagus").path).text
        assert ('href="https://a.example/b"' in page, 'href="javascript' in page) == (True, False)
        assert ("&lt;b&gt;" in page, "<summary>11 more</summary>" in page) == (True, True)

    def test_a_name_shows_what_each_classification_says(self, client):
        approve(
            create("1900", "Aus", "Aus albus"),
            fact("1930", "Aus albus", "type specimen", "US 2"),
            slug="rival",
        )
        page = words(client.get(Name.objects.get(canonical="Aus albus").path))
        assert re.search("According to .* BM 1 .* According to rival Type specimen US 2", page)
        assert "US 2" not in words(client.get(Name.objects.get(canonical="Aus albus").path + "?date=1920"))

    def test_an_event_without_operations_is_shown_everywhere_and_after_its_retraction(self, client):
        approve(
            fact("1920", "Aus albus", RANGE, "Ecuador", before="Chile", event="Later", source="Ito 1920"),
            fact("", "Aus vagus", "größe", "Tiny", event="Later"),
            fact("", "Aus niger", "site", SECRET, event="Later", note=SECRET),
        )
        event = Event.objects.latest("pk")
        page = words(client.get(event.path))
        assert ("Ecuador No longer: Chile" in page, "Größe Tiny" in page) == (True, True)
        assert ("Aus niger" in page, SECRET in page) == (False, False)
        call_command("publish")
        for path in (
            "/?date=1921",
            "/recent/",
            "/events/",
            "/changes/",
            "/changes/feed.atom",
            "/api/v1/events/",
        ):
            assert "Later" in client.get(path).text
        for path in (
            f"{event.path}.ttl",
            f"{event.path}/nanopub",
            f"/api/v1/events/{event.pk}/operations/",
            "/between/?from=1900",
            f"/changes/{event.revision_id}",
        ):
            assert client.get(path).status_code == 200
        approve(row("", "retract", event.path, note="Wrong"))
        gone = client.get(event.path)
        assert (gone.status_code, "Ecuador" in gone.text, SECRET in gone.text) == (410, True, False)

    def test_the_queries_do_not_grow_with_the_facts(self, client, editor):
        def queries():
            concept, counts = taxon("Aus albus"), []
            api = (f"/api/v1/taxa/{concept.pk}/", f"/api/v1/names/{concept.name_id}/")
            for path in (
                concept.path,
                concept.name.path,
                Event.objects.latest("pk").path,
                "/?extinct=no",
                *api,
            ):
                with CaptureQueriesContext(connection) as captured:
                    assert client.get(path).status_code == 200
                counts.append(len(captured))
            return counts

        client.force_login(editor)
        few = queries()
        kinds = ("remark", "name remark", RANGE)
        approve(
            [
                fact(str(year), "Aus albus", kind, f"T{year}", source=f"Ito {year}")
                for year in range(1920, 1930)
                for kind in kinds
            ]
        )
        assert queries() == few


class TestFilters:
    @pytest.mark.parametrize(
        ("query", "species"),
        [
            ("distribution=Peru&extinct=no", "Aus albus, Aus niger"),
            ("distribution=PE&extinct=no&uncertain=yes", "Aus albus, Aus dubius?, Aus niger"),
            ("distribution=Peru&date=1905", ""),
            ("extinct=yes", "Aus fossilis, Aus perditus, Bus major, Cus minor"),
            ("distribution=Chile|PE-LIM", "Aus albus, Aus niger"),
            ("conservation_status=extinct&conservation_status=EN", "Aus perditus"),
        ],
    )
    def test_the_api(self, client, query, species):
        assert ", ".join(listed(client, query)) == species

    def test_what_is_to_be_checked_is_not_certain(self, client):
        approve(
            split_albus(),
            row("1950", "split", "Cus minor", "Cus minor | Cus alter"),
            fact("1951", "Aus novus", RANGE, "Chile"),
        )
        assert listed(client, "distribution=Chile") == ["Aus novus"]
        assert listed(client, "distribution=Chile&uncertain=yes") == ["Aus albus?", "Aus novus"]
        assert listed(client, "distribution=Chile&date=1940") == ["Aus albus"]
        for answer in ("yes", "no"):
            assert listed(client, f"extinct={answer}&name=Cus alter") == []
            assert listed(client, f"extinct={answer}&name=Cus alter&uncertain=yes") == ["Cus alter?"]

    def test_the_details_of_an_area_count(self, client):
        areas = "Fiji {occurrence: Absent} | Tonga {occurrence: doubtful} | Apia {country: WS}"
        approve(fact("1920", "Aus vagus", RANGE, areas))
        found = [listed(client, f"distribution={area}&uncertain=yes") for area in ("Fiji", "Tonga", "Samoa")]
        assert found == [[], ["Aus vagus?"], ["Aus vagus"]]

    def test_a_species_lives_where_its_subspecies_does(self, client):
        approve(create("1920", "Aus vagus parvus"), fact("1921", "Aus vagus parvus", RANGE, "Fiji"))
        assert listed(client, "distribution=Fiji") == ["Aus vagus"]

    def test_the_tree_keeps_the_filter_and_tells_what_it_left_out(self, client):
        response = client.get("/?date=2021&distribution=Peru&extinct=no")
        page = words(response)
        assert "2 accepted species on 31 December 2021 match the filter" in page
        assert ("Aus genus · 2 species" in page, "Bus genus" in page, "1 more may match" in page) == (
            True,
            False,
            True,
        )
        branch = re.search('hx-get="(.*?)"', response.text)[1].replace("&amp;", "&")
        assert words(client.get(branch)) == "Aus albus species Aus niger species"
        assert "Aus dubius uncertain" in words(client.get(f"{branch}&uncertain=yes"))

    def test_search_lists_the_species_or_looks_among_their_names(self, client):
        page = words(client.get("/search?distribution=Peru&extinct=no"))
        assert ("2 accepted species" in page, "Aus niger" in page, "Aus dubius" in page) == (
            True,
            True,
            False,
        )
        for more, found in (
            ("", ["albus", "niger", "niveus"]),
            ("&uncertain=yes", ["albus", "dubius", "niger", "niveus"]),
        ):
            response = client.get(f"/search?q=Aus&distribution=Peru&extinct=no{more}")
            assert sorted(hit.name.specific for hit in response.context["hits"]) == found
            assert ("1 more may match" in response.text) == (not more)

    def test_a_download_holds_the_matches_with_their_higher_taxa_and_synonyms(self, client, tmp_path):
        query = "date=2021&distribution=Peru&extinct=no"
        assert downloaded(client, query) == ["Aus", "Aus albus", "Aus niveus", "Aus niger"]
        assert {"Aus vagus", "Bus", "Cus"} & set(downloaded(client, "extinct=no")) == {"Aus vagus"}
        filters, told = ["--filter", "distribution=Peru", "--filter", "Extinct=no"], io.StringIO()
        call_command(
            "export", "--format=csv", "--date=2021", *filters, output=tmp_path / "a.csv", stderr=told
        )
        assert (tmp_path / "a.csv").read_bytes() == client.get(f"/dumps/checklist.csv?{query}").getvalue()
        assert "to be checked: 1." in told.getvalue()
        assert client.get(f"/dumps/checklist.ttl?{query}").status_code == 400

    @pytest.mark.parametrize("extension", ["dwca.zip", "coldp.zip"])
    def test_an_archive_is_filtered_and_says_so(self, client, extension):
        response = client.get(f"/dumps/checklist.{extension}?distribution=Peru&extinct=no")
        with zipfile.ZipFile(io.BytesIO(response.getvalue())) as archive:
            text = "".join(archive.read(name).decode() for name in archive.namelist())
        assert ("Aus niger" in text, "fossilis" in text, SECRET in text) == (True, False, False)
        assert "Distribution: Peru; Extinct: no" in text

    @pytest.mark.parametrize("query", ["extinct=maybe", "remark=x", "field:none=1", "extinct=no&uncertain=x"])
    def test_a_filter_that_is_not_understood_is_refused(self, client, query):
        for path in ("/", "/search", "/dumps/", "/dumps/checklist.csv", "/api/v1/taxa/", "/api/v1/search/"):
            assert client.get(f"{path}?{query}").status_code == 400

    def test_the_apis_search_takes_filters(self, client):
        def found(query):
            return [
                hit["name"]["canonical"] for hit in client.get(f"/api/v1/search/?{query}").json()["results"]
            ]

        assert found("q=Aus+fossilis")[:1] == found("q=Aus+fossilis&extinct=yes")[:1] == ["Aus fossilis"]
        assert "Aus fossilis" not in found("q=Aus+fossilis&extinct=no")

    @pytest.mark.parametrize("condition", ["colour=red", "extinct", "remark=x"])
    def test_the_command_refuses_one_too(self, condition):
        with pytest.raises(CommandError, match=r"no filter|no value"):
            call_command("export", "--format=csv", "--filter", condition)


class TestPrivateFields:
    @pytest.mark.parametrize(
        ("role", "sees"),
        [((), False), (("contributor",), False), (("editor", "Bus"), False), (("editor", "Aus"), True)],
    )
    def test_only_an_editor_of_the_taxon_sees_them(self, client, person, role, sees):
        if role:
            client.force_login(person("someone", *role))
        concept, synonym = taxon("Aus albus"), Name.objects.get(canonical="Aus niveus")
        for path in (
            concept.path,
            synonym.path,
            f"/api/v1/taxa/{concept.pk}/",
            f"/api/v1/names/{synonym.pk}/",
        ):
            assert (SECRET in client.get(path).text) == sees
        assert ("Site editors only" in words(client.get(concept.path))) == sees

    def test_a_filter_cannot_probe_them(self, client, person):
        client.force_login(person("near", "editor", "Bus"))
        for path in ("/", "/search", "/dumps/checklist.csv", "/api/v1/taxa/", "/branch"):
            response = client.get(f"{path}?classification=main&taxon={taxon('Aus').path}&field:site={SECRET}")
            assert (response.status_code, "There is no filter" in response.text) == (400, True)
        kinds = "/api/v1/classifications/main/fact-kinds/"
        assert ("field:größe" in client.get(kinds).text, "field:site" in client.get(kinds).text) == (
            True,
            False,
        )
        client.force_login(person("chief", "editor"))
        assert listed(client, f"classification=main&field:site={SECRET}") == ["Aus albus"]
        assert '"filter":"field:site"' in client.get(kinds).text

    @pytest.mark.parametrize(
        "rows",
        [
            [fact("1950", "Aus albus", "site", "My guess")],
            [split_albus()],
            [split_albus(), fact("1951", "Aus novus", "site", "My guess")],
            [row("1950", "merge", "Aus albus | Cus minor", "Cus minor", major="Aus albus")],
        ],
    )
    def test_an_author_sees_only_what_they_wrote(self, client, taxonomist, editor, rows):
        proposal = propose(rows, author=taxonomist)
        for user in (taxonomist, editor):
            client.force_login(user)
            for path in (proposal.get_absolute_url(), f"/api/v1/proposals/{proposal.pk}/review/"):
                page = client.get(path).text
                assert (SECRET in page, "My guess" in page) == (user == editor, "My guess" in str(rows))

    def test_a_conflict_does_not_show_them_to_the_author(self, client, taxonomist, editor):
        proposal = propose(fact("1950", "Aus albus", "site", "My guess"), author=taxonomist)
        approve(fact("1940", "Aus albus", "site", "Hidden hill"))
        for user, was in ((taxonomist, "for editors only"), (editor, SECRET)):
            client.force_login(user)
            (conflict,) = client.get(f"/api/v1/proposals/{proposal.pk}/review/").json()["conflicts"]
            assert (conflict["was"], conflict["proposed"]) == (was, "My guess")
            assert ("Hidden" in client.get(proposal.get_absolute_url()).text) == (user == editor)


class TestApi:
    def test_a_taxon_gives_its_facts_and_its_names(self, client):
        path = f"/api/v1/taxa/{taxon('Aus albus').pk}/"
        answer = client.get(path).json()
        chile = {
            "value": "Chile",
            "meaning": {"area": "iso:CL", "status": "introduced"},
            "sources": ["Lee 1910"],
        }
        assert chile.items() < answer["facts"][1].items()
        assert [found["value"] for found in answer["name_facts"]] == ["BM 1"]
        assert client.get(f"{path}?date=1905").json()["facts"] == []

    def test_a_fact_is_proposed_and_reviewed_with_before_and_after(self, client, taxonomist, editor):
        stated = {"operation": "fact", "taxon": "Aus niger", "property": "extinct", "after": "yes"}
        draft = {"title": "Gone", "events": [{"date": "2010", "operations": [stated]}]}
        client.force_login(taxonomist)
        pk = client.post("/api/v1/proposals/", draft, content_type="application/json").json()["id"]
        client.post(f"/api/v1/proposals/{pk}/submit/")
        client.force_login(editor)
        (group,) = client.get(f"/api/v1/proposals/{pk}/review/").json()["facts"]
        (change,) = group["changes"]
        assert (change["subject"], change["before"][0]["text"], change["after"][0]["text"]) == (
            "Aus niger",
            "no",
            "yes",
        )
        client.post(f"/api/v1/proposals/{pk}/approve/")
        assert facts_of("Aus niger")["extinct"] == ["yes"]


def test_editors_find_the_facts_to_check_of_their_own_clades(client, person):
    approve(split_albus(), row("1950", "recircumscribe", "Bus major", "Bus major"))
    client.force_login(person("near", "editor", "Bus"))
    assert "/facts/to-check/" in client.get("/proposals/").text
    response = client.get("/facts/to-check/")
    assert f"/propose/fact/?taxon={taxon('Bus major').path}&amp;property=distribution" in response.text
    assert ("Distribution: Peru" in words(response), "Aus" in words(response), SECRET in response.text) == (
        True,
        False,
        False,
    )
    form = re.search('href="(/propose/fact/.*?)"', response.text)[1].replace("&amp;", "&")
    assert "Peru" in words(client.get(form))
    assert "Peru to be checked" in words(client.get(taxon("Bus major").path))
    approve(fact("1960", "Bus major", RANGE, "Peru"))
    assert "Nothing in your clades" in words(client.get("/facts/to-check/"))
