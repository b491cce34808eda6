"""However a table was saved, it gives the clean file's result."""

import gzip
import io
import random
from datetime import date

import pytest
import xlsxwriter

from curation.readers import Mapping, read_file
from taxonomy.ranks import normalise_rank
from tests.curation.files import making
from tests.curation.files.making import (
    Xml,
    delimited,
    examined,
    found,
    grid,
    ods,
    outcome,
    read,
    tarred,
    xls,
    xlsx,
    zipped,
)
from tests.curation.files.test_layouts import LAYOUTS
from tests.seeds import seeds
from tests.support import BIRDS, errors

pytestmark = [pytest.mark.usefixtures("home"), pytest.mark.one_database]

AUTHORS = (
    "Müller, 1776",
    "(Duméril, 1805)",
    "Sørensen & Peña, 1950",
    "van der Hoeven, 1840",
    "(L.) Mill.",
    "",
)
HEADINGS = {
    "family": ("Family", "FAMILY", "Famille", "Familia", " Familie "),
    "genus": ("genus", "Genre", "Género", "Gattung"),
    "epithet": ("specificEpithet", "Species", "specific_epithet", "Espèce"),
    "name": (
        "scientificName",
        "Scientific name",
        "Latin name",
        "TAXON",
        "Nombre científico",
        "dwc:scientificName",
    ),
    "author": ("Author", "Authority", "scientificNameAuthorship", "Auteur"),
    "synonyms": ("Synonyms", "synonymy", "Sinónimos"),
    "id": ("ID", "taxonID"),
    "parent": ("parentID", "Parent ID"),
    "rank": ("rank", "Rang", "taxonRank"),
    "status": ("status", "Statut", "taxonomicStatus"),
}
RANKS = {
    "family": ("family", "Fam.", "famille"),
    "genus": ("GENUS", "gênero", "gen."),
    "species": ("species", "sp.", "Art"),
}


class Checklist:
    def __init__(self, dice):
        self.dice = dice
        words = iter(
            dice.sample(
                [
                    a + b + c
                    for a in ("bra", "clo", "dri", "mu", "ste", "pho")
                    for b in ("na", "li", "go", "te")
                    for c in "mrstl"
                ],
                110,
            )
        )
        self.families = {
            f"{next(words).title()}idae": {
                f"{next(words).title()}us": [
                    (
                        f"{next(words)}i",
                        dice.choice(AUTHORS),
                        [f"Zus {next(words)}a Lee, 1900" for _ in range(dice.randint(0, 2))],
                    )
                    for _ in range(dice.randint(1, 3))
                ]
                for _ in range(dice.randint(1, 3))
            }
            for _ in range(dice.randint(1, 3))
        }

    def species(self):
        return [
            (family, genus, *one)
            for family, genera in self.families.items()
            for genus, own in genera.items()
            for one in own
        ]

    def expected(self):
        lines = set()
        for family, genus, epithet, author, synonyms in self.species():
            lines |= {
                f"family {family}",
                f"genus {genus} < {family}",
                f"species {genus} {epithet} {author}".strip() + f" < {genus}",
            }
            lines |= {f"{synonym} = {genus} {epithet}" for synonym in synonyms}
        return lines

    def mangled(self, name):
        return self.dice.choice(
            [name, name, name.upper(), name.replace(" ", "_"), f" {name}  ", name.replace(" ", "\xa0")]
        )

    def rank_columns(self):
        rows = [(self.mangled(f), g, e, a, "; ".join(s)) for f, g, e, a, s in self.species()]
        return ("family", "genus", "epithet", "author", "synonyms"), rows

    def whole_names(self):
        rows = [(f, self.mangled(f"{g} {e}"), a, " | ".join(s)) for f, g, e, a, s in self.species()]
        return ("family", "name", "author", "synonyms"), self.dice.sample(rows, len(rows))

    def tree_order(self):
        for family, genera in self.families.items():
            yield "family", family, "", ""
            for genus, own in genera.items():
                yield "genus", genus, "", family
                for epithet, author, synonyms in own:
                    yield "species", f"{genus} {epithet}", author, genus
                    yield from (("synonym", synonym, "", f"{genus} {epithet}") for synonym in synonyms)

    def staircase(self):
        steps = ("family", "genus", "species", "synonym")
        rows = [
            [f"{name} {author}".strip() * (rank == step) for step in steps]
            for rank, name, author, _ in self.tree_order()
        ]
        return ("family", "genus", "epithet", "synonyms"), rows

    def outline(self):
        return ("name", "author"), [
            (f"= {name}" if rank == "synonym" else self.mangled(name), author)
            for rank, name, author, _ in self.tree_order()
        ]

    def parent_identifiers(self):
        taxa = list(self.tree_order())
        number = {
            name: self.dice.choice([1000 + n, f"{1000 + n}.0", str(1000 + n)])
            for n, (_, name, _, _) in enumerate(taxa)
        }
        rows = [
            (
                *(number[name], int(float(number[parent])) if parent else "", name, author),
                self.dice.choice(RANKS.get(rank, RANKS["species"])),
                self.dice.choice(
                    ("synonym", "Syn.", "sinônimo") if rank == "synonym" else ("accepted", "gültig", "acc")
                ),
            )
            for rank, name, author, parent in taxa
        ]
        return ("id", "parent", "name", "author", "rank", "status"), self.dice.sample(rows, len(rows))

    def rows(self):
        dice = self.dice
        layout = dice.choice(
            [self.rank_columns, self.whole_names, self.staircase, self.outline, self.parent_identifiers]
        )
        columns, body = layout()
        empty = dice.choice(["", "", "NA"]) if layout != self.staircase else ""
        rows = [["Checklist of snails, 2020"], []][: dice.randint(0, 2)]
        rows.append([dice.choice(HEADINGS[one]) for one in columns])
        for cells in body:
            cells = [empty if cell == "" else cell for cell in cells]
            while cells[-1] == "" and dice.random() < 0.5:
                cells.pop()
            rows += [cells] + [[]] * (dice.random() < 0.1)
        return rows


