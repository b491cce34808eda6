"""These tests write a checklist as a TextTree, and read it again."""

import re

import pytest

from curation.readers import Mapping
from ledger.formats.text_tree import TreeLine, parse_line
from tests.curation.files.test_formats import TREE
from tests.support import approve, checklist, create, exported, look_at, row

pytestmark = pytest.mark.usefixtures("home")

# A line as the specification has it.
LINE = re.compile(
    r"(  )*[=≡$†?]*[^\s=≡$†?*][^{}]* \[[a-z ]+\]( \{[A-Z]+=([^\s={}]|==)+( [A-Z]+=([^\s={}]|==)+)*\})?( # .+)?"
)
AWKWARD = (
    "a_b",
    "a b",
    "x=1",
    "{x}",
    "a,b",
    ",a,",
    "a,,b",
    "# x",
    "100%25",
    "[a] #",
    "http://a/b_c?d=%20",
    "A==",
)


def contents(slug):
    rows = checklist(slug=slug)
    return [
        {heading: cell for heading, cell in cells.items() if cell and not heading.endswith("ID")}
        for cells in rows
    ]


def assert_it_comes_back():
    text = exported("txtree")
    assert all(map(LINE.fullmatch, text.splitlines())), text
    assert not look_at(text, date="2021").plan.counts(), text
    approve(text, slug="copy", date="2021", mapping=Mapping(public_fields=True))
    assert contents("copy") == contents("main"), text


@pytest.mark.parametrize("key", ["ID", "VERN"])
def test_any_value_survives(key):
    line = TreeLine("Aus", "=", "genus", {key: list(AWKWARD)}, "a } # b")
    assert LINE.fullmatch(str(line))
    assert parse_line(str(line)) == line


def test_a_plain_tree_is_written_as_it_came(client):
    text = "Aus [genus]\n  †Aus albus (Lee, 1900) [species] # old\n"
    text += "    ≡$Bus albus Lee, 1900 [species]\n    =Aus niveus Kim, 1910 [species]\n"
    approve(text, date="2020")
    assert sorted(exported("txtree").splitlines()) == sorted(text.splitlines())
    assert b"".join(client.get("/dumps/checklist.txtree").streaming_content).decode() == exported("txtree")


def test_marks_and_infos_come_back():
    approve(TREE, date="2020", mapping=Mapping(public_fields=True))
    assert_it_comes_back()


def test_facts_without_a_key_come_back():
    table = (
        "id,Species,Countries,IUCN,Type locality,Shell mm,Host plants,extinct,Synonyms,English name\n"
        '7,Aus albus,Peru|Chile,LC,"Lima, {upper}",1.5,a_b; c|d=e,no,Aus niveus,"Owl, Snowy"\n'
        "8,Aus major,,,,2,f,yes,Aus niveus,\n"
    )
    approve(table, date="2020", mapping=Mapping(public_fields=True))
    assert_it_comes_back()


def test_names_that_would_break_the_syntax_come_back():
    names = (
        "=Odd",
        "$1 virus",
        "?Bus",
        "Aus sp. #2",
        "Fus {X=1}",
        "Cus [genus]",
        "Incertae sedis",
        "Dus # b",
        "*Eus",
    )
    approve(
        create("2000", "Aus", rank="genus"),
        create("2000", *names, rank="unranked"),
        create("2000", "Aus albus Lee [sic]", "Aus major L."),
        row("2001", "add-synonym", after="Aus niger auct. non L.", taxon="Aus major", property="misapplied"),
        row("2001", "add-synonym", after="Aus ruber Lee", taxon="Aus major", property="heterotypic"),
    )
    assert_it_comes_back()
