"""Reads a proposed comparison back from its plan, so that it can be paired differently without its file."""

from curation.comparison.evidence.changes import Change, Comparison
from curation.comparison.evidence.links import Link
from curation.comparison.rows.facts import RecordedFacts
from curation.comparison.versions.from_history import version_on
from curation.comparison.versions.version import SYNONYMS, Entry, Synonym, Version
from ledger.formats.spreadsheets import several
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import Moment, PlannedConcept, PlannedOperation, concepts_among
from taxonomy.names import qualifiers
from taxonomy.parts.facts import Facts
from taxonomy.parts.operations import Operations
from taxonomy.planning import Plan
from taxonomy.planning.operations.naming import nth
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.operation_types import LOWER, POSSIBLE_HEIR, RAISE, SET, Family
from taxonomy.vocabulary.properties import SPELLING


class PlannedComparison:
    """Rebuilds a comparison from a plan, which must be free of errors and have the comparison as its first event."""

    def __init__(self, plan: Plan, event: DraftEvent) -> None:
        planned_event = plan.part(Operations).events[0]
        self._end = Moment(planned_event.day, planned_event.order, len(planned_event.operations) + 1)
        old = version_on(plan.classification, planned_event.day)
        self._old = {entry.path: entry for entry in old.entries}
        # Whether the names of ended concepts stay as synonyms depends on how those concepts are paired.
        self._passed_on = {
            concept.parsed.identity
            for operation in planned_event.operations
            for concept in operation.expiring
        }
        self._passed_on -= {identity for entry in old.entries for identity in entry.synonyms}
        self._new: dict[str, Entry] = {}
        subjects = set(event.subjects) or _subjects_of(planned_event.operations)
        self._build(plan, old, planned_event.operations)
        new = Version(list(self._new.values()), subjects)
        new.reorder()
        kept = {entry: self._new[entry.path] for entry in old.entries if entry.path in self._new}
        self.by_row = {
            operation.row: change
            for operation in planned_event.operations
            if (change := self._change(operation))
        }
        self._doubts = {
            operation.row: self._doubt(operation, operation.written)
            for operation in planned_event.operations
            if operation.type is POSSIBLE_HEIR and operation.written
        }
        self.comparison = Comparison(old, new, kept, list(self.by_row.values()), list(self._doubts.values()))
        self._add_fact_rows(plan, event)
        self.facts = RecordedFacts(plan.classification, planned_event.day, event)
        self._operations = {
            operation.row: operation for operation in planned_event.operations if operation.written
        }

    def _build(self, plan: Plan, old: Version, operations: list[PlannedOperation]) -> None:
        """Make the entries of the new version: the old ones that the plan leaves alone, and its own living concepts."""
        parents: dict[str, str] = {}
        for entry in old.entries:
            if entry.path not in plan.workspace.by_path:
                self._new[entry.path] = Entry(
                    entry.parsed, None, entry.source_id, entry.synonyms, entry.values
                )
                parents[entry.path] = entry.parent.path if entry.parent else ""
        for concept in plan.workspace.by_path.values():
            if timeline.is_alive(concept, self._end):
                self._new[concept.path] = self._entry(concept)
                parents[concept.path] = (
                    parent.path if (parent := timeline.parent_at(concept, self._end)) else ""
                )
        for path, entry in self._new.items():
            entry.put_in(self._new.get(parents[path]))
        for operation in operations:
            for index, concept in enumerate(operation.entering):
                if operation.written and concept.path in self._new:
                    ids = (
                        several(operation.written.id) if len(operation.after) > 1 else (operation.written.id,)
                    )
                    source_id = nth(ids, index) if len(ids) == len(operation.after) else ""
                    self._new[concept.path].row = operation.written
                    self._new[concept.path].source_id = (
                        "" if source_id == qualifiers.NO_SOURCE_ID else source_id
                    )

    def _add_fact_rows(self, plan: Plan, event: DraftEvent) -> None:
        concepts = plan.part(Facts).concepts_by_row
        for row in event.operations:
            if row.row in concepts and (entry := self._new.get(concepts[row.row].path)):
                entry.fact_rows += (row,)

    def _entry(self, concept: PlannedConcept) -> Entry:
        before = self._old.get(concept.path)
        entry = Entry(concept.parsed, source_id=before.source_id if before else "")
        for name, operation in timeline.synonyms_at(concept, self._end):
            identity = name.parsed.identity
            if operation.written or identity not in self._passed_on:
                entry.synonyms[identity] = Synonym(name.parsed, operation.relation, operation.written)
        for relation in concept.relations:
            if isinstance(relation, str) and (values := timeline.values_at(concept, relation, self._end)):
                entry.values[relation] = tuple(map(str, values))
        return entry

    def _final(self, concept: PlannedConcept) -> Entry:
        """Return a concept's entry in the new version. If a split makes it and a merger takes it in, that is the result's."""
        while concept.path not in self._new:
            concept = concepts_among(concept.exits[0].after)[0]
        return self._new[concept.path]

    def _change(self, operation: PlannedOperation) -> Change | None:
        row = operation.written
        if (
            row
            and operation.taxon
            and operation.relation == SPELLING
            and not row.taxon
            and operation.taxon.path in self._new
        ):
            pair = [self._old[operation.taxon.path]], [self._new[operation.taxon.path]]
            return Change(CORRECT_NAME.word, *pair, row.confidence, row.evidence, note=row.note)
        if row is None or not (operation.entering or operation.expiring):
            return None
        before = {
            concept: self._old.get(concept.path) or self._final(concept) for concept in operation.expiring
        }
        after = {concept: self._final(concept) for concept in operation.entering}
        change = Change(
            operation.type.word, [*before.values()], [*after.values()], row.confidence, row.evidence
        )
        change.major = (before | after).get(operation.major) if operation.major else None
        change.note = row.note
        if operation.type is RAISE:
            change.species = self._final(concepts_among(operation.after)[0])
        elif operation.type is LOWER:
            change.species = self._old.get(concepts_among(operation.before)[0].path)
        return change

    def _doubt(self, operation: PlannedOperation, row: DraftOperation) -> Link:
        source, heir = concepts_among(operation.before + operation.after)
        # A name may have meant the concept that this event makes of an old one.
        while source.path not in self._old and source.entries[0].expiring:
            source = source.entries[0].expiring[0]
        before = self._old.get(source.path) or self._final(source)
        return Link(before, self._final(heir), False, row.confidence, row.evidence.removesuffix("."))

    def about(self, row: int) -> Change | None:
        """Return the change that a row stands for.

        For a row that alters a kept entry, such as a move, it is a change that pairs that entry in both versions.
        """
        operation = self._operations.get(row)
        if doubt := self._doubts.get(row):
            return Change(POSSIBLE_HEIR.word, [doubt.before], [doubt.after], doubt.confidence, doubt.evidence)
        if row in self.by_row or operation is None or operation.taxon is None:
            return self.by_row.get(row)
        before, after = self._old.get(operation.taxon.path), self._new.get(operation.taxon.path)
        if before and after:
            return Change(CORRECT_NAME.word, [before], [after], "", "")
        return next(
            (change for change in self.by_row.values() if before in change.before or after in change.after),
            None,
        )

    def candidates_of(self, row: int) -> tuple[str, ...]:
        operation = self._operations.get(row)
        return operation.written.candidates if operation and operation.written else ()


def _subjects_of(operations: list[PlannedOperation]) -> set[str]:
    """Guess the subjects of a version from its operations, since a change sheet does not state them."""
    written = [operation for operation in operations if operation.written and operation.relation != SPELLING]
    relations = {operation.relation for operation in written if operation.type is SET}
    return relations | {SYNONYMS for operation in written if operation.type.family is Family.SYNONYMY}
