"""Approve real versions in turn, and count how the names of the first one resolve.

Usage: benchmarks/resolving.py [birds|mammals]…
"""

import csv
import sys
import tempfile
from collections import Counter
from pathlib import Path

from installations import Installation, rows_in
from real_files import SCORED_PAIRS, SERIES, VERSIONS


def _resolved(installation: Installation, header: list[str], rows: list[list[str]]) -> list[dict[str, str]]:
    with (path := installation.folder / "records.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return rows_in(installation.output("resolve", path))


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def birds(installation: Installation) -> None:
    """Count the statuses of the species that were split, and of those that no true change touches."""
    for year, file in zip(("2019", "2021"), SCORED_PAIRS["ebird2021"], strict=True):
        installation.output("import", VERSIONS / file, "--date", year, "--approve")
    truth, lists = (_table(VERSIONS / f"truth/ebird2021.{kind}") for kind in ("tsv", "species"))
    names = [row["before"] for row in lists if row["before"]]
    answers = _resolved(installation, ["name", "date"], [[name, "2019"] for name in names])
    split = {row["before"] for row in truth if " | " in row["after"]}
    untouched = set(names) - {name for row in truth for name in row["before"].split(" | ")}
    for title, counted in (("split", split), ("untouched", untouched)):
        print(
            f"{title} birds:",
            dict(Counter(answer["status"] for answer in answers if answer["input"] in counted)),
        )


def mammals(installation: Installation) -> None:
    """Resolve a record of each split species from each country that only one of its heirs lists."""
    for year, release in enumerate(SERIES["mammals"], 2018):
        installation.output("import", release, "--date", year, "--approve")
    latest = rows_in(installation.output("export", "--format", "sheet"))
    countries = {row["sciName"].replace("_", " "): row["countryDistribution"].split("|") for row in latest}
    first = rows_in(installation.output("export", "--format", "csv", "--date", "2018"))
    species = [row for row in first if (row["taxonRank"], row["taxonomicStatus"]) == ("species", "accepted")]
    records = []
    for answer in _resolved(
        installation, ["name", "date"], [[row["canonicalName"], "2018"] for row in species]
    ):
        heirs = answer["current"].split(" | ") if answer["status"] == "ambiguous" else []
        listings = Counter(country.rstrip("?") for heir in heirs for country in set(countries[heir]))
        for heir in heirs:
            records += [
                [answer["input"], "2018", country, heir]
                for country in countries[heir]
                if listings[country] == 1
            ]
    outcomes: Counter[str] = Counter()
    for answer, record in zip(
        _resolved(installation, ["name", "date", "country", "heir"], records), records, strict=True
    ):
        found = answer["current"].split(" | ")
        outcome = "wrong" if record[3] not in found else "left open" if len(found) > 1 else "settled"
        outcomes[outcome] += 1
        if outcome != "settled":
            print(outcome, *record, answer["note"], sep=" | ")
    print("records of split mammals:", dict(outcomes))


if __name__ == "__main__":
    parts = {"birds": birds, "mammals": mammals}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Installation(Path(scratch) / "home"))
