"""Defines the draft row that lists an unplaced name, and how the cells of its row are labelled."""

from collections import Counter
from collections.abc import Iterable

from ledger.text import clean_line
from taxonomy.vocabulary.row_types import Noun, RowType

# Only a reader makes this row. `after`, `authorship`, `rank`, `code` and `id` give the name, and `record` the fields
# of `UnplacedName` that `RECORDED` lists. In a comparison, `before` has the path of the record that it replaces, and
# without `after` the row only takes that off the list.
LISTED_UNPLACED = RowType(
    "listed-unplaced",
    "Unplaced name as listed",
    "A name that a checklist has, neither as accepted nor as a synonym of a taxon.",
    Noun("unplaced name", "unplaced names"),
    needs_date=True,
)
RECORDED = ("status", "reason", "cells", "facts", "properties", "holder_key", "above")
# In that row's `property`, this says that the row comes from an export, and so adds nothing to a name on record.
EXPORTED = "exported"


def cell_labels(headings: Iterable[str]) -> list[str]:
    """Return a label for each of a table's columns, by which a later table's column is known as the same."""
    seen, labels = Counter[str](), []
    for heading in (clean_line(heading) or "Column" for heading in headings):
        seen[heading] += 1
        labels.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
    return labels
