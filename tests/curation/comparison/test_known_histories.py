"""These tests make random lists whose true changes are known, and ask the resolver what became of each species."""

import random
from itertools import count

import pytest

from tests.alignment.test_resolution import answer
from tests.curation.files.making import delimited
from tests.seeds import seeds
from tests.support import approve

SYLLABLES = [first + second for first in "bcdglmnprst" for second in "aeiou"]


class Keeper:
    """A keeper's species are sets of populations. Each has an epithet, by which it may be listed, and a genome."""

    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.words = iter(dict.fromkeys("".join(self.dice.sample(SYLLABLES, 4)) + "x" for _ in range(500)))
        self.genomes, self.numbers = {}, count(1)
        self.genera = [next(self.words).title() for _ in range(6)]
        self.species = {}
        for _ in range(40):
            self.describe(self.dice.choice([1, 2, 3]))

    def describe(self, size):
        populations = [next(self.words) for _ in range(size)]
        self.genomes |= {word: f"GC{next(self.numbers) * 104_729 % 10**6:06}" for word in populations}
        self.species[f"{self.dice.choice(self.genera)} {populations[0]}"] = populations

    def revise(self):
        """Split, lump, move and describe some species, none of them twice."""
        names = self.dice.sample(sorted(self.species), 14)
        for name in [name for name in names[:6] if len(self.species[name]) > 1]:
            *rest, last = self.species[name]
            self.species |= {name: rest, f"{name.split()[0]} {last}": [last]}
        for name in names[6:9]:
            congeners = [
                other
                for other in sorted(self.species)
                if other.split()[0] == name.split()[0] and other not in names
            ]
            if congeners := [other for other in congeners if other in self.first]:
                self.species[congeners[0]] = self.species[congeners[0]] + self.species.pop(name)
        for name in names[9:12]:
            genus = self.dice.choice([genus for genus in self.genera if genus != name.split()[0]])
            self.species[f"{genus} {name.split()[1]}"] = self.species.pop(name)
        self.describe(1)

    def file(self, shape):
        species = sorted(self.species.items())
        if shape == "genomes":
            rows = [
                ["Aidae", name, self.genomes[word]] for name, populations in species for word in populations
            ]
            return delimited([["Family", "Name", "Kept as"], *rows])
        rows = []
        for name, populations in species:
            rows += [
                ["Aidae", name],
                *(["Aidae", f"{name} {word}"] for word in populations if len(populations) > 1),
            ]
        return delimited([["Family", "Name"], *rows])


@pytest.mark.parametrize("shape", ["genomes", "subspecies"])
@seeds(0, 3)
def test_each_species_resolves_to_those_that_have_its_populations(home, seed, shape):
    keeper = Keeper(seed)
    keeper.first = dict(keeper.species)
    approve(keeper.file(shape), date="2000")
    keeper.revise()
    approve(keeper.file(shape), date="2010")
    cautions = 0
    for name, populations in keeper.first.items():
        heirs = {heir for heir, held in keeper.species.items() if set(held) & set(populations)}
        cells = answer(name, "2005")
        assert set(cells["current"].split(" | ")) == heirs, name
        is_untouched = keeper.species.get(name) == populations
        assert cells["status"] in (
            ("unchanged", "caution") if is_untouched else ("changed", "ambiguous", "caution")
        ), name
        cautions += cells["status"] == "caution"
    # Without members, the one new species may have been split from any other of a small genus.
    assert cautions <= (0 if shape == "genomes" else 5)
