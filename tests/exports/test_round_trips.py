"""These tests import what was exported into an installation that holds nothing."""

import csv
import io
import random
import zipfile
from contextlib import contextmanager
from datetime import date
from xml.etree import ElementTree

import openpyxl
import pytest
import yaml
from django.db import transaction
from dwca.read import DwCAReader

from exports.checklists.fact_cells import OUTSIDE_IDENTIFIER
from exports.checklists.tables import COLUMNS
from exports.publication.verification import history_faults
from exports.rdf.records import all_quads
from exports.rdf.syntaxes import parsed, write_rdf
from ledger.errors import Refusal
from taxonomy.models import Classification, Event, FactSet, Operation
from taxonomy.parts.operations import Operations
from tests.curation.files.making import zipped
from tests.curation.files.test_packages import NAME_USAGE
from tests.curation.files.test_real_checklists import content_of
from tests.seeds import seeds
from tests.support import (
    BIRDS,
    approve,
    checklist,
    codes,
    create,
    errors,
    exported,
    exported_bytes,
    look_at,
    row,
    tree,
)
from tests.taxonomy.naive import History
from tests.taxonomy.test_random_histories import out_of_order

pytestmark = pytest.mark.usefixtures("home")

FORMULAS = ("=1+1", "+1", "-1", "@SUM(A1)", "'=1")
AWKWARD = ('"Quoted"', "a\\tb\\", "x | y", "NA", "Tom@home", "<r>&</r>", "Филин", *FORMULAS)


@contextmanager
def another_installation():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def dump(syntax):
    output = io.BytesIO()
    write_rdf(parsed(all_quads()), syntax, output)
    return output.getvalue()


def awkward_history():
    approve(BIRDS.read_text())
    approve(zipped(NAME_USAGE), date="2020")
    approve(
        "Name,Synonyms\nDus la,cus Lee 1900|Bus eus|Dus x fus auct. non L.\nDus gus var. gus,Bus eus\nBOLD:AAA1234,",
        date="2020",
    )
    values = " | ".join(text.replace("|", "\\|") for text in AWKWARD)
    approve(
        row(
            "2021",
            "set",
            taxon="Bubo",
            property="vernacular name@pt-br",
            after=values,
            source="A \\| B",
            performed_by="Lee (0000-0002-1825-0097)",
        ),
        row("2021", "set", taxon="Aus", property="vernacular name", after="'NA", note="=note"),
        row("2022", "create", after="=HYPERLINK(1) virus", rank="species", parent="Dus"),
        row("2022", "add-synonym", taxon="Aus", after="Icterus Lee, 1950", property="heterotypic"),
        row("2022", "homonym", "Bubo", "Bubo Rambur, 1842"),
        row("2022", "set", taxon="Aus", property="habitat", after="Caves", end_date="2023-05"),
        row("2023", "remove-synonym", "Cus albus", taxon="Aus albus"),
        row("2023", "move", taxon="Aus albus", after="Dus"),
    )
    approve(create("1700", "Aus", rank="genus"), create(str(date.today().year), "Novus", rank="genus"))
    approve(create("2001", "Falsus", rank="genus", event="a mistake"))
    approve(
        row("", "retract", Event.objects.get(label="a mistake").path, note="Wrong"),
        row("", "correct-name", "Oenoenas", "Oenaenas"),
    )


def without_addresses(rows):
    return [{column: text for column, text in cells.items() if not column.endswith("ID")} for cells in rows]


@pytest.mark.parametrize("format_name", ["csv", "xlsx", "dwca", "coldp"])
def test_a_checklist_imports_to_the_same_checklist(format_name):
    with another_installation():
        awkward_history()
        expected, content = checklist("2022"), exported_bytes(format_name, "2022")
        assert look_at(content, date="2022").changes_nothing
    assert not {"skipped-row", "ignored-value"} & set(codes(approve(content)))
    assert without_addresses(checklist()) == without_addresses(expected)


@pytest.mark.parametrize("format_name", ["xlsx", "dwca", "coldp"])
def test_a_real_checklist_does_too(format_name):
    with another_installation():
        approve(content_of("gbif-backbone-excerpt/gbif-small.tar.gz"))
        expected, content = checklist(), exported_bytes(format_name)
    approve(content)
    assert without_addresses(checklist()) == without_addresses(expected)


