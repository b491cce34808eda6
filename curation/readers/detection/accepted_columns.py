"""Finds an accepted name that is not simply written out: one in parts, or one that follows words such as “Synonym of”."""

import re
from itertools import product

from curation.readers.cells.name_cells import name_referred_to
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.naming_columns import epithet_columns, higher_name_columns
from curation.readers.detection.survey import Profile, Survey
from curation.readers.roles import ACCEPTED_PARTS, TAXON_KEY
from taxonomy.vocabulary import ranks

_ROWS_TESTED = 30_000
_SAYS_SO = re.compile(r"\b(s[yi]n|valid|accepted)", re.IGNORECASE)


def refers_to_a_name(cell: str) -> bool:
    return shapes.is_name(name_referred_to(cell))


def find_accepted_names(survey: Survey) -> None:
    if survey.has("accepted", "accepted-id", TAXON_KEY, *ACCEPTED_PARTS):
        return
    for column in filter(None, (survey.column("status"), *survey.free())):
        # “=” may as well lead to a synonym, and “see” to a similar species. Those draw a question.
        is_referring = column.share(lambda text: refers_to_a_name(text) and _SAYS_SO.search(text[:40])) > 0.7
        if is_referring and column.index not in survey.mapped and len(column.filled) > 1:
            survey.assign(column, "accepted")
            return
    _find_parts(survey)


def _find_parts(survey: Survey) -> None:
    """Find a second genus and epithet which, where they are not the row's own, are mostly another row's."""
    if not (epithets := epithet_columns(survey)):
        return
    own = [survey.words_at(place)[:2] for place in range(min(survey.size, _ROWS_TESTED))]
    known = set(own)
    for genus, epithet in product(higher_name_columns(survey), epithets):
        named = zip(genus.cells, epithet.cells, strict=True)
        others = [pair for pair, words in zip(named, own, strict=False) if all(pair) and pair != words]
        if len(others) > 1 and sum(pair in known for pair in others) >= 0.7 * len(others):
            parts = (genus, epithet, *_lower_epithets(survey, epithet, epithets))
            for column, role in zip(parts, ACCEPTED_PARTS, strict=False):
                survey.assign(column, role)
            return


def _lower_epithets(survey: Survey, epithet: Profile, epithets: list[Profile]) -> list[Profile]:
    """Return the columns that may go on with the accepted name, where the row's own name has a third word too."""
    has_lower = survey.has("name", "infraspecific-epithet", *ranks.BELOW_SPECIES)
    return [column for column in epithets if has_lower and 0 < column.index - epithet.index < 4]
