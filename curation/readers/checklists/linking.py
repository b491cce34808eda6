"""Joins a checklist's rows into a tree by the parents and accepted names that they point at.

A fault stays with its row. A synonym that leads to no taxon is unplaced, and a taxon whose parent cannot hold it goes
to the nearest one above that can.
"""

from collections import defaultdict

from curation.readers.cells.placeholders import is_placeholder
from curation.readers.cells.statuses import status_meant_by
from curation.readers.cells.tables import Table
from curation.readers.checklists.lineages import Lineages
from curation.readers.checklists.marked_cells import give_marks
from curation.readers.checklists.outline import settle_ranks_and_parents
from curation.readers.checklists.pointers import RowIndex, levels_in_name
from curation.readers.checklists.standing import NO_POINTER
from curation.readers.checklists.usages import Checklist, LostPointer, Origin, Reason, Usage
from taxonomy.names.marks import Marks
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.fact_entry import Mark
from taxonomy.vocabulary.fact_kinds import kind_marked_by
from taxonomy.vocabulary.findings import Code, listed

_PARENT_ROLES = ("parent-id", "parent")
_NAME_ROLES = ("parent", "accepted")


def linked(checklist: Checklist) -> list[Usage]:
    """Return the taxa and synonyms with their `targets` set, and give the checklist its `unplaced` names.
    Each usage follows its targets, and otherwise the file's order.
    """
    return _Linker(checklist).link()


