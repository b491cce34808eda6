"""Finds the columns that hold a row's own name, its authorship and its vernacular name, from their cells."""

import re
from collections import Counter
from functools import partial
from itertools import takewhile

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.rival_columns import is_less_latin_than_another
from curation.readers.detection.survey import Profile, Survey, spread
from curation.readers.roles import ACCEPTED_AUTHORSHIP, RANK_ROLES, VERNACULAR
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.areas import TEXT, area_of

_MOST = 0.7
# Such a column names people too, but not those who named the taxon.
_OTHER_PEOPLE = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
    r"(?i:ref|source|cit|lit|collect|leg|det|observ|edit|assess|record|scrut|sec|accord|by|contrib)"
)
OTHER_NAMES = re.compile(r"s[yi]n|orig|basion|proton|former|old|prev", re.IGNORECASE)


def has_a_name(survey: Survey) -> bool:
    has_both_words = survey.has("epithet") and survey.has(ranks.GENUS, "generic-name")
    return has_both_words or survey.has("name", ranks.SPECIES)


def find_names(survey: Survey) -> None:
    """Give roles to the columns of the name: whole, or as a genus and its epithets."""
    if survey.has(ranks.SPECIES, "epithet") and not survey.has("name", ranks.GENUS, "generic-name"):
        epithets = survey.column(ranks.SPECIES, "epithet")
        if epithets and epithets.share(shapes.is_epithet) >= _MOST and (genus := _genus_of(survey, epithets)):
            survey.assign(genus, ranks.GENUS)
    if has_a_name(survey):
        return
    whole, epithets_apart = _column_of_whole_names(survey), epithet_columns(survey)
    original = survey.column("basionym")
    newer = whole or survey.column("accepted")
    if newer and original and original.index not in survey.mapped and newer.fill < _MOST * original.fill:
        # Only some rows have a newer name, so the original ones are the rows' own.
        whole = original
    if whole and epithets_apart and _gives_more_names(survey, epithets_apart[0], whole):
        whole = None
    genus = survey.column(ranks.GENUS, "generic-name") or (
        _genus_of(survey, epithets_apart[0]) if epithets_apart else None
    )
    if genus and epithets_apart and not (whole and _spells_out(whole, epithets_apart[0])):
        survey.roles.setdefault(genus.index, ranks.GENUS)
        # A second column that is as full has other species' epithets, such as the accepted ones or the hosts'.
        first, *others = epithets_apart
        own = [first, *(column for column in others if not _is_of_other_species(survey, column, first))]
        for column, role in zip(own, (ranks.SPECIES, ranks.SUBSPECIES), strict=False):
            if not survey.has(role):
                survey.assign(column, role)
    elif whole:
        survey.assign(whole, "name")
        _find_names_on_rows_of_their_own(survey, whole)
        lower = (column for column in epithets_apart if column.fill < 1 and not _spells_out(whole, column))
        if (subspecies := next(lower, None)) and whole.variety < 1 and not survey.has(ranks.SUBSPECIES):
            survey.assign(subspecies, ranks.SUBSPECIES)


def _is_of_other_species(survey: Survey, column: Profile, epithets: Profile) -> bool:
    same = sum(column.cells[place] == epithets.cells[place] for place in column.filled)
    follows_a_genus = column.index - 1 > epithets.index and survey.columns[
        column.index - 1
    ] in higher_name_columns(survey)
    return column.fill >= epithets.fill and (same > 0.3 * len(column.filled) or follows_a_genus)


def _gives_more_names(survey: Survey, epithets: Profile, whole: Profile) -> bool:
    """Tell whether the rows of one whole name have different epithets, as the synonyms of one taxon do."""
    pairs = {(whole.cells[place], epithets.cells[place]) for place in epithets.filled}
    is_full = epithets.fill >= 0.9 * whole.fill and _genus_of(survey, epithets) is not None
    return is_full and len(pairs) > 1.03 * len(whole.counts) + 1


def has_more_names(survey: Survey, accepted: Profile) -> bool:
    """Tell whether the rows' own names stand in another column than that of the accepted names."""
    return any(
        column.fill >= max(accepted.fill, 0.9)
        and len(column.counts) > len(accepted.counts)
        and any(
            shapes.name_words(column.cells[place]) != shapes.name_words(accepted.cells[place])
            for place in accepted.filled[:2000]
        )
        and _is_column_of_names(column)
        for column in survey.free()
    ) or any(_gives_more_names(survey, column, accepted) for column in epithet_columns(survey)[:1])


