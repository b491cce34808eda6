"""Makes rows of facts from the marks, such as a dagger, that an author wrote onto the names in a change."""

from collections.abc import Iterator

from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.history.planned_records import PlannedName, PlannedOperation
from taxonomy.names.marks import marks_in
from taxonomy.planning.facts.rows import PlacedRow
from taxonomy.planning.facts.subjects import Holder
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.fact_kinds import kind_marked_by
from taxonomy.vocabulary.fact_rows import FACT


def rows_for_marks(sim: Simulation) -> Iterator[PlacedRow]:
    """Yield a row for each fact that the name of a new taxon or synonym is marked with.

    A checklist's reader has taken the marks off already, since it also knows what their absence means.
    """
    for event in (event for event in sim.events if event.carries_facts and not event.repeats_a_source):
        for operation in event.operations:
            for text, holder in _written_names(operation):
                for mark, values in marks_in(text).values(of_a_synonym=bool(holder.synonym)).items():
                    kind = kind_marked_by(mark)
                    after = tuple(kind.write(kind.value_of(value)) for value in values)
                    row = DraftOperation(
                        operation.row or 0, FACT.word, property=kind.key, after=after, is_drafted=True
                    )
                    yield PlacedRow(row, DraftEvent(), event, holder)


def _written_names(operation: PlannedOperation) -> Iterator[tuple[str, Holder]]:
    texts = operation.written.after if operation.written else ()
    if len(texts) == len(operation.entering):
        yield from zip(texts, map(Holder, operation.entering), strict=True)
    elif operation.taxon and len(texts) == len(operation.after):
        for text, name in zip(texts, operation.after, strict=True):
            if isinstance(name, PlannedName):
                yield text, Holder(operation.taxon, name)
