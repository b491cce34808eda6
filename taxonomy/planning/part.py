"""Defines the protocol that every part of a plan follows, and keeps the list of the parts.

A part is one kind of thing that a proposal can hold, such as operations or statements. The planner, the policy, the
recorder and the review page loop over the parts and name none. docs/contributing.md shows how to add one.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from django.core.paginator import Page
from django.db import models
from django.template import Template

from ledger.models import Revision
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Classification
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.premises import Premise
from taxonomy.planning.private_fields import Visitor
from taxonomy.planning.scopes import Scope
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.operation_types import OperationType, Registry
from taxonomy.vocabulary.row_types import RETRACT, Noun, RowType, as_word

# Primary keys, by model.
Records = Mapping[type[models.Model], set[int]]
# Gives the page of a long list that the reader has asked for.
Paginate = Callable[[Any], Page]
ReviewLists = Mapping[str, Sequence[Any]]


class Section(NamedTuple):
    """A section is a piece of a proposal's page. Its template finds the context under the name `part`."""

    template: str | Template
    context: dict[str, Any]
    # A comparison's page folds the other sections away, since its groups of changes show the same.
    stays_open: bool = False


class Headline(NamedTuple):
    """A headline tells those who watch a clade what has changed, and which page tells more."""

    text: str
    path: str


class PlanPart(ABC):
    """A part plans, records and shows one kind of thing. The planner makes a new one for each run through a draft."""

    # The rows that it takes. No other part, and no added operation type, may use their words.
    row_types: ClassVar[tuple[RowType, ...]] = ()
    # The first segments of the paths of the records that it retracts, such as “statement” for /statement/7.
    retractable: ClassVar[tuple[str, ...]] = ()
    # The nouns for any words in `counts` that are not those of `row_types`.
    other_nouns: ClassVar[Mapping[str, Noun]] = {}
    # Parts that change the tree are recorded first, so that the others can point at new names and concepts.
    changes_tree: ClassVar[bool] = False
    # Otherwise a row for which `scopes` gives nothing needs the editors of the whole classification.
    has_rows_without_scopes: ClassVar[bool] = False
    # False lets a contributor to any clade propose it. Its scopes still say who must approve.
    lies_in_clades: ClassVar[bool] = True
    # Its rows share the date and sources of their event, and `plan_with_event` sees them in the order of history.
    joins_events: ClassVar[bool] = False
    # True if `digest` spells out its retractions. Otherwise the plan adds the retractions to the fingerprint itself.
    digest_covers_retractions: ClassVar[bool] = False

    def __init__(self, classification: Classification) -> None:
        self.classification = classification
        # The planner puts here what `plan_retractions` returned.
        self.retractions: list[PlannedRetraction] = []
        # The planner puts here the numbers of its rows, but for those that were reported as changing nothing.
        self.row_numbers: set[int] = set()

    @classmethod
    def claims(cls, event: DraftEvent, row: DraftOperation) -> bool:
        """Say whether it takes a row that has one of its words. A row that it declines is an operation."""
        return True

    @abstractmethod
    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        """Plan the `retract` rows whose `before` names its records.

        It is called if there are some, or if a whole revision is undone. Then it must also take back whatever it
        changed in earlier records in the revisions of `sim.undone`.
        """

    @classmethod
    @abstractmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        """Give the addresses that must be retracted to undo a revision. Records that go with an event need none."""

    def follow_event(self, sim: Simulation, event: DraftEvent) -> None:  # noqa: B027
        """Look at what an event's operations have done, whether or not it has rows there. `plan_with_event` comes next."""

    def plan_with_event(self, sim: Simulation, event: DraftEvent, rows: list[DraftOperation]) -> None:  # noqa: B027
        """Look at one event's rows while `sim` stands just after its operations, if the part `joins_events`.

        To have an event recorded that has no operations, set its `has_other_records`.
        """

    @abstractmethod
    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        """Plan a draft that holds only its own rows, if any. It writes nothing, and gives findings to `sim.report`."""

    @abstractmethod
    def finish(self, sim: Simulation) -> None:
        """Check what depends on the other parts, once all of them have been planned.

        Above all, report `HAS_DEPENDENTS` for any of its records that is about a concept in `sim.removed`.
        """

    @abstractmethod
    def counts(self) -> Mapping[str, int]:
        """Count its effects by word. The plan counts the retractions."""

    @abstractmethod
    def digest(self) -> Iterable[str]:
        """Spell out every effect that a reviewer sees. An approval holds only while this text stays the same."""

    @abstractmethod
    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        """Give each row's number with the scopes whose editors must approve it."""

    def premises(self) -> Iterable[Premise]:
        """Give the approved values that it would overwrite, so that a change to them shows as a conflict."""
        return ()

    @abstractmethod
    def changed_records(self) -> Records:
        """Give the records whose published description it changes, the retracted ones included.

        It may be asked before `record`, for those that exist already, and is asked again afterwards.
        """

    @abstractmethod
    def record(self, revision: Revision) -> None:
        """Write its effects. The recorder has already written the retractions."""

    @abstractmethod
    def public_summary(self) -> str:
        """Say what it did, for feeds and the list of revisions. Events and amendments speak for themselves there."""

    def headline(self) -> Headline | None:
        """Give the news for those who watch its scopes, once it is recorded. None tells them nothing."""
        return None

    @abstractmethod
    def review(self, paginate: Paginate) -> Section:
        """Show its effects to the reviewer of an open proposal. The page shows the retractions."""

    def review_lists(self) -> ReviewLists:
        """Give what `review_from` needs, as lists of JSON under names that no other part uses.

        A part needs these two methods if it pages a long list, or if some accounts may see more than others. For any
        other part, the summary of a proposal keeps the HTML of `review`.
        """
        return {}

    @classmethod
    def review_from(cls, lists: ReviewLists, visitor: Visitor, paginate: Paginate) -> Section:
        """Show its effects to one account, from what `review_lists` gave. That may have been long ago."""
        raise NotImplementedError(f"{cls.__name__} has review_lists, so it needs review_from.")

    def review_for(self, visitor: Visitor, paginate: Paginate) -> Section:
        lists = self.review_lists()
        return self.review_from(lists, visitor, paginate) if lists else self.review(paginate)

    @classmethod
    @abstractmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        """Show what an approved proposal recorded. It may have recorded nothing of this part."""

    @classmethod
    @abstractmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        """Give words for those of the paths that are its records', so that nobody need read an identifier."""

    @property
    def is_empty(self) -> bool:
        """Say whether its rows change nothing. Its retractions do not count here."""
        return not any(self.counts().values()) and not any(self.digest())

    @property
    def has_effects(self) -> bool:
        return bool(self.retractions) or not self.is_empty

    @property
    def is_affected(self) -> bool:
        """Say whether it has anything to record. It may have without effects of its own, if it follows another part."""
        return self.has_effects

    @property
    def is_shown(self) -> bool:
        """Say whether a review has a section for it."""
        return not self.is_empty or (self.is_affected and not self.has_effects)


