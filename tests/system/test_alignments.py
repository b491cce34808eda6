"""These tests resolve names and align classifications with real processes."""

import pytest

from tests.support import BIRDS
from tests.system.browsing import approve_from_the_queue, choose, enter, serious_faults, sign_in


@pytest.mark.slow
def test_resolving_a_file_and_stating_a_relation(secundum, page):
    secundum.run("import", BIRDS, secundum.write("other.csv", "Genus,Species\nStrix,aluco\n"), "--approve")
    passwords = {
        name: secundum.run("adduser", name, "--role", "editor").stdout.split()[-1] for name in ("ann", "bob")
    }
    names = secundum.write("names.csv", "species,date\nIcterus galbula,1980\nNyctea scandica,\n")
    with secundum.serving() as server:
        page.set_viewport_size({"width": 360, "height": 700})
        page.goto(f"{server.url}/resolve/")
        page.get_by_label("Or a file").set_input_files(secundum.folder / names)
        page.get_by_role("button", name="Resolve").click()
        page.get_by_role("heading", name="2 names: 1 changed, 1 ambiguous").wait_for()
        assert serious_faults(page) == []
        with page.expect_download() as download:
            page.get_by_role("button", name="Download as CSV").click()
        assert "Nyctea scandiaca,Bubo scandiacus,=" in download.value.path().read_text()

        sign_in(page, server, "ann", passwords["ann"])
        page.goto(f"{server.url}/align/?left=main&left_date=1950&right=main")
        assert page.locator("#diagram").get_by_text("Nyctea scandiaca equals Bubo scandiacus").count()
        assert serious_faults(page) == []
        page.get_by_role("link", name="State a relation").click()
        choose(page, "In main, on 1950", "nyctea sc", "Nyctea scandiaca")
        page.get_by_label("is disjoint from").check()
        choose(page, "In main, on 20", "bubo sc", "Bubo scandiacus")
        enter(page, "Source", "Lee 2020")
        page.get_by_role("button", name="Submit for review").click()
        page.get_by_text("would become inconsistent").wait_for(state="attached")
        sign_in(page, server, "bob", passwords["bob"])
        approve_from_the_queue(page, "is disjoint from", "1 relation between concepts")


@pytest.mark.slow
def test_align_answers_on_standard_output(secundum):
    trees = "taxonomy 1 A\n(a b c)\ntaxonomy 2 B\n(a)\narticulation x\n[1.b equals 2.a]\n"
    assert (
        secundum.run("align", secundum.write("a.txt", trees)).stdout
        == "1.a,>,2.a,deduced\n1.c,!,2.a,deduced\n1.b,=,2.a,input\n"
    )
    refused = secundum.run("align", secundum.write("b.txt", f"{trees}[1.c equals 2.a]"), status=1)
    assert refused.stdout == "inconsistent\n[1.b equals 2.a]\n[1.c equals 2.a]\n"
