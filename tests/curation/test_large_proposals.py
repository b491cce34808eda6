"""A large proposal is planned once, by the worker, and shows every reader what a small one would."""

import re

import pytest
from django.db import OperationalError

from curation.actions import deciding
from curation.actions.deciding import approve_proposal
from curation.actions.own_fields import add_own_field, change_own_field
from curation.actions.proposing import edit_proposal, start_proposal, withdraw_proposal
from curation.models import KeptSummary, Proposal, ProposalJob, SummaryPage
from curation.proposals import kept_summaries, review
from ledger.actions import EVERYTHING, open_revision, operator_account
from ledger.jobs.queue import MAX_ATTEMPTS, run_job
from ledger.models import Job, Touch
from ledger.sequences import converted
from taxonomy.queries.classifications import existing
from tests.curation.comparison.test_review import NEW, OLD
from tests.curation.comparison.versions import as_file
from tests.facts import fact
from tests.support import approve, create, look_at, propose, row, tree, words

LATER = {"headers": {"Prefer": 'wait=5, RESPOND-ASYNC; why="a, b"'}, "content_type": "application/json"}
ROWS = create("2000", "Aus albus", "Aus niger Smith, 1600", "Aus <b>rufus", parent="Aus")


@pytest.fixture
def proposal(settings, client, taxonomist, editor):
    """Return a proposal of three rows that counts as large, with its editor signed in."""
    settings.LARGE_PROPOSAL = 3
    approve(create("1900", "Aus", rank="genus"))
    client.force_login(editor)
    return propose(ROWS, author=taxonomist)


@pytest.fixture
def plans(monkeypatch):
    """Return a list that gains an item whenever a stored proposal is planned."""
    made, plan_draft = [], review.plan_draft
    monkeypatch.setattr(
        review, "plan_draft", lambda *given, **more: made.append(1) or plan_draft(*given, **more)
    )
    return made


def work():
    for pk in ProposalJob.objects.filter(outcome="").order_by("pk").values_list("pk", flat=True):
        run_job(pk)


def page(client, proposal, query=""):
    return words(client.get(proposal.get_absolute_url() + query))


def press(client, proposal, action, **typed):
    return words(client.post(f"/proposals/{proposal.pk}/act", {"action": action, **typed}, follow=True))


def api(proposal, path):
    return f"/api/v1/proposals/{proposal.pk}/{path}/"


def all_that_is_shown(client, proposal, *queries):
    answers = [client.get(api(proposal, path)).json() for path in ("review", "review", "effects")]
    pages = (client.get(proposal.get_absolute_url() + query).text for query in ("", *queries))
    return answers, [re.sub(r'value="\w{64}"|, (now|\S+\ssecond\w* ago)', "", html).split() for html in pages]


def test_a_lazy_list_is_indexed_and_sliced_like_a_list():
    lazy, plain = converted(range(7), str), list(map(str, range(7)))
    for index in (0, -1, slice(2, 4), slice(5, 99), slice(4, 2), slice(None, None, -2)):
        assert lazy[index] == plain[index]
    with pytest.raises(IndexError):
        lazy[7]


def test_it_is_planned_once_and_again_only_after_an_approval(client, proposal, plans):
    assert all("Waiting for a worker" in page(client, proposal) for _ in range(2))
    assert (ProposalJob.objects.count(), plans) == (1, [])
    work()
    assert "Aus niger Smith, 1600" in page(client, proposal).partition("Effects")[2]
    all_that_is_shown(client, proposal)
    assert plans == [1]

    approve(create("1990", "Aus albus", parent="Aus"))
    plans.clear()
    assert "worked out earlier" in page(client, proposal)
    assert plans == []
    work()
    assert ("Overtaken" in (text := page(client, proposal)), "worked out earlier" in text) == (True, False)


