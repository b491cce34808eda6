"""Holds the user's instructions for reading a file."""

import codecs
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from curation.readers.cells.delimited import DELIMITERS
from curation.readers.meanings import NO_TAXON, STATUS_MEANINGS, find_meaning
from curation.readers.roles import CHECKLIST_ROLES, FACT, FIELD, IGNORE, find_role
from ledger.errors import Refusal
from taxonomy.names.parsing import CODES
from taxonomy.vocabulary.dates import DAY_FIRST, MONTH_FIRST
from taxonomy.vocabulary.outside_identifiers import DATABASES
from taxonomy.vocabulary.statement_types import INTENSIONAL, READINGS

FLAT, STAIRCASE, OUTLINE = "flat", "staircase", "outline"
# These say only how synonyms are set. Which of the other three the table has is guessed.
INDENTED, BRACKETED, ACCEPTED_FIRST, ACCEPTED_LAST = (
    "indented",
    "bracketed",
    "accepted-first",
    "accepted-last",
)
SETTINGS_OF_SYNONYMS = INDENTED, BRACKETED, ACCEPTED_FIRST, ACCEPTED_LAST
BLOCKS = "blocks"
LAYOUTS = {
    FLAT: "each row stands alone",
    STAIRCASE: "a staircase of ranks",
    OUTLINE: "names under headings",
    BLOCKS: "one list in blocks side by side",
    INDENTED: "synonyms indented under their species",
    BRACKETED: "synonyms in brackets under their species",
    ACCEPTED_FIRST: "“accepted name = synonym” in one cell",
    ACCEPTED_LAST: "“synonym = accepted name” in one cell",
}
DATE_ORDERS = {DAY_FIRST: "day, month, year", MONTH_FIRST: "month, day, year"}
LAST_HEADER_ROW = 999
# As the sheet, this chooses all those that are laid out like the largest.
EVERY_SHEET = "*"
# What a checklist covers, besides a clade.
EVERYTHING, ADDITIONS = "all", "additions"
# The sides on which a conflict in an edited download can be settled.
YOURS, NOW = "yours", "now"
_SWITCHES = ("ignore_ids", "public_fields", "row_order")


@dataclass(frozen=True, slots=True)
class Mapping:
    """A mapping says how a file is to be read. What it leaves out is guessed.
    It is stored with uploads, so fields may be added, with defaults, but not renamed or removed.
    """

    # A sheet, a file in an archive, or a classification in an RDF dump.
    sheet: str = ""
    # This is 0 where there is no header.
    header_row: int | None = None
    first_row: int | None = None
    encoding: str = ""
    delimiter: str = ""
    layout: str = ""
    date_order: str = ""
    code: str = ""
    # The role of each column, which is given by its heading, its letter or its number.
    columns: dict[str, str] = field(default_factory=dict)
    # What cells mean, by their column and then by their text, which is '' for an empty cell.
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    # The keys of the doubts that the user has answered with “the reading is right”.
    trusted: list[str] = field(default_factory=list)
    # The own fields that this file adds are for everyone to see, and not only for editors.
    public_fields: bool = False
    # The order of the rows is the keeper's sequence, although no column numbers them.
    row_order: bool = False
    # These two serve in comparing a checklist with its earlier version.
    covers: str = ""
    ignore_ids: bool = False
    # For an edited download: the side that is to stand in each conflict, by the conflict's key.
    settled: dict[str, str] = field(default_factory=dict)
    # The outside database that the rows' identifiers come from.
    ids_of: str = ""
    # For an alignment: the classification of its second taxonomy, and how its statements are meant.
    against: str = ""
    reading: str = INTENSIONAL

    def __post_init__(self) -> None:
        choices = {
            "delimiter": DELIMITERS,
            "layout": LAYOUTS,
            "date_order": DATE_ORDERS,
            "code": CODES,
            "ids_of": DATABASES,
            "reading": READINGS,
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in ("", *allowed):
                raise Refusal(f"The {name.replace('_', ' ')} is one of: {', '.join(allowed)}.")
        for name, number, least in (("header", self.header_row, 0), ("first", self.first_row, 1)):
            if number is not None and not (
                isinstance(number, int) and least <= number <= LAST_HEADER_ROW + least
            ):
                raise Refusal(f"The {name} row is a number from {least} to {LAST_HEADER_ROW + least}.")
        if self.header_row and self.first_row and self.first_row <= self.header_row:
            raise Refusal("The first row of data must lie below the header.")
        if self.encoding and not _is_text_encoding(self.encoding):
            raise Refusal(
                f"“{self.encoding}” is not an encoding. Examples: utf-8, cp1252, cp1250, mac_roman."
            )
        if not isinstance(self.settled, dict) or any(
            side not in (YOURS, NOW) for side in self.settled.values()
        ):
            raise Refusal(f"A conflict is settled by its key, with “{YOURS}” or “{NOW}”.")
        for role in self.columns.values():
            if find_role(role) is None:
                raise Refusal(
                    f"“{role}” is nothing that a column can hold. Use a rank, a column of the change sheet, "
                    f"a kind of fact as in {FACT}distribution, or one of: {', '.join([IGNORE, FIELD, *CHECKLIST_ROLES])}."
                )
        self._check_values()
        if not isinstance(self.trusted, list) or not all(isinstance(key, str) for key in self.trusted):
            raise Refusal("A mapping's trusted is a list of the keys of doubts.")

    def _check_values(self) -> None:
        if not isinstance(self.values, dict) or not all(isinstance(by, dict) for by in self.values.values()):
            raise Refusal('A mapping\'s values are given by column, as in {"Status": {"S": "synonym"}}.')
        for meaning in (meaning for by_text in self.values.values() for meaning in by_text.values()):
            if not isinstance(meaning, str) or find_meaning(meaning) is None:
                raise Refusal(
                    f"“{meaning}” is nothing that a value can mean. "
                    f"Use a rank, or one of: {', '.join([*STATUS_MEANINGS, NO_TAXON])}."
                )

    def as_json(self) -> dict[str, Any]:
        """Return the fields that are neither empty nor at their defaults."""
        defaults = asdict(Mapping())
        return {name: value for name, value in asdict(self).items() if value not in (defaults[name], "")}

    @classmethod
    def from_json(cls, data: Any) -> "Mapping":
        names = [mapping_field.name for mapping_field in fields(cls)]
        if not isinstance(data, dict) or data.keys() - names:
            raise Refusal(f"A mapping is an object with any of these keys: {', '.join(names)}.")
        columns = data.get("columns", {})
        texts = [
            value
            for name, value in data.items()
            if name not in ("columns", "values", "trusted", "settled", *_SWITCHES)
            and not name.endswith("_row")
        ]
        for name in _SWITCHES:
            if not isinstance(data.get(name, False), bool):
                raise Refusal(f"A mapping's {name} is true or false.")
        if not isinstance(columns, dict) or not all(
            isinstance(text, str) for text in (*texts, *columns.values())
        ):
            raise Refusal(
                "A mapping's rows are numbers, its columns an object of texts, and all else is text."
            )
        return cls(**data)


def _is_text_encoding(name: str) -> bool:
    try:
        b"name,rank\r\n\r".decode(name, "replace")
        return codecs.lookup(name).name not in ("idna", "punycode", "unicode-escape", "raw-unicode-escape")
    except (LookupError, ValueError):
        return False
