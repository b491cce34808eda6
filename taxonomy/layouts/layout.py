"""The layout of a keeper's table: its columns with their conventions, and the order and wording of its rows.

Layouts are stored, so fields may be added, with defaults, but not renamed or removed.
"""

import base64
import json
import zlib
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

# The ways in which a column may write a name or an authorship.
CAPITALS, UNDERSCORES, WITH_AUTHORSHIP, EPITHET_ONLY = "capitals", "underscores", "authorship", "epithet"
WITHOUT_YEAR, WITHOUT_BRACKETS = "no year", "no brackets"
# The role of a column that numbers the rows.
NUMBERING = "numbering"
# The role of a column that holds an own field.
FIELD = "field"


@dataclass(slots=True, eq=False)
class Column:
    heading: str
    # What the column was read as. An empty column may have no role.
    role: str = ""
    # The key of the kind of fact that it holds, and the name of the field unless that is the main one.
    fact: str = ""
    detail: str = ""
    # The own field that holds its cells in the rows of synonyms, if only a taxon can have that kind of fact.
    synonym_fact: str = ""
    habits: list[str] = field(default_factory=list)
    separator: str = " | "
    # What stands in a cell that has no value, such as NA.
    nothing: str = ""
    # The column's own words, by the standard ones: “1” for “yes”, or “sp.” for “species”.
    words: dict[str, str] = field(default_factory=dict)
    # Where several columns share one list, new values go to this one.
    takes_new_values: bool = False
    # The standard word of each text that means one only by the mapping, such as “synonym” for “2”.
    meanings: dict[str, str] = field(default_factory=dict)

    @property
    def content(self) -> tuple[str, str]:
        """Return a key that is equal for columns which hold the same thing."""
        return (self.fact, self.detail) if self.fact else (self.role, "")


class Row(NamedTuple):
    """A row tells which name a line of the table was about, and how that line was worded."""

    key: str
    authorship_key: str
    rank: str
    # The key of the name of its parent, or of a synonym's taxon.
    holder_key: str
    is_synonym: bool
    # The taxon had no line, and was only named in those of others.
    is_implied: bool
    id: str
    # The cells that the columns' conventions do not give, by the column's index.
    # Each is its text and the digest of what it meant, and is used only while the records still mean that.
    wordings: dict[str, tuple[str, str]]


@dataclass(slots=True, eq=False)
class Layout:
    columns: list[Column]
    has_header: bool = True
    delimiter: str = ","
    line_end: str = "\r\n"
    has_byte_order_mark: bool = False
    # False for a staircase or an outline, whose rows lean on those above them.
    was_flat: bool = True
    # The table was an edited download. It has only the rows that were edited, and never comes into force.
    is_edit: bool = False
    # In an edit: for each row, the key of the sibling that stood above it, or '' if none did.
    rows_above: list[str] = field(default_factory=list)
    # The kinds of mark that the table's names bear, each with the role of the column that takes new ones, if any.
    marks: dict[str, str] = field(default_factory=dict)
    # In the table's order.
    rows: list[Row] = field(default_factory=list)

    def has(self, *roles: str) -> bool:
        return any(column.role in roles for column in self.columns)

    def packed(self) -> str:
        """Return the layout as a short text, which a proposal can carry."""
        names = (name for name in self.__slots__ if name != "columns")
        stored = {name: getattr(self, name) for name in names} | {"columns": list(map(asdict, self.columns))}
        return base64.b64encode(zlib.compress(json.dumps(stored, ensure_ascii=False).encode(), 3)).decode()

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Layout":
        columns = [Column(**column) for column in stored["columns"]]
        parts: dict[str, Any] = {"columns": columns, "rows": [Row(*row) for row in stored["rows"]]}
        return cls(**stored | parts)


def unpacked(packed: str) -> str:
    """Turn the text that `Layout.packed` gave into the JSON of what `Layout.from_json` takes."""
    return zlib.decompress(base64.b64decode(packed)).decode()
