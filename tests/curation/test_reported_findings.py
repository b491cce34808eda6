"""These tests check how many findings people are shown: a convention once, and a few of each kind in a terminal."""

import io
import json
from collections import Counter

import pytest
from django.core.management import call_command

from curation.management.finding_lines import finding_lines
from taxonomy.planning.conventions import with_conventions_once
from taxonomy.vocabulary.findings import Code, Finding
from tests.real_files import real_data
from tests.support import propose, words

EPITHETS = [f"{start}{end}i" for start in ("bar", "kel", "mund", "tosp") for end in ("aver", "ing", "olt")]


def numbered(code, count):
    return [Finding(code, f"Case {row}.", row) for row in range(1, count + 1)]


@pytest.mark.parametrize(
    ("findings", "occasions", "rows", "reported"),
    [
        (numbered(Code.MISSING_NOMINATE, 10), 20, 1000, 1),
        (numbered(Code.MISSING_NOMINATE, 10), 21, 10, 10),
        (numbered(Code.MISSING_NOMINATE, 9), 9, 9, 9),
        (numbered(Code.LETTER_CASE, 30), 0, 40, 1),
        (numbered(Code.LETTER_CASE, 30), 0, 100, 30),
        (numbered(Code.HOMONYM, 30), 0, 30, 30),
        (numbered(Code.SKIPPED_ROW, 30), 0, 30, 30),
        (numbered(Code.UNKNOWN_NAME, 30), 0, 30, 30),
        (
            [Finding(Code.UNKNOWN_RANK, "The same.", row) for row in range(5, 25)]
            + numbered(Code.UNKNOWN_RANK, 2),
            0,
            999,
            3,
        ),
    ],
)
def test_what_counts_as_a_convention(findings, occasions, rows, reported):
    shown = with_conventions_once(findings, {Code.MISSING_NOMINATE: occasions}, rows)
    assert len(shown) == reported
    stored = [Finding.from_json(finding.as_json()) for finding in shown]
    assert Counter(case for finding in stored for case in finding.instances or [finding]) == Counter(findings)


def test_a_terminal_gets_every_error_and_a_few_of_each_other_kind():
    findings = numbered(Code.UNKNOWN_NAME, 12) + numbered(Code.GENDER, 8) + numbered(Code.PRIORITY, 1)
    lines = list(finding_lines(findings, show_all=False))
    shown = [
        sum(line.endswith(f"[{code}]") for line in lines) for code in ("unknown-name", "gender", "priority")
    ]
    assert shown == [12, 5, 1]
    assert any(line.startswith("8 of the kind gender.") for line in lines)
    assert "3 more of the kind gender; --all-findings prints them all." in lines
    assert set(finding_lines(findings, show_all=True)) >= set(map(str, findings))


def imported(*arguments):
    output, messages = io.StringIO(), io.StringIO()
    call_command("import", *arguments, "--date", "2024", "--json", stdout=output, stderr=messages)
    return json.loads(output.getvalue())["findings"], messages.getvalue()


def test_a_list_without_nominate_subspecies_is_told_so_once(client, editor, tmp_path):
    checklist = "scientificName\n" + "".join(f"Aus {epithet}\nAus {epithet} minor\n" for epithet in EPITHETS)
    (file := tmp_path / "list.csv").write_text(checklist)
    findings, messages = imported(file)
    (convention,) = (finding for finding in findings if finding["code"] == "missing-nominate")
    assert "12 of 12 cases" in convention["message"]
    assert [case["row"] for case in convention["instances"]] == list(range(3, 26, 2))
    assert messages.count("[missing-nominate]") == 1
    assert imported(file, "--all-findings")[1].count("[missing-nominate]") == 13
    client.force_login(editor)
    page = client.get(propose(checklist, date="2024").get_absolute_url())
    assert "12 of 12 cases" in words(page)
    assert page.text.count('name="warning"') == 12


@pytest.mark.slow
def test_the_mammal_list_draws_advice_worth_reading(home):
    findings, _ = imported(real_data("checklists/mdd/MDD_v1.10.zip"))
    counts = Counter(finding["code"] for finding in findings)
    assert 0 < counts["gender"] <= 20
    assert 0 < counts["priority"] <= 70
    years = " ".join(finding["message"] for finding in findings if finding["code"] == "implausible-year")
    assert all(f"dated {year}," in years for year in (142, 183, 191, 19041))


@pytest.mark.slow
def test_the_wasp_list_keeps_its_homonyms(home):
    findings, _ = imported(real_data("checklists/vespoidea-coldp"))
    counts = Counter(finding["code"] for finding in findings)
    assert counts["homonym"] >= 79
    assert counts["missing-nominate"] == 1
