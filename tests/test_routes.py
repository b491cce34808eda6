"""These tests visit every route as each kind of user. A new route fails here until it is given a line."""

import itertools
import re

import pytest
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, resolve
from django.utils.html import escape

from curation.access.grants import Role
from curation.actions.access import invite
from curation.actions.deciding import comment_on
from curation.actions.dismissing import dismiss_warnings
from curation.actions.in_background import queue_summary
from curation.actions.notifying import set_watch
from curation.actions.proposing import start_proposal
from curation.intake.uploading import queue_articles, start_upload
from curation.models import Proposal
from curation.proposals.review import review_of
from curation.readers import Mapping
from curation.readers.cells.archives import InputFile
from exports.actions import publish
from ledger.actions import operator_account
from publishing.models import (
    Agent,
    Article,
    Identifier,
    Institution,
    Journal,
    Part,
    Publisher,
    Reference,
    Specimen,
)
from taxonomy.actions import add_operation_type
from taxonomy.models import AddedOperationType, Classification, Event, NameUsage, Statement, UnplacedName
from tests.publishing.writing import INVENTED
from tests.support import approve, create, look_at, propose, row, taxon

MARKUP = "<img src=x onerror=alert(1)>\"'"
WHO = ("anonymous", "stranger", "author", "other editor", "editor", "administrator")
OPEN = "200 200 200 200 200 200"
SIGNED_IN = "302 200 200 200 200 200"
SEES = "302 404 200 404 200 200"
API_SIGNED_IN = "401 200 200 200 200 200"
API_SEES = "401 404 200 404 200 200"
API_AUTHOR = "401 404 200 404 403 403"
API_EDITOR = "401 404 403 404 200 200"
COMMENT = {"comment": "Words"}
DRAFT = {"title": "T", "events": [{"operations": [{"operation": "end"}]}]}

