"""These tests take names of every kind through import, export and resolution."""

import random

import pytest

from taxonomy.resolution.answers import Status
from tests.curation.files.claims import false_claims, resolved, shared_cases
from tests.curation.files.making import delimited
from tests.exports.test_sheet import sheet_of
from tests.real_files import shared_case
from tests.seeds import seeds
from tests.support import approve, checklist, create, exported_bytes, look_at

pytestmark = pytest.mark.usefixtures("home")


@pytest.mark.parametrize(("files", "claims"), shared_cases("names/"), ids=lambda cell: cell[:40])
def test_a_case_from_another_database(files, claims):
    versions = [shared_case(file).read_bytes() for file in files.split(" + ")]
    for year, content in enumerate(versions, 2020):
        approve(content, date=str(year))
    assert false_claims(claims, "2020" if len(versions) > 1 else "") == []


# Each is a name as it is written, and as it is to be on record if that differs. A and B are genera, x to z epithets,
# and N a word with a capital.
FORMS = [
    *("{A} {x}", "{A} {x} {y}", "{A} {x} subsp. {y}", "{A} {x} var. {y}", "{A} {x} f. {y}", "{A} × {x}"),
    *(
        "{A} {x} subsp. {y} var. {z}",
        "{A} {x} {y} {z}",
        "{A} {x} f. sp. {y}",
        "{A} {x} pv. {y}",
        "{A} {x} biovar {y}",
    ),
    *("{A} {x} serovar {N}", "{A} sect. {N}", "{A} subgen. {N}", "{A}_A {x}", "{A}_BC {x}_D", "{A} {x}_E"),
    *(
        "Candidatus {A} {x}",
        "Ca. {A} {x} = Candidatus {A} {x}",
        "[{A}] {x}",
        "{A} {x} agg.",
        "{A} {x} complex",
    ),
]
WITHOUT_AUTHORS = [
    *(
        "{A} {x} '{N}'",
        "{A} cv. {N} = {A} '{N}'",
        "{A} {x} cv. {N} {N} = {A} {x} '{N} {N}'",
        "{A} sp. {N} ({N} 12)",
    ),
    *(
        "{A} sp. C",
        "{A} sp. 7",
        "{A} aff. {x}",
        "{A} cf. {x}",
        "{A} sp. aff. {x}",
        "{A} {x} subsp. {N} Hill (Lee 3)",
    ),
    *(
        "{A} {x} [{y} Group]",
        "{A} {x}/{y}",
        "{A} {x} {y}/{z}",
        "{A} {x}/{B} {y}",
        "{A} {x} × {B} {y}",
        "{A} {x} K-12",
    ),
    *("{A} {x} biovar 2", "{A}virus {N}", "{N} {x} virus 3", "UBA77 sp900{number}", "{A} sp000{number}"),
    "{A}_{N} = {A} {n}",
]
AUTHORS = [
    "",
    "L.",
    "(L.) Mill.",
    "Lee, 1900",
    "(de Haan, 1833)",
    "Müller & van der Ende, 1901",
    "A.DC. ex Hook.f.",
]
MARKS = ["{}", "{}", "{}", "†{}", "{} †", "{}*", "+{}", "{}, nom. cons.", "{} [nom. dub.]"]


def invented(chance):
    """Yield each form once, as a name that is written and the name and authorship that it must come to."""

    def word():
        return "".join(
            chance.choice("bcdlmnprst") + chance.choice("aeiou") for _ in range(4)
        ) + chance.choice("smx")

    for form in (*FORMS, *WITHOUT_AUTHORS):
        words = {letter: word().capitalize() for letter in "ABN"} | {letter: word() for letter in "xyz"}
        written, _, canonical = form.format(
            **words, n=words["N"].lower(), number=chance.randrange(10**6)
        ).partition(" = ")
        authorship = chance.choice(AUTHORS) if form in FORMS else ""
        yield written, canonical or written, authorship


def names_in(slug):
    return {
        (row["canonicalName"], row["scientificNameAuthorship"], row["taxonRank"])
        for row in checklist(slug=slug)
    }


@seeds(1, 4)
@pytest.mark.parametrize("has_authors_apart", [False, True])
def test_no_name_changes_through_import_export_and_import(seed, has_authors_apart):
    chance = random.Random(seed)
    names = list(invented(chance))
    rows = [
        ["Aidae", chance.choice(MARKS).format(written), authorship]
        if has_authors_apart
        else ["Aidae", chance.choice(MARKS).format(f"{written} {authorship}".strip())]
        for written, _, authorship in names
    ]
    approve(delimited([["family", "scientificName", "author"][: len(rows[0])], *rows]), date="2020")
    first = names_in("main")
    assert {name[1:] for name in names} - {name[:2] for name in first} == set()
    for format_name in ("csv", "coldp", "dwca", "changes", "sheet"):
        content = sheet_of() if format_name == "sheet" else exported_bytes(format_name)
        approve(content, slug=format_name, date="2020" if format_name != "changes" else "")
        assert names_in(format_name) == first, format_name
    assert look_at(sheet_of(), date="2021").changes_nothing
    for written, canonical, authorship in names:
        answer = resolved(f"{written} {authorship}".strip())
        assert (answer.status, [known.name.canonical for known in answer.meant]) == (
            Status.UNCHANGED,
            [canonical],
        )


def test_our_own_export_keeps_a_name_in_lower_case():
    approve(create("2020", "root", rank="unranked"))
    approve(exported_bytes("csv"), slug="copy", date="2020")
    assert names_in("copy") == {("root", "", "unranked")}
