"""Narrows the heirs of a split to those that live where a record is from."""

import re
from collections.abc import Iterable
from datetime import date
from enum import IntEnum

from taxonomy.queries.facts import concept_facts
from taxonomy.resolution.answers import Candidate, Whereabouts
from taxonomy.resolution.doubts import Note
from taxonomy.resolution.places import area_meant_by, as_listed, subdivision_of
from taxonomy.vocabulary.areas import TEXT, Area, are_nested, area_of, countries_named_in
from taxonomy.vocabulary.fact_kinds import DISTRIBUTION, FactKinds
from taxonomy.vocabulary.fact_values import FactValue
from taxonomy.vocabulary.findings import listed


class _Presence(IntEnum):
    ABSENT = 0
    UNKNOWN = 1
    DOUBTFUL = 2
    PRESENT = 3


class Ranges:
    """Holds the distributions of some concepts on one day."""

    def __init__(self, concept_ids: Iterable[int], day: date) -> None:
        facts = concept_facts(concept_ids, day, FactKinds())
        self._stated = {pk: by_kind.get(DISTRIBUTION, []) for pk, by_kind in facts.items()}

    def narrowed(self, candidates: list[Candidate], whereabouts: Whereabouts) -> tuple[list[Candidate], Note]:
        """Return the candidates that may live where the record is from, and a note that says why."""
        heirs = {candidate: candidate.current for candidate in candidates if candidate.current}
        area = area_meant_by(whereabouts, self._countries(heir.concept_id or 0 for heir in heirs.values()))
        if area is None:
            given = ", ".join(filter(None, whereabouts))
            return candidates, Note(f"“{given}” names no one country or part of one, so it settles nothing.")
        presence = {
            candidate: self._presence(heir.concept_id or 0, area) for candidate, heir in heirs.items()
        }
        possible = [candidate for candidate in heirs if presence[candidate]]
        unknown = listed(
            [heirs[found].name.canonical for found in possible if presence[found] is _Presence.UNKNOWN]
        )
        absent = listed([heir.name.canonical for candidate, heir in heirs.items() if not presence[candidate]])
        if not possible:
            return candidates, Note(f"None of them is recorded from {area.label}, so that settles nothing.")
        if len(possible) == 1 and not unknown:
            is_doubtful = presence[possible[0]] is _Presence.DOUBTFUL
            text = f"Settled by place: only {heirs[possible[0]].name.canonical} is recorded from {area.label}"
            return possible, Note(
                f"{text}{', doubtfully' * is_doubtful}, and not {absent}.", is_doubt=is_doubtful
            )
        is_narrowed = bool(absent) and len(possible) > 1
        sentences = [
            f"Not recorded from {area.label}, and so left out: {absent}." * is_narrowed,
            f"No checked distribution says whether these live in {area.label}: {unknown}."
            if unknown
            else f"More than one of them lives in {area.label}.",
        ]
        return possible if is_narrowed else candidates, Note(" ".join(filter(None, sentences)))

    def _countries(self, concept_ids: Iterable[int]) -> set[str]:
        values = (fact.value for pk in concept_ids for fact in self._stated.get(pk, []))
        return {area.country for value in values if (area := DISTRIBUTION.area(value))}

    def _presence(self, concept_id: int, area: Area) -> _Presence:
        facts = self._stated.get(concept_id, [])
        by_fact = [
            _Presence.UNKNOWN if fact.is_unchecked else _presence_by(fact.value, area) for fact in facts
        ]
        # A list of only the areas where a taxon does not live says nothing about the others.
        is_a_range = any(not DISTRIBUTION.is_denied(fact.value) for fact in facts)
        return max(by_fact) if is_a_range else _Presence.UNKNOWN


def _presence_by(value: FactValue, wanted: Area) -> _Presence:
    """Return what one area of a distribution says about the area that a record is from."""
    if DISTRIBUTION.is_denied(value):
        return _Presence.ABSENT
    areas, is_complete = _areas_in(value, wanted.country)
    if any(_overlap(area, wanted) for area in areas):
        return _Presence.DOUBTFUL if DISTRIBUTION.is_in_doubt(value) else _Presence.PRESENT
    return _Presence.ABSENT if is_complete else _Presence.UNKNOWN


def _areas_in(value: FactValue, home: str) -> tuple[list[Area], bool]:
    """Return the ISO areas that a value surely names, and whether it names nothing else.

    Words such as “Borneo”, and the codes of other gazetteers, may cover any area. `home` is the country whose
    subdivisions a list may name alone.
    """
    area, stated_country = DISTRIBUTION.area(value), area_of(value.detail("country"))
    if area and as_listed(area).country:
        return [as_listed(area)], True
    is_text = area is not None and area.gazetteer == TEXT
    if (
        is_text
        and stated_country.country in ("", home)
        and (within := subdivision_of(home, value.text.rstrip("? ")))
    ):
        return [as_listed(within)], True
    if stated_country.country:
        return [stated_country], True
    sure = [found for found, is_sure in countries_named_in(value.text) if is_sure] if is_text else []
    return sure, len(sure) == len(re.split("[;|]", value.text))


def _overlap(first: Area, second: Area) -> bool:
    """Say whether two ISO areas may have ground in common. One subdivision may lie inside another."""
    if first.country != second.country:
        return False
    return first.country in (first.code, second.code) or are_nested(first, second)
