"""Tells whose private fields a plan may show, where its concepts may not be approved yet."""

from taxonomy.history.planned_records import PlannedConcept
from taxonomy.planning.facts.rows import FactEdit
from taxonomy.planning.scopes import Scope, clade, whole


def guarding_scopes(concept: PlannedConcept) -> list[Scope]:
    """Return the clades of the approved concepts whose facts this one has: itself, or all that it comes from."""
    found, pending = set(), [concept]
    while pending:
        if (current := pending.pop()) not in found:
            found.add(current)
            pending += () if current.pk or not current.entries else current.entries[0].expiring
    return sorted(clade(origin.pk) for origin in found if origin.pk)


def guarding_scopes_of(edit: FactEdit, classification_id: int) -> list[Scope]:
    """Return the scopes whose editors may see what an edit replaces. An old name can bring facts to a new taxon."""
    if edit.kind.is_public:
        return []
    if edit.is_copied:
        return [whole(classification_id)]
    return guarding_scopes(edit.holder.concept) or [whole(classification_id)] * bool(edit.subject.pk)
