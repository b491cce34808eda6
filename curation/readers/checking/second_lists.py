"""Doubts two columns that each give a row a name of its own, since only one of them is read."""

import re
from collections.abc import Iterator

from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import column_option, doubt
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.rival_columns import is_less_latin_than_another
from curation.readers.detection.survey import Profile, Survey, spread
from curation.readers.mapping import BLOCKS
from curation.readers.roles import FIELD
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Finding

_NAMING = ("name", "epithet", ranks.SPECIES)
_ROWS_TESTED = 2000


def doubts_about_second_lists(table: Table, survey: Survey) -> Iterator[Finding]:
    own = survey.column(*_NAMING)
    if own is None:
        return
    role = survey.roles[own.index]
    sharing = [survey.columns[index] for index, given in sorted(survey.roles.items()) if given == role]
    alike = [column for column in survey.free() if _is_another_block(survey, column, own)]
    for column in (*sharing, *alike):
        places = [place for place in spread(column.filled, _ROWS_TESTED) if _differ(column, own, place)]
        if places and (column in sharing or len(places) > 0.9 * min(len(column.filled), _ROWS_TESTED / 3)):
            lost = min(column, own, key=lambda each: each.index) if column in sharing else column
            letters = column_letters(lost.index)
            message = (
                f"Two columns give a row different names, and those in {letters}, such as “{lost.cells[places[0]][:80]}”, "
                "do not become taxa. Does the list go on beside itself?"
            )
            rows = (survey.numbers[place] for place in places)
            is_a_block = _letters(column.heading) == _letters(own.heading)
            option = f"--layout {BLOCKS}" if is_a_block else column_option(table, lost.index, FIELD)
            yield doubt(table, f"unused-names:{letters}", message, rows, table.label(lost.index), option)
            return


def _differ(column: Profile, own: Profile, place: int) -> bool:
    texts = column.cells[place], own.cells[place]
    words, other = (shapes.name_words(text)[:2] or (text,) for text in texts)
    return all(texts) and words != other and len(words) == len(other)


def _is_another_block(survey: Survey, column: Profile, own: Profile) -> bool:
    """Tell whether a column has as varied names as the list's own, under the same heading or, like it, under none."""
    if _letters(column.heading) != _letters(own.heading):
        return False
    # A synonym or an accepted name often has the epithet of the name beside it.
    places = spread(column.filled, 100)
    stems = (
        [tuple(map(shapes.stem_of, shapes.name_words(each.cells[place])[1:2])) for each in (column, own)]
        for place in places
    )
    if sum(one == other != () for one, other in stems) > 0.15 * len(places):
        return False
    is_full = column.variety > 0.95 and column.fill > 0.5 * own.fill
    return (
        is_full
        and column.share(shapes.is_latin_species) > 0.7
        and not is_less_latin_than_another(survey, column)
    )


def _letters(heading: str) -> str:
    return re.sub(r"[\W\d_]|cont(?:inued|d)?\b", "", heading.lower())
