"""These tests check that the worked examples of the LTK paper give the right answers."""

import pytest

from tests.support import Rdf, accepted, synonyms

pytestmark = pytest.mark.usefixtures("birds")


@pytest.mark.parametrize(("date", "parent"), [("1998-01-01", "Bubo_1805"), ("2000-01-01", "Bubo_1999")])
def test_the_parent_of_the_great_horned_owl(date, parent):
    assert Rdf(date).objects("species:Bubo_virginianus_1805", "ltk:higherTaxon") == {parent}
    assert accepted(date)["Bubo virginianus"]["parentNameUsageID"].endswith(parent)


def test_the_owl_merger():
    rdf = Rdf()
    for predicate in ("ltk:mergedInto", "skos:broadMatch"):
        assert rdf.objects("genus:Nyctea_1826", predicate) == {"Bubo_1999"}
    for predicate in ("ltk:majorMergedInto", "skos:closeMatch"):
        assert rdf.objects("genus:Bubo_1805", predicate) == {"Bubo_1999"}
        assert rdf.objects("genus:Nyctea_1826", predicate) == set()
    assert rdf.values("genus:Nyctea_1826", "cka:entered") == {"1826-12-31T00:00:00+00:00"}
    assert rdf.values("genus:Nyctea_1826", "cka:expired") == {"1999-12-31T00:00:00+00:00"}


def test_the_snowy_owl_is_replaced_because_of_the_merger():
    rdf = Rdf()
    for predicate in ("ltk:replacedTo", "ltk:synonym", "skos:exactMatch"):
        assert rdf.objects("species:Nyctea_scandiaca_1826", predicate) == {"Bubo_scandiacus_1999"}
    assert rdf.ask("""
        ?event a cka:CommunityKnowledge ; dct:date "1999" ; cka:assures ?merger, ?replacement ;
            cka:interval/tl:beginsAtDateTime ?begins ;
            bibo:performer/foaf:name "Wink", "Heidrich" ; dct:source/rdfs:label "Wink & Heidrich 1999" .
        FILTER (?begins = "1999-12-31T00:00:00Z"^^xsd:dateTime)
        ?merger a ltk:TaxonMerger ; cka:majorConceptBefore genus:Bubo_1805 ; cka:conceptBefore genus:Nyctea_1826 ;
            cka:conceptAfter genus:Bubo_1999 ; cka:effect ?replacement, ?move .
        ?replacement a ltk:TaxonReplacement ; cka:cause ?merger ; cka:conceptBefore species:Nyctea_scandiaca_1826 ;
            cka:detail [ a ltk:HigherTaxonAddition ; cka:child species:Bubo_scandiacus_1999 ;
                         cka:parent genus:Bubo_1999 ] .
        ?move a ltk:ChangeHigherTaxon ; cka:child species:Bubo_virginianus_1805 ;
            cka:parentBefore genus:Bubo_1805 ; cka:parentAfter genus:Bubo_1999 .
    """)


def test_the_pigeon_split():
    rdf = Rdf()
    genera = {"Columba", "Patagioenas", "Chloroenas", "Lepidoenas", "Oenoenas"}
    assert rdf.objects("genus:Columba_1758", "ltk:splitInto") == {f"{genus}_2003" for genus in genera}
    assert rdf.objects("genus:Columba_1758", "ltk:majorSplitInto") == {"Columba_2003"}


@pytest.mark.parametrize(("date", "count"), [("1950", 5), ("1980", 4), (None, 5)])
def test_the_number_of_accepted_species(date, count):
    assert sum(row["taxonRank"] == "species" for row in accepted(date).values()) == count


def test_serial_links_are_closed_and_semantic_links_are_direct():
    rdf = Rdf()
    today = {"Icterus_galbula_1995", "Icterus_bullockii_1995"}
    assert rdf.objects("species:Icterus_bullockii_1827", "cka:serialLinkTo") == today | {
        "Icterus_galbula_1964"
    }
    assert rdf.objects("species:Icterus_bullockii_1995", "cka:semanticLink") == {"Icterus_galbula_1964"}
    assert rdf.ask("species:Icterus_bullockii_1995 cka:semanticLink+ species:Icterus_galbula_1827")


def test_a_lumped_name_is_a_synonym_until_the_split():
    assert synonyms("1980") == {("Icterus bullockii", "Icterus galbula")}
    assert "Icterus bullockii" not in dict(synonyms())


def test_concepts_and_names_in_the_terms_of_openbiodiv():
    assert Rdf().ask("""
        species:Bubo_scandiacus_1999 a openbiodiv:TaxonomicConcept ; skos:prefLabel "Bubo scandiacus" ;
            dct:isVersionOf ?name ; openbiodiv:scientificName ?name ; skos:broader genus:Bubo_1999 ;
            openbiodiv:taxonomicConceptLabel/rdfs:label "Bubo scandiacus (Linnaeus, 1758) sec. Wink & Heidrich 1999" .
        ?name a openbiodiv:ScientificName ; rdfs:label "Bubo scandiacus" ; dwc:genus "Bubo" ;
            dwc:scientificName "Bubo scandiacus (Linnaeus, 1758)" ; dwc:specificEpithet "scandiacus" .
        [] a openbiodiv:RCC5Statement ; openbiodiv:rcc5fromRegion species:Bubo_scandiacus_1999 ;
            openbiodiv:rcc5toRegion genus:Bubo_1999 ; openbiodiv:rcc5RelationType openbiodiv:ProperPart_INT .
    """)


def test_a_snapshot_holds_only_what_was_alive():
    snapshot = Rdf("1998")
    assert snapshot.values("genus:Nyctea_1826", "skos:prefLabel") == {"Nyctea"}
    assert not any("_1999" in term for triple in snapshot.graph for term in triple)
