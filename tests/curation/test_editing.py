"""A form changes only what it shows and the user changes. Each edit sends what a browser would find in the page."""

import re
from copy import deepcopy
from dataclasses import fields, replace

import pytest
from lxml import html

from curation.actions.proposing import start_proposal
from curation.models import Proposal
from curation.proposals.stored_drafts import left_out_rows, whole_draft
from curation.submission import Submission
from ledger.models import Revision
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.layouts.layout import Layout
from taxonomy.models import AddedOperationType, load_registry
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary.amendment_types import AMENDMENT_TYPES
from taxonomy.vocabulary.operation_types import BUILT_IN
from tests.support import approve, create, exported, look_at, propose, row, words

# Every field has a value. Where possible it is one that a form would tidy, split or have no choice for.
ROW = {
    "row": 7,
    "operation": "is set by each test",
    "taxon": "Bubo  virginianus",
    "before": ("Bubo | Nyctea", "Columba\nspeciosa", "Icterus", "Icterus"),
    "after": ("Strix|Otus", "Asio\r\notus", " Tyto"),
    "major": "Asio\notus",
    "rank": ("Genus", "species", "Genus"),
    "parent": ("Bubo", "Bubo", "Columba"),
    "property": "Of No Kind @ PT-br",
    "id": "source-17",
    "caused_by": ("first", "a|b"),
    "detail_of": ("first",),
    "note": "\n One  line \r\n\r\nand another ",
    "confidence": "medium",
    "evidence": "They share an epithet.",
    "authorship": "Pallas, 1771",
    "code": "zoological",
    "details": {"title": "On <i>owls</i>", "pages": "1-2", "issue": "4"},
    "part_of": 3,
    "choices": {"assign:/taxon/genus/Gone_1900": "Strix"},
    "handle": "r7",
    "place": ("names.tsv", 12, "genus"),
    "is_implied": True,
    "identifier": ("/taxon/a", "/taxon/b", "/taxon/c"),
    "is_drafted": True,
    "basionym": "Strix otus Linnaeus, 1758",
    "published_in": "Reise 1: 455",
    "cited_in": ("Peters 1940", "König | Weick 2008"),
    "candidates": ("Bubo", "Columba"),
    "reading": "ostensive",
    "record": {"front": {"title": "Owls", "authors": ["Pallas"]}},
}
EVENT = {
    "label": "Split: as its author called it",
    "date": " 3 April  2010",
    "end_date": "2030\n",
    "sources": ("Owls | a monograph", "Wink\n1999", "Pallas 1771"),
    "source_details": {"Pallas 1771": {"authors": "Pallas", "year": "1771", "issue": "2"}},
    "performers": ("Wink | Heidrich", "Short", "Short"),
    "reporters": ("Sibley,\nC.",),
    "is_listing": True,
    "is_complete": True,
    "is_comparison": True,
    "is_edit": True,
    "carries_facts": True,
    "subjects": ("synonyms", "habitat"),
    "detail_rows": {"date": 3, "source": 9},
    "stated_facts": ("extinct", "field:mass"),
    "new_fields": {"mass": {"label": "Mass  (g)", "type": "number", "is_public": True}},
    "layout": Layout(columns=[], delimiter=";").packed(),
    "operations": "are set by each test",
}
DRAFT = {"events": "are set by each test", "headings": {"after": "Name"}, "table": "names.tsv"}
FLAGS = ("is_listing", "is_complete", "is_comparison")
PATTERNS = [pattern for pattern, _ in AddedOperationType._meta.get_field("pattern").choices]
WORDS = [
    *(kind.word for kind in BUILT_IN),
    *AMENDMENT_TYPES,
    "fact",
    *(f"added-{pattern}" for pattern in PATTERNS),
]
OWL = "/taxon/species/Bubo_scandiacus_1999"


def sent_by_a_browser(response):
    """Return the values that a browser would send for the page's form, by the rules of HTML."""
    assert response.status_code == 200
    sent = {}
    for control in html.fromstring(response.text).get_element_by_id("change").inputs:
        if control.tag == "select":
            option = (control.xpath("option[@selected]") or control.xpath("option"))[0]
            value = option.get("value", option.text)
        elif control.tag == "textarea":
            value = re.sub(r"\r?\n", "\r\n", (control.text or "").removeprefix("\n"))
        elif control.type == "checkbox":
            value = control.get("value", "on") if control.checked else None
        else:
            value = re.sub(r"[\r\n]", "", control.get("value", ""))
        if value is not None:
            sent.setdefault(control.name, []).append(value)
    return sent


