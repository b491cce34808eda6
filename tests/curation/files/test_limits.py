"""These tests check that a file which is too large or unsafe is refused, and that an ordinary one is not."""

import gzip
import io
import tarfile

import pytest

from curation.readers import Mapping, limits
from curation.readers.folders import Importable
from ledger.errors import Refusal
from tests.curation.files.making import Xml, examined, ods, refusal, tarred, xlsx, zipped
from tests.curation.files.test_packages import DARWIN_CORE
from tests.support import errors

pytestmark = pytest.mark.usefixtures("home")

TABLE = "Name\nAus bus\nAus cus\nAus dus\n"
RDF_XML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">&a;</rdf:RDF>'


def test_two_million_ordinary_rows_are_within_every_limit():
    rows, row_bytes, columns = 2_000_000, 900, 49
    limits.check_row_count(rows + 1)
    limits.check_file_size(rows * row_bytes)
    limits.check_unpacked_size(rows * row_bytes, rows * row_bytes // 50)
    limits.check_sheet_extent("list", rows, columns)
    with pytest.raises(Refusal, match="5,000,000 rows"):
        limits.check_row_count(5_000_001)


def test_a_file_that_is_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 10**6)
    with pytest.raises(Refusal, match="may have 2,000 MB; this one has 2,001 MB"):
        Importable(tmp_path / "large.csv").content()


@pytest.mark.parametrize(
    "content",
    [TABLE.encode(), zipped({"a": TABLE}), xlsx(a=[[line] for line in TABLE.splitlines()])],
    ids=range(3),
)
def test_too_many_rows(monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    assert "may have 3 rows" in refusal(content)


@pytest.mark.parametrize(
    "pack", [lambda data: zipped({"a": data}), lambda data: tarred({"a": data}), gzip.compress]
)
@pytest.mark.parametrize(
    ("limit", "cause"), [("MAX_UNPACKED_BYTES", "more than the"), ("ALWAYS_UNPACKED_BYTES", "200 times")]
)
def test_an_archive_that_unpacks_too_far(monkeypatch, pack, limit, cause):
    monkeypatch.setattr(limits, limit, 10**6)
    assert cause in refusal(pack(b"\n" * 2 * 10**6))


def test_an_entry_that_understates_its_size_is_not_unpacked_past_it():
    content = zipped({"a": TABLE + "x" * 10**6})
    assert "damaged" in refusal(
        content.replace((10**6 + len(TABLE)).to_bytes(4, "little"), (50).to_bytes(4, "little"))
    )


def test_a_cell_that_is_too_long_is_its_rows_error():
    assert errors(examined(f"Name,Note\nAus bus,\nAus cus,{'x' * 100_001}\n".encode())) == [
        (3, "Note", "malformed-row")
    ]


def test_a_sheet_with_too_many_filled_cells_is_refused_before_it_is_built():
    wide = Xml(
        '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="999999999"/>'
    )
    assert "may have only 100,000,000 cells" in refusal(ods(list=[[wide]]))


@pytest.mark.parametrize(
    "name", ["../list.csv", "/etc/list.csv", "a/../../list.csv", "..\\list.csv", "C:\\list.csv"]
)
def test_an_archive_that_escapes_its_folder(name):
    assert "outside its folder" in refusal(zipped({"good.csv": TABLE, name: TABLE}))


def test_a_link_in_an_archive():
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w:gz") as archive:
        link = tarfile.TarInfo("list.csv")
        link.type, link.linkname = tarfile.SYMTYPE, "../secret-key"
        archive.addfile(link)
    assert "is a link" in refusal(output.getvalue())


@pytest.mark.parametrize(
    ("declaration", "cause"),
    [
        ('<!DOCTYPE x [<!ENTITY a SYSTEM "secret-key">]>', "outside entity"),
        ('<!DOCTYPE x [<!ENTITY % p SYSTEM "more.dtd"> %p;]>', "outside entity"),
        ('<!DOCTYPE x SYSTEM "more.dtd">', "outside entity"),
        ('<!DOCTYPE x [<!ENTITY b "b"><!ENTITY a "&b;&b;">]>', "holds others"),
    ],
)
def test_xml_that_names_outside_entities_or_grows(declaration, cause):
    for content in (
        (declaration + RDF_XML).encode(),
        (declaration + RDF_XML).encode("utf-16"),
        (declaration + "<x>&a;</x>").encode(),
        *(zipped(DARWIN_CORE | {name: declaration + DARWIN_CORE[name]}) for name in ("meta.xml", "eml.xml")),
    ):
        assert cause in refusal(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7 ...", "not a text file, a workbook or an archive"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not a text file, a workbook or an archive"),
        (b"<html><table><tr><td>Aus bus", "web page"),
        (b"Dear Ann,\nplease find the list attached.\nBest wishes", "No header of a known kind"),
        (b"Snowy owl\nBarn owl\nHouse sparrow\n", "No header of a known kind"),
        (b"Name,Town\nAnn Smith,Leeds\nBob Jones,York\n", "No header of a known kind"),
        (b"occurrenceID,scientificName\n1,Aus bus\n", "occurrences"),
        (b"\xd0\xcf\x11\xe0 and no more", "not a workbook that can be read"),
        (zipped({"picture.png": bytes(range(256))}), "holds no table"),
        (b"<a:b> <a:c> <a:d> .", "no LTK event"),
        (b"@prefix a: <a:> .\n\na:b a:c .", "line 3"),
    ],
    ids=range(11),
)
def test_a_file_of_no_known_kind(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ({"sheet": "other"}, "no sheet or file “other”"),
        ({"columns": {"Colour": "note"}}, "no column “Colour”"),
    ],
)
def test_a_mapping_that_does_not_fit_the_file(mapping, cause):
    assert cause in refusal(TABLE.encode(), **mapping)


@pytest.mark.parametrize(
    "mapping",
    [
        [],
        {"shet": "a"},
        {"columns": {"A": "colour"}},
        {"columns": ["A"]},
        {"header_row": "1"},
        {"header_row": 3, "first_row": 2},
        {"encoding": "zip"},
        {"layout": "round"},
    ],
)
def test_a_mapping_that_makes_no_sense(mapping):
    with pytest.raises(Refusal):
        Mapping.from_json(mapping)
