"""These tests close accounts."""

import pytest
from django.core.management import CommandError, call_command
from rest_framework.authtoken.models import Token

from curation.actions.deciding import approve_proposal, comment_on
from curation.actions.notifying import set_watch
from exports.actions import publish
from ledger.models import User
from tests.redaction.traces import traces_in_backup
from tests.support import create, propose, taxon, words


def test_a_closed_account_keeps_its_work_and_loses_its_name(client, person):
    author, editor = person("author", "contributor"), person("zebulon", "editor")
    editor.first_name, editor.last_name = "Zeb", "Quaxley"
    editor.save()
    token = Token.objects.create(user=editor)
    set_watch(editor, taxon("Bubo"), watching=True)
    proposal = propose(create("2010", "Bubo novus", parent="Bubo"), author=author)
    comment_on(proposal, editor, comment="Looks sound")
    approve_proposal(proposal, editor)
    publish()
    client.force_login(editor)
    assert "not your password" in words(client.post("/account/close", {"password": "wrong"}))
    assert traces_in_backup("zebulon", "quaxley")
    assert client.post("/account/close", {"password": "a password", "username": "author"}).status_code == 302
    assert traces_in_backup("zebulon", "quaxley") == {}
    assert client.get("/account/").status_code == 302
    assert client.get("/api/v1/proposals/", HTTP_AUTHORIZATION=f"Token {token.key}").status_code == 401
    assert f"Closed account {editor.pk}" in client.get("/changes/feed.atom").text
    client.force_login(User.objects.get(username="author"))
    assert f"Closed account {editor.pk} commented" in words(client.get("/notifications/"))
    assert "Looks sound" in words(client.get(proposal.get_absolute_url()))


def test_an_administrator_or_the_operator_closes_anothers(client, taxonomist, editor):
    client.force_login(User.objects.create_superuser("ada", password="hers"))
    assert client.post("/account/close", {"username": "tamsin", "password": "hers"}).status_code == 302
    call_command("closeuser", "edda")
    assert {user.username for user in User.objects.filter(is_active=True)} == {"ada", "the operator"}
    for name, cause in (("edda", "no account"), ("the operator", "cannot be closed")):
        with pytest.raises(CommandError, match=cause):
            call_command("closeuser", name)
