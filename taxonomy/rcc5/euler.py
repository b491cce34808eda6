"""Reads and writes Euler/X's input format, and writes the rows of its output."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product

from ledger.errors import Refusal
from taxonomy.rcc5.problem import (
    Assumptions,
    Pair,
    Problem,
    ReasonerStatement,
    Region,
    ancestors_in,
    children_in,
)
from taxonomy.rcc5.relations import (
    EQUALS,
    EULER_WORDS,
    INCLUDED_IN,
    Relations,
    as_symbols,
    in_order,
    parse_relations,
)
from taxonomy.vocabulary.findings import listed

NO_COVERAGE = "nc"

# How many concepts stand before and after each word.
_SUMS = {
    **{"lsum": (2, 1), "l3sum": (3, 1), "l4sum": (4, 1), "rsum": (1, 2), "r3sum": (1, 3), "r4sum": (1, 4)},
    **{"e4sum": (2, 2), "i4sum": (2, 2), "ldiff": (2, 1), "rdiff": (1, 2)},
}
_HEADING = re.compile(r"(taxonomy|articulations?)(?:\s+([^\s\[(]\S*))?(?:\s+([^\[\s][^\[]*))?", re.IGNORECASE)
_ARTICULATION = re.compile(r"\[\s*(.*?)(?:\s+confidence\s*=\s*\S+?)?\s*\](?:\s*confidence\s*=\s*\S+)?")
# Euler/X can also reason on where and when taxa were observed.
_OTHER_SECTION = re.compile(r"(observation|location|temporal)s?\b", re.IGNORECASE)
_ORIGINS = ("deduced", "inferred", "input")


@dataclass(slots=True)
class Taxonomy:
    """A taxonomy is one tree in an Euler/X file."""

    abbreviation: str
    title: str
    # Each concept is “abbreviation.name”.
    parents: dict[str, str | None] = field(default_factory=dict)

    def name_of(self, concept: str) -> str:
        return concept[len(self.abbreviation) + 1 :]


@dataclass(slots=True)
class EulerFile:
    taxonomies: list[Taxonomy] = field(default_factory=list)
    # The origin of each statement is its line, as written.
    statements: list[ReasonerStatement] = field(default_factory=list)
    uncovered: set[str] = field(default_factory=set)
    # Where each concept, and each statement's line, first stands.
    lines: dict[str, int] = field(default_factory=dict)
    # A sentence for each section that is not read.
    warnings: list[str] = field(default_factory=list)

    def problem(self, assumptions: Assumptions) -> Problem:
        parents = {
            concept: parent for taxonomy in self.taxonomies for concept, parent in taxonomy.parents.items()
        }
        return Problem(parents, self.statements, frozenset(self.uncovered), assumptions)

    def pairs(self) -> list[Pair]:
        """Return every pair of concepts from different taxonomies, or every pair within the only taxonomy."""
        if len(self.taxonomies) > 1:
            return [
                pair
                for first, second in combinations(self.taxonomies, 2)
                for pair in product(first.parents, second.parents)
            ]
        stated = {statement.pair for statement in self.statements}
        return [
            (second, first) if (second, first) in stated else (first, second)
            for first, second in combinations(self.taxonomies[0].parents, 2)
        ]


def is_euler(text: str) -> bool:
    """Tell whether a text begins like an Euler/X input file."""
    lines = [line for line in map(_bare, text.splitlines()) if line][:2]
    return len(lines) == 2 and lines[0].lower().split()[0] == "taxonomy" and lines[1].startswith("(")


def _bare(line: str) -> str:
    return line.partition("#")[0].strip()


def read_euler(text: str) -> EulerFile:
    """Read an Euler/X input file, or refuse it and list the lines that cannot be read."""
    file, faults = EulerFile(), {}
    lines = [
        (number, bare) for number, line in enumerate(re.split(r"\r\n?|\n", text), 1) if (bare := _bare(line))
    ]
    for number, line in sorted(
        _without_other_sections(lines, file), key=lambda numbered: numbered[1].startswith("[")
    ):
        try:
            _read_line(file, number, line)
        except Refusal as refusal:
            faults[number] = f"Line {number}, “{line[:100]}”: {refusal}"
    if faults:
        raise Refusal(
            listed([faults[number] for number in sorted(faults)], most=30).replace("; Line ", "\nLine ")
        )
    if empty := [taxonomy.abbreviation for taxonomy in file.taxonomies if not taxonomy.parents]:
        raise Refusal(f"The taxonomy {empty[0]} has no concept.")
    if not file.taxonomies:
        raise Refusal("The file has no line that starts with “taxonomy”.")
    return file


def _without_other_sections(lines: list[tuple[int, str]], file: EulerFile) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines of the taxonomies and articulations, and give the file a warning for any other section."""
    is_read = True
    for number, line in lines:
        if section := _OTHER_SECTION.match(line):
            file.warnings.append(f"The section “{section[0]}”, from line {number}, is passed over.")
        is_read = not section and (is_read or bool(_HEADING.fullmatch(line)))
        if is_read:
            yield number, line


