"""These tests check that the portal's upload, the API and the command all take a file in the same way."""

import gzip
import html
import io
import json
from collections import Counter
from contextlib import suppress

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import transaction

from curation.access.grants import Role
from curation.actions.access import set_role
from curation.actions.deciding import approve_proposal
from curation.intake.marking import has_marked_sheet
from curation.models import Proposal, Upload
from curation.readers import opening, plain_tables
from curation.readers.cells import archives
from exports.actions import publish
from ledger.actions import operator_account
from ledger.jobs.queue import run_job
from ledger.models import Revision
from taxonomy.models import Classification, Concept
from tests.alignment.test_statements import EULER
from tests.curation.files.making import grid, xlsx, zipped
from tests.curation.files.test_formats import ACEF, LINEAGES, TAXDUMP, TREE
from tests.curation.files.test_joined_tables import EXPORTS, files_of
from tests.curation.files.test_packages import DARWIN_CORE, NAME_USAGE
from tests.publishing.writing import taxpub, treatment
from tests.support import ROOT, approve, create, exported_bytes, propose, sheet, words

API = "/api/v1/proposals/upload/"
SNAILS = "Family ¦ Name ¦ Author\nAidae ¦ Aus bus ¦ Lee, 1900\nAidae ¦ Aus cus ¦ Lee, 1901"
CHECKLIST = b"Family,Name\nAidae,Aus bus\nAidae,Aus cus\n"
BAD_ROW = b"operation,after,rank\ncreate,Aus,genus\nconjure,Bus,genus\n"
OWLS = (ROOT / "tests" / "cases" / "owls.ttl").read_bytes()
ARTICLE = taxpub(treatment("Aus bus", status="sp. n.")).encode()
ARTICLES = {"a.xml": ARTICLE, "b.xml": taxpub(treatment("Aus cus"), year=2011), "figure.png": "x"}


def case(content, proposals, errors=0, *, earlier=None, **options):
    return content, earlier, options, (proposals, errors)


# Each case gives the number of proposals that it submits, and of the errors that refuse it or a part of it.
FILES = {
    "change sheet": case(sheet(create("2010", "Strix", "Strix aluco")).encode(), 1),
    "checklist": case(CHECKLIST, 1, source="Lee 2020"),
    "gzipped checklist": case(gzip.compress(CHECKLIST), 1),
    "next version": case(CHECKLIST.replace(b"Aus cus", b"Bus cus"), 1, earlier=CHECKLIST),
    "same version": case(CHECKLIST, 0, earlier=CHECKLIST),
    "workbook": case(xlsx(about=[["Kept by Ann"]], snails=grid(SNAILS)), 1),
    "ColDP": case(zipped(NAME_USAGE), 1, skip_invalid=True),
    "Darwin Core Archive": case(zipped(DARWIN_CORE), 1, skip_invalid=True),
    "TextTree": case(TREE, 1),
    "taxdump": case(zipped(TAXDUMP), 1),
    "lineage strings": case(LINEAGES["GTDB"].encode(), 1),
    "ACEF": case(zipped(ACEF), 1),
    "joined tables": case(zipped(files_of(EXPORTS["names apart"])), 1),
    "LTK RDF": case(OWLS, 1),
    "article": case(ARTICLE, 1),
    "zip of one article": case(zipped({"a.xml": ARTICLE}), 1),
    "zip of articles": case(zipped(ARTICLES), 2),
    "zip with bad articles": case(zipped(ARTICLES | {"c.xml": "", "d.xml": ARTICLE[:-40]}), 2, 2),
    "Euler/X, with its trees": case(EULER.encode(), 2, reading="ostensive"),
    "Euler/X, of known trees": case(EULER.encode(), 1, earlier="trees", against="other", reading="ostensive"),
    "Euler/X, of other trees": case(
        EULER.replace("x_1", "x_2").encode(), 0, 1, earlier="trees", against="other"
    ),
    "Euler/X with a bad line": case(f"{EULER}[what]".encode(), 0, 1),
    "row in error": case(BAD_ROW, 0, 1),
    "row left out": case(BAD_ROW, 1, skip_invalid=True),
    "unknown taxon": case(b"operation,before,after\nmerge,Aus | Bus,Aus\n", 0, 2),
    "no names": case(b"Size,Weight\n1,2\n", 0, 1),
    "no rows": case(b"operation,before,after\n", 0, 1),
    "PDF": case(b"%PDF-1.7", 0, 1),
    "unknown XML": case(b"<?xml version='1.0'?><list/>", 0, 1),
    "damaged zip": case(zipped(ARTICLES)[:-30], 0, 1),
    "damaged article": case(ARTICLE[:-40], 0, 1),
}


