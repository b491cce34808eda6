"""Reads a file into submissions, each for its classification. This is the first stage of the intake."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from django.utils import timezone

from curation.models import Proposal
from curation.readers.cells.tables import KnownField
from curation.readers.files import Contents, contents_of, read_contents
from curation.readers.mapping import Mapping
from curation.readers.opening import NO_MAPPING
from curation.readers.sources import IncomingFile, Source
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.alignment.sides import LEFT, Side
from taxonomy.draft import ROW_MARK, Draft
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, OwnField
from taxonomy.names.parsing import parse_name
from taxonomy.queries.classifications import existing_or_new
from taxonomy.vocabulary.findings import Code, Finding, listed


def read(details: IncomingFile, mapping: Mapping = NO_MAPPING) -> Contents:
    """Read a file of any kind."""
    return _without_known_trees(read_contents(_with_classifications(details), mapping))


def read_source(source: Source, details: IncomingFile) -> Contents:
    """Read a file that is open already."""
    return _without_known_trees(contents_of(source, _with_classifications(details)))


def classification_for(submission: Submission) -> Classification:
    """Find the submission's classification. A new one is described as the file says, and not yet saved."""
    classification = existing_or_new(submission.classification)
    if classification.pk is None:
        classification.title = submission.metadata.title[:200] or classification.slug
        classification.licence = submission.metadata.licence
    return classification


def known_fields(slug: str) -> dict[str, KnownField]:
    """Return a classification's own fields by word, as readers take them."""
    fields = OwnField.objects.filter(classification__slug=slug)
    return {field.word: KnownField(field.label, field.type, field.is_retired) for field in fields}


def _with_classifications(details: IncomingFile) -> IncomingFile:
    slugs = set(Classification.objects.values_list("slug", flat=True))
    return replace(
        details, known_classifications=slugs, known_fields=known_fields(details.classification or MAIN)
    )


def _without_known_trees(contents: Contents) -> Contents:
    return replace(contents, submissions=_still_needed(contents.submissions))


def _still_needed(submissions: Iterable[Submission]) -> Iterator[Submission]:
    """Drop a first tree whose classification already has concepts, and note on the next submission where they differ."""
    # The trees are held back until all are checked, so that a refusal comes before any proposal.
    trees: list[Submission] = []
    differences: list[Finding] = []
    for submission in submissions:
        if not submission.is_first_tree:
            yield from trees
            submission.findings += differences
            trees, differences = [], []
            yield submission
        elif (classification := classification_for(submission)).pk and classification.concepts.exists():
            differences += _where_trees_differ(submission.draft, classification)
        else:
            _check_is_not_waiting(submission, classification)
            trees.append(submission)
    yield from trees


def _check_is_not_waiting(tree: Submission, classification: Classification) -> None:
    same_title = Proposal.objects.filter(classification__slug=classification.slug, title=tree.title)
    if waiting := same_title.filter(state=Proposal.State.SUBMITTED).first():
        raise Refusal(f"{waiting}, with the tree of {classification.slug}, is still waiting for an editor.")


def _where_trees_differ(tree: Draft, classification: Classification) -> list[Finding]:
    side = Side(classification, timezone.localdate(), LEFT)
    placements = {
        (node.key, side.nodes[parent].key if (parent := side.parents[key]) else "")
        for key, node in side.nodes.items()
    }
    keys = {ROW_MARK + row.handle: parse_name(row.after[0]).key for row in tree.operations()}
    names = [
        row.after[0]
        for row in tree.operations()
        if row.parent and (keys[ROW_MARK + row.handle], keys[row.parent[0]]) not in placements
    ]
    message = (
        f"{classification} keeps its own tree, in which these are missing or lie elsewhere: {listed(names)}."
    )
    return [Finding(Code.IGNORED_VALUE, message)] * bool(names)
