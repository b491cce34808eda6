"""These tests check what resolving says after a comparison: of changes of rank, and of splits that stay in doubt."""

import pytest

from curation.actions.comparing import pair_taxa
from curation.actions.deciding import approve_proposal, leave_out_rows
from curation.comparison.pairing import Pairing
from taxonomy.models import Operation
from tests.alignment.test_resolution import answer, outcome
from tests.curation.comparison.versions import as_file, compared
from tests.support import (
    Rdf,
    accepted,
    approve,
    codes,
    errors,
    exported_bytes,
    faults,
    look_at,
    propose,
    row,
    taxon,
    words,
)

WITH_SUBSPECIES = "Name\nAus albus\nAus albus minor\nBus major\nBus ater\nBus rufus\nBus niger\nBus fuscus\nBus flavus\nBus albus"
WITH_SPECIES = WITH_SUBSPECIES.replace("Aus albus minor", "Aus minor")
WITH_A_NEWCOMER = WITH_SPECIES.replace("Bus ater", "Bus ater\nBus novus")


@pytest.fixture(params=["upload", "sheet"])
def versions(request, home):
    """Return a function that approves one version, and proposes the next as an upload or as a sheet."""

    def load(old, new):
        approve(as_file(old), date="2000")
        return propose(as_file(new) if request.param == "upload" else compared(old, new), date="2010")

    return load


def number_of(proposal, word):
    return proposal.rows.get(cells__operation=word).number


def test_a_raised_subspecies_splits_its_species(versions, editor):
    approve_proposal(versions(WITH_SUBSPECIES, WITH_SPECIES), editor)
    assert outcome("Aus albus", "2005") == ("ambiguous", "Aus albus | Aus minor", "> | >")
    assert outcome("Aus albus minor", "2005")[:2] == ("changed", "Aus minor")
    assert outcome("Aus minor", "2015", "2005")[:2] == ("changed", "Aus albus")
    assert outcome("Aus albus minor")[1] == "Aus minor"
    assert outcome("Bus ater", "2005")[0] == "unchanged"
    assert faults() == []


def test_a_lowered_species_is_lumped_and_goes_on_as_a_subspecies(versions, editor):
    approve_proposal(versions(WITH_SPECIES, WITH_SUBSPECIES), editor)
    assert outcome("Aus minor", "2005") == ("changed", "Aus albus", "<")
    assert answer("Aus minor", "2005")["note"] == "At a lower rank it goes on as Aus albus minor."
    assert outcome("Aus albus", "2005") == ("changed", "Aus albus", "<")
    assert outcome("Aus albus minor", "2015", "2005")[:2] == ("changed", "Aus minor")
    assert faults() == []


def test_a_raised_subspecies_keeps_the_facts_that_the_new_version_does_not_speak_of(home):
    approve(as_file(WITH_SUBSPECIES), date="2000")
    approve(
        row("2005", "fact", taxon="Aus albus", property="distribution", after="Peru | Chile"),
        row("2005", "fact", taxon="Aus albus minor", property="distribution", after="Chile"),
        row("2005", "set", taxon="Aus albus minor", property="vernacular name", after="Lesser snail"),
    )
    assert "facts-left-behind" not in codes(approve(as_file(WITH_SPECIES), date="2010"))
    assert accepted()["Aus minor"]["vernacularName"] == "Lesser snail"
    facts = taxon("Aus minor").fact_states.get().facts
    assert [(value, is_unchecked) for value, _, is_unchecked in facts["distribution"]] == [("Chile", False)]


def test_a_subspecies_raised_by_a_partial_list_puts_its_species_in_doubt(home):
    approve(
        as_file("Name\nAus albus Lee, 1900\nAus albus minor Kim, 1950\nAus major\nAus ater\nAus rufus"),
        date="2000",
    )
    approve(as_file("Name\nAus minor Kim, 1950"), date="2010")
    assert outcome("Aus albus", "2005")[:2] == ("caution", "Aus albus")
    assert outcome("Aus albus minor", "2005")[:2] == ("changed", "Aus minor")
    assert outcome("Aus major", "2005")[0] == "unchanged"