@pytest.fixture
def author(client, taxonomist):
    client.force_login(taxonomist)
    return client


def sent(content):
    return SimpleUploadedFile("file", content)


def messages_of(findings):
    return [finding["message"] for finding in findings if finding["severity"] == "error"]


def through_the_portal(client, home, content, options):
    """Upload a file on the portal's pages, and return the errors that kept something from being proposed."""
    response = client.post("/upload/", {"file": sent(content), **options})
    if response.status_code == 200:
        return [html.unescape(error) for error in response.context["form"].errors["file"]]
    if Upload.objects.filter(state="mapping").exists():
        page = client.post(response.url, {"propose": "", **options}, follow=True)
        if Upload.objects.get().state == "mapping":
            return [page.context["preview"].problem]
    for upload in Upload.objects.exclude(job=None).order_by("pk"):
        run_job(upload.job_id)
    return [
        message
        for upload in Upload.objects.order_by("pk")
        for message in (messages_of(upload.findings) if upload.job else [upload.outcome])
    ]


def through_the_api(client, home, content, options):
    response = client.post(API, {"file": sent(content), **options})
    assert response.status_code == (201 if Proposal.objects.filter(author__username="tamsin") else 409)
    answer = response.json()
    return [
        message
        for part in answer.get("refused", [answer])
        for message in messages_of(part.get("findings", []))
    ]


def through_the_command(client, home, content, options):
    (home / "file").write_bytes(content)
    output, failed = io.StringIO(), True
    with suppress(CommandError):
        call_command("import", home / "file", json=True, stdout=output, **options)
        failed = False
    report = json.loads(output.getvalue())
    refused = {file["file"] for file in report["files"] if file["refused"]}
    assert failed == bool(refused)
    return messages_of(finding for finding in report["findings"] if finding["file"] in refused)


def described(proposal):
    rows = list(proposal.rows.values_list("number", "event_index", "cells"))
    with proposal.upload.open("rb") as file:
        stored_upload = (proposal.upload_name, file.read(), proposal.mapping)
    return (
        proposal.classification.slug,
        proposal.title,
        proposal.outline,
        rows,
        proposal.source_findings,
        proposal.counts,
        stored_upload,
    )


def approve_trees(home):
    (home / "trees").write_text(EULER.partition("articulation")[0].replace(" nc)", ")"))
    call_command("import", home / "trees", approve=True, classification="main", against="other", date="2010")


@pytest.mark.parametrize(("content", "earlier", "options", "expected"), FILES.values(), ids=FILES)
def test_every_way_in_gives_the_same_drafts_findings_and_refusals(
    author, home, content, earlier, options, expected
):
    if earlier == "trees":
        approve_trees(home)
    elif earlier:
        approve(earlier, date="2010")
    results, approved = [], (Revision.objects.count(), Concept.objects.count())
    for way in (through_the_portal, through_the_api, through_the_command):
        with transaction.atomic():
            errors = way(author, home, content, {"classification": "main", "date": "2020", **options})
            submitted = Proposal.objects.filter(state="submitted").order_by("pk")
            results.append((list(map(described, submitted)), errors))
            assert (Revision.objects.count(), Concept.objects.count()) == approved
            transaction.set_rollback(True)
    portal, api, command = results
    assert portal == api == command
    assert tuple(map(len, portal)) == expected


