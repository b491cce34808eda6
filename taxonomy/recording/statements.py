"""Writes planned statements and their retractions."""

from ledger.actions import touch
from ledger.database.bulk import insert_keyed_rows, insert_rows
from ledger.models import Revision
from publishing.actions import record_references
from publishing.models import Withdrawal
from taxonomy.history.statements import sentences
from taxonomy.models import Articulation, ArticulationMember
from taxonomy.planning.statements.planned import StatementChanges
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


def record_statements(planned: StatementChanges, revision: Revision) -> None:
    for statement, sentence in sentences(planned.withdrawn):
        withdrawal = Withdrawal.objects.create(
            revision=revision, path=statement.path, label=sentence, reason=statement.note
        )
        Articulation.objects.filter(pk=statement.pk or 0).update(withdrawal=withdrawal)
    touch(revision, Articulation, (one.pk or 0 for one in planned.withdrawn))
    if not planned.added:
        return
    references = record_references(
        {text: parts for one in planned.added for text, parts in one.sources.items()}, revision
    )
    rows = (
        (
            revision.pk,
            " ".join(in_order(one.relations)),
            one.reading,
            *one.classification_ids,
            one.date,
            one.note,
        )
        for one in planned.added
    )
    keyed = dict(enumerate(planned.added, insert_keyed_rows(Articulation, _COLUMNS, rows)))
    members = ((pk, *member) for pk, statement in keyed.items() for member in statement.members)
    insert_rows(ArticulationMember, ("articulation_id", "concept_id", "is_right", "is_subtracted"), members)
    cited = {(pk, references[text].pk) for pk, statement in keyed.items() for text in statement.sources}
    insert_rows(Articulation.sources.through, ("articulation_id", "reference_id"), sorted(cited))
    touch(revision, Articulation, keyed)