def whole_history():
    days = sorted({day for pair in Event.objects.values_list("day", "end_day") for day in pair if day})
    events = [
        (
            event.day,
            event.end_day,
            event.label,
            event.is_listing,
            sorted(map(str, event.sources.all())),
            sorted(map(str, event.agents.all())),
        )
        for event in Event.objects.order_by("day", "pk").prefetch_related(
            "sources__reference", "agents__agent"
        )
    ]
    operations = Operation.objects.order_by("event__day", "event", "position").values_list(
        "type", "relation", "is_drafted", "note", "label"
    )
    causes = Operation.objects.filter(links_in__isnull=False).count()
    return (
        events,
        list(operations),
        causes,
        *(cells for day in days for cells in _but_for_name_addresses(checklist(day.isoformat()))),
    )


def _but_for_name_addresses(rows):
    """Return the rows without their names' addresses, since a corrected name gets the address of its new spelling."""
    return [cells | {"scientificNameID": ""} for cells in rows]


def _but_for_facts(cells):
    return {column: cells[column] for column in (*COLUMNS, OUTSIDE_IDENTIFIER)}


def assert_replays(make_history, formats):
    with another_installation():
        make_history()
        expected, has_facts = whole_history(), FactSet.objects.exists()
        files = [exported_bytes(name) if name == "changes" else dump(name) for name in formats]
    for name, content in zip(formats, files, strict=True):
        with another_installation():
            lacks_facts = "facts-not-imported" in codes(approve(content))
            assert lacks_facts == (has_facts and name != "changes")
            for part, expected_part in zip(whole_history(), expected, strict=True):
                if lacks_facts and isinstance(part, dict):
                    assert _but_for_facts(part) == _but_for_facts(expected_part), name
                else:
                    assert part == expected_part, name
            assert list(history_faults()) == []


def test_the_change_sheet_and_every_dump_import_to_the_same_history():
    assert_replays(awkward_history, ["changes", "turtle", "ntriples", "nquads", "rdfxml", "jsonld"])


@seeds(400, 2)
def test_so_does_a_random_history_entered_out_of_order(seed):
    history = History(seed, length=40, with_late_events=True)

    def enter():
        for is_late in (False, True):
            approve(*out_of_order(history, [cells for _, cells, late in history.events if late == is_late]))

    assert_replays(enter, ["changes", "ntriples"])


def test_so_does_a_history_behind_a_checklist():
    history = History(402, length=30)

    def enter():
        lines = [
            f"{name},{taxon['parent']},{name},{taxon['rank']}" for name, taxon in history.tree.taxa.items()
        ]
        approve("\n".join(["ID,parentID,scientificName,rank", *lines]), date="2020")
        approve(*(cells for _, cells, _ in history.events))

    assert_replays(enter, ["changes", "ntriples"])


def test_a_date_approved_before_its_year_was_out_keeps_its_day():
    with another_installation():
        approve(create("2020", "Aus", rank="genus"))
        Event.objects.update(day=date(2020, 3, 1))
        files = exported_bytes("changes"), dump("turtle")
    assert [look_at(content).plan.part(Operations).events[0].day for content in files] == [
        date(2020, 3, 1)
    ] * 2


def test_a_history_is_not_entered_twice(birds):
    assert "already-exists" in {code for _, _, code in errors(look_at(exported("changes")))}


def test_a_dump_from_elsewhere_keeps_local_names_and_links_back(settings):
    with another_installation():
        approve(BIRDS.read_text())
        content = dump("turtle")
    settings.BASE_URL = "https://other.example"
    approve(content)
    assert (
        "<https://other.example/taxon/genus/Bubo_1999> <http://www.w3.org/2002/07/owl#sameAs> <https://names.example/taxon/genus/Bubo_1999>"
        in dump("ntriples").decode()
    )


def test_a_garbled_complete_history_is_refused_or_sound():
    with another_installation():
        awkward_history()
        lines = list(csv.reader(io.StringIO(exported("changes"))))
    dice, refused = random.Random(1), 0
    for _ in range(30):
        rows = [list(cells) for cells in lines]
        for _ in range(2):
            column = dice.choice([1, 3, 4, 5, 6, 8, 9, 10, 21])
            dice.choice(rows[1:])[column] = dice.choice(rows[1:])[dice.choice([column, column, 4, 5, 6])]
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        with another_installation():
            if look_at(text.getvalue()).is_refused:
                refused += 1
            else:
                approve(text.getvalue())
                assert list(history_faults()) == []
    assert 0 < refused < 30


