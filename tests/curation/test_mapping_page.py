"""An author corrects a reading by values, answers its questions, and keeps the mapping for the next file."""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from curation.models import Proposal
from curation.readers import Mapping, previews
from curation.readers.plain_tables import PlainTable
from curation.readers.written_mappings import fields_set_by, mapping_in, overridden, values_in
from ledger.errors import Refusal
from taxonomy.vocabulary.findings import Code, Doubt, Finding
from tests.curation.files.making import delimited, grid
from tests.curation.test_uploads import author, run, upload  # noqa: F401 (author is a fixture)
from tests.support import words

# ruff: noqa: F811

LIST = """
ID ¦ parentID ¦ scientificName ¦ rank ¦ status ¦ Shelf
1 ¦   ¦ Aus ¦ genus ¦ accepted ¦ top
2 ¦ 1 ¦ Aus albus ¦ species ¦ accepted ¦ top
3 ¦ 2 ¦ Aus niveus ¦ species ¦ synonym ¦ <b>low</b>
4 ¦ 1 ¦ Aus ater ¦ species ¦ accepted ¦ <b>low</b>
"""
CONTENT = delimited(grid(LIST))
KEY = "odd-shelf"


@pytest.fixture
def doubting(monkeypatch):
    """Doubt each table whose last column is imported, in place of a real check."""
    draft = PlainTable.draft

    def checked(source, details):
        table, last = source.table, len(source.table.headings) - 1
        if last in table.roles:
            doubt = Doubt(KEY, (4, 2), table.label(last), f"--column {table.label(last)}=ignore")
            table.findings.append(Finding(Code.DOUBTFUL_READING, "It looks odd.", doubt=doubt))
        return draft(source, details)

    monkeypatch.setattr(PlainTable, "draft", checked)


def change(client, uploaded, **data):
    """Change the page as its script does, and return the page that comes back."""
    response = client.post(uploaded.get_absolute_url(), data, headers={"HX-Request": "true"})
    uploaded.refresh_from_db()
    return words(response)


def test_the_tree_follows_the_values_as_they_are_changed(author):
    uploaded = upload(author, CONTENT)
    response = author.get(uploaded.get_absolute_url())
    assert "<b>low" not in response.text
    for shown in ("3 accepted names, 1 synonym and 0 unplaced", "Aus niveus = Aus albus", "accepted × 3"):
        assert shown in words(response)
    assert response.context["preview"].tree.rank_counts() == [("genus", 1), ("species", 2)]

    assert "0 synonyms and 1 unplaced name" in change(author, uploaded, **{"value_4:synonym": "unplaced"})
    assert "2 rows are left out" in change(author, uploaded, **{"value_5:<b>low</b>": "no-taxon"})
    assert uploaded.mapping["values"] == {
        "status": {"synonym": "unplaced"},
        "Shelf": {"<b>low</b>": "no-taxon"},
    }
    change(author, uploaded, values_shown=5, column_4="field:text")
    assert uploaded.mapping == {"columns": {"status": "field:text"}}
    change(author, uploaded, leave_out="", left_out_column=2, left_out_text=" Aus ater")
    assert uploaded.mapping["values"] == {"scientificName": {"Aus ater": "no-taxon"}}


def test_the_header_stays_while_the_columns_are_half_corrected(author):
    uploaded = upload(author, CONTENT)
    assert "Not understood yet" in change(author, uploaded, column_2="note")
    assert uploaded.mapping == {"header_row": 1, "columns": {"scientificName": "note"}}
    assert "3 accepted names" in change(author, uploaded, header_row=1, column_2="name")


def test_a_page_is_judged_by_the_mapping_that_it_showed(author):
    uploaded = upload(author, CONTENT)
    change(author, uploaded, shown="{}", column_5="note")
    change(author, uploaded, shown="{}", column_3="ignore")
    assert uploaded.mapping == {"columns": {"rank": "ignore"}}


def test_a_long_table_is_shown_by_a_sample_with_the_rows_that_it_points_at(author, monkeypatch):
    monkeypatch.setattr(previews, "MOST_ROWS_READ", 3)
    monkeypatch.setattr(previews, "SAMPLE_SIZE", 1)
    header, genus, albus, niveus, ater = grid(LIST)
    page = words(
        author.get(upload(author, delimited([header, niveus, ater, albus, genus])).get_absolute_url())
    )
    for shown in ("a sample: 3 of about 4 rows", "Aus niveus = Aus albus row 2", "accepted × 3"):
        assert shown in page


