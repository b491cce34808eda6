"""The two kinds of draft row that state facts."""

from taxonomy.vocabulary.row_types import CellHints, Noun, RowType

FACT = RowType(
    "fact",
    "State a fact",
    "Something is said of a taxon or a name, such as where it lives. The kind of fact goes in “property”.",
    Noun("changed fact", "changed facts"),
    CellHints("A taxon, or a synonym", "Values to take away, or * for all", "Values to state"),
    needs_date=True,
)
# Only a reader makes this row. `taxon` points at a concept, and `major` chooses one where that gives several. `after`,
# with `authorship`, names one of its synonyms if the row is about that. `record` holds all of the subject's values, as
# lists by the kind's key, for the kinds in the event's `stated_facts`; a value is a text, or its fields by name.
# `before` has the keys of the kinds whose values to be checked are to stay as they are.
LISTED_FACTS = RowType(
    "listed-facts",
    "Facts as listed",
    "All that a checklist says of one taxon or synonym.",
    Noun("record with facts", "records with facts"),
    needs_date=True,
)
# In that row's `property`, this says that it speaks only of the kinds in its `record`. An empty list there means none.
ONLY_CHANGES = "changes"
# In `before`, this takes away every value.
ALL_VALUES = "*"
# A change sheet's row that declares an own field, and the words that may follow its label and type. It is no draft row.
OWN_FIELD_ROW, PUBLIC, RETIRED = "own-field", "public", "retired"
