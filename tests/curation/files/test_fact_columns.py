"""These tests import flat checklists, and look at what becomes of the columns that are not part of the tree."""

import openpyxl
import pytest
from django.core.management import call_command

from curation.readers import Mapping
from curation.readers.detection.fact_columns import fact_columns
from curation.readers.opening import open_source
from ledger.errors import Refusal
from taxonomy.models import OwnField
from tests.curation.files.making import delimited, grid, saved, xlsx
from tests.facts import facts_of, facts_of_name
from tests.support import approve, codes, errors, exported_bytes, faults, look_at

SNAILS = """
id ¦ Species ¦ Countries ¦ IUCN ¦ Type locality ¦ Type specimen ¦ Shell mm ¦ Notes
11 ¦ Aus albus ¦ Peru|Chile? ¦ Least Concern (LC) ¦ Lima ¦ BM 1 ¦ 1.50 ¦ Rare
27 ¦ Aus niger ¦ Peru ¦ NA ¦ Cusco ¦ ¦ 2 ¦
35 ¦ Aus rufus ¦ ¦ EN ¦ ¦ ¦ ¦
42 ¦ Aus major ¦ ¦ NA ¦ ¦ ¦ ¦
"""


def table(text):
    return delimited(grid(text))


def described(heading, cells, **mapping):
    rows = [
        ["Species", heading],
        *([f"Aus {letter}us", cell] for letter, cell in zip("bcdefghikl", cells, strict=False)),
    ]
    (column,) = fact_columns(open_source(delimited(rows), Mapping(**mapping)).tables[0])
    return column


def test_every_column_is_kept_and_the_same_file_proposes_nothing(home):
    examination = approve(table(SNAILS), date="2000")
    assert "unused-column" not in codes(examination)
    assert examination.row_outcomes() == {"used": 4, "reported": 0, "implied": 1}
    public = {
        "distribution": ["Peru", "Chile (doubtful: yes)"],
        "conservation status": ["LC"],
        "keeper's identifier": ["11"],
        "remark": ["Rare"],
    }
    assert facts_of("Aus albus") == public
    assert facts_of("Aus albus", with_private=True) == public | {"field:shell-mm": ["1.5"]}
    assert facts_of("Aus major") == {"keeper's identifier": ["42"]}
    assert facts_of_name("Aus albus") == {"type specimen": ["BM 1 (locality: Lima)"]}
    assert facts_of_name("Aus niger") == {"type specimen": ["locality: Cusco"]}
    for content in (table(SNAILS), *map(exported_bytes, ("csv", "xlsx"))):
        assert look_at(content, date="2001").draft.events == []
    assert faults() == []


@pytest.mark.parametrize(
    ("heading", "cells", "key", "field_type", "separator"),
    [
        ("Size", ["1", "2.5", "NA"], "field:size", "number", ""),
        ("Flagged", ["0", "1", "0"], "field:flagged", "yes or no", ""),
        ("Page", ["https://example.org/1", ""], "field:page", "link", ""),
        ("Habit", ["tree", "herb"] * 3, "field:habit", "choice", ""),
        ("Region", ["Nearctic | Marine", "Marine"], "field:region", "list", " | "),
        ("Diet", ["fruit; seeds", "fruit", "seeds"], "field:diet", "list", "; "),
        ("Story", ["Small, and shy", "Large; bold"], "field:story", "text", ""),
        ("Окраска", ["белая", "чёрная"], "field:окраска", "text", ""),
        ("isocc", ["BR,PE", "NA"], "distribution", "text", ","),
        ("Distribution", ["Korea, Republic of", "Andes, above the trees"], "distribution", "text", "|"),
        ("Type species?", ["1", "0"], "field:type-species", "yes or no", ""),
        ("Conservation status", ["S1", "G4"], "field:conservation-status", "text", ""),
    ],
)
def test_a_column_is_judged_by_its_heading_and_its_cells(heading, cells, key, field_type, separator):
    column = described(heading, cells)
    assert (column.key, column.type, column.separator) == (key, field_type, separator)


def test_only_a_columns_usual_word_for_nothing_is_dropped():
    assert described("Code of region", ["NA", "NA", "EU"]).texts_in("NA") == []
    assert described("Code of region", ["NA", "", "", "EU"]).texts_in("NA") == ["NA"]
    assert described("isocc", ["NA", "ZA", "BR,PE"]).texts_in("NA") == ["NA"]


def test_odd_headings_and_cells_are_kept_as_written(home):
    rows = [["Species", "Size", "Size", "", "Extinct"], ["Aus bus", "a  b\nc", "#REF!", "x y", "perhaps"]]
    rows += [[f"Aus {letter}us", "", "", "", "no"] for letter in "cde"]
    assert "kept-as-text" in codes(approve(xlsx(list=rows)))
    assert facts_of("Aus bus", with_private=True) == {
        "extinct": ["perhaps"],
        "field:size": ["a  b\nc"],
        "field:size-2": ["#REF!"],
        "field:column-d": ["x y"],
    }
    assert [field.label for field in OwnField.objects.all()] == ["Size", "Size (2)", "Column D"]


