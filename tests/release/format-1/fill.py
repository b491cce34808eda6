"""Fill an empty installation with every kind of record, and write what the tests must know about it.

The released code runs this, so the modules that it imports are the release's. Do not rename them here.
"""

# ruff: noqa: E402, I001
import json
import os
import re
import socket
import sys
import threading
from datetime import UTC, datetime
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from string import Template

import django

# Queued messages and e-mails name the machine that wrote them.
socket.gethostname = socket.getfqdn = lambda *_: "portal.example"
os.environ["DJANGO_SETTINGS_MODULE"] = "secundum.settings"
django.setup()

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import Group
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django.urls import get_resolver, resolve

from curation.actions import access, harvesting, uploading
from curation.grants import ROLES
from curation.readers import Mapping
from exports.sparql.questions import QUESTIONS
from ledger import installation, jobs
from secundum.housekeeping import tidy_if_due
from taxonomy.alignment import jobs as reasoning
from taxonomy.amendments import AMENDMENT_TYPES
from taxonomy.models import load_registry

INPUTS = Path(__file__).parent / "inputs"
PASSWORD = "an invented password"
FAR_FUTURE = datetime(2999, 1, 1, tzinfo=UTC)
OWN_APPS = ("secundum", "curation", "exports", "taxonomy", "publishing", "ledger")
ACCOUNTS = {"tamsin": "contributor", "edda": "editor", "emil": "editor", "ada": "administrator"}
ARTICLE_AUTHORS = {
    "Prima": ("Anna", "Otto"),
    "Secunda": ("A.", "O."),
    "Tertia": ("Berta", "Paul"),
    "Quarta": ("Anna", "Rita"),
    "Quinta": ("Carl", "Sven"),
    "Sexta": ("Dora", "Theo"),
}
clients = {}


def rows(label):
    return apps.get_model(label)._base_manager


def user(name):
    return rows("ledger.User").get(username=name)


def classification(slug):
    return rows("taxonomy.Classification").get(slug=slug)


def concept(path):
    return rows("taxonomy.Concept").get(path=path)


def content_of(name):
    """Return an input file, or for a name such as Prima.xml the article about that genus."""
    genus = name.removesuffix(".xml")
    if genus not in ARTICLE_AUTHORS:
        return (INPUTS / name).read_bytes()
    fictor, nemo = ARTICLE_AUTHORS[genus]
    number = list(ARTICLE_AUTHORS).index(genus) + 1
    article = Template((INPUTS / "article.xml").read_text())
    return article.substitute(
        genus=genus, lower=genus.lower(), number=number, fictor=fictor, nemo=nemo
    ).encode()


def submit_form(account, path, **fields):
    response = clients[account].post(path, fields)
    assert response.status_code == 302, (path, response.status_code, response.content.decode())


def call_api(account, path, **body):
    response = clients[account].post(f"/api/v1/{path}/", body, content_type="application/json")
    assert response.status_code < 300, (path, response.content.decode())
    return response.json()


def propose(name, slug="main", **details):
    file = SimpleUploadedFile(name, content_of(name))
    response = clients["tamsin"].post(
        "/api/v1/proposals/upload/", {"file": file, "classification": slug, **details}
    )
    assert response.status_code == 201, (name, response.content.decode())
    return response.json()["id"]


def approve(proposal):
    return call_api("edda", f"proposals/{proposal}/approve", comment="It agrees with the source.")["state"]


def record(name, slug="main", **details):
    assert approve(propose(name, slug, **details)) == "approved"
    finish_jobs()


def finish_jobs():
    while job := rows("ledger.Job").filter(state="pending").order_by("pk").first():
        jobs.run_job(job.pk)
    assert not list(rows("ledger.Job").exclude(state="done").values_list("log"))
    for message in settings.BROKER_FOLDER.glob("*.msg"):
        message.unlink()


def start_upload(name, slug, date, **columns):
    file = SimpleUploadedFile(name, content_of(name))
    upload = uploading.start_upload(file, classification(slug), user("tamsin"), date=date, source=name)
    if columns:
        mapping = Mapping.from_json({"header_row": 1, "code": "botanical", "columns": columns})
        uploading.remap_upload(upload, mapping, date=date, source=name, skip_invalid=True)
    return upload


