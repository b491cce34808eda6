"""These tests repair names that are on record as the first release stored them."""

import pytest
from django.core.management import call_command

from curation.drafters.repairs import repairs_for
from curation.models import Proposal
from taxonomy.history import tallies
from taxonomy.models import Concept, Name
from taxonomy.names.credit import authorship_key
from taxonomy.names.damage import repaired
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.queries.classifications import existing
from tests.facts import all_facts
from tests.support import accepted, approve, cases, codes, create, faults, look_at, row, words

# The verbatim text, canonical name, authorship, rank and kind that the release stored, and the last three as they should be.
DAMAGE = [
    (("Aus A bus B", "Aus", "A bus B", "species", "latin"), ("Aus_A bus_B", "", "species")),
    (("Aus cus cv. Gala", "Aus cus cv", ". Gala", "cultivar", "latin"), ("Aus cus 'Gala'", "", "cultivar")),
    (("Aus cus/dus", "Aus cus", "/dus", "species", "latin"), ("Aus cus/dus", "", "species aggregate")),
    (
        ("Aus cus [eus Group]", "Aus cus", "[eus Group]", "species", "latin"),
        ("Aus cus [eus Group]", "", "infraspecific name"),
    ),
    (
        ("Aus cus f. sp. fus Lee", "Aus cus sp. fus", "Lee", "forma specialis", "latin"),
        ("Aus cus f. sp. fus", "Lee", "forma specialis"),
    ),
    (
        ("Aus subgen. Gus sect. Hus Lee", "Aus sect", ". Hus Lee", "section", "latin"),
        ("Aus sect. Hus", "Lee", "section"),
    ),
    (
        ("Ca. Aus ius Lee 1994", "Ca. Aus ius Lee 1994", "", "unranked", "other"),
        ("Candidatus Aus ius", "Lee 1994", "species"),
    ),
    (("Aus sp. A", "Aus sp. A", "", "species", "other"), ("Aus sp. A", "", "species")),
    (
        ("Aus jus Lee, nom. dub.", "Aus jus", "Lee, nom. dub.", "species", "latin"),
        ("Aus jus", "Lee", "species"),
    ),
    (
        ("Aus kus† Lee, 1920", "Aus kus†", "Lee, 1920", "species", "other"),
        ("Aus kus", "Lee, 1920", "species"),
    ),
    (("+Aus lus", "× Aus lus", "", "species", "latin"), ("Aus lus", "", "species")),
]


def damage(stand_in, verbatim, canonical, authorship, rank, kind):
    Name.objects.filter(canonical=stand_in).update(
        verbatim=verbatim,
        canonical=canonical,
        key=canonical.lower().removeprefix("× "),
        authorship=authorship,
        authorship_key=authorship_key(authorship),
        rank=rank,
        kind=kind,
    )


@pytest.fixture
def damaged(home):
    stand_ins = [f"Aus {letter}ensis" for letter in "bcdefghijkl"]
    approve(
        create("2020", "Aus", *stand_ins), row("2020", "add-synonym", after="Aus nudus", taxon=stand_ins[0])
    )
    for stand_in, (stored, _) in zip(stand_ins, DAMAGE, strict=True):
        damage(stand_in, *stored)
    damage("Aus nudus", "Aus nudus nom. nud.", "Aus nudus", "nom. nud.", "species", "latin")
    tallies.refresh_tallies(set(Concept.objects.values_list("pk", flat=True)))


def test_the_repair_corrects_every_name_and_keeps_every_identifier(damaged, capsys):
    paths = set(Concept.objects.values_list("path", "name__path"))
    call_command("repair", "--approve")
    assert "12 of 12 damaged names" in capsys.readouterr().out
    names = {
        (name, cells["scientificNameAuthorship"], cells["taxonRank"]) for name, cells in accepted().items()
    }
    assert names == {("Aus", "", "genus"), *(right for _, right in DAMAGE)}
    assert set(Concept.objects.values_list("path", "name__path")) == paths
    assert all_facts("2020") == {
        ("taxon", "Aus kus"): {"extinct": ["yes"]},
        ("name", "Aus jus Lee"): {"nomenclatural status": ["nom. dub."]},
        ("name", "Aus lus"): {"name remark": ["+"]},
        ("name", "Aus nudus"): {"nomenclatural status": ["nom. nud."]},
    }
    assert (repairs_for(existing("main")), faults()) == ([], [])


def test_a_repair_that_would_repeat_a_name_on_record_is_left_out_with_a_finding(damaged, capsys):
    approve(create("2021", "Aus kus Lee, 1920"))
    call_command("repair")
    said = "".join(capsys.readouterr())
    assert "already on record" in said
    assert "waits for review (11 of 12" in said


def test_a_name_that_is_repeated_as_its_authorship_needs_no_repair():
    assert repaired(parse_name("Ausidae", "Ausidae")) is None


def test_a_new_version_warns_of_the_damage(damaged):
    assert "damaged-names" in codes(look_at("Genus,Species\nAus,jus\nAus,cus\n", date="2021"))


def test_a_new_version_does_not_ask_for_a_repair_that_cannot_be_made(home):
    approve(create("2020", "Aus", "Aus kus", "Aus densis"))
    damage("Aus densis", "Aus kus†", "Aus kus†", "", "species", "other")
    assert "damaged-names" not in codes(look_at("Genus,Species\nAus,kus\nAus,cus\n", date="2021"))


def test_the_page_leads_to_the_queue_and_to_each_classification(home, client, taxonomist):
    approve(create("2020", "Aus"))
    client.force_login(taxonomist)
    assert "Dismissed warnings" in words(client.get("/names/repair"))
    approve(create("2020", "Bus"), slug="other")
    assert 'href="?classification=other"' in client.get("/names/repair").text


def test_the_page_lists_the_names_and_makes_a_draft(damaged, client, taxonomist):
    client.force_login(taxonomist)
    assert "Aus cus cv. Gala Aus cus cv . Gala cultivar Aus cus 'Gala'" in words(
        client.get("/names/repair")
    ).replace("&#x27;", "'")
    assert "12 corrected names" in words(client.post("/names/repair", follow=True))
    assert Proposal.objects.latest("pk").author == taxonomist


@pytest.mark.parametrize(("written", "canonical", "authorship", "rank", "same_as"), cases("names.tsv"))
def test_a_name_that_is_read_today_needs_no_repair(written, canonical, authorship, rank, same_as):
    assert repaired(ParsedName(*parse_name(written))) is None
    assert repaired(parse_name(canonical, "Smith, 1900")) is None
