"""The records whose published description a recorded plan may have changed."""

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
    Articulation,
    Classification,
    Concept,
    Event,
    Name,
    NameUsage,
    Operation,
    OperationLink,
    Participant,
)
from taxonomy.planning import Plan
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE
from taxonomy.vocabulary.operation_types import Effect


class Touched(defaultdict[type[models.Model], set[int]]):
    def __init__(self, plan: Plan) -> None:
        super().__init__(set)
        self._forerunners: set[PlannedConcept] = set()
        self[Classification].add(plan.classification.pk)
        self._add(Articulation, (one.pk for one in plan.statements.withdrawn))
        for operation in plan.operations():
            self._operation(operation)
        for concept in plan.changed_concepts:
            self._concept(concept)
        for amendment in plan.amendments:
            self._amendment(amendment)
        corrected = [one for one in plan.amendments if one.name]
        self._in_articles(corrected)
        self._bearers([pk for one in corrected for pk in {one.record_id, one.name and one.name.pk} if pk])

    def joined(self, others: dict[type[models.Model], set[int]]) -> "Touched":
        for model, keys in others.items():
            self[model] |= keys
        return self

    def _in_articles(self, corrections: list[PlannedAmendment]) -> None:
        """A treatment's label spells its name, and a corrected name takes over the usages of its new spelling."""
        for batch in batches(corrections):
            names = [pk for one in batch for pk in (one.record_id, one.displaced_name_id) if pk]
            usages = NameUsage.objects.filter(name__in=names)
            if keys := list(usages.values_list("pk", "part__treatment")):
                self._add(NameUsage, (pk for pk, _ in keys))
                self._add(Part, (pk for _, pk in keys))
                self._add(Name, [*names, *neighbours_of(names)])

    def _add(self, model: type[models.Model], keys: Iterable[int | None]) -> None:
        self[model].update(filter(None, keys))

    def _operation(self, operation: PlannedOperation) -> None:
        self._add(Event, [operation.event.pk])
        self._add(Operation, [one.pk for one in (operation, *operation.causes, *operation.detail_of)])
        for party in (operation.taxon, *operation.before, *operation.after):
            if isinstance(party, PlannedConcept | PlannedName) and party.pk:
                self[Concept if isinstance(party, PlannedConcept) else Name].add(party.pk)
        if entering := operation.entering:
            self._add(Name, [concept.name.pk for concept in entering])
        # A successor lengthens cka:serialLinkTo for every concept that leads to it.
        pending = operation.expiring
        while pending:
            if (concept := pending.pop()) not in self._forerunners:
                self._forerunners.add(concept)
                self._add(Concept, [concept.pk])
                pending += [one for entry in concept.entries for one in entry.expiring]
        if operation.taxon:
            # Another operation on the same relation may have a different old value now.
            self._add(
                Operation, (one.pk for one in operation.taxon.relations.get(operation.changed_relation, ()))
            )
            self._add(
                Name, [operation.taxon.name.pk] if operation.relation == properties.OUTSIDE_IDENTIFIER else ()
            )

    def _concept(self, concept: PlannedConcept) -> None:
        moves = concept.relations.get(PARENT, ())
        self._add(
            Concept,
            [
                concept.pk,
                *(parent.pk for move in moves for parent in concepts_among(move.before + move.after)),
            ],
        )
        self._add(Name, [concept.name.pk] if properties.OUTSIDE_IDENTIFIER in concept.relations else ())

    def _bearers(self, corrected_names: list[int]) -> None:
        """A replacement makes synonyms only while the two names differ, so both ends are touched."""
        for batch in batches(corrected_names):
            bearers = Concept.objects.filter(name__in=batch).values("pk")
            evolutions = Participant.objects.filter(
                concept__in=bearers, effect__in=[Effect.ENTERS, Effect.EXPIRES]
            )
            ends = Participant.objects.filter(operation__in=evolutions.values("operation"))
            self._add(Concept, ends.values_list("concept", flat=True))

    def _amendment(self, amendment: PlannedAmendment) -> None:
        pk = amendment.record_id
        if amendment.type is CORRECT_NAME:
            self._add(Name, [pk, amendment.name.pk if amendment.name else None])
        elif amendment.type is CORRECT_REFERENCE:
            labelled = Concept.objects.filter(lifespan__operation__event__sources__reference=pk)
            self._add(Reference, [pk])
            self._add(Concept, labelled.values_list("pk", flat=True))
        else:
            for operation in amendment.operations:
                self._operation(operation)
            self._add(
                Operation, OperationLink.objects.filter(target__event=pk).values_list("source", flat=True)
            )