def add_accounts_and_classifications():
    for name, role in ACCOUNTS.items():
        account = rows("ledger.User").model(username=name, email=f"{name}@mail.example")
        clients[name] = Client(headers={"host": "localhost"})
        clients[name].force_login(
            access.add_account(account, PASSWORD, ROLES[role]), "ledger.authentication.AccountBackend"
        )
        clients[name].post("/account/", {"action": "new-token"})
    for slug in ("beetles", "rival", "herbs", "ferns", "mosses"):
        submit_form(
            "ada",
            "/admin/taxonomy/classification/add/",
            slug=slug,
            title=f"Invented {slug}",
            licence="CC0-1.0",
            approvals_needed=1,
        )
    submit_form(
        "ada",
        "/admin/taxonomy/addedoperationtype/add/",
        word="host-plant",
        label="Host plant",
        explanation="The larva feeds on a plant.",
        pattern="set",
        predicate="https://terms.example/hostPlant",
    )


def record_history():
    record("history.csv")
    record("beetles-2001.csv", "beetles", date="2001", source="Invented beetles, first edition")
    record("beetles-2002.csv", "beetles", date="2002", source="Invented beetles, second edition")
    record("rival.csv", "rival", date="2004", source="A rival list")
    record("statements.csv")
    for genus in ("Prima", "Secunda", "Tertia"):
        record(f"{genus}.xml")
    for action, surname in (("merge", "Fictor"), ("distinct", "Nemo")):
        authorships = rows("publishing.Authorship").filter(agent__name__contains=surname, article__lte=2)
        submit_form("edda", "/authors/alike", action=action, agent=[row.agent_id for row in authorships])
    call_command("release", note="The first invented release.")
    record("corrections.csv")
    record("retractions.csv")
    uploading.queue_upload(
        start_upload("ferns.csv", "ferns", "2007", Sippe="family", Ding="name", Wer="authorship")
    )
    finish_jobs()
    approve(rows("curation.Proposal").latest("pk").pk)


def give_roles():
    """Return the path of an invitation that is still open."""
    clade, administrator = concept("/taxon/genus/Cus_1900"), user("ada")
    clade_editor = rows("ledger.User").model(username="cleo", first_name="Cleo", last_name="Ficta")
    access.add_account(clade_editor, PASSWORD, ROLES["contributor"])
    access.set_role(clade_editor, ROLES["editor"], clade, administrator)
    clade_editor.user_permissions.add(rows("auth.Permission").get(codename="view_job"))
    rows("authtoken.Token").create(user=clade_editor)
    club = Group.objects.create(name="Beetle club")
    access.set_role(club, ROLES["editor"], classification("beetles"), administrator)
    clade_editor.groups.add(club)
    call_api("tamsin", "watches", taxon=clade.pk)
    call_api("emil", "watches", taxon=concept("/taxon/family/Fictidae_1900").pk)
    link, _ = access.invite("guest@mail.example", ROLES["editor"], clade, administrator)
    return link.removeprefix(settings.BASE_URL)


def harvest_an_article():
    """Harvest from a server of its own, and then switch the feed off."""
    Path("harvested.xml").write_bytes(content_of("Quinta.xml"))
    Path("feed.xml").write_text("<rss><channel><item><link>harvested.xml</link></item></channel></rss>")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=".")) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/feed.xml"
        rows("curation.Feed").create(address=address, classification=classification("rival"))
        harvesting.harvest_if_due()
        finish_jobs()
        server.shutdown()
    rows("curation.Feed").update(is_active=False)
    return rows("curation.HarvestedEntry").get().upload.proposal_id


def save_draft(title):
    operations = [{"operation": "set", "taxon": "Aus obscurus", "property": "trait", "after": [title]}]
    events = [{"date": "2008", "sources": ["Scriba 2008"], "operations": operations}]
    return call_api("tamsin", "proposals", title=title, events=events)["id"]


def leave_proposals_in_other_states():
    for account, decision in (("edda", "reject"), ("edda", "request-changes"), ("tamsin", "withdraw")):
        proposal = save_draft(decision)
        call_api("tamsin", f"proposals/{proposal}/submit")
        call_api(account, f"proposals/{proposal}/{decision}", comment="The source does not say so.")
    uploading.queue_upload(start_upload("faulty.csv", "main", ""))


