"""This test does the main job in a browser: upload a checklist, approve it, merge two genera, approve and download."""

import csv
import io
from collections import Counter

import pytest
from pyoxigraph import RdfFormat, Store

from exports.rdf.terms import prefixes
from tests.real_files import real_data
from tests.system.browsing import approve_from_the_queue, enter, open_taxon, sign_in
from tests.system.installation import fetch, wait_until

INVENTED = """ID,parentID,status,scientificName,authorship,rank
1,,accepted,Auidae,,family
2,1,accepted,Aus,"Smith, 1900",genus
3,1,accepted,Ca,"Jones, 1900",genus
4,2,accepted,Aus albus,"Smith, 1900",species
5,3,accepted,Ca rubra,"Jones, 1900",species
6,4,synonym,Aus niveus,"Brown, 1910",species
"""


def checklist(server, date):
    return list(csv.DictReader(io.StringIO(fetch(f"{server.url}/dumps/checklist.csv?date={date}"))))


@pytest.mark.parametrize(
    ("source", "surviving", "sunk", "statuses"),
    [
        ("invented", "Ca", "Aus", {"accepted": 5, "synonym": 1}),
        pytest.param(
            "plume moths",
            "Platyptilia",
            "Gillmeria",
            {"accepted": 1700, "synonym": 1270, "misapplied": 11},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_from_upload_to_dump(secundum, page, source, surviving, sunk, statuses):
    file = secundum.folder / secundum.write("NameUsage.tsv", INVENTED)
    if source != "invented":
        file = real_data("checklists/pterophoroidea-coldp/NameUsage.tsv")
    roles = {"tamsin": "contributor", "edda": "editor"}
    passwords = {
        name: secundum.run("adduser", name, "--role", role).stdout.strip() for name, role in roles.items()
    }
    with secundum.serving() as server:
        sign_in(page, server, "tamsin", passwords["tamsin"])
        page.get_by_role("link", name="Upload a checklist").click()
        page.get_by_label("File", exact=True).set_input_files(file)
        page.get_by_label("Date").fill("2020-07-16")
        page.get_by_role("button", name="Upload", exact=True).click()
        page.get_by_role("button", name="Make the proposal").click()
        assert page.locator("#state").inner_text() == "Waiting for review"
        assert checklist(server, "2021") == []

        sign_in(page, server, "edda", passwords["edda"])
        approve_from_the_queue(page, "NameUsage.tsv", f"{statuses['accepted']:,} new taxa")
        before = checklist(server, "2021")
        assert Counter(row["taxonomicStatus"] for row in before) == statuses
        staying, recombined = (
            [row for row in before if row["parentNameUsage"] == genus] for genus in (surviving, sunk)
        )

        sign_in(page, server, "tamsin", passwords["tamsin"])
        open_taxon(page, surviving)
        page.get_by_role("link", name="Merge", exact=True).click()
        enter(page, "Taxa to merge", sunk)
        enter(page, "Resulting taxon", surviving)
        page.get_by_label("Date", exact=True).fill("2024-03-10")
        enter(page, "Sources", "An invented revision")
        page.locator("#effects").get_by_text("An invented revision").wait_for()
        assert page.locator("#combinations label").count() == len(recombined)
        page.get_by_role("button", name="Submit for review").click()
        page.locator("#state").wait_for()

        sign_in(page, server, "edda", passwords["edda"])
        approve_from_the_queue(page, "Merge:", f"1 merger, {len(recombined)} renaming")

        page.context.clear_cookies()
        wait_until(lambda: "It holds revision 2." in fetch(f"{server.url}/dumps/"))
        page.goto(f"{server.url}/dumps/")
        with page.expect_download() as download:
            page.get_by_role("link", name="Turtle", exact=True).click()
        dump = Store()
        dump.load(path=download.value.path(), format=RdfFormat.TURTLE)

        def effects(pattern):
            merger = f"?m a ltk:TaxonMerger ; cka:majorConceptBefore genus:{surviving}_2020 ; cka:conceptBefore genus:{sunk}_2020"
            return {
                solution[0].value
                for solution in dump.query(
                    f"SELECT ?x {{ {merger} ; cka:effect ?e . {pattern} }}", prefixes=prefixes()
                )
            }

        moves = f"?e a ltk:ChangeHigherTaxon ; cka:child ?x ; cka:parentAfter genus:{surviving}_2024"
        combinations = f"?e cka:conceptBefore ?x . ?x ltk:replacedTo/ltk:higherTaxon genus:{surviving}_2024"
        assert effects(moves) == {row["taxonID"] for row in staying}
        assert effects(combinations) == {row["taxonID"] for row in recombined}
        assert checklist(server, "2024-03-09") == before

        open_taxon(page, recombined[0]["canonicalName"])
        assert (
            f"Superseded since 2024-03-10. Today it is {surviving} " in page.locator("#status").inner_text()
        )
        page.get_by_label("As of").fill("2024-03-09")
        page.get_by_role("button", name="Show").click()
        page.wait_for_url("**date=2024-03-09")
        assert page.locator("#status").inner_text().startswith("Accepted on 9 March 2024")
        assert page.locator("#ancestors").inner_text().endswith(sunk)
    secundum.run("verify")
