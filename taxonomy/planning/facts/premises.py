"""Lists the facts on record that a plan overwrites, so that another's change to them is seen as a conflict."""

from collections.abc import Iterable, Iterator

from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_changes import Fact, FactSubject
from taxonomy.planning.facts.privacy import guarding_scopes, guarding_scopes_of
from taxonomy.planning.facts.rows import FactEdit, PlacedRow
from taxonomy.planning.premises import Premise
from taxonomy.planning.scopes import Scope
from taxonomy.vocabulary.fact_kinds import FactKind, Subject


def replaced_values(edits: list[FactEdit], classification_id: int) -> Iterator[Premise]:
    """Yield the values that rows replace. Rows that only add to a list or take from it do not get in each other's way."""
    firsts = {(edit.subject, edit.kind): edit for edit in reversed(edits) if edit.subject.pk}
    for edit in reversed(firsts.values()):
        if edit.change.removes_all:
            proposed, scopes = _in_words(edit.kind, edit.after), guarding_scopes_of(edit, classification_id)
            yield _premise(
                edit.row, edit.subject, edit.kind, edit.before, proposed=proposed, private_to=scopes
            )


def restated_values(rows: Iterable[PlacedRow], book: FactBook) -> Iterator[Premise]:
    """Yield the predecessors' values of each kind that an edited sheet's row gives a successor in full."""
    for placed in rows:
        successor = placed.holder.concept
        kinds = [book.kinds[key] for key in sorted(placed.row.record) if key in book.kinds.by_key]
        for ended in (ended for ended in successor.entries[0].expiring if ended.pk):
            for kind in (kind for kind in kinds if kind.subject is not Subject.NAME and not kind.is_order):
                yield _premise(
                    placed.row.row,
                    ended,
                    kind,
                    book.left_by(ended).get(kind.key, ()),
                    proposed=f"as the sheet has it for {successor}",
                    private_to=[] if kind.is_public else guarding_scopes(ended),
                )


def _premise(
    row: int,
    subject: FactSubject,
    kind: FactKind,
    was: tuple[Fact, ...],
    *,
    proposed: str,
    private_to: list[Scope],
) -> Premise:
    return Premise(
        row=row,
        concept=None,
        subject=str(subject),
        path=subject.path,
        aspect=kind.key,
        was=_in_words(kind, was),
        proposed=proposed,
        private_to=private_to,
    )


def _in_words(kind: FactKind, facts: tuple[Fact, ...]) -> str:
    return "; ".join(kind.in_words(fact.value) for fact in facts) or "none"