def _read_line(file: EulerFile, number: int, line: str) -> None:
    if heading := _HEADING.fullmatch(line):
        if heading[1].lower() == "taxonomy":
            if not heading[2] or heading[2] in [taxonomy.abbreviation for taxonomy in file.taxonomies]:
                raise Refusal("Each taxonomy needs an abbreviation of its own.")
            file.taxonomies.append(Taxonomy(heading[2], heading[3] or ""))
    elif family := re.fullmatch(r"\(([^()\[\]]*[^()\[\]\s][^()\[\]]*)\)", line):
        if not file.taxonomies:
            raise Refusal("A line that starts with “taxonomy” must come first.")
        _read_family(file, number, *family[1].split())
    elif bracketed := _ARTICULATION.fullmatch(line):
        statement = _statement(bracketed[1].split(), " ".join(line.split()))
        if unknown := [
            concept
            for concept in statement.named
            if not any(concept in taxonomy.parents for taxonomy in file.taxonomies)
        ]:
            raise Refusal(f"No taxonomy has the concept {unknown[0]}.")
        if len(set(statement.named)) < len(statement.named):
            raise Refusal("It names one concept twice.")
        file.statements.append(statement)
        file.lines.setdefault(statement.origin, number)
    else:
        raise Refusal("This is not a heading, a (parent child…) or an [articulation].")


def _read_family(file: EulerFile, number: int, head: str, *names: str) -> None:
    """Add a line of the form (parent child…) to the file's last taxonomy."""
    taxonomy = file.taxonomies[-1]
    parents, parent = taxonomy.parents, f"{taxonomy.abbreviation}.{head}"
    parents.setdefault(parent, None)
    file.lines.setdefault(parent, number)
    lineage = {parent, *ancestors_in(parents, parent)}
    for name in names:
        child = f"{taxonomy.abbreviation}.{name}"
        if name == NO_COVERAGE:
            file.uncovered.add(parent)
        elif child in lineage:
            raise Refusal(f"{name} would lie inside itself.")
        elif (earlier_parent := parents.get(child)) and earlier_parent != parent:
            raise Refusal(f"{name} is already a child of {taxonomy.name_of(earlier_parent)}.")
        else:
            parents[child] = parent
            file.lines.setdefault(child, number)


def _statement(words: list[str], origin: str) -> ReasonerStatement:
    position = next((index for index, word in enumerate(words) if word.lower() in _SUMS), None)
    if position is None:
        if len(words) < 3:
            raise Refusal("An articulation has a concept, a relation and a concept.")
        return ReasonerStatement.between(words[0], parse_relations(" ".join(words[1:-1])), words[-1], origin)
    word, left, right = words[position].lower(), tuple(words[:position]), tuple(words[position + 1 :])
    if (len(left), len(right)) != _SUMS[word]:
        raise Refusal(f"{word} takes {_SUMS[word][0]} before it and {_SUMS[word][1]} after it.")
    ends = [Region(side[:1], side[1:]) if word.endswith("diff") else Region(side) for side in (left, right)]
    return ReasonerStatement(ends[0], EQUALS | INCLUDED_IN if word == "i4sum" else EQUALS, ends[1], origin)


def articulation_line(statement: ReasonerStatement) -> str:
    """Write a statement as a line of Euler/X. A sum that the format has no word for becomes a comment."""
    left, right = (" ".join(region.named) for region in (statement.left, statement.right))
    words = " ".join(EULER_WORDS[symbol] for symbol in in_order(statement.relations))
    if statement.pair:
        return f"[{left} {f'{{{words}}}' if len(statement.relations) > 1 else words} {right}]"
    for word, sizes in _SUMS.items():
        tokens = [*statement.left.named, word, *statement.right.named]
        if (
            sizes == (len(statement.left.named), len(statement.right.named))
            and _statement(tokens, statement.origin) == statement
        ):
            return f"[{' '.join(tokens)}]"
    return f"# Euler/X has no word for this: {statement.in_words()}"


def euler_lines(file: EulerFile) -> Iterator[str]:
    for taxonomy in file.taxonomies:
        yield f"taxonomy {taxonomy.abbreviation} {taxonomy.title}".strip()
        children = children_in(taxonomy.parents)
        pending = children.get(None, [])[::-1]
        while pending:
            below = children.get(concept := pending.pop(), [])
            if below or taxonomy.parents[concept] is None:
                names = [
                    *map(taxonomy.name_of, [concept, *below]),
                    *[NO_COVERAGE] * (concept in file.uncovered),
                ]
                yield f"({' '.join(names)})"
            pending += below[::-1]
        yield ""
    yield f"articulation {'-'.join(taxonomy.abbreviation for taxonomy in file.taxonomies)} alignment"
    yield from map(articulation_line, file.statements)


def output_lines(problem: Problem, relations: dict[Pair, Relations]) -> Iterator[str]:
    """Return the relations as the rows that Euler/X writes, with disjunctions unquoted."""
    origins = dict.fromkeys(_deduced(problem), "deduced")
    for statement in problem.statements:
        if (pair := statement.pair) and len(statement.relations) == 1:
            origins[pair] = origins[pair[1], pair[0]] = "input"
    rows = sorted((_ORIGINS.index(origins.get(pair, "inferred")), pair) for pair in relations)
    return (
        f"{left},{as_symbols(relations[left, right])},{right},{_ORIGINS[origin]}"
        for origin, (left, right) in rows
    )


def _deduced(problem: Problem) -> Iterator[Pair]:
    """Yield the pairs whose relation Euler/X reads off an equality and the trees, without its solver."""
    children = children_in(problem.parents)
    order = {concept: index for index, concept in enumerate(problem.parents)}

    def siblings(concept: str) -> list[str]:
        parent = problem.parents[concept]
        return (
            [child for child in children[parent] if child != concept]
            if parent and problem.assumptions.disjoint
            else []
        )

    for statement in problem.statements:
        if statement.relations == EQUALS and statement.pair:
            left, right = sorted(statement.pair, key=order.__getitem__)
            yield from (
                (relative, right) for relative in (*ancestors_in(problem.parents, left), *siblings(left))
            )
            yield from ((left, sibling) for sibling in siblings(right))
            pending = list(children.get(right, ()))
            while pending:
                yield left, (below := pending.pop())
                pending += children.get(below, ())
