"""These tests read random checklists that are saved in random ways, garbled or damaged."""

import gzip
import random

import pytest

from curation.readers import read_file
from tests.curation.files.making import (
    delimited,
    examined,
    grid,
    ods,
    read,
    tarred,
    xls,
    xlsx,
    zipped,
)
from tests.curation.files.test_layouts import LAYOUTS
from tests.seeds import seeds
from tests.support import BIRDS

pytestmark = pytest.mark.usefixtures("home")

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
                    start + middle + ending
                    for start in ("bra", "clo", "dri", "mu", "ste", "pho")
                    for middle in ("na", "li", "go", "te")
                    for ending in "mrstl"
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
            (family, genus, *species)
            for family, genera in self.families.items()
            for genus, members in genera.items()
            for species in members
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
        rows = [
            (self.mangled(family), genus, epithet, author, "; ".join(synonyms))
            for family, genus, epithet, author, synonyms in self.species()
        ]
        return ("family", "genus", "epithet", "author", "synonyms"), rows

    def whole_names(self):
        rows = [
            (family, self.mangled(f"{genus} {epithet}"), author, " | ".join(synonyms))
            for family, genus, epithet, author, synonyms in self.species()
        ]
        return ("family", "name", "author", "synonyms"), self.dice.sample(rows, len(rows))

    def tree_order(self):
        for family, genera in self.families.items():
            yield "family", family, "", ""
            for genus, members in genera.items():
                yield "genus", genus, "", family
                for epithet, author, synonyms in members:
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
            name: self.dice.choice([1000 + index, f"{1000 + index}.0", str(1000 + index)])
            for index, (_, name, _, _) in enumerate(taxa)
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
        rows.append([dice.choice(HEADINGS[column]) for column in columns])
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
        examined(delimited(rows), skip_invalid=True)  # It asserts that every row is used or reported.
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
