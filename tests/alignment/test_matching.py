"""These tests check that a name is matched to the right one of its homonyms, and never confidently to a wrong name."""

import csv
import json

import pytest
from django.core.management import call_command

from curation.readers.name_lists import read_name_list
from tests.alignment.test_resolution import answer
from tests.curation.files.making import delimited, grid
from tests.support import approve, create, row, words


def listing(*lines):
    """Return a checklist. A line is a name, then perhaps “ = ” and its accepted name, then perhaps “ ¦ ” and a status."""
    parts = [(*line.partition(" ¦ ")[0].partition(" = ")[::2], line.partition(" ¦ ")[2]) for line in lines]
    ids = {name: number for number, (name, _, _) in enumerate(parts, 1)}
    rows = [f"{ids[name]} ¦ {name} ¦ {ids.get(accepted, '')} ¦ {status}" for name, accepted, status in parts]
    return delimited(
        grid("\n".join(["taxonID ¦ scientificName ¦ acceptedNameUsageID ¦ nomenclaturalStatus", *rows]))
    )


def outcomes(expected, **hints):
    cells = {text: answer(text, **hints) for text in expected}
    return {text: (found["status"], found["current"], bool(found["note"])) for text, found in cells.items()}


def test_an_exact_authorship_beats_a_compatible_one_whatever_the_status(home):
    rivals = {
        "albus": ("L.", "L.f."),
        "luteus": ("DC.", "A.DC."),
        "fuscus": ("Sm.", "Small"),
        "canus": ("(L.) Huds.", "L."),
        "ruber": ("F. Smith, 1858", "M.R. Smith, 1858"),
        "viridis": ("Lee, 1900", "Lee, 1901"),
        "griseus": ("(Lee, 1900)", "Lee & Berg, 1900"),
        "flavus": ("Benth.", "Wall. ex Benth."),
        "pallidus": ("", "Kim, 1950"),
    }
    accepted, listed = (
        [f"Aus {epithet} {pair[side]}".strip() for epithet, pair in rivals.items()] for side in (0, 1)
    )
    approve(
        listing("Aus niger Müller, 1776", *accepted, *(f"{name} = Aus niger Müller, 1776" for name in listed))
    )
    expected = {
        **{name: ("unchanged", " ".join(name.split()[:2]), False) for name in accepted},
        **dict.fromkeys(listed, ("synonym", "Aus niger", False)),
        "Aus pallidus": ("unchanged", "Aus pallidus", True),
        "Aus ruber Smith, F., 1858": ("unchanged", "Aus ruber", False),
        "Aus albus Linné": ("unchanged", "Aus albus", False),
        "Aus niger Mueller": ("unchanged", "Aus niger", False),
        "Aus niger O.F. Müller, 1777": ("unchanged", "Aus niger", True),
        "Aus niger Müller & Kim, 1776": ("caution", "Aus niger", True),
        "Aus niger Kim": ("caution", "Aus niger", True),
        "Aus ruber Smith": ("ambiguous", "Aus ruber | Aus niger", True),
        "Aus albus": ("ambiguous", "Aus albus | Aus niger", True),
    }
    assert outcomes(expected) == expected


def test_of_bare_homonyms_the_legitimate_one_is_meant(home):
    approve(
        listing(
            *("Aus albus L.", "Aus niger L.", "Aus ruber L."),
            "Aus albus Lam. = Aus niger L. ¦ nom. illeg.",
            "Aus vetus Vahl = Aus niger L. ¦ junior homonym",
            "Aus vetus Nees = Aus ruber L.",
        )
    )
    expected = {
        "Aus albus": ("unchanged", "Aus albus", True),
        "Aus albus Lam.": ("synonym", "Aus niger", False),
        "Aus vetus": ("synonym", "Aus ruber", True),
    }
    assert outcomes(expected) == expected
    assert "its nomenclatural status: Aus albus Lam." in answer("Aus albus")["note"]


def test_a_homonym_in_a_later_version_does_not_take_over_the_old_identifier(home):
    others = ("Aus niger L., 1758", "Aus ruber Lee, 1900")
    approve(listing(*others, "Aus albus Grimm, 1887"), date="2020")
    old_id = answer("Aus albus")["match_id"]
    approve(
        listing(
            *others,
            "Aus albus Grimm, 1887 = Aus grimmi Kim, 2020",
            "Aus albus Günther, 1861",
            "Aus grimmi Kim, 2020",
        ),
        date="2021",
    )
    for text in ("Aus albus", "Aus albus Grimm"):
        found = answer(text, "2020")
        assert (found["status"], found["current"], found["match_id"]) == ("changed", "Aus grimmi", old_id)
    assert answer("Aus albus Guenther")["current_id"] != old_id


