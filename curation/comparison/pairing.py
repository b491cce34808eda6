"""Applies a reviewer's own pairing of entries in place of the inferred one. The new version stays as it is."""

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
    """A pairing is a reviewer's decision about which old entries became which new ones."""

    # Names or identifiers, in the old version and in the new.
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    # One of KINDS; by default it follows from the number of entries on each side.
    kind: str = ""
    reason: str = ""
    # An entry of the other version to join to the change. If given, `before` and `after` are ignored.
    candidate: str = ""


class Finder:
    """Finds the entries of a comparison by the names or identifiers that a reviewer types."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self._by_key: list[dict[str, list[Entry]]] = [defaultdict(list), defaultdict(list)]
        for index, version in zip(self._by_key, (comparison.old, comparison.new), strict=True):
            for entry in version.entries:
                index[entry.parsed.key].append(entry)
        self._by_path = {entry.path: entry for entry in comparison.old.entries}

    def text_for(self, entry: Entry) -> str:
        """Return the shortest text by which this entry is found again."""
        rivals = [rival for rival in self._by_key[not entry.path][entry.parsed.key] if rival is not entry]
        taken = {text for rival in rivals for text in rival.qualifiers()}
        qualifier = next((text for text in entry.qualifiers() if text not in taken), "") if rivals else ""
        return qualifiers.qualified(str(entry), qualifier) if qualifier else str(entry)

    def found(self, text: str, *, is_new: bool) -> list[Entry]:
        """Return the entries of the new or the old version that a name or an identifier could mean."""
        if known := self._by_path.get(text):
            if not is_new or known in self.comparison.kept:
                return [self.comparison.kept[known] if is_new else known]
            text = known.parsed.label
        name, qualifier = qualifiers.unqualified(text)
        wanted = parse_name(name).with_rank("")
        entries = self._by_key[is_new].get(wanted.key) or self._by_key[is_new].get(name.casefold(), [])
        entries = [entry for entry in entries if str(entry) == name or wanted.could_be(entry.parsed)]
        plain = qualifier.rpartition(" from ")[0] or qualifier
        return [entry for entry in entries if not qualifier or plain in entry.qualifiers()]

    def entry_for(self, text: str, *, is_new: bool) -> Entry:
        """Return the entry that a text means. Refuse a text that fits none or several."""
        matches, version = self.found(text, is_new=is_new), "new" if is_new else "old"
        if len(matches) > 1:
            raise Refusal(
                f"In the {version} version, “{text}” could mean: {listed(list(map(self.text_for, matches)))}."
            )
        if not matches:
            raise Refusal(f"The {version} version accepts no “{text}”.")
        return matches[0]


def paired(comparison: Comparison, change: Change, pairing: Pairing) -> tuple[Comparison, list[Change]]:
    """Return the comparison with `change` replaced by a reviewer's pairing, and the changes that the pairing made."""
    finder = Finder(comparison)
    if (
        pairing.kind == UNRELATED
        and not (pairing.before or pairing.after)
        and change.word in (CREATE.word, END.word)
    ):
        before, after = change.before, change.after
    elif pairing.candidate:
        before, after = _joined(
            comparison, change, finder.entry_for(pairing.candidate, is_new=bool(change.before))
        )
    else:
        before = list(dict.fromkeys(finder.entry_for(text, is_new=False) for text in pairing.before))
        after = list(dict.fromkeys(finder.entry_for(text, is_new=True) for text in pairing.after))
    if not before and not after:
        raise Refusal("Name a taxon of the old version, of the new one, or of both.")
    if pairing.kind != UNRELATED:
        # An entry that keeps its name brings its counterpart in the other version into the change.
        kept_from = {new: old for old, new in comparison.kept.items()}
        before = list(dict.fromkeys([*(kept_from[entry] for entry in after if entry in kept_from), *before]))
        after = list(
            dict.fromkeys([*(comparison.kept[entry] for entry in before if entry in comparison.kept), *after])
        )
    made = _changes(before, after, pairing)
    taken = {*before, *after}
    kept = {old: new for old, new in comparison.kept.items() if taken.isdisjoint((old, new))}
    kept |= {
        new_change.before[0]: new_change.after[0]
        for new_change in made
        if new_change.word == CORRECT_NAME.word
    }
    # An entry of the change that is given up may also be in another: the merger that follows a split.
    given_up = replace(change, before=[])
    other_changes = _without(
        [given_up if inferred is change else inferred for inferred in comparison.changes], taken
    )
    other_changes = [other_change for other_change in other_changes if other_change is not given_up]
    for other_change in other_changes:  # These run from the top of the tree down, as they were made.
        is_corrected = other_change.word == CORRECT_NAME.word and own_epithet(other_change.before[0])
        if is_corrected and is_recombined(other_change.before[0], other_change.after[0], kept):
            other_change.word = REPLACE.word
            other_change.evidence = (
                f"{other_change.before[0]} is now {other_change.after[0]}, as the name above it has changed."
            )
            del kept[other_change.before[0]]
    changes = [*other_changes, *made]
    changes += _left_over(comparison, kept, changes)
    made_sure = taken - comparison.kept.keys() - set(comparison.kept.values())
    for other_change in changes:
        # The reviewer has said where these came from or went, so they are in doubt no longer.
        other_change.candidates = [entry for entry in other_change.candidates if entry not in made_sure]
    doubts = [link for link in comparison.doubts if not taken >= {link.before, link.after}]
    return replace(comparison, kept=kept, changes=changes, doubts=doubts), made