def saved_somehow(rows, dice):
    kind = dice.choice(["text", "text", "text", xlsx, xls, ods])
    if kind == "text":
        encoding = dice.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"])
        content = delimited(rows, dice.choice(",;\t"), encoding, dice.choice(["\n", "\r\n", "\r"]))
    else:
        # A cell that starts with = would be saved as a formula.
        rows = [
            [cell.replace("= ", "Syn. ") if isinstance(cell, str) else cell for cell in row] for row in rows
        ]
        content = kind(**dice.choice([{}, {"Read me": [["About"], ["Kept by the committee"]]}]), Sheet1=rows)
    wrapping = dice.choice([None, None, zipped, tarred])
    return wrapping({"docs/readme.txt": "About this list.", "data/list": content}) if wrapping else content


@seeds(0, 4)
def test_any_checklist_in_any_layout_saved_in_any_way(seed):
    for attempt in range(25):
        dice = random.Random(seed * 1000 + attempt)
        checklist = Checklist(dice)
        rows = checklist.rows()
        assert read(saved_somehow(rows, dice)) == checklist.expected(), (attempt, rows)


@seeds(0, 2)
def test_a_garbled_checklist_never_crashes_and_no_row_is_lost(seed):
    dice = random.Random(seed)
    junk = [
        "",
        "NA",
        "?",
        "(",
        "=",
        "N.N.",
        "Aidae",
        "Aus",
        "bus",
        "A. b",
        "1",
        "0",
        "3",
        "syn",
        "genus",
        "|",
        "#2",
        "×",
        "Aus bus cus",
        "†",
        "[= Bus]",
        "\x00",
        "#REF!",
    ]
    refused = 0
    for _ in range(60):
        rows = grid(dice.choice(list(LAYOUTS.values())))
        for _ in range(dice.randint(1, 5)):
            cells = dice.choice(rows[1:])
            cells[dice.randrange(len(cells))] = dice.choice(junk)
        refused += examined(delimited(rows)).is_refused
        examined(delimited(rows), skip_invalid=True)  # It checks the accounts.
    assert 0 < refused < 60


@seeds(0, 2)
def test_a_damaged_file_never_crashes(seed):
    dice, rows = random.Random(seed), grid(LAYOUTS["a staircase"])
    files = [
        xlsx(a=rows),
        xls(a=rows),
        ods(a=rows),
        zipped({"a": delimited(rows)}),
        tarred({"a": delimited(rows)}),
    ]
    files += [gzip.compress(delimited(rows)), (BIRDS.parent / "owls.ttl").read_bytes()]
    refused = 0
    for _ in range(70):
        content = bytearray(dice.choice(files))
        for _ in range(dice.randint(1, 4)):
            content[dice.randrange(len(content))] = dice.randrange(256)
        cut = dice.choice([None, None, dice.randrange(len(content))])
        refused += any(finding.is_error for finding in read_file(bytes(content[:cut]), "file").findings)
    assert 0 < refused < 70


@pytest.mark.parametrize(
    ("author", "encoding"),
    [
        ("Dvořák & Kočárek, 1999", "cp1250"),
        ("Błoszyk & Węgrzyn, 1999", "cp1250"),
        ("Sørensen & Bjørn, 1999", "cp1252"),
        ("Lefèvre & Guérin-Méneville, 1840", "mac_roman"),
    ],
)
def test_a_code_page_is_told_by_where_its_letters_stand(author, encoding):
    examination = examined(delimited([["Name", "Author"], ["Aus bus", author]], encoding=encoding))
    assert f"species Aus bus {author} < Aus" in outcome(examination)
    assert encoding in found(examination, "assumed")[0].message


