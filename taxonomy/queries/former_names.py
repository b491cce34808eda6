"""Recovers the names' records as they were before later versions of a checklist corrected them."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from ledger.database.batches import batches
from taxonomy.models import Amendment, Classification, Event, FactSet, Name, OwnField, Participant
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECTED_TAXON
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.properties import SPELLING


def _later_versions(day: date | None, classification_id: int | None) -> QuerySet[Event]:
    events = Event.objects.filter(is_comparison=True, day__gt=day) if day else Event.objects.none()
    return events.filter(classification=classification_id) if classification_id else events


class FormerNames:
    """Knows which record each concept bore on a day, and how each record was spelled. Without a day it changes nothing.

    Only a version's corrections are dated. One that an author made holds on every date.
    """

    def __init__(self, day: date | None, classification_id: int | None = None) -> None:
        versions = _later_versions(day, classification_id)
        respellings = Participant.objects.filter(
            operation__event__in=versions, operation__relation=SPELLING, role="before"
        )
        dated = set(respellings.values_list("operation__event__revision", "text"))
        amendments = Amendment.objects.filter(
            revision__in=versions.values("revision"), kind__in=[CORRECT_NAME.word, CORRECTED_TAXON]
        ).order_by("-pk")
        columns = ("revision", "before", "kind", "name", Coalesce("name__same_as", "name"), "former_fields")
        # The earliest correction is read last, and so is the one that stays.
        self.spellings: dict[int, ParsedName] = {}
        self.name_ids_by_concept: dict[int, int] = {}
        for revision, before, kind, name_id, standing_id, fields in (
            amendments.values_list(*columns) if dated else ()
        ):
            if (revision, before) in dated and kind == CORRECTED_TAXON:
                self.name_ids_by_concept[fields["concept"]] = standing_id
            elif (revision, before) in dated:
                self.spellings[name_id] = ParsedName(*(fields[field] for field in ParsedName._fields))

    def spelled(self, name: Name) -> ParsedName:
        return self.spellings.get(name.pk) or name.parsed

    def of_concepts(self, name_ids: Iterable[tuple[int, int]]) -> dict[int, tuple[str, ParsedName]]:
        """Return the former path and spelling for those concepts whose name differed. Each is given with its name's key."""
        changed = {
            pk: self.name_ids_by_concept.get(pk, name_id)
            for pk, name_id in name_ids
            if pk in self.name_ids_by_concept or name_id in self.spellings
        }
        names = {
            name.pk: name for batch in batches(changed.values()) for name in Name.objects.filter(pk__in=batch)
        }
        return {pk: (names[name_id].path, self.spelled(names[name_id])) for pk, name_id in changed.items()}


def own_fields_on(classification: Classification, day: date | None) -> list[OwnField]:
    """Return the own fields, without those that a later version brought and that no event until `day` uses."""
    later = set(_later_versions(day, classification.pk).values_list("revision", flat=True))
    earlier = FactSet.objects.filter(event__classification=classification, event__day__lte=day or date.max)
    return [
        field
        for field in OwnField.objects.filter(classification=classification)
        if field.revision_id not in later or earlier.filter(changes__has_key=OWN_FIELD + field.word).exists()
    ]
