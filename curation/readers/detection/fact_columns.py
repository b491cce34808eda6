"""Says which kind of fact each of a checklist's further columns holds, and how its cells are written."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count, islice

from curation.readers.cells.tables import KnownField, Table, column_key
from curation.readers.detection import column_contents
from curation.readers.detection.mark_columns import mark_column
from curation.readers.detection.table_finding import column_meant_by
from curation.readers.mapping import Mapping
from curation.readers.roles import (
    FACT,
    FIELD,
    HIGHER_TAXA,
    SYNONYMY_NOTE,
    fact_role,
    is_fact_role,
    kind_and_field_in,
)
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import as_it_was, column_letters
from ledger.text import clean_text
from taxonomy.vocabulary.fact_kinds import BUILT_IN, LIST, OWN_FIELD, FactKind, FactKinds, Subject
from taxonomy.vocabulary.findings import Severity

# A larger table is judged by its first rows.
_MOST_BYTES_SURVEYED = 30 * 2**20
_LONGEST_WORD = 60
FINDINGS_HEADING = "Findings"
_FINDING = re.compile(f"({'|'.join(severity.value for severity in Severity)}): ", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class FactColumn:
    """A fact column is a column that holds one field of a built-in kind of fact, or an own field."""

    column: int
    # The kind's key, such as `distribution` or `field:habit`.
    key: str
    # The name of the kind's field, or '' for its main one.
    field: str = ""
    # What stands between a list's values, with its spaces. It is '' where a cell is one value.
    separator: str = ""
    # What the column writes for no value, such as NA, if it does not leave the cell empty.
    nothing: str = ""
    # The label and the type of the own field in `key` or in `synonym_key`.
    label: str = ""
    type: str = ""
    # Only a taxon can have some kinds of fact. This own field keeps such a column's cell in a synonym's row.
    synonym_key: str = ""

    def texts_in(self, cell: str) -> list[str]:
        """Return the values in a cell, each as it is written."""
        text = clean_text(cell)
        if not text or text == self.nothing:
            return []
        return column_contents.split(as_it_was(text), self.separator)


def keep_other_columns(table: Table, mapping: Mapping) -> None:
    """Give a role to each column that has none and that the mapping does not ignore.

    It is a built-in kind of fact if both its heading and its cells fit one, and otherwise an own field.
    """
    mapped = {column_meant_by(reference, table) for reference in mapping.columns}
    mapped.add(mark_column(table.grid))
    roles, rows = dict(table.roles), table.sample()
    for column, heading in enumerate(table.headings):
        if column not in roles and column not in mapped and not is_our_own(table, column):
            is_own = _known_word(table, heading) is not None
            guesses = () if is_own else _built_in_roles(heading, [cells[column] for cells in rows])
            roles[column] = next((role for role in guesses if role not in roles.values()), FIELD)
    table.roles = dict(sorted(roles.items()))


def keep_notes_as_facts(table: Table) -> None:
    """Let a column of notes give a fact too, so that it can be changed later and comes back in the keeper's sheet."""
    notes = [column for column, role in table.roles.items() if role in ("note", SYNONYMY_NOTE)]
    kinds = [kind for kind in BUILT_IN if kind.column_role == "note"]
    table.further_roles = {column: fact_role(kind) for column in notes for kind in kinds}
    # Nor could the tree give back a cell of higher taxa as it was written.
    table.further_roles |= {column: FIELD for column, role in table.roles.items() if role == HIGHER_TAXA}


def is_our_own(table: Table, column: int) -> bool:
    """Tell whether Secundum added this column: the bare name in an export, or the findings in a marked sheet."""
    if table.headings[column] == FINDINGS_HEADING or (
        not table.header_row and column == len(table.headings) - 1
    ):
        texts = [text for cells in table.sample() if (text := cells[column])]
        return bool(texts or table.header_row) and all(map(_FINDING.match, texts))
    return column_key(table.headings[column]) == "canonicalname" and table.is_own_export


def _built_in_roles(heading: str, cells: list[str]) -> Iterator[str]:
    key = column_key(heading)
    # The key drops other scripts, and with them what may be the heading's point.
    if re.search(r"[^\W\x00-\u024f]", heading):
        return
    for kind in BUILT_IN:
        fields = {field.name: field for field in kind.fields}
        for name, pattern in kind.headings:
            is_list = kind.is_many and fields[name] is kind.fields[0]
            if re.fullmatch(pattern, key) and column_contents.fit(_counted(cells), fields[name], is_list):
                yield fact_role(kind, name)


def fact_columns(table: Table) -> list[FactColumn]:
    """Return the kind, field and separator of each column that holds facts. This reads the table through."""
    roles = {column: role for column, role in table.roles.items() if is_fact_role(role)}
    roles |= table.further_roles
    describer = _Describer(table)
    contents = _surveyed(table, roles) if roles else {}
    described = (describer.described(column, roles[column], contents[column]) for column in sorted(roles))
    return [_by_convention(found, table, contents[found.column]) for found in described]


