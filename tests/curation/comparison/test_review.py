"""These tests review a comparison and read its release note."""

import io

import openpyxl
import pytest

from curation.actions.comparing import accept_rows, pair_taxa
from curation.actions.deciding import approve_proposal, leave_out_rows
from curation.comparison.pairing import UNRELATED, Pairing
from curation.models import Proposal
from ledger.errors import NotAllowed, Refusal
from taxonomy.models import Event, Operation
from tests.curation.comparison.versions import alone, as_file, assert_is_version, compared, state
from tests.support import approve, propose, row, synonyms, tree, words

OLD = """
Family ¦ Name ¦ Synonyms
Aidae ¦ Aus albus Lee, 1900 ¦ niveus Kim, 1910
Aidae ¦ Aus major Lee, 1900 ¦ maximus Orr, 1920
Aidae ¦ Aus rufus Lee, 1900 ¦
Aidae ¦ Bia nigra Lee, 1900 ¦
"""
NEW = """
Family ¦ Name ¦ Synonyms ¦ Common name
Aidae ¦ Aus albus Lee, 1900 ¦ ¦ =1+1
Aidae ¦ Aus niveus Kim, 1910 ¦
Aidae ¦ Aus grandis Kim, 2020 ¦
Aidae ¦ Aus rufus Lee, 1901 ¦
Aidae ¦ Aus niger (Lee, 1900) ¦ ater Orr, 1930
"""


@pytest.fixture(params=["upload", "sheet"])
def proposal(request, home, taxonomist):
    approve(as_file(OLD), date="2000")
    return propose(
        as_file(NEW) if request.param == "upload" else compared(OLD, NEW), date="2010", author=taxonomist
    )


def number_of(proposal, word):
    return proposal.rows.filter(cells__operation=word).last().number


def words_of(proposal):
    proposal.refresh_from_db()
    return sorted(
        stored_row.cells["operation"]
        for stored_row in proposal.rows.all()
        if "part_of" not in stored_row.cells
    )


def test_the_uncertain_come_first_and_the_sure_are_accepted_together(client, proposal, editor):
    client.force_login(editor)
    page = words(client.get(proposal.get_absolute_url()))
    headings = [
        "To check: 2 left",
        "New taxa 1",
        "Ended taxa 1",
        "Sure changes",
        "Splits 1",
        "Mergers 1",
        "Corrected names 1",
    ]
    assert sorted(headings, key=page.index) == headings
    assert "The old version listed niveus Kim, 1910 under Aus albus." in page
    client.post(f"{proposal.get_absolute_url()}act", {"action": "accept-sure"})
    waiting = proposal.rows.filter(is_accepted=False, cells__part_of__isnull=True)
    assert sorted(stored_row.cells["operation"] for stored_row in waiting) == ["create", "end"]
    assert "2 uncertain changes have not been checked" in words(client.get(proposal.get_absolute_url()))
    client.post(
        f"{proposal.get_absolute_url()}act",
        {"action": "accept", "row": [stored_row.number for stored_row in waiting]},
    )
    assert "not been checked" not in words(client.get(proposal.get_absolute_url()))


@pytest.mark.parametrize(
    ("word", "pairing", "lost", "gained"),
    [
        ("end", Pairing(candidate="Aus grandis"), ["create", "end"], ["replace"]),
        ("end", Pairing(candidate="Aus rufus"), ["correct-name", "end"], ["merge"]),
        ("create", Pairing(candidate="Aus albus"), ["create"], []),
        (
            "end",
            Pairing(("Aus major",), ("Aus grandis",), "correct-name"),
            ["create", "end"],
            ["correct-name", "remove-synonym"],
        ),
        (
            "end",
            Pairing(("Aus major",), ("Aus grandis", "Aus niveus")),
            ["create", "end"],
            ["remove-synonym", "set"],
        ),
        ("split", Pairing((), ("Aus niveus",)), ["split"], ["create", "remove-synonym", "set"]),
        ("replace", Pairing(("Bia nigra",), ("Aus niger",), UNRELATED), ["replace"], ["create", "end"]),
        ("correct-name", Pairing(("Aus rufus",), (), "recircumscribe"), ["correct-name"], ["recircumscribe"]),
        (
            "correct-name",
            Pairing(("Aus rufus",), ("Aus rufus",), UNRELATED),
            ["correct-name"],
            ["create", "end"],
        ),
    ],
)
def test_however_it_is_paired_it_leads_to_the_new_version(
    home, taxonomist, editor, word, pairing, lost, gained
):
    wanted = alone(as_file(NEW))
    approve(as_file(OLD), date="2000")
    before, proposal = state(), propose(as_file(NEW), date="2010", author=taxonomist)
    expected = words_of(proposal) + gained
    for lost_word in lost:
        expected.remove(lost_word)
    pair_taxa(proposal, editor, number_of(proposal, word), pairing)
    assert words_of(proposal) == sorted(expected)
    approve_proposal(proposal, editor)
    assert_is_version(state(), wanted, [before])
    assert state("2005") == before


