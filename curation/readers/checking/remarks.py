"""Doubts remarks that are kept as mere text, although they seem to make their rows synonyms."""

import re
from collections import Counter
from collections.abc import Iterator

from curation.readers.cells.name_cells import read_name
from curation.readers.cells.statuses import says_accepted
from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import column_option, doubt
from curation.readers.checking.row_classes import follow_their_taxa, order_option
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.referrals import (
    Lead,
    Referral,
    denial_in,
    referral_in,
    split_at_referral,
    synonym_status_in,
)
from curation.readers.detection.survey import Profile, Survey, spread
from curation.readers.roles import SYNONYMY_NOTE
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Finding

_CELLS_TESTED = 2000
_SECOND_NAME = re.compile(r"\S+ \S+.*? [(\[]?([^\W\d_]+[.:]* ([A-Z](?:[a-z]+|\.) [a-z]{3,}))")


def doubts_about_remarks(table: Table, survey: Survey) -> Iterator[Finding]:
    notes = [survey.columns[index] for index, role in survey.roles.items() if role == "note"]
    for column in (*notes, *survey.free()):
        if column.index in survey.mapped or not column.share(lambda text: " " in text or len(text) > 2):
            continue
        tested = spread(column.filled, _CELLS_TESTED)
        status = survey.column("status")
        places = [place for place in tested if not (status and says_accepted(survey.meant(status, place)))]
        option = column_option(table, column.index, SYNONYMY_NOTE)
        if found := _referring(survey, column, places):
            kind, question = "unused-names", "refer to another name. Is that the accepted one?"
        elif not status and (found := _calling_synonyms(column, places)):
            whose = ", of the name above it" if follow_their_taxa(survey, found) else ""
            kind, question = "unused-statuses", f"speak of a synonym. Is the row's name one{whose}?"
            option += order_option(table, survey, found)
        else:
            continue
        message = f"Cells such as “{column.cells[found[0]][:80]}” {question}"
        rows = (survey.numbers[place] for place in found[:20])
        key = f"{kind}:{column_letters(column.index)}"
        yield doubt(table, key, message, rows, table.label(column.index), option)


def doubts_about_denials(table: Table, survey: Survey) -> Iterator[Finding]:
    """Doubt remarks such as “nomen nudum” in rows that are accepted only because nothing else gives their status."""
    standing = [survey.column(role) for role in ("status", "accepted", "accepted-id")]
    notes = [survey.columns[index] for index, role in survey.roles.items() if role == "note"]
    for column in (column for column in (*notes, *survey.free()) if column.index not in survey.mapped):
        denials = set(filter(denial_in, column.counts))
        found = [
            place
            for place in (column.filled if denials else ())
            if column.cells[place] in denials and not any(each and each.cells[place] for each in standing)
        ]
        if found:
            message = f"Cells such as “{column.cells[found[0]][:80]}” say that a name cannot be used. Is it unplaced?"
            key, rows = (
                f"unused-statuses:{column_letters(column.index)}",
                (survey.numbers[place] for place in found),
            )
            option = column_option(table, column.index, SYNONYMY_NOTE)
            yield doubt(table, key, message, rows, table.label(column.index), option)


def doubts_about_names_with_remarks(table: Table, survey: Survey) -> Iterator[Finding]:
    """Doubt cells of names that go on, after words that are not known, with the name of another row."""
    column = survey.column("name", ranks.SPECIES)
    if column is None:
        return
    found = []
    for place in spread(column.filled, _CELLS_TESTED):
        text = column.cells[place]
        tail = _SECOND_NAME.search(text[:300]) if text.count(" ") > 3 else None
        if (
            tail
            and referral_in(tail[1])
            and not split_at_referral(text, lambda words: survey.row_named(words) is not None)
            and not read_name(text[:300]).synonyms
        ):
            target = survey.row_named(shapes.name_words(tail[2]))
            found += (
                [place] if target is not None and survey.words_at(target) != survey.words_at(place) else []
            )
    if len(found) > 1:
        message = (
            f"Cells such as “{column.cells[found[0]][:120]}” end in another row's name. "
            "If that is the accepted one, write “see” before it, or give it a column of its own."
        )
        rows = (survey.numbers[place] for place in found)
        yield doubt(
            table, f"second-names:{column_letters(column.index)}", message, rows, table.label(column.index)
        )


def _calling_synonyms(column: Profile, places: list[int]) -> list[int]:
    saying = set(filter(synonym_status_in, {column.cells[place] for place in places}))
    found = [place for place in places if column.cells[place] in saying]
    return found if len(found) < len(column.cells) else []


def _referring(survey: Survey, column: Profile, places: list[int]) -> list[int]:
    """Return the rows that refer to another name, if they say that it is the accepted one or many do so alike."""
    by_text = {text: referral_in(text) for text in {column.cells[place] for place in places}}
    referrals = {
        place: referral
        for place in places
        if (referral := by_text[column.cells[place]]) and not _is_own(survey, place, referral)
    }
    if sure := [place for place, referral in referrals.items() if referral.lead is Lead.SAYS_SO]:
        return sure
    # The share is that of the whole column, of which only some cells are tested.
    least = min(100, max(1, 0.01 * survey.size)) * min(1, _CELLS_TESTED / len(column.filled))
    pointing = [place for place, referral in referrals.items() if referral.lead is Lead.POINTS]
    if len(pointing) > least:
        return pointing
    counts = Counter(referral.words for referral in referrals.values())
    for words, count in counts.most_common(3):
        alike = [place for place, referral in referrals.items() if referral.words == words]
        if count > max(2, least):
            targets = [survey.row_named(shapes.name_words(referrals[place].name)) for place in alike]
            if sum(target is not None and target not in referrals for target in targets) >= 0.85 * count:
                return alike
    return []


def _is_own(survey: Survey, place: int, referral: Referral) -> bool:
    return shapes.is_spelling_of(shapes.name_words(referral.name), survey.words_at(place))
