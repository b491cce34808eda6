"""This test checks that a database from a newer release is refused."""

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from ledger.database.installation import prepare_installation
from ledger.errors import Refusal


def test_a_database_from_a_newer_release_is_refused(home):
    MigrationRecorder(connection).record_applied("a_library", "0001_since_dropped")
    prepare_installation()
    MigrationRecorder(connection).record_applied("taxonomy", "9999_from_the_future")
    with pytest.raises(Refusal, match="newer Secundum"):
        prepare_installation()
