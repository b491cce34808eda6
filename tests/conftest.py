import gc
import os

import pytest

pytest.register_assert_rewrite(
    "tests.support", "tests.curation.comparison.versions", "tests.system.installation"
)


def pytest_addoption(parser):
    parser.addoption(
        "--database-only", action="store_true", help="only the tests in which the database may matter"
    )


def pytest_collection_modifyitems(config, items):
    if not os.environ.get("DATABASE_URL", "").startswith("postgres"):
        items[:] = [item for item in items if not item.get_closest_marker("postgresql")]
    if config.getoption("database_only"):
        items[:] = [
            item
            for item in items
            if {"db", "transactional_db", "tmp_path"} & set(item.fixturenames)
            and not item.get_closest_marker("one_database")
        ]


def pytest_collection_finish():
    """As the command does: looking through all that is imported, again and again, slows every test."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skipped test is a failure: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """No test commits, so autovacuum would find every table empty, and PostgreSQL would plan for that."""
    from django.db import connection

    if connection.vendor == "postgresql":
        with django_db_blocker.unblock(), connection.cursor() as cursor:
            for table in connection.introspection.table_names(cursor):
                cursor.execute(f'ALTER TABLE "{table}" SET (autovacuum_enabled = false)')


@pytest.fixture
def home(db, settings, tmp_path):
    """An empty installation in this process."""
    from django.core.cache import cache

    cache.clear()  # It holds the counts for throttling.
    settings.HOME = tmp_path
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
    from curation.access.grants import ROLES
    from curation.actions.access import add_account
    from ledger.models import User

    return add_account(User(username=name, email=f"{name}@mail.example"), "a password", ROLES[role])


@pytest.fixture
def person(birds):
    """Makes an account with a role on each clade named, or with none named on the whole classification."""
    from curation.access.grants import ROLES
    from curation.actions.access import set_role
    from ledger.actions import operator_account
    from ledger.models import User
    from taxonomy.queries.classifications import existing
    from tests.support import taxon

    def make(name, role=None, *clades):
        user = User.objects.create_user(name, f"{name}@mail.example", "a password")
        for record in map(taxon, clades) if clades else [existing("main")] * bool(role):
            set_role(user, ROLES[role], record, operator_account())
        return user

    return make
