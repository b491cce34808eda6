"""Inserts many rows as plain tuples, which is several times faster than building a model for each."""

import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models

from ledger.database.batches import batches

# A table's statistics are refreshed when an insert adds more than this many rows, plus this share of its size.
SURVEY_ROWS, SURVEY_SHARE = 200, 0.1
# The least that any build of SQLite takes in one statement.
_MOST_SQLITE_VALUES = 999
_SPECIAL = re.compile(r"[\\\t\n\r]")


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    added = 0
    with connection.cursor() as cursor, connection.wrap_database_errors:
        for batch in batches(rows):
            added += len(batch)
            if connection.vendor == "postgresql":
                cursor.copy_expert(f"COPY {target} FROM STDIN", as_copy_text(batch))
            else:
                _insert_into_sqlite(target, len(columns), batch)
    if connection.vendor == "postgresql" and added > SURVEY_ROWS:
        _refresh_statistics(quote(model._meta.db_table), added)


def _insert_into_sqlite(target: str, width: int, rows: list[Sequence[Any]]) -> None:
    """Insert many rows with each statement, which takes about half the time of one statement for each row."""
    placeholders = f"({', '.join('?' * width)})"
    for group in batches(rows, _MOST_SQLITE_VALUES // width):
        statement = f"INSERT INTO {target} VALUES {', '.join([placeholders] * len(group))}"
        connection.connection.execute(statement, list(chain.from_iterable(group)))


def as_copy_text(rows: Iterable[Sequence[Any]]) -> io.StringIO:
    """Return the rows in the text format that PostgreSQL's COPY reads."""
    lines = (
        "\t".join(
            [
                "\\N"
                if value is None
                else _SPECIAL.sub(_escaped, value)
                if isinstance(value, str)
                else str(value)
                for value in row
            ]
        )
        for row in rows
    )
    return io.StringIO("\n".join(lines) + "\n")


def _escaped(match: re.Match[str]) -> str:
    return {"\t": "\\t", "\n": "\\n", "\r": "\\r"}.get(match[0], "\\\\")


def _refresh_statistics(table: str, added: int) -> None:
    """Have PostgreSQL analyse a table that has grown much.

    Otherwise it plans for the table's old size until autovacuum comes round, and a page can take minutes.
    """
    with connection.cursor() as cursor:
        cursor.execute("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table])
        if added > SURVEY_ROWS + SURVEY_SHARE * cursor.fetchone()[0]:
            # The lock is kept until commit, so two imports that waited for each other could deadlock.
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {table}")


def insert_keyed_rows(
    model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> int:
    """Insert the rows under consecutive primary keys, and return the first. The caller must hold `ledger_lock`."""
    first_key: int = (model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0) + 1
    insert_rows(model, ("id", *columns), ((key, *row) for key, row in enumerate(rows, first_key)))
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), [model]):
            cursor.execute(statement)
    return first_key
