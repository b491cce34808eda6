"""Chooses the texts by which a comparison's rows refer to entries, so that the planner finds just those."""

from collections import Counter, defaultdict

from curation.comparison.evidence.changes import Change, Comparison
from curation.comparison.versions.version import Entry
from taxonomy.names import qualifiers
from taxonomy.names.parsing import ParsedName
from taxonomy.names.qualifiers import plain


class Pointers:
    """Decides what the comparison's rows call each taxon: its identifier, or its name with a qualifier if it has namesakes."""

    def __init__(self, comparison: Comparison, ids: dict[Change, str]) -> None:
        self.ids = ids
        self.kept = comparison.kept
        self.kept_from = {after: before for before, after in self.kept.items()}
        # The last change that brings in each entry of the new version.
        self.makers = {entry: change for change in ids for entry in change.after}
        self._old: dict[str, list[Entry]] = defaultdict(list)
        for entry in comparison.old.entries:
            for spelling in {plain(str(entry)), plain(self._corrected(entry).canonical)}:
                self._old[spelling].append(entry)
        self._new = Counter(plain(str(entry)) for entry in comparison.new.entries)

    def _corrected(self, entry: Entry) -> ParsedName:
        return self.kept.get(entry, entry).parsed

    def old(self, entry: Entry, *, is_corrected: bool = True) -> str:
        """Return the text for an old entry. Corrections come first, so other rows use the corrected spelling."""
        name = (self._corrected(entry) if is_corrected else entry.parsed).canonical
        if entry.path or (len(self._old[plain(name)]) == 1 and not qualifiers.unqualified(name)[1]):
            return entry.path or name
        return self._told_apart(entry)

    def _told_apart(self, entry: Entry) -> str:
        rivals = [rival for rival in self._old[plain(str(entry))] if rival is not entry]
        taken = {plain(text) for rival in rivals for text in rival.qualifiers()}
        choices = entry.qualifiers()
        return qualifiers.qualified(
            str(entry), next((text for text in choices if plain(text) not in taken), choices[-1])
        )

    def new(self, entry: Entry) -> str:
        """Return the text for an entry of the new version."""
        before = self.kept_from.get(entry)
        if before and before.path:
            return before.path
        if self._new[plain(str(entry))] == 1 and not qualifiers.unqualified(str(entry))[1]:
            return str(entry)
        return self._told_apart(before) if before else self._made_by(entry, self.makers[entry])

    def part(self, entry: Entry, split: Change) -> str:
        """Return the text for a result of a split, which a merger is to take in."""
        is_unique = self._new[plain(str(entry))] == 1 and plain(str(entry)) not in self._old
        return str(entry) if is_unique else self._made_by(entry, split)

    def _made_by(self, entry: Entry, change: Change) -> str:
        alike = [result for result in change.after if result.parsed.identity == entry.parsed.identity]
        ways = qualifiers.by_row(entry.parsed, self.ids[change], change.after.index(entry))
        return qualifiers.qualified(str(entry), ways[len(alike) > 1])
