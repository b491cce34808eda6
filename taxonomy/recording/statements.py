"""Writes planned statements."""

from ledger.actions import touch
from ledger.database.bulk import insert_keyed_rows, insert_rows
from ledger.models import Revision
from publishing.actions import record_references
from taxonomy.history.statements import PlannedStatement
from taxonomy.models import Statement, StatementMember
from taxonomy.rcc5.relations import in_order

_COLUMNS = (
    "revision_id",
    "relations",
    "reading",
    "left_classification_id",
    "right_classification_id",
    "date",
    "note",
)


def record_statements(statements: list[PlannedStatement], revision: Revision) -> None:
    if not statements:
        return
    references = record_references(
        {text: details for statement in statements for text, details in statement.sources.items()}, revision
    )
    rows = (
        (
            revision.pk,
            " ".join(in_order(statement.relations)),
            statement.reading,
            *statement.classification_ids,
            statement.date,
            statement.note,
        )
        for statement in statements
    )
    keyed = dict(enumerate(statements, insert_keyed_rows(Statement, _COLUMNS, rows)))
    members = ((pk, *member) for pk, statement in keyed.items() for member in statement.members)
    insert_rows(StatementMember, ("statement_id", "concept_id", "is_right", "is_subtracted"), members)
    cited = {(pk, references[text].pk) for pk, statement in keyed.items() for text in statement.sources}
    insert_rows(Statement.sources.through, ("statement_id", "reference_id"), sorted(cited))
    touch(revision, Statement, keyed)