def test_a_species_outside_what_is_covered_is_in_doubt_if_a_new_one_is_like_it(home):
    approve(as_file("Family ¦ Name\nAidae ¦ Aus albus\nAidae ¦ Bus niger\nAidae ¦ Bus rufus"), date="2000")
    approve(as_file("Family ¦ Name\nAidae ¦ Aus albus\nAidae ¦ Cus niger"), date="2010")
    assert outcome("Bus niger", "2005")[:2] == ("caution", "Bus niger")
    assert "into Cus niger" in answer("Bus niger", "2005")["note"]
    assert [outcome(name, "2005")[0] for name in ("Aus albus", "Bus rufus")] == ["unchanged"] * 2


def test_the_last_slash_of_a_list_ends_with_the_lump(home):
    header = "Family ¦ Name\nAidae ¦ Aus albus\nAidae ¦ Bus rufus\nAidae ¦ "
    approve(as_file(f"{header}Aus minor\nAidae ¦ Aus albus/minor"), date="2000")
    approve(as_file(f"{header}Aus albus minor"), date="2010")
    assert outcome("Aus albus/minor", "2005")[0] == "not accepted"


def test_a_note_on_a_lower_rank_says_whose_it_is_and_lapses_with_that_taxon(home):
    approve(as_file(WITH_SUBSPECIES), date="2000")
    approve(as_file(WITH_SPECIES), date="2010")
    approve(as_file(WITH_SUBSPECIES), date="2015")
    assert "At a lower rank Aus minor goes on as Aus albus minor." in answer("Aus albus", "2005")["note"]
    approve(row("2020", "end", "Aus albus minor"))
    assert answer("Aus minor", "2012")["note"] == ""


def test_the_reason_for_several_candidates_is_given_once(versions, editor):
    approve_proposal(versions("Name\nAus albus\nAus ater\nAus major", "Name\nAus albus\nAus ater"), editor)
    note = answer("Aus major", "2005")["note"]
    assert "into Aus albus or Aus ater." in note
    assert note.count("nothing shows what it became") == 1


def test_the_candidates_of_an_unsettled_split_are_a_caution_and_no_others(client, versions, editor):
    approve_proposal(versions(WITH_SUBSPECIES, WITH_A_NEWCOMER), editor)
    statuses = {
        name: outcome(name, "2005")[0] for name in WITH_SUBSPECIES.splitlines() if name.startswith("Bus")
    }
    assert {name for name, status in statuses.items() if status != "unchanged"} == {"Bus ater", "Bus rufus"}
    cells = answer("Bus ater", "2005")
    assert (cells["status"], cells["current"]) == ("caution", "Bus ater")
    assert cells["note"].startswith("In 2010, Bus ater may have passed, wholly or in part, into Bus novus.")
    assert "its age is unknown" in cells["note"]
    assert (outcome("Bus ater", "2012")[0], answer("Bus ater", "2012")["note"]) == ("unchanged", "")
    assert outcome("Bus ater", "2005", "2008")[0] == "unchanged"
    assert outcome("Bus ater")[0] == "unchanged"
    assert "Give the date of use" in answer("Bus ater")["note"]
    assert answer("Bus novus")["note"] == ""
    assert "may have passed" in answer("Bus novus", "2015", "2005")["note"]

    ater, novus = taxon("Bus ater").path, taxon("Bus novus").path
    assert Rdf().has(f"{ater} sec:possibleHeir {novus}")
    assert "may have passed, wholly or in part, into Bus novus" in words(client.get(ater))
    event = Operation.objects.filter(type="possible-heir").first().event
    assert "Possible splits and mergers" in words(client.get(f"{event.path}/release-note"))
    approve(exported_bytes("changes"), slug="copy")
    copied = Operation.objects.filter(type="possible-heir", event__classification__slug="copy")
    assert ["its age is unknown" in operation.note for operation in copied] == [True, True]


def test_a_doubt_follows_its_species_through_a_renaming(versions, editor):
    approve_proposal(versions(WITH_SUBSPECIES, WITH_A_NEWCOMER), editor)
    approve(row("2015", "replace", "Bus ater", "Bus aterrimus"))
    assert outcome("Bus ater", "2005")[:2] == ("caution", "Bus aterrimus")
    assert outcome("Bus ater", "2012")[:2] == ("changed", "Bus aterrimus")
    approve(row("2016", "no-heir", "Bus ater", "Bus novus"))
    assert outcome("Bus ater", "2005")[:2] == ("changed", "Bus aterrimus")
    assert outcome("Bus rufus", "2005")[0] == "caution"
    for before in ("Bus ater", "Bus major"):
        assert errors(look_at(row("2017", "no-heir", before, "Bus novus"))) == [(2, "after", "invalid-value")]


