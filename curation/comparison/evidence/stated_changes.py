"""Applies the keepers' own table of changes. Its rows take precedence over what was inferred."""

import re
from collections import defaultdict
from collections.abc import Sequence

from curation.comparison.evidence.links import HIGH, Explanation, Link, Links
from curation.comparison.versions.version import Entry, Version
from curation.submission import StatedChange
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.change_words import operation_meant_by
from taxonomy.vocabulary.findings import Code, Finding, listed
from taxonomy.vocabulary.operation_types import COMPLEX, MERGE, RECIRCUMSCRIBE, REPLACE, SPLIT

# A comma or “and” may also stand between authors, so it separates names only if each piece names a taxon.
_BEFORE_A_NAME = re.compile(r"(?:, and|,| and| &| ?/) ?(?=[A-Z][a-z]*\.? [a-z]{3})")
_ABBREVIATED = re.compile(r"([A-Z][a-z]?)\. ?([a-z].*)")


class _Unusable(Exception):
    """A row of the table does not fit the two versions. The message says why."""


def apply_stated_changes(links: Links, stated: Sequence[StatedChange], covered: set[Entry]) -> list[Finding]:
    """Make the links say what the table says, and return a finding for each row that could not be used."""
    if not stated:
        return []
    applier, findings = _Applier(links, covered), []
    for change in stated:
        try:
            applier.apply(change)
        except _Unusable as reason:
            findings.append(unused(change, str(reason)))
    used = len(stated) - len(findings)
    message = f"Rows used from the keepers' table of changes: {used:,} of {len(stated):,}."
    return [Finding(Code.COMPARED, message), *findings]


def unused(change: StatedChange, reason: str) -> Finding:
    """Return the finding for a row that is not used. It repeats the row, which would otherwise be lost."""
    names = " → ".join(" | ".join(side) or "nothing" for side in (change.old_names, change.new_names))
    said = "; ".join(filter(None, [names, change.kind, change.comment, *change.references]))
    return Finding(Code.UNUSED_CHANGE, f"{change.table}, row {change.row}: {reason} It says: {said}")


def _by_key(version: Version) -> dict[str, list[Entry]]:
    entries = defaultdict(list)
    for entry in version.entries:
        entries[entry.parsed.key].append(entry)
    return entries


def _spelled_out(text: str, genera: list[str]) -> str:
    if not (found := _ABBREVIATED.fullmatch(text)):
        return text
    fitting = (genus for genus in genera if genus.startswith(found[1]) and "." not in genus)
    return next((f"{genus} {found[2]}" for genus in fitting), text)


