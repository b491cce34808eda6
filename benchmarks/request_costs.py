"""This module times what readers and editors wait for over HTTP, with Gunicorn and a Celery worker running."""

import csv
import json
import random
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import cache
from http.client import HTTPException
from urllib.parse import quote

from installations import Installation
from invented_checklists import CHECKLIST_YEAR, Invention, invent, misspelled

_SAMPLES, _APPROVALS, _READERS, _QUIET_SECONDS = 25, 7, 16, 20
_DOWNLOADS, _WARM_UP_SECONDS = 16, 5
_CHECKLIST_FORMATS = ("csv", "xlsx", "dwca.zip", "coldp.zip")
_PAST = "date=1950"


@cache
def _common_taxa() -> Invention:
    """Return the taxa that the invented checklists of every size have."""
    return invent(9000)


def _quiet_genera() -> list[tuple[str, list[str]]]:
    """Return the genera that no invented history touches, each with its species."""
    return [
        (genus, species)
        for genus, (_, species) in list(_common_taxa().genera.items())[::4]
        if len(species) > 1
    ]


def _path(rank: str, name: str) -> str:
    return f"/taxon/{rank}/{name.replace(' ', '_')}_{CHECKLIST_YEAR}"


def pages() -> dict[str, list[str]]:
    chance = random.Random(4)
    genera = chance.sample(_quiet_genera(), _SAMPLES)
    species = [_path("species", members[0]) for _, members in genera]
    higher = [_path(row[5], row[3]) for row in _common_taxa().rows[:7]]
    vernaculars = [row[6].split()[1] for row in _common_taxa().rows if row[6]]
    searches = [
        text
        for genus, members in genera[:6]
        for text in (members[0], misspelled(members[0], chance), genus[:5], members[0].split()[1])
    ]
    return {
        "taxon page": [*species[:12], *(_path("genus", genus) for genus, _ in genera[:6]), *higher],
        "tree": [
            "/",
            f"/?{_PAST}",
            *(f"/?taxon={path}" for path in species[:8]),
            *(f"/branch?taxon={path}" for path in higher),
        ],
        "search": [f"/search?q={quote(text)}" for text in (*searches, *vernaculars[:3])],
        "concept": species,
        "concept on a date": [f"{path}?{_PAST}" for path in species],
        "concept as RDF": [f"{path}.ttl" for path in species],
        "concept as RDF on a date": [f"{path}.ttl?{_PAST}" for path in species],
    }


def page_seconds(installations: list[Installation]) -> list[dict[str, float]]:
    """Time each address five times, on the installations in turn, and average the medians for each kind of page."""
    found: list[dict[str, float]] = [{} for _ in installations]
    for kind, paths in pages().items():
        medians = [
            [
                statistics.median(timings)
                for timings in zip(
                    *([installation.seconds_for(path) for installation in installations] for _ in range(5)),
                    strict=True,
                )
            ]
            for path in paths
        ]
        for means, seconds in zip(found, zip(*medians, strict=True), strict=True):
            means[kind] = statistics.mean(seconds)
    return found


def approval_seconds(installation: Installation) -> float:
    """Return the median time from an editor's approval of a merger until SPARQL shows it."""
    token, seconds = {"Authorization": f"Token {installation.run_baseline('editors_token')}"}, []
    for first, second in _unmerged(installation):
        sheet = installation.folder / "merger.csv"
        sheet.write_text(f"operation,before,after\nmerge,{first} | {second},{first}\n")
        installation.run("import", sheet)
        pk = json.loads(installation.ask("/api/v1/proposals/?state=submitted", **token)[1])["results"][0][
            "id"
        ]
        query = quote(f"ASK {{ <http://localhost:8000{_path('species', second)}> ltk:mergedInto ?other }}")
        started = time.perf_counter()
        if (answer := installation.ask(f"/api/v1/proposals/{pk}/approve/", "POST", **token))[0] != 200:
            raise SystemExit(answer[1].decode())
        while b"true" not in installation.ask(f"/sparql?query={query}")[1]:
            time.sleep(0.02)
        seconds.append(time.perf_counter() - started)
        if len(seconds) == _APPROVALS:
            break
    return statistics.median(seconds)


