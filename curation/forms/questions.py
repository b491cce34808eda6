"""Puts the doubts about a reading as questions on the mapping page."""

from collections.abc import Iterator
from typing import NamedTuple

from curation.readers.cells.code_pages import CODE_PAGES
from curation.readers.mapping import LAYOUTS, Mapping
from curation.readers.meanings import NO_TAXON
from curation.readers.roles import CHECKLIST_ROLES, IGNORE, find_role
from curation.readers.written_mappings import fields_set_by, overridden
from ledger.errors import Refusal
from taxonomy.vocabulary.findings import Doubt, Finding


class Question(NamedTuple):
    message: str
    doubt: Doubt
    is_trusted: bool
    # What the doubt's option would do, in words, if it can be followed as it stands.
    suggestion: str

    @property
    def rows(self) -> list[tuple[int, list[tuple[str, bool]]]]:
        """Return each sample row's number and cells, each with whether it is in the doubtful column."""
        in_doubt = [heading == self.doubt.column for heading in self.doubt.headings]
        rows = zip(self.doubt.rows, self.doubt.cells, strict=False)
        return [(number, list(zip(cells, in_doubt, strict=True))) for number, cells in rows]


def questions_from(findings: list[Finding], mapping: Mapping) -> list[Question]:
    return [
        Question(finding.message, doubt, doubt.key in mapping.trusted, _suggestion(doubt, mapping))
        for finding in findings
        if (doubt := finding.doubt)
    ]


def _suggestion(doubt: Doubt, mapping: Mapping) -> str:
    given = fields_set_by(doubt.option)
    try:
        if overridden(mapping, given) == mapping:
            return ""
    except Refusal:
        return ""
    return "; ".join(_in_words(Mapping(**given)))


def _in_words(change: Mapping) -> Iterator[str]:
    for column, word in change.columns.items():
        role = find_role(word) or word
        label = CHECKLIST_ROLES.get(role, role)
        yield f"Leave out column {column}" if role == IGNORE else f"Read column {column} as “{label}”"
    for meanings in change.values.values():
        for text, meaning in meanings.items():
            value = f"“{text}”" if text else "an empty cell"
            yield f"Leave out the rows with {value}" if meaning == NO_TAXON else f"Read {value} as {meaning}"
    labels = LAYOUTS | {name: page.label for name, page in CODE_PAGES.items()}
    for name, setting in change.as_json().items():
        if name not in ("columns", "values"):
            yield f"Set the {name.replace('_', ' ')} to: {labels.get(setting, setting)}"
