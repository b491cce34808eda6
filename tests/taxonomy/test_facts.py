"""Facts are stated, reviewed, dated and retracted, and follow their taxa through every change."""

from datetime import date

import pytest
from django.contrib.auth.models import AnonymousUser

from curation.actions.deciding import approve_proposal
from curation.intake.examination import examine
from curation.intake.proposing import propose as propose_examined
from curation.proposals.review import review_of
from curation.submission import Submission
from ledger.actions import operator_account
from ledger.errors import NotAllowed
from taxonomy.actions import rebuild_derived_tables
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Event, FactKey, FactSet, FactState, Operation, OwnField, load_fact_kinds
from taxonomy.parts.facts import Facts
from taxonomy.queries.classifications import existing
from taxonomy.queries.facts import keys_matching
from taxonomy.vocabulary import fact_kinds
from taxonomy.vocabulary.fact_kinds import FactKind, Following, Subject
from taxonomy.vocabulary.fact_values import FactField
from tests.facts import fact, facts_of, facts_of_name
from tests.support import approve, codes, create, errors, faults, look_at, propose, row, words

RANGE, STATUS, NUMBER = "distribution", "conservation status", "keeper's identifier"


@pytest.fixture
def snails(home):
    approve(create("1900", "Aus", "Aus albus", "Aus niger", "Bus", "Bus major"))
    approve(
        fact("1910", "Aus albus", RANGE, "Peru | Chile {status: introduced}", source="Lee 1910"),
        fact("1910", "Aus albus", STATUS, "VU"),
        fact("1910", "Aus albus", NUMBER, "7"),
        fact("1910", "Aus albus", "extinct", "no"),
        fact("1910", "Aus niger", RANGE, "PE | Bolivia"),
        fact("1910", "Aus niger", NUMBER, "8"),
    )


ALBUS = {RANGE: ["Peru", "Chile (status: introduced)"], "extinct": ["no"], STATUS: ["VU"], NUMBER: ["7"]}
pytestmark = pytest.mark.usefixtures("snails")


def latest_event():
    return Event.objects.latest("pk").path


