"""Holds what reading a ColDP package and a Darwin Core Archive have in common."""

from collections.abc import Iterable
from typing import Any

import yaml

from curation.readers.cells.archives import InputFile
from curation.readers.cells.tables import Record, Table
from curation.readers.checklists.rows import RowReader
from curation.readers.checklists.standard_facts import OUTSIDE_ID, StandardFacts
from curation.readers.checklists.usages import Checklist
from curation.readers.detection.fact_columns import keep_other_columns
from curation.readers.mapping import Mapping
from curation.readers.roles import FIELD
from curation.readers.sources import IncomingFile, RowSource
from curation.submission import Metadata
from ledger.text import clean_line
from taxonomy.draft import Draft
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.fact_kinds import BUILT_IN, OWN_FIELD
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.licences import find_licence
from taxonomy.vocabulary.package_cells import Standard

METADATA_FILES = ("metadata.yaml", "metadata.yml", "metadata.json")
# The reader of rows tidies names and passes over placeholders. A name that must stay as it is goes through as this.
STAND_IN = "Aus"
_LARGEST_METADATA = 5 * 10**6


class Package(RowSource):
    """A package is a checklist whose facts stand in the columns and side tables of a standard."""

    def __init__(self, mapping: Mapping, standard: Standard) -> None:
        super().__init__(mapping)
        self.facts = StandardFacts(standard)
        # The names of the files that are read.
        self.used: set[str] = set()

    def yaml_in(self, member: InputFile) -> dict[str, Any]:
        """Return the keys and values in a YAML or JSON file. One that has none is reported."""
        self.used.add(member.name)
        try:
            # Everything stays text, and an alias is shared, not copied.
            document = yaml.load(member.read(_LARGEST_METADATA).decode(errors="replace"), yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError) as error:
            document = clean_line(str(error))
        else:
            document = document if isinstance(document, dict | None) else "it has no keys with values."
        if isinstance(document, str):
            self.findings.append(
                Finding(Code.IGNORED_VALUE, f"It is not read: {document}", table=member.name)
            )
            return {}
        return document or {}

    def read_metadata(self, files: dict[str, InputFile]) -> None:
        """Take the title, citation and licence from ColDP's metadata, if it is among `files`, which are by name."""
        if member := next((files[name] for name in METADATA_FILES if name in files), None):
            self.metadata = metadata_in(self.yaml_in(member))

    def keep_other_columns(self, names: Table | None = None) -> None:
        """Keep the columns that the standard's facts leave over. `names` is the table of names, if they are apart."""
        for table in self.tables:
            roles = set(table.roles)
            keep_other_columns(table, self.mapping if table is self.tables[0] else Mapping())
            for column in table.roles.keys() - roles:
                # Our own packages give each row's address there, which is nothing to keep.
                if table.is_own_export and table.headings[column] == "link":
                    del table.roles[column]
                elif table is names and table.roles[column] == FIELD:
                    table.headings[column] = f"{table.label(column)} (of the name)"

    def read_usages(self, table: Table, records: Iterable[Record], checklist: Checklist) -> None:
        RowReader(table, checklist, self.mapping.code).read(self.facts.set_aside(table, records))

    def listing(self, checklist: Checklist, details: IncomingFile) -> Draft:
        _forget_empty_columns(checklist)
        self.facts.finish(checklist, self.tables)
        _keep_identifiers_of_synonyms(checklist)
        return super().listing(checklist, details)


def metadata_in(document: dict[str, Any]) -> Metadata:
    texts = {key: clean_line(value) for key, value in document.items() if isinstance(value, str)}
    licence, title = find_licence(texts.get("license", "")), texts.get("title", "")
    edition = ", ".join(filter(None, [title, texts.get("version") or texts.get("issued")])) if title else ""
    return Metadata(title, texts.get("citation") or edition, licence.code if licence else "")


def _forget_empty_columns(checklist: Checklist) -> None:
    """Take back the kinds of which no row has a value, since a package has many columns that its maker never uses."""
    used = {key for usage in checklist.usages for key in usage.facts or ()}
    checklist.stated_facts = [key for key in checklist.stated_facts if key in used]
    checklist.new_fields = {
        word: field for word, field in checklist.new_fields.items() if OWN_FIELD + word in used
    }


def _keep_identifiers_of_synonyms(checklist: Checklist) -> None:
    """Make a synonym's outside identifiers facts of its name, since only a taxon can have them otherwise."""
    key = next(kind.key for kind in BUILT_IN if kind.column_role == OUTSIDE_ID)
    for usage in (usage for usage in checklist.usages if usage.values and not usage.is_accepted):
        identifiers = [value for value in usage.values if value.relation == properties.OUTSIDE_IDENTIFIER]
        usage.values = tuple(value for value in usage.values if value not in identifiers)
        for value in identifiers:
            usage.add_fact(key, value.text)
        checklist.stated_facts += [key] if identifiers and key not in checklist.stated_facts else []
