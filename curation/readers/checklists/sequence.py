"""Turns a table's running numbers into each taxon's place among its siblings."""

from collections import defaultdict

from curation.readers.checklists.usages import Checklist, Origin, Usage
from taxonomy.vocabulary.fact_kinds import order_keys
from taxonomy.vocabulary.sequence import place_number


def number_siblings(checklist: Checklist, usages: list[Usage], *, are_running: bool) -> None:
    """Replace the running numbers by 1, 2, 3… under each parent. `usages` has each parent before its children.

    A higher taxon without a row stands where its first member does. The kind is not left among the stated ones, since
    a row without a number says nothing of its place. Our own exports' numbers are not running ones, and stay.
    """
    for key in [key for key in order_keys() if key in checklist.stated_facts]:
        checklist.stated_facts = [stated for stated in checklist.stated_facts if stated != key]
        places: dict[Usage, tuple[float, int]] = {}
        for usage in reversed(usages) if are_running else ():
            facts = usage.facts or {}
            number = place_number(str(facts.get(key, [""])[0]))
            # What is no number stays, to be kept as text.
            if number is not None or not usage.is_accepted:
                facts.pop(key, None)
            if number is not None and usage.is_accepted:
                places[usage] = number, usage.row
            if usage in places and usage.targets and (parent := usage.targets[0]).origin is Origin.IMPLIED:
                places[parent] = min(places[usage], places.get(parent, places[usage]))
        siblings = defaultdict(list)
        for usage in sorted(places, key=places.__getitem__):
            siblings[usage.targets[:1]].append(usage)
        for group in (group for group in siblings.values() if len(group) > 1):
            for place, usage in enumerate(group, 1):
                usage.facts = (usage.facts or {}) | {key: [str(place)]}