def leave_waiting_proposals():
    """Return them by kind. Those in `main` and `beetles` have one of the two approvals that they need."""
    waiting = {
        "change sheet": propose("waiting-sheet.csv"),
        "corrections": propose("waiting-corrections.csv"),
        "comparison": propose(
            "beetles-2003.csv", "beetles", date="2003", source="Invented beetles, third edition"
        ),
        "article": propose("Quarta.xml"),
        "statements": propose("waiting-statements.csv"),
        "retractions": propose("waiting-retractions.csv"),
    }
    call_api("edda", f"proposals/{waiting['change sheet']}/leave-out", rows=[6])
    call_api("edda", f"proposals/{waiting['change sheet']}/comment", comment="Which wings?")
    call_api("edda", f"proposals/{waiting['comparison']}/accept")
    compared = rows("curation.Proposal").get(pk=waiting["comparison"]).counts
    assert {"correct-name", "replace", "split", "end"} <= set(compared), compared
    rows("taxonomy.Classification").filter(slug__in=["main", "beetles"]).update(approvals_needed=2)
    for proposal in waiting.values():
        assert approve(proposal) == "submitted"
    waiting["checklist"] = propose("waiting-checklist.csv", "herbs", date="2009", source="Invented herbs")
    split = {"before": "/sec/rival/taxon/genus/Aus_2004", "after": "Aus\nHus", "date": "2012", "submit": "1"}
    split["assign:/sec/rival/taxon/species/Aus_niger_2004"] = "Hus"
    submit_form("tamsin", "/propose/split/?classification=rival", **split)
    waiting["form"] = rows("curation.Proposal").latest("pk").pk
    assert rows("curation.ProposalRow").filter(proposal=waiting["form"], cells__has_key="part_of").exists()
    waiting["LTK history"] = propose("ltk.ttl", "rival")
    waiting["harvested article"] = harvest_an_article()
    acts = call_api(
        "tamsin", "proposals/from-article", article="10.5555/invented.prima", classification="rival"
    )
    waiting["acts of an article"] = call_api("tamsin", f"proposals/{acts['id']}/submit")["id"]
    return waiting


def leave_unfinished_work():
    """Return the uploads that wait for a worker, and the one that waits for its author."""
    tidy_if_due()
    finish_jobs()
    # The second of two unpublished revisions keeps the triples that it changes.
    for proposal in (propose("unpublished.csv"), propose("unpublished-correction.csv")):
        approve(proposal)
        assert call_api("emil", f"proposals/{proposal}/approve")["state"] == "approved"
    unread = start_upload("mosses.csv", "mosses", "2007", Gruppe="family", Eintrag="name")
    uploading.queue_upload(unread)
    unread_article = start_upload("Sexta.xml", "rival", "")
    unmapped = start_upload("ferns-later.csv", "ferns", "2008")
    assert unmapped.mapped_like
    question = {"left": "main", "left_day": "2006-12-31", "right": "rival", "right_day": "2006-12-31"}
    reasoning.answer_to("survey", question, is_small=False)
    submit_form("edda", "/releases/cut", note="The second invented release.")
    return {"unread_uploads": [unread.pk, unread_article.pk], "unmapped_upload": unmapped.pk}


def check_that_nothing_is_missing():
    models = [model for model in apps.get_models(True) if model._meta.app_label in OWN_APPS]
    assert not (empty := [model._meta.label for model in models if not model._base_manager.exists()]), empty
    recorded = set(rows("taxonomy.Operation").values_list("type", flat=True))
    assert not (unused := set(load_registry().types) - recorded), unused
    assert set(AMENDMENT_TYPES) <= set(rows("taxonomy.Amendment").values_list("kind", flat=True))
    for label in ("curation.Proposal", "curation.Upload"):
        assert set(rows(label).values_list("state", flat=True)) == set(rows(label).model.State.values), label
    assert rows("publishing.Agent").exclude(same_as=None).exists()


def url_patterns(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern).removeprefix("^")
        yield from url_patterns(pattern.url_patterns, route) if hasattr(pattern, "url_patterns") else [route]


