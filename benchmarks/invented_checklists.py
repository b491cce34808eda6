"""This module invents a checklist and its history. A small checklist is the start of every larger one."""

import csv
import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

CHECKLIST_YEAR, LAST_YEAR = 1900, 2020
_NAMES_FOR_AN_EVENT = 250
_SYLLABLES = [
    start + vowel
    for start in [*"bcdfghlmnprstv", "ch", "ph", "th", "br", "cr", "st", "pl", "tr"]
    for vowel in "aeiou"
]
# Each rank with its ending, and how many of it a parent has at least.
_LEVELS = (
    *(
        ("phylum", "ozoa", 10**6),
        ("class", "opsida", 2),
        ("order", "iformes", 2),
        ("superfamily", "oidea", 1),
    ),
    *(("family", "idae", 1), ("subfamily", "inae", 1), ("tribe", "ini", 1), ("genus", "us", 2)),
)
_ENDINGS = ("us", "us", "atus", "ensis", "oides", "i", "ae", "icola", "anus", "osus")
_HEADER = ("ID", "parentID", "status", "scientificName", "authorship", "rank", "vernacularName")
Row = tuple[str, ...]


@dataclass
class Invention:
    rows: list[Row] = field(default_factory=list)
    # Each genus has its tribe, and those of its species that have no subspecies.
    genera: dict[str, tuple[str, list[str]]] = field(default_factory=dict)


class _Inventor:
    def __init__(self) -> None:
        self.chance, self.made = random.Random(1), Invention()
        self.keys, self.taken = itertools.count(1), set[str]()
        self.authors = [self.word(2, 3).title() for _ in range(3000)]
        # A few epithets are very common, as gracilis and minor are.
        self.common = [self.word(2, 3) + self.chance.choice(_ENDINGS) for _ in range(20_000)]

    def word(self, least: int, most: int) -> str:
        return "".join(
            self.chance.choices(_SYLLABLES, k=self.chance.randint(least, most))
        ) + self.chance.choice("lnrstc")

    def unique(self, start: str, ending: str = "") -> str:
        while True:
            is_common = start and self.chance.random() < 0.5
            word = (
                self.common[int(20_000 * self.chance.random() ** 2.5)]
                if is_common
                else self.word(2, 4) + (ending or self.chance.choice(_ENDINGS))
            )
            if (
                name := f"{start} {word}" if start else word.title()
            ) not in self.taken and "virus" not in name.lower():
                self.taken.add(name)
                return name

    def row(self, parent: str, status: str, name: str, rank: str, vernacular: str = "") -> Row:
        credit = f"{self.chance.choice(self.authors)}, {self.chance.randint(1760, CHECKLIST_YEAR - 1)}"
        return str(next(self.keys)), parent, status, name, credit, rank, vernacular

    def count(self, least: int, most: int, tail: float) -> int:
        return min(int(least * self.chance.paretovariate(tail)), most)

    def higher(self, parent: str, parent_name: str, depth: int) -> Iterator[Row]:
        rank, ending, least = _LEVELS[depth]
        for _ in range(self.count(least, max(least, 150), 1.6)):
            yield (row := self.row(parent, "accepted", self.unique("", ending), rank))
            yield from (
                self.species(row, parent_name) if rank == "genus" else self.higher(row[0], row[3], depth + 1)
            )

    def species(self, genus: Row, tribe: str) -> Iterator[Row]:
        simple: list[str] = []
        for _ in range(self.count(2, 1500, 1.15)):
            vernacular = f"{self.word(1, 2).title()} {self.word(2, 2)}" if self.chance.random() < 0.1 else ""
            yield (species := self.row(genus[0], "accepted", self.unique(genus[3]), "species", vernacular))
            for _ in range(self.count(1, 30, 2) - 1):
                yield self.row(species[0], "synonym", self.unique(genus[3]), "species")
            if self.chance.random() < 0.04:
                for name in (f"{species[3]} {species[3].split()[1]}", f"{species[3]} {self.word(3, 4)}us"):
                    yield self.row(species[0], "accepted", name, "subspecies")
            else:
                simple.append(species[3])
        self.made.genera[genus[3]] = tribe, simple


def invent(size: int) -> Invention:
    inventor = _Inventor()
    root = inventor.row("", "accepted", "Inventa", "kingdom")
    inventor.made.rows = [root, *itertools.islice(inventor.higher(root[0], root[3], 0), size - 1)]
    return inventor.made


def write_checklist(invention: Invention, path: Path) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([_HEADER, *invention.rows])


def write_history(invention: Invention, path: Path) -> None:
    """Write a change sheet of mergers, splits, renamings and moves over 120 years, sparing every fourth genus."""
    chance = random.Random(2)
    genera = [
        name
        for place, (name, (_, species)) in enumerate(invention.genera.items())
        if place % 4 and len(species) > 1
    ]
    rows = [("date", "source", "operation", "taxon", "before", "after")]
    for number, genus in enumerate(chance.sample(genera, len(invention.rows) // _NAMES_FOR_AN_EVENT)):
        first, second = invention.genera[genus][1][:2]
        other = chance.choice(genera)
        # No invented epithet ends in -ilis.
        change = (
            ("merge", "", f"{first} | {second}", first),
            ("split", "", first, f"{first} | {genus} separabilis"),
            ("replace", "", first, f"{genus} renominabilis"),
            ("move", genus, "", invention.genera[other][0]),
        )[number % 4]
        year = chance.randint(CHECKLIST_YEAR + 1, LAST_YEAR)
        rows.append((f"{year}-{chance.randint(1, 12):02}", f"Revision of {genus} {year}", *change))
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def misspelled(name: str, chance: random.Random) -> str:
    """Return the name with one letter after the first lost, added, changed or swapped."""
    while True:
        place, letter = chance.randrange(1, len(name) - 1), chance.choice("abcdeghilmnoprstu")
        head, tail = name[:place], name[place:]
        slip = chance.choice(
            (
                head + tail[1:],
                head + letter + tail,
                head + letter + tail[1:],
                head + tail[1] + tail[0] + tail[2:],
            )
        )
        if slip != name and " " not in tail[:2]:
            return slip
