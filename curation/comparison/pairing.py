"""A reviewer's own pairing of taxa, in place of what was inferred. The new version stays as it is."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import filterfalse

from curation.comparison.evidence.changes import Change, Comparison, is_recombined, word_for
from curation.comparison.evidence.likeness import own_epithet
from curation.comparison.evidence.links import HIGH, LOW, MEDIUM
from curation.comparison.versions.version import Entry
from ledger.errors import Refusal
from taxonomy.names import qualifiers
from taxonomy.names.combination import same_epithet
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.findings import listed
from taxonomy.vocabulary.operation_types import COMPLEX, CREATE, END, MERGE, RECIRCUMSCRIBE, REPLACE, SPLIT

UNRELATED = "unrelated"
KINDS = {
    REPLACE.word: "One taxon under a new name",
    CORRECT_NAME.word: "The same taxon, at most respelled",
    RECIRCUMSCRIBE.word: "One taxon, with new limits",
    MERGE.word: "A merger",
    SPLIT.word: "A split",
    COMPLEX.word: "A complex change",
    UNRELATED: "Unrelated: the old ones end, and the others are new",
}
_ONE_TO_ONE = (REPLACE.word, CORRECT_NAME.word, RECIRCUMSCRIBE.word)


@dataclass(frozen=True, slots=True)
class Pairing:
    # Names or identifiers, in the old version and in the new.
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    # One of KINDS; by default it follows from the numbers.
    kind: str = ""
    reason: str = ""
    # In place of the lists: a taxon of the other version to join to the row.
    candidate: str = ""


class Finder:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self._by_key: list[dict[str, list[Entry]]] = [defaultdict(list), defaultdict(list)]
        for index, version in zip(self._by_key, (comparison.old, comparison.new), strict=True):
            for entry in version.entries:
                index[entry.parsed.key].append(entry)
        self._by_path = {entry.path: entry for entry in comparison.old.entries}

    def text_for(self, entry: Entry) -> str:
        """The shortest that finds it again."""
        rivals = [one for one in self._by_key[not entry.path][entry.parsed.key] if one is not entry]
        taken = {text for one in rivals for text in one.qualifiers()}
        qualifier = next((text for text in entry.qualifiers() if text not in taken), "") if rivals else ""
        return qualifiers.qualified(str(entry), qualifier) if qualifier else str(entry)

    def found(self, text: str, *, is_new: bool) -> list[Entry]:
        if known := self._by_path.get(text):
            if not is_new or known in self.comparison.kept:
                return [self.comparison.kept[known] if is_new else known]
            text = known.parsed.label
        name, qualifier = qualifiers.unqualified(text)
        wanted = parse_name(name).with_rank("")
        entries = self._by_key[is_new].get(wanted.key) or self._by_key[is_new].get(name.casefold(), [])
        entries = [one for one in entries if str(one) == name or wanted.could_be(one.parsed)]
        plain = qualifier.rpartition(" from ")[0] or qualifier
        return [one for one in entries if not qualifier or plain in one.qualifiers()]

    def one(self, text: str, *, is_new: bool) -> Entry:
        found, version = self.found(text, is_new=is_new), "new" if is_new else "old"
        if len(found) > 1:
            raise Refusal(
                f"In the {version} version, “{text}” could mean: {listed(list(map(self.text_for, found)))}."
            )
        if not found:
            raise Refusal(f"The {version} version accepts no “{text}”.")
        return found[0]


def paired(comparison: Comparison, change: Change, pairing: Pairing) -> tuple[Comparison, list[Change]]:
    """With `change` given up. Also returns the changes that the reviewer has now made."""
    finder = Finder(comparison)
    if pairing.candidate:
        before, after = _joined(comparison, change, finder.one(pairing.candidate, is_new=bool(change.before)))
    else:
        before = list(dict.fromkeys(finder.one(text, is_new=False) for text in pairing.before))
        after = list(dict.fromkeys(finder.one(text, is_new=True) for text in pairing.after))
    if not before and not after:
        raise Refusal("Name a taxon of the old version, of the new one, or of both.")
    if pairing.kind != UNRELATED:
        # A taxon that goes on under its name does so in a merger or a split too.
        kept_from = {new: old for old, new in comparison.kept.items()}
        before = list(dict.fromkeys([*(kept_from[one] for one in after if one in kept_from), *before]))
        after = list(
            dict.fromkeys([*(comparison.kept[one] for one in before if one in comparison.kept), *after])
        )
    made = _changes(before, after, pairing)
    taken = {*before, *after}
    kept = {old: new for old, new in comparison.kept.items() if taken.isdisjoint((old, new))}
    kept |= {one.before[0]: one.after[0] for one in made if one.word == CORRECT_NAME.word}
    # Taken out of its row, a taxon may still be in another: the merger that follows a split.
    given_up = replace(change, before=[])
    others = _without([given_up if one is change else one for one in comparison.changes], taken)
    others = [one for one in others if one is not given_up]
    for other in others:  # From the top, as they were made.
        is_corrected = other.word == CORRECT_NAME.word and own_epithet(other.before[0])
        if is_corrected and is_recombined(other.before[0], other.after[0], kept):
            other.word = REPLACE.word
            other.evidence = f"{other.before[0]} is now {other.after[0]}, as the name above it has changed."
            del kept[other.before[0]]
    changes = [*others, *made]
    changes += _left_over(comparison, kept, changes)
    return replace(comparison, kept=kept, changes=changes), made


def _joined(comparison: Comparison, change: Change, candidate: Entry) -> tuple[list[Entry], list[Entry]]:
    """The candidate brings along whatever it is already paired with."""
    before, after = [one for one in change.before if one.path], list(change.after)
    (before if candidate.path else after).append(candidate)
    for other in comparison.changes:
        if other is not change and candidate in (*other.before, *other.after):
            before += [one for one in other.before if one.path]
            after += other.after
    return list(dict.fromkeys(before)), list(dict.fromkeys(after))


def _changes(before: list[Entry], after: list[Entry], pairing: Pairing) -> list[Change]:
    evidence = f"Decided in review: {pairing.reason}" if pairing.reason else "Decided in review."
    if pairing.kind == UNRELATED or not (pairing.kind or (before and after)):
        ended = [Change(END.word, [one], [], HIGH, evidence) for one in before]
        return ended + [Change(CREATE.word, [], [one], HIGH, evidence) for one in after]
    fitting = word_for(before, after)
    word = pairing.kind or fitting
    if word not in KINDS or (word != fitting and not (word in _ONE_TO_ONE and fitting in _ONE_TO_ONE)):
        old, new = (listed(list(map(str, side))) or "nothing" for side in (before, after))
        raise Refusal(f"“{KINDS.get(word, word)}” does not fit a change from {old} to {new}.")
    if word == CORRECT_NAME.word and before[0].rank != after[0].rank:
        raise Refusal(f"A correction keeps the rank, but this {before[0].rank} becomes a {after[0].rank}.")
    return [Change(word, before, after, HIGH, evidence, _major(word, before, after))]


def _major(word: str, before: list[Entry], after: list[Entry]) -> Entry | None:
    """The one that keeps the name, or at least the epithet."""
    if word not in (MERGE.word, SPLIT.word):
        return None
    several, alone = (before, after[0].parsed) if word == MERGE.word else (after, before[0].parsed)
    same = [one for one in several if one.parsed.key == alone.key]
    same = same or [one for one in several if same_epithet(one.parsed, alone)]
    return same[0] if len(same) == 1 else None


def _without(changes: list[Change], taken: set[Entry]) -> list[Change]:
    """What remains of other changes that involved those taxa."""
    rest = {
        change: replace(
            change,
            before=[*filterfalse(taken.__contains__, change.before)],
            after=[*filterfalse(taken.__contains__, change.after)],
        )
        for change in changes
    }
    # What a merger takes from a split: the part, or its whole taxon if nothing else is split off any more.
    splits = {part: rest[one] for one in changes if one.word == SPLIT.word for part in one.after}
    for merger in [one for one in rest.values() if one.after and one.after[0] in one.before]:
        part, split = merger.after[0], splits[merger.after[0]]
        if len(split.after) == 1 or not split.before:
            merger.before = [*split.before, *(one for one in merger.before if one is not part)]
            split.before = []
        elif len(merger.before) == 1:
            merger.before = []
    found = []
    for change, left in rest.items():
        if (left.before, left.after) == (change.before, change.after):
            found.append(change)
        elif (
            left.before and left.after and (word := word_for(left.before, left.after)) != RECIRCUMSCRIBE.word
        ):
            evidence = f"{change.evidence} Part of this was paired otherwise in review."
            found.append(
                Change(word, left.before, left.after, MEDIUM, evidence, _major(word, left.before, left.after))
            )
    return found


def _left_over(comparison: Comparison, kept: dict[Entry, Entry], changes: list[Change]) -> list[Change]:
    """Adds namesakes to `kept`. The others end, or are new."""
    used = {
        *kept,
        *kept.values(),
        *(entry for change in changes for entry in (*change.before, *change.after)),
    }
    free = {(one.parsed.key, one.rank): one for one in comparison.new.entries if one not in used}
    found = []
    for entry in (one for one in comparison.old.entries if one not in used):
        if namesake := free.pop((entry.parsed.key, entry.rank), None):
            kept[entry] = namesake
            used.add(namesake)
        else:
            found.append(
                Change(END.word, [entry], [], LOW, f"The review has left {entry} without a successor.")
            )
    new = (one for one in comparison.new.entries if one not in used)
    return found + [
        Change(CREATE.word, [], [one], LOW, f"The review has left {one} without an origin.") for one in new
    ]
