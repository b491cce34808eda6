"""Reports the edits that meet a change on record, unless their author has said which side is to stand."""

from collections.abc import Callable
from dataclasses import dataclass, field

from django.utils.crypto import salted_hmac

from curation.readers.mapping import EVERYTHING, NOW, YOURS
from taxonomy.layouts.downloads import SheetLine
from taxonomy.vocabulary.findings import Code, EditConflict, Finding

_HIDDEN = "for editors only"
_LONGEST_SHOWN = 2000


@dataclass(slots=True)
class Conflicts:
    table: str
    # The side that is to stand, by the conflict's key.
    settled: dict[str, str]
    # Says whether a line's values in the columns with these labels must not be shown.
    is_hidden: Callable[[SheetLine, list[str]], bool]
    findings: list[Finding] = field(default_factory=list)

    def side(
        self,
        row: int | None,
        labels: list[str],
        line: SheetLine,
        values: tuple[str, str, str],
        explanation: str,
    ) -> str:
        """Return the side that stands, or report the conflict and return ''. The values are: was, yours and now."""
        # The key changes with each value, so that a decision never covers what its author has not seen.
        key = salted_hmac(__name__, repr((line.path, labels, values)), algorithm="sha256").hexdigest()[:8]
        if side := self.settled.get(key) or self.settled.get(EVERYTHING):
            return side
        was, yours, now = (text[:_LONGEST_SHOWN] for text in values)
        was, now = (_HIDDEN, _HIDDEN) if self.is_hidden(line, labels) else (was, now)
        message = (
            f"{line.label}: {explanation} As it was: {_quoted(was)}. Yours: {_quoted(yours)}. "
            f"As it is now: {_quoted(now)}. Settle it with {key}={YOURS} or {key}={NOW}."
        )
        conflict = EditConflict(key, f"{line.label}: {explanation}", was, yours, now)
        self.findings.append(
            Finding(Code.EDIT_CONFLICT, message, row, ", ".join(labels), self.table, conflict=conflict)
        )
        return ""


def _quoted(text: str) -> str:
    return f"“{text}”" if text else "empty"
