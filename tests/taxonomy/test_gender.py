"""These tests infer the gender of a genus from its species, for a warning and for a new combination."""

import pytest

from taxonomy.names.gender import Congeners, disagreement
from taxonomy.names.parsing import parse_name
from tests.support import approve, cases, codes, create, look_at, row


@pytest.mark.parametrize(("written", "others", "agreeing", "evidence"), cases("genders.tsv"))
def test_an_epithet_is_judged_by_the_other_species(written, others, agreeing, evidence):
    name = parse_name(written)
    message = disagreement(name, Congeners(name.genus, [name.specific, *others.split()]))
    assert bool(message) == bool(agreeing)
    assert not agreeing or (f"should be {agreeing}." in message and evidence in message)


@pytest.fixture
def genera(home):
    """Approve a masculine genus in -is with a subgenus, a neuter one in -a, and one whose gender nothing shows."""
    approve(
        create("1900", "Cusotis", "Delta", "Dusotis", "Aus", rank="genus"),
        create("1900", "Cusotis (Cusotis)"),
        create("1900", "Cusotis albus", "Cusotis rufus", "Cusotis dentatus", parent="Cusotis (Cusotis)"),
        create("1900", "Delta album", "Delta rufum", "Delta ornatum", "Dusotis smithi"),
        create("1900", "Aus maculatus", "Aus maculatus flavus", "Aus jonesi"),
        create("1900", "Aus lineata", "Aus cuscus", "Aus longus", "Aus parvus"),
    )


def test_the_species_on_record_and_in_the_proposal_count(genera):
    assert codes(look_at(create("1950", "Cusotis maculata"))) == ["gender"]
    assert codes(look_at(create("1950", "Delta maculatum", "Dusotis maculata"))) == []
    together = look_at(
        create("1950", "Dusotis maculata", "Dusotis albus", "Dusotis rufus", "Dusotis ornatus")
    )
    assert [(finding.row, finding.code.slug) for finding in together.findings] == [(2, "gender")]


def test_a_correction_is_judged_like_a_new_name(genera):
    approve(create("1910", "Cusotis longus"))
    assert codes(look_at(row("", "correct-name", "Cusotis longus", "Cusotis longa"))) == ["gender"]


def test_a_species_that_has_ended_is_no_evidence(genera):
    approve(row("1910", "end", "Cusotis albus"))
    assert codes(look_at(create("1950", "Cusotis maculata"))) == []


@pytest.mark.parametrize(
    ("species", "genus", "combinations", "remark"),
    [
        ("Aus maculatus", "Delta", ["Delta maculatum", "Delta maculatum flavum"], "Delta is neuter in all 3"),
        ("Delta album", "Aus", ["Aus albus"], "Aus seems masculine"),
        ("Cusotis dentatus", "Delta", ["Delta dentatum"], "Delta is neuter"),
        ("Aus maculatus", "Dusotis", ["Dusotis maculatus", "Dusotis maculatus flavus"], "is not known"),
        ("Aus jonesi", "Delta", ["Delta jonesi"], ""),
        ("Aus cuscus", "Delta", ["Delta cuscus"], "may be a noun. An adjective would be cuscum"),
        ("Aus lineata", "Delta", ["Delta lineata"], "did not agree with Aus"),
    ],
)
def test_a_move_uses_the_same_evidence(genera, species, genus, combinations, remark):
    examination = look_at(row("1950", "move", taxon=species, after=genus))
    made = [concept.parsed.canonical for concept in examination.plan.new_concepts]
    assert made == combinations
    remarks = [finding.message for finding in examination.findings]
    assert all(remark in message for message in remarks)
    assert bool(remarks) == bool(remark)


def test_a_merger_takes_the_gender_of_the_genus_that_survives(genera):
    examination = look_at(row("1950", "merge", "Aus | Delta", "Delta"))
    made = {concept.parsed.canonical for concept in examination.plan.new_concepts}
    assert {"Delta maculatum", "Delta maculatum flavum", "Delta jonesi", "Delta cuscus"} <= made
