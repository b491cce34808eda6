"""These tests upload a checklist's next version, and look at the facts that it proposes."""

import pytest

from curation.actions.comparing import pair_taxa
from curation.actions.deciding import approve_proposal, leave_out_rows
from curation.comparison.pairing import UNRELATED, Pairing
from curation.readers import Mapping
from taxonomy.models import Event, FactState
from tests.curation.comparison.versions import as_file, compared, rows_of
from tests.facts import fact, facts_of, facts_of_name
from tests.support import approve, codes, faults, look_at, propose, words

OLD = """
Name ¦ Synonyms ¦ Countries ¦ IUCN ¦ Type locality
Aus albus Lee, 1900 ¦ niveus Kim, 1910 ¦ Peru|Chile ¦ LC ¦ Lima
Aus rufus Lee, 1900 ¦ ¦ Peru ¦ LC ¦ Cusco
Aus major Lee, 1900 ¦ ¦ Cuba ¦ EN ¦
Aus minor Lee, 1901 ¦ ¦ Haiti ¦ CR ¦
Aus viridis Lee, 1900 ¦ ¦ Fiji ¦ DD ¦ Suva
Bia nigra Lee, 1900 ¦ ¦ Mali ¦ NT ¦ Gao
"""
NEW = """
Name ¦ Synonyms ¦ Countries ¦ IUCN ¦ Type locality
Aus albus Lee, 1900 ¦ ¦ Peru ¦ VU ¦ Lima
Aus niveus Kim, 1910 ¦ ¦ Chile ¦ ¦ Arica
Aus rufus Lee, 1900 ¦ ¦ Peru ¦ EN ¦
Aus major Lee, 1900 ¦ minor Lee, 1901 ¦ Cuba|Haiti ¦ VU ¦
Aus viridis Lee, 1900 ¦ ¦ Fiji ¦ DD ¦ Suva
Aus niger (Lee, 1900) ¦ ¦ Mali ¦ NT ¦ Gao
"""
AS_LISTED = {
    "Aus albus": {"distribution": ["Peru"], "conservation status": ["VU"]},
    "Aus niveus": {"distribution": ["Chile"]},
    "Aus rufus": {"distribution": ["Peru"], "conservation status": ["EN"]},
    "Aus major": {"distribution": ["Cuba", "Haiti"], "conservation status": ["VU"]},
    "Aus viridis": {"distribution": ["Fiji"], "conservation status": ["DD"]},
    "Aus niger": {"distribution": ["Mali"], "conservation status": ["NT"]},
}


@pytest.fixture(autouse=True)
def _first_version(home):
    approve(as_file(OLD), date="2000")


@pytest.fixture
def proposal(taxonomist):
    return propose(as_file(NEW), date="2010", author=taxonomist)


def number_of(proposal, word):
    return proposal.rows.filter(cells__operation=word, cells__part_of__isnull=True).last().number


def assert_facts_are_as_listed():
    assert {name: facts_of(name) for name in AS_LISTED} == AS_LISTED
    assert facts_of_name("Aus niger") == {"type specimen": ["locality: Gao"]}
    assert facts_of_name("Aus rufus") == {}
    assert not FactState.objects.filter(is_unchecked=True).exists()
    assert look_at(as_file(NEW), date="2011").draft.events == []
    assert faults() == []


def test_facts_reach_the_results_of_splits_mergers_and_renamings(client, proposal, editor):
    client.force_login(editor)
    response = client.get(proposal.get_absolute_url())
    page = words(response)
    assert "Splits 1" in page
    assert "Taxa and synonyms with changed facts 1" in page
    assert page.index("Conservation status: ") < page.index("The tree before and after")
    approve_proposal(proposal, editor)
    assert_facts_are_as_listed()
    assert facts_of("Aus albus", "2005")["distribution"] == ["Peru", "Chile"]


def test_a_version_that_changes_one_cell_proposes_just_that(client, editor, taxonomist):
    proposal = propose(as_file(OLD.replace("Fiji ¦ DD", "Fiji ¦ EX")), date="2010", author=taxonomist)
    assert [stored.cells["record"] for stored in proposal.rows.all()] == [{"conservation status": ["EX"]}]
    client.force_login(editor)
    assert "Aus viridis Lee, 1900 DD EX" in words(client.get(proposal.get_absolute_url()))
    approve(fact("2005", "Aus viridis", "distribution", "Tonga"))
    approve_proposal(proposal, editor)
    assert facts_of("Aus viridis") == {"distribution": ["Fiji", "Tonga"], "conservation status": ["EX"]}
    event = Event.objects.get(is_comparison=True)
    assert "Facts stated anew Conservation status: 1" in words(client.get(f"{event.path}/release-note"))
    assert client.get(f"{event.path}/release-note.xlsx").status_code == 200


def test_a_version_that_would_change_what_a_later_one_says_is_refused():
    approve(as_file(OLD.replace("Fiji ¦ DD", "Fiji ¦ EX")), date="2010")
    assert "contradicts-later-event" in codes(look_at(as_file(OLD.replace("Mali", "Chad")), date="2005"))
    assert look_at(as_file(OLD), date="2000").draft.events == []


