"""These tests check the reasoner against Euler/X's published results, and against brute force."""

import csv
import itertools
import random
from collections import Counter
from dataclasses import replace

import pytest

from curation.readers.alignments import euler_file_in
from ledger.errors import Refusal
from taxonomy.rcc5.euler import euler_lines, output_lines, read_euler
from taxonomy.rcc5.problem import Assumptions, Problem, ReasonerStatement, Region, children_in
from taxonomy.rcc5.reasoner import Reasoner
from taxonomy.rcc5.reduction import Reduction
from taxonomy.rcc5.relations import ANY, EQUALS, INTERSECTS, SYMBOLS, as_symbols, compose, parse_relations
from taxonomy.rcc5.solver import OutOfTime, Solver
from tests.real_files import real_data

TWO_TREES = "taxonomy 1 One\n(a b c)\ntaxonomy 2 Two\n(a b c)\narticulation x y\n"


def reasoned(text, **assumptions):
    file = read_euler(text)
    reasoner = Reasoner(file.problem(Assumptions(**assumptions)))
    if not reasoner.is_consistent():
        return None
    return {
        " ".join(pair): as_symbols(relations) for pair, relations in reasoner.relations(file.pairs()).items()
    }


def assert_minimal(problem, conflict):
    assert not Reasoner(replace(problem, statements=conflict)).is_consistent()
    for fewer in itertools.combinations(conflict, len(conflict) - 1):
        assert Reasoner(replace(problem, statements=fewer)).is_consistent()


def test_every_published_case():
    folder = real_data("alignments")
    cases = list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(cases) > 10
    for case in cases:
        file = euler_file_in((folder / case["case"] / "input.txt").read_bytes())
        reasoner = Reasoner(problem := file.problem(Assumptions()))
        published = (folder / case["case"] / case["expected_file"]).read_text()
        assert reasoner.is_consistent() is (case["consistent"] == "yes"), case
        if case["consistent"] == "no":
            assert_minimal(problem, conflict := reasoner.conflict())
            assert any(
                all(statement.origin.strip("[]") in line for statement in conflict)
                for line in published.splitlines()
            )
        elif case["expected_file"] == "mir.csv":
            published = published.replace("{=, >, <}", "{>, <}") if "WRONG" in case["note"] else published
            assert list(output_lines(problem, reasoner.relations(file.pairs()))) == published.splitlines(), (
                case
            )
        else:
            rows = [line.split(",") for line in published.splitlines() if ".nc" not in line]
            expected = {
                (left, right): parse_relations(",".join(relation).strip('"'))
                for left, right, _, *relation in rows
            }
            assert len(expected) == len(file.pairs())
            assert reasoner.relations(expected) == expected


def test_the_large_primate_alignment_and_the_other_inputs():
    folder = real_data("alignments/input-only")
    rows = reasoned((folder / "primates-large-alignment.txt").read_text())
    assert Counter(rows.values()) == {"=": 98, ">": 621, "<": 423, "><": 5, "!": 18_119}
    problem = euler_file_in((folder / "minyomerus-inconsistent.txt").read_bytes()).problem(Assumptions())
    assert_minimal(problem, Reasoner(problem).conflict())


def random_problem(chance, sizes, most_statements):
    parents, trees = {}, []
    for prefix, size in zip("12", sizes, strict=True):
        trees.append(concepts := [f"{prefix}.{number}" for number in range(size)])
        parents |= {
            concept: chance.choice(concepts[:place]) if place and chance.random() < 0.9 else None
            for place, concept in enumerate(concepts)
        }
    statements = []
    for _ in range(chance.randint(0, most_statements)):
        left, right = (chance.sample(tree, min(len(tree), chance.choice([1] * 8 + [2]))) for tree in trees)
        relations = (
            EQUALS
            if chance.random() < 0.4
            else frozenset(chance.sample(SYMBOLS, chance.choice([1, 1, 2, 3, 4])))
        )
        first = Region(tuple(left)) if chance.random() < 0.7 else Region(tuple(left[:1]), tuple(left[1:]))
        statements.append(ReasonerStatement(first, relations, Region(tuple(right))))
    uncovered = frozenset(concept for concept in parents if chance.random() < 0.1)
    return Problem(
        parents, statements, uncovered, Assumptions(*(chance.random() < 0.85 for _ in range(3)))
    ), trees


