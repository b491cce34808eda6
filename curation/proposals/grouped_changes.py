"""Sorts a comparison's rows into the groups in which they are reviewed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Count, Q

from curation.comparison.evidence.links import HIGH, MEDIUM
from curation.models import Proposal
from curation.proposals.stored_drafts import operation_from
from ledger.sequences import converted
from taxonomy.display.as_json import Json, description_as_json
from taxonomy.display.descriptions import describe_planned
from taxonomy.display.release_notes import SECTIONS
from taxonomy.parts.operations import Operations
from taxonomy.planning import Plan
from taxonomy.vocabulary.bibliography import LISTED_REFERENCES
from taxonomy.vocabulary.fact_rows import LISTED_FACTS
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import POSSIBLE_HEIR
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED

# The references and the unplaced names have sections of their own.
_SHOWN_ELSEWHERE = (LISTED_REFERENCES.word, LISTED_UNPLACED.word)


def changes_as_lists(proposal: Proposal, plan: Plan | None) -> dict[str, Sequence[Any]]:
    """Return the list “comparison”, whose one item names the groups, and a list of changes for each group."""
    details: Counter[int | None] = Counter()
    grouped = defaultdict(list)
    for position, cells in proposal.rows.values_list("position", "cells").iterator():
        if (row := operation_from(cells)).operation not in _SHOWN_ELSEWHERE:
            details[row.part_of] += 1
            if not row.part_of:
                line = row.confidence in (HIGH, MEDIUM), position, row.row
                grouped[row.confidence == HIGH, row.operation].append(line)
    operations = list(plan.part(Operations)) if plan else []
    written = {operation.row: operation for operation in operations if operation.written}

    def as_json(line: tuple[bool, int, int]) -> Json:
        _, position, number = line
        description = description_as_json(describe_planned(written[number])) if number in written else None
        return {"position": position, "details": details[number], "description": description}

    order = {word: position for position, word in enumerate(SECTIONS)}
    groups: list[Json] = []
    lists: dict[str, Sequence[Any]] = {}
    for is_sure, word in sorted(grouped, key=lambda key: (key[0], order.get(key[1], len(order)))):
        title = (
            "Taxa and synonyms with changed facts" if word == LISTED_FACTS.word else SECTIONS.get(word, word)
        )
        key, list_name = f"{'sure' if is_sure else 'uncertain'}-{word}", f"changes-{len(groups)}"
        groups.append({"key": key, "is_sure": is_sure, "title": title, "list": list_name})
        lists[list_name] = converted(sorted(grouped[is_sure, word]), as_json)
    overview = {
        "groups": groups,
        "assumptions": [
            finding["message"]
            for finding in proposal.source_findings
            if finding["code"] == Code.COMPARED.slug
        ],
        "records_doubts": any(operation.type is POSSIBLE_HEIR for operation in operations),
    }
    return lists | {"comparison": [overview]}


def waiting_as_lists(proposal: Proposal) -> dict[str, Sequence[Any]]:
    """Return the list “waiting”, whose one item counts the changes that are neither accepted nor left out."""
    waiting = proposal.rows.filter(is_accepted=False, is_left_out=False, cells__part_of__isnull=True).exclude(
        cells__operation__in=_SHOWN_ELSEWHERE
    )
    counts = waiting.aggregate(all=Count("pk"), sure=Count("pk", filter=Q(cells__confidence=HIGH)))
    return {
        "waiting": [{"sure_waiting": counts["sure"], "uncertain_waiting": counts["all"] - counts["sure"]}]
    }