class Author:
    def __init__(self, client, user):
        self.client, self.user = client, user

    def store(self, draft, left_out=()):
        start_proposal(
            Submission("Split: my own title", draft, left_out=left_out), existing("main"), self.user
        )
        return self.draft()

    def store_rows(self, *rows, **details):
        return self.store(Draft([DraftEvent(**{"date": "2010"} | details, operations=list(rows))]))

    def proposal(self):
        return Proposal.objects.latest("pk")

    def draft(self):
        return whole_draft(self.proposal())

    def address(self, word, number=None):
        return f"/propose/{word}/?proposal={self.proposal().pk}" + (f"&row={number}" if number else "")

    def shown(self, word, number=None):
        return sent_by_a_browser(self.client.get(self.address(word, number)))

    def save(self, word, number=None, **changes):
        response = self.client.post(
            self.address(word, number), self.shown(word, number) | changes | {"save": ""}
        )
        assert response.status_code == 302, response.context["form"].errors
        return self.draft()

    def remove(self, number):
        assert self.client.post(f"/proposals/{self.proposal().pk}/act", {"remove": number}).status_code == 302
        return self.draft()


@pytest.fixture
def author(birds, client, taxonomist):
    client.force_login(taxonomist)
    return Author(client, taxonomist)


def full_draft(word, flags=FLAGS, **cells):
    rows = [
        DraftOperation(3, "create", after=("Ninox",), id="kept", handle="first"),
        DraftOperation(**deepcopy(ROW) | {"operation": word} | cells),
        DraftOperation(8, "move", taxon="Bubo", after=("#r7",), part_of=7, detail_of=("r7",)),
        DraftOperation(9, "end", before=("Oenoenas",), id="a|b", caused_by=("r7",)),
    ]
    event = DraftEvent(**deepcopy(EVENT) | {flag: flag in flags for flag in FLAGS} | {"operations": rows})
    later_event = DraftEvent(date="2011", operations=[DraftOperation(10, "create", after=("Athene",))])
    return Draft(**DRAFT | {"events": [event, later_event]})


def with_cells(draft, number, **cells):
    draft = deepcopy(draft)
    for event in draft.events:
        event.operations = [
            replace(operation, **cells) if operation.row == number else operation
            for operation in event.operations
        ]
    return draft


def only_row(draft):
    (operation,) = draft.operations()
    return operation


@pytest.mark.parametrize(("kind", "values"), [(DraftOperation, ROW), (DraftEvent, EVENT), (Draft, DRAFT)])
def test_every_field_has_a_value_that_would_be_missed(kind, values):
    assert {field.name for field in fields(kind) if field.init} == {
        name for name, value in values.items() if value
    }


@pytest.mark.parametrize("word", WORDS)
@pytest.mark.slow
def test_a_form_alters_no_field_but_the_one_that_is_changed(author, word):
    if word.startswith("added-"):
        AddedOperationType.objects.create(
            word=word,
            label="Added",
            pattern=word.removeprefix("added-"),
            predicate="https://terms.example/ns#added",
            revision=Revision.objects.latest("pk"),
        )
    for flags in ((), *((flag,) for flag in FLAGS), FLAGS):
        stored = author.store(full_draft(word, flags), left_out={8, 10})
        assert stored == full_draft(word, flags)
        assert author.save(word, 7) == stored
        assert (author.proposal().title, left_out_rows(author.proposal())) == ("Split: my own title", {8, 10})
    assert author.save(word, 7, note="Mended") == with_cells(stored, 7, note="Mended")
    # Events are equal whatever their layouts are.
    assert author.draft().events[0].layout == EVENT["layout"]


