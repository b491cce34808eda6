"""Loads each real series of versions into one classification, and checks every date against its file alone.

Usage: benchmarks/versions.py [mammals|amphibians|viruses]…
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from running import SERIES, rows_in, run

State = tuple[Counter[tuple], Counter[tuple]]


def state(home: Path, *options: object) -> State:
    """Taxa with their authors, lineages and vernacular names; and synonyms with their kinds and taxa."""
    lineages: dict[str, tuple] = {"": ()}
    found: State = Counter(), Counter()
    for row in rows_in(run(home, "export", "--format", "csv", *options)):
        name = row["canonicalName"], row["scientificNameAuthorship"], row["taxonRank"]
        if row["taxonomicStatus"] == "accepted":
            lineages[row["taxonID"]] = (name, *lineages[row["parentNameUsageID"]])
            found[0][name, lineages[row["taxonID"]], row["vernacularName"]] += 1
        else:
            found[1][
                name, lineages[row["acceptedNameUsageID"]], row["taxonomicStatus"], row["synonymKind"]
            ] += 1
    return found


def differences(found: State, wanted: State, once_accepted: set[tuple]) -> tuple[int, int]:
    """Those that should not be, and the superseded names that stay as synonyms."""
    extra = list((found[1] - wanted[1]).elements())
    wrong = [*(found[0] - wanted[0]), *(wanted[0] - found[0]), *(wanted[1] - found[1])]
    superseded = [one for one in extra if one[0][::2] in once_accepted]
    for one in (wrong + [one for one in extra if one not in superseded])[:5]:
        print("differs:", one, file=sys.stderr)
    return len(wrong) + len(extra) - len(superseded), len(superseded)


def measure(files: list[Path], folder: Path) -> None:
    alone = []
    for number, file in enumerate(files):
        run(folder / str(number), "import", file, "--approve", "--date", 2000)
        alone.append(state(folder / str(number)))
    once_accepted = {key[0][::2] for taxa, _ in alone for key in taxa}
    for way in ("upload", "sheet"):
        home, seconds = folder / way, []
        run(home, "import", files[0], "--approve", "--date", 2000)
        for number, file in enumerate(files[1:], 1):
            started = time.monotonic()
            if way == "sheet":
                run(home, "compare", files[number - 1], file, "--output", file := folder / "changes.csv")
            run(home, "import", file, "--approve", "--date", 2000 + number)
            seconds.append(f"{time.monotonic() - started:.0f}")
        run(home, "verify")
        for number, file in enumerate(files):
            counts = differences(state(home, "--date", 2000 + number), alone[number], once_accepted)
            print(file.name, way, *counts, ["", *seconds][number], sep=" | ", flush=True)


if __name__ == "__main__":
    print("version | way | differences | superseded names kept | seconds to compare and approve")
    for series in sys.argv[1:] or SERIES:
        with tempfile.TemporaryDirectory() as scratch:
            measure(SERIES[series], Path(scratch))
