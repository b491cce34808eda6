"""These fixtures give a test an installation, the birds' history, and accounts with roles."""

import gc

import pytest

pytest.register_assert_rewrite(
    "tests.support", "tests.curation.comparison.versions", "tests.system.installation"
)
pytest_plugins = ["pytester", "tests.selection", "tests.skips"]


def pytest_collection_finish():
    """Keep the garbage collector from searching all that is imported again and again, as the command does."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Turn off autovacuum: no test commits, so it would find every table empty and PostgreSQL would plan for that."""
    from django.db import connection

    if connection.vendor == "postgresql":
        with django_db_blocker.unblock(), connection.cursor() as cursor:
            for table in connection.introspection.table_names(cursor):
                cursor.execute(f'ALTER TABLE "{table}" SET (autovacuum_enabled = false)')


@pytest.fixture
def home(db, settings, tmp_path):
    """Give the test an empty installation in this process, and return its folder."""
    from django.core.cache import cache

    cache.clear()  # It holds the counts for throttling.
    settings.HOME = tmp_path
    return tmp_path


@pytest.fixture
def birds(home):
    """Approve the history of the birds in cases/birds.csv."""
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
    """Return a function that makes an account with a role on each clade named, or else on the whole classification."""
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