def test_a_narrower_sense_is_new_limits(home):
    approve(listing("Aus niger L.", "Aus albus L. s.l."), date="2020")
    approve(listing("Aus niger L.", "Aus albus L. s.str."), date="2021")
    for found in (answer("Aus albus", "2020"), answer("Aus albus L. sensu lato")):
        assert (found["status"], found["current_authorship"]) == ("changed", "L. s.str.")
        assert found["relation"] != "="
    assert answer("Aus albus L. s. str.")["status"] == "unchanged"


def test_a_near_match_has_a_note_and_a_doubtful_one_is_a_caution(home):
    approve(create("1900", "Mustelidae", rank="family"), create("1900", "Mustela", rank="genus"))
    approve(
        create("1900", "Mustela lutreolina Lee, 1917", "Mustela nudipes", "Mustela ruficeps", "Aus nudiceps")
    )
    approve(create("1900", "Bus bicornis", "Bus nudiceps", "Bus smithi", "Cus nudicepes"))
    sure = [
        "Mustela lutreolinus",
        "Mustela lutrolina",
        "Mustela lutroelina",
        "Mustella lutreolina",
        "Mustela lutreolena Lee, 1917",
    ]
    doubtful = ["Mustela lutreola", "Mustela lutreolena", "Mustela cf. lutreolina", "Mustela lutreolina?"]
    expected = {
        **dict.fromkeys(sure, ("unchanged", "Mustela lutreolina", True)),
        **dict.fromkeys(doubtful, ("caution", "Mustela lutreolina", True)),
        "Mustela rugiceps": ("caution", "Mustela ruficeps", True),
        "Mustola nudipes": ("caution", "Mustela nudipes", True),
        "Bus smithae": ("caution", "Bus smithi", True),
        # The epithet is a sound one in another genus.
        "Bus nudicepes": ("caution", "Bus nudiceps", True),
        "Mustella": ("caution", "Mustela", True),
        "Musteloddae": ("caution", "Mustelidae", True),
        "Mustela Nudipes": ("unchanged", "Mustela nudipes", True),
        "Mustela Erminea": ("caution", "Mustela", True),
        "Mustela sp. 2": ("caution", "Mustela", True),
        **dict.fromkeys(
            ["Mustela lutreola (L., 1761)", "Bus unicornis", "Mustelinae", "Mustela erminea"],
            ("not found", "", False),
        ),
    }
    assert outcomes(expected) == expected
    assert {answer(text)["match_type"] for text in ("Mustela Erminea", "Mustela sp. 2")} == {"higher taxon"}


def test_names_of_other_kinds_find_themselves_and_no_other(home):
    names = [
        *(
            "Hibbertia nigra",
            "Hibbertia sp. A",
            "Hibbertia sp. 1",
            "Hibbertia aff. nigra",
            "Hibbertia sp. Bankstown",
        ),
        *("Malus domestica", "Malus domestica 'Royal'", "Malus sylvestris agg.", "Bacillus subtilis"),
        *("Bacillus_A cereus_B", "Candidatus Phytoplasma mali", "Liberibacter crescens"),
    ]
    approve(listing(*names))
    absent = [
        *("Hibbertia sp. Banksdown", "Malus domestica 'Royale'", "Malus cv. Royal"),
        *(
            "Malus sylvestris",
            "Bacillus_E subtilis",
            "Bacillus subtilis_B",
            "Bacillus_A cereus",
            "Bacillus_A cereus_C",
        ),
        *("Bacillus cereus", "Candidatus Phytoplasma pini"),
    ]
    expected = {
        **{name: ("unchanged", name, False) for name in names},
        **dict.fromkeys(absent, ("not found", "", False)),
        "Hibbertia cf. nigra": ("caution", "Hibbertia nigra", True),
        "Hibertia sp. A": ("unchanged", "Hibbertia sp. A", True),
        "Malus domstica 'Royal'": ("unchanged", "Malus domestica 'Royal'", True),
        "Phytoplasma mali": ("unchanged", "Candidatus Phytoplasma mali", True),
        "Ca. Liberibacter crescens": ("unchanged", "Liberibacter crescens", True),
    }
    assert outcomes(expected) == expected