# The order is that of planning, of the review page and of the fingerprint, so a new part joins at the end.
_part_types: list[type[PlanPart]] = []


def register_part(part_type: type[PlanPart]) -> None:
    """Add a part to every plan. The one part that has no `row_types` takes all the rows that no other claims."""
    if inspect.isabstract(part_type):
        raise TypeError(f"{part_type.__name__} lacks {', '.join(sorted(part_type.__abstractmethods__))}.")
    words = {kind.word for kind in part_type.row_types}
    taken = (words & nouns().keys()) | set(filter(Registry().find, words))
    taken |= {
        segment
        for registered in _part_types
        for segment in registered.retractable
        if segment in part_type.retractable
    }
    if taken:
        raise ValueError(f"Another part already owns {', '.join(sorted(taken))}.")
    if not part_type.row_types and not all(registered.row_types for registered in _part_types):
        raise ValueError(f"{part_type.__name__} has no row types, so no row would reach it.")
    _part_types.append(part_type)


def unregister_part(part_type: type[PlanPart]) -> None:
    _part_types.remove(part_type)


def part_types() -> tuple[type[PlanPart], ...]:
    return tuple(_part_types)


def row_types() -> dict[str, RowType]:
    """Return every kind of row that is not an operation, by its word."""
    return {kind.word: kind for kind in (RETRACT, *(kind for part in _part_types for kind in part.row_types))}


def writable_row_types() -> list[RowType]:
    """Return the row types that people can write in a sheet."""
    return [kind for kind in row_types().values() if kind.hints]


def row_type_of(row: DraftOperation) -> RowType | None:
    return row_types().get(as_word(row.operation))


def nouns() -> dict[str, Noun]:
    """Return the noun of every word that the parts own. An added operation type may take none of these words."""
    others = {word: noun for part in _part_types for word, noun in part.other_nouns.items()}
    return {word: kind.noun for word, kind in row_types().items()} | others


def word_in_rows(kind: OperationType) -> str:
    """Return what a row must say to mean this operation type.

    A type that the first release let take the word of a statement, such as “relate”, goes by its identifier instead.
    """
    owned = row_types().get(kind.word)
    return kind.rdf_class if owned and owned.outranks_added_types else kind.word
