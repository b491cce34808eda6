"""Reads a table or a FASTA file that gives each sequence's lineage as one string, as GTDB, SILVA and UNITE do."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.grids import Grid
from curation.readers.cells.name_cells import are_latin_species, looks_like_a_species, rank_by_ending
from curation.readers.cells.tables import Table, is_blank
from curation.readers.checking.tree import doubts_about_stated_tree
from curation.readers.checklists.gathered_facts import LIST_FIELD, GatheredFacts
from curation.readers.checklists.usages import Checklist, Level, Usage
from curation.readers.detection.cell_shapes import is_authorship, is_epithet, is_name
from curation.readers.detection.headings import guess_roles
from curation.readers.detection.table_finding import apply_mapping, column_meant_by
from curation.readers.formats.lineage_levels import Step, has_known_top, is_prefixed, levels_in, lineage_in
from curation.readers.mapping import FLAT, Mapping
from curation.readers.roles import IGNORE, find_role, is_fact_role
from curation.readers.sources import IncomingFile, RowSource
from ledger.formats.spreadsheets import MISSING, column_letters
from ledger.text import clean_line
from taxonomy.draft import Draft
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding, listed

_ROWS_JUDGED, _MOST = 200, 0.8
_YEAR = re.compile(r" *(?:17[5-9]|1[89]\d|20[0-4])\d[a-z]?\)? *(?:;|$)")
_START_OF_LINEAGE = re.compile(r"[ |;]+(?=tax=|[a-z]{1,2}__|D_0__)|\s+(?=[^\s;]+;)")


class _LabelGrid(TextGrid):
    """A label grid has a lineage after each label, with no tab between. In FASTA, the sequences count as blank lines."""

    is_fasta = False

    def _split(self, lines: Iterable[str], quote: str, *, strict: bool = True) -> Iterator[list[str]]:
        for line in lines:
            if self.is_fasta and not line.startswith(">"):
                yield []
                continue
            text = line.removeprefix(">").strip()
            *label, lineage = [text] if is_prefixed(text) else _START_OF_LINEAGE.split(text, maxsplit=1)
            # Such a label is the first cells of a row between semicolons, which was cut at a space.
            if ";" in "".join(label) and not self.is_fasta and not is_prefixed(lineage):
                label, lineage = [], text
            yield [lineage, *(part for text in label for part in text.split("|"))]


def lineage_table(readings: list[Grid], mapping: Mapping) -> Table | None:
    """Return the table whose names are lineages, if one of a file's readings is that and the mapping allows it."""
    first = readings[0]
    if mapping.layout or not any(";" in cell or "__" in cell for cells in first.head[:50] for cell in cells):
        return None
    grids = [grid for grid in readings if grid.delimiter not in (";", "|") or _quotes_its_lineages(grid)]
    if isinstance(first, TextGrid):
        labelled = _LabelGrid(first.member, "\t", mapping.encoding, quote="")
        labelled.is_fasta = first.member.read(4).removeprefix(b"\xef\xbb\xbf").startswith(b">")
        grids = (
            [labelled] if labelled.is_fasta else [*grids, labelled][: len(grids) + (len(first.head[-1]) < 2)]
        )
    return next(filter(None, (_table_in(grid, mapping) for grid in grids)), None)


def _quotes_its_lineages(grid: Grid) -> bool:
    return any(cell.count(grid.delimiter) > 1 for cells in grid.head[:5] for cell in cells)


def _table_in(grid: Grid, mapping: Mapping) -> Table | None:
    width = max(map(len, grid.head), default=0)
    rows = [cells + [""] * (width - len(cells)) for cells in grid.head[:_ROWS_JUDGED]]
    body = [cells for cells in rows if not is_blank(cells) and not cells[0].startswith("#")]
    body = body[1:] if len(body) > 1 else body
    columns = [column for column in range(width) if _are_lineages([cells[column] for cells in body], width)]
    if grid.delimiter == ",":
        columns = [column for column in columns if not _is_cut_at_years(body, column)]
    # Two plain lineages in a row may be the old and the new one of a list of changes.
    if not columns or (len(columns) > 1 and not mapping.columns and not is_prefixed(body[0][columns[0]])):
        return None
    first = next((number for number, cells in enumerate(rows, 1) if _may_be_data(cells[columns[0]])), 1)
    above = [number for number in range(1, first) if rows[number - 1][columns[0]].strip()]
    header_row = max(above, default=0) if mapping.header_row is None else mapping.header_row
    if mapping.header_row is None and header_row and ";" in rows[header_row - 1][columns[0]]:
        return None  # The semicolons separate columns that have headings of their own.
    if header_row:
        headings = [clean_line(cell).lstrip("#") for cell in rows[min(header_row, len(rows)) - 1]]
    else:
        label = next((column for column in range(width) if column != columns[0]), None)
        is_label = isinstance(grid, _LabelGrid) or label == 0 or width == 2
        headings = [f"Column {column_letters(column)}" for column in range(width)]
        headings = [
            "Accession" if is_label and column == label else text for column, text in enumerate(headings)
        ]
        headings[columns[0]] = "Lineage"
    roles = dict.fromkeys(range(width), LIST_FIELD) | _tree_roles(body, columns[0])
    table = Table(
        grid, header_row, max(mapping.first_row or 0, header_row + 1), headings, roles, has_ragged_end=True
    )
    for reference, word in mapping.columns.items():
        role, column = find_role(word) or IGNORE, column_meant_by(reference, table)
        is_ours = (
            column in columns
            if role == "name"
            else role in (IGNORE, "rank", ranks.SPECIES) or is_fact_role(role)
        )
        if not is_ours:
            return None
    if not mapping.columns and _has_other_names(table, body, columns):
        return None
    apply_mapping(table, mapping)
    ignored = {column_meant_by(reference, table) for reference in mapping.columns}
    table.roles = {column: LIST_FIELD for column in columns if column not in ignored} | table.roles
    table.layout = FLAT
    return table if table.has("name") else None


