"""These tests read files whose synonyms or oddities are easy to miss, and ordinary ones that resemble them."""

from itertools import product

import pytest

from curation.readers import Mapping, read_file
from curation.readers.written_mappings import fields_set_by
from tests.curation.files.disguises import drafted_tree
from tests.curation.files.making import delimited, grid, xlsx, zipped
from tests.curation.files.test_implied_synonyms import SYNONYMS, TAXA, table


def submitted(content, **mapping):
    content = delimited(content) if isinstance(content, list) else content
    content = content.encode() if isinstance(content, str) else content
    return read_file(content, "list", mapping=Mapping(**mapping), keeps_layout=False)


def asked(content, **mapping):
    findings = submitted(content, **mapping).findings
    return {
        finding.doubt.key: finding.doubt.option for finding in findings if finding.doubt and finding.is_error
    }


def tree(content, **mapping):
    submission = submitted(content, **mapping)
    assert [finding for finding in submission.findings if finding.is_error] == []
    return drafted_tree(submission.draft)


def species_after_the_option(content, key):
    questions = asked(content)
    assert list(questions) == [key]
    mapping = fields_set_by(questions[key])
    lines = tree(content, **mapping, trusted=["lost-accepted-id"])
    return {name for name, _, rank in lines if rank == "species"}


def by_alphabet(rows):
    return [rows[0], *sorted(rows[1:])]


class TestExtracts:
    @pytest.mark.parametrize(
        ("of_taxa", "of_synonyms"),
        [
            ("{taxon}¦41{n}7¦", "{synonym}¦52{n}3¦98{n}1"),
            ("{taxon}¦t{n}¦", "{synonym}¦t2{n}¦t9{n}"),
            ("{taxon}¦{n}¦{n}", "{synonym}¦2{n}¦9{n}"),
        ],
    )
    def test_identifiers_of_absent_rows_are_a_question(self, of_taxa, of_synonyms):
        rows = by_alphabet(table("Species¦Qq¦Zz", of_taxa, of_synonyms))
        assert species_after_the_option(rows, "unused-pointer:C") == set(TAXA)

    @pytest.mark.parametrize("of_taxa", ["{taxon}¦", "{taxon}¦{taxon}"])
    def test_names_of_absent_rows_are_a_question(self, of_taxa):
        rows = by_alphabet(table("Species¦Zz", of_taxa, "{synonym}¦Xenia {epithet}oides"))
        for row, epithet in zip((row for row in rows if "Xenia" in row[1]), "bcdf", strict=True):
            row[1] = f"Xenia {epithet}alis"
        assert list(asked(rows)) == ["unused-names:B"]
        assert asked([["Species", "Host"], *rows[1:]]) == {}

    def test_parents_that_are_absent_genera_or_present_species_are_a_question(self):
        rows = table("Species¦Qq¦Zz", "{taxon}¦1{n}¦9{genus}", "{synonym}¦2{n}¦1{n}")
        assert list(asked(by_alphabet(rows))) == ["unused-pointer:C"]

    def test_measurements_beside_the_rows_numbers_are_none(self):
        rows = [[name, number, number % 2 * (731 + number) or ""] for number, name in enumerate(TAXA, 1)]
        assert asked([["Species", "Qq", "Zz"], *rows]) == {}


class TestMarksInAlphabeticalPlaces:
    @pytest.mark.parametrize(
        ("headings", "of_taxa", "of_synonyms"),
        [
            ("Species¦Zz", "{taxon}¦geçerli", "Ous {epithet}¦eşad"),
            ("Species¦Zz", "{taxon}¦", "Ous {epithet}¦x"),
            ("Species¦Durum", "{taxon}¦geçerli", "{synonym}¦eşad"),
            ("Species¦Status", "{taxon}¦érvényes", "{synonym}¦társnév"),
            ("Species¦Q", "{taxon}¦", "{synonym}¦*"),
            ("Species¦Zz¦Countries", "{taxon}¦1¦Peru", "{synonym}¦2¦"),
        ],
    )
    def test_they_are_a_question(self, headings, of_taxa, of_synonyms):
        rows = by_alphabet(table(headings, of_taxa, of_synonyms))
        assert species_after_the_option(rows, "unused-statuses:B") == set(TAXA)

    @pytest.mark.parametrize(
        ("heading", "most", "some"),
        [("Status", "resident", "vagrant"), ("Status", "LC", "VU"), ("Endemic", "", "*"), ("PE", "", "x")],
    )
    def test_other_classes_are_none(self, heading, most, some):
        assert asked(by_alphabet(table(f"Species¦{heading}", "{taxon}¦" + most, "{synonym}¦" + some))) == {}


