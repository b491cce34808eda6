"""Gives the entries of an edited tree the rows for the original combinations and citations that were edited."""

from dataclasses import replace

from curation.comparison.edits.tree import EditedTree
from curation.comparison.rows.publications import as_listed_in, publication_row
from curation.comparison.versions.version import Entry, Synonym
from taxonomy.vocabulary.built_in_facts import PUBLICATION_KINDS, PUBLISHED_IN
from taxonomy.vocabulary.fact_kinds import FactKind


def add_publication_rows(tree: EditedTree) -> None:
    shown, edited = as_listed_in(tree.before.version), as_listed_in(tree.after.version)

    def changes_of(named: Entry | Synonym, unedited: Entry | Synonym) -> dict[FactKind, list[str]]:
        source = tree.after.row_of(named.row)
        return {
            kind: texts if kind.is_many else texts[-1:]
            for kind in (PUBLICATION_KINDS if source and source.is_touched else ())
            if (texts := edited(kind, named.parsed.identity, "")) != shown(kind, unedited.parsed.identity, "")
        }

    for entry, target in tree.targets.items():
        changes = changes_of(entry, tree.unedited.get(entry, entry))
        for synonym in entry.synonyms.values():
            is_in_a_cell = bool(synonym.row and synonym.row.part_of)
            is_original = bool(entry.row and entry.row.basionym == synonym.parsed.label)
            # A name in a cell of synonyms has no columns of its own, and so says nothing of these.
            if (is_in_a_cell and not is_original) or not (of_synonym := changes_of(synonym, synonym)):
                continue
            if recorded := _as_on_record(synonym, target):
                target.fact_rows += (publication_row(recorded, of_synonym, ""),)
            if PUBLISHED_IN in of_synonym and is_in_a_cell:
                # The row's one citation is its original name's if that is listed, and the taxon's own would hide it.
                changes[PUBLISHED_IN] = [] if recorded else of_synonym[PUBLISHED_IN]
        if changes and entry.row:
            target.fact_rows += (publication_row(entry, changes, ""),)


def _as_on_record(synonym: Synonym, taxon: Entry) -> Synonym | None:
    """Return a synonym as its taxon lists it. A bare original combination was read with the authorship of its row."""
    if synonym.parsed.identity in taxon.synonyms:
        return synonym
    alike = [found for found in taxon.synonyms.values() if found.parsed.key == synonym.parsed.key]
    return replace(synonym, parsed=alike[0].parsed) if len(alike) == 1 else None
