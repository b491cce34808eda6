"""Tells the readers of a checklist what an approved comparison changed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from ledger.database.batches import batches
from ledger.formats.spreadsheets import add_table, new_workbook
from taxonomy.display.descriptions import Description, describe_operations, with_details
from taxonomy.models import (
    Event,
    FactSet,
    Operation,
    OperationLink,
    Participant,
    load_fact_kinds,
    load_registry,
)
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.operation_types import (
    ADD_SYNONYM,
    COMPLEX,
    CREATE,
    END,
    LOWER,
    MERGE,
    MOVE,
    POSSIBLE_HEIR,
    RAISE,
    RECIRCUMSCRIBE,
    REMOVE_SYNONYM,
    REPLACE,
    SET,
    SPLIT,
    Effect,
)
from taxonomy.vocabulary.properties import SPELLING

SECTIONS = {
    SPLIT.word: "Splits",
    MERGE.word: "Mergers",
    COMPLEX.word: "Complex changes",
    POSSIBLE_HEIR.word: "Possible splits and mergers",
    RAISE.word: "Raised in rank",
    LOWER.word: "Lowered in rank",
    REPLACE.word: "New names and combinations",
    RECIRCUMSCRIBE.word: "New limits",
    CREATE.word: "New taxa",
    END.word: "Ended taxa",
    MOVE.word: "Moves",
    CORRECT_NAME.word: "Corrected names",
    ADD_SYNONYM.word: "Synonyms listed",
    REMOVE_SYNONYM.word: "Synonyms removed",
    SET.word: "Vernacular names and other details",
}
_OTHERS = "other", "Other changes"
_COLUMNS = (
    "change",
    "taxon",
    "before",
    "after",
    "rank",
    "kind or property",
    "because",
    "confidence",
    "evidence",
    "address",
    "note",
)


@dataclass(frozen=True, slots=True)
class Section:
    key: str
    title: str
    operations: QuerySet[Operation]
    count: int


def sections_of(event: Event) -> list[Section]:
    """Group an event's operations by type, leaving out what merely followed, such as a new concept's first parent."""
    is_detail = Exists(OperationLink.objects.filter(target=OuterRef("pk"), kind=OperationLink.Kind.DETAIL))
    written = (
        event.operations.filter(is_drafted=False).exclude(Q(type=MOVE.word) & is_detail).order_by("position")
    )
    chosen = {word: written.filter(type=word).exclude(relation=SPELLING) for word in SECTIONS}
    chosen[CORRECT_NAME.word] = written.filter(relation=SPELLING)
    chosen[_OTHERS[0]] = written.exclude(type__in=SECTIONS)
    sections = (
        Section(key, SECTIONS.get(key, _OTHERS[1]), operations, operations.count())
        for key, operations in chosen.items()
    )
    return [section for section in sections if section.count]


def species_gained(event: Event) -> int:
    """Return how many more species the event brought in than it ended."""
    species = Participant.objects.filter(operation__event=event, concept__name__rank=ranks.SPECIES)
    return species.filter(effect=Effect.ENTERS).count() - species.filter(effect=Effect.EXPIRES).count()


def changed_facts(event: Event) -> list[tuple[str, int]]:
    """Return each public kind of fact that the event states, with the number of taxa or names that it does so for."""
    stored = FactSet.objects.filter(event=event).values_list("changes", flat=True)
    counts = Counter(key for changes in stored.iterator() for key in changes)
    kinds = load_fact_kinds(event.classification_id)
    return [(kind.label, counts[kind.key]) for kind in kinds if kind.is_public and counts[kind.key]]


def write_release_note(event: Event, output: IO[bytes]) -> None:
    """Write the event's release note as a workbook, with a summary and a row for each change."""
    sections = sections_of(event)
    about = [("classification", event.classification.title), ("date", event.date)]
    about += [("source", source.reference.citation) for source in event.sources.select_related("reference")]
    about += [("address", settings.BASE_URL + event.path), ("species, net", f"{species_gained(event):+,}")]
    with new_workbook(output) as book:
        summary = [*about, *((section.title, f"{section.count:,}") for section in sections)]
        summary += [(f"Facts: {label}", f"{count:,}") for label, count in changed_facts(event)]
        add_table(book, "Summary", ("release note", str(event)), summary, [36, 80])
        sheet = add_table(
            book, "Changes", _COLUMNS, _rows(sections), [26, 34, 44, 44, 12, 16, 40, 11, 80, 40, 80]
        )
        sheet.autofilter(0, 0, sum(section.count for section in sections), len(_COLUMNS) - 1)


def _rows(sections: list[Section]) -> Iterator[tuple[str, ...]]:
    registry = load_registry()
    for section in sections:
        for keys in batches(list(section.operations.values_list("pk", flat=True))):
            operations = list(with_details(section.operations.filter(pk__in=keys)))
            for operation, description in zip(
                operations, describe_operations(operations, registry), strict=True
            ):
                named = (
                    mention.name
                    for role in ("taxon", "after", "before")
                    for mention in description.roles.get(role, ())
                )
                rank = next((name.rank for name in named if name), "")
                yield (
                    *(
                        section.title,
                        _names(description, "taxon"),
                        _names(description, "before"),
                        _names(description, "after"),
                        rank,
                    ),
                    "" if description.relation == SPELLING else description.relation,
                    "; ".join(map(_cause, description.causes)),
                    *(operation.confidence, operation.evidence, settings.BASE_URL + description.path),
                    operation.note[:30_000],
                )


def _names(description: Description, role: str) -> str:
    return " | ".join(mention.as_text for mention in description.roles.get(role, ()))[:30_000]


def _cause(cause: Description) -> str:
    sides = (_names(cause, role)[:2000] for role in ("before", "after"))
    return f"{cause.type.word}: {' → '.join(filter(None, sides))}"
