"""Merging people is an amendment, which the editors of every classification that credits them review."""

import pytest

from curation.access.grants import ROLES
from curation.actions.access import set_role
from curation.actions.deciding import approve_proposal
from curation.models import Proposal
from ledger.actions import operator_account
from ledger.errors import NotAllowed, Refusal
from publishing.models import Agent
from taxonomy.models import Amendment, Classification
from taxonomy.queries.classifications import existing
from tests.publishing.writing import author, taxpub, treatment
from tests.support import Rdf, approve, codes, create, errors, faults, look_at, propose, row, words

LOOKALIKES = "/authors/alike"
ORCIDS = "0000-0002-1825-0097", "0000-0001-5109-3700"


def write(year, given, orcid="", slug="main"):
    approve(taxpub(treatment("Aus bus"), year=year, authors=[author(given, "Lee", orcid=orcid)]), slug=slug)
    return Agent.objects.latest("pk")


def merger(*agents):
    return row("", "merge-people", "|".join(agent.path for agent in agents), note="The same hand")


def merged():
    return dict(Agent.objects.exclude(same_as=None).values_list("name", "same_as__name"))


@pytest.fixture
def lees(birds):
    return write(2010, "Ann"), write(2011, "A.")


def test_the_button_changes_nothing_until_the_classifications_editor_approves(client, person, lees):
    ann, initial = lees
    Rdf()
    client.force_login(person("owls", "editor", "Bubo"))
    page = client.post(LOOKALIKES, {"action": "merge", "agent": [ann.pk, initial.pk]}, follow=True)
    assert "A. Lee is the same person as Ann Lee" in words(page)
    proposal = Proposal.objects.latest("pk")
    assert (proposal.state, merged()) == ("submitted", {})
    with pytest.raises(NotAllowed):
        approve_proposal(proposal, person("orioles", "editor", "Icterus"))
    revision = approve_proposal(proposal, person("chief", "editor"))
    assert merged() == {"A. Lee": "Ann Lee"}
    assert Amendment.objects.values_list("agent", "former_fields").get() == (initial.pk, {"same_as": None})
    assert Rdf().has(f"{initial.path} owl:sameAs {ann.path}")
    for path in ("/recent/", "/changes/feed.atom", proposal.get_absolute_url()):
        assert "A. Lee is the same person as Ann Lee" in client.get(path).text
    listed = client.get(f"/api/v1/revisions/{revision.pk}/").json()["amendments"]
    assert [amendment["kind"] for amendment in listed] == ["merge-people"]
    assert faults() == []


def test_separating_is_reviewed_too_and_undoes_the_merger(client, editor, lees):
    before = set(Rdf().graph)
    approve(merger(*lees))
    assert set(Rdf().graph) != before
    client.force_login(editor)
    client.post(LOOKALIKES, {"action": "separate", "agent": lees[1].pk})
    assert merged() == {"A. Lee": "Ann Lee"}
    approve_proposal(Proposal.objects.latest("pk"), operator_account())
    assert (merged(), set(Rdf().graph)) == ({}, before)
    assert faults() == []


@pytest.mark.parametrize("credit", ["article", "event"])
def test_every_classification_that_credits_them_must_approve(person, credit):
    ann = write(2010, "Ann")
    if credit == "article":
        namesake = write(2011, "A.", slug="other")
    else:
        approve(create("2011", "Cus", performed_by="A. Lee"), slug="other")
        namesake = Agent.objects.latest("pk")
    proposal = propose(merger(ann, namesake), author=person("author", "contributor", "Bubo"))
    assert approve_proposal(proposal, person("chief", "editor")) is None
    assert merged() == {}
    stranger = person("stranger")
    set_role(stranger, ROLES["editor"], existing("other"), operator_account())
    assert approve_proposal(proposal, stranger)
    assert merged() == {"A. Lee": "Ann Lee"}


def test_a_merger_that_is_filed_elsewhere_still_follows_the_rules_of_those_it_concerns(client, person, lees):
    approve(create("2011", "Cus"), slug="lenient")
    Classification.objects.filter(slug="lenient").update(allows_self_approval=True)
    Classification.objects.filter(slug="main").update(approvals_needed=2)
    proposer = person("proposer", "editor")
    set_role(proposer, ROLES["contributor"], existing("lenient"), operator_account())
    proposal = propose(merger(*lees), author=proposer, slug="lenient")
    assert approve_proposal(proposal, proposer) is None
    assert approve_proposal(proposal, person("first", "editor")) is None
    client.force_login(proposer)
    assert "It needs another editor of Main classification" in words(client.get(proposal.get_absolute_url()))
    assert approve_proposal(proposal, person("second", "editor"))


@pytest.mark.parametrize("in_one_proposal", [True, False])
def test_the_one_with_an_orcid_stands_for_all_and_aliases_follow(lees, in_one_proposal):
    anne = write(2012, "Anne", ORCIDS[0])
    rows = [merger(*lees), merger(lees[1], anne)]
    for proposed in [rows] if in_one_proposal else rows:
        Rdf()
        approve(proposed)
    assert merged() == {"A. Lee": "Anne Lee", "Ann Lee": "Anne Lee"}
    assert faults() == []


def test_a_merger_that_another_has_overtaken_is_not_approved_unseen(lees):
    anne = write(2012, "Anne", ORCIDS[0])
    waiting = propose(merger(*lees))
    approve(merger(lees[0], anne))
    with pytest.raises(Refusal, match="no longer those that were shown"):
        approve_proposal(waiting, operator_account())


def test_what_cannot_be_merged_says_why(client, editor, lees):
    first, second = write(2012, "Anne", ORCIDS[0]), write(2013, "Anna", ORCIDS[1])
    assert errors(look_at(merger(first, second))) == [(2, "before", "invalid-value")]
    assert errors(look_at(merger(first))) == [(2, "before", "wrong-arity")]
    assert errors(look_at(row("", "merge-people", f"{first.path}|Ann Lee"))) == [(2, "before", "unknown-id")]
    assert (
        codes(look_at(merger(first, first)))
        == codes(look_at(row("", "separate-person", first.path)))
        == ["no-change"]
    )
    client.force_login(editor)
    proposals = Proposal.objects.count()
    for cells, cause in (
        ({"action": "merge", "agent": [first.pk, second.pk]}, "different ORCIDs"),
        ({"action": "separate", "agent": first.pk}, "is not merged with anyone"),
    ):
        assert cause in words(client.post(LOOKALIKES, cells, follow=True))
    assert Proposal.objects.count() == proposals
