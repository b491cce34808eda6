"""Reads the tables of an export, once their joins are known, as one checklist."""

from collections.abc import Iterator
from dataclasses import replace

from curation.readers.cells.grids import Grid, ListedGrid
from curation.readers.cells.statuses import says_accepted
from curation.readers.cells.tables import Record, Table
from curation.readers.checklists.gathered_facts import LIST_FIELD, GatheredFacts
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.checklists.values import owner_of, read_vernacular_names
from curation.readers.detection.fact_columns import keep_other_columns
from curation.readers.detection.headings import guess_roles
from curation.readers.detection.mark_columns import mark_column
from curation.readers.detection.table_finding import (
    apply_mapping,
    column_meant_by,
    complete_roles,
    is_readable,
)
from curation.readers.formats.relational.children import LISTS, SYNONYMS, VERNACULARS
from curation.readers.formats.relational.joining import Schema, schema_of
from curation.readers.formats.relational.lookups import LOOKED_UP, Part
from curation.readers.formats.relational.rank_tables import merged_ranks
from curation.readers.formats.relational.relations import relation_in
from curation.readers.mapping import FLAT, Mapping
from curation.readers.packages.source import Package
from curation.readers.roles import FACT, IGNORE, VERNACULAR
from curation.readers.sources import IncomingFile
from ledger.formats.spreadsheets import MISSING, column_letters
from taxonomy.draft import Draft
from taxonomy.vocabulary.findings import Code, Doubt, Finding, listed, row_list
from taxonomy.vocabulary.package_cells import Standard

_OF_TAXA_ALONE = ("id", "parent-id", "parent", "accepted-id", "accepted", "synonyms")


def joined_tables(grids: list[list[Grid]], mapping: Mapping) -> Schema | None:
    """Return how these sheets or files join, unless the mapping chooses one of them or says how one is laid out."""
    is_for_one = mapping.sheet or mapping.layout or mapping.header_row is not None or mapping.first_row
    if (
        is_for_one
        or len(grids) < 2
        or any(mark_column(grid) is not None for readings in grids for grid in readings)
    ):
        return None
    headers = (
        set(guess_roles(cells).values()) for readings in grids for grid in readings for cells in grid.head[:1]
    )
    if any({"family", "synonyms"} <= roles for roles in headers):
        return None  # A list that has its higher taxa and its synonyms is whole.
    relations = [relation for readings in grids if (relation := relation_in(readings))]
    if len(relations) < 2 or "operation" in relations[0].headed.values():
        return None
    if merged := merged_ranks(relations):
        main, joins = merged
        taken = {main.name, *(join.table for join in joins)}
        by_ranks = Schema(main, [other for other in relations if other.name not in taken])
        by_ranks.main.roles |= {1: "parent-id", 2: "rank", 3: "name"}
        by_ranks.joiner.joins[:0] = joins
        return by_ranks
    schema = schema_of(relations)
    # Side tables that join each other do not make the file theirs, where a larger list stands beside them.
    apart = schema.apart if schema else ()
    sizes = [len(other.rows) for other in relations if other.name in apart and not other.is_of_synonyms]
    return schema if schema and max(sizes, default=0) <= len(schema.main.relation.rows) else None


