"""Writes and reads tables as they were at given migrations, whatever the code's models have become."""

import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import IO, Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from ledger.database.batches import batches
from ledger.database.bulk import insert_rows

Migration = tuple[str, str]
# Nobody stays signed in across a restore.
_LEFT_OUT = ("django_session",)


def models_at(loader: MigrationLoader, migrations: Iterable[Migration]) -> list[type[models.Model]]:
    """Return the models whose tables a backup holds, as they were at these migrations."""
    all_models = loader.project_state(list(migrations)).apps.get_models(include_auto_created=True)
    return [
        model
        for model in all_models
        if not model._meta.proxy and model._meta.managed and model._meta.db_table not in _LEFT_OUT
    ]


def columns_of(model: type[models.Model]) -> list[str]:
    return [str(field.column) for field in model._meta.concrete_fields]


def write_table(model: type[models.Model], output: IO[bytes]) -> int:
    """Write each row of a model's table as a line of JSON, and return the number of rows."""
    encode, count = json.JSONEncoder(default=_as_text, separators=(",", ":")).encode, 0
    rows = model._base_manager.order_by("pk").values_list(
        *(field.attname for field in model._meta.concrete_fields)
    )
    for batch in batches(rows.iterator()):
        output.write("".join(f"{encode(row)}\n" for row in batch).encode())
        count += len(batch)
    return count


def _as_text(value: object) -> str:
    """Return a value that JSON lacks as text. A time keeps its microseconds, by which a patch knows its revision."""
    return value.isoformat() if isinstance(value, date) else str(value)


def read_table(model: type[models.Model], columns: list[str], lines: IO[bytes]) -> None:
    """Insert the rows that `write_table` wrote into a model's table."""
    fields = {field.column: field for field in model._meta.concrete_fields}
    converters = [
        (index, convert) for index, column in enumerate(columns) if (convert := _converter(fields[column]))
    ]

    def rows() -> Iterator[list[Any]]:
        for row in map(json.loads, lines):
            for index, convert in converters:
                row[index] = None if row[index] is None else convert(row[index])
            yield row

    insert_rows(model, columns, rows())


def _converter(field: models.Field) -> Callable[[Any], Any] | None:
    if isinstance(field, models.JSONField):
        return json.dumps
    if isinstance(field, models.DateTimeField):
        return lambda text: field.get_db_prep_save(field.to_python(text), connection)
    return None
