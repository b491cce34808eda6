"""These tests check what must be true of the published data as a whole."""

import csv
import io
from collections import Counter

import pyshacl
import pytest
import rdflib
from django.conf import settings
from rdflib.namespace import RDF, RDFS

from curation.demo import load_demo
from exports.rdf.vocabulary import term
from exports.sparql.operator import write_answer
from taxonomy.vocabulary.entailments import SUPERPROPERTIES
from taxonomy.vocabulary.operation_types import BUILT_IN
from tests.support import Rdf, approve, checklist, create, exported, row

AWKWARD = 'a "quoted" \\ <b>&amp;</b> × フクロウ\x07'


@pytest.fixture
def rdf(home):
    """Publish the demo and every kind of operation that it lacks, and return the triples."""
    load_demo()
    people = {
        "performed_by": f"Josiah Carberry 0000-0002-1825-0097 | {AWKWARD}",
        "source": "doi:10.1000/182.",
    }
    approve(
        row("2012", "create", after="BOLD:AAA1234", parent="Bubo", note=AWKWARD, **people),
        row("2013", "create", after=AWKWARD, end_date="2014"),
        row("2015", "complex", "Oenoenas | Lepidoenas", "Xus | Yus"),
        row("2016", "recircumscribe", "Xus", "Xus"),
        row("2017", "subdivide", "Bubo virginianus", "Bubo virginianus virginianus | Bubo virginianus minor"),
        row("2018", "direct-synonym", "Xus", "Zus"),
        row("2019", "remove-synonym", "Zus", taxon="Xus"),
        row("2020", "set", taxon="Xus", property="picture", after="https://pictures.example/é.jpg?a=1#b"),
        row(
            "2020",
            "set",
            taxon="Xus",
            property="outside identifier",
            after="http://www.gbif.org/species/1 | x1",
        ),
        row("2020", "set", taxon="Xus", property="trait", after=AWKWARD),
        row("2021", "end", "Yus"),
        row("2022", "split", "Bubo virginianus", "Bubo virginianus | Bubo minor"),
        row("2022", "raise", "Bubo virginianus minor", "Bubo minor"),
        row("2023", "lower", "Bubo minor", "Bubo virginianus minor"),
        row("2023", "merge", "Bubo virginianus | Bubo minor", "Bubo virginianus"),
        row("2024", "possible-heir", "Xus", "Bubo", note=AWKWARD),
        row("2025", "no-heir", "Xus", "Bubo"),
    )
    return Rdf()


def violations(graph):
    shapes = rdflib.Graph().parse(settings.ONTOLOGY_FOLDER / "shapes.ttl", publicID=f"{settings.BASE_URL}/")
    conforms, _, report = pyshacl.validate(graph, shacl_graph=shapes)
    return "" if conforms else report


def test_the_published_data_passes_the_shapes_and_broken_data_does_not(rdf):
    assert violations(rdf.graph) == ""
    rdf.graph.remove((None, rdf.node("cka:majorConceptBefore"), None))
    rdf.graph.add(
        tuple(map(rdf.node, ("species:Bubo_scandiacus_1999", "ltk:higherTaxon", "genus:Nyctea_1826")))
    )
    report = violations(rdf.graph)
    assert "MinCountConstraintComponent" in report
    assert "MaxCountConstraintComponent" in report


def test_graphs_are_disjoint_and_hold_no_blank_nodes(rdf):
    lines = [line.rsplit(" ", 2)[:2] for line in exported("nquads").splitlines()]
    names = {graph.removeprefix("<https://names.example/graph/")[:-1] for _, graph in lines}
    assert names == {"events", "transitions", "snapshot", "literature", "rules", "ontology"}
    assert max(Counter(triple for triple, _ in lines).values()) == 1
    assert not any(isinstance(node, rdflib.BNode) for node in rdf.graph.all_nodes())


@pytest.mark.parametrize(("ours", "theirs"), [("turtle", "turtle"), ("rdfxml", "xml"), ("jsonld", "json-ld")])
@pytest.mark.slow
def test_every_syntax_gives_the_same_graph(rdf, ours, theirs):
    assert set(rdflib.Graph().parse(data=exported(ours), format=theirs)) == set(rdf.graph)


def test_text_and_identifiers_survive(rdf):
    assert rdf.values("genus:Xus_2016", "sec:trait") == {AWKWARD.removesuffix("\x07")}
    assert rdf.values("/name/Xus", "owl:sameAs") == {
        f"{scheme}://www.gbif.org/species/1" for scheme in ("http", "https")
    }
    assert rdf.ask("[] openbiodiv:has_OTU_Id [ a openbiodiv:OTU_Id ; rdfs:label 'BOLD:AAA1234' ]")
    assert rdf.ask("[] foaf:name 'Josiah Carberry' ; owl:sameAs <https://orcid.org/0000-0002-1825-0097>")
    assert rdf.ask("[] bibo:doi '10.1000/182'")


def test_the_ontology_agrees_with_the_registry(rdf):
    for name, wider in SUPERPROPERTIES.items():
        if name.startswith(("ltk:", "cka:", "sec:")):
            assert set(rdf.graph.objects(rdf.node(name), RDFS.subPropertyOf)) == set(map(rdf.node, wider))
    for kind in BUILT_IN:
        assert (None, RDF.type, rdf.node(kind.rdf_class)) in rdf.graph
        bound = rdf.values(kind.rdf_class, "cka:linkingProperty") | rdf.values(kind.rdf_class, "cka:relation")
        assert bound == ({str(rdf.node(kind.link))} if kind.link else set())


def test_a_mistyped_term_fails_at_once():
    with pytest.raises(KeyError, match="not declared"):
        term("ltk:mergedTo")


def test_a_formula_stays_text_in_a_spreadsheet_and_comes_back_as_it_was(home):
    approve(create("2000", "=SUM(A1:A9)"))
    assert checklist()[0]["canonicalName"] == "'=SUM(A1:A9)"
    approve(exported("csv"), slug="copy")
    Rdf()
    output = io.BytesIO()
    write_answer("SELECT ?label (-1 AS ?number) { [] skos:prefLabel ?label }", output)
    assert list(csv.reader(io.StringIO(output.getvalue().decode())))[1:] == [["'=SUM(A1:A9)", "-1"]] * 2
