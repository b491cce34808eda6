"""A checklist's next version is compared and approved here with real processes."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.curation.comparison.test_review import NEW, OLD
from tests.curation.comparison.versions import as_file, rows_of
from tests.support import BIRDS
from tests.system.browsing import serious_faults, sign_in


def write_versions(folder):
    for name, table in (("old.csv", OLD), ("new.csv", NEW)):
        (folder / name).write_bytes(as_file(table))


def test_compare_writes_a_sheet_and_stores_nothing(secundum):
    write_versions(secundum.folder)
    nowhere = {
        "SECUNDUM_HOME": str(secundum.folder / "unused"),
        "DATABASE_URL": "postgres://nobody@127.0.0.1:1/none",
    }
    done = secundum.run("compare", "old.csv", "new.csv", "--date", "2010", **nowhere)
    assert {(row["operation"], row["date"]) for row in rows_of(done.stdout.encode())} >= {
        ("split", "2010"),
        ("merge", "2010"),
    }
    assert "1 merger, 1 split" in done.stderr
    assert "a history of changes" in secundum.run("compare", "old.csv", BIRDS, status=1).stderr
    secundum.write("bad.csv", "Genus,Species\nAus,albus\nAus,major,x\n")
    assert "--skip-invalid" in secundum.run("compare", "old.csv", "bad.csv", status=1).stderr


@pytest.mark.slow
def test_a_next_version_is_uploaded_reviewed_and_given_a_release_note(secundum, page):
    write_versions(secundum.folder)
    secundum.run("import", "old.csv", "--date", "2000", "--approve")
    passwords = {
        name: secundum.run("adduser", name, "--role", role).stdout.strip()
        for name, role in (("tamsin", "contributor"), ("edda", "editor"))
    }
    with secundum.serving() as server:
        sign_in(page, server, "tamsin", passwords["tamsin"])
        page.goto(f"{server.url}/upload/")
        page.get_by_label("File", exact=True).set_input_files(secundum.folder / "new.csv")
        page.get_by_role("button", name="Upload", exact=True).click()
        page.get_by_label("What it covers").fill("Aidae")
        page.get_by_role("button", name="Make the proposal").click()
        assert page.locator("#state").inner_text() == "Waiting for review"
        address = page.url

        sign_in(page, server, "edda", passwords["edda"])
        page.set_viewport_size({"width": 360, "height": 740})
        page.goto(address)
        assert serious_faults(page) == []
        page.get_by_role("button", name="sure ones").click()
        page.get_by_role("button", name="It went into Aus grandis").click()
        expect(page.locator("#changes")).not_to_contain_text("To check")
        page.get_by_role("button", name="Approve", exact=True).click()
        page.get_by_role("link", name="release note").click()
        expect(page.locator("main")).to_contain_text("Aus major Lee, 1900 becomes Aus grandis Kim, 2020")
        assert serious_faults(page) == []
        with page.expect_download() as download:
            page.get_by_role("link", name="workbook").click()
        assert openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).sheetnames == [
            "Summary",
            "Changes",
        ]
