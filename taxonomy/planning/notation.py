"""Says how the cells of an event's rows name concepts."""

from collections.abc import Sequence

from taxonomy.draft import DraftOperation
from taxonomy.history.planned_records import PlannedConcept


class Notation:
    """The plain notation reads a cell as a name or an identifier. A kind of event with its own extends this."""

    def __init__(self, *, takes_names_as_written: bool = False) -> None:
        # If true, nothing is added to a name from the records, and to repeat what is already so is no mistake.
        self.takes_names_as_written = takes_names_as_written

    def concepts_meant(self, text: str) -> list[PlannedConcept] | None:
        """Return the concepts that a cell means, or None to have it read as a name or an identifier."""
        return None

    def concepts_picked(self, text: str, among: Sequence[PlannedConcept]) -> list[PlannedConcept] | None:
        """Return those of `among` that a cell means, or None to have it read as usual. They need not have entered yet."""
        return None

    def name_and_authorship(self, row: DraftOperation, text: str) -> tuple[str, str]:
        """Return the name that a cell brings in, and the authorship that is given apart from it."""
        return text, row.authorship

    def identity_of(self, concept: PlannedConcept) -> object:
        """Return what two concepts of one row must differ in. For new concepts, that is their names."""
        return concept if concept.entries else concept.name
