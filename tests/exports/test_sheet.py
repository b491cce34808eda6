"""The keeper's own table comes back, and shows what has changed since."""

import csv
import io
import re
import zipfile

import openpyxl
import pytest
from django.core.management import call_command
from django.utils import timezone
from python_calamine import CalamineWorkbook

from curation.readers import Mapping
from exports.writers import write_keepers_sheet
from taxonomy.models import Event, EventLayout
from taxonomy.queries.classifications import existing
from taxonomy.queries.state import children
from taxonomy.vocabulary.dates import parse_date
from taxonomy.vocabulary.sequence import renumbered
from tests.facts import fact, facts_of
from tests.support import accepted, approve, create, exported, exported_bytes, look_at, propose, row, taxon

pytestmark = pytest.mark.usefixtures("home")

SNAILS = """\
sciName;id;mainCommonName;otherCommonNames;family;subfamily;genus;specificEpithet;author;year;authorityParentheses;\
synonyms;countries;extinct;latitude;shelf
Zus_niger;7;Black Snail;Dark Snail|Coal Snail;ZIDAE;NA;Zus;niger;Lee;1900;1;\
niger (Lee, 1900)|ater Ito, 1910 [nomen nudum];Peru|Chile;0;-12.5;top
Zus_albus;3;White Snail;;ZIDAE;NA;Zus;albus;Ito & Lee;1950;0;albus Ito & Lee, 1950;Peru;1;;NA
Aus_rufus;9;Red Snail;Rust Snail;AIDAE;AINAE;Aus;rufus;Kim;1890;0;rufus Kim, 1890|ruber Kim 1891;Chile|Bolivia;0;3;low
"""
BY_PARENTS = """\
id\tparent id\taccepted id\tname\trank\tstatus\tdrawer
f\t\t\tAidae\tFamily\tvalid\t
g\tf\t\tAus Lee, 1900\tGenus\tvalid\t
s2\tg\t\tAus niger Lee, 1900\tSpecies\tvalid\tsecond
s1\tg\t\tAus albus Lee, 1900\tSpecies\tvalid\tfirst
y\t\ts2\tBus ater Ito, 1910\tSpecies\tsyn.\tthird
"""


def numbered(*names, start=1):
    rows = (f"{number},{name.split()[0]},{name}\n" for number, name in enumerate(names, start))
    return "Sort,Genus,Species\n" + "".join(rows)


def without_marks(text):
    return re.sub(r"[,;\t](secundumRow|r\d+-[a-z2-7]{16}-\d+-\w{3})(?=\r?$)", "", text, flags=re.MULTILINE)


def sheet_of(date=None, clade="", **options):
    """Return a text sheet without its last column, so that an upload compares all of it with the record."""
    output = io.BytesIO()
    write_keepers_sheet(existing("main"), date and parse_date(date).last_day, output, clade, **options)
    return output.getvalue() if options.get("as_workbook") else without_marks(output.getvalue().decode())


def snails(date=None, clade=""):
    return {
        cells["sciName"]: cells for cells in csv.DictReader(io.StringIO(sheet_of(date, clade)), delimiter=";")
    }


@pytest.mark.parametrize(
    "table", [SNAILS, BY_PARENTS, numbered("Zus niger", "Aus rufus", "Aus albus", start=8)]
)
def test_a_table_comes_back_as_it_came(table):
    approve(table, date="2000")
    assert sheet_of() == table
    assert look_at(sheet_of()).changes_nothing
    assert look_at(sheet_of(as_workbook=True)).changes_nothing


def test_a_bare_list_of_species_is_not_said_to_have_been_an_outline():
    approve("Species,Countries\nAus albus,Peru\nAus niger,Chile\n")
    assert EventLayout.objects.get().layout["was_flat"]


def test_later_changes_show_in_the_keepers_conventions():
    approve(SNAILS, date="2000")
    approve(
        row("2001", "create", after="Zus viridis (Oh, 2001)"),
        row("2001", "add-synonym", after="Aus roseus Oh, 1999", taxon="Aus rufus"),
        row("2001", "set", "", "Rose Snail | Red Snail", taxon="Aus rufus", property="vernacular name"),
        fact("2001", "Zus niger", "extinct", "yes"),
        fact("2001", "Zus niger", "distribution", "Brazil"),
    )
    now = snails()
    assert list(now) == ["Zus_niger", "Zus_albus", "Zus_viridis", "Aus_rufus"]
    assert ";".join(now["Zus_viridis"].values()).startswith("Zus_viridis;;;;ZIDAE;NA;Zus;viridis;Oh;2001;1;")
    assert (now["Zus_niger"]["extinct"], now["Zus_niger"]["countries"]) == ("1", "Peru|Chile|Brazil")
    assert now["Zus_niger"]["synonyms"].endswith("[nomen nudum]")
    assert now["Aus_rufus"]["synonyms"] == "ruber Kim 1891|Aus roseus Oh, 1999"
    assert (now["Aus_rufus"]["mainCommonName"], now["Aus_rufus"]["otherCommonNames"]) == (
        "Red Snail",
        "Rose Snail",
    )
    assert sheet_of("2000") == SNAILS
    assert look_at(sheet_of()).changes_nothing