# The stranger contributes to the orioles, the other editor edits them, and all else is about the owls.
ROUTES = [
    *(
        (path, None, OPEN)
        for path in """
        / /sec/main /branch?taxon={owls} {owls} /sec/other/taxon/genus/Strix_2010 /lineage.svg?taxon={owls} /name/Bubo
        /search?q=bubo /recent/ /between/?from=1900 /events/ /event/10 /event/10/operation/1 /agent/{agent}
        /reference/{reference} /operation-type/wingspan /suggest/taxa?q=bu /suggest/references?q=img /suggest/agents?q=img
        /dumps/ /dumps/latest.nq /dumps/checklist.csv /ns /accounts/login/ /accounts/reset/ /accounts/reset/sent/
        /accounts/reset/x/y/ {invitation} /api/v1/ /api/v1/schema/ /api/v1/docs/ /api/v1/classifications/
        /api/v1/classifications/main/fact-kinds/ /?extinct=no /search?distribution=<img%20src=x
        /api/v1/classifications/main/ /api/v1/taxa/ /api/v1/taxa/1/ /api/v1/taxa/1/history/ /api/v1/taxa/1/lineage/
        /api/v1/names/ /api/v1/names/1/ /api/v1/search/?q=bubo /api/v1/events/ /api/v1/events/10/
        /api/v1/events/10/operations/ /api/v1/changes/?from=1900 /api/v1/changes/summary/ /api/v1/changes/gained/
        /api/v1/changes/lost/ /api/v1/revisions/ /api/v1/revisions/2/ /api/v1/references/ /api/v1/references/{reference}/
        /dumps/changes.csv /dumps/checklist.xlsx /dumps/checklist.dwca.zip /upload/template.xlsx
        /dumps/sheet.csv /dumps/sheet.xlsx /bibliography/ /redactions/
        /event/{comparison}/release-note /event/{comparison}/release-note.xlsx
        /dumps/releases/1/ /dumps/releases/1/release-note.txt /.well-known/void /changes/ /changes/feed.atom /changes/2
        /changes/2.ttl /sparql /sparql?query=SELECT*{{?s%20skos:prefLabel?o}}&format=html /ltk-service/sparql/ltk
        /ltk-service/context?concept={owls} /ltk-service/reason?subj=genus:Nyctea_1826&obj={owls} /event/10/nanopub
        /articles/ /authors/?q=img /institutions/ /article/{article} /treatment/{treatment} /specimen/{specimen}
        /institution/{institution} /identifier/{identifier} /journal/{journal} /publisher/{publisher} /questions/
        /questions/names /name/Fabulosia_simulata
        /event/10/nanopub.trig /ns.nt /graph/events.ttl
        /resolve/?names=Oenoenas /align/?left=main&left_date=2004&right=main /align/euler.txt?right=other /statement/{statement}
        /reconcile /reconcile/sec/other /reconcile/sec/main/suggest/entity?prefix=b /reconcile/entity/1/preview
        /suggest/names?q=bu /reconcile/sec/main/suggest/type /reconcile/sec/main/suggest/property
        /api/v1/resolve/?name=Bubo /api/v1/statements/ /api/v1/statements/{statement}/ /api/v1/alignment/?right=other
        /health?only=database /api/v1/agents/ /api/v1/agents/{agent}/ /api/v1/operation-types/ /api/v1/unplaced-names/
        """.split()  # noqa: SIM905
    ),
    *((path, None, SIGNED_IN) for path in ("/propose/", "/propose/merge/", "/upload/", "/proposals/?state=")),
    *((f"/propose/fact/?taxon={{owls}}&property={kind}", None, SIGNED_IN) for kind in ("", "distribution")),
    *((path, None, SIGNED_IN) for path in ("/account/", "/notifications/", "/accounts/password/")),
    *((path, None, "302 302 302 302 302 302") for path in ("/part/{part}", "/usage/{usage}")),
    *((path, None, SIGNED_IN) for path in ("/upload/articles/", "/usages/new", "/names/repair")),
    ("/upload/articles/{batch}/", None, "302 404 200 404 404 404"),
    ("/proposals/{pending_article}/", None, "302 404 200 404 404 200"),
    ("/article/{article}/follow", {}, "302 302 302 302 302 302"),
    ("/api/v1/proposals/from-article/", {"article": "10.5555/secundum.invented"}, "401 201 201 201 201 201"),
    *((f"/align/{verb}?right=other", None, SIGNED_IN) for verb in ("relate", "suggest", "link", "import")),
    ("/reconcile/entity/1", None, "302 302 302 302 302 302"),
    ("/facts/to-check/", None, "302 403 403 200 200 200"),
    ("/unplaced/?q=img", None, "302 403 403 200 200 200"),
    ("/unplaced/{unplaced}", None, "302 403 403 200 200 200"),
    ("/dismissals/", None, "302 403 403 200 200 200"),
    ("/dismissals/", {"take-back": 1_000_000}, "302 403 403 404 404 404"),
    ("/api/v1/dismissals/", None, API_SIGNED_IN),
    ("/api/v1/dismissals/{dismissal}/", None, "401 404 404 404 200 200"),
    ("/api/v1/dismissals/{dismissal}/take-back/", {}, "401 404 404 404 200 200"),
    ("/api/v1/proposals/{pending}/dismiss/", {"keys": ["none"], "reason": "Why"}, "401 404 403 404 409 409"),
    ("/authors/alike", None, "302 403 403 200 200 200"),
    ("/graph/events", None, "302 302 302 302 302 302"),
    ("/releases/cut", {}, "302 403 403 302 302 302"),
    ("/api/", None, "302 302 302 302 302 302"),
    ("/accounts/logout/", {}, "302 302 302 302 302 302"),
    ("/watch", {"taxon": "/taxon/genus/Bubo_1999"}, "302 302 302 302 302 302"),
    ("/account/close", None, SIGNED_IN),
    ("/redactions/new", None, "302 403 403 403 403 403"),
    ("/access/", None, "302 403 403 403 403 200"),
    ("/fields/", None, "302 403 403 403 403 200"),
    ("/fields/", {"action": "add", "label": MARKUP, "type": "text"}, "302 403 403 403 403 302"),
    ("/admin/", None, "302 302 302 302 302 302"),
    ("/proposals/", {"decision": "reject"}, "302 403 403 200 200 200"),
    ("/proposals/{pending}/", None, SEES),
    ("/proposals/{pending}/upload", None, SEES),
    ("/proposals/jobs/{job}", None, "302 404 302 404 302 302"),
    ("/api/v1/jobs/{job}/", None, API_SEES),
    ("/proposals/{pending}/findings.xlsx", None, SEES),
    ("/proposals/{version}/", None, SEES),
    ("/proposals/{version}/rows/1/pair", None, SEES),
    ("/proposals/{version}/rows/1/pair", {"after": "Bubo novus"}, "302 404 302 404 302 302"),
    ("/proposals/{version}/act", {"action": "accept", "row": 1}, "302 404 403 404 302 302"),
    ("/api/v1/proposals/{version}/accept/", {}, API_EDITOR),
    ("/api/v1/proposals/{version}/pair/", {"row": 1, "after": ["Bubo novus"]}, API_SEES),
    ("/upload/{upload}/", None, "302 404 200 404 404 404"),
    ("/upload/{upload}/", {"propose": ""}, "302 404 302 404 404 404"),
    ("/upload/{upload}/findings.xlsx", None, "302 404 200 404 404 404"),
    ("/proposals/{draft}/", None, "302 404 200 404 404 404"),
    ("/proposals/{draft}/upload", None, "302 404 200 404 404 404"),
    ("/propose/create/?proposal={pending}&row=2", None, "302 404 200 404 403 403"),
    ("/upload/?proposal={draft}", None, "302 404 200 404 404 404"),
    ("/proposals/{pending}/act", {"action": "approve"}, "302 404 403 404 302 302"),
    ("/proposals/{pending}/act", {"action": "withdraw"}, "302 404 302 404 403 403"),
    ("/proposals/{pending}/act", {"remove": 2}, "302 404 302 404 403 403"),
    *((f"/api/v1/{path}/", None, API_SIGNED_IN) for path in ("proposals", "notifications", "watches")),
    *(
        (f"/api/v1/proposals/{{pending}}/{part}", None, API_SEES)
        for part in ("", "review/", "effects/", "rows/", "timeline/")
    ),
    ("/api/v1/proposals/{draft}/rows/", None, "401 404 200 404 404 404"),
    ("/api/v1/proposals/", DRAFT, "401 201 201 201 201 201"),
    ("/api/v1/proposals/upload/", {}, "401 415 415 415 415 415"),
    ("/api/v1/proposals/decide/", {"decision": "reject", "proposals": [1]}, API_SIGNED_IN),
    ("/api/v1/proposals/{pending}/comment/", COMMENT, API_SEES),
    *((f"/api/v1/proposals/{{pending}}/{verb}/", COMMENT, API_AUTHOR) for verb in ("submit", "withdraw")),
    *(
        (f"/api/v1/proposals/{{pending}}/{verb}/", COMMENT, API_EDITOR)
        for verb in ("approve", "reject", "request-changes")
    ),
    ("/api/v1/proposals/{pending}/leave-out/", {"rows": [3]}, API_EDITOR),
    ("/api/v1/notifications/read/", {}, "401 204 204 204 204 204"),
    ("/api/v1/watches/1/", None, "401 405 405 405 405 405"),
]