class TestStating:
    def test_a_fact_holds_from_its_date(self):
        assert (facts_of("Aus albus", "1909"), facts_of("Aus albus", "1910")) == ({}, ALBUS)
        assert faults() == []

    def test_one_events_facts_of_a_record_are_one_row_and_no_operation(self):
        operations = Operation.objects.count()
        approve(
            fact("1920", "Bus major", RANGE, "Peru", event="x"),
            fact("", "Bus major", "extinct", "1", event="x"),
        )
        assert FactSet.objects.filter(event__label="x").count() == 1
        assert Operation.objects.count() == operations

    def test_a_list_is_added_to_and_a_single_value_is_replaced(self):
        approve(
            fact("1920", "Aus albus", RANGE, "Ecuador", before="CL"),
            fact("1920", "Aus albus", STATUS, "endangered"),
        )
        assert facts_of("Aus albus") == ALBUS | {RANGE: ["Peru", "Ecuador"], STATUS: ["EN"]}
        assert facts_of("Aus albus", "1919") == ALBUS

    def test_a_star_takes_all_values_away(self):
        approve(fact("1920", "Aus albus", RANGE, before="*"))
        assert RANGE not in facts_of("Aus albus")

    def test_a_fact_ends_with_its_event(self):
        approve(fact("1920", "Aus albus", RANGE, "Brazil", end_date="1930"))
        assert ["Brazil" in facts_of("Aus albus", year)[RANGE] for year in ("1925", "1930")] == [True, False]

    def test_a_name_has_facts_while_accepted_and_as_a_synonym(self):
        approve(fact("1920", "Aus niger", "type specimen", "BM 1 {kind: holotype; locality: Lima\\; coast}"))
        approve(row("1930", "merge", "Aus albus | Aus niger", "Aus albus"))
        approve(fact("1940", "Aus niger", "nomenclatural status", "nomen dubium"))
        assert facts_of_name("Aus niger") == {
            "nomenclatural status": ["nomen dubium"],
            "type specimen": ["BM 1 (kind: holotype; locality: Lima; coast)"],
        }
        assert errors(look_at(fact("1940", "Aus niger", RANGE, "Peru"))) == [(2, "taxon", "invalid-value")]
        assert faults() == []

    def test_two_classifications_can_disagree_about_one_name(self):
        approve(create("1900", "Bus"), fact("1910", "Bus", "type taxon", "Bus minor"), slug="other")
        approve(fact("1910", "Bus", "type taxon", "Bus major"))
        assert [facts_of_name("Bus", slug=slug)["type taxon"] for slug in ("main", "other")] == [
            ["Bus major"],
            ["Bus minor"],
        ]

    def test_a_value_that_does_not_fit_is_kept_with_a_finding(self):
        examination = approve(fact("1920", "Bus major", STATUS, "rare, we think"))
        assert "kept-as-text" in codes(examination)
        assert facts_of("Bus major") == {STATUS: ["rare, we think"]}

    def test_what_is_on_record_changes_nothing(self):
        examination = look_at(
            fact("1920", "Aus albus", RANGE, "Peru"), fact("1920", "Aus albus", STATUS, "VU")
        )
        assert (examination.changes_nothing, codes(examination)) == (True, ["no-change"] * 2)

    @pytest.mark.parametrize(
        ("cells", "error"),
        [
            (fact("1920", "Aus albus", "colour", "red"), ("property", "invalid-value")),
            (fact("1920", "Aus albus", "", "red"), ("property", "missing-value")),
            (fact("1920", "Aus albus", RANGE), ("after", "missing-value")),
            (fact("1920", "Aus albus", STATUS, "VU | EN"), ("after", "wrong-arity")),
            (fact("1920", "Aus albus", RANGE, before="Fiji"), ("before", "wrong-old-value")),
            (fact("1920", "Aus ruber", RANGE, "Peru"), ("taxon", "unknown-name")),
            (fact("1890", "Aus albus", RANGE, "Peru"), ("taxon", "unknown-name")),
            (fact("1920", "", RANGE, "Peru"), ("taxon", "missing-value")),
        ],
    )
    def test_a_bad_row_names_its_cell(self, cells, error):
        assert errors(look_at(cells)) == [(2, *error)]

    @pytest.mark.parametrize(("text", "names"), [("Peru", 2), ("PER", 2), ("chile", 1), ("Fiji", 0)])
    def test_taxa_are_found_by_any_spelling_of_an_area(self, text, names):
        kind = load_fact_kinds(existing("main").pk)[RANGE]
        assert keys_matching(kind, text, date(1950, 1, 1)).count() == names
        assert not keys_matching(kind, text, date(1905, 1, 1)).exists()


