"""Catalogues all that can be wrong with, or worth saying about, a proposed change."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, StrEnum
from typing import Any, NamedTuple


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


_ERROR, _WARNING, _INFO = Severity


class Code(Enum):
    """A member's name, in lower case with hyphens, is its stable code."""

    UNREADABLE_FILE = _ERROR, "The file is empty, damaged, too large, unsafe, or of no known kind."
    MALFORMED_ROW = _ERROR, "A row has more cells than the header, or a cell that is too long."
    FORMULA_WITHOUT_VALUE = _ERROR, "A workbook cell holds an error, or a formula whose value was not saved."
    MISSING_VALUE = _ERROR, "A cell that the row needs is empty."
    INVALID_VALUE = _ERROR, "A cell holds something that its column does not take."
    DUPLICATE_ID = _ERROR, "Two rows have the same identifier."
    UNKNOWN_ID = _ERROR, "A cell points at a row or operation that does not exist."
    UNKNOWN_OPERATION = _ERROR, "The operation is none of the registered types."
    WRONG_ARITY = _ERROR, "The operation has too few or too many participants."
    INVALID_DATE = _ERROR, "A date is impossible, ambiguous, in the future, or in conflict with another."
    UNKNOWN_NAME = _ERROR, "No taxon is accepted under the name on that date."
    AMBIGUOUS_NAME = _ERROR, "The name could mean more than one taxon."
    ALREADY_ENDED = _ERROR, "The taxon had ended before this change, or would end twice."
    ALREADY_EXISTS = _ERROR, "A taxon is already accepted under the new name."
    WRONG_OLD_VALUE = _ERROR, "The parent, value or synonym given as the old one is not the one on record."
    CYCLE = _ERROR, "A taxon would lie inside itself, or a change would cause itself."
    RANK_ORDER = _ERROR, "A taxon would be ranked at or above its parent."
    ORPHANED_CHILD = _ERROR, "A living taxon would be left under one that has ended."
    CONTRADICTS_LATER_EVENT = _ERROR, "An approved event of a later date would no longer hold."
    HAS_DEPENDENTS = _ERROR, "An event or a revision cannot be retracted while later ones depend on it."
    DEPENDS_ON_ERROR = _ERROR, "The row needs the result of another row, which is in error."
    DAMAGED_MARK = _ERROR, "The last column of a downloaded sheet does not say what its rows were."
    EDIT_CONFLICT = _ERROR, "An edit in a downloaded sheet meets a change that was approved since."
    DOUBTFUL_READING = _ERROR, "The file may have been misread. Correct its mapping, or say that it is right."

    HOMONYM = _WARNING, "Two accepted taxa have the same spelling, or variants of it."
    DUPLICATE_ROW = _WARNING, "A row repeats another, and adds nothing."
    UNKNOWN_RANK = _WARNING, "The rank is kept, but its place among the others is not known."
    NO_PARENT = _WARNING, "The taxon's genus or species is not in the classification."
    PARENT_MISMATCH = _WARNING, "The name does not agree with the genus or species that holds it."
    ASSUMED = _WARNING, "A date, rank, parent, status or encoding was not given, and had to be assumed."
    TRUSTED_READING = _WARNING, "The reading was in doubt, and whoever gave the file says that it is right."
    LOOKALIKE_LETTERS = _WARNING, "Letters from another alphabet were read as the Latin ones they resemble."
    CHAINED_SYNONYM = _WARNING, "A synonym points at another synonym, and was followed to the accepted name."
    ACCEPTED_SYNONYM = _WARNING, "A name is given as a synonym while it is also accepted."
    NAME_ONLY = _WARNING, "One end of a link is no taxon of this classification, and is kept as a name."
    CARRIED_FORWARD = _WARNING, "An approved event of a later date is supplemented, to take account of this."
    ENTERS_EARLIER = _WARNING, "A taxon that a later checklist listed now enters earlier."
    END_DATE = _WARNING, "An end date does something that its author may not expect."
    RANK_MISMATCH = _WARNING, "The name's number of words does not fit its rank."
    RANK_SUFFIX = _WARNING, "The name lacks the ending that its code gives to its rank."
    LETTER_CASE = _WARNING, "The name's capitals are not where the codes put them."
    PRIORITY = _WARNING, "A synonym is older than the name that is accepted for it."
    BRACKETS = _WARNING, "The brackets round an author do not match the original genus."
    IMPLAUSIBLE_YEAR = _WARNING, "A name is dated before its code begins, or after the event."
    GENDER = _WARNING, "An epithet seems to disagree with its genus in gender."
    MISSING_NOMINATE = _WARNING, "A divided taxon lacks the subtaxon that repeats its name."
    NEAR_DUPLICATE = _WARNING, "Two taxa under one parent differ by a single letter."
    POSSIBLE_DUPLICATE = _WARNING, "A new source or person looks like one that is on record."
    MERGED_DUPLICATE = (
        _WARNING,
        "A name is read as the one into which it was merged, or a merger has a side effect.",
    )
    LARGE_CORRECTION = _WARNING, "A correction changes a name so much that it may be a renaming."
    SHARED_SYNONYM = _WARNING, "A synonym is already listed under another taxon, and stays there too."
    IGNORED_VALUE = _WARNING, "A cell does not apply to its row, and was not used."
    SKIPPED_ROW = _WARNING, "A row holds no taxon or synonym, and is left out."
    UNPLACED_NAME = (
        _WARNING,
        "A name is neither accepted nor a synonym of any taxon, and is kept as unplaced.",
    )
    UNPARSED_NAME = _WARNING, "Among Latin names, one does not have their form, and is kept as written."
    SKIPPED_NAME = _WARNING, "A name that an article marks cannot be written out in full, and is left out."
    UNKNOWN_STATUS = _WARNING, "A name's status is not understood. It is kept as printed."
    UNKNOWN_ENTITY = _WARNING, "The XML uses an entity that is unknown or lies outside it. It stays as text."
    NAMELESS_TREATMENT = _WARNING, "A treatment has no heading with a name, so it belongs to no taxon."
    INCONSISTENT_ALIGNMENT = _WARNING, "Statements about concepts could not all hold, given their trees."
    UNCHECKED_ALIGNMENT = _WARNING, "The reasoner has not yet said whether an alignment stays consistent."
    KEPT_AS_TEXT = _WARNING, "A fact's value does not fit its type. It is kept as it was written."
    FACTS_LEFT_BEHIND = _WARNING, "Some facts of a taxon that ends pass to none of its successors."
    LIST_RESTATED = (
        _WARNING,
        "A later event gives a whole list of values, and overrides this change from its date.",
    )
    IDENTIFIER_IN_USE = _WARNING, "A taxon is given the identifier that another accepted taxon has."
    FACTS_NOT_IMPORTED = _WARNING, "An RDF dump holds facts, which cannot be imported from RDF."
    TOTAL_DIFFERS = _WARNING, "A title or a total gives another number of species than was read."
    DAMAGED_NAMES = _WARNING, "The first release misread some names, which a new version then cannot match."
    UNUSED_CHANGE = (
        _WARNING,
        "A row of the keepers' table of changes does not fit the two versions, and is not used.",
    )
    OTHER_CHECKLIST = _WARNING, "The upload holds a further checklist or history, which is not imported."

    UNUSED_COLUMN = _INFO, "A column is not imported. It stays in the uploaded file."
    UNUSED_PART = _INFO, "A sheet, file or title row is not imported. It stays in the uploaded file."
    JOINED_TABLES = _INFO, "Several tables were joined by their keys."
    GATHERED_ROWS = _INFO, "Rows about one taxon were gathered into its lists."
    IMPLIED_TAXA = _INFO, "Taxa without a row of their own are added, since other rows name them."
    PLACEHOLDER = _INFO, "A cell such as “incertae sedis” names no taxon; what is under it goes one level up."
    MARKS = _INFO, "Names bear marks, such as an asterisk, whose meaning is not known."
    OWN_NAME = _INFO, "A list of synonyms repeats the accepted name."
    SUGGESTED_ENDING = (
        _INFO,
        "An epithet's ending was changed to agree with its new genus, or may need to be.",
    )
    COMPARED = _INFO, "A checklist is compared with the earlier version, and only what changed is proposed."
    NOT_LINKED = _INFO, "A name has no sure counterpart among a backbone's accepted names."
    NO_CHANGE = _INFO, "The row says what is already on record."

    def __init__(self, severity: Severity, explanation: str) -> None:
        self.severity = severity
        self.explanation = explanation

    @property
    def slug(self) -> str:
        return self.name.lower().replace("_", "-")


