"""Joins a checklist's rows into a tree by the parents and accepted names that they point at."""

from collections import defaultdict

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.checklists.lineages import Lineages
from curation.readers.checklists.marked_cells import give_marks
from curation.readers.checklists.outline import settle_ranks_and_parents
from curation.readers.checklists.usages import Checklist, Level, Origin, Usage
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, listed

_NONE = ("0", "-1", "-")
_COMPARED = ("name", "authorship", "rank", "status", "code", "pointers", "lineage", "basionym_id", "note")


def linked(checklist: Checklist) -> list[Usage]:
    """Return the usable usages with their `targets` set. Each follows its targets, and otherwise the file's order."""
    return _Linker(checklist).ordered()


class _Linker:
    def __init__(self, checklist: Checklist) -> None:
        self.left_out = checklist.left_out
        self.failed: set[Usage] = set()
        self.skipped: set[Usage] = set()
        self.by_id: dict[str, Usage] = {}
        self._by_key: dict[str, list[Usage]] = defaultdict(list)
        settle_ranks_and_parents(checklist.usages)
        self.usages = [
            usage
            for usage in checklist.usages
            if usage.origin is not Origin.PLACEHOLDER and self._index(usage)
        ]
        for usage in self.usages:
            # A row may also be pointed at by an archive's own key, or by its number without leading zeros.
            for alias in filter(None, (usage.record_id, usage.id.lstrip("0"))):
                self.by_id.setdefault(alias, usage)
        for usage in self.usages:  # A synonym without an identifier may be pointed at by its name's.
            if usage.name_id and not usage.id and not usage.is_accepted:
                self.by_id.setdefault(usage.name_id, usage)
        if any(usage.pointer_role in ("parent", "accepted") and usage.pointers for usage in self.usages):
            for usage in self.usages:
                self._by_key[usage.parsed.key].append(usage)
        self._pass_over_placeholders(
            [usage for usage in checklist.usages if usage.origin is Origin.PLACEHOLDER]
        )
        for usage in self.usages:
            usage.targets += tuple(target for text in usage.pointers if (target := self._target(text, usage)))
        implied = Lineages(self.usages).implied
        self.usages += implied
        for taxon in implied if checklist.marks_of_higher_taxa else ():
            if marks := checklist.marks_of_higher_taxa.get((taxon.role, taxon.parsed.key)):
                give_marks(taxon, marks, checklist)

    def _pass_over_placeholders(self, placeholders: list[Usage]) -> None:
        """Point each taxon whose parent is a placeholder at the parent of that placeholder."""
        rows = {text: row for row in placeholders for text in (row.name, row.record_id, row.id) if text}
        for usage in (usage for usage in self.usages if usage.pointers and usage.is_accepted):
            passed: set[Usage] = set()
            while usage.pointers and (text := usage.pointers[0]) in rows and text not in self.by_id:
                if (placeholder := rows[text]) in passed:
                    break
                passed.add(placeholder)
                usage.pointer_role, usage.pointers = placeholder.pointer_role, placeholder.pointers
            if usage.pointer_role == "parent" and usage.pointers and is_placeholder(usage.pointers[0]):
                usage.report(
                    Code.PLACEHOLDER,
                    f"“{usage.pointers[0]}” names no taxon, so the row has no parent.",
                    "parent",
                )
                usage.pointers = ()
            usage.skips_a_placeholder = bool(passed)

    def _index(self, usage: Usage) -> bool:
        """File the usage under its identifier. Report it and return False if an earlier row has that identifier."""
        first = self.by_id.setdefault(usage.id, usage) if usage.id else usage
        if first is usage:
            return True
        if all(getattr(first, name) == getattr(usage, name) for name in _COMPARED):
            usage.report(Code.DUPLICATE_ROW, f"The row repeats row {first.row}.", "id")
            self.skipped.add(usage)
        else:
            usage.report(Code.DUPLICATE_ID, f"Row {first.row} already has the identifier “{usage.id}”.", "id")
            self.failed.add(usage)
        return False

    def _target(self, text: str, usage: Usage) -> Usage | None:
        """Return the usage that a pointer's text means. If the pointer is faulty, report it and return None."""
        is_name = usage.pointer_role in ("parent", "accepted")
        candidates = self._named(text, usage) if is_name else self._identified(text)
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            rows = listed([f"{candidate} (row {candidate.row})" for candidate in candidates])
            self._fail(Code.AMBIGUOUS_NAME, f"“{text}” could mean: {rows}.", usage)
        elif text in self.left_out:
            row, is_error = self.left_out[text]
            is_harmless = not is_error and not usage.is_accepted
            self._fail(
                Code.SKIPPED_ROW if is_harmless else Code.DEPENDS_ON_ERROR,
                f"“{text}” is row {row}, which is left out.",
                usage,
            )
        elif is_name and (implied := self._implied(text, usage)):
            return implied
        elif is_name:
            self._fail(Code.UNKNOWN_NAME, f"No row has the name “{text}”.", usage)
        elif not (usage.is_accepted and text in _NONE):
            self._fail(Code.UNKNOWN_ID, f"No row has the identifier “{text}”.", usage)
        return None

    def _implied(self, text: str, asker: Usage) -> Usage | None:
        """Add a taxon for a Latin name that `asker` points at and no row has."""
        name = parse_name(text)
        if not (name.genus or name.uninomial) or name.key == asker.parsed.key:
            return None
        asker.report(
            Code.ASSUMED, f"No row has the name “{text}”, so that taxon is added.", asker.pointer_role
        )
        rank = name.rank or (
            ranks.GENUS if name.uninomial == asker.parsed.genus else rank_by_ending(name.uninomial)
        )
        taxon = Usage(
            asker.table,
            asker.row,
            asker.pointer_role,
            text,
            rank=rank,
            origin=Origin.IMPLIED,
            code=asker.code,
        )
        taxon.lineage = (Level(ranks.GENUS, name.genus, asker.pointer_role),) if name.specific else ()
        self._by_key[name.key].append(taxon)
        self.usages.append(taxon)
        return taxon

    def _identified(self, text: str) -> list[Usage]:
        usage = self.by_id.get(text) or (self.by_id.get(text.lstrip("0")) if text.isdigit() else None)
        return [usage] if usage else []

    def _named(self, text: str, asker: Usage) -> list[Usage]:
        wanted = parse_name(text)
        namesakes = [
            usage
            for usage in self._by_key.get(wanted.key, ())
            if usage is not asker and wanted.could_be(usage.parsed)
        ]
        namesakes = [usage for usage in namesakes if usage.is_accepted] or namesakes
        if len(namesakes) > 1:
            return [usage for usage in namesakes if wanted.repeats(usage.parsed)] or namesakes
        return namesakes

    def ordered(self) -> list[Usage]:
        """List the usages, each after its targets. Report and drop those in a cycle or below a row that is left out."""
        done: dict[Usage, None] = {}
        for start in self.usages:
            if (
                len(start.targets) == 1
                and start.targets[0] in done
                and start not in self.failed
                and start not in self.skipped
            ):
                done[start] = None
                continue
            path = {start: None}
            while path:
                usage = next(reversed(path))
                waiting = [target for target in usage.targets if target not in done]
                if usage in done or usage in self.failed or usage in self.skipped:
                    path.popitem()
                elif broken := next((target for target in waiting if target in self.failed), None):
                    self._fail(
                        Code.DEPENDS_ON_ERROR, f"{broken.name}, in row {broken.row}, is in error.", usage
                    )
                elif absent := next((target for target in waiting if target in self.skipped), None):
                    self._fail(Code.SKIPPED_ROW, f"{absent.name}, in row {absent.row}, is left out.", usage)
                elif not waiting:
                    done[usage] = None
                elif waiting[0] in path:
                    self._fail_cycle(list(path)[list(path).index(waiting[0]) :])
                else:
                    path[waiting[0]] = None
        return list(done)

    def _fail_cycle(self, cycle: list[Usage]) -> None:
        names = listed([f"{usage.name} (row {usage.row})" for usage in cycle])
        for usage in cycle:
            self._fail(Code.CYCLE, f"These rows point at each other in a cycle: {names}.", usage)

    def _fail(self, code: Code, message: str, usage: Usage) -> None:
        (self.skipped if code is Code.SKIPPED_ROW else self.failed).add(usage)
        usage.report(code, message, usage.pointer_role if usage.pointers else "")
