"""Facts are published as RDF, and go into the change sheet, from which another installation gets them back."""

import io
from collections import Counter

import pytest
import rdflib
from django.core.management import call_command
from django.db import transaction

from curation.actions.deciding import approve_proposal
from curation.actions.own_fields import change_own_field
from curation.intake.examination import examine
from curation.intake.proposing import propose
from curation.submission import Submission
from exports.actions import publish
from exports.checklists.change_sheet import write_changes
from exports.publication.patches import patch_of
from exports.rdf.fact_terms import term_name
from exports.rdf.vocabulary import term
from ledger.actions import operator_account
from ledger.queries import newest_revision
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Event, OwnField
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary import fact_kinds
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds, Subject
from taxonomy.vocabulary.fact_values import FactField, FieldType
from tests.exports.test_dataset import violations
from tests.facts import all_facts, fact
from tests.support import Rdf, approve, codes, create, errors, exported, faults, look_at, row

pytestmark = pytest.mark.usefixtures("home")
ALBUS, RANGE, SECRET = "species:Aus_albus_1900", "distribution", "Nest by the old mill"


def own_field(word, traits):
    return row("", "own-field", after=traits, property=f"field:{word}")


def snails():
    approve(create("1900", "Aus", "Aus albus", "Aus niger"))
    approve(
        own_field("mass", "Mass (g) | number | public"),
        own_field("site", "Site | text"),
        own_field("é 1", "Page | link | public"),
        fact("1910", "Aus albus", RANGE, "Peru | PE | AU-QLD | the hills | Chile {status: alien} | Fiji?"),
        fact("1910", "Aus albus", "extinct", "0"),
        fact("1910", "Aus albus", "conservation status", "vulnerable"),
        fact("1910", "Aus albus", "checked by", "Lee {date: 1909-05}"),
        fact("1910", "Aus albus", "mass", "01.50"),
        fact("1910", "Aus albus", "site", SECRET, note=SECRET),
        fact("1910", "Aus albus", "Page", "https://snails.example/1"),
        fact("1910", "Aus albus", "type specimen", "BM 1 | BM 2 {kind: paratype}"),
        fact("1910", "Aus albus", "related name", "Aus niveus {relation: replaces}"),
        fact("1910", "Aus niger", RANGE, "Mali {occurrence: absent}"),
        fact("1910", "Aus niger", "type specimen", "{locality: Lima}"),
        fact("1910", "Aus niger", "extinct", "since the flood"),
        fact("1910", "Aus niger", "mass", "9" * 25 + ".5"),
    )


def triples_in(response):
    return set(rdflib.Graph().parse(data=response.content, format="nt"))


