"""Holds a column of names against the others that could give the rows their names."""

import re

from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.survey import Profile, Survey
from taxonomy.vocabulary import ranks

# Spanish, Italian and Portuguese words end in -a, -o and -es too, but hardly ever in these.
_ONLY_LATIN = re.compile(r"(?:u[ms]|[iy]s|ae|ii|[ae]ns|ps|x|oides|ense)$")
_SAYS_LATIN = re.compile(r"s?cienti|latin|wissensch", re.IGNORECASE)
_OTHER_TAXA = re.compile(r"host|h[oô]te|hosped|hu[eé]sped|wirt|plant|prey|food|parasit", re.IGNORECASE)
_COLUMNS_COMPARED, _FEWEST_NAMES = 60, 4


def _is_surely_latin(cell: str) -> bool:
    words = shapes.name_words(cell)
    if not shapes.is_latin_species(cell) or not " ".join(cell.split()[:2]).isascii():
        return False
    has_authors = shapes.has_authorship(cell) and bool(re.search(r"\.|\d{4}", cell))
    return has_authors or any(map(_ONLY_LATIN.search, words))


def _may_be_everyday_words(cell: str) -> bool:
    """Tell a phrase from an epithet, a higher taxon, a name with its authors and a virus."""
    return cell[0].isupper() and " " in cell and not re.search(r"[.&\d]|vir(?:us|oid)|phage", cell)


def is_less_latin_than_another(survey: Survey, column: Profile) -> bool:
    """Tell whether a column's names only sound Latin, as “Margarita menor” does, while another column's surely are."""
    own = column.share(_is_surely_latin)
    if own > 0.2 or len(column.counts) < _FEWEST_NAMES or _SAYS_LATIN.search(column.heading):
        return False
    if survey.has("authorship", "rank", "parent-id") and column.share(shapes.is_name) > 0.9:
        return False
    if column.share(_may_be_everyday_words) < 0.6:
        return False
    return any(
        other.fill >= 0.8 * column.fill
        and len(other.counts) >= 0.8 * len(column.counts)
        and other.share(shapes.is_latin_species) >= 0.7
        and other.share(_is_surely_latin) >= own + 0.3
        and not _OTHER_TAXA.search(other.heading)
        for other in survey.columns[:_COLUMNS_COMPARED]
        if other is not column and survey.roles.get(other.index, "name") in ("name", ranks.SPECIES)
    )


def prefer_names_with_authors(survey: Survey) -> None:
    """Give the role of the name to a column that has every row's name with its authors, if no other gives those."""
    own = survey.column("name", ranks.SPECIES, "epithet")
    if own is None or own.index in survey.mapped or survey.has("authorship", "accepted-authorship"):
        return
    if own.share(shapes.has_authorship) > 0.2:
        return
    for column in survey.free():
        is_credited = column.share(shapes.is_name) > 0.7 and column.share(shapes.has_authorship) > 0.5
        if is_credited and all(_spells_out(survey, column, own, place) for place in range(survey.size)):
            survey.roles = {index: role for index, role in survey.roles.items() if role != "name"}
            survey.assign(column, "name")
            return


def _spells_out(survey: Survey, full: Profile, own: Profile, place: int) -> bool:
    text, short = full.cells[place], own.cells[place]
    if not text or not short:
        return text == short
    if survey.roles[own.index] == "name":
        # Authors may stand between the words, but no word may be missing or added.
        is_same = shapes.name_words(text)[2:] == shapes.name_words(short)[2:]
        return is_same and text.split()[:1] == short.split()[:1] and set(short.split()) <= set(text.split())
    return shapes.name_words(text) == survey.words_at(place)
