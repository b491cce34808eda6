"""Checks what needs no history in a row: its operation, how many values its cells hold, and cells that do not belong."""

from dataclasses import replace

from taxonomy.draft import DraftOperation
from taxonomy.identifiers import name_path_in
from taxonomy.models import Name
from taxonomy.names.parsing import MAX_NAME_BYTES, MAX_NAME_LENGTH, without_lookalikes
from taxonomy.planning.part import word_in_rows, writable_row_types
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import MERGE, Effect, Family, OperationType

MAX_RANK_LENGTH = 40
# In any script, so many characters fit the limit in bytes.
_SURELY_SHORT = MAX_NAME_BYTES // 4


def cell(row: DraftOperation, column: str) -> tuple[str, ...]:
    """Return the values in one of a row's cells as a tuple, even if the cell can hold only one."""
    value: str | tuple[str, ...] = getattr(row, column)
    return value if isinstance(value, tuple) else (value,) if value else ()


def name_cells(row: DraftOperation, kind: OperationType | None) -> list[tuple[str, str]]:
    """Return each name or identifier in the row, with its column."""
    values = () if kind and kind.family is Family.SET else ("before", "after")
    return [(column, text) for column in ("taxon", "major", "parent", *values) for text in cell(row, column)]


def checked_shape(sim: Simulation, row: DraftOperation) -> tuple[OperationType, DraftOperation] | None:
    """Return the row's operation type and the row in standard form, or None if the type is unknown.

    Any other fault is reported, and the row is returned all the same.
    """
    registry = sim.workspace.registry
    kind = registry.find(row.operation, has_after=bool(row.after))
    if kind is None:
        code = Code.UNKNOWN_OPERATION if row.operation else Code.MISSING_VALUE
        problem = f"“{row.operation}” is not an operation." if row.operation else "The operation is missing."
        words = [
            *map(word_in_rows, registry.types.values()),
            *(row_type.word for row_type in writable_row_types()),
        ]
        sim.report(
            code,
            f"{problem} Use one of: {', '.join(words)}.",
            row.row,
            "operation",
        )
        return None
    if len(kind.roles) == 1 and row.taxon and not row.before and not row.after:
        # “create” and “end” have one participant, so there is no doubt what `taxon` means.
        before, after = ((row.taxon,), ()) if kind.role("before") else ((), (row.taxon,))
        row = replace(row, taxon="", before=before, after=after)
    if kind.family is not Family.SET and any("/name/" in text for text in row.before + row.after):
        row = replace(
            row, before=tuple(map(_spelled_out, row.before)), after=tuple(map(_spelled_out, row.after))
        )
    _check_arity(sim, row, kind)
    _check_extras(sim, row, kind)
    check_spelling(sim, row, kind)
    return kind, row


def _spelled_out(text: str) -> str:
    """Replace a name's identifier, such as the checklist export gives a synonym, with that name."""
    path = name_path_in(text)
    name = Name.objects.filter(path=path).first() if path else None
    return name.label if name else text


def _check_arity(sim: Simulation, row: DraftOperation, kind: OperationType) -> None:
    for column in ("taxon", "before", "after"):
        role, count = kind.role(column), len(cell(row, column))
        if role is None and count:
            sim.report(Code.WRONG_ARITY, f"“{kind.word}” takes nothing in “{column}”.", row.row, column)
        elif role and not role.admits(count):
            message = f"“{kind.word}” takes {role.arity} in “{column}” ({role.label.lower()}), not {count}."
            if kind is MERGE and column == "before":
                message += " List every taxon that is merged, also the one whose name is kept."
            sim.report(Code.WRONG_ARITY, message, row.row, column)


def _check_extras(sim: Simulation, row: DraftOperation, kind: OperationType) -> None:
    makes_concepts = kind.effect_on("after") is Effect.ENTERS
    applies = {
        "major": kind.major_column is not None,
        "rank": makes_concepts or kind.family in (Family.SYNONYMY, Family.LINK),
        "parent": makes_concepts,
        "identifier": makes_concepts,
        "property": kind.family in (Family.SET, Family.SYNONYMY) and not kind.fixed_property,
    }
    for column, does_apply in applies.items():
        count = len(cell(row, column))
        if count and not does_apply:
            sim.report(Code.IGNORED_VALUE, f"“{kind.word}” does not use “{column}”.", row.row, column)
        elif count > (column != "identifier") and count != len(row.after):
            for_all = "" if column == "identifier" else "all the new taxa or one for "
            sim.report(
                Code.WRONG_ARITY, f"Give one {column} for {for_all}each, not {count}.", row.row, column
            )


def check_spelling(sim: Simulation, row: DraftOperation, kind: OperationType | None) -> None:
    for column, text in name_cells(row, kind):
        if text.isascii() and len(text) + len(row.authorship) < _SURELY_SHORT and text[-1:].isalnum():
            continue
        whole = text + row.authorship if column == "after" and not text.endswith(row.authorship) else text
        if len(whole) > MAX_NAME_LENGTH or len(whole.encode()) > MAX_NAME_BYTES:
            message = f"A name may have {MAX_NAME_LENGTH} characters, or {MAX_NAME_BYTES} bytes; “{text[:30]}…” has more."
            sim.report(Code.INVALID_VALUE, message, row.row, column)
        elif not any(character.isalnum() for character in text):
            sim.report(Code.INVALID_VALUE, f"“{text}” is not a name.", row.row, column)
        elif without_lookalikes(text) != text:
            message = f"“{text}” holds Cyrillic or Greek letters, which were read as Latin ones."
            sim.report(Code.LOOKALIKE_LETTERS, message, row.row, column)
    if any(len(rank) > MAX_RANK_LENGTH for rank in row.rank):
        sim.report(Code.INVALID_VALUE, f"A rank may have {MAX_RANK_LENGTH} characters.", row.row, "rank")
