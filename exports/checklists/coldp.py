"""Writes the checklist as a Catalogue of Life Data Package, with one NameUsage table."""

import re
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import IO

import yaml
from django.conf import settings

from exports.checklists.entries import ChecklistEdition, Entry, entries_of
from exports.checklists.fact_cells import OUTSIDE_IDENTIFIER, ExportedFacts, in_order
from exports.checklists.unplaced import unplaced_in
from exports.checklists.zips import new_member
from ledger.formats.delimited import write_tsv
from ledger.formats.spreadsheets import joined, several
from ledger.text import clean_line
from publishing.citations import doi_in
from taxonomy.models import UnplacedName
from taxonomy.names.parsing import parse_name
from taxonomy.queries.bibliography import bibliography
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.bibliography import COLDP_PARTS
from taxonomy.vocabulary.fact_columns import Column, KeyColumn, Target
from taxonomy.vocabulary.fact_kinds import Subject
from taxonomy.vocabulary.package_cells import Cells, Standard

# The specification allows further columns. The last two, and languageTag below, are ours.
_USAGE_COLUMNS = (
    *("ID", "parentID", "basionymID", "status", "scientificName", "authorship", "rank", "code"),
    *("nameReferenceID", "referenceID", "link", "synonymKind", "sourceIdentifier"),
)
_STATUSES = {
    properties.HOMOTYPIC: "synonym",
    properties.HETEROTYPIC: "synonym",
    properties.PRO_PARTE: "ambiguous synonym",
}
_BARE_NAME = "bare name"
_NAME_RELATION = "NameRelation"
# The last is ours. It tells a relation that is on record from one that only follows from the kind of a synonym.
_RELATION_COLUMNS = ("nameID", "relatedNameID", "type", "isStated")
# What ColDP takes for an alternative identifier: an address, or a key with its scope.
_SCOPED = re.compile(r"https?://[^\s,;|]+|[\w.-]+:[^\s,;|/]+")


class _References:
    """Gives each cited reference its identifier, and lists them with the rest of the bibliography."""

    def __init__(self, edition: ChecklistEdition, entries: list[Entry]) -> None:
        self._known = bibliography(edition.classification.pk, edition.day)
        cited = (
            found for entry in entries for found in (entry.facts.published_in, *entry.facts.cited_in) if found
        )
        keys = {self._known[found.text].pk: found.text for found in cited if found.text in self._known}
        if not edition.clade and not edition.fact_filter:
            keys |= {found.pk: citation for citation, found in self._known.items() if found.is_listed}
        self._ids = {citation: str(pk) for pk, citation in sorted(keys.items())}

    def ids_for(self, cell: str) -> str:
        """Return the identifiers of the citations in a cell. One that only facts cite gets a new one."""
        return ",".join(map(self.id_of, several(cell)))

    def id_of(self, citation: str) -> str:
        return self._ids.setdefault(citation, f"f{len(self._ids)}")

    def rows(self) -> Iterator[list[str]]:
        for citation, identifier in self._ids.items():
            parts = self._known[citation].parts if citation in self._known else {}
            yield [identifier, citation, *in_order({"doi": doi_in(citation)} | parts, COLDP_PARTS)]


def write_coldp(edition: ChecklistEdition, output: IO[bytes]) -> None:
    entries = entries_of(edition, in_sequence=True)
    facts, references = ExportedFacts(edition, entries, Standard.COLDP), _References(edition, entries)
    with zipfile.ZipFile(output, "w") as archive:

        def add(
            name: str, columns: Sequence[str], rows: Iterable[Sequence[str]], coded: Collection[int] = ()
        ) -> None:
            with new_member(archive, f"{name}.tsv") as member:
                write_tsv(chain([columns], rows), member, escaped=True, coded=coded)

        headings = list(
            dict.fromkeys([*_USAGE_COLUMNS, "alternativeID", OUTSIDE_IDENTIFIER, *facts.main_headings()])
        )
        unplaced = unplaced_in(edition, (parse_name(entry.name.canonical).key for entry in entries))
        headings += ["remarks"] if unplaced and "remarks" not in headings else []
        usages = chain(
            (_usage_cells(entry, facts, references) for entry in entries), map(_bare_name, unplaced)
        )
        add("NameUsage", headings, (in_order(cells, headings) for cells in usages))
        for name in dict.fromkeys([_NAME_RELATION, *sorted(facts.tables)]):
            columns, owner = (
                facts.columns(name),
                "nameID" if facts.subject_of(name) is Subject.NAME else "taxonID",
            )
            rows = [
                {owner: entry.id} | _with_ids(name, cells, facts, references)
                for entry, cells in facts.tables[name]
            ]
            _fill_keys(rows, columns.values())
            headings = [owner, *columns]
            if name == _NAME_RELATION:
                headings, rows = (
                    list(dict.fromkeys([*_RELATION_COLUMNS, *headings])),
                    _relations(entries, rows),
                )
            coded = [headings.index(heading) for heading, column in columns.items() if column.is_coded]
            add(name, headings, (in_order(cells, headings) for cells in rows), coded)
        add("Reference", ("ID", "citation", *COLDP_PARTS.values()), references.rows())
        names = (
            (entry.id, text, _three_letters(tag), tag, "true" * is_preferred)
            for entry in entries
            for text, tag, is_preferred in entry.vernacular_names
        )
        add("VernacularName", ("taxonID", "name", "language", "languageTag", "preferred"), names)
        with new_member(archive, "metadata.yaml") as member:
            member.write(yaml.safe_dump(_metadata(edition), allow_unicode=True, sort_keys=False).encode())


