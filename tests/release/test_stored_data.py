"""What the release stored opens whole, and then gives what the release gave for the same steps."""

import pytest

from tests.release.comparing import losses, operations_in
from tests.release.corrections import as_corrected
from tests.release.moved_data import as_stored_today
from tests.release.opening import BACKUP, FIXTURE, FOLDER, backup_contents, facts

# A folder holds an SQLite database. A backup is restored into the database that the environment names.
SOURCES = [FOLDER, pytest.param(BACKUP, marks=pytest.mark.slow)]
SECTIONS = [
    "jobs",
    "exports as stored",
    "published files",
    "identifiers",
    "routes",
    "API answers",
    "services",
    "access",
    "uploads",
    "approvals",
    "API writes",
    "API pairing",
    "exports after approval",
    "command outputs",
    "verify",
]


def assert_nothing_is_lost(released, present):
    lost = losses(released, present)
    assert not lost, "\n".join([f"{len(lost)} differences from the release:", *lost[:30]])


@pytest.mark.parametrize("source", SOURCES)
class TestAnOpenedInstallation:
    def test_keeps_every_row_column_and_file(self, outputs_from, source):
        stored = as_stored_today(backup_contents(FIXTURE / "backup.zip"))
        if source == BACKUP:
            # A restore ends by publishing. That finishes jobs, notes the mapping and uses up the preimages.
            del stored["exports_preimage"], stored["storage/published/checked"]
            for job in (job for job, kind in facts()["unfinished_jobs"].items() if kind == "publish"):
                for column in ("state", "log", "changed"):
                    del stored["ledger_job"][job][column]
        assert_nothing_is_lost(stored, outputs_from(source, "stored"))

    def test_describes_every_operation_of_the_api(self, outputs_from, released, source):
        schema, released_schema = outputs_from(source, "API schema"), released["API schema"]
        assert_nothing_is_lost(operations_in(released_schema), operations_in(schema))
        assert_nothing_is_lost(released_schema["demands"], schema["demands"])

    @pytest.mark.parametrize("section", SECTIONS)
    def test_gives_what_the_release_gave(self, outputs_from, released, source, section):
        assert_nothing_is_lost(as_corrected(section, released[section]), outputs_from(source, section))


def test_a_worker_takes_the_messages_that_the_release_queued(outputs_from, released):
    assert_nothing_is_lost(released["queued messages"], outputs_from(FOLDER, "queued messages"))


def test_whoever_was_signed_in_stays_signed_in(outputs_from):
    assert outputs_from(FOLDER, "session") == "/account/"
