"""Writes the checklist as a Catalogue of Life Data Package, with one NameUsage table."""

import zipfile
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import IO

import yaml

from exports.checklists.entries import ChecklistEdition, Entry, entries_of
from exports.checklists.zips import new_member
from ledger.formats.delimited import write_tsv
from publishing.citations import doi_in
from taxonomy.vocabulary import properties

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


def write_coldp(edition: ChecklistEdition, output: IO[bytes]) -> None:
    entries = entries_of(edition)
    references = dict(
        reference
        for entry in entries
        for reference in (entry.facts.published_in, *entry.facts.cited_in.items())
        if reference
    )
    with zipfile.ZipFile(output, "w") as archive:

        def add(name: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
            with new_member(archive, f"{name}.tsv") as member:
                write_tsv(chain([columns], rows), member, escaped=True)

        add("NameUsage", _USAGE_COLUMNS, map(_usage, entries))
        homotypic = (
            (entry.id, entry.holder.id, "homotypic")
            for entry in entries
            if entry.holder and entry.status == properties.HOMOTYPIC
        )
        add("NameRelation", ("nameID", "relatedNameID", "type"), homotypic)
        add(
            "Reference",
            ("ID", "citation", "doi"),
            ((str(pk), text, doi_in(text)) for pk, text in sorted(references.items())),
        )
        names = (
            (entry.id, text, _three_letters(tag), tag)
            for entry in entries
            for text, tag in entry.vernacular_names
        )
        add("VernacularName", ("taxonID", "name", "language", "languageTag"), names)
        with new_member(archive, "metadata.yaml") as member:
            member.write(yaml.safe_dump(_metadata(edition), allow_unicode=True, sort_keys=False).encode())


def _usage(entry: Entry) -> tuple[str, ...]:
    name, facts = entry.name, entry.facts
    return (
        *(entry.id, entry.holder.id if entry.holder else "", entry.basionym.id if entry.basionym else ""),
        *(_STATUSES.get(entry.status, entry.status), name.canonical, name.authorship, name.rank, name.code),
        *(str(facts.published_in[0]) if facts.published_in else "", ",".join(map(str, facts.cited_in))),
        *(entry.id.partition("#")[0], entry.kind, entry.source_id),
    )


def _three_letters(tag: str) -> str:
    """Return the three-letter code for a language tag, or '' if it has none."""
    import langcodes  # Slow to load, and seldom needed.

    try:
        return langcodes.Language.get(tag).to_alpha3() if tag else ""
    except (LookupError, ValueError):
        return ""


def _metadata(edition: ChecklistEdition) -> dict[str, str]:
    licence = {"license": edition.licence.code if edition.licence else "unspecified"}
    edition_of = {"issued": str(edition.day), "version": str(edition.day), "url": edition.address}
    return {
        "title": edition.title,
        "description": edition.description,
        **edition_of,
        **licence,
        "citation": edition.citation,
    }
