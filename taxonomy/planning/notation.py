"""How the cells of an event's rows name taxa. A kind of event with a notation of its own extends this one."""

from collections.abc import Sequence

from taxonomy.draft import DraftOperation
from taxonomy.history.planned_records import PlannedConcept


class Notation:
    def __init__(self, *, takes_names_as_written: bool = False) -> None:
        # Nothing is added to a name from the records, and to repeat what is already so is no mistake.
        self.takes_names_as_written = takes_names_as_written

    def concepts_meant(self, text: str) -> list[PlannedConcept] | None:
        """Returns the concepts that a cell means, or None to have it read as a name or an identifier."""
        return None

    def concepts_picked(self, text: str, among: Sequence[PlannedConcept]) -> list[PlannedConcept] | None:
        """Does the same for a cell that chooses among concepts, which need not have entered yet."""
        return None

    def name_and_authorship(self, row: DraftOperation, text: str) -> tuple[str, str]:
        """Returns the name that a cell brings in, and the authorship that is given apart from it."""
        return text, row.authorship

    def identity_of(self, concept: PlannedConcept) -> object:
        """Returns what two taxa of one row must differ in: for new taxa, their names."""
        return concept if concept.entries else concept.name
