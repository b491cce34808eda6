"""Settles the facts of names that a checklist has in several rows, so that no row undoes another."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from curation.readers.checklists.usages import Checklist, Usage
from taxonomy.vocabulary.fact_kinds import BUILT_IN, LIST, OWN_FIELD, Subject
from taxonomy.vocabulary.fact_values import FieldType
from taxonomy.vocabulary.findings import Code


def reconcile_facts(
    usages: Iterable[Usage], holders: Mapping[Usage, tuple[Usage, ...]], checklist: Checklist
) -> None:
    """Give all the rows about one name or taxon the same facts.

    A list may repeat a taxon for each specimen or genome, so differing cells are gathered into a list, or joined in a
    field of text. Where a kind can take only one value, the first row's counts.
    """
    of_names = {kind.key for kind in BUILT_IN if kind.subject is Subject.NAME}
    namesakes: dict[tuple[str, str, str], list[Usage]] = defaultdict(list)
    for usage in usages:
        name = usage.parsed
        namesakes[name.key, name.authorship_key, usage.rank or name.rank].append(usage)
    for group in (group for group in namesakes.values() if len(group) > 1):
        keys = dict.fromkeys(key for usage in group for key in usage.facts or ())
        for key in keys:
            # A synonym's facts are all its name's. A taxon is known by its place too.
            by_subject: dict[tuple[Usage, ...] | None, list[Usage]] = defaultdict(list)
            for usage in group:
                by_subject[holders[usage] if usage.is_accepted and key not in of_names else None].append(
                    usage
                )
            for sharers in by_subject.values():
                _share(key, sharers, checklist)


def _share(key: str, sharers: list[Usage], checklist: Checklist) -> None:
    givers = [(usage, usage.facts[key]) for usage in sharers if usage.facts and key in usage.facts]
    if not givers:
        return
    first, values = givers[0]
    if any(other != values for _, other in givers) and _takes_a_list(key, first, checklist):
        values = list({repr(value): value for _, given in givers for value in given}.values())
        givers = []
    elif any(other != values for _, other in givers) and _takes_any_words(key, first):
        values = [" | ".join(dict.fromkeys(str(value) for _, given in givers for value in given))]
        givers = []
    # A repeated row has another identifier as a matter of course, and is reported as repeated.
    is_identifier = any(kind.key == key and kind.column_role == "id" for kind in BUILT_IN)
    for usage, _ in (giver for giver in givers if giver[1] != values and not is_identifier):
        message = f"Row {first.row} has {usage} too, and its “{key}” is kept instead of this row's."
        usage.report(Code.IGNORED_VALUE, message)
    for usage in sharers:
        usage.facts = (usage.facts or {}) | {key: values}


def _takes_any_words(key: str, usage: Usage) -> bool:
    """Tell whether a kind is an own field on record that can hold the rows' values as one text."""
    field = usage.table.known_fields.get(key.removeprefix(OWN_FIELD)) if key.startswith(OWN_FIELD) else None
    return field is not None and field.type in (FieldType.TEXT.value, FieldType.CHOICE.value)


def _takes_a_list(key: str, usage: Usage, checklist: Checklist) -> bool:
    """Tell whether a kind can hold several values. An own field that this file adds is made a list, so that it can."""
    if not key.startswith(OWN_FIELD):
        return any(kind.key == key and kind.is_many for kind in BUILT_IN)
    word = key.removeprefix(OWN_FIELD)
    if word in usage.table.known_fields:
        return usage.table.known_fields[word].type == LIST
    if word in checklist.new_fields:
        checklist.new_fields[word]["type"] = LIST
    return word in checklist.new_fields
