"""Tells whether a list goes on in further sheets or files, and asks where those that are left out have names."""

import re
import shlex
from collections.abc import Iterator
from pathlib import PurePosixPath

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.cells.tables import Table, column_key, value_in
from curation.readers.checking.doubts import doubt
from curation.readers.checklists.usages import Usage
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.survey import Survey
from curation.readers.mapping import EVERY_SHEET
from curation.readers.titles import put_under
from ledger.text import without_accents
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Finding

_NAMING = ("name", "epithet", ranks.SPECIES)
_OF_SYNONYMS = re.compile("s[yi]non|^syns?$")
_SET_APART = re.compile(
    r"(?i)(?<![a-z])(s[yi]non|exclu|doubt|dubi|reject|delet|remov|invalid|erron|unconf|host|old|prev)"
)


def _title(table: Table) -> str:
    return re.sub(r"(?i)\.(csv|tsv|tab|txt)$", "", PurePosixPath(table.name).name)


def _named_taxon(table: Table) -> tuple[str, str]:
    """Return the rank and the name of a family or the like that is a sheet's whole name, or its whole title."""
    titles = ("".join(cells).strip() for cells in table.grid.head[: max(table.header_row - 1, 0)])
    words = (
        text.capitalize()
        for text in (_title(table), *titles)
        if text.isalpha() and shapes.is_higher_name(text)
    )
    return next(((rank, word) for word in words if (rank := rank_by_ending(word))), ("", ""))


def is_called_synonyms(table: Table) -> bool:
    return bool(_OF_SYNONYMS.search(column_key(_title(table))))


def laid_out_like(main: Table, tables: list[Table]) -> list[Table]:
    """Return the other visible tables that have the main one's columns, give or take a few that hold no names."""

    def is_alike(table: Table) -> bool:
        own, other = ({*map(column_key, each.headings)} - {""} for each in (main, table))
        naming = [{role for role in _NAMING if each.has(role)} for each in (main, table)]
        if bool(table.header_row) != bool(main.header_row) or not naming[1]:
            return False
        has_same_roles = naming[0] == naming[1] and set(main.roles.values()) == set(table.roles.values())
        return (
            table.headings == main.headings
            or has_same_roles
            or len(own & other) >= 0.7 * len(own | other) > 0
        )

    is_list = not main.has("operation")
    return [
        table
        for table in tables
        if is_list and table is not main and not table.grid.is_hidden and is_alike(table)
    ]


def _species_in(table: Table, *, is_thorough: bool = False) -> set[tuple[str, ...]]:
    survey = Survey(table, is_thorough=is_thorough)
    survey.roles = dict(table.roles)
    return {words for place in range(survey.size) if len(words := survey.words_at(place)) > 1}


def _has_species(table: Table) -> bool:
    return any(shapes.is_latin_species(cell) for cells in table.sample()[:20] for cell in cells) or table.has(
        *_NAMING
    )


def _is_named_for_its_taxon(table: Table) -> bool:
    """Tell whether a sheet's name is a family or the like, by its ending or because its rows give it as theirs."""
    words = shapes.name_words(_title(table))
    columns = [column for column, role in table.roles.items() if role in ranks.ORDERED]
    rows = table.sample()[:5] if columns else []
    return any(_named_taxon(table)) or (
        len(words) == 1
        and (
            bool(rank_by_ending(words[0]))
            or any(shapes.name_words(cells[column].strip()) == words for cells in rows for column in columns)
        )
    )


def are_one_list(tables: list[Table]) -> bool:
    """Tell whether each table surely has a part of one list: it is named for a higher taxon, and has species of its own."""
    if len(tables) < 2 or not all(map(_is_named_for_its_taxon, tables)):
        return False
    species = [_species_in(table) for table in tables]
    return len(set().union(*species)) >= 0.95 * sum(map(len, species))


def is_set_apart(table: Table) -> bool:
    """Tell whether a sheet's name says that its names are not the list's taxa."""
    return bool(_SET_APART.search(without_accents(_title(table)))) and not _is_named_for_its_taxon(table)


def _is_another_list(table: Table, main: Table) -> bool:
    """Tell whether a table with other columns has enough species of its own to be a part of the list."""
    if (
        not table.header_row
        or table.grid.is_hidden
        or is_set_apart(table)
        or table.has("operation", "synonyms", "accepted")
    ):
        return False
    species = _species_in(table) if table.has(*_NAMING) else set()
    own = _species_in(main, is_thorough=True) if len(species) > 2 else set()
    genera = {words[0] for words in own}
    further = [words for words in species if words[0] not in genera and shapes.sounds_latin(words[1])]
    return len(further) >= max(3, 0.8 * len(species), 0.1 * len(own))


def doubts_about_sheets(read: list[Table], others: list[Table]) -> Iterator[Finding]:
    """Doubt leaving out tables that go on with the list, or that have its synonyms. Another version repeats its names."""
    main = read[0]
    alike = laid_out_like(main, others)
    own = set().union(*map(_species_in, read)) if alike else set()
    further = [table for table in alike if 2 * len((species := _species_in(table)) - own) > len(species)]
    has_synonyms = main.has("synonyms", "accepted-id", "accepted", "status")
    synonyms = [
        table for table in others if not has_synonyms and is_called_synonyms(table) and _has_species(table)
    ]
    if further:
        parts = [table for table in (*read, *further) if not is_set_apart(table)] or read
        message = (
            f"“{further[0].name}” is not read, but has other species in the same columns as “{main.name}”."
        )
        option = f"--sheet {shlex.quote(EVERY_SHEET if len(parts) > 1 else parts[0].name)}"
        yield doubt(main, "other-sheets", message, (), option=option)
    elif lists := [table for table in others if table not in alike and _is_another_list(table, main)]:
        message = f"“{lists[0].name}” has other species, but is not read. For that it needs the columns of “{main.name}”."
        yield doubt(main, "other-sheets", message, ())
    elif synonyms:
        message = (
            f"Only “{main.name}” is read, and not the synonyms in “{synonyms[0].name}”. "
            "To join them, give them a column “accepted name” with their taxon's name."
        )
        yield doubt(main, "other-sheets", message, ())


def put_under_its_name(table: Table, usages: list[Usage]) -> list[Usage]:
    """Return a sheet's usages, placed in the higher taxon that only the sheet's name or title gives."""
    rank, name = _named_taxon(table)
    return put_under(table, usages, rank, name) if rank else usages


def forget_row_numbers(tables: list[Table]) -> None:
    """Take the role of identifiers from columns that number each sheet's rows anew, if nothing points at them."""
    if any(table.has("parent-id", "accepted-id", "basionym-id") for table in tables):
        return
    columns = [(table, column) for table in tables for column, role in table.roles.items() if role == "id"]
    keys = [{value_in(cells, column) for cells in table.sample()} - {""} for table, column in columns]
    if len(set().union(*keys)) < sum(map(len, keys)):
        for table, column in columns:
            del table.roles[column]
