"""These tests read known checklists in random layouts, under headings that say nothing, with and without a wrong mapping."""

import random
from collections import Counter

from curation.readers import Mapping, read_file
from tests.curation.files.disguises import LAYOUTS, disguised, drafted_tree, invented_list, true_tree
from tests.curation.files.making import delimited
from tests.seeds import seeds

RIGHT, QUESTIONED, WRONG = "right", "questioned", "wrong"


def tables(seed, rounds):
    chance = random.Random(seed)
    for layout in list(LAYOUTS) * rounds:
        names = invented_list(chance)
        rows, roles = disguised(chance, names, layout)
        yield chance, layout, delimited(rows, chance.choice(",;\t")), roles, true_tree(names)


def verdict(content, tree, **mapping):
    """Return whether the tree comes out right, and whether the reading asks or refuses, even if rows may be skipped."""
    submission = read_file(content, "list", mapping=Mapping(**mapping), keeps_layout=False)
    objects = any(finding.is_error and not finding.row for finding in submission.findings)
    return drafted_tree(submission.draft) == tree, objects


@seeds(1, 4)
def test_a_table_is_read_right_or_questioned(seed):
    outcomes = Counter()
    for _, layout, content, _, tree in tables(seed, 4):
        is_right, objects = verdict(content, tree)
        outcomes[QUESTIONED if objects else RIGHT if is_right else WRONG, layout] += 1
    assert [layout for outcome, layout in outcomes if outcome == WRONG] == []
    assert sum(outcomes[RIGHT, layout] for layout in LAYOUTS) >= 0.9 * outcomes.total(), outcomes


def wrong_mapping(chance, roles):
    """Return a mapping that swaps the roles of two columns, of which at least one is part of the tree."""
    first = chance.choice([place for place, role in enumerate(roles) if not role.startswith("field")])
    second = chance.choice([place for place in range(len(roles)) if place != first])
    swapped = {first: roles[second], second: roles[first]}
    return {str(place + 1): role.partition(" ")[0] for place, role in swapped.items()}


@seeds(1, 4)
def test_a_wrong_mapping_that_spoils_the_tree_is_questioned(seed):
    objections = []
    for chance, layout, content, roles, tree in tables(seed, 3):
        for columns in (wrong_mapping(chance, roles) for _ in range(3)):
            is_right, objects = verdict(content, tree, columns=columns)
            objections += [] if is_right else [(objects, layout, columns)]
    missed = [case for case in objections if not case[0]]
    assert len(missed) <= 0.05 * len(objections) > 2, missed
