"""The events of an RDF file: one of our own dumps, or LTK as its users write it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import count

from django.conf import settings

from curation.readers import limits
from curation.readers.ltk.concepts import describe, words_for
from curation.readers.ltk.graph import Graph, local_name
from curation.readers.ltk.operations import PARTICIPATION, Read, citations, read_operation
from curation.readers.mapping import Mapping
from curation.readers.sources import Details, RowSource
from curation.submission import Metadata, Submission
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import several
from ledger.text import clean_line
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.identifiers import MAIN
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.dates import DateError, fixed_on, parse_date
from taxonomy.vocabulary.findings import Code, Finding, listed
from taxonomy.vocabulary.operation_types import CREATE, MOVE, SET

_FIRST_EXTRA_NUMBER = 2 * limits.MAX_ROWS


class LtkHistory(RowSource):
    kind = "LTK history in RDF"

    def __init__(self, graph: Graph, mapping: Mapping, preferred: str) -> None:
        """Of a dump's classifications, the `preferred` one is read unless the mapping names another."""
        super().__init__(mapping)
        self.graph = graph
        self.findings += graph.findings
        by_scheme = defaultdict(list)
        for node in sorted(graph.having("assures"), key=lambda node: graph.number(node, "position")):
            by_scheme[graph.one(node, "classification")].append(node)
        if not by_scheme:
            raise UnreadableFile("This RDF holds no LTK event: nothing in it has cka:assures.")
        schemes = {local_name(scheme): scheme for scheme in by_scheme}
        self.choices = sorted(schemes, key=lambda slug: (slug != preferred, slug != MAIN))
        self.chosen = mapping.sheet or self.choices[0]
        if self.chosen not in schemes:
            raise UnreadableFile(
                f"The RDF has no classification “{self.chosen}”. It has: {listed(self.choices)}."
            )
        self._nodes = by_scheme[schemes[self.chosen]]
        self.metadata = Metadata(clean_line(graph.one(schemes[self.chosen], "title")))
        for other in self.choices[1:] if not mapping.sheet else ():
            message = f"The classification “{other}” is not imported with this one."
            self.findings.append(Finding(Code.OTHER_CHECKLIST, message))
        self._operations: dict[str, Read] = {}
        self._extra_numbers = count(_FIRST_EXTRA_NUMBER)
        self._unassured: list[str] = []

    @property
    def rows_read(self) -> int:
        return len(self._operations) + len(self._unassured)

    def submissions(self, details: Details) -> Iterable[Submission]:
        if not details.every_classification or self.mapping.sheet or len(self.choices) < 2:
            return super().submissions(details)
        # All at once, so that the graph is let go before any of them is planned.
        submissions: list[Submission] = []
        for slug in self.choices:
            history = LtkHistory(self.graph, replace(self.mapping, sheet=slug), slug)
            submissions += history.submissions_or_reason(replace(details, classification=slug))
        return submissions

    def draft(self, details: Details) -> Draft:
        events = [self._event(node, details) for node in self._nodes]
        self._link_causes()
        self._report_the_rest(is_dump=all(event.is_complete for event in events))
        first_entries = self._first_entries(events)
        events = [*self._listings(events, first_entries, details), *events]
        for event in events:
            event.operations = [
                one for row in event.operations for one in (row, *self._links(row, first_entries))
            ]
        return Draft(events)

    def _event(self, node: str, details: Details) -> DraftEvent:
        graph = self.graph
        event = DraftEvent(
            clean_line(graph.one(node, "label")), is_complete=bool(graph.one(node, "revision"))
        )
        classes = set(map(local_name, graph.all(node, "type")))
        event.is_listing, event.is_comparison = "Checklist" in classes, "Comparison" in classes
        event.date = self._date(node, "date", "beginsAtDateTime") or details.date or details.today
        event.end_date = self._date(node, "endDate", "endsAtDateTime")
        event.sources = citations(graph, node, "source") or (
            () if event.is_complete else several(details.source)
        )
        event.performers, event.reporters = (self._people(node, word) for word in ("performer", "issuer"))
        own = [one for one in graph.all(node, "assures") if one not in self._operations]
        for operation in sorted(own, key=lambda one: graph.number(one, "position")):
            limits.check_row_count(number := len(self._operations) + 1)
            self._operations[operation] = read_operation(
                graph, operation, number, is_complete=event.is_complete
            )
        reads = sorted((self._operations[one] for one in own), key=lambda read: read.row.row)
        event.operations = [read.row for read in (reads if event.is_complete else _in_working_order(reads))]
        if reads:
            event.detail_rows = dict.fromkeys(
                ("date", "end_date", "source", "performed_by", "reported_by"), reads[0].row.row
            )
        if not details.date and not self._date(node, "date", "beginsAtDateTime"):
            message = f"The event {local_name(node)} has no date, and is dated today, {details.today}."
            self.findings.append(Finding(Code.ASSUMED, message))
        return event

    def _people(self, node: str, word: str) -> tuple[str, ...]:
        return tuple(
            clean_line(term.text)
            if term.is_literal
            else words_for(self.graph, term.text) or local_name(term.text).replace("_", " ")
            for term in self.graph.terms(node, word)
        )

    def _date(self, node: str, as_written: str, as_instant: str) -> str:
        written = self.graph.one(node, as_written)
        instant = self.graph.one(self.graph.one(node, "interval"), as_instant) or self.graph.one(
            node, as_instant
        )
        if not self.graph.one(node, "revision") or not written or not instant:
            return instant or (
                written if as_written != "date" or not self.graph.one(node, "interval") else ""
            )
        try:
            return fixed_on(written, parse_date(instant).last_day)
        except DateError:
            return written

    def _link_causes(self) -> None:
        for node, read in self._operations.items():
            read.row.caused_by += tuple(
                one for one in self.graph.all(node, "cause") if one not in read.row.caused_by
            )
            for word, column in (("effect", "caused_by"), ("detail", "detail_of")):
                for other in filter(None, map(self._operations.get, self.graph.all(node, word))):
                    setattr(other.row, column, tuple(dict.fromkeys((*getattr(other.row, column), node))))

    def _report_the_rest(self, *, is_dump: bool) -> None:
        if is_dump:  # All else in it follows from the events.
            return
        assured = {one for node in self.graph.having("assures") for one in self.graph.all(node, "assures")}
        others = (
            node
            for word in PARTICIPATION
            if word not in ("subject", "parent")
            for node in self.graph.having(word)
        )
        self._unassured = [node for node in dict.fromkeys(others) if node not in assured]
        for number, node in enumerate(self._unassured, len(self._operations) + 1):
            message = "No event assures this operation, so it has no date."
            self.findings.append(Finding(Code.MISSING_VALUE, message, number, table=local_name(node)))
        if unused := sorted(self.graph.other_properties):
            self.findings.append(
                Finding(Code.UNUSED_PART, f"These properties are not imported: {listed(unused, most=40)}.")
            )

    def _first_entries(self, events: list[DraftEvent]) -> dict[str, tuple[DraftEvent, DraftOperation]]:
        entries: dict[str, tuple[DraftEvent, DraftOperation]] = {}
        for event in sorted(events, key=lambda event: _day(event.date)):
            for row in event.operations:
                entries |= {node: (event, row) for node in row.identifier if node not in entries}
        return entries

    def _listings(
        self,
        events: list[DraftEvent],
        entries: dict[str, tuple[DraftEvent, DraftOperation]],
        details: Details,
    ) -> list[DraftEvent]:
        """Events for the concepts that no operation brings in. Those that are already on record are kept."""
        wanted: dict[str, str] = {}
        for event in sorted(
            (one for one in events if not one.is_complete), key=lambda event: _day(event.date)
        ):
            for row in event.operations:
                wanted |= {
                    node: event.date for node in self._operations[row.handle].used if node not in wanted
                }
        if not all(event.is_complete for event in events):
            placed = list(self.graph.having("higherTaxon"))
            earliest = min((event.date for event in events), key=_day)
            for node in (
                *placed,
                *(parent for child in placed for parent in self.graph.all(child, "higherTaxon")),
            ):
                wanted.setdefault(node, earliest if not describe(self.graph, node).year else details.today)
        listings: dict[str, DraftEvent] = {}
        described = {node: describe(self.graph, node) for node in wanted if node not in entries}
        for node, concept in sorted(described.items(), key=lambda pair: ranks.rank_level(pair[1].rank)):
            # A year stands for its last day, which would be too late for an event within that year.
            date = min(filter(None, [concept.year, wanted[node]]), key=_day)
            source = details.source or details.file_name
            event = listings.setdefault(
                date, DraftEvent(f"Named in {details.file_name}", date, sources=(source,), is_listing=True)
            )
            row = self._extra(CREATE.word, local_name(node), after=(concept.canonical,), identifier=(node,))
            row.authorship, row.code, row.rank = (
                concept.authorship,
                concept.code,
                (concept.rank,) if concept.rank else (),
            )
            event.detail_rows.setdefault("date", row.row)
            event.operations.append(row)
            entries[node] = event, row
        self._place(entries)
        return list(listings.values())

    def _place(self, entries: dict[str, tuple[DraftEvent, DraftOperation]]) -> None:
        """A plain ltk:higherTaxon gives a concept's first parent, from when both exist."""
        moved: dict[str, set[str]] = defaultdict(set)
        for read in self._operations.values():
            moved[read.row.taxon].update(read.row.after if read.row.operation == MOVE.word else ())
        for node, (event, row) in entries.items():
            parents = [
                one
                for one in self.graph.all(node, "higherTaxon")
                if one in entries and one not in moved[node]
            ]
            if event.is_complete or not parents:
                continue
            first, *later = sorted(parents, key=lambda one: _day(entries[one][0].date))
            is_later = _day(entries[first][0].date) > _day(event.date)
            if len(row.identifier) == 1 and not is_later:
                row.parent = (first,)
            else:
                host = entries[first][0] if is_later else event
                host.operations.append(self._extra(MOVE.word, local_name(node), taxon=node, after=(first,)))
            if unexplained := [local_name(one) for one in later if entries[one][1].is_implied]:
                message = f"No operation moves {local_name(node)} to {listed(unexplained)}, so it stays in {local_name(first)}."
                self.findings.append(Finding(Code.IGNORED_VALUE, message))

    def _links(
        self, row: DraftOperation, entries: dict[str, tuple[DraftEvent, DraftOperation]]
    ) -> list[DraftOperation]:
        """To the addresses that its new concepts came with."""
        links = [
            self._extra(SET.word, local_name(node), taxon=node, after=(node,))
            for node in row.identifier
            if entries[node][1] is row
            and properties.is_web_address(node)
            and not node.startswith(f"{settings.BASE_URL}/")
        ]
        for link in links:
            link.property, link.part_of, link.is_drafted = properties.SAME_CONCEPT, row.row, True
            link.place = row.place
        return links

    def _extra(
        self,
        word: str,
        about: str,
        *,
        after: tuple[str, ...],
        taxon: str = "",
        identifier: tuple[str, ...] = (),
    ) -> DraftOperation:
        number = next(self._extra_numbers)
        return DraftOperation(
            number,
            word,
            taxon,
            after=after,
            identifier=identifier,
            place=(about, 0, ""),
            is_implied=True,
        )


def _day(text: str) -> str:
    """For sorting. The planner says what is wrong with a bad date."""
    try:
        return parse_date(text).last_day.isoformat()
    except DateError:
        return "9999"


def _in_working_order(reads: list[Read]) -> list[Read]:
    """RDF gives none, so a concept is brought in before it is used, and used before it ends."""
    makers = {node: read for read in reads for node in read.made}
    enders = {node: read for read in reads for node in read.ended}
    order = TopologicalSorter(
        {read: [makers[node] for node in read.used if node in makers] for read in reads}
    )
    for read in reads:
        # A move's old parent may have ended; that is often why it moves.
        needed = [
            node for node in read.used if read.row.operation != MOVE.word or node not in read.row.before
        ]
        for ender in (enders[node] for node in needed if enders.get(node, read) is not read):
            order.add(ender, read)
    try:
        return list(order.static_order())
    except CycleError:
        return reads
