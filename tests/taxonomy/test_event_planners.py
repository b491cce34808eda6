"""The planner's general code does not ask whether it is planning a comparison."""

import re

from tests.support import ROOT

PLANNING = ROOT / "taxonomy" / "planning"


def test_one_module_of_the_planner_knows_whether_an_event_is_a_comparison():
    asking = [
        path.relative_to(PLANNING).as_posix()
        for path in PLANNING.rglob("*.py")
        if re.search(r"\b(is|has)_compar", path.read_text(encoding="utf-8"))
    ]
    assert asking == ["operations/comparisons/planner.py"]
