"""Measure every ratio of docs/performance.md, on SQLite, and also on PostgreSQL if DATABASE_URL names a server."""

import argparse
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

import reasoning
from command_costs import LARGEST_BASELINE, Figures, built, dump_figures, resolution_figures
from installations import Installation
from real_files import PRIMATE_ALIGNMENT
from request_costs import approval_seconds, page_seconds, under_load

PARTS = ("import", "dump", "resolve", "pages", "approval", "load", "reasoner")


def report(work: str, figure: float, target: str, detail: str) -> None:
    print(f"| {work} | {figure:.2f} | {target} | {detail} |", flush=True)


def report_imports(figures: dict[int, Figures]) -> None:
    compared = max((size for size in figures if size <= LARGEST_BASELINE), default=min(figures))
    for size, measured in figures.items():
        detail = f"{measured['import']:.0f} s, {measured['import memory']:.0f} MB; "
        detail += f"published in {measured['publish']:.0f} s, {measured['publish memory']:.0f} MB"
        if "parse" in measured:
            bare = f"{measured['parse']:.1f} s to parse + {measured['insert']:.1f} s to insert"
            report(
                f"import {size:,}",
                measured["import"] / (measured["parse"] + measured["insert"]),
                "≤ 3",
                f"{detail}; {bare}",
            )
        else:
            report(
                f"import {size:,}, a name, against {compared:,}",
                measured["import"] / size / figures[compared]["import"] * compared,
                "1",
                detail,
            )


def report_dumps(installations: dict[int, Installation]) -> None:
    rdflib_seconds_per_triple = 0.0
    for size, installation in installations.items():
        measured = dump_figures(installation, size)
        rdflib_seconds_per_triple = (
            measured["rdflib"] / measured["triples"] if "rdflib" in measured else rdflib_seconds_per_triple
        )
        other = (
            f"rdflib {measured['rdflib']:.0f} s"
            if "rdflib" in measured
            else "rdflib scaled from the last size"
        )
        detail = f"{measured['triples']:,} triples in {measured['dump']:.1f} s, {measured['dump memory']:.0f} MB; {other}"
        report(
            f"dump {size:,}, times faster",
            rdflib_seconds_per_triple * measured["triples"] / measured["dump"],
            "≥ 5",
            detail,
        )


def report_resolution(installations: dict[int, Installation]) -> None:
    small, large = (resolution_figures(installations[size]) for size in list(installations)[-2:])
    detail = "; ".join(
        f"{measured['resolve']:.1f} s, precision {measured['precision']:.3f}, recall {measured['recall']:.3f}"
        for measured in (small, large)
    )
    report("resolve, the largest size against the next", large["resolve"] / small["resolve"], "≤ 2", detail)


def report_pages(small: Installation, large: Installation) -> None:
    few, many = page_seconds([small, large])
    for kind in ("concept", "concept as RDF"):
        dated = many[f"{kind} on a date"]
        report(
            f"{kind} on a date, against none",
            dated / many[kind],
            "≤ 1.2",
            f"{1000 * dated:.0f} ms, {1000 * many[kind]:.0f} ms",
        )
    for kind in ("taxon page", "tree", "search", "concept on a date"):
        report(
            f"{kind}, largest against smallest",
            many[kind] / few[kind],
            "≤ 2",
            f"{1000 * many[kind]:.0f} ms, {1000 * few[kind]:.0f} ms",
        )


def measure(installations: dict[int, Installation], parts: list[str]) -> None:
    figures = {size: built(installation, size) for size, installation in installations.items()}
    small, large = installations[min(installations)], installations[max(installations)]
    if "import" in parts:
        report_imports(figures)
    if "dump" in parts:
        report_dumps(installations)
    if "resolve" in parts:
        report_resolution(installations)
    with ExitStack() as running:
        for installation in (small, large) if {"pages", "approval", "load"} & set(parts) else ():
            running.enter_context(installation.serving())
        if "pages" in parts:
            report_pages(small, large)
        if "approval" in parts:
            few, many = approval_seconds(small), approval_seconds(large)
            report(
                "approval until SPARQL, largest against smallest",
                many / few,
                "≤ 2",
                f"{many:.2f} s, {few:.2f} s",
            )
        if "load" in parts:
            measured = under_load(large, min(max(installations), LARGEST_BASELINE))
            detail = f"{1000 * measured['busy']:.0f} ms, {1000 * measured['quiet']:.0f} ms; "
            detail += f"{measured['errors']} errors in {measured['requests']:,} requests"
            report("95th percentile during an import", measured["busy"] / measured["quiet"], "≤ 3", detail)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[10_000, 100_000, 1_000_000], help="two or more"
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--database", choices=("sqlite", "postgresql"), help="only this one")
    parser.add_argument("--folder", type=Path, help="keep the installations here, and use those that it has")
    options = parser.parse_args()
    if len(set(options.sizes)) < 2 or min(options.sizes) < 10_000:
        parser.error("give two or more sizes, from 10000 up")
    servers = {"sqlite": ""} | (
        {"postgresql": os.environ["DATABASE_URL"]} if os.environ.get("DATABASE_URL") else {}
    )
    with tempfile.TemporaryDirectory() as scratch:
        (folder := options.folder or Path(scratch)).mkdir(exist_ok=True)
        for name, server in servers.items():
            if options.database in (None, name) and set(options.only) != {"reasoner"}:
                print(f"\n{name}\n\n| work | ratio | target | from |\n| --- | --- | --- | --- |")
                installations = {
                    size: Installation(folder / f"{name}-{size}", server) for size in sorted(options.sizes)
                }
                measure(installations, options.only)
                for installation in () if options.folder else installations.values():
                    installation.drop()
    if "reasoner" in options.only and PRIMATE_ALIGNMENT.exists():
        reasoning.main()


if __name__ == "__main__":
    main()