def test_a_pairing_by_form_keeps_the_marks_and_is_published_with_its_reason(client, proposal, editor):
    client.force_login(editor)
    accept_rows(proposal, editor)
    leave_out_rows(proposal, editor, [number_of(proposal, "correct-name")])
    address, seen = (
        f"{proposal.get_absolute_url()}rows/{number_of(proposal, 'end')}/pair",
        proposal.fingerprint,
    )
    assert "Aus major" in words(client.get(address))
    form = {
        "before": "Aus major",
        "after": "Aus grandis",
        "reason": "Kim (2020) found it preoccupied.",
        "fingerprint": seen,
    }
    assert client.post(address, form).status_code == 302
    assert (
        "changed since that page was shown"
        in client.post(f"{proposal.get_absolute_url()}rows/1/pair", form).text
    )
    assert not proposal.rows.filter(
        is_accepted=False, is_left_out=False, cells__part_of__isnull=True
    ).exists()
    assert proposal.rows.get(is_left_out=True).cells["operation"] == "correct-name"
    approve_proposal(Proposal.objects.get(pk=proposal.pk), editor)
    assert ("Aus major", "Aus grandis") in synonyms()
    assert Operation.objects.filter(type="replace", evidence__endswith="found it preoccupied.").count() == 1


@pytest.mark.parametrize(
    ("pairing", "cause"),
    [
        (Pairing(("Aus nullus",), ("Aus grandis",)), "old version accepts no “Aus nullus”"),
        (
            Pairing(("Aus major",), ("Aus grandis",), "merge"),
            "“A merger” does not fit a change from Aus major to Aus grandis",
        ),
        (Pairing(), "Name a taxon"),
    ],
)
def test_a_bad_pairing_changes_nothing(proposal, editor, pairing, cause):
    before = list(proposal.rows.values_list("cells"))
    with pytest.raises(Refusal, match=cause):
        pair_taxa(proposal, editor, number_of(proposal, "end"), pairing)
    assert list(proposal.rows.values_list("cells")) == before


def test_an_editor_of_one_clade_cannot_pair_taxa_of_another(person):
    editor, author = person("owls", "editor", "Bubo"), person("author", "contributor")
    names = [name for name, parent in tree().items() if parent in ("Bubo", "Icterus")]
    version = propose("\n".join(["Name", *names, "Bubo novus", "Icterus novus"]), author=author)
    with pytest.raises(NotAllowed):
        pair_taxa(
            version,
            editor,
            version.rows.get(cells__after=["Icterus novus"]).number,
            Pairing(("Icterus galbula",), ("Icterus novus",)),
        )


def test_a_change_that_is_left_out_takes_its_details_along(proposal, editor):
    leave_out_rows(proposal, editor, [number_of(proposal, "split")])
    approve_proposal(proposal, editor)
    assert ("Aus niveus" in tree(), ("niveus", "Aus albus") in synonyms()) == (False, True)


def test_the_release_note(client, proposal, editor):
    approve_proposal(proposal, editor)
    event = Event.objects.get(is_comparison=True)
    page = words(client.get(f"{event.path}/release-note"))
    assert "Species 1 more than before" in page
    assert "Bia nigra Lee, 1900 becomes Aus niger (Lee, 1900). Because" in page
    assert "“Aus rufus Lee, 1900” is corrected to “Aus rufus Lee, 1901”" in page
    assert "Splits Aus" not in words(client.get(f"{event.path}/release-note?section=end"))
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{event.path}/release-note.xlsx").getvalue()))
    rows = list(book["Changes"].values)
    assert rows[1][:4] == (
        "Splits",
        None,
        "Aus albus Lee, 1900",
        "Aus albus Lee, 1900 | Aus niveus Kim, 1910",
    )
    assert [cell.data_type for cells in book["Changes"] for cell in cells if cell.value == "=1+1"] == ["s"]
    assert dict(book["Summary"].values)["Mergers"] == "1"
    assert client.get("/event/1/release-note").status_code == 404
    approve(row("", "retract", event.path, note="Wrong"))
    assert client.get(f"{event.path}/release-note").status_code == 410


def test_a_new_combination_stands_or_falls_with_its_cause(proposal, editor):
    with pytest.raises(Refusal, match=r"Aus niger.* follows from the change in row"):
        leave_out_rows(proposal, editor, [number_of(proposal, "replace")])
    leave_out_rows(proposal, editor, [number_of(proposal, "merge")])
    approve_proposal(proposal, editor)
    assert tree()["Bia nigra"] == "Bia"


def test_a_correction_that_is_retyped_takes_its_species_along(home, taxonomist, editor):
    approve("Name\nCephallus albus", date="2000")
    version = propose("Name\nCephalus albus", author=taxonomist)
    assert words_of(version) == ["correct-name"] * 2
    pair_taxa(version, editor, 1, Pairing(("Cephallus",), ("Cephalus",), "replace"))
    assert [
        stored_row.cells.get("caused_by") for stored_row in version.rows.filter(cells__operation="replace")
    ] == [
        None,
        ["c1"],
    ]
