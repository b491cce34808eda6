"""Notes the splits and mergers that are suspected and not settled, and the species that go on at a lower rank."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from ledger.database.batches import batches
from ledger.text import clean_line
from taxonomy.models import Participant
from taxonomy.resolution.doubts import Note
from taxonomy.vocabulary.operation_types import LOWER, NO_HEIR, POSSIBLE_HEIR

_LONGEST_REASON = 400


class _End(NamedTuple):
    concept_id: int
    name: str
    start: date
    end: date | None


class _Link(NamedTuple):
    word: str
    day: date
    written_date: str
    reason: str
    before: _End
    after: _End


class PossibleHeirs:
    """Holds the open doubts about some concepts, which it loads in one query."""

    def __init__(self, concept_ids: Iterable[int], target: date) -> None:
        self._target = target
        links = dict.fromkeys(link for batch in batches(concept_ids) for link in _links_of(batch))
        ruled_out = {(link.before, link.after) for link in links if link.word == NO_HEIR.word}
        self._by_concept: dict[int, list[_Link]] = defaultdict(list)
        for link in links:
            if link.word == LOWER.word or (link.before, link.after) not in ruled_out:
                for end in (link.before, link.after):
                    self._by_concept[end.concept_id].append(link)

    def notes(self, meant: int, passed: Collection[int], used: date | None) -> Iterator[Note]:
        """Yield the notes for a name that led from the concept `meant` through these, since any date of use."""
        for pk in sorted(self._by_concept.keys() & passed):
            # The candidates of one taxon share their reason, which is given once.
            doubts: dict[tuple, list[_Link]] = defaultdict(list)
            for link in self._by_concept[pk]:
                if link.word == POSSIBLE_HEIR.word:
                    doubts[link.before, link.day, link.reason].append(link)
                elif link.before.concept_id == pk and link.day <= self._target < (link.after.end or date.max):
                    subject = "it" if pk == meant else link.before.name
                    yield Note(f"At a lower rank {subject} goes on as {link.after.name}.")
            for links in doubts.values():
                yield from self._doubt(links, pk, used)

    def _doubt(self, links: list[_Link], concept_id: int, used: date | None) -> Iterator[Note]:
        link, heirs = links[0], " or ".join(link.after.name for link in links)
        own = link.before if link.before.concept_id == concept_id else link.after
        suspicion = f"In {link.written_date[:4]}, {link.before.name} may have passed, wholly or in part, into {heirs}."
        text = f"{suspicion} {link.reason}".strip()
        if used is None:
            if own.start < link.day <= self._target:
                yield Note(f"{text} Give the date of use to allow for that.")
        elif used < link.day <= self._target:
            # An earlier record keeps its name even if its species has taken in the whole of another.
            has_grown = own.start < link.day != link.before.end
            yield Note(text, is_doubt=own is link.before or has_grown)
        elif self._target < link.day <= used:
            yield Note(text, is_doubt=True)


def _links_of(concept_ids: Collection[int]) -> Iterator[_Link]:
    words = (POSSIBLE_HEIR.word, NO_HEIR.word, LOWER.word)
    involved = Participant.objects.filter(concept__in=concept_ids, operation__type__in=words)
    rows = Participant.objects.filter(
        operation__in=involved.values("operation"), concept__isnull=False
    ).order_by("pk")
    ends: dict[tuple, dict[str, _End]] = defaultdict(dict)
    for *operation, role, concept_id, name, start, end in rows.values_list(
        *("operation", "operation__type", "operation__event__day", "operation__event__date"),
        *("operation__note", "operation__evidence"),
        *(
            "role",
            "concept",
            "concept__name__canonical",
            "concept__lifespan__start",
            "concept__lifespan__end",
        ),
    ):
        ends[tuple(operation)][role] = _End(concept_id, name, start, end)
    for (_, word, day, written_date, note, evidence), by_role in ends.items():
        reason = clean_line(note or evidence)
        reason = reason if len(reason) <= _LONGEST_REASON else f"{reason[:_LONGEST_REASON]}…"
        yield _Link(word, day, written_date, reason, by_role["before"], by_role["after"])
