"""Reads a name's original combination, where it was published, and what cites it.

The row that brought the name in may have given them, as `NameFact`s. Whatever a fact set says of them outranks that.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from taxonomy.history.fact_changes import FactChange
from taxonomy.models import FactSet, FactState, NameFact
from taxonomy.vocabulary.built_in_facts import PUBLICATION_KINDS, PUBLISHED_IN
from taxonomy.vocabulary.fact_entry import FactKind
from taxonomy.vocabulary.fact_values import FactValue

_KEYS = [kind.key for kind in PUBLICATION_KINDS]
_KINDS_BY_WORD = {kind.row_cell.replace("_", "-"): kind for kind in PUBLICATION_KINDS}


class Publication(NamedTuple):
    """A publication is one value of such a kind: a citation, or a name with its authorship."""

    kind: FactKind
    text: str
    event_id: int
    # The key of the reference or of the name, where a row gave it.
    record_id: int | None = None


class RowPublication(NamedTuple):
    """This is what one `NameFact` says."""

    pk: int
    classification_id: int
    name_id: int
    publication: Publication


def row_publications(facts: QuerySet[NameFact]) -> list[RowPublication]:
    columns = ("pk", "operation__event__classification", "name", "kind", "operation__event")
    texts = ("reference", "reference__citation", "basionym", "basionym__canonical", "basionym__authorship")
    found = []
    for *owner, word, event_id, reference, citation, basionym, canonical, authorship in facts.values_list(
        *columns, *texts
    ):
        text = citation or f"{canonical} {authorship}".strip()
        publication = Publication(_KINDS_BY_WORD[word], text, event_id, reference or basionym)
        found.append(RowPublication._make((*owner, publication)))
    return found


class Restatements:
    """Holds what some fact sets, up to a day, have changed in these kinds."""

    def __init__(self, sets: QuerySet[FactSet], day: date | None) -> None:
        sets = sets.filter(changes__has_any_keys=_KEYS, event__day__lte=day or date.max)
        self._changes: dict[tuple[int, int, str], list[FactChange]] = defaultdict(list)
        # By a name's key and the kind: the key of the last event that changed it.
        self.events: dict[tuple[int, FactKind], int] = {}
        columns = ("event", "event__classification", Coalesce("name", "concept__name"), "changes")
        for event_id, owner, name_id, changes in sets.order_by("event").values_list(*columns):
            for kind in (kind for kind in PUBLICATION_KINDS if kind.key in changes):
                self._changes[owner, name_id, kind.key].append(FactChange.from_json(changes[kind.key], kind))
                self.events[name_id, kind] = event_id

    def __bool__(self) -> bool:
        return bool(self._changes)

    def outrank(self, given: RowPublication) -> bool:
        kind, text, *_ = given.publication
        changes = self._changes.get((given.classification_id, given.name_id, kind.key), ())
        return any(change.displaces(FactValue(text), kind) for change in changes)


def still_holding(
    facts: QuerySet[NameFact], name_ids: Collection[int], day: date | None
) -> list[RowPublication]:
    """Return those of some names' `NameFact`s that no fact set has outranked by that day."""
    if not (given := row_publications(facts.filter(name__in=name_ids))):
        return []
    sets = FactSet.objects.filter(name__in=name_ids)
    # A taxon's own sets can speak only of its literature, so they are seldom worth a search.
    if any(found.publication.kind.is_many for found in given):
        sets = FactSet.objects.filter(Q(name__in=name_ids) | Q(concept__name__in=name_ids))
    restatements = Restatements(sets, day)
    return [found for found in given if not restatements.outrank(found)]


class Publications:
    """Holds the values that one classification's names and taxa have on a day, however they were recorded."""

    def __init__(self, classification_id: int, day: date, *, with_later_rows: bool = False) -> None:
        """With `with_later_rows`, what a row has given counts even before the date of its event."""
        facts = NameFact.standing().filter(operation__event__classification=classification_id)
        facts = facts if with_later_rows else facts.filter(operation__event__day__lte=day)
        restatements = Restatements(FactSet.objects.filter(event__classification=classification_id), day)
        # By a name's key, or by a concept's path.
        self._values: dict[int | str, list[Publication]] = defaultdict(list)
        self._events = dict(restatements.events)
        for given in row_publications(facts):
            subject = given.name_id, given.publication.kind
            self._events[subject] = max(self._events.get(subject, 0), given.publication.event_id)
            if not restatements.outrank(given):
                self._values[given.name_id].append(given.publication)
        states = FactState.objects.on(day).filter(classification=classification_id, facts__has_any_keys=_KEYS)
        for name_id, path, stored in (
            states.values_list("name", "concept__path", "facts") if restatements else ()
        ):
            self._values[name_id or path] += [
                Publication(kind, kind.value_of(value).text, event_id)
                for kind in PUBLICATION_KINDS
                for value, event_id, is_unchecked in stored.get(kind.key, ())
                if not is_unchecked
            ]

    def name_ids(self) -> list[int]:
        """Return the keys of the names that have any value."""
        return [key for key in self._values if isinstance(key, int)]

    def last_events(self, name_id: int, original_id: int) -> dict[str, int]:
        """Return, by a checklist column's role, the last event that gave or took away a name's value.

        Where its original combination was published counts as where the name was.
        """
        return {
            word: event_id
            for word, kind in _KINDS_BY_WORD.items()
            if (
                event_id := max(
                    self._events.get((pk, kind), 0) for pk in (name_id, original_id * (kind is PUBLISHED_IN))
                )
            )
        }

    def has_any(self, name_id: int, concept_path: str) -> bool:
        return name_id in self._values or concept_path in self._values

    def of(self, kind: FactKind, name_id: int, concept_path: str = "") -> list[Publication]:
        """Return the values of a name, and of the taxon that bears it. Of single values, the one recorded last counts."""
        held = (*self._values.get(name_id, ()), *self._values.get(concept_path, ()))
        values = [value for value in held if value.kind is kind]
        return list({value.text: value for value in values}.values()) if kind.is_many else values[-1:]
