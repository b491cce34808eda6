"""Drafts a checklist as one event, which creates and places its taxa, and lists their synonyms and other names."""

import sys
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from itertools import count

from curation.readers.cells.tables import Table, column_key
from curation.readers.checklists.linking import linked
from curation.readers.checklists.sequence import number_siblings
from curation.readers.checklists.shared_facts import reconcile_facts
from curation.readers.checklists.unplaced import report_unplaced, unplaced_rows
from curation.readers.checklists.usages import Checklist, Origin, Usage, Value, rank_cell
from taxonomy.draft import ROW_MARK, Draft, DraftEvent, DraftOperation
from taxonomy.names.parsing import OTHER, is_virus_genus
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.bibliography import LISTED_REFERENCES
from taxonomy.vocabulary.fact_kinds import BUILT_IN, Subject
from taxonomy.vocabulary.fact_rows import LISTED_FACTS, ONLY_CHANGES
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE, SET

# Operations without a row of their own in the main table are numbered from here, above any file's rows.
_FIRST_EXTRA_NUMBER = 10_000_001


def draft_of(checklist: Checklist, table: Table, event: DraftEvent) -> Draft:
    """Fill the event with the checklist's operations, and return it as a draft. `table` is the main table."""
    event.is_listing = True
    drafter = _Drafter(checklist, table)
    event.operations = list(drafter.operations())
    if (
        checklist.stated_facts
        or checklist.is_in_keepers_order
        or any(usage.facts for usage in drafter.usages)
    ):
        number_siblings(checklist, drafter.usages, are_running=not table.is_own_export)
        event.stated_facts, event.new_fields = (
            tuple(dict.fromkeys(checklist.stated_facts)),
            checklist.new_fields,
        )
        event.operations += drafter.fact_rows(event.stated_facts)
    event.operations += unplaced_rows(checklist, table, drafter.extra_numbers)
    if checklist.references:
        event.operations.append(drafter.references_row(checklist.references))

    def heading(*roles: str) -> str:
        return table.heading(next((role for role in roles if table.has(role)), roles[0]))

    headings = {
        "after": heading("name", "name-id"),
        "taxon": heading("accepted-id", "accepted", "parent-id", "name"),
        "parent": heading("parent-id", "parent", "name"),
        "rank": heading("rank", "name"),
        "basionym": heading("basionym-id", "basionym"),
    }
    return Draft([event], headings | checklist.fact_headings, table.name)


