"""Recognises a table that has a row for each synonym, where an empty name means no taxon and not the one above."""

from curation.readers.cells.tables import Table, value_in
from taxonomy.vocabulary import ranks

_NEARLY_ALL = 0.95


def has_a_row_for_each_synonym(table: Table) -> bool:
    """Tell whether every row that names a taxon has a synonym too, which stands first or for which the name is repeated."""
    columns = {role: column for column, role in reversed(table.roles.items())}
    own = next((columns[role] for role in ("name", "epithet", ranks.SPECIES) if role in columns), None)
    if own is None or "synonyms" not in columns:
        return False
    parts = [own, *(columns[role] for role in (ranks.GENUS, "generic-name") if role in columns)]
    named = [cells for cells in table.sample() if value_in(cells, own)]
    names = [
        tuple(value_in(cells, column) for column in parts)
        for cells in named
        if value_in(cells, columns["synonyms"])
    ]
    return len(names) > _NEARLY_ALL * len(named) and (
        columns["synonyms"] < own or len(set(names)) < len(names)
    )
