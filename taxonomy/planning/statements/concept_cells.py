"""Which approved concept a cell means: an identifier, or a name with “sec.”, a classification and a date."""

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
from taxonomy.models.taxa import NAME_FIELDS
from taxonomy.names.parsing import MAX_NAME_LENGTH, ParsedName, parse_name
from taxonomy.vocabulary.dates import parse_date
from taxonomy.vocabulary.findings import Code, listed

_ACCORDING_TO = re.compile(r"(.+) sec\.? ([\w-]+)(?: (\d{4}(?:-\d\d){0,2}))?")


class NoConcept(Refusal):
    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code


class Found(NamedTuple):
    pk: int
    classification_id: int
    path: str
    start: date
    end: date | None
    name: ParsedName

    def lives_on(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day < self.end)


class ConceptCells:
    def __init__(self, texts: Iterable[str], default: Classification, today: date) -> None:
        self._default, self._today = default, today
        self._classifications = {one.slug: one for one in Classification.objects.all()}
        self._by_path: dict[str, Found] = {}
        self._by_key: dict[str, list[Found]] = defaultdict(list)
        parts = [self._apart(text) for text in set(texts)]
        for batch in batches(
            {path for name, within, _ in parts for path in paths_meant_by(name, within.slug)}
        ):
            self._by_path |= {one.path: one for one in _found(concept__path__in=batch)}
        for batch in batches({parse_name(name).key for name, _, _ in parts if not name.startswith("/")}):
            for one in _found(concept__name__key__in=batch):
                self._by_key[one.name.key].append(one)

    def _apart(self, text: str) -> tuple[str, Classification, str]:
        found = _ACCORDING_TO.fullmatch(text[:MAX_NAME_LENGTH])
        if found and found[2] in self._classifications:
            return found[1], self._classifications[found[2]], found[3] or ""
        return text[:MAX_NAME_LENGTH], self._default, ""

    def has_changed_since(self, text: str, concept: Found) -> bool:
        """Whether it has gained or lost a child since the cell's date."""
        written = self._apart(text)[2]
        if not written or (day := parse_date(written).last_day) >= self._today or concept.end:
            return False
        return Placement.objects.filter(Q(start__gt=day) | Q(end__gt=day), parent=concept.pk).exists()

    def concept(self, text: str) -> Found:
        """Without a date, today's; or else the only one that there has been."""
        name, within, written = self._apart(text)
        if unknown := _ACCORDING_TO.fullmatch(name):
            raise NoConcept(
                Code.UNKNOWN_NAME,
                f"There is no classification “{unknown[2]}”. There are: {', '.join(self._classifications)}.",
            )
        found = [self._by_path[path] for path in paths_meant_by(name, within.slug) if path in self._by_path]
        if not found and not name.startswith("/"):
            wanted = parse_name(name).with_rank("")
            found = [
                one
                for one in self._by_key[wanted.key]
                if one.classification_id == within.pk and wanted.could_be(one.name)
            ]
            found = [one for one in found if one.name.canonical == wanted.canonical] or found
        living = [
            one for one in found if one.lives_on(parse_date(written).last_day if written else self._today)
        ]
        found = living if living or written else found
        # A label such as Aus_Albus reads as the genus Aus, by Albus.
        if sum("_" in one.name.verbatim for one in found):
            found = [one for one in found if one.name.verbatim == name] or found
        if len(found) > 1:
            choices = listed([f"{one.name.label} (from {one.start}, {one.path})" for one in found], most=20)
            raise NoConcept(
                Code.AMBIGUOUS_NAME, f"“{text}” could mean: {choices}. Add a date, or use the identifier."
            )
        if not found:
            when = f" on {written}" if written else ""
            raise NoConcept(Code.UNKNOWN_NAME, f"No approved taxon “{name}” is in {within}{when}.")
        return found[0]


def _found(**conditions: object) -> list[Found]:
    columns = ("concept", "concept__classification", "concept__path", "start", "end")
    rows = Lifespan.objects.filter(**conditions).values_list(
        *columns, *(f"concept__name__{one}" for one in NAME_FIELDS)
    )
    return sorted(
        Found(pk, owner, path, start, end, ParsedName(*name)) for pk, owner, path, start, end, *name in rows
    )