def patterns(resolver, prefix=""):
    for entry in resolver.url_patterns:
        route = prefix + str(entry.pattern).removeprefix("^")
        yield from patterns(entry, route) if isinstance(entry, URLResolver) else [route]


@pytest.fixture
def world(person):
    return fill_every_field(person, MARKUP)


def fill_every_field(person, text):
    """Put a text wherever a user can put one. Return the accounts, and the records that the routes need."""
    people = [None, person("stranger", "contributor", "Icterus"), person("author", "contributor", "Bubo")]
    people += [
        person("other", "editor", "Icterus"),
        person("editor", "editor", "Bubo"),
        person("ada", "administrator"),
    ]
    author = people[2]
    author.first_name = text
    author.save()
    Classification.objects.update(title=text)
    marked = dict.fromkeys(("event", "source", "performed_by", "note", "evidence"), text)
    approve(
        row("2005", "replace", "Oenoenas", text, **marked),
        row("2005", "set", taxon="Bubo", property="habitat", after=text),
    )
    approve(create("2010", "Strix", rank="genus"), slug="other")
    approve(row("2010", "relate", text, "Strix sec. other", property="overlaps", **marked))
    added = AddedOperationType(
        word="wingspan", label=text, explanation=text, pattern="set", predicate="https://a.example/b"
    )
    add_operation_type(added, operator_account())
    pending = propose(create("2010", "Bubo pendens", f"{text} 2", parent="Bubo", **marked), author=author)
    comment_on(pending, people[4], comment=text)
    warned = propose(create("2010", "Bubo pendens Smith, 1600", parent="Bubo"), author=author)
    keys = [finding.concern.key for finding in review_of(warned).findings]
    (dismissal,) = dismiss_warnings(warned, people[4], keys=keys, reason=text)
    draft = start_proposal(
        look_at(create("2010", "Bubo secretus", event="secretus")).submission, pending.classification, author
    )
    call_command("release", note=text)
    approve(row("2011", "create", after=f"{text} 3", event_kind="comparison", parent="Bubo", **marked))
    version = propose(
        f"Genus,Species\nBubo,scandiacus\nBubo,novus\nBubo,{text.replace(chr(34), '')}", author=author
    )
    article = INVENTED.replace("Imaginary Museum", "&lt;img src=x").replace("IMAG 1", "BOLD:AAA1234")
    for word in (
        "An invented",
        "Invented Ex",
        "It has",
        "Atlantis",
        "1902: 2",
        "<collab>",
        "Holotype",
        "<title>Rem",
    ):
        article = article.replace(word, word + escape(text))
    approve(article)
    marked_cell = text.replace('"', "")
    approve(
        f"Name,Status,{marked_cell}\n{marked_cell},unplaced {marked_cell},{marked_cell}",
        mapping=Mapping(covers="additions", columns={"Name": "name"}, header_row=1),
    )
    publish()
    places = {"version": version.pk, "comparison": Event.objects.get(is_comparison=True).pk}
    places |= {"owls": taxon("Bubo").path, "pending": pending.pk, "draft": draft.pk}
    places |= {
        "agent": Agent.objects.get(name=text).pk,
        "reference": Reference.objects.get(citation=text).pk,
    }
    file = ContentFile(f"Name,{text},Author\nAus secretus,{text},{text}\n".encode(), text)
    places["upload"] = start_upload(file, pending.classification, author).pk
    for model in (Article, Specimen, Institution, Identifier, Journal, Publisher):
        places[model.__name__.lower()] = model.objects.get().pk
    places |= {"part": Part.objects.earliest("pk").pk, "usage": NameUsage.objects.earliest("pk").pk}
    places["unplaced"] = UnplacedName.objects.get().pk
    places["dismissal"] = dismissal.pk
    places["job"] = queue_summary(pending).pk
    places["statement"] = Statement.objects.get().pk
    places["treatment"] = Specimen.objects.get().treatment_id
    places["pending_article"] = propose(article.replace("10.5555", "10.5556"), author=author).pk
    places["batch"] = queue_articles([InputFile.of(b"x", text)], pending.classification, author).batch
    places["invitation"] = invite("invited@mail.example", Role.EDITOR, taxon("Bubo"), people[5])[0].partition(
        ".example"
    )[2]
    return dict(zip(WHO, people, strict=True)), places