def _is_cut_at_years(rows: list[list[str]], column: int) -> bool:
    """Tell whether a column is the start of rows between semicolons, up to the comma of an authorship."""
    cut = [
        cells
        for cells in rows
        if _YEAR.match("".join(cells[column + 1 : column + 2])) and not is_prefixed(cells[column])
    ]
    return 3 * len(cut) > len(rows)


def _may_be_data(text: str) -> bool:
    levels = [level.strip() for level in text.split(";") if level.strip()]
    is_heading = len(guess_roles(levels)) > 1 or 2 * sum(map(is_name, levels)) < len(levels)
    is_unassigned = text.strip().lower().startswith(("unassigned", "unclassified", "unknown"))
    return is_prefixed(text) or has_known_top(text) or is_unassigned or (";" in text and not is_heading)


def _are_lineages(cells: list[str], width: int) -> bool:
    """Tell lineages from other lists. Without prefixes, they start at a kingdom or have the endings of ranks."""
    texts = [text for text in cells if text.strip() and not text.lower().startswith("unassigned")]
    if len(texts) < max(1, len(cells) / 2) or any("\t" in text for text in texts):
        return False
    if sum(map(is_prefixed, texts)) >= _MOST * len(texts):
        return True
    paths = [levels_in(text) for text in texts if ";" in text]
    if len(paths) < _MOST * len(texts) or max(map(len, paths)) < 3:
        return False
    has_other_cells = any(
        re.search(r"^[\d.]+$|, \d{4}\)?$|^\(?[A-Z]\w*\.\)?$", level) for path in paths for level in path[-3:]
    )
    # A table that semicolons separate may have been cut at the commas of its authorships.
    if 2 * sum(any(map(_is_no_level, path[1:])) for path in paths) > len(paths):
        return False
    if sum(map(has_known_top, texts)) >= _MOST * len(texts):
        return width > 1 or not has_other_cells
    is_nested = len({tuple(path[:2]) for path in paths}) == len({tuple(path[1:2]) for path in paths})
    are_ranked = sum(
        any(map(rank_by_ending, path[:-1])) and " " not in path[0] and not path[0].islower() for path in paths
    ) >= _MOST * len(paths)
    return width > 1 and is_nested and are_ranked and not has_other_cells


def _is_no_level(text: str) -> bool:
    return is_authorship(text) or (is_epithet(text) and not text.startswith(("un", "meta")))


def _tree_roles(rows: list[list[str]], lineages: int) -> dict[int, str]:
    """Return the roles of the lineages, of a column with the rank of their last levels, and of one with species in those."""
    roles = {lineages: "name"}
    for column in (column for column in range(len(rows[0])) if column != lineages):
        is_rank = sum(ranks.is_known_rank(cells[column].strip().lower()) for cells in rows)
        in_last = sum(
            looks_like_a_species(cells[column])
            and cells[column].split()[:1] == levels_in(cells[lineages])[-1:]
            for cells in rows
        )
        for role, count in (("rank", is_rank), (ranks.SPECIES, in_last)):
            if count >= _MOST * len(rows) and role not in roles.values():
                roles[column] = role
    return roles


def _has_other_names(table: Table, rows: list[list[str]], lineages: list[int]) -> bool:
    """Tell whether the table is an ordinary checklist, of which the lineage is only one more column."""
    if any(re.search(r"\bs(__|:)\w", cells[lineages[0]]) for cells in rows):
        return False
    headed = guess_roles(["" if column in lineages else text for column, text in enumerate(table.headings)])
    if table.header_row and {"name", "epithet", ranks.SPECIES, "operation"} & set(headed.values()):
        return True
    others = (
        [cells[column] for cells in rows] for column in range(len(table.headings)) if column not in lineages
    )
    return not table.has(ranks.SPECIES) and any(
        are_latin_species(texts) and sum(map(looks_like_a_species, texts)) > 0.95 * len(texts)
        for texts in others
    )