@pytest.mark.parametrize(
    ("word", "typed", "cells"),
    [
        ("move", {"taxon": "Tyto"}, {"taxon": "Tyto"}),
        ("merge", {"before": "Bubo|Nyctea|Otus"}, {"before": ("Bubo | Nyctea", "Otus")}),
        ("set", {"after": "Asio otus|Ninox"}, {"after": ("Asio\r\notus", "Ninox")}),
        ("split", {"major": ""}, {"major": ""}),
        ("split", {"rank": "genus"}, {"rank": ("genus",)}),
        ("split", {"parent": "Bubo|Columba|Bubo"}, {"parent": ("Bubo", "Columba", "Bubo")}),
        ("set", {"property": "habitat", "language": ""}, {"property": "habitat"}),
        ("add-synonym", {"property": "homotypic"}, {"property": "homotypic"}),
        ("end", {"caused_by": "a|b"}, {"caused_by": ("a|b",)}),
        ("end", {"caused_by": ""}, {"caused_by": ()}),
        ("retract", {"before": "Icterus"}, {"before": ("Icterus",)}),
        ("correct-date", {"after": "2004", "end_date": ""}, {"after": ("2004", "none")}),
        (
            "correct-reference",
            {"reference_volume": "6"},
            {"after": ("On owls. 6: 1–2.",), "details": ROW["details"] | {"volume": "6"}},
        ),
    ],
)
def test_a_changed_field_changes_its_own_cells(author, word, typed, cells):
    stored = author.store(full_draft(word))
    assert author.save(word, 7, **typed) == with_cells(stored, 7, **cells)


@pytest.mark.parametrize(
    ("column", "typed", "details"),
    [
        ("date", "2012", {"date": "2012"}),
        ("end_date", "", {"end_date": ""}),
        ("source", "Owls|a monograph|New", {"sources": ("Owls | a monograph", "New"), "source_details": {}}),
        ("source", "Pallas 1771", {"sources": ("Pallas 1771",)}),
        ("performed_by", "Zink|Wink|Heidrich", {"performers": ("Zink", "Wink | Heidrich")}),
        ("reported_by", "", {"reporters": ()}),
    ],
)
def test_a_changed_detail_changes_that_of_the_event(author, column, typed, details):
    stored = author.store(full_draft("split"))
    stored.events[0] = replace(stored.events[0], **details, detail_rows=EVENT["detail_rows"] | {column: 7})
    assert author.save("split", 7, **{column: typed}) == stored


@pytest.mark.parametrize(
    "cells",
    [
        {"operation": "ltk:TaxonSplitter", "before": ("Bubo",), "after": ("Bubo", "Strix", "Otus")},
        {"operation": "create", "taxon": "Strix", "authorship": "Linnaeus, 1758", "basionym": "Stryx"},
        {"operation": "end", "taxon": "Oenoenas"},
        {"operation": "set", "taxon": "Bubo", "after": ("forest",)},
        {"operation": "move", "taxon": "Bubo scandiacus", "after": ("Columba",)},
        {"operation": "Correct Name", "taxon": "Oenoenas", "after": ("Oenoenus",), "authorship": "Salv."},
        {"operation": "correct-name", "after": ("Oenoenus",)},
        {"operation": "correct-date", "before": ("/event/9",), "after": ("2004",)},
        {"operation": "retract", "taxon": "/event/5", "note": "A slip"},
    ],
    ids=lambda cells: cells["operation"],
)
def test_a_row_as_a_sheet_may_write_it_stays_as_written(author, cells):
    stored = author.store_rows(DraftOperation(2, **cells))
    kind = load_registry().find(cells["operation"])
    assert author.save(kind.word if kind else cells["operation"].lower().replace(" ", "-"), 2) == stored


def test_an_uploaded_row_keeps_its_basionym_references_and_identifier(author, taxonomist):
    facts = {
        "basionym": "Strix bubo Linnaeus, 1758",
        "published_in": "Syst. Nat. 1: 92",
        "cited_in": "Peters",
    }
    proposal = propose(
        row("2010", "create", after="Bubo bubo", identifier="/taxon/species/Eagle_owl", id="owl", **facts),
        row("2010", "set", taxon="#owl", property="habitat", after="forest", caused_by="owl"),
        author=taxonomist,
    )
    uploaded = whole_draft(proposal)
    first = next(uploaded.operations())
    assert all((first.basionym, first.published_in, first.cited_in, first.identifier))
    assert author.save("create", 2) == uploaded


NAMED = DraftOperation(
    2,
    "create",
    after=("Bubo bubo",),
    authorship="(Linnaeus, 1758)",
    code="zoological",
    id="17",
    identifier=("/taxon/species/Eagle_owl",),
    basionym="Strix bubo",
    published_in="Syst. Nat.",
    cited_in=("Peters 1940",),
)
WITHOUT_DETAILS = {"identifier": (), "basionym": "", "published_in": "", "cited_in": ()}


