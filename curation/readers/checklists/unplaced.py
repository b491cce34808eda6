"""Reports and drafts the names of a checklist that are neither taxa nor synonyms."""

from collections import Counter, defaultdict

from curation.readers.cells.tables import Table
from curation.readers.checklists.usages import Reason, Usage
from taxonomy.vocabulary.findings import Code, Finding, listed, row_list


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
        summary = Finding(Code.UNPLACED_NAME, message, None, column, table.name, instances=instances)
        table.findings.append(summary if len(group) > 1 else instances[0])


def _statuses(usages: list[Usage]) -> str:
    counts = Counter(usage.written_status[:80] for usage in usages if usage.written_status)
    return f" ({listed([f'“{text}”' for text, _ in counts.most_common()])})" if counts else ""
