"""Check that the working tree exports what the release does, and compare their speed on a large import and a wide one.

Both sides run on SQLite, through the command line, with the libraries of this Python. The exit status is 1 if
an export differs. Exports state today's date, so a run must not span midnight.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path

from export_contents import FORMATS, contents, differences
from installations import CHECKOUT, Cost, Installation
from invented_checklists import CHECKLIST_YEAR, invent, write_checklist
from real_files import ONE_OF_EACH_FORMAT, SERIES

RELEASE = "a964475"
# The past date lies between a checklist's two versions, and in the middle of the demo's history.
VERSION_DATES, PAST_DATE = ("1990", "2000"), "1995-06-30"


def unpack(commit: str, folder: Path) -> Path:
    folder.mkdir()
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", commit], stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"git could not give the commit {commit}. A shallow clone needs `git fetch --unshallow`.")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def new_installation(folder: Path, source: Path) -> Installation:
    """Make an empty installation, and make sure that its commands run the code in `source`."""
    installation = Installation(folder, source=source)
    if not (package := installation.package_folder()).is_relative_to(source.resolve()):
        sys.exit(f"The code in {source} was to run, but Python finds {package}.")
    return installation.create()


def load(installation: Installation, versions: list[Path]) -> None:
    """Approve each version of a checklist over the one before, or load the demo if there are none."""
    if not versions:
        installation.load_demo()
    for version, day in zip(versions, VERSION_DATES, strict=False):
        installation.run("import", version, "--approve", "--skip-invalid", "--date", day)


def export_requests() -> Iterator[tuple[str, list[str]]]:
    for format_name in FORMATS:
        yield format_name, []
        yield format_name, ["--date", PAST_DATE]
    # Without a date, RDF is the whole history rather than today's snapshot.
    yield "nquads", ["--date", date.today().isoformat()]


def exported(installation: Installation, format_name: str, options: list[str]) -> list[str]:
    file = installation.folder / "export"
    file.unlink(missing_ok=True)
    installation.run("export", "--format", format_name, "--output", file, *options)
    return contents(file, format_name)


def count_differing_exports(sources: dict[str, Path], versions: list[Path], scratch: Path) -> int:
    """Load the same data on both sides, print how each export compares, and return how many differ."""
    title = " then ".join(version.name for version in versions) or "demo"
    installations = [new_installation(scratch / side, source) for side, source in sources.items()]
    differing = 0
    with ThreadPoolExecutor() as both_sides:
        list(both_sides.map(partial(load, versions=versions), installations))
        for format_name, options in export_requests():
            export = partial(exported, format_name=format_name, options=options)
            released, current = both_sides.map(export, installations)
            report = differences(released, current)
            differing += bool(report)
            cells = title, " ".join([format_name, *options]), f"{len(released):,}"
            print(*cells, "DIFFERS" if report else "equal", sep=" | ", flush=True)
            for line in report:
                print(f"    {line}")
    for installation in installations:
        shutil.rmtree(installation.folder)
    return differing


def compare_costs(
    sources: dict[str, Path], commands: list[tuple[object, ...]], title: str, rounds: int, scratch: Path
) -> None:
    """Time the same commands on both sides in turn, and print the ratios of each command's medians."""
    costs: dict[tuple[object, str], list[Cost]] = defaultdict(list)
    print(f"\n{title} | command | seconds | peak MB")
    for round_number in range(rounds):
        # The sides take turns to go first, so that a drift in the machine's speed favours neither.
        for side in reversed(sources) if round_number % 2 else sources:
            installation = new_installation(scratch / side, sources[side])
            for command in commands:
                cost = installation.run(*command)
                costs[command[0], side].append(cost)
                print(f"{side} | {command[0]} | {cost.seconds:.1f} | {cost.megabytes:.0f}", flush=True)
            shutil.rmtree(installation.folder)
    for word, *_ in commands:
        released, current = (
            Cost(*map(statistics.median, zip(*costs[word, side], strict=True))) for side in sources
        )
        print(
            f"To {word}, the working tree takes {current.seconds / released.seconds:.2f} times the release's time, "
            f"and {current.megabytes / released.megabytes:.2f} times its peak memory."
        )


def importing(checklist: Path) -> tuple[object, ...]:
    return "import", checklist, "--approve", "--date", CHECKLIST_YEAR


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "checklists", type=Path, nargs="*", default=ONE_OF_EACH_FORMAT, help="default: three real ones"
    )
    parser.add_argument(
        "--versions",
        type=Path,
        nargs=2,
        metavar=("OLD", "NEW"),
        default=SERIES["mammals"][-2:],
        help="a checklist and the version to upload over it; default: two releases of the mammal list",
    )
    parser.add_argument("--only", choices=("exports", "import", "columns"))
    parser.add_argument(
        "--wide",
        type=Path,
        default=SERIES["mammals"][-1],
        metavar="FILE",
        help="a checklist with many columns, to time; default: the mammal list",
    )
    parser.add_argument("--names", type=int, default=100_000, help="of the timed import; default: 100000")
    parser.add_argument("--rounds", type=int, default=3, help="timed imports on each side; default: 3")
    parser.add_argument("--release", default=RELEASE, metavar="COMMIT", help=f"default: {RELEASE}")
    options = parser.parse_args()
    if min(options.names, options.rounds) < 1:
        parser.error("--names and --rounds must be at least 1")
    needed = {"exports": (*options.checklists, *options.versions), "columns": (options.wide,)}
    for path in (path for part, paths in needed.items() if options.only in (None, part) for path in paths):
        if not path.exists():
            parser.error(f"{path} does not exist. Name other files, or see docs/real-files.md")
    return options


def main() -> int:
    options, differing = parse_options(), 0
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        sources = {"release": unpack(options.release, scratch / "source"), "working-tree": CHECKOUT}
        if options.only in (None, "exports"):
            print("data | export | quads or lines | result")
            for versions in ([], *([checklist] for checklist in options.checklists), options.versions):
                differing += count_differing_exports(sources, versions, scratch)
            print(f"Exports that differ from the release's: {differing}.")
        if options.only in (None, "import"):
            write_checklist(invent(options.names), invented := scratch / "invented.csv")
            compare_costs(sources, [importing(invented)], f"{options.names:,} names", options.rounds, scratch)
        if options.only in (None, "columns"):
            # The release kept only its tree, and the working tree keeps every column.
            commands = [importing(options.wide), ("publish",)]
            compare_costs(sources, commands, options.wide.name, options.rounds, scratch)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
