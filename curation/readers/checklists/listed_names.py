"""Reads the synonyms, subspecies and original combination that a row lists in its cells."""

import re

from curation.readers.cells import name_cells
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.cells.tables import Table
from curation.readers.checklists.marked_cells import give_marks
from curation.readers.checklists.usages import Checklist, Origin, Reason, Usage
from taxonomy.names.credit import are_written_alike, credit_in
from taxonomy.names.gender import gender_forms
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code, row_list

_LISTING_ROLES = ("basionym", "synonyms", "subspecies-list")


class ListedNames:
    """Adds a usage to the checklist for each name that is listed in a cell of another name's row."""

    def __init__(self, table: Table, checklist: Checklist) -> None:
        self.table, self.checklist = table, checklist
        self._repeating: list[int] = []
        self._previous: list[str] = []

    def read(
        self, holder: Usage, number: int, cells: dict[str, str], bracketed: list[str], role: str
    ) -> None:
        """Add the names that row `number` lists for `holder`.
        `bracketed` are the synonyms that stood in brackets beside the name, in the column with that `role`.
        """
        self._previous = self._previous if number != holder.row else []
        if number == holder.row and not bracketed and cells.keys().isdisjoint(_LISTING_ROLES):
            return
        first = len(self.checklist.usages)
        if "basionym" in cells and number == holder.row:
            self._basionym(holder, cells["basionym"])
        for text in bracketed:
            self._synonym(holder, number, text, role)
        for text in name_cells.split_names(cells.get("synonyms", "")):
            self._synonym(holder, number, text, "synonyms")
        for text in name_cells.split_names(cells.get("subspecies-list", "")) if holder.is_accepted else ():
            self._subspecies(holder, number, text)
        added = self.checklist.usages[first:]
        if number != holder.row and not added:
            self.table.report(Code.SKIPPED_ROW, f"The row only repeats {holder}.", number, "synonyms")
        synonyms = [usage for usage in added if usage.role == "synonyms"]
        if len(synonyms) == 1 and not synonyms[0].parsed.authorship:
            is_own_row = number != holder.row and holder.role not in cells
            synonyms[0].authorship = (
                cells.get("synonym-authorship") or cells.get("authorship", "") * is_own_row
            )

    def keep_unplaced(self, number: int, cells: dict[str, str]) -> bool:
        """Add the synonyms of a row that gives them no taxon. If it has none either, report it and return False."""
        nobody = Usage(self.table, number, "synonyms", "")
        first = len(self.checklist.usages)
        self.read(nobody, number, {"synonyms": cells["synonyms"]}, [], "synonyms")
        added = self.checklist.usages[first:]
        for usage in added:
            usage.unplace(Reason.NO_TAXON)
        if not added:
            self.table.report(Code.SKIPPED_ROW, "The row names no taxon and no synonym.", number)
            return False
        # The first stands for the row, and so keeps its cells.
        added[0].origin = Origin.ROW
        if len(added) == 1 and not added[0].parsed.authorship:
            added[0].authorship = cells.get("synonym-authorship", "")
        return True

    def report(self) -> None:
        """Report the rows that list a taxon's own name among its synonyms."""
        if self._repeating:
            rows = row_list(self._repeating)
            self.table.report(
                Code.OWN_NAME, f"It is not made a synonym of itself, in rows {rows}.", None, "synonyms"
            )

    def as_synonym(self, usage: Usage) -> None:
        """Settle a synonym's name, rank and kind.
        A bare epithet stays bare, since it may never have been published in its taxon's present genus.
        """
        is_typed = usage.origin is Origin.CELL or not self.table.has("parent-id", "name-id")
        if is_typed and (epithet := name_cells.bare_epithet(usage.name)):
            usage.name, usage.authorship = epithet[0], usage.authorship or epithet[1]
            usage.rank = usage.rank or ranks.SPECIES
        elif is_typed and name_cells.is_abbreviated(usage.name):
            usage.report(Code.ASSUMED, f"No genus nearby fits “{usage.name}”, so it is kept abbreviated.")
        if usage.status == properties.SYNONYM and usage.parsed.is_misapplied:
            usage.status = properties.MISAPPLIED

    def _listed(self, holder: Usage, number: int, text: str, role: str) -> Usage:
        """Make a usage of a listed name, and spell out its abbreviations from the names before it."""
        written = name_cells.read_name(text, "" if role == "subspecies-list" else properties.SYNONYM)
        name = name_cells.expanded(written.text, [*reversed(self._previous), holder.name])
        if re.match(r"(subsp|ssp|var|f)\. [a-z]", name):
            before = (
                parse_name(self._previous[-1]) if self._previous and role == "synonyms" else holder.parsed
            )
            name = f"{before.genus} {before.specific} {name}".strip()
        name = name if name_cells.bare_epithet(name) else name_cells.with_usual_case(name)
        usage = Usage(self.table, number, role, name, origin=Origin.CELL, code=holder.code, targets=(holder,))
        usage.status, usage.note = written.kind or usage.status, "; ".join(written.remarks)
        usage.published_in = written.citation
        if written.marks:
            give_marks(usage, written.marks, self.checklist)
        return usage

    def _synonym(self, holder: Usage, number: int, text: str, role: str) -> None:
        if plain := name_cells.plain_epithet(text):
            usage = Usage(
                self.table, number, role, *plain, ranks.SPECIES, properties.SYNONYM, Origin.CELL, holder.code
            )
            usage.targets = (holder,)
        elif is_placeholder(text):
            return
        else:
            usage = self._listed(holder, number, text, role)
            self.as_synonym(usage)
        if _is_own_name(usage, holder):
            self._repeating.append(number)
            # What the list says of the name is still kept.
            holder.note = "; ".join(filter(None, [holder.note, usage.note]))
            holder.published_in = holder.published_in or usage.published_in
            if usage.facts:
                holder.facts = usage.facts | (holder.facts or {})
        elif usage.name != holder.basionym and usage.parsed.label != holder.basionym:
            self._previous.append(usage.name)
            self.checklist.usages.append(usage)

    def _subspecies(self, holder: Usage, number: int, text: str) -> None:
        if is_placeholder(text) or text.lower() in (
            "monotypic",
            "monotypique",
            "monotípica",
            "monotypisch",
        ):
            return
        usage = self._listed(holder, number, text, "subspecies-list")
        if usage.name[:1].islower():
            usage.name = f"{holder.parsed.canonical} {usage.name}"
        usage.rank = "" if usage.parsed.infraspecific else ranks.SUBSPECIES
        self.checklist.usages.append(usage)

    def _basionym(self, holder: Usage, text: str) -> None:
        if self.table.has("parent-id") or not holder.is_accepted:
            holder.basionym = text  # It has a row of its own.
            return
        usage = self._listed(holder, holder.row, text, "basionym")
        self.as_synonym(usage)
        if is_placeholder(text) or usage.parsed.key == holder.parsed.key:
            return
        if not usage.parsed.authorship and usage.parsed.epithet:
            in_brackets = re.match(r"\((.*?)\)", holder.parsed.authorship)
            usage.authorship = in_brackets[1] if in_brackets else holder.parsed.authorship
        usage.status, holder.basionym = properties.HOMOTYPIC, usage.parsed.label
        # What was published there is the original name.
        usage.published_in, holder.published_in = usage.published_in or holder.published_in, ""
        self.checklist.usages.append(usage)


def _is_own_name(synonym: Usage, taxon: Usage) -> bool:
    """Tell whether a listed synonym is just the taxon's own name, or its epithet in any gender."""
    listed_name, own_name = synonym.parsed, taxon.parsed
    if synonym.status in properties.PARTIAL_KINDS:
        return False
    if listed_name.canonical[:1].isupper():
        return listed_name.repeats(own_name)
    if listed_name.canonical[:3] != own_name.epithet[:3]:
        return False
    if listed_name.canonical == own_name.epithet and listed_name.authorship == own_name.authorship:
        return True
    years = {credit_in(name.authorship).year for name in (listed_name, own_name)}
    authors = (re.sub(r"\d", "", name.authorship) for name in (listed_name, own_name))
    is_same_author = are_written_alike(*authors) or (len(years) == 1 and all(years))
    return (
        bool(own_name.epithet) and listed_name.canonical in gender_forms(own_name.epithet) and is_same_author
    )
