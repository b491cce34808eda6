"""The part of a plan that puts names on a classification's list of unplaced names, and takes them off it."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ledger.models import Revision
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent
from taxonomy.identifiers import record_meant_by, records_meant_by
from taxonomy.models import Classification, Event, UnplacedEnding, UnplacedName
from taxonomy.names.parsing import MAX_NAME_BYTES, MAX_NAME_LENGTH, parse_name
from taxonomy.planning.part import Paginate, PlanPart, Records, Section
from taxonomy.planning.placed_names import placed_by_event
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope, clade, whole
from taxonomy.planning.simulation import Simulation
from taxonomy.queries import unplaced
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.row_types import Noun
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED, RECORDED

_SEGMENT = "unplaced"
_MOST_SHOWN = 200
_Kind = UnplacedEnding.Kind


class _Ending(NamedTuple):
    event: PlannedEvent
    kind: str


class UnplacedNames(PlanPart):
    row_types = (LISTED_UNPLACED,)
    retractable = (_SEGMENT,)
    other_nouns = {
        "placed-name": Noun("name placed", "names placed"),
        "removed-unplaced": Noun("unplaced name removed", "unplaced names removed"),
    }
    joins_events = True
    # Most rows of a list that comes again repeat what is on record, and need nobody's approval.
    has_rows_without_scopes = True

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        # By row.
        self.added: dict[int, tuple[PlannedEvent, UnplacedName]] = {}
        self.endings: dict[UnplacedName, _Ending] = {}
        self._scopes: dict[int | None, list[Scope]] = {}

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        planned: dict[int, PlannedRetraction] = {}
        for row in rows:
            for address in row.before:
                records = unplaced.ever_unplaced(self.classification.pk).filter(
                    pk=record_meant_by(_SEGMENT, address) or 0
                )
                if (name := records.first()) is None:
                    message = f"“{address}” is no unplaced name of {self.classification}."
                    sim.report(Code.UNKNOWN_ID, message, row.row, "before")
                    continue
                planned[name.pk] = PlannedRetraction(
                    row=row.row,
                    path=name.path,
                    label=f"The unplaced name {name}",
                    reason=row.note,
                    scopes={whole(self.classification.pk)},
                    records=[UnplacedName.objects.filter(pk=name.pk)],
                )
        return planned.values()

    def follow_event(self, sim: Simulation, event: DraftEvent) -> None:
        for placed in placed_by_event(sim):
            self.endings.setdefault(placed.record, _Ending(sim.event, _Kind.PLACED))
            # Whoever may approve the operation decides that the name is placed.
            self._scopes.setdefault(placed.operation.row, self._around(sim, placed.concept))

    def _around(self, sim: Simulation, concept: PlannedConcept) -> list[Scope]:
        lineage = timeline.lineage_at(concept, sim.now)
        return [clade(above.pk) for above in lineage if above.pk][:1]

    def plan_with_event(self, sim: Simulation, event: DraftEvent, rows: list[DraftOperation]) -> None:
        pk, day = self.classification.pk, sim.event.day
        listed = [row for row in rows if row.after and _fits(sim, row)]
        news = {row.row: row for row in unplaced.news_among(listed, pk, day)}
        if event.is_comparison:
            # The comparison has seen every row of its version, and so knows best which record each one replaces.
            news = {row.row: row for row in rows if row.row in news or not row.after}
        keys = {row.row: record_meant_by(_SEGMENT, row.before[0]) for row in news.values() if row.before}
        replaced = unplaced.unplaced_on(pk, day).in_bulk(list(filter(None, keys.values())))
        placed_since = self._placed_since(sim, [row for row in news.values() if row.after])
        first_rows: dict[str, int] = {}
        for row in (row for row in news.values() if row.row not in placed_since):
            earlier = replaced.get(keys.get(row.row))
            if row.after:
                name = _record_of(row, earlier, event)
                if (first := first_rows.setdefault(_spelled_out(name), row.row)) != row.row:
                    sim.report(
                        Code.DUPLICATE_ROW, f"The row repeats row {sim.shown(first)}.", row.row, "after"
                    )
                    continue
                self.added[row.row] = sim.event, name
            if earlier:
                self.endings[earlier] = _Ending(sim.event, _Kind.RESTATED if row.after else _Kind.REMOVED)
            if earlier or row.after:
                self._scopes[row.row] = self._scopes_of(sim, row, earlier)
                sim.event.has_other_records = True

    def _scopes_of(self, sim: Simulation, row: DraftOperation, earlier: UnplacedName | None) -> list[Scope]:
        """Return the clade of the name's genus or parent. A new name without one goes with its event's operations."""
        keys = {row.record.get("holder_key", ""), earlier.holder_key if earlier else ""} - {""}
        holders = [found for key in keys for found in sim.workspace.named(key) if sim.is_alive(found)]
        if len(holders) == len(keys) == 1 and (scopes := self._around(sim, holders[0])):
            return scopes
        rides_along = not earlier and sim.event.operations
        return [whole(self.classification.pk)] if self.classification.pk and not rides_along else []

    def _placed_since(self, sim: Simulation, rows: list[DraftOperation]) -> set[int]:
        """Return the rows that only repeat a record whose name has been placed, and is in the tree still."""
        if not sim.has_unplaced_names:
            return set()
        endings = unplaced.standing_endings().filter(kind=_Kind.PLACED, event__day__lte=sim.event.day)
        records = unplaced.by_key(
            unplaced.ever_unplaced(self.classification.pk).filter(pk__in=endings.values("name")),
            map(unplaced.key_in, rows),
        )
        sim.workspace.load_names({*records, *(row.record["holder_key"] for row in rows)})
        return {
            row.row
            for row in rows
            for record in records.get(unplaced.key_in(row), ())
            if unplaced.says_nothing_new(row, record) and _is_in_tree(sim, record)
        }

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        """Plan nothing more, since the rows were planned with their events."""

    def finish(self, sim: Simulation) -> None:
        """Check nothing, since an unplaced name points at no concept."""

    def counts(self) -> Mapping[str, int]:
        kinds = Counter(ending.kind for ending in self.endings.values())
        return {
            LISTED_UNPLACED.word: len(self.added),
            "placed-name": kinds[_Kind.PLACED],
            "removed-unplaced": kinds[_Kind.REMOVED],
        }

    def digest(self) -> Iterable[str]:
        for event, name in self.added.values():
            yield repr((event.date, _spelled_out(name)))
        for name, ending in self.endings.items():
            yield repr((ending.event.date, name.pk, str(ending.kind)))

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        return self._scopes.items()

    def changed_records(self) -> Records:
        events = [event for event, _ in (*self.added.values(), *self.endings.values())]
        return {Event: {event.pk for event in events if event.pk}}

    def record(self, revision: Revision) -> None:
        for event, name in self.added.values():
            name.event_id = event.pk or 0
        UnplacedName.objects.bulk_create((name for _, name in self.added.values()), batch_size=1000)
        endings = (
            UnplacedEnding(name=name, event_id=ending.event.pk or 0, kind=ending.kind)
            for name, ending in self.endings.items()
        )
        UnplacedEnding.objects.bulk_create(endings, batch_size=1000)

    def public_summary(self) -> str:
        return f"Unplaced names retracted: {len(self.retractions):,}" if self.retractions else ""

    def review(self, paginate: Paginate) -> Section:
        endings = [(name, ending.kind) for name, ending in self.endings.items()]
        return _section([name for _, name in self.added.values()], endings)

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        added = UnplacedName.objects.filter(event__revision=revision).defer("cells", "facts").order_by("pk")
        endings = (
            UnplacedEnding.objects.filter(event__revision=revision).select_related("name").order_by("pk")
        )
        return _section(list(added), [(ending.name, ending.kind) for ending in endings])

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return ()

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        names = UnplacedName.everything.filter(pk__in=records_meant_by(_SEGMENT, paths))
        return {name.path: f"The unplaced name {name}" for name in names}


def _fits(sim: Simulation, row: DraftOperation) -> bool:
    label = f"{row.after[0]} {row.authorship}".strip()
    if len(label) <= MAX_NAME_LENGTH and len(label.encode()) <= MAX_NAME_BYTES:
        return True
    message = (
        f"A name may have {MAX_NAME_LENGTH} characters, or {MAX_NAME_BYTES} bytes; “{label[:30]}…” has more."
    )
    sim.report(Code.INVALID_VALUE, message, row.row, "after")
    return False


def _record_of(row: DraftOperation, earlier: UnplacedName | None, event: DraftEvent) -> UnplacedName:
    """Make a row's record. It keeps what the `earlier` one had in the columns that the row's table lacks."""
    parsed = parse_name(row.after[0], row.authorship)
    name = UnplacedName(
        canonical=parsed.canonical,
        key=parsed.key,
        authorship=parsed.authorship,
        rank="".join(row.rank) or parsed.rank,
        code=row.code,
        source_id=row.id,
        **{field: row.record[field] for field in RECORDED},
    )
    cells = dict(earlier.cells if earlier else ()) | dict(name.cells)
    name.cells = [[label, text] for label, text in cells.items() if text]
    if earlier:
        unsaid = {key: held for key, held in earlier.facts.items() if key not in event.stated_facts}
        name.facts = unsaid | name.facts
    return name


def _spelled_out(name: UnplacedName) -> str:
    """Return all that a record says, in an order that does not depend on the database."""
    said = (
        str(name),
        name.rank,
        name.code,
        name.source_id,
        name.status,
        name.cells,
        name.facts,
        name.properties,
    )
    return json.dumps(said, sort_keys=True)


def _is_in_tree(sim: Simulation, record: UnplacedName) -> bool:
    bearers = (concept.name for concept in sim.workspace.named(record.key) if sim.is_alive(concept))
    synonyms = (
        name
        for concept, name in sim.workspace.listers(record.key)
        if sim.is_alive(concept) and timeline.values_at(concept, name, sim.now)
    )
    return any(found.parsed.could_be(record.parsed) for found in (*bearers, *synonyms))


def _section(added: Sequence[UnplacedName], endings: Sequence[tuple[UnplacedName, str]]) -> Section:
    restated = {name.key for name, kind in endings if kind == _Kind.RESTATED}
    groups = {
        "Kept as unplaced": [name for name in added if name.key not in restated],
        "Still unplaced, with changed cells": [name for name in added if name.key in restated],
        "Placed, and so no longer unplaced": [name for name, kind in endings if kind == _Kind.PLACED],
        "Removed from the unplaced names": [name for name, kind in endings if kind == _Kind.REMOVED],
    }
    shown = [
        {"title": title, "count": len(names), "names": names[:_MOST_SHOWN], "more": len(names[_MOST_SHOWN:])}
        for title, names in groups.items()
        if names
    ]
    return Section("review/unplaced_names.html", {"groups": shown}, stays_open=True)
