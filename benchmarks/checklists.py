"""Imports and approves each real checklist in an installation of its own, and prints what came of it.

Usage: benchmarks/checklists.py [PATH…]. By default, all of ../shared/data/checklists.
"""

import json
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from running import DATA, rows_in, run

PATTERNS = (
    "*-coldp",
    "*-dwca",
    "odonata/*",
    "*/*.tar.gz",
    "*-raw/*",
    "*/C*.xlsx",
    "ictv/MSL*",
    "mdd/*",
    "amphibiaweb/*",
)


def checklist(home: str) -> list[dict[str, str]]:
    """Without the addresses, which hold the year of import."""
    rows = rows_in(run(home, "export", "--format", "csv"))
    return [{column: text for column, text in row.items() if not column.endswith("ID")} for row in rows]


def measure(path: Path) -> str:
    with tempfile.TemporaryDirectory() as home:
        run(home, "publish")
        started = time.monotonic()
        report = json.loads(run(home, "import", path, "--approve", "--skip-invalid", "--json"))
        seconds = time.monotonic() - started
        again = json.loads(run(home, "import", path, "--skip-invalid", "--json"))
        species = Counter((row["taxonRank"], row["taxonomicStatus"]) for row in checklist(home))[
            "species", "accepted"
        ]
    counts = [
        *(report[key] for key in ("rows", "used", "reported", "accepted", "synonyms", "implied")),
        species,
    ]
    cells = [
        path.relative_to(DATA) if path.is_relative_to(DATA) else path,
        *(f"{count:,}" for count in counts),
    ]
    return " | ".join(
        map(str, [*cells, "something" if again["files"][0]["proposal"] else "nothing", f"{seconds:.0f}"])
    )


if __name__ == "__main__":
    paths = [Path(one).resolve() for one in sys.argv[1:]] or [
        path for one in PATTERNS for path in sorted(DATA.glob(one))
    ]
    print(
        "file | rows | used | reported | accepted | synonyms | implied | species | second import proposes | seconds"
    )
    for found in paths:
        print(measure(found), flush=True)
