"""Defines the part of a plan that brings back what an undone revision had retracted."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from ledger.database.batches import batches
from ledger.models import Revision
from publishing.models import Article
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import Amendment, Classification, Concept, Event, Statement
from taxonomy.parts.people import scopes_crediting
from taxonomy.planning.part import Paginate, PlanPart, Records, Section
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope, approved_in, whole
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.undoing import has_taken_back
from taxonomy.recording.restorations import record_restoration, touched_by
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.row_types import Noun, RowType

_RESTORATION = RowType(
    "undone-retraction",
    "Undo a retraction",
    "What a revision retracted or undid stands again.",
    Noun("undone retraction", "undone retractions"),
)
_MOST_SHOWN = 100


class Restorations(PlanPart):
    """Only the last change to the records can be undone so. They are then as they once were, which needs no check."""

    row_types = (_RESTORATION,)

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        self._undone: dict[Revision, DraftOperation] = {}

    @classmethod
    def claims(cls, event: DraftEvent, row: DraftOperation) -> bool:
        """Take no row, since it is a `retract` row that undoes a revision."""
        return False

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        for revision in filter(has_taken_back, Revision.objects.filter(pk__in=sim.undone)):
            row = sim.undone[revision.pk]
            if sim.row_count > 1 or len(row.before) > 1:
                message = f"Revision {revision.pk} retracted something, so undo it in a proposal of its own."
                sim.report(Code.INVALID_VALUE, message, row.row, "before")
            else:
                self._undone[revision] = row
        return ()

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        """Plan nothing, since it has no rows."""

    def finish(self, sim: Simulation) -> None:
        """Check nothing, since no later revision has changed the records."""

    def counts(self) -> Mapping[str, int]:
        return {_RESTORATION.word: len(self._undone)}

    def digest(self) -> Iterable[str]:
        return (repr(("restored", revision.pk, row.note)) for revision, row in self._undone.items())

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        return ((row.row, _scopes_touched_by(revision)) for revision, row in self._undone.items())

    def changed_records(self) -> Records:
        return next(map(touched_by, self._undone), {})

    def record(self, revision: Revision) -> None:
        for undone in self._undone:
            record_restoration(undone, revision)

    def public_summary(self) -> str:
        return "; ".join(
            f"Undid revision {revision.pk}: {row.note}" for revision, row in self._undone.items()
        )

    def review(self, paginate: Paginate) -> Section:
        undone = [(revision, revision.retractions.order_by("pk")[:_MOST_SHOWN]) for revision in self._undone]
        return Section("review/restorations.html", {"undone": undone})

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        is_restoration = revision.overwrites.filter(former_fields__has_key="retraction").exists()
        return Section("review/restorations.html", {"summary": revision.summary if is_restoration else ""})

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return ()

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        return {}


def _scopes_touched_by(revision: Revision) -> Iterator[Scope]:
    """Yield the scope of each classification that approved a revision, or whose records it changed."""
    yield approved_in(revision.pk)
    touched = touched_by(revision)
    for model, column, scope in (
        (Concept, "classification", whole),
        (Event, "classification", whole),
        (Statement, "left_classification", whole),
        (Statement, "right_classification", whole),
        (Article, "revision", approved_in),
    ):
        for keys in batches(touched[model]):
            yield from map(
                scope, model._base_manager.filter(pk__in=keys).values_list(column, flat=True).distinct()
            )
    amendments = Amendment.everything.filter(retraction__revision=revision).exclude(agent=None)
    yield from scopes_crediting(set(amendments.values_list("agent", flat=True)))
