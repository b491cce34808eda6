"""These tests check when an older synonym draws a warning, wherever its source gives the reason for it."""

import pytest

from taxonomy.names.advice import has_priority_over
from taxonomy.names.parsing import parse_name
from taxonomy.names.standing import Standing, standing_in
from tests.support import approve, cases, codes, create, look_at, row

ACCEPTED, OLDER = "Aus albus Smith, 1900", "Aus rufus Jones, 1850"


@pytest.mark.parametrize(("text", "standing"), cases("standings.tsv"))
def test_the_standing_that_a_text_gives(text, standing):
    assert standing_in(text) == Standing[standing]


@pytest.mark.parametrize(
    ("synonym", "accepted", "ranks", "code", "has_priority"),
    [
        (OLDER, ACCEPTED, "species species", "", True),
        ("Aus rufus Jones, 1900", ACCEPTED, "species species", "", False),
        ("Aus rufus Jones, 185", ACCEPTED, "species species", "", False),
        (OLDER, "Aus albus Smith, 19000", "species species", "", False),
        ("Ca alba Jones, 1850", ACCEPTED, "species species", "", False),
        ("Aus niger rufus Jones, 1850", ACCEPTED, "subspecies species", "zoological", True),
        ("Aus niger var. rufus Jones, 1850", ACCEPTED, "variety species", "botanical", False),
        (OLDER, "Aus albus (L.) Smith, 1900", "species species", "", False),
        (OLDER, "Aus albus (Smith, 1900)", "species species", "", True),
        (OLDER, "Ca Smith, 1900", "species genus", "", False),
        ("Cus Jones, 1850", "Ca Smith, 1900", "subgenus genus", "", True),
        ("Cusinae Jones, 1850", "Ausidae Smith, 1900", "subfamily family", "", True),
        ("Cusida Jones, 1850", "Ausida Smith, 1900", "order order", "", False),
    ],
)
def test_which_names_compete(synonym, accepted, ranks, code, has_priority):
    names = [
        parse_name(text)._replace(rank=rank, code=code)
        for text, rank in zip((synonym, accepted), ranks.split(), strict=True)
    ]
    assert has_priority_over(*names, 2020) == has_priority


def warnings(*content):
    examination = look_at(*content, **({"date": "2020"} if isinstance(content[0], str) else {}))
    assert not examination.is_refused
    return [finding.message for finding in examination.findings if finding.code.slug == "priority"]


@pytest.mark.parametrize(
    ("column", "of_accepted", "of_synonym", "is_warned"),
    [
        ("nomenclaturalStatus", "", "", True),
        ("nomenclaturalStatus", "", "available", True),
        ("nomenclaturalStatus", "", "nomen oblitum", False),
        ("nomenclaturalStatus", "nomen protectum", "", False),
        ("nomenclaturalStatus", "nomen dubium", "", True),
        ("nomenclaturalStatus", "", "nom. cons.", True),
        ("nomenclaturalStatus", "nom. nov.", "", False),
        ("taxonRemarks", "", "preoccupied", False),
        ("Availability note", "", "unavailable", False),
        ("Usage note", "valid", "invalid", True),
        ("nomenclaturalStatus", "valid", "invalid", False),
        ("Collector", "", "unavailable", True),
    ],
)
def test_a_status_in_a_column(home, column, of_accepted, of_synonym, is_warned):
    checklist = (
        f"taxonID,acceptedNameUsageID,scientificName,{column}\n"
        f'1,,"{ACCEPTED}",{of_accepted}\n2,1,"{OLDER}",{of_synonym}\n'
    )
    assert len(warnings(checklist)) == is_warned


@pytest.mark.parametrize(
    "status",
    ["synonym", "nomen nudum", "unavailable", "junior homonym", "synonym (preoccupied)", "misspelling"],
)
@pytest.mark.parametrize(
    "headings", ["taxonID,acceptedNameUsageID,scientificName,taxonomicStatus", "ID,Accepted ID,Name,Status"]
)
def test_a_taxonomic_status_that_gives_the_reason(home, headings, status):
    checklist = f'{headings}\n1,,"{ACCEPTED}",accepted\n2,1,"{OLDER}",{status}\n'
    assert len(warnings(checklist)) == (status == "synonym")


@pytest.mark.parametrize(
    ("synonyms", "warned"),
    [
        ("rufus Jones, 1850 [nomen nudum]|flavus Jones, 1851", ["flavus Jones, 1851"]),
        ("Aus rufus Jones, 1850 (preoccupied)", []),
        ("Aus rufus Jones, 1850 nom. illeg.", []),
        ("Aus rufus Jones, 1850 (nec Brown, 1800)", []),
        ("Aus invalidus Jones, 1850", ["Aus invalidus Jones, 1850"]),
        ("Ca rufa (Jones, 1850)|Aus rufus Jones, 1850", [OLDER]),
        ("Ca rufa (Jones, 1850)|Aus rufus Jones, 1850 [suppressed]", []),
        ("Aus niger Jones, 1850", []),
    ],
)
def test_a_remark_beside_a_synonym(home, synonyms, warned):
    checklist = f'scientificName,synonyms\n"{ACCEPTED}","{synonyms}"\n"Aus niger Brown, 1800",\n'
    assert warnings(checklist) == [
        f"The synonym {name} is older than the accepted {ACCEPTED}." for name in warned
    ]


def test_a_reason_on_record_or_in_the_merger_is_honoured(home):
    noted, related = "Aus flavus Jones, 1851", "Aus niger Jones, 1852"
    approve(
        create("1910", "Aus", rank="genus"),
        create("1910", ACCEPTED, OLDER, related),
        create("1910", noted, note="A nomen nudum."),
    )

    def merger(name, **cells):
        return row("1950", "merge", f"{ACCEPTED} | {name}", ACCEPTED, **cells)

    assert len(warnings(merger(OLDER))) == len(warnings(merger(related))) == 1
    assert warnings(merger(noted)) == warnings(merger(OLDER, note="rufus is preoccupied")) == []
    approve(
        row("1920", "fact", taxon=OLDER, property="nomenclatural status", after="nomen oblitum"),
        row(
            "1920", "fact", taxon=ACCEPTED, property="related name", after=f"{related} {{relation: replaces}}"
        ),
    )
    assert codes(look_at(merger(OLDER))) == []
    assert warnings(merger(related)) == []
