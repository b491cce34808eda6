"""Sums up the tree that a checklist's draft gives, for its author to glance at."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from taxonomy.draft import ROW_MARK, Draft, DraftOperation
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED

_LINES_SHOWN, _SIBLINGS_SHOWN, _SYNONYMS_SHOWN, _NAMES_SHOWN = 16, 3, 6, 12


class Branch(NamedTuple):
    """A branch is one line of the outline. One without a name stands for the siblings that are not shown."""

    depth: int
    name: ParsedName | None
    more: int = 0


class PreviewedName(NamedTuple):
    row: int
    name: ParsedName
    # The higher taxa, from the top; or for a synonym its taxon.
    lineage: list[str]
    is_synonym: bool


def _name(row: DraftOperation) -> ParsedName:
    name = parse_name(row.after[0], row.authorship)
    return name.with_rank("".join(row.rank) or name.rank)


def _number(row: DraftOperation) -> int:
    return row.place[1] if row.place else row.row


class PreviewedTree:
    def __init__(self, draft: Draft) -> None:
        self._taxa = {
            ROW_MARK + row.handle: row for row in draft.operations() if row.operation == CREATE.word
        }
        self._synonyms = [row for row in draft.operations() if row.operation == ADD_SYNONYM.word]
        self.implied_count = sum(row.is_implied for row in self._taxa.values())
        # Rows that repeat a taxon make one.
        self._distinct = {
            (row.after, row.authorship, row.rank, row.parent): row for row in self._taxa.values()
        }.values()
        self.accepted_count = len(self._distinct) - self.implied_count
        self.synonym_count = len({row.row for row in self._synonyms})
        self.unplaced_count = sum(row.operation == LISTED_UNPLACED.word for row in draft.operations())
        # The draft leaves out a parent that only the name gives.
        self._implied_roots = {
            row.after[0]: pointer for pointer, row in self._taxa.items() if row.is_implied and not row.parent
        }

    def _parent(self, row: DraftOperation) -> str:
        if row.parent or row.is_implied:
            return "".join(row.parent)
        name = _name(row)
        return self._implied_roots.get(name.genus, "") if name.specific else ""

    def rank_counts(self) -> list[tuple[str, int]]:
        """Count the taxa of each rank, from the highest. The ranks that have no place in the order come last."""
        counts = Counter("".join(row.rank) or _name(row).rank or ranks.UNRANKED for row in self._distinct)
        ordered = [(rank, counts.pop(rank)) for rank in ranks.ORDERED if rank in counts]
        return ordered + counts.most_common()

    def branches(self) -> list[Branch]:
        """Outline the first branches. The first goes down to its tip, however deep that is."""
        children = defaultdict(list)
        for pointer, row in self._taxa.items():
            children[self._parent(row)].append(pointer)
        lines: list[Branch] = []
        # For each open level, its taxa and how many of them are shown.
        path = [(children[""], 0)]
        while path:
            siblings, shown = path.pop()
            has_room = len(lines) < _LINES_SHOWN * (1 if shown else 3)
            if shown < min(len(siblings), _SIBLINGS_SHOWN) and has_room:
                lines.append(Branch(len(path), _name(self._taxa[siblings[shown]])))
                path += [(siblings, shown + 1), (children[siblings[shown]], 0)]
            elif shown < len(siblings):
                lines.append(Branch(len(path), None, len(siblings) - shown))
        return lines

    def sample_synonyms(self) -> Iterator[tuple[int, ParsedName, ParsedName]]:
        """Yield a few synonyms from all over the list, each with its row and its accepted name."""
        step = max(1, len(self._synonyms) // _SYNONYMS_SHOWN)
        for row in self._synonyms[::step][:_SYNONYMS_SHOWN]:
            if taxon := self._taxa.get(row.taxon):
                yield _number(row), _name(row), _name(taxon)

    def first_names(self) -> list[PreviewedName]:
        listed = [row for row in (*self._taxa.values(), *self._synonyms) if not row.is_implied]
        return [self._previewed(row) for row in sorted(listed, key=_number)[:_NAMES_SHOWN]]

    def _previewed(self, row: DraftOperation) -> PreviewedName:
        lineage: list[str] = []
        above = self._taxa.get(row.taxon or self._parent(row))
        while above and len(lineage) < 4:
            lineage.append(_name(above).canonical)
            above = None if row.taxon else self._taxa.get(self._parent(above))
        return PreviewedName(_number(row), _name(row), lineage[::-1], bool(row.taxon))
