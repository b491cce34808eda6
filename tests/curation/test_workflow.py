"""These tests follow a change from its form to its approval or rejection."""

import pytest

from curation.actions.deciding import approve_proposal, reject_proposal
from curation.models import Proposal
from ledger.errors import Refusal
from ledger.models import Job, Revision
from taxonomy.history import derivation
from taxonomy.models import Classification, Concept, Name
from taxonomy.vocabulary.operation_types import BUILT_IN
from tests.support import Rdf, accepted, approve, create, propose, row, tree

pytestmark = pytest.mark.usefixtures("birds")

MERGER = {"before": "Columba\nPatagioenas", "after": "Columba", "date": "2010"}
FORMS = {
    "create": {"after": "Bubo africanus"},
    "end": {"before": "Oenoenas"},
    "replace": {"before": "Oenoenas", "after": "Xus"},
    "merge": MERGER,
    "split": {"before": "Oenoenas", "after": "Xus\r\nYus", "major": "Yus"},
    "complex": {"before": "Oenoenas | Lepidoenas", "after": "Xus | Yus"},
    "recircumscribe": {"before": "Bubo", "after": "Bubo"},
    "move": {"taxon": "Icterus galbula", "after": "Bubo"},
    "subdivide": {"before": "Bubo", "after": "Bubo (Bubo)\nBubo (Nyctea)"},
    "combine": {"before": "Icterus galbula\nIcterus bullockii", "after": "Icterus"},
    "raise": {"before": "Icterus bullockii", "after": "Icterus"},
    "lower": {"before": "Icterus bullockii", "after": "Icterus galbula bullockii"},
    "possible-heir": {"before": "Icterus galbula", "after": "Icterus bullockii"},
    "no-heir": {"before": "Columba", "after": "Oenoenas"},
    "add-synonym": {"taxon": "Bubo", "after": "Ketupa", "property": "heterotypic"},
    "remove-synonym": {"taxon": "Bubo", "before": "Nyctea"},
    "synonym": {"before": "Bubo", "after": "Ketupa"},
    "direct-synonym": {"before": "Bubo", "after": "Nyctea"},
    "senior-synonym": {"before": "Nyctea", "after": "Bubo"},
    "homonym": {"before": "Bubo", "after": "Bubo Rambur, 1842"},
    "set": {"taxon": "Bubo", "property": "vernacular name", "language": "de", "after": "Uhus"},
}


def decide(client, proposal, decision, **fields):
    return client.post(f"/proposals/{proposal.pk}/act", {"action": decision, **fields})


@pytest.mark.parametrize("word", [kind.word for kind in BUILT_IN])
def test_every_operation_can_be_proposed_by_form_and_approved(client, taxonomist, editor, word):
    if word == "no-heir":
        approve(row("2009", "possible-heir", "Columba", "Oenoenas"))
    client.force_login(taxonomist)
    assert (
        "Bubo"
        in client.get(f"/propose/{word}/?taxon=/taxon/genus/Bubo_1999").context["form"].initial.values()
    )
    response = client.post(
        f"/propose/{word}/", {"date": "2010", "source": "A paper", "submit": "", **FORMS[word]}
    )
    assert response.status_code == 302, response.context["form"].errors
    client.force_login(editor)
    fingerprint = client.get(response.url).context["fingerprint"]
    assert (
        decide(
            client, Proposal.objects.get(state="submitted"), "approve", fingerprint=fingerprint
        ).status_code
        == 302
    )
    event = Revision.objects.latest("number").events.get()
    assert event.operations.get(position=1).type == word
    assert "A paper" in client.get(event.path).text


def test_a_preview_stores_nothing_and_its_combinations_can_be_respelled(client, taxonomist, editor):
    client.force_login(taxonomist)
    fields = {"before": "Bubo\nColumba", "after": "Columba", "date": "2010"}
    preview = client.post("/propose/merge/", fields | {"preview": ""})
    assert 'value="Columba virginiana (Gmelin, 1788)"' in preview.text
    assert Proposal.objects.count() == 1
    path = "/taxon/species/Bubo_virginianus_1805"
    edit = {
        f"suggested:{path}": "Columba virginiana (Gmelin, 1788)",
        f"combination:{path}": "Columba virginianus",
    }
    client.post("/propose/merge/", fields | edit | {"submit": ""})
    approve_proposal(Proposal.objects.get(state="submitted"), editor)
    assert {name for name, parent in tree().items() if parent == "Columba"} == {
        "Columba virginianus",
        "Columba scandiaca",
    }


