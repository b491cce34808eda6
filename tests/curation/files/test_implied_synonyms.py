"""These tests give the reader lists that mark their synonyms in passing. Each is read right, or after its question's option."""

import io

import pytest

from curation.readers import Mapping
from curation.readers.written_mappings import fields_set_by, overridden
from exports.writers import write_keepers_sheet
from taxonomy.queries.classifications import existing
from tests.curation.files.making import delimited, examined, grid, outcome, read, refusal, xlsx
from tests.exports.test_sheet import sheet_of
from tests.facts import facts_of
from tests.support import approve, look_at

pytestmark = pytest.mark.usefixtures("home")

TAXA = [
    "Aus niger",
    "Aus albus",
    "Aus ruber",
    "Bus minor",
    "Bus major",
    "Bus gracilis",
    "Cus montanus",
    "Cus hirsutus",
]
# None shares an epithet with its taxon.
SYNONYMS = {
    "Aus niger": "Aus dubius",
    "Aus albus": "Dus spurius",
    "Bus minor": "Eus vetustus",
    "Bus major": "Fus neglectus",
}
AUTHORS = ["Lee", "Kim", "Orr", "Poe"]


def table(headings, of_taxa, of_synonyms):
    """Write each taxon by one pattern, and its synonym below it by another."""
    rows = [headings]
    for number, taxon in enumerate(TAXA, 1):
        genus, epithet = taxon.split()
        words = {
            "taxon": taxon,
            "genus": genus,
            "epithet": epithet,
            "short": f"{genus[0]}. {epithet}",
            "n": number,
        }
        words["author"] = f"{AUTHORS[number % 4]}, 190{number}"
        rows.append(of_taxa.format(**words))
        if synonym := SYNONYMS.get(taxon):
            rows.append(of_synonyms.format(synonym=synonym, old_epithet=synonym.split()[1], **words))
    return [row.split("¦") for row in rows]


def remarked(of_synonyms, of_taxa=""):
    return table("Family¦Species¦Remarks", "Aidae¦{taxon}¦" + of_taxa, "Aidae¦{synonym}¦" + of_synonyms)


def questions(examination):
    return [finding.doubt for finding in examination.findings if finding.doubt and finding.is_error]


def answered(content):
    """Follow the option of each first question, and return the questions' keys and the mapping that results."""
    mapping, keys = Mapping(), []
    while asked := questions(examined(content, **mapping.as_json())):
        assert asked[0].key not in keys
        keys.append(asked[0].key)
        mapping = overridden(mapping, fields_set_by(asked[0].option))
    return keys, mapping


def species_and_synonyms(lines):
    species = {" ".join(line.split()[1:3]) for line in lines if line.startswith("species ")}
    return species, {line.partition(" = ")[2]: " ".join(line.split()[:2]) for line in lines if " = " in line}


MARKED = {
    "a status in a remark": (remarked("junior synonym", "rare"), ["unused-statuses:C"]),
    "a Spanish remark": (remarked("sinónimo de {taxon}"), []),
    "a Dutch remark with authors": (remarked("Synoniem van {taxon} Lee, 1900."), []),
    "an epithet in a remark": (remarked("synonym of {epithet}"), []),
    "among other remarks": (remarked("rare; now {short}", "similar to Cus hirsutus"), ["unused-names:C"]),
    "a remark in unknown words": (remarked("lásd {taxon}", "ritka"), ["unused-names:C"]),
    "Dutch statuses": (
        table("Familie¦Soort¦Naamtype", "Aidae¦{taxon}¦geldige naam", "Aidae¦{synonym}¦synoniem"),
        ["synonyms-by-position"],
    ),
    "Finnish statuses": (table("Laji¦Tila", "{taxon}¦hyväksytty", "{synonym}¦synonyymi"), []),
    "statuses in unknown words": (
        table("Family¦Species¦Tür", "Aidae¦{taxon}¦geçerli", "Aidae¦{synonym}¦eşad"),
        ["unused-statuses:C"],
    ),
    "a tick": (table("Family¦Species¦Q", "Aidae¦{taxon}¦", "Aidae¦{synonym}¦*"), ["unused-statuses:C"]),
    "an abbreviated pointer": (table("Species¦See", "{taxon}¦", "{synonym}¦{short}"), ["unused-pointer:B"]),
    "an address": (
        table("id¦Species¦replacedBy", "10{n}¦{taxon}¦", "50{n}¦{synonym}¦https://example.org/taxon/10{n}"),
        ["unused-pointer:C"],
    ),
    "an epithet": (
        table("Species¦Valid species", "{taxon}¦{epithet}", "{synonym}¦{epithet}"),
        ["unused-names:B"],
    ),
    "a rank": (table("Rank¦Name", "sp¦{taxon}", "syn¦{synonym}"), []),
    "an indent": (table("Family¦Species", "Aidae¦{taxon}", "Aidae¦   {synonym}"), ["indented-names"]),
    "no number": (table("No¦Family¦Species", "{n}¦Aidae¦{taxon}", "¦¦{synonym}"), ["unused-statuses:A"]),
    "see": (table("Family¦Species", "Aidae¦{taxon}", "Aidae¦{synonym} Lee, 1950 see {taxon}"), []),
    "now, in brackets": (table("Family¦Species", "Aidae¦{taxon}", "Aidae¦{synonym} (now {short})"), []),
    "a shared identifier": (table("TaxonNo¦Species", "10{n}¦{taxon}", "10{n}¦{synonym}"), ["shared-key:A"]),
    "a shared number": (table("Q¦Species", "10{n}¦{taxon}", "10{n}¦{synonym}"), ["shared-key:A"]),
    "the column of species": (
        table(
            "scientificName¦status¦family¦species",
            "{taxon}¦ACCEPTED¦Aidae¦{taxon}",
            "{synonym}¦SYNONYM¦Aidae¦{taxon}",
        ),
        [],
    ),
    "the accepted name's authors": (
        table(
            "Name¦Status¦Accepted name¦Accepted_name_author",
            "{taxon}¦Accepted¦{taxon}¦{author}",
            "{synonym}¦Synonym¦{taxon}¦{author}",
        ),
        [],
    ),
}


