"""These tests check who may propose, approve and administer, and how accounts are protected."""

import re
from importlib import import_module

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group
from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.actions.access import set_role
from curation.actions.deciding import approve_proposal
from curation.actions.notifying import set_watch
from curation.models import Invitation, Proposal
from ledger.actions import operator_account
from ledger.errors import NotAllowed
from ledger.models import User
from taxonomy.models import Classification
from tests.support import approve, create, propose, row, taxon, tree, words

pytestmark = pytest.mark.usefixtures("birds")


def role(user, name):
    return str(policy.role_on(Rights(user), taxon(name)))


class TestACladesGrant:
    def test_it_reaches_its_descendants_only(self, person):
        approve(create("2010", "Strigidae"), row("2011", "move", taxon="Bubo", after="Strigidae"))
        owl = person("owl", "editor", "Bubo")
        assert [role(owl, name) for name in ("Bubo scandiacus", "Bubo", "Strigidae", "Icterus")] == [
            "editor"
        ] * 2 + ["none"] * 2

    @pytest.mark.parametrize(
        ("change", "reached"),
        [
            (
                row("2010", "merge", "Bubo | Icterus", "Icterus"),
                ["Icterus", "Icterus virginianus", "Icterus galbula"],
            ),
            (row("2010", "split", "Bubo", "Bubo | Ketupa"), ["Bubo", "Ketupa", "Bubo scandiacus"]),
            (row("2010", "replace", "Bubo", "Uhus"), ["Uhus", "Uhus scandiacus"]),
        ],
    )
    def test_it_survives_a_merger_split_or_renaming(self, person, change, reached):
        owl = person("owl", "editor", "Bubo")
        approve(change)
        assert {role(owl, name) for name in reached} == {"editor"}

    def test_it_does_not_follow_a_taxon_out_of_the_clade(self, person):
        owl = person("owl", "editor", "Bubo")
        approve(row("2010", "move", taxon="Bubo scandiacus", after="Icterus"))
        assert role(owl, "Icterus scandiacus") == "none"

    def test_it_and_a_watch_go_back_when_the_merger_is_retracted(self, person):
        owl = person("owl", "editor", "Bubo")
        set_watch(owl, taxon("Bubo"), watching=True)
        approve(row("", "retract", "/event/8", note="A slip"))
        assert (role(owl, "Bubo virginianus"), role(owl, "Nyctea")) == ("editor", "editor")
        assert {watch.clade for watch in owl.watches.all()} == {taxon("Bubo"), taxon("Nyctea")}

    def test_a_group_can_hold_it(self, person):
        member, group = person("member"), Group.objects.create(name="Owl committee")
        set_role(group, Role.EDITOR, taxon("Bubo"), operator_account())
        assert role(member, "Bubo") == "none"
        member.groups.add(group)
        assert role(member, "Bubo") == "editor"
        proposal = propose(create("2010", "Bubo africanus"))
        assert member.notifications.count() == 1
        assert approve_proposal(proposal, member)

    def test_a_contributor_proposes_only_where_a_row_touches_the_clade(self, person):
        owl = person("owl", "contributor", "Bubo")
        propose(row("2010", "move", taxon="Bubo scandiacus", after="Icterus"), author=owl)
        for outside in (
            create("2010", "Bubo africanus", "Icterus spurius"),
            create("2010", "Strix", rank="genus"),
        ):
            with pytest.raises(NotAllowed, match="outside the clades"):
                propose(outside, author=owl)
        assert Proposal.objects.filter(author=owl).count() == 1


class TestWhoMustApprove:
    @pytest.fixture(autouse=True)
    def families(self, birds):
        approve(
            create("2005", "Strigidae", "Icteridae"), row("2005", "move", taxon="Bubo", after="Strigidae")
        )

    @pytest.mark.parametrize(
        "change",
        [
            row("2010", "move", taxon="Bubo", after="Icteridae"),
            row("2010", "replace", "Bubo", "Uhus", parent="Icteridae"),
        ],
    )
    def test_a_move_needs_an_editor_of_both_ends(self, person, change):
        proposal = propose(change)
        assert approve_proposal(proposal, person("source", "editor", "Strigidae")) is None
        assert (proposal.state, tree()["Bubo"]) == ("submitted", "Strigidae")
        assert approve_proposal(proposal, person("target", "editor", "Icteridae")).number == 3

    def test_one_editor_of_both_ends_is_enough(self, person):
        proposal = propose(row("2010", "move", taxon="Bubo", after="Icteridae"))
        assert approve_proposal(proposal, person("both", "editor", "Strigidae", "Icteridae"))

    @pytest.mark.parametrize(
        ("change", "is_enough"),
        [
            (row("2010", "split", "Bubo", "Bubo | Ketupa"), True),
            (row("2010", "replace", "Bubo", "Uhus"), True),
            (row("", "correct-name", "Bubo scandiacus", "Bubo scandiaca"), True),
            (row("2010", "merge", "Bubo | Icterus", "Bubo"), False),
            (row("2010", "move", taxon="Bubo", after="Icteridae"), False),
        ],
    )
    def test_what_the_editor_of_one_genus_can_approve_alone(self, person, change, is_enough):
        assert bool(approve_proposal(propose(change), person("owl", "editor", "Bubo"))) is is_enough

    def test_a_shared_name_needs_every_classification_that_uses_it(self, person):
        approve(create("2010", "Oenoenas", rank="genus"), slug="other")
        proposal = propose(row("", "correct-name", "Oenoenas", "Oenoenus"))
        assert approve_proposal(proposal, person("main-editor", "editor")) is None

    def test_an_editor_who_has_lost_the_role_no_longer_counts(self, person):
        Classification.objects.update(approvals_needed=2)
        proposal, first = propose(create("2010", "Bubo africanus")), person("first", "editor", "Bubo")
        approve_proposal(proposal, first)
        set_role(first, Role.NONE, taxon("Bubo"), operator_account())
        assert approve_proposal(proposal, person("second", "editor")) is None
        assert approve_proposal(proposal, person("third", "editor"))


