"""The kinds of correction, and retraction. They are rows of a draft like any other, but make no event."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class AmendmentType:
    word: str
    label: str
    explanation: str


CORRECT_NAME = AmendmentType(
    "correct-name",
    "Correct a name",
    "A slip in a name's spelling or authorship is mended, as when 1902 should read 1899. The taxon stays the same.",
)
CORRECT_DATE = AmendmentType(
    "correct-date",
    "Correct a date",
    "An event was recorded with the wrong date, as when 1998 should read 1999.",
)
CORRECT_REFERENCE = AmendmentType(
    "correct-reference",
    "Correct a reference",
    "A source's details are mended or completed, as by adding its DOI.",
)
RETRACT = AmendmentType(
    "retract",
    "Retract an event",
    "An event that should never have been recorded is withdrawn, and the classification is as if it had not been.",
)
# How a correction is stored that gave one taxon another name's record.
CORRECTED_TAXON = "correct-taxon"
AMENDMENT_TYPES = {kind.word: kind for kind in (CORRECT_NAME, CORRECT_DATE, CORRECT_REFERENCE, RETRACT)}
