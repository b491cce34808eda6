"""Measure the import, the first publication, or readers during downloads, at one size and on one database.

Each part prints its ratio from one run. A part first does the work of the earlier ones that it needs, without their baselines.
"""

import argparse
import os
import tempfile
from pathlib import Path

from command_costs import bare_insert, count_lines
from installations import Cost, Installation
from invented_checklists import CHECKLIST_YEAR, invent, write_checklist
from request_costs import during_downloads
from run import report

PARTS = ("import", "publish", "downloads")
# The readers ask for taxa that every checklist of this size has.
_FEWEST_NAMES_FOR_READERS = 10_000


def report_import(installation: Installation, checklist: Path, cost: Cost) -> None:
    parse, insert = float(installation.run_baseline("parse_names", checklist)), bare_insert(installation)
    detail = (
        f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB; {parse:.1f} s to parse + {insert:.1f} s to insert"
    )
    report("import, against the bare floor", cost.seconds / (parse + insert), "≤ 3, < 2,000 MB", detail)


def report_publication(installation: Installation, cost: Cost) -> None:
    dump = installation.folder / "dump.nq"
    installation.run("export", "--format", "nquads", "--output", dump)
    bare, quads = float(installation.run_baseline("bulk_load", dump)), count_lines(dump)
    dump.unlink()
    detail = f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB; {bare:.1f} s to load {quads:,} quads"
    report("first publication, against the bulk load", cost.seconds / bare, "≤ 1.6, < 800 MB", detail)


def report_downloads(installation: Installation, seconds: float) -> None:
    measured = during_downloads(installation, seconds)
    detail = (
        f"{1000 * measured['busy']:.0f} ms, {1000 * measured['quiet']:.0f} ms; "
        f"{measured['errors']} errors in {measured['requests']:,} requests; "
        f"downloads: {measured['served']} served, {measured['postponed']} told to wait, {measured['failed']} failed"
    )
    report("95th percentile during 16 downloads", measured["busy"] / measured["quiet"], "≤ 3", detail)


def measure(installation: Installation, options: argparse.Namespace) -> None:
    write_checklist(invent(options.names), checklist := installation.folder / "checklist.csv")
    cost = installation.run("import", checklist, "--approve", "--date", CHECKLIST_YEAR)
    if "import" in options.parts:
        report_import(installation, checklist, cost)
    if {"publish", "downloads"} & set(options.parts):
        cost = installation.run("publish")
    if "publish" in options.parts:
        report_publication(installation, cost)
    if "downloads" in options.parts:
        report_downloads(installation, options.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--names", type=int, default=100_000, help="default: 100000")
    parser.add_argument(
        "--database",
        choices=("sqlite", "postgresql"),
        default="sqlite",
        help="PostgreSQL's server is DATABASE_URL",
    )
    parser.add_argument("--seconds", type=float, default=60, help="for which downloads go on; default: 60")
    parser.add_argument("--folder", type=Path, help="work here, not in the system's temporary folder")
    options = parser.parse_args()
    if options.names < (fewest := _FEWEST_NAMES_FOR_READERS if "downloads" in options.parts else 1):
        parser.error(f"--names must be at least {fewest}")
    server = os.environ.get("DATABASE_URL", "") if options.database == "postgresql" else ""
    if options.database == "postgresql" and not server:
        parser.error("--database postgresql needs DATABASE_URL")
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        installation = Installation(Path(scratch) / f"at-scale-{os.getpid()}", server)
        print(
            f"{options.names:,} names on {options.database}\n\n| work | ratio | target | from |\n| --- | --- | --- | --- |"
        )
        try:
            measure(installation.create(), options)
        finally:
            installation.drop()


if __name__ == "__main__":
    main()
