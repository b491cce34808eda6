"""These tests cover identifiers over HTTP, LTK's services, nanopublications and outside links."""

import pytest
import rdflib
from django.conf import settings
from pyoxigraph import NamedNode, RdfFormat, Store, parse

from curation.demo import load_demo
from curation.readers import Mapping
from exports.actions import publish
from exports.rdf.terms import prefixes
from taxonomy.models import Concept, Event
from tests.exports.consuming import AWKWARD, LINES, graph_of
from tests.support import ROOT, Rdf, approve, create, exported_bytes, local_name, row, taxon

OWL = "/taxon/species/Bubo_virginianus_1805"
TURTLE = {"Accept": "text/turtle"}
FORMS = {
    "ttl": "text/turtle",
    "nt": "application/n-triples",
    "rdf": "application/rdf+xml",
    "jsonld": "application/ld+json",
}


@pytest.mark.slow
def test_every_identifier_gives_its_published_triples_and_a_page(client, home):
    load_demo()
    approve(create("2010", AWKWARD, note=LINES, source=AWKWARD, performed_by=AWKWARD), slug="other")
    published, triples_by_address = Rdf().graph, {}
    for triple in published:
        triples_by_address.setdefault(str(triple[0]).partition("#")[0], set()).add(triple)
    addresses = {
        str(node).partition("#")[0] for node in published.all_nodes() if node.startswith(settings.BASE_URL)
    }
    assert len(addresses) > 100
    for address in sorted(addresses - {f"{settings.BASE_URL}/ns"}):
        path = address.removeprefix(settings.BASE_URL)
        assert set(graph_of(client.get(path, headers=TURTLE))) == triples_by_address[address], path
        assert client.get(path, headers={"Accept": "text/html"}, follow=True).status_code == 200, path
    assert triples_by_address[f"{settings.BASE_URL}/ns"] < set(graph_of(client.get("/ns", headers=TURTLE)))


def test_every_form_gives_the_same_graph(client, home):
    approve(create("2010", AWKWARD, note=LINES))
    for path, text in (
        (Concept.objects.get().path, AWKWARD),
        (f"{Event.objects.get().path}/operation/1", LINES),
    ):
        expected = set(graph_of(client.get(path, headers={"Accept": "text/plain"})))
        assert rdflib.Literal(text) in {value for *_, value in expected}
        for suffix, kind in FORMS.items():
            for response in (client.get(f"{path}.{suffix}"), client.get(path, headers={"Accept": kind})):
                assert response["Content-Type"].startswith(kind)
                assert set(graph_of(response)) == expected


@pytest.mark.usefixtures("birds")
class TestNegotiation:
    @pytest.mark.parametrize(
        ("accept", "kind"),
        [
            ("", "text/html"),
            ("*/*", "text/html"),
            ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "text/html"),
            ("text/html;q=0.5, text/turtle; charset=utf-8", "text/turtle"),
            ("application/rdf+xml, */*", "application/rdf+xml"),
            ("text/turtle;q=0, application/ld+json;q=0.1", "application/ld+json"),
            ("text/plain", "text/plain"),
            (";;q=x,", "text/html"),
        ],
    )
    def test_accept(self, client, accept, kind):
        assert client.get(OWL, headers={"Accept": accept})["Content-Type"].startswith(kind)

    @pytest.mark.parametrize("accept", ["text/html", "text/turtle"])
    def test_caching_and_cors(self, client, accept):
        def get(etag="", query=""):
            return client.get(OWL + query, headers={"Accept": accept, "If-None-Match": etag})

        first = get()
        assert "Accept" in first["Vary"].split(", ")
        assert first["Access-Control-Allow-Origin"] == "*"
        assert [get(first["ETag"], query).status_code for query in ("", "?date=1990")] == [304, 200]
        approve(row("2010", "set", taxon="Bubo virginianus", property="habitat", after="woods"))
        assert b"woods" in get(first["ETag"]).content
        assert client.options(OWL)["Access-Control-Allow-Methods"].startswith("GET")
        assert "Access-Control-Allow-Origin" not in client.get("/accounts/login/")

    def test_what_is_wrong_is_said(self, client):
        approve(create("2010", "Strix", rank="genus"))
        event = Event.objects.latest("pk").path
        approve(row("", "retract", event, note="A slip"))
        for path in (
            "/taxon/genus/Strix_2010",
            "/name/Strix",
            event,
            f"{event}/operation/1",
            f"{event}/nanopub",
        ):
            response = client.get(path, headers=TURTLE)
            assert (response.status_code, "A slip" in response.text) == (410, True), path
        assert client.get("/taxon/genus/Nemo_1.ttl").status_code == 404
        assert "“soon” is not a date" in client.get(f"{OWL}.ttl?date=soon").text