def test_a_renamed_taxon_keeps_its_row_and_a_moved_one_goes_to_its_relatives():
    approve(SNAILS, date="2000")
    approve(row("2001", "replace", "Zus niger", "Zus atratus Oh, 2001"))
    assert list(snails()) == ["Zus_atratus", "Zus_albus", "Aus_rufus"]
    assert snails()["Zus_atratus"]["id"] == "7"
    approve(row("2002", "replace", "Zus atratus", "Aus atratus (Oh, 2001)"))
    assert list(snails()) == ["Zus_albus", "Aus_atratus", "Aus_rufus"]
    assert snails()["Aus_atratus"]["subfamily"] == "AINAE"


def test_new_rows_of_a_table_with_parents_point_at_each_other():
    approve(BY_PARENTS, date="2000")
    approve(
        row("2001", "create", after="Cus Oh, 2001", parent="Aidae", rank="genus"),
        row("2001", "create", after="Cus dus Oh, 2001"),
        row("2001", "add-synonym", after="Aus candidus Oh, 1950", taxon="Aus albus"),
    )
    rows = {cells["name"]: cells for cells in csv.DictReader(io.StringIO(sheet_of()), delimiter="\t")}
    assert rows["Cus dus Oh, 2001"]["parent id"] == rows["Cus Oh, 2001"]["id"] != ""
    assert list(rows["Aus candidus Oh, 1950"].values())[2:6] == [
        "s1",
        "Aus candidus Oh, 1950",
        "Species",
        "syn.",
    ]
    assert look_at(sheet_of()).plan.counts().keys() <= {"fact"}


def test_a_clade_has_only_its_own_rows():
    approve(SNAILS, date="2000")
    assert sheet_of(clade="Zus") == SNAILS[: SNAILS.index("Aus_rufus")]
    assert look_at(sheet_of(clade="Zus")).changes_nothing


def test_a_layout_is_dated_and_retracted_with_its_upload():
    second = (
        SNAILS.replace(";", "\t").replace("shelf", "box").replace("Zus_albus\t3\tWhite", "Zus_albus\t3\tPale")
    )
    approve(SNAILS, date="2000")
    propose(second, date="2005")
    assert EventLayout.objects.count() == 1
    approve(second, date="2005")
    assert (sheet_of("2004"), sheet_of("2005")) == (SNAILS, second)
    approve({"operation": "retract", "before": Event.objects.latest("pk").path, "note": "A wrong file"})
    assert sheet_of() == SNAILS


def test_a_short_list_of_additions_does_not_bring_its_layout():
    approve(SNAILS, date="2000")
    approve("name,family\nBus cus,Bidae\n", date="2001")
    assert list(snails()) == ["Zus_niger", "Zus_albus", "Aus_rufus", "Bus_cus"]
    assert sheet_of(clade="Bidae") == "name,family\nBus cus,Bidae\n"


def test_a_superseded_name_is_listed_only_if_the_keeper_lists_it():
    second = SNAILS.replace("Zus_albus", "Aus_albus").replace("ZIDAE;NA;Zus;albus", "AIDAE;AINAE;Aus;albus")
    approve(SNAILS, date="2000")
    approve(second, date="2001")
    assert (sheet_of("2000"), sheet_of("2001")) == (SNAILS, second)


def test_a_later_versions_original_combinations_and_citations_come_back():
    heading = "name,authorship,original combination,published in,shelf\n"
    first = heading + "Aus bus,(Lee 1900),Cus bus,Snails 1: 2,top\nAus dus,Ito 1910,,Snails 9: 9,top\n"
    second = heading + "Aus bus,(Lee 1900),Eus bus,Snails 1: 3,low\nAus dus,Ito 1910,,,top\n"
    approve(first, date="2000")
    approve(second, date="2001")
    assert (sheet_of("2000"), sheet_of("2001")) == (first, second)
    assert look_at(sheet_of()).changes_nothing


