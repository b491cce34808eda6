"""Load each real series of versions, and compare `export --format sheet` on each version's date with its file.

Usage: benchmarks/sheets.py [mammals|amphibians|viruses|birds|FILE]…

Rows are paired in order, so one that is missing or out of order counts with all its cells. Spaces around a cell's text do
not count. Each date's sheet is uploaded again, with its last column and without, before the next version is loaded.
"""

import csv
import io
import sys
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import zip_longest
from pathlib import Path

from installations import Installation
from python_calamine import CalamineWorkbook
from real_files import DATA, SERIES

FAMILIES = SERIES | {"birds": [DATA / "versions/ebird2021.csv"]}
Grid = list[list[str]]


def grid_in(file: Path) -> Grid:
    """Read the largest table in a file, without Secundum's readers."""
    if file.suffix == ".xlsx":
        book = CalamineWorkbook.from_path(file)
        sheets = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
        rows = [
            [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in row]
            for row in max(sheets, key=len)
        ]
    else:
        content = file.read_bytes()
        if file.suffix == ".zip":
            with zipfile.ZipFile(file) as archive:
                content = archive.read(max(archive.infolist(), key=lambda member: member.file_size))
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
        delimiter = "\t" if "\t" in text.partition("\n")[0] else ","
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    return [[cell.strip() for cell in row] for row in rows if any(row)]


def paired(given: Grid, returned: Grid) -> Iterator[tuple[list[str], list[str]]]:
    """Pair equal rows in order, and those between them by position. A row without a partner gets an empty one."""
    ours, theirs = (["\t".join(row).rstrip() for row in grid] for grid in (given, returned))
    for _, start, end, other_start, other_end in SequenceMatcher(None, ours, theirs).get_opcodes():
        yield from zip_longest(given[start:end], returned[other_start:other_end], fillvalue=list[str]())


def differences(given: Grid, returned: Grid) -> tuple[int, Counter[str], int]:
    """Count the filled cells, those of them that differ by heading, and the empty ones that came back filled."""
    filled, differing, added = 0, Counter[str](), 0
    for given_row, returned_row in paired(given, returned):
        for heading, cell, other in zip_longest(given[0], given_row, returned_row, fillvalue=""):
            filled += bool(cell)
            added += bool(other and not cell)
            if cell and cell != other:
                differing[heading] += 1
                if differing[heading] <= 2:
                    print(
                        f"differs in {heading}: {cell[:150]!r} came back as {other[:150]!r}", file=sys.stderr
                    )
    return filled, differing, added


def measure(files: list[Path], folder: Path) -> None:
    installation, sheet, again = Installation(folder / "home"), folder / "sheet.csv", []
    plain = folder / "without-marks.csv"
    for year, file in enumerate(files, 2000):
        installation.output("import", file, "--approve", "--date", year)
        installation.output("export", "--format", "sheet", "--date", year, "--output", sheet)
        with plain.open("w", encoding="utf-8", newline="") as output:
            csv.writer(output).writerows(row[:-1] for row in grid_in(sheet))
        reports = [installation.output("import", upload, "--date", year) for upload in (sheet, plain)]
        report = next((text for text in reports if "nothing to change" not in text.lower()), reports[0])
        again.append("nothing" if "nothing to change" in report.lower() else "SOMETHING")
        if again[-1] != "nothing":
            print(report[-1500:], file=sys.stderr)
    for year, file in enumerate(files, 2000):
        if len(files) > 1:
            installation.output("export", "--format", "sheet", "--date", year, "--output", sheet)
        given, returned = grid_in(file), [row[:-1] for row in grid_in(sheet)]
        filled, differing, added = differences(given, returned)
        share = f"{100 - 100 * differing.total() / filled:.3f}%"
        causes = ", ".join(f"{heading} {count}" for heading, count in differing.most_common(6))
        rows = f"{len(returned) - 1} of {len(given) - 1}"
        print(file.name, rows, filled, share, causes, added, again[year - 2000], sep=" | ", flush=True)


if __name__ == "__main__":
    print("file | rows | filled cells | equal and in place | differing, by column | added | upload proposes")
    for wanted in sys.argv[1:] or FAMILIES:
        with tempfile.TemporaryDirectory() as scratch:
            measure(FAMILIES.get(wanted) or [Path(wanted)], Path(scratch))
