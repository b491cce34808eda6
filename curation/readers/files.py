"""Tells a file's kind by its content, and hands it to its reader."""

from django.utils import timezone

from curation.readers import change_sheet, usages
from curation.readers.checklist import read_checklist
from curation.readers.decoding import NotText, UnreadableFile, decode
from curation.readers.tables import Table, column_key, find_table
from curation.submission import Submission
from ledger.text import clean_line
from taxonomy.draft import Draft, DraftEvent
from taxonomy.findings import Code, Finding

_NO_KNOWN_KIND = (
    "No header of a known kind was found. A change sheet has the column “operation”, with “before”, “after” "
    "or “taxon”. A checklist has “scientificName”, with “parentID” (ColDP) or with “taxonID”, “taxonRank”, "
    "“taxonomicStatus” or “parentNameUsageID” (Darwin Core)."
)


def read_file(content: bytes, name: str, *, date: str = "", source: str = "") -> Submission:
    """Never raises for bad input: what is wrong is in the findings."""
    name, source = clean_line(name), clean_line(source)
    submission = Submission(name, Draft(), file_name=name, content=content)
    try:
        table = _table_in(content, submission.findings)
        today = timezone.localdate().isoformat()
        if change_sheet.is_header({column_key(heading) for heading in table.headings}):
            submission.draft = change_sheet.read_change_sheet(table, date, source, today)
        else:
            event = DraftEvent(source or name, date or today, sources=(source or name,))
            submission.draft = read_checklist(table, event)
    except UnreadableFile as error:
        submission.findings.append(Finding(Code.UNREADABLE_FILE, str(error)))
    else:
        submission.draft = submission.draft.without(())
        labels = {event.label for event in submission.draft.events}
        if len(labels) == 1 and (label := labels.pop()) not in ("", name):
            submission.title = f"{label} ({name})"
        submission.findings += table.findings
        submission.rows_read = table.rows_read
    return submission


def is_of_known_kind(content: bytes) -> bool:
    try:
        return find_table(decode(content)[0], _is_header) is not None
    except NotText:
        return False
    except UnreadableFile:
        return True  # Damaged, perhaps: reading it will say how.


def _is_header(keys: set[str]) -> bool:
    return change_sheet.is_header(keys) or usages.is_header(keys)


def _table_in(content: bytes, findings: list[Finding]) -> Table:
    text, remarks = decode(content)
    if not text.strip():
        raise UnreadableFile("The file is empty.")
    table = find_table(text, _is_header)
    if table is None:
        raise UnreadableFile(_NO_KNOWN_KIND)
    if not table.rows_read:
        raise UnreadableFile("The file has a header but no rows.")
    findings += remarks
    return table
