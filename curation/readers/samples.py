"""Goes through a table's rows without reading them as names, to count its values and to pick a sample of them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest

from curation.readers.cells.tables import Table, is_blank, value_in

# No more rows than these are gone through for a page.
ROWS_SEARCHED = 200_000
_FEW_VALUES, _FEW_WORDS = 30, 120
_ROWS_AT_ONCE = 2000
# For each role that points at another row, the role by which that row is found.
_POINTERS = {"parent-id": "id", "accepted-id": "id", "parent": "name", "accepted": "name"}


def _chunks(rows: Iterable[list[str]]) -> Iterator[list[list[str]]]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, _ROWS_AT_ONCE)):
        yield chunk


def value_counts(table: Table, rows: list[list[str]]) -> dict[int, Counter[str]]:
    """Count the values in each column that has few. A column of ranks or statuses may have more than the others."""
    counts = {column: Counter[str]() for column in range(len(table.headings))}
    most = {column: _FEW_WORDS for column, role in table.roles.items() if role in ("rank", "status")}
    for chunk in _chunks(cells for cells in rows[table.first_row - 1 :] if not is_blank(cells)):
        columns = list(zip_longest(*chunk, fillvalue=""))
        for column in list(counts):
            counts[column].update(columns[column] if column < len(columns) else {"": len(chunk)})
            if len(counts[column]) > most.get(column, _FEW_VALUES):
                del counts[column]
    cleaned = {column: Counter[str]() for column in counts}
    for column, by_cell in counts.items():
        for cell, count in by_cell.items():
            cleaned[column][value_in([cell], 0)] += count
    return cleaned


def connected_sample(table: Table, rows: list[list[str]], size: int) -> list[list[str]]:
    """Return the first rows and those that they point at, each in its own place. The rows between are blank."""
    first = table.first_row - 1
    kept = set(range(min(first + size, len(rows))))
    pointers = [(column, _POINTERS[role]) for column, role in table.roles.items() if role in _POINTERS]
    places: dict[tuple[str, str], int] = {}
    for column, role in table.roles.items():
        if any(role == target for _, target in pointers):
            for index in range(len(rows) - 1, first - 1, -1):
                if column < len(rows[index]) and (key := rows[index][column].strip()):
                    places[role, key] = index
    pending = [index for index in kept if index >= first] if places else []
    while pending:
        cells = rows[pending.pop()]
        for column, target in pointers:
            found = places.get((target, "".join(cells[column : column + 1]).strip()))
            if found is not None and found not in kept:
                kept.add(found)
                pending.append(found)
    return [rows[index] if index in kept else [] for index in range(max(kept, default=-1) + 1)]
