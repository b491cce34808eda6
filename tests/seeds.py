"""This module chooses the seeds with which the property tests run."""

import os

import pytest


def seeds(first, count):
    """Run a property test with `count` seeds, or with SECUNDUM_TEST_SEEDS. All but the first are slow."""
    others = range(first + 1, first + int(os.environ.get("SECUNDUM_TEST_SEEDS", count)))
    return pytest.mark.parametrize(
        "seed", [first, *(pytest.param(seed, marks=pytest.mark.slow) for seed in others)]
    )