def test_another_script_is_told_by_its_language_or_named():
    names = [
        "обыкновенный филин",
        "полярная сова",
        "серая неясыть",
        "ушастая сова",
        "домовый сыч",
        "длиннохвостая неясыть",
    ]
    rows = [
        ["Name", "Common name"],
        *([f"Aus {letter}us", name] for letter, name in zip("bcdfgh", names, strict=True)),
    ]
    for content, mapping in ((rows, Mapping()), (rows[:2], Mapping(encoding="cp1251"))):
        draft = read_file(delimited(content, encoding="cp1251"), "file", mapping=mapping).draft
        assert (names[0],) in [row.after for row in draft.operations()]


@pytest.mark.parametrize(
    ("written", "rank"),
    [
        *[
            ("Sous-famille", "subfamily"),
            ("Unterart", "subspecies"),
            ("subespécie", "subspecies"),
            ("SSP.", "subspecies"),
        ],
        *[
            ("Überfamilie", "superfamily"),
            ("orden", "order"),
            ("Variété", "variety"),
            ("filo", "phylum"),
            ("grex", "grex"),
        ],
    ],
)
def test_ranks(written, rank):
    assert normalise_rank(written) == rank


class TestWorkbooks:
    @pytest.mark.parametrize("save", [xlsx, xls, ods])
    def test_a_change_sheet_with_years_and_dates_as_numbers(self, save):
        rows = [
            ["Date", "Operation", "After", "ID"],
            [1805, "create", "Aus", 12],
            [date(1999, 4, 3), "create", "Bus", ""],
        ]
        events = read_file(save(notes=[["Agreed in May"]], changes=rows), "file").draft.events
        assert [(event.date, event.operations[0].id) for event in events] == [
            ("1805", "12"),
            ("1999-04-03", ""),
        ]

    def test_a_formula_gives_its_stored_value(self):
        output = io.BytesIO()
        with xlsxwriter.Workbook(output) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["Name", "Author"])
            sheet.write_formula(1, 0, '="Aus "&"bus"', value="Aus bus")
            sheet.write_formula(2, 0, "=Z1", value="#REF!")
        examination = examined(output.getvalue(), skip_invalid=True)
        assert "species Aus bus < Aus" in outcome(examination)
        assert errors(examination) == [(3, "Name", "formula-without-value")]

    @pytest.mark.parametrize(
        ("save", "formula"), [(xlsx, "=C1"), (ods, Xml('<table:table-cell table:formula="of:=[.C1]"/>'))]
    )
    def test_a_formula_without_one_is_its_rows_error(self, save, formula):
        rows = [["Name", "Author", "Size"], ["Aus bus", "", formula], ["Aus cus", formula], [formula]]
        assert errors(examined(save(list=rows))) == [
            (3, "Author", "formula-without-value"),
            (4, "Name", "formula-without-value"),
        ]

    def test_a_second_list_is_not_passed_over_in_silence(self):
        examination = examined(
            making.xlsx(few=grid("Species\nAus bus"), many=grid("Species\nCus dus\nCus eus"))
        )
        assert (examination.draft.table, "few" in found(examination, "other-checklist")[0].message) == (
            "many",
            True,
        )


class TestDates:
    def sheet(self, *dates):
        return "\n".join(
            [
                "date ¦ operation ¦ after ¦ rank",
                *(
                    f"{one} ¦ create ¦ {name} ¦ genus"
                    for one, name in zip(dates, ("Aus", "Bus"), strict=False)
                ),
            ]
        )

    def test_an_ambiguous_one_names_both_readings(self):
        assert (
            "1999-04-03 or 1999-03-04" in found(examined(self.sheet("03/04/1999")), "invalid-date")[0].message
        )

    @pytest.mark.parametrize(
        ("dates", "mapping", "first", "is_assumed"),
        [
            (["03/04/1999"], {"date_order": "mdy"}, "1999-03-04", False),
            (["03/04/1999", "23/04/1999"], {}, "1999-04-03", True),
            (["36253"], {}, "1999-04-03", True),
        ],
    )
    def test_it_is_settled_by_the_user_or_by_the_rest_of_the_sheet(self, dates, mapping, first, is_assumed):
        examination = examined(self.sheet(*dates), **mapping)
        assert (examination.plan.occasions[0].date, bool(found(examination, "assumed"))) == (
            first,
            is_assumed,
        )


@pytest.mark.parametrize(
    "content",
    [
        b'Name,\n"Aus bus Lee, 1900",\n= Cus bus,\n',
        "Genus;Species;Synonyms\n\uff21\uff55\uff53;bus Lee, 1900;Cus bus".encode(),
        b"Genus\tSpecies\tSynonyms\nAus.\t<i>bus</i>&nbsp;Lee, 1900\tCus bus",
        b"\tAus bus Lee, 1900\nCus bus\t\n",
    ],
)
def test_what_copying_and_pasting_leave_behind(content):
    assert read(content) == {"genus Aus", "species Aus bus Lee, 1900 < Aus", "Cus bus = Aus bus"}


def test_text_that_is_no_latin_name_is_pointed_out():
    assert [
        one.row for one in found(examined("Name\nAus bus\nsee also page 4\nAus cus"), "unparsed-name")
    ] == [3]
