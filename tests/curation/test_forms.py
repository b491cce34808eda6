"""These tests draft changes with the portal's forms."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from curation.actions.deciding import approve_proposal, leave_out_rows
from curation.models import Proposal
from curation.proposals.review import review_of
from curation.proposals.stored_drafts import left_out_rows, whole_draft
from publishing.models import Reference
from taxonomy.models import Event
from tests.support import Rdf, accepted, approve, create, propose, row, synonyms, tree, words


@pytest.fixture
def author(birds, client, taxonomist):
    client.force_login(taxonomist)
    return client


def newest():
    return Proposal.objects.latest("pk")


def as_shown(response):
    return {field.name: field.value() or "" for field in response.context["form"]}


def test_a_split_assigns_children_and_synonyms_and_remembers_them(author, editor):
    approve(create("2005", "Bubo lacteus"))
    fields = {"before": "Bubo", "after": "Bubo|Strix", "date": "2010"}
    offered = (
        author.post("/propose/split/", fields, headers={"HX-Request": "true"})
        .context["composition"]
        .assignments
    )
    assert [(assignment.subject.parsed.canonical, assignment.default) for assignment in offered] == [
        (name, "Bubo") for name in ("Bubo lacteus", "Bubo scandiacus", "Bubo virginianus", "Nyctea")
    ]
    author.post(
        "/propose/split/",
        fields | {offered[1].field_name: "Strix", offered[3].field_name: "Strix", "submit": ""},
    )
    again = author.get(f"/propose/split/?proposal={newest().pk}&row=1").context["composition"].assignments
    assert [assignment.chosen for assignment in again] == ["Bubo", "Strix", "Bubo", "Strix"]
    approve_proposal(newest(), editor)
    assert (tree()["Strix scandiaca"], tree()["Bubo lacteus"]) == ("Strix", "Bubo")
    assert {holder for name, holder in synonyms() if name == "Nyctea"} == {"Strix"}


def test_one_proposal_holds_many_operations_with_cause_and_effect(author, editor):
    details = {"date": "2010", "source": "A paper"}
    added = author.post("/propose/create/", details | {"after": "Strix", "rank": "genus", "another": ""})
    address = f"/propose/move/?{added.url.partition('?')[2]}"
    form = author.get(address)
    assert as_shown(form)["source"] == "A paper"
    cause = form.context["form"].fields["caused_by"].choices[1]
    author.post(
        address, details | {"taxon": "Bubo scandiacus", "after": "Strix", "caused_by": cause[0], "submit": ""}
    )
    assert approve_proposal(newest(), editor).events.count() == 1
    assert Rdf().ask(
        "[] cka:conceptAfter genus:Strix_2010 ; cka:effect [ cka:child species:Bubo_scandiacus_1999 ]"
    )


def test_a_draft_is_saved_however_wrong_and_comes_back_as_typed(author):
    typed = {"before": "Strix|Bubo", "date": "soon", "note": "Line one\nline two", "performed_by": "Wink"}
    page = author.post("/propose/merge/", typed | {"save": ""}, follow=True)
    assert (newest().state, "is not a date" in page.text) == ("draft", True)
    assert typed.items() <= as_shown(author.get(f"/propose/merge/?proposal={newest().pk}&row=1")).items()
    assert author.post(f"/proposals/{newest().pk}/act", {"action": "submit"}).status_code == 409
    author.post(f"/proposals/{newest().pk}/act", {"remove": 1})
    assert (newest().rows.count(), author.get(newest().get_absolute_url()).status_code) == (0, 200)


def test_a_refusal_of_rights_keeps_what_was_typed(client, person):
    client.force_login(person("owl", "contributor", "Bubo"))
    response = client.post(
        "/propose/create/", {"after": "Icterus spurius", "date": "2010", "note": "Mine", "submit": ""}
    )
    assert ("outside the clades" in response.text, as_shown(response)["note"]) == (True, "Mine")
    assert not Proposal.objects.filter(author__username="owl").exists()


@pytest.mark.parametrize(
    ("word", "record", "typed", "check"),
    [
        (
            "correct-name",
            "/name/Oenoenas",
            {"after": "Oenoenus"},
            lambda: accepted()["Oenoenus"]["taxonID"].endswith("Oenoenas_2003"),
        ),
        ("correct-date", "/event/9", {"after": "2004"}, lambda: "Oenoenas" not in tree("2003")),
        (
            "correct-reference",
            "/reference/1",
            {"after": "Linné 1758"},
            lambda: Reference.objects.filter(citation="Linné 1758").exists(),
        ),
        ("retract", "/event/9", {"note": "A slip"}, lambda: "Oenoenas" not in tree()),
    ],
)
def test_corrections_and_retractions_are_reviewed_like_any_change(author, editor, word, record, typed, check):
    record = Reference.objects.get(citation="Linnaeus 1758").path if word == "correct-reference" else record
    address = f"/propose/{word}/?record={record}"
    author.post(address, as_shown(author.get(address)) | typed | {"submit": ""})
    assert author.get(f"/propose/{word}/?proposal={newest().pk}&row=1").context["counts"] == {word: 1}
    assert author.get(newest().get_absolute_url()).status_code == 200
    assert not Event.everything.exclude(retraction=None).exists()
    approve_proposal(newest(), editor)
    assert check()


def test_the_retraction_form_offers_the_events_that_depend_on_it(author):
    choices = author.get("/propose/retract/?record=/event/5").context["form"].fields["before"].choices
    assert [label for _, label in choices] == [
        "orioles (1827)",
        "oriole lump (1964), which depends on it",
        "oriole split (1995), which depends on it",
    ]


CITATION = "Müller, A. & Short, L. (1964) Hybrid orioles. Condor 66: 130–150. doi:10.1000/xyz"
CSL = {
    "author": [{"family": "Müller", "given": "A."}, {"family": "Short", "given": "L."}],
    "issued": {"date-parts": [[1964, 3]]},
    "title": "Hybrid <i>orioles</i>",
    "container-title": ["Condor"],
    "volume": 66,
    "page": "130-150",
    "DOI": "10.1000/XYZ",
}
BIBTEX = r"""@Article{key, Author = {M{\"u}ller, A. and Short, L.}, title = {{H}ybrid orioles}, journal = "Condor",
  year = 1964, volume = {66}, pages = {130--150}, cls = {any field},
  doi = {https://doi.org/10.1000/xyz}}"""
RIS = "TY  - JOUR\r\nAU  - Müller, A.\r\nAU  - Short, L.\r\nTI  - Hybrid orioles\r\nJO  - Condor\r\nPY  - 1964///\r\n"
RIS += "VL  - 66\r\nSP  - 130\r\nEP  - 150\r\nDO  - 10.1000/xyz\r\nER  -"
BY_HAND = {
    "authors": "Müller, A. & Short, L.",
    "year": "1964",
    "title": "Hybrid orioles",
    "container": "Condor",
}
BY_HAND |= {"volume": "66", "pages": "130-150", "doi": "doi:10.1000/xyz"}


@pytest.fixture
def resolver(settings):
    """Stand in for doi.org, which redirects to the registration agency when asked for CSL."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            wants_csl = self.headers["Accept"] == "application/vnd.citationstyles.csl+json"
            if self.path.endswith("slow"):
                time.sleep(1)
                return
            if self.path.endswith("stalled"):
                self.wfile.write(b"HTTP/1.0 502 Bad\r\nContent-Type: text/plain\r\n\r\n")
                time.sleep(1)
                return
            if self.path.endswith("garbled"):
                self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n\xff not JSON")
                return
            status = {"/10.1000/xyz": 302, "/agency": 200 if wants_csl else 406, "/10.1000/busy": 503}.get(
                self.path, 404
            )
            self.send_response(status)
            self.send_header("Location", "/agency")
            self.end_headers()
            self.wfile.write(json.dumps(CSL).encode() if status == 200 else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.DOI_RESOLVER, settings.DOI_TIMEOUT_SECONDS = f"http://127.0.0.1:{server.server_port}", 0.3
        yield
        server.shutdown()


def add_reference(client, **typed):
    fields = {"after": "Bubo lacteus", "date": "2010", "source": "Earlier", "add_reference": ""}
    return client.post(
        "/propose/create/", fields | {f"reference_{name}": text for name, text in typed.items()}
    )


@pytest.mark.usefixtures("resolver")
class TestReferences:
    @pytest.mark.parametrize(
        "typed",
        [
            BY_HAND,
            *({"pasted": text} for text in (BIBTEX, RIS, json.dumps([CSL]), "https://doi.org/10.1000/XYZ")),
        ],
        ids=["by hand", "BibTeX", "RIS", "CSL-JSON", "DOI"],
    )
    def test_each_way_gives_the_same_reference(self, author, editor, typed):
        shown = as_shown(add_reference(author, **typed))
        assert (shown["source"], shown["after"]) == (f"Earlier|{CITATION}", "Bubo lacteus")
        author.post("/propose/create/", shown | {"submit": ""})
        approve_proposal(newest(), editor)
        reference = Reference.objects.get(doi="10.1000/xyz")
        assert (reference.citation, reference.details["container"]) == (CITATION, "Condor")

    @pytest.mark.parametrize(
        ("pasted", "cause"),
        [
            ("10.1000/none", "not registered"),
            ("10.1000/slow", "may be offline"),
            ("10.1000/busy", "error 503"),
            ("10.1000/stalled", "error 502"),
            ("10.1000/garbled", "has no details"),
            ("@article{key, title = {Open", "line 1 is damaged"),
            ("TY  - JOUR\nTI  - Cut short", "pasted whole"),
            ('{"title": ', "CSL-JSON is damaged"),
            ("[1]", "not a CSL reference"),
            ("Just words", "not BibTeX"),
        ],
    )
    def test_a_bad_one_names_its_cause_and_stays_in_the_form(self, author, pasted, cause):
        response = add_reference(author, pasted=pasted)
        assert cause in words(response)
        assert as_shown(response)["reference_pasted"] == pasted

    def test_one_entered_in_parts_is_corrected_in_parts(self, author, editor):
        author.post("/propose/create/", as_shown(add_reference(author, **BY_HAND)) | {"submit": ""})
        approve_proposal(newest(), editor)
        reference = Reference.objects.get(citation=CITATION)
        address = f"/propose/correct-reference/?record={reference.path}"
        author.post(address, as_shown(author.get(address)) | {"reference_volume": "67", "submit": ""})
        approve_proposal(newest(), editor)
        reference.refresh_from_db()
        assert (reference.citation, reference.details["volume"]) == (CITATION.replace("66", "67"), "67")

    def test_a_doi_on_record_gives_that_reference(self, author):
        approve(create("2005", "Bubo africanus", source="Müller 1964, doi:10.1000/xyz"))
        response = add_reference(author, pasted=BIBTEX)
        assert as_shown(response)["source"] == "Earlier|Müller 1964, doi:10.1000/xyz"
        assert "already on record" in response.text


def edited(client, word, number, **changes):
    address = f"/propose/{word}/?proposal={newest().pk}&row={number}"
    response = client.post(address, as_shown(client.get(address)) | changes | {"save": ""})
    assert response.status_code == 302, response.context["form"].errors
    return whole_draft(newest())


def test_choices_outlast_a_bad_date_and_a_results_new_author(author):
    owl = "/taxon/species/Bubo_scandiacus_1999"
    choices = {f"assign:{owl}": "Strix", f"combination:{owl}": "Strix nivea"}
    fields = {"before": "Bubo", "after": "Bubo|Strix", "date": "20"} | choices
    live = author.post("/propose/split/", fields, headers={"HX-Request": "true"})
    assert all(f'name="{name}" value="{value}"' in live.text for name, value in choices.items())
    author.post("/propose/split/", fields | {"save": ""})
    set_aside = author.get(f"/propose/split/?proposal={newest().pk}&row=1").context["composition"].set_aside
    draft = edited(author, "split", 1, date="2010", after="Bubo|Strix Linnaeus, 1758", **set_aside)
    assert [operation.after for operation in draft.operations()][1:] == [
        ("Strix Linnaeus, 1758",),
        ("Strix nivea",),
    ]


@pytest.mark.parametrize(("shared", "dates"), [("on", ["2010"]), ("", ["2001", "2010"])])
def test_an_edited_date_moves_the_whole_event_or_one_change(author, taxonomist, shared, dates):
    propose(create("2001", "Strix", "Otus", rank="genus"), author=taxonomist)
    assert [
        event.date for event in edited(author, "create", 3, date="2010", shares_details=shared).events
    ] == dates


def test_saving_an_uploaded_row_unchanged_changes_nothing(author, taxonomist):
    rows = [
        row("2010", "create", taxon="Strix", rank="genus", id="a", source="A paper", evidence="Seen"),
        row("", "set", taxon="Bubo", property="Habitat", after="forest", id="b"),
        row("", "add-synonym", taxon="Bubo", after="Ketupa", property="Heterotypic", caused_by="a|b"),
        row("", "correct-name", "Oenoenas", "Oenoenus"),
    ]
    proposal = propose([cells | {"event": "A revision"} for cells in rows], author=taxonomist)
    for number, cells in enumerate(rows, 2):
        edited(author, cells["operation"], number)
    assert (review_of(newest()).plan.fingerprint(), newest().title) == (proposal.fingerprint, proposal.title)


def test_a_row_that_was_left_out_comes_back_when_its_author_mends_it(author, taxonomist, editor):
    proposal = propose(create("2010", "Strix", "Otus", "Asio", rank="genus"), author=taxonomist)
    leave_out_rows(proposal, editor, [3, 4])
    edited(author, "create", 3, after="Otus Pennant, 1769")
    assert left_out_rows(proposal) == {4}
