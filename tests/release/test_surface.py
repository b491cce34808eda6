"""The commands, options, finding codes, variables and migrations of the release are all still there."""

from pathlib import Path

import pytest

from tests.release import surface
from tests.release.comparing import losses
from tests.release.opening import new_installation

REPOSITORY = Path(__file__).parents[2]
# Each variable has a value here, and how that shows among the settings. Listing them connects to nothing.
VARIABLES = {
    "SECUNDUM_HOME": ("chosen-home", "chosen-home"),
    "SECUNDUM_BASE_URL": ("https://base.invalid", "'https://base.invalid'"),
    "SECUNDUM_STORAGE_URL": ("file://{folder}/chosen-storage", "chosen-storage"),
    "SECUNDUM_SECRET_KEY_FILE": ("chosen-key", "'an invented key'"),
    "SECUNDUM_BEHIND_PROXY": ("1", "SECURE_SSL_REDIRECT = True"),
    "SECUNDUM_TIME_ZONE": ("Pacific/Fiji", "TIME_ZONE = 'Pacific/Fiji'"),
    "DATABASE_URL": ("sqlite:///chosen-database", "chosen-database"),
    "CELERY_BROKER_URL": ("redis://broker.invalid/0", "redis://broker.invalid/0"),
    "SECUNDUM_QUEUE": ("chosen-queue", "'chosen-queue'"),
    "SECUNDUM_EMAIL_URL": ("smtp+tls://mail.invalid", "EMAIL_HOST = 'mail.invalid'"),
    "SECUNDUM_EMAIL_FROM": ("sender@mail.invalid", "'sender@mail.invalid'"),
    "SECUNDUM_DOI_RESOLVER": ("https://doi.invalid", "'https://doi.invalid'"),
    "SECUNDUM_SPARQL_SECONDS": ("7001", "= 7001"),
    "SECUNDUM_SPARQL_MEMORY_MB": ("7002", "= 7002"),
    "SECUNDUM_SPARQL_RESULT_MB": ("7003", "= 7003"),
    "SECUNDUM_REASONER_SECONDS": ("7004", "= 7004"),
    "SECUNDUM_RELEASE_EVERY_DAYS": ("7005", "= 7005"),
    "SECUNDUM_MIRROR_URL": ("http://mirror.invalid/update", "'http://mirror.invalid/update'"),
    "SECUNDUM_DEBUG": ("1", "DEBUG = True"),
}


@pytest.fixture
def installation(tmp_path):
    installation = new_installation(tmp_path)
    yield installation
    installation.remove()


@pytest.mark.slow
def test_every_command_keeps_its_options_and_needs_no_more(installation, released):
    assert losses(released["commands"], surface.commands(installation)) == []


def test_every_finding_code_keeps_its_severity(released):
    assert losses(released["finding codes"], surface.finding_codes(REPOSITORY)) == []


def test_no_released_migration_is_changed(released):
    assert losses(released["migrations"], surface.migrations(REPOSITORY)) == []


def test_every_variable_still_reaches_the_settings(installation, released):
    assert set(VARIABLES) == set(released["variables"])
    installation.write("chosen-key", "an invented key")
    values = {name: value.format(folder=installation.folder) for name, (value, _) in VARIABLES.items()}
    settings = installation.run("diffsettings", "--all", **values).stdout
    assert [name for name, (_, shown) in VARIABLES.items() if shown not in settings] == []


@pytest.mark.parametrize(
    ("present", "count"),
    [
        ({"rows": [{"0": "Aus", "1": "genus", "2": "added"}], "added": 1}, 0),
        ({"rows": [{"0": "Aus", "1": "inserted", "2": "genus"}]}, 1),
        ({"rows": [{"0": "Aus"}]}, 1),
        ({"rows": []}, 1),
        ({"rows": [{"0": "Aus", "1": "genus"}] * 2}, 1),
        ({}, 1),
    ],
)
def test_only_added_keys_and_last_columns_are_no_loss(present, count):
    assert len(losses({"rows": [{"0": "Aus", "1": "genus"}]}, present)) == count
