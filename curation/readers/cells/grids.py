"""Defines what the sheets of workbooks and delimited text files have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from taxonomy.vocabulary.findings import Finding

SAMPLE_ROWS = 1000


class Grid(ABC):
    """A grid is rows of raw cells, from a sheet or a text file."""

    # The sheet, or the file in an archive; '' for a file on its own.
    name: str
    is_hidden: bool = False
    # Only a text file has these two.
    delimiter: str = ""
    encoding: str = ""

    def __init__(self, name: str) -> None:
        self.name = name
        self.remarks: list[Finding] = []

    @property
    @abstractmethod
    def size(self) -> int:
        """Return the rough size in bytes, which tells the main table from a legend."""

    @property
    @abstractmethod
    def head(self) -> list[list[str]]:
        """Return the first rows. This is quick, and forgives damage."""

    @abstractmethod
    def open(self) -> tuple[int, Iterator[list[str]]]:
        """Return the number of rows and an iterator over all of them, blank ones included."""


class ListedGrid(Grid):
    """A listed grid has its rows in memory."""

    def __init__(self, name: str, rows: list[list[str]], delimiter: str = "") -> None:
        super().__init__(name)
        self.delimiter, self._rows = delimiter, rows

    @property
    def size(self) -> int:
        return len(self._rows)

    @property
    def head(self) -> list[list[str]]:
        return self._rows[:SAMPLE_ROWS]

    def open(self) -> tuple[int, Iterator[list[str]]]:
        return len(self._rows), iter(self._rows)
