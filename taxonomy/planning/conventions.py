"""Reports once what a source does throughout, such as leaving out every nominate subspecies."""

from collections import defaultdict
from collections.abc import Mapping

from taxonomy.vocabulary.findings import Code, Finding, Severity, in_reading_order

FEWEST_CASES = 10
# Each of these is a problem of its own that somebody must settle, however many there are.
_NEVER_A_CONVENTION = frozenset(
    {
        Code.HOMONYM,
        Code.NEAR_DUPLICATE,
        Code.PRIORITY,
        Code.IMPLAUSIBLE_YEAR,
        Code.ACCEPTED_SYNONYM,
        Code.SHARED_SYNONYM,
    }
)


def with_conventions_once(
    findings: list[Finding], occasions: Mapping[Code, int] | None = None, row_count: int = 0
) -> list[Finding]:
    """Put one finding in the place of each set of warnings that shows a convention. It keeps them as its instances.

    Many warnings of a kind do if they say the very same, or if they are given on at least half of the `occasions` on
    which their rule applied. A rule that counts no occasions applies to each of `row_count` rows.
    """
    kinds = defaultdict(list)
    for finding in filter(_may_be_a_case, findings):
        kinds[finding.code, finding.table, finding.column].append(finding)
    conventions = []
    for (code, table, column), cases in kinds.items():
        by_message = defaultdict(list)
        for case in cases:
            by_message[case.message].append(case)
        groups = [
            (same, f"{message} This holds for {len(same):,} rows.") for message, same in by_message.items()
        ]
        others = [case for case in cases if len(by_message[case.message]) < FEWEST_CASES]
        if others and 0 < (total := (occasions or {}).get(code, row_count)) <= 2 * len(others):
            share = f"{len(others):,} of {max(total, len(others)):,} cases"
            claim = f"{share} are like row {others[0].row}, so this seems to be the source's convention."
            groups.append((others, f"{claim} {others[0].message}"))
        conventions += [
            Finding(code, message, None, column, table, instances=tuple(group))
            for group, message in groups
            if len(group) >= FEWEST_CASES
        ]
    if not conventions:
        return findings
    folded = {case for convention in conventions for case in convention.instances}
    return in_reading_order([*conventions, *(finding for finding in findings if finding not in folded)])


def _may_be_a_case(finding: Finding) -> bool:
    """Tell whether a finding may be reported with others. The count of rows relies on those that leave theirs out."""
    return (
        finding.code.severity is Severity.WARNING
        and finding.code not in _NEVER_A_CONVENTION
        and bool(finding.row)
        and not (finding.leaves_its_row_out or finding.is_line)
    )