def test_only_editors_get_the_private_fields(client, taxonomist, editor):
    approve(SNAILS, date="2000")

    def downloaded(extension="csv"):
        return b"".join(client.get(f"/dumps/sheet.{extension}").streaming_content)

    public = "".join(line.rsplit(";", 2)[0] + "\n" for line in SNAILS.splitlines())
    assert without_marks(downloaded().decode()) == public
    client.force_login(taxonomist)
    assert without_marks(downloaded().decode()) == public
    book = CalamineWorkbook.from_filelike(io.BytesIO(downloaded("xlsx")))
    assert [cells[:-1] for cells in book.get_sheet_by_index(0).to_python()] == [
        line.split(";") for line in public.splitlines()
    ]
    client.force_login(editor)
    assert without_marks(downloaded().decode()) == SNAILS


def test_a_synonyms_private_cell_in_a_public_column_is_hidden():
    table = "name,status,accepted name,countries\nAus bus,accepted,,Peru\nAus cus,synonym,Aus bus,Chile\n"
    approve(table)
    assert sheet_of() == table
    assert sheet_of(may_see_private=lambda _: False) == table.replace("Chile", "")


def test_users_text_stays_text(home):
    approve("name,shelf\nAus bus,=1+1\nAus cus,-4\n")
    assert sheet_of() == "name,shelf\nAus bus,'=1+1\nAus cus,-4\n"
    assert look_at(sheet_of()).changes_nothing
    call_command("export", format="sheet", output=home / "out.xlsx")
    assert CalamineWorkbook.from_path(home / "out.xlsx").get_sheet_by_index(0).to_python()[1][:-1] == [
        "Aus bus",
        "=1+1",
    ]


def test_a_staircase_comes_back_flat_and_says_so(home):
    approve("family,genus,species\nAidae,,\n,Aus,\n,,Aus bus\n,,Aus cus\n")
    notices = io.StringIO()
    call_command("export", format="sheet", output=home / "out.csv", stderr=notices)
    assert "flat" in notices.getvalue()
    assert sheet_of() == "family,genus,species\nAidae,,\nAidae,Aus,\nAidae,Aus,Aus bus\nAidae,Aus,Aus cus\n"
    assert look_at(sheet_of()).changes_nothing


def test_rows_that_differ_only_in_a_remark_and_their_identifiers_both_come_back():
    table = (
        "id,name,shelf\na,Aus bus,top\nb,Aus bus [bus group],low\nc,Aus cus [cus group],low\nd,Aus cus,top\n"
    )
    approve(table)
    assert sheet_of() == table
    assert look_at(sheet_of()).changes_nothing


def test_a_filter_chooses_the_rows(client):
    approve(SNAILS, date="2000")
    content = b"".join(client.get("/dumps/sheet.csv?distribution=Chile").streaming_content).decode()
    assert [line.partition(";")[0] for line in content.splitlines()] == ["sciName", "Zus_niger", "Aus_rufus"]


def test_without_a_layout_the_sheet_is_the_checklist():
    approve(row("1900", "create", after="Aus bus"))
    assert sheet_of() == exported("csv")


def test_shifted_running_numbers_are_no_change():
    approve(numbered("Zus niger", "Zus albus", "Zus rufus", "Aus bus"), date="2000")
    assert [facts_of(name)["sequence"] for name in ("Zus", "Aus", "Zus rufus")] == [["1"], ["2"], ["3"]]
    assert look_at(numbered("Zus niger", "Zus albus", "Zus rufus", "Aus bus", start=50)).changes_nothing
    second = numbered("Zus niger", "Zus viridis", "Zus albus", "Zus rufus", "Aus bus")
    assert approve(second, date="2001").plan.counts()["fact"] == 1
    assert (facts_of("Zus viridis")["sequence"], sheet_of()) == (["1.5"], second)
    third = numbered("Zus rufus", "Zus niger", "Zus viridis", "Zus albus", "Aus bus")
    assert approve(third, date="2002").plan.counts() == {"fact": 1}
    assert sheet_of() == third


def names_under(parent):
    return [child.name.canonical for child in children(taxon(parent), timezone.localdate())]


