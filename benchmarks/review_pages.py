"""Time the review page of a large proposal against that of ten rows.

It runs on SQLite, and also on PostgreSQL if DATABASE_URL names a server.
"""

import argparse
import json
import os
import statistics
import tempfile
import time
from pathlib import Path

from installations import Installation
from invented_checklists import invent, write_checklist

_VIEWS, _FEW_ROWS = 15, 10
_SMALL, _LARGE = 1, 2


def _seconds_for(installation: Installation, path: str, cookie: str) -> float:
    started = time.perf_counter()
    status, page = installation.ask(path, Cookie=cookie)
    if status != 200 or b'id="effects"' not in page:
        raise SystemExit(f"{path} answered {status}, and shows no effects.")
    return time.perf_counter() - started


def _seconds_for_job(installation: Installation, method: str, path: str, token: str) -> float:
    """Ask for something to be left to the worker, and return the time until it is done."""
    started, headers = time.perf_counter(), {"Authorization": f"Token {token}", "Prefer": "respond-async"}
    status, answer = installation.ask(path, method, **headers)
    if status != 202:
        raise SystemExit(f"{path} answered {status}, and not with a job.")
    while (job := json.loads(answer))["state"] in ("waiting", "running"):
        time.sleep(0.5)
        answer = installation.ask(f"/api/v1/jobs/{job['id']}/", **headers)[1]
    if job["state"] != "done":
        raise SystemExit(job["detail"])
    return time.perf_counter() - started


def measure(installation: Installation, size: int, *, approves: bool) -> None:
    for rows in (_FEW_ROWS, size):
        write_checklist(invent(rows), file := installation.folder / f"{rows}.csv")
        installation.run("import", file)
    token, cookie = map(installation.run_baseline, ("editors_token", "editors_cookie"))
    middle = size // 200
    paths = [
        f"/proposals/{_SMALL}/",
        f"/proposals/{_LARGE}/",
        f"/proposals/{_LARGE}/?page={middle}&rows={middle}",
    ]
    with installation.serving():
        planning = _seconds_for_job(installation, "GET", f"/api/v1/proposals/{_LARGE}/effects/", token)
        views = [[_seconds_for(installation, path, cookie) for path in paths] for _ in range(_VIEWS)]
        few, *many = map(statistics.median, zip(*views, strict=True))
        for name, seconds in zip(("first", "middle"), many, strict=True):
            detail = (
                f"{seconds * 1000:.0f} ms against {few * 1000:.0f} ms; summarised once, in {planning:.0f} s"
            )
            print(
                f"| review of {size:,} rows, {name} page | {seconds / few:.2f} | ≤ 2 | {detail} |", flush=True
            )
        if approves:
            seconds = _seconds_for_job(installation, "POST", f"/api/v1/proposals/{_LARGE}/approve/", token)
            print(f"| its approval by the worker | | | {seconds:.0f} s |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=100_000, help="the large proposal's rows, from 1000 up")
    parser.add_argument("--database", choices=("sqlite", "postgresql"))
    parser.add_argument("--approve", action="store_true", help="time the approval too")
    options = parser.parse_args()
    servers = {"sqlite": ""} | ({"postgresql": server} if (server := os.environ.get("DATABASE_URL")) else {})
    if options.database and options.database not in servers:
        parser.error("DATABASE_URL must name a PostgreSQL server")
    with tempfile.TemporaryDirectory() as scratch:
        for name in [options.database] if options.database else servers:
            print(f"\n{name}\n\n| work | ratio | target | from |\n| --- | --- | --- | --- |")
            installation = Installation(Path(scratch) / f"{name}-review", servers[name]).create()
            try:
                measure(installation, options.size, approves=options.approve)
            finally:
                installation.drop()


if __name__ == "__main__":
    main()
