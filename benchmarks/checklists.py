"""Import and approve each real checklist in an installation of its own, and print what came of it.

Usage: benchmarks/checklists.py [PATH…]. By default it takes those of docs/real-files.md.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from installations import Installation, rows_in
from real_files import CHECKLISTS, EVERY_CHECKLIST


def measure(path: Path) -> str:
    with tempfile.TemporaryDirectory() as home:
        installation = Installation(Path(home))
        installation.output("publish")
        started = time.monotonic()
        report = json.loads(installation.output("import", path, "--approve", "--skip-invalid", "--json"))
        seconds = time.monotonic() - started
        again = json.loads(installation.output("import", path, "--skip-invalid", "--json"))
        rows = rows_in(installation.output("export", "--format", "csv"))
    species = sum((row["taxonRank"], row["taxonomicStatus"]) == ("species", "accepted") for row in rows)
    counts = [
        *(report[key] for key in ("rows", "used", "reported", "accepted", "synonyms", "implied")),
        species,
    ]
    cells = [
        path.relative_to(CHECKLISTS) if path.is_relative_to(CHECKLISTS) else path,
        *(f"{count:,}" for count in counts),
    ]
    return " | ".join(
        map(str, [*cells, "something" if again["files"][0]["proposal"] else "nothing", f"{seconds:.0f}"])
    )


if __name__ == "__main__":
    paths = [Path(argument).resolve() for argument in sys.argv[1:]] or EVERY_CHECKLIST
    print(
        "file | rows | used | reported | accepted | synonyms | implied | species | second import proposes | seconds"
    )
    for checklist in paths:
        print(measure(checklist), flush=True)