def test_every_outlet_shows_the_note(home, client, tmp_path):
    approve(create("1900", "Mustela lutreolina"))
    text, note = "Mustela lutreola", "It may be another name"
    (tmp_path / "list.txt").write_text(text)
    call_command("resolve", tmp_path / "list.txt", "--output", tmp_path / "out.csv")
    (cells,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    (result,) = client.get("/api/v1/resolve/", {"name": text}).json()["results"]
    (candidate,) = client.post("/reconcile", {"queries": json.dumps({"q": {"query": text}})}).json()["q"][
        "result"
    ]
    page = words(client.post("/resolve/", {"names": text}))
    assert all(note in shown for shown in (cells["note"], result["note"], candidate["description"], page))
    assert (cells["status"], result["status"], candidate["match"]) == ("caution", "caution", False)


def test_only_what_is_beyond_doubt_is_linked(home, capsys):
    approve(
        listing(
            "Aus albus Lam.",
            "Aus niger Mueller",
            "Aus ruber Willdenow",
            "Aus fuscus Small",
            "Aus lutreola",
            "Aus canum",
        )
    )
    theirs = (
        "Aus albus L.",
        "Aus niger Müller",
        "Aus ruber Willd.",
        "Aus fuscus Sm.",
        "Aus lutreolina",
        "Aus canus",
    )
    approve(listing(*theirs, "Aus albus Lam. = Aus niger Müller"), slug="gbif")
    call_command("link", "gbif", "--approve")
    printed = capsys.readouterr()
    assert "4 of 7 names linked" in printed.out
    for message in (
        "Aus albus Lam. is not accepted in the backbone",
        "Aus fuscus Small is by Sm. in the backbone",
        "Aus lutreola may not be the backbone's Aus lutreolina",
        "The authorship on record is Willd.",
        "It is matched to Aus canus",
    ):
        assert message in printed.err


@pytest.mark.parametrize("authorship", ["Mueller", "Müller, 1776"])
def test_a_change_sheet_may_write_an_author_otherwise(home, authorship):
    approve(create("1900", "Aus albus Müller, 1776", "Aus albus Kim, 1850"))
    approve(row("1950", "end", f"Aus albus {authorship}"))
    assert answer("Aus albus Muller")["status"] == "not accepted"


def test_an_accepted_name_resolves_to_itself(home):
    names = [
        ("? albus", "Lee, 1951"),
        ("Aus la", "Kim, 2010"),
        ("Aus bus × A. cus", "2008"),
        ("Aus niger", "Lee?"),
    ]
    approve(
        create("1900", "Aus", rank="genus"),
        *(row("1900", "create", after=name, authorship=authorship) for name, authorship in names),
        create("1900", "Aus rufus"),
        create("1900", "Aus rufus Ito, 1890", rank="microspecies"),
        create("1900", "Aus totus Lee, 1900", "Aus pars"),
        row("1910", "add-synonym", taxon="Aus pars", after="Aus totus Lee, 1900", property="pro parte"),
    )
    approve(listing("Bus major", "Bus major Kim, 1950"), date="2020")
    expected = {
        **{f"{name} {authorship}": ("unchanged", name, False) for name, authorship in names},
        "Aus totus Lee, 1900": ("caution", "Aus totus", True),
        "Bus major": ("caution", "Bus major", True),
    }
    assert outcomes(expected) == expected
    assert answer("Aus rufus Ito, 1890")["current_authorship"] == "Ito, 1890"
    assert not answer("Bus major")["current_authorship"]


def test_the_brackets_of_a_phrase_name_are_looked_up_with_it(home):
    approve(create("1900", "Anas", rank="genus"), create("1900", "Anas sp. (teal sp.)"))
    questions = read_name_list(b"Anas sp. (teal sp.)\nAnas sp. (juvenile)").questions("")
    assert [answer(question.text, written=question.written)["current"] for question in questions] == [
        "Anas sp. (teal sp.)",
        "Anas",
    ]


def test_names_that_differ_only_in_case_each_find_themselves(home):
    approve("scientificName,taxonRank\nJDFR-13,family\nJdFR-13,genus\n")
    expected = {name: ("unchanged", name, False) for name in ("JDFR-13", "JdFR-13")}
    assert outcomes(expected) == expected


def test_an_epithet_with_capitals_is_never_an_exact_match_for_its_genus(home):
    approve(create("1900", "Papilio", "Papilio machaon", "Papilio zelicaon"))
    assert answer("Papilio Machaon")["current"] == "Papilio machaon"
    for text in ("Papilio Apollo", "Papilio Sarpedon", "Papilio MINOR"):
        assert answer(text)["status"] == "caution"


def test_a_search_finds_a_candidatus_name_without_its_prefix(home, client):
    approve(create("2004", "Candidatus Phytoplasma mali"))
    assert "Candidatus Phytoplasma mali" in words(client.get("/search?q=Phytoplasma+mali", follow=True))
