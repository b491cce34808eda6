"""This test dismisses a warning in a browser, and finds the dismissal again in a restored backup."""

import json

import pytest

from tests.system.browsing import serious_faults, sign_in

CHECKLIST = """scientificName,synonyms
"Aus albus Smith, 1900","Aus niger Jones, 1850"
"Aus maculata Smith, 1900",
"Aus lineata Smith, 1900",
"Aus rufus Smith, 1900",
"Aus longus Smith, 1900",
"Aus ornatus Smith, 1900",
"Aus flavus Smith, 1900",
"""


@pytest.mark.slow
def test_a_dismissal_from_the_review_page_to_a_restored_backup(secundum, make_installation, page, tmp_path):
    checklist = secundum.folder / secundum.write("list.csv", CHECKLIST)
    assert secundum.run("import", checklist).stderr.count("[gender]") == 2
    password = secundum.run("adduser", "edda", "--role", "editor").stdout.strip()
    with secundum.serving() as server:
        sign_in(page, server, "edda", password)
        page.goto(f"{server.url}/proposals/1/")
        page.get_by_role("checkbox", name="Aus maculata").check()
        page.get_by_label("of the kind gender").fill("Named for the ship Maculata")
        page.keyboard.press("Enter")
        assert "Dismissed by edda" in page.locator("#dismissed").inner_text()
        assert serious_faults(page) == []
        page.goto(f"{server.url}/dismissals/")
        assert "Named for the ship" in page.locator("#dismissals").inner_text()
        assert serious_faults(page) == []
    secundum.run("backup", tmp_path / "backup.zip")
    (restored := make_installation("restored")).run("restore", tmp_path / "backup.zip")
    report = json.loads(restored.run("import", checklist, "--json").stdout)
    assert [finding["name"] for finding in report["findings"] if finding["code"] == "gender"] == [
        "Aus lineata Smith, 1900"
    ]
    assert report["dismissed"] == 1
