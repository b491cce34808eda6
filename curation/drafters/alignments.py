"""Alignments in proposals: a suggested one, an imported one, and whether one stays consistent."""

from collections.abc import Iterator, Sequence

from django.utils import timezone

from curation.comparison.evidence.changes import Change, Comparison
from curation.comparison.evidence.inference import infer
from curation.comparison.evidence.links import HIGH
from curation.comparison.versions.from_history import version_on
from curation.models import Proposal
from curation.readers.alignments import slug_for, statements_draft, tree_draft
from curation.readers.mapping import EVERYTHING
from curation.readers.sources import Details
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.alignment.building import Alignment
from taxonomy.alignment.implied import Descent, implied_statements
from taxonomy.alignment.sides import LEFT, RIGHT, Side
from taxonomy.draft import ROW_MARK, Draft, DraftEvent, DraftOperation
from taxonomy.models import Classification
from taxonomy.names.parsing import parse_name
from taxonomy.queries.classifications import existing_or_new
from taxonomy.queries.succession import CONSERVING, IMPLIED
from taxonomy.rcc5.euler import EulerFile
from taxonomy.rcc5.problem import Problem
from taxonomy.rcc5.relations import ANY, EQUALS, INTERSECTS, as_words
from taxonomy.vocabulary.findings import Code, Finding, listed
from taxonomy.vocabulary.statement_types import RELATE


def suggested_alignment(
    alignment: Alignment, stated: Problem, reading: str, source: str, today: str
) -> Submission:
    """What the comparison of versions makes of the two sides, for the concepts that no statement names yet."""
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
    """Each with its confidence and evidence."""
    for before, after in comparison.kept.items():
        yield Descent({(LEFT + before.path, RIGHT + after.path): EQUALS}), HIGH, "Both accept the name."
    new = set(comparison.new.entries)
    # A part that was split off, and then merged into a larger taxon.
    parts = {entry for change in comparison.changes for entry in change.before if entry in new}
    for change in (one for one in comparison.changes if one.before and one.after):
        yield _descent(change, parts), change.confidence, change.evidence


def _descent(change: Change, parts: set) -> Descent:
    is_last_step = not parts.isdisjoint(change.before)
    links = {
        (LEFT + before.path, RIGHT + after.path): INTERSECTS
        if after in parts and not is_last_step
        else IMPLIED.get(change.word, ANY)
        for before in change.before
        for after in change.after
        if before not in parts
    }
    return Descent(links, change.word in CONSERVING and parts.isdisjoint(change.after))


def slugs_for(file: EulerFile, given: Sequence[str]) -> list[str]:
    """A taxonomy goes to the classification that is given for it, or has its abbreviation, or to a new one."""
    known = set(Classification.objects.values_list("slug", flat=True))
    slugs = [
        "".join(given[place : place + 1])
        or (one.abbreviation if one.abbreviation in known else slug_for(one))
        for place, one in enumerate(file.taxonomies)
    ]
    if len(set(slugs)) < len(slugs):
        raise Refusal("Each taxonomy of the file needs a classification of its own.")
    return slugs


def euler_submissions(
    file: EulerFile, slugs: Sequence[str], details: Details, reading: str
) -> list[tuple[Submission, str]]:
    """The trees of the classifications that are still empty, and last the statements. Each with its classification."""
    found, findings = [], []

    def submission(title: str, draft: Draft) -> Submission:
        return Submission(
            f"{title} ({details.file_name})", draft, rows_read=draft.size, file_name=details.file_name
        )

    for taxonomy, slug in zip(file.taxonomies, slugs, strict=True):
        tree, known = (
            submission(f"Tree {taxonomy.abbreviation}", tree_draft(file, taxonomy, details)),
            existing_or_new(slug),
        )
        if known.pk and known.concepts.exists():
            findings += _where_trees_differ(tree.draft, known)
        elif known.pk and (
            waiting := known.proposals.filter(title=tree.title, state=Proposal.State.SUBMITTED).first()
        ):
            raise Refusal(f"{waiting}, with the tree of {slug}, is still waiting for an editor.")
        else:
            found.append((tree, slug))
    statements = submission("Alignment", statements_draft(file, slugs, details, reading))
    statements.findings = findings
    return found + [(statements, slugs[0])] * bool(statements.draft.size)


def _where_trees_differ(tree: Draft, classification: Classification) -> list[Finding]:
    side = Side(classification, timezone.localdate(), LEFT)
    ours = {
        (node.key, side.nodes[parent].key if (parent := side.parents[key]) else "")
        for key, node in side.nodes.items()
    }
    keys = {ROW_MARK + row.handle: parse_name(row.after[0]).key for row in tree.operations()}
    names = [
        row.after[0]
        for row in tree.operations()
        if row.parent and (keys[ROW_MARK + row.handle], keys[row.parent[0]]) not in ours
    ]
    message = (
        f"{classification} keeps its own tree, in which these are missing or lie elsewhere: {listed(names)}."
    )
    return [Finding(Code.IGNORED_VALUE, message)] * bool(names)
