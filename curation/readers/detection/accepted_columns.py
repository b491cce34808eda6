"""Finds an accepted name that is not simply written out: one in parts, or one that follows words such as “Synonym of”."""

import re
from itertools import product
from typing import NamedTuple

from curation.readers.cells.name_cells import name_referred_to
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.headings import says_current, says_former
from curation.readers.detection.higher_columns import rank_of_column
from curation.readers.detection.naming_columns import epithet_columns, higher_name_columns
from curation.readers.detection.referrals import Lead, referral_in
from curation.readers.detection.survey import Profile, Survey, Words, spread
from curation.readers.roles import (
    ACCEPTED_AUTHORSHIP,
    ACCEPTED_PARTS,
    SYNONYM_PARTS,
    SYNONYMY_NOTE,
    TAXON_KEY,
)
from taxonomy.vocabulary import ranks

_ROWS_TESTED = 30_000
_SAYS_OTHERWISE = re.compile(r"(?:an? )?(?:senior|not |probabl|possibl|former|previous)", re.IGNORECASE)
_SAYS_SO = re.compile(r"\b(s[yi]n|valid|accepted)", re.IGNORECASE)


class SecondName(NamedTuple):
    """These columns give some rows another species' name in parts, which may be the accepted one."""

    roles: list[tuple[Profile, str]]
    places: list[int]
    is_sure: bool


def refers_to_a_name(cell: str) -> bool:
    return shapes.is_name(name_referred_to(cell)) and not _SAYS_OTHERWISE.match(cell)


def find_accepted_names(survey: Survey) -> None:
    if survey.has("accepted", "accepted-id", TAXON_KEY, SYNONYMY_NOTE, *ACCEPTED_PARTS):
        return
    for column in filter(None, (survey.column("status"), *survey.free())):
        # “=” may as well lead to a synonym, and “see” to a similar species. Those draw a question.
        if column.share(_says_so) > 0.7 and column.index not in survey.mapped and len(column.filled) > 1:
            is_mixed = column.index not in survey.roles and not all(map(_says_so, column.tested))
            survey.assign(column, SYNONYMY_NOTE if is_mixed else "accepted")
            return
    for column in (survey.columns[index] for index, role in survey.roles.items() if role == "note"):
        if column.index not in survey.mapped and len(column.filled) > 1 and column.share(_says_so) == 1:
            survey.assign(column, SYNONYMY_NOTE)
            return
    if (parts := second_name(survey)) and parts.is_sure:
        if _replaces_the_own_name(survey, parts):
            _take_as_own_name(survey, parts)
            return
        for column, role in parts.roles:
            survey.assign(column, role)


def _replaces_the_own_name(survey: Survey, parts: SecondName) -> bool:
    """Tell whether every row has an accepted genus and epithet, and most of those names have no row of their own."""
    own = [survey.column(ranks.GENUS), survey.column(ranks.SPECIES)]
    if len(parts.roles) != 2 or survey.has("name", "authorship", "status", "id", *ranks.BELOW_SPECIES):
        return False
    (genus, _), (epithet, _) = parts.roles
    absent = sum(
        survey.row_named((genus.cells[place], epithet.cells[place])) is None for place in parts.places
    )
    is_free = all(column and column.index not in survey.mapped for column in own)
    return is_free and genus.fill == epithet.fill == 1 and 2 * absent > len(parts.places)


def _take_as_own_name(survey: Survey, parts: SecondName) -> None:
    """Make the accepted name the row's own, so that it has the row's higher taxa, and the other name its synonym."""
    for (column, _), rank, role in zip(parts.roles, (ranks.GENUS, ranks.SPECIES), SYNONYM_PARTS, strict=True):
        survey.roles = {index: role if given == rank else given for index, given in survey.roles.items()}
        survey.assign(column, rank)
    for column in higher_name_columns(survey):
        rank = rank_of_column(column)
        old = survey.column(rank)
        if rank and says_current(column.heading) and not (old and old.index in survey.mapped):
            if old:
                del survey.roles[old.index]
                survey.taken.add(old.index)
            survey.assign(column, rank)


def _says_so(cell: str) -> bool:
    if refers_to_a_name(cell) and _SAYS_SO.search(cell[:40]):
        return True
    return bool((referral := referral_in(cell)) and referral.lead is Lead.SAYS_SO)


