"""These tests read real files without a mapping, and expect their published counts.

`benchmarks/checklists.py` goes on to approve them all.
"""

from collections import Counter

import pytest

from curation.readers import Mapping, read_file
from curation.readers.folders import Importable, importables_in
from taxonomy.names.parsing import parse_name
from tests.curation.files.making import examined
from tests.real_files import real_data


def content_of(relative):
    path = real_data(f"checklists/{relative}")
    return (importables_in(path, Mapping())[0][0] if path.is_dir() else Importable(path)).content()


@pytest.mark.parametrize(
    ("file", "rows", "accepted", "synonyms", "reported"),
    [
        ("gbif-backbone-excerpt/gbif-small.tar.gz", 492, 161 + 42, 285 + 4, {}),
        ("pterophoroidea-coldp", 2981, 1700, 1266 + 11 + 4, {}),
        ("cycads-coldp", 785, 404, 348 - 4, {}),
        (
            "cycads-raw/COL_Cycads.tsv",
            785,
            402,
            364,
            {},
        ),
        ("alien-plants-belgium/Checklist.xlsx", 2617, 2617, 440, {}),
        ("col-hierarchy/CoLH.xlsx", 2806, 2806 - 142, 41, {"skipped-row": 140 + 2}),
    ],
)
@pytest.mark.slow
def test_it_is_planned_with_its_counts_and_findings_for_the_rest(
    home, file, rows, accepted, synonyms, reported
):
    examination = examined(content_of(file), skip_invalid=True)
    assert examination.tally() == {"rows": rows, "accepted": accepted, "synonyms": synonyms}
    main_findings = (
        finding for finding in examination.findings if finding.table not in examination.submission.side_tables
    )
    assert Counter(finding.code.slug for finding in main_findings if finding.leaves_its_row_out) == reported


@pytest.mark.parametrize(
    ("file", "rows", "species"),
    [
        ("odonata/world-odonata-list-20210812.xls", 11304, 6333),
        ("mdd/MDD_v1.6.zip", 6557, 6557),
        ("ictv/MSL34.xlsx", 5560, 5560),
        ("amphibiaweb/amphib_names_20210101.txt", 8268, 8268),
    ],
)
@pytest.mark.slow
def test_a_large_one_is_read_with_its_species(file, rows, species):
    submission = read_file(content_of(file), "file")
    created = (row for row in submission.draft.operations() if row.operation == "create")
    ranks = Counter("".join(row.rank) or parse_name(row.after[0], row.authorship).rank for row in created)
    assert (submission.rows_read, ranks["species"]) == (rows, species)
    assert [finding for finding in submission.findings if finding.is_error] == []
