"""Keeps the details that a keeper's table has no column for, since a missing column takes nothing away."""

import json
from collections import defaultdict
from functools import cached_property
from typing import Any

from taxonomy.layouts.layout import unpacked
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue


class UnsaidDetails:
    def __init__(self, packed_layout: str) -> None:
        self._packed_layout = packed_layout

    @cached_property
    def _with_columns(self) -> dict[str, set[str]]:
        """Return, by kind, the names of the fields that have a column. That of the main field is ''."""
        found = defaultdict(set)
        for column in json.loads(unpacked(self._packed_layout))["columns"]:
            found[column["fact"]].add(column["detail"])
        return found

    def added_to(self, kind: FactKind, written: list[Any], held: list[Any]) -> list[Any]:
        """Return a row's values, each with what the table cannot say of the held value that has its text."""
        if all(isinstance(value, str) for value in (*written, *held)):
            return written
        said, recorded = self._with_columns.get(kind.key), list(map(kind.value_of, held))
        if not said:
            return written

        def completed(value: FactValue) -> str | dict[str, str]:
            is_the_only_one = "" not in said and len(recorded) == 1
            found = next((other for other in recorded if is_the_only_one or other.text == value.text), value)
            details = {name: text for name, text in found.details if name not in said} | dict(value.details)
            return {kind.fields[0].name: found.text, **details} if details else found.text

        return [completed(kind.value_of(value)) for value in written]
