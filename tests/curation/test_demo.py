"""These tests check what the demo holds, and that it is kept apart from real work."""

import pytest

from curation.demo import PASSWORD, load_demo
from curation.models import Proposal
from ledger.errors import Refusal
from ledger.models import User
from tests.support import Rdf, synonyms, tree


@pytest.fixture
def demo(home):
    load_demo()


def moths(date):
    return {
        name: parent for name, parent in tree(date).items() if name.startswith(("Caligula ", "Saturnia "))
    }


def test_the_moths_over_three_checklists(demo):
    assert list(moths("1990")) == [
        "Caligula boisduvalii",
        "Caligula boisduvalii fallax",
        "Caligula boisduvalii jonasii",
    ]
    species = {"Saturnia boisduvalii": "Saturnia", "Saturnia jonasii": "Saturnia"}
    subspecies = dict.fromkeys(["Saturnia jonasii fallax", "Saturnia jonasii jonasii"], "Saturnia jonasii")
    assert (moths("2009"), moths(None)) == (species | subspecies, species)
    assert ("Caligula boisduvalii fallax", "Saturnia jonasii") in synonyms()


def test_the_ostracod_homonym_and_the_swallowtail_synonyms(demo):
    rdf = Rdf()
    assert rdf.has("genus:Kendrickia_1985 ltk:homonym genus:Kendrickia_2008")
    assert rdf.has("species:Kendrickia_asketos_2008 ltk:replacedTo species:Dickhoarea_asketos_2010")
    assert len(rdf.objects("species:Papilio_xuthus_1767", "ltk:synonym")) == 4
    assert ("Papilio koxinga", "Papilio xuthus") in synonyms()


def test_two_proposals_wait_however_often_it_is_loaded(demo):
    load_demo()
    assert Proposal.objects.filter(state="submitted").count() == 2


@pytest.mark.parametrize("is_demo", [True, False])
def test_its_accounts_work_only_while_the_demo_is_served(demo, client, settings, is_demo):
    settings.DEMO = is_demo
    assert (
        client.post("/accounts/login/", {"username": "editor", "password": PASSWORD}).status_code == 302
    ) is is_demo


def test_it_is_kept_out_of_real_work(birds):
    with pytest.raises(Refusal, match="holds real work"):
        load_demo()
    assert not User.objects.filter(is_demo=True).exists()