def test_each_reader_sees_of_a_kept_summary_what_they_see_of_a_fresh_plan(
    client, settings, monkeypatch, taxonomist, editor
):
    monkeypatch.setattr(kept_summaries, "_PAGE_SIZE", 3)
    monkeypatch.setattr("taxonomy.views.requests.PAGE_SIZE", 4)
    field = add_own_field(existing("main"), "Site", "text", operator_account())
    approve(create("1900", "Aus", "Aus ater", "Aus major Lee, 1900", "Aus minor", "Aus latus"))
    approve(fact("1910", "Aus ater", "Site", "Secret cave"), fact("1910", "Aus minor", "Site", "Secret pond"))
    proposal = propose(
        ROWS,
        row("2001", "replace", "Aus minor", "Aus parvus", source="A <i>paper"),
        row("", "correct-name", "Aus major", "Aus major Lee, 1901", note="A <i>slip"),
        fact("2002", "Aus ater", "Site", "Hill"),
        author=taxonomist,
    )
    approve(fact("1920", "Aus ater", "Site", "Secret lake"))
    for reader, secrets in ((editor, {"Secret cave", "Secret lake", "Secret pond"}), (taxonomist, set())):
        client.force_login(reader)
        settings.LARGE_PROPOSAL = 1
        kept = all_that_is_shown(client, proposal, "?page=2&rows=2")
        assert KeptSummary.objects.count() == 1
        settings.LARGE_PROPOSAL = 1000
        KeptSummary.objects.all().delete()
        assert kept == all_that_is_shown(client, proposal, "?page=2&rows=2")
        assert set(re.findall(r"Secret \w+", f"{kept[0]} {' '.join(kept[1][0])}")) == secrets
        assert not re.search(r"<i>paper|<i>slip|<b>rufus", " ".join(kept[1][0] + kept[1][1]))

    settings.LARGE_PROPOSAL = 1
    change_own_field(field, operator_account(), is_public=True)
    assert "Secret pond" in client.get(api(proposal, "review")).text
    change_own_field(field, operator_account(), is_public=False)
    assert "Secret" not in page(client, proposal)


def test_a_summary_from_before_a_redaction_is_neither_shown_nor_kept(client, proposal, monkeypatch):
    def redact():
        Touch.objects.create(revision=open_revision(operator_account(), "R"), kind=EVERYTHING, record_id=0)

    client.get(api(proposal, "review"))
    redact()
    assert "Effects" not in page(client, proposal)
    KeptSummary.objects.all().delete()
    keep = kept_summaries._keep
    monkeypatch.setattr(kept_summaries, "_keep", lambda *packed: (redact(), keep(*packed)))
    work()
    assert not SummaryPage.objects.exists()


def test_a_dismissal_needs_no_new_plan(client, proposal, plans):
    (key,) = [
        found["key"]
        for found in client.get(api(proposal, "review")).json()["findings"]
        if "1600" in found["message"]
    ]
    assert "Dismissed." in press(client, proposal, "dismiss", warning=key, reason="As printed")
    assert key not in [found["key"] for found in client.get(api(proposal, "review")).json()["findings"]]
    assert plans == [1]


def test_a_comparison_is_accepted_paired_and_approved_from_its_summary(
    client, settings, taxonomist, editor, plans
):
    approve(as_file(OLD), date="2000")
    proposal = propose(as_file(NEW), date="2010", author=taxonomist)
    client.force_login(editor)
    fresh = all_that_is_shown(client, proposal, "?group=sure-replace")
    settings.LARGE_PROPOSAL = 1
    assert all_that_is_shown(client, proposal, "?group=sure-replace") == fresh
    plans.clear()
    assert ("sure ones" in page(client, proposal), "sure ones" in press(client, proposal, "accept-sure")) == (
        True,
        False,
    )
    assert plans == []
    ending = proposal.rows.get(cells__operation="end").number
    client.post(f"/proposals/{proposal.pk}/rows/{ending}/pair", {"candidate": "Aus grandis"})
    work()
    assert "Aus major Lee, 1900 becomes Aus grandis" in page(client, proposal)
    press(client, proposal, "approve", fingerprint=client.get(api(proposal, "review")).json()["fingerprint"])
    work()
    assert "Aus grandis" in tree()


def test_submitting_and_leaving_out_rows_leave_the_summary_ready(client, proposal, taxonomist, editor):
    draft = start_proposal(look_at(ROWS).submission, proposal.classification, taxonomist)
    client.force_login(taxonomist)
    assert "Submitting." in press(client, draft, "submit")
    work()
    client.force_login(editor)
    assert "3 new" in page(client, draft)
    press(client, draft, "leave-out", row=[2])
    work()
    assert "2 new" in page(client, draft)
    assert [job.action for job in draft.jobs.order_by("pk")] == ["submit", "leave-out"]


def test_a_double_click_and_a_second_delivery_approve_once(client, proposal):
    assert all("Approving." in press(client, proposal, "approve") for _ in range(2))
    job = ProposalJob.objects.get()
    run_job(job.pk)
    # The worker died after the approval was committed, and before it could mark its job as done.
    Job.objects.filter(pk=job.pk).update(state=Job.State.PENDING)
    run_job(job.pk)
    assert "Recorded as revision 2" in page(client, proposal)
    assert (ProposalJob.objects.get().state, proposal.activities.filter(kind="approved").count()) == (
        "done",
        1,
    )
    assert not SummaryPage.objects.exists()