class LineageStrings(RowSource):
    """All the rows that end in one taxon are that taxon, and their other cells become its lists."""

    kind = "table of lineages"

    def __init__(self, table: Table, unused: list[str], mapping: Mapping) -> None:
        super().__init__(mapping)
        self.table, self.tables, self.chosen = table, [table], table.name
        self.note_unused(unused)
        if isinstance(table.grid, _LabelGrid) and table.grid.is_fasta:
            self.findings.append(Finding(Code.UNUSED_PART, "The sequences are not imported."))
        self._namesakes: dict[Step, list[Usage]] = defaultdict(list)
        self._has_guessed = False

    def why_unreadable(self) -> str:
        return self.why_unmappable()

    def draft(self, details: IncomingFile) -> Draft:
        table, checklist = self.table, Checklist()
        gathered, unnamed, has_guessed = GatheredFacts(table, checklist), Counter[str](), False
        lists = {column: role for column, role in sorted(table.roles.items()) if is_fact_role(role)}
        stated = self._stated_ranks()
        repeats = 0
        for number, cells in table.records():
            row, lineage = table.whole_rows.pop(number, []), lineage_in(cells.get("name", ""))
            steps = _with_ranks(lineage.steps, stated)
            if species := lineage_in(f"s__{cells.get(ranks.SPECIES, '')}").steps:
                steps = (
                    *(
                        Step(rank or (ranks.GENUS * species[0].name.startswith(f"{name} ")), name)
                        for rank, name in steps
                    ),
                    *species,
                )
            elif ranks.SPECIES in cells:
                unnamed[cells[ranks.SPECIES]] += 1
            if not steps or cells["name"].startswith("#"):
                table.report(Code.SKIPPED_ROW, "The row names no taxon.", number, "name")
                continue
            if damaged := next((name for _, name in steps if "__" in name), ""):
                table.report(Code.INVALID_VALUE, f"“{damaged[:80]}” has no known prefix.", number, "name")
                continue
            unnamed.update(lineage.unnamed)
            has_guessed |= not lineage.has_prefixes and not stated
            taxon = self._taxon(steps, number, checklist)
            repeats += taxon.row != number
            for column, role in lists.items():
                if (text := clean_line("".join(row[column : column + 1]))) not in MISSING:
                    gathered.add(taxon, table.label(column), text, role)
            for heading, text in lineage.members:
                gathered.add(taxon, heading, text)
        gathered.finish()
        self._has_guessed = has_guessed
        self._report(repeats, unnamed, has_guessed=has_guessed)
        return self.listing(checklist, details)

    def doubts_about(self, checklist: Checklist) -> list[Finding]:
        if self._has_guessed:
            return super().doubts_about(checklist)
        return doubts_about_stated_tree(self.table, checklist, has_free_names=True)

    def _stated_ranks(self) -> dict[tuple[str, ...], str]:
        """Return the rank of each path that has a row with one, as in SILVA's list of its taxa."""
        records = (
            replace(self.table, findings=[], malformed=[], keeps_facts=False).records()
            if self.table.has("rank")
            else ()
        )
        lineages = ((lineage_in(cells.get("name", "")), cells) for _, cells in records)
        return {
            tuple(step.name for step in lineage.steps): ranks.normalise_rank(cells["rank"])
            for lineage, cells in lineages
            if "rank" in cells and lineage.steps and levels_in(cells["name"])[-1] not in lineage.unnamed
        }

    def _taxon(self, steps: tuple[Step, ...], number: int, checklist: Checklist) -> Usage:
        """Find or add the taxon that a lineage ends in. Namesakes are one unless they lie in different taxa of one rank."""
        *above, last = (Step(rank or ranks.UNRANKED, name) for rank, name in steps)
        names = {rank: name for rank, name in above if rank != ranks.UNRANKED}
        lineage = tuple(Level(rank, name, "name") for rank, name in above)
        for taxon in self._namesakes[last]:
            if all(names.get(level.rank, level.name) == level.name for level in taxon.lineage):
                taxon.lineage = max(taxon.lineage, lineage, key=len)
                return taxon
        taxon = Usage(
            self.table, number, "name", last.name, rank=last.rank, code=self.mapping.code, lineage=lineage
        )
        self._namesakes[last].append(taxon)
        checklist.usages.append(taxon)
        return taxon

    def _report(self, repeats: int, unnamed: Counter[str], *, has_guessed: bool) -> None:
        if repeats:
            # Such a row is part of its taxon's first row, and is not counted twice.
            self.table.rows_read -= repeats
            message = f"Rows that repeat a taxon, and add their other cells to its lists: {repeats:,}."
            self.table.report(Code.GATHERED_ROWS, message)
        if unnamed:
            texts = listed([f"{text} ({count:,})" for text, count in unnamed.most_common()], most=40)
            self.table.report(Code.PLACEHOLDER, f"These levels name no taxon: {texts}.", None, "name")
        if has_guessed:
            message = (
                "The levels have no prefixes, so their ranks are taken from their places and their endings."
            )
            self.table.report(Code.ASSUMED, message, None, "name")


def _with_ranks(steps: tuple[Step, ...], stated: dict[tuple[str, ...], str]) -> tuple[Step, ...]:
    if not stated:
        return steps
    names = tuple(step.name for step in steps)
    return tuple(Step(stated.get(names[:depth], rank), name) for depth, (rank, name) in enumerate(steps, 1))
