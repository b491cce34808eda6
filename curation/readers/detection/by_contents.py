"""Works out the roles of a checklist's columns. Their headings are hints, and their cells are the evidence."""

import re

from curation.readers.cells.name_cells import split_names
from curation.readers.cells.tables import Table, column_key
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection import naming_columns, word_columns
from curation.readers.detection.accepted_columns import find_accepted_authorship, find_accepted_names
from curation.readers.detection.belied_roles import is_belied
from curation.readers.detection.higher_columns import find_higher_ranks
from curation.readers.detection.leftover_columns import take_leftover_names
from curation.readers.detection.mark_columns import mark_column
from curation.readers.detection.pointer_columns import find_pointers
from curation.readers.detection.rival_columns import prefer_names_with_authors
from curation.readers.detection.survey import Profile, Survey
from curation.readers.roles import IGNORE, LIST_ROLES, RANK_ROLES, is_fact_role
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_kinds import BUILT_IN, OWN_FIELD

_NAMING = ("name", ranks.SPECIES, "epithet")


def survey_of(table: Table, headed: dict[int, str], mapped: dict[int, str], *, is_thorough: bool) -> Survey:
    """Return a survey with the roles that the user has `mapped`, those `headed` ones that the cells bear out, and the name's.

    That is enough to tell whether the table is a checklist. `complete` finds the other roles.
    """
    survey = Survey(table, is_thorough=is_thorough)
    hints = {
        index: role for index, role in headed.items() if role in LIST_ROLES or role not in mapped.values()
    }
    survey.roles = hints | {index: role for index, role in mapped.items() if role != IGNORE}
    survey.mapped, survey.taken = set(mapped), {*mapped, *_spoken_for(table)}
    for index in (index for index in hints if index not in mapped):
        if role := _corrected(survey, survey.columns[index], hints[index]):
            survey.roles[index] = role
        else:
            del survey.roles[index]
    survey.roles = {index: role for index, role in survey.roles.items() if mapped.get(index) != IGNORE}
    survey.are_headings_known = (
        naming_columns.has_a_name(survey) or len(set(survey.roles.values()) & set(RANK_ROLES)) > 1
    )
    survey.headed_rank = next(
        (survey.columns[index] for index, role in hints.items() if role == "rank" and index not in mapped),
        None,
    )
    naming_columns.find_names(survey)
    return survey


def complete(survey: Survey) -> list[Profile]:
    """Find the roles that no heading gave. Return the columns of higher taxa whose rank is only a guess."""
    word_columns.find_statuses(survey)
    word_columns.find_ranks(survey, survey.headed_rank)
    has_higher_taxa = any(
        role in RANK_ROLES and ranks.may_contain(role, ranks.GENUS) for role in survey.roles.values()
    )
    if survey.has("rank") and (lower := survey.column(ranks.SUBSPECIES)) and not survey.are_headings_known:
        # The column of ranks says which are subspecies and which varieties.
        survey.assign(lower, ranks.SUBSPECIES if lower.index in survey.mapped else "infraspecific-epithet")
    find_accepted_names(survey)
    naming_columns.find_lower_names(survey)
    word_columns.find_coded_statuses(survey, find_pointers(survey, wants_parents=not has_higher_taxa))
    word_columns.find_flags(survey)
    word_columns.find_word_for_accepted(survey)
    guessed = find_higher_ranks(survey, are_headings_known=survey.are_headings_known)
    take_leftover_names(survey)
    find_accepted_authorship(survey)
    naming_columns.find_authorship(survey)
    prefer_names_with_authors(survey)
    naming_columns.find_lists_of_names(survey)
    naming_columns.find_vernacular_names(survey)
    if not survey.has("authorship", "infraspecific-authorship"):
        survey.roles = {
            index: role
            for index, role in survey.roles.items()
            if role not in ("year", "brackets") or index in survey.taken
        }
    return guessed


def _spoken_for(table: Table) -> set[int]:
    """Return the columns that hold facts by their headings, and those that Secundum added."""
    patterns = "|".join(f"(?:{pattern})" for kind in BUILT_IN for _, pattern in kind.headings)
    spoken_for = {
        index
        for index, heading in enumerate(table.headings)
        if heading.startswith(OWN_FIELD)
        or re.fullmatch(patterns, column_key(heading))
        or is_fact_role(heading)
    }
    return spoken_for if (marks := mark_column(table.grid)) is None else {*spoken_for, marks}


def _corrected(survey: Survey, column: Profile, role: str) -> str:
    """Return the role that a heading's column really has, or '' if its cells belie it."""
    if role == "accepted" and (column.share(shapes.is_epithet) > 0.7 or column.share(shapes.is_flag) == 1):
        return ""
    if role == "accepted" and not survey.has(*_NAMING) and not naming_columns.has_more_names(survey, column):
        role = "name"
    if role in ("parent", "accepted") and not survey.has(f"{role}-id") and column.share(shapes.is_code) > 0.5:
        is_of_names = column.share(shapes.is_name) or not any(map(str.isdigit, "".join(column.tested)))
        return role if is_of_names else f"{role}-id"
    if (
        role == "accepted"
        and column.tested
        and column.share(lambda text: len(text) < 6 or shapes.is_status(text)) == 1
    ):
        return "" if not column.share(shapes.is_name) else role
    is_initials = role in ranks.ORDERED and ranks.normalise_rank(column_key(column.heading)) != role
    if is_initials and ranks.may_contain(role, ranks.GENUS) and column.share(shapes.is_species) > 0.8:
        return ""  # “Spp” may stand for the superphylum, but not above a column of species.
    if role == ranks.SUBSPECIES and any(len(split_names(text)) > 1 for text in column.counts):
        return "subspecies-list"
    return "" if is_belied(survey, column, role) else role
