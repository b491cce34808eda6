"""Reads NCBI's taxdump, whose tree is in nodes.dmp and whose names of every class are in names.dmp."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from curation.readers.cells.archives import InputFile
from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.cells.tables import Record, Table
from curation.readers.checking.tree import doubts_about_stated_tree
from curation.readers.checklists.gathered_facts import GatheredFacts
from curation.readers.checklists.usages import Checklist, Origin, Usage, Value
from curation.readers.checklists.values import owner_of
from curation.readers.detection.table_finding import apply_mapping
from curation.readers.mapping import FLAT, Mapping
from curation.readers.packages.source import STAND_IN, Package
from curation.readers.roles import FACT, FIELD
from curation.readers.sources import IncomingFile
from taxonomy.draft import Draft
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.package_cells import Standard

INCOMPLETE = (
    "This is part of an NCBI taxdump. Import nodes.dmp and names.dmp together, as a folder or an archive."
)
_FURTHER_OF_NODES = (
    *("EMBL code", "division", "inherits division", "genetic code", "inherits genetic code"),
    *("mitochondrial genetic code", "inherits mitochondrial genetic code", "hidden in GenBank"),
    *("has no sequences", "comments", "plastid genetic code", "inherits plastid genetic code"),
    *("specified species", "hydrogenosome genetic code", "inherits hydrogenosome genetic code"),
)
# The files have no headers. These are the heading and the role of each column.
_COLUMNS = {
    "nodes": {
        "tax_id": "id",
        "parent tax_id": "parent-id",
        "rank": "rank",
        **dict.fromkeys(_FURTHER_OF_NODES, FIELD),
    },
    "names": {"tax_id": "taxon-id", "name": "name", "unique name": "unique", "name class": "class"},
    "merged": {"old tax_id": "value", "new tax_id": "taxon-id"},
    "host": {"tax_id": "taxon-id", "potential hosts": "value"},
    "division": {"division id": "id", "division code": "", "division name": "value"},
    "citations": {
        "cit_id": "",
        "key": "key",
        "medline_id": "",
        "pubmed_id": "",
        "url": "link",
        "text": "value",
        "tax_ids": "taxa",
    },
}
_LISTS = {"merged": "merged tax_ids", "host": "potential hosts"}
_SCIENTIFIC, _AUTHORITY = "scientific name", "authority"
_SYNONYMS = ("synonym", "genbank synonym", "anamorph", "genbank anamorph", "teleomorph")
_COMMON, _PREFERRED = "common name", "genbank common name"


def is_dump(member: InputFile) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?\d+\t\|[\t\r\n]", member.read(40)))


def dump_in(members: list[InputFile]) -> dict[str, InputFile]:
    """Return the files of the topmost folder that has nodes.dmp and names.dmp, each by the word before its ending."""
    folders: dict[tuple[str, ...], dict[str, InputFile]] = defaultdict(dict)
    for member in members:
        if found := re.search(r"(?:^|[-_. ])([a-z]+)\.dmp$", member.path.name.lower()):
            folders[member.path.parent.parts].setdefault(found[1], member)
    whole = (folder for folder, files in folders.items() if {"nodes", "names"} <= files.keys())
    return folders[min(whole, key=len, default=("", ""))]


class _DumpGrid(TextGrid):
    """A dump grid is a file whose cells end in a tab and a bar."""

    def _split(self, lines: Iterable[str], quote: str, *, strict: bool = True) -> Iterator[list[str]]:
        for line in lines:
            text = line.rstrip().removesuffix("|")
            yield [cell.strip() for cell in text.split("\t|" if "\t|" in text else "|")]


class Taxdump(Package):
    kind = "NCBI taxdump"

    def __init__(self, files: dict[str, InputFile], members: list[InputFile], mapping: Mapping) -> None:
        super().__init__(mapping, Standard.COLDP)
        self._tables = {word: self._table(word, files[word]) for word in _COLUMNS if word in files}
        self.nodes, self.names, *self.side_tables = self._tables.values()
        self.tables = [self.nodes, self.names]
        apply_mapping(self.nodes, mapping)
        self.nodes.layout = FLAT
        self.used = {table.name for table in self._tables.values()}
        self.note_unused(member.name for member in members if member.name not in self.used)

    def _table(self, word: str, member: InputFile) -> Table:
        grid = _DumpGrid(member, "\t", self.mapping.encoding, quote="")
        columns = list(_COLUMNS[word].items())[: max([3, *map(len, grid.head)])]
        roles = {column: role for column, (_, role) in enumerate(columns) if role}
        return Table(grid, 0, 1, [heading for heading, _ in columns], roles, FLAT)

    def why_unreadable(self) -> str:
        return self.why_unmappable()

    def draft(self, details: IncomingFile) -> Draft:
        checklist, names = Checklist(), defaultdict(list)
        for number, cells in self.names.records():
            names[cells.get("taxon-id", "")].append((number, cells))
        self.read_usages(self.nodes, self._named_nodes(names), checklist)
        taxa = {usage.id: usage for usage in reversed(checklist.usages) if usage.origin is Origin.ROW}
        gathered = GatheredFacts(self.nodes, checklist)
        passed_over = {usage.id for usage in checklist.usages if usage.origin is Origin.PLACEHOLDER}
        for tax_id, records in names.items():
            if tax_id in passed_over and len(records) == 1:
                self.names.rows_read -= 1  # Its node is reported.
            else:
                self._read_names(records, taxa, checklist, gathered)
        for word in (word for word in _LISTS if word in self._tables):
            for number, cells in self._tables[word].records():
                if taxon := owner_of(self._tables[word], number, cells, taxa):
                    for text in cells.get("value", "").split(","):
                        gathered.add(taxon, _LISTS[word], text.strip())
        gathered.finish()
        if "citations" in self._tables:
            _read_citations(self._tables["citations"], taxa)
        return self.listing(checklist, details)

    def doubts_about(self, checklist: Checklist) -> list[Finding]:
        return doubts_about_stated_tree(self.nodes, checklist, has_free_names=True)

    def _named_nodes(self, names: dict[str, list[Record]]) -> Iterator[Record]:
        """Yield each node with its scientific name, and with its division by name."""
        records = self._tables["division"].records() if "division" in self._tables else ()
        divisions = {cells.get("id", ""): cells.get("value", "") for _, cells in records}
        column = list(_COLUMNS["nodes"]).index("division")
        for number, cells in self.nodes.records():
            if len(row := self.nodes.whole_rows.get(number, [])) > column:
                row[column] = divisions.get(row[column]) or row[column]
            own = (name for _, name in names.get(cells.get("id", ""), ()) if name.get("class") == _SCIENTIFIC)
            if name := next(own, {}).get("name"):
                # A node such as “unclassified Bacteria” stays if it has other names, which would be lost with it.
                is_holder = is_placeholder(name) and len(names[cells["id"]]) > 1
                cells["name"] = STAND_IN if is_holder or (name.isalpha() and name.islower()) else name
            if cells.get("parent-id") == cells.get("id"):
                cells.pop("parent-id", None)
            yield number, cells

    def _read_names(
        self, records: list[Record], taxa: dict[str, Usage], checklist: Checklist, gathered: GatheredFacts
    ) -> None:
        """Give a taxon its rows of names.dmp. A class that is neither a synonym nor a fact becomes an own field."""
        named: list[tuple[str, Usage]] = []
        authorities = []
        for number, cells in sorted(records, key=lambda record: record[1].get("class") != _SCIENTIFIC):
            if not (taxon := owner_of(self.names, number, cells, taxa)):
                continue
            text, name_class = cells.get("name", ""), cells.get("class", "")
            if not text or not name_class:
                self.names.report(Code.SKIPPED_ROW, "The row lacks a name or its class.", number)
                continue
            if name_class in _SYNONYMS and (not _credits(text, taxon) or _has_authority(taxon, records)):
                synonym = Usage(self.names, number, "name", _unquoted(text), status=properties.SYNONYM)
                synonym.targets, synonym.code = (taxon,), taxon.code
                checklist.usages.append(synonym)
                named.append((synonym.name, synonym))
                continue
            # The row is part of its taxon's, and is not counted twice.
            self.names.rows_read -= 1
            if name_class == _SCIENTIFIC and not named:
                taxon.name = text if taxon.name == STAND_IN else taxon.name
                named.append((text, taxon))
                gathered.add(taxon, "unique name", cells.get("unique", ""), FIELD)
            elif name_class in (_AUTHORITY, *_SYNONYMS):
                authorities.append((taxon, text))
            elif name_class in (_COMMON, _PREFERRED):
                words = (properties.VERNACULAR_NAME, properties.PREFERRED_NAME)[
                    : 1 + (name_class == _PREFERRED)
                ]
                taxon.values += tuple(
                    Value(properties.in_language(word, "en"), text, taxon.place) for word in words
                )
            elif name_class == "type material":
                gathered.add(taxon, name_class, text, f"{FACT}type specimen")
            else:
                gathered.add(taxon, name_class, text)
        for taxon, text in authorities:
            if not _give_authorship(_unquoted(text), named):
                gathered.add(taxon, "other authorities", text)


def _unquoted(text: str) -> str:
    """Take off the quotation marks that stand around a name which was not validly published."""
    return re.sub(r'^"([^"]+)"(?= |$)', r"\1", text)


def _has_authority(taxon: Usage, records: list[Record]) -> bool:
    return any(
        cells.get("class") == _AUTHORITY and _credits(cells.get("name", ""), taxon) for _, cells in records
    )


def _credits(text: str, taxon: Usage) -> bool:
    """Tell whether a text is the taxon's own name with an author, which older dumps class as a synonym."""
    name = parse_name(text)
    return name.canonical == taxon.name and bool(name.authorship)


def _give_authorship(authority: str, named: list[tuple[str, Usage]]) -> bool:
    """Give what follows the name in an authority to the longest name that it starts with, if that has no authorship."""
    fitting = [pair for pair in named if authority.startswith(f"{pair[0]} ")]
    if not fitting:
        return False
    name, usage = max(fitting, key=lambda pair: len(pair[0]))
    authorship = authority[len(name) :].strip()
    if usage.parsed.authorship or re.match(r"(?!v[ao]n |d[aeiu]\b|d'|l[ae] |corrig)[a-z]", authorship):
        return False
    usage.authorship = authorship
    return True


def _read_citations(table: Table, taxa: dict[str, Usage]) -> None:
    table.has_backslash_escapes = True
    for number, cells in table.records():
        text = cells.get("value", "").replace('\\"', '"') or cells.get("key", "")
        citation = f"{text} {cells.get('link', '')}".strip()
        cited = [taxa[tax_id] for tax_id in cells.get("taxa", "").split() if tax_id in taxa]
        if not citation or not cited:
            table.report(Code.SKIPPED_ROW, "The row has no citation, or is about no imported taxon.", number)
        for taxon in cited if citation else ():
            taxon.cited_in += (citation,) * (citation not in taxon.cited_in)
