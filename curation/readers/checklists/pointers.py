"""Finds the row that an identifier or a name in another row means, and adds a taxon that is named but has no row."""

from collections import Counter, defaultdict
from functools import cached_property

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.checklists.usages import Checklist, Level, Origin, Usage
from taxonomy.names.holders import holder_names
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, row_list

_COMPARED = ("name", "authorship", "rank", "status", "code", "pointers", "lineage", "basionym_id", "note")


def _take_shared_identifiers_off_synonyms(usages: list[Usage]) -> None:
    """Leave an identifier to a taxon whose synonyms repeat it, or to the first of its synonyms that share one."""
    counts = Counter(usage.id for usage in usages if usage.id)
    if len(counts) == counts.total():
        return
    groups = defaultdict(list)
    for usage in usages:
        if counts[usage.id] > 1:
            groups[usage.id].append(usage)
    cleared = []
    for group in groups.values():
        first = next((usage for usage in group if usage.is_accepted), group[0])
        cleared += [usage for usage in group if usage.is_synonym and _is_of_one_taxon(usage, first)]
    for usage in cleared:
        usage.kept_id = "" if usage.kept_id == usage.id else usage.kept_id
        usage.id = usage.name_id = ""
    if cleared:
        rows = row_list(sorted(usage.row for usage in cleared))
        message = f"These synonyms do not keep an identifier that their taxon, or another of its synonyms, has too: rows {rows}."
        cleared[0].table.report(Code.IGNORED_VALUE, message, None, "id")


def _is_of_one_taxon(synonym: Usage, first: Usage) -> bool:
    if (
        not synonym.pointers
        or synonym.parsed.identity == first.parsed.identity
        or synonym.name_id != synonym.id
    ):
        return False
    if first.is_accepted:
        return synonym.pointer_role == "accepted" and parse_name(synonym.pointers[0]).key == first.parsed.key
    return synonym.pointers == first.pointers


class RowIndex:
    """Knows a checklist's usages by identifier and by name. `usages` lacks the rows that repeat an identifier."""

    def __init__(self, checklist: Checklist) -> None:
        self._by_id: dict[str, Usage] = {}
        self.added: list[Usage] = []
        _take_shared_identifiers_off_synonyms(checklist.usages)
        self._placeholders = [usage for usage in checklist.usages if usage.origin is Origin.PLACEHOLDER]
        self.usages = [
            usage
            for usage in checklist.usages
            if usage.origin is not Origin.PLACEHOLDER and self._index(usage)
        ]
        for usage in (*self.usages, *self._placeholders):
            # A row may also be pointed at by an archive's own key, or by its number without leading zeros.
            for alias in filter(None, (usage.record_id, usage.id, usage.id.lstrip("0"))):
                self._by_id.setdefault(alias, usage)
        for usage in self.usages:  # A synonym without an identifier may be pointed at by its name's.
            if usage.name_id and not usage.id and not usage.is_accepted:
                self._by_id.setdefault(usage.name_id, usage)

    def _index(self, usage: Usage) -> bool:
        """File the usage under its identifier. Report it and return False if an earlier row has that identifier."""
        first = self._by_id.setdefault(usage.id, usage) if usage.id else usage
        if first is usage:
            return True
        if all(getattr(first, name) == getattr(usage, name) for name in _COMPARED):
            usage.report(Code.DUPLICATE_ROW, f"The row repeats row {first.row}.", "id")
        else:
            usage.report(Code.DUPLICATE_ID, f"Row {first.row} already has the identifier “{usage.id}”.", "id")
        return False

    @cached_property
    def _by_key(self) -> dict[str, list[Usage]]:
        by_key = defaultdict(list)
        for usage in (*self.usages, *self._placeholders):
            by_key[usage.parsed.key].append(usage)
        return by_key

    def identified(self, text: str) -> Usage | None:
        return self._by_id.get(text) or (self._by_id.get(text.lstrip("0")) if text.isdigit() else None)

    def named(self, text: str, asker: Usage, *, as_parent: bool) -> list[Usage]:
        """Return the other usages that a name could mean. Of namesakes, those that suit the asker count."""
        wanted = parse_name(text)
        found = [
            usage
            for usage in self._by_key.get(wanted.key, ())
            if usage is not asker and wanted.could_be(usage.parsed)
        ]
        found = [usage for usage in found if usage.is_accepted] or found
        if len(found) > 1:
            found = [usage for usage in found if wanted.repeats(usage.parsed)] or found
        if as_parent:
            higher = [usage for usage in found if ranks.may_contain(usage.rank, asker.rank)]
            found = higher if wanted.key == asker.parsed.key else higher or found
            if len(found) > 1 and _lie_in_a_line(found):
                return [max(found, key=lambda usage: ranks.rank_level(usage.rank))]
            return found
        return [usage for usage in found if usage.rank == asker.rank] or found

    def add(self, text: str, identifier: str, asker: Usage, *, as_parent: bool) -> Usage | None:
        """Add a taxon for a Latin name that `asker` points at and no row has."""
        name = parse_name(text)
        if not (name.genus or name.uninomial) or name.key == asker.parsed.key:
            return None
        role = "parent" if as_parent else "accepted"
        asker.report(Code.ASSUMED, f"No row has the name “{text}”, so that taxon is added.", role)
        # The higher taxa in a synonym's row are those of the synonym, which its taxon need not share.
        levels = asker.spare_lineage if as_parent else ()
        own = next((level for level in reversed(levels) if parse_name(level.name).key == name.key), None)
        rank = own.rank if own else name.rank or _rank_of_uninomial(name.uninomial, asker, as_parent)
        taxon = Usage(asker.table, asker.row, role, text, rank=rank, origin=Origin.IMPLIED, code=asker.code)
        above = [
            level
            for level in levels
            if rank in ranks.ORDERED and level.rank in ranks.ORDERED
            if ranks.may_contain(level.rank, rank)
        ]
        taxon.lineage = (
            *above,
            *(level for level in levels_in_name(taxon) if all(level.rank != other.rank for other in above)),
        )
        if identifier:
            taxon.id = identifier
            self._by_id[identifier] = taxon
        self._by_key[name.key].append(taxon)
        self.added.append(taxon)
        return taxon


def levels_in_name(usage: Usage) -> tuple[Level, ...]:
    """Return the genus, and the species, that a lower name says it lies in."""
    holders = {rank: text for text, rank in holder_names(usage.parsed)} if usage.parsed.specific else {}
    return tuple(
        Level(rank, holders[rank], usage.role) for rank in (ranks.GENUS, ranks.SPECIES) if rank in holders
    )


def _rank_of_uninomial(uninomial: str, asker: Usage, as_parent: bool) -> str:
    if uninomial == asker.parsed.genus:
        return ranks.GENUS
    return rank_by_ending(uninomial) or (ranks.GENUS if asker.rank == ranks.GENUS and not as_parent else "")


def _lie_in_a_line(namesakes: list[Usage]) -> bool:
    """Tell whether namesakes lie one in another, as a class may in the phylum of its name."""
    ordered = sorted(namesakes, key=lambda usage: ranks.rank_level(usage.rank))
    return len({usage.rank for usage in ordered}) == len(ordered) and all(
        usage.pointed_name and parse_name(usage.pointed_name).key == usage.parsed.key for usage in ordered[1:]
    )