def find_lower_names(survey: Survey) -> None:
    """Find a column of subspecies: epithets or longer names that tell apart the rows of one species."""
    if survey.has("infraspecific-epithet", "subspecies-list", *ranks.BELOW_SPECIES):
        return
    epithets = epithet_columns(survey)
    for column in survey.free():
        places = column.filled[:300]
        if len(column.counts) < 4 or column.fill > 0.9 or column.variety < 0.5:
            continue
        if column in epithets:
            own = [survey.words_at(place) for place in range(min(survey.size, places[-1] + 2))]
            rows = Counter(own)
            fitting = sum(len(own[place]) == 2 and rows[own[place]] > 1 for place in places)
        elif column.share(lambda text: len(shapes.name_words(text)) > 2) > 0.9:
            fitting = sum(
                shapes.name_words(column.cells[place])[:2] == survey.words_at(place) for place in places
            )
        else:
            continue
        if fitting > _MOST * len(places) and not OTHER_NAMES.search(column.heading):
            is_ranked = column in epithets and survey.has("rank")
            survey.assign(column, "infraspecific-epithet" if is_ranked else ranks.SUBSPECIES)
            return


def _is_column_of_names(column: Profile) -> bool:
    names = column.share(shapes.is_name)
    has_species = column.share(shapes.is_latin_species) >= max(0.6 * column.share(shapes.is_species), 0.1)
    # A list of higher taxa has names of several ranks in one column.
    endings = {rank_by_ending(words[0]) for text in column.tested if (words := shapes.name_words(text))}
    is_of_higher_taxa = len(endings) > 1 and column.variety > 0.9 and column.fill > 0.9 and names > _MOST
    return (
        names >= 0.55 and has_species and column.share(shapes.is_list_of_names) < 0.1
    ) or is_of_higher_taxa


