"""Gathers the links between two versions into changes, such as splits and mergers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from curation.comparison.evidence.levels import is_informal
from curation.comparison.evidence.likeness import (
    NEARLY_ALL,
    differ_by_a_slip,
    epithet_of,
    is_respelling,
    own_epithet,
    share_of_members,
    stem_of,
)
from curation.comparison.evidence.links import HIGH, LOW, MEDIUM, Link, Links
from curation.comparison.evidence.namesakes import Pairs
from curation.comparison.versions.version import Entry, Version
from taxonomy.names.combination import prefix_of
from taxonomy.names.credit import have_other_senses, shared_origin
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.findings import listed
from taxonomy.vocabulary.operation_types import (
    COMPLEX,
    CREATE,
    END,
    LOWER,
    MERGE,
    RAISE,
    RECIRCUMSCRIBE,
    REPLACE,
    SPLIT,
)

_CLAUSES_SHOWN, _MOST_CANDIDATES = 4, 5


@dataclass(slots=True, eq=False)
class Change:
    """A change leads from old entries to new ones. Its `word` names a type of operation, or a correction."""

    word: str
    # These are old entries, except that a merger may take in a new entry that a split has just made.
    before: list[Entry]
    after: list[Entry]
    confidence: str
    evidence: str
    major: Entry | None = None
    candidates: list[Entry] = field(default_factory=list)
    # In a change of rank, the species that the lower taxon is raised to or lowered from. Another change makes or ends it.
    species: Entry | None = None
    # What the keepers say of it, and the works that they cite.
    note: str = ""
    references: tuple[str, ...] = ()


@dataclass(slots=True, repr=False)
class Comparison:
    """A comparison holds two versions and says what became of each of their entries."""

    old: Version
    new: Version
    # The entries that keep their concepts, corrected or not. Every other entry is in a change.
    kept: Pairs
    changes: list[Change]
    # Each leads from an old entry to a new one that may have taken a part of it.
    doubts: list[Link] = field(default_factory=list)

    def raised_alone(self) -> Iterator[tuple[Entry, Entry]]:
        """Yield each lower taxon with the species that it is raised to, unless that also carries on another taxon."""
        raised = [
            (change.before[0], change.species) for change in self.changes if change.species and change.before
        ]
        carrying_on = {*self.kept.values(), *(change.major for change in self.changes)} if raised else set()
        carrying_on.update(
            change.after[0] for change in self.changes if change.before and len(change.after) == 1
        )
        counts = Counter(species for _, species in raised)
        return (
            (lower, species)
            for lower, species in raised
            if species not in carrying_on and counts[species] == 1
        )


def word_for(before: list[Entry], after: list[Entry]) -> str:
    """Return the word of the operation that leads from these old entries to these new ones."""
    if not before or not after:
        return END.word if before else CREATE.word
    if len(before) > 1:
        return COMPLEX.word if len(after) > 1 else MERGE.word
    is_same_name = before[0].parsed.identity == after[0].parsed.identity
    return SPLIT.word if len(after) > 1 else RECIRCUMSCRIBE.word if is_same_name else REPLACE.word


def sentence(clauses: list[str]) -> str:
    """Join clauses of evidence into a sentence, leaving out repeats and shortening a long list."""
    text = listed(list(dict.fromkeys(filter(None, clauses))), most=_CLAUSES_SHOWN)
    return f"{text[:1].upper()}{text[1:]}."


def comparison_from(links: Links) -> Comparison:
    """Turn the links into changes. An entry that is neither linked nor kept ends or is created."""
    changes = [change for group in _groups(links) for change in _changes_in(group, links)]
    changed = {entry for change in changes for entry in change.before}
    kept = {before: after for before, after in links.kept.items() if before not in changed}
    # Work from the top down: a new spelling of a species' genus is a correction only if the genus is corrected.
    order = {entry: index for index, entry in enumerate(links.old.entries)}
    for change in sorted(changes, key=lambda change: order.get(change.before[0], 0)):
        pair = change.before[0], change.after[0]
        if (
            change.word in (REPLACE.word, RECIRCUMSCRIBE.word)
            and pair not in links.homonyms
            and _is_a_slip(*pair, kept)
        ):
            change.word, kept[change.before[0]] = CORRECT_NAME.word, change.after[0]
    for before, after in links.kept.items():
        if before not in changed and have_other_senses(before.parsed.authorship, after.parsed.authorship):
            evidence = f"{before.parsed.label} is now {after.parsed.label}, which has other limits."
            changes.append(Change(RECIRCUMSCRIBE.word, [before], [kept.pop(before)], HIGH, evidence))
        elif before not in changed and (link := links.new_limits.get(before)):
            evidence = sentence([link.evidence])
            changes.append(
                Change(RECIRCUMSCRIBE.word, [before], [kept.pop(before)], link.confidence, evidence)
            )
    changes += [_change_of_rank(lower, link) for lower, link in links.rank_changes.items()]
    changes += [_ending(entry, links) for entry in links.gone() if entry not in links.out_of]
    changes += [_arrival(entry, links) for entry in links.come() if entry not in links.into]
    for change in changes if links.explanations else ():
        _explain(change, links)
    return Comparison(links.old, links.new, kept, changes, links.doubts)


def _change_of_rank(lower: Entry, link: Link) -> Change:
    evidence = sentence([link.evidence])
    if lower is link.before:
        return Change(RAISE.word, [lower], [], link.confidence, evidence, species=link.after)
    return Change(LOWER.word, [], [lower], link.confidence, evidence, species=link.before)


def _explain(change: Change, links: Links) -> None:
    given = [
        found for entry in (*change.before, *change.after) for found in links.explanations.get(entry, ())
    ]
    change.references = tuple(dict.fromkeys(text for found in given for text in found.references))
    lines = [found.comment for found in given] + [f"Source: {text}" for text in change.references]
    change.note = "\n".join(dict.fromkeys(filter(None, lines)))


def _groups(links: Links) -> Iterator[list[Link]]:
    """Yield each group of connected links. An entry that keeps its name joins a group once a link touches it."""
    seen: set[Entry] = set()
    for start in [entry for entry in links.old.entries if links.out_of.get(entry)]:
        group: dict[tuple[Entry, Entry], Link] = {}
        pending = [start]
        while pending:
            if (entry := pending.pop()) in seen:
                continue
            seen.add(entry)
            touching = [*links.out_of.get(entry, ()), *links.into.get(entry, ())]
            if (before := links.kept_from.get(entry, entry)) in links.kept:
                touching.append(Link(before, links.kept[before], True, HIGH, ""))
            for link in touching:
                group.setdefault((link.before, link.after), link)
                pending += [link.after, link.before]
        if group:
            yield sorted(group.values(), key=lambda link: not link.is_same)


def _changes_in(group: list[Link], links: Links) -> Iterator[Change]:
    """Yield a group's changes: a single one if that fits, else splits and then mergers, else a complex change."""
    out_of: dict[Entry, list[Link]] = {}
    into: dict[Entry, list[Link]] = {}
    for link in group:
        out_of.setdefault(link.before, []).append(link)
        into.setdefault(link.after, []).append(link)
    splitting = {entry for entry, outgoing in out_of.items() if len(outgoing) > 1}
    is_tangled = any(sum(link.before in splitting for link in incoming) > 1 for incoming in into.values())
    # Members that pass between two species which both go on redraw both.
    is_tangled |= any(
        not link.is_same
        and not link.before.is_higher
        and links.successor(link.before)
        and links.predecessor(link.after)
        for link in group
    )
    if len(out_of) == 1 or len(into) == 1 or is_tangled or not all(map(links.successor, splitting)):
        yield _change(list(out_of), list(into), group)
        return
    yield from (
        _change([entry], [link.after for link in outgoing], outgoing)
        for entry, outgoing in out_of.items()
        if len(outgoing) > 1
    )
    for entry, incoming in into.items():
        if len(incoming) > 1:
            incoming.sort(key=lambda link: (not link.is_same, link.before not in splitting))
            before = [entry if link.before in splitting else link.before for link in incoming]
            merger = _change(before, [entry], [link for link in incoming if link.before not in splitting])
            merger.major = before[0] if incoming[0].is_same or before[0] is entry else None
            yield merger