class TestOpening:
    @pytest.fixture
    def count(self, monkeypatch):
        """Return a function that makes a call, and counts how often the file was opened and how often its content was
        loaded.
        """
        calls = Counter()

        def watch(owner, name, what):
            real = getattr(owner, name)

            def counted(*arguments, **options):
                calls[what] += 1
                return real(*arguments, **options)

            monkeypatch.setattr(owner, name, counted)

        watch(opening.OpenedFile, "__init__", "opened")
        for owner, name in ((plain_tables, "sheets_of"), (opening, "Graph"), (archives, "gunzipped")):
            watch(owner, name, "loaded")

        def count(step, *arguments, **options):
            calls.clear()
            step(*arguments, **options)
            return calls["opened"], calls["loaded"]

        return count

    @pytest.mark.parametrize("kind", ["workbook", "LTK RDF", "gzipped checklist"])
    def test_each_step_opens_the_file_once_at_most(self, author, home, count, kind):
        content = FILES[kind][0]
        # The corrections of an earlier upload are tried on this one, with and without their header row.
        earlier = author.post("/upload/", {"file": sent(FILES["workbook"][0]), "classification": "main"})
        author.post(earlier.url, {"header_row": 1})
        author.post(earlier.url, {"header_row": 1, "code": "botanical", "propose": ""})
        assert Upload.objects.get().headings

        assert count(author.post, "/upload/", {"file": sent(content), "classification": "main"}) == (1, 1)
        upload = Upload.objects.latest("pk")
        assert bool(upload.mapped_like) == (kind == "workbook")
        page = upload.get_absolute_url()
        assert count(author.get, page) == (1, 1)
        assert count(author.post, page, {**upload.mapping, "propose": ""}) == (1, 1)
        assert count(author.get, page) == (0, 0)
        assert count(run_job, Upload.objects.latest("pk").job_id) == (1, 1)
        assert count(author.get, page, follow=True) == (0, 0)
        assert Upload.objects.latest("pk").state == "proposed"
        assert count(through_the_api, author, home, content, {}) == (1, 1)
        assert count(through_the_command, author, home, content, {}) == (1, 1)

    def test_a_dump_is_parsed_once_for_all_its_classifications(self, home, count, dump):
        assert count(through_the_command, None, home, dump, {}) == (1, 1)
        assert Proposal.objects.count() == 2


def test_the_portal_names_the_files_that_it_passes_over(author):
    content = zipped(ARTICLES | {"list.csv": "scientificName\nAus bus"})
    page = author.post("/upload/", {"file": sent(content), "classification": "main"}, follow=True)
    assert "were not read" in page.text
    assert "list.csv" in page.text


@pytest.fixture
def dump(home):
    with transaction.atomic():
        approve(create("2010", "Strix"))
        approve(create("2010", "Tyto"), slug="other")
        publish()
        content = exported_bytes("nquads")
        transaction.set_rollback(True)
    return content


def states(answer):
    return [(proposal["classification"], proposal["state"]) for proposal in answer["proposals"]]


def test_the_api_takes_a_dumps_other_classifications_if_asked(author, dump):
    assert "proposals" not in author.post(API, {"file": sent(dump)}).json()
    answer = author.post(API, {"file": sent(dump), "every_classification": "true"}).json()
    assert states(answer) == [("main", "submitted"), ("other", "submitted")]


def test_the_api_keeps_statements_as_a_draft_until_their_trees_are_approved(author):
    answer = author.post(API, {"file": sent(EULER.encode()), "reading": "ostensive"}).json()
    assert states(answer) == [
        ("Groves-2005", "submitted"),
        ("Groves-1993", "submitted"),
        ("Groves-2005", "draft"),
    ]
    assert answer["id"] == answer["proposals"][0]["id"]
    assert "still waiting" in author.post(API, {"file": sent(EULER.encode())}).json()["detail"]
    *trees, statements = Proposal.objects.order_by("pk")
    for tree in trees:
        approve_proposal(tree, operator_account())
    assert author.post(f"/api/v1/proposals/{statements.pk}/submit/").json()["state"] == "submitted"
    assert set(statements.rows.values_list("cells__reading", flat=True)) == {"ostensive"}


