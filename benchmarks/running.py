"""The real checklists, and what `secundum` prints about them."""

import csv
import io
import subprocess
import sys
from pathlib import Path

from sites import Site

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data" / "checklists"
SERIES = {
    "mammals": [DATA / f"mdd/MDD_v1.{number}.zip" for number in range(6, 11)],
    "amphibians": [DATA / f"amphibiaweb/amphib_names_{year}0101.txt" for year in (2021, 2022, 2023)],
    "viruses": [DATA / f"ictv/MSL{number}.xlsx" for number in (34, 35, 36)],
}


def run(home: str | Path, *arguments: object) -> str:
    command = [sys.executable, "-m", "secundum", *map(str, arguments)]
    done = subprocess.run(command, env=Site(Path(home), "").env, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def rows_in(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))