def _change(before: list[Entry], after: list[Entry], group: list[Link]) -> Change:
    confidence = HIGH if all(link.confidence == HIGH for link in group) else MEDIUM
    change = Change(
        word_for(before, after), before, after, confidence, sentence([link.evidence for link in group])
    )
    if change.word == COMPLEX.word:
        change.confidence = MEDIUM
        change.before, change.after = sorted(before, key=str), sorted(after, key=str)
    elif change.word in (MERGE.word, SPLIT.word) and group[0].is_same:
        change.major = group[0].before if change.word == MERGE.word else group[0].after
    return change


def _is_a_slip(before: Entry, after: Entry, kept: Pairs) -> bool:
    """Say whether the new name only corrects the old one.

    A changed ending, genus or author makes another name, however few letters differ. So does listing the old name
    as a synonym.
    """
    old, new = before.parsed, after.parsed
    if is_informal(before) != is_informal(after):
        return False
    if old.rank != new.rank or old.key == new.key:
        return old.rank == new.rank and bool(old.authorship) <= bool(new.authorship)
    listed_names = {synonym.parsed.key for synonym in after.synonyms.values()}
    if shared_origin(old.authorship, new.authorship) < 0 or listed_names & {old.key, epithet_of(old)}:
        return False
    epithets = own_epithet(before), own_epithet(after)
    if not all(epithets):
        return is_respelling(old, new) and (
            not before.children or share_of_members(before, after) >= NEARLY_ALL
        )
    if is_recombined(before, after, kept):
        return False
    is_new_ending = stem_of(epithets[0]) == stem_of(epithets[1]) and epithets[0][-3:] != epithets[1][-3:]
    return not is_new_ending and differ_by_a_slip(*epithets)


