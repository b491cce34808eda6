"""This module makes random valid histories, and replays them with no code of the planner's.

The tree is a dictionary from name to rank and parent. Epithets end in -i, so no ending ever changes.
"""

import copy
import itertools
import random
from datetime import date, timedelta

from tests.support import row

HIGHER = {"genus": "family", "species": "genus", "subspecies": "species"}


class Tree:
    def __init__(self):
        self.taxa = {}
        self.synonyms = set()

    def parents(self):
        return {name: taxon["parent"] for name, taxon in self.taxa.items()}

    def children(self, parent):
        return [name for name, taxon in self.taxa.items() if taxon["parent"] == parent]

    def add(self, name, rank, parent, late=False):
        self.taxa[name] = {"rank": rank, "parent": parent, "late": late}
        self.synonyms = {pair for pair in self.synonyms if pair[0] != name}

    def drop(self, name):
        del self.taxa[name]
        self.synonyms = {pair for pair in self.synonyms if pair[1] != name}

    def evolve(self, before, after, heirs):
        """Replace the taxa `before` with those `after`. For each one before, `heirs` names who gets its children and
        synonyms.
        """
        model = self.taxa[before[0]]
        children = {name: self.children(name) for name in before}
        legacy = {name: [old for old, holder in self.synonyms if holder == name] for name in before}
        for name in before:
            self.drop(name)
        for name in after:
            if name not in self.taxa:
                self.add(name, model["rank"], model["parent"], model["late"])
        for name, heir in zip(before, heirs, strict=True):
            self.synonyms |= {(old, heir) for old in legacy[name] if old not in after}
            self.synonyms |= set() if name in after else {(name, result) for result in after}
            for child in children[name]:
                self.move(child, heir)

    def move(self, name, parent):
        self.taxa[name]["parent"] = parent
        combination = f"{parent} {name.split()[-1]}" if " " in name else name
        if combination != name:
            self.evolve([name], [combination], [combination])


