"""These tests import and export files with real processes."""

import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.curation.files.making import grid, xlsx
from tests.support import BIRDS
from tests.system.browsing import serious_faults, sign_in
from tests.system.installation import Installation


def odd_workbook(folder, species):
    rows = [["Snails of the island"], ["Grp", "Beast", "Who"], ["Aidae", "", "Lee"]]
    epithets = (
        "".join("bcdfghklmn"[int(digit)] + "a" for digit in str(number)) + "ri" for number in range(species)
    )
    rows += [["Aidae", f"A{epithet[:4]}us {epithet}", "Lee, 1900"] for epithet in epithets]
    (folder / "snails.xlsx").write_bytes(xlsx(about=grid("Kept by Ann"), list=rows))
    return folder / "snails.xlsx"


@pytest.mark.slow
def test_an_upload_is_mapped_read_by_the_worker_and_marked(secundum, page):
    file = odd_workbook(secundum.folder, 600)
    password = secundum.run("adduser", "tamsin").stdout.strip()
    with secundum.serving() as server:
        sign_in(page, server, "tamsin", password)
        page.set_viewport_size({"width": 360, "height": 740})
        page.goto(f"{server.url}/upload/")
        page.get_by_label("File", exact=True).set_input_files(file)
        page.get_by_role("button", name="Upload", exact=True).click()
        page.get_by_label("Header row").fill("2")
        page.keyboard.press("Tab")
        for heading, role in (("Grp", "family"), ("Beast", "name"), ("Who", "authorship")):
            page.get_by_label(heading, exact=True).select_option(role)
        expect(page.locator("#names")).to_contain_text("Aidae › Abarius")
        page.locator("#values-2 summary").click()
        left_out = page.locator("#values-2").get_by_role("checkbox").last
        left_out.check()
        expect(page.locator("#counts")).to_contain_text("1 row is left out")
        left_out.uncheck()
        expect(page.locator("#counts")).to_contain_text("601 accepted names")
        expect(left_out).to_be_focused()
        assert serious_faults(page) == []

        page.get_by_role("button", name="Make the proposal").click()
        assert page.locator("#state").inner_text() == "Waiting for review"
        with page.expect_download() as download:
            page.get_by_role("link", name="the sheet with its findings marked").click()
        sheet = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))["list"]
        assert (sheet["B2"].value, sheet["D2"].value, sheet.max_row) == ("Beast", "Findings", 603)


def test_the_command_line_takes_the_mapping_and_shows_progress(secundum):
    file = odd_workbook(secundum.folder, 600)
    assert "say which columns they are" in secundum.run("import", file, "--sheet", "about", status=1).stderr
    mapping = (
        "--column",
        "Grp=family",
        "--column",
        "B=name",
        "--column",
        "3=authorship",
        "--code",
        "zoological",
    )
    done = secundum.run("import", file, *mapping, "--json", "--marked", "marked.xlsx")
    report = json.loads(done.stdout)
    assert (report["rows"], report["used"], report["reported"]) == (601, 601, 0)
    assert "Reading list: 603 of 603 (100%)" in done.stderr
    assert openpyxl.load_workbook(secundum.folder / "marked.xlsx").sheetnames == ["list", "Findings"]


@pytest.mark.slow
def test_a_dump_makes_every_classification_again_in_an_empty_installation(
    secundum, after_first_run, tmp_path
):
    secundum.run("import", BIRDS, "--approve")
    secundum.run("import", BIRDS.parent / "owls.ttl", "--approve", "--classification", "owls")
    secundum.run("export", "--format", "turtle", "--output", "dump.ttl")
    (tmp_path / "other").mkdir()
    second_installation = Installation(tmp_path / "other", after_first_run)
    try:
        second_installation.run("import", secundum.folder / "dump.ttl", "--approve")
        for slug in ("main", "owls"):
            arguments = ("export", "--format", "csv", "--classification", slug, "--date", "1998")
            assert second_installation.run(*arguments).stdout == secundum.run(*arguments).stdout
        stated = ("--title", "Eagle owls", "--licence", "cc by", "--clade", "Bubo")
        second_installation.run("export", "--format", "coldp", *stated, "--output", "owls.zip")
        second_installation.run("import", "owls.zip", "--approve", "--classification", "eagle-owls")
        second_installation.run(
            "export", "--format", "xlsx", "--classification", "eagle-owls", "--output", "owls.xlsx"
        )
        book = openpyxl.load_workbook(second_installation.folder / "owls.xlsx")
        assert (book["About"]["B1"].value, book["About"]["B3"].value[:9]) == ("Eagle owls: Bubo", "CC BY 4.0")
        assert [cell.value for cell in book["Checklist"]["B"]][:3] == ["canonicalName", "Bubo", "Nyctea"]
    finally:
        second_installation.remove()


@pytest.mark.slow
def test_an_installation_with_the_first_schema_is_upgraded_whole(secundum):
    secundum.run("import", BIRDS, "--approve")
    secundum.run("import", BIRDS.parent / "owls.ttl", "--classification", "owls")
    before = secundum.run("export", "--format", "changes").stdout
    secundum.run("migrate", "curation", "0001")
    secundum.run("migrate", "taxonomy", "0002")
    assert secundum.run("export", "--format", "changes").stdout == before
    assert "Revision 1 is sound" in secundum.run("verify").stdout
