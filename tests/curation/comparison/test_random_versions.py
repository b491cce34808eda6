"""These tests load random versions of a checklist one after another. They are dense in homonyms and reused names."""

import random
from dataclasses import dataclass, field
from itertools import pairwise

import pytest

from curation.actions.comparing import pair_taxa, planned_comparison
from curation.actions.deciding import approve_proposal
from curation.comparison.pairing import KINDS, Finder, Pairing
from curation.intake.proposing import propose
from curation.readers import Mapping
from exports.publication.verification import history_faults
from ledger.actions import operator_account
from ledger.errors import Refusal
from tests.curation.comparison.versions import alone, assert_is_version, compared, state
from tests.curation.files.making import delimited
from tests.seeds import seeds
from tests.support import approve, exported_bytes, look_at

GENERA = ["Aus", "Bus", "Cia", "Dum", "Erodon", "Eradon", "Fis"]
FAMILIES = ["Aidae", "Bidae", "Cidae", "Didae"]
EPITHETS = [
    "albus",
    "alba",
    "niger",
    "nigra",
    "major",
    "minor",
    "smithi",
    "smithii",
    "lanatus",
    "lunatus",
    "rufa",
]
AUTHORS = ["Lee, 1900", "(Lee, 1900)", "Lee 1900", "Léé, 1900", "Kim, 1950", "Kim & Lee, 1901", ""]
COLUMNS = ["ID", "parentID", "status", "scientificName", "authorship", "rank", "vernacularName"]
RANKS = ["order", "family", "genus", "subgenus", "species", "subspecies"]


@dataclass(eq=False)
class Node:
    id: int
    word: str
    rank: str
    author: str
    parent: "Node | None"
    synonyms: list = field(default_factory=list)
    vernacular: str = ""
    members: list = field(default_factory=list)

    def above(self, *ranks):
        return self.parent and (self.parent if self.parent.rank in ranks else self.parent.above(*ranks))

    @property
    def name(self):
        holder = self.above("genus", "species") if self.rank in ("species", "subspecies") else None
        return f"{holder.name} {self.word}" if holder else self.word