class TestRdf:
    def test_a_plain_value_is_one_typed_triple(self):
        snails()
        rdf = Rdf()
        assert rdf.ask(
            f"""{ALBUS} dwc:countryCode "PE" ; dwc:locationID "iso:AU-QLD" ; dwc:locality "the hills" ;
            gbif:isExtinct false ; iucn:threatStatus "VU" ; ?mass 1.5 ; ?page <https://snails.example/1> .
            ?scheme sec:ownField ?mass, ?page . ?mass rdfs:label "Mass (g)" .
            species:Aus_niger_1900 gbif:isExtinct "since the flood" """
        )
        approve(fact("1920", "Aus niger", RANGE, "Peru | Chile | Fiji"))
        publish()
        added = b"".join(patch_of(newest_revision()).additions()).splitlines()
        assert len([line for line in added if b"/event/" not in line]) == 3

    def test_a_value_with_details_or_in_doubt_has_a_node_and_is_not_asserted(self):
        snails()
        rdf = Rdf()
        assert rdf.values(ALBUS, "dwc:countryCode") == {"PE"}
        assert rdf.ask(
            f"""{ALBUS} sec:fact [ dwc:countryCode "CL" ; dwc:establishmentMeans "introduced" ],
            [ sec:checkedBy "Lee" ; dct:date "1909-05"^^xsd:gYearMonth ] ; sec:doubtfulFact [ dwc:countryCode "FJ" ]"""
        )
        assert rdf.ask("species:Aus_niger_1900 sec:deniedFact/dwc:countryCode 'ML'")
        assert rdf.ask("[ sec:statedBy [] ] sec:fact/dwc:verbatimLocality 'Lima'")
        assert not rdf.ask("[] tcs:typificationLiteral ''")
        approve(row("1920", "recircumscribe", "Aus albus", "Aus albus"))
        rdf = Rdf()
        assert rdf.ask(
            "species:Aus_albus_1920 gbif:isExtinct false ; sec:factToCheck/dwc:countryCode 'PE', 'CL', 'FJ'"
        )
        assert not rdf.ask("?taxon a dwc:Taxon ; sec:fact?/dwc:countryCode []")
        assert violations(rdf.graph) == ""

    def test_a_names_facts_say_who_states_them_and_a_snapshot_has_only_its_own(self, client):
        snails()
        approve(
            create("1900", "Aus", "Aus albus"),
            fact("1905", "Aus albus", "type specimen", "NY 9"),
            slug="rival",
        )
        rdf = Rdf()
        assert rdf.objects("/name/Aus_albus", "sec:hasFacts") == {"Aus_albus#sec-main", "Aus_albus#sec-rival"}
        assert rdf.ask(
            """[ sec:statedBy <https://names.example/sec/main> ; tcs:typificationLiteral "BM 1" ;
            sec:fact [ tcs:typificationLiteral "BM 2" ; dwc:typeStatus "paratype" ] ;
            tcs:replacedName [ sec:relatedName "Aus niveus" ] ] .
            [ sec:statedBy <https://names.example/sec/rival> ; tcs:typificationLiteral "NY 9" ]"""
        )
        assert [text in exported("ntriples", "1950") for text in ("BM 1", "NY 9")] == [True, False]
        assert [text in client.get("/name/Aus_albus.nt?date=1907").text for text in ("BM 1", "NY 9")] == [
            False,
            True,
        ]

    def test_snapshots_and_identifiers_have_the_facts_of_their_date(self, client):
        snails()
        approve(fact("1920", "Aus albus", "conservation status", "EN"))
        statuses = [Rdf(year).values(ALBUS, "iucn:threatStatus") for year in ("1905", "1915", None)]
        assert statuses == [set(), {"VU"}, {"EN"}]
        for query, date in (("", None), ("?date=1915", "1915")):
            response = client.get(f"/taxon/species/Aus_albus_1900.nt{query}")
            assert "introduced" in response.text
            assert triples_in(response) <= set(Rdf(date).graph)

    def test_the_data_passes_the_shapes_in_every_syntax_and_broken_data_does_not(self):
        snails()
        rdf = Rdf()
        assert violations(rdf.graph) == ""
        assert rdf.objects("/event/2", "sec:describes") == {
            "Aus_albus_1900",
            "Aus_niger_1900",
            "Aus_albus",
            "Aus_niger",
        }
        assert max(Counter(line.rsplit(" ", 2)[0] for line in exported("nquads").splitlines()).values()) == 1
        for ours, theirs in (("turtle", "turtle"), ("rdfxml", "xml")):
            assert set(rdflib.Graph().parse(data=exported(ours), format=theirs)) == set(rdf.graph)
        for name in ("sec:describes", "sec:statedBy"):
            broken = rdflib.Graph() + rdf.graph
            broken.remove((None, rdf.node(name), None))
            assert "MinCountConstraintComponent" in violations(broken)

    def test_an_event_that_only_lists_a_reference_passes_the_shapes(self):
        approve(create("1900", "Aus"))
        listed = DraftOperation(1, "listed-references", record={"Lee 1910. Snails.": {}})
        submission = Submission("A list", Draft([DraftEvent(date="1910", operations=[listed])]))
        approve_proposal(
            propose(examine(submission, existing("main")), operator_account()), operator_account()
        )
        rdf = Rdf()
        assert rdf.ask("[] sec:listsReference/rdfs:label 'Lee 1910. Snails.'")
        assert (violations(rdf.graph), faults()) == ("", [])

    def test_a_private_field_is_nowhere(self, client):
        snails()
        publish()
        paths = ["/taxon/species/Aus_albus_1900.nt", "/sec/main.nt", "/event/2.nt", "/event/2/nanopub"]
        responses = [client.get(path) for path in (*paths, "/changes/2.rdfp", "/dumps/changes.csv")]
        assert {response.status_code for response in responses} == {200}
        texts = [response.getvalue().decode() for response in responses]
        for text in (*texts, exported("nquads"), exported("ntriples", "1950")):
            assert not [word for word in (SECRET, "field-site", "field:site") if word in text]
        assert "field:mass" in texts[-1]

    def test_a_field_that_is_made_public_appears_in_that_revisions_patch_and_no_earlier(self):
        snails()
        field = OwnField.objects.get(word="site")
        change_own_field(field, operator_account(), is_public=True)
        change_own_field(field, operator_account(), is_public=False)
        assert faults() == []
        added = [b"".join(patch_of(number).additions()).decode() for number in (2, 3, 4)]
        assert [SECRET in text for text in added] == [False, True, False]
        assert "field-site" not in exported("nquads")

    @pytest.mark.parametrize("is_lagging", [False, True])
    def test_each_patch_holds_its_own_revisions_facts(self, is_lagging):
        snails()
        first = newest_revision()
        for cells in (
            fact("1920", "Aus albus", RANGE, "Tonga {status: native}", before="Chile"),
            fact("1930", "Aus albus", "type specimen", "BM 3 {kind: neotype}", before="*"),
            row("", "retract", "/event/3 | /event/4", note="A slip"),
        ):
            if not is_lagging:
                publish()
            approve(cells)
        assert faults() == []

        def changed(number):
            patch = patch_of(number)
            texts = (b"".join(lines).decode() for lines in (patch.deletions(), patch.additions()))
            return [[word for word in ("CL", "TO", "BM 2", "BM 3") if f'"{word}"' in text] for text in texts]

        assert [changed(first + step) for step in range(4)] == [
            [[], ["CL", "BM 2"]],
            [["CL"], ["TO"]],
            [["BM 2"], ["BM 3"]],
            [["TO", "BM 3"], ["CL", "BM 2"]],
        ]

    def test_a_retracted_name_takes_its_facts_out_of_the_rdf_and_the_change_sheet(self):
        approve(create("1900", "Aus"))
        approve(create("1901", "Bus"))
        approve(fact("1910", "Bus", "type taxon", "Bus major"))
        assert Rdf().ask("[] sec:typeTaxon 'Bus major'")
        approve(row("", "retract", "/event/2", note="A slip"))
        assert not Rdf().ask("[] sec:typeTaxon []")
        assert (faults(), "Bus" in exported("changes")) == ([], False)

    def test_every_term_of_the_registry_is_declared(self):
        for kind in FactKinds():
            names = [*(kind.rdf_terms or {}).values(), *(term_name(kind, field) for field in kind.fields)]
            assert all(map(term, names))
            assert {key.partition(":")[0] for key in kind.rdf_terms or ()} <= {
                field.name for field in kind.fields
            }

    def test_a_kind_without_terms_gets_explained_ones(self, monkeypatch):
        fields = (FactField("host"), FactField("is sole", FieldType.YES_OR_NO))
        host = FactKind("host plant", "Host", "What it lives on.", Subject.TAXON, fields, True)
        monkeypatch.setattr(fact_kinds, "BUILT_IN", [*fact_kinds.BUILT_IN, host])
        approve(
            create("1900", "Aus", rank="genus"), fact("1910", "Aus", "host plant", "Oak | Ash {is sole: no}")
        )
        assert Rdf().ask(
            """genus:Aus_1900 sec:fact-host-plant "Oak" ; sec:fact [ sec:fact-host-plant "Ash" ; sec:detail-is-sole false ] .
            sec:fact-host-plant rdfs:label "Host"@en . sec:detail-is-sole a rdf:Property"""
        )

    def test_an_upload_of_a_dump_says_that_its_facts_are_not_imported(self):
        approve(create("1900", "Aus"), slug="bare")
        snails()
        publish()
        dump = exported("turtle")
        assert "facts-not-imported" in codes(look_at(dump, slug="copy"))
        assert "facts-not-imported" not in codes(look_at(dump, slug="bare", classification="bare"))