class EditConflict(NamedTuple):
    """An edit conflict holds the three values of a cell or a row, and the key by which its author settles it."""

    key: str
    subject: str
    was: str
    yours: str
    now: str


class Doubt(NamedTuple):
    """A doubt is a sign that a file was misread. Its author corrects the mapping, or trusts the reading by its key."""

    key: str
    # The numbers of a few rows that show it.
    rows: tuple[int, ...] = ()
    column: str = ""
    # The command-line option that would most likely put the reading right.
    option: str = ""
    # The table's headings, and the cells of those rows as the file has them. They are added once the file is read.
    headings: tuple[str, ...] = ()
    cells: tuple[tuple[str, ...], ...] = ()

    def as_json(self) -> dict[str, Any]:
        cells = list(map(list, self.cells))
        return self._asdict() | {"rows": list(self.rows), "headings": list(self.headings), "cells": cells}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Doubt":
        sample = tuple(data["headings"]), tuple(map(tuple, data["cells"]))
        return cls(data["key"], tuple(data["rows"]), data["column"], data["option"], *sample)


class Concern(NamedTuple):
    """A concern is what a warning about a name is about. Only a warning that has one can be dismissed."""

    name: str
    # It is the same whenever this problem of this name comes up, in any proposal.
    key: str
    # The approved clade that the name lies in, or '' if it lies in none.
    scope: str = ""


