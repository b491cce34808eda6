"""Keeps of a version's sequence only what changes the order among siblings."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from curation.comparison.evidence.changes import Comparison
from curation.comparison.versions.version import Entry
from taxonomy.draft import DraftOperation
from taxonomy.vocabulary.fact_rows import ONLY_CHANGES
from taxonomy.vocabulary.sequence import place_number, renumbered, sequence_key

# Gives the stored facts of an entry of the old version.
FactsOf = Callable[[Entry], Mapping[str, list[list[Any]]]]


def take_sequence(comparison: Comparison, key: str, facts_of: FactsOf) -> dict[Entry, DraftOperation]:
    """Take the numbers out of the new version's rows, and return a row for each entry that needs another number."""
    listed = {}
    for entry in comparison.new.entries:
        for row in (row for row in entry.fact_rows if key in row.record):
            if (given := place_number(str(row.record[key][0]))) is not None:
                listed[entry] = given, row
        if entry in listed:
            rows = (replace(row, record=_without(row.record, key)) for row in entry.fact_rows)
            entry.fact_rows = tuple(row for row in rows if row.record or row.property != ONLY_CHANGES)
    kept_from = {after: before for before, after in comparison.kept.items()}

    def place(entry: Entry) -> tuple[float, int] | None:
        held = facts_of(kept_from[entry]).get(key) if entry in kept_from else None
        number = place_number(str(held[0][0])) if held else None
        return None if not held or number is None else (number, held[0][1])

    changed = {}
    for siblings in (
        (comparison.new.roots, *(entry.children for entry in comparison.new.entries)) if listed else ()
    ):
        places = {entry: place(entry) for entry in siblings if entry in listed}
        present = sorted(places, key=lambda entry: (sequence_key(places[entry]), entry.parsed.identity))
        wanted = sorted(present, key=lambda entry: listed[entry][0])
        places = {entry: places[entry] for entry in wanted}
        # A new concept may inherit a number, so it is always given its own.
        if wanted == present and any(places.values()) and all(entry in kept_from for entry in wanted):
            continue
        for index, number in renumbered([found[0] if found else None for found in places.values()]).items():
            entry = wanted[index]
            evidence = f"The new version has {entry} " + (
                f"after {wanted[index - 1]}." if index else "first."
            )
            changed[entry] = replace(
                listed[entry][1], property=ONLY_CHANGES, record={key: [number]}, evidence=evidence
            )
    return changed


def _without(record: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {other: values for other, values in record.items() if other != key}
