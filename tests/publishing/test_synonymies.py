"""These tests cover entries and details that are easy to attribute to the wrong name, person or article."""

import io
import zipfile

import pytest

from curation.readers.opening import OpenedFile
from publishing.models import Agent, Article, Institution, Part
from publishing.statuses import Status, terms_for
from taxonomy.literature.rules import standings_of
from taxonomy.models import Name, NameUsage
from tests.publishing.writing import author, goldengate, name, taxpub, treatment
from tests.support import approve, row

pytestmark = pytest.mark.usefixtures("home")


def replacements():
    standings = standings_of(list(Name.objects.values_list("pk", flat=True))).values()
    return {
        (replacement.cited.name.label, replacement.heading.name.canonical)
        for standing in standings
        for replacement in standing.replacements
    }


@pytest.mark.parametrize(
    ("status", "cited", "expected"),
    [
        ("comb. n.", [("Aus albus", "var. minor Lee, 1900, syn. nov.")], ["Aus albus var. minor Lee, 1900"]),
        (
            "comb. n.",
            [("Aus albus", "Smith, 1900"), ("Aus viridis", "auct. nec Smith, 1900")],
            ["Aus albus Smith, 1900"],
        ),
        (
            "",
            [("Aus albus", "Smith, 1900"), ("Bus albus", "(Smith, 1900), comb. nov. (current study).")],
            ["Aus albus Smith, 1900"],
        ),
        ("", [("Aus albus", "Smith, 1900"), ("Bus albus", "(Smith, 1900), comb. nov.: Lee 1950")], []),
        ("", [("Aus cus", f"Ito, syn. nov.; {name('Aus dus')} syn. nov.")], ["Aus cus Ito", "Aus dus"]),
    ],
)
def test_what_a_synonymy_replaces(status, cited, expected):
    approve(taxpub(treatment("Bus albus", status=status, cited=cited)))
    assert replacements() == {(replaced, "Bus albus") for replaced in expected}


def test_a_new_name_replaces_the_junior_homonym():
    cited = [("Cus minor", "Jones, 1950: 3, nec Brown, 1880")]
    approve(
        taxpub(treatment("Cus leei", status="nom. nov.", cited=cited), treatment("Cus minor", "Brown, 1880"))
    )
    assert replacements() == {("Cus minor Jones, 1950", "Cus leei")}


def test_a_status_that_closes_an_entry_is_not_that_of_its_last_name():
    approve(
        taxpub(
            treatment(
                "Bus albus", cited=[("Bus albus", f"Lee 1950, in {name('Dus')}, stat. rev. (current study).")]
            )
        )
    )
    assert set(NameUsage.objects.exclude(status="").values_list("name__canonical", flat=True)) == {
        "Bus albus"
    }


def test_a_synonym_beside_the_heading_is_not_the_heading():
    second = '<paragraph><taxonomicName genus="Aus" species="cus" status="syn. nov.">Aus cus</taxonomicName></paragraph>'
    approve(goldengate("bus").replace(" sp. nov.</paragraph>", f"</paragraph>{second}"))
    assert replacements() == {("Aus cus", "Aus bus")}


def test_negated_statuses():
    assert {terms_for(status) for status in ("not a valid name", "no longer valid", "not accepted")} == {
        (Status.UNAVAILABLE,)
    }
    assert terms_for("not conserved") == ()


def test_places_that_differ_in_one_word_are_two():
    for year, place in enumerate(("Florida", "Utah", "Utah, Salt Lake City"), 2001):
        approve(
            taxpub(
                year=year, authors=[author("J.", "Smith", f"Department of Biology, University of {place}")]
            )
        )
        approve(
            goldengate("bus", year + 10).replace(
                '"The Museum" httpUri="http://grbio.org/cool/ab-cd"', f'"Zoological Museum, {place}"'
            )
        )
    assert (Agent.objects.filter(name="J. Smith").count(), Institution.objects.count()) == (2, 2)


def test_two_teams_with_one_title_are_two_articles():
    for surname in ("Lee", "Ito"):
        approve(taxpub(treatment("Aus bus"), doi="", title="Corrigendum", authors=[author("A.", surname)]))
    assert Article.objects.count() == 2


def test_an_undated_article_takes_the_date_given():
    approve(taxpub().replace("pub-date", "other"), date="2012")
    assert Article.objects.get().date == "2012"


def test_a_retracted_treatment_inside_another_can_come_again():
    article = taxpub(treatment("Aus", body=treatment("Aus bus") + treatment("Aus cus")))
    approve(article)
    approve(row("", "retract", Part.objects.filter(kind="treatment").latest("pk").path, note="Misread."))
    approve(article)
    assert Part.objects.filter(kind="treatment").count() == 3


def test_a_readme_does_not_hide_an_article():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("a.xml", taxpub())
        archive.writestr("README.txt", "An article.")
    assert [article.name for article in OpenedFile(packed.getvalue()).articles] == ["a.xml"]