def kinds_of_individual(problem):
    children = children_in(problem.parents)
    for size in range(1, len(problem.parents) + 1):
        for kind in map(set, itertools.combinations(problem.parents, size)):
            counts = {
                concept: len(kind.intersection(children[concept])) for concept in kind if concept in children
            }
            if (
                all(problem.parents[concept] in (None, *kind) for concept in kind)
                and all(count <= 1 or not problem.assumptions.disjoint for count in counts.values())
                and all(count or not problem.is_covered(concept) for concept, count in counts.items())
            ):
                yield kind


def relation_between(left, right):
    if left == right:
        return "="
    shared = left & right
    return "<" if shared == left else ">" if shared == right else "><" if shared else "!"


def by_brute_force(problem, kinds, pairs):
    """Return each pair's possible relations by trying every world, or None if no world fits the statements.

    A world is a set of kinds of individual, held as the bits of a number.
    """

    def extent(region):
        return sum(
            1 << bit
            for bit, kind in enumerate(kinds)
            if kind & set(region.concepts) and not kind & set(region.without)
        )

    alone = {concept: extent(Region((concept,))) for concept in problem.parents}
    stated = [
        (extent(statement.left), statement.relations, extent(statement.right))
        for statement in problem.statements
    ]
    extents = [
        *alone.values(),
        *(end for left, _, right in stated for end in (left, right)),
    ] * problem.assumptions.not_empty
    worlds = [
        world
        for world in range(1 << len(kinds))
        if all(members & world for members in extents)
        and all(
            relation_between(left & world, right & world) in relations for left, relations, right in stated
        )
    ]
    return (
        {
            (left, right): {relation_between(alone[left] & world, alone[right] & world) for world in worlds}
            for left, right in pairs
        }
        if worlds
        else None
    )


def test_small_trees_against_brute_force():
    chance, verdicts = random.Random(5), Counter()
    while verdicts.total() < 250:
        problem, trees = random_problem(chance, [chance.randint(1, 4), chance.randint(1, 4)], 4)
        if len(kinds := list(kinds_of_individual(problem))) > 11:
            continue
        pairs, reasoner = list(itertools.product(*trees)), Reasoner(problem)
        expected = by_brute_force(problem, kinds, pairs)
        verdicts[expected is not None] += 1
        assert reasoner.is_consistent() is (expected is not None), problem
        if expected:
            assert reasoner.relations(pairs) == expected, problem
            assert reasoner.relations(pairs[-1:]) == {pairs[-1]: expected[pairs[-1]]}, problem
        else:
            conflict = reasoner.conflict()
            assert by_brute_force(replace(problem, statements=conflict), kinds, []) is None
            for fewer in itertools.combinations(conflict, len(conflict) - 1):
                assert by_brute_force(replace(problem, statements=fewer), kinds, []) is not None
    assert min(verdicts.values()) > 50


def test_settling_the_congruent_parts_changes_no_answer():
    chance, shrunk = random.Random(8), 0
    for _ in range(300):
        problem, (left, right) = random_problem(chance, [12, 12], 2)
        twins = dict(zip(left, right, strict=True))
        parents = problem.parents | {twins[concept]: twins.get(problem.parents[concept]) for concept in left}
        parents[right[-1]] = chance.choice([parents[right[-1]], *right[:3]])
        equal = [
            ReasonerStatement.between(concept, EQUALS, twin)
            for concept, twin in twins.items()
            if chance.random() < (0.3 if concept in parents.values() else 0.9)
        ]
        problem = Problem(parents, [*problem.statements[:1], *equal], problem.uncovered, problem.assumptions)
        whole, reasoner = Solver(problem, float("inf")), Reasoner(problem)
        shrunk += len(Reduction(problem).problem.parents) < 20
        assert reasoner.is_consistent() is whole.has_a_world(), problem
        for pair in [(left[0], right[0]), (chance.choice(left), chance.choice(right))] * whole.has_a_world():
            assert reasoner.relations([pair]) == {pair: whole.relations(*pair)}, problem
    assert shrunk > 100


