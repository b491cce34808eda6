"""Chooses concepts by their facts, for the tree, the search, the API and the downloads."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import or_
from typing import NamedTuple

from django.db.models import Case, Q, QuerySet, When

from ledger.errors import Refusal
from ledger.text import clean_line
from taxonomy.models import Classification, Concept, FactKey, Placement
from taxonomy.queries import clades, state
from taxonomy.queries.facts import keys_matching
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKind, FactKinds
from taxonomy.vocabulary.fact_values import NO, YES, FactValue, FieldType

# The parameter that lets in the taxa which only may match.
UNCERTAIN = "uncertain"
MOST_VALUES = 50


class FilterError(Refusal):
    """A filter names a kind that cannot be filtered by, or a value that does not fit it."""


def parameter_of(kind: FactKind) -> str:
    return kind.key if kind.key.startswith(OWN_FIELD) else kind.key.replace(" ", "_")


def filter_kinds(kinds: FactKinds, *, with_private: bool) -> list[FactKind]:
    return [kind for kind in kinds if kind.is_filter and (with_private or kind.is_public)]


class _Answer(NamedTuple):
    """Two conditions on a concept. The second also lets in what is doubtful or still to be checked."""

    certainly: Q
    possibly: Q


@dataclass(frozen=True, slots=True)
class FactFilter:
    """A concept passes a fact filter if, for each kind that is asked about, it has one of the wanted values."""

    # Every kind that the visitor may filter by.
    kinds: list[FactKind]
    wanted: dict[FactKind, list[str]]
    with_uncertain: bool = False

    def __bool__(self) -> bool:
        return bool(self.wanted)

    def __str__(self) -> str:
        parts = [
            f"{kind.label}: {' or '.join(kind.in_words(FactValue(text)) for text in texts)}"
            for kind, texts in self.wanted.items()
        ]
        return "; ".join(parts + ["uncertain matches included"] * self.with_uncertain)

    @property
    def parameters(self) -> dict[str, str]:
        """Return the filter as an address holds it."""
        given = {parameter_of(kind): " | ".join(texts) for kind, texts in self.wanted.items()}
        return given | ({UNCERTAIN: YES} if given and self.with_uncertain else {})

    @property
    def is_met_by_silence(self) -> bool:
        """Tell whether a concept without any facts passes."""
        return all(_is_yes_or_no(kind) and NO in texts for kind, texts in self.wanted.items())

    def matching(self, concepts: QuerySet[Concept], day: date) -> QuerySet[Concept]:
        """Narrow the concepts to those that pass on that day, and give each `is_uncertain`."""
        certainly, possibly = self._answer(day)
        if not self.with_uncertain:
            return concepts.filter(certainly).annotate(is_uncertain=Case(default=False))
        return concepts.filter(possibly).annotate(
            is_uncertain=Case(When(certainly, then=False), default=True)
        )

    def left_out(self, concepts: QuerySet[Concept], day: date) -> QuerySet[Concept]:
        """Narrow the concepts to those that may match, but do not pass because that is not certain."""
        certainly, possibly = self._answer(day)
        return concepts.none() if self.with_uncertain else concepts.filter(possibly & ~certainly)

    def _answer(self, day: date) -> _Answer:
        certainly = possibly = Q(pk__isnull=False)
        for kind, texts in self.wanted.items():
            if not _is_yes_or_no(kind):
                answer = _has_one_of(kind, texts, day)
            elif len(texts) > 1:
                continue
            else:
                yes = self._is_yes(kind, day)
                # Lists mark only the exceptions, so “no” holds wherever nothing says yes.
                answer = yes if texts == [YES] else _Answer(~yes.possibly, ~yes.certainly)
            certainly, possibly = certainly & answer.certainly, possibly & answer.possibly
        return _Answer(certainly, possibly)

    def _is_yes(self, kind: FactKind, day: date) -> _Answer:
        stated = FactKey.objects.on(day).filter(kind=kind.key)
        # A text that is neither yes nor no, such as “possibly”, leaves it open.
        keys = stated.filter(key=YES, is_unchecked=False), stated.exclude(key=NO)
        certainly, possibly = map(_among, keys)
        if kind.holds_for_members:
            below = [Q(pk__in=clades.ids_below(found.values("concept"), day)) for found in keys]
            certainly, possibly = (
                certainly | below[0] & ~_among(stated),
                possibly | below[1] & ~_among(stated),
            )
        if kind.implied_by:
            key, text = kind.implied_by
            implied = _has_one_of(FactKinds()[key], [text], day)
            certainly |= implied.certainly & ~_among(stated)
            possibly |= implied.possibly & ~_among(stated)
        return _Answer(certainly, possibly)


def _is_yes_or_no(kind: FactKind) -> bool:
    return kind.fields[0].type is FieldType.YES_OR_NO


def _among(keys: QuerySet) -> Q:
    return Q(pk__in=keys.values("concept"))


def _has_one_of(kind: FactKind, texts: list[str], day: date) -> _Answer:
    def having(keys: QuerySet) -> Q:
        if kind.fields[0].type is not FieldType.AREA:
            return _among(keys)
        # A species lives wherever its subspecies do.
        placed = Placement.objects.on(day).filter(concept__in=keys.values("concept"))
        return _among(keys) | Q(pk__in=placed.filter(parent__name__rank=ranks.SPECIES).values("parent"))

    certain = reduce(or_, (keys_matching(kind, text, day) for text in texts))
    possible = reduce(or_, (keys_matching(kind, text, day, with_doubtful=True) for text in texts))
    return _Answer(having(certain.filter(is_unchecked=False)), having(possible))


def read_filter(asked: Mapping[str, Iterable[str]], kinds: FactKinds, *, with_private: bool) -> FactFilter:
    """Read a filter from an address's parameters. Those that name no kind of fact are someone else's.

    A private field is refused in the same words as one that does not exist.
    """
    offered = {parameter_of(kind): kind for kind in filter_kinds(kinds, with_private=with_private)}
    given = {
        name: [text for cell in cells for piece in cell.split("|") if (text := clean_line(piece))]
        for name, cells in asked.items()
    }
    keys = {spelling for kind in kinds for spelling in (kind.key, parameter_of(kind))}
    for name, texts in given.items():
        if texts and name not in offered and (name in keys or name.startswith(OWN_FIELD)):
            raise unknown_filter(name, offered.values())
    wanted = {kind: _fitting(kind, given[name]) for name, kind in offered.items() if given.get(name)}
    if (uncertain := given.get(UNCERTAIN) or [NO]) not in ([YES], [NO]):
        raise FilterError(f"“{UNCERTAIN}” should be yes or no.")
    return FactFilter(list(offered.values()), wanted, uncertain == [YES])


def unknown_filter(name: str, offered: Iterable[FactKind]) -> FilterError:
    return FilterError(f"There is no filter “{name}”. Use one of: {', '.join(map(parameter_of, offered))}.")


def _fitting(kind: FactKind, texts: list[str]) -> list[str]:
    field = kind.fields[0]
    if len(texts) > MOST_VALUES:
        raise FilterError(f"A filter takes at most {MOST_VALUES} values of one kind.")
    if misfit := next((text for text in texts if field.meaning(text) is None), None):
        raise FilterError(f"{kind.label} should be {field.expectation}, not “{misfit[:60]}”.")
    return list(dict.fromkeys(field.meaning(text) or text for text in texts))


class FilteredTree:
    """A filtered tree holds the concepts of a classification that pass a filter on a day, and all that lie above them."""

    def __init__(self, fact_filter: FactFilter, classification: Classification, day: date) -> None:
        placements = Placement.objects.on(day).filter(concept__classification=classification)
        parents: dict[int, int] = dict(placements.values_list("concept", "parent"))
        with_members = set(parents.values()) if fact_filter.is_met_by_silence else set()
        matches = fact_filter.matching(state.living_concepts(classification, day), day)
        self.kept: set[int] = set()
        self.uncertain: set[int] = set()
        self.with_children: set[int] = set()
        # The matching species below each concept. Those of the whole classification are under None.
        self.species: Counter[int | None] = Counter()
        self.uncertain_species: Counter[int | None] = Counter()
        for pk, rank, is_uncertain in matches.values_list("pk", "name__rank", "is_uncertain"):  # type: ignore[misc]
            # Nothing says that a genus of fossils is extinct, so it is kept only for the sake of a member.
            if pk in with_members and rank != ranks.SPECIES and rank not in ranks.BELOW_SPECIES:
                continue
            above = [pk]
            while above[-1] in parents:
                above.append(parents[above[-1]])
            self.kept.update(above)
            self.with_children.update(above[1:])
            if is_uncertain:
                self.uncertain.add(pk)
            if rank == ranks.SPECIES:
                (self.uncertain_species if is_uncertain else self.species).update([None, *above[1:]])