def example_addresses(facts):
    """Return an address for every URL pattern, made by filling in its parameters."""
    comparison = facts["waiting"]["comparison"]
    split = rows("curation.ProposalRow").get(proposal=comparison, cells__operation="split").number
    # The first entry that names the parameter, and whose text is in the route, gives the value.
    values = [
        ("release-note", {"pk": 13}),
        ("proposals/", {"pk": comparison, "row": split}),
        (
            "upload/",
            {"pk": facts["unmapped_upload"], "batch": rows("curation.Upload").get(name="Sexta.xml").batch},
        ),
        ("treatment/", {"pk": rows("publishing.Part").filter(kind="treatment").earliest("pk").pk}),
        ("part/", {"pk": rows("publishing.Part").filter(kind="figure").earliest("pk").pk}),
        ("sec/<slug:slug>/taxon", {"slug": "beetles", "local_name": "Eus_2001"}),
        ("name/", {"local_name": "Aus_albus"}),
        ("operation-type/", {"word": "host-plant"}),
        ("questions/", {"slug": "authors"}),
        ("graph/", {"name": "events"}),
        ("invitation/", {"token": facts["invitation"].rpartition("/")[2]}),
        ("checklist.", {"extension": "csv"}),
        ("", {"pk": 1, "id": 1, "object_id": 1, "number": 1, "position": 1, "slug": "main", "word": "split"}),
        ("", {"rank": "genus", "local_name": "Aus_1900", "suffix": "ttl", "extension": "nq", "uidb64": "MQ"}),
        ("", {"name": "manifest.json", "token": "expired", "app_label": "ledger", "url": "ledger"}),
        ("", {"content_type_id": rows("contenttypes.ContentType").get(model="proposal").pk}),
    ]
    queries = {
        "branch": "?taxon=/taxon/family/Fictidae_1900",
        "lineage.svg": "?taxon=/taxon/genus/Aus_1900",
        "search": "?q=Aus",
        "align/euler.txt": "?left=main&right=rival",
        "ltk-service/context": "?concept=genus:Aus_1900&date=1910",
        "ltk-service/reason": "?subj=genus:Bus_1900&obj=genus:Aus_1920",
        "ltk-service/sparql/ltk": "?query=ASK%7B%7D",
        "api/v1/search/$": "?q=Aus",
        "api/v1/resolve/$": "?name=Bus+major&from=1910&to=2000",
        "api/v1/alignment/$": "?left=main&right=rival&left_date=2006&right_date=2006",
        "admin/autocomplete/": "?app_label=ledger&model_name=user&field_name=groups",
        **{f"api/v1/changes/{part}$": "?from=1910&to=2000" for part in ("", "gained/", "lost/", "summary/")},
    }
    for route in url_patterns(get_resolver().url_patterns):
        known = {
            name: value for text, given in values[::-1] if text in route for name, value in given.items()
        }
        parameter = r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>"
        path = "/" + re.sub(parameter, lambda found, known=known: str(known[found[1] or found[2]]), route)
        path = path.removesuffix("$")
        assert resolve(path).route == route, (path, route)
        yield path + queries.get(route, "")


def main():
    installation.prepare_installation()
    add_accounts_and_classifications()
    record_history()
    facts = {"password": PASSWORD, "invitation": give_roles(), "draft": save_draft("still a draft")}
    leave_proposals_in_other_states()
    facts["waiting"] = leave_waiting_proposals()
    facts |= leave_unfinished_work()
    # The tests must not depend on the day on which they run.
    rows("curation.Invitation").update(expires=FAR_FUTURE)
    rows("sessions.Session").update(expire_date=FAR_FUTURE)
    check_that_nothing_is_missing()
    facts |= {
        "tokens": dict(rows("authtoken.Token").values_list("user__username", "key")),
        "session": clients["tamsin"].cookies["sessionid"].value,
        "revision": rows("ledger.Revision").count(),
        "published_revision": rows("ledger.Job")
        .filter(kind="publish", state="done")
        .latest("pk")
        .revision_id,
        "unfinished_jobs": dict(rows("ledger.Job").exclude(state="done").values_list("pk", "kind")),
        "questions": list(QUESTIONS),
        "addresses": list(example_addresses(facts)),
    }
    Path(sys.argv[1]).write_text(json.dumps(facts, indent=1) + "\n")


main()
