"""These tests redact texts, and then look for them everywhere."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from curation.actions.deciding import approve_proposal
from curation.proposals.review import review_of
from exports.actions import publish
from exports.publication.patches import patch_of
from exports.releases.manifests import manifest_of
from exports.writers import write_keepers_sheet
from ledger.actions import operator_account
from ledger.jobs.queue import run_job
from ledger.models import Redaction, User
from ledger.queries import newest_revision
from publishing.models import Agent, Reference
from secundum.redaction import actions, patches, releases
from taxonomy.models import Event, Name, OwnField
from taxonomy.queries.classifications import existing
from tests.exports.test_sheet import sheet_of
from tests.publishing.writing import INVENTED
from tests.redaction.traces import traces, traces_in_backup, traces_in_folder
from tests.support import approve, create, exported, faults, look_at, propose, row, words
from tests.test_routes import ROUTES, fill_every_field

TEXT, WORDS = "Zebulön Quaxley", ("zebul", "quaxley")
LIST = f"""Family,Genus,Species,Author,Common name,Remarks,{TEXT}'s notes
Aidae,Aus,bus,"Smith & {TEXT}, 1999",{TEXT}'s moth,"Seen by {TEXT}, twice",one
Aidae,Aus,cus,"Jones, 1901",Plain moth,Nothing,two
"""


def redact(text=TEXT, *options):
    call_command("redact", text, "--reason", f"Asked by {text}", *options, stdout=(output := io.StringIO()))
    return output.getvalue()


@pytest.fixture
def mail(settings, home):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = home / "mail"


@pytest.mark.slow
def test_a_text_in_every_field_leaves_no_trace(client, person, home, mail):
    people, places = fill_every_field(person, f"<{TEXT}=x>")
    approve(LIST, slug="moths", date="2020")
    approve(create("2012", "Bubo falsus", parent="Bubo", event=TEXT))
    gone = Event.objects.latest("pk").path
    publish()
    approve(row("2012", "retract", gone, note=TEXT))
    call_command("release", note=TEXT)
    addresses = [path.format(**places) for path, data, _ in ROUTES if data is None]
    addresses += [gone, "/dumps/sheet.csv?classification=moths", "/dumps/checklist.csv?classification=moths"]
    addresses += [f"/changes/{number}.rdfp" for number in range(1, newest_revision() + 1)]
    addresses += [f"/dumps/releases/{n}/{file['name']}" for n in (1, 2) for file in manifest_of(n)["files"]]

    def traces_on_routes(*who):
        found = {}
        for user in who:
            client.force_login(people[user])
            for address in addresses:
                with transaction.atomic():
                    response = client.get(address)
                    assert response.status_code < 500, address
                    found[address] = found.get(address) or traces(response.getvalue(), *WORDS)
        return {address: seen for address, seen in found.items() if seen}

    assert len(traces_on_routes("administrator")) > 80
    assert len(traces_in_folder(home, *WORDS)) > 20
    redact(TEXT, "--inside-words")
    assert traces_in_folder(home, *WORDS) == {}
    assert traces_in_backup(*WORDS) == {}
    addresses = [address for address in addresses if not traces(address.encode(), *WORDS)]
    addresses.append(f"/changes/{newest_revision()}.rdfp")
    assert traces_on_routes("author", "administrator") == {}
    assert faults() == []


def test_everything_else_stays_and_the_record_lacks_the_text(client, home):
    approve(LIST, date="2020")
    waiting = propose(create("2021", "Aus dus", parent="Aus", note=f"After {TEXT}"))
    call_command("release")
    before, sheet, first_issue = exported("csv"), sheet_of(), manifest_of(1)
    assert "release 1: " in redact()
    assert exported("csv") == before.replace(TEXT, "Redacted-1")
    assert sheet_of() == sheet.replace(TEXT, "Redacted-1")
    assert (newest_revision(), patch_of(2).added, patch_of(2).deleted) == (2, 0, 0)
    assert "Asked by Redacted-1" in words(client.get("/redactions/"))
    assert "Redaction 1: Asked by Redacted-1" in client.get("/changes/feed.atom").text
    assert "withdrawn on" in words(client.get("/dumps/releases/1/"))
    assert manifest_of(1)["withdrawals"][0]["sha256"] == [file["sha256"] for file in first_issue["files"]]
    assert client.get("/dumps/", HTTP_ACCEPT="application/json").json()["releases"][0]["is_continued"]
    assert traces_in_backup(*WORDS) == traces_in_folder(home, *WORDS) == {}
    waiting.refresh_from_db()
    assert approve_proposal(waiting, operator_account(), fingerprint=review_of(waiting).plan.fingerprint())
    assert faults() == []


def test_a_name_in_two_fields_goes_from_both(home):
    person = "<name><surname>Quaxley</surname><given-names>Zebulön</given-names></name>"
    approve(INVENTED.replace("<collab>Secundum</collab>", person))
    User.objects.create_user("someone", first_name="Zebulön", last_name="Quaxley")
    call_command("release")
    parts = "zebul", 'surname> "Quaxley"', ">Quaxley<"
    assert len(traces_in_backup(*parts)) > 5
    redact()
    assert str(User.objects.get(username="someone")) == "Redacted-1 Redacted-1"
    assert traces_in_backup(*parts) == {}
    assert faults() == []


def test_a_part_that_stays_in_an_identifier_is_pointed_out(home):
    approve(create("2001", "Zebulon Quaxley", rank="genus"))
    assert any(
        "“Zebulon” with an" in line for line in actions.preview_redaction(TEXT, operator_account()).cautions
    )
    redact()
    redact("Zebulon")
    assert traces_in_backup(*WORDS) == {}
    assert faults() == []


def test_records_that_only_the_spelling_told_apart_stay_apart(home):
    for year, spelling in (("2001", TEXT), ("2002", TEXT.upper())):
        approve(
            create(year, f"Aus{'ab'[int(year) % 2]}", rank="genus", performed_by=spelling, source=spelling)
        )
    redact()
    assert sorted(Agent.objects.values_list("name", flat=True)) == ["Redacted-1", "Redacted-1-2"]
    assert Reference.objects.count() == 2
    assert faults() == []


def test_a_second_redaction_builds_on_the_first(home):
    approve(LIST, date="2020")
    call_command("release")
    first_id = patch_of(1).id
    redact()
    second_id = patch_of(1).id
    redact("Smith")
    assert Name.objects.get(canonical="Aus bus").authorship == "Redacted-2 & Redacted-1, 1999"
    assert patch_of(1).withdrawn_ids == [first_id, second_id]
    assert patch_of(2).previous_id == patch_of(1).id == manifest_of(1)["patch"]
    assert traces_in_backup("smith", *WORDS) == {}
    assert faults() == []


@pytest.mark.parametrize(
    ("module", "step"),
    [
        (releases, "_issue_again"),
        pytest.param(actions, "search_stored_files", marks=pytest.mark.slow),
        pytest.param(patches, "_delete_earlier_files", marks=pytest.mark.slow),
        pytest.param(actions, "compact_database", marks=pytest.mark.slow),
    ],
)
def test_an_interrupted_redaction_is_finished_by_its_job(home, monkeypatch, module, step):
    approve(LIST, date="2020")
    call_command("release")
    redaction = actions.request_redaction(TEXT, "Why", operator_account())
    with monkeypatch.context() as broken:
        broken.setattr(module, step, lambda *_: 1 / 0)
        run_job(redaction.job_id)
    assert any("is not finished" in fault for fault in faults())
    run_job(redaction.job_id)
    assert traces_in_backup(*WORDS) == traces_in_folder(home, *WORDS) == {}
    assert (len(manifest_of(1)["withdrawals"]), faults()) == (1, [])


def test_what_cannot_be_redacted_is_refused_and_nothing_changes(home):
    approve(LIST, date="2020")
    causes = {
        "Qu": "at least 3",
        "1999": "short number",
        "2020-01-01": "A date",
        "Nobody Here": "stored nowhere",
    }
    causes |= dict.fromkeys(
        ["species", "Create", "latin", "names.example", "redacted", "events"], "itself uses"
    )
    for text, cause in causes.items():
        with pytest.raises(CommandError, match=cause):
            redact(text)
    with pytest.raises(CommandError, match="--reason"):
        call_command("redact", TEXT)
    assert "Seen by Redacted-1, twice" in redact(TEXT, "--preview")
    assert (newest_revision(), Redaction.objects.count()) == (1, 0)
    assert TEXT in exported("csv")


def test_an_administrator_sees_every_place_and_then_confirms(client, home):
    approve(LIST, date="2020")
    client.force_login(User.objects.create_superuser("ada"))
    asked = {"text": "Quax", "reason": "By request"}
    assert "stays inside longer words, unless you tick the box above: quaxley" in words(
        client.post("/redactions/new", asked)
    )
    preview = client.post("/redactions/new", asked | {"text": TEXT})
    assert "The file of proposal" in words(preview)
    confirmed = asked | {"confirm": preview.context["seal"]}
    assert client.post("/redactions/new", confirmed | {"text": "Jones"}).status_code == 200
    assert not Redaction.objects.exists()
    assert client.post("/redactions/new", confirmed | {"text": TEXT}).status_code == 302
    page = words(client.get("/redactions/"))
    assert "not finished yet" in page
    assert "Quaxley" not in page
    run_job(Redaction.objects.get().job_id)
    assert "not finished yet" not in words(client.get("/redactions/"))
    assert traces_in_backup(*WORDS) == {}


def test_fields_that_differ_only_in_the_texts_spelling_stay_apart(home):
    approve("Name,Count Müller,Count Muller\nAus bus,eleven,a secret\nAus cus,twelve,another", date="2020")
    OwnField.objects.filter(label="Count Müller").update(is_public=True)
    call_command("release")
    assert traces_in_backup(".0000fcller")
    before = exported("csv")
    redact("Müller")
    assert exported("csv").splitlines()[1:] == before.splitlines()[1:]
    assert "eleven,a secret" in sheet_of(may_see_private=lambda *_: True)
    assert traces_in_backup("ller") == {}
    assert faults() == []


def test_the_keepers_wording_stays_and_an_earlier_download_is_refused(home):
    approve(
        'Genus,Species,Author,Synonyms\nAus,bus,"Lee, 1900","cus O. Quaxley, 1898 [suppressed]|dus Lee, 1912"\n'
        'Aus,eus,"Quaxley & Lee,1901",',
        date="2020",
    )
    before = sheet_of()
    write_keepers_sheet(existing("main"), None, download := io.BytesIO())
    redact("Quaxley")
    assert "[suppressed]" in before
    assert sheet_of() == before.replace("Quaxley", "Redacted-1")
    returned = look_at(download.getvalue())
    assert returned.is_refused
    assert "has been redacted" in returned.findings[0].message