def test_the_portal_tells_of_the_draft(author, home):
    through_the_portal(author, home, EULER.encode(), {"classification": "main"})
    assert "saved as a draft" in words(author.get(Upload.objects.get().get_absolute_url(), follow=True))
    assert list(Proposal.objects.order_by("pk").values_list("state", flat=True)) == [
        "submitted",
        "submitted",
        "draft",
    ]


def test_the_api_names_the_articles_that_it_refused(author):
    answer = author.post(API, {"file": sent(zipped(ARTICLES | {"c.xml": ""}))}).json()
    assert ([part["file"] for part in answer["refused"]], answer["not_read"]) == (["c.xml"], ["figure.png"])
    refusal = author.post(API, {"file": sent(zipped({"a.xml": ARTICLE[:-40], "b.xml": ""}))})
    assert (refusal.status_code, len(refusal.json()["refused"]), Proposal.objects.count()) == (409, 2, 2)


class TestRights:
    @pytest.fixture
    def contributor(self, client, home, django_user_model):
        """Return a function that signs in a contributor to those of three empty classifications that it is given."""
        for slug in ("2005", "1993"):
            Classification.objects.create(slug=slug, title=slug)

        def sign_in(*slugs):
            user = django_user_model.objects.create_user("cleo")
            for classification in Classification.objects.filter(slug__in=slugs):
                set_role(user, Role.CONTRIBUTOR, classification, operator_account())
            client.force_login(user)
            return client

        return sign_in

    @pytest.mark.parametrize(
        ("against", "reason"), [("1993", "not a contributor"), ("new", "no classification")]
    )
    def test_a_second_tree_that_is_not_allowed_stops_the_first(self, contributor, home, against, reason):
        client, options = contributor("2005"), {"classification": "2005", "against": against}
        response = client.post(API, {"file": sent(EULER.encode()), **options})
        assert (response.status_code, reason in response.json()["detail"]) == (403, True)
        content = EULER if against == "1993" else EULER.replace("1993", "1994")
        through_the_portal(client, home, content.encode(), {"classification": "2005"})
        assert reason in Upload.objects.get().outcome
        assert (Proposal.objects.count(), Classification.objects.count()) == (0, 3)

    def test_a_file_may_name_its_authors_classifications(self, contributor):
        client = contributor("2005", "1993")
        for content in (CHECKLIST, zipped(ARTICLES), b"%PDF-1.7"):
            assert client.post(API, {"file": sent(content)}).status_code == 403
        assert len(client.post(API, {"file": sent(EULER.encode())}).json()["proposals"]) == 3


def test_a_file_of_several_proposals_replaces_no_rows(author, taxonomist):
    proposal = propose(create("2010", "Strix"), author=taxonomist)
    page = author.post(
        f"/upload/?proposal={proposal.pk}", {"file": sent(EULER.encode()), "classification": "main"}
    ).url
    author.post(page, {"propose": ""})
    run_job(Upload.objects.get().job_id)
    assert "proposals of its own" in words(author.get(page))
    assert (Proposal.objects.get().rows.get().cells["after"], Classification.objects.count()) == (
        ["Strix"],
        1,
    )


def test_a_folder_gives_its_alignments_and_archives_of_articles(home):
    (folder := home / "folder").mkdir()
    for name, content in {"a.txt": EULER.encode(), "b.zip": zipped(ARTICLES), "c.csv": CHECKLIST}.items():
        (folder / name).write_bytes(content)
    call_command("import", folder, approve=True)
    names = Counter(Proposal.objects.values_list("upload_name", flat=True))
    assert names == {"a.txt": 3, "a.xml": 1, "b.xml": 1, "c.csv": 1}
    with pytest.raises(CommandError, match="--marked takes one file"):
        call_command("import", folder / "b.zip", marked=home / "marked.xlsx")


def test_an_article_has_no_marked_sheet(home):
    assert [has_marked_sheet(propose(content)) for content in (CHECKLIST, ARTICLE)] == [True, False]