def awkward_facts():
    snails()
    approve(
        row("1920", "split", "Aus albus", "Aus albus | Aus ater", event="split", source="Ito 1920"),
        fact("", "Aus ater", RANGE, "Chile", event="split"),
        row("1920", "add-synonym", taxon="Aus ater", after="Aus niger Ito, 1920"),
        row("1920", "add-synonym", taxon="Aus ater", after="Aus fuscus"),
        fact("1925", "Aus fuscus", "site", "A cave", end_date="1935"),
        fact("1930", "Aus niger", "remark", "* | =1+1 | a \\| b | {remark: two\\u000alines} | NA"),
        fact("1940", "Aus niger", "remark", before="* {}"),
        fact("1940", "Aus ater", RANGE, "Tonga", before="Chile"),
    )
    # These overtake what was said for 1940, and leave a name's facts on a day when it was not listed.
    approve(fact("1930", "Aus ater", RANGE, "Tonga", before="Chile"))
    approve(row("", "correct-date", Event.objects.get(date="1925").path, "1915"))
    OwnField.objects.filter(word="mass").update(is_retired=True)


def everything_about_facts():
    fields = OwnField.objects.values_list("word", "label", "type", "is_public", "is_retired")
    events = Event.objects.order_by("day", "pk").values_list("date", "end_date", "label")
    return list(fields), list(events), [all_facts(str(year)) for year in range(1905, 1950, 5)]


