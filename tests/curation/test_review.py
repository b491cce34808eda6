"""These tests cover the review of proposals: decisions, conflicts, the queue and notifications."""

import pytest
from django.core import mail
from django.utils import timezone

from curation.actions.deciding import approve_proposal, leave_out_rows, reject_proposal, request_changes
from curation.actions.notifying import send_waiting_email, set_watch
from curation.actions.proposing import edit_proposal, submit_proposal, withdraw_proposal
from curation.models import Proposal
from curation.proposals.tree_outlines import outlines_of
from ledger.errors import Refusal
from ledger.models import Revision, User
from taxonomy.models import Classification
from tests.support import accepted, approve, create, look_at, propose, row, taxon, tree, words

pytestmark = pytest.mark.usefixtures("birds")

EPITHETS = [
    f"{start}{consonant}{vowel}ni"
    for start in ("ba", "de", "ki", "lo", "mu")
    for consonant in "bdfgklmnrt"
    for vowel in "aeiou"
]


def test_a_round_of_requested_changes(client, taxonomist, editor):
    proposal = propose(create("2010", "Bubo africanus"), author=taxonomist)
    with pytest.raises(Refusal, match="Say which"):
        request_changes(proposal, editor, comment=" ")
    request_changes(proposal, editor, comment="Give the author")
    with pytest.raises(Refusal, match="with its author"):
        approve_proposal(proposal, editor)
    edit_proposal(proposal, look_at(create("2010", "Bubo africanus (Temminck, 1821)")).submission, taxonomist)
    assert proposal.state == "draft"
    submit_proposal(proposal, taxonomist)
    approve_proposal(proposal, editor)
    assert accepted()["Bubo africanus"]["scientificNameAuthorship"] == "(Temminck, 1821)"
    kinds = list(proposal.activities.values_list("kind", flat=True))
    assert kinds == ["submitted", "changes-requested", "edited", "submitted", "approved"]


def test_a_withdrawn_proposal_is_closed(taxonomist, editor):
    proposal = propose(create("2010", "Bubo africanus"), author=taxonomist)
    withdraw_proposal(proposal, taxonomist)
    for action, actor in ((approve_proposal, editor), (submit_proposal, taxonomist)):
        with pytest.raises(Refusal, match="already been withdrawn"):
            action(proposal, actor)


@pytest.mark.parametrize("edited_by", ["author", "editor"])
def test_several_approvals_are_needed_and_an_edit_clears_them(person, taxonomist, editor, edited_by):
    Classification.objects.update(approvals_needed=2)
    rows, second = create("2010", "Bubo africanus", "Bubo lacteus"), person("second", "editor")
    proposal = propose(rows, author=taxonomist)
    assert approve_proposal(proposal, editor) is None
    with pytest.raises(Refusal, match="already approved"):
        approve_proposal(proposal, editor)
    if edited_by == "author":
        edit_proposal(proposal, look_at(rows).submission, taxonomist)
        submit_proposal(proposal, taxonomist)
    else:
        leave_out_rows(proposal, second, [3])
    assert approve_proposal(proposal, second) is None
    assert approve_proposal(proposal, editor).number == 2


def test_an_editor_leaves_out_single_rows_but_not_one_that_others_need(client, editor):
    proposal = propose(create("2010", "Strix", "Strix aluco", "Bubo lacteus"))
    client.force_login(editor)

    def act(action, *rows):
        return client.post(f"/proposals/{proposal.pk}/act", {"action": action, "row": rows})

    assert act("leave-out", 2, 3, 4).status_code == 409
    for action, rows in (("leave-out", (3, 4)), ("put-back", (3,)), ("approve", ())):
        assert act(action, *rows).status_code == 302
    assert ("Strix aluco" in tree(), "Bubo lacteus" in tree()) == (True, False)

    checklist = propose(
        "ID,parentID,scientificName,rank\n1,,Asio,genus\n2,1,Asio otus,species\n3,,Tyto,genus\n"
    )
    with pytest.raises(Refusal, match="row 2, which is in error or left out"):
        leave_out_rows(checklist, editor, [2])
    assert not checklist.rows.filter(is_left_out=True).exists()


class TestConflicts:
    @pytest.fixture(autouse=True)
    def families(self, birds):
        approve(
            create("2005", "Auidae", "Buidae", "Cuidae"), row("2005", "move", taxon="Bubo", after="Auidae")
        )

    def test_an_overtaken_proposal_shows_three_columns_and_waits_for_its_author(
        self, client, taxonomist, editor
    ):
        proposal = propose(row("2010", "move", taxon="Bubo", after="Buidae"), author=taxonomist)
        approve(row("2009", "move", taxon="Bubo", after="Cuidae"))
        client.force_login(editor)
        page = client.get(proposal.get_absolute_url())
        assert "Bubo parent Auidae, since 2005 Buidae Cuidae, since 2009" in words(page)
        with pytest.raises(Refusal, match="has since changed Bubo"):
            approve_proposal(proposal, editor, fingerprint=page.context["fingerprint"])
        submit_proposal(proposal, taxonomist)
        approve_proposal(proposal, editor)
        assert tree()["Bubo"] == "Buidae"

    @pytest.mark.parametrize(
        ("mine", "theirs"),
        [
            (row("2010", "replace", "Bubo", "Uhus"), row("2009", "merge", "Bubo | Oenoenas", "Bubo")),
            (
                row("2010", "set", taxon="Bubo", property="habitat", after="a"),
                row("2009", "set", taxon="Bubo", property="habitat", after="b"),
            ),
            (
                row("", "correct-name", "/name/Oenoenas", "Oenoenus"),
                row("", "correct-name", "Oenoenas", "Oenaenas"),
            ),
        ],
    )
    def test_a_name_that_now_means_something_else_is_not_approved_stale(self, editor, mine, theirs):
        proposal = propose(mine)
        approve(theirs)
        with pytest.raises(Refusal, match="has since changed"):
            approve_proposal(proposal, editor)

    def test_an_unrelated_approval_is_no_conflict(self, editor):
        proposal = propose(row("2010", "set", taxon="Bubo", property="habitat", after="cliffs"))
        approve(row("2009", "move", taxon="Bubo", after="Cuidae"))
        assert approve_proposal(proposal, editor)