class TestFollowing:
    def test_a_renaming_passes_everything_on(self):
        approve(row("1920", "move", taxon="Aus albus", after="Bus"))
        assert facts_of("Bus albus") == ALBUS
        assert faults() == []

    def test_new_limits_mark_range_and_status(self):
        approve(row("1920", "recircumscribe", "Aus albus", "Aus albus"))
        assert facts_of("Aus albus") == ALBUS | {
            RANGE: ["Peru?", "Chile (status: introduced)?"],
            STATUS: ["VU?"],
        }
        approve(
            fact("1930", "Aus albus", RANGE, "Peru", before="Chile"), fact("1930", "Aus albus", STATUS, "VU")
        )
        assert facts_of("Aus albus") == ALBUS | {RANGE: ["Peru"]}

    def test_a_merger_joins_lists_and_says_which_single_values_stay_behind(self):
        examination = approve(row("1920", "merge", "Aus albus | Aus niger", "Aus albus"))
        assert facts_of("Aus albus") == ALBUS | {RANGE: [*ALBUS[RANGE], "Bolivia"]}
        (finding,) = (found for found in examination.findings if found.code.slug == "facts-left-behind")
        assert "Aus niger" in finding.message
        assert "Identifier in this list (8)" in finding.message

    def test_a_sure_value_with_an_end_does_not_take_a_lasting_one_with_it(self):
        approve(
            row("1915", "recircumscribe", "Aus niger", "Aus niger"),
            fact("1916", "Aus albus", RANGE, "Bolivia", end_date="1930"),
            row("1920", "merge", "Aus albus | Aus niger", "Aus albus"),
        )
        assert [facts_of("Aus albus", year)[RANGE][2:] for year in ("1925", "1930")] == [
            ["Bolivia"],
            ["Bolivia?"],
        ]

    def test_a_merger_without_a_major_taxon_marks_single_values(self):
        approve(row("1920", "merge", "Aus albus | Aus niger", "Aus griseus"))
        assert (facts_of("Aus griseus")[NUMBER], facts_of("Aus griseus")[STATUS]) == (["7?", "8?"], ["VU?"])

    def test_a_split_keeps_the_identifier_with_the_name_and_marks_what_is_unassigned(self):
        split = row("1920", "split", "Aus albus", "Aus albus | Aus ater", event="split")
        approve(split, fact("", "Aus ater", RANGE, "Chile", event="split"))
        undecided = {"extinct": ["no?"], STATUS: ["VU?"]}
        assert facts_of("Aus albus") == undecided | {RANGE: ["Peru?"], NUMBER: ["7"]}
        assert facts_of("Aus ater") == undecided | {RANGE: ["Peru?", "Chile"]}
        assert faults() == []

    def test_the_review_of_a_split_shows_no_area_under_a_result_that_does_not_get_it(self):
        examination = look_at(
            row("1920", "split", "Aus albus", "Aus albus | Aus ater", event="split"),
            fact("", "Aus albus", RANGE, "Peru", event="split"),
            fact("", "Aus ater", RANGE, "Chile", event="split"),
        )
        (ranges,) = Facts.edits_in(examination.plan.part(Facts).review_lists(), AnonymousUser())
        shown = [
            ([old["text"] for old in edit["before"]], [new["text"] for new in edit["after"]])
            for edit in ranges["shown"]
        ]
        assert shown == [([], ["Peru"]), ([], ["Chile"])]

    def test_a_fact_that_is_entered_late_reaches_every_successor(self):
        approve(
            row("1920", "replace", "Aus albus", "Aus candidus"),
            row("1930", "replace", "Aus candidus", "Aus niveus"),
        )
        approve(fact("1915", "Aus albus", RANGE, "Fiji"))
        assert "Fiji" in facts_of("Aus niveus")[RANGE]
        approve(row("", "retract", latest_event(), note="A slip"))
        assert facts_of("Aus niveus") == ALBUS
        assert faults() == []

    def test_an_ending_that_would_strand_later_facts_is_refused(self):
        assert errors(look_at(row("1905", "end", "Aus albus"))) == [(2, "before", "contradicts-later-event")]


class TestAmending:
    def test_a_corrected_date_moves_the_facts(self):
        approve(fact("1920", "Bus major", "extinct", "yes"))
        approve(row("", "correct-date", latest_event(), "1950"))
        assert (facts_of("Bus major", "1949"), facts_of("Bus major", "1950")) == ({}, {"extinct": ["yes"]})
        assert "contradicts-later-event" in codes(look_at(row("", "correct-date", latest_event(), "1850")))
        assert faults() == []

    def test_a_retracted_split_takes_its_facts_along_but_not_those_of_others(self):
        approve(
            row("1920", "split", "Aus albus", "Aus albus | Aus ater", event="s"),
            fact("", "Aus ater", RANGE, "Chile", event="s"),
        )
        split = latest_event()
        approve(fact("1930", "Aus ater", "extinct", "yes"))
        refused = look_at(row("", "retract", split, note="A slip"))
        assert (codes(refused), refused.plan.dependents) == (["has-dependents"], [latest_event()])
        approve(row("", "retract", f"{split} | {latest_event()}", note="A slip"))
        assert facts_of("Aus albus") == ALBUS
        assert faults() == []

    def test_verify_notices_stale_facts_and_rebuild_mends_them(self):
        assert faults() == []
        for damage in (lambda: FactState.objects.update(facts={}), lambda: FactKey.objects.all().delete()):
            damage()
            assert any("derived facts" in fault for fault in faults())
            rebuild_derived_tables()
            assert faults() == []


