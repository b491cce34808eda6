"""Tells the questions that mean an unplaced name that it is on record, and gives them no taxon."""

from collections.abc import Iterable
from datetime import date

from ledger.text import clean_line
from taxonomy.models import Classification, UnplacedName
from taxonomy.names.parsing import MAX_NAME_LENGTH, ParsedName
from taxonomy.queries.unplaced import by_key, unplaced_on
from taxonomy.resolution.answers import Answer, Status
from taxonomy.resolution.readings import readings_of


def note_unplaced(answers: Iterable[Answer], classification: Classification, day: date) -> None:
    listed = unplaced_on(classification.pk, day).defer("cells", "facts")
    if not listed.exists():
        return
    wanted = [(answer, name) for answer in answers if (name := _name_in(answer))]
    records = by_key(listed, (name.key for _, name in wanted))
    for answer, name in wanted:
        if fitting := [record for record in records.get(name.key, ()) if name.could_be(record.parsed)]:
            _answer(answer, name, fitting[0])


def _name_in(answer: Answer) -> ParsedName | None:
    question = answer.question
    text, authorship = (clean_line(cell)[:MAX_NAME_LENGTH] for cell in (question.text, question.authorship))
    return next((reading.name for reading in readings_of(text, authorship)), None)


def _answer(answer: Answer, name: ParsedName, record: UnplacedName) -> None:
    """Take back what was only like the name. A name of the tree that fits as well stays, with a word of its namesake."""
    said = f"{record} is on record as an unplaced name" + (f" (“{record.status}”)" if record.status else "")
    rivals = [
        found.meant.name for found in answer.candidates if found.current and name.could_be(found.meant.name)
    ]
    is_closer = bool(name.authorship and record.authorship) and not any(rival.authorship for rival in rivals)
    if rivals and not is_closer:
        answer.notes.append(f"{said} too.")
    elif answer.status is Status.NOT_ACCEPTED and not answer.likeness:
        answer.notes.append(f"{said}.")
    else:
        answer.status, answer.likeness, answer.is_elsewhere = Status.NOT_ACCEPTED, None, False
        answer.candidates, answer.doubts, answer.notes = [], [], [f"{said}, and belongs to no taxon."]
