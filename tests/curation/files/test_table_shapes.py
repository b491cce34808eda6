"""These tests hide a list's names above its header, in further columns or in further tables. None may be lost in silence."""

import shlex

import pytest

from curation.readers.cells.name_cells import read_name
from tests.curation.files.making import delimited, examined, found, grid, read, refusal, xlsx, zipped
from tests.curation.files.test_doubts import doubts
from tests.exports.test_sheet import sheet_of
from tests.support import approve

pytestmark = pytest.mark.usefixtures("home")

FAMILIES = {
    "Alphidae": ["Alphus albus", "Alphus niger", "Betus major"],
    "Gammidae": ["Gammus minor", "Deltus gracilis"],
    "Zetidae": ["Zetus viridis", "Zetus montanus"],
}
PAIRS = [(family, name) for family, names in FAMILIES.items() for name in names]
SPECIES = {f"species {name} < {name.split()[0]}" for _, name in PAIRS}
PLACED = SPECIES | {f"genus {name.split()[0]} < {family}" for family, name in PAIRS}
TREE = PLACED | {f"family {family}" for family in FAMILIES}


def table(header, pattern):
    rows = (pattern.format(family=family, name=name, genus=name.split()[0]) for family, name in PAIRS)
    return "\n".join([header, *rows])


def settled(content, key):
    """Assert that a file draws just this question, and read it with the options that the question suggests."""
    asked = doubts(examined(content))
    assert list(asked) == [key]
    words, mapping = shlex.split(asked[key].option), {"columns": {}}
    for option, value in zip(words[::2], words[1::2], strict=True):
        if option == "--column":
            mapping["columns"].update([value.split("=")])
        else:
            mapping[option[2:].replace("-", "_")] = int(value) if value.isdigit() else value
    return read(content, **mapping)


class TestHeaders:
    @pytest.mark.parametrize("header", [["Family", "Species"], ["科", "学名"], ["Heimo", "Laji"]])
    def test_one_that_is_repeated_for_each_family_loses_no_row(self, header):
        rows = [
            row for family, names in FAMILIES.items() for row in (header, *([family, name] for name in names))
        ]
        assert read(delimited(rows)) == TREE

    def test_the_first_family_may_stand_above_it(self):
        rows = [
            row
            for family, names in FAMILIES.items()
            for row in ([family, ""], ["Species", "Count"], *([name, "3"] for name in names))
        ]
        assert read(delimited(rows)) == TREE

    def test_names_above_it_are_a_question(self):
        rows = [*PAIRS[:2], ("Family", "Scientific name"), *PAIRS[2:]]
        assert settled(delimited(rows), "names-above") >= SPECIES

    def test_a_title_that_looks_like_a_species_is_none(self):
        assert read("Fauna europaea\n" + table("Family ¦ Species", "{family} ¦ {name}")) == TREE


class TestStrayRows:
    @pytest.mark.parametrize(
        ("heading", "stray"), [("Species", "Omegidae"), ("Sci_name", "Aves"), ("Sci_name", "PL (small bird)")]
    )
    def test_one_does_not_take_the_rest_of_a_flat_list(self, heading, stray):
        names = [name for _, name in PAIRS]
        tree = settled("\n".join([heading, *names[:2], stray, *names[2:]]), "stray-rows")
        assert SPECIES | {"genus Betus", "genus Zetus"} <= tree

    def test_nor_of_one_with_a_column_of_genera(self):
        content = "Genus ¦ Species\nAus ¦ albus\nAus ¦ niger\nOmegidae ¦\nBus ¦ major"
        assert doubts(examined(content))["stray-rows"].option == "--value Genus:Omegidae=no-taxon"
        assert "genus Bus" in read(content, values={"Genus": {"Omegidae": "no-taxon"}})

    def test_one_does_not_borrow_a_genus(self):
        names = [f"Alphus {letter}alis" for letter in "bcdfghlmnprs"]
        tree = settled("\n".join(["Sci_name", *names, "magnus Corvus"]), "stray-rows")
        assert not any("Alphus magnus" in line for line in tree)

    def test_families_in_one_alphabet_with_the_species_are_no_headings(self):
        names = sorted(["Aaidae", "Hiidae", *(f"{letter}obus albus" for letter in "BCDFGHLMNPRS")])
        assert "stray-rows" in doubts(examined("\n".join(["Name", *names])))

    @pytest.mark.parametrize("first", ["Alphidae", "incertae sedis"])
    def test_a_real_outline_is_no_question(self, first):
        rows = [
            "Name",
            "Alphiformes",
            first,
            "Alphus albus",
            "Gammidae",
            "Betus major",
            "Gamminae",
            "Gammus minor",
        ]
        assert {"genus Betus < Gammidae", "genus Gammus < Gamminae"} <= read("\n".join(rows))