@pytest.mark.parametrize(
    ("typed", "cells"),
    [
        ({"after": "Bubo lacteus"}, {"after": ("Bubo lacteus",), "authorship": ""} | WITHOUT_DETAILS),
        ({"after": "Bubo bubo Smith"}, {"after": ("Bubo bubo Smith",), "authorship": ""} | WITHOUT_DETAILS),
        ({"after": "Bubo bubo"}, {"authorship": ""}),
        ({"after": "Bubo bubu (Linnaeus, 1758)", "keeps_name_details": "on"}, {"after": ("Bubo bubu",)}),
    ],
    ids=["another name", "a homonym", "the same name", "a respelling"],
)
def test_the_details_of_a_name_do_not_pass_to_another_unasked(author, typed, cells):
    author.store_rows(NAMED)
    address, is_dropped = author.address("create", 2), "basionym" in cells
    assert author.shown("create", 2)["after"] == ["Bubo bubo (Linnaeus, 1758)"]
    preview = author.client.post(address, author.shown("create", 2) | typed, headers={"HX-Request": "true"})
    saved = author.client.post(address, author.shown("create", 2) | typed | {"save": ""}, follow=True)
    assert only_row(author.draft()) == replace(NAMED, **cells)
    notice = (
        "no longer gives the old name&#x27;s identifier “/taxon/species/Eagle_owl”, basionym “Strix bubo”"
    )
    assert (notice in words(preview), notice in words(saved)) == (is_dropped, is_dropped)


@pytest.mark.parametrize(
    ("after", "identifiers"),
    [("Otus|Bubo|Strix", ("c", "a", "b")), ("Bubo|Otus", ("a", "c")), ("Bubo|Asio", ())],
)
def test_identifiers_follow_their_names(author, after, identifiers):
    results = {"after": ("Bubo", "Strix", "Otus"), "identifier": ("a", "b", "c")}
    author.store_rows(DraftOperation(2, "split", before=("Bubo",), **results))
    assert next(author.save("split", 2, after=after).operations()).identifier == identifiers


def test_a_name_in_the_taxon_column_is_replaced_and_not_doubled(author):
    author.store_rows(DraftOperation(2, "create", taxon="Strix"))
    assert only_row(author.save("create", 2, after="Otus")) == DraftOperation(2, "create", after=("Otus",))


def test_rows_made_by_choices_stay_until_their_choice_changes(author):
    approve(create("2005", "Bubo lacteus"))
    choices = {f"assign:{OWL}": "Strix", f"combination:{OWL}": "Strix nivea"}
    typed = {"before": "Bubo", "after": "Bubo|Strix", "date": "2010", "save": ""}
    author.client.post("/propose/split/", typed | choices)
    stored = author.save("create", after="Otus", rank="genus")
    assert [(operation.row, operation.part_of) for operation in stored.operations()] == [
        (1, 0),
        (2, 1),
        (3, 1),
        (4, 0),
    ]
    assert author.save("split", 1) == stored
    changed = author.save("split", 1, **{f"combination:{OWL}": "Strix alba"})
    assert [(operation.row, operation.after[0]) for operation in changed.operations()][1:3] == [
        (2, "Strix"),
        (5, "Strix alba"),
    ]
    assert [
        operation.row for operation in author.save("split", 1, **{f"assign:{OWL}": "Bubo"}).operations()
    ] == [1, 4]


def test_rows_made_by_choices_outlast_an_error_in_another_row(author):
    author.store_rows(DraftOperation(1, "create", after=("Strigidae",), rank=("family",)))
    author.save("split", before="Bubo", after="Bubo|Strix", parent="Strigidae", **{f"assign:{OWL}": "Strix"})
    stored = author.save("create", 1, after="Tytonidae")
    assert [operation.part_of for operation in stored.operations()] == [0, 0, 2]
    assert author.save("split", 2) == stored


def test_the_parts_that_a_checklist_gave_a_row_stay(author):
    synonym = DraftOperation(3, "add-synonym", taxon="#2", after=("Stryx",), part_of=2)
    stored = author.store_rows(
        DraftOperation(2, "create", after=("Strix",), handle="2"), synonym, is_listing=True
    )
    assert author.save("create", 2, rank="genus") == with_cells(stored, 2, rank=("genus",))


