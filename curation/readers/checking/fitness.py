"""Scores how well a column's cells fit a role, so that a reading can be held against a better one."""

from collections.abc import Callable

from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.belied_roles import is_belied
from curation.readers.detection.higher_columns import rank_of_column
from curation.readers.detection.naming_columns import is_of_countries
from curation.readers.detection.survey import Profile, Survey
from curation.readers.roles import RANK_ROLES, TAXON_KEY, VERNACULAR
from taxonomy.vocabulary import ranks

LOWER_ROLES = ("infraspecific-epithet", "subspecies-list", *ranks.BELOW_SPECIES)
# Other ranks share their endings, or have none.
_TELLING_RANKS = ("order", "family", ranks.GENUS)
_POOR, _GOOD = 0.4, 0.8
_COLUMNS_COMPARED = 60


def _is_virus(cell: str) -> bool:
    return "vir" in cell.lower() or "phage" in cell


def _is_specific(cell: str) -> bool:
    return (
        shapes.is_epithet(cell.lower().partition(" ")[0])
        if " " not in cell
        else (shapes.is_epithet(cell) or shapes.is_latin_species(cell) or _is_virus(cell))
    )


def _as_names(column: Profile) -> float:
    if is_of_countries(column) or column.share(shapes.is_status) > 0.8 > column.variety:
        return 0
    return max(column.share(shapes.is_name) - column.share(shapes.is_list_of_names), column.share(_is_virus))


def _as_own_names(column: Profile) -> float:
    """The rows' own names are given in nearly every row, and seldom repeat."""
    return _as_names(column) * (1 if column.fill > 0.6 and column.variety > 0.5 else _POOR / 2)


def _as_species(column: Profile) -> float:
    return max(_as_own_names(column), column.share(shapes.is_latin_species))


def _as_epithets(column: Profile) -> float:
    is_of_words = column.variety < 0.2 and len(column.counts) < 10
    return 0 if is_of_words or rank_of_column(column) else column.share(_is_specific)


def _as_synonyms(column: Profile) -> float:
    return column.share(lambda cell: shapes.holds_species(cell) or (shapes.is_epithet(cell) and " " in cell))


def _as_authors(column: Profile) -> float:
    return (
        0
        if is_of_countries(column)
        else max(
            column.share(shapes.is_authorship),
            _POOR * column.share(lambda cell: shapes.may_be_authorship(cell) and not cell.isupper()),
        )
    )


def _as_higher_taxa(column: Profile) -> float:
    return (
        0
        if is_of_countries(column)
        else column.share(lambda cell: shapes.is_higher_name(cell) or _is_virus(cell))
    )


def _as_own_keys(column: Profile) -> float:
    return column.share(shapes.is_code) * (column.variety > 0.97)


def _as_shared_keys(column: Profile) -> float:
    return column.share(lambda cell: shapes.is_code(cell) or shapes.script_of(cell)) * (
        column.fill > 0.9 and len(column.counts) > 1
    )


_SCORES: dict[str, Callable[[Profile], float]] = {
    **dict.fromkeys((*RANK_ROLES, "generic-name"), _as_higher_taxa),
    **dict.fromkeys(("epithet", ranks.SPECIES, *LOWER_ROLES), _as_epithets),
    **dict.fromkeys(("parent", "accepted"), _as_names),
    "name": _as_own_names,
    "synonyms": _as_synonyms,
    "authorship": _as_authors,
    "id": _as_own_keys,
    TAXON_KEY: _as_shared_keys,
    "rank": lambda column: column.share(shapes.is_rank),
}


def better_column(survey: Survey, column: Profile, role: str) -> Profile | None:
    """Return a column that fits the role well, if this one fits it poorly and the user, not its heading, chose it."""
    # Several rows may have one accepted name, but a row has only one name of its own.
    if (
        role == "name"
        and (accepted := survey.column("accepted"))
        and len(accepted.counts) > 1.03 * len(column.counts)
    ):
        return accepted
    score = _SCORES.get(role)
    # Where each synonym has a row, its taxon's name repeats.
    if role == "name" and (synonyms := survey.column("synonyms")) and min(synonyms.fill, column.fill) > 0.9:
        score = _as_species
    if score is None or column.index not in survey.mapped or score(column) >= _POOR:
        return None
    if role == "rank" and column.fill > 0.8 and len(survey.meanings.get(column.index, ())) > 1:
        return None
    others = (other for other in survey.columns[:_COLUMNS_COMPARED] if other is not column and other.filled)
    # A column that has the role too, or that the user has left to its own, is no better.
    rivals = [
        other
        for other in others
        if survey.roles.get(other.index) != role
        and (other.index in survey.mapped or other.index not in survey.roles)
    ]
    return max((other for other in rivals if score(other) >= _GOOD), key=score, default=None)


def is_misfit(survey: Survey, column: Profile, role: str) -> bool:
    """Tell whether a column's cells are plainly of another kind than its role needs."""
    if role in ("rank", "status", "code"):
        return False  # The tree's checks name the words that are not known.
    if is_belied(survey, column, role):
        return True
    if role in ("epithet", ranks.SPECIES, *LOWER_ROLES, "synonyms"):
        is_everywhere = (
            column.fill > 0.9 and column.variety < 0.5 and column.share(shapes.is_higher_name) > 0.9
        )
        return is_everywhere and not column.share(_is_virus)
    if role in (*RANK_ROLES, "generic-name"):
        suggested = rank_of_column(column)
        is_another_rank = role in _TELLING_RANKS and suggested in _TELLING_RANKS and suggested != role
        is_lower = (
            column.share(shapes.is_latin_species) > 0.5
            or column.share(shapes.is_epithet) > 0.7 < column.variety
        )
        return is_another_rank or (is_lower and role != "species aggregate" and not suggested)
    if role == "authorship":
        return not column.share(shapes.is_authorship) and bool(rank_of_column(column))
    # Spanish and Italian names sound Latin too, so a heading is believed.
    return (
        role.startswith(VERNACULAR)
        and column.index in survey.mapped
        and column.share(shapes.is_latin_species) > 0.8
    )
