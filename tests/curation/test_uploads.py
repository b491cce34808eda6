"""These tests use the upload pages, and run each job in this process. In tests/system a real worker runs it."""

import io
import json

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curation.actions.deciding import approve_proposal
from curation.intake import from_users, uploading
from curation.models import Proposal, Upload
from ledger.jobs.progress import Progress, watched_by
from ledger.jobs.queue import MAX_ATTEMPTS, run_job
from ledger.models import Job
from taxonomy.vocabulary.amendment_types import AMENDMENT_TYPES
from taxonomy.vocabulary.fact_kinds import FactKinds
from taxonomy.vocabulary.operation_types import BUILT_IN
from tests.curation.files.making import examined, grid, refusal, saved, xlsx
from tests.facts import facts_of
from tests.support import create, propose, words

ODD_HEADINGS = "Snails of 2020\nGrp ¦ Beast ¦ Who\nAidae ¦ Aus bus ¦ Lee, 1900\nAidae ¦ Aus cus ¦"
CORRECTIONS = {"column_0": "family", "column_1": "name", "column_2": "authorship"}


@pytest.fixture
def author(client, taxonomist):
    client.force_login(taxonomist)
    return client


def upload(client, content, address="/upload/"):
    response = client.post(
        address, {"file": SimpleUploadedFile("list.xlsx", content), "classification": "main"}
    )
    return Upload.objects.latest("pk") if response.status_code == 302 else response


def run(client, uploaded, **data):
    client.post(uploaded.get_absolute_url(), {"propose": "", **data})
    uploaded.refresh_from_db()
    run_job(uploaded.job_id)
    uploaded.refresh_from_db()


def workbook(response):
    return openpyxl.load_workbook(io.BytesIO(response.getvalue()))


def test_a_mapping_is_shown_corrected_and_remembered_for_the_next_version(author):
    first = upload(author, xlsx(about=[["Kept by Ann"]], v1=grid(ODD_HEADINGS)))
    page = first.get_absolute_url()
    author.post(page, {"header_row": 2})
    author.post(page, {"header_row": 2, "column_1": "ignore", "propose": ""})
    assert "Not understood yet" in words(author.get(page))
    assert "Nothing was proposed yet" in words(
        author.post(page, {"header_row": 2, "column_1": "ignore", "propose": ""}, follow=True)
    )
    shown = words(author.post(page, {"header_row": 2, **CORRECTIONS}, follow=True))
    assert "3 Aus bus Lee, 1900 species Aidae › Aus" in shown
    run(author, first, header_row=2, sheet="", date="2020")
    assert (first.proposal.counts["create"], first.proposal.state) == (4, "submitted")
    assert author.get(page).url == first.proposal.get_absolute_url()

    moved = [
        ["Snails of 2021"],
        ["Second edition"],
        ["Size", "Beast", "Who", "Grp"],
        ["3", "Bus dus", "", "Bidae"],
    ]
    second = upload(author, xlsx(v2=moved))
    shown = words(author.get(second.get_absolute_url()))
    assert "corrections made for an earlier version" in shown
    assert "4 Bus dus species Bidae › Bus" in shown
    assert upload(author, xlsx(other=grid("Name ¦ Author\nCus eus ¦ Lee"))).mapping == {}


def test_errors_come_back_in_the_users_own_sheet_which_can_be_mended(author):
    rows = [
        ["My list"],
        ["Genus", "Epithet", "Size"],
        ["Aus", "bus", "-1+2"],
        ["Aus", "cus"],
        [],
        ["", "dus", "<r>3</r>"],
    ]
    uploaded = upload(author, xlsx(snails=rows))
    run(author, uploaded)
    assert "Snails, row 6, column Epithet: The epithet has no genus." in words(
        author.get(uploaded.get_absolute_url())
    )
    assert not Proposal.objects.exists()

    book = workbook(author.get(f"{uploaded.get_absolute_url()}findings.xlsx"))
    sheet = book["snails"]
    marked = [
        cell.coordinate for row in sheet["A3:C6"] for cell in row if cell.fill.fgColor.rgb == "FFF8B4B4"
    ]
    assert (marked, sheet["B6"].comment.text, sheet["D6"].value) == (
        ["B6"],
        "The epithet has no genus.",
        "Error: The epithet has no genus.",
    )
    assert [(sheet[name].value, sheet[name].data_type) for name in ("C3", "C6")] == [
        ("-1+2", "s"),
        ("<r>3</r>", "s"),
    ]
    sheet["A6"] = "Aus"
    mended = examined(saved(book))
    assert (mended.is_refused, mended.tally()["accepted"]) == (False, 3)
    assert mended.draft.events[0].stated_facts == ("field:size",)

    run(author, uploaded, skip_invalid="on")
    assert uploaded.proposal.counts["create"] == 3
    assert workbook(author.get(f"{uploaded.proposal.get_absolute_url()}findings.xlsx"))["snails"][
        "B6"
    ].comment


def test_a_file_of_no_known_kind_is_refused_and_not_kept(author, home):
    assert "not a text file, a workbook or an archive" in words(upload(author, b"%PDF-1.7"))
    assert (Upload.objects.count(), list(home.glob("files/uploads/*"))) == (0, [])


def test_a_job_delivered_twice_or_asked_for_twice_makes_one_proposal(author):
    uploaded = upload(author, b"Name\nAus bus\n")
    author.post(uploaded.get_absolute_url(), {"propose": ""})
    assert "Waiting for a worker" in words(author.post(uploaded.get_absolute_url(), {"propose": ""}))
    (job,) = Job.objects.filter(kind=uploading.READ_UPLOAD)
    uploading.read_upload(job)
    uploading.read_upload(job)
    assert Proposal.objects.count() == 1
    poll = author.get(uploaded.get_absolute_url(), headers={"HX-Request": "true"})
    assert poll["HX-Refresh"] == "true"


