"""A name's original combination, its place of publication and a taxon's literature are facts like any other."""

import io

import pytest

from curation.actions.deciding import approve_proposal
from exports.writers import write_keepers_sheet
from taxonomy.models import Event, Name
from taxonomy.queries.classifications import existing
from tests.curation.comparison.versions import as_file
from tests.exports.test_sheet import without_marks
from tests.facts import fact, facts_of_name
from tests.support import (
    Rdf,
    approve,
    checklist,
    codes,
    exported_bytes,
    faults,
    look_at,
    propose,
    row,
    taxon,
    words,
)

ORIGINAL, PUBLISHED, CITED = "original combination", "where published", "cited literature"
LIST = """
genus ¦ specificEpithet ¦ author ¦ originalNameCombination ¦ authoritySpeciesCitation ¦ holotype ¦ iucnStatus
Aus ¦ albus ¦ Lee, 1901 ¦ Aus albus ¦ Lee 1901, Snails 1 ¦ BM 1 ¦ LC
Aus ¦ niger ¦ (Kim, 1902) ¦ Cus niger ¦ Kim 1902, Slugs 2 ¦ BM 2 ¦ VU
Bus ¦ major ¦ Lee, 1903 ¦ Bus major ¦ ¦ ¦ LC
"""


@pytest.fixture(autouse=True)
def snails(home):
    approve(as_file(LIST), date="2000")


def downloaded():
    output = io.BytesIO()
    write_keepers_sheet(existing("main"), None, output, "")
    return output.getvalue().decode()


def cells(name, date=None, slug="main"):
    (found,) = (found for found in checklist(date, slug) if found["canonicalName"] == name)
    return found["originalNameUsage"], found["namePublishedIn"], found["citedIn"]


def test_a_fact_outranks_what_a_row_gave_from_its_date_until_it_is_retracted(client):
    assert codes(look_at(fact("2010", "Aus albus", PUBLISHED, "Lee 1901, Snails 1"))) == ["no-change"]
    approve(
        fact("2010", "Aus albus", PUBLISHED, "Lee 1901, Snails 11", before="Lee 1901, Snails 1"),
        fact("2010", "Aus albus", CITED, "Ito 2005 | Ito 2006"),
        fact("2010", "Aus niger", ORIGINAL, before="*"),
    )
    assert (cells("Aus albus", "2005"), cells("Aus niger")) == (("", "Lee 1901, Snails 1", ""), ("", "", ""))
    assert cells("Aus albus") == ("", "Lee 1901, Snails 11", "Ito 2005 | Ito 2006")
    assert words(client.get(taxon("Aus albus").path)).count("Snails 1") == 1
    assert "Snails 11" in downloaded()
    rdf, path = Rdf(), Name.objects.get(canonical="Aus albus").path
    assert rdf.values(path, "sec:publishedIn") == set()
    assert rdf.values(f"{path}#sec-main", "dwc:namePublishedIn") == {"Lee 1901, Snails 11"}
    for form in ("coldp", "dwca", "changes"):
        approve(exported_bytes(form), slug=form)
        assert cells("Aus albus", slug=form) == cells("Aus albus")
    approve(
        row("", "retract", Event.objects.get(date="2010", classification__slug="main").path, note="A slip")
    )
    assert (cells("Aus niger")[0], faults()) == ("Cus niger Kim, 1902", [])


def test_a_version_proposes_the_citations_that_it_corrects_and_no_more():
    version = (
        LIST.replace("Slugs 2", "Slugs 22")
        .replace("VU", "EN")
        .replace("Bus major ¦ ¦", "Bus major ¦ Lee 1903 ¦")
    )
    assert approve(as_file(version), date="2001").plan.counts() == {"fact": 3}
    assert (cells("Cus niger")[1], cells("Bus major")[1]) == ("Kim 1902, Slugs 22", "Lee 1903")
    approve(fact("2002", "Aus niger", PUBLISHED, "Kim 1902, Slugs 3"))
    assert look_at(without_marks(downloaded()), date="2003").changes_nothing
    approve(downloaded().replace("Slugs 3", "Slugs 4").replace("Lee 1903", ""), date="2003")
    assert [cells(name)[1] for name in ("Aus niger", "Cus niger", "Bus major")] == [
        "",
        "Kim 1902, Slugs 4",
        "",
    ]


def test_a_new_combination_keeps_its_original_name_its_citation_and_its_type(client, editor):
    proposal = propose(row("2010", "merge", "Aus | Bus", "Bus"))
    client.force_login(editor)
    assert "Its original combination is Aus albus Lee, 1901." in words(
        client.get(proposal.get_absolute_url())
    )
    approve_proposal(proposal, editor)
    assert facts_of_name("Bus albus") == {"type specimen": ["BM 1"]}
    assert (cells("Bus albus")[0], cells("Bus niger")[0]) == ("Aus albus Lee, 1901", "Cus niger Kim, 1902")
    for name, citation in (("Bus albus", "Snails 1"), ("Bus niger", "Slugs 2")):
        assert f"{citation} originally published in" in words(client.get(taxon(name).path))
        assert citation in next(line for line in downloaded().splitlines() if name[4:] in line)
    assert look_at(without_marks(downloaded()), date="2011").changes_nothing