class TestHigherTaxa:
    def test_their_headings_may_name_a_source(self):
        tree = read(table("scientific_name ¦ ioc_order ¦ ioc_family", "{name} ¦ Carnivora ¦ {family}"))
        assert PLACED | {"family Zetidae < Carnivora"} <= tree

    def test_families_that_no_genus_bears_out_are_a_question(self):
        content = table("scientific_name ¦ Plant family", "{name} ¦ {family}").replace("Alphidae", "Rosaceae")
        content = content.replace("Gammidae", "Poaceae").replace("Zetidae", "Fabaceae")
        assert "genus Zetus < Fabaceae" in settled(content, "unused-higher:B")
        assert "genus Zetus" in read(content.replace("Plant family", "Family of host"))

    @pytest.mark.parametrize("ditto", ['"', '-"-', "-//-", "同上"])
    def test_most_may_be_ditto_marks(self, ditto):
        rows = [
            [ditto if place else family, name]
            for family, names in FAMILIES.items()
            for place, name in enumerate(names)
        ]
        more = [[ditto, f"Zetus {letter}alis"] for letter in "bcdfghlmnprs"]
        assert read(delimited([["Family", "Species"], *rows, *more])) >= TREE

    @pytest.mark.parametrize(
        "path",
        [
            "Animalia, Bilateria, {family}, {genus}",
            "Animalia > Bilateria > {family}",
            "Animalia Bilateria {family}",
            "{family}/Bilateria/Animalia",
            "Animalia; Bilateria; {family}; {genus}; {name}",
        ],
    )
    def test_they_may_share_a_cell(self, path):
        tree = read(table("Scientific name ¦ Classification", "{name} ¦ " + path))
        above = {f"family {family} < Bilateria" for family in FAMILIES}
        assert tree == PLACED | above | {"unranked Bilateria < Animalia", "kingdom Animalia"}

    @pytest.mark.parametrize("cell", ["12 {family}", "Some birds ({family})"])
    def test_a_family_among_other_words_is_a_question(self, cell):
        assert settled(table("Scientific name ¦ Taxon group", "{name} ¦ " + cell), "unused-higher:B") == TREE

    def test_the_keepers_sheet_gives_that_cell_back(self):
        content = delimited(grid(table("Scientific name ¦ Classification", "{name} ¦ Animalia, {family}")))
        approve(content, date="2020")
        assert sheet_of() == content.decode()


class TestLowerNames:
    SYNONYMS = (
        "Family ¦ Species ¦ {} ¦ Author\nAidae ¦ Aus albus ¦ ¦ Lee, 1900\nAidae ¦ ¦ Aus dubius ¦ Orr, 1950\n"
    )
    SYNONYMS += "Aidae ¦ Bus niger ¦ ¦ Lee, 1901\nAidae ¦ ¦ Cus niger ¦ Orr, 1951"
    SUBSPECIES = (
        "Species ¦ {} ¦ {}\nAus albus ¦ albus ¦ borealis\nAus niger ¦ ¦\nAus major ¦ major ¦ orientalis"
    )

    def test_synonyms_may_have_rows_of_their_own_under_no_heading(self):
        expected = {"family Aidae", "Aus dubius Orr, 1950 = Aus albus", "Cus niger Orr, 1951 = Bus niger"}
        assert expected <= read(self.SYNONYMS.format(""))
        assert expected <= settled(self.SYNONYMS.format("Muut"), "unused-names:C")

    def test_subspecies_may_have_numbered_columns(self):
        tree = read(self.SUBSPECIES.format("Subspecies 1", "Subspecies 2"))
        assert {
            "subspecies Aus albus albus < Aus albus",
            "subspecies Aus major orientalis < Aus major",
        } <= tree
        assert settled(self.SUBSPECIES.format("First", "Second"), "unused-epithets:B") == tree

    def test_whole_names_within_the_rows_species_are_no_synonyms(self):
        tree = read(table("Species ¦ Taxa within", "{name} ¦ {name} borealis; {name} orientalis"))
        assert "subspecies Betus major borealis < Betus major" in tree

    def test_a_list_that_goes_on_beside_itself_is_a_question(self):
        content = (
            "Species ¦ Species 2\nAus albus ¦ Cus minor\nAus niger ¦ Cus gracilis\nBus major ¦ Dus viridis"
        )
        assert list(doubts(examined(content))) == ["unused-names:B"]

    @pytest.mark.parametrize(
        ("name", "citation"),
        [
            ("Aus albus Lee, 1900", "Proc. Zool. Soc. 12: 3"),
            ("Aus albus (Lee, 1900)", "Ibis 4(2): 5"),
            ("Aus albus L.", "Sp. Pl. p. 12"),
            ("Aus albus", "Ibis 4: 5"),
        ],
    )
    def test_a_citation_in_round_brackets_is_no_authorship(self, name, citation):
        written = read_name(f"{name} ({citation})")
        assert (written.text, written.citation) == (name, citation)

    @pytest.mark.parametrize(
        "name", ["Aus albus (Lee, 1900: 12)", "Aus albus (Lee, 1900)", "Aus albus L. (1753)"]
    )
    def test_an_authorship_in_round_brackets_is_no_citation(self, name):
        assert read_name(name).text == name


