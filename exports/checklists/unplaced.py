"""Chooses the unplaced names that go out with a checklist."""

from collections.abc import Iterable

from exports.checklists.entries import ChecklistEdition
from taxonomy.models import UnplacedName
from taxonomy.queries.unplaced import unplaced_on


def unplaced_in(edition: ChecklistEdition, taxon_keys: Iterable[str]) -> list[UnplacedName]:
    """Return an edition's unplaced names. A clade has those whose genus or parent has one of these keys of names.

    A filtered checklist has none, since a filter is about taxa.
    """
    names = [] if edition.fact_filter else list(unplaced_on(edition.classification.pk, edition.day))
    if not names or not edition.clade:
        return names
    keys = set(taxon_keys)
    return [name for name in names if name.holder_key in keys]
