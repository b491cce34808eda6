"""Defines the rows of a draft that hold statements about concepts. They make no event."""

from taxonomy.vocabulary.row_types import CellHints, Noun, RowType

_CONCEPT = "Name sec. classification"
RELATE = RowType(
    "relate",
    "Relate concepts",
    "One concept equals, includes, overlaps or excludes another, as when Bubo sec. 1999 includes Nyctea sec. 1826.",
    Noun("relation between concepts", "relations between concepts"),
    CellHints(before=_CONCEPT, after=_CONCEPT),
    needs_date=True,
    outranks_added_types=True,
)
NOT_COVERED = RowType(
    "not-covered",
    "Allow unlisted members",
    "A taxon holds more than its listed children, as a genus does when only its European species are treated.",
    Noun("taxon with unlisted members", "taxa with unlisted members"),
    CellHints(taxon=_CONCEPT),
    needs_date=True,
    outranks_added_types=True,
)
INTENSIONAL, OSTENSIVE = READINGS = ("intensional", "ostensive")
# This stands before a concept that is taken away from the others in its cell.
WITHOUT = "without "
