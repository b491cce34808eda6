"""Measure what knowing columns by their contents, and checking the reading, add to a large import. The target is 10%.

Usage: benchmarks/self_check.py [NAMES]. It times those steps by themselves, and then a whole import by the command line.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import django
from installations import Installation
from invented_checklists import CHECKLIST_YEAR, invent, write_checklist


def seconds_of_checks(content: bytes) -> float:
    from curation.readers import Mapping
    from curation.readers.checking.tree import doubts_about_tree
    from curation.readers.checklists.linking import linked
    from curation.readers.opening import open_source
    from curation.readers.plain_tables import PlainTable

    started = time.perf_counter()
    # Opening a table finds its header, surveys its columns and checks them.
    source = open_source(content, Mapping())
    opening = time.perf_counter() - started
    assert isinstance(source, PlainTable)
    checklist, _ = source.checklist()
    linked(checklist)
    started = time.perf_counter()
    doubts_about_tree(source.table, checklist)
    return opening + time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "checklist.csv")
        write_checklist(invent(int(sys.argv[1]) if sys.argv[1:] else 100_000), file)
        os.environ |= {
            "DJANGO_SETTINGS_MODULE": "secundum.settings",
            "SECUNDUM_HOME": str(Path(scratch, "here")),
        }
        django.setup()
        checks = seconds_of_checks(file.read_bytes())
        whole = (
            Installation(Path(scratch, "home"))
            .create()
            .run("import", file, "--approve", "--date", CHECKLIST_YEAR)
        )
    ratio = whole.seconds / (whole.seconds - checks)
    print(f"checks {checks:.1f} s; import {whole.seconds:.1f} s; ratio to an import without them {ratio:.2f}")