@dataclass(frozen=True, slots=True)
class Finding:
    """A finding is an error, a warning or a note about a proposed change, with its place in the user's file."""

    code: Code
    message: str
    row: int | None = None
    column: str = ""
    # The sheet, or the file inside an archive.
    table: str = ""
    # `row` is a line of XML.
    is_line: bool = False
    conflict: EditConflict | None = None
    concern: Concern | None = None
    # If this reports a source's convention, these are the findings that it stands for.
    instances: "tuple[Finding, ...]" = field(default=(), compare=False)
    doubt: Doubt | None = None

    @property
    def is_error(self) -> bool:
        return self.code.severity is Severity.ERROR

    @property
    def leaves_its_row_out(self) -> bool:
        return self.is_error or self.code in (Code.SKIPPED_ROW, Code.DUPLICATE_ROW)

    @property
    def place(self) -> str:
        places = [
            f"{'line' if self.is_line else 'row'} {self.row}" if self.row else "",
            f"column {self.column}" if self.column else "",
        ]
        return ", ".join(filter(None, [self.table, *places]))

    def __str__(self) -> str:
        place = self.place
        return f"{self.code.severity}: {place + ': ' if place else ''}{self.message} [{self.code.slug}]"

    def as_json(self) -> dict[str, Any]:
        return {
            "row": self.row,
            "column": self.column or None,
            "code": self.code.slug,
            "severity": self.code.severity.value,
            "message": self.message,
            "table": self.table or None,
            **({"line": self.row} if self.is_line else {}),
            **({"conflict": self.conflict._asdict()} if self.conflict else {}),
            **({"doubt": self.doubt.as_json()} if self.doubt else {}),
            **({"name": self.concern.name, "key": self.concern.key} if self.concern else {}),
            **({"instances": [found.as_json() for found in self.instances]} if self.instances else {}),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Finding":
        code = Code[data["code"].upper().replace("-", "_")]
        place = data["row"], data["column"] or "", data.get("table") or "", "line" in data
        return cls(
            code,
            data["message"],
            *place,
            EditConflict(**data["conflict"]) if "conflict" in data else None,
            instances=tuple(map(cls.from_json, data.get("instances", ()))),
            doubt=Doubt.from_json(data["doubt"]) if "doubt" in data else None,
        )


def in_reading_order(findings: list[Finding]) -> list[Finding]:
    return sorted(dict.fromkeys(findings), key=lambda finding: (finding.table, finding.row or 0))


def findings_by_kind(findings: list[Finding]) -> list[tuple[Code, list[Finding]]]:
    """Group the findings by their code, in the catalogue's order, which puts errors first."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding.code].append(finding)
    return [(code, groups[code]) for code in Code if code in groups]


def listed(items: list[str], most: int = 8) -> str:
    """Join items for a message, with a count in place of those beyond `most`."""
    rest = len(items) - most
    return "; ".join(items[:most]) + (f"; and {rest} more" if rest > 0 else "")


def row_list(rows: Iterable[int]) -> str:
    return listed([str(row) for row in dict.fromkeys(rows)])
