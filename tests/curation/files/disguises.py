"""These helpers invent a checklist, and write it in one of many layouts under headings that say nothing."""

from dataclasses import dataclass, field

from taxonomy.names.parsing import parse_name

AUTHORS = ["Lee", "Kim & Park", "de Haan", "Müller", "Costa Lima", "O'Brien", "Silva et al.", "Nguyen"]
BOTANISTS = ["L.", "Mill.", "(L.) Sm.", "Hook.f.", "A.Gray", "(Pers.) DC.", "Nakai", "Boiss. & Reut."]
STATUS_WORDS = [
    ("accepted", "synonym"),
    ("valid", "junior synonym"),
    ("принято", "синоним"),
    ("A", "S"),
    ("Q1", "Q7"),
]
RANK_WORDS = [
    ("order", "family", "genus", "species", "subspecies"),
    ("Ordo", "Familia", "Genus", "Species", "Subspecies"),
    ("OR", "FM", "GN", "ES", "SSES"),
    ("100", "140", "180", "220", "230"),
]
RANKS = RANK_WORDS[0]
ALPHABETS = ["bcdfgkqwxz", "абвгджзклмн", "名称分類番号備考種別", "가나다라마바사아"]


@dataclass(eq=False)
class Name:
    rank: str
    words: tuple
    author: str
    parent: "Name | None"
    is_synonym: bool = False
    key: str = ""
    synonyms: list = field(default_factory=list)

    @property
    def bare(self):
        return " ".join(self.words)

    @property
    def whole(self):
        return f"{self.bare} {self.author}".strip()

    def at(self, rank):
        """Return the last word of the name of the taxon of that rank which holds this one, or is this one."""
        taxon = self.parent if self.is_synonym else self
        while taxon and taxon.rank != rank:
            taxon = taxon.parent
        return taxon.words[-1] if taxon else ""


def invented_list(chance):
    """Return the names of a small checklist in its order: each taxon, then its synonyms, then what it holds."""
    is_botanical, names = chance.random() < 0.4, []

    def stem():
        return "".join(
            chance.choice("bcdglmnprst") + chance.choice("aeiou") for _ in range(chance.randint(2, 3))
        ) + chance.choice("lnrt")

    def add(rank, words, parent, is_synonym=False):
        author = f"{chance.choice(AUTHORS)}, {chance.randint(1758, 2015)}"
        author = chance.choice(BOTANISTS) if is_botanical else chance.choice([author, f"({author})"])
        names.append(Name(rank, words, author * (len(words) > 1), parent, is_synonym))
        if is_synonym:
            parent.synonyms.append(names[-1])
        return names[-1]

    def epithet():
        return stem() + chance.choice(["us", "a", "um", "ensis", "i", "ata", "oides"])

    for _ in range(chance.randint(1, 2)):
        order = add(
            "order",
            (stem().title() + ("ales" if is_botanical else chance.choice(["iformes", "optera"])),),
            None,
        )
        for _ in range(chance.randint(2, 3)):
            family = add("family", (stem().title() + ("aceae" if is_botanical else "idae"),), order)
            for _ in range(chance.randint(1, 3)):
                genus = add(
                    "genus", (stem().title() + chance.choice(["us", "a", "um", "ia", "ops"]),), family
                )
                for _ in range(chance.randint(2, 4)):
                    species = add("species", (*genus.words, epithet()), genus)
                    for _ in range(chance.choice([0, 0, 1, 2])):
                        words = chance.choice(
                            [(*genus.words, epithet()), (stem().title() + "ella", species.words[1])]
                        )
                        add("species", words, species, is_synonym=True)
                    for _ in range(chance.choice([0, 0, 0, 2])):
                        add("subspecies", (*species.words, epithet()), species)
    style = chance.choice(["{}", "t{:04}", "urn:list:{}"])
    for name, number in zip(names, chance.sample(range(1, 3 * len(names)), len(names)), strict=True):
        name.key = style.format(number)
    return names


def _named(chance):
    """Return the columns of a whole name and its authorship, apart or together."""
    if chance.random() < 0.5:
        return {"name": lambda name: name.whole}
    return {"name": lambda name: name.bare, "authorship": lambda name: name.author}


def _status(chance, words=STATUS_WORDS):
    chosen = chance.choice(words)
    return {"status": lambda name: chosen[name.is_synonym]}


def _rank(chance):
    words = chance.choice(RANK_WORDS)
    return {"rank": lambda name: words[RANKS.index(name.rank)]}


def _higher(*ranks):
    return {rank: lambda name, rank=rank: name.at(rank) for rank in ranks}


def _accepted(chance, text):
    points_at_itself = chance.random() < 0.5
    return lambda name: text(name.parent) if name.is_synonym else text(name) * points_at_itself


def _listed_synonyms(chance):
    separator = chance.choice(["; ", " | ", "\n"])
    return {"synonyms": lambda name: separator.join(synonym.whole for synonym in name.synonyms)}