@pytest.mark.parametrize("mark", MARKED)
def test_synonyms_are_read_as_such_or_asked_about(mark):
    rows, expected = MARKED[mark]
    keys, mapping = answered(delimited(rows))
    assert keys == expected
    assert species_and_synonyms(read(delimited(rows), **mapping.as_json())) == (set(TAXA), SYNONYMS)


@pytest.mark.parametrize("mark", MARKED)
def test_such_a_list_comes_back_with_its_synonyms(mark):
    content = delimited(MARKED[mark][0])
    mapping = answered(content)[1]
    approve(content, mapping=mapping, date="2020")
    assert all(synonym in sheet_of() for synonym in SYNONYMS.values())
    assert look_at(sheet_of(), mapping=mapping).changes_nothing
    download = io.BytesIO()
    write_keepers_sheet(existing("main"), None, download, "")
    assert look_at(download.getvalue()).changes_nothing


def test_an_indent_counts_in_a_workbook_but_not_before_a_subspecies():
    rows = [*MARKED["an indent"][0], ["Aidae", "   Cus hirsutus borealis"]]
    lines = read(xlsx(List=rows), layout="indented")
    assert species_and_synonyms(lines) == (set(TAXA), SYNONYMS)
    assert "subspecies Cus hirsutus borealis < Cus hirsutus" in lines


def test_a_note_that_makes_synonyms_is_kept():
    content = delimited(remarked("now {taxon}", "rare"))
    approve(content, mapping=Mapping(columns={"Remarks": "synonymy-note"}), date="2020")
    assert ["rare"] in facts_of("Aus albus", with_private=True).values()


@pytest.mark.parametrize(
    "remark",
    [
        "similar to {taxon}",
        "split from {taxon}",
        "senior synonym of Gus {epithet}",
        "formerly a synonym of {taxon}",
        "synonym: Gus {epithet}",
        "see Smith and Lee",
        "See Jones for details",
        "has no synonym",
    ],
)
def test_other_remarks_make_no_synonym_and_no_question(remark):
    headings, *rows = remarked(remark)
    for columns in ({}, {"Remarks": "synonymy-note"}):
        lines = read(delimited([headings, *sorted(rows)]), columns=columns)
        assert species_and_synonyms(lines) == ({*TAXA, *SYNONYMS.values()}, {})


def test_a_class_of_rows_that_stand_in_their_places_draws_no_question():
    rows = [
        [name, "alien" if number % 3 == 1 else "native"]
        for number, name in enumerate(sorted([*TAXA, *SYNONYMS.values()]))
    ]
    assert questions(examined(delimited([["Species", "Origin"], *rows]))) == []


@pytest.mark.parametrize("mark", ["a status in a remark", "a rank"])
def test_synonyms_in_a_sorted_list_do_not_go_to_the_row_above(mark):
    headings, *rows = MARKED[mark][0]
    content = delimited([headings, *sorted(rows, key=lambda row: row[1])])
    keys, mapping = answered(content)
    assert keys
    assert species_and_synonyms(read(content, **mapping.as_json())) == (set(TAXA), {})


