import os

import pytest

pytest.register_assert_rewrite("tests.support", "tests.system.installation")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skipped test is a failure: {report.longrepr}"
    return report


@pytest.fixture
def home(db, settings, tmp_path):
    """An empty installation in this process."""
    settings.HOME = tmp_path
    settings.MEDIA_ROOT = tmp_path / "files"
    return tmp_path


@pytest.fixture
def birds(home):
    from tests.support import BIRDS, approve

    approve(BIRDS.read_text())


@pytest.fixture
def taxonomist(home):
    return _account("tamsin", "contributor")


@pytest.fixture
def editor(home):
    return _account("edda", "editor")


def _account(name, role):
    from curation.actions import add_account
    from ledger.models import User

    return add_account(User(username=name, email=f"{name}@mail.example"), "a password", role)
