"""Load each real series of versions into one classification, and check every date against its file alone.

Usage: benchmarks/versions.py [mammals|amphibians|viruses]…
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from installations import Installation, rows_in
from real_files import SERIES

State = tuple[Counter[tuple], Counter[tuple]]


def state(installation: Installation, *options: object) -> State:
    """Return the taxa with their authors, lineages and vernacular names, and the synonyms with their kinds and taxa."""
    lineages: dict[str, tuple] = {"": ()}
    found: State = Counter(), Counter()
    for row in rows_in(installation.output("export", "--format", "csv", *options)):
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
    """Count the differences that are faults, and those that are superseded names rightly kept as synonyms."""
    extra = list((found[1] - wanted[1]).elements())
    wrong = [*(found[0] - wanted[0]), *(wanted[0] - found[0]), *(wanted[1] - found[1])]
    superseded = [synonym for synonym in extra if synonym[0][::2] in once_accepted]
    for entry in (wrong + [synonym for synonym in extra if synonym not in superseded])[:5]:
        print("differs:", entry, file=sys.stderr)
    return len(wrong) + len(extra) - len(superseded), len(superseded)


def measure(files: list[Path], folder: Path) -> None:
    alone = []
    for number, file in enumerate(files):
        installation = Installation(folder / str(number))
        installation.output("import", file, "--approve", "--date", 2000)
        alone.append(state(installation))
    once_accepted = {key[0][::2] for taxa, _ in alone for key in taxa}
    for way in ("upload", "sheet"):
        installation, seconds = Installation(folder / way), []
        installation.output("import", files[0], "--approve", "--date", 2000)
        for number, file in enumerate(files[1:], 1):
            started = time.monotonic()
            if way == "sheet":
                installation.output(
                    "compare", files[number - 1], file, "--output", file := folder / "changes.csv"
                )
            installation.output("import", file, "--approve", "--date", 2000 + number)
            seconds.append(f"{time.monotonic() - started:.0f}")
        installation.output("verify")
        for number, file in enumerate(files):
            counts = differences(state(installation, "--date", 2000 + number), alone[number], once_accepted)
            print(file.name, way, *counts, ["", *seconds][number], sep=" | ", flush=True)


if __name__ == "__main__":
    print("version | way | differences | superseded names kept | seconds to compare and approve")
    for series in sys.argv[1:] or SERIES:
        with tempfile.TemporaryDirectory() as scratch:
            measure(SERIES[series], Path(scratch))
