"""Rows of raw cells, from a sheet or a text file."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from taxonomy.vocabulary.findings import Finding

SAMPLE_ROWS = 1000


class Grid(ABC):
    # The sheet, or the file in an archive; '' for a file on its own.
    name: str
    is_hidden: bool = False
    # For a text file.
    delimiter: str = ""
    encoding: str = ""

    def __init__(self, name: str) -> None:
        self.name = name
        self.remarks: list[Finding] = []

    @property
    @abstractmethod
    def size(self) -> int:
        """Roughly in bytes, to tell the main table from a legend."""

    @property
    @abstractmethod
    def head(self) -> list[list[str]]:
        """The first rows. This is quick, and forgives damage."""

    @abstractmethod
    def open(self) -> tuple[int, Iterator[list[str]]]:
        """The number of rows, and each from the first, blank ones too."""
