"""Reads a TextTree, in which each line is a name and its indentation gives its parent."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from curation.readers import limits
from curation.readers.cells.archives import InputFile
from curation.readers.cells.decoding import likeliest_encoding
from curation.readers.cells.grids import ListedGrid
from curation.readers.cells.tables import Record, Table
from curation.readers.checking.doubts import doubt
from curation.readers.checking.hidden_synonyms import doubts_about_hidden_synonyms
from curation.readers.checking.tree import doubts_about_stated_tree
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.detection.table_finding import apply_mapping
from curation.readers.formats.text_tree_infos import InfoReader
from curation.readers.mapping import FLAT, INDENTED, Mapping
from curation.readers.packages.references import REFERENCE_FILE, references_in_file
from curation.readers.packages.source import STAND_IN, Package
from curation.readers.sources import IncomingFile
from ledger.errors import UnreadableFile
from ledger.formats.text_tree import BASIONYM, HOMOTYPIC, TreeLine, parse_line, writable_name
from ledger.text import clean_line, marked_encoding
from taxonomy.draft import Draft
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary import text_tree_facts as keys
from taxonomy.vocabulary.fact_kinds import FactKinds
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.package_cells import Standard

_COLUMNS = {
    **{"Line": "id", "Under line": "parent-id", "Name": "name", "Rank": "rank", "Status": "status"},
    **{"Kind": "synonym-kind", "ID": "source-id", "CODE": "code"},
}
_BARE_INFRAGENERIC = re.compile(r"(subgen|subg|(sub)?sect|(sub)?ser)\. [A-Z]")
_NO_TREES = (".bib", ".json", ".jsonl", ".yaml", ".yml", ".md", ".png", ".jpg", ".pdf")
_LINE_END = re.compile(r"\r\n?|\n")


def is_text_tree(member: InputFile) -> bool:
    """Tell whether most of the first lines end in a rank, or are indented below one that does or with a basionym."""
    start = member.read(2**15)
    if b"]" not in start and b"$" not in start:
        return False
    text = start.decode(marked_encoding(start) or "utf-8", "replace")
    texts = [
        line for line in _LINE_END.split(text)[:200] if line.strip() and not line.lstrip().startswith("#")
    ]
    parsed = (
        line if isinstance(line := _parsed(text), TreeLine) else TreeLine(text.strip()) for text in texts
    )
    lines = [line for line in parsed if "\t" not in line.name]
    if not lines or len(lines) < 0.8 * len(texts):
        return False
    is_ranked = [ranks.is_known_rank(ranks.normalise_rank(line.rank)) for line in lines]
    is_indented = any(text[0].isspace() for text in texts)
    if is_indented and (is_ranked[0] or any(BASIONYM in line.marks for line in lines)):
        return True
    taxa = [line for line in lines if not line.is_synonym]
    is_headed = not lines[0].rank and not is_indented
    return any(is_ranked) and not is_headed and sum(bool(line.rank) for line in taxa) >= len(taxa) / 2


def tree_among(members: list[InputFile], chosen: str = "") -> InputFile | None:
    """Return the chosen file, or else the largest that is no bibliography, if it is a TextTree."""
    candidates = [
        member
        for member in members
        if (member.name.endswith(chosen) if chosen else member.path.suffix.lower() not in _NO_TREES)
    ]
    largest = max(candidates, key=lambda member: member.size, default=None)
    return largest if largest and is_text_tree(largest) else None


def _parsed(text: str) -> TreeLine | str:
    """Return the line's parts, or why it has none."""
    if len(text) > limits.MAX_CELL_LENGTH:
        return f"A line may have {limits.MAX_CELL_LENGTH:,} characters; this one has {len(text):,}."
    try:
        line = parse_line(text)
    except ValueError as error:
        return str(error)
    words = () if line.rank else re.findall(r" \[(\w{4,})\] ", line.name)
    if any(ranks.is_known_rank(word.lower()) for word in words):
        return "Only {infos} and a # comment may follow the rank."
    return line