class TestFormats:
    def test_a_clade_on_a_date(self, birds):
        def names(clade, day):
            return [
                cells["canonicalName"]
                for cells in csv.DictReader(io.StringIO(exported_bytes("csv", day, clade=clade).decode()))
            ]

        assert names("Bubo", "1998") == names("Bubo_1999", "1998") == ["Bubo", "Bubo virginianus"]
        approve(exported_bytes("dwca", clade="Bubo"), slug="owls")
        assert tree(slug="owls") == {"Bubo": "", "Bubo scandiacus": "Bubo", "Bubo virginianus": "Bubo"}
        with pytest.raises(Refusal, match="No taxon “Nyctea” is accepted"):
            names("Nyctea", "2000")

    def test_another_program_opens_the_darwin_core_archive(self, home):
        approve(zipped(NAME_USAGE), date="2020")
        Classification.objects.update(title="Snails & slugs", licence="CC-BY-4.0", citation="Lee <2020>")
        (home / "archive.zip").write_bytes(exported_bytes("dwca"))
        terms = "http://rs.tdwg.org/dwc/terms/"
        with DwCAReader(str(home / "archive.zip")) as archive:
            genus, species, synonym = archive.rows
            assert (
                species.data[f"{terms}parentNameUsageID"],
                synonym.data[f"{terms}acceptedNameUsageID"],
            ) == (genus.id, species.id)
            assert (species.data[f"{terms}originalNameUsageID"], synonym.data[f"{terms}taxonomicStatus"]) == (
                synonym.id,
                "homotypicSynonym",
            )
            assert {extension.data.get(f"{terms}vernacularName") for extension in species.extensions} == {
                "White snail",
                "Weiße Schnecke",
                None,
            }
            assert archive.orphaned_extension_rows() == {"VernacularName.tsv": {}, "Reference.tsv": {}}
            assert (archive.metadata.findtext("dataset/title"), archive.metadata.findtext(".//citation")) == (
                "Snails & slugs",
                "Lee <2020>",
            )
            assert (
                "licenses/by/4.0"
                in ElementTree.tostring(archive.metadata.find(".//intellectualRights")).decode()
            )

    def test_coldp_uses_its_own_vocabularies(self):
        approve(zipped(NAME_USAGE), date="2020")
        Classification.objects.update(licence="CC0-1.0")
        archive = zipfile.ZipFile(io.BytesIO(exported_bytes("coldp", "2021")))
        metadata = yaml.safe_load(archive.read("metadata.yaml"))
        assert (metadata["license"], metadata["issued"]) == ("CC0-1.0", "2021-12-31")
        assert (
            metadata["citation"]
            == f"{metadata['title']}, as of 2021-12-31. https://names.example/?date=2021-12-31"
        )
        assert b"\tWhite snail\teng\t" in archive.read("VernacularName.tsv")

    def test_no_cell_is_a_formula(self):
        for number, text in enumerate(FORMULAS):
            approve(
                row("2020", "create", after=f"{text} virus {number}", rank="species", note=text, event=text)
            )
        sheet = openpyxl.load_workbook(io.BytesIO(exported_bytes("xlsx")))["Checklist"]
        assert {cell.data_type for cells in sheet.iter_rows() for cell in cells if cell.value} == {"s"}
        assert "=1+1 virus 0" in [cell.value for cell in sheet["B"]]
        tables = [list(csv.reader(io.StringIO(exported(name)))) for name in ("csv", "changes")]
        for name, member in (("dwca", "Taxon.tsv"), ("coldp", "NameUsage.tsv")):
            text = zipfile.ZipFile(io.BytesIO(exported_bytes(name))).read(member).decode()
            tables.append([line.split("\t") for line in text.splitlines()])
        for table in tables:
            assert "'=1+1 virus 0" in [cell for cells in table for cell in cells]
            assert not [cell for cells in table for cell in cells if cell.startswith(("=", "+", "-", "@"))]

    def test_the_portal_gives_each_and_explains_a_bad_request(self, birds, client):
        for ending, name in (
            ("checklist.coldp.zip", "coldp"),
            ("checklist.dwca.zip", "dwca"),
            ("checklist.csv", "csv"),
        ):
            assert client.get(f"/dumps/{ending}?date=1998&clade=Bubo").getvalue() == exported_bytes(
                name, "1998", clade="Bubo"
            )
        assert client.get("/dumps/changes.csv?date=1800").getvalue().count(b",create,") == 2
        response = client.get("/dumps/checklist.xlsx?clade=Strix")
        assert (response.status_code, "No taxon “Strix”" in response.text) == (400, True)