class TestReview:
    def test_the_page_shows_before_and_after_and_where_facts_go(self, client, taxonomist, editor):
        client.force_login(editor)
        proposal = propose(fact("1920", "Aus albus", STATUS, "EN", source="Ito 1920"), author=taxonomist)
        page = words(client.get(proposal.get_absolute_url()))
        assert "Ito 1920" in page
        assert "Conservation status: 1 Of Before After Aus albus VU EN" in page
        proposal = propose(row("1920", "split", "Aus niger", "Aus niger | Aus ater"), author=taxonomist)
        assert (
            "Peru to be checked"
            in words(client.get(proposal.get_absolute_url())).partition("Where the facts go")[2]
        )

    def test_the_editors_of_the_taxons_clade_decide(self, person):
        proposal = propose(
            fact("1920", "Aus albus", STATUS, "EN"), author=person("author", "contributor", "Aus")
        )
        with pytest.raises(NotAllowed):
            approve_proposal(proposal, person("stranger", "editor", "Bus"))
        keeper = person("keeper", "editor", "Aus")
        assert approve_proposal(proposal, keeper)
        assert approve_proposal(propose(row("", "retract", latest_event(), note="A slip")), keeper)

    def test_two_new_values_for_one_cell_conflict_but_two_additions_do_not(self):
        status, area = (
            propose(fact("1920", "Aus albus", STATUS, "EN")),
            propose(fact("1920", "Aus albus", RANGE, "Fiji")),
        )
        approve(fact("1920", "Aus albus", STATUS, "CR"), fact("1920", "Aus albus", RANGE, "Tonga"))
        assert [(conflict.premise["was"], conflict.now) for conflict in review_of(status).conflicts] == [
            ("VU", "CR")
        ]
        assert approve_proposal(area, operator_account())
        assert facts_of("Aus albus")[RANGE][2:] == ["Tonga", "Fiji"]


def test_listed_facts_propose_only_what_differs_and_bring_their_own_fields():
    def examined(year, **record):
        listed = DraftOperation(1, "listed-facts", taxon="Aus albus", record=record)
        fields = {"mass": {"label": "Mass (g)", "type": "number"}}
        event = DraftEvent(
            date=year, stated_facts=("extinct", "field:mass"), new_fields=fields, operations=[listed]
        )
        return examine(Submission("A list", Draft([event])), existing("main"))

    first = examined("1920", extinct=["no"], **{"field:mass": ["1.50"]})
    assert first.plan.counts() == {"fact": 1}
    approve_proposal(propose_examined(first, operator_account()), operator_account())
    assert (OwnField.objects.get().is_public, facts_of("Aus albus")) == (False, ALBUS)
    assert facts_of("Aus albus", with_private=True)["field:mass"] == ["1.5"]
    assert examined("1930", extinct=["no"], **{"field:mass": ["1.50"]}).changes_nothing
    assert examined("1930", extinct=["no"]).plan.counts() == {"fact": 1}


def test_a_new_kind_is_one_registry_entry(monkeypatch):
    host = FactKind(
        "host",
        "Host",
        "What it lives on.",
        Subject.TAXON,
        (FactField("host"),),
        True,
        Following.DEPENDS_ON_LIMITS,
    )
    monkeypatch.setattr(fact_kinds, "BUILT_IN", [*fact_kinds.BUILT_IN, host])
    approve(
        fact("1920", "Bus major", "host", "Oak | Ash"),
        row("1930", "recircumscribe", "Bus major", "Bus major"),
    )
    assert (facts_of("Bus major", "1920"), facts_of("Bus major")) == (
        {"host": ["Oak", "Ash"]},
        {"host": ["Oak?", "Ash?"]},
    )
