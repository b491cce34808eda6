"""How statements about concepts are written in a draft. They make no event."""

from taxonomy.draft import DraftOperation
from taxonomy.vocabulary.amendment_types import AmendmentType

RELATE = AmendmentType(
    "relate",
    "Relate concepts",
    "One concept equals, includes, overlaps or excludes another, as when Bubo sec. 1999 includes Nyctea sec. 1826.",
)
NOT_COVERED = AmendmentType(
    "not-covered",
    "Allow unlisted members",
    "A taxon holds more than its listed children, as a genus does when only its European species are treated.",
)
STATEMENT_TYPES = {kind.word: kind for kind in (RELATE, NOT_COVERED)}
INTENSIONAL, OSTENSIVE = READINGS = ("intensional", "ostensive")
# Before a concept that is taken away from the others in its cell.
WITHOUT = "without "


def statement_type(row: DraftOperation) -> AmendmentType | None:
    return STATEMENT_TYPES.get("-".join(row.operation.lower().replace("_", " ").split()))
