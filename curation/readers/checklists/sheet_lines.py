"""Puts a checklist's linked usages into the form from which the cells of a keeper's table are made."""

from collections.abc import Collection
from typing import NamedTuple

from curation.readers.checklists.usages import Checklist, Origin, Usage
from taxonomy.layouts.lines import Line, Value
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary.fact_kinds import BUILT_IN

_MAIN_FIELDS = {kind.key: kind.fields[0].name for kind in BUILT_IN}


class ReadLines(NamedTuple):
    # By the number of the table's row, in its order.
    by_row: dict[int, Line]
    # The higher taxa that have no row.
    implied: list[Line]
    # Those whose lists of names go on in further rows.
    continued: set[Line]


def lines_of(checklist: Checklist, used_rows: Collection[int]) -> ReadLines:
    """Return the lines of the rows with these numbers."""
    lines = {
        usage: _line(usage)
        for usage in checklist.usages
        if usage.origin is Origin.ROW and usage.row in used_rows and not usage.is_unplaced
    }
    read = ReadLines({usage.row: line for usage, line in lines.items()}, [], set())
    pending = list(lines)
    while pending:
        usage = pending.pop()
        if holder := _holder(usage):
            if holder not in lines:
                lines[holder] = _line(holder)
                read.implied.append(lines[holder])
                pending.append(holder)
            lines[usage].holder = lines[holder]
    for usage in checklist.usages:
        if usage.origin is Origin.CELL and usage.targets and (line := lines.get(usage.targets[0])):
            _list_in(line, usage)
            if usage.row != usage.targets[0].row:
                read.continued.add(line)
    return read


def _holder(usage: Usage) -> Usage | None:
    holder = usage.targets[0] if usage.targets else None
    while holder and not holder.is_accepted:
        holder = holder.targets[0] if holder.targets else None
    return holder


def _list_in(line: Line, usage: Usage) -> None:
    listed = Line(usage.parsed, usage.status)
    if usage.is_accepted:
        line.subspecies = [*line.subspecies, listed]
    else:
        line.synonyms = [*line.synonyms, listed]
    if usage.role == "basionym":
        line.published_in = usage.published_in


def _line(usage: Usage) -> Line:
    return Line(
        usage.parsed.with_rank(usage.rank or usage.parsed.rank),
        usage.status,
        id=usage.id,
        values=list(dict.fromkeys((value.relation, value.text) for value in usage.values))
        if usage.values
        else (),
        facts={key: _values(key, values) for key, values in (usage.facts or {}).items()},
        basionym=parse_name(usage.basionym) if usage.basionym else None,
        published_in=usage.published_in,
        cited_in=usage.cited_in,
    )


def _values(key: str, values: list[str | dict[str, str]]) -> list[Value]:
    """Return a fact's values as they will be recorded, each once."""
    if len(values) == 1 and isinstance(values[0], str):
        return [values[0]]
    distinct = {repr(value): value for value in values}.values()
    main = _MAIN_FIELDS.get(key, "")
    return [value if isinstance(value, str) else {**value, "": value.get(main, "")} for value in distinct]