class TestChangeSheet:
    def test_the_commands_sheet_gives_an_empty_installation_the_same_facts_on_every_date(self):
        with transaction.atomic():
            awkward_facts()
            expected, output = everything_about_facts(), io.BytesIO()
            write_changes(existing("main"), None, output, with_private=True)
            transaction.set_rollback(True)
        assert expected[2][5]["taxon", "Aus niger"]["remark"] == ["*", "=1+1", "a | b", "two\nlines", "NA"]
        assert set(codes(approve(output.getvalue()))) <= {"kept-as-text"}
        assert everything_about_facts() == expected
        assert faults() == []

    def test_the_command_writes_the_private_fields(self, tmp_path):
        snails()
        call_command("export", format="changes", output=tmp_path / "changes.csv")
        assert (tmp_path / "changes.csv").read_text().count(SECRET) == 2

    def test_a_field_that_is_public_here_but_not_in_the_sheet_is_reported(self):
        snails()
        cells = fact("1950", "Aus albus", "field:mass", "2", event_kind="complete")
        (finding,) = look_at(own_field("mass", "Mass | number"), cells).findings
        assert "here it is public" in finding.message

    @pytest.mark.parametrize(
        ("word", "traits", "column"),
        [
            ("", "Mass | number", "property"),
            ("mass", "Mass", "after"),
            ("mass", "Mass | text | hidden", "after"),
        ],
    )
    def test_a_bad_declaration_names_its_cell(self, word, traits, column):
        assert errors(look_at(own_field(word, traits), create("1900", "Aus"))) == [
            (2, column, "invalid-value")
        ]

    def test_a_field_that_cannot_be_added_or_is_not_declared_is_reported(self):
        assert "ignored-value" in codes(look_at(own_field("mass", "Mass | number"), create("1900", "Aus")))
        undeclared = look_at(create("1900", "Aus"), fact("1910", "Aus", "field:mass", "2"))
        assert errors(undeclared) == [(3, "property", "invalid-value")]


def test_a_later_versions_new_field_adds_no_column_to_an_earlier_checklist(home):
    approve("Name\nAus bus\nAus cus", date="2010")
    before = exported("csv", "2015")
    approve("Name,Wingspan\nAus bus,wide\nAus cus,narrow", date="2020")
    OwnField.objects.update(is_public=True)
    assert exported("csv", "2015") == before
    assert "narrow" in exported("csv", "2021")