class TextTree(Package):
    kind = "TextTree"

    def __init__(self, tree: InputFile, members: list[InputFile], mapping: Mapping) -> None:
        super().__init__(mapping, Standard.COLDP)
        content = tree.read()
        encoding, remarks = likeliest_encoding(content, mapping.encoding)
        texts = _LINE_END.split(content.decode(encoding))
        limits.check_row_count(len(texts))
        # By number: each line, the line that it stands under, and what is wrong with it.
        self._lines: dict[int, TreeLine] = {}
        self._above: dict[int, int] = {}
        self._faults: dict[int, tuple[Code, str]] = {}
        self._read_lines(texts)
        self._heads = self._homotypic_groups()
        grid = ListedGrid(tree.name, [self._row(number) for number in range(1, len(texts) + 1)])
        grid.encoding, grid.remarks = encoding, remarks
        # Under that heading, kinds of synonym are taken as they are stated.
        states_kinds = any(keys.SYNONYMY in line.infos for line in self._lines.values())
        headings = ["synonymKind" if states_kinds and heading == "Kind" else heading for heading in _COLUMNS]
        self.tables = [Table(grid, 0, 1, headings, dict(enumerate(_COLUMNS.values())), FLAT)]
        apply_mapping(self.tables[0], mapping)
        self.tables[0].layout = FLAT
        beside = {
            member.path.name.lower(): member for member in members if member.path.parent == tree.path.parent
        }
        self._reference_files = [member for name, member in beside.items() if REFERENCE_FILE.fullmatch(name)]
        self.used = {member.name for member in (tree, *self._reference_files)}
        self.read_metadata(beside)
        self.note_unused(member.name for member in members if member.name not in self.used)

    def _read_lines(self, texts: list[str]) -> None:
        open_lines: list[tuple[int, int]] = []
        steps: dict[int, int] = {}
        for number, text in enumerate(texts, 1):
            if not (plain := clean_line(text)):
                continue
            if plain.startswith("#"):
                self._lines[number] = TreeLine(plain[:80])
                self._faults[number] = Code.SKIPPED_ROW, f"“{plain[:80]}” is a comment on no name."
                continue
            if isinstance(line := _parsed(plain), str):
                self._faults[number], line = (Code.MALFORMED_ROW, line), TreeLine(plain[:80])
            indent = len(text[: len(text) - len(text.lstrip())].expandtabs(2))
            while open_lines and open_lines[-1][0] >= indent:
                open_lines.pop()
            if open_lines:
                steps[number], self._above[number] = indent - open_lines[-1][0], open_lines[-1][1]
            self._lines[number] = line
            open_lines.append((indent, number))
        counts = Counter(steps.values())
        usual = max(counts, key=lambda step: (counts[step], step == 2), default=2)
        for number in (number for number, step in steps.items() if step != usual):
            message = (
                f"The line is indented {steps[number]} more than line {self._above[number]}, "
                f"and the others {usual} more than their parents."
            )
            self._faults.setdefault(number, (Code.MALFORMED_ROW, message))

    def _homotypic_groups(self) -> dict[int, int]:
        """Return the line that each ≡ refers to: the last = before it under the same line, or else that line."""
        heads: dict[int, int] = {}
        last: dict[int, int] = {}
        for number, above in self._above.items():
            if HOMOTYPIC in self._lines[number].marks:
                heads[number] = last.get(above, above)
            elif self._lines[number].is_synonym:
                last[above] = number
        return heads

    def _taxon_of(self, number: int) -> int:
        """Return the line that a name lies in. A synonym that stands under a synonym belongs to that one's taxon."""
        above = self._above.get(number, 0)
        while self._lines[number].is_synonym and above in self._above and self._lines[above].is_synonym:
            above = self._above[above]
        return above

    def _row(self, number: int) -> list[str]:
        if not (line := self._lines.get(number)):
            return []
        taxon, name = self._taxon_of(number), line.name
        if taxon and _BARE_INFRAGENERIC.match(name) and not _exact_name(line):
            genus = taxon
            while genus and self._lines[genus].rank.lower() != ranks.GENUS:
                genus = self._above.get(genus, 0)
            name = (
                f"{self._lines[genus].name.split(' ')[0]} {name}" if genus and not line.is_synonym else name
            )
        is_homotypic = self._heads.get(number) == taxon
        kind = _first(line, keys.SYNONYMY) or (properties.HOMOTYPIC if is_homotypic else "")
        status = (kind or properties.SYNONYM) if line.is_synonym else "accepted"
        rank = _first(line, keys.RANK) or line.rank
        return [
            str(number),
            str(taxon or ""),
            name,
            rank,
            status,
            kind,
            _first(line, "ID"),
            _first(line, "CODE"),
        ]

    def why_unreadable(self) -> str:
        return "A TextTree has no columns to map. To read it as a table, give a layout." * bool(
            self.mapping.columns
        )

    def draft(self, details: IncomingFile) -> Draft:
        checklist, table = Checklist(), self.tables[0]
        if not self._lines:
            raise UnreadableFile("The file is empty.")
        citations = {}
        for member in self._reference_files:
            for key, (citation, parts) in references_in_file(member).items():
                citations[key] = citation
                checklist.add_reference(citation, parts)
        self.read_usages(table, self._sound(table, checklist), checklist)
        usages = {usage.row: usage for usage in checklist.usages if usage.origin is Origin.ROW}
        for number, usage in usages.items():
            if exact := _exact_name(self._lines[number]):
                usage.name, usage.authorship = exact
            elif keys.NAME in self._lines[number].infos:
                usage.report(Code.IGNORED_VALUE, f"The name has been edited, so its {keys.NAME} is not read.")
        self._link_original_names(usages)
        infos = InfoReader(table, checklist, citations)
        for number, usage in usages.items():
            infos.give(usage, self._lines[number])
        infos.finish()
        return self.listing(checklist, details)

    def doubts_about(self, checklist: Checklist) -> list[Finding]:
        """Check the tree. A file with lines of no known rank may be any indented text, so its names are checked too."""
        table = self.tables[0]
        taxa = [usage for usage in checklist.usages if usage.origin is Origin.ROW and usage.is_accepted]
        lines = [self._lines[usage.row] for usage in taxa]
        if all(
            ranks.is_known_rank(ranks.normalise_rank(line.rank)) or keys.RANK in line.infos for line in lines
        ):
            return doubts_about_stated_tree(table, checklist, has_free_names=True)
        found = doubts_about_stated_tree(table, checklist, has_free_names=False)
        species = {usage.row for usage in taxa if usage.parsed.specific and not usage.parsed.infraspecific}
        unmarked = [
            row
            for row in sorted(species)
            if self._above.get(row) in species and not self._lines[row].rank and not self._lines[row].infos
        ]
        if unmarked:
            message = "Some species are indented under another. Are they its synonyms? A TextTree marks those with “=”."
            rows = (row for number in unmarked for row in (self._above[number], number))
            return [doubt(table, "indented-names", message, rows, option=f"--layout {INDENTED}"), *found]
        return [*found, *doubts_about_hidden_synonyms(table, checklist)]

    def _sound(self, table: Table, checklist: Checklist) -> Iterator[Record]:
        for number, cells in table.records():
            if fault := self._faults.get(number):
                table.report(*fault, number, "name")
                checklist.left_out[str(number)] = number, True
            else:
                yield number, (cells | {"name": STAND_IN} if _exact_name(self._lines[number]) else cells)

    def _link_original_names(self, usages: dict[int, Usage]) -> None:
        """Say whose basionym each line with a $ is, and which synonyms share a type with the synonym above them."""
        below: dict[int, list[int]] = defaultdict(list)
        for number in (number for number in usages if self._lines[number].is_synonym):
            below[self._above.get(number, 0)].append(number)
        for number, usage in usages.items():
            line = self._lines[number]
            above = usages.get(self._heads.get(number) or self._above.get(number, 0))
            if above and number in self._heads and above.status == properties.HOMOTYPIC:
                usage.status = properties.HOMOTYPIC
            elif above and number in self._heads and not above.is_accepted:
                line.infos.setdefault(keys.FACTS, []).append(_homotypic_with(above))
            if BASIONYM not in line.marks:
                continue
            siblings = below[self._above[number]] if above and line.is_synonym else []
            others = [usages[other] for other in (*siblings, *below[number]) if other != number]
            later = [other for other in others if _is_combination_of(other, usage)]
            if above and line.is_synonym:
                is_only = (
                    number in self._heads
                    or sum(BASIONYM in self._lines[other].marks for other in siblings) == 1
                )
                if _stem(above) == _stem(usage) and (is_only or _is_combination_of(above, usage)):
                    later = [above]
                later = later or [above] * is_only
                if not later:
                    usage.report(Code.IGNORED_VALUE, f"It cannot be told whose basionym {usage} is.")
                elif above in later and above.is_accepted and keys.SYNONYMY not in line.infos:
                    usage.status = properties.HOMOTYPIC
            for combination in later:
                combination.basionym = str(usage)