class History:
    def __init__(self, seed):
        self.random, self.nodes, self.count = random.Random(seed), [], 0
        self.keeps_ids = seed % 3 > 0
        for rank, count in (
            ("order", 1),
            ("family", 2),
            ("genus", 4),
            ("subgenus", 2),
            ("species", 12),
            ("subspecies", 3),
        ):
            for _ in range(count):
                self.add(rank)

    def word(self, rank):
        words = {"order": ["Aiformes", "Biformes"], "family": FAMILIES, "genus": GENERA, "subgenus": GENERA}
        return self.random.choice(words.get(rank, EPITHETS))

    def holder(self, rank):
        ranks = {"species": ("genus", "subgenus"), "genus": ("family", "family", "order")}.get(
            rank, [RANKS[RANKS.index(rank) - 1]]
        )
        holders = [node for node in self.nodes if node.rank in ranks and rank != "order"]
        return self.random.choice(holders) if holders else None

    def add(self, rank):
        self.count += 1
        parent = self.holder(rank)
        if parent or RANKS.index(rank) < 3:
            node = Node(self.count, self.word(rank), rank, self.random.choice(AUTHORS), parent)
            node.members = [f"XY{self.count * 7919 % 1000:03}{part:03}" for part in range(3)]
            self.nodes.append(node)

    def remove(self, node, heir):
        for child in [candidate for candidate in self.nodes if candidate.parent is node]:
            child.parent = heir
            if heir is None and RANKS.index(child.rank) > 2:
                self.remove(child, None)
        self.nodes.remove(node)

    def change(self):
        pick, node = self.random.choice, self.random.choice(self.nodes)
        peers = [peer for peer in self.nodes if peer.rank == node.rank and peer is not node]
        match pick(
            [
                "add",
                "add",
                "end",
                "lump",
                "lump",
                "split",
                "split",
                "rename",
                "move",
                "move",
                "rank",
                "author",
                "list",
                "list",
                "swap",
            ]
        ):
            case "add":
                self.add(pick(RANKS))
            case "end" if len(self.nodes) > 15:
                self.remove(node, None)
            case "lump" if peers:
                heir = pick(peers)
                heir.synonyms += [(node.name, node.author, node.rank, "synonym"), *node.synonyms][
                    pick([0, 0, 1]) :
                ]
                heir.members += node.members
                self.remove(node, heir)
            case "split":
                self.split(node)
            case "rename":
                node.synonyms += [(node.name, node.author, node.rank, "synonym")] * pick([0, 1])
                node.word = self.word(node.rank)
            case "move":
                node.parent = None if node.rank == "genus" and pick([0, 0, 1]) else self.holder(node.rank)
            case "rank":
                self.change_rank(node)
            case "author":
                node.author = pick(AUTHORS[:-1])
            case "list":
                self.relist(node, peers)
            case "swap" if peers:
                peer = pick(peers)
                node.word, peer.word = peer.word, node.word

    def split(self, node):
        self.count += 1
        part = Node(self.count, self.word(node.rank), node.rank, self.random.choice(AUTHORS), node.parent)
        part.members, node.members = node.members[1::2], node.members[::2]
        if node.synonyms:
            name, part.author, rank, _ = node.synonyms.pop(0)
            part.word = name.split()[-1] if rank == node.rank else part.word
            part.synonyms, node.synonyms = node.synonyms[::2], node.synonyms[1::2]
        for child in [candidate for candidate in self.nodes if candidate.parent is node][::2]:
            child.parent = part
        self.nodes.append(part)

    def change_rank(self, node):
        new_rank = {"subspecies": "species", "subgenus": "genus", "species": "subspecies"}.get(node.rank)
        holder = new_rank and self.holder(new_rank)
        if (
            holder
            and holder is not node
            and not (new_rank == "subspecies" and any(child.parent is node for child in self.nodes))
        ):
            node.rank, node.parent = new_rank, holder

    def relist(self, node, peers):
        pick = self.random.choice
        node.vernacular = pick(["", "Snail", "Slug"])
        if node.synonyms and peers and pick([0, 1]):
            pick(peers).synonyms.append(node.synonyms.pop() if pick([0, 1]) else node.synonyms[0])
        else:
            name = f"{pick(GENERA)} {pick(EPITHETS)}" if "species" in node.rank else self.word(node.rank)
            rank = "species" if "species" in node.rank else node.rank
            node.synonyms.append((name, pick(AUTHORS), rank, pick(["synonym", "synonym", "misapplied"])))

    def file(self):
        shift = 0 if self.keeps_ids else self.random.randrange(50)
        rows = [COLUMNS]
        for node in self.nodes:
            number, parent = f"t{node.id + shift}", f"t{node.parent.id + shift}" if node.parent else ""
            rows.append([number, parent, "accepted", node.name, node.author, node.rank, node.vernacular])
            rows += [
                [f"{number}s{index}", number, synonym[3], *synonym[:3], ""]
                for index, synonym in enumerate(node.synonyms)
            ]
        return delimited(rows)

    def bare_file(self, has_members):
        """Return the species and subspecies alone, without synonyms or identifiers, and with a row for each member."""
        rows, written = [["Family", "Name", "Genome"][: 2 + has_members]], set()
        for node in (node for node in self.nodes if "species" in node.rank and " " in node.name):
            family = node.above("family")
            if node.name not in written and node.name.count(" ") == RANKS.index(node.rank) - 3:
                written.add(node.name)
                cells = [family.word if family else "", f"{node.name} {node.author}"]
                rows += [[*cells, member] for member in node.members or [""]] if has_members else [cells]
        return delimited(rows)

    def versions(self, count, shape="full"):
        """Yield the files of `count` versions, with random changes between them.

        Each has synonyms, vernacular names and authors, since a version without any says nothing about them.
        """
        for _ in range(count):
            self.nodes[0].vernacular = "First"
            self.nodes[0].synonyms = self.nodes[0].synonyms or [("Zus", "Lee, 1900", "genus", "synonym")]
            for node in self.nodes:
                node.author = node.author or "Orr, 1800" if self.keeps_ids or node.rank != "subgenus" else ""
            yield self.file() if shape == "full" else self.bare_file(shape == "with members")
            for _ in range(self.random.randint(3, 14)):
                self.change()