# These are the paper's rules. They read the events alone, and know nothing of the portal's tables.
_WHEN = "?event cka:assures ?operation ; cka:interval/tl:beginsAtDateTime ?begin ."
_BEFORE, _AFTER = "(cka:conceptBefore|cka:majorConceptBefore)", "(cka:conceptAfter|cka:majorConceptAfter)"
LIFESPANS = f"""
INSERT {{ ?before cka:expired ?begin . ?after cka:entered ?begin }} WHERE {{
  {_WHEN} ?operation a cka:ConceptEvolution {{ ?operation {_BEFORE} ?before }} UNION {{ ?operation {_AFTER} ?after }} }}
"""
SNAPSHOT = f"""
CONSTRUCT {{ ?child ltk:higherTaxon ?parent . ?parent ltk:lowerTaxon ?child }} WHERE {{
  VALUES ?day {{ DAY }} {_WHEN} ?operation cka:child ?child ; cka:parentAfter ?parent . FILTER (?begin <= ?day)
  FILTER NOT EXISTS {{ ?move cka:child ?child ; cka:parentBefore ?parent .
    [] cka:assures ?move ; cka:interval/tl:beginsAtDateTime ?moved FILTER (?begin < ?moved && ?moved <= ?day) }}
  FILTER NOT EXISTS {{ ?child cka:expired ?end FILTER (?end <= ?day) }} }}
"""
TRANSITIONS = f"""
CONSTRUCT {{ ?before ?link ?after }} WHERE {{ VALUES ?day {{ DAY }}
  VALUES (?kind ?link) {{ (ltk:TaxonMerger ltk:mergedInto) (ltk:TaxonSplitter ltk:splitInto)
    (ltk:TaxonReplacement ltk:replacedTo) }}
  {_WHEN} ?operation a ?kind ; {_BEFORE} ?before ; {_AFTER} ?after FILTER (?begin <= ?day) }}
"""
NOT_ALIVE = """
CONSTRUCT { ?concept cka:entered ?start ; cka:expired ?end } WHERE { VALUES ?day { DAY }
  ?concept cka:entered ?start OPTIONAL { ?concept cka:expired ?end } FILTER (?day < ?start || ?end <= ?day) }
"""


@pytest.mark.parametrize("case", ["birds.csv", "owls.ttl"])
@pytest.mark.slow
def test_every_snapshot_equals_what_the_papers_rules_give(client, home, case):
    approve((ROOT / "tests" / "cases" / case).read_text())
    publish()
    events, store = NamedNode(f"{settings.BASE_URL}/graph/events"), Store()
    lines = (
        f"{quad.triple} ."
        for quad in parse(exported_bytes("nquads"), RdfFormat.N_QUADS)
        if quad.graph_name == events
    )
    store.load("\n".join(lines), RdfFormat.N_TRIPLES)
    store.update(LIFESPANS, prefixes=prefixes())
    compared = {"higherTaxon", "lowerTaxon", "mergedInto", "splitInto", "replacedTo", "entered", "expired"}
    years, seen = {event.day.year for event in Event.objects.all()}, set()
    for day in (f"{year}-12-{day}T00:00:00Z" for year in sorted(years) for day in (30, 31)):
        rules = (rule.replace("DAY", f'"{day}"^^xsd:dateTime') for rule in (SNAPSHOT, TRANSITIONS, NOT_ALIVE))
        expected = {triple for rule in rules for triple in store.query(rule, prefixes=prefixes())}
        answers = b"".join(
            client.get(f"{concept.path}.nt", {"date": day}).content for concept in Concept.objects.all()
        )
        served = {quad.triple for quad in parse(answers, RdfFormat.N_TRIPLES)}
        assert {
            triple for triple in served if triple.predicate.value.rpartition("#")[2] in compared
        } == expected, day
        seen |= {triple.predicate.value.rpartition("#")[2] for triple in expected}
    assert seen >= compared - {"splitInto"}