def test_only_a_label_and_title_that_the_form_made_follow_it(author):
    author.client.post("/propose/create/", {"after": "Strix", "date": "2010", "save": ""})
    label = author.save("create", 1, after="Otus").events[0].label
    assert (label, author.proposal().title) == ("New taxon: Otus", "New taxon: Otus")
    author.store_rows(DraftOperation(1, "split", before=("Bubo",)), label="Split: the owls")
    label = author.save("split", 1, before="Columba").events[0].label
    assert (label, author.proposal().title) == ("Split: the owls", "Split: my own title")


@pytest.mark.parametrize("flags", [(), FLAGS])
def test_a_row_set_apart_takes_its_parts_and_the_kind_of_its_event(author, flags):
    stored = author.store(full_draft("split", flags, part_of=0))
    old, untouched, new = author.save("split", 7, shares_details="").events
    first, edited, part, last = stored.events[0].operations
    assert (old, untouched) == (replace(stored.events[0], operations=[first, last]), stored.events[1])
    assert new == replace(old, operations=[edited, part], label=new.label, detail_rows=new.detail_rows)
    assert set(new.detail_rows.values()) == {7}


@pytest.mark.parametrize("word", ["move", "retract"])
def test_a_row_does_not_open_in_the_form_of_another_type(author, word):
    stored = author.store_rows(NAMED)
    address = author.address(word, 2)
    answers = author.client.get(address), author.client.post(address, {"taxon": "Bubo", "save": ""})
    assert ([answer.status_code for answer in answers], author.draft()) == ([404, 404], stored)


def test_an_added_row_joins_the_event_whose_details_it_was_shown(author):
    draft = full_draft("split", flags=())
    stored = author.store(replace(draft, events=draft.events[::-1]), left_out={9})
    stored.events[1].operations.append(DraftOperation(11, "create", after=("Surnia",), caused_by=("first",)))
    assert author.save("create", after="Surnia", caused_by="first") == stored
    assert left_out_rows(author.proposal()) == {9}


def test_a_reference_added_with_a_row_keeps_its_parts_in_the_event_that_the_row_joins(author):
    author.store_rows(NAMED, sources=("Pallas (1771).",))
    (event,) = author.save("create", after="Otus", reference_authors="Pallas", reference_year="1771").events
    assert event.source_details == {"Pallas (1771).": {"authors": "Pallas", "year": "1771"}}


def test_a_cause_is_given_an_id_that_no_other_row_has(author):
    author.store_rows(DraftOperation(1, "create", after=("Strix",)), replace(NAMED, id="change-1"))
    cause = author.client.get(author.address("end")).context["form"].fields["caused_by"].choices[1][0]
    first, second, added = author.save("end", before="Oenoenas", caused_by=cause).operations()
    assert (first.id,) == added.caused_by != (second.id,)


def test_removing_a_row_takes_only_its_parts_and_the_mentions_of_it(author):
    draft = full_draft("split", part_of=0, handle="r7", caused_by=("first", "a|b"))
    stored = author.store(with_cells(draft, 10, part_of=8), left_out={9})
    after_cause = with_cells(stored, 7, caused_by=("a|b",), detail_of=())
    assert author.remove(3) == after_cause.without({3})
    assert author.remove(7) == with_cells(stored, 9, caused_by=()).without({3, 7, 8, 10})
    assert left_out_rows(author.proposal()) == {9}


NEXT_VERSION = """genus,scientificName,authorship,synonyms
Bubo,Bubo virginianus,"(Gmelin, 1788)",
Bubo,Bubo magellanicus,"(Lesson, 1828)",Strix magellanica
Nyctea,Nyctea scandiaca,"(Linnaeus, 1758)",Bubo scandiacus
"""


@pytest.mark.parametrize("flag", FLAGS)
@pytest.mark.slow
def test_every_row_that_a_file_gave_can_be_saved_unchanged(author, flag):
    content = exported("changes") if flag == "is_complete" else NEXT_VERSION
    examination = look_at(content, date="2020", slug="main" if flag == "is_comparison" else "other")
    stored = author.store(examination.kept().draft)
    assert any(getattr(event, flag) for event in stored.events)
    for operation in stored.operations():
        assert author.save(operation.operation, operation.row) == stored