def _joined(comparison: Comparison, change: Change, candidate: Entry) -> tuple[list[Entry], list[Entry]]:
    """Return the old and the new entries of a change once a candidate has joined it.

    The candidate brings along whatever it is already paired with.
    """
    before, after = [entry for entry in change.before if entry.path], list(change.after)
    (before if candidate.path else after).append(candidate)
    for other_change in comparison.changes:
        if other_change is not change and candidate in (*other_change.before, *other_change.after):
            before += [entry for entry in other_change.before if entry.path]
            after += other_change.after
    return list(dict.fromkeys(before)), list(dict.fromkeys(after))


def _changes(before: list[Entry], after: list[Entry], pairing: Pairing) -> list[Change]:
    """Return the changes that a pairing asks for. Refuse a kind of change that does not fit its entries."""
    evidence = f"Decided in review: {pairing.reason}" if pairing.reason else "Decided in review."
    if pairing.kind == UNRELATED or not (pairing.kind or (before and after)):
        ended = [Change(END.word, [entry], [], HIGH, evidence) for entry in before]
        return ended + [Change(CREATE.word, [], [entry], HIGH, evidence) for entry in after]
    fitting = word_for(before, after)
    word = pairing.kind or fitting
    if word not in KINDS or (word != fitting and not (word in _ONE_TO_ONE and fitting in _ONE_TO_ONE)):
        old, new = (listed(list(map(str, side))) or "nothing" for side in (before, after))
        raise Refusal(f"“{KINDS.get(word, word)}” does not fit a change from {old} to {new}.")
    if word == CORRECT_NAME.word and before[0].rank != after[0].rank:
        raise Refusal(f"A correction keeps the rank, but this {before[0].rank} becomes a {after[0].rank}.")
    return [Change(word, before, after, HIGH, evidence, _major(word, before, after))]


def _major(word: str, before: list[Entry], after: list[Entry]) -> Entry | None:
    """Return the entry of a merger or a split that keeps the name, or at least the epithet, if just one does."""
    if word not in (MERGE.word, SPLIT.word):
        return None
    several, alone = (before, after[0].parsed) if word == MERGE.word else (after, before[0].parsed)
    same = [entry for entry in several if entry.parsed.key == alone.key]
    same = same or [entry for entry in several if same_epithet(entry.parsed, alone)]
    return same[0] if len(same) == 1 else None


def _without(changes: list[Change], taken: set[Entry]) -> list[Change]:
    """Return what remains of the changes once the `taken` entries are removed from them."""
    rest = {
        change: replace(
            change,
            before=[*filterfalse(taken.__contains__, change.before)],
            after=[*filterfalse(taken.__contains__, change.after)],
        )
        for change in changes
    }
    # A merger that takes in a result of a split takes the whole old entry if nothing else is split off now.
    splits = {
        result: rest[change] for change in changes if change.word == SPLIT.word for result in change.after
    }
    for merger in [change for change in rest.values() if change.after and change.after[0] in change.before]:
        result, split = merger.after[0], splits[merger.after[0]]
        if len(split.after) == 1 or not split.before:
            merger.before = [*split.before, *(entry for entry in merger.before if entry is not result)]
            split.before = []
        elif len(merger.before) == 1:
            merger.before = []
    remaining = []
    for change, left in rest.items():
        if (left.before, left.after) == (change.before, change.after):
            remaining.append(change)
        elif (
            left.before and left.after and (word := word_for(left.before, left.after)) != RECIRCUMSCRIBE.word
        ):
            evidence = f"{change.evidence} Part of this was paired otherwise in review."
            remaining.append(
                Change(word, left.before, left.after, MEDIUM, evidence, _major(word, left.before, left.after))
            )
    return remaining


def _left_over(comparison: Comparison, kept: dict[Entry, Entry], changes: list[Change]) -> list[Change]:
    """Return an ending or a creation for each entry that is neither kept nor in a change.

    Two such entries with the same name and rank are added to `kept` instead.
    """
    used = {
        *kept,
        *kept.values(),
        *(entry for change in changes for entry in (*change.before, *change.after)),
    }
    free = {(entry.parsed.key, entry.rank): entry for entry in comparison.new.entries if entry not in used}
    endings = []
    for entry in (entry for entry in comparison.old.entries if entry not in used):
        if namesake := free.pop((entry.parsed.key, entry.rank), None):
            kept[entry] = namesake
            used.add(namesake)
        else:
            endings.append(
                Change(END.word, [entry], [], LOW, f"The review has left {entry} without a successor.")
            )
    created = (entry for entry in comparison.new.entries if entry not in used)
    return endings + [
        Change(CREATE.word, [], [entry], LOW, f"The review has left {entry} without an origin.")
        for entry in created
    ]
