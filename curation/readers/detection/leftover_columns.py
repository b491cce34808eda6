"""Finds the columns that still have no role although their names belong in the tree."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from curation.readers.cells.name_cells import split_names
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection import higher_columns
from curation.readers.detection.headings import guess_roles
from curation.readers.detection.naming_columns import OTHER_NAMES
from curation.readers.detection.path_cells import path_in
from curation.readers.detection.survey import Profile, Survey, spread
from curation.readers.roles import HIGHER_TAXA
from taxonomy.vocabulary import ranks

SUBSPECIES_LIST = "subspecies-list"
_MOST = 0.7
_FAMILY = re.compile(r"\b[a-z]+(?:idae|aceae)\b", re.IGNORECASE)


class Leftover(NamedTuple):
    """A leftover is a column, or a run of them, with the role that it seems to have."""

    columns: list[Profile]
    role: str
    is_sure: bool


def take_leftover_names(survey: Survey) -> None:
    """Give their roles to the leftovers that are sure. The others become doubts."""
    for found in leftovers(survey):
        for column in found.columns if found.is_sure else ():
            survey.assign(column, found.role)


def leftovers(survey: Survey) -> Iterator[Leftover]:
    for column in survey.free() if survey.column("name", "epithet", ranks.SPECIES) else ():
        if not higher_columns.is_of_hosts(column) and (
            found := _on_rows_of_their_own(survey, column)
            or _subspecies(survey, column)
            or _higher(survey, column)
        ):
            yield found


def _on_rows_of_their_own(survey: Survey, column: Profile) -> Leftover | None:
    """Find species in rows that have no other name. Without a heading, and like the taxon above, they are its synonyms."""
    names = survey.column("name", "epithet", ranks.SPECIES)
    if names is None or column.share(shapes.holds_species) < _MOST:
        return None
    places = spread(column.filled, 200)
    alone = [place for place in places if not names.cells[place] and len(survey.words_at(place)) < 2]
    if len(alone) < _MOST * len(places):
        return None
    above = [_taxon_above(survey, names, place) for place in alone]
    pairs = [
        (shapes.name_words(column.cells[place]), words) for place, words in zip(alone, above, strict=True)
    ]
    akin = sum(any(word[:-2] == other[:-2] for word in own for other in words) for own, words in pairs)
    lower = sum(len(own) > 2 and own[:2] == words[:2] for own, words in pairs)
    is_sure = not column.heading and all(above) and akin >= 0.5 * len(alone)
    return Leftover([column], SUBSPECIES_LIST if lower > _MOST * len(alone) else "synonyms", is_sure)


def _taxon_above(survey: Survey, names: Profile, place: int) -> tuple[str, ...]:
    rows = (row for row in range(place - 1, max(place - 200, -1), -1) if names.cells[row])
    return () if (row := next(rows, None)) is None else survey.words_at(row)


def _is_lower_name(text: str) -> bool:
    return (
        shapes.is_epithet(text)
        or len(shapes.name_words(text)) > 2
        or bool(re.match(r"[A-Z]\. ?[a-z]\. ?[a-z]{3}", text))
    )


def _subspecies(survey: Survey, first: Profile) -> Leftover | None:
    """Find subspecies beside their species. A numbered heading, their whole names or the nominate one shows them."""
    if survey.has("infraspecific-epithet", SUBSPECIES_LIST, *ranks.BELOW_SPECIES):
        return None

    def fits(column: Profile) -> bool:
        return column.share(lambda text: all(map(_is_lower_name, split_names(text[:300])[:3]))) >= _MOST

    def is_headed(column: Profile) -> bool:
        return guess_roles([re.sub(r"[\W_]*\d+\W*", "", column.heading)]).get(0) in (
            ranks.SUBSPECIES,
            SUBSPECIES_LIST,
        )

    if not fits(first):
        return None
    free = list(survey.free())
    if is_headed(first):
        return Leftover([column for column in free if is_headed(column)], SUBSPECIES_LIST, True)
    run = [first]
    for column in survey.columns[first.index + 1 :]:
        if column not in free or not fits(column) or not all(run[-1].cells[place] for place in column.filled):
            break
        run.append(column)
    places = spread(first.filled, 100)
    nominate = within = 0
    for place in places:
        listed = [text for column in run for text in split_names(column.cells[place][:2000])]
        own = survey.words_at(place)
        within += len(listed) > 1 and all(
            len(words) > 2 and words[:2] == own for words in map(shapes.name_words, listed)
        )
        is_own = (
            re.match(rf"(?:{own[0]} {own[1]} |[A-Z]\. ?[a-z]\. ?|ssp\. |subsp\. )*{own[1]}\b", text)
            for text in listed
        )
        nominate += (
            len(own) == 2 and own[0].isalpha() and own[1].isalpha() and len(listed) > 1 and any(is_own)
        )
    if within >= max(3, 0.9 * len(places)) and not OTHER_NAMES.search(first.heading):
        return Leftover(run, SUBSPECIES_LIST, True)
    return Leftover(run, SUBSPECIES_LIST, False) if nominate >= max(2, 0.5 * len(places)) else None


def _higher(survey: Survey, column: Profile) -> Leftover | None:
    """Find higher taxa of a rank that no column gives, or all of a row's higher taxa in one cell."""
    if survey.has("parent-id", "parent", HIGHER_TAXA):
        return None
    texts = [text for text in list(column.counts)[:60] if len(text) < 400]
    rank = "family" if sum(bool(_FAMILY.search(text)) for text in texts) > _MOST * len(texts) else ""
    if rank and not survey.has(rank) and sum(len(path_in(text)) > 1 for text in texts) > _MOST * len(texts):
        is_sure = column.fill > 0.5 and higher_columns.has_type_genera(survey, column)
        return (
            Leftover([column], HIGHER_TAXA, is_sure)
            if is_sure or higher_columns.nests(survey, column, rank)
            else None
        )
    if sum(map(shapes.is_higher_name, texts)) > _MOST * len(texts):
        rank = higher_columns.rank_of_column(column) or higher_columns.rank_in_heading(column) or rank
    elif column.variety > 0.9 or any(len(text.split()) > 6 for text in texts):
        return None
    if not rank or survey.has(rank):
        return None
    is_theirs = higher_columns.nests(survey, column, rank) or higher_columns.has_type_genera(survey, column)
    # Only the reader of such cells picks a name from among other words.
    is_bare = sum(len(shapes.name_words(text.capitalize())) == 1 for text in texts) > _MOST * len(texts)
    return Leftover([column], rank if is_bare else HIGHER_TAXA, False) if is_theirs else None
