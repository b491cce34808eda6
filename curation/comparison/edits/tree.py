"""Makes a new version from a copy of the record, by doing to it what the edits do to the sheet's own reading."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from curation.comparison.edits.readings import Reading
from curation.comparison.evidence.changes import Comparison
from curation.comparison.evidence.inference import infer_around
from curation.comparison.evidence.likeness import differ_by_a_slip
from curation.comparison.versions.from_checklist import place_by_name
from curation.comparison.versions.version import SYNONYMS, Entry, Identity, Version
from taxonomy.layouts.downloads import SheetLine
from taxonomy.names.combination import Prefix, recombined
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding, listed


def _by_name(entries: list[Entry]) -> dict[str, list[Entry]]:
    found = defaultdict(list)
    for entry in entries:
        found[entry.parsed.key].append(entry)
    return found


def _namesake(entry: Entry, among: dict[str, list[Entry]]) -> Entry | None:
    """Return the entry of this name and rank. Of several, it is the one that shares the most higher taxa."""
    above = {ancestor.parsed.key for ancestor in entry.ancestors()}
    fitting = [
        other
        for other in among.get(entry.parsed.key, ())
        if other.rank == entry.rank or ranks.UNRANKED in (other.rank, entry.rank)
    ]
    return max(
        fitting, key=lambda other: sum(up.parsed.key in above for up in other.ancestors()), default=None
    )


def _nearest(entry: Entry, counterparts: dict[Entry, Entry]) -> Entry | None:
    """Return the counterpart of the nearest higher taxon that has one."""
    return next((counterparts[above] for above in entry.ancestors() if above in counterparts), None)


class EditedTree:
    """Four trees meet here: the record (`old`), its copy (`new`), and the sheet `before` and `after` its edits."""

    def __init__(self, old: Version, before: Reading, after: Reading, lines: list[SheetLine]) -> None:
        self.old, self.before, self.after = old, before, after
        self.findings: list[Finding] = []
        # The copy of each entry of the record.
        self.copies: dict[Entry, Entry] = {}
        for entry in old.entries:
            copy = Entry(entry.parsed, None, entry.source_id, dict(entry.synonyms), dict(entry.values))
            copy.put_in(self.copies[entry.parent] if entry.parent else None)
            self.copies[entry] = copy
        self.new = Version(
            list(self.copies.values()), {SYNONYMS} | before.version.subjects | after.version.subjects
        )
        self._recorded_by_name = _by_name(old.entries)
        # The entry of the record for each one before the edits.
        self.recorded = self._find_recorded(lines)
        # For each entry after the edits: what it was before them, and its entry in the new version.
        self.unedited = self._find_unedited()
        # What the sheet implied even before the edits, although the record lacks it, is left out.
        real = (
            entry
            for entry in after.version.entries
            if entry not in self.unedited or self.unedited[entry] in self.recorded
        )
        self.targets = {entry: self._target(entry) for entry in real}
        for entry, target in self.targets.items():
            unedited = self.unedited.get(entry)
            # A mere mention says nothing against the row that a taxon had.
            if not (after.is_implied(entry) and unedited and not before.is_implied(unedited)):
                self._edit(target, unedited, entry)
        self._place()
        self._remove()
        self.new.reorder()

    def _find_recorded(self, lines: list[SheetLine]) -> dict[Entry, Entry]:
        by_path, recorded = {entry.path: entry for entry in self.old.entries}, {}
        for entry, row in self.before.subjects.items():
            if row.now_at is not None and (found := by_path.get(lines[row.now_at].path)):
                recorded[entry] = found
        for entry in reversed(self.before.version.entries):
            if entry in recorded and (parent := entry.parent) and parent not in recorded:
                above = (
                    found for found in recorded[entry].ancestors() if found.parsed.key == parent.parsed.key
                )
                recorded |= {parent: found} if (found := next(above, None)) else {}
        for entry in self.before.version.entries:
            if entry not in recorded and (found := _namesake(entry, self._recorded_by_name)):
                recorded[entry] = found
        return recorded

    def _find_unedited(self) -> dict[Entry, Entry]:
        by_row = {row: entry for entry, row in self.before.subjects.items()}
        unedited = {entry: by_row[row] for entry, row in self.after.subjects.items() if row in by_row}
        claimed, by_name = set(unedited.values()), _by_name(self.before.version.entries)
        # Namesakes without a row of their own are told apart by their members, and by the row that names them.
        mentions = {
            (self.before.row_of(entry.row), entry.parsed.identity): entry
            for entry in self.before.version.entries
        }
        for entry in reversed(self.after.version.entries):
            if entry not in unedited and entry not in self.after.subjects:
                found = mentions.get((self.after.row_of(entry.row), entry.parsed.identity))
                unedited |= {entry: found} if found else {}
            if entry in unedited and (parent := entry.parent) and self.after.is_implied(parent):
                former = unedited[entry].parent
                if former and former.parsed.key == parent.parsed.key:
                    unedited.setdefault(parent, former)
        for entry in self.after.version.entries:
            found = None if entry in unedited else _namesake(entry, by_name)
            if found and (found not in claimed or self.after.is_implied(entry)):
                unedited[entry] = found
        return unedited

    def _target(self, entry: Entry) -> Entry:
        unedited = self.unedited.get(entry)
        found = self.recorded.get(unedited) if unedited else _namesake(entry, self._recorded_by_name)
        is_homonym = not unedited and found in self._shown and not self.after.is_implied(entry)
        if found and not is_homonym:
            return self.copies[found]
        self.new.entries.append(added := Entry(entry.parsed, source_id=entry.source_id, row=entry.row))
        return added

    @cached_property
    def _shown(self) -> dict[Entry, Entry]:
        """Return, for each entry of the record that the sheet shows, its entry before the edits."""
        return {found: entry for entry, found in self.recorded.items()}

    def _edit(self, target: Entry, before: Entry | None, after: Entry) -> None:
        row = self.after.row_of(after.row)
        target.row = after.row if row and row.is_touched else target.row
        if before and (before.parsed.label, before.rank) != (after.parsed.label, after.rank):
            self._rename(target, before, after)
        if before and before.source_id != after.source_id:
            target.source_id = after.source_id
        listed_before = before.synonyms if before else {}
        for identity in listed_before.keys() - after.synonyms.keys():
            source = self.before.row_of(listed_before[identity].row)
            if source is None or source.after is None or source in self.after.used:
                self._unlist(target, identity)
        for identity, synonym in after.synonyms.items():
            earlier = listed_before.get(identity)
            is_changed = earlier and (earlier.kind, earlier.parsed.label) != (
                synonym.kind,
                synonym.parsed.label,
            )
            if is_changed or not (earlier or identity in target.synonyms):
                target.synonyms[identity] = synonym
        held_before = before.values if before else {}
        for relation in sorted(held_before.keys() | after.values.keys()):
            shown, wanted = held_before.get(relation, ()), after.values.get(relation, ())
            if set(shown) != set(wanted):
                unseen = [text for text in target.values.pop(relation, ()) if text not in (*shown, *wanted)]
                target.values |= {relation: (*wanted, *unseen)} if wanted or unseen else {}

    def _rename(self, target: Entry, before: Entry, after: Entry) -> None:
        """Give an entry its edited name. A rank or an authorship that the sheet does not show stays."""
        former, name = target.parsed, after.parsed
        if before.rank == after.rank != former.rank:
            name = name.with_rank(former.rank)
        if not before.parsed.authorship and not name.authorship and differ_by_a_slip(former.key, name.key):
            name = name._replace(authorship=former.authorship)
        target.parsed = name
        shown = {self.copies[found] for found in self._shown}
        for child in target.children if name.specific and name.key != former.key else ():
            if child not in shown and child.parsed.infraspecific:
                child.parsed = recombined(child.parsed, Prefix(name.genus, name.specific), same_species=True)[
                    0
                ]

    def _unlist(self, target: Entry, identity: Identity) -> None:
        alike = [found for found in target.synonyms if found[:2] == identity[:2]]
        for found in [identity] if identity in target.synonyms else alike:
            # The record has the same object. Even a superseded name goes if it is struck out.
            target.synonyms.pop(found).is_superseded = False

    def _place(self) -> None:
        """Move what the sheet puts elsewhere than it did. A higher taxon may be named, and placed, by many rows."""
        mentions = defaultdict(list)
        for entry, target in self.targets.items():
            mentions[target].append(entry)
        originals = {copy: entry for entry, copy in self.copies.items()}
        for target, entries in mentions.items():
            parents = {_nearest(entry, self.targets): entry for entry in entries}
            if (original := originals.get(target)) is None:
                target.put_in(next(iter(parents)))
                continue
            if all(map(self.has_stayed, entries)):
                continue
            usual = {None, *(self.copies[ancestor] for ancestor in original.ancestors())}
            if (shown := self._shown.get(original)) and len(parents) == 1:
                parent, former = next(iter(parents)), _nearest(shown, self.recorded)
                is_unsaid = parent is None and self.after.is_implied(entries[0])
                if parent is not (former and self.copies[former]) and not is_unsaid:
                    self._move(target, parent, entries[0])
            elif strays := [entry for parent, entry in parents.items() if parent not in usual]:
                message = (
                    f"This row puts {target} in {strays[0].parent}, but it lies in {original.parent or 'no taxon'}. "
                    f"To move it, change every row of {target}."
                )
                self._report(Code.INVALID_VALUE, message, strays[0])
        place_by_name(
            [target for target in mentions if target not in originals and not target.parent], self.new
        )

    def has_stayed(self, entry: Entry) -> bool:
        """Say whether an entry of the edited sheet has the parent that it had before the edits."""
        if entry not in self.unedited:
            return False
        former = self.unedited[entry].parent
        return self.unedited.get(entry.parent, entry) is former if entry.parent else former is None

    def _move(self, target: Entry, parent: Entry | None, entry: Entry) -> None:
        if parent and target in (parent, *parent.ancestors()):
            self._report(Code.CYCLE, f"{target} cannot lie in {parent}, which lies in it.", entry)
        else:
            target.put_in(parent)
            target.row = target.row or entry.row

    def _remove(self) -> None:
        """Take out what the sheet no longer lists or names. A higher taxon stays while it holds anything."""
        named, removed = set(self.targets.values()), set()
        for entry in reversed(self.before.version.entries):
            if entry not in self.recorded or (copy := self.copies[self.recorded[entry]]) in named:
                continue
            row = self.before.row_of(entry.row)
            is_unreadable = row and row.after is not None and row not in self.after.used
            if self.before.is_implied(entry):
                is_unreadable = bool(copy.children)
            elif copy.children and not is_unreadable:
                message = f"{copy} cannot go while it holds {listed(list(map(str, copy.children)))}."
                self.findings.append(Finding(Code.ORPHANED_CHILD, message, (row and row.number) or None))
            if not is_unreadable and not copy.children:
                copy.put_in(None)
                removed.add(copy)
        self.copies = {entry: copy for entry, copy in self.copies.items() if copy not in removed}
        self.new.entries = [entry for entry in self.new.entries if entry not in removed]

    def _report(self, code: Code, message: str, entry: Entry) -> None:
        row, place = self.after.row_of(entry.row), entry.row.place if entry.row else None
        self.findings.append(Finding(code, message, (row and row.number) or None, place[2] if place else ""))

    def comparison(self) -> Comparison:
        """Infer the splits and mergers among the edits. What the sheet did not show follows its taxon."""
        comparison = infer_around(self.old, self.new, self.copies)
        for change in comparison.changes:
            heir = change.major if change.major in change.after else next(iter(change.after), None)
            for ended in (
                entry for entry in change.before if heir and entry.path and entry not in self.copies
            ):
                assert heir
                shown = self._shown.get(ended) or Entry(ended.parsed)
                for identity, synonym in ended.synonyms.items():
                    is_listed = any(identity in result.synonyms for result in change.after)
                    if identity not in shown.synonyms and not is_listed and identity != heir.parsed.identity:
                        heir.synonyms[identity] = replace(synonym)
                for relation in ended.values.keys() - shown.values.keys() - heir.values.keys():
                    heir.values[relation] = ended.values[relation]
        return comparison