class _Linker:
    def __init__(self, checklist: Checklist) -> None:
        self.checklist, self.index = checklist, RowIndex(checklist)
        # These rows are in error, as when a name in them could mean several others.
        self.failed: set[Usage] = set()

    def link(self) -> list[Usage]:
        usages = self.index.usages
        _unplace_denied_names(usages)
        synonyms = [usage for usage in usages if usage.is_synonym]
        self._unplace_those_under_parents(synonyms)
        for synonym in synonyms:
            synonym.targets += tuple(
                target for text in synonym.pointers if (target := self._follow(synonym, text))
            )
        self._unplace_those_without_a_taxon([usage for usage in usages if _hangs_on_its_targets(usage)])
        taxa = [usage for usage in usages if usage.is_accepted and usage.pointers]
        for taxon in taxa:
            taxon.targets = (parent,) if (parent := self._follow(taxon, taxon.pointers[0])) else ()
        self._fail_faulty_parents(taxa)
        for taxon in taxa:
            if not taxon.targets or not self._is_sound(taxon.targets[0]):
                self._rehang(taxon)
        self._break_cycles(taxa)
        self.checklist.unplaced = [usage for usage in usages if usage.is_unplaced]
        kept = [usage for usage in usages if not usage.is_unplaced and usage not in self.failed]
        settle_ranks_and_parents(
            [usage for usage in self.checklist.usages if not usage.is_unplaced and usage not in self.failed]
        )
        kept += self.index.added
        implied = Lineages(kept).implied
        for taxon in implied if self.checklist.marks_of_higher_taxa else ():
            if marks := self.checklist.marks_of_higher_taxa.get((taxon.role, taxon.parsed.key)):
                give_marks(taxon, marks, self.checklist)
        return _after_their_targets(kept + implied)

    def _is_sound(self, usage: Usage) -> bool:
        return usage.is_accepted and usage.origin is not Origin.PLACEHOLDER and usage not in self.failed

    def _follow(self, usage: Usage, text: str) -> Usage | None:
        """Return the usage that one of a row's pointers means, adding it if the row names it, or None."""
        role, is_parent = usage.pointer_role, usage.is_accepted
        identifier = "" if role in _NAME_ROLES else text
        self.checklist.pointer_counts[role] += 1
        if identifier and (target := self.index.identified(identifier)):
            return target
        name = usage.pointed_name if identifier else text
        if (identifier in self.checklist.left_out and identifier) or (identifier in NO_POINTER and not name):
            return None
        found = self.index.named(name, usage, as_parent=is_parent) if name else []
        if len(found) > 1:
            rows = listed([f"{candidate} (row {candidate.row})" for candidate in found])
            usage.report(Code.AMBIGUOUS_NAME, f"“{name}” could mean: {rows}.", role)
            self.failed.add(usage)
            return None
        if found and not identifier:
            return found[0]
        target = found[0] if found else None
        if name and not found and not is_placeholder(name):
            target = self.index.add(name, identifier, usage, as_parent=is_parent)
        if identifier or parse_name(name).key != usage.parsed.key:
            self.checklist.lost_pointers.append(LostPointer(usage, role, text, is_named=bool(target)))
        return target

    def _row_meant_by(self, identifier: str, name: str, asker: Usage) -> Usage | None:
        """Return the one row that an identifier or a name means, and add or report nothing."""
        if identifier and (row := self.index.identified(identifier)):
            return row
        found = self.index.named(name, asker, as_parent=True) if name else []
        return found[0] if len(found) == 1 else None

    def _unplace_those_under_parents(self, synonyms: list[Usage]) -> None:
        """Unplace the synonyms whose column of parents gives the group that they are filed in, and not their taxon.

        Most of a table's synonyms decide. A name that is only said to be not accepted is judged by itself too.
        """
        by_table: dict[Table, dict[Usage, bool]] = defaultdict(dict)
        for synonym in synonyms:
            if synonym.pointers and synonym.pointer_role in _PARENT_ROLES and not synonym.table.is_own_export:
                text, is_name = synonym.pointers[0], synonym.pointer_role == "parent"
                row = self.index.identified(text) if not is_name else None
                named = self.index.named(synonym.pointed_name, synonym, as_parent=False) if not row else []
                if holder := row or next(iter(named), None):
                    by_table[synonym.table][synonym] = _is_group_of(holder.rank, holder.name, synonym)
                elif synonym.pointed_name:
                    by_table[synonym.table][synonym] = _is_group_of("", synonym.pointed_name, synonym)
        for in_groups in by_table.values():
            gives_groups = 2 * sum(in_groups.values()) > len(in_groups)
            for synonym, is_in_group in in_groups.items():
                is_stated = status_meant_by(synonym.written_status) in properties.SYNONYM_PREDICATES
                if gives_groups or (is_in_group and not is_stated):
                    synonym.own_parent = _pointed_at(synonym)
                    synonym.unplace(Reason.NO_TAXON)

    def _unplace_those_without_a_taxon(self, dependents: list[Usage]) -> None:
        """Keep only those targets that lead to a taxon, and unplace the names that are left with none."""
        unsure = [usage for usage in dependents if not all(map(self._is_sound, usage.targets))]
        unsure += [usage for usage in dependents if not usage.targets]
        waiting, followers = set(unsure), defaultdict(list)
        for usage in unsure:
            for target in usage.targets:
                followers[target].append(usage)
        # Each synonym's distance from a taxon. Keeping only the targets that are nearer also breaks any cycle.
        reached = [
            target
            for target in followers
            if target not in waiting and (self._is_sound(target) or target.is_synonym)
        ]
        distance = dict.fromkeys(reached, 0)
        for target in reached:
            for usage in followers.get(target, ()):
                if usage not in distance and usage not in self.failed:
                    distance[usage] = distance[target] + 1
                    reached.append(usage)
        for usage in unsure:
            if usage in distance:
                nearer = [
                    target for target in usage.targets if distance.get(target, len(reached)) < distance[usage]
                ]
                usage.targets = tuple(nearer)
            elif usage not in self.failed:
                self._unplace_or_wait(usage)
        for usage in (usage for usage in dependents if 0 < len(usage.targets) < len(usage.pointers)):
            message = f"Not all of “{listed(list(usage.pointers))}” lead to a taxon. Those that do are used."
            usage.report(Code.IGNORED_VALUE, message, usage.pointer_role)

    def _unplace_or_wait(self, usage: Usage) -> None:
        """Unplace a synonym, unless its taxon's row only needs mending. It then waits for that."""
        left_out = (self.checklist.left_out.get(text, (0, False)) for text in usage.pointers)
        rows = [row for row, is_error in left_out if is_error]
        rows += [target.row for target in usage.targets if target in self.failed]
        if rows:
            usage.report(
                Code.DEPENDS_ON_ERROR, f"Its taxon, in row {rows[0]}, is in error.", usage.pointer_role
            )
            self.failed.add(usage)
        else:
            usage.unplace(Reason.ABSENT_TAXON if usage.pointers or usage.targets else Reason.NO_TAXON)

    def _fail_faulty_parents(self, taxa: list[Usage]) -> None:
        """Report a taxon that holds others and has too long a name or too high a rank, so that those go on without it.

        The planner reports the rest. A cycle has such a rank too, and is broken instead.
        """
        for taxon in dict.fromkeys(taxon.targets[0] for taxon in taxa if taxon.targets):
            above = taxon.targets[0] if taxon.is_accepted and taxon.pointers and taxon.targets else None
            if len(str(taxon)) > MAX_NAME_LENGTH:
                taxon.report(
                    Code.INVALID_VALUE, f"A name may have {MAX_NAME_LENGTH} characters; this one has more."
                )
                self.failed.add(taxon)
            elif (
                above and self._is_sound(above) and not _may_hold(above, taxon) and not _lies_in(above, taxon)
            ):
                child, parent = (f"{row.rank or row.parsed.rank} {row}" for row in (taxon, above))
                taxon.report(
                    Code.RANK_ORDER, f"The {child} cannot be placed in the {parent}.", taxon.pointer_role
                )
                self.failed.add(taxon)

    def _rehang(self, taxon: Usage) -> None:
        """Put a taxon whose parent is no taxon under the nearest one above, or else where its row and name say."""
        if taxon in self.failed:
            return
        text, role = taxon.pointers[0], taxon.pointer_role
        first = taxon.targets[0] if taxon.targets else None
        parent, passed = self._nearest_taxon(first or self._above_left_out(text, taxon), taxon)
        taxon.targets, taxon.skips_a_placeholder = (parent,) if parent else (), bool(first)
        if not parent:
            _detach(taxon, passed)
        if first and parent and parent in _taxa_of(first):
            message = f"{first.name} is itself a synonym, and was followed to {parent.name}."
            taxon.report(Code.CHAINED_SYNONYM, message, role)
        elif not first and role == "parent" and is_placeholder(text):
            taxon.report(Code.PLACEHOLDER, f"“{text}” names no taxon, so the row has no parent.", role)
        elif problem := self._problem_with_parent(taxon, first, text):
            taxon.report(Code.ASSUMED, f"{problem}, so {taxon.name} {_whereabouts(taxon)}.", role)

    def _problem_with_parent(self, taxon: Usage, row: Usage | None, text: str) -> str:
        """Say why a taxon cannot lie in the parent that it gives, or return '' if that needs no word."""
        if row:
            state = "a synonym" if row.is_synonym else "unplaced" if row.is_unplaced else "in error"
            return "" if row.origin is Origin.PLACEHOLDER else f"{row.name}, in row {row.row}, is {state}"
        if text in self.checklist.left_out:
            return f"“{text}” is row {self.checklist.left_out[text][0]}, which is left out"
        if text in NO_POINTER:
            return ""
        return f"No other row has the {'name' if taxon.pointer_role == 'parent' else 'identifier'} “{text}”"

    def _above_left_out(self, identifier: str, asker: Usage) -> Usage | None:
        """Return the nearest row above one that was left out, if that gave its own parent."""
        seen = set()
        while identifier not in seen and (parent := self.checklist.parents_of_left_out.get(identifier)):
            seen.add(identifier)
            if row := self._row_meant_by(*parent, asker):
                return row
            identifier = parent[0]
        return None

    def _nearest_taxon(self, row: Usage | None, taxon: Usage) -> tuple[Usage | None, list[Usage]]:
        """Climb from a row to a taxon that can hold `taxon`. Return that, and the rows that were passed."""
        passed: list[Usage] = []
        while row and row is not taxon and row not in passed:
            if self._is_sound(row) and _may_hold(row, taxon):
                return row, passed
            passed.append(row)
            holders = [holder for holder in _taxa_of(row) if not _lies_in(holder, taxon)]
            if holders:
                row = holders[0]
            elif row.is_accepted and row.targets:
                row = row.targets[0]
            else:
                identifier, name = _pointed_at(row) if row.is_accepted else row.own_parent
                row = self._row_meant_by(identifier, name, row) or self._above_left_out(identifier, row)
        return None, passed

    def _break_cycles(self, taxa: list[Usage]) -> None:
        """Take the highest taxon of each cycle out of its parent."""
        first_reached_from: dict[Usage, Usage] = {}
        for start in taxa:
            path, taxon = [], start
            while taxon not in first_reached_from and taxon.targets:
                first_reached_from[taxon] = start
                path.append(taxon)
                taxon = taxon.targets[0]
            if taxon.targets and first_reached_from[taxon] is start and taxon in path:
                cycle = path[path.index(taxon) :]
                top = min(
                    cycle, key=lambda usage: (ranks.rank_level(usage.rank or usage.parsed.rank), usage.row)
                )
                _detach(top, cycle)
                names = listed([f"{usage.name} (row {usage.row})" for usage in cycle])
                message = f"These rows lie inside each other: {names}. So {top.name} {_whereabouts(top)}."
                top.report(Code.ASSUMED, message, top.pointer_role)


