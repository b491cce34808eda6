"""Check that no real name changes through import, export and import, and that each accepted name resolves to itself.

Usage: benchmarks/names.py [PATH…]. By default it takes the newest of each real list. The exit status is 1 if any name fails.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from installations import Installation, rows_in
from real_files import LISTS_OF_EVERY_KINGDOM

NAME_COLUMNS = ("canonicalName", "scientificNameAuthorship", "taxonRank", "taxonomicStatus")


def exported(installation: Installation, file: Path) -> list[dict[str, str]]:
    installation.output("export", "--format", "csv", "--output", file)
    return rows_in(file.read_text(encoding="utf-8-sig"))


def failures(path: Path, folder: Path) -> tuple[int, dict[str, list[str]]]:
    """Return the number of a list's names, and those that fail each check."""
    first, second = Installation(folder / "first"), Installation(folder / "second")
    first.output("import", path, "--approve", "--skip-invalid")
    rows = exported(first, folder / "first.csv")
    second.output("import", folder / "first.csv", "--approve")
    before, after = (
        {tuple(row[column] for column in NAME_COLUMNS) for row in table}
        for table in (rows, exported(second, folder / "second.csv"))
    )
    taxa = [row for row in rows if row["taxonomicStatus"] == "accepted"]
    # Namesakes that only their place tells apart cannot resolve to one taxon.
    counts = Counter(row["scientificName"] for row in taxa)
    asked = {row["scientificName"]: row["taxonID"] for row in taxa if counts[row["scientificName"]] == 1}
    (folder / "names.txt").write_text(
        "".join(f'"{name.replace(chr(34), chr(34) * 2)}"\n' for name in ("name", *asked))
    )
    answers = rows_in(first.output("resolve", folder / "names.txt", "--column", "name"))
    found = {answer["input"] for answer in answers if answer["current_id"] == asked.get(answer["input"])}
    return len(before), {
        "changed": sorted(" ".join(name[:2]) for name in before ^ after),
        "unresolved": sorted(asked.keys() - found),
        "offered for repair": []
        if "No name needs repair" in (said := first.output("repair"))
        else [said.strip()],
    }


if __name__ == "__main__":
    has_failed = False
    for checklist in [Path(argument).resolve() for argument in sys.argv[1:]] or LISTS_OF_EVERY_KINGDOM:
        with tempfile.TemporaryDirectory() as scratch:
            count, failed = failures(checklist, Path(scratch))
        outcomes = (f"{len(names):,} {check} {names[:5] or ''}".strip() for check, names in failed.items())
        print(f"{checklist.name}: {count:,} names; {'; '.join(outcomes)}", flush=True)
        has_failed |= any(failed.values())
    sys.exit(has_failed)