@pytest.mark.parametrize(
    ("lines", "assumptions", "expected"),
    [
        ("[1.b equals 2.b]\n[1.c equals 2.c]", {}, {"1.a 2.a": "="}),
        ("[1.b equals 2.b]\n[1.c equals 2.c]", {"covered": False}, {"1.a 2.a": "{=, >, <, ><}"}),
        ("[1.b equals 2.b]", {"disjoint": False}, {"1.b 2.c": "{=, >, <, !, ><}"}),
        ("[1.b equals 2.a]\n[1.c is_included_in 2.b]", {"not_empty": False}, {"1.a 2.a": "="}),
        ("[1.b 1.c lsum 2.b]", {}, {"1.a 2.b": "=", "1.a 2.a": "<"}),
        ("[1.a 1.b ldiff 2.b]", {}, {"1.c 2.b": "="}),
        ("[1.b rdiff 2.a 2.b] confidence=2", {}, {"1.b 2.c": "="}),
        ("[1.b 1.c e4sum 2.b 2.c]", {}, {"1.a 2.a": "="}),
        ("[1.b 1.c i4sum 2.b 2.c]", {}, {"1.a 2.a": "{=, <}"}),
        ("[2.a {includes equals} 1.a] # turned round", {}, {"1.a 2.a": "{=, <}"}),
    ],
)
def test_the_format_and_the_assumptions(lines, assumptions, expected):
    assert expected.items() <= reasoned(TWO_TREES + lines, **assumptions).items()
    written = "\n".join(euler_lines(read_euler(TWO_TREES + lines)))
    assert reasoned(written, **assumptions) == reasoned(TWO_TREES + lines, **assumptions)


def test_every_line_that_cannot_be_read_is_named():
    bad = [
        "[1.b resembles 2.b]",
        "[1.b equals 2.z]",
        "[1.b lsum 2.b]",
        "(b a)",
        "(x b)",
        "1.b equals 2.b",
        "[1.b equals 1.b]",
        "(a b",
        "articulation [1.b equals 2.b]",
    ]
    with pytest.raises(Refusal) as refusal:
        read_euler(TWO_TREES + "\n".join(bad))
    lines = str(refusal.value).splitlines()
    assert [line.partition(":")[0] for line in lines] == [
        f"Line {number}, “{text}”" for number, text in enumerate(bad, 6)
    ]


def test_a_conflict_is_explained_and_an_nc_child_resolves_it():
    text = TWO_TREES + "[1.a includes 2.a]\n[1.b equals 2.b]\n[1.c equals 2.c]"
    reasoner = Reasoner(problem := read_euler(text).problem(Assumptions()))
    advice = reasoner.explanation(reasoner.conflict(), {concept: concept for concept in problem.parents})
    assert advice[-1] == "Or say that 1.a holds more than its listed children."
    assert reasoned(text.replace("(a b c)", "(a b c nc)", 1))["1.a 2.a"] == ">"


def test_the_time_limit():
    with pytest.raises(OutOfTime):
        Reasoner(read_euler(TWO_TREES).problem(Assumptions()), seconds=0).is_consistent()


def test_composition():
    assert compose(frozenset("<"), frozenset(">")) == ANY
    assert compose(frozenset(">"), frozenset("<")) == INTERSECTS
    assert compose(frozenset("<"), frozenset("!")) == {"!"}