def test_progress_is_shown_while_the_job_runs(author, monkeypatch):
    uploaded, pages = upload(author, b"Name\nAus bus\nAus cus\n"), []
    examine = from_users.examine

    def look_then_examine(*arguments, **options):
        with watched_by(lambda _: None):
            pages.append((uploading.progress_of(uploaded), author.get(uploaded.get_absolute_url()).text))
        return examine(*arguments, **options)

    monkeypatch.setattr(from_users, "examine", look_then_examine)
    run(author, uploaded)
    assert pages[0][0] == Progress("Reading", 3, 3)
    assert 'value="3" max="3"' in pages[0][1]


@pytest.mark.parametrize("fault", ["crash", "killed"])
def test_a_job_that_cannot_finish_says_so_and_can_be_tried_again(author, monkeypatch, fault):
    uploaded = upload(author, b"Name\nAus bus\n")
    author.post(uploaded.get_absolute_url(), {"propose": ""})
    with monkeypatch.context() as patch:
        patch.setattr(from_users, "examine", lambda *_, **__: 1 / 0)
        Job.objects.update(attempts=MAX_ATTEMPTS * (fault == "killed"))
        run_job(Job.objects.get().pk)
    assert ("fault of the portal" if fault == "crash" else "worker stopped") in words(
        author.get(uploaded.get_absolute_url())
    )
    run(author, uploaded)
    assert uploaded.state == "proposed"


def test_a_file_takes_the_place_of_a_proposals_rows(author, taxonomist):
    proposal = propose(create("2010", "Strix"), author=taxonomist)
    uploaded = upload(author, b"Name\nAus bus\n", f"/upload/?proposal={proposal.pk}")
    run(author, uploaded)
    assert (uploaded.proposal, Proposal.objects.get().counts["create"]) == (proposal, 2)


def test_the_api_takes_a_mapping(author):
    def post(mapping):
        file = SimpleUploadedFile("list", xlsx(list=grid(ODD_HEADINGS)))
        return author.post("/api/v1/proposals/upload/", {"file": file, "mapping": mapping})

    assert "mapping" in post("{").json()
    assert post(json.dumps({"columns": {"Grp": "family", "Beast": "name"}})).json()["counts"]["create"] == 4


class TestTemplate:
    @pytest.fixture
    def book(self, client, home):
        return workbook(client.get("/upload/template.xlsx"))

    def test_it_offers_and_explains_every_operation(self, book):
        every_word = [
            *(kind.word for kind in BUILT_IN),
            "retract",
            *(word for word in AMENDMENT_TYPES if word != "retract"),
            "relate",
            "not-covered",
            "merge-people",
            "separate-person",
            "fact",
            "merge-names",
            "merge-references",
        ]
        (rule,) = (
            validation
            for validation in book["Changes"].data_validations.dataValidation
            if "C2" in validation.sqref
        )
        sheet, cells = rule.formula1.replace("$", "").split("!")
        assert (book["Changes"]["C1"].value, [cell.value for (cell,) in book[sheet][cells]]) == (
            "operation",
            every_word,
        )
        assert [
            row[0] for row in book["Operations"].iter_rows(min_row=2, values_only=True) if row[2]
        ] == every_word

    def test_its_examples_cover_every_operation_and_hold(self, book):
        examination = examined(saved(book), sheet="Examples")
        assert not examination.is_refused, examination.findings
        assert {row.operation for row in examination.draft.operations()} == {
            "fact",
            *(kind.word for kind in BUILT_IN),
        }

    def test_it_offers_and_explains_every_kind_of_fact(self, book):
        keys = [kind.key for kind in FactKinds()]
        assert [row[0] for row in book["Facts"].iter_rows(min_row=2, values_only=True) if row[1]] == keys
        assert set(keys) < {cell.value for cell in book["Lists"]["C"]}

    def test_only_what_the_user_fills_in_is_imported(self, book):
        assert "no rows" in refusal(saved(book))
        book["Changes"].append(["", "1999", "create", "", "", "Strix", "", "genus"])
        examination = examined(saved(book))
        assert (examination.plan.counts(), {finding.code.severity for finding in examination.findings}) == (
            {"create": 1},
            {"info"},
        )


def test_the_mapping_page_shows_the_facts_and_makes_the_new_fields_public(author, editor):
    content = xlsx(list=grid("Species ¦ Countries ¦ Size ¦ Drawer\nAus bus ¦ Peru; Chile ¦ 3 ¦ 7"))
    uploaded = upload(author, content)
    response = author.get(uploaded.get_absolute_url())
    shown = {
        name: field.initial for name, field in response.context["form"].fields.items() if "column_" in name
    }
    assert list(shown.values()) == ["species", "fact:distribution", "field:number", "field:number"]
    assert "Peru; Chile (split at “;”)" in words(response)
    assert "Make the new own fields public" in words(response)
    run(author, uploaded, **shown | {"column_3": "field:text"}, public_fields="on")
    assert uploaded.mapping == {"columns": {"Drawer": "field:text"}, "public_fields": True}
    approve_proposal(uploaded.proposal, editor)
    assert facts_of("Aus bus") == {
        "distribution": ["Peru", "Chile"],
        "field:size": ["3"],
        "field:drawer": ["7"],
    }

    again = upload(author, content)
    page = words(author.get(again.get_absolute_url()))
    assert again.mapping == {"columns": {"Drawer": "field:text"}}
    assert "The field “Size”: number" in page
    assert "Make the new own fields public" not in page