class TestLateOddities:
    STEMS = ["".join(letters) for letters in product("bcdfglmnpr", "aeiou", "bcdlmn", "aeio")]

    def long_list(self, headings, of_taxa, of_synonyms):
        """Return 1,200 plain rows, and then 60 taxa that each have a synonym below them."""
        rows = [headings]
        for number, stem in enumerate([*self.STEMS, *self.STEMS[:60]], 1):
            genus = "Aus" if number <= len(self.STEMS) else "Bus"
            words = {
                "taxon": f"{genus} {stem}{genus[0].lower()}lis",
                "n": number,
                "synonym": f"Ous {stem}rens",
            }
            rows += [pattern.format(**words) for pattern in (of_taxa, of_synonyms)[: 1 + (genus == "Bus")]]
        return [row.split("¦") for row in rows]

    @pytest.mark.parametrize(
        ("headings", "of_taxa", "of_synonyms", "key"),
        [
            ("Species¦Zz", "{taxon}¦geçerli", "{synonym}¦eşad", "unused-statuses:B"),
            ("No¦Species", "{n}¦{taxon}", "¦{synonym}", "unused-statuses:A"),
            ("TaxonID¦Species", "{n}¦{taxon}", "{n}¦{synonym}", "shared-key:A"),
            ("Family¦Species", "Aidae¦{taxon}", "Aidae¦   {synonym}", "indented-names"),
        ],
    )
    def test_they_are_a_question(self, headings, of_taxa, of_synonyms, key):
        species = species_after_the_option(self.long_list(headings, of_taxa, of_synonyms), key)
        assert (len(species), [name for name in species if name.startswith("Ous")]) == (1260, [])

    def test_indents_in_a_workbook(self):
        rows = self.long_list("Family¦Species", "Aidae¦{taxon}", "Aidae¦   {synonym}")
        assert list(asked(xlsx(List=rows))) == ["indented-names"]


class TestTitles:
    @pytest.mark.parametrize(
        "title", ["Aidae", "AIDAE", "Family Aidae", "Aidae Lee, 1900", "Family: ¦ Aidae"]
    )
    @pytest.mark.parametrize(
        "rows", ["Species ¦ Author\nAus albus ¦ Lee", "Genus ¦ Species ¦ Author\nAus ¦ albus ¦ Lee"]
    )
    def test_a_family_holds_the_list(self, title, rows):
        assert ("Aus", "Aidae", "genus") in tree(grid(f"{title}\n{rows}"))

    def test_several_nest_and_the_first_row_leaves_them_out(self):
        rows = grid("Order Aptera\nAidae\nSpecies ¦ Author\nAus albus ¦ Lee")
        assert {("Aus", "Aidae", "genus"), ("Aidae", "Aptera", "family")} <= tree(rows)
        assert ("Aus", "", "genus") in tree(rows, first_row=4)

    @pytest.mark.parametrize(("title", "warnings"), [("Beetles other than Aidae", 1), ("Wales", 0)])
    def test_other_titles_hold_nothing(self, title, warnings):
        rows = grid(f"{title}\nSpecies ¦ Author\nAus albus ¦ Lee")
        assert ("Aus", "", "genus") in tree(rows)
        assert sum("mentions Aidae" in finding.message for finding in submitted(rows).findings) == warnings


class TestStatedTrees:
    def test_synonyms_without_their_mark_are_no_text_tree(self):
        text = "Aus [genus]\n  Aus albus\n    Bus niveus\n  Aus niger\n"
        assert species_after_the_option(text, "indented-names") == {"Aus albus", "Aus niger"}

    @pytest.mark.parametrize(
        ("line", "key"), [("Aus {} [Peru]", "unknown-ranks"), ("Plot A/{}, seen twice", "unparsed-names")]
    )
    def test_other_indented_texts_are_a_question(self, line, key):
        lines = (f"  {line.format(word)}" for word in ("albus", "niger", "major"))
        assert key in asked("\n".join(["Aidae [family]", *lines]))

    def test_a_taxdump_whose_files_do_not_belong_together_is_a_question(self):
        nodes = "".join(f"{key}\t|\t1\t|\tgenus\t|\n" for key in range(2, 6))
        names = "".join(
            f"{key}\t|\t{name}\t|\t\t|\tscientific name\t|\n"
            for key, name in enumerate(["Aidae", *TAXA[:4]], 1)
        )
        dump = zipped({"nodes.dmp": "1\t|\t1\t|\tfamily\t|\n" + nodes, "names.dmp": names})
        assert list(asked(dump)) == ["ranks-and-names"]

    def test_lineages_whose_species_lie_in_other_genera_are_a_question(self):
        lines = (f"X{key}\td__Archaea;f__Aaceae;g__Ous;s__{name}" for key, name in enumerate(TAXA))
        assert list(asked("\n".join(lines))) == ["outside-their-genus"]


@pytest.mark.parametrize(
    ("of_synonyms", "layout"),
    [("{synonym} = {taxon}", "accepted-last"), ("{taxon} = {synonym}", "accepted-first")],
)
def test_two_names_in_a_cell_are_settled_by_a_layout(of_synonyms, layout):
    rows = table("Family¦Species", "Aidae¦{taxon}", "Aidae¦" + of_synonyms)
    rows = [row for row in rows if layout == "accepted-last" or row[1] not in SYNONYMS]
    assert asked(rows)["two-names"] == f"--layout {layout}"
    lines = tree(rows, layout=layout)
    assert {name for name, _, rank in lines if rank == "species"} == set(TAXA)
    assert {taxon: name for name, taxon, rank in lines if rank == "synonym"} == SYNONYMS


def test_a_table_of_changes_alone_is_told_what_it_is_for():
    rows = grid(
        "Old name ¦ New name ¦ Change\nAus albus ¦ Bus albus ¦ genus change\nAus ater ¦ Aus niger ¦ lumped"
    )
    (finding,) = submitted(rows).findings
    assert "This is a table of changes" in finding.message
    assert "--changes" in finding.message
    rows[1][2], rows[2][2] = "replace", "merge"
    assert len(list(submitted(rows).draft.operations())) == 2
