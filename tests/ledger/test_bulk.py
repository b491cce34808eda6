"""This test checks that PostgreSQL learns a table's size after a large insertion."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from ledger.database.bulk import insert_rows
from ledger.models import Touch
from tests.support import approve, create


def test_postgresql_learns_a_tables_size_after_a_large_insert_only(home):
    approve(create("1800", "Aves", rank="class"))
    revision, before = Touch.objects.first().revision_id, Touch.objects.count()
    on_postgresql = connection.vendor == "postgresql"
    if on_postgresql:
        connection.cursor().execute("ANALYZE ledger_touch")

    def surveys_after(kind, count):
        with CaptureQueriesContext(connection) as captured:
            insert_rows(
                Touch,
                ("revision_id", "kind", "record_id"),
                ((revision, kind, record_id) for record_id in range(count)),
            )
        assert Touch.objects.filter(kind=kind).count() == count
        return any(query["sql"].startswith("ANALYZE") for query in captured)

    assert not surveys_after("few", 10)
    assert surveys_after("many", 3000) == on_postgresql
    assert not surveys_after("a small share", 300)
    if on_postgresql:
        with connection.cursor() as cursor:
            cursor.execute("SELECT reltuples FROM pg_class WHERE relname = 'ledger_touch'")
            assert cursor.fetchone()[0] == before + 3010