class _Drafter:
    def __init__(self, checklist: Checklist, table: Table) -> None:
        self.table, self.checklist = table, checklist
        self.usages = linked(checklist)
        report_unplaced(checklist.unplaced)
        self.extra_numbers = count(_FIRST_EXTRA_NUMBER)
        self.numbers = {
            usage: usage.row
            if usage.table is table and usage.origin is Origin.ROW
            else next(self.extra_numbers)
            for usage in self.usages
        }
        self.holders = self._holders()
        self.types = _Types(checklist, self.usages)
        # Our own exports state every kind, so none is worked out.
        self.states_kinds = column_key(table.heading("synonym-kind")) == "synonymkind" and table.has(
            "synonym-kind"
        )

    def _holders(self) -> dict[Usage, tuple[Usage, ...]]:
        """Map each usage to the accepted taxa that it lies in or is listed under, following chains of synonyms."""
        holders: dict[Usage, tuple[Usage, ...]] = {}
        for usage in self.usages:
            holders[usage] = usage.targets
            if chained := [target for target in usage.targets if not target.is_accepted]:
                accepted = (
                    holder
                    for target in usage.targets
                    for holder in ((target,) if target.is_accepted else holders[target])
                )
                holders[usage] = tuple(dict.fromkeys(accepted))
                if usage.origin is Origin.ROW:
                    message = f"{chained[0].name} is itself a synonym, and was followed to {holders[usage][0].name}."
                    usage.report(Code.CHAINED_SYNONYM, message, usage.pointer_role)
        return holders

    def _warn_of_unparsed(self) -> None:
        """Report accepted names that do not parse, since each may be a slip or a remark.
        Nothing is reported if most names are like that, as in a list of viruses, or if the file is our own export.
        """
        taxa = [usage for usage in self.usages if usage.is_accepted and usage.origin is Origin.ROW]
        unparsed = [
            taxon
            for taxon in taxa
            if taxon.parsed.kind == OTHER and not is_virus_genus(taxon.name.partition(" ")[0])
        ]
        for usage in unparsed if len(unparsed) <= len(taxa) / 2 and not self.states_kinds else ():
            usage.report(Code.UNPARSED_NAME, f"“{usage.name[:100]}” is imported as a name.")

    def operations(self) -> Iterator[DraftOperation]:
        self._warn_of_unparsed()
        # Siblings share their cell.
        parent_cell = cache(lambda parents: tuple(map(self._pointer, parents)))
        for usage in (usage for usage in self.usages if usage.is_accepted):
            operation = self._operation(CREATE.word, usage)
            operation.parent = parent_cell(self.holders[usage][:1])
            if usage.origin is Origin.ROW and not usage.pointers and _is_placed_by_name_alone(usage):
                operation.parent = ()  # So that a taxon which is already in a subgenus stays there.
            yield operation
        yield from self._synonyms([usage for usage in self.usages if not usage.is_accepted])
        yield from self._values()

    def _synonyms(self, synonyms: list[Usage]) -> Iterator[DraftOperation]:
        sharers: dict[tuple, set[Usage]] = defaultdict(set)
        # Two bare epithets that are alike may well be names in different genera.
        for usage in (synonym for synonym in synonyms if not synonym.name[:1].islower()):
            sharers[usage.name, usage.authorship, usage.rank].update(self.holders[usage])
        for usage in synonyms:
            is_shared = len(sharers.get((usage.name, usage.authorship, usage.rank), ())) > 1
            for taxon in self.holders[usage]:
                operation = self._operation(ADD_SYNONYM.word, usage)
                operation.taxon, operation.property = (
                    self._pointer(taxon),
                    self._kind(usage, taxon, is_shared),
                )
                yield operation

    def _kind(self, synonym: Usage, taxon: Usage, is_shared: bool) -> str:
        """Return the kind of synonym. `is_shared` says that the name is listed under several taxa."""
        if self.states_kinds or synonym.status == properties.MISAPPLIED:
            return synonym.status
        if is_shared:
            return properties.PRO_PARTE
        is_homotypic = synonym.status == properties.SYNONYM and self.types.are_shared(synonym, taxon)
        return properties.HOMOTYPIC if is_homotypic else synonym.status

    def _values(self) -> Iterator[DraftOperation]:
        """Yield the operations that set each taxon's vernacular names and outside identifiers."""
        gathered: dict[tuple[Usage, str], list[Value]] = defaultdict(list)
        for usage in self.usages:
            for value in usage.values:
                if usage.is_accepted:
                    gathered[usage, value.relation].append(value)
                elif value.relation == properties.OUTSIDE_IDENTIFIER:
                    self._report(value, "An outside identifier is kept only for an accepted name.")
                else:
                    gathered[self.holders[usage][0], value.relation].append(value)
        for (taxon, relation), values in gathered.items():
            yield DraftOperation(
                next(self.extra_numbers),
                SET.word,
                taxon=self._pointer(taxon),
                property=relation,
                after=tuple(dict.fromkeys(value.text for value in values)),
                place=values[0].place,
                part_of=self.numbers[taxon],
            )

    def fact_rows(self, stated: Collection[str]) -> Iterator[DraftOperation]:
        """Yield a row of facts for each name that has a row in the file. One without any says that it has none."""
        described = [usage for usage in self.usages if usage.origin is Origin.ROW or usage.facts]
        reconcile_facts(described, self.holders, self.checklist)
        speaks_of_taxa_alone = set(stated) <= {kind.key for kind in BUILT_IN if kind.subject is Subject.TAXON}
        for usage in described:
            if not usage.facts and (not stated or (speaks_of_taxa_alone and not usage.is_accepted)):
                continue
            taxa = (usage,) if usage.is_accepted else self.holders[usage]
            for taxon in taxa[:1]:
                row = DraftOperation(
                    next(self.extra_numbers),
                    LISTED_FACTS.word,
                    taxon=self._pointer(taxon),
                    before=usage.unchecked_kinds,
                    record=usage.facts or {},
                    place=usage.place,
                    part_of=self.numbers[usage],
                )
                if usage.origin is Origin.IMPLIED:
                    row.property, row.is_implied = ONLY_CHANGES, True
                if not usage.is_accepted:
                    row.after, row.authorship = (usage.name,), usage.authorship
                    row.rank, row.parsed_after = rank_cell(usage.rank), usage.parsed
                yield row

    def references_row(self, references: dict[str, dict[str, str]]) -> DraftOperation:
        number, place = next(self.extra_numbers), (self.table.name, 0, "")
        return DraftOperation(number, LISTED_REFERENCES.word, record=references, place=place, is_implied=True)

    def _report(self, value: Value, message: str) -> None:
        table, row, column = value.place
        self.table.findings.append(Finding(Code.IGNORED_VALUE, message, row, column, table))

    def _pointer(self, usage: Usage) -> str:
        # A genus is pointed at by each of its species, and a taxon by each of its rows.
        return sys.intern(f"{ROW_MARK}{self.numbers[usage]}")

    def _operation(self, word: str, usage: Usage) -> DraftOperation:
        number = self.numbers[usage]
        return usage.operation(
            number,
            word,
            note=usage.note,
            place=None if number == usage.row and usage.role == "name" else usage.place,
            part_of=self.numbers[usage.targets[0]] if usage.origin is Origin.CELL else 0,
            is_implied=usage.origin is Origin.IMPLIED,
            basionym=self.types.basionym_of(usage),
            published_in=usage.published_in,
            cited_in=usage.cited_in,
        )


