"""A checklist as one event, which creates and places its taxa and lists their synonyms."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple

from curation.readers.tables import Table
from curation.readers.usages import ACCEPTED, Usage, UsageReader
from taxonomy import properties
from taxonomy.draft import ROW_MARK, Draft, DraftEvent, DraftOperation
from taxonomy.findings import Code, listed
from taxonomy.names.parsing import parse_name
from taxonomy.registry import ADD_SYNONYM, CREATE


def read_checklist(table: Table, event: DraftEvent) -> Draft:
    reader = UsageReader(table)
    event.is_listing = True
    event.operations = list(_Tree(reader).operations())
    accepted = reader.heading("parent" if reader.is_coldp else "accepted")
    headings = {"after": reader.heading("name"), "taxon": accepted}
    return Draft([event], headings | {column: reader.heading(column) for column in ("parent", "rank", "id")})


class _Tree:
    """The rows joined by their identifiers."""

    def __init__(self, reader: UsageReader) -> None:
        self.reader = reader
        self.failed: dict[Usage, None] = {}
        self.by_id: dict[str, Usage] = {}
        self.by_key: dict[str, list[Usage]] = defaultdict(list)
        for usage in reader.read():
            self._index(usage)
        self.targets = {usage: self._targets(usage) for usage in self.by_id.values()}

    def operations(self) -> Iterator[DraftOperation]:
        ordered = self._targets_first()
        accepted_of: dict[Usage, list[Usage]] = {}
        holders: dict[Usage, list[Usage]] = {}
        for usage in ordered:
            targets = self.targets[usage]
            holders[usage] = list(dict.fromkeys(one for target in targets for one in accepted_of[target]))
            accepted_of[usage] = [usage] if usage.status == ACCEPTED else holders[usage]
            if chained := [target.name for target in targets if target.status != ACCEPTED]:
                message = f"{chained[0]} is itself a synonym, and was followed to {holders[usage][0].name}."
                self._report(Code.CHAINED_SYNONYM, message, usage)
        for usage in ordered:
            if usage.status == ACCEPTED:
                parent = tuple(ROW_MARK + holder.id for holder in holders[usage][:1])
                yield _operation(CREATE.word, usage, parent=parent)
        yield from self._synonyms({usage: holders[usage] for usage in ordered if usage.status != ACCEPTED})

    def _synonyms(self, holders: dict[Usage, list[Usage]]) -> Iterator[DraftOperation]:
        sharers: dict[tuple, set[Usage]] = defaultdict(set)
        for usage, taxa in holders.items():
            sharers[usage.name, usage.authorship, usage.rank].update(taxa)
        for usage, taxa in holders.items():
            is_shared = len(sharers[usage.name, usage.authorship, usage.rank]) > 1
            for taxon in taxa:
                operation = _operation(ADD_SYNONYM.word, usage)
                operation.taxon, operation.property = ROW_MARK + taxon.id, _kind(usage, taxon, is_shared)
                yield operation

    def _index(self, usage: Usage) -> None:
        first = self.by_id.setdefault(usage.id, usage)
        if first is usage:
            self.by_key[parse_name(usage.name, usage.authorship).key].append(usage)
        elif astuple(first)[1:] == astuple(usage)[1:]:
            self.reader.report(Code.DUPLICATE_ROW, f"The row repeats row {first.row}.", usage.row, "id")
        else:
            message = f"Row {first.row} already has the identifier “{usage.id}”."
            self.reader.report(Code.DUPLICATE_ID, message, usage.row, "id")

    def _targets(self, usage: Usage) -> list[Usage]:
        targets = []
        for text in usage.targets:
            found = self._meant_by(text, usage)
            if len(found) == 1:
                targets += found
            elif found:
                rows = listed([f"{one.name} {one.authorship}".strip() + f" (row {one.row})" for one in found])
                self._fail(Code.AMBIGUOUS_NAME, f"“{text}” could mean: {rows}.", usage)
            elif text in self.reader.failed_ids:
                self._fail(
                    Code.DEPENDS_ON_ERROR,
                    f"“{text}” is row {self.reader.failed_ids[text]}, which is left out.",
                    usage,
                )
            elif usage.targets_are_names:
                self._fail(Code.UNKNOWN_NAME, f"No row has the name “{text}”.", usage)
            else:
                self._fail(Code.UNKNOWN_ID, f"No row has the identifier “{text}”.", usage)
        return targets

    def _meant_by(self, text: str, asker: Usage) -> list[Usage]:
        if not asker.targets_are_names:
            return [self.by_id[text]] if text in self.by_id else []
        wanted = parse_name(text)
        found = [
            usage
            for usage in self.by_key.get(wanted.key, ())
            if usage is not asker and wanted.could_be(parse_name(usage.name, usage.authorship))
        ]
        return [usage for usage in found if usage.status == ACCEPTED] or found

    def _targets_first(self) -> list[Usage]:
        """The usable rows, each after those that it points at and otherwise in the file's order."""
        done: dict[Usage, None] = {}
        for start in self.targets:
            path = {start: None}
            while path:
                usage = next(reversed(path))
                waiting = [target for target in self.targets[usage] if target not in done]
                if usage in done or usage in self.failed:
                    path.popitem()
                elif broken := next((target for target in waiting if target in self.failed), None):
                    self._fail(
                        Code.DEPENDS_ON_ERROR, f"{broken.name}, in row {broken.row}, is in error.", usage
                    )
                elif not waiting:
                    done[usage] = None
                elif waiting[0] in path:
                    self._fail_cycle(list(path)[list(path).index(waiting[0]) :])
                else:
                    path[waiting[0]] = None
        return list(done)

    def _fail_cycle(self, cycle: list[Usage]) -> None:
        names = listed([f"{usage.name} (row {usage.row})" for usage in cycle])
        for usage in cycle:
            self._fail(Code.CYCLE, f"These rows point at each other in a cycle: {names}.", usage)

    def _fail(self, code: Code, message: str, usage: Usage) -> None:
        self.failed[usage] = None
        self._report(code, message, usage)

    def _report(self, code: Code, message: str, usage: Usage) -> None:
        self.reader.report(code, message, usage.row, usage.target_column)


def _operation(word: str, usage: Usage, parent: tuple[str, ...] = ()) -> DraftOperation:
    return DraftOperation(
        usage.row,
        word,
        after=(usage.name,),
        authorship=usage.authorship,
        rank=(usage.rank,) if usage.rank else (),
        parent=parent,
        code=usage.code,
        id=usage.id,
        note=usage.note,
    )


def _kind(synonym: Usage, taxon: Usage, is_shared: bool) -> str:
    if is_shared and synonym.status != properties.MISAPPLIED:
        return properties.PRO_PARTE
    shares_basionym = (synonym.basionym or synonym.id) == (taxon.basionym or taxon.id)
    return (
        properties.HOMOTYPIC if synonym.status == properties.SYNONYM and shares_basionym else synonym.status
    )
