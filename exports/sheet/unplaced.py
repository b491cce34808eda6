"""Puts the rows of unplaced names back among those of a keeper's sheet."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from exports.sheet.records import RecordedLine
from exports.sheet.rows import as_written
from taxonomy.layouts.cells import CellMaker
from taxonomy.layouts.downloads import SheetLine
from taxonomy.layouts.layout import Column, Layout
from taxonomy.layouts.lines import Line
from taxonomy.models import UnplacedName
from taxonomy.vocabulary.unplaced import cell_labels

_NAMING = (
    "name",
    "generic-name",
    "genus",
    "epithet",
    "species",
    "infraspecific-epithet",
    "authorship",
    "rank",
)


class UnplacedRows:
    """`columns` are those of the layout that go out, and the `hidden` ones among them stay empty."""

    def __init__(self, layout: Layout, columns: list[Column], hidden: Collection[Column]) -> None:
        self._layout, self._columns, self._hidden = layout, columns, hidden
        read = [column for column in layout.columns if column.role]
        self._labels = dict(zip(read, cell_labels(column.heading for column in read), strict=True))

    def among(
        self, lines: Sequence[RecordedLine], rows: list[SheetLine], names: list[UnplacedName]
    ) -> list[SheetLine]:
        """Return the `rows` of these lines, and each name's below the row that it followed, or else at the end."""
        places: dict[tuple[str, ...], int] = {(): -1}
        for place, line in enumerate(lines):
            clues = line.name.key, line.name.authorship_key, line.holder.name.key if line.holder else ""
            for length in (1, 2, 3):
                places.setdefault(clues[:length], place)
            for key, _ in line.former_names:
                places.setdefault((key,), place)
        if not self._layout.has("status", "accepted", "accepted-id"):
            # Nothing in such a table could say that a name is not accepted.
            names = [name for name in names if not self._is_foreign(name)]
        followers = defaultdict(list)
        for name in names:
            known = (places.get(tuple(name.above[:length])) for length in (3, 2, 1))
            followers[next((found for found in known if found is not None), len(rows) - 1)].append(
                self._row(name)
            )
        return [*followers[-1], *(found for at, row in enumerate(rows) for found in (row, *followers[at]))]

    def _is_foreign(self, name: UnplacedName) -> bool:
        """Tell whether a name came in a table with other headings, so that its cells do not say it all."""
        return not name.cells or not dict(name.cells).keys() <= set(self._labels.values())

    def _row(self, name: UnplacedName) -> SheetLine:
        held, is_foreign = dict(name.cells), self._is_foreign(name)
        cells = [
            column.nothing
            if column in self._hidden
            else as_written(held.get(self._labels.get(column, ""), ""))
            or self._made(name, column) * is_foreign
            for column in self._columns
        ]
        return SheetLine(name.path, "", True, str(name), name.key, name.rank, cells)

    def _made(self, name: UnplacedName, column: Column) -> str:
        if column.role == "status":
            return "unplaced"
        if column.role not in _NAMING:
            return column.nothing
        return CellMaker(self._layout, column).cell(Line(name.parsed, "accepted"))
