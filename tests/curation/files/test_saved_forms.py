"""These tests read code pages, ranks, workbooks and dates as people save them."""

import io
from datetime import date

import pytest
import xlsxwriter

from curation.readers import Mapping, read_file
from taxonomy.parts.operations import Operations
from taxonomy.vocabulary.ranks import normalise_rank
from tests.curation.files import making
from tests.curation.files.making import (
    Xml,
    delimited,
    examined,
    found,
    grid,
    ods,
    outcome,
    read,
    xls,
    xlsx,
)
from tests.support import errors

pytestmark = pytest.mark.usefixtures("home")


@pytest.mark.parametrize(
    ("author", "encoding"),
    [
        ("Dvořák & Kočárek, 1999", "cp1250"),
        ("Błoszyk & Węgrzyn, 1999", "cp1250"),
        ("Sørensen & Bjørn, 1999", "cp1252"),
        ("Lefèvre & Guérin-Méneville, 1840", "mac_roman"),
    ],
)
def test_a_code_page_is_told_by_where_its_letters_stand(author, encoding):
    examination = examined(delimited([["Name", "Author"], ["Aus bus", author]], encoding=encoding))
    assert f"species Aus bus {author} < Aus" in outcome(examination)
    assert encoding in found(examination, "assumed")[0].message


def test_another_script_is_told_by_its_language_or_named():
    names = [
        "обыкновенный филин",
        "полярная сова",
        "серая неясыть",
        "ушастая сова",
        "домовый сыч",
        "длиннохвостая неясыть",
    ]
    rows = [
        ["Name", "Common name"],
        *([f"Aus {letter}us", name] for letter, name in zip("bcdfgh", names, strict=True)),
    ]
    for content, mapping in ((rows, Mapping()), (rows[:2], Mapping(encoding="cp1251"))):
        draft = read_file(delimited(content, encoding="cp1251"), "file", mapping=mapping).draft
        assert (names[0],) in [row.after for row in draft.operations()]


@pytest.mark.parametrize(
    ("written", "rank"),
    [
        *[
            ("Sous-famille", "subfamily"),
            ("Unterart", "subspecies"),
            ("subespécie", "subspecies"),
            ("SSP.", "subspecies"),
        ],
        *[
            ("Überfamilie", "superfamily"),
            ("orden", "order"),
            ("Variété", "variety"),
            ("filo", "phylum"),
            ("grex", "grex"),
        ],
    ],
)
def test_ranks(written, rank):
    assert normalise_rank(written) == rank


class TestWorkbooks:
    @pytest.mark.parametrize("save", [xlsx, xls, ods])
    def test_a_change_sheet_with_years_and_dates_as_numbers(self, save):
        rows = [
            ["Date", "Operation", "After", "ID"],
            [1805, "create", "Aus", 12],
            [date(1999, 4, 3), "create", "Bus", ""],
        ]
        events = read_file(save(notes=[["Agreed in May"]], changes=rows), "file").draft.events
        assert [(event.date, event.operations[0].id) for event in events] == [
            ("1805", "12"),
            ("1999-04-03", ""),
        ]

    def test_a_formula_gives_its_stored_value(self):
        output = io.BytesIO()
        with xlsxwriter.Workbook(output) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["Name", "Author"])
            sheet.write_formula(1, 0, '="Aus "&"bus"', value="Aus bus")
            sheet.write_formula(2, 0, "=Z1", value="#REF!")
        examination = examined(output.getvalue(), skip_invalid=True)
        assert "species Aus bus < Aus" in outcome(examination)
        assert errors(examination) == [(3, "Name", "formula-without-value")]

    @pytest.mark.parametrize(
        ("save", "formula"), [(xlsx, "=C1"), (ods, Xml('<table:table-cell table:formula="of:=[.C1]"/>'))]
    )
    def test_a_formula_without_one_is_its_rows_error(self, save, formula):
        rows = [["Name", "Author", "Size"], ["Aus bus", "", formula], ["Aus cus", formula], [formula]]
        assert errors(examined(save(list=rows))) == [
            (3, "Author", "formula-without-value"),
            (4, "Name", "formula-without-value"),
        ]

    def test_a_second_list_is_not_passed_over_in_silence(self):
        examination = examined(
            making.xlsx(few=grid("Species\nAus bus"), many=grid("Species\nCus dus\nCus eus"))
        )
        assert (examination.draft.table, "few" in found(examination, "other-checklist")[0].message) == (
            "many",
            True,
        )


class TestDates:
    def sheet(self, *dates):
        return "\n".join(
            [
                "date ¦ operation ¦ after ¦ rank",
                *(
                    f"{written} ¦ create ¦ {name} ¦ genus"
                    for written, name in zip(dates, ("Aus", "Bus"), strict=False)
                ),
            ]
        )

    def test_an_ambiguous_one_names_both_readings(self):
        assert (
            "1999-04-03 or 1999-03-04" in found(examined(self.sheet("03/04/1999")), "invalid-date")[0].message
        )

    @pytest.mark.parametrize(
        ("dates", "mapping", "first", "is_assumed"),
        [
            (["03/04/1999"], {"date_order": "mdy"}, "1999-03-04", False),
            (["03/04/1999", "23/04/1999"], {}, "1999-04-03", True),
            (["36253"], {}, "1999-04-03", True),
        ],
    )
    def test_it_is_settled_by_the_user_or_by_the_rest_of_the_sheet(self, dates, mapping, first, is_assumed):
        examination = examined(self.sheet(*dates), **mapping)
        assert (examination.plan.part(Operations).events[0].date, bool(found(examination, "assumed"))) == (
            first,
            is_assumed,
        )


@pytest.mark.parametrize(
    "content",
    [
        b'Name,\n"Aus bus Lee, 1900",\n= Cus bus,\n',
        "Genus;Species;Synonyms\n\uff21\uff55\uff53;bus Lee, 1900;Cus bus".encode(),
        b"Genus\tSpecies\tSynonyms\nAus.\t<i>bus</i>&nbsp;Lee, 1900\tCus bus",
        b"\tAus bus Lee, 1900\nCus bus\t\n",
    ],
)
def test_what_copying_and_pasting_leave_behind(content):
    assert read(content) == {"genus Aus", "species Aus bus Lee, 1900 < Aus", "Cus bus = Aus bus"}


def test_text_that_is_no_latin_name_is_pointed_out():
    assert [
        finding.row for finding in found(examined("Name\nAus bus\nsee also page 4\nAus cus"), "unparsed-name")
    ] == [3]