def _first(line: TreeLine, key: str) -> str:
    return ",".join(line.infos.get(key, ()))


def _exact_name(line: TreeLine) -> tuple[str, str] | None:
    """Return the name and the authorship that our export gives in the infos, unless the line was edited since."""
    if keys.NAME not in line.infos:
        return None
    name, authorship = _first(line, keys.NAME), _first(line, keys.AUTHORSHIP)
    return (name, authorship) if writable_name(f"{name} {authorship}".strip()) == line.name else None


def _homotypic_with(other: Usage) -> str:
    kind = FactKinds()["related name"]
    return f"{kind.key}: {kind.write_on_one_line(kind.value_of({'name': str(other), 'relation': 'homotypic with'}))}"


def _stem(usage: Usage) -> str:
    """Return the last word of a name, without the ending that changes with its genus."""
    name = usage.parsed
    word = name.infraspecific or name.specific or name.infrageneric or name.uninomial
    return re.sub("(?:er|ra|rum|ris|re|us|um|is|a|e)$", "", word.lower()).removesuffix("r")


def _is_combination_of(later: Usage, original: Usage) -> bool:
    """Tell whether a name has the other's epithet, and an author of the other's in brackets."""
    brackets = re.match(r"\(([^()]+)\)", later.parsed.authorship)
    authors = set(re.findall(r"[^\W\d]+", original.parsed.authorship))
    return _stem(later) == _stem(original) and bool(
        brackets and authors & set(re.findall(r"[^\W\d]+", brackets[1]))
    )
