"""These tests give a keeper's own table of changes beside the new version."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from curation.actions.deciding import approve_proposal
from curation.comparison.files import changes_between, read_version
from curation.comparison.rows.change_sheet import write_sheet
from curation.intake.uploading import content_of, queue_upload, read_upload
from curation.models import Proposal, Upload
from curation.readers import Mapping
from curation.readers.change_tables import read_change_table
from curation.readers.opening import OpenedFile
from ledger.errors import UnreadableFile
from taxonomy.models import Operation
from tests.alignment.test_resolution import outcome
from tests.curation.comparison.test_inference import lines_of
from tests.curation.comparison.versions import as_file, rows_of
from tests.curation.files.making import zipped
from tests.real_files import real_data
from tests.support import approve, look_at, taxon, words

OLD = (
    "Name ¦ Synonyms\nAus albus ¦ Aus niveus\nAus major ¦\nAus rufus ¦\nAus ater ¦\nBus falsus ¦\nBus minor ¦"
)
NEW = "Name ¦ Synonyms\nAus albus ¦\nAus niveus ¦\nAus major ¦\nAus ruber ¦\nBus minor ¦\nBus novus ¦"
HEADER = "Old name ¦ New name ¦ Kind ¦ Comment ¦ Reference"
TABLE = f"""{HEADER}
Aus_major ¦ Aus_niveus ¦ split ¦ The island form. ¦ Lee 2009 | Kim 2010
Aus rufus ¦ Aus ruber ¦ name change ¦ Preoccupied. ¦ Orr 2008
Aus ater ¦ Aus major ¦ lump ¦ ¦
Bus falsus ¦ NA ¦ deleted ¦ A fake. ¦
NA ¦ Bus novus ¦ de novo ¦ ¦
"""
EXPECTED = [
    "create > Bus novus (high)",
    "end Bus falsus > (high)",
    "merge Aus major, Aus ater > Aus major *Aus major* (high)",
    "replace Aus rufus > Aus ruber (high)",
    "split Aus major > Aus major, Aus niveus *Aus major* (high)",
]


def compared_with(table, old=OLD, new=NEW):
    versions = (read_version(as_file(version), "file", Mapping()) for version in (old, new))
    draft, findings = changes_between(*versions, Mapping(), read_change_table(as_file(table), "changes.csv"))
    write_sheet(draft, output := io.BytesIO())
    return output.getvalue(), [
        finding.message for finding in findings if finding.code.slug == "unused-change"
    ]


def evolutions(sheet):
    return sorted(line for line in lines_of(sheet) if "synonym" not in line and "possible-heir" not in line)


def test_its_rows_take_precedence_and_bring_their_reasons():
    sheet, unused = compared_with(TABLE)
    assert unused == []
    assert [line.partition(" {")[0] for line in evolutions(sheet) if not line.startswith("merge")] == [
        line for line in EXPECTED if not line.startswith("merge")
    ]
    notes = {row["operation"]: row["note"] for row in rows_of(sheet)}
    assert notes["replace"] == "Preoccupied.\nSource: Orr 2008"
    assert notes["end"] == "A fake."
    assert "The island form.\nSource: Lee 2009\nSource: Kim 2010" in notes["split"]


@pytest.mark.parametrize(
    "table",
    [
        "Name v2.9 ¦ Name v2.10\nAus rufus ¦ Aus ruber",
        "Name 2010 ¦ Name 2009 ¦ Notes\nAus ruber ¦ Aus rufus ¦ Preoccupied",
        "Changes since 2009\n\nChange ¦ Current name ¦ Previous name\nrenamed ¦ Aus ruber ¦ Aus rufus",
        "Alt ¦ Neu ¦ Art\nAus rufus Lee, 1900 ¦ Aus ruber Orr, 2008 ¦ nom. nov.",
        "Neuer Name ¦ Alter Name ¦ Änderung\nAus ruber ¦ Aus rufus ¦ Umbenennung",
        "Aus rufus ¦ Aus ruber ¦ renamed\nAus ater ¦ Aus major ¦ lump",
    ],
)
def test_its_columns_are_found_in_other_layouts(table):
    assert "replace Aus rufus > Aus ruber (high)" in evolutions(compared_with(table)[0])


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("Aus rufis ¦ Aus ruber ¦ renamed", "The old version accepts no “Aus rufis”."),
        ("Aus rufus ¦ Aus rubor ¦ renamed", "The new version accepts no “Aus rubor”."),
        ("Aus major ¦ ¦ deleted", "Both versions accept Aus major."),
        ("Aus major ¦ Aus major ¦ flagged", "It changes nothing in the tree."),
    ],
)
def test_a_row_that_does_not_fit_is_repeated_in_a_finding(cells, reason):
    (message,) = compared_with(f"{HEADER}\nAus ater ¦ Aus major ¦ lump\n{cells} ¦ See the map. ¦ Lee 2009")[1]
    assert message.startswith(f"changes.csv, row 3: {reason}")
    assert message.endswith("See the map.; Lee 2009")


@pytest.mark.parametrize(
    ("cells", "new", "expected"),
    [
        (
            "Aus albus ¦ Aus albus ¦ new limits",
            "Aus albus\nAus albus minor",
            ["recircumscribe Aus albus > Aus albus (high)"],
        ),
        (
            "Aus albus minor ¦ Aus parvus ¦ elevated",
            "Aus albus\nAus parvus",
            [
                "raise Aus albus minor > Aus parvus (high) <= split",
                "split Aus albus > Aus albus, Aus parvus *Aus albus* (high)",
            ],
        ),
        (
            "Aus albus ¦ Aus albus; Aus ater ¦ split",
            "Aus albus\nAus albus minor\nAus ater",
            ["split Aus albus > Aus albus, Aus ater *Aus albus* (high)"],
        ),
    ],
)
def test_other_kinds_of_row(cells, new, expected):
    assert (
        evolutions(compared_with(f"{HEADER}\n{cells}", "Name\nAus albus\nAus albus minor", f"Name\n{new}")[0])
        == expected
    )


@pytest.mark.parametrize(
    "heirs",
    [
        "Aus albus, Aus ater",
        "Aus albus and A. ater",
        "Aus albus; A. ater",
        "Aus albus Lee, 1900, Aus ater Kim & Orr, 1950",
        "Aus ater Kim & Orr ex Lee",
    ],
)
def test_a_cell_lists_names_as_people_write_them(heirs):
    sheet, unused = compared_with(
        f"{HEADER}\nAus albus ¦ {heirs} ¦ split", "Name\nAus albus", "Name\nAus albus\nAus ater"
    )
    assert (evolutions(sheet), unused) == (["split Aus albus > Aus albus, Aus ater *Aus albus* (high)"], [])


def test_comments_are_no_names_and_an_empty_column_changes_nothing():
    with pytest.raises(UnreadableFile, match="is no table of changes"):
        read_change_table(b"new name,kind,comment\nAus ater,split,Island form\n", "changes.csv")
    (change,) = read_change_table(b"old,new,comment,\nAus albus,Aus ater,Island form,\n", "changes.csv")
    assert change.comment == "Island form"


def test_a_split_without_its_source_is_no_sure_new_taxon():
    sheet, _ = compared_with(f"{HEADER}\n¦ Aus ater ¦ split", "Name\nAus albus", "Name\nAus albus\nAus ater")
    assert evolutions(sheet) == ["create > Aus ater (low) [Aus albus]"]


def test_alone_it_is_no_checklist_even_if_most_of_its_names_stay(home):
    table = f"{HEADER}\nAus albus ¦ Aus albus ¦ split\nAus albus ¦ Aus ater ¦ split"
    assert look_at(as_file(table)).findings[0].message.startswith("This is a table of changes.")


def test_alone_it_is_no_checklist_and_in_an_archive_it_is_pointed_out(home):
    (finding,) = look_at(as_file(TABLE)).findings
    assert finding.is_error
    assert finding.message.startswith("This is a table of changes.")
    archive = zipped({"list.csv": as_file(NEW + "\nCus albus ¦" * 60), "diff.csv": as_file(TABLE)})
    assert any("“diff.csv” is a table of changes" in finding.message for finding in look_at(archive).findings)
    assert len(read_change_table(archive, "release.zip")) == 5
    with pytest.raises(UnreadableFile, match="is no table of changes"):
        read_change_table(as_file(NEW), "list.csv")


def test_a_checklist_with_a_column_of_former_names_is_still_one(home):
    table = (
        "Family ¦ Name ¦ Former name\nAidae ¦ Aus albus ¦ Bus albus\nAidae ¦ Aus major ¦\nAidae ¦ Aus ater ¦"
    )
    assert look_at(as_file(table)).tally()["accepted"] == 3


def assert_is_applied(client):
    assert outcome("Aus rufus", "2005") == ("changed", "Aus ruber", "=")
    assert Operation.objects.get(type="replace").note == "Preoccupied.\nSource: Orr 2008"
    assert "Orr 2008" in words(client.get(taxon("Aus ruber").path))


def test_by_command(client, home):
    for name, table in (("old.csv", OLD), ("new.csv", NEW), ("changes.csv", TABLE)):
        (home / name).write_bytes(as_file(table))
    with pytest.raises(CommandError, match="Nothing was imported"):
        call_command("import", home / "old.csv", changes=home / "changes.csv")
    call_command("import", home / "old.csv", date="2000", approve=True)
    call_command(
        "compare", home / "old.csv", home / "new.csv", changes=home / "changes.csv", output=home / "sheet.csv"
    )
    assert look_at((home / "sheet.csv").read_bytes(), date="2010").plan.counts()["replace"] == 1
    call_command("import", home / "new.csv", changes=home / "changes.csv", date="2010", approve=True)
    assert_is_applied(client)


@pytest.mark.parametrize("way", ["page", "API"])
def test_by_upload(client, home, editor, taxonomist, way):
    approve(as_file(OLD), date="2000")
    client.force_login(taxonomist)

    def send(table):
        files = {
            "file": SimpleUploadedFile("new.csv", as_file(NEW)),
            "changes": SimpleUploadedFile("diff.csv", as_file(table)),
        }
        address = "/upload/" if way == "page" else "/api/v1/proposals/upload/"
        return client.post(address, {"classification": "main", "date": "2010", **files})

    assert "diff.csv is no table of changes" in send(NEW).text
    assert send(TABLE).status_code in (201, 302)
    if way == "page":
        upload = Upload.objects.get()
        queue_upload(upload, OpenedFile(content_of(upload)))
        upload.refresh_from_db()
        read_upload(upload.job)
    approve_proposal(Proposal.objects.get(state="submitted"), editor)
    assert_is_applied(client)


@pytest.mark.parametrize(("number", "rows"), [(7, 41), (10, 117)])
def test_the_mammal_keepers_tables_are_read(number, rows):
    changes = read_change_table(real_data(f"checklists/mdd/MDD_v1.{number}.zip").read_bytes(), "release.zip")
    assert len(changes) == rows
    assert all(" " in name and "_" not in name for change in changes for name in change.new_names)
    assert sum(bool(change.references) for change in changes) > 0.8 * rows
