"""Reads a filter by facts from a request, and gives a page what it needs to show and keep that filter."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.http import urlencode

from taxonomy.models import Classification
from taxonomy.planning.private_fields import filter_for
from taxonomy.queries.fact_filters import FactFilter, parameter_of
from taxonomy.queries.stated_facts import has_facts
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import NO, YES, FieldType


class FilterField(NamedTuple):
    kind: FactKind
    parameter: str
    text: str
    # Without any, the value is typed.
    choices: list[str]


def requested_filter(request: HttpRequest, classification: Classification | None) -> FactFilter:
    return filter_for(request.user, dict(request.GET.lists()), classification)


def filter_context(
    request: HttpRequest, fact_filter: FactFilter, classification: Classification | None
) -> dict[str, Any]:
    """Return the context of `fragments/filter_fields.html`. Where there are no facts, no filter is offered."""
    is_offered = fact_filter or has_facts(classification)
    others = {
        name: request.GET[name] for name in ("q", "classification", "taxon", "date") if name in request.GET
    }
    return {
        "other_parameters": others,
        "unfiltered_query": urlencode(others),
        "fact_filter": fact_filter,
        "filter_query": urlencode(fact_filter.parameters),
        "filter_fields": [_field(kind, fact_filter) for kind in fact_filter.kinds] if is_offered else [],
    }


def _field(kind: FactKind, fact_filter: FactFilter) -> FilterField:
    field, parameter = kind.fields[0], parameter_of(kind)
    text = fact_filter.parameters.get(parameter, "")
    choices = [YES, NO] if field.type is FieldType.YES_OR_NO else list(field.choices)
    # An address may ask for several values, which the form must not lose.
    return FilterField(
        kind, parameter, text, choices + [text] * bool(choices and text and text not in choices)
    )