class RelationalExport(Package):
    kind = "set of joined tables"

    def __init__(self, schema: Schema, names: list[str], mapping: Mapping) -> None:
        super().__init__(mapping, Standard.DARWIN_CORE)
        self.schema, self.choices = schema, names
        main = self._table(schema.main)
        apply_mapping(main, mapping)
        main.layout = FLAT
        self._children = [(part, self._table(part)) for part in schema.children]
        self.tables = [main, *(table for part, table in self._children if part.adds == SYNONYMS)]
        self.side_tables = [table for part, table in self._children if part.adds != SYNONYMS]
        self.keep_other_columns()
        self._report_joins(names)

    def _table(self, part: Part) -> Table:
        """Return a part as a table whose rows have the numbers that they have in its file."""
        relation = part.relation
        rows = [relation.rows.get(number, []) for number in range(1, max(relation.rows) + 1)]
        if relation.header_row:
            rows[relation.header_row - 1] = relation.headings
        grid = ListedGrid(relation.name, rows, relation.delimiter)
        grid.remarks, grid.encoding = relation.remarks, relation.encoding
        table = Table(grid, relation.header_row, relation.header_row + 1, list(relation.headings), {}, FLAT)
        if part.adds in (VERNACULARS, LISTS):
            table.roles = _side_roles(part, table)
            return table
        # The joins have shown some roles, and the others are guessed as a plain table's are.
        found = {column: IGNORE if role == LOOKED_UP else role for column, role in part.roles.items()}
        if relation.key is not None and relation.key not in found and not self._has_an_idle_key(part):
            # A synonym's own number may be that of a taxon too.
            found[relation.key] = "source-id" if part.adds == SYNONYMS else "id"
        # A column headed “Species” may hold epithets too.
        found = {
            column: role
            for column, role in found.items()
            if (role, relation.headed.get(column)) != ("name", "species")
        }
        complete_roles(
            table, Mapping(columns={_reference_to(column, table): role for column, role in found.items()})
        )
        table.layout = FLAT
        if part.adds == SYNONYMS:
            table.roles = {
                column: role
                for column, role in table.roles.items()
                if column in found or role not in _OF_TAXA_ALONE
            }
            table.defaults = {"status": "synonym"}
        return table

    def _has_an_idle_key(self, part: Part) -> bool:
        """Tell whether the taxa's likeliest key has repeats, while all the other tables point at their names."""
        relation, children = part.relation, self.schema.children
        keys = list(filter(None, relation.column(relation.key or 0)))
        return (
            part is self.schema.main
            and bool(children)
            and not any(child.relation.may_be_key(child.pointer) for child in children)
            and {"parent-id", "accepted-id"}.isdisjoint([*part.roles.values(), *relation.headed.values()])
            and len(set(keys)) < len(keys)
        )

    def _report_joins(self, names: list[str]) -> None:
        schema = self.schema
        joins = listed(list(dict.fromkeys(join.description for join in schema.joiner.joins)), most=40)
        message = f"The taxa are those of {schema.main.relation.name}, and these keys are followed: {joins}."
        self.findings.append(Finding(Code.JOINED_TABLES, message))
        for join in (join for join in schema.joiner.joins if not join.is_sure):
            message = f"It is not certain that this key means what it is taken for: {join.description}."
            doubt = Doubt(f"join:{join.table}", option=f"--sheet {schema.main.relation.name}")
            self.findings.append(Finding(Code.DOUBTFUL_READING, message, doubt=doubt))
        self.note_unused(name for name in names if name not in schema.joiner.used)
        has_synonyms = len(self.tables) > 1 or self.tables[0].has(
            "synonyms", "accepted-id", "accepted", "status"
        )
        for other in schema.joiner.unused() if not has_synonyms else ():
            if other.is_of_synonyms and other.best("name") is not None:
                message = f"The synonyms in {other.name} are not read, since none of its columns has the taxa's keys or names."
                self.findings.append(Finding(Code.DOUBTFUL_READING, message, doubt=Doubt("other-sheets")))
        for relation, rows in schema.joiner.unreached.items():
            self.findings += [replace(remark, table=relation.name) for remark in relation.remarks]
            if rows:
                code = Code.UNUSED_PART if relation.best("name") is None else Code.IGNORED_VALUE
                message = f"These rows belong to no taxon or synonym, and are not imported: {row_list(sorted(rows))}."
                self.findings.append(Finding(code, message, table=relation.name))
        for relation, keys in schema.joiner.missing.items():
            message = f"Other tables point at these keys, which no row has: {listed(sorted(keys))}."
            self.findings.append(Finding(Code.IGNORED_VALUE, message, table=relation.name))

    def why_unreadable(self) -> str:
        if problem := self.why_unmappable():
            return problem
        return (
            ""
            if is_readable(self.tables[0])
            else f"No column of {self.tables[0].name} has the role of the names."
        )

    def draft(self, details: IncomingFile) -> Draft:
        checklist = Checklist()
        self.read_usages(self.tables[0], self.tables[0].records(), checklist)
        listed_taxa = [usage for usage in reversed(checklist.usages) if usage.origin is Origin.ROW]
        taxa = {text: usage for usage in listed_taxa for text in (usage.name, str(usage), usage.id) if text}
        for part, table in self._children:
            if part.adds == SYNONYMS:
                self.read_usages(table, _synonyms(table, taxa), checklist)
            elif part.adds == VERNACULARS:
                read_vernacular_names(table, taxa)
            else:
                _read_lists(part, table, taxa, checklist)
        return self.listing(checklist, details)


