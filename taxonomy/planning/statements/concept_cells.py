"""Finds the approved concept that a statement's cell means.

A cell holds an identifier, or a name that may be followed by “sec.”, a classification and a date.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from ledger.database.batches import batches
from ledger.errors import Refusal
from taxonomy.identifiers import paths_meant_by
from taxonomy.models import Classification, Lifespan, Placement
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.parsing import MAX_NAME_LENGTH, ParsedName, parse_name
from taxonomy.vocabulary.dates import parse_date
from taxonomy.vocabulary.findings import Code, listed

_ACCORDING_TO = re.compile(r"(.+) sec\.? ([\w-]+)(?: (\d{4}(?:-\d\d){0,2}))?")


class NoConcept(Refusal):
    """This is raised when a cell does not mean exactly one approved concept."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code


class ApprovedConcept(NamedTuple):
    """An approved concept is held with just what is needed to match it with a cell."""

    pk: int
    classification_id: int
    path: str
    start: date
    end: date | None
    name: ParsedName

    def lives_on(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day < self.end)


class ConceptCells:
    """Loads at once every concept that some cells could mean, and then answers for each cell."""

    def __init__(self, texts: Iterable[str], default: Classification, today: date) -> None:
        self._default, self._today = default, today
        self._classifications = {
            classification.slug: classification for classification in Classification.objects.all()
        }
        self._by_path: dict[str, ApprovedConcept] = {}
        self._by_key: dict[str, list[ApprovedConcept]] = defaultdict(list)
        cells = [self._apart(text) for text in set(texts)]
        for batch in batches(
            {path for name, within, _ in cells for path in paths_meant_by(name, within.slug)}
        ):
            self._by_path |= {
                concept.path: concept for concept in _approved_concepts(concept__path__in=batch)
            }
        for batch in batches({parse_name(name).key for name, _, _ in cells if not name.startswith("/")}):
            for concept in _approved_concepts(concept__name__key__in=batch):
                self._by_key[concept.name.key].append(concept)

    def _apart(self, text: str) -> tuple[str, Classification, str]:
        """Split a cell into its name, its classification and its date, which may be empty."""
        match = _ACCORDING_TO.fullmatch(text[:MAX_NAME_LENGTH])
        if match and match[2] in self._classifications:
            return match[1], self._classifications[match[2]], match[3] or ""
        return text[:MAX_NAME_LENGTH], self._default, ""

    def has_changed_since(self, text: str, concept: ApprovedConcept) -> bool:
        """Say whether a concept that still lives has gained or lost a child since the cell's date."""
        written = self._apart(text)[2]
        if not written or (day := parse_date(written).last_day) >= self._today or concept.end:
            return False
        return Placement.objects.filter(Q(start__gt=day) | Q(end__gt=day), parent=concept.pk).exists()

    def concept(self, text: str) -> ApprovedConcept:
        """Return the concept that a cell means, or raise `NoConcept`.

        A cell without a date means today's concept, or else the only one that there has been.
        """
        name, within, written = self._apart(text)
        if unknown := _ACCORDING_TO.fullmatch(name):
            raise NoConcept(
                Code.UNKNOWN_NAME,
                f"There is no classification “{unknown[2]}”. There are: {', '.join(self._classifications)}.",
            )
        matches = [self._by_path[path] for path in paths_meant_by(name, within.slug) if path in self._by_path]
        if not matches and not name.startswith("/"):
            wanted = parse_name(name).with_rank("")
            matches = [
                concept
                for concept in self._by_key[wanted.key]
                if concept.classification_id == within.pk and wanted.could_be(concept.name)
            ]
            matches = [
                concept for concept in matches if concept.name.canonical == wanted.canonical
            ] or matches
        living = [
            concept
            for concept in matches
            if concept.lives_on(parse_date(written).last_day if written else self._today)
        ]
        matches = living if living or written else matches
        # A label such as Aus_Albus reads as the genus Aus, by Albus.
        if sum("_" in concept.name.verbatim for concept in matches):
            matches = [concept for concept in matches if concept.name.verbatim == name] or matches
        if len(matches) > 1:
            choices = listed(
                [f"{match.name.label} (from {match.start}, {match.path})" for match in matches], most=20
            )
            raise NoConcept(
                Code.AMBIGUOUS_NAME, f"“{text}” could mean: {choices}. Add a date, or use the identifier."
            )
        if not matches:
            when = f" on {written}" if written else ""
            raise NoConcept(Code.UNKNOWN_NAME, f"No approved taxon “{name}” is in {within}{when}.")
        return matches[0]


def _approved_concepts(**conditions: object) -> list[ApprovedConcept]:
    columns = ("concept", "concept__classification", "concept__path", "start", "end")
    rows = Lifespan.objects.filter(**conditions).values_list(
        *columns, *(f"concept__name__{field}" for field in NAME_FIELDS)
    )
    return sorted(
        ApprovedConcept(pk, owner, path, start, end, ParsedName(*name))
        for pk, owner, path, start, end, *name in rows
    )
