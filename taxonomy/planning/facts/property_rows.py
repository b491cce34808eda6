"""Plans the `fact` rows about a kind that the operation `set` records, such as a vernacular name.

Such a row adds to a list or takes from it, so it becomes an operation that gives the whole new list.
"""

from collections.abc import Iterator

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.fact_changes import Fact
from taxonomy.history.planned_records import Moment, PlannedConcept
from taxonomy.history.timeline import properties_of
from taxonomy.planning.facts.rows import Found, report_unused_cells
from taxonomy.planning.facts.subjects import Holder
from taxonomy.planning.property_losses import report_later_list
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.built_in_facts import LANGUAGE, PREFERRED
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_rows import ALL_VALUES
from taxonomy.vocabulary.fact_values import NO, YES, FactValue, FieldType
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.languages import language_tag
from taxonomy.vocabulary.operation_types import SET
from taxonomy.vocabulary.properties import PREFERRED_NAME, in_language, split_language


def property_facts(concept: PlannedConcept, kind: FactKind, moment: Moment) -> Iterator[Fact]:
    """Yield a concept's values of such a kind as facts, with their languages and which are preferred."""
    for relation in properties_of([concept]):
        word, language = split_language(relation)
        if word != kind.key:
            continue
        stating = timeline.latest_operation(concept, relation, moment) or concept.relations[relation][0]
        marks = in_language(PREFERRED_NAME, language)
        preferred = timeline.values_at(concept, marks, moment) if _has_field(kind, PREFERRED) else ()
        for text in timeline.values_at(concept, relation, moment):
            details = {
                LANGUAGE: language if _has_field(kind, LANGUAGE) else "",
                PREFERRED: YES * (text in preferred),
            }
            yield Fact(kind.value_of([text, details]), stating.event)


def _has_field(kind: FactKind, name: str) -> bool:
    return any(field.name == name for field in kind.fields)


class PropertyRowPlanner:
    """Plans one row, while the simulation stands after its event's changes and all that they pass on."""

    def __init__(self, sim: Simulation, row: DraftOperation, kind: FactKind, holder: Holder) -> None:
        self.sim, self.row, self.kind, self.holder = sim, row, kind, holder
        self.found = Found(
            holder, () if holder.synonym else tuple(property_facts(holder.concept, kind, sim.now))
        )
        # By relation: its values so far, and as the row leaves them.
        self._present = {
            relation: tuple(map(str, timeline.values_at(holder.concept, relation, sim.now)))
            for relation in properties_of([holder.concept])
        }
        self._lists = dict(self._present)
        self._stated: list[str] = []

    def plan(self) -> None:
        sim, row, holder = self.sim, self.row, self.holder
        report_unused_cells(sim, row)
        if holder.synonym:
            message = f"{holder.synonym} is a synonym of {holder.concept}, and only a taxon has this fact."
            sim.report(Code.INVALID_VALUE, message, row.row, "taxon")
            return
        if not (row.before or row.after):
            message = "Give values to state in “after”, or values to take away in “before”."
            sim.report(Code.MISSING_VALUE, message, row.row, "after")
        for cell in row.before:
            self._take_away(None if cell == ALL_VALUES else self.kind.parse(cell))
        for cell in row.after:
            self._state(self.kind.parse(cell))
        if row.row not in sim.invalid_rows:
            self._add_operations()

    def _language(self, value: FactValue | None) -> str:
        """Return the tag of the language that a value gives, or else the one that the row's `property` ends in."""
        written = (value and value.detail(LANGUAGE)) or split_language(self.row.property)[1]
        takes_one = (
            self.kind.key != properties.OUTSIDE_IDENTIFIER and self.kind.fields[0].type is FieldType.TEXT
        )
        tag = language_tag(written) if written and takes_one else None
        if written and tag is None:
            message = f"“{written}” is no language that fits here, so the value is taken without one."
            self.sim.report(Code.IGNORED_VALUE, message, self.row.row, "after")
        return tag or ""

    def _take_away(self, value: FactValue | None) -> None:
        """Take a value away, or with None all. Where no language is given, it goes from every language."""
        language = self._language(value)
        relations = [
            relation
            for relation, texts in self._present.items()
            if split_language(relation) == (self.kind.key, language or split_language(relation)[1])
            and (value is None or value.text in texts)
        ]
        if value and self.kind.key in relations:
            relations = [self.kind.key]
        if value and not relations:
            present = listed([self.kind.in_words(fact.value) for fact in self.found.facts]) or "nothing"
            message = f"“{value.text}” is not on record. On record: {present}."
            self.sim.report(Code.WRONG_OLD_VALUE, message, self.row.row, "before")
        for relation in relations:
            self._lists[relation] = tuple(
                text for text in self._lists[relation] if value and text != value.text
            )

    def _state(self, value: FactValue) -> None:
        main = self.kind.fields[0]
        if not value.text:
            self.sim.report(Code.MISSING_VALUE, f"Give the {main.name} too.", self.row.row, "after")
        elif main.type is FieldType.LINK and not properties.is_web_address(value.text):
            message = (
                f"A {self.kind.key} is given by its web address, without spaces; “{value.text}” is not one."
            )
            self.sim.report(Code.INVALID_VALUE, message, self.row.row, "after")
        language = self._language(value)
        relation, marks = (in_language(word, language) for word in (self.kind.key, PREFERRED_NAME))
        self._lists[relation] = tuple(dict.fromkeys((*self._lists.get(relation, ()), value.text)))
        self._stated.append(relation)
        preference = self.kind.meanings(value).get(PREFERRED)
        if preference == YES:
            self._lists[marks] = (value.text,)
        elif preference == NO:
            self._lists[marks] = tuple(text for text in self._lists.get(marks, ()) if text != value.text)
        elif preference:
            message = f"Whether a name is preferred is yes or no, so “{preference}” is left out."
            self.sim.report(Code.IGNORED_VALUE, message, self.row.row, "after")

    def _add_operations(self) -> None:
        sim, row, concept = self.sim, self.row, self.holder.concept
        for relation, after in self._lists.items():
            present = self._present.get(relation, ())
            stating = timeline.operation_in_force(concept, relation, sim.now)
            changes_its_end = relation in self._stated and (
                sim.event.end_day or (stating and stating.event.end_day)
            )
            if set(after) == set(present) and not changes_its_end:
                continue
            # A mere addition takes nothing for granted, so it does not contradict one that is backdated later.
            before = () if set(present) <= set(after) else present
            operation = sim.add(
                SET, row.row, taxon=concept, relation=relation, before=before, after=after, written=row
            )
            sim.row_operations.setdefault(row.row, operation)
            report_later_list(sim, operation, is_retracted=False, row=row.row)
            if (kept := [text for text in after if text in present]) and (
                sim.event.end_day != (stating and stating.event.end_day)
            ):
                outcome = (
                    f"ends on {sim.event.end_date} too" if sim.event.end_day else "no longer has an end date"
                )
                message = (
                    f"The {relation} of {concept} is one list with one end date, so {listed(kept)} {outcome}."
                )
                sim.report(Code.END_DATE, message, row.row, "end_date")
        if row.row not in sim.row_operations:
            sim.report(Code.NO_CHANGE, f"{concept} has this on record already.", row.row, "after")
