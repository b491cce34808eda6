"""Plans a comparison's corrections. Each mends one concept's name, and an operation keeps the old spelling."""

from collections import Counter

from ledger.database.batches import batches
from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
from taxonomy.models import Concept, Participant
from taxonomy.names.parsing import ParsedName
from taxonomy.names.qualifiers import qualified
from taxonomy.planning import lookup
from taxonomy.planning.amendments.corrections import name_fields
from taxonomy.planning.merged_spellings import corrections_to_survivors
from taxonomy.planning.operations import naming
from taxonomy.planning.operations.comparisons.notation import ExactNotation
from taxonomy.planning.operations.shape import check_spelling
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import SET
from taxonomy.vocabulary.properties import SPELLING


class Respeller:
    def __init__(self, sim: Simulation, notation: ExactNotation, rows: list[DraftOperation]) -> None:
        self.sim = sim
        self.notation = notation
        as_merged, findings = corrections_to_survivors(rows, sim.workspace.registry)
        self._rows = {row.row: row for row in as_merged}
        sim.findings += findings
        self._uses: Counter[int | None] = Counter()
        self._used_elsewhere: set[int] = set()
        name_ids = [name.pk for name in sim.workspace.names_by_identity.values() if name.pk] if rows else []
        for batch in batches(name_ids):
            bearers = Concept.everything.filter(name__in=batch).values_list("name", "classification")
            participants = Participant.everything.filter(name__in=batch)
            for pk, owner in (
                *bearers,
                *participants.values_list("name", "operation__event__classification"),
            ):
                self._uses[pk] += 1
                self._used_elsewhere.update([pk] if owner != sim.classification.pk else ())

    def plan(self, row: DraftOperation) -> PlannedOperation | None:
        """Plan one correction, and return the operation that dates it.

        A row with a `taxon` corrects a synonym of that concept, and may change only what does not tell names apart.
        """
        row = self._rows.get(row.row, row)
        sim, is_synonym = self.sim, bool(row.taxon) and row.taxon not in row.before
        check_spelling(sim, row, None)
        column, text = ("taxon", row.taxon) if is_synonym else ("before", row.before[0])
        concept = None if row.row in sim.invalid_rows else lookup.find_living(sim, text, row.row, column)
        if concept is None:
            return None
        new = naming.written_name(sim, row, row.after[0], 0, [concept])
        name = self._synonym(row, concept, new) if is_synonym else concept.name
        if name is None or not self._is_due(row, concept, name, new := new.with_rank(name.parsed.rank)):
            return None
        old = str(name)
        self.notation.keep_spelling(concept)
        amendment = PlannedAmendment(
            CORRECT_NAME, row.row, name.path, old, new.label, row.note, name.pk or 0, {}
        )
        if new.identity == name.parsed.identity or self._is_free_to_change(name, new):
            new = new._replace(code=name.parsed.code)  # Checklists of earlier dates show it too.
            amendment.new_fields = name_fields(new)
            sim.workspace.respell(name, new)
        else:  # Its other uses keep the name, and this concept takes another record.
            amendment.renamed_concept = concept
            name = sim.workspace.planned_name(new._replace(code=name.parsed.code))
            sim.workspace.rename(concept, name)
            self._uses[name.pk] += 1
        amendment.name = name
        if concept.pk if amendment.renamed_concept else name.pk:
            sim.amendments.append(amendment)
        now = qualified(str(name), name.parsed.rank) if is_synonym else str(name)
        return sim.add(
            SET, row.row, taxon=concept, relation=SPELLING, before=(old,), after=(now,), written=row
        )

    def _synonym(self, row: DraftOperation, concept: PlannedConcept, new: ParsedName) -> PlannedName | None:
        for name, _ in timeline.synonyms_at(concept, self.sim.now):
            if name.parsed.identity == new.identity:
                return name
        message = f"{concept} lists no {new.label}. To change more than punctuation, remove a synonym and list another."
        self.sim.report(Code.WRONG_OLD_VALUE, message, row.row, "after")
        return None

    def _is_due(
        self, row: DraftOperation, concept: PlannedConcept, name: PlannedName, new: ParsedName
    ) -> bool:
        """Say whether the name is to be respelled. If it is not, report why."""
        sim = self.sim
        later = [operation for operation in concept.relations.get(SPELLING, ()) if operation.moment > sim.now]
        if new.label == str(name):
            sim.report(Code.NO_CHANGE, f"The name is already written {name}.", row.row, "after")
        elif later:
            message = f"{later[0].event}, which is later, has corrected {name}, so that spelling stays."
            sim.report(Code.IGNORED_VALUE, message[0].upper() + message[1:], row.row, "after")
        elif new.identity == name.parsed.identity and name.pk in self._used_elsewhere:
            message = f"Another classification uses {name}, so it is not respelled {new.label}."
            sim.report(Code.IGNORED_VALUE, message, row.row, "after")
        else:
            return True
        return False

    def _is_free_to_change(self, name: PlannedName, new: ParsedName) -> bool:
        """Say whether the name's record can be overwritten: only one concept uses it, and the new name has none."""
        workspace = self.sim.workspace
        workspace.load_names([new.key])
        uses = [concept for concept in workspace.named(name.parsed.key) if concept.name is name]
        is_listed = any(synonym is name for _, synonym in workspace.listers(name.parsed.key))
        is_alone = self._uses[name.pk] <= 1 and len(uses) == 1 and not is_listed
        return is_alone and new.identity not in workspace.names_by_identity