def _unplace_denied_names(usages: list[Usage]) -> None:
    """Unplace the names whose status is left empty, and whose nomenclatural status says that they are not available."""
    key = kind_marked_by(Mark.STATUS).key
    for usage in usages:
        if usage.facts and key in usage.facts and usage.is_accepted and not usage.written_status:
            stated = Marks(statuses=[str(value) for value in usage.facts[key]])
            if usage.origin is Origin.ROW and stated.denies_the_name:
                if usage.table.has("status"):
                    usage.own_parent = _pointed_at(usage)
                    usage.unplace(Reason.NOT_AVAILABLE)
                else:
                    usage.report(
                        Code.ASSUMED, f"{usage} is marked “{stated.status}”, and is still listed as accepted."
                    )


def _hangs_on_its_targets(usage: Usage) -> bool:
    """Tell whether a usage is a synonym, or a subspecies in the cell of a name that is unplaced."""
    return usage.is_synonym or (usage.origin is Origin.CELL and usage.targets[0].is_unplaced)


def _pointed_at(usage: Usage) -> tuple[str, str]:
    """Return the identifier and the name that a row gives for its parent."""
    return "".join(usage.pointers[:1]) if usage.pointer_role == "parent-id" else "", usage.pointed_name


def _is_group_of(rank: str, text: str, synonym: Usage) -> bool:
    """Tell whether a name stands as far above a synonym as a genus does above a species, or a family above a genus."""
    name = parse_name(text)
    if synonym.parsed.specific:
        return bool(name.uninomial) and not name.specific
    is_ranked = rank in ranks.ORDERED and synonym.rank in ranks.ORDERED
    return is_ranked and ranks.may_contain(rank, synonym.rank) and not ranks.is_genus_or_below(rank)


