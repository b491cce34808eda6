"""The part of a plan that adds a package's references, with their parts, to the classification's bibliography."""

from collections.abc import Collection, Iterable, Mapping

from ledger.models import Revision
from publishing.actions import record_references
from publishing.citations import Citation
from publishing.models import Reference
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.history.planned_records import PlannedEvent
from taxonomy.models import BibliographyEntry, Classification, Event
from taxonomy.planning.part import Paginate, PlanPart, Records, Section
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope, whole
from taxonomy.planning.simulation import Simulation
from taxonomy.queries.bibliography import unlisted
from taxonomy.vocabulary.bibliography import LISTED_REFERENCES

_MOST_SHOWN = 50


class Bibliography(PlanPart):
    row_types = (LISTED_REFERENCES,)
    joins_events = True
    lies_in_clades = False
    has_rows_without_scopes = True

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        # The parts of each new reference, by its citation.
        self.references: dict[PlannedEvent, dict[str, dict[str, str]]] = {}
        # The rows whose event changes no taxon, so that no clade's editors would have to approve them.
        self._lone_rows: list[int] = []

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        """Retract nothing, since entries go with their event."""
        return ()

    def plan_with_event(self, sim: Simulation, event: DraftEvent, rows: list[DraftOperation]) -> None:
        for row in rows:
            if new := unlisted(row.record, self.classification.pk, sim.event.day):
                self.references.setdefault(sim.event, {}).update(new)
                self._lone_rows += [] if sim.event.operations else [row.row]
                sim.event.has_other_records = True

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        """Plan nothing more, since the rows were planned with their events."""

    def finish(self, sim: Simulation) -> None:
        """Check nothing, since an entry is about no concept."""

    def counts(self) -> Mapping[str, int]:
        return {LISTED_REFERENCES.word: sum(map(len, self.references.values()))}

    def digest(self) -> Iterable[str]:
        for event, references in self.references.items():
            for citation, parts in sorted(references.items()):
                yield repr((event.date, citation, sorted(parts.items())))

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        pk = self.classification.pk
        return [(row, [whole(pk)]) for row in self._lone_rows if pk]

    def changed_records(self) -> Records:
        return {Event: {event.pk for event in self.references if event.pk}}

    def record(self, revision: Revision) -> None:
        for event, references in self.references.items():
            details = {citation: Citation.of(**parts).details() for citation, parts in references.items()}
            stored = record_references(details, revision)
            BibliographyEntry.objects.bulk_create(
                BibliographyEntry(event_id=event.pk or 0, reference=stored[citation], parts=parts)
                for citation, parts in references.items()
            )
            # The names of this revision have brought their references in already, as bare text.
            for citation, reference in stored.items():
                if reference.revision_id == revision.pk and details[citation] and not reference.details:
                    Reference.objects.filter(pk=reference.pk).update(details=details[citation])

    def public_summary(self) -> str:
        return ""

    def review(self, paginate: Paginate) -> Section:
        citations = sorted(citation for references in self.references.values() for citation in references)
        return _section(len(citations), citations)

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        entries = BibliographyEntry.objects.filter(event__revision=revision).order_by("reference__citation")
        return _section(
            entries.count(), list(entries.values_list("reference__citation", flat=True)[:_MOST_SHOWN])
        )

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return ()

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        return {}


def _section(count: int, citations: list[str]) -> Section:
    shown = citations[:_MOST_SHOWN]
    return Section(
        "review/bibliography.html", {"count": count, "citations": shown, "more": count - len(shown)}
    )