def test_a_column_that_numbers_groups_orders_them_and_comes_back():
    table = (
        "Order,Family,Species,phylosort\nAa,Zidae,Zus niger,1\nAa,Zidae,Zus albus,1\nAa,Aidae,Aus rufus,2\n"
    )
    approve(table, date="2000")
    assert (names_under("Aa"), names_under("Zus")) == (["Zidae", "Aidae"], ["Zus albus", "Zus niger"])
    assert sheet_of() == table
    approve(table.replace(",2", ",0"), date="2001")
    assert names_under("Aa") == ["Aidae", "Zidae"]


def test_the_order_of_the_rows_is_the_sequence_only_if_the_keeper_says_so():
    table = "Genus,Species\nZus,Zus niger\nZus,Zus albus\n"
    approve(table, date="2000")
    assert names_under("Zus") == ["Zus albus", "Zus niger"]
    approve(table, date="2001", mapping=Mapping(row_order=True))
    assert names_under("Zus") == ["Zus niger", "Zus albus"]
    assert look_at(table, mapping=Mapping(row_order=True)).changes_nothing


def test_trees_and_archives_follow_the_sequence_and_csv_keeps_its_order():
    approve(numbered("Zus niger", "Zus albus", "Zus rufus", "Zus ater"), date="2000")
    approve(
        create("2001", "Zus viridis", "Zus bus"),
        fact("2001", "Zus rufus", "sequence", "2"),
        fact("2001", "Zus niger", "sequence", "10"),
        fact("2001", "Zus ater", "sequence", "unknown"),
    )
    wanted = [f"Zus {epithet}" for epithet in ("rufus", "albus", "niger", "ater", "bus", "viridis")]
    assert names_under("Zus") == wanted
    for format_name in ("coldp", "dwca"):
        archive = zipfile.ZipFile(io.BytesIO(exported_bytes(format_name)))
        main = next(name for name in archive.namelist() if name.lower().startswith(("nameusage", "taxon.")))
        assert sorted(wanted, key=archive.read(main).decode().index) == wanted
    assert list(accepted())[1:] == sorted(wanted)
    assert accepted()["Zus niger"]["sequence"] == "10"
    assert look_at(exported("csv")).changes_nothing


def test_a_fact_row_reorders_the_sheet():
    approve(numbered("Zus niger", "Zus albus", "Zus rufus", "Aus bus", start=20), date="2000")
    approve(fact("2001", "Zus rufus", "sequence", "1.5"), fact("2001", "Aus", "sequence", "1"))
    assert sheet_of() == numbered("Aus bus", "Zus niger", "Zus rufus", "Zus albus")
    assert look_at(sheet_of()).changes_nothing


@pytest.mark.parametrize(
    ("numbers", "changed"),
    [
        ([None, None], {0: "1", 1: "2"}),
        ([1, 5, 2, 3], {1: "1.5"}),
        ([2, 3, 1], {2: "4"}),
        ([None, None, 0], {0: "-2", 1: "-1"}),
        ([1, None, 1.00001], {1: "2", 2: "3"}),
    ],
)
def test_as_few_siblings_as_possible_are_renumbered(numbers, changed):
    assert renumbered(numbers) == changed


def test_a_new_taxon_does_not_get_the_identifier_of_one_that_was_merged_away():
    approve(BY_PARENTS, date="2000")
    approve(
        row("2001", "merge", "Aus niger | Aus albus", "Aus niger"),
        row("2002", "split", "Aus niger", "Aus niger | Aus novus"),
    )
    identifiers = {
        cells["name"]: cells["id"] for cells in csv.DictReader(io.StringIO(sheet_of()), delimiter="\t")
    }
    assert (identifiers["Aus niger Lee, 1900"], identifiers["Aus novus"]) == ("s2", "Aus_novus_2002")


def test_values_that_are_to_be_checked_are_named_and_coloured():
    approve("Species,Countries\nAus albus,Peru|Chile\nAus niger,Peru\n", date="2000")
    approve(row("2001", "recircumscribe", "Aus niger", "Aus niger"))
    output = io.BytesIO()
    written = write_keepers_sheet(existing("main"), None, output, as_workbook=True)
    assert written.notice.endswith("still to be checked: Aus niger (Countries).")
    cells = (cell for cells in openpyxl.load_workbook(output).active for cell in cells)
    assert [cell.coordinate for cell in cells if cell.fill.fill_type] == ["B3"]


def test_one_odd_spelling_sets_no_convention():
    table = "Species,IUCN\nAus albus,LC\nAus niger,Endangered\nAus rufus,VU\n"
    approve(table, date="2000")
    approve(fact("2001", "Aus albus", "conservation status", "EN"))
    assert sheet_of() == table.replace("LC", "EN")
