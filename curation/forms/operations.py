"""Builds the form for an operation from its type's entry in the registry."""

from typing import Any

from django import forms
from django.urls import reverse

from curation.forms.events import EventRowForm
from curation.forms.fields import LineField, ListField, in_one_field
from curation.forms.written_names import gathered
from ledger.text import clean_line
from taxonomy.draft import DraftOperation
from taxonomy.planning.part import word_in_rows
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, Effect, Family, OperationType, Registry, Role

_BY_DEFAULT = "By default, from the name or from the taxa before."


class OperationForm(EventRowForm):
    kind: OperationType

    def __init__(
        self,
        kind: OperationType,
        registry: Registry,
        slug: str,
        causes: list[tuple[str, str]],
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.kind, self.word, self.label, self.explanation = kind, kind.word, kind.label, kind.explanation
        self._taxa = f"{reverse('suggest-taxa')}?classification={slug}"
        role_fields = {role.column: self._field_for(role) for role in kind.roles}
        self.operation_names = list(self._with_extras(role_fields, registry, causes))
        self.fields |= self._with_extras(role_fields, registry, causes)

    def _field_for(self, role: Role) -> forms.Field:
        names_a_taxon = role.effect is not Effect.VALUE or self.kind.family is Family.MOVE
        source, hint = (self._taxa if names_a_taxon else ""), ""
        if role.effect is Effect.ENTERS:
            source, hint = "", "Type the name, with its author if it has a new one."
        return ListField(role.label, hint, source=source, most=role.most, is_needed=role.least > 0)

    def _with_extras(
        self, roles: dict[Any, forms.Field], registry: Registry, causes: list[tuple[str, str]]
    ) -> dict[str, forms.Field]:
        kind, fields = self.kind, dict(roles)
        if kind.family is Family.SET and not kind.fixed_property:
            choice = forms.ChoiceField(
                label="Property", choices=[(word, word) for word in registry.offered_properties]
            )
            language = LineField("Language", "Of a vernacular name, as a code such as en or pt-br.")
            fields = {"taxon": roles["taxon"], "property": choice, "language": language} | fields
        if kind is ADD_SYNONYM:
            kinds = [("", "not stated"), *((word, word) for word in list(properties.SYNONYM_PREDICATES)[1:])]
            fields["property"] = forms.ChoiceField(label="Kind", choices=kinds, required=False)
        if kind.major_column:
            fields["major"] = LineField(
                "Major taxon", "The dominant one. By default, the one whose name is kept."
            )
        if kind.effect_on("after") is Effect.ENTERS or kind is ADD_SYNONYM:
            fields["rank"] = LineField("Rank", _BY_DEFAULT, widget=forms.TextInput(attrs={"list": "ranks"}))
        if kind.effect_on("after") is Effect.ENTERS:
            fields["parent"] = ListField("Parent", _BY_DEFAULT, source=self._taxa)
        if causes:
            fields["caused_by"] = forms.ChoiceField(
                label="Caused by", choices=[("", "nothing else"), *causes], required=False
            )
        return fields

    def row(self, number: int) -> DraftOperation:
        return DraftOperation(
            number,
            word_in_rows(self.kind),
            taxon=self.value("taxon"),
            before=self.values("before"),
            after=self.values("after"),
            major=self.value("major"),
            rank=self.values("rank"),
            parent=self.values("parent"),
            property="@".join(filter(None, [self.value("property"), self.value("language")])),
            caused_by=tuple(filter(None, [self.value("caused_by")])),
            note=self.value("note"),
        )


def row_as_typed(stored: DraftOperation, kind: OperationType, registry: Registry) -> dict[str, str]:
    """Return a stored row as the form's initial values, with a sheet's spellings turned into the form's choices."""
    row = gathered(stored, kind)
    word, language = properties.split_language(clean_line(row.property))
    known_property = registry.find_property(word) if kind.family is Family.SET else None
    typed = {
        name: in_one_field(getattr(row, name)) for name in ("before", "after", "rank", "parent", "caused_by")
    }
    return typed | {
        "taxon": clean_line(row.taxon),
        "major": clean_line(row.major),
        "property": known_property.word if known_property else word.lower().removeprefix(properties.SYNONYM),
        "language": language,
        "note": row.note,
    }
