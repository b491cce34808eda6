"""Finds the records whose published description a recorded plan may have changed."""

from collections import defaultdict
from collections.abc import Iterable

from django.db import models

from ledger.database.batches import batches
from publishing.models import Part, Reference
from taxonomy.history.planned_records import (
    PARENT,
    PlannedConcept,
    PlannedName,
    PlannedOperation,
    concepts_among,
)
from taxonomy.literature.rules import neighbours_of
from taxonomy.models import (
    Concept,
    Event,
    Name,
    NameUsage,
    Operation,
    OperationLink,
    Participant,
)
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE
from taxonomy.vocabulary.operation_types import Effect


class ChangedRecords(defaultdict[type[models.Model], set[int]]):
    """Collects primary keys by model. A record that is not stored yet has no key, and is passed over."""

    def __init__(self) -> None:
        super().__init__(set)
        self._forerunners: set[PlannedConcept] = set()

    def add_corrections(self, corrections: list[PlannedAmendment]) -> None:
        for correction in corrections:
            pk = correction.record_id
            if correction.type is CORRECT_NAME:
                self.add(Name, [pk, correction.name.pk if correction.name else None])
            elif correction.type is CORRECT_REFERENCE:
                labelled = Concept.objects.filter(lifespan__operation__event__sources__reference=pk)
                self.add(Reference, [pk])
                self.add(Concept, labelled.values_list("pk", flat=True))
            else:
                self.add_approved_event(pk, correction.operations)
        of_names = [correction for correction in corrections if correction.name]
        self._add_usages(
            pk
            for correction in of_names
            for pk in (correction.record_id, correction.displaced_name_id, correction.restored_name_id)
            if pk
        )
        self._add_bearers(
            [
                pk
                for correction in of_names
                for pk in {correction.record_id, correction.name and correction.name.pk}
                if pk
            ]
        )

    def add_approved_event(self, event_id: int, operations: list[PlannedOperation]) -> None:
        """Add an event that is retracted or redated, with its operations and those that caused them."""
        self.add(Event, [event_id])
        for operation in operations:
            self.add_operation(operation)
        causes = OperationLink.objects.filter(target__event=event_id)
        self.add(Operation, causes.values_list("source", flat=True))

    def add_names(self, name_ids: list[int]) -> None:
        """Add names with the concepts that bear them and their usages."""
        self.add(Name, name_ids)
        self._add_usages(name_ids)
        self._add_bearers(name_ids)

    def _add_usages(self, name_ids: Iterable[int]) -> None:
        """Add the usages of corrected names, with their treatments and the names related to them.

        A treatment's label spells its name, and a corrected name takes over the usages of its new spelling.
        """
        for names in batches(name_ids):
            usages = NameUsage.objects.filter(name__in=names)
            if keys := list(usages.values_list("pk", "part__treatment")):
                self.add(NameUsage, (pk for pk, _ in keys))
                self.add(Part, (pk for _, pk in keys))
                self.add(Name, [*names, *neighbours_of(names)])

    def add(self, model: type[models.Model], keys: Iterable[int | None]) -> None:
        self[model].update(filter(None, keys))

    def add_operation(self, operation: PlannedOperation) -> None:
        if operation.event.pk:
            self[Event].add(operation.event.pk)
        for related in (operation, *operation.causes, *operation.detail_of):
            if related.pk:
                self[Operation].add(related.pk)
        for party in (operation.taxon, *operation.before, *operation.after):
            if isinstance(party, PlannedConcept | PlannedName) and party.pk:
                self[Concept if isinstance(party, PlannedConcept) else Name].add(party.pk)
        if entering := operation.entering:
            self.add(Name, [concept.name.pk for concept in entering])
        # A successor lengthens cka:serialLinkTo for every concept that leads to it.
        pending = operation.expiring
        while pending:
            if (concept := pending.pop()) not in self._forerunners:
                self._forerunners.add(concept)
                self.add(Concept, [concept.pk])
                pending += [predecessor for entry in concept.entries for predecessor in entry.expiring]
        if operation.taxon:
            # Another operation on the same relation may have a different old value now.
            self.add(
                Operation,
                (change.pk for change in operation.taxon.relations.get(operation.changed_relation, ())),
            )
            if operation.relation == properties.OUTSIDE_IDENTIFIER:
                self.add(Name, [operation.taxon.name.pk])

    def add_concept(self, concept: PlannedConcept) -> None:
        """Add a concept, every parent that it has had, and its name if the concept has outside identifiers."""
        moves = concept.relations.get(PARENT, ())
        self.add(
            Concept,
            [
                concept.pk,
                *(parent.pk for move in moves for parent in concepts_among(move.before + move.after)),
            ],
        )
        self.add(Name, [concept.name.pk] if properties.OUTSIDE_IDENTIFIER in concept.relations else ())

    def _add_bearers(self, corrected_names: list[int]) -> None:
        """Add the concepts at both ends of each operation that begins or ends a bearer of these names.

        A replacement makes synonyms only while the two names differ, so a correction changes both ends.
        """
        for batch in batches(corrected_names):
            bearers = Concept.objects.filter(name__in=batch).values("pk")
            evolutions = Participant.objects.filter(
                concept__in=bearers, effect__in=[Effect.ENTERS, Effect.EXPIRES]
            )
            ends = Participant.objects.filter(operation__in=evolutions.values("operation"))
            self.add(Concept, ends.values_list("concept", flat=True))