def _is_placed_by_name_alone(usage: Usage) -> bool:
    """Tell whether the usage's parent is a root that nothing but the usage's own name implies."""
    parent = usage.targets[0] if usage.targets else None
    return (
        bool(usage.parsed.specific)
        and parent is not None
        and parent.origin is Origin.IMPLIED
        and not parent.targets
        and parent.role == usage.role
    )


class _Types:
    """Knows which names rest on the same nomenclatural type, as their basionyms and the stated relations show."""

    def __init__(self, checklist: Checklist, usages: list[Usage]) -> None:
        self._by_name_id = {usage.name_id: usage for usage in reversed(usages) if usage.name_id}
        self._leaders: dict[str, str] = {}
        pairs = [
            (usage.name_id, usage.basionym_id) for usage in usages if usage.name_id and usage.basionym_id
        ]
        for first, second in (*pairs, *checklist.homotypic):
            if self._leader(first) != self._leader(second):
                self._leaders[self._leader(first)] = self._leader(second)

    def _leader(self, name_id: str) -> str:
        """Return the identifier that stands for all the names which share this name's type."""
        while name_id in self._leaders:
            name_id = self._leaders[name_id]
        return name_id

    def are_shared(self, first: Usage, second: Usage) -> bool:
        return bool(first.name_id) and self._leader(first.name_id) == self._leader(second.name_id)

    def basionym_of(self, usage: Usage) -> str:
        if not usage.basionym_id or usage.basionym_id == usage.name_id:
            return usage.basionym
        if basionym := self._by_name_id.get(usage.basionym_id):
            return str(basionym)
        usage.report(
            Code.IGNORED_VALUE, f"The basionym “{usage.basionym_id}” is no imported name.", "basionym-id"
        )
        return ""
