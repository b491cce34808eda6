"""Every ratio of docs/performance.md, on SQLite, and also on PostgreSQL if DATABASE_URL names a server."""

import argparse
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

import reasoning
from loading import LARGEST_BASELINE, Figures, built, dump_figures, resolution_figures
from running import SHARED
from serving import approval_seconds, page_seconds, under_load
from sites import Site

PARTS = ("import", "dump", "resolve", "pages", "approval", "load", "reasoner")


def report(work: str, figure: float, target: str, detail: str) -> None:
    print(f"| {work} | {figure:.2f} | {target} | {detail} |", flush=True)


def report_imports(figures: dict[int, Figures]) -> None:
    compared = max((size for size in figures if size <= LARGEST_BASELINE), default=min(figures))
    for size, own in figures.items():
        detail = f"{own['import']:.0f} s, {own['import memory']:.0f} MB; "
        detail += f"published in {own['publish']:.0f} s, {own['publish memory']:.0f} MB"
        if "parse" in own:
            bare = f"{own['parse']:.1f} s to parse + {own['insert']:.1f} s to insert"
            report(
                f"import {size:,}", own["import"] / (own["parse"] + own["insert"]), "≤ 3", f"{detail}; {bare}"
            )
        else:
            report(
                f"import {size:,}, a name, against {compared:,}",
                own["import"] / size / figures[compared]["import"] * compared,
                "1",
                detail,
            )


def report_dumps(sites: dict[int, Site]) -> None:
    rdflib_a_triple = 0.0
    for size, site in sites.items():
        own = dump_figures(site, size)
        rdflib_a_triple = own["rdflib"] / own["triples"] if "rdflib" in own else rdflib_a_triple
        other = f"rdflib {own['rdflib']:.0f} s" if "rdflib" in own else "rdflib scaled from the last size"
        detail = f"{own['triples']:,} triples in {own['dump']:.1f} s, {own['dump memory']:.0f} MB; {other}"
        report(f"dump {size:,}, times faster", rdflib_a_triple * own["triples"] / own["dump"], "≥ 5", detail)


def report_resolution(sites: dict[int, Site]) -> None:
    small, large = (resolution_figures(sites[size]) for size in list(sites)[-2:])
    detail = "; ".join(
        f"{one['resolve']:.1f} s, precision {one['precision']:.3f}, recall {one['recall']:.3f}"
        for one in (small, large)
    )
    report("resolve, the largest size against the next", large["resolve"] / small["resolve"], "≤ 2", detail)


def report_pages(small: Site, large: Site) -> None:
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


def measure(sites: dict[int, Site], parts: list[str]) -> None:
    figures = {size: built(site, size) for size, site in sites.items()}
    small, large = sites[min(sites)], sites[max(sites)]
    if "import" in parts:
        report_imports(figures)
    if "dump" in parts:
        report_dumps(sites)
    if "resolve" in parts:
        report_resolution(sites)
    with ExitStack() as running:
        for site in (small, large) if {"pages", "approval", "load"} & set(parts) else ():
            running.enter_context(site.serving())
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
            own = under_load(large, min(max(sites), LARGEST_BASELINE))
            detail = f"{1000 * own['busy']:.0f} ms, {1000 * own['quiet']:.0f} ms; "
            detail += f"{own['errors']} errors in {own['requests']:,} requests"
            report("95th percentile during an import", own["busy"] / own["quiet"], "≤ 3", detail)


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
                sites = {size: Site(folder / f"{name}-{size}", server) for size in sorted(options.sizes)}
                measure(sites, options.only)
                for site in () if options.folder else sites.values():
                    site.drop()
    if "reasoner" in options.only and SHARED.exists():
        reasoning.main()


if __name__ == "__main__":
    main()