class _Applier:
    def __init__(self, links: Links, covered: set[Entry]) -> None:
        self.links, self.covered = links, covered
        self._old, self._new = _by_key(links.old), _by_key(links.new)
        self._stated: set[tuple[Entry, Entry]] = set()

    def apply(self, change: StatedChange) -> None:
        genera = [text.partition(" ")[0] for text in (*change.old_names, *change.new_names)]
        befores = [entry for text in change.old_names for entry in self._entries(text, genera, is_new=False)]
        afters = [
            entry for text in change.new_names for entry in self._entries(text, genera[::-1], is_new=True)
        ]
        word = operation_meant_by(change.kind)
        if not befores and not afters:
            raise _Unusable("It names no taxon.")
        if not befores or not afters:
            self._without_counterpart([*befores, *afters], word)
        elif all(self.links.kept.get(before) is after for before in befores for after in afters):
            self._under_one_name(befores[0], afters[0], word)
        else:
            is_one_to_one = len(befores) == len(afters) == 1
            for before in befores:
                for after in afters:
                    if self.links.kept.get(before) is not after:
                        self._link(
                            before,
                            after,
                            word or (REPLACE.word if is_one_to_one else COMPLEX.word),
                            is_one_to_one,
                        )
        for entry in (*befores, *afters):
            self.links.explanations[entry].append(Explanation(change.comment, change.references))

    def _entries(self, text: str, genera: list[str], *, is_new: bool) -> list[Entry]:
        """Return the entries that a text lists. An abbreviated genus is the first of the row's `genera` that fits."""
        pieces = _BEFORE_A_NAME.split(text)
        try:
            return [self._entry(_spelled_out(piece, genera), is_new=is_new) for piece in pieces]
        except _Unusable:
            if len(pieces) == 1 or not parse_name(pieces[0]).authorship:
                raise
            return [self._entry(_spelled_out(text, genera), is_new=is_new)]

    def _entry(self, text: str, *, is_new: bool) -> Entry:
        """Return the entry of one version that a name means. Keepers often call it by its name in the other version."""
        wanted = parse_name(text).with_rank("")
        own, other = (self._new, self._old) if is_new else (self._old, self._new)
        follow = self.links.successor if is_new else self.links.predecessor
        found = own.get(wanted.key) or [entry for entry in map(follow, other.get(wanted.key, ())) if entry]
        if len(found) > 1:
            found = [
                entry for entry in found if wanted.could_be(entry.parsed) and entry.rank != ranks.SUBGENUS
            ] or found
        version = "new" if is_new else "old"
        if len(found) > 1:
            raise _Unusable(
                f"In the {version} version, “{text}” could mean: {listed([entry.parsed.label for entry in found])}."
            )
        if not found:
            raise _Unusable(f"The {version} version accepts no “{text}”.")
        return found[0]

    def _without_counterpart(self, entries: list[Entry], word: str) -> None:
        links = self.links
        if kept := [entry for entry in entries if entry in links.kept or entry in links.kept_from]:
            if word not in (SPLIT.word, MERGE.word):
                raise _Unusable(f"Both versions accept {kept[0]}.")
            return
        if word in (SPLIT.word, MERGE.word, REPLACE.word, COMPLEX.word):
            # The row does not name the other side, so what was inferred stands, and gets the comment.
            for entry in (entry for entry in entries if entry in self._new.get(entry.parsed.key, ())):
                links.unsure[entry] = "the keepers' table of changes says that it comes from another taxon"
                links.unrelated.discard(entry)
                links.remarks.pop(entry, None)
            return
        for entry in entries:
            self._drop([*links.out_of.get(entry, ()), *links.into.get(entry, ())])
            links.unrelated.add(entry)
            is_old = entry in self._old.get(entry.parsed.key, ())
            links.remarks[entry] = (
                f"the keepers' table of changes says that {entry} is {'dropped' if is_old else 'new'}"
            )
            self.covered.update([entry] if is_old else ())

    def _under_one_name(self, before: Entry, after: Entry, word: str) -> None:
        """Take a row whose name stays. It may be the remainder of a split, which other rows give the parts of."""
        if word not in (RECIRCUMSCRIBE.word, SPLIT.word, MERGE.word, COMPLEX.word):
            raise _Unusable("It changes nothing in the tree.")
        evidence = f"the keepers' table of changes says that {after} has new limits"
        self.links.new_limits[before] = Link(before, after, True, HIGH, evidence)

    def _link(self, before: Entry, after: Entry, word: str, is_one_to_one: bool) -> None:
        links = self.links
        lower = next((entry for entry in (before, after) if entry in links.rank_changes), None)
        if lower and (links.rank_changes[lower].before, links.rank_changes[lower].after) == (before, after):
            return
        for entry in (before, after):
            links.rank_changes.pop(entry, None)
            links.unrelated.discard(entry)
            links.remarks.pop(entry, None)
        outgoing, incoming = list(links.out_of.get(before, ())), list(links.into.get(after, ()))
        inferred = next((link for link in outgoing if link.after is after), None)
        goes_on = before in links.kept or after in links.kept_from
        is_same = before.rank != after.rank or (word == REPLACE.word and is_one_to_one)
        is_same = not goes_on and (is_same or (inferred is not None and inferred.is_same))
        if before not in links.kept and word != SPLIT.word:
            self._drop([link for link in outgoing if link.is_same or links.predecessor(link.after)])
        if after not in links.kept_from and word != MERGE.word:
            self._drop([link for link in incoming if link.is_same or links.successor(link.before)])
        self._drop([link for link in links.out_of.get(before, ()) if link.after is after])
        is_same = is_same and links.successor(before) is None and links.predecessor(after) is None
        self._stated.add((before, after))
        links.add(
            Link(
                before, after, is_same, HIGH, f"the keepers' table of changes leads from {before} to {after}"
            )
        )

    def _drop(self, links: list[Link]) -> None:
        for link in links:
            if (link.before, link.after) not in self._stated and link in self.links.out_of.get(
                link.before, ()
            ):
                self.links.remove(link)
