"""Tells when a column's cells belie the role that its heading suggests, or that the user has given it."""

import re
from collections.abc import Callable

from curation.readers.cells.name_cells import read_name
from curation.readers.cells.statuses import ACCEPTED, UNPLACED, says_accepted, status_meant_by
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.rival_columns import is_less_latin_than_another
from curation.readers.detection.survey import Profile, Survey
from curation.readers.roles import RANK_ROLES
from taxonomy.names.parsing import normalise_code
from taxonomy.vocabulary import ranks

_HARDLY_ANY = 0.2


def _is_part_of_a_name(cell: str) -> bool:
    plain = read_name(cell[:300]).text
    return shapes.is_name(cell) or shapes.is_epithet(plain) or shapes.is_epithet(plain.lower())


def _is_no_name(cell: str) -> bool:
    """Tell whether a cell is surely no name of any kind. A virus's may be any words at all."""
    is_a_status = cell.replace(" ", "").isalpha() and shapes.is_status(cell) and not _is_part_of_a_name(cell)
    is_credit = shapes.is_authorship(read_name(cell[:300]).text) and not shapes.is_species(cell)
    is_a_code = len(cell) < (5 if cell.isupper() and not shapes.is_name(cell.title()) else 2)
    has_no_latin = bool(shapes.script_of(cell)) and not re.search("[A-Za-z]{3}", cell)
    return (
        shapes.is_rank(cell)
        or is_a_status
        or shapes.is_flag(cell)
        or is_credit
        or is_a_code
        or has_no_latin
        or not any(map(str.isalpha, cell))
    )


def _is_no_authorship(cell: str) -> bool:
    return not shapes.may_be_authorship(cell) and (
        shapes.is_latin_species(cell) or cell.islower() or not any(map(str.isalpha, cell))
    )


_VOCABULARIES: dict[str, Callable[[str], object]] = {
    "code": normalise_code,
    "status": shapes.is_status,
    "rank": shapes.is_rank,
}


def is_belied(survey: Survey, column: Profile, role: str) -> bool:
    """Tell whether a column cannot have this role. “Order” may be a serial number, and “Status” may say how rare a species is."""
    if not column.tested:
        return False
    if role in _VOCABULARIES:
        return _lacks_its_words(survey, column, _VOCABULARIES[role])
    if role in ("authorship", "infraspecific-authorship", "synonym-authorship"):
        return column.share(_is_no_authorship) > 1 - _HARDLY_ANY and not column.share(shapes.is_year)
    if role in ("name", "epithet", "generic-name", "infraspecific-epithet", "synonyms", *RANK_ROLES):
        return column.share(_is_no_name) > 1 - _HARDLY_ANY or _is_vernacular(survey, column, role)
    return False


def _lacks_its_words(survey: Survey, column: Profile, is_known: Callable[[str], object]) -> bool:
    # Where rows point at each other by identifier, the column is surely meant, and its words are only unknown.
    if survey.has("parent-id", "accepted-id") or survey.meanings.get(column.index):
        return False
    known = [text for text in column.counts if is_known(text)] if len(column.counts) < 500 else []
    if is_known is shapes.is_status and 2 * sum(map(column.counts.__getitem__, known)) < len(column.filled):
        # “Doubtful” and “accepted vagrant” also say how a species occurs.
        known = [text for text in known if _is_only_taxonomic(text)]
    return len(known) < len(column.counts) and not any(len(text) > 1 for text in known)


def _is_only_taxonomic(status: str) -> bool:
    is_plainly_accepted = (
        says_accepted(status) and len(status) > 3 and status.lower().removesuffix(" name").isalpha()
    )
    is_plainly_accepted |= says_accepted(status) and not status.isascii()
    return is_plainly_accepted or status_meant_by(status) not in (ACCEPTED, UNPLACED)


def _is_vernacular(survey: Survey, column: Profile, role: str) -> bool:
    """Tell whether a column such as “Species” holds everyday names, while the Latin ones stand in another."""
    if (
        role in ("name", ranks.SPECIES)
        and column.index not in survey.mapped
        and is_less_latin_than_another(survey, column)
    ):
        return True
    if (
        role == "synonyms"
        or column.share(_is_part_of_a_name) >= 0.5
        or column.share(lambda cell: "vir" in cell.lower())
    ):
        return False
    if role not in ("name", ranks.SPECIES):
        return len(column.counts) > 2 and column.share(_is_part_of_a_name) < _HARDLY_ANY > column.share(
            shapes.is_code
        )
    return any(
        other.fill >= 0.8 * column.fill and other.share(shapes.is_latin_species) >= 0.7
        for other in survey.columns[:60]
        if other is not column and survey.roles.get(other.index, "name") == "name"
    )