def test_a_form_in_error_shows_every_cause_and_keeps_what_was_typed(client, taxonomist):
    client.force_login(taxonomist)
    response = client.post(
        "/propose/merge/", MERGER | {"before": "Strix\nBubo", "date": "2010-02-30", "note": "Mine"}
    )
    assert response.context["form"].errors.keys() == {"before", "date"}
    assert "Mine</textarea>" in response.text
    assert Proposal.objects.count() == 1


def test_a_rejected_proposal_never_touched_anything_public(client, taxonomist, editor):
    before = set(Rdf().graph), Name.objects.count()
    proposal = propose(create("2010", "Strix", source="A paper"), author=taxonomist)
    client.force_login(editor)
    decide(client, proposal, "reject", comment="No evidence")
    client.force_login(taxonomist)
    assert "No evidence" in client.get(proposal.get_absolute_url()).text
    assert (set(Rdf().graph), Name.objects.count()) == before


def test_an_approval_makes_one_revision_with_its_audit_record_and_job(taxonomist, editor):
    revision = approve_proposal(
        propose(create("2010", "Strix"), create("2011", "Asio"), author=taxonomist), editor
    )
    assert (revision.number, revision.actor, revision.proposal.author) == (2, editor, taxonomist)
    assert (revision.events.count(), revision.jobs.get().state) == (2, Job.State.PENDING)
    assert "mail.example" not in Rdf().graph.serialize(format="nt")


def test_an_approval_that_fails_midway_leaves_nothing(monkeypatch, editor):
    proposal, concepts = propose(create("2010", "Strix")), Concept.objects.count()
    with monkeypatch.context() as patch:
        patch.setattr(derivation, "refresh", lambda *taxa: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            approve_proposal(proposal, editor)
    assert (
        Concept.objects.count(),
        Revision.objects.count(),
        Job.objects.filter(kind="publish").count(),
    ) == (concepts, 1, 1)
    assert approve_proposal(proposal, editor).number == 2


@pytest.mark.parametrize("first", [approve_proposal, reject_proposal])
@pytest.mark.parametrize("second", [approve_proposal, reject_proposal])
def test_a_proposal_is_decided_once(editor, first, second):
    proposal = propose(create("2010", "Strix"))
    first(Proposal.objects.get(pk=proposal.pk), editor)
    with pytest.raises(Refusal, match="already been"):
        second(proposal, editor)


def test_of_two_moves_that_make_a_cycle_the_second_approval_is_refused(client, editor):
    approve(create("2010", "Alpha", "Beta"))
    first, second = (
        propose(row("2011", "move", taxon=child, after=parent))
        for child, parent in (("Alpha", "Beta"), ("Beta", "Alpha"))
    )
    client.force_login(editor)
    decide(client, first, "approve")
    assert 'value="approve"' not in client.get(second.get_absolute_url()).text
    response = decide(client, second, "approve")
    assert (response.status_code, tree()["Beta"]) == (409, "")
    assert "inside itself" in response.text


def test_an_editor_approves_only_the_effects_that_were_shown(client, editor):
    proposal = propose(row("2020", "replace", "Icterus", "Xus"))
    client.force_login(editor)
    seen = client.get(proposal.get_absolute_url()).context["fingerprint"]
    approve(create("2010", "Icterus spurius"))
    refused = decide(client, proposal, "approve", fingerprint=seen)
    assert (refused.status_code, "Xus spurius" in refused.text) == (409, True)
    decide(client, proposal, "approve", fingerprint=refused.context["fingerprint"])
    assert "Xus spurius" in accepted()


def test_nobody_approves_their_own_proposal_unless_the_classification_allows_it(editor):
    proposal = propose(create("2010", "Strix"), author=editor)
    with pytest.raises(Refusal, match="Another editor"):
        approve_proposal(proposal, editor)
    Classification.objects.update(allows_self_approval=True)
    assert approve_proposal(proposal, editor).number == 2
