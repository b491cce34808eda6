"""These tests check which changes a comparison infers, for the cases in versions.txt and the mammal releases."""

import re
import zipfile
from functools import cache
from itertools import pairwise

import pytest

from benchmarks.real_files import SCORED_PAIRS
from benchmarks.scoring import score_of
from curation.comparison.files import changes_between, read_version
from curation.comparison.rows.change_sheet import write_sheet
from curation.readers import Mapping
from ledger.formats.spreadsheets import several
from taxonomy.names.parsing import parse_name
from tests.curation.comparison.versions import (
    alone,
    as_file,
    assert_is_version,
    compared,
    primates,
    rows_of,
    state,
)
from tests.curation.files.making import delimited, zipped
from tests.real_files import real_data
from tests.support import ROOT, approve, look_at


def cases():
    for case in (ROOT / "tests/cases/versions.txt").read_text(encoding="utf-8").split("\n== ")[1:]:
        title, old, new, rows = re.fullmatch(r"(.*?)\n(.*?)\n--\n(.*?)\n(->.*)", case, re.DOTALL).groups()
        yield pytest.param(old, new, re.findall(r"-> (.+)", rows), id=title)


def lines_of(sheet):
    rows = rows_of(sheet)
    words = {row["id"]: row["operation"] for row in rows}

    def names(cell):
        return ", ".join(parse_name(text.partition(" {")[0]).canonical for text in several(cell))

    for row in (row for row in rows if row["operation"] not in ("fact", "own-field")):
        assert re.fullmatch(r"\w.{15,}\.", row["evidence"])
        parts = [
            row["operation"],
            row["taxon"] and f"{row['taxon']}:",
            names(row["before"]),
            ">",
            names(row["after"]),
        ]
        parts += [row["major"] and f"*{row['major']}*", f"({row['confidence']})"]
        parts += [
            row["candidates"] and f"[{names(row['candidates'])}]",
            row["caused_by"] and f"<= {words[row['caused_by']]}",
        ]
        if not row["detail_of"]:
            yield " ".join(filter(None, parts))


@pytest.mark.parametrize(("old", "new", "expected"), list(cases()))
def test_the_rows_between_two_versions(old, new, expected):
    assert sorted(lines_of(compared(old, new))) == sorted(expected)


@pytest.mark.parametrize(("old", "new", "expected"), [case for case in cases() if case.values[2]])
def test_the_sheet_leads_to_the_new_version_and_an_upload_does_the_same(home, old, new, expected):
    wanted = alone(as_file(new))
    approve(as_file(old), date="2020")
    before = state()
    uploaded = look_at(as_file(new), date="2021", mapping=Mapping(covers="all")).plan.counts()
    # The sheet between two bare trees has no facts, so an upload still brings their identifiers.
    counts = approve(compared(old, new), date="2021").plan.counts()
    has_facts = bool(uploaded.pop("fact", 0)) > bool(counts.pop("fact", 0))
    assert counts == uploaded
    assert_is_version(state(), wanted, [before])
    assert state("2020") == before
    if has_facts:
        assert set(approve(as_file(new), date="2022").plan.counts()) == {"fact"}
    assert look_at(as_file(new), date="2022").changes_nothing


def test_identifiers_can_be_ignored():
    old, new, _ = next(case.values for case in cases() if case.id == "identifiers that persist")
    assert {row["operation"] for row in rows_of(compared(old, new, ignore_ids=True))} == {"create", "end"}


@cache
def release(number):
    return read_version(real_data(f"checklists/mdd/MDD_v1.{number}.zip").read_bytes(), "file", Mapping())


@pytest.mark.slow
def test_the_scores_on_the_mammal_releases(tmp_path):
    scores = {True: [], False: []}
    for old, new in pairwise(range(6, 11)):
        for ignore_ids, f1_scores in scores.items():
            with (tmp_path / "changes.csv").open("wb") as sheet:
                write_sheet(
                    changes_between(release(old), release(new), Mapping(ignore_ids=ignore_ids))[0], sheet
                )
            f1_scores.append(
                score_of(tmp_path / "changes.csv", real_data(f"checklists/mdd/MDD_v1.{new}.zip")).f1()
            )
    release.cache_clear()
    assert min(scores[False]) >= 0.93
    assert sum(scores[False]) / 4 >= 0.96
    assert min(scores[True]) >= 0.90


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pair", "least", "kind", "least_of_that_kind"),
    [
        ("ebird2021", 0.96, "split", 0.92),
        ("gtdb207", 0.97, "renamed", 0.95),
        ("gtdb214", 0.97, "renamed", 0.95),
        ("vmr40", 0.99, "renamed", 0.99),
    ],
)
def test_the_scores_on_birds_archaea_and_viruses(tmp_path, pair, least, kind, least_of_that_kind):
    contents = (real_data(f"versions/{name}").read_bytes() for name in SCORED_PAIRS[pair])
    (tmp_path / "changes.csv").write_bytes(compared(*contents))
    score = score_of(tmp_path / "changes.csv", real_data(f"versions/truth/{pair}.tsv"))
    right, rows = score.right_and_all()
    assert score.f1() >= least
    assert score.f1(kind) >= least_of_that_kind
    assert right["high"] >= 0.98 * rows["high"] > 0


def test_neither_the_published_differences_nor_the_notes_are_evidence():
    def as_released(number):
        with zipfile.ZipFile(real_data(f"checklists/mdd/MDD_v1.{number}.zip")) as archive:
            others = {name: archive.read(name) for name in archive.namelist() if "/Diff_" in name}
        return zipped({"MDD/primates.csv": delimited(primates(number)), **others})

    def without_notes(number):
        rows = primates(number)
        return delimited(
            [
                [cell for cell, heading in zip(row, rows[0], strict=True) if "Notes" not in heading]
                for row in rows
            ]
        )

    with_notes, without = (
        [
            row
            for row in rows_of(compared(version(9), version(10)))
            if row["operation"] not in ("fact", "own-field")
        ]
        for version in (as_released, without_notes)
    )
    assert with_notes == without
    assert "split" in {row["operation"] for row in with_notes}
