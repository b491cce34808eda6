import os

import pytest


def seeds(first, count):
    """Runs a property test with `count` seeds, or SECUNDUM_TEST_SEEDS. A second database gets only the first."""
    others = range(first + 1, first + int(os.environ.get("SECUNDUM_TEST_SEEDS", count)))
    return pytest.mark.parametrize(
        "seed", [first, *(pytest.param(seed, marks=pytest.mark.one_database) for seed in others)]
    )
