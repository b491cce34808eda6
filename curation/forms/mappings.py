"""Holds the form in which an author corrects how a file was understood."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, cast

from django import forms
from django.http import QueryDict

from curation.forms.alignments import reading_field
from curation.forms.fields import LineField
from curation.forms.mapped_values import corrected_values, reference_to, value_choices
from curation.forms.uploads import DetailsForm
from curation.readers.alignments import EulerAlignment
from curation.readers.cells.code_pages import CODE_PAGES
from curation.readers.cells.delimited import DELIMITERS
from curation.readers.cells.tables import KnownField, Table
from curation.readers.detection.fact_columns import FactColumn, fact_columns
from curation.readers.detection.table_finding import column_meant_by
from curation.readers.mapping import (
    ADDITIONS,
    DATE_ORDERS,
    EVERY_SHEET,
    EVERYTHING,
    LAST_HEADER_ROW,
    LAYOUTS,
    NOW,
    YOURS,
)
from curation.readers.plain_tables import PlainTable
from curation.readers.roles import (
    CHANGE_ROLES,
    CHECKLIST_ROLES,
    FIELD,
    IGNORE,
    RANK_ROLES,
    VERNACULAR,
    fact_role,
    is_fact_role,
)
from curation.readers.sources import Source
from curation.readers.written_mappings import fields_set_by, overridden
from ledger.errors import Refusal
from ledger.formats.spreadsheets import column_letters
from taxonomy.models import Classification
from taxonomy.names.parsing import CODES
from taxonomy.vocabulary.fact_kinds import BUILT_IN, OWN_FIELD, OWN_FIELD_TYPES, order_keys
from taxonomy.vocabulary.findings import Finding
from taxonomy.vocabulary.outside_identifiers import DATABASES

MOST_COLUMNS_SHOWN = 200
_MOST_CONFLICTS_SHOWN = 200
_SIDES = {YOURS: "Keep yours", NOW: "Keep what is there now"}
_ENCODINGS = {"utf-8": "UTF-8"} | {name: page.label for name, page in CODE_PAGES.items()}
_COVERS_HELP = (
    "It is compared with the tree on its date, and a taxon that it lacks ends only within what it covers. "
    f"Write “{EVERYTHING}”, a taxon's name, or “{ADDITIONS}” to end and compare nothing. Leave it empty to have this worked out."
)
_PUBLIC_HELP = "Otherwise only editors see them, until an administrator makes them public."
_ROW_ORDER_HELP = "Trees and pages then follow it, and not the alphabet."
# If one of these settings changes, the columns that the form showed are no longer the table's.
_STRUCTURE = ("sheet", "header_row", "delimiter")
_RARE = ("first_row", "delimiter", "row_order", "code", "ids_of", "ignore_ids")


def _choice(
    label: str, choices: dict[str, str], guess: str = "", automatic: str = "Automatic"
) -> forms.ChoiceField:
    first = f"{automatic}: {choices.get(guess, guess)}" if guess else automatic
    return forms.ChoiceField(label=label, choices=[("", first), *choices.items()], required=False)


def _row_number(label: str, least: int, guess: int, help_text: str = "") -> forms.IntegerField:
    field = forms.IntegerField(
        label=label, min_value=least, max_value=LAST_HEADER_ROW + least, required=False, help_text=help_text
    )
    field.widget.attrs["placeholder"] = f"Automatic: {guess or 'none'}"
    return field


def _fact_choices(known: KnownField | None) -> list[tuple[str, list[tuple[str, str]]]]:
    """Return the groups of roles that keep a column as facts. A field that is there already keeps its type."""
    facts = [
        (
            fact_role(kind, field.name),
            kind.label if field is kind.fields[0] else f"{kind.label}: {field.name}",
        )
        for kind in BUILT_IN
        for field in kind.fields
    ]
    types = [known.type] if known else OWN_FIELD_TYPES
    own = f"The field “{known.label}”" if known else "Own field"
    return [
        ("A field of this list's own", [(f"{FIELD}:{name}", f"{own}: {name}") for name in types]),
        ("A fact", facts),
    ]


def _role_choices(
    present: str, fact_choices: list[tuple[str, list[tuple[str, str]]]]
) -> list[tuple[str, Any]]:
    change_sheet_roles = [
        (role, role.replace("-", " ").capitalize()) for role in CHANGE_ROLES if role not in CHECKLIST_ROLES
    ]
    groups = [
        ("A checklist", list(CHECKLIST_ROLES.items())),
        *fact_choices,
        ("The taxon at this rank", [(rank, rank.capitalize()) for rank in RANK_ROLES]),
        ("A change sheet", change_sheet_roles),
    ]
    is_listed = present == IGNORE or any(present == role for _, group in groups for role, _ in group)
    label = (
        f"Vernacular names ({present.partition('@')[2]})"
        if present.startswith(VERNACULAR)
        else "As the standard defines it"
    )
    return [(IGNORE, "Not imported"), *([] if is_listed else [(present, label)]), *groups]


def _separator_in_words(found: FactColumn | None, cells: Iterable[str]) -> str:
    """Name the mark at which a column's cells are split, if any of these cells has it."""
    mark = found.separator.strip(" ") if found else ""
    if not mark or not any(mark in cell for cell in cells):
        return ""
    return "line breaks" if mark == "\n" else f"“{mark}”"


