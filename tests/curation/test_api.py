"""These tests read, propose and review through the REST API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from rest_framework.test import APIClient
from rest_framework.throttling import SimpleRateThrottle

from tests.support import approve, create, row, sheet, taxon, tree

pytestmark = pytest.mark.usefixtures("birds")

API = "/api/v1"
SPLIT = {"operation": "split", "before": "Bubo", "after": ["Bubo", "Ketupa"]}


@pytest.fixture
def api(client):
    """Return a function that gives a user's API client, with a token that was made on the account page."""

    def as_user(user):
        client.force_login(user)
        token = client.post("/account/", {"action": "new-token"}).context["token"].key
        client.logout()
        signed = APIClient(headers={"Authorization": f"Token {token}"})
        signed.default_format = "json"
        return signed

    return as_user


def draft(*operations):
    return {
        "title": "Owls",
        "events": [{"date": "2010", "sources": ["A paper"], "operations": list(operations)}],
    }


def results(client, path, **query):
    response = client.get(f"{API}/{path}/", query)
    assert response.status_code == 200, response.text
    return response.json()["results"]


def names(taxa):
    return [concept["name"]["canonical"] for concept in taxa]


def test_the_schema_validates_and_its_page_is_served_locally(client, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/proposals/{id}/request-changes/" in client.get(f"{API}/schema/").text
    page = client.get(f"{API}/docs/").text
    assert ('src="/static/' in page, 'src="http' in page, 'href="http' in page) == (True, False, False)


def test_reading_the_tree_and_a_taxon_on_a_date(client):
    assert names(results(client, "taxa", date="1980", parent=0)) == ["Bubo", "Columba", "Icterus", "Nyctea"]
    assert names(results(client, "taxa", date="1980", parent=taxon("Icterus").pk)) == ["Icterus galbula"]
    (owl,) = results(client, "taxa", date="1980", name="Nyctea scandiaca")
    then, now = (client.get(f"{API}/taxa/{owl['id']}/", query).json() for query in ({"date": "1980"}, {}))
    assert (then["is_accepted"], names(then["ancestors"]), then["became"]) == (True, ["Nyctea"], [])
    assert (now["is_accepted"], names(now["became"])) == (False, ["Bubo scandiacus"])
    renaming = results(client, f"taxa/{owl['id']}/history")[-1]
    assert (renaming["operation"], renaming["caused_by"]) == (
        "replace",
        ["https://names.example/event/8/operation/1"],
    )
    assert names(results(client, f"taxa/{owl['id']}/lineage")) == ["Nyctea scandiaca", "Bubo scandiacus"]


def test_reading_search_events_and_changes(client):
    hit = results(client, "search", q="Nyctea scandiacca")[0]
    assert (hit["match"], hit["name"]["synonym_of"][0]["kind"]) == ("similar", "homotypic")
    (event,) = results(client, "events", since="1999-01-01", until="2000-01-01")
    assert (event["sources"][0]["citation"], len(event["agents"])) == ("Wink & Heidrich 1999", 2)
    period = {"from": "1950", "to": "2000", "taxon": taxon("Bubo").pk}
    assert names(results(client, "changes/lost", **period)) == ["Nyctea", "Nyctea scandiaca"]
    assert client.get(f"{API}/changes/summary/", period).json() == {
        "species_before": 2,
        "species_after": 2,
        "gained": 1,
        "lost": 2,
    }
    page = client.get(f"{API}/names/", {"page_size": 2}).json()
    assert (len(page["results"]), page["count"], "page=2" in page["next"]) == (2, 15, True)


def test_bad_requests_and_retracted_records(client):
    pk = taxon("Oenoenas").pk
    approve(row("", "retract", "/event/9", note="A slip"))
    asked = ("taxa/?date=soon", "taxa/?parent=1e99", "changes/?taxon=x", f"taxa/{pk}/", "events/9/")
    assert [client.get(f"{API}/{path}").status_code for path in asked] == [400, 400, 404, 410, 410]


def test_the_whole_workflow(api, taxonomist, editor):
    author, reviewer = api(taxonomist), api(editor)
    created = author.post(f"{API}/proposals/", draft(SPLIT | {"before": "Strix"}))
    address = f"{API}/proposals/{created.json()['id']}"
    assert (created.status_code, reviewer.get(f"{address}/").status_code) == (201, 404)
    refused = author.post(f"{address}/submit/")
    assert (refused.status_code, refused.json()["findings"][0]["code"]) == (409, "unknown-name")

    author.put(f"{address}/", draft(SPLIT, {"operation": "end", "before": "Oenoenas"}))
    assert author.post(f"{address}/submit/").json()["state"] == "submitted"
    assert author.post(f"{address}/approve/").status_code == 403
    assert (
        reviewer.post(f"{address}/request-changes/", {"comment": "Why?"}).json()["state"]
        == "changes-requested"
    )
    author.post(f"{address}/submit/", {"comment": "See the paper"})
    stale = reviewer.get(f"{address}/review/").json()["fingerprint"]
    assert "end" not in reviewer.post(f"{address}/leave-out/", {"rows": [2]}).json()["counts"]
    assert reviewer.get(f"{address}/effects/").json()["results"][0]["after"][1]["text"] == "Ketupa"
    assert reviewer.post(f"{address}/approve/", {"fingerprint": stale}).status_code == 409
    assert reviewer.post(f"{address}/approve/").json()["revision"] == 2
    assert {"Ketupa", "Oenoenas"} < tree().keys()
    assert [activity["text"] for activity in author.get(f"{address}/timeline/").json()["results"]][1:3] == [
        "Why?",
        "See the paper",
    ]
    assert len(results(author, "notifications", is_read=False)) == 3


def test_uploads_bulk_decisions_and_watches(api, taxonomist, editor):
    author, reviewer = api(taxonomist), api(editor)
    file = SimpleUploadedFile("owls.csv", sheet(create("2010", "Bubo lacteus")).encode())
    pk = author.post(f"{API}/proposals/upload/", {"file": file}, format="multipart").json()["id"]
    outcome = reviewer.post(f"{API}/proposals/decide/", {"decision": "reject", "proposals": [pk, 999]}).json()
    assert outcome == {"decided": [pk], "refused": {"999": "Not found."}}
    assert [proposal["id"] for proposal in results(author, "proposals", state="rejected")] == [pk]
    owls = taxon("Bubo").pk
    author.post(f"{API}/watches/", {"taxon": owls})
    assert (results(author, "watches"), results(reviewer, "watches")) == ([{"taxon": owls}], [])
    author.delete(f"{API}/watches/{owls}/")
    assert results(author, "watches") == []


def test_a_mistyped_field_is_refused_and_not_dropped(api, taxonomist):
    response = api(taxonomist).post(f"{API}/proposals/", draft(SPLIT | {"parnet": "Strigidae"}))
    assert (response.status_code, "parnet" in response.text) == (400, True)


def test_a_new_token_ends_the_old_one(api, taxonomist):
    old, new = api(taxonomist), api(taxonomist)
    assert [program.get(f"{API}/proposals/").status_code for program in (old, new)] == [401, 200]


def test_throttling(client, monkeypatch):
    monkeypatch.setitem(SimpleRateThrottle.THROTTLE_RATES, "anon", "2/minute")
    assert [client.get(f"{API}/agents/").status_code for _ in range(3)] == [200, 200, 429]