class TestAdministration:
    def grant(self, client, who, role="editor", clade=""):
        return client.post(
            "/access/", {"action": "grant", "who": who, "role": role, "clade": clade}, follow=True
        )

    def test_a_clades_administrator_gives_and_revokes_roles_inside_it_only(self, client, person):
        client.force_login(person("ada", "administrator", "Bubo"))
        user, _ = person("una"), person("elsewhere", "editor", "Icterus")
        page = words(self.grant(client, "una", clade="Bubo scandiacus"))
        assert ("una is editor for Bubo scandiacus" in page, "elsewhere" in page) == (True, False)
        for outside in ("", "Icterus"):
            assert "Only an administrator of that" in self.grant(client, "una", clade=outside).text
        assert (
            client.post(
                "/access/", {"action": "settings", "title": "Mine", "approvals_needed": 1}
            ).status_code
            == 403
        )
        assert (role(user, "Bubo scandiacus"), role(user, "Icterus")) == ("editor", "none")
        client.post("/access/", {"action": "revoke", "user": user.pk, "clade": taxon("Bubo scandiacus").pk})
        assert role(user, "Bubo scandiacus") == "none"

    def test_the_rules_of_review_are_set_in_the_portal(self, client, person):
        client.force_login(person("ada", "administrator"))
        client.post("/access/", {"action": "settings", "title": "Birds", "approvals_needed": 2})
        assert Classification.objects.values_list("title", "approvals_needed").get() == ("Birds", 2)

    def invitation(self, client, person, mailoutbox):
        client.force_login(person("ada", "administrator"))
        self.grant(client, "new@mail.example", clade="Bubo")
        client.logout()
        assert mailoutbox[0].to == ["new@mail.example"]
        return re.search(r"/invitation/\S+", mailoutbox[0].body)[0]

    JOIN = {"username": "nova", "password1": "correct horse", "password2": "correct horse"}

    def test_an_invitation_makes_an_account_once(self, client, person, mailoutbox):
        link = self.invitation(client, person, mailoutbox)
        assert client.post(link, self.JOIN).url == "/taxon/genus/Bubo_1999"
        newcomer = User.objects.get(username="nova")
        assert (role(newcomer, "Bubo"), newcomer.email) == ("editor", "new@mail.example")
        assert client.get(link).status_code == 409

    @pytest.mark.parametrize(
        "lapse",
        [
            lambda: Invitation.objects.update(expires=timezone.now()),
            lambda: User.objects.filter(username="ada").update(is_active=False),
        ],
    )
    def test_an_invitation_lapses_with_time_or_with_its_inviter(self, client, person, mailoutbox, lapse):
        link = self.invitation(client, person, mailoutbox)
        lapse()
        assert client.post(link, self.JOIN).status_code == 409
        assert not User.objects.filter(username="nova").exists()


def sign_in(client, name, password, path="/accounts/login/"):
    return client.post(path, {"username": name, "password": password}).status_code


def test_a_password_is_reset_by_mail_and_the_mail_is_not_repeated(client, person, mailoutbox):
    person("una")
    for _ in range(3):
        client.post("/accounts/reset/", {"email": "una@mail.example"})
    (message,) = mailoutbox
    form = client.get(re.search(r"https://names\.example(\S+)", message.body)[1]).url
    client.post(form, {"new_password1": "correct horse", "new_password2": "correct horse"})
    assert (sign_in(client, "una", "a password"), sign_in(client, "una", "correct horse")) == (200, 302)


@pytest.mark.parametrize("path", ["/accounts/login/", "/admin/login/"])
def test_signing_in_is_rate_limited_for_that_account(client, person, path):
    person("una"), person("other")
    assert [sign_in(client, "una", "wrong", path) for _ in range(5)] == [200] * 4 + [429]
    assert (sign_in(client, "una", "a password"), sign_in(client, "other", "a password")) == (429, 302)


def test_the_django_admin_cannot_change_approved_records(rf):
    import_module("secundum.urls")  # It takes the tokens out of the admin.
    request = rf.get("/")
    request.user = operator_account()
    writable = {
        model._meta.label
        for model, pages in admin.site._registry.items()
        if pages.has_change_permission(request) or pages.has_delete_permission(request)
    }
    assert {label for label in writable if not label.startswith(("axes.", "auth."))} == {
        "curation.Feed",
        "curation.HarvestedEntry",
        "ledger.User",
        "taxonomy.Classification",
    }
