"""Does one approval cost the same in a large classification as in a small one?

Usage: .venv/bin/python benchmarks/incremental.py [NAMES ...]. Each size gets a new SQLite installation.
"""

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

SPECIES_IN_A_GENUS = 20
GENERA_IN_A_FAMILY = 25
MERGERS = 9


def words() -> Iterator[str]:
    syllables = [consonant + vowel for consonant in "bdfgklmnprst" for vowel in "aeiou"]
    return ("".join(parts) for parts in itertools.product(syllables, repeat=3))


def invented_checklist(size: int) -> tuple[str, list[str]]:
    """A ColDP table of about `size` names, a third of them synonyms, and its genera."""
    lines, genera, fresh = ["ID,parentID,status,scientificName,rank"], [], words()
    while len(lines) < size:
        family = f"{next(fresh).title()}idae"
        lines.append(f"{family},,accepted,{family},family")
        for genus in (f"{next(fresh).title()}xus" for _ in range(GENERA_IN_A_FAMILY)):
            genera.append(genus)
            lines.append(f"{genus},{family},accepted,{genus},genus")
            for number in range(SPECIES_IN_A_GENUS):
                species = f"{genus} {next(fresh)}ni"
                lines.append(f"{species},{genus},accepted,{species},species")
                lines += [f"{species}s,{species},synonym,{species}s,species"] * (number % 2)
    return "\n".join(lines), genera


def measure(size: int) -> dict[str, float]:
    import django

    django.setup()
    from curation.actions.deciding import approve_proposal
    from curation.actions.proposing import propose
    from curation.examination import examine
    from curation.readers import read_file
    from exports.actions import publish
    from ledger.actions import operator_account
    from ledger.installation import prepare_installation
    from taxonomy.queries.classifications import existing

    def seconds_to_publish(text: str, date: str) -> float:
        started = time.perf_counter()
        submission = read_file(text.encode(), "benchmark", date=date)
        proposal = propose(examine(submission, existing("main")), operator_account())
        approve_proposal(proposal, operator_account())
        publish()
        return time.perf_counter() - started

    prepare_installation()
    checklist, genera = invented_checklist(size)
    whole = seconds_to_publish(checklist, "2000")
    pairs = zip(genera[:MERGERS], genera[-MERGERS:], strict=True)
    mergers = [f"operation,before,after\nmerge,{kept} | {sunk},{kept}" for kept, sunk in pairs]
    return {
        "checklist": whole,
        "merger": statistics.median(seconds_to_publish(one, "2010") for one in mergers),
    }


def main(sizes: list[int]) -> None:
    print("names\tchecklist (s)\tmerger (s)\tmerger, against the first size")
    mergers = []
    for size in sizes:
        with tempfile.TemporaryDirectory() as home:
            env = {
                key: value
                for key, value in os.environ.items()
                if key not in ("DATABASE_URL", "CELERY_BROKER_URL")
            }
            env |= {"SECUNDUM_HOME": home, "DJANGO_SETTINGS_MODULE": "secundum.settings"}
            times = json.loads(
                subprocess.check_output([sys.executable, __file__, "--one", str(size)], env=env)
            )
        mergers.append(times["merger"])
        print(
            f"{size}\t{times['checklist']:.1f}\t{times['merger']:.2f}\t{mergers[-1] / mergers[0]:.2f}",
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measure(int(sys.argv[2]))))
    else:
        main([int(size) for size in sys.argv[1:]] or [10_000, 100_000])
