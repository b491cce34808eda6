"""Makes a row's edits to the values on record, so that the details which the sheet does not show stay as they are."""

from collections.abc import Iterator
from typing import Any

from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue

# A value as a reader gives it: its text, or its fields by name.
Written = str | dict[str, str]
Details = dict[str, str]


def with_unseen_details(
    kind: FactKind, recorded: list[FactValue], shown: list[Any], wanted: list[Any]
) -> Iterator[Written]:
    """Yield the wanted values, each with the details that it has on record and that its cell does not show."""
    unedited = {value.text: dict(value.details) for value in map(kind.value_of, shown)}
    for written in wanted:
        value = kind.value_of(written)
        namesakes = [found for found in recorded if found.text == value.text]
        if not namesakes:
            yield written
        changes = _changes(unedited.get(value.text, {}), dict(value.details))
        for found in namesakes:
            yield _written(kind, value.text, dict(found.details) | changes)


def edited_by_column(
    kind: FactKind, recorded: list[FactValue], shown: list[Any], wanted: list[Any]
) -> list[Written]:
    """Return the values of a kind whose details have columns of their own, as a type specimen's locality has.

    One cell then holds that detail of all the values. A changed text is a correction, and keeps its details.
    """
    before, after = (
        [kind.value_of(value) for value in values] for values in (shown * bool(recorded), wanted)
    )
    old, new = ([value.text for value in values] for values in (before, after))
    gone, come = [text for text in old if text not in new], [text for text in new if text not in old]
    corrected = dict(zip(gone, come, strict=True)) if len(gone) == len(come) else {}
    # No text stands for all values where the sheet has no column for their texts.
    kept = [
        (corrected.get(value.text, value.text), dict(value.details))
        for value in recorded
        if value.text in corrected or value.text not in gone
    ]
    added: list[tuple[str, Details]] = [(text, {}) for text in come if text not in corrected.values()]
    values = kept + added
    if {text for text, _ in values} == set(new):
        values.sort(key=lambda value: new.index(value[0]))
    was, now = (dict(found[0].details) if found else {} for found in (before, after))
    for name, text in _changes(was, now).items():
        _deal(name, text, [details for _, details in values], [details for _, details in added])
    for _, details in added:
        details |= {name: text for name, text in now.items() if was.get(name) == text and "|" not in text}
    return list(filter(None, (_written(kind, text, details) for text, details in values)))


def _deal(name: str, cell: str, values: list[Details], added: list[Details]) -> None:
    """Give an edited cell's parts to the values in turn, or else the whole cell to each value that it spoke of."""
    parts = [part.strip() for part in cell.split("|")]
    bearers = [details for details in values if name in details]
    with_added = [details for details in values if name in details or any(details is new for new in added)]
    if takers := next((found for found in (values, with_added, bearers) if len(found) == len(parts)), None):
        for details, part in zip(takers, parts, strict=True):
            details[name] = part
    else:
        for details in with_added or values:
            details[name] = cell


def _changes(earlier: Details, edited: Details) -> Details:
    return {name: edited.get(name, "") for name in earlier | edited if earlier.get(name) != edited.get(name)}


def _written(kind: FactKind, text: str, details: Details) -> Written:
    filled = {name: detail for name, detail in details.items() if detail}
    return {kind.fields[0].name: text, **filled} if filled else text
