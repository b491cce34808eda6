"""This plugin fails a test that skips in CI, unless it needs a real file and there is no ../shared at all."""

import os

import pytest

from tests import real_files


def is_excused(report):
    """Say whether a test was skipped for want of a real file, on a machine that has none of them."""
    return real_files.MISSING in str(report.longrepr) and not real_files.SHARED.exists()


def fail_if_skipped(report):
    if report.skipped and os.environ.get("CI") and not is_excused(report):
        report.outcome = "failed"
        report.longrepr = f"In CI a skipped test is a failure: {report.longrepr}"
        # pytest would not count the failure of a test that was expected to fail.
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_if_skipped((yield))
