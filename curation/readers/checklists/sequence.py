"""Works out each taxon's place among its siblings, from a table's numbers or from the order of its rows."""

import re
from collections import defaultdict

from curation.readers.cells.tables import column_key
from curation.readers.checklists.usages import Checklist, Origin, Usage
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, order_keys
from taxonomy.vocabulary.fact_values import FieldType
from taxonomy.vocabulary.sequence import place_number

# A taxon's number, and what settles a tie.
Places = dict[Usage, tuple[float, int]]
_SORTING_HEADING = re.compile(
    r"(phylo(genetic)?|systematic|linear|order|family|group)(sort(key|order)?|seq(uence)?|order)(no|number)?"
)


def number_siblings(checklist: Checklist, usages: list[Usage], *, are_running: bool) -> None:
    """Give the taxa under each parent the numbers 1, 2, 3… `usages` has each parent before its children.

    The kind is not left among the stated ones, since a row without a number says nothing of its place.
    Our own exports' numbers are not running ones, and stay.
    """
    for key in order_keys():
        has_column = key in checklist.stated_facts
        checklist.stated_facts = [stated for stated in checklist.stated_facts if stated != key]
        if has_column:
            places = _take_running_numbers(usages, key) if are_running else {}
        elif checklist.is_in_keepers_order:
            places = {usage: (usage.row, 0) for usage in _taxa_with_rows(usages)}
        else:
            places = _places_of_groups(checklist, usages)
        for group in _siblings_in_order(places, usages):
            for place, usage in enumerate(group, 1):
                usage.facts = (usage.facts or {}) | {key: [str(place)]}


def _taxa_with_rows(usages: list[Usage]) -> list[Usage]:
    return [usage for usage in usages if usage.is_accepted and usage.origin is Origin.ROW]


def _number_in(usage: Usage, key: str) -> float | None:
    return place_number(str((usage.facts or {}).get(key, [""])[0]))


def _take_running_numbers(usages: list[Usage], key: str) -> Places:
    """Take the numbers out of the usages' facts. What is no number stays, to be kept as text."""
    places = {}
    for usage in usages:
        number = _number_in(usage, key)
        if usage.facts and (number is not None or not usage.is_accepted):
            usage.facts.pop(key, None)
        if number is not None and usage.is_accepted:
            places[usage] = number, usage.row
    return places


def _places_of_groups(checklist: Checklist, usages: list[Usage]) -> Places:
    """Return the places that an own field such as `phylosort` gives. Many rows may share one of its numbers."""
    words = (
        word
        for word, field in checklist.new_fields.items()
        if field["type"] == FieldType.NUMBER.value and _SORTING_HEADING.fullmatch(column_key(field["label"]))
    )
    if (word := next(words, None)) is None:
        return {}
    numbers = ((usage, _number_in(usage, OWN_FIELD + word)) for usage in _taxa_with_rows(usages))
    return {usage: (number, 0) for usage, number in numbers if number is not None}


def _siblings_in_order(places: Places, usages: list[Usage]) -> list[list[Usage]]:
    """Return each group of siblings whose places differ. A higher taxon without a row stands where its first member does."""
    for usage in reversed(usages) if places else ():
        if usage in places and usage.targets and (parent := usage.targets[0]).origin is Origin.IMPLIED:
            places[parent] = min(places[usage], places.get(parent, places[usage]))
    siblings = defaultdict(list)
    for usage in sorted(places, key=lambda usage: (places[usage], usage.parsed.key)):
        siblings[usage.targets[:1]].append(usage)
    return [group for group in siblings.values() if places[group[0]] != places[group[-1]]]