def test_a_synonyms_row_keeps_its_cells_and_does_not_undo_another_row(home):
    content = table(
        """
        taxonID ¦ scientificName ¦ acceptedNameUsageID ¦ Countries ¦ Type locality ¦ Drawer
        11 ¦ Aus albus Lee ¦ ¦ Peru ¦ Lima ¦ A
        27 ¦ Aus niger Lee ¦ ¦ ¦ ¦
        35 ¦ Aus ater Orr ¦ 11 ¦ Chile ¦ Arica ¦ B
        42 ¦ Aus ater Orr ¦ 27 ¦ ¦ ¦ C
        """
    )
    approve(content, date="2000")
    assert facts_of_name("Aus ater", with_private=True) == {
        "type specimen": ["locality: Arica"],
        "field:countries-of-a-synonym": ["Chile"],
        "field:drawer": ["B", "C"],
    }
    assert look_at(content, date="2001").changes_nothing
    assert look_at(content, date="2001", mapping=Mapping(covers="additions")).changes_nothing


def test_a_row_in_error_is_reported_once_and_skipped_with_its_facts(home):
    content = table(
        """
        taxonID ¦ scientificName ¦ taxonRank ¦ parentNameUsageID ¦ Drawer
        11 ¦ Aus ¦ genus ¦ ¦ A
        27 ¦ Aidae ¦ family ¦ 11 ¦ B
        """
    )
    assert len(errors(look_at(content))) == 1
    approve(content, skip_invalid=True)
    assert facts_of("Aus", with_private=True)["field:drawer"] == ["A"]


def test_the_user_can_drop_a_column_correct_it_and_make_the_fields_public(home, tmp_path):
    (file := tmp_path / "snails.csv").write_bytes(table(SNAILS))
    columns = ("Countries=ignore", "Shell mm=field:text", "IUCN=field", "Notes=fact:type specimen/remark")
    call_command("import", file, "--approve", "--public-fields", *(f"--column={text}" for text in columns))
    assert facts_of("Aus albus") == {
        "keeper's identifier": ["11"],
        "field:iucn": ["Least Concern (LC)"],
        "field:shell-mm": ["1.50"],
    }
    assert facts_of_name("Aus albus") == {"type specimen": ["BM 1 (locality: Lima; remark: Rare)"]}
    # The next file needs no mapping to find the fields that this one made.
    assert (
        look_at(table(SNAILS.replace("Countries", "Other").replace("Peru", "")), date=None).plan.counts()[
            "fact"
        ]
        == 2
    )
    for role in ("fact:colour", "fact:extinct/when", "field:date"):
        with pytest.raises(Refusal, match="nothing that a column can hold"):
            Mapping(columns={"A": role})


def test_a_field_that_is_there_keeps_its_type_and_a_retired_one_takes_nothing(home):
    approve(table("Species ¦ Habit ¦ Size\nAus bus ¦ tree ¦ 3"), date="2000")
    OwnField.objects.filter(word="size").update(is_retired=True)
    examination = approve(table("Species ¦ Habit ¦ Size\nAus bus ¦ tree|herb ¦ 2"), date="2001")
    assert facts_of("Aus bus", with_private=True) == {"field:habit": ["tree|herb"], "field:size": ["3"]}
    assert [finding.column for finding in examination.findings if "retired" in finding.message] == ["Size"]


def test_new_fields_keep_the_order_of_their_columns_in_either_database(home):
    approve(table("Species ¦ Wing colour ¦ Age ¦ Habit\nAus bus ¦ red ¦ 3 ¦ tree"), date="2000")
    assert [field.label for field in OwnField.objects.order_by("position")] == ["Wing colour", "Age", "Habit"]


def test_a_workbooks_hidden_links_and_comments_are_named(home):
    book = openpyxl.Workbook()
    for cells in (["Species", "Page"], ["Aus albus", "see here"], ["Aus niger", "https://example.org/n"]):
        book.active.append(cells)
    book.active["B2"].hyperlink, book.active["B3"].hyperlink = (
        "https://example.org/a",
        "https://example.org/n",
    )
    book.active["A3"].comment = openpyxl.comments.Comment("Ask Lee.", "Ito")
    messages = [finding.message.partition(". ")[0] for finding in look_at(saved(book)).findings]
    assert [message for message in messages if "not imported" in message] == [
        "The links of these cells are not imported: B2",
        "The comments of these cells are not imported: A3",
    ]


def test_a_value_that_does_not_fit_is_reported_in_its_own_column_and_row(home):
    findings = look_at(
        table(SNAILS.replace("EN", "rare") + "43 ¦ Aus ater ¦ ¦ EN\n44 ¦ Aus minor ¦ ¦ VU")
    ).findings
    (finding,) = (finding for finding in findings if finding.code.slug == "kept-as-text")
    assert (finding.row, finding.column, "“rare” (row 4)" in finding.message) == (4, "IUCN", True)


def test_a_synonyms_note_is_public_in_its_field_as_it_is_in_the_history(home):
    approve("Species,Status,Remarks\nAus albus,accepted,\nAus niger,synonym,A slip\n")
    assert list(OwnField.objects.values_list("label", "is_public")) == [("Remarks (of a synonym)", True)]
