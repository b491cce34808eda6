"""What readers and editors wait for, over HTTP, from Gunicorn and a Celery worker."""

import csv
import json
import random
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from urllib.parse import quote

from inventing import CHECKLIST_YEAR, Invention, invent, misspelled
from sites import Site

_SAMPLES, _APPROVALS, _READERS, _QUIET_SECONDS = 25, 7, 16, 20
_PAST = "date=1950"


@cache
def _shared() -> Invention:
    """The taxa that every size has."""
    return invent(9000)


def _quiet_genera() -> list[tuple[str, list[str]]]:
    """Those that no invented history touches."""
    return [
        (genus, species) for genus, (_, species) in list(_shared().genera.items())[::4] if len(species) > 1
    ]


def _path(rank: str, name: str) -> str:
    return f"/taxon/{rank}/{name.replace(' ', '_')}_{CHECKLIST_YEAR}"


def pages() -> dict[str, list[str]]:
    chance = random.Random(4)
    genera = chance.sample(_quiet_genera(), _SAMPLES)
    species = [_path("species", own[0]) for _, own in genera]
    higher = [_path(row[5], row[3]) for row in _shared().rows[:7]]
    vernaculars = [row[6].split()[1] for row in _shared().rows if row[6]]
    searches = [
        one
        for genus, own in genera[:6]
        for one in (own[0], misspelled(own[0], chance), genus[:5], own[0].split()[1])
    ]
    return {
        "taxon page": [*species[:12], *(_path("genus", genus) for genus, _ in genera[:6]), *higher],
        "tree": [
            "/",
            f"/?{_PAST}",
            *(f"/?taxon={one}" for one in species[:8]),
            *(f"/branch?taxon={one}" for one in higher),
        ],
        "search": [f"/search?q={quote(one)}" for one in (*searches, *vernaculars[:3])],
        "concept": species,
        "concept on a date": [f"{one}?{_PAST}" for one in species],
        "concept as RDF": [f"{one}.ttl" for one in species],
        "concept as RDF on a date": [f"{one}.ttl?{_PAST}" for one in species],
    }


def page_seconds(sites: list[Site]) -> list[dict[str, float]]:
    """The mean, over a kind's addresses, of each one's median of five. The sites take turns."""
    found: list[dict[str, float]] = [{} for _ in sites]
    for kind, paths in pages().items():
        medians = [
            [
                statistics.median(own)
                for own in zip(*([site.seconds_for(path) for site in sites] for _ in range(5)), strict=True)
            ]
            for path in paths
        ]
        for own, seconds in zip(found, zip(*medians, strict=True), strict=True):
            own[kind] = statistics.mean(seconds)
    return found


def approval_seconds(site: Site) -> float:
    """From an editor's request until SPARQL shows the merger of two species; the median."""
    token, seconds = {"Authorization": f"Token {site.probe('editors_token')}"}, []
    for first, second in _unmerged(site):
        sheet = site.folder / "merger.csv"
        sheet.write_text(f"operation,before,after\nmerge,{first} | {second},{first}\n")
        site.run("import", sheet)
        pk = json.loads(site.ask("/api/v1/proposals/?state=submitted", **token)[1])["results"][0]["id"]
        query = quote(f"ASK {{ <http://localhost:8000{_path('species', second)}> ltk:mergedInto ?other }}")
        started = time.perf_counter()
        if (answer := site.ask(f"/api/v1/proposals/{pk}/approve/", "POST", **token))[0] != 200:
            raise SystemExit(answer[1].decode())
        while b"true" not in site.ask(f"/sparql?query={query}")[1]:
            time.sleep(0.02)
        seconds.append(time.perf_counter() - started)
        if len(seconds) == _APPROVALS:
            break
    return statistics.median(seconds)


def _unmerged(site: Site) -> Iterator[list[str]]:
    for _, species in _quiet_genera():
        for start in range(1, len(species) - 1, 2):
            if b"Superseded" not in site.ask(_path("species", species[start]))[1]:
                yield species[start : start + 2]


def under_load(site: Site, size: int) -> dict[str, float]:
    """Sixteen readers without a pause: first alone, then for the whole import of `size` other names."""
    other = site.folder / "other.csv"
    with other.open("w", newline="") as file:
        mark = "".join(random.choices("bcdfglmnprst", k=3)).title()
        rows = ((*row[:3], f"{mark}a{row[3].lower()}", *row[4:]) for row in invent(size).rows)
        csv.writer(file).writerows(
            [("ID", "parentID", "status", "scientificName", "authorship", "rank", "vernacularName"), *rows]
        )
    end = time.monotonic() + _QUIET_SECONDS
    quiet = _read_until(site, lambda: time.monotonic() > end)
    process = site.start("import", other, "--approve", "--classification", mark)
    busy = _read_until(site, lambda: process.poll() is not None)
    if process.returncode:
        raise SystemExit("The import under load failed.")
    percentiles = [statistics.quantiles([seconds for seconds, _ in one], n=20)[-1] for one in (quiet, busy)]
    return {
        "quiet": percentiles[0],
        "busy": percentiles[1],
        "errors": sum(status != 200 for _, status in (*quiet, *busy)),
        "requests": len(busy),
    }


def _read_until(site: Site, is_over: Callable[[], bool]) -> list[tuple[float, int]]:
    paths = [path for own in pages().values() for path in own]

    def read(seed: int) -> list[tuple[float, int]]:
        chance, timed = random.Random(seed), []
        while not is_over():
            started = time.perf_counter()
            try:
                status = site.ask(chance.choice(paths))[0]
            except OSError:
                status = 0
            timed.append((time.perf_counter() - started, status))
        return timed

    with ThreadPoolExecutor(_READERS) as readers:
        return [one for own in readers.map(read, range(_READERS)) for one in own]