class History:
    """A history is a random series of valid events. `events` holds (day, rows, is_late), and no event needs a late one."""

    def __init__(self, seed, length, with_late_events=False, tree=None):
        self.random = random.Random(seed)
        syllables = ["ba", "de", "ki", "lo", "mu", "ra", "te", "zo"]
        self.words = ("".join(parts) for parts in itertools.product(syllables, repeat=3))
        self.with_late_events = with_late_events
        self.tree = tree or Tree()
        self.events = []
        self.states = {}
        self.day = date(1800, 1, 1)
        steps = [self.create] * 3 + [self.end, self.replace, self.merge, self.merge, self.split, self.complex]
        steps += [
            self.recircumscribe,
            self.move,
            self.move,
            self.subdivide,
            self.combine,
            self.add_synonym,
            self.set,
        ]
        for rank in ["family"] * 2 + ["genus"] * 4 + ["species"] * 8 + ["subspecies"] * 2:
            self._record(self.create(rank))
        while len(self.events) < length:
            self.day += timedelta(days=self.random.choice([0, 1, 400, 900]))
            if with_late_events and self.random.random() < 0.25:
                self.day += timedelta(days=1)
                self._record(
                    self.random.choice([self.create_late, self.add_synonym, self.move_genus])(), late=True
                )
                self.day += timedelta(days=1)
            else:
                self._record(self.random.choice(steps)())

    def _record(self, cells, late=False):
        if cells:
            label = f"e{len(self.events)}"
            self.events.append((self.day, row(self.day.isoformat(), event=label, **cells), late))
            self.states[self.day] = copy.deepcopy(self.tree)

    def state_on(self, day):
        return next(
            (self.states[known] for known in sorted(self.states, reverse=True) if known <= day), Tree()
        )

    def days(self):
        return sorted({day + timedelta(days=shift) for day in self.states for shift in (-1, 0)})

    def pick(self, *ranks, count=1, siblings=False):
        pool = [
            name for name, taxon in self.tree.taxa.items() if taxon["rank"] in ranks and not taxon["late"]
        ]
        self.random.shuffle(pool)
        same = ("rank", "parent") if siblings else ("rank",)
        pool = [
            name
            for name in pool
            if all(self.tree.taxa[name][key] == self.tree.taxa[pool[0]][key] for key in same)
        ]
        return pool[:count] if len(pool) >= count else []

    def fresh(self, rank, parent):
        """Return a name of this rank that has not been used yet."""
        word = next(self.words)
        if rank in ("species", "subspecies"):
            return f"{parent} {word}ni"
        return word.capitalize() + ("idae" if rank == "family" else "xus")

    def sibling(self, name):
        """Return an unused name of the same rank and parent."""
        return self.fresh(self.tree.taxa[name]["rank"], self.tree.taxa[name]["parent"])

    def create(self, rank=None, late=False):
        rank = rank or self.random.choice(list(HIGHER))
        parents = self.pick(HIGHER[rank]) if rank in HIGHER else [""]
        for parent in parents:
            name = self.fresh(rank, parent)
            self.tree.add(name, rank, parent, late)
            return {
                "operation": "create",
                "after": name,
                "rank": rank,
                "parent": parent if rank == "genus" else "",
            }
        return None

    def create_late(self):
        return self.create(late=True)

    def end(self):
        for name in self.pick("species", "subspecies"):
            if not self.tree.children(name):
                self.tree.drop(name)
                return {"operation": "end", "before": name}
        return None

    def _evolve(self, word, before, after, heirs, **cells):
        self.tree.evolve(before, after, heirs)
        return {"operation": word, "before": " | ".join(before), "after": " | ".join(after), **cells}

    def replace(self):
        before = self.pick("family", "genus", "species", "subspecies")
        after = [self.sibling(before[0])]
        return self._evolve("replace", before, after, after)

    def recircumscribe(self):
        before = self.pick("family", "genus", "species")
        return self._evolve("recircumscribe", before, before, before)

    def merge(self):
        before = self.pick(self.random.choice(["family", "genus", "genus", "species"]), count=2)
        return before and self._evolve("merge", before, before[:1], before[:1] * 2)

    def split(self):
        before = self.pick("family", "genus", "species")
        major = self.random.choice([before[0], self.sibling(before[0])])
        return self._evolve("split", before, [self.sibling(before[0]), major], [major], major=major)

    def complex(self):
        before = self.pick("genus", "species", count=2, siblings=True)
        return before and self._evolve("complex", before, [*before, self.sibling(before[0])], before)

    def move_genus(self):
        return self.move("genus")

    def move(self, rank=None):
        # A late move would contradict a later one of the same genus, which says where that genus was.
        usual = ["species", "subspecies"] if self.with_late_events else list(HIGHER)
        (name,) = self.pick(*([rank] if rank else usual))
        old = self.tree.taxa[name]["parent"]
        for parent in self.pick(HIGHER[self.tree.taxa[name]["rank"]]):
            if parent != old:
                self.tree.move(name, parent)
                return {
                    "operation": "move",
                    "taxon": name,
                    "before": "" if rank else self.random.choice(["", old]),
                    "after": parent,
                }
        return None

    def subdivide(self):
        for name in self.pick("species"):
            lower = [self.fresh("subspecies", name) for _ in range(2)]
            for subspecies in lower:
                self.tree.add(subspecies, "subspecies", name)
            return {"operation": "subdivide", "before": name, "after": " | ".join(lower)}
        return None

    def combine(self):
        before = self.pick("subspecies", count=2, siblings=True)
        higher = [self.tree.taxa[name]["parent"] for name in before]
        return before and self._evolve("combine", before, higher[:1], higher)

    def add_synonym(self):
        for name in self.pick("genus", "species"):
            synonym = self.sibling(name)
            self.tree.synonyms.add((synonym, name))
            return {"operation": "add-synonym", "taxon": name, "after": synonym}
        return None

    def set(self):
        (name,) = self.pick("genus", "species")
        return {"operation": "set", "taxon": name, "property": "habitat", "after": next(self.words)}
