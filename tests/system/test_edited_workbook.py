"""A workbook is downloaded and edited while another proposal is approved, here with real processes and a browser."""

import csv
import io

import openpyxl
from playwright.sync_api import expect

from tests.exports.test_sheet import SNAILS
from tests.system.browsing import approve_from_the_queue, serious_faults, sign_in

MEANWHILE = """\
date,operation,taxon,property,after,source
2001,fact,Zus niger,extinct,yes,Oh 2001
2001,fact,Zus albus,distribution,Brazil,Oh 2001
2001,create,,,"Zus viridis Oh, 2001",Oh 2001
"""


def test_an_edited_workbook_and_a_proposal_approved_meanwhile_both_survive(secundum, page):
    secundum.write("snails.csv", SNAILS)
    secundum.write("meanwhile.csv", MEANWHILE)
    secundum.run("import", "snails.csv", "--date", "2000", "--approve")
    secundum.run("import", "meanwhile.csv")
    passwords = {
        name: secundum.run("adduser", name, "--role", role).stdout.strip()
        for name, role in (("tamsin", "contributor"), ("edda", "editor"))
    }
    workbook = secundum.folder / "edited.xlsx"
    with secundum.serving() as server:
        sign_in(page, server, "tamsin", passwords["tamsin"])
        page.goto(f"{server.url}/dumps/?clade=Zus")
        with page.expect_download() as download:
            page.get_by_role("button", name="The keeper's sheet as a workbook").click()
        download.value.save_as(workbook)

        sign_in(page, server, "edda", passwords["edda"])
        approve_from_the_queue(page, "meanwhile.csv", "new taxon")

        book = openpyxl.load_workbook(workbook)
        headings, niger, albus = book.active.rows
        countries = [cell.value for cell in headings].index("countries")
        niger[countries].value, albus[countries].value, albus[1].value = "Peru", "Cuba", 3.0
        book.save(workbook)
        sign_in(page, server, "tamsin", passwords["tamsin"])
        page.goto(f"{server.url}/upload/")
        page.get_by_label("File", exact=True).set_input_files(workbook)
        page.get_by_role("button", name="Upload", exact=True).click()
        expect(page.locator("#kind")).to_contain_text("Only your edits are proposed")
        page.get_by_role("button", name="Make the proposal").click()
        conflict = page.locator("#conflicts tbody tr")
        conflict.wait_for()
        expect(conflict).to_contain_text("Row 3, column countries")
        expect(conflict.locator("td")).to_have_text(["Peru", "Cuba", "Peru|Brazil"])
        assert serious_faults(page) == []
        page.get_by_label("Peru|Brazil").check()
        page.get_by_role("button", name="Make the proposal").click()
        assert page.locator("#state").inner_text() == "Waiting for review"

        sign_in(page, server, "edda", passwords["edda"])
        approve_from_the_queue(page, "edited.xlsx", "1 changed fact")
    rows = csv.DictReader(io.StringIO(secundum.run("export", "--format", "sheet").stdout), delimiter=";")
    assert [(cells["sciName"], cells["countries"], cells["extinct"], cells["shelf"]) for cells in rows] == [
        ("Zus_niger", "Peru", "1", "top"),
        ("Zus_albus", "Peru|Brazil", "1", "NA"),
        ("Zus_viridis", "", "", "NA"),
        ("Aus_rufus", "Chile|Bolivia", "0", "low"),
    ]
