"""Inserting many rows as plain tuples, which is several times faster than building a model for each."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models
from psycopg2.extras import execute_values

from ledger.database import batches

# A table has changed enough to be surveyed again after this many new rows, plus this share of its size.
SURVEY_ROWS, SURVEY_SHARE = 200, 0.1


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    quote = connection.ops.quote_name
    head = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) VALUES"
    added = 0
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for batch in batches(rows):
            added += len(batch)
            if connection.vendor == "postgresql":
                execute_values(cursor, f"{head} %s", batch, page_size=len(batch))
            else:
                cursor.executemany(f"{head} ({', '.join(['%s'] * len(columns))})", batch)
    if connection.vendor == "postgresql" and added > SURVEY_ROWS:
        _refresh_statistics(quote(model._meta.db_table), added)


def _refresh_statistics(table: str, added: int) -> None:
    """Until autovacuum comes round, PostgreSQL plans for the table's old size, and a page can take minutes."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table])
        if added > SURVEY_ROWS + SURVEY_SHARE * cursor.fetchone()[0]:
            # The lock is kept until commit, so two imports that waited for each other could deadlock.
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")


def insert_keyed_rows(
    model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> int:
    """Gives the rows consecutive keys, and returns the first. The caller holds `ledger_lock`."""
    first: int = (model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0) + 1
    insert_rows(model, ("id", *columns), ((key, *row) for key, row in enumerate(rows, first)))
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), [model]):
            cursor.execute(statement)
    return first
