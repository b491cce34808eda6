"""Builds the form for a fact from its kind's entry in the registry."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.urls import reverse

from curation.forms.events import EventRowForm
from curation.forms.fields import DATE_HELP, LineField, ListField, in_one_field
from ledger.text import clean_line, clean_paragraphs
from taxonomy.draft import DraftOperation
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds, Subject
from taxonomy.vocabulary.fact_rows import FACT
from taxonomy.vocabulary.fact_values import NO, YES, FactField, FactValue, FieldType

_MOST_OPEN_DETAILS = 4
_HELP = {
    FieldType.NUMBER: "A number, such as 12.5.",
    FieldType.LINK: "A web address.",
    FieldType.DATE: DATE_HELP,
    FieldType.AREA: "Type each one and press Enter: Peru, Australia (Queensland), tdwg:PER, or any other words.",
}
# This stands in for the kind of a stored row whose `property` names none, so that the row can be mended.
UNKNOWN_KIND = FactKind(
    "", FACT.label, "Choose the kind of fact.", Subject.EITHER, (FactField("value"),), True
)


@dataclass(frozen=True, slots=True)
class ValueGroup:
    """A value group holds the fields of one value, or of several values that have the same details."""

    main: forms.BoundField
    details: list[forms.BoundField]
    # It is there in case the author has more to say.
    is_spare: bool

    @property
    def is_filled(self) -> bool:
        return any(field.value() for field in (self.main, *self.details))

    @property
    def folds_details(self) -> bool:
        """Tell whether the details are so many, and so far unused, that the page tucks them away."""
        return len(self.details) > _MOST_OPEN_DETAILS and not any(field.value() for field in self.details)


class _Ticks(forms.Field):
    """This field takes the values of tick boxes that the page draws apart, since they depend on what is typed."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[str]:
        return [clean_paragraphs(text) for text in value or ()]


class TaxonForm(forms.Form):
    def __init__(self, slug: str, **options: Any) -> None:
        super().__init__(**options)
        self.fields["taxon"] = _taxon_field(slug)