def test_no_route_is_left_out(world):
    walked = {resolve(path.format(**world[1]).partition("?")[0]).route for path, _, _ in ROUTES}
    assert {route for route in patterns(get_resolver()) if not route.startswith("admin/")} - walked == set()


@pytest.mark.parametrize(
    "who", [WHO[0], *(pytest.param(who, marks=pytest.mark.slow) for who in WHO[1:-1]), WHO[-1]]
)
def test_every_route(client, world, who):
    user, places = world[0][who], world[1]
    private = {
        f"{account.username}@mail.example" for account in world[0].values() if account and account != user
    }
    private |= {"invited@mail.example"} if who != "administrator" else set()
    private |= {"secretus"} if who != "author" else set()
    private |= {"pendens"} if who not in ("author", "editor", "administrator") else set()
    wrong, escaped = [], 0
    for path, data, statuses in ROUTES:
        with transaction.atomic():
            if user:
                client.force_login(user)
            address, as_json = (
                path.format(**places),
                {"content_type": "application/json"} if "/api/" in path else {},
            )
            response = client.get(address) if data is None else client.post(address, data, **as_json)
            body = response.getvalue().decode(errors="replace")
            transaction.set_rollback(True)
        client.cookies.clear()
        is_markup = re.match("text/html|image/svg", response.get("Content-Type", ""))
        escaped += bool(is_markup and "&lt;img" in body)
        wrong += [(path, response.status_code)] * (
            str(response.status_code) != statuses.split()[WHO.index(who)]
        )
        wrong += [(path, secret) for secret in private if secret in body]
        wrong += [(path, "markup")] * bool(is_markup and "<img src=x" in body)
    assert wrong == []
    assert escaped >= 10