def test_another_rows_name_after_unknown_words_is_asked_about():
    rows = table("Family¦Species", "Aidae¦{taxon}", "Aidae¦{synonym} Lee, 1950 lásd {taxon}")
    assert "second-names:B" in [doubt.key for doubt in questions(examined(delimited(rows)))]


@pytest.mark.parametrize("heading", ["Accepted_name_author", "Author"])
def test_the_accepted_names_authors_are_not_given_to_its_synonyms(heading):
    headings, *rows = MARKED["the accepted name's authors"][0]
    lines = read(delimited([[*headings[:3], heading], *rows]))
    assert {"species Aus niger Kim, 1901 < Aus", "Aus dubius = Aus niger"} <= lines


def test_corrected_parts_give_the_taxon_and_the_others_its_synonym():
    rows = [["Family_correct", "Genus_correct", "Species_correct", "Family", "Genus", "Species"]]
    rows += [["Aidae", *taxon.split(), "Oidae", "Ous", taxon.split()[1]] for taxon in TAXA[1:]]
    lines = read(delimited([*rows, ["Aidae", "Aus", "niger", "Aidae", "Aus", "niger"]]))
    assert species_and_synonyms(lines) == (
        set(TAXA),
        {taxon: f"Ous {taxon.split()[1]}" for taxon in TAXA[1:]},
    )
    assert "genus Bus < Aidae" in lines


def test_former_and_current_names_are_not_inverted():
    former = {taxon: f"Ous {taxon.split()[1]}" for taxon in TAXA}
    content = delimited([["Former", "Current"], *([old, new] for new, old in former.items())])
    assert refusal(content).endswith("--column Current=name --column Former=synonyms.")
    for first, option in (("Former", "Current=accepted"), ("Current", "Former=synonyms")):
        (doubt,) = questions(examined(content, columns={first: "name"}))
        assert doubt.option == f"--column {option}"
        mapping = overridden(Mapping(columns={first: "name"}), fields_set_by(doubt.option))
        assert species_and_synonyms(read(content, **mapping.as_json())) == (set(TAXA), former)


def test_spp_above_species_is_no_superphylum():
    rows = [[taxon.replace(" ", "_"), "Aves", "Aidae", taxon.split()[0], taxon] for taxon in TAXA]
    lines = read(delimited([["spp", "Classe", "Familia", "Genero", "Nome_cientifico"], *rows]))
    assert {line.split()[0] for line in lines} == {"class", "family", "genus", "species"}


def test_accessions_are_no_authorships():
    rows = [["Aidae", taxon, f"MN90{number}947.1"] for number, taxon in enumerate(TAXA)]
    assert "species Aus niger < Aus" in read(delimited([["Family", "Species", "Voucher"], *rows]))


def test_full_width_statuses_and_tags_in_authorships():
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in "Accepted")
    content = delimited(
        grid(f"Name ¦ Author ¦ Status\nAus albus ¦ <b>Lee</b>, 1900 ¦ {wide}\nAus niger ¦ Kim ¦ accepted")
    )
    assert "species Aus albus Lee, 1900 < Aus" in outcome(examined(content))


def test_a_name_leads_to_a_row_whose_epithet_does_not_sound_latin():
    content = delimited(
        [["Family", "Species"], ["Aidae", "Aus kiwok L."], ["Aidae", "Aus dubius Lee → Aus kiwok L."]]
    )
    assert "Aus dubius Lee = Aus kiwok" in read(content)


@pytest.mark.parametrize(
    ("rows", "layout"),
    [
        ([["Aidae"], ["Genus", "Species"], *map(str.split, TAXA)], ""),
        ([["Aidae"], ["Species", "Author"], *([taxon, "Lee"] for taxon in TAXA)], ""),
        (table("Family¦Species", "Aidae¦{taxon}", "Aidae¦{synonym} = {taxon}"), "accepted-last"),
        (
            [["Family", "Species"], *(["Aidae", " = ".join(pair)] for pair in SYNONYMS.items())],
            "accepted-first",
        ),
    ],
)
def test_a_download_keeps_what_a_title_or_a_second_name_gave(rows, layout):
    approve(delimited(rows), mapping=Mapping(layout=layout), date="2020")
    assert look_at(sheet_of(), mapping=Mapping(layout=layout)).changes_nothing
    download = io.BytesIO()
    write_keepers_sheet(existing("main"), None, download, "")
    assert look_at(download.getvalue()).changes_nothing