def test_a_reviewer_settles_it_by_choosing_a_candidate(versions, editor):
    proposal = versions(WITH_SUBSPECIES, WITH_A_NEWCOMER)
    pair_taxa(proposal, editor, number_of(proposal, "create"), Pairing(candidate="Bus rufus"))
    proposal.refresh_from_db()
    approve_proposal(proposal, editor)
    assert [outcome(name, "2005")[0] for name in ("Bus ater", "Bus rufus")] == ["unchanged", "ambiguous"]
    assert outcome("Aus albus minor", "2005")[:2] == ("changed", "Aus minor")


def test_a_reviewer_settles_it_by_saying_that_it_is_new(client, versions, editor):
    proposal = versions(WITH_SUBSPECIES, WITH_A_NEWCOMER)
    client.force_login(editor)
    assert "None: it is new" in words(client.get(proposal.get_absolute_url()))
    address = f"{proposal.get_absolute_url()}rows/{number_of(proposal, 'create')}/pair"
    assert client.post(address, {"kind": "unrelated"}).status_code == 302
    proposal.refresh_from_db()
    approve_proposal(proposal, editor)
    assert [outcome(name, "2005")[0] for name in ("Bus ater", "Bus rufus")] == ["unchanged"] * 2


def test_a_possible_lump_does_not_put_earlier_records_of_its_candidates_in_doubt(versions, editor):
    approve_proposal(versions("Name\nAus albus\nAus major", "Name\nAus albus"), editor)
    for name, status in (("Aus albus", "unchanged"), ("Aus major", "not accepted")):
        assert outcome(name, "2005")[0] == status
        assert "Aus major may have passed" in answer(name, "2005")["note"]
    assert outcome("Aus albus", "2015", "2005")[0] == "caution"


SYNONYM_HERE = "Name ¦ Synonyms\nAus albus ¦ Aus niveus\nAus major ¦\nAus ater ¦"
SYNONYM_THERE = "Name ¦ Synonyms\nAus albus ¦\nAus major ¦ Aus niveus\nAus ater ¦\nCus novus ¦"


@pytest.mark.parametrize(("is_left_out", "status"), [(False, "caution"), (True, "unchanged")])
def test_a_synonym_that_changes_hands_puts_both_species_in_doubt(versions, editor, is_left_out, status):
    proposal = versions(SYNONYM_HERE, SYNONYM_THERE)
    pair_taxa(
        proposal,
        editor,
        proposal.rows.filter(cells__operation="create").last().number,
        Pairing((), ("Cus novus",)),
    )
    if is_left_out:
        leave_out_rows(proposal, editor, [number_of(proposal, "possible-heir")])
    proposal.refresh_from_db()
    approve_proposal(proposal, editor)
    assert [outcome(name, "2005")[0] for name in ("Aus albus", "Aus major", "Aus ater")] == [
        status,
        status,
        "unchanged",
    ]


def test_members_are_followed_from_the_recorded_facts_and_never_quoted(home):
    rows = [
        "Zus albus ¦ XY700113.1",
        "Zus albus ¦ XY310442.1",
        "Zus ater ¦ XY951620.1",
        "Zus major ¦ XY208831.1",
    ]
    approve(as_file("\n".join(["Name ¦ Genome", *rows, "Aus albus ¦ XY551902.1"])), date="2000")
    approve(as_file("\n".join(["Name ¦ Assembly", *rows, "Bus candidus ¦ XY551902.1"])), date="2010")
    assert outcome("Aus albus", "2005") == ("changed", "Bus candidus", "=")
    evidence = " ".join(Operation.objects.values_list("evidence", flat=True))
    assert "Bus candidus has the one member that Aus albus listed" in evidence
    assert not any(private in evidence for private in ("XY", "Genome", "Assembly"))


@pytest.mark.parametrize(
    "change",
    [
        row("2010", "raise", "Bubo", "Icterus galbula"),
        row("2010", "lower", "Icterus galbula", "Icterus novus"),
    ],
)
def test_a_change_of_rank_must_go_the_way_that_it_says(birds, change):
    assert errors(look_at(change)) == [(2, "after", "invalid-value")]
