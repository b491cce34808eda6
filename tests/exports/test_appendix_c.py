"""These tests check each operation of LTK's Appendix C: its own triples, its result, and what that entails."""

import pytest

from tests.support import Rdf, approve, create, row

pytestmark = pytest.mark.usefixtures("home")

OLD = {"be1": "Primus", "be2": "Secundus", "mb0": "Major", "c1": "Unus", "c2": "Alter"}
NEW = {"af1": "Novus", "af2": "Recens", "ma0": "Maximus"}
CONCEPTS = {
    **{key: f"genus:{name}_1900" for key, name in OLD.items()},
    **{key: f"genus:{name}_2000" for key, name in NEW.items()},
    "p1": "/taxon/family/Auidae_1900",
    "p2": "/taxon/family/Buidae_1900",
}

EXAMPLES = {
    "TaxonMerger": (
        {"before": "Primus | Secundus | Major", "major": "Major", "after": "Novus"},
        "cka:conceptBefore be1, cka:conceptBefore be2, cka:majorConceptBefore mb0, cka:conceptAfter af1",
        """be1 ltk:mergedInto af1, be2 ltk:mergedInto af1, mb0 ltk:majorMergedInto af1,
        be1 skos:broadMatch af1, be2 skos:broadMatch af1, mb0 skos:closeMatch af1, mb0 ltk:mergedInto af1""",
        "be1 ltk:majorMergedInto af1, be1 skos:closeMatch af1, af1 ltk:mergedInto be1",
    ),
    "TaxonSplitter": (
        {"before": "Primus", "after": "Novus | Recens | Maximus", "major": "Maximus"},
        "cka:conceptBefore be1, cka:conceptAfter af1, cka:conceptAfter af2, cka:majorConceptAfter ma0",
        """be1 ltk:splitInto af1, be1 ltk:splitInto af2, be1 ltk:majorSplitInto ma0,
        be1 skos:narrowMatch af1, be1 skos:narrowMatch af2, be1 skos:closeMatch ma0, be1 ltk:splitInto ma0""",
        "be1 ltk:majorSplitInto af1, be1 skos:closeMatch af1",
    ),
    "TaxonReplacement": (
        {"before": "Primus", "after": "Novus"},
        "cka:conceptBefore be1, cka:conceptAfter af1",
        "be1 ltk:replacedTo af1, be1 skos:exactMatch af1, be1 tmo:congruentWithTaxon af1, af1 ltk:synonym be1",
        "af1 ltk:replacedTo be1, af1 cka:serialLinkTo be1",
    ),
    "TaxonComplexChange": (
        {"before": "Primus | Secundus", "after": "Novus | Recens"},
        "cka:conceptBefore be1, cka:conceptBefore be2, cka:conceptAfter af1, cka:conceptAfter af2",
        """be1 ltk:cpxChangedTo af1, be1 ltk:cpxChangedTo af2, be2 ltk:cpxChangedTo af1, be2 ltk:cpxChangedTo af2,
        be1 skos:relatedMatch af1, be1 skos:relatedMatch af2, be2 skos:relatedMatch af1, be2 skos:relatedMatch af2""",
        "be1 cka:serialLinkTo af1",
    ),
    "CircumscriptionChange": (
        {"before": "Primus", "after": "Novus"},
        "cka:conceptBefore be1, cka:conceptAfter af1",
        "be1 ltk:circChangedTo af1, be1 skos:closeMatch af1",
        "be1 skos:exactMatch af1",
    ),
    "ChangeHigherTaxon": (
        {"taxon": "Unus", "before": "Auidae", "after": "Buidae"},
        "cka:child c1, cka:parentBefore p1, cka:parentAfter p2",
        """c1 ltk:higherTaxon p2, p2 ltk:lowerTaxon c1, c1 skos:broaderTransitive p2, p2 skos:narrowerTransitive c1,
        c1 lodac:hasSuperTaxon p2, c1 cka:higherClass p2, c1 tmo:isPartOfHigherTaxon p2""",
        "c1 ltk:higherTaxon p1, p1 ltk:lowerTaxon c1",
    ),
    "SubdivideTaxon": (
        {"before": "Buidae", "after": "Novus | Recens", "rank": "genus"},
        "cka:sourceConcept p2, cka:targetConcept af1, cka:targetConcept af2",
        """p2 ltk:subdividedInto af1, p2 ltk:subdividedInto af2, p2 skos:narrowMatch af1, p2 skos:narrowMatch af2,
        af1 ltk:higherTaxon p2""",
        "p2 cka:serialLinkTo af1",
    ),
    "CombineTaxa": (
        {"before": "Unus | Alter", "after": "Auidae"},
        "cka:sourceConcept c1, cka:sourceConcept c2, cka:targetConcept p1",
        "c1 ltk:combinedInto p1, c2 ltk:combinedInto p1, c1 skos:broadMatch p1, c2 skos:broadMatch p1",
        "p1 ltk:lowerTaxon c1",
    ),
    "DirectSynonymLink": (
        {"before": "Unus", "after": "Alter"},
        "cka:sourceConcept c1, cka:targetConcept c2",
        "c1 ltk:dsynonym c2, c1 skos:exactMatch c2, c2 skos:exactMatch c1, c1 lodac:hasSynonym c2",
        "c2 ltk:dsynonym c1, c2 lodac:hasSynonym c1, c1 ltk:synonym c2",
    ),
    "SynonymLink": (
        {"before": "Unus", "after": "Alter"},
        "cka:sourceConcept c1, cka:targetConcept c2",
        """c1 ltk:synonym c2, c2 ltk:synonym c1, c1 ltk:dsynonym c2, c2 ltk:dsynonym c1,
        c1 skos:exactMatch c2, c2 skos:exactMatch c1, c1 lodac:hasSynonym c2, c2 lodac:hasSynonym c1""",
        "c1 ltk:seniorSynonym c2",
    ),
    "SeniorSynonymLink": (
        {"before": "Unus", "after": "Alter"},
        "cka:sourceConcept c1, cka:targetConcept c2",
        """c1 ltk:seniorSynonym c2, c2 ltk:juniorSynonym c1, c1 ltk:synonym c2, c2 ltk:synonym c1,
        c1 skos:exactMatch c2, c2 skos:exactMatch c1, c1 lodac:hasSynonym c2, c2 lodac:hasSynonym c1""",
        "c2 ltk:seniorSynonym c1, c1 ltk:juniorSynonym c2",
    ),
    "HomonymLink": (
        {"before": "Unus", "after": "Alter"},
        "cka:sourceConcept c1, cka:targetConcept c2",
        "c1 ltk:homonym c2, c2 ltk:homonym c1",
        "c1 skos:exactMatch c2",
    ),
}


