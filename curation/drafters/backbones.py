"""Links the accepted names of one classification to the same names in another, such as GBIF's backbone."""

from collections import Counter, defaultdict
from datetime import date

from django.conf import settings

from curation.comparison.evidence.links import HIGH, LOW, MEDIUM
from curation.comparison.versions.from_history import version_on
from curation.submission import Submission
from ledger.database.batches import batches
from ledger.errors import Refusal
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Attribute, Classification
from taxonomy.names.authors import Agreement
from taxonomy.names.credit import compare_authorships
from taxonomy.names.likeness import Likeness
from taxonomy.names.parsing import ParsedName
from taxonomy.queries.state import entries_with_source_ids
from taxonomy.resolution.answers import Answer, Known, Question, Status
from taxonomy.resolution.resolver import resolve
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.operation_types import SET
from taxonomy.vocabulary.outside_identifiers import recognised
from taxonomy.vocabulary.properties import OUTSIDE_IDENTIFIER
from taxonomy.vocabulary.ranks import UNRANKED


def backbone_links(
    classification: Classification, backbone: Classification, day: date, database: str = ""
) -> Submission:
    """Draft a link for each accepted name that fits exactly one of the backbone's, and report the other names.

    `database` says whose keys the backbone's own identifiers are, if its import did not say so.
    """
    if classification == backbone:
        raise Refusal("Choose another classification as the backbone.")
    entries = version_on(classification, day).entries
    questions = (
        Question(
            entry.parsed.canonical,
            "",
            entry.parsed.authorship,
            entry.rank,
            tuple(above.parsed.canonical for above in entry.ancestors()),
        )
        for entry in entries
    )
    matched, findings = {}, []
    for entry, answer in zip(entries, resolve(questions, backbone, day), strict=True):
        if problem := _why_not_linked(entry.parsed, answer):
            findings.append(Finding(Code.NOT_LINKED, f"{entry.parsed.label} {problem}."))
        else:
            matched[entry] = answer
    match_counts = Counter(answer.meant[0] for answer in matched.values())
    for entry in [entry for entry, answer in matched.items() if match_counts[answer.meant[0]] > 1]:
        findings.append(
            Finding(
                Code.NOT_LINKED, f"{entry.parsed.label} fits the same name in the backbone as another does."
            )
        )
        del matched[entry]
    identifiers = _identifiers([answer.meant[0] for answer in matched.values()], day, database)
    rows: list[DraftOperation] = []
    for entry, answer in matched.items():
        present, backbone_concept, likeness = (
            entry.values.get(OUTSIDE_IDENTIFIER, ()),
            answer.meant[0],
            answer.likeness or Likeness.EXACT,
        )
        if fresh := [identifier for identifier in identifiers[backbone_concept] if identifier not in present]:
            row = DraftOperation(
                len(rows) + 1, SET.word, entry.path, present, (*present, *fresh), property=OUTSIDE_IDENTIFIER
            )
            agreement = compare_authorships(entry.parsed.authorship, backbone_concept.name.authorship)
            is_exact = likeness is Likeness.EXACT and agreement is not Agreement.COMPATIBLE
            row.confidence = HIGH if is_exact else MEDIUM if likeness < Likeness.ONE_SLIP else LOW
            row.evidence = (
                f"{backbone} has {backbone_concept.name.label} ({likeness.label}). {answer.note}".strip()
            )
            rows.append(row)
            if not is_exact:
                findings.append(Finding(Code.ASSUMED, f"{entry.parsed.label}: {row.evidence}", row.row))
    title = f"Links to {backbone}"
    event = DraftEvent(
        title, day.isoformat(), sources=(backbone.citation or backbone.title,), operations=rows
    )
    return Submission(title, Draft([event] if rows else []), findings, len(entries))


def _why_not_linked(name: ParsedName, answer: Answer) -> str:
    if answer.status is Status.NOT_FOUND:
        return "is not in the backbone"
    if answer.status is Status.AMBIGUOUS:
        return "fits several of the backbone's names"
    if not answer.candidates:
        return "is unplaced in the backbone"
    backbone_name = answer.meant[0].name
    if answer.candidates[0].current != answer.meant[0]:
        return "is not accepted in the backbone"
    if answer.is_elsewhere and not (name.authorship and backbone_name.authorship):
        return "lies in other higher taxa in the backbone"
    if (
        backbone_name.rank != name.rank
        and not name.specific
        and UNRANKED not in (backbone_name.rank, name.rank)
    ):
        return f"is a {backbone_name.rank} in the backbone"
    if compare_authorships(name.authorship, backbone_name.authorship) in (
        Agreement.DIFFERENT,
        Agreement.DOUBTFUL,
    ):
        return f"is by {backbone_name.authorship} in the backbone"
    if answer.doubts:
        return f"may not be the backbone's {backbone_name.label}. {' '.join(answer.doubts).removesuffix('.')}"
    return ""


def _identifiers(concepts: list[Known], day: date, database: str) -> dict[Known, list[str]]:
    """Return the outside identifiers of each backbone concept, or its address in this portal if it has none."""
    identifiers: dict[int | None, list[str]] = defaultdict(list)
    for batch in batches({concept.concept_id for concept in concepts}):
        attributes = Attribute.objects.on(day).filter(concept__in=batch).order_by("pk")
        for pk, relation, value in attributes.values_list("concept", "relation", "value"):
            identifiers[pk] += [value] * (relation == OUTSIDE_IDENTIFIER)
        for pk, label in entries_with_source_ids(concept__in=batch) if database else ():
            identifiers[pk] += [
                text for text in [f"{database}:{label}"] if recognised(text) and text not in identifiers[pk]
            ]
    return {
        concept: identifiers[concept.concept_id] or [settings.BASE_URL + concept.path] for concept in concepts
    }
