"""Gives the entries of an edited tree the rows for the original combinations and citations that were edited."""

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
            if synonym.parsed.identity in target.synonyms and (of_synonym := changes_of(synonym, synonym)):
                target.fact_rows += (publication_row(synonym, of_synonym, ""),)
                if PUBLISHED_IN in of_synonym and synonym.row and synonym.row.part_of:
                    # The row's one citation is its original name's, and the taxon's own would hide it.
                    changes.setdefault(PUBLISHED_IN, [])
        if changes and entry.row:
            target.fact_rows += (publication_row(entry, changes, ""),)
