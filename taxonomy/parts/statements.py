"""Defines the part of a plan that states how concepts overlap, or retracts such statements."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from ledger.database.batches import batches
from ledger.models import Revision
from taxonomy.draft import Draft, DraftOperation
from taxonomy.history.statements import PlannedStatement, sentences, statements_in
from taxonomy.identifiers import records_meant_by
from taxonomy.models import Classification, Statement
from taxonomy.planning.part import Paginate, PlanPart, Records, Section
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope, clade, clades_as_approved
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.statements.retractions import check_removed_concepts, statements_to_retract
from taxonomy.planning.statements.rows import plan_statements
from taxonomy.recording.statements import record_statements
from taxonomy.vocabulary.statement_types import NOT_COVERED, RELATE

_MOST_SHOWN = 200
_MOST_SUMMARISED = 10


class Statements(PlanPart):
    row_types = (RELATE, NOT_COVERED)
    retractable = ("statement",)
    digest_covers_retractions = True

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        self.added: list[PlannedStatement] = []
        # Each has the row that retracts it, and the reason as its note.
        self.retracted: list[PlannedStatement] = []

    @property
    def retracted_ids(self) -> set[int]:
        return {statement.pk for statement in self.retracted if statement.pk}

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        self.retracted = statements_to_retract(sim, rows)
        approved = (Statement.objects.filter(pk__in=batch) for batch in batches(self.retracted_ids))
        revisions = {
            pk: revision for found in approved for pk, revision in found.values_list("pk", "revision")
        }
        for statement, sentence in sentences(self.retracted):
            # Whoever had to approve a statement must also approve that it is taken back.
            scope = clades_as_approved(
                revisions[statement.pk or 0], (member.concept_id for member in statement.members)
            )
            yield PlannedRetraction(
                row=statement.row or 0,
                path=statement.path,
                label=sentence,
                reason=statement.note,
                scopes={scope},
                records=[Statement.objects.filter(pk=statement.pk or 0)],
            )

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        self.added = plan_statements(sim, draft, self.retracted_ids) if draft.events else []

    def finish(self, sim: Simulation) -> None:
        check_removed_concepts(sim, self.added, self.retracted_ids)

    @property
    def is_empty(self) -> bool:
        return not self.added

    def counts(self) -> Mapping[str, int]:
        return Counter((RELATE if statement.relations else NOT_COVERED).word for statement in self.added)

    def digest(self) -> Iterable[str]:
        contents = [
            (
                statement.pk,
                statement.members,
                sorted(statement.relations),
                statement.reading,
                statement.note,
                list(statement.sources),
            )
            for statement in (*self.added, *self.retracted)
        ]
        return [repr(contents)] if contents else []

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        return ((statement.row, self._scopes_of(statement)) for statement in self.added)

    def _scopes_of(self, statement: PlannedStatement) -> list[Scope]:
        """Return the clades of the statement's concepts in the proposal's classification, or else of all of them.

        A statement changes neither of its ends, so the editors of one end are enough.
        """
        owners = statement.classification_ids
        own_members = [
            member for member in statement.members if owners[member.is_right] == self.classification.pk
        ]
        return [clade(member.concept_id) for member in own_members or statement.members]

    def changed_records(self) -> Records:
        return {Statement: self.retracted_ids}

    def record(self, revision: Revision) -> None:
        record_statements(self.added, revision)

    def public_summary(self) -> str:
        added = [f"Statements on how concepts relate: {len(self.added):,}"] if self.added else []
        retracted = [
            f"Retracted statement {statement.pk}: {statement.note}"
            for statement in self.retracted[:_MOST_SUMMARISED]
        ]
        return "; ".join(added + retracted)

    def review(self, paginate: Paginate) -> Section:
        context = {
            "statements": sentences(self.added[:_MOST_SHOWN]),
            "is_cut_short": len(self.added) > _MOST_SHOWN,
        }
        return Section("review/planned_statements.html", context)

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        shown_ids = list(revision.statements.order_by("pk").values_list("pk", flat=True)[:_MOST_SHOWN])
        return Section("review/recorded_statements.html", {"statements": _sentences_of(shown_ids)})

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return [statement.path for statement in revision.statements.order_by("pk")]

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        return {
            statement.path: sentence
            for statement, sentence in _sentences_of(records_meant_by("statement", paths))
        }


def _sentences_of(statement_ids: list[int]) -> list[tuple[PlannedStatement, str]]:
    return sentences(statements_in(Statement.objects.filter(pk__in=statement_ids)))