def _by_convention(found: FactColumn, table: Table, texts: Counter[str]) -> FactColumn:
    """Prefer what is known of a downloaded column to what a few of its cells suggest."""
    if (known := table.known_columns.get(found.column)) is None:
        return found
    kind = FactKinds().by_key.get(found.key)
    is_list = _is_list(kind, found.field) if kind else found.type == LIST
    is_used = is_list and any((known.separator.strip() or known.separator) in text for text in texts)
    return replace(
        found,
        separator=known.separator if is_used else found.separator,
        nothing=known.nothing or found.nothing,
    )


def _surveyed(table: Table, columns: Iterable[int]) -> dict[int, Counter[str]]:
    """Count how often each text stands in each of these columns."""
    rows = table.sample()
    try:
        if table.grid.size <= _MOST_BYTES_SURVEYED:
            rows = [cells for cells in islice(table.grid.open()[1], table.first_row - 1, None) if any(cells)]
    except UnreadableFile:
        pass  # Reading the rows will say so.
    return {
        column: _counted(cells[column] if column < len(cells) else "" for cells in rows) for column in columns
    }


def _counted(cells: Iterable[str]) -> Counter[str]:
    return Counter(map(str.strip, cells))


class _Describer:
    """Describes a table's columns from left to right, so that no two of them fill the same field."""

    def __init__(self, table: Table) -> None:
        self.table, self.kinds = table, FactKinds()
        self._taken: set[tuple[str, str]] = set()

    def described(self, column: int, role: str, texts: Counter[str]) -> FactColumn:
        key, field = kind_and_field_in(role) if role.startswith(FACT) else ("", "")
        kind = self.kinds.by_key.get(key)
        # The user may join several columns into one list.
        may_repeat = kind and _is_list(kind, field) and column not in self.table.further_roles
        if kind and (may_repeat or (key, field) not in self._taken):
            self._taken.add((key, field))
            return self._built_in(column, kind, field, texts)
        word = key.removeprefix(OWN_FIELD) if key.startswith(OWN_FIELD) else ""
        return self._own(column, word, "" if key else role.partition(":")[2], texts)

    def _built_in(self, column: int, kind: FactKind, name: str, texts: Counter[str]) -> FactColumn:
        field = next((field for field in kind.fields if field.name == name), kind.fields[0])
        nothing = column_contents.nothing_in(texts, field)
        values = column_contents.filled(texts, nothing)
        separator = column_contents.separator_for(values, field) if _is_list(kind, name) else ""
        described = FactColumn(column, kind.key, name, separator, nothing)
        if kind.subject is not Subject.TAXON or kind.is_order:
            return described
        label = f"{self._heading(column)} (of a synonym)"
        key, known = self._own_field(label, "")
        return replace(described, label=label, type=known.type if known else "text", synonym_key=key)

    def _own(self, column: int, word: str, stated_type: str, texts: Counter[str]) -> FactColumn:
        heading = self._heading(column)
        repeats = self.table.headings[:column].count(heading)
        label = f"{heading} ({repeats + 1})" if repeats else heading
        key, known = self._own_field(label, word)
        nothing = column_contents.nothing_in(texts)
        values = column_contents.filled(texts, nothing)
        field_type = known.type if known else stated_type or column_contents.type_of(values)
        separator = (
            column_contents.list_separator(values, is_stated=stated_type == LIST)
            if field_type == LIST
            else ""
        )
        return FactColumn(column, key, "", separator, nothing, known.label if known else label, field_type)

    def _heading(self, column: int) -> str:
        return "".join(self.table.headings[column : column + 1]) or f"Column {column_letters(column)}"

    def _own_field(self, label: str, word: str) -> tuple[str, KnownField | None]:
        """Return an unused key for the own field with this label, and that field if the classification has it."""
        word = word or _known_word(self.table, label) or _word_for(label)
        keys = (OWN_FIELD + word + suffix for suffix in chain([""], (f"-{number}" for number in count(2))))
        key = next(key for key in keys if (key, "") not in self._taken)
        self._taken.add((key, ""))
        return key, self.table.known_fields.get(key.removeprefix(OWN_FIELD))


def _is_list(kind: FactKind, field: str) -> bool:
    return kind.is_many and not field


def _known_word(table: Table, heading: str) -> str | None:
    """Return the word of the classification's own field that a heading means, by its label or its word."""
    labelled = (word for word, field in table.known_fields.items() if field.label == heading)
    return next(labelled, word if (word := _word_for(heading)) in table.known_fields else None)


def _word_for(heading: str) -> str:
    words = re.findall(r"[^\W_]+", heading.removeprefix(OWN_FIELD).casefold())
    return "-".join(words)[:_LONGEST_WORD].rstrip("-") or "column"