def edit(proposal):
    edit_proposal(Proposal.objects.get(pk=proposal.pk), look_at(ROWS[:1]).submission, proposal.author)


def withdraw(proposal):
    withdraw_proposal(Proposal.objects.get(pk=proposal.pk), proposal.author)


def overtake(proposal):
    approve(create("1990", "Aus albus", parent="Aus"))


def after_the_first_plan(monkeypatch, interruption):
    def interrupted(proposal, **options):
        monkeypatch.setattr(deciding, "review_of", review.review_of)
        made = review.review_of(proposal, **options)
        interruption(proposal)
        return made

    monkeypatch.setattr(deciding, "review_of", interrupted)


@pytest.mark.parametrize(
    ("interruption", "reason"),
    [(edit, "changed meanwhile"), (withdraw, "already been withdrawn"), (overtake, "does not fit")],
)
def test_what_happens_during_the_planning_refuses_the_approval(
    client, proposal, editor, monkeypatch, interruption, reason
):
    press(client, proposal, "approve", comment="My long comment")
    after_the_first_plan(monkeypatch, interruption)
    work()
    notification = editor.notifications.get(text__contains="not recorded")
    outcome = words(client.get(notification.path, follow=True))
    assert (reason in notification.text, reason in outcome, "Aus niger" in tree()) == (True, True, False)
    assert "My long comment" in outcome or interruption is edit


def test_an_unrelated_approval_during_the_planning_only_makes_it_plan_again(proposal, editor, monkeypatch):
    after_the_first_plan(monkeypatch, lambda _: approve(create("1990", "Bus", rank="genus")))
    assert approve_proposal(proposal, editor).number == 3


@pytest.mark.parametrize("fault", [KeyError, OperationalError])
def test_a_job_that_fails_says_so_and_is_not_queued_again_unasked(client, proposal, monkeypatch, fault):
    def broken(*given, **more):
        raise fault

    page(client, proposal)
    with monkeypatch.context() as patch:
        patch.setattr(review, "plan_draft", broken)
        for _ in range(MAX_ATTEMPTS):
            work()
    assert "could not be worked out" in page(client, proposal)
    assert [job.state for job in ProposalJob.objects.all()] == ["failed"]
    press(client, proposal, "summarise")
    work()
    assert "3 new" in page(client, proposal)


def test_the_api_waits_unless_the_client_prefers_a_job(client, proposal, taxonomist):
    asked = client.get(api(proposal, "effects"), **LATER)
    assert (asked.status_code, asked["Preference-Applied"], asked.json()["state"]) == (
        202,
        "respond-async",
        "waiting",
    )
    work()
    assert client.get(asked["Location"]).json()["state"] == "done"
    assert client.get(api(proposal, "effects"), **LATER).status_code == 200

    refused = client.post(api(proposal, "leave-out"), {"rows": [2, 3, 4]}, **LATER)
    work()
    assert client.get(refused["Location"]).json()["detail"].startswith("Nothing would be left")
    assert client.post(api(proposal, "submit"), {}, **LATER).status_code == 403
    assert client.post(api(proposal, "approve"), {}).json()["state"] == "approved"

    small = propose(create("2000", "Bus", rank="genus"), author=taxonomist)
    large = propose(create("2000", "Cus", "Dus", "Eus", rank="genus"), author=taxonomist)
    many = client.post(
        "/api/v1/proposals/decide/", {"decision": "approve", "proposals": [small.pk, large.pk]}, **LATER
    )
    assert (many.status_code, many.json()["decided"], many.json()["refused"]) == (202, [small.pk], {})
    work()
    assert (client.get(many.json()["jobs"][str(large.pk)]).json()["state"], "Eus" in tree()) == ("done", True)


def test_one_row_is_large_if_it_undoes_much(client, proposal, taxonomist, editor):
    undoing = propose(
        row("", "retract", f"/changes/{approve_proposal(proposal, editor).pk}", note="No"), author=taxonomist
    )
    assert "Waiting for a worker" in page(client, undoing)
    client.force_login(taxonomist)
    typed = {"before": f"/changes/{proposal.revision_id}", "note": "No", "submit": ""}
    assert "Submitting." in words(
        client.post(f"/propose/retract/?record={typed['before']}", typed, follow=True)
    )
