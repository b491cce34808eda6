"""Inserting many rows as plain tuples, which is several times faster than building a model for each."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models
from psycopg2.extras import execute_values

from ledger.database import batches


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    quote = connection.ops.quote_name
    head = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) VALUES"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for batch in batches(rows):
            if connection.vendor == "postgresql":
                execute_values(cursor, f"{head} %s", batch, page_size=len(batch))
            else:
                cursor.executemany(f"{head} ({', '.join(['%s'] * len(columns))})", batch)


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
