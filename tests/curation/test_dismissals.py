"""These tests dismiss warnings on the review page and by API, and take dismissals back."""

import io
import json

import pytest
from django.core.management import call_command

from curation.actions.deciding import reject_proposal
from curation.actions.dismissing import dismiss_warnings, take_back_dismissal
from curation.models import Dismissal
from curation.proposals.review import review_of
from ledger.errors import NotAllowed, Refusal
from tests.support import approve, codes, create, look_at, propose, sheet, words

OWL = create("2010", "Bubo maculata Smith, 1600")
ORIOLE = create("2010", "Icterus maculata Smith, 1900")


def keys(proposal, code):
    return [finding.concern.key for finding in review_of(proposal).findings if finding.code.slug == code]


def dismiss(proposal, editor, code="gender", reason="A noun"):
    return dismiss_warnings(proposal, editor, keys=keys(proposal, code), reason=reason)


def test_a_dismissal_outlasts_its_proposal_and_hides_nothing_else(person):
    editor, proposal = person("edda", "editor", "Bubo"), propose(OWL)
    assert codes(look_at(OWL)) == ["implausible-year", "gender"]
    (dismissal,) = dismiss(proposal, editor)
    reject_proposal(proposal, editor)
    assert codes(look_at(OWL)) == ["implausible-year"]
    assert codes(look_at(create("2010", "Bubo maculata Jones, 1900"))) == ["gender"]
    approve(create("1900", "Bubo", "Bubo albus", "Bubo rufus"), slug="other")
    assert "gender" in codes(look_at(OWL, slug="other"))
    take_back_dismissal(dismissal, editor)
    assert codes(look_at(OWL)) == ["implausible-year", "gender"]
    assert (dismissal.editor, dismissal.reason, dismissal.taken_back_by) == (editor, "A noun", editor)
    with pytest.raises(Refusal, match="already been taken back"):
        take_back_dismissal(dismissal, editor)
    dismiss(propose(OWL), editor, reason="A noun after all")
    assert Dismissal.objects.count() == 2


def test_another_homonym_is_another_problem(birds, editor):
    first, second, third = (
        create("2010", f"Bubo bus {author}, 1900") for author in ("Smith", "Jones", "Brown")
    )
    dismiss(propose(first, second), editor, "homonym")
    assert codes(look_at(first, second)) == codes(look_at(second, first)) == []
    assert codes(look_at(third, second)) == ["homonym"]
    approve(first, third)
    assert codes(look_at(second)) == ["homonym"]


def test_an_editor_dismisses_only_in_their_own_clades(person):
    owls, orioles = person("owls", "editor", "Bubo"), person("orioles", "editor", "Icterus")
    author = person("tamsin", "contributor")
    both = propose(OWL, ORIOLE, author=author)
    with pytest.raises(NotAllowed, match="not for Icterus maculata"):
        dismiss(both, owls)
    with pytest.raises(NotAllowed):
        dismiss(both, author)
    assert not Dismissal.objects.exists()
    (dismissal,) = dismiss(propose(OWL), owls)
    with pytest.raises(NotAllowed):
        take_back_dismissal(dismissal, orioles)
    # To put a name into one's own clade gives no say over it where it belongs.
    dismiss(propose(create("2010", "Icterus maculata Smith, 1600", parent="Bubo")), owls, "implausible-year")
    assert "implausible-year" in codes(look_at(create("2010", "Icterus maculata Smith, 1600")))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"reason": " \n"}, "Say why"),
        ({"reason": "x" * 2001}, "2,000 characters"),
        ({"keys": []}, "Choose the warnings"),
        ({"keys": ["stale"]}, "no warning with the key stale"),
    ],
)
def test_a_refusal_names_its_cause(birds, editor, given, cause):
    proposal = propose(OWL)
    with pytest.raises(Refusal, match=cause):
        dismiss_warnings(proposal, editor, **{"keys": keys(proposal, "gender"), "reason": "A noun"} | given)
    assert not Dismissal.objects.exists()


def test_on_the_review_page(client, person):
    author, editor = person("tamsin", "contributor"), person("edda", "editor", "Bubo")
    proposal = propose(OWL, ORIOLE, author=author)
    page, (owl, oriole) = proposal.get_absolute_url(), keys(proposal, "gender")
    client.force_login(editor)
    shown = client.get(page).text
    assert owl in shown
    assert oriole not in shown
    form = {"action": "dismiss", "code": "gender", "warning": owl}
    refused = client.post(f"{page}act", form | {"reason": " "})
    assert refused.status_code == 409
    assert f'value="{owl}" checked' in refused.text
    shown = words(client.post(f"{page}act", form | {"reason": "Named for the ship Maculata"}, follow=True))
    assert "Dismissed by edda on" in shown
    assert "edda dismissed warnings" in shown
    assert "Named for the ship" in words(client.get("/dismissals/?q=bubo"))
    assert "Named for the ship" not in words(client.get("/dismissals/?q=icterus"))
    client.force_login(author)
    shown = words(client.get(page))
    assert "Named for the ship" in shown
    assert "Take back" not in shown
    assert "Dismiss for good" not in shown
    client.force_login(editor)
    client.post(f"{page}act", {"take-back": Dismissal.objects.get().pk})
    assert keys(proposal, "gender") == [owl, oriole]
    assert "Taken back by edda" in words(client.get("/dismissals/"))


def test_by_api(client, birds, editor):
    address = f"/api/v1/proposals/{propose(ORIOLE).pk}"
    client.force_login(editor)
    (finding,) = client.get(f"{address}/review/").json()["findings"]
    assert finding["name"] == "Icterus maculata Smith, 1900"
    answers = [
        client.post(
            f"{address}/dismiss/", {"keys": [finding["key"]], "reason": reason}, "application/json"
        ).json()
        for reason in ("A noun", "Sent twice")
    ]
    review = client.get(f"{address}/review/").json()
    assert review["findings"] == []
    assert (
        answers[0] == answers[1] == review["dismissed"] == client.get("/api/v1/dismissals/").json()["results"]
    )
    (dismissal,) = review["dismissed"]
    assert (dismissal["editor"], dismissal["reason"], dismissal["taken_back_by"]) == ("edda", "A noun", None)
    assert client.post(f"/api/v1/dismissals/{dismissal['id']}/take-back/").json()["taken_back_by"] == "edda"
    assert client.get(f"{address}/review/").json()["findings"] == [finding]


def test_on_the_command_line(birds, editor, tmp_path):
    dismiss(propose(OWL), editor)
    (file := tmp_path / "owl.csv").write_text(sheet(OWL))
    output, messages = io.StringIO(), io.StringIO()
    call_command("import", file, "--json", "--all-findings", stdout=output, stderr=messages)
    report = json.loads(output.getvalue())
    assert ([finding["code"] for finding in report["findings"]], report["dismissed"]) == (
        ["implausible-year"],
        1,
    )
    assert "[gender]" not in messages.getvalue()
    assert "Dismissed by edda: A noun" in messages.getvalue()
