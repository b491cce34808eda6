"""The state of one run through a draft: the approved history, with the planned operations laid over it."""

from datetime import date
from typing import Any

from taxonomy.draft import ROW_MARK, DraftOperation, Place, handle_of
from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, Moment, NameNode, Occasion, Step, Taxon, taxa_in
from taxonomy.history.workspace import Workspace
from taxonomy.identifiers import concept_path, free_paths, path_keeping
from taxonomy.models import Classification, Concept
from taxonomy.names.parsing import ParsedName
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.operation_types import Effect, OperationType

# Above any event's key, so that a planned event follows the approved ones of its day.
_FIRST_PLANNED_ORDER = 2**63

# A listed concept, and the day and row of an operation that would give it an earlier entry.
Adoption = tuple[int | None, date, int | None]


class Simulation:
    occasion: Occasion

    def __init__(
        self, classification: Classification, workspace: Workspace, barred: set[Adoption], wants_advice: bool
    ) -> None:
        self.wants_advice = wants_advice
        self.is_comparing = False
        # The taxa that the present comparison has corrected: their names until then, and by those names' keys.
        self.former_names: dict[Taxon, ParsedName] = {}
        self.renamed: dict[str, list[Taxon]] = {}
        self.compared_credits: set[str] = set()
        self.corrected_citations: dict[str, str] = {}
        self.dependents: list[str] = []
        self.amendments: list[PlannedAmendment] = []
        self.classification = classification
        self.workspace = workspace
        self.barred_adoptions = barred
        self.findings: list[Finding] = []
        self.invalid_rows: set[int] = set()
        self.repeated_rows: set[int] = set()
        self.places: dict[int, Place] = {}
        self.rows_of_bad_events: set[int] = set()
        self.occasions: list[Occasion] = []
        self.new_taxa: list[Taxon] = []
        self.changed: dict[Taxon, None] = {}
        self.adoptions: list[tuple[Taxon, Step]] = []
        # Approved operations whose drafted consequences did not know of something that this draft changes.
        self.overtaken: dict[Step, None] = {}
        # Children whose lack of a parent has been reported, with better advice than the invariants give.
        self.explained_orphans: set[Taxon] = set()
        # The first row of the present event to list each synonym under each taxon.
        self.synonym_rows: dict[tuple[Taxon, NameNode], int] = {}
        self.row_steps: dict[int, Step] = {}
        self.row_taxa: dict[str, list[Taxon]] = {}
        # The identifiers that the draft gives to its taxa.
        self.identified: dict[str, Taxon] = {}
        self._given_identifiers: dict[Taxon, str] = {}
        # The row that failed to make a name key or a row id, for the rows that need it.
        self.failures: dict[str, int] = {}
        # The first words of the draft's species names: a name among them is taken for a genus.
        self.genus_keys: set[str] = set()
        self._taken_paths: set[str] = set()
        self._taxa_with_paths = 0

    @property
    def now(self) -> Moment:
        """Where the next operation will stand."""
        return tuple.__new__(Moment, (self.occasion.day, self.occasion.order, len(self.occasion.steps) + 1))

    @property
    def takes_names_as_written(self) -> bool:
        return self.occasion.is_listing or self.is_comparing

    def begin(self, occasion: Occasion) -> None:
        occasion.order = _FIRST_PLANNED_ORDER + len(self.occasions)
        self.occasions.append(occasion)
        self.occasion = occasion
        self.is_comparing = occasion.is_comparison
        self.synonym_rows.clear()
        self.former_names, self.renamed = {}, {}

    def report(self, code: Code, message: str, row: int | None, column: str = "") -> None:
        finding = Finding(code, message, row, column)
        self.findings.append(finding)
        if finding.is_error and row is not None:
            self.invalid_rows.add(row)
        elif code is Code.DUPLICATE_ROW and row is not None:
            self.repeated_rows.add(row)

    def shown(self, row: int) -> int:
        """The row's number as its author sees it."""
        return self.places[row][1] if row in self.places else row

    def remember(self, row: DraftOperation, taxa: list[Taxon]) -> None:
        """So that later rows can point at what this one makes."""
        if handle := handle_of(row):
            self.row_taxa[ROW_MARK + handle] = taxa
        for identifier, taxon in zip(row.identifier, taxa, strict=False):
            if self.identified.setdefault(identifier, taxon) is not taxon:
                message = f"“{identifier}” already identifies {self.identified[identifier]}."
                self.report(Code.DUPLICATE_ID, message, row.row, "identifier")
            self._given_identifiers.setdefault(taxon, identifier)

    def is_alive(self, taxon: Taxon) -> bool:
        return timeline.is_alive(taxon, self.now)

    def stood_before(self, taxon: Taxon) -> bool:
        """Whether it entered before the present event."""
        return timeline.has_entered(taxon, self.now._replace(position=0))

    def parent_of(self, taxon: Taxon) -> Taxon | None:
        return timeline.parent_at(taxon, self.now)

    def living_children(self, parent: Taxon) -> list[Taxon]:
        children = self.workspace.ever_children(parent)
        living = [child for child in children if self.is_alive(child) and self.parent_of(child) is parent]
        return sorted(living, key=lambda child: child.parsed.identity)

    def add(self, kind: OperationType, row: int | None, **parts: Any) -> Step:
        step = Step(kind, self.occasion, len(self.occasion.steps) + 1, row=row, **parts)
        step.is_drafted = parts.get("is_drafted", step.written is None)
        for taxon in step.entering:
            if taxon.pk:
                self.adoptions.append((taxon, step))
            elif not taxon.entries:
                self.new_taxa.append(taxon)
                self.workspace.add_taxon(taxon)
        self.occasion.steps.append(step)
        self.workspace.add_step(step)
        for role in kind.roles:
            if role.effect not in (Effect.VALUE, Effect.LINKED):
                self.changed.update(dict.fromkeys(taxa_in(step.parties(role.column))))
        if step.taxon:
            self._note_overtaken(step, step.taxon)
        return step

    def _note_overtaken(self, step: Step, taxon: Taxon) -> None:
        later = list(taxon.exits)
        for parent in taxa_in(step.after):
            later += parent.exits
            later += [move for move in taxon.relations[PARENT] if move.merely_follows]
            later += parent.relations.get(PARENT, ()) if parent.rank == ranks.SUBGENUS else ()
        self.overtaken.update((one, None) for one in later if one.is_approved and one.moment > step.moment)

    def give_paths(self) -> None:
        """Identifiers for the new concepts that lack one, in the order that they entered."""
        lacking = self.new_taxa[self._taxa_with_paths :]
        self._taxa_with_paths = len(self.new_taxa)
        slug = self.classification.slug
        wanted = [
            path_keeping(self._given_identifiers.get(taxon, ""), slug, taxon.parsed)
            or concept_path(slug, taxon.parsed, timeline.first_day(taxon).year)
            for taxon in lacking
        ]
        for taxon, path in zip(lacking, free_paths(wanted, Concept, self._taken_paths), strict=True):
            taxon.path = path
            self.workspace.by_path[path] = taxon
