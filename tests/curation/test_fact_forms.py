"""Facts are stated, confirmed, taken away and assigned in forms. Each test sends what a browser would find there."""

from dataclasses import replace

import pytest
from lxml import html

from curation.actions.deciding import approve_proposal, leave_out_rows
from curation.actions.proposing import submit_proposal
from curation.models import Proposal
from curation.proposals.stored_drafts import whole_draft
from ledger.actions import operator_account
from ledger.models import Revision
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Name, OwnField
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary.fact_kinds import FactKinds
from tests.curation.test_editing import Author, only_row, sent_by_a_browser
from tests.facts import fact, facts_of, facts_of_name
from tests.support import approve, create, faults, row, taxon, words
from tests.taxonomy.test_properties import held

RANGE, STATUS, SITE = "distribution", "conservation status", "field:site"
SPLIT = {"before": "Aus albus", "after": "Aus albus|Aus ater", "date": "1920"}
LIVE = {"HX-Request": "true"}


@pytest.fixture
def author(home, client, taxonomist):
    approve(create("1900", "Aus", "Aus albus", "Bus"), row("1900", "add-synonym", taxon="Bus", after="Cus"))
    OwnField.objects.create(
        classification=existing("main"),
        word="site",
        label="Site",
        position=1,
        revision=Revision.objects.get(),
    )
    approve(
        fact("1910", "Aus albus", RANGE, "Peru | CL {status: introduced} | Fiji"),
        fact("1910", "Aus albus", STATUS, "VU"),
        fact("1910", "Aus albus", SITE, "The secret cave"),
    )
    client.force_login(taxonomist)
    return Author(client, taxonomist)


def address(kind, name="Aus albus"):
    return f"/propose/fact/?taxon={taxon(name).path}&property={kind}"


def ticks(response, *labels):
    """Return what a browser sends for the tick boxes that have these labels."""
    boxes, sent = html.fromstring(response.text).xpath("//input[@aria-label]"), {}
    for label in labels:
        (box,) = (box for box in boxes if box.get("aria-label") == label)
        sent.setdefault(box.name, []).append(box.get("value"))
    return sent


def submit(client, path, *ticked, **typed):
    """Fill in a form, tick boxes that its preview has drawn, and submit it."""
    sent = sent_by_a_browser(client.get(path)) | typed
    sent |= ticks(client.post(path, sent | {"signature": ""}, headers=LIVE), *ticked)
    response = client.post(path, sent | {"submit": ""})
    assert response.status_code == 302, response.context["form"].errors
    return Proposal.objects.latest("pk")


def approve_form(client, path, *ticked, **typed):
    assert approve_proposal(submit(client, path, *ticked, **typed), operator_account())