def _reference_to(column: int, table: Table) -> str:
    """Return the column's number, or its letters if another column is headed by that number."""
    return str(column + 1) if column_meant_by(str(column + 1), table) == column else column_letters(column)


def _looked_up(part: Part) -> set[int]:
    return {column for column, role in part.roles.items() if role == LOOKED_UP}


def _side_roles(part: Part, table: Table) -> dict[int, str]:
    relation, roles = part.relation, {part.pointer: "taxon-id"}
    if part.adds == LISTS:
        return roles
    if (language := relation.best("language")) is not None:
        roles[language] = "language"
    free = [column for column in relation.columns if column not in roles and not relation.may_be_key(column)]
    headed = [column for column in free if relation.headed.get(column, "").startswith((VERNACULAR, "name"))]
    if free:
        roles[headed[0] if headed else max(free, key=lambda column: len(relation.distinct(column)))] = "name"
    preferred = (column for column in relation.columns if "prefer" in table.label(column).lower())
    return dict.fromkeys(preferred, "is-preferred") | roles


def _synonyms(table: Table, taxa: dict[str, Usage]) -> Iterator[Record]:
    """Yield the records of a table of synonyms, without those that give a taxon's own name."""
    for number, cells in table.records():
        taxon = taxa.get(cells.get("accepted-id") or cells.get("accepted", ""))
        if taxon and says_accepted(cells["status"]) and cells.get("name") in (taxon.name, str(taxon)):
            table.report(Code.SKIPPED_ROW, f"The row gives {taxon} again.", number, "name")
        else:
            yield number, cells


def _read_lists(part: Part, table: Table, taxa: dict[str, Usage], checklist: Checklist) -> None:
    """Make each row of a further table one value of its taxon, so that the row's cells stay together."""
    relation, gathered = part.relation, GatheredFacts(table, checklist)
    # A first column before the taxon's key is the row's own.
    keys = {part.pointer, *_looked_up(part), *({0} & {relation.key})}
    columns = [column for column in relation.columns if column not in keys and relation.distinct(column)]
    # Its columns are read here, so none is reported as unused.
    table.roles = dict.fromkeys(relation.columns, LIST_FIELD) | table.roles
    table.keeps_facts = False
    records = list(table.records())
    table.keeps_facts = True
    heading, role = relation.stem or relation.name, LIST_FIELD
    if len(columns) == 1:
        alone = Table(
            ListedGrid("", [[text] for text in relation.sample(columns[0])]), 0, 1, [relation.stem], {}
        )
        keep_other_columns(alone, Mapping())
        role = alone.roles[0] if alone.roles[0] == f"{FACT}distribution" else role
    for number, cells in records:
        row = [
            (column, text)
            for column in columns
            if (text := relation.rows[number][column].strip()) and text not in MISSING
        ]
        if taxon := owner_of(table, number, cells, taxa):
            is_labelled = len(columns) > 1 and relation.header_row
            texts = (f"{relation.label(column)}: {text}" if is_labelled else text for column, text in row)
            gathered.add(taxon, heading, "; ".join(texts), role)
    gathered.finish()
