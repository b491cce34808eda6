"""These tests check the measures that the benchmarks use, on invented files."""

import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from benchmarks import real_files
from benchmarks.export_contents import FORMATS, NEWER_FORMATS, contents, differences
from benchmarks.scoring import Change, published_changes, score_of, species_in
from exports import writers
from tests.real_files import is_documented

SHEET = """operation,before,after,major
create,,"Aus novus Lee, 2020",
create,,Novus,
end,Aus vanus,,
replace,Aus albus,Bus albus,
split,Aus major,Bus major | Aus minor,Bus major
merge,Aus niger | Aus ater,Aus niger,Aus niger
complex,Cus unus | Cus alter,Cus unus | Cus tertius,
move,Aus latus,Bus,
"""
PUBLISHED = """old,new,comment,category
NA,Aus_novus,,de novo
Aus_vanus,NA,,removed
Aus_albus,Bus_albus,,genus change
Aus_major,Aus_minor,,Split
Aus_ater,Aus_niger,,lump
Aus_latus,Aus_latus,,flagged
Aus_fuscus,Aus_niger,,synonymization
"""
IN_BOTH = {
    Change("new", new="Aus novus"),
    Change("ended", old="Aus vanus"),
    Change("renamed", "Aus albus", "Bus albus"),
    Change("split", "Aus major", "Aus minor"),
    Change("merged", "Aus ater", "Aus niger"),
}


def test_a_sheet_is_scored_by_the_changes_that_it_shares_with_the_published_list(tmp_path):
    (sheet := tmp_path / "changes.csv").write_text(SHEET)
    with zipfile.ZipFile(release := tmp_path / "release.zip", "w") as archive:
        archive.writestr("MDD/Diff_v1-v2.csv", PUBLISHED)
        archive.writestr("__MACOSX/MDD/._Diff_v1-v2.csv", "not a table")
    assert published_changes(release) == IN_BOTH | {Change("merged", "Aus fuscus", "Aus niger")}
    assert score_of(sheet, release).inferred == IN_BOTH | {
        Change("renamed", "Aus major", "Bus major"),
        Change("split", "Cus unus", "Cus tertius"),
        Change("split", "Cus alter", "Cus tertius"),
        Change("merged", "Cus alter", "Cus unus"),
    }
    precision, recall = 5 / 9, 5 / 6
    assert score_of(sheet, release).f1() == pytest.approx(2 * precision * recall / (precision + recall))


def test_a_sheet_is_scored_against_a_table_of_true_changes(tmp_path):
    (sheet := tmp_path / "changes.csv").write_text(
        "operation,before,after,confidence\nsplit,Aus albus,Bia alba | Bia minor,high\n"
        "create,,Aus novus,low\ncreate,,Aus albus/minor,high\n"
    )
    (truth := tmp_path / "true.tsv").write_text(
        "before\tafter\nAus albus\tBia alba | Bia minor | Aus novus\n"
    )
    (tmp_path / "true.species").write_text("before\tafter\nAus albus\tBia alba\n\tBia minor\n\tAus novus\n")
    score = score_of(sheet, truth)
    assert score.true - score.inferred == {Change("split", "Aus albus", "Aus novus")}
    assert (score.f1(), score.f1("renamed"), score.f1("split")) == pytest.approx((2 / 3, 1, 2 / 3))
    assert score.right_and_all() == ({"high": 1}, {"high": 1, "low": 1})


def test_only_species_are_scored():
    cell = "Aus (Bus) albus | Aus niger de Vis, 1887 | Aus niger minor | Aus Lee, 1900 | Aidae | NA"
    assert species_in(cell) == ["Aus albus", "Aus niger"]


def test_every_export_format_that_the_release_has_is_compared_with_it():
    assert set(writers.FORMATS) - set(FORMATS) == set(NEWER_FORMATS)


@pytest.fixture
def compare(tmp_path):
    def compare_texts(format_name, released, current):
        (tmp_path / "released").write_bytes(released.encode())
        (tmp_path / "current").write_bytes(current.encode())
        return differences(*(contents(tmp_path / side, format_name) for side in ("released", "current")))

    return compare_texts


def test_rdf_may_differ_in_order_and_spelling_but_not_in_a_term_or_a_graph(compare):
    assert compare("turtle", "<a:s> <a:p> 1, 2 .", "@prefix a: <a:> . a:s a:p 2 . a:s a:p 1 .") == []
    assert compare("turtle", "<a:s> <a:p> 1 .", '<a:s> <a:p> "1" .')[0] == "1 only in the release:"
    assert compare("nquads", "<a:s> <a:p> <a:o> <a:g> .", "<a:s> <a:p> <a:o> <a:h> .") != []


def test_a_table_may_differ_in_nothing(compare):
    assert compare("csv", "a\nb\n", "a\nb\n") == []
    assert compare("csv", "a\nb\n", "b\na\n") == ["The same lines stand in another order."]
    assert compare("csv", "a\n", "a\na\n") == ["1 only in the working tree:", "  'a'"]
    assert compare("csv", "a\n", "a\r\n") != []


def test_a_workbook_may_differ_in_when_it_was_written_but_not_in_a_cell(tmp_path):
    def workbook(year, cell):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            book.set_properties({"created": datetime(year, 1, 1)})
            book.add_worksheet().write(0, 0, cell)
        return contents(tmp_path / "book.xlsx", "xlsx")

    assert differences(workbook(2000, "Aus"), workbook(2001, "Aus")) == []
    assert differences(workbook(2000, "Aus"), workbook(2000, "Bus")) != []


def test_the_manual_says_where_the_real_files_of_the_benchmarks_come_from():
    def paths_in(value):
        if isinstance(value, dict | list):
            members = value.values() if isinstance(value, dict) else value
            return [path for member in members for path in paths_in(member)]
        return [value] if isinstance(value, Path) else []

    paths = paths_in([value for name, value in vars(real_files).items() if name.isupper()])
    assert len(paths) > 20
    assert [path for path in paths if not is_documented(path.relative_to(real_files.DATA))] == []