def load(content, date, **mapping):
    examination = look_at(content, date=date, mapping=Mapping(**mapping))
    assert not examination.is_refused, [str(finding) for finding in examination.findings if finding.is_error]
    return None if examination.changes_nothing else propose(examination, operator_account())


def approved(proposal):
    return proposal and approve_proposal(proposal, operator_account())


def spelled_alike(version_state):
    """Return a state without its commas and accents.

    A name's record keeps its spelling while no version has it, so a name that returns may differ in punctuation.
    """
    plain = lambda value: (  # noqa: E731
        tuple(map(plain, value)) if isinstance(value, tuple) else value.replace("é", "e").replace(",", "")
    )
    return tuple(type(side)(plain(key) for key in side.elements()) for side in version_state)


def pair_at_random(proposal, chance):
    """Try to pair random taxa. A refused pairing must leave no trace, and any other must still lead to the new version."""
    for _ in range(2):
        planned = planned_comparison(proposal)[2]
        finder, comparison = Finder(planned.comparison), planned.comparison
        changed = [entry for change in comparison.changes for entry in (*change.before, *change.after)]
        sides = [
            [entry for entry in changed if bool(entry.path) is is_old] + version.entries[:4]
            for is_old, version in ((True, comparison.old), (False, comparison.new))
        ]
        before, after = (
            tuple(map(finder.text_for, chance.sample(side, chance.randint(1, 2)))) for side in sides
        )
        pairing = Pairing(before, after, chance.choice(["", "", "", *KINDS]))
        if "would not stand" in (
            refusal := why_not_paired(proposal, chance.choice(proposal.rows.all()).number, pairing)
        ):
            pytest.fail(refusal)


def why_not_paired(proposal, row, pairing):
    try:
        pair_taxa(proposal, operator_account(), row, pairing)
    except Refusal as refusal:
        proposal.refresh_from_db()
        return str(refusal)
    return ""


@pytest.mark.parametrize("way", ["upload", "sheet", "paired"])
@seeds(0, 4)
def test_every_version_is_reached_and_kept(home, seed, way):
    assert_are_reached_and_kept(list(History(seed).versions(4)), seed, way)


@pytest.mark.parametrize("shape", ["bare", "with members"])
@seeds(0, 3)
def test_so_is_every_version_without_synonyms_or_identifiers(home, seed, shape):
    way = ("upload", "paired", "sheet")[seed % 3]
    assert_are_reached_and_kept(list(History(seed).versions(4, shape)), seed, way)


def assert_are_reached_and_kept(files, seed, way):
    wanted = [alone(content) for content in files]
    approved(load(files[0], "2000"))
    states = [state()]
    for year, (old, new) in enumerate(pairwise(files), 2001):
        if way == "sheet":
            sheet = compared(old, new)
            proposal = load(sheet, str(year)) if sheet.count(b"\n") > 1 else None
        else:
            proposal = load(new, str(year), covers="all")
        if proposal and way == "paired":
            pair_at_random(proposal, random.Random(seed))
        approved(proposal)
        states.append(state())
        assert_is_version(spelled_alike(states[-1]), spelled_alike(wanted[year - 2000]), states[:-1])
    for year, then in enumerate(states, 2000):
        assert_is_version(state(str(year)), then)
    assert list(history_faults()) == []
    if way == "upload":
        assert_round_trip(states)


def assert_round_trip(states):
    history = exported_bytes("changes")
    approve(history, slug="copy")
    assert [spelled_alike(state(str(year), "copy")) for year in range(2000, 2004)] == list(
        map(spelled_alike, states)
    )