@pytest.mark.slow
def test_of_250_approved_at_once_the_invalid_one_is_listed_with_its_reason(client, editor):
    proposals = [propose(create("2010", f"Oenoenas {epithet}")) for epithet in EPITHETS]
    approve(create("2009", f"Oenoenas {EPITHETS[100]}"))
    client.force_login(editor)
    assert len(client.get("/proposals/").context["page"]) == 250
    response = client.post(
        "/proposals/", {"decision": "approve", "proposal": [proposal.pk for proposal in proposals]}
    )
    assert list(response.context["refused"]) == [proposals[100]]
    assert "recorded on 249 of 250" in response.text
    assert "already accepted" in response.context["refused"][proposals[100]]
    assert Revision.objects.count() == 251


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", [0, 1]),
        ("state=&operation=end", [1]),
        ("older_than=3", [0]),
        ("author=TAMSIN", [1]),
        ("state=draft", []),
        ("older_than=x&state=submitted", [0, 1]),
    ],
)
def test_the_queue_has_filters_and_puts_the_oldest_first(client, taxonomist, editor, query, expected):
    proposals = [
        propose(create("2010", "Bubo lacteus")),
        propose(row("2010", "end", "Oenoenas"), author=taxonomist),
    ]
    Proposal.objects.filter(pk=proposals[0].pk).update(submitted=timezone.now() - timezone.timedelta(days=5))
    client.force_login(editor)
    assert list(client.get(f"/proposals/?{query}").context["page"]) == [
        proposals[place] for place in expected
    ]


def test_the_tree_before_and_after():
    outlines = outlines_of(look_at(row("2010", "move", taxon="Icterus galbula", after="Bubo")).plan)
    assert [
        [(line.depth, line.name.canonical, line.change) for line in side]
        for side in (outlines.before, outlines.after)
    ] == [
        [(0, "Icterus", ""), (1, "Icterus galbula", "ends")],
        [(0, "Bubo", ""), (1, "Bubo galbula", "new")],
    ]


class TestNotifications:
    def sent(self):
        mail.outbox.clear()
        send_waiting_email(None)
        return sorted(address.partition("@")[0] for message in mail.outbox for address in message.to)

    def test_editors_authors_and_watchers_are_each_told_once(self, person):
        author, owl = person("author", "contributor"), person("owl", "editor", "Bubo")
        person("oriole", "editor", "Icterus")
        for name, clade in (("near", "Bubo"), ("far", "Icterus"), ("quiet", "Bubo")):
            set_watch(person(name), taxon(clade), watching=True)
        User.objects.filter(username="quiet").update(wants_email=False)

        proposal = propose(row("2010", "end", "Bubo scandiacus"), author=author)
        assert self.sent() == ["owl"]
        assert f"https://names.example/proposals/{proposal.pk}/" in mail.outbox[0].body
        approve_proposal(proposal, owl)
        assert (self.sent(), self.sent()) == (["author", "near"], [])
        assert User.objects.get(username="quiet").notifications.get().path == "/event/10"

    def test_a_watch_survives_a_renaming(self, client, person):
        watcher = person("watcher")
        client.force_login(watcher)
        client.post("/watch", {"taxon": "/taxon/genus/Bubo_1999"})
        approve(row("2010", "replace", "Bubo", "Uhus"))
        approve(create("2011", "Uhus lacteus"))
        assert "Inbox 2" in words(client.get("/notifications/"))
        assert "Stop watching Bubo" in client.get("/taxon/genus/Uhus_2010").text
        assert "Inbox 2" not in words(client.post("/notifications/", follow=True))


@pytest.mark.parametrize("order", [1, -1])
def test_a_record_amended_twice_in_one_proposal_is_no_conflict(order):
    species = row(
        "",
        "correct-name",
        "/name/Icterus_bullockii",
        f"{'Icterus' if order == 1 else 'Ikterus'} bullockii (Swainson, 1827)",
    )
    approve([species, row("", "correct-name", "Icterus", "Ikterus")][::order])
    assert accepted()["Ikterus bullockii"]["scientificNameAuthorship"] == "(Swainson, 1827)"


def test_an_approval_completes_once_fewer_are_needed(editor):
    Classification.objects.update(approvals_needed=2)
    proposal = propose(create("2010", "Bubo lacteus"))
    approve_proposal(proposal, editor)
    Classification.objects.update(approvals_needed=1)
    assert approve_proposal(proposal, editor)


def test_an_abandoned_proposal_can_be_rejected(editor):
    proposal = propose(create("2010", "Bubo lacteus"))
    request_changes(proposal, editor, comment="Source?")
    reject_proposal(proposal, editor)
    assert proposal.state == "rejected"


def test_an_editor_cannot_leave_out_another_clades_row(person):
    proposal, oriole = (
        propose(create("2010", "Bubo lacteus", "Icterus spurius")),
        person("oriole", "editor", "Icterus"),
    )
    with pytest.raises(Refusal, match="your own clades"):
        leave_out_rows(proposal, oriole, [2])
    leave_out_rows(proposal, oriole, [3])
    assert proposal.counts["create"] == 1