class TestTheFormForAFact:
    def test_it_is_offered_for_taxa_and_synonyms_and_among_the_changes(self, author):
        def link(path):
            page = html.fromstring(author.client.get(path).text)
            return page.xpath("//a[starts-with(@href, '/propose/fact/')][contains(., 'a fact')]/@href")[0]

        for path in (taxon("Bus").path, "/propose/"):
            assert "Distribution" in words(author.client.get(link(path)))
        of_a_name = words(author.client.get(link(Name.objects.get(canonical="Cus").path)))
        assert ("Type specimen" in of_a_name, "Distribution" in of_a_name) == (True, False)

    def test_every_kind_has_a_form_that_states_all_its_fields(self, author):
        for kind in FactKinds():
            value = {field.name: next(iter(field.choices), "yes") for field in kind.fields}
            typed = {f"value0_{name.replace(' ', '_')}": text for name, text in value.items()}
            (cell,) = only_row(whole_draft(submit(author.client, address(kind.key, "Bus"), **typed))).after
            assert kind.parse(cell) == kind.value_of(value)

    def test_a_vernacular_name_is_stated_there_and_assigned_in_a_split(self, author):
        typed = {"value0_name": "White snail", "value0_language": "en", "date": "1910"}
        approve_form(author.client, address("vernacular name"), **typed)
        approve_form(author.client, address("habitat"), value0_habitat="Reefs", date="1910")
        preview = words(author.client.post("/propose/split/", SPLIT, headers=LIVE)).partition(
            "Where the facts go"
        )[2]
        assert preview.startswith(" Aus albus Vernacular name White snail")
        ticked = "Vernacular name White snail (language: en) for Aus ater", "Habitat Reefs for Aus albus"
        approve_form(author.client, "/propose/split/", *ticked, **SPLIT)
        assert held() == {
            "Aus albus": {"habitat": ["Reefs"]},
            "Aus ater": {"vernacular name@en": ["White snail"]},
        }
        approve_form(author.client, address("habitat"), "Take away Reefs")
        assert "Reefs" not in words(author.client.get(taxon("Aus albus").path)).partition("History")[0]

    def test_values_are_added_and_taken_away(self, author):
        typed = {"value0_area": "Bolivia|Brazil", "value1_area": "Cuba", "value1_status": "introduced"}
        approve_form(author.client, address(RANGE), "Take away Peru", "Take away Fiji", **typed)
        introduced = ["Chile (status: introduced)", "Bolivia", "Brazil", "Cuba (status: introduced)"]
        assert (facts_of("Aus albus")[RANGE], faults()) == (introduced, [])

    def test_the_page_opens_with_the_present_values_and_previews_the_change(self, author):
        page = author.client.get(address(STATUS))
        assert "On record VU Take away" in words(page)
        assert "The effects appear here" in words(page)
        typed = sent_by_a_browser(page) | {"value0_category": "EN"}
        assert "Aus albus VU EN" in words(author.client.post(address(STATUS), typed, headers=LIVE))

    def test_a_value_that_is_to_be_checked_is_confirmed(self, author):
        approve(row("1920", "recircumscribe", "Aus albus", "Aus albus"))
        approve_form(author.client, address(RANGE), "Confirm Chile (status: introduced)", "Take away Fiji")
        assert facts_of("Aus albus")[RANGE] == ["Peru?", "Chile (status: introduced)"]

    def test_a_types_locality_is_stated_without_its_specimen(self, author):
        approve_form(author.client, address("type specimen"), value0_locality="Lima")
        assert facts_of_name("Aus albus") == {"type specimen": ["locality: Lima"]}

    def test_a_synonym_gets_a_fact(self, author):
        path = f"/propose/fact/?taxon={Name.objects.get(canonical='Cus').path}&property=nomenclatural status"
        approve_form(author.client, path, value0_status="nomen nudum")
        assert facts_of_name("Cus") == {"nomenclatural status": ["nomen nudum"]}

    def test_ticks_outlast_a_half_typed_date_and_a_new_reference(self, author):
        page = author.client.get(address(RANGE))
        ticked = ticks(page, "Take away Peru", "Take away Fiji")
        typed = {"date": "19", "reference_authors": "Ito", "reference_year": "1920", "add_reference": ""}
        again = author.client.post(address(RANGE), sent_by_a_browser(page) | ticked | typed)
        assert sent_by_a_browser(again)["before"] == ["Peru", "Fiji"]

    def test_details_without_their_area_are_not_dropped(self, author):
        typed = {"taxon": "Bus", "value0_area": "Peru", "value1_status": "native", "date": "1920", "save": ""}
        assert list(author.client.post(address(RANGE), typed).context["form"].errors) == ["value1_area"]

    @pytest.mark.parametrize(
        "cells",
        [
            {
                "property": "Distribution",
                "after": ("PE", "Cuba{STATUS:alien}", "a|b", "PE"),
                "before": ("CL", "x"),
            },
            {"property": RANGE, "before": ("*",), "after": ("Peru {remark: two\nlines}",)},
            {"property": "environment", "after": ("terrestrial", "salt pans", "marine")},
            {"property": "extinct", "after": ("TRUE", "perhaps")},
            {"property": "remark", "after": ("One\ntwo", "a {b}", "c|d")},
            {"property": "type specimen", "after": ("{locality: Lima}", "BM 1")},
            {"property": SITE, "after": ("A hill",)},
            {"property": ""},
        ],
    )
    def test_a_stored_row_stays_as_written(self, author, cells):
        written = DraftOperation(2, "Fact", taxon="Aus albus", **cells)
        stored = author.store_rows(written)
        assert (
            author.address("fact", 2).replace("&", "&amp;")
            in author.client.get(author.proposal().get_absolute_url()).text
        )
        assert author.save("fact", 2) == stored
        assert only_row(author.save("fact", 2, taxon="Bus")) == replace(written, taxon="Bus")

    def test_an_edit_changes_only_its_own_value(self, author):
        author.store_rows(
            DraftOperation(2, "fact", "Bus", after=("PE{Status:alien}", "Cuba"), property="range")
        )
        author.save("fact", 2, property=RANGE)
        edited = only_row(author.save("fact", 2, value1_doubtful="yes"))
        assert (edited.property, edited.after) == (RANGE, ("PE{Status:alien}", "Cuba {doubtful: yes}"))

    def test_a_fact_joins_the_event_that_makes_its_taxon(self, author):
        events = [
            DraftEvent(label, date, operations=[DraftOperation(number, "create", after=(name,))])
            for number, (label, date, name) in enumerate(
                [("a", "1920", "Aus niger"), ("b", "1920", "Aus ater Lee"), ("c", "1930", "Aus ruber")], 1
            )
        ]
        author.store(Draft(events))
        submit(
            author.client, f"{author.address('fact')}&taxon=Aus ater&property=extinct", value0_extinct="yes"
        )
        assert [[row.row for row in event.operations] for event in author.draft().events] == [
            [1],
            [2, 4],
            [3],
        ]


