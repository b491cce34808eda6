"""These tests read articles and statuses without a database."""

import csv
import socket

import pytest

from ledger.formats.xml import UnreadableXml
from publishing.articles.names import authorship_at_start
from publishing.articles.reading import read_article
from publishing.articles.records import mentions_in, nodes_in
from publishing.articles.schemas import schema_of
from publishing.statuses import Status, terms_for
from tests.publishing.writing import INVENTED, goldengate, name, taxonx, taxpub, treatment
from tests.real_files import real_data
from tests.support import cases


def read(text):
    content = text.encode() if isinstance(text, str) else text
    return read_article(content, schema_of(content))


def said(text, key):
    return [mention.get(key, "") for mention in mentions_in(read(text).root)]


@pytest.mark.parametrize(("printed", "terms"), cases("statuses.tsv"))
def test_statuses(printed, terms):
    understood = terms_for(printed)
    assert (
        "not understood" if understood is None else " ".join(term.name for term in understood) or "none"
    ) == terms


def test_statuses_as_openbiodivs_authors_sorted_them():
    with real_data("statuses/statuses.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert sum(row["status"] in (terms_for(row["abbreviation"]) or ()) for row in rows) >= 0.95 * len(rows)
    assert len(Status) == 9


@pytest.mark.parametrize(
    ("after", "status"),
    [
        (" sp. n. lives here", "sp. n."),
        (" Lee &amp; van Dijk, <bold>comb. et stat. nov.</bold>", "comb. et stat. nov."),
        (" (Lee, 1900), new combination", "new combination"),
        (" Lee, 1900: 12, nom. nud.", "nom. nud."),
        (f" is a junior synonym of <italic>{name('Aus cus')}</italic> (syn. nov.)", "syn. nov."),
        (f". It is a synonym of {name('Aus cus')} (syn. nov.)", ""),
        (f" syn. n.</p><p>{treatment('Aus bus')}", ""),
        (" is not a new species", ""),
        (" Kunth, Nov. Gen. Sp. 4: 1", ""),
        (" N. F. Lee", ""),
        (f" and {name('Aus cus')} sp. n.", ""),
        ("</p><p>New species are many", ""),
    ],
)
def test_a_status_in_plain_text(after, status):
    assert said(taxpub(f"<p>{name('Aus bus')}{after}</p>"), "status")[0] == status


@pytest.mark.parametrize(
    ("text", "authorship"),
    [
        ("Lee 1900: 12 (type)", "Lee, 1900"),
        ("( Lee , 1900 ): Ito 1950", "(Lee, 1900)"),
        ("Lee, Ito & de Vries, 1900a", "Lee, Ito & de Vries, 1900"),
        ("(DC.) H.Rob. & Ito, Proc. Soc. 1: 2. 1990", "(DC.) H.Rob. & Ito"),
        ("Hook. f., Trans. & Proc. Inst.", "Hook. f."),
        (": Ito, 1950", ""),
    ],
)
def test_an_authorship_without_what_follows_it(text, authorship):
    assert authorship_at_start(text) == authorship


def test_abbreviated_genera_are_written_out_or_reported():
    names = ["Aus bus", "Ara cus", "A. bus", "A. dus", "Z. eus"]
    text = taxpub(
        *(f"<p>{name(written)}</p>" for written in names),
        treatment("Aus fus", body=f"{name('Ara')} {name('A. gus')}"),
    )
    assert sorted(said(text, "name")) == [
        "Ara",
        "Ara cus",
        "Ara dus",
        "Aus bus",
        "Aus bus",
        "Aus fus",
        "Aus gus",
    ]
    assert [(remark.code, remark.line, "“Z. eus”" in remark.message) for remark in read(text).remarks] == [
        ("skipped-name", 7, True)
    ]


@pytest.mark.parametrize("text", [goldengate("bus"), taxonx("bus")], ids=["goldengate", "taxonx"])
def test_plazis_schemas_give_the_same_shape(text):
    front, root, _, remarks = read(text)
    assert (front["authors"], remarks) == (
        [{"surname": "Lee", "given": "Ann", "affiliations": ["Museum"]}],
        [],
    )
    kinds = [node["kind"] for node in nodes_in(root) if node["kind"] not in ("figure", "reference")]
    assert kinds == ["article", "title", "treatment", "nomenclature", "heading", "materials", "holotype"]
    (specimen,) = (specimen for node in nodes_in(root) for specimen in node.get("specimens", ()))
    assert (specimen["country"], specimen["institutionCode"]) == ("Peru", "MUS")
    assert [terms_for(status) for status in said(text, "status")] == [(Status.DISCOVERY,)]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        lambda text: ("\n" + text).replace("\n", "\r\n", 1).encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("é", "&eacute;").replace("three eye", "three&nbsp;eye").encode(),
        lambda text: (
            text.replace("<article ", "<!DOCTYPE a [<!ENTITY e 'é'> <!-- ] -->]><article ")
            .replace("ré", "r&e;")
            .encode()
        ),
    ],
)
def test_however_it_is_saved(save):
    def content(extract):
        return [(node.get("text"), node.get("title")) for node in nodes_in(extract.root)], extract.front

    text = INVENTED.replace("shore", "rémote shore")
    assert content(read(save(text))) == content(read(text))


def test_nothing_is_fetched_and_no_outside_entity_expanded(tmp_path):
    (secret := tmp_path / "own.txt").write_text("hidden words")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/a.dtd"
        doctype = f"""<!DOCTYPE article SYSTEM "{address}" [<!ENTITY far SYSTEM "{secret.as_uri()}">
            <!ENTITY % more SYSTEM "{address}"> %more; <!ENTITY a "x"> <!ENTITY b "&a;&a;">]>"""
        extract = read(doctype + taxpub(title="&far; &b; <![CDATA[&nbsp;]]>").partition("\n")[2])
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert extract.front["title"] == "&far; &b; &nbsp;"
    assert [remark.code for remark in extract.remarks] == ["unknown-entity"] * 2


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (taxpub("<p>open"), 7, "mismatch"),
        (taxpub("a & b"), 7, "EntityRef"),
        (taxpub() + "\n<article/>", 8, "more follows"),
        (taxpub()[:-20], 7, "not well-formed"),
        (taxpub("<sec>" * 400 + "</sec>" * 400), 7, "depth"),
        ("<article/>", 1, "title"),
        (taxpub("é").encode() + b"\n\xff", 8, "not UTF-8"),
    ],
)
def test_a_malformed_file_gets_its_line_and_cause(text, line, cause):
    with pytest.raises(UnreadableXml, match=cause) as refusal:
        read(text)
    assert refusal.value.line == line