def _with_ids(table_name: str, cells: Cells, facts: ExportedFacts, references: _References) -> Cells:
    """Return a side table's row with identifiers in the place of the citations and names that it points at."""
    finders = {Target.REFERENCE: references.ids_for, Target.NAME: facts.id_of_name}
    return cells | {
        heading: finders[column.target](cells[heading])
        for heading, column in facts.columns(table_name).items()
        if column.target and heading in cells
    }


def _fill_keys(rows: list[Cells], columns: Iterable[Column]) -> None:
    for column in (column for column in columns if isinstance(column, KeyColumn)):
        keys = column.keys_for([cells.get(column.heading, "") for cells in rows])
        for cells, key in zip(rows, keys, strict=True):
            cells[column.heading] = key


def _relations(entries: list[Entry], stated: list[Cells]) -> list[Cells]:
    """Return the stated relations, and one for each homotypic synonym that they do not already link to its taxon."""
    pairs = {
        frozenset((cells["nameID"], cells["relatedNameID"]))
        for cells in stated
        if cells["type"] in ("homotypic", "basionym")
    }
    implied = [
        {"nameID": entry.id, "relatedNameID": entry.holder.id, "type": "homotypic"}
        for entry in entries
        if entry.holder and entry.status == properties.HOMOTYPIC and {entry.id, entry.holder.id} not in pairs
    ]
    return [*implied, *(cells | {"isStated": "true"} for cells in stated)]


def _usage_cells(entry: Entry, facts: ExportedFacts, references: _References) -> Cells:
    identifiers = facts.outside_identifiers(entry)
    scoped = sorted(filter(_SCOPED.fullmatch, identifiers), key=lambda text: "/" in text)
    others = joined(text for text in identifiers if text not in scoped)
    cells = dict(zip(_USAGE_COLUMNS, _usage(entry, references), strict=True))
    return cells | {"alternativeID": ",".join(scoped), OUTSIDE_IDENTIFIER: others} | facts.main_cells(entry)


def _usage(entry: Entry, references: _References) -> tuple[str, ...]:
    name, facts = entry.name, entry.facts
    return (
        *(entry.id, entry.holder.id if entry.holder else "", entry.basionym.id if entry.basionym else ""),
        *(
            _STATUSES.get(entry.status, entry.status),
            name.canonical,
            name.authorship,
            _rank(entry),
            name.code,
        ),
        references.id_of(facts.published_in.text) if facts.published_in else "",
        ",".join(references.id_of(cited.text) for cited in facts.cited_in),
        *(entry.id.partition("#")[0], entry.kind, entry.source_id),
    )


def _bare_name(name: UnplacedName) -> Cells:
    return {
        "ID": settings.BASE_URL + name.path,
        "status": _BARE_NAME,
        "scientificName": name.canonical,
        "authorship": name.authorship,
        "rank": name.rank,
        "code": name.code,
        "sourceIdentifier": name.source_id,
        "remarks": "" if name.status in ("", _BARE_NAME) else f"Listed as “{name.status}”.",
    }


def _rank(entry: Entry) -> str:
    """Return the rank as ColDP spells it. That tells a section above a family from one within a genus."""
    name = entry.name
    if name.rank not in ("supersection", "section", "subsection"):
        return name.rank
    return f"{name.rank} {'zoology' if name.code == 'zoological' and ' ' not in name.canonical else 'botany'}"


def _three_letters(tag: str) -> str:
    """Return the three-letter code for a language tag, or '' if it has none."""
    import langcodes  # Slow to load, and seldom needed.

    try:
        return langcodes.Language.get(tag).to_alpha3() if tag else ""
    except (LookupError, ValueError):
        return ""


def _metadata(edition: ChecklistEdition) -> dict[str, object]:
    licence = {"license": edition.licence.code if edition.licence else "unspecified"}
    edition_of = {"issued": str(edition.day), "version": str(edition.day), "url": edition.address}
    return {
        "title": edition.title,
        "description": edition.description,
        "creator": [{"organisation": clean_line(edition.classification.title)}],
        **edition_of,
        **licence,
        "citation": edition.citation,
    }
