"""Says what a warning about a name is about, so that it is known again in a later proposal."""

import hashlib

from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.names.parsing import ParsedName
from taxonomy.planning.scopes import Scope, clade
from taxonomy.vocabulary.findings import Code, Concern


def concern_of(code: Code, holder: PlannedConcept | None, name: ParsedName, *others: ParsedName) -> Concern:
    """Return the concern of a warning about `name`, which `holder` bears or lists.

    `others` are the names that it is at odds with. With one of them changed it is another problem, and has another key.
    Dismissals store the key, so the way in which it is made must not change.
    """
    # Sorted, since two homonyms are the same problem whichever comes first in a file.
    identities = sorted("\t".join(involved.identity) for involved in (name, *others))
    key = hashlib.sha256("\n".join([code.slug, *identities]).encode()).hexdigest()[:24]
    return Concern(name.label, key, _nearest_clade(holder) if holder else "")


def _nearest_clade(holder: PlannedConcept) -> Scope:
    """Return the scope of the nearest approved concept that `holder` is, continues or lies in, or '' if there is none."""
    if holder.pk or not holder.entries:
        return clade(holder.pk) if holder.pk else ""
    for concept in timeline.lineage_at(holder, timeline.end_of(holder.entries[0].event)):
        for near in (concept, *(concept.entries[0].expiring if concept.entries else ())):
            if near.pk:
                return clade(near.pk)
    return ""
