"""Reads the spelling of a merged duplicate, wherever a draft has it, as the surviving name."""

from collections import defaultdict
from dataclasses import replace

from taxonomy.draft import Draft, DraftOperation
from taxonomy.history.merged_names import merged_names
from taxonomy.history.name_uses import is_in_history
from taxonomy.identifiers import name_path_in
from taxonomy.models import Name
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.fact_rows import FACT, LISTED_FACTS
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.operation_types import Family, Registry
from taxonomy.vocabulary.row_types import as_word


def with_surviving_names(draft: Draft, registry: Registry) -> tuple[Draft, list[Finding]]:
    """Return the draft with each merged duplicate spelled as its survivor, and a warning for each row that changed."""
    if not (mergers := merged_names()):
        return draft, []
    reader = _Reader(mergers, registry)
    events = [
        replace(event, operations=[reader.read(row, *reader.columns(row)) for row in event.operations])
        for event in draft.events
    ]
    return replace(draft, events=events), list(reader.findings)


def corrections_to_survivors(
    rows: list[DraftOperation], registry: Registry
) -> tuple[list[DraftOperation], list[Finding]]:
    """Do the same for the new spellings in a version's corrections. An author's correction is taken as it is written."""
    if not rows or not (mergers := merged_names()):
        return rows, []
    reader = _Reader(mergers, registry)
    return [reader.read(row, (), ("after",)) for row in rows], list(reader.findings)


class _Reader:
    def __init__(self, mergers: list[tuple[Name, Name]], registry: Registry) -> None:
        self.registry = registry
        self.findings: dict[Finding, None] = {}
        self._by_path = {duplicate.path: survivor.path for duplicate, survivor in mergers}
        self._by_key: dict[str, list[tuple[Name, Name]]] = defaultdict(list)
        for duplicate, survivor in mergers:
            self._by_key[duplicate.key].append((duplicate, survivor))
        merged_keys = Name.objects.filter(same_as__isnull=False).values("key")
        others = Name.objects.filter(is_in_history(), key__in=merged_keys)
        self._keys_in_use = set(others.values_list("key", flat=True))

    def read(
        self, row: DraftOperation, pointing: tuple[str, ...], spelling: tuple[str, ...]
    ) -> DraftOperation:
        for column in (*pointing, *spelling):
            held = getattr(row, column)
            texts = (held,) if isinstance(held, str) else held
            # The authorship and rank in cells of their own belong to the first column that spells a name out.
            is_main = spelling[:1] == (column,) and len(texts) == 1
            for index, text in enumerate(texts):
                if written := text and self._written(row, column, text, is_main, column in spelling):
                    texts = (*texts[:index], written[0], *texts[index + 1 :])
                    cell = texts[0] if isinstance(held, str) else texts
                    row = replace(row, **{column: cell, "authorship": written[1]})  # type: ignore[arg-type]
        return row

    def columns(self, row: DraftOperation) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Return the row's columns that point at something on record by its name, and those that spell a name out."""
        word = as_word(row.operation)
        if word == FACT.word:
            return ((), ("taxon",)) if row.rank else (("taxon",), ())
        if word == LISTED_FACTS.word:
            return ("taxon",), ("after",)
        if word == CORRECT_NAME.word:
            return ("taxon", "before"), ()
        if (kind := self.registry.find(row.operation, has_after=bool(row.after))) is None:
            return (), ()
        if kind.family is Family.SET:
            return ("taxon",), ()
        if kind.brings_in or (kind.family is Family.SYNONYMY and row.after):
            return ("taxon", "before", "major", "parent"), ("after", "basionym")
        if kind.family is Family.SYNONYMY:
            return ("taxon",), ("before",)
        return ("taxon", "before", "after", "major", "parent"), ()

    def _written(
        self, row: DraftOperation, column: str, text: str, is_main: bool, spells_out: bool
    ) -> tuple[str, str] | None:
        """Return the cell's new text and the row's authorship, or None if the text means no merged duplicate."""
        if path := name_path_in(text):
            return (self._by_path[path], row.authorship) if path in self._by_path else None
        authorship = row.authorship if is_main else ""
        name = parse_name(text[:MAX_NAME_LENGTH], authorship)
        if name.key not in self._by_key:
            return None
        rank = ranks.normalise_rank(row.rank[0]) if is_main and row.rank else ""
        pairs = [pair for pair in self._by_key[name.key] if rank in ("", pair[0].rank)]
        exact = [pair for pair in pairs if pair[0].authorship_key == name.authorship_key]
        if not name.authorship and name.key not in self._keys_in_use:
            pairs = exact or pairs
        else:  # Without an author, a cell that points may well mean a namesake.
            pairs = exact if name.authorship or spells_out else []
        if len({survivor.pk for _, survivor in pairs}) != 1:
            return None
        duplicate, survivor = pairs[0]
        if duplicate.label != survivor.label:
            message = f"{duplicate} has been merged into {survivor}, and is read so."
            self.findings[Finding(Code.MERGED_DUPLICATE, message, row.row, column)] = None
        return (survivor.canonical, survivor.authorship) if authorship else (survivor.label, row.authorship)