@pytest.mark.parametrize("most_rows", [3, 100], ids=["sampled", "whole"])
def test_a_doubt_is_a_question_and_its_answer_holds_for_the_same_columns(
    author, doubting, monkeypatch, most_rows
):
    monkeypatch.setattr(previews, "MOST_ROWS_READ", most_rows)
    uploaded = upload(author, CONTENT)
    run(author, uploaded, skip_invalid="on")
    assert not Proposal.objects.exists()
    page = words(author.get(uploaded.get_absolute_url()))
    assert "Column Shelf: It looks odd." in page
    assert "1 question waits for your answer" in page
    assert "2 1 Aus genus accepted top 4 3 2 Aus niveus" in page
    assert "It looks odd." in change(author, uploaded, asked=KEY, trusted=KEY)
    run(author, uploaded, asked=KEY, trusted=KEY)
    assert "trusted-reading" in [finding["code"] for finding in uploaded.proposal.source_findings]

    assert upload(author, CONTENT).mapping == {"trusted": [KEY]}
    assert upload(author, CONTENT.replace(b"Shelf", b"Drawer")).mapping == {}


def test_a_doubts_option_can_be_followed(author, doubting):
    uploaded = upload(author, CONTENT)
    assert "Leave out column Shelf" in words(author.get(uploaded.get_absolute_url()))
    assert "It looks odd." not in change(author, uploaded, follow="--column Shelf=ignore")


def test_the_api_returns_a_doubt_and_takes_its_answer(author, doubting):
    def post(**mapping):
        data = {
            "file": SimpleUploadedFile("list", CONTENT),
            "mapping": json.dumps(mapping),
            "skip_invalid": True,
        }
        return author.post("/api/v1/proposals/upload/", data).json()

    (finding,) = post()["findings"]
    assert (finding["doubt"]["key"], finding["doubt"]["rows"]) == (KEY, [2, 4])
    assert finding["doubt"]["cells"][1] == grid(LIST)[3]
    assert post(trusted=[KEY], values={"C": {"Aus ater": "no-taxon"}})["counts"]["create"] == 2


def test_an_encoding_is_chosen_by_its_preview_and_not_forced_on_the_next_file(author):
    rows = [["Name", "Common name"], ["Aus bus", "сыч"]]
    uploaded = upload(author, delimited(rows, encoding="koi8_r"))
    page = words(author.get(uploaded.get_absolute_url()))
    assert "its encoding is not certain" in page
    assert f"(Windows-1251) {'сыч'.encode('koi8_r').decode('cp1251')}" in page.replace("(in use) ", "")
    run(author, uploaded, follow="--encoding koi8_r")
    assert uploaded.state == "proposed"
    assert upload(author, delimited(rows, encoding="koi8_r")).mapping == {"encoding": "koi8_r"}
    assert upload(author, delimited(rows)).mapping == {}


def test_a_text_tree_takes_an_encoding_and_values(author):
    uploaded = upload(author, "Aus Ли, 1900 [genus]\n  Aus bus [ES]\n".encode("koi8_r"))
    assert "its encoding is not certain" in words(author.get(uploaded.get_absolute_url()))
    rank = list(author.get(uploaded.get_absolute_url()).context["table"].roles.values()).index("rank")
    page = change(author, uploaded, encoding="koi8_r", **{f"value_{rank}:ES": "species"})
    assert ("Aus Ли, 1900" in page, "species Aus bus" in page, "not certain" in page) == (True, True, False)


def test_a_mapping_is_downloaded_loaded_and_remembered(author):
    values = {"Shelf": {"top": "no-taxon"}}
    uploaded = upload(author, CONTENT)
    page = uploaded.get_absolute_url()

    def load(content):
        data = {"load_mapping": "", "mapping_file": SimpleUploadedFile("saved.json", content)}
        return words(author.post(page, data, follow=True))

    saved = author.post(page, {"save_mapping": "", "value_5:top": "no-taxon"}).getvalue()
    assert json.loads(saved) == {"values": values}
    assert "left out" not in words(author.post(page, {"forget": ""}, follow=True))
    assert "saved.json is no mapping" in load(b"{")
    assert "does not fit this file. There is no column “Nope”" in load(b'{"columns": {"Nope": "name"}}')
    assert "There is no sheet" in load(b'{"sheet": "Nope"}')
    assert "2 rows are left out" in load(saved)
    run(author, uploaded)
    assert upload(author, CONTENT).mapping == {"values": values}