class TestSheets:
    @staticmethod
    def sheets(has_families=True):
        return {
            family: [
                ["Family", "Species"][not has_families :],
                *([family, name][not has_families :] for name in names),
            ]
            for family, names in FAMILIES.items()
        }

    @pytest.mark.parametrize("has_families", [True, False])
    def test_one_for_each_family_make_one_list(self, has_families):
        assert read(xlsx(**self.sheets(has_families))) == TREE

    def test_under_other_names_they_are_a_question(self):
        sheets = dict(zip(("One", "Two", "Three"), self.sheets().values(), strict=True))
        assert settled(xlsx(**sheets), "other-sheets") == TREE
        assert "species Zetus viridis < Zetus" not in read(xlsx(**sheets), sheet="Two")

    def test_each_may_have_its_family_as_a_title_and_number_its_own_rows(self):
        sheets = {
            f"Sheet{number}": [[family], ["No", "Species"], *map(list, enumerate(names, 1))]
            for number, (family, names) in enumerate(FAMILIES.items())
        }
        assert read(xlsx(**sheets)) == TREE

    def test_other_genera_in_other_columns_are_a_question(self):
        other = grid("Genus ¦ Epithet\nOmegus ¦ albus\nOmegus ¦ niger\nSigmus ¦ major")
        content = xlsx(One=grid(table("Family ¦ Species", "{family} ¦ {name}")), Two=other)
        assert list(doubts(examined(content))) == ["other-sheets"]

    def test_excluded_species_are_not_taken_in(self):
        content = xlsx(**self.sheets(), Excluded=grid("Family ¦ Species\nAlphidae ¦ Alphus falsus"))
        assert settled(content, "other-sheets") == TREE

    def test_another_version_draws_only_a_warning(self):
        rows = grid(table("Family ¦ Species", "{family} ¦ {name}"))
        examination = examined(xlsx(new=rows, older=rows[:-1]))
        assert (doubts(examination), len(found(examination, "other-checklist"))) == ({}, 1)

    def test_synonyms_that_join_nothing_are_a_question(self):
        rows = grid(table("Family ¦ Species", "{family} ¦ {name}"))
        content = xlsx(Taxa=rows, Synonyms=grid("Name ¦ Ref\nOmegus albus ¦ x91\nOmegus niger ¦ x92"))
        assert list(doubts(examined(content))) == ["other-sheets"]


class TestExports:
    def test_bars_between_tabs_separate_cells(self):
        files = {
            "taxonomy.tsv": "uid,parent_uid,name,rank,\n1,,Aus,genus,\n20,1,Aus albus,species,\n31,1,Aus niger,species,\n",
            "synonyms.tsv": "name,uid,type,\nBus albus,20,synonym,\nBus niger,31,synonym,\n",
        }
        assert read(zipped({name: text.replace(",", "\t|\t") for name, text in files.items()})) == {
            *("genus Aus", "species Aus albus < Aus", "species Aus niger < Aus"),
            *("Bus albus = Aus albus", "Bus niger = Aus niger"),
        }

    def test_each_rank_may_have_its_table(self):
        files = {
            "families.csv": "id,name\n1,Alphidae\n2,Gammidae\n",
            "genera.csv": 'id,family_id,name,author\n1,2,Gammus,"Lee, 1900"\n2,1,Alphus,"Orr, 1901"\n',
            "species.csv": "id,genus_id,epithet\n1,2,albus\n2,1,minor\n",
            "subspecies.csv": "id,species_id,epithet\n1,2,borealis\n",
            "synonyms.csv": "species_id,name\n1,Betus albus\n",
        }
        assert read(zipped(files)) == {
            *("family Alphidae", "genus Alphus Orr, 1901 < Alphidae", "species Alphus albus < Alphus"),
            *("family Gammidae", "genus Gammus Lee, 1900 < Gammidae", "species Gammus minor < Gammus"),
            *("subspecies Gammus minor borealis < Gammus minor", "Betus albus = Alphus albus"),
        }

    def test_synonyms_do_not_stand_in_for_an_empty_table_of_taxa(self):
        synonyms = "ID,AcceptedTaxonID,Genus,SpeciesEpithet\n1,7,Bus,albus\n2,8,Bus,niger\n"
        assert "AcceptedSpecies.csv is empty" in refusal(
            zipped({"AcceptedSpecies.csv": "", "Synonyms.csv": synonyms})
        )
        content = zipped({"taxa.csv": "", "synonyms.csv": "Genus,Species\nBus,albus\nBus,niger\n"})
        assert list(doubts(examined(content))) == ["synonyms-as-taxa"]
