"""Reports and drafts the names of a checklist that are neither taxa nor synonyms."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from curation.readers.cells.tables import Table
from curation.readers.checklists.usages import Checklist, Origin, Reason, Usage
from ledger.formats.spreadsheets import as_it_was
from ledger.text import clean_text
from taxonomy.draft import DraftOperation
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary.built_in_facts import CITED_LITERATURE, ORIGINAL_COMBINATION, PUBLISHED_IN
from taxonomy.vocabulary.fact_kinds import BUILT_IN
from taxonomy.vocabulary.findings import Code, Finding, listed, row_list
from taxonomy.vocabulary.unplaced import EXPORTED, LISTED_UNPLACED, cell_labels


def unplaced_rows(
    checklist: Checklist, main: Table, extra_numbers: Iterator[int]
) -> Iterator[DraftOperation]:
    """Yield a row for each of a linked checklist's unplaced names, with all that the file says of it."""
    if not checklist.unplaced:
        return
    cells, above = _cells_of(checklist.unplaced), _rows_above(checklist)
    by_id = {usage.id: usage for usage in reversed(checklist.usages) if usage.id}
    labels = {usage.name_id: str(usage) for usage in reversed(checklist.usages) if usage.name_id}
    for usage in checklist.unplaced:
        parent = by_id.get(usage.own_parent[0])
        holder = usage.parsed.genus or (parent.name if parent else usage.own_parent[1])
        basionym = labels.get(usage.basionym_id, "") if usage.basionym_id != usage.name_id else ""
        record = {
            "status": usage.written_status,
            "reason": usage.why_unplaced.value if usage.why_unplaced else "",
            "cells": cells.get(usage, []),
            "facts": _facts_of(usage, basionym or usage.basionym),
            "properties": [[value.relation, value.text] for value in usage.values],
            "holder_key": parse_name(holder).key if holder else "",
            "above": above[usage],
        }
        is_main = usage.table is main and usage.origin is Origin.ROW
        number = usage.row if is_main else next(extra_numbers)
        yield usage.operation(
            number,
            LISTED_UNPLACED.word,
            property=EXPORTED if usage.table.is_own_export else "",
            place=None if is_main else usage.place,
            record=record,
        )


def _facts_of(usage: Usage, basionym: str) -> dict[str, Any]:
    """Return the facts that a name has once it is placed, with those that a taxon's row gives in other ways."""
    further = {
        ORIGINAL_COMBINATION.key: [basionym],
        PUBLISHED_IN.key: [usage.published_in],
        CITED_LITERATURE.key: list(usage.cited_in),
        **{kind.key: [usage.kept_id] for kind in BUILT_IN if kind.column_role == "id"},
    }
    return {key: values for key, values in further.items() if any(values)} | (usage.facts or {})


def _cells_of(usages: list[Usage]) -> dict[Usage, list[list[str]]]:
    """Return the label and text of each cell that was read in the usages' own rows.

    Only linking shows which synonyms are unplaced, so their rows are fetched again, and no other row need be kept.
    """
    by_table: dict[Table, dict[int, Usage]] = defaultdict(dict)
    for usage in (usage for usage in usages if usage.origin is Origin.ROW):
        by_table[usage.table][usage.row] = usage
    found = {}
    for table, by_row in by_table.items():
        columns = sorted(table.roles)
        labels = cell_labels("".join(table.headings[column : column + 1]) for column in columns)
        for number, cells in zip(range(1, max(by_row) + 1), table.grid.open()[1], strict=False):
            if number in by_row:
                texts = (as_it_was(clean_text("".join(cells[column : column + 1]))) for column in columns)
                found[by_row[number]] = list(map(list, zip(labels, texts, strict=True)))
    return found


def _rows_above(checklist: Checklist) -> dict[Usage, list[str]]:
    """Return, for each unplaced name, the keys by which the nearest taxon or synonym above it is known."""
    above: dict[Usage, list[str]] = {}
    last: Usage | None = None
    for usage in checklist.usages:
        if usage.is_unplaced and last:
            holder_key = last.targets[0].parsed.key if last.targets else ""
            above[usage] = [last.parsed.key, last.parsed.authorship_key, holder_key]
        elif usage.is_unplaced:
            above[usage] = []
        elif usage.origin is Origin.ROW:
            last = usage
    return above


def report_unplaced(usages: list[Usage]) -> None:
    """Give each table one finding for each reason, which stands for those of the rows."""
    groups: dict[tuple[Table, Reason | None], list[Usage]] = defaultdict(list)
    for usage in usages:
        groups[usage.table, usage.why_unplaced].append(usage)
    for (table, reason), group in groups.items():
        why = reason.value if reason else ""
        column = table.heading("status") if table.has("status") else ""
        instances = tuple(
            Finding(
                Code.UNPLACED_NAME,
                f"{usage} is kept as unplaced, since {why}{_statuses([usage])}.",
                usage.row,
                column,
                table.name,
            )
            for usage in group
        )
        rows = row_list(usage.row for usage in group)
        message = (
            f"{len(group):,} names are kept as unplaced, each since {why}{_statuses(group)}: rows {rows}."
        )
        has_pointers = table.has("parent-id", "parent", "accepted-id", "accepted")
        if reason is Reason.NO_TAXON and not has_pointers and group[0].role != "synonyms":
            message += " If each follows its taxon, choose the layout “outline”."
        summary = Finding(Code.UNPLACED_NAME, message, None, column, table.name, instances=instances)
        table.findings.append(summary if len(group) > 1 else instances[0])


def _statuses(usages: list[Usage]) -> str:
    counts = Counter(usage.written_status[:80] for usage in usages if usage.written_status)
    return f" ({listed([f'“{text}”' for text, _ in counts.most_common()])})" if counts else ""
