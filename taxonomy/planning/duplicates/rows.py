"""Plans the rows that merge duplicates, each against the records as the rows before it leave them."""

from publishing.models import Reference
from publishing.queries import digest_of
from taxonomy.draft import DraftOperation
from taxonomy.identifiers import name_path_in, record_meant_by
from taxonomy.models import BibliographyEntry, Name
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning.duplicates.names import NameMerging
from taxonomy.planning.duplicates.planned import PlannedMerger
from taxonomy.planning.duplicates.users import note_users
from taxonomy.planning.simulation import Simulation
from taxonomy.queries.duplicates import POINTERS, Mergeable
from taxonomy.queries.search import names_in_use
from taxonomy.queries.shared_records import in_use
from taxonomy.vocabulary.amendment_types import DUPLICATE_TYPES, MERGE_NAMES
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.row_types import Noun, RowType, as_word

_ENTRY = Noun("entry in a bibliography", "entries in bibliographies")


class MergerPlanner:
    def __init__(self, sim: Simulation) -> None:
        self.sim = sim
        self.mergers: list[PlannedMerger] = []
        self._names = NameMerging(sim)
        self._survivors: dict[Mergeable, Mergeable] = {}

    def plan(self, row: DraftOperation) -> None:
        sim, kind = self.sim, DUPLICATE_TYPES[as_word(row.operation)]
        cells = {"before": row.before or tuple(filter(None, [row.taxon])), "after": row.after}
        for column, wanted in (("before", "the duplicate"), ("after", "the record that stays")):
            if len(cells[column]) != 1:
                sim.report(Code.WRONG_ARITY, f"“{kind.word}” takes {wanted} in “{column}”.", row.row, column)
        if row.row in sim.invalid_rows:
            return
        duplicate, survivor = (self._meant(kind, row, column, texts[0]) for column, texts in cells.items())
        if duplicate is None or survivor is None:
            return
        survivor = self._standing_for(survivor)
        if (present := self._standing_for(duplicate)) == survivor:
            sim.report(Code.NO_CHANGE, f"These are already one record, “{survivor}”.", row.row, "before")
        elif present != duplicate:
            message = f"“{duplicate}” is already merged into “{present}”. Merge that record instead."
            sim.report(Code.ALREADY_ENDED, message, row.row, "before")
        else:
            self._merge(PlannedMerger(kind, row.row, duplicate, survivor, row.note))

    def _standing_for(self, record: Mergeable) -> Mergeable:
        record = record.same_as or record
        while record in self._survivors:
            record = self._survivors[record]
        return record

    def _meant(self, kind: RowType, row: DraftOperation, column: str, text: str) -> Mergeable | None:
        """Return the one record that a cell means, or None with a finding."""
        records = _names_meant(text) if kind is MERGE_NAMES else _references_meant(text)
        if len(records) == 1:
            return records[0]
        if records:
            choices = listed([f"{record} ({record.path})" for record in records], most=20)
            message = f"“{text}” could mean: {choices}. Give the address of one."
            self.sim.report(Code.AMBIGUOUS_NAME, message, row.row, column)
        elif kind is MERGE_NAMES:
            message = f"No name “{text}” is in use. Give it with its authorship, or the address of its page."
            self.sim.report(Code.UNKNOWN_NAME, message, row.row, column)
        else:
            message = f"No reference “{text}” is in use. Give its exact text, or the address of its page."
            self.sim.report(Code.UNKNOWN_ID, message, row.row, column)
        return None

    def _merge(self, merger: PlannedMerger) -> None:
        duplicate, survivor = merger.duplicate, merger.survivor
        if isinstance(duplicate, Name) and isinstance(survivor, Name):
            self._names.try_out(merger.row, duplicate, survivor)
        elif isinstance(duplicate, Reference) and isinstance(survivor, Reference):
            self._check_dois(merger.row, duplicate, survivor)
        if merger.row not in self.sim.invalid_rows:
            note_users(merger)
            merger.carried = _carried(duplicate)
            self._survivors[duplicate] = survivor
            self.mergers.append(merger)

    def _check_dois(self, row: int, duplicate: Reference, survivor: Reference) -> None:
        joined = [
            earlier for earlier in self._survivors if self._standing_for(earlier) in (duplicate, survivor)
        ]
        references = [found for found in (duplicate, survivor, *joined) if isinstance(found, Reference)]
        if len(dois := sorted({reference.doi.casefold() for reference in references} - {""})) > 1:
            message = f"They have different DOIs, {listed(dois)}, so they are two works. If one is wrong, correct it first."
            self.sim.report(Code.INVALID_VALUE, message, row, "after")


def _names_meant(text: str) -> list[Name]:
    """Return the name at an address, or those that are written so. Without an author, any with that spelling fits."""
    names = names_in_use() | Name.objects.filter(same_as__isnull=False)
    if path := name_path_in(text):
        return list(names.filter(path=path))
    wanted = parse_name(text[:MAX_NAME_LENGTH])
    spelled = list(names.filter(key=wanted.key).order_by("pk"))
    if not wanted.authorship:
        return [name for name in spelled if not name.same_as_id] or spelled
    return [name for name in spelled if name.authorship_key == wanted.authorship_key]


def _references_meant(text: str) -> list[Reference]:
    pk = record_meant_by("reference", text)
    return list(in_use(Reference).filter(**({"pk": pk} if pk else {"digest": digest_of(text)})))


def _carried(duplicate: Mergeable) -> list[str]:
    counts = {pointer.noun: pointer.rows(duplicate.pk).count() for pointer in POINTERS[type(duplicate)]}
    if isinstance(duplicate, Reference):
        counts[_ENTRY] = BibliographyEntry.objects.filter(reference=duplicate).count()
    return [f"{count:,} {noun[count != 1]}" for noun, count in counts.items() if count]
