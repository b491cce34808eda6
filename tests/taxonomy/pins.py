"""This toy part of a plan pins notes to concepts. It is one module, and lies outside the project's packages."""

from django.db import models
from django.template import Template

from ledger.models import Revision
from publishing.models import Retractable
from taxonomy.identifiers import record_meant_by, records_meant_by
from taxonomy.models import Concept
from taxonomy.planning.part import PlanPart, Section
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import clade
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.row_types import CellHints, Noun, RowType

PIN = RowType(
    "pin", "Pin a note", "A note is pinned to a taxon.", Noun("pin", "pins"), CellHints(taxon="The taxon")
)
PINS = Template("{% for text in part.texts %}<p>Pinned: {{ text }}</p>{% endfor %}")


class Pin(Retractable):
    concept = models.ForeignKey(Concept, models.DO_NOTHING, related_name="+")
    revision = models.ForeignKey(Revision, models.DO_NOTHING, related_name="+")
    text = models.TextField()

    class Meta:
        app_label = "toys"

    def __str__(self):
        return self.text

    @property
    def path(self):
        return f"/pin/{self.pk}"


class Pins(PlanPart):
    row_types = (PIN,)
    retractable = ("pin",)

    def __init__(self, classification):
        super().__init__(classification)
        self.added = {}
        self.retracted = []

    def plan_retractions(self, sim, rows):
        for row in rows:
            for address in row.before:
                records = Pin.objects.filter(pk=record_meant_by("pin", address))
                if pin := records.first():
                    self.retracted.append(pin)
                    yield PlannedRetraction(
                        row=row.row,
                        path=pin.path,
                        label=pin.text,
                        reason=row.note,
                        scopes={clade(pin.concept_id)},
                        records=[records],
                    )
                else:
                    sim.report(Code.UNKNOWN_ID, f"“{address}” is no pin.", row.row, "before")

    def plan_rows(self, sim, draft):
        living = Concept.objects.filter(classification=self.classification.pk, lifespan__end=None)
        for row in draft.operations():
            if concept := living.filter(name__canonical=row.taxon).first():
                self.added[row.row] = Pin(concept=concept, text=row.note)
            else:
                sim.report(Code.UNKNOWN_NAME, f"There is no {row.taxon} to pin this to.", row.row, "taxon")

    def finish(self, sim):
        for concept, removal in sim.removed.items():
            for pin in Pin.objects.filter(concept=concept.pk).exclude(
                pk__in=[gone.pk for gone in self.retracted]
            ):
                sim.dependents.append(pin.path)
                sim.report(Code.HAS_DEPENDENTS, f"“{pin}” is pinned to {concept}.", removal.row, "before")

    def counts(self):
        return {PIN.word: len(self.added)}

    def digest(self):
        return [repr((pin.concept_id, pin.text)) for pin in self.added.values()]

    def scopes(self):
        return [(row, [clade(pin.concept_id)]) for row, pin in self.added.items()]

    def changed_records(self):
        return {Concept: {pin.concept_id for pin in (*self.added.values(), *self.retracted)}}

    def record(self, revision):
        for pin in self.added.values():
            pin.revision = revision
            pin.save()

    def public_summary(self):
        return f"Pins added: {len(self.added)}, retracted: {len(self.retracted)}"

    def review(self, paginate):
        return Section(PINS, {"texts": [pin.text for pin in self.added.values()]})

    @classmethod
    def recorded(cls, revision, paginate):
        return Section(PINS, {"texts": Pin.objects.filter(revision=revision)})

    @classmethod
    def added_in(cls, revision):
        return [pin.path for pin in Pin.objects.filter(revision=revision)]

    @classmethod
    def labels(cls, paths):
        return {pin.path: pin.text for pin in Pin.objects.filter(pk__in=records_meant_by("pin", paths))}
