"""Lets a command take a file's mapping as options."""

from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path
from typing import Any

from curation.management.inputs import content_at
from curation.readers.cells.delimited import DELIMITERS
from curation.readers.change_tables import read_change_table
from curation.readers.mapping import ADDITIONS, DATE_ORDERS, EVERYTHING, LAYOUTS, NOW, YOURS, Mapping
from curation.readers.meanings import NO_TAXON
from curation.readers.written_mappings import columns_in, mapping_in, overridden, values_in
from curation.submission import StatedChange
from taxonomy.names.parsing import CODES
from taxonomy.vocabulary.outside_identifiers import DATABASES


class Unstated(str):
    """This is an option's default, which gives way to a saved mapping as the same word typed does not."""


def add_mapping_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how the file is read; by default all of it is guessed")
    group.add_argument("--mapping", type=Path, metavar="FILE", help="a saved mapping; options override it")
    group.add_argument("--sheet", default="", metavar="NAME", help="a sheet, or a file in an archive")
    group.add_argument("--header-row", type=int, metavar="N", help="0 if there is no header")
    group.add_argument("--first-row", type=int, metavar="N", help="where the names begin")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="COLUMN=ROLE",
        help="a column's heading, letter or number, and what it holds: name, authorship, family, field, ignore…",
    )
    group.add_argument(
        "--value",
        action="append",
        default=[],
        metavar="COLUMN:TEXT=MEANING",
        help=f"what a cell's text means: a status such as synonym, a rank, or {NO_TAXON}",
    )
    group.add_argument(
        "--trust", action="append", default=[], metavar="KEY", help="a doubt, where the reading is right"
    )
    group.add_argument(
        "--public-fields",
        action="store_true",
        help="show the new own fields to everyone, not only to editors",
    )
    group.add_argument(
        "--row-order", action="store_true", help="take the rows' order as the keeper's sequence"
    )
    group.add_argument("--layout", default="", choices=list(LAYOUTS))
    group.add_argument("--delimiter", default="", choices=list(DELIMITERS))
    group.add_argument("--encoding", default="", metavar="NAME", help="such as cp1250")
    group.add_argument(
        "--date-order", default="", choices=list(DATE_ORDERS), help="for dates like 03/04/1999"
    )
    group.add_argument("--code", default="", choices=CODES, help="of nomenclature, for a checklist")
    group.add_argument("--ids-of", default="", choices=list(DATABASES), help="whose keys its identifiers are")
    group = parser.add_argument_group("how a checklist is compared with its earlier version")
    group.add_argument(
        "--covers",
        default="",
        metavar="WHAT",
        help=f"{EVERYTHING}, a taxon, or {ADDITIONS}: only there do missing taxa end",
    )
    group.add_argument(
        "--ignore-ids", action="store_true", help="take no evidence from the source's identifiers"
    )
    group.add_argument(
        "--changes",
        type=Path,
        metavar="FILE",
        help="the keepers' own table of changes, whose rows take precedence",
    )
    group.add_argument(
        "--settle",
        action="append",
        default=[],
        metavar="KEY=SIDE",
        help=f"a conflict in an edited download, and the side that stands: {YOURS} or {NOW}",
    )


def mapping_from(options: dict[str, Any]) -> Mapping:
    path = options.get("mapping")
    stated = {name: value for name, value in options.items() if not isinstance(value, Unstated)}
    given = {field.name: stated[field.name] for field in fields(Mapping) if field.name in stated}
    given |= {
        "columns": columns_in(options["column"]),
        "values": values_in(options["value"]),
        "trusted": options["trust"],
        "settled": {key: side for key, _, side in (text.partition("=") for text in options["settle"])},
    }
    return overridden(mapping_in(content_at(path), path.name) if path else Mapping(), given)


def stated_changes_from(options: dict[str, Any]) -> list[StatedChange]:
    path = options.get("changes")
    return read_change_table(content_at(path, options.get("output")), path.name) if path else []
