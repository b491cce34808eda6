"""Defines an index that has the same order on SQLite and PostgreSQL."""

from typing import Any

from django.db import models
from django.db.models import F
from django.db.models.functions import Collate


class CodePointIndex(models.Index):
    """Indexes text in the order of its code points, which `starts_with` needs.

    SQLite's plain index is in that order already. For a field that has one, `unless_sqlite` leaves this one empty.
    """

    def __init__(self, *, unless_sqlite: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.unless_sqlite = unless_sqlite

    def deconstruct(self) -> Any:
        path, arguments, options = super().deconstruct()
        return path, arguments, options | {"unless_sqlite": self.unless_sqlite}

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **options: Any) -> Any:
        if schema_editor.connection.vendor == "postgresql":
            ordered = models.Index(
                *(Collate(F(field), "C") for field in self.fields), name=self.name, condition=self.condition
            )
        else:
            # An index that is not needed is made empty, not left out, since every migration expects to find it.
            ordered = models.Index(
                fields=self.fields,
                name=self.name,
                condition=models.Q(pk__isnull=True) if self.unless_sqlite else self.condition,
            )
        return ordered.create_sql(model, schema_editor, using, **options)
