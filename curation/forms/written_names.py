"""Lets a form show and edit in one field a name that a file spread over several cells of a row."""

from dataclasses import replace

from curation.forms.overlay import differences
from taxonomy.draft import DraftOperation
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.fact_rows import FACT
from taxonomy.vocabulary.operation_types import Family, OperationType
from taxonomy.vocabulary.row_types import RowType

# The fields of a row that are true of its name and of no other, and what a user calls them.
_NAME_DETAILS = {
    "identifier": "identifier",
    "basionym": "basionym",
    "published_in": "place of publication",
    "cited_in": "references",
}


def writes_names(kind: OperationType | RowType) -> bool:
    """Tell whether `after` spells names out, rather than holding values or pointing at concepts."""
    if isinstance(kind, RowType):
        return kind is CORRECT_NAME
    return kind.brings_in or kind.family in (Family.SYNONYMY, Family.LINK)


def gathered(row: DraftOperation, kind: OperationType | RowType) -> DraftOperation:
    """Return the row as its form shows it: a lone `taxon` in the column that it stands for, and whole names."""
    if isinstance(kind, RowType):
        if kind is not FACT and row.taxon and not row.before:
            row = replace(row, taxon="", before=(row.taxon,))
    elif len(kind.roles) == 1 and row.taxon and not row.before and not row.after:
        before, after = ((row.taxon,), ()) if kind.role("before") else ((), (row.taxon,))
        row = replace(row, taxon="", before=before, after=after)
    if row.authorship and row.after and writes_names(kind):
        whole = (text if text.endswith(row.authorship) else f"{text} {row.authorship}" for text in row.after)
        row = replace(row, after=tuple(whole), authorship="")
    return row


def spread_as_stored(edited: DraftOperation, shown: DraftOperation, stored: DraftOperation) -> DraftOperation:
    """Undo `gathered`, which made `shown` from `stored`, as far as the edit allows."""
    moved = differences(stored, shown)
    if not moved & differences(shown, edited) and edited.after == shown.after:
        return replace(edited, **{name: getattr(stored, name) for name in moved})
    ending = f" {stored.authorship}"
    if "authorship" in moved and edited.after and all(text.endswith(ending) for text in edited.after):
        # The parser cannot find the authorship in every name, so one that is still there stays apart.
        names = tuple(text.removesuffix(ending) for text in edited.after)
        return replace(edited, after=names, authorship=stored.authorship)
    return edited


def name_details(row: DraftOperation) -> dict[str, str]:
    """Describe, by field, what the row says of its name that no form has a field for."""
    return {
        name: f"{label} “{value if isinstance(value, str) else '; '.join(value)}”"
        for name, label in _NAME_DETAILS.items()
        if (value := getattr(row, name))
    }


def with_details_following_names(
    edited: DraftOperation, stored: DraftOperation, *, keep: bool
) -> DraftOperation:
    """Drop the details of a name that another has replaced, unless the user has asked to `keep` them.

    Each name has its own identifier, so the identifiers follow names that have only changed their order.
    """
    old_names, new_names = _names(stored), _names(edited)
    if old_names == new_names:
        return edited
    old_positions: list[int] = []
    for name in new_names:
        fitting = [
            index for index, old in enumerate(old_names) if index not in old_positions and name.could_be(old)
        ]
        old_positions += sorted(fitting, key=lambda index: old_names[index] != name)[:1]
    if len(old_positions) < len(new_names) or not old_positions:
        blank = DraftOperation(0, "")
        return edited if keep else replace(edited, **{name: getattr(blank, name) for name in _NAME_DETAILS})
    if len(stored.identifier) == len(old_names):
        return replace(edited, identifier=tuple(stored.identifier[index] for index in old_positions))
    return edited


def _names(row: DraftOperation) -> list[ParsedName]:
    return [parse_name(text, row.authorship) for text in row.after or filter(None, [row.taxon])]