def _parent(text):
    return lambda name: text(name.parent) if name.parent and not name.is_synonym else ""


def _is_low(name):
    return len(name.words) > 1


def _step(rank):
    return lambda name: name.words[-1] * (name.rank == rank)


# Each returns its columns by their true roles, and a test for the names that have a row.
LAYOUTS = {
    "identifiers": lambda chance: (
        {
            "id": lambda name: name.key,
            "parent-id": _parent(lambda name: name.key),
            **_named(chance),
            **_rank(chance),
        }
        | {
            "accepted-id": _accepted(chance, lambda name: name.key),
            **(_status(chance) if chance.random() < 0.7 else {}),
        },
        lambda name: True,
    ),
    "one pointer": lambda chance: (
        {"id": lambda name: name.key, "parent-id": lambda name: name.parent.key if name.parent else ""}
        | {**_named(chance), **_rank(chance), **_status(chance, STATUS_WORDS[:3])},
        lambda name: True,
    ),
    "parents by name": lambda chance: (
        {"parent": _parent(lambda name: name.bare), "accepted": _accepted(chance, lambda name: name.bare)}
        | {**_named(chance), **_rank(chance), **_status(chance)},
        lambda name: True,
    ),
    "rank columns": lambda chance: (
        {**_higher(*RANKS), "authorship": lambda name: name.author, **_listed_synonyms(chance)},
        lambda name: _is_low(name) and not name.is_synonym,
    ),
    "accepted names": lambda chance: (
        {
            **_higher("order", "family"),
            **_named(chance),
            "accepted": _accepted(chance, lambda name: name.bare),
        }
        | (_status(chance) if chance.random() < 0.7 else {}),
        _is_low,
    ),
    "shared key": lambda chance: (
        {
            "taxon-key": lambda name: (name.parent if name.is_synonym else name).key,
            **_higher("order", "family"),
            **_named(chance),
        }
        | chance.choice([{"id": lambda name: name.key * name.is_synonym}, _status(chance, STATUS_WORDS[:3])]),
        _is_low,
    ),
    "staircase": lambda chance: (
        {
            **{rank: _step(rank) for rank in RANKS},
            "authorship": lambda name: name.author,
            **_listed_synonyms(chance),
        },
        lambda name: not name.is_synonym,
    ),
    "outline": lambda chance: (
        {**_named(chance), **_rank(chance), **_listed_synonyms(chance)},
        lambda name: not name.is_synonym,
    ),
}


def _other_columns(chance):
    """Return some columns that say nothing of the tree, but may look as if they did."""
    others = {
        "count": lambda name: str(chance.randint(1, 40)),
        "tick": lambda name: chance.choice(["1", "", ""]),
        "year": lambda name: str(chance.randint(1990, 2020)),
        "country": lambda name: chance.choice(["Bolivia", "India", "China", "Kenya", "Peru"]),
        "habitat": lambda name: chance.choice(["forest", "savanna", "marine", "tundra"]),
        "threat": lambda name: chance.choice(["LC", "VU", "EN", "DD"]),
        "english": lambda name: (
            f"{chance.choice(['Snowy', 'Great', 'Little'])} {chance.choice(['owl', 'warbler', 'sedge', 'fern'])}"
        ),
        "remark": lambda name: chance.choice(
            ["", "Seen once in 1987.", "Rare in the north; see Lee (1999)."]
        ),
    }
    return {f"field {word}": others[word] for word in chance.sample(sorted(others), chance.randint(0, 4))}


def disguised(chance, names, layout):
    """Return the rows of a table of the names, with its header, and the true role of each of its shuffled columns."""
    columns, has_a_row = LAYOUTS[layout](chance)
    columns |= _other_columns(chance)
    roles = chance.sample(sorted(columns), len(columns))
    letters = chance.choice(ALPHABETS)
    headings = [
        "".join(chance.choices(letters, k=chance.randint(3, 7))) + letters[0] * place
        for place in range(len(roles))
    ]
    return [headings, *([columns[role](name) for role in roles] for name in names if has_a_row(name))], roles


def true_tree(names):
    return {
        (name.whole, name.parent.bare if name.parent else "", "synonym" if name.is_synonym else name.rank)
        for name in names
    }


def drafted_tree(draft):
    """Return each name of a checklist's draft with its parent or its taxon, and its rank or that it is a synonym."""
    rows = [row for row in draft.operations() if row.operation in ("create", "add-synonym")]
    parsed = {f"#{row.row}": parse_name(row.after[0], row.authorship) for row in rows}
    return {
        (
            parsed[f"#{row.row}"].label,
            parsed[holder].canonical if (holder := row.taxon or "".join(row.parent)) else "",
            "synonym" if row.taxon else "".join(row.rank) or parsed[f"#{row.row}"].rank,
        )
        for row in rows
    }