def _column_of_whole_names(survey: Survey) -> Profile | None:
    candidates = [column for column in survey.free() if _is_column_of_names(column)]
    candidates = [column for column in candidates if not is_less_latin_than_another(survey, column)]
    if not candidates:
        return None
    # Synonyms or accepted names may fill another column, but the rows' own names are the most varied.
    most = max(len(column.counts) for column in candidates)
    varied = [column for column in candidates if len(column.counts) >= most - most // 200]
    best = max(
        varied,
        key=lambda column: (_agrees_with_a_genus(survey, column), column.share(shapes.has_authorship) > 0.5),
    )
    # A synonym on a row of its own cannot come before its taxon.
    apart = [column for column in candidates if column is best or _stands_apart(column, best)]
    return min(apart, key=_first_species)


def _agrees_with_a_genus(survey: Survey, column: Profile) -> bool:
    places = spread(column.filled, 60)
    first_words = ["".join(shapes.name_words(column.cells[place])[:1]) for place in places]
    return any(
        sum(word == other.cells[place] for word, place in zip(first_words, places, strict=True))
        > 0.9 * len(places)
        for other in survey.columns[:60]
        if other is not column
    )


def _first_species(column: Profile) -> int:
    return next(
        (place for place in column.filled if shapes.is_species(column.cells[place])), len(column.cells)
    )


def _stands_apart(column: Profile, names: Profile) -> bool:
    beside = sum(shapes.is_name(names.cells[place]) for place in column.filled[:300] if names.cells[place])
    return beside <= len(column.filled[:300]) // 100


def _find_names_on_rows_of_their_own(survey: Survey, names: Profile) -> None:
    """Give roles to the columns that are filled only where the column of names is not: headings, subspecies or synonyms."""
    for column in [column for column in survey.free() if _stands_apart(column, names)]:
        if column.share(shapes.is_latin_species) >= 0.5:
            above = (shapes.name_words(names.filled_down[place]) for place in column.filled[:100])
            own = (shapes.name_words(column.cells[place]) for place in column.filled[:100])
            lower = sum(
                len(words) > 2 and words[:2] == holder[:2] for words, holder in zip(own, above, strict=True)
            )
            survey.assign(column, "name" if lower > _MOST * len(column.filled[:100]) else "synonyms")
        elif column.share(shapes.is_higher_name) >= 0.6 and column.filled[0] < _first_species(names):
            endings = {rank_by_ending("".join(shapes.name_words(text))) for text in column.tested}
            # A column for one rank is found with the other higher taxa.
            if len(endings) > 1:
                survey.assign(column, "name")


def epithet_columns(survey: Survey) -> list[Profile]:
    """Return the column of specific epithets, and then any of lower ones."""
    columns = [
        column
        for column in survey.free()
        if column.share(shapes.is_epithet) >= _MOST
        and (len(column.counts) > 30 or column.variety >= 0.25)
        and column.share(lambda text: shapes.is_status(text) or shapes.is_rank(text)) < 0.5
    ]
    return sorted(columns, key=lambda column: (column.filled[0], -column.fill))


def _spells_out(whole: Profile, epithets: Profile) -> bool:
    """Tell whether a column of whole names has the epithets that another column gives apart."""
    places = spread(epithets.filled, 100)
    return sum(epithets.cells[place].split()[0] in whole.cells[place] for place in places) >= _MOST * len(
        places
    )


def higher_name_columns(survey: Survey) -> list[Profile]:
    """Return the free columns of one-word names."""
    return [
        column
        for column in survey.free()
        if column.share(shapes.is_higher_name) >= _MOST
        and column.share(lambda text: shapes.is_rank(text) or shapes.is_status(text)) < 0.5
        and not is_of_countries(column)
    ]


def is_of_countries(column: Profile) -> bool:
    """Tell whether a column holds countries, whose names often look like those of genera."""
    texts = set(column.tested[:20])
    return 2 * sum(area_of(text).gazetteer != TEXT for text in texts) > len(texts)


def _genus_of(survey: Survey, epithets: Profile) -> Profile | None:
    """Return the column of genera for these epithets: the most varied one whose names lack a higher rank's ending."""
    candidates = [
        column
        for column in higher_name_columns(survey)
        if column.share(lambda text: rank_by_ending("".join(shapes.name_words(text)))) < 0.5
        and column.filled[0] <= epithets.filled[0]
    ]
    # A subgenus is more varied, but many species have none.
    is_flat = any(column.fill >= epithets.fill for column in candidates)
    full = [column for column in candidates if not is_flat or column.fill >= 0.95 * epithets.fill]
    return max(
        full, key=lambda column: (len(column.counts), -abs(column.index - epithets.index)), default=None
    )


def find_authorship(survey: Survey) -> None:
    """Give the role of the authorship to the fullest column that tells of the rows' own authors, unless the names do."""
    names, headed = survey.column("name", "epithet", ranks.SPECIES), survey.column("authorship")
    if (
        names is None
        or survey.has(ACCEPTED_AUTHORSHIP)
        or (not headed and names.share(shapes.has_authorship) > 0.5)
    ):
        return
    candidates = [
        column
        for column in survey.free()
        if column.share(shapes.is_authorship) >= 0.45
        and column.share(shapes.may_be_authorship) >= 0.8
        and not _OTHER_PEOPLE.search(column.heading)
    ]
    own = headed if headed and headed.filled else _own_authors(survey, candidates, names)
    if own is None:
        return
    fuller = [column for column in candidates if column is own or _says_more(column, own)]
    best = max(fuller, key=lambda column: sum(map(len, column.cells[:1000])), default=own)
    if best is not headed and (headed is None or headed.index not in survey.taken):
        survey.roles.pop(headed.index if headed else -1, None)
        survey.assign(best, "authorship")
    _find_parts_of_authorship(survey, best, [column for column in candidates if column is not best])


def _own_authors(survey: Survey, candidates: list[Profile], names: Profile) -> Profile | None:
    """Choose among columns of authors. One that only follows the accepted name is that name's."""
    accepted = survey.column("accepted", "accepted-id")
    full = [
        column
        for column in candidates
        if len(column.filled) >= 0.5 * len(names.filled) and len(column.counts) > 1
    ]
    return min(
        full,
        key=lambda column: (
            bool(accepted and accepted.lies_within(column)),
            -round(column.fill, 1),
            column.index < names.index,
            abs(column.index - names.index),
        ),
        default=None,
    )


def _says_more(column: Profile, authors: Profile) -> bool:
    """Tell whether a column has the same authors as another, and nearly always something more, such as their year."""
    places = spread(authors.filled, 200)
    pairs = [(column.cells[place], authors.cells[place]) for place in places]
    with_them = sum(short.strip("()") in long for long, short in pairs)
    longer = sum(len(long) > len(short) for long, short in pairs)
    return with_them >= 0.85 * len(pairs) and longer > 0.2 * len(pairs)


def _find_parts_of_authorship(survey: Survey, authors: Profile, others: list[Profile]) -> None:
    for column in others if not survey.has("infraspecific-authorship") else ():
        if (
            all(len(survey.words_at(place)) > 2 for place in column.filled[:50])
            and column.fill < authors.fill
        ):
            survey.assign(column, "infraspecific-authorship")
            break
    # Botanists abbreviate their authors, and give no year.
    if (
        not survey.has("year")
        and authors.share(lambda text: re.search(r"\d{4}|[a-zA-Z]\.(?!,)(?<!al\.)", text)) < 0.2
    ):
        # The years of records or assessments are all recent.
        years = [
            column
            for column in survey.free()
            if column.share(shapes.is_year) > 0.9 and min(column.counts) < "1980"
        ]
        alike = [column for column in years if abs(column.fill - authors.fill) < 0.1]
        if found := min(alike, key=lambda column: abs(column.index - authors.index - 1), default=None):
            survey.assign(found, "year")


def find_lists_of_names(survey: Survey) -> None:
    """Find a column that lists synonyms, and the further columns of a table that has one for each subspecies."""
    for column in list(survey.free()) if not survey.has("synonyms") else ():
        is_of_names = column.share(shapes.holds_species) >= _MOST
        if (
            is_of_names
            and column.share(shapes.is_list_of_names) >= 0.05
            and are_akin(survey, column, column.filled)
        ):
            survey.assign(column, "synonyms")
            break
    _find_run_of_synonyms(survey)
    if first := survey.column(ranks.SUBSPECIES, "subspecies-list"):
        further = list(takewhile(partial(_goes_on_with, survey, first), survey.columns[first.index + 1 :]))
        for column in (first, *further) if any(column.filled for column in further) else ():
            survey.assign(column, "subspecies-list")


def _find_run_of_synonyms(survey: Survey) -> None:
    """Find neighbouring columns with a synonym each. They are filled from the left, so each has fewer than the last."""
    free = [column for column in survey.free() if column.share(shapes.holds_species) >= _MOST]
    for column in free:
        left = survey.columns[max(column.index - 1, 0)]
        is_listed = survey.roles.get(left.index) == "synonyms"
        is_numbered = len({re.sub(r"[\W\d_]", "", each.heading) for each in (left, column)} - {""}) < 2
        if (
            is_numbered
            and column.fill < left.fill
            and all(left.cells[place] for place in column.filled)
            and (
                is_listed or (left in free and left.index not in survey.roles and _are_synonyms(survey, left))
            )
        ):
            survey.assign(left, "synonyms")
            survey.assign(column, "synonyms")


def _are_synonyms(survey: Survey, column: Profile) -> bool:
    places = spread(column.filled, 100)
    within = sum(shapes.name_words(column.cells[place])[:2] == survey.words_at(place)[:2] for place in places)
    return 2 * within < len(places) and are_akin(survey, column, column.filled)


def _goes_on_with(survey: Survey, first: Profile, column: Profile) -> bool:
    """Tell whether a column has further subspecies, under the heading of the `first` or under none."""
    heading, first_heading = (re.sub(r"[\W\d_]", "", text.heading).lower() for text in (column, first))
    is_free = column.index not in survey.taken and survey.roles.get(column.index) in (
        None,
        ranks.SUBSPECIES,
        "subspecies-list",
    )
    is_of_names = column.share(
        lambda text: shapes.is_epithet(text) or re.search(r"[a-z]\.? [a-z]+\.? [a-z]{3}", text)
    )
    is_beside = all(first.cells[place] for place in column.filled[:100])
    return (
        is_free
        and heading in (first_heading, "")
        and is_beside
        and (is_of_names >= _MOST or not column.filled)
    )


def are_akin(survey: Survey, column: Profile, among: list[int]) -> bool:
    """Tell whether listed names often share a word with their row's, as synonyms do and food plants do not."""
    places = spread(among, 100)
    stems = ([word[:-2] or word for word in survey.words_at(place)] for place in places)
    akin = sum(
        any(stem in column.cells[place] for stem in found) for place, found in zip(places, stems, strict=True)
    )
    return akin >= 0.3 * len(places)


def find_vernacular_names(survey: Survey) -> None:
    """Give the role of vernacular names to the column of short, varied texts in another script."""
    names = survey.column("name", "epithet", *reversed(RANK_ROLES))
    if names is None or any(role.startswith(VERNACULAR) for role in survey.roles.values()):
        return
    candidates = [
        column
        for column in survey.free()
        if column.share(shapes.script_of) >= 0.9
        and column.share(lambda text: len(text) < 50 and not re.search(r"[.。:：\d]", text)) >= 0.9  # noqa: RUF001
        and len(column.counts) >= 0.4 * len(names.counts)
        and column.variety > 0.6
        # Vernacular names are public, so a few cells do not outweigh headings that say otherwise.
        and (len(column.counts) >= 10 or not survey.are_headings_known)
    ]
    if best := max(candidates, key=lambda column: len(column.counts), default=None):
        language = _language_of(best.tested)
        survey.assign(best, f"{VERNACULAR}@{language}" if language else VERNACULAR)


def _language_of(texts: list[str]) -> str:
    """Return the language that these texts' letters show, or '' if several languages use them."""
    scripts = Counter(map(shapes.script_of, texts))
    script = "ja" if scripts["ja"] > len(texts) / 5 else scripts.most_common(1)[0][0]
    if script == "cyrillic":
        letters = set("".join(texts).lower())
        return "ru" if letters & set("ыэё") and not letters & set("іїєўәөүң") else ""
    return "" if script == "other" else script