def second_name(survey: Survey) -> SecondName | None:
    """Find a second genus and epithet, or an epithet alone."""
    epithets = epithet_columns(survey)
    if not epithets:
        return None
    own = [survey.words_at(place)[:2] for place in range(min(survey.size, _ROWS_TESTED))]
    known = set(own)
    pairs = sorted(
        product(higher_name_columns(survey), epithets),
        key=lambda pair: abs(pair[1].index - pair[0].index - 1),
    )
    found = [
        *(_in_two_columns(survey, genus, epithet, epithets, own, known) for genus, epithet in pairs),
        *(_in_one_column(column, own) for column in epithets),
    ]
    return max(filter(None, found), key=lambda parts: (len(parts.roles) > 1, parts.is_sure), default=None)


def _in_two_columns(
    survey: Survey,
    genus: Profile,
    epithet: Profile,
    epithets: list[Profile],
    own: list[Words],
    known: set[Words],
) -> SecondName | None:
    """Such names are surely accepted if they are mostly other rows', or if they are akin and both headings say so."""
    named = list(zip(genus.cells, epithet.cells, strict=True))[: len(own)]
    places = [
        place for place, pair in enumerate(named) if all(pair) and own[place][1:] and pair != own[place]
    ]
    if len(places) < 2 or rank_of_column(genus) not in ("", ranks.GENUS):
        return None
    is_inside = sum(named[place] in known for place in places) >= 0.7 * len(places)
    akin = sum(
        named[place][0] == own[place][0] or shapes.stem_of(named[place][1]) == shapes.stem_of(own[place][1])
        for place in places
    )
    is_said = says_current(genus.heading) and says_current(epithet.heading)
    is_beside = 0 < epithet.index - genus.index < 3 and not says_former(genus.heading)
    if not (is_inside or is_said or (is_beside and akin >= 0.3 * len(places))):
        return None
    parts = (genus, epithet, *_lower_epithets(survey, epithet, epithets))
    is_sure = is_inside or (is_said and akin >= 0.3 * len(places))
    return SecondName(list(zip(parts, ACCEPTED_PARTS, strict=False)), places, is_sure)


def _in_one_column(column: Profile, own: list[Words]) -> SecondName | None:
    """Such epithets are surely accepted if they lead to other rows, and their heading says so or the others give their own."""
    given = {
        place: text.split()[0]
        for place, text in enumerate(column.cells[: len(own)])
        if text and own[place][1:]
    }
    places = [place for place, epithet in given.items() if epithet != own[place][1]]
    final = {
        own[place]
        for place in range(len(own))
        if own[place][1:] and given.get(place) in (None, own[place][1])
    }
    inside = sum((own[place][0], given[place]) in final for place in places)
    epithets = {words[1] for words in final}
    elsewhere = sum(given[place] in epithets for place in places)
    is_said = says_current(column.heading)
    if not places or not (
        is_said or (inside > 1 and 2 * inside > len(places) and elsewhere >= 0.85 * len(places))
    ):
        return None
    is_sure = inside >= 0.85 * len(places) and (is_said or len(given) > 1.3 * len(places))
    return SecondName([(column, ACCEPTED_PARTS[1])], places, is_sure)


def find_accepted_authorship(survey: Survey) -> None:
    """Find a column of authors that belong to the accepted names, where no other column has those of the taxa."""
    accepted = survey.column("accepted")
    if accepted is None or survey.has(ACCEPTED_AUTHORSHIP):
        return
    headed = survey.column("authorship")
    candidates = (
        [headed]
        if headed
        else [column for column in survey.free() if column.share(shapes.is_authorship) >= 0.45]
    )
    if len(candidates) == 1 and candidates[0].index not in survey.mapped:
        column = candidates[0]
        if says_current(column.heading) or _follows(survey, column, accepted):
            survey.assign(column, ACCEPTED_AUTHORSHIP)


def _follows(survey: Survey, authors: Profile, accepted: Profile) -> bool:
    """Tell whether the synonyms with another epithet all have the authors of their taxon, which differ among taxa."""
    pairs = []
    for place in spread(accepted.filled, 300):
        words = shapes.name_words(accepted.cells[place])
        if authors.cells[place] and words[1:] and words[-1][:4] != "".join(survey.words_at(place)[-1:])[:4]:
            if (target := survey.row_named(words)) is not None:
                pairs.append((authors.cells[place], authors.cells[target]))
            if len(pairs) == 1 and pairs[0][0] != pairs[0][1]:
                return False
    return len(set(pairs)) > 2 and all(own == other for own, other in pairs)


def _lower_epithets(survey: Survey, epithet: Profile, epithets: list[Profile]) -> list[Profile]:
    """Return the columns that may go on with the accepted name, where the row's own name has a third word too."""
    has_lower = survey.has("name", "infraspecific-epithet", *ranks.BELOW_SPECIES)
    return [column for column in epithets if has_lower and 0 < column.index - epithet.index < 4]