def spelled_out(statements, subject=""):
    return [
        " ".join(CONCEPTS.get(word, word) for word in f"{subject} {statement}".split())
        for statement in statements.split(",")
    ]


@pytest.mark.parametrize("ltk_class", EXAMPLES)
def test_result_and_entailment(ltk_class):
    cells, own_triples, entailed, not_entailed = EXAMPLES[ltk_class]
    approve(create("1900", "Auidae", "Buidae"), create("1900", *OLD.values(), rank="genus", parent="Auidae"))
    Rdf()  # So that the operation is published incrementally.
    approve(row("2000", f"ltk:{ltk_class}", **cells))
    rdf = Rdf()
    expected = spelled_out(f"rdf:type ltk:{ltk_class}, {own_triples}", "/event/2/operation/1")
    expected += spelled_out(entailed)
    assert [statement for statement in expected if not rdf.has(statement)] == []
    assert [statement for statement in spelled_out(not_entailed) if rdf.has(statement)] == []


def test_a_replacement_under_the_same_name_makes_no_synonym():
    approve(create("1900", "Aus", rank="genus"), row("2000", "replace", "Aus", "Aus"))
    rdf = Rdf()
    assert rdf.has("genus:Aus_1900 ltk:replacedTo genus:Aus_2000")
    assert not rdf.has("genus:Aus_1900 ltk:synonym genus:Aus_2000")


def test_create_and_end_are_one_sided_evolutions():
    approve(
        row("1900", "ConceptEvolution", after="Aus", rank="genus"), row("2000", "cka:ConceptEvolution", "Aus")
    )
    assert Rdf().ask("""
        ?start a cka:ConceptEvolution ; cka:conceptAfter ?taxon . FILTER NOT EXISTS { ?start cka:conceptBefore [] }
        ?end a cka:ConceptEvolution ; cka:conceptBefore ?taxon . FILTER NOT EXISTS { ?end cka:conceptAfter [] }
    """)


def test_a_link_holds_only_while_its_event_does():
    approve(create("1900", "Aus", "Bus", rank="genus"), row("1950", "synonym", "Aus", "Bus", end_date="1960"))
    link = "genus:Bus_1900 ltk:synonym genus:Aus_1900"
    assert [Rdf(date).has(link) for date in ("1940", "1955", "1970", None)] == [False, True, False, False]
