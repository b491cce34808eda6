"""These tests check how the planner reports faulty rows, and how it tells names apart."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from taxonomy.models import Name
from tests.support import accepted, approve, codes, create, errors, look_at, row, tree

pytestmark = pytest.mark.usefixtures("home")


@pytest.mark.parametrize(
    ("cells", "column", "code", "cause"),
    [
        (row("2010", "end", "Strix"), "before", "unknown-name", "No taxon “Strix”"),
        (row("2010", "end", "Icterus galbla"), "before", "unknown-name", "Did you mean Icterus galbula?"),
        (row("2010", "end", "Bubo_1700"), "before", "unknown-name", "Bubo_1700"),
        (row("2010", "end", "Nyctea"), "before", "already-ended", "It became Bubo"),
        (row("2010", "end", "Bubo_1805"), "before", "already-ended", "“owl merger” of 1999"),
        (row("2010", "end", "Bubo"), "before", "orphaned-child", "Bubo scandiacus"),
        (row("2010", "merge", "Oenoenas", "Columba"), "before", "wrong-arity", "at least 2"),
        (row("2010", "merge", "Oenoenas | Oenoenas", "Xus"), "before", "wrong-arity", "twice"),
        (row("2010", "split", "Oenoenas", "Xus | Xus"), "after", "wrong-arity", "twice"),
        (row("2010", "split", "Oenoenas", "Xus"), "after", "wrong-arity", "at least 2"),
        (row("2010", "create", "Bubo", "Xus"), "before", "wrong-arity", "takes nothing"),
        (row("2010", "split", "Oenoenas", "Xus | Yus", major="Zus"), "major", "invalid-value", "Xus | Yus"),
        (row("2010", "lump", "Bubo", "Bubo"), "operation", "unknown-operation", "merge"),
        (row("2010", "", "Bubo", "Bubo"), "operation", "missing-value", "missing"),
        (row("2010-02-30", "create", after="Xus"), "date", "invalid-date", "not in the calendar"),
        (row("2999", "create", after="Xus"), "date", "invalid-date", "future"),
        (row("2010", "create", after="Xus", end_date="2009"), "end_date", "invalid-date", "end after"),
        (row("2010", "create", after="Bubo"), "after", "already-exists", "already accepted"),
        (row("2010", "replace", "Oenoenas", "Columba"), "after", "already-exists", "merge the two"),
        (row("2010", "create", after="X" * 1001), "after", "invalid-value", "1000 characters"),
        (row("2010", "create", after="Xus", rank="genus", parent="Xus"), "parent", "cycle", "inside itself"),
        (row("2010", "create", after="Xidae", parent="Bubo"), "parent", "rank-order", "family Xidae"),
        (row("2010", "move", taxon="Bubo", after="Bubo"), "after", "cycle", "inside itself"),
        (row("2010", "move", taxon="Bubo", after="Bubo scandiacus"), "after", "cycle", "inside itself"),
        (row("2010", "move", taxon="Bubo", after="Columba"), "after", "rank-order", "genus Columba"),
        (
            row("2010", "move", "Columba", "Bubo", taxon="Icterus galbula"),
            "before",
            "wrong-old-value",
            "in Icterus",
        ),
        (
            row("2010", "combine", "Icterus galbula | Icterus bullockii", "Bubo"),
            "before",
            "invalid-value",
            "inside",
        ),
        (
            row("2010", "set", taxon="Bubo", property="colour", after="brown"),
            "property",
            "invalid-value",
            "habitat",
        ),
        (
            row("2010", "set", taxon="Bubo", property="picture", after="a b"),
            "after",
            "invalid-value",
            "web address",
        ),
        (row("2010", "synonym", "Strix", "Asio"), "before", "unknown-name", "Strix"),
        (row("2010", "remove-synonym", "Strix", taxon="Bubo"), "before", "wrong-old-value", "not listed"),
        (row("2010", "create", after="Xus", caused_by="m9"), "caused_by", "unknown-id", "m9"),
        (row("2010", "create", after="Xus", id="a", caused_by="a"), "caused_by", "cycle", "cause itself"),
        (
            row("2010", "create", after="Xus", performed_by="A 0000-0002-1825-0098"),
            "performed_by",
            "invalid-value",
            "ORCID",
        ),
    ],
)
def test_each_fault_has_its_row_column_and_cause(birds, cells, column, code, cause):
    examination = look_at(cells)
    assert examination.is_refused
    assert errors(examination)[0] == (2, column, code)
    assert cause in next(finding for finding in examination.findings if finding.is_error).message


def test_every_finding_comes_at_once(birds):
    examination = look_at(
        row("2010", "end", "Strix"),
        row("2011", "merge", "Asio", "Bubo"),
        row("2012-13", "end", "Otus"),
        row("2013", "end", "Nyctea"),
        row("2014", "move", taxon="Bubo", after="Bubo virginianus"),
        row("2015", "create", after="Tyto"),
    )
    assert set(errors(examination)) == {
        (2, "before", "unknown-name"),
        (3, "before", "wrong-arity"),
        (3, "before", "unknown-name"),
        (4, "date", "invalid-date"),
        (4, "before", "unknown-name"),
        (5, "before", "already-ended"),
        (6, "after", "cycle"),
    }


def test_a_row_that_needs_a_failed_one_says_so():
    examination = look_at(row("1900-02-30", "create", after="Aus"), row("1950", "replace", "Aus", "Bus"))
    assert errors(examination) == [(2, "date", "invalid-date"), (3, "before", "depends-on-error")]


def test_skipping_leaves_out_the_rows_in_error_and_those_that_need_them():
    rows = [*create("1900", "Aus"), *create("1901-02-30", "Bus", "Cus"), row("1950", "replace", "Bus", "Dus")]
    examination = approve(rows, skip_invalid=True)
    assert list(tree()) == ["Aus"]
    assert [number for number, _, _ in errors(examination)] == [3, 5]


class TestHomonyms:
    @pytest.fixture(autouse=True)
    def wasp_and_grass(self, home):
        approve(create("1800", "Sphecidae", "Poaceae"))
        self.created = approve(
            create("1810", "Ammophila Kirby, 1798", rank="genus", parent="Sphecidae"),
            create("1810", "Ammophila Host", rank="genus", parent="Poaceae"),
        )

    def test_they_are_two_names_with_a_warning(self):
        assert codes(self.created) == ["homonym"]
        paths = Name.objects.filter(canonical="Ammophila").values_list("path", flat=True)
        assert set(paths) == {"/name/Ammophila", "/name/Ammophila_2"}

    @pytest.mark.parametrize(
        "cells", [row("1900", "end", "Ammophila"), *create("1900", "Ammophila arenaria")]
    )
    def test_the_bare_name_is_an_error_that_lists_both(self, cells):
        (finding,) = look_at(cells).findings
        assert finding.code.slug == "ambiguous-name"
        assert "Kirby, 1798 (genus in Sphecidae" in finding.message
        assert "Host (genus in Poaceae" in finding.message

    @pytest.mark.parametrize(
        "text",
        [
            "Ammophila Host",
            "Ammophila_1810_2",
            "genus:Ammophila_1810_2",
            "https://names.example/taxon/genus/Ammophila_1810_2",
        ],
    )
    def test_an_authorship_or_identifier_picks_one(self, text):
        approve(row("1900", "end", text))
        assert accepted()["Ammophila"]["parentNameUsage"] == "Sphecidae"


def test_one_name_may_stand_at_two_ranks():
    examination = approve(
        create("1900", "Aus", rank="phylum"), create("1900", "Aus", rank="class", parent="Aus")
    )
    assert examination.findings == []
    assert accepted()["Aus"]["parentNameUsageID"].endswith("/phylum/Aus_1900")


@pytest.mark.parametrize("twin", ["Aus\xa0albus", "Aus al\u200bbus", "Aus \u0430lbus", " Aus  albus "])
def test_an_invisible_difference_makes_no_twin(twin):
    approve(create("1900", "Aus", "Aus albus"))
    assert errors(look_at(create("1950", twin))) == [(2, "after", "already-exists")]


def test_classifications_share_names_but_not_concepts(birds):
    approve(create("2010", "Nyctea", rank="genus"), slug="other")
    assert (
        accepted(slug="other")["Nyctea"]["taxonID"]
        == "https://names.example/sec/other/taxon/genus/Nyctea_2010"
    )
    assert Name.objects.filter(canonical="Nyctea").count() == 1
    assert (
        errors(look_at(row("2020", "end", "/taxon/genus/Oenoenas_2003"), slug="other"))[0][2]
        == "unknown-name"
    )


def test_planning_asks_the_database_no_more_for_a_large_genus_than_for_a_small_one():
    def queries(genus, size):
        epithets = [
            f"{start}{consonant}ni"
            for start in ("ba", "de", "ki", "lo", "mu", "ra")
            for consonant in "bcdfghklmnprst"
        ][:size]
        names = [f"{genus} {epithet}{lower}" for epithet in epithets for lower in ("", " minor")]
        approve(create("1900", genus, f"{genus}ops", *names, rank=""))
        with CaptureQueriesContext(connection) as captured:
            examination = look_at(row("1950", "replace", genus, f"{genus}ides"))
        assert examination.plan.counts()["replace"] == 1 + 2 * size
        return len(captured)

    assert queries("Aus", 2) == queries("Bus", 80)


def test_a_label_that_looks_like_an_identifier_is_still_a_name():
    approve(create("1900", "OTU_1234", "OTU_2001", rank="species"))
    approve(row("1950", "merge", "OTU_1234 | OTU_2001_1900", "OTU_1234"))
    assert list(tree()) == ["OTU_1234"]


def test_a_names_identifier_stands_for_the_name(birds):
    approve(row("2010", "add-synonym", taxon="Columba", after="https://names.example/name/Nyctea"))
    assert Name.objects.get(synonymies__operation__event__date="2010").canonical == "Nyctea"
    assert look_at(row("2010", "synonym", "Columba", "https://names.example/name/Strix")).is_refused


def test_a_cause_cannot_come_full_circle_through_a_drafted_link(birds):
    merger = row("2010", "merge", "Bubo | Icterus", "Bubo", caused_by="r")
    examination = look_at(merger, row("2010", "replace", "Icterus galbula", "Bubo galbula", id="r"))
    assert errors(examination) == [(2, "caused_by", "cycle"), (3, "caused_by", "cycle")]


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        (row("2010", "create", after="Bubo africanus", rank="genus"), "rank-mismatch"),
        (row("2010", "create", after="Strix", rank="gens"), "unknown-rank"),
        (row("2010", "create", after="Strix aluco"), "no-parent"),
        (row("2010", "create", after="Strix aluco", parent="Bubo"), "parent-mismatch"),
        (row("2010", "add-synonym", taxon="Columba", after="Nyctea"), "shared-synonym"),
        (row("2010", "add-synonym", taxon="Columba", after="Oenoenas"), "accepted-synonym"),
        (row("2010", "homonym", "Bubo", "Strix"), "name-only"),
        (row("2010", "end", "Oenoenas", parent="Bubo"), "ignored-value"),
        (row("2010", "move", taxon="Icterus galbula", after="Icterus"), "no-change"),
    ],
)
def test_advice_does_not_block(birds, cells, code):
    examination = look_at(cells)
    assert (examination.is_refused, code in codes(examination)) == (False, True)