def _may_hold(parent: Usage, taxon: Usage) -> bool:
    return ranks.may_contain(parent.rank or parent.parsed.rank, taxon.rank or taxon.parsed.rank)


def _taxa_of(usage: Usage) -> list[Usage]:
    """Return the taxa that a synonym leads to. Any other usage gives none."""
    taxa, pending = [], list(usage.targets) if usage.is_synonym else []
    seen = set(pending)
    for target in pending:
        if target.is_accepted:
            taxa.append(target)
        else:
            pending += [further for further in target.targets if further not in seen]
            seen.update(target.targets)
    return taxa


def _lies_in(usage: Usage, taxon: Usage) -> bool:
    seen = set()
    while usage is not taxon and usage not in seen and usage.targets:
        seen.add(usage)
        usage = usage.targets[0]
    return usage is taxon


def _detach(taxon: Usage, passed: list[Usage]) -> None:
    """Let a taxon's columns of ranks and its own name place it. They do not bring back the rows that were `passed`."""
    keys = {usage.parsed.key for usage in passed}
    levels = taxon.spare_lineage or levels_in_name(taxon)
    taxon.pointers, taxon.targets = (), ()
    taxon.lineage = tuple(level for level in levels if parse_name(level.name).key not in keys)
    taxon.is_without_genus |= parse_name(taxon.parsed.genus).key in keys


def _whereabouts(taxon: Usage) -> str:
    if taxon.targets:
        return f"goes under {taxon.targets[0].name}"
    above = [level.name for level in taxon.lineage if parse_name(level.name).key != taxon.parsed.key]
    return f"goes under {above[-1]}" if above else "is a root"


def _after_their_targets(usages: list[Usage]) -> list[Usage]:
    """List the usages, each after its targets. Report and drop those whose target is not among them."""
    known, dropped = set(usages), set[Usage]()
    done: dict[Usage, None] = {}
    for start in usages:
        if len(start.targets) == 1 and start.targets[0] in done:
            done[start] = None
            continue
        path = {start: None}
        while path:
            usage = next(reversed(path))
            waiting = [target for target in usage.targets if target not in done]
            if usage in done or usage in dropped:
                path.popitem()
            elif not waiting:
                done[usage] = None
            elif waiting[0] in path:
                dropped.add(usage)
                usage.report(
                    Code.CYCLE, f"{usage.name} would lie inside itself, by way of {waiting[0].name}."
                )
            elif waiting[0] in dropped or waiting[0] not in known:
                dropped.add(usage)
                message = f"{waiting[0].name}, in row {waiting[0].row}, is left out."
                usage.report(Code.DEPENDS_ON_ERROR, message, usage.pointer_role if usage.pointers else "")
            else:
                path[waiting[0]] = None
    return list(done)
