"""A proposed comparison read back from its plan, so that it can be paired differently without its file."""

from curation.comparison.evidence.changes import Change, Comparison
from curation.comparison.versions.from_history import version_on
from curation.comparison.versions.version import SYNONYMS, Entry, Synonym, Version
from ledger.formats.spreadsheets import several
from taxonomy.draft import DraftEvent
from taxonomy.history import timeline
from taxonomy.history.planned_records import Moment, Step, Taxon, taxa_in
from taxonomy.names import qualifiers
from taxonomy.planning import Plan
from taxonomy.planning.operations.naming import nth
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.operation_types import SET, Family
from taxonomy.vocabulary.properties import SPELLING


class Planned:
    """`plan` is without errors, and its first event is the comparison."""

    def __init__(self, plan: Plan, event: DraftEvent) -> None:
        occasion = plan.occasions[0]
        self._end = Moment(occasion.day, occasion.order, len(occasion.steps) + 1)
        old = version_on(plan.classification, occasion.day)
        self._old = {entry.path: entry for entry in old.entries}
        # Whether these stay as synonyms depends on how their taxa are paired.
        self._passed_on = {taxon.parsed.identity for step in occasion.steps for taxon in step.expiring}
        self._passed_on -= {identity for entry in old.entries for identity in entry.synonyms}
        self._new: dict[str, Entry] = {}
        subjects = set(event.subjects) or _subjects_of(occasion.steps)
        self._build(plan, old, occasion.steps)
        new = Version(list(self._new.values()), subjects)
        new.reorder()
        kept = {entry: self._new[entry.path] for entry in old.entries if entry.path in self._new}
        self.by_row = {step.row: change for step in occasion.steps if (change := self._change(step))}
        self.comparison = Comparison(old, new, kept, list(self.by_row.values()))
        self._steps = {step.row: step for step in occasion.steps if step.written}

    def _build(self, plan: Plan, old: Version, steps: list[Step]) -> None:
        parents: dict[str, str] = {}
        for entry in old.entries:
            if entry.path not in plan.workspace.by_path:
                self._new[entry.path] = Entry(
                    entry.parsed, None, entry.source_id, entry.synonyms, entry.values
                )
                parents[entry.path] = entry.parent.path if entry.parent else ""
        for taxon in plan.workspace.by_path.values():
            if timeline.is_alive(taxon, self._end):
                self._new[taxon.path] = self._entry(taxon)
                parents[taxon.path] = parent.path if (parent := timeline.parent_at(taxon, self._end)) else ""
        for path, entry in self._new.items():
            entry.put_in(self._new.get(parents[path]))
        for step in steps:
            for index, taxon in enumerate(step.entering):
                if step.written and taxon.path in self._new:
                    ids = several(step.written.id) if len(step.after) > 1 else (step.written.id,)
                    source_id = nth(ids, index) if len(ids) == len(step.after) else ""
                    self._new[taxon.path].row = step.written
                    self._new[taxon.path].source_id = (
                        "" if source_id == qualifiers.NO_SOURCE_ID else source_id
                    )

    def _entry(self, taxon: Taxon) -> Entry:
        before = self._old.get(taxon.path)
        entry = Entry(taxon.parsed, source_id=before.source_id if before else "")
        for name, step in timeline.synonyms_at(taxon, self._end):
            identity = name.parsed.identity
            if step.written or identity not in self._passed_on:
                entry.synonyms[identity] = Synonym(name.parsed, step.relation, step.written)
        for relation in taxon.relations:
            if isinstance(relation, str) and (values := timeline.values_at(taxon, relation, self._end)):
                entry.values[relation] = tuple(map(str, values))
        return entry

    def _final(self, taxon: Taxon) -> Entry:
        """For what a split makes and a merger takes in, that merger's result."""
        while taxon.path not in self._new:
            taxon = taxa_in(taxon.exits[0].after)[0]
        return self._new[taxon.path]

    def _change(self, step: Step) -> Change | None:
        row = step.written
        if (
            row
            and step.taxon
            and step.relation == SPELLING
            and not row.taxon
            and step.taxon.path in self._new
        ):
            pair = [self._old[step.taxon.path]], [self._new[step.taxon.path]]
            return Change(CORRECT_NAME.word, *pair, row.confidence, row.evidence)
        if row is None or not (step.entering or step.expiring):
            return None
        before = {taxon: self._old.get(taxon.path) or self._final(taxon) for taxon in step.expiring}
        after = {taxon: self._final(taxon) for taxon in step.entering}
        change = Change(step.type.word, [*before.values()], [*after.values()], row.confidence, row.evidence)
        change.major = (before | after).get(step.major) if step.major else None
        return change

    def about(self, row: int) -> Change | None:
        """For a row that changes a kept taxon, such as a move, that taxon in both versions."""
        step = self._steps.get(row)
        if row in self.by_row or step is None or step.taxon is None:
            return self.by_row.get(row)
        before, after = self._old.get(step.taxon.path), self._new.get(step.taxon.path)
        if before and after:
            return Change(CORRECT_NAME.word, [before], [after], "", "")
        return next((one for one in self.by_row.values() if before in one.before or after in one.after), None)

    def candidates_of(self, row: int) -> tuple[str, ...]:
        step = self._steps.get(row)
        return step.written.candidates if step and step.written else ()


def _subjects_of(steps: list[Step]) -> set[str]:
    """A change sheet does not say what its version speaks of."""
    written = [step for step in steps if step.written and step.relation != SPELLING]
    relations = {step.relation for step in written if step.type is SET}
    return relations | {SYNONYMS for step in written if step.type.family is Family.SYNONYMY}
