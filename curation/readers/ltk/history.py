"""Reads the events of an RDF file, which is one of our own dumps or LTK as its users write it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import count

from django.conf import settings

from curation.readers import limits
from curation.readers.ltk.concepts import describe, words_for
from curation.readers.ltk.graph import Graph, local_name
from curation.readers.ltk.operations import PARTICIPATION, ParsedOperation, citations, read_operation
from curation.readers.mapping import Mapping
from curation.readers.sources import IncomingFile, RowSource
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
    """An LTK history is the events of one classification in an RDF file."""

    kind = "LTK history in RDF"

    def __init__(self, graph: Graph, mapping: Mapping, preferred: str) -> None:
        """Choose which of a dump's classifications to read: the one that the mapping names, or else `preferred`."""
        super().__init__(mapping)
        self.graph = graph
        self.findings += graph.findings
        by_scheme = defaultdict(list)
        for node in sorted(graph.having("assures"), key=lambda node: graph.number(node, "position")):
            by_scheme[graph.first(node, "classification")].append(node)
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
        self.metadata = Metadata(clean_line(graph.first(schemes[self.chosen], "title")))
        if any(
            graph.first(node, "classification") == schemes[self.chosen] for node in graph.having("describes")
        ):
            message = (
                "The facts in this RDF, such as ranges and types, are not imported, since it holds only their "
                "present values. To keep them with their history, import the change sheet from "
                "“export --format changes” instead."
            )
            self.findings.append(Finding(Code.FACTS_NOT_IMPORTED, message))
        for slug in self.choices[1:] if not mapping.sheet else ():
            message = f"The classification “{slug}” is not imported with this one."
            self.findings.append(Finding(Code.OTHER_CHECKLIST, message))
        self._operations: dict[str, ParsedOperation] = {}
        self._extra_numbers = count(_FIRST_EXTRA_NUMBER)
        self._unassured: list[str] = []

    @property
    def rows_read(self) -> int:
        return len(self._operations) + len(self._unassured)

    def submissions(self, details: IncomingFile) -> Iterable[Submission]:
        if not details.every_classification or self.mapping.sheet or len(self.choices) < 2:
            return super().submissions(details)
        # Read all of them now, so that the graph can be freed before any is planned.
        submissions: list[Submission] = []
        for slug in self.choices:
            history = LtkHistory(self.graph, replace(self.mapping, sheet=slug), slug)
            submissions += history.submissions_or_reason(replace(details, classification=slug))
        return submissions

    def draft(self, details: IncomingFile) -> Draft:
        events = [self._event(node, details) for node in self._nodes]
        self._link_causes()
        self._report_the_rest(is_dump=all(event.is_complete for event in events))
        first_entries = self._first_entries(events)
        events = [*self._listings(events, first_entries, details), *events]
        for event in events:
            event.operations = [
                operation for row in event.operations for operation in (row, *self._links(row, first_entries))
            ]
        return Draft(events)

    def _event(self, node: str, details: IncomingFile) -> DraftEvent:
        graph = self.graph
        event = DraftEvent(
            clean_line(graph.first(node, "label")), is_complete=bool(graph.first(node, "revision"))
        )
        classes = set(map(local_name, graph.all(node, "type")))
        event.is_listing, event.is_comparison = "Checklist" in classes, "Comparison" in classes
        event.date = self._date(node, "date", "beginsAtDateTime") or details.date or details.today
        event.end_date = self._date(node, "endDate", "endsAtDateTime")
        event.sources = citations(graph, node, "source") or (
            () if event.is_complete else several(details.source)
        )
        event.performers, event.reporters = (self._people(node, word) for word in ("performer", "issuer"))
        new_nodes = [
            operation for operation in graph.all(node, "assures") if operation not in self._operations
        ]
        for operation in sorted(new_nodes, key=lambda operation: graph.number(operation, "position")):
            limits.check_row_count(number := len(self._operations) + 1)
            self._operations[operation] = read_operation(
                graph, operation, number, is_complete=event.is_complete
            )
        operations = sorted(
            (self._operations[operation] for operation in new_nodes), key=lambda operation: operation.row.row
        )
        event.operations = [
            operation.row
            for operation in (operations if event.is_complete else _in_working_order(operations))
        ]
        if operations:
            event.detail_rows = dict.fromkeys(
                ("date", "end_date", "source", "performed_by", "reported_by"), operations[0].row.row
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
        """Return an event's start or end, from the date as written or from the instant of its interval."""
        written = self.graph.first(node, as_written)
        instant = self.graph.first(self.graph.first(node, "interval"), as_instant) or self.graph.first(
            node, as_instant
        )
        if not self.graph.first(node, "revision") or not written or not instant:
            return instant or (
                written if as_written != "date" or not self.graph.first(node, "interval") else ""
            )
        try:
            return fixed_on(written, parse_date(instant).last_day)
        except DateError:
            return written

    def _link_causes(self) -> None:
        """Note on each row which operations caused it, and which it is a detail of."""
        for node, operation in self._operations.items():
            operation.row.caused_by += tuple(
                cause for cause in self.graph.all(node, "cause") if cause not in operation.row.caused_by
            )
            for word, column in (("effect", "caused_by"), ("detail", "detail_of")):
                for linked in filter(None, map(self._operations.get, self.graph.all(node, word))):
                    setattr(linked.row, column, tuple(dict.fromkeys((*getattr(linked.row, column), node))))

    def _report_the_rest(self, *, is_dump: bool) -> None:
        """Report the operations that no event assures, and the properties that are not imported."""
        if is_dump:  # All else in it follows from the events.
            return
        assured = {
            operation
            for node in self.graph.having("assures")
            for operation in self.graph.all(node, "assures")
        }
        operation_nodes = (
            node
            for word in PARTICIPATION
            if word not in ("subject", "parent")
            for node in self.graph.having(word)
        )
        self._unassured = [node for node in dict.fromkeys(operation_nodes) if node not in assured]
        for number, node in enumerate(self._unassured, len(self._operations) + 1):
            message = "No event assures this operation, so it has no date."
            self.findings.append(Finding(Code.MISSING_VALUE, message, number, table=local_name(node)))
        if unused := sorted(self.graph.other_properties):
            self.findings.append(
                Finding(Code.UNUSED_PART, f"These properties are not imported: {listed(unused, most=40)}.")
            )

    def _first_entries(self, events: list[DraftEvent]) -> dict[str, tuple[DraftEvent, DraftOperation]]:
        """Map each concept's address to the earliest event and row that bring it in."""
        entries: dict[str, tuple[DraftEvent, DraftOperation]] = {}
        for event in sorted(events, key=lambda event: _day(event.date)):
            for row in event.operations:
                entries |= {node: (event, row) for node in row.identifier if node not in entries}
        return entries

    def _listings(
        self,
        events: list[DraftEvent],
        entries: dict[str, tuple[DraftEvent, DraftOperation]],
        details: IncomingFile,
    ) -> list[DraftEvent]:
        """Return events that create the concepts which no operation brings in. Any already on record are kept."""
        wanted: dict[str, str] = {}
        for event in sorted(
            (event for event in events if not event.is_complete), key=lambda event: _day(event.date)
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
        self._set_first_parents(entries)
        return list(listings.values())

    def _set_first_parents(self, entries: dict[str, tuple[DraftEvent, DraftOperation]]) -> None:
        """Give each concept the first parent that a plain ltk:higherTaxon names, from the day when both exist."""
        moved: dict[str, set[str]] = defaultdict(set)
        for operation in self._operations.values():
            moved[operation.row.taxon].update(
                operation.row.after if operation.row.operation == MOVE.word else ()
            )
        for node, (event, row) in entries.items():
            parents = [
                parent
                for parent in self.graph.all(node, "higherTaxon")
                if parent in entries and parent not in moved[node]
            ]
            if event.is_complete or not parents:
                continue
            first, *later = sorted(parents, key=lambda parent: _day(entries[parent][0].date))
            is_later = _day(entries[first][0].date) > _day(event.date)
            if len(row.identifier) == 1 and not is_later:
                row.parent = (first,)
            else:
                host = entries[first][0] if is_later else event
                host.operations.append(self._extra(MOVE.word, local_name(node), taxon=node, after=(first,)))
            if unexplained := [local_name(parent) for parent in later if entries[parent][1].is_implied]:
                message = f"No operation moves {local_name(node)} to {listed(unexplained)}, so it stays in {local_name(first)}."
                self.findings.append(Finding(Code.IGNORED_VALUE, message))

    def _links(
        self, row: DraftOperation, entries: dict[str, tuple[DraftEvent, DraftOperation]]
    ) -> list[DraftOperation]:
        """Return rows that link a row's new concepts to the outside addresses that they came with."""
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
        """Make a row that the file implies but does not hold."""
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
    """Return a key for sorting by date. A bad date sorts last, and the planner says what is wrong with it."""
    try:
        return parse_date(text).last_day.isoformat()
    except DateError:
        return "9999"


def _in_working_order(operations: list[ParsedOperation]) -> list[ParsedOperation]:
    """Order operations so that a concept is brought in before it is used, and used before it ends.
    RDF itself gives them no order.
    """
    makers = {node: operation for operation in operations for node in operation.made}
    enders = {node: operation for operation in operations for node in operation.ended}
    order = TopologicalSorter(
        {operation: [makers[node] for node in operation.used if node in makers] for operation in operations}
    )
    for operation in operations:
        # A move's old parent may have ended; that is often why it moves.
        needed = [
            node
            for node in operation.used
            if operation.row.operation != MOVE.word or node not in operation.row.before
        ]
        for ender in (enders[node] for node in needed if enders.get(node, operation) is not operation):
            order.add(ender, operation)
    try:
        return list(order.static_order())
    except CycleError:
        return operations