def _unmerged(installation: Installation) -> Iterator[list[str]]:
    for _, species in _quiet_genera():
        for start in range(1, len(species) - 1, 2):
            if b"Superseded" not in installation.ask(_path("species", species[start]))[1]:
                yield species[start : start + 2]


def under_load(installation: Installation, size: int) -> dict[str, float]:
    """Time sixteen readers who never pause, first by themselves and then during an import of `size` other names."""
    other = installation.folder / "other.csv"
    with other.open("w", newline="") as file:
        mark = "".join(random.choices("bcdfglmnprst", k=3)).title()
        rows = ((*row[:3], f"{mark}a{row[3].lower()}", *row[4:]) for row in invent(size).rows)
        csv.writer(file).writerows(
            [("ID", "parentID", "status", "scientificName", "authorship", "rank", "vernacularName"), *rows]
        )
    quiet = _read_for(installation, _QUIET_SECONDS)
    process = installation.start("import", other, "--approve", "--classification", mark)
    busy = _read_until(installation, lambda: process.poll() is not None)
    if process.returncode:
        raise SystemExit("The import under load failed.")
    return _compared(quiet, busy)


def during_downloads(installation: Installation, seconds: float) -> dict[str, float]:
    """Serve the installation, and time sixteen readers by themselves and then beside sixteen visitors who download.

    Each download is of another date, so that none is kept already. A visitor who is told to wait asks again after a second.
    """
    is_over, statuses = threading.Event(), list[int]()

    def download(visitor: int) -> None:
        extension, day = _CHECKLIST_FORMATS[visitor % len(_CHECKLIST_FORMATS)], date(1950 + visitor, 1, 1)
        while not is_over.is_set():
            status = _status_of(installation, f"/dumps/checklist.{extension}?date={day}")
            if not is_over.is_set():  # Those that are still running end with the server.
                statuses.append(status)
            if status == 200:
                day += timedelta(1)
            else:
                is_over.wait(1)

    with ThreadPoolExecutor(_DOWNLOADS) as visitors, installation.serving():
        try:
            _read_for(installation, _WARM_UP_SECONDS)
            quiet = _read_for(installation, min(seconds, _QUIET_SECONDS))
            downloads = [visitors.submit(download, visitor) for visitor in range(_DOWNLOADS)]
            busy = _read_for(installation, seconds)
        finally:
            is_over.set()
    for finished in downloads:
        finished.result()
    served, postponed = statuses.count(200), statuses.count(503)
    outcomes = {"served": served, "postponed": postponed, "failed": len(statuses) - served - postponed}
    return _compared(quiet, busy) | outcomes


def _compared(quiet: list[tuple[float, int]], busy: list[tuple[float, int]]) -> dict[str, float]:
    percentiles = [
        statistics.quantiles([seconds for seconds, _ in requests], n=20)[-1] for requests in (quiet, busy)
    ]
    return {
        "quiet": percentiles[0],
        "busy": percentiles[1],
        "errors": sum(status != 200 for _, status in (*quiet, *busy)),
        "requests": len(busy),
    }


def _status_of(installation: Installation, path: str) -> int:
    """Return the status of the answer to a request, or 0 if none came."""
    try:
        return installation.ask(path)[0]
    except (OSError, HTTPException):
        return 0


def _read_for(installation: Installation, seconds: float) -> list[tuple[float, int]]:
    end = time.monotonic() + seconds
    return _read_until(installation, lambda: time.monotonic() > end)


def _read_until(installation: Installation, is_over: Callable[[], bool]) -> list[tuple[float, int]]:
    paths = [path for paths_of_a_kind in pages().values() for path in paths_of_a_kind]

    def read(seed: int) -> list[tuple[float, int]]:
        chance, timed = random.Random(seed), []
        while not is_over():
            started = time.perf_counter()
            status = _status_of(installation, chance.choice(paths))
            timed.append((time.perf_counter() - started, status))
        return timed

    with ThreadPoolExecutor(_READERS) as readers:
        return [request for requests in readers.map(read, range(_READERS)) for request in requests]