def test_lists_with_headings_in_another_script_are_told_apart(author):
    first = upload(author, delimited([["学名", "和名"], ["Aus bus", "梟"]]))
    author.post(first.get_absolute_url(), {"header_row": 1})
    run(author, first, header_row=1, column_0="name")
    assert upload(author, delimited([["学名", "和名"], ["Aus cus", "鷲"]])).mapping == first.mapping
    assert upload(author, delimited([["分布", "備考"], ["Aus cus", "鷲"]])).mapping == {}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'Name,Author\n"Aus bus,Lee\nAus cus,Lee\n', "opens a quotation mark"),
        ("Name\nÉbé\n".encode() + b"\xff", "damaged"),
    ],
)
def test_a_file_that_cannot_be_read_through_reaches_the_page(author, content, cause):
    assert cause in words(author.get(upload(author, content).get_absolute_url()))


class TestCommands:
    @pytest.fixture
    def file(self, home, tmp_path):
        (tmp_path / "list.csv").write_bytes(CONTENT)
        return tmp_path / "list.csv"

    @pytest.mark.parametrize("command", ["import", "compare"])
    def test_a_doubt_is_printed_with_its_rows_and_options(self, file, doubting, command):
        arguments, said = [command, *[file] * (1 + (command == "compare")), "--skip-invalid"], io.StringIO()
        with pytest.raises((Refusal, CommandError)):
            call_command(*arguments, stderr=said)
        for line in ("row 4: 3 | 2 | Aus niveus", "try --column Shelf=ignore", f"add --trust {KEY}"):
            assert line in said.getvalue()
        call_command(*arguments, "--trust", KEY, stderr=said)

    @pytest.mark.parametrize(("typed", "kept"), [((), "ostensive"), (("--reading", "intensional"), None)])
    def test_only_a_typed_option_overrides_a_saved_mapping(self, file, typed, kept):
        saved = file.with_name("saved.json")
        saved.write_text('{"reading": "ostensive"}')
        call_command("import", file, "--mapping", saved, *typed)
        assert Proposal.objects.latest("pk").mapping.get("reading") == kept

    def test_a_saved_mapping_is_given_again_and_options_override_it(self, file):
        saved = file.with_name("saved.json")
        call_command(
            "import", file, "--value", "C:Aus ater=no-taxon", "--code", "botanical", "--save-mapping", saved
        )
        call_command("import", file, "--mapping", saved, "--code", "zoological")
        assert Proposal.objects.latest("pk").mapping == {
            "values": {"C": {"Aus ater": "no-taxon"}},
            "code": "zoological",
        }
        with pytest.raises((Refusal, CommandError), match="would overwrite"):
            call_command("import", file, "--save-mapping", file)


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("Status:=accepted", {"Status": {"": "accepted"}}),
        ("B:==synonym", {"B": {"=": "synonym"}}),
        ("dwc:taxonRank:a:b=genus", {"dwc:taxonRank": {"a:b": "genus"}}),
        ("col:x=genus", {"col": {"x": "genus"}}),
    ],
)
def test_a_value_is_given_as_an_option(option, values):
    assert values_in([option]) == values


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"columns": }', "line 1, column 13"),
        (b"\xff\xff\xff", "not JSON in UTF-8"),
        (b"[]", "an object with any of these keys"),
        (b'{"values": {"A": "x"}}', "given by column"),
        (b'{"values": {"A": {"x": "y"}}}', "nothing that a value can mean"),
        (b'{"trusted": "x"}', "a list of the keys"),
        (b'{"columns": {"\\ud800": "name"}}', "not JSON in UTF-8"),
        (b'{"trusted": ["\\u0000"]}', "not JSON in UTF-8"),
    ],
)
def test_a_faulty_mapping_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        mapping_in(content, "saved.json")


def test_an_option_takes_its_role_from_the_saved_mappings_column():
    saved = Mapping(columns={"A": "name", "C": "note"}, header_row=3)
    given = fields_set_by("--column B=name --column 'My notes=note' --header-row 0")
    assert overridden(saved, given) == Mapping(
        columns={"C": "note", "B": "name", "My notes": "note"}, header_row=0
    )
    assert fields_set_by("--value Rank:ES=RANK") == fields_set_by("--approve yes") == {}