def is_recombined(before: Entry, after: Entry, kept: Pairs) -> bool:
    """Say whether the genus or species within a name has changed, other than by being corrected."""
    old, new = prefix_of(before.parsed), prefix_of(after.parsed)
    for rank, is_different in (
        (ranks.GENUS, old.genus != new.genus),
        (ranks.SPECIES, old.specific != new.specific),
    ):
        holder = before.ancestor_at(rank)
        if is_different and (holder is None or kept.get(holder) is not after.ancestor_at(rank)):
            return True
    return False


def _candidates(entry: Entry, links: Links) -> list[Entry]:
    candidates = () if entry in links.unrelated else links.candidates.get(entry, ())
    related = (candidate for candidate in candidates if candidate not in links.unrelated)
    # One that is itself unexplained is the likeliest.
    return sorted(related, key=lambda found: bool(links.destinations(found) or links.sources(found)))[
        :_MOST_CANDIDATES
    ]


def _ending(entry: Entry, links: Links) -> Change:
    clause = links.remarks.get(entry) or f"the new version lacks {entry}, and nothing shows what it became"
    member_destinations = [
        destinations[0] for child in entry.children if (destinations := links.destinations(child))
    ]
    if member_destinations and entry not in links.remarks:
        clause = f"the new version lacks {entry}, and has its members in no other {entry.rank}"
    is_sure = bool(member_destinations) or entry in links.remarks or entry in links.unrelated
    return _unpaired(END.word, [entry], [], clause, links, is_sure=is_sure)


def _arrival(entry: Entry, links: Links) -> Change:
    clause = (
        links.remarks.get(entry) or f"the old version has no {entry.parsed.label}, accepted or as a synonym"
    )
    if entry not in links.remarks and any(links.predecessor(child) for child in entry.children):
        clause = f"the old version lacks {entry}, and had its members in no other {entry.rank}"
    if doubt := links.unsure.get(entry):
        clause += f", though {doubt}"
    return _unpaired(CREATE.word, [], [entry], clause, links, is_sure=not doubt)


def _unpaired(
    word: str, before: list[Entry], after: list[Entry], clause: str, links: Links, *, is_sure: bool
) -> Change:
    """Return an ending or a creation. Its confidence is low if there are candidates for a counterpart."""
    candidates = _candidates((before or after)[0], links)
    hint = f"compare {', '.join(map(str, candidates))}" if candidates else ""
    confidence = LOW if candidates else HIGH if is_sure else MEDIUM
    return Change(word, before, after, confidence, sentence([clause, hint]), candidates=candidates)