def test_a_taxon_that_is_left_out_or_removed_takes_its_facts_and_its_synonyms_facts_along(author, editor):
    listed = {"record": {"name remark": ["Odd"]}, "taxon": "#1"}
    rows = [
        DraftOperation(1, "create", after=("Dus",), handle="1"),
        DraftOperation(2, "add-synonym", taxon="#1", after=("Eus",), part_of=1),
        DraftOperation(3, "create", after=("Fus",)),
        DraftOperation(4, "listed-facts", part_of=1, **listed),
        DraftOperation(5, "listed-facts", after=("Eus",), part_of=2, **listed),
    ]
    author.store_rows(*rows, is_listing=True, stated_facts=("name remark",))
    submit_proposal(author.proposal(), author.user)
    assert author.proposal().counts["fact"] == 2
    leave_out_rows(author.proposal(), editor, [1])
    assert author.proposal().counts == {"create": 1}
    assert only_row(author.remove(1)) == rows[2]


class TestASplit:
    TICKED = (
        "Distribution Peru for Aus albus",
        "Distribution Peru for Aus ater",
        "Distribution Chile (status: introduced) for Aus ater",
        "Conservation status VU for Aus albus",
    )

    def test_a_value_goes_where_it_is_ticked_and_the_rest_is_to_be_checked(self, author):
        approve_form(author.client, "/propose/split/", *self.TICKED, **SPLIT)
        assert facts_of("Aus albus") == {RANGE: ["Fiji?", "Peru"], STATUS: ["VU"]}
        assert facts_of("Aus ater") == {RANGE: ["Fiji?", "Peru", "Chile (status: introduced)"]}
        assert facts_of("Aus ater", with_private=True)[SITE] == ["The secret cave?"]
        assert faults() == []

    def test_the_assignments_stay_with_their_row_until_they_are_unticked(self, author):
        stored = whole_draft(submit(author.client, "/propose/split/", *self.TICKED, **SPLIT))
        assert author.save("split", 1) == stored
        with_author = author.save("split", 1, after="Aus albus|Aus ater Lee, 1920")
        assert with_author.size == stored.size == 5
        assert author.save("split", 1, **{name: [] for name in next(stored.operations()).choices}).size == 1

    def test_a_complex_change_offers_the_values_of_all_its_taxa(self, author):
        approve(create("1900", "Aus niger"), fact("1910", "Aus niger", RANGE, "Cuba | PE"))
        typed = {"before": "Aus albus|Aus niger", "after": "Aus albus|Aus ater", "date": "1920"}
        ticked = ("Distribution Cuba for Aus albus", "Distribution Peru for Aus ater")
        approve_form(author.client, "/propose/complex/", *ticked, **typed)
        assert facts_of("Aus albus")[RANGE] == ["Chile (status: introduced)?", "Fiji?", "Cuba"]


@pytest.mark.parametrize(
    ("role", "clade", "sees"),
    [("contributor", "Aus", False), ("editor", "Bus", False), ("editor", "Aus", True)],
)
def test_only_the_taxons_editors_are_shown_a_private_value(author, person, role, clade, sees):
    client, user = author.client, person("someone", role, clade)
    client.force_login(user)
    Author(client, user).store_rows(DraftOperation(2, "fact", "Aus albus", after=("A hill",), property=SITE))
    pages = [
        client.post("/propose/split/", SPLIT),
        client.get(address(SITE)),
        client.get(author.address("fact", 2)),
        client.get(author.proposal().get_absolute_url()),
    ]
    assert ["secret" in words(page) for page in pages] == [sees] * 4