@pytest.mark.parametrize("name", ["Aus viridis", "Aus rufus", "Aus major"])
def test_pairing_anew_still_leads_to_the_versions_facts(proposal, editor, name):
    pair_taxa(
        proposal,
        editor,
        number_of(proposal, "merge" if name == "Aus major" else "split"),
        Pairing((name,), (name,), UNRELATED),
    )
    approve_proposal(proposal, editor)
    assert_facts_are_as_listed()


def test_rows_that_are_left_out_take_their_facts_along(proposal, editor):
    leave_out_rows(proposal, editor, [number_of(proposal, "listed-facts")])
    pair_taxa(
        proposal, editor, number_of(proposal, "merge"), Pairing(("Aus viridis",), ("Aus viridis",), UNRELATED)
    )
    leave_out_rows(proposal, editor, [number_of(proposal, "split")])
    approve_proposal(proposal, editor)
    assert facts_of("Aus rufus")["conservation status"] == ["LC"]
    assert facts_of("Aus albus") == {"distribution": ["Peru", "Chile"], "conservation status": ["LC"]}


def test_the_sheet_between_two_files_leads_to_the_versions_facts():
    sheet = compared(OLD, NEW)
    assert "Aus viridis" not in {row["taxon"] for row in rows_of(sheet)}
    assert not {"no-change", "ignored-value"}.intersection(codes(approve(sheet, date="2010")))
    assert_facts_are_as_listed()


def test_that_sheet_also_has_own_fields_citations_and_the_facts_of_synonyms():
    old = "scientificName ¦ acceptedNameUsage ¦ Published in ¦ Drawer\nZus albus ¦ ¦ Lee 1 ¦ top\nZus ater ¦ Zus albus ¦ Lee 2 ¦"
    new = old.replace("Lee 2 ¦", "Lee 3 ¦ low")
    approve(as_file(old), date="2000", slug="other")
    approve(compared(old, new), date="2010", slug="other")
    stated = {"where published": ["Lee 3"], "field:drawer": ["low"]}
    assert facts_of_name("Zus ater", slug="other", with_private=True) == stated


def test_a_new_pairing_shows_its_author_no_private_value(client, taxonomist):
    versions = (
        "Name ¦ Drawer\nAus albus ¦ cabinet nine\nAus rufus ¦",
        "Name ¦ Drawer\nAus albus ¦ cabinet nine\nAus ater ¦",
    )
    approve(as_file(versions[0]), date="2000", mapping=Mapping(covers="additions"))
    proposal = propose(as_file(versions[1]), date="2010", author=taxonomist, mapping=Mapping(covers="all"))
    pair_taxa(
        proposal,
        taxonomist,
        number_of(proposal, "create"),
        Pairing(("Aus albus",), ("Aus albus",), UNRELATED),
    )
    assert "cabinet nine" in str([stored.cells for stored in proposal.rows.all()])
    client.force_login(taxonomist)
    for address in (proposal.get_absolute_url(), f"/api/v1/proposals/{proposal.pk}/rows/"):
        assert "cabinet nine" not in words(client.get(address))


def test_a_version_leaves_the_details_that_it_has_no_column_for():
    approve(
        fact("2001", "Aus albus", "distribution", "Chile {status: introduced}"),
        fact("2001", "Aus minor", "distribution", "Haiti {status: introduced}"),
        fact("2001", "Aus albus", "type specimen", "BM 1 {locality: Lima; sex: male}", before="*"),
        fact("2001", "Bia nigra", "type specimen", "BM 2 {locality: Gao}", before="*"),
    )
    assert look_at(as_file(OLD), date="2005").changes_nothing
    approve(as_file(NEW.replace("Lima", "Callao")), date="2010")
    assert facts_of("Aus niveus")["distribution"] == ["Chile (status: introduced)"]
    assert facts_of("Aus major")["distribution"] == ["Cuba", "Haiti (status: introduced)"]
    assert [facts_of_name(name)["type specimen"] for name in ("Aus albus", "Aus niveus", "Aus niger")] == [
        ["BM 1 (locality: Callao; sex: male)"],
        ["locality: Arica"],
        ["BM 2 (locality: Gao)"],
    ]


def test_a_species_second_row_loses_nothing_in_a_field_that_was_text(home):
    words = ["alpha", "beta", "gamma", "delta", "zeta", "theta", "iota", "kappa", "sigma", "omega"]
    heading = "Family,Genus,Species,Isolate accession\n"
    rows = [f"Aviridae,Avirus,Avirus {word},XY{number * 7919:06}\n" for number, word in enumerate(words, 1)]
    approve(heading + "".join(rows), date="2020")
    rows[1] = rows[1].replace("beta", "alpha")
    examination = approve(heading + "".join(rows), date="2021")
    assert "ignored-value" not in codes(examination)
    assert ["XY007919 | XY015838"] in facts_of("Avirus alpha", with_private=True).values()
    assert examination.plan.counts().get("merge") == 1