class FactForm(EventRowForm):
    """This form states values of one kind of fact, and takes others away. It starts with the cells of `shown`."""

    def __init__(
        self, kind: FactKind, shown: DraftOperation, offered: FactKinds, slug: str, **options: Any
    ) -> None:
        super().__init__(**options)
        self.kind, self.word, self.label, self.explanation = FACT, FACT.word, kind.label, kind.explanation
        self.fact_kind, self._shown, self.operation_names = kind, shown, ["taxon"]
        self.fields["end_date"].help_text = "Only for what holds for a limited time."
        self.fields |= {
            "taxon": _taxon_field(slug),
            "before": _Ticks(required=False),
            "confirmed": _Ticks(required=False),
        }
        self.initial.update(taxon=clean_line(shown.taxon), before=list(shown.before), note=shown.note)
        if kind is UNKNOWN_KIND:
            choices = [(other.key, other.label) for other in offered]
            self.fields["property"] = forms.ChoiceField(label="Kind of fact", choices=choices)
            self.initial["property"] = clean_line(shown.property)
            self.operation_names.append("property")
        # The values of a list that can be filtered by are short, so one field takes several of them.
        self._takes_several = kind.is_many and kind.is_filter
        self._stated = {self._tidied(cell): cell for cell in shown.after}
        groups = self._grouped(self._stated) or [[]]
        self._spare = len(groups) if kind.is_many and (kind.fields[1:] or not self._takes_several) else None
        self._group_count = len(groups) + (self._spare is not None)
        for number in range(self._group_count):
            self._add_group(number, groups[number] if number < len(groups) else [])

    def _tidied(self, cell: str) -> FactValue:
        """Return a stored value as its fields give it back when they are left alone."""
        text, details = self.fact_kind.parse(cell)
        return self.fact_kind.value_of([clean_line(text), {name: clean_line(part) for name, part in details}])

    def _grouped(self, values: Iterable[FactValue]) -> list[list[FactValue]]:
        groups: list[list[FactValue]] = []
        for value in values:
            first = groups[-1][0] if groups else FactValue("")
            if self._takes_several and value.text and first.text and first.details == value.details:
                groups[-1].append(value)
            else:
                groups.append([value])
        return groups

    def _add_group(self, number: int, values: list[FactValue]) -> None:
        main, *details = self.fact_kind.fields
        name, texts = _field_name(number, main), [value.text for value in values]
        label = self.label if main.name == "value" and self.fact_kind.key else main.name.capitalize()
        if not self._takes_several:
            self.fields[name], self.initial[name] = _field_for(main, label, texts), "".join(texts)
        elif main.choices:
            self.fields[name] = forms.MultipleChoiceField(
                label=label,
                choices=[(text, text) for text in dict.fromkeys([*texts, *main.choices])],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
            self.initial[name] = texts
        else:
            self.fields[name] = ListField(label, _HELP.get(main.type, "Type each one and press Enter."))
            self.initial[name] = in_one_field(texts)
        for field in details:
            name, text = _field_name(number, field), values[0].detail(field.name) if values else ""
            self.fields[name], self.initial[name] = _field_for(field, field.name.capitalize(), [text]), text

    def value_groups(self) -> list[ValueGroup]:
        groups = []
        for number in range(self._group_count):
            main, *details = (self[_field_name(number, field)] for field in self.fact_kind.fields)
            groups.append(ValueGroup(main, details, number == self._spare))
        return groups

    def clean(self) -> None:
        """Ask for the area or the choice that details belong to. A text may be unknown, as a type's number may."""
        for number, group in enumerate(self.value_groups()):
            bare = self.fact_kind.value_of(["", self._details(number)])
            may_be_bare = self.fact_kind.fields[0].type is FieldType.TEXT or bare in self._stated
            if bare.details and not may_be_bare and not self.value(group.main.name):
                self.add_error(group.main.name, "Fill this in too, or clear its details.")

    def _details(self, number: int) -> dict[str, str]:
        texts = {field.name: self.value(_field_name(number, field)) for field in self.fact_kind.fields[1:]}
        return {name: text for name, text in texts.items() if text}

    def _typed_values(self) -> Iterable[FactValue]:
        for number in range(self._group_count):
            name = _field_name(number, self.fact_kind.fields[0])
            typed = self.values(name) if isinstance(self.fields[name], ListField) else self.value(name)
            for text in [typed] if isinstance(typed, str) else typed or [""]:
                if text or self._details(number):
                    yield self.fact_kind.value_of([text, self._details(number)])

    def removed_cells(self) -> tuple[str, ...]:
        """Return the values to take away. Those of the stored row come first, and stay as they were written."""
        ticked = self.value("before")
        stored = [cell for cell in self._shown.before if clean_paragraphs(cell) in ticked]
        known = set(map(clean_paragraphs, stored))
        return (*stored, *(cell for cell in dict.fromkeys(ticked) if cell not in known))

    def confirmations(self) -> list[list[str]]:
        """Return the values that each ticked “Confirm” states again."""
        return list(filter(None, map(confirmed_cells, self.value("confirmed"))))

    def row(self, number: int) -> DraftOperation:
        typed = (self._stated.get(value) or self.fact_kind.write(value) for value in self._typed_values())
        return DraftOperation(
            number,
            FACT.word,
            taxon=self.value("taxon"),
            property=self.value("property") or self.fact_kind.key,
            before=self.removed_cells(),
            after=(*(cell for cells in self.confirmations() for cell in cells), *typed),
            note=self.value("note"),
        )


def confirmed_cells(confirmation: str) -> list[str]:
    """Read the value of a “Confirm” box, which lists values as a change sheet writes them."""
    try:
        cells = json.loads(confirmation)
    except (ValueError, RecursionError):
        return []
    return (
        [clean_paragraphs(cell) for cell in cells if isinstance(cell, str)] if isinstance(cells, list) else []
    )


def _taxon_field(slug: str) -> forms.Field:
    source = f"{reverse('suggest-taxa')}?classification={slug}"
    return ListField("Taxon", "Or a synonym, for a fact about a name.", source=source, most=1, is_needed=True)


def _field_name(number: int, field: FactField) -> str:
    return f"value{number}_{field.name.replace(' ', '_')}"


def _field_for(field: FactField, label: str, written: list[str]) -> forms.Field:
    """Make the form's field for one of a kind's. A choice also offers what a stored row has written there."""
    choices = {
        choice: f"{choice} ({others[0]})" if others and choice.isupper() else choice
        for choice, others in field.choices.items()
    }
    if field.type is FieldType.YES_OR_NO:
        choices = {YES: YES, NO: NO}
    if not choices:
        return LineField(label, _HELP.get(field.type, ""))
    offered = {text: text for text in ("", *written)} | {"": "not stated"} | choices
    return forms.ChoiceField(label=label, choices=list(offered.items()), required=False)
