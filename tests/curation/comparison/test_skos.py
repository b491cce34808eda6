"""These tests make change sets between SKOS files. The first three cases are those of Zou's paper."""

import gzip

import pytest
import rdflib
from django.core.management import CommandError, call_command

from tests.exports.consuming import operations_of

PREFIXES = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://terms.example/#> .\n"
PAIR = ":Applications a skos:Concept . :Web_services a skos:Concept ."
NOTED = ':a a skos:Concept ; skos:prefLabel "Été"@fr ; skos:note [ :by [ :name "Lee" ] ; :text "old" ] .'


@pytest.fixture
def compare(tmp_path):
    def run(old, new, *options):
        for name, content in (("old", old), ("new", new)):
            (tmp_path / name).write_bytes(
                (PREFIXES + content).encode() if isinstance(content, str) else content
            )
        call_command("compare", tmp_path / "old", tmp_path / "new", "--output", tmp_path / "out", *options)
        return (tmp_path / "out").read_text()

    return run


def in_short(change_set):
    operations = operations_of(rdflib.Graph().parse(data=change_set))
    return [" ".join(part.rpartition("#")[2] for part in operation if part) for operation in operations]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            PAIR,
            f"{PAIR} :Applications skos:narrower :Web_services .",
            ["RelationAdd Applications narrower Web_services"],
        ),
        (
            ":Metadata_harvesting a skos:Concept . :OAI a skos:Concept .",
            ":OAI-PMH a skos:Concept .",
            ["ConceptDelete Metadata_harvesting", "ConceptDelete OAI", "ConceptAdd OAI-PMH"],
        ),
        (
            ":Cultural_heritage a skos:Concept .",
            ":Cultural_heritage a skos:Concept ; skos:narrower :Sekisui-zu . :Sekisui-zu a skos:Concept .",
            ["ConceptAdd Sekisui-zu", "RelationAdd Cultural_heritage narrower Sekisui-zu"],
        ),
        (
            NOTED,
            NOTED.replace("Été", "Hiver"),
            ["AttributeDelete a prefLabel Été", "AttributeAdd a prefLabel Hiver"],
        ),
    ],
)
def test_the_operations_and_their_order(compare, old, new, expected):
    assert in_short(compare(old, new)) == expected


@pytest.mark.parametrize("syntax", ["turtle", "nt", "xml", "pretty-xml", "json-ld"])
def test_the_same_scheme_in_another_form_has_not_changed(compare, syntax):
    content = rdflib.Graph().parse(data=PREFIXES + NOTED).serialize(format=syntax, encoding="utf-8")
    assert in_short(compare(NOTED, content)) == in_short(compare(gzip.compress(content), NOTED)) == []


def test_as_a_patch(compare):
    lines = compare(PAIR, PAIR.replace(":Web_services", ":b"), "--format", "patch").splitlines()
    assert [line.split()[0] for line in lines] == ["H", "TX", "D", "A", "TC"]
    assert lines[3].startswith("A <https://terms.example/#b> ")


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        (":a :b :c .", "uses no SKOS term"),
        (b"Name\nAus bus", "new is not RDF"),
        (":a a skos:Concept ;; :", "new: .*line"),
    ],
)
def test_what_is_no_scheme_is_refused(compare, new, cause):
    with pytest.raises(CommandError, match=cause):
        compare(PAIR, new)


def test_rdf_xml_as_editors_save_it(compare):
    scheme = """<!DOCTYPE RDF [<!ENTITY skos 'http://www.w3.org/2004/02/skos/core#'>]>
<RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
 xmlns:s="&skos;"><s:Concept r:about="https://terms.example/#a"><s:note xml:lang="">one\ntwo</s:note></s:Concept></RDF>"""
    assert (
        in_short(
            compare(':a a skos:Concept ; skos:note "one\\ntwo" .', scheme.replace("\n", "\r\n").encode())
        )
        == []
    )


def test_a_date_gives_the_times_and_xml_refuses_what_it_cannot_hold(compare):
    assert "2020-12-31T00:00:00Z" in compare(PAIR, NOTED, "--date", "2020")
    with pytest.raises(CommandError, match="control character"):
        compare(PAIR, ':a skos:note "\\u0007" .', "--format", "rdfxml")
