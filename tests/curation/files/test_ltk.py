"""These tests import changes that are written in LTK's RDF."""

import pytest
import rdflib

from taxonomy.models import Concept, Event
from tests.curation.files.making import examined, found, zipped
from tests.support import BIRDS, Rdf, approve, create, faults, tree

pytestmark = pytest.mark.usefixtures("home")

OWLS = (BIRDS.parent / "owls.ttl").read_text()
PREFIXES = "".join(line for line in OWLS.splitlines(keepends=True) if line.startswith("@prefix"))
LINKS = (
    "genus:Nyctea_1826 ltk:mergedInto genus:Bubo_1999",
    "genus:Nyctea_1826 skos:broadMatch genus:Bubo_1999",
    "genus:Bubo_1805 ltk:majorMergedInto genus:Bubo_1999",
    "species:Nyctea_scandiaca_1826 ltk:replacedTo species:Bubo_scandiacus_1999",
    "species:Nyctea_scandiaca_1826 ltk:synonym species:Bubo_scandiacus_1999",
    "genus:Bubo_1805 owl:sameAs http://rc.lodac.nii.ac.jp/taxon/genus/Bubo_1805",
    "genus:Bubo_1999 owl:sameAs http://rc.lodac.nii.ac.jp/taxon/genus/Bubo_1999",
)


def written_as(syntax):
    if syntax in ("utf-16", "zip"):
        return OWLS.encode("utf-16") if syntax == "utf-16" else zipped({"owls": OWLS, "README": "Owls."})
    return rdflib.Graph().parse(data=OWLS).serialize(format=syntax).encode()


@pytest.mark.parametrize("syntax", ["turtle", "nt", "xml", "pretty-xml", "json-ld", "utf-16", "zip"])
def test_the_owls(syntax):
    assert approve(written_as(syntax)).row_outcomes() == {"used": 3, "reported": 0, "implied": 3}
    assert tree("1810") == {"Bubo": ""}
    assert tree("1998") == {"Bubo": "", "Nyctea": "", "Nyctea scandiaca": "Nyctea"}
    assert tree() == {"Bubo": "", "Bubo scandiacus": "Bubo"}
    assert sorted(map(str, Event.objects.get(date="1999").agents.all())) == [
        "Heidrich (performer)",
        "Wink (performer)",
    ]
    if syntax == "turtle":
        rdf = Rdf()
        assert [link for link in LINKS if not rdf.has(link)] == []
        assert rdf.ask(
            "?r cka:conceptBefore species:Nyctea_scandiaca_1826 ; cka:cause [ a ltk:TaxonMerger ] ; cka:detail []"
        )
        assert not rdf.has(
            "species:Bubo_scandiacus_1999 owl:sameAs http://rc.lodac.nii.ac.jp/taxon/species/Nyctea_scandiaca_1826"
        )
        assert faults() == []


def test_concepts_on_record_are_kept_and_their_children_follow():
    approve(create("1805", "Bubo", "Bubo virginianus"))
    approve(OWLS)
    assert tree() == {"Bubo": "", "Bubo scandiacus": "Bubo", "Bubo virginianus": "Bubo"}
    assert Concept.objects.filter(name__canonical="Bubo").count() == 2


def test_local_names_are_kept_whatever_the_events_date_and_order():
    approve(
        PREFIXES
        + """
        :e cka:interval [ tl:beginsAtDateTime "2003-05-01T00:00:00" ] ; cka:assures :place, :split .
        :place a ltk:ChangeHigherTaxon ; cka:child <http://a.example/subgenus/Cus_2003> ; cka:parentAfter genus:Bus_2004 .
        :split a ltk:TaxonSplitter ; cka:conceptBefore genus:Aus_1900 ; cka:majorConceptAfter genus:Aus_2004_2 ;
            cka:conceptAfter genus:Bus_2004 ."""
    )
    paths = {"genus/Aus_1900", "genus/Aus_2004_2", "genus/Bus_2004", "subgenus/Cus_2003"}
    assert {concept.path.removeprefix("/taxon/") for concept in Concept.objects.all()} == paths
    assert tree("2003-05-01") == {"Aus": "", "Bus": "", "Cus": "Bus"}


def test_faults_name_their_operation():
    examination = examined(
        (
            OWLS
            + """
            :revision cka:assures :odd ; <http://a.example/mood> "good" .
            :odd a ltk:TaxonJuggling ; cka:conceptBefore genus:Bubo_1999 .
            :adrift a ltk:TaxonReplacement ; cka:conceptBefore genus:Bubo_1999 ; cka:conceptAfter genus:Strix_2000 ."""
        ).encode(),
        skip_invalid=True,
    )
    assert {(finding.table, finding.code.slug) for finding in examination.findings if finding.is_error} == {
        ("odd", "unknown-operation"),
        ("adrift", "missing-value"),
    }
    assert (examination.is_refused, "mood" in found(examination, "unused-part")[0].message) == (False, True)
