"""Suggests an alignment of two classifications by comparing their names and synonyms."""

from collections.abc import Iterator

from curation.comparison.evidence.changes import Change, Comparison
from curation.comparison.evidence.inference import infer
from curation.comparison.evidence.links import HIGH
from curation.comparison.versions.from_history import version_on
from curation.readers.mapping import EVERYTHING
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.alignment.building import Alignment
from taxonomy.alignment.implied import Descent, implied_statements
from taxonomy.alignment.sides import LEFT, RIGHT
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.queries.succession import CONSERVING, IMPLIED
from taxonomy.rcc5.problem import Problem
from taxonomy.rcc5.relations import ANY, EQUALS, INTERSECTS, as_words
from taxonomy.vocabulary.statement_types import RELATE


def suggested_alignment(
    alignment: Alignment, stated: Problem, reading: str, source: str, today: str
) -> Submission:
    """Draft statements for the concepts that no statement names yet, by comparing the two sides as versions."""
    left, right = alignment.left, alignment.right
    if left.classification == right.classification:
        raise Refusal("Its own history already aligns a classification with itself.")
    comparison = infer(
        version_on(left.classification, left.day),
        version_on(right.classification, right.day),
        covers=EVERYTHING,
        ignore_ids=True,
    )[0]
    reasons = list(_descents(comparison)) if comparison else []
    for number, (descent, _, _) in enumerate(reasons):
        descent.origin = str(number)
    named = {key for statement in stated.statements for key in statement.named}
    rows: list[DraftOperation] = []
    for statement in implied_statements([descent for descent, _, _ in reasons], stated.parents):
        if named.isdisjoint(statement.named):
            before, after = (
                tuple(alignment.node(key).path for key in end.concepts)
                for end in (statement.left, statement.right)
            )
            row = DraftOperation(
                len(rows) + 1,
                RELATE.word,
                "",
                before,
                after,
                property=as_words(statement.relations),
                reading=reading,
            )
            _, row.confidence, row.evidence = reasons[int(statement.origin)]
            rows.append(row)
    if not rows:
        raise Refusal("The names and synonyms of the two suggest nothing that is not stated already.")
    title = f"Alignment of {left.classification} with {right.classification}"
    rows.sort(key=lambda row: row.confidence == HIGH)
    return Submission(title, Draft([DraftEvent(title, today, sources=(source,), operations=rows)]))


def _descents(comparison: Comparison) -> Iterator[tuple[Descent, str, str]]:
    """Yield a descent for each kept name and each change with two sides, together with its confidence and evidence."""
    for before, after in comparison.kept.items():
        yield Descent({(LEFT + before.path, RIGHT + after.path): EQUALS}), HIGH, "Both accept the name."
    new_entries = set(comparison.new.entries)
    # These entries were split off by one change, and then merged into a larger taxon by another.
    split_off = {entry for change in comparison.changes for entry in change.before if entry in new_entries}
    for change in (change for change in comparison.changes if change.before and change.after):
        yield _descent(change, split_off), change.confidence, change.evidence
    for change in comparison.changes:
        if change.species:
            pair = (
                LEFT + (change.before or [change.species])[0].path,
                RIGHT + (change.after or [change.species])[0].path,
            )
            yield (
                Descent({pair: IMPLIED[change.word]}, is_conserving=False),
                change.confidence,
                change.evidence,
            )


def _descent(change: Change, split_off: set) -> Descent:
    merges_split_off = not split_off.isdisjoint(change.before)
    links = {
        (LEFT + before.path, RIGHT + after.path): INTERSECTS
        if after in split_off and not merges_split_off
        else IMPLIED.get(change.word, ANY)
        for before in change.before
        for after in change.after
        if before not in split_off
    }
    return Descent(links, change.word in CONSERVING and split_off.isdisjoint(change.after))