@pytest.mark.slow
def test_the_number_of_queries_does_not_grow_with_a_pages_content(client, person):
    author, editor = person("author", "contributor"), person("editor", "administrator", "Icterus")
    set_watch(editor, taxon("Icterus"), watching=True)
    client.force_login(editor)
    epithets = (
        "".join(parts) + "ni"
        for parts in itertools.product(["ba", "de", "ki", "lo", "mu", "ra", "te"], repeat=4)
    )
    parent = taxon("Icterus")

    def grow(size):
        names = [f"Icterus {epithet}" for epithet in itertools.islice(epithets, size)]
        lines = [f"{name},0,accepted,{name}\n{name}s,{name},synonym,{name}s" for name in names]
        approve("\n".join(["ID,parentID,status,scientificName", "0,,accepted,Icterus", *lines]), date="2010")
        some = names[: min(size - 2, 30)]
        for name in some[:6]:
            approve(
                row(
                    "2011",
                    "add-synonym",
                    taxon="Icterus",
                    after=name.split()[1].title(),
                    source=name,
                    performed_by=name,
                )
            )
            propose(row("2012", "end", name), author=author)
        return propose([row("2012", "replace", name, f"{name}x") for name in some], author=author)

    def queries(proposal):
        publish()
        event = proposal.classification.events.filter(is_listing=True).latest("pk").pk
        pages = {
            "taxon": parent.path,
            "tree": f"/?taxon={parent.path}",
            "branch": f"/branch?taxon={parent.path}",
            "search": "/search?q=icterus",
            "period": f"/between/?taxon={parent.path}&from=1900",
            "recent": "/recent/",
            "events": "/events/",
            "changes": "/changes/",
            "feed": f"/changes/feed.atom?taxon={parent.path}",
            "event": f"/event/{event}",
            "queue": "/proposals/",
            "review": proposal.get_absolute_url(),
            "inbox": "/notifications/",
            "people": "/access/",
            "api taxa": f"/api/v1/taxa/?parent={parent.pk}",
            "api taxon": f"/api/v1/taxa/{parent.pk}/",
            "api names": "/api/v1/names/",
            "api events": "/api/v1/events/",
            "api proposals": "/api/v1/proposals/",
        }
        counts = {}
        for name, path in pages.items():
            with CaptureQueriesContext(connection) as captured:
                assert client.get(path).status_code == 200
            counts[name] = len(captured)
        return counts

    few = queries(grow(5))
    assert queries(grow(2000)) == few
    assert Proposal.objects.filter(state="submitted").count() == 11