class MappingForm(DetailsForm):
    """This form offers the settings that apply to a file, and a role for each column.

    Once it is valid, `corrected` holds the new mapping.
    """

    def __init__(
        self,
        source: Source,
        *,
        other_classifications: Iterable[Classification] = (),
        has_earlier_version: bool = False,
        findings: Iterable[Finding] = (),
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.other_classifications, self.has_earlier_version = other_classifications, has_earlier_version
        self.mapping = source.mapping
        self.table = source.tables[0] if source.tables else None
        self.initial.update(source.mapping.as_json())
        self.takes_facts = self.table is not None and not self.table.has("operation")
        described = fact_columns(self.table) if self.table and self.takes_facts else []
        self.fact_columns = {found.column: found for found in described}
        is_alignment = isinstance(source, EulerAlignment)
        self.settings = dict(self._alignment_settings() if is_alignment else self._settings(source))
        self.fields |= self.settings
        self.conflicts = {finding.conflict.key: finding for finding in findings if finding.conflict}
        for key in list(self.conflicts)[:_MOST_CONFLICTS_SHOWN]:
            self.fields[f"conflict_{key}"] = forms.ChoiceField(
                choices=_SIDES.items(), widget=forms.RadioSelect, required=False
            )
        label = f"For all of the {len(self.conflicts):,} conflicts that have no choice above"
        self.fields["other_conflicts"] = _choice(label, _SIDES, automatic="Ask me again")
        for column in range(min(len(self.table.headings), MOST_COLUMNS_SHOWN)) if self.table else ():
            role = self._role(column)
            facts = (
                _fact_choices(self._known_field(self.fact_columns.get(column))) if self.takes_facts else []
            )
            self.fields[f"column_{column}"] = forms.ChoiceField(
                choices=_role_choices(role, facts), initial=role, required=False
            )
        for name, field in self.fields.items():
            if name in self.settings or name.startswith("column_"):
                field.widget.attrs["data-live"] = True  # A change refreshes the page.

    def _role(self, column: int) -> str:
        """Return a column's role as the page shows it, which for an own field includes its type."""
        role = self.table.roles.get(column, IGNORE) if self.table else IGNORE
        found = self.fact_columns.get(column)
        return (
            f"{FIELD}:{found.type}"
            if found and is_fact_role(role) and found.key.startswith(OWN_FIELD)
            else role
        )

    def _known_field(self, found: FactColumn | None) -> KnownField | None:
        is_own = found and found.key.startswith(OWN_FIELD)
        return (
            self.table.known_fields.get(found.key.removeprefix(OWN_FIELD))
            if self.table and found and is_own
            else None
        )

    def _alignment_settings(self) -> Iterator[tuple[str, forms.Field]]:
        choices = {classification.slug: str(classification) for classification in self.other_classifications}
        against = _choice("The second taxonomy is", choices, automatic="Named as in the file")
        against.help_text = "The first is the classification that you chose for the upload."
        yield "against", against
        yield "reading", reading_field(required=False)

    def _settings(self, source: Source) -> Iterator[tuple[str, forms.Field]]:
        table = self.table
        if len(source.choices) > 1:
            yield (
                "sheet",
                _choice(
                    "Sheet or file" if table else "Classification in the file",
                    {
                        choice: "All with the same columns" if choice == EVERY_SHEET else choice
                        for choice in source.choices
                    },
                    source.chosen,
                ),
            )
        if table is None:
            return
        if isinstance(source, PlainTable):
            yield "header_row", _row_number("Header row", 0, table.header_row, "0 if there is none.")
            yield "first_row", _row_number("First row of names", 1, table.first_row)
            if table.grid.delimiter:
                guess = next(name for name, mark in DELIMITERS.items() if mark == table.grid.delimiter)
                yield (
                    "delimiter",
                    _choice("Cells are separated by", {name: name for name in DELIMITERS}, guess),
                )
        if table.grid.delimiter or table.grid.encoding:
            stated = {self.mapping.encoding: self.mapping.encoding} if self.mapping.encoding else {}
            guess = "" if stated else table.grid.encoding
            yield "encoding", _choice("Encoding", stated | _ENCODINGS, guess)
        if table.has("operation"):
            yield "date_order", _choice("Dates such as 03/04/1999", DATE_ORDERS)
            return
        if isinstance(source, PlainTable):
            yield "layout", _choice("Layout", LAYOUTS, table.layout)
        if not any(found.key in order_keys() for found in self.fact_columns.values()):
            label = "The rows are in my own order"
            yield "row_order", forms.BooleanField(label=label, required=False, help_text=_ROW_ORDER_HELP)
        yield "code", _choice("Code of nomenclature", {code: code for code in CODES})
        databases = {word: database.title for word, database in DATABASES.items()}
        yield "ids_of", _choice("Its identifiers are those of", databases, automatic="No other database")
        if any(
            found.key.startswith(OWN_FIELD) and not self._known_field(found)
            for found in self.fact_columns.values()
        ):
            yield (
                "public_fields",
                forms.BooleanField(
                    label="Make the new own fields public", required=False, help_text=_PUBLIC_HELP
                ),
            )
        if self.has_earlier_version:
            yield "covers", LineField("What it covers", _COVERS_HELP)
            label = "Take no evidence from its identifiers"
            yield "ignore_ids", forms.BooleanField(label=label, required=False)

    def setting_fields(self) -> list[forms.BoundField]:
        """Return the settings that are in view. The page puts `public_fields` below the columns."""
        return [self[name] for name in self.settings if name not in ("public_fields", *_RARE)]

    def rare_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.settings if name in _RARE]

    def has_rare_settings(self) -> bool:
        return any(name in _RARE for name in self.mapping.as_json())

    def encoding_choices(self, samples: dict[str, list[str]]) -> list[tuple[str, str, list[str], bool]]:
        """Return each encoding's option, its label, its sample lines, and whether the file is now read in it."""
        if (
            self.table is None
            or "encoding" not in self.fields
            or list(samples)[:1] == ["utf-8"] == [self.table.grid.encoding]
        ):
            return []
        return [
            (f"--encoding {name}", _ENCODINGS[name], lines, name == self.table.grid.encoding)
            for name, lines in samples.items()
        ]

    def conflict_fields(self) -> list[tuple[Finding, forms.BoundField]]:
        shown = list(self.conflicts.items())[:_MOST_CONFLICTS_SHOWN]
        return [(finding, self[f"conflict_{key}"]) for key, finding in shown]

    def _settled(self) -> dict[str, str]:
        """Return the sides that were chosen, now or earlier, by the conflicts' keys."""
        chosen, otherwise = self.cleaned_data, self.cleaned_data.get("other_conflicts")
        sides = {key: side for key in self.conflicts if (side := chosen.get(f"conflict_{key}") or otherwise)}
        return self.mapping.settled | sides

    def detail_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in DetailsForm.base_fields]

    def columns(self, counts: dict[int, Counter[str]]) -> Iterator[dict[str, Any]]:
        """Yield each column's letter, heading, role field, first few values and their meanings, for the page to show."""
        rows = self.table.sample() if self.table else []
        for column in range(min(len(self.table.headings), MOST_COLUMNS_SHOWN)) if self.table else ():
            values = dict.fromkeys(text for cells in rows if (text := cells[column].strip()))
            heading = self.table.headings[column] if self.table else ""
            choices = value_choices(self.table, column, counts.get(column)) if self.table else []
            yield {
                "number": column,
                "choices": choices,
                "has_many_values": column not in counts,
                "unknown_count": sum(not choice.is_understood for choice in choices),
                "mapped_count": sum(bool(choice.meaning) for choice in choices),
                "letter": column_letters(column),
                "heading": heading,
                "field": self[f"column_{column}"],
                "values": list(values)[:3],
                "separator": _separator_in_words(self.fact_columns.get(column), values),
            }

    def clean(self) -> dict[str, Any]:
        settings = {name: self.cleaned_data[name] for name in self.settings if name in self.cleaned_data}
        # Where the author was not asked, the fields that this correction adds are not public.
        settings.setdefault("public_fields", False)
        changed = {
            name for name in settings.keys() & _STRUCTURE if settings[name] != getattr(self.mapping, name)
        }
        # To name the header row that was found anyway leaves the columns as they are shown.
        if self.table and settings.get("header_row") == self.table.header_row:
            changed.discard("header_row")
        self.is_restructured = bool(changed)
        try:
            self.corrected = replace(self.mapping, **settings, settled=self._settled(), **self._corrections())
            if option := self.data.get("follow"):
                self.corrected = overridden(self.corrected, fields_set_by(option))
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return self.cleaned_data

    def _corrections(self) -> dict[str, Any]:
        """Return the mapping's columns, values and answers as the author has left them."""
        if self.table is None or self.is_restructured:
            return {"columns": {}, "values": {}, "trusted": []}
        data = cast(QueryDict, self.data)
        unasked = [key for key in self.mapping.trusted if key not in data.getlist("asked")]
        return {
            "columns": self._corrected_columns(self.table),
            "values": corrected_values(self.mapping.values, self.table, data),
            "trusted": list(dict.fromkeys([*unasked, *data.getlist("trusted")])),
        }

    def _corrected_columns(self, table: Table) -> dict[str, str]:
        """Return the mapping's columns with the roles that the author changed."""
        columns = dict(self.mapping.columns)
        for column in range(len(table.headings)):
            role = self.cleaned_data.get(f"column_{column}")
            if role and role != self._role(column):
                columns = {
                    name: earlier_role
                    for name, earlier_role in columns.items()
                    if column_meant_by(name, table) != column
                }
                columns[reference_to(column, table)] = role
        return columns