@pytest.mark.usefixtures("birds")
class TestServices:
    @pytest.mark.parametrize("concept", [OWL, f"https://names.example{OWL}", "species:Bubo_virginianus_1805"])
    @pytest.mark.parametrize(("date", "parent"), [("1998-01-01T00:00:00Z", "Bubo_1805"), ("", "Bubo_1999")])
    def test_context(self, client, concept, date, parent):
        response = client.get("/ltk-service/context", {"concept": concept, "date": date})
        assert response["Content-Type"] == "application/n-triples"
        parents = graph_of(response).objects(None, rdflib.URIRef(prefixes()["ltk"] + "higherTaxon"))
        assert list(map(local_name, parents)) == [parent]

    def test_the_reason_has_the_operation_its_cause_and_their_sources(self, client):
        pair = {"subj": "species:Nyctea_scandiaca_1826", "obj": "species:Bubo_scandiacus_1999"}
        graph = graph_of(client.get("/ltk-service/reason", pair))
        pattern = """ASK { ?renaming a ltk:TaxonReplacement ; cka:cause [ cka:majorConceptBefore genus:Bubo_1805 ] .
            [] cka:assures ?renaming ; dct:date '1999' ; bibo:performer/foaf:name 'Wink' ;
               dct:source/rdfs:label 'Wink & Heidrich 1999' }"""
        assert graph.query(pattern, initNs=prefixes()).askAnswer
        assert set(graph) < set(Rdf().graph)

    def test_the_reason_for_a_link_of_several_steps(self, client):
        pair = {"subj": "species:Icterus_bullockii_1827", "obj": "species:Icterus_bullockii_1995"}
        kinds = {
            ltk_class.fragment
            for ltk_class in graph_of(client.get("/ltk-service/reason", pair)).objects(None, rdflib.RDF.type)
        }
        assert {"TaxonMerger", "TaxonSplitter"} <= kinds

    @pytest.mark.parametrize(
        ("address", "status", "cause"),
        [
            ("context", 400, "Give “concept”"),
            ("context?concept=genus:Nemo_1900", 404, "identifies no one concept"),
            ("context?concept=http://[", 404, "identifies no one concept"),
            ("context?concept=genus:Bubo_1805&date=x", 400, "not a date"),
            ("reason?subj=genus:Bubo_1805", 400, "Give “obj”"),
            ("reason?subj=genus:Bubo_1805&obj=genus:Icterus_1827", 404, "No operation links"),
        ],
    )
    def test_bad_requests(self, client, address, status, cause):
        response = client.get(f"/ltk-service/{address}")
        assert (response.status_code, cause in response.text) == (status, True)

    def test_each_event_is_a_well_formed_nanopublication(self, client):
        known = prefixes() | {"np": "http://www.nanopub.org/nschema#", "prov": "http://www.w3.org/ns/prov#"}
        frame = """GRAPH ?head { ?np a np:Nanopublication ; np:hasAssertion ?a ; np:hasProvenance ?p ;
            np:hasPublicationInfo ?i } GRAPH ?i { ?np dct:created [] ; dct:creator [] }
            GRAPH ?p { ?a prov:hadPrimarySource/rdfs:label ?source }"""
        has_merger_by_source = {}
        for event in Event.objects.all():
            store, response = Store(), client.get(f"{event.path}/nanopub")
            assert response["Content-Type"] == "application/trig"
            store.load(response.content, RdfFormat.TRIG)
            (parts,) = store.query(f"SELECT * {{ {frame} }}", prefixes=known)
            assert {quad.graph_name for quad in store} == {parts[name] for name in ("head", "a", "p", "i")}
            assert len(list(store.named_graphs())) == 4
            merger = f"ASK {{ GRAPH {parts['a']} {{ genus:Nyctea_1826 ltk:mergedInto genus:Bubo_1999 }} }}"
            has_merger_by_source[parts["source"].value] = bool(store.query(merger, prefixes=known))
        assert [source for source, asserts in has_merger_by_source.items() if asserts] == [
            "Wink & Heidrich 1999"
        ]


ACT = "8BDC0735-FEA4-4298-83FA-D04F67C3FBEC"
OUTSIDE = {
    "GBIF ID": ("5959118", "gbif:5959118", "https://www.gbif.org/species/5959118"),
    "CoL ID": ("NKPW", "col:NKPW", "https://www.catalogueoflife.org/data/taxon/NKPW"),
    "Wikidata": ("Q170177", "Q170177", "http://www.wikidata.org/entity/Q170177"),
    "ZooBank": (
        ACT.lower(),
        f"urn:lsid:zoobank.org:act:{ACT}",
        f"https://zoobank.org/NomenclaturalActs/{ACT}",
    ),
    "IPNI": ("320035-2", "urn:lsid:ipni.org:names:320035-2:1.3", "https://www.ipni.org/n/320035-2"),
}


@pytest.mark.parametrize("way", ["columns", "typed", "alternativeID"])
def test_outside_identifiers_are_links_from_the_name(client, home, way):
    keys, typed, addresses = zip(*OUTSIDE.values(), strict=True)
    if way == "columns":
        approve(f"scientificName,{','.join(OUTSIDE)}\nBubo,{','.join(keys)}", date="2020")
    elif way == "alternativeID":
        listed = ",".join(typed).replace("Q17", "wikidata:Q17")
        approve(f"ID\tscientificName\talternativeID\n1\tBubo\t{listed}", date="2020")
    else:
        given = " | ".join([*typed, "colour", "shelf 12"])
        approve(
            create("2020", "Bubo"),
            row("2020", "set", taxon="Bubo", property="outside identifier", after=given),
        )
    assert {link for link in Rdf().values("/name/Bubo", "owl:sameAs") if "urn:lsid" not in link} == set(
        addresses
    )
    page = client.get(taxon("Bubo").path).text
    assert [address for address in addresses if f'href="{address}"' not in page] == []


def test_a_placeholder_is_no_identifier_and_a_databases_own_list_links_to_it(home):
    examination = approve("id,scientificName,CoL ID,GBIF ID\n7,Aus,none,0", mapping=Mapping(ids_of="gbif"))
    assert [finding.column for finding in examination.findings if finding.code.slug == "ignored-value"] == [
        "CoL ID",
        "GBIF ID",
    ]
    assert Rdf().values("/name/Aus", "owl:sameAs") == {"https://www.gbif.org/species/7"}
