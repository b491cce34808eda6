"""Finds a table's key, and the columns that point at it, and tells a parent from an accepted name by the rows pointed at."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from curation.readers.cells.name_cells import is_abbreviated
from curation.readers.cells.statuses import ACCEPTED, status_meant_by
from curation.readers.cells.tables import column_key
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.higher_columns import rank_suggested_by
from curation.readers.detection.survey import Profile, Survey, spread
from curation.readers.roles import TAXON_KEY, VERNACULAR
from taxonomy.vocabulary import properties, ranks

_POSSIBLE_ID = re.compile(r"(id|guid|number|no|nr|uri|url)$")
# With one of these, rows of the same name need not be of the same taxon.
_TELLING_APART = (
    "status",
    "accepted-id",
    "parent-id",
    "authorship",
    "infraspecific-epithet",
    *ranks.BELOW_SPECIES,
)
_NOWHERE = ("0", "-1", "-")
_ROWS_TESTED, _NEARLY_ALL = 300, 0.85


def is_synonym(survey: Survey, place: int) -> bool | None:
    """Tell whether a row's status makes it a synonym. Return None if it has none, or one that says neither."""
    column = survey.column("status")
    status = status_meant_by(survey.meant(column, place)) if column else None
    return True if status in properties.SYNONYM_PREDICATES else False if status == ACCEPTED else None


def _is_key(column: Profile) -> bool:
    # In a short table, a footnote or two is a large share of the rows.
    is_full = column.fill >= 0.9 or len(column.filled) >= max(5, len(column.cells) - 2)
    return is_full and column.variety >= 0.98 and _is_coded(column)


def _is_coded(column: Profile) -> bool:
    share, count = column.share(shapes.is_code), len(column.tested)
    return share >= 0.9 or round(share * count) >= max(4, count - 2)


class Pointing:
    """Follows one column's values to the rows that have them as their key, or as their name where there is no `key`."""

    def __init__(
        self, survey: Survey, column: Profile, key: Profile | None, places: dict[object, int]
    ) -> None:
        self.survey, self.column, self.key, self._places = survey, column, key, places
        tested = spread(column.filled, 10 * _ROWS_TESTED)
        # The rows that name something other than themselves, and the rows that some of those lead to.
        self.away = list(spread([place for place in tested if self.points_away(place)], _ROWS_TESTED))
        self.targets = {place: found for place in self.away if (found := self._target(place)) is not None}

    def _value(self, place: int) -> object:
        text = self.column.cells[place]
        return shapes.end_of_address(text) if self.key else shapes.name_words(text)

    def _target(self, place: int) -> int | None:
        return self._places.get(self._value(place))

    def points_away(self, place: int) -> bool:
        if self.key:
            own: tuple[object, ...] = (shapes.end_of_address(self.key.cells[place]),)
        else:
            own = (words := self.survey.words_at(place)), shapes.abbreviated(words)
        return (
            bool(self.column.cells[place])
            and self.column.cells[place] not in _NOWHERE
            and self._value(place) not in own
        )

    @cached_property
    def is_mostly_own(self) -> bool:
        """Say whether many rows give themselves, as the taxa do in a column of accepted names."""
        places = spread(self.column.filled, _ROWS_TESTED)
        own = sum(
            self.column.cells[place] not in _NOWHERE and not self.points_away(place) for place in places
        )
        return own > 0.25 * len(places)

    def all_away(self) -> set[int]:
        return set(filter(self.points_away, self.column.filled))

    def _level(self, place: int) -> int | None:
        """Return a row's depth among the ranks, from its rank or else its name, or None if neither shows it."""
        column, words = self.survey.column("rank"), self.survey.words_at(place)
        stated = ranks.normalise_rank(self.survey.meant(column, place)) if column else ""
        if stated in ranks.ORDERED:
            return ranks.rank_level(stated)
        shown = (ranks.SPECIES, ranks.SUBSPECIES)[len(words) > 2] if len(words) > 1 else ""
        rank = shown or (rank_suggested_by(words[0]) or ranks.GENUS if words else "")
        return ranks.rank_level(rank) if rank else None

    def _is_parent(self, place: int, target: int) -> bool:
        words, above = self.survey.words_at(place), self.survey.words_at(target)
        if len(words) > 1:
            is_higher = len(above) == 1 and (
                above == words[:1] or self._level(target) != ranks.rank_level(ranks.GENUS)
            )
            return is_higher or (len(above) > 1 and above[:2] == words[:2])
        lower, higher = self._level(place), self._level(target)
        is_unranked = not self.survey.has("rank") and higher == ranks.rank_level(ranks.GENUS)
        return len(above) < 2 and (lower is None or higher is None or higher < lower or is_unranked)

    @cached_property
    def leads_to_parents(self) -> bool:
        pairs = [pair for pair in self.targets.items() if not is_synonym(self.survey, pair[0])]
        is_full = len(self.targets) >= 0.5 * len(self.away) and len(set(self.targets.values())) > 1
        return is_full and sum(self._is_parent(*pair) for pair in pairs) >= _NEARLY_ALL * len(pairs) > 0

    @cached_property
    def leads_to_peers(self) -> bool:
        """Say whether the rows lead to others of their own kind, which lead nowhere, as synonyms do to accepted names."""
        survey, pairs = self.survey, self.targets.items()
        alike = sum(
            (len(survey.words_at(place)) > 1) == (len(survey.words_at(target)) > 1) for place, target in pairs
        )
        final = sum(not self.points_away(target) and not is_synonym(survey, target) for _, target in pairs)
        lower = sum(
            len(survey.words_at(place)) > 2 and self._is_parent(place, target) for place, target in pairs
        )
        is_borne_out = survey.has("status") or lower < 0.7 * len(pairs)
        return min(alike, final) >= _NEARLY_ALL * len(pairs) > 0 and is_borne_out

    @cached_property
    def leads_to_accepted_names(self) -> bool:
        if not self.survey.has("status"):
            is_inside = len(self.targets) >= _NEARLY_ALL * len(self.away)
            # A column of counts or ticks also leads to some row, but not to a related one.
            is_varied = len(set(self.targets.values())) > 1 or not self.key or self.column.variety > 0.5
            is_likely = self.leads_to_peers and is_inside and is_varied and self.kinship() >= 0.3
            # A column of similar species also names others of the genus.
            return is_likely and bool(self.key or self.is_mostly_own or self._has_combinations())
        statuses = Counter(is_synonym(self.survey, place) for place in self.away)
        if not statuses[True] or statuses[False] > (1 - _NEARLY_ALL) * len(self.away):
            return False
        # An extract may lack the accepted names, which its synonyms still name.
        is_of_names = not self.key and self.column.share(shapes.is_name) > 0.7
        return self.leads_to_peers if self.targets else is_of_names

    def _has_combinations(self) -> bool:
        pairs = (
            (self.survey.words_at(place), self.survey.words_at(target))
            for place, target in self.targets.items()
        )
        alike = sum(words[-1][:-2] == other[-1][:-2] for words, other in pairs if words and other)
        return alike > 0.05 * len(self.targets)

    def kinship(self) -> float:
        """Return the share of the rows that have a genus or an epithet in common with their target."""

        def stems(place: int) -> set[str]:
            return {word[:-2] or word for word in self.survey.words_at(place)}

        return sum(bool(stems(place) & stems(target)) for place, target in self.targets.items()) / len(
            self.targets
        )


def pointings(survey: Survey, columns: list[Profile]) -> Iterator[Pointing]:
    """Yield each way in which one of these columns may point at other rows: by a key, and then by name."""
    coded = [column for column in columns if _is_coded(column) and not column.share(shapes.is_year) > 0.95]
    known = survey.column("id")
    keys = [*filter(None, [known]), *(column for column in coded if _is_key(column))] if coded else []
    for key in keys[:4]:
        places: dict[object, int] = {
            shapes.end_of_address(text): place for place, text in reversed(list(enumerate(key.cells))) if text
        }
        yield from (Pointing(survey, column, key, places) for column in coded if column is not key)
    if named := [column for column in columns if column.share(shapes.is_name) >= 0.6]:
        by_name: dict[object, int] = {}
        for place in range(min(survey.size, 30_000)):
            if by_name.setdefault(words := survey.words_at(place), place) != place and not is_synonym(
                survey, place
            ):
                by_name[words] = place
        by_name.pop((), None)
        if any(column.share(is_abbreviated) for column in named):
            by_name |= {shapes.abbreviated(survey.words_at(place)): place for place in by_name.values()}
        yield from (Pointing(survey, column, None, by_name) for column in named)


def find_pointers(survey: Survey, *, wants_parents: bool) -> set[int]:
    """Give roles to the key and to the columns of parents and accepted names. Return the rows found to be synonyms."""
    _find_identifier_by_heading(survey)
    has_accepted = survey.has("accepted-id", "accepted", "accepted-epithet", TAXON_KEY)
    wants_parents &= not survey.has("parent-id", "parent")
    if has_accepted and not wants_parents:
        return set()
    wants_accepted = not has_accepted
    # A list whose synonyms stand in its cells has no rows for them, unless a status or a column of current names says so.
    may_have_rows = survey.has("status") or not survey.has("synonyms")
    synonyms: set[int] = set()
    for found in pointings(survey, list(survey.free())) if wants_parents or wants_accepted else ():
        suffix = "-id" if found.key else ""
        is_open = found.away and found.column.index not in survey.roles and _may_be_the_key(survey, found.key)
        if (
            is_open
            and wants_accepted
            and not survey.has(f"accepted{suffix}")
            and (may_have_rows or found.is_mostly_own)
            and found.leads_to_accepted_names
        ):
            synonyms = synonyms or found.all_away()
            _assign(survey, found, f"accepted{suffix}")
        elif is_open and wants_parents and not survey.has(f"parent{suffix}") and _gives_the_tree(found):
            _assign(survey, found, f"parent{suffix}")
    if wants_accepted and may_have_rows and not survey.has("accepted-id", "accepted", "parent-id"):
        _find_shared_key(survey)
    return synonyms


def _gives_the_tree(found: Pointing) -> bool:
    """Tell whether a column has the parents of most rows. A column of genera or of families has only those of some."""
    survey = found.survey
    tested = [place for place in spread(range(survey.size), _ROWS_TESTED) if not is_synonym(survey, place)]
    is_full = sum(bool(found.column.cells[place]) for place in tested) >= 0.5 * len(tested)
    is_recursive = any(found.points_away(target) for target in found.targets.values())
    return is_full and (is_recursive or bool(found.key)) and found.leads_to_parents


def _may_be_the_key(survey: Survey, key: Profile | None) -> bool:
    return key is None or survey.roles.get(key.index) == "id" or not survey.has("parent-id", "accepted-id")


def _assign(survey: Survey, found: Pointing, role: str) -> None:
    if found.key and (known := survey.column("id")) is not found.key:
        if known:
            survey.roles[known.index] = "source-id"
        survey.roles[found.key.index] = "id"
    survey.roles[found.column.index] = role


def _find_identifier_by_heading(survey: Survey) -> None:
    """Give the role `id` to a nearly full column of unique values whose heading ends like an identifier's.

    Where rows repeat their taxon, such a column is a specimen's, and is kept as a field.
    """
    names = survey.column("name", ranks.SPECIES)
    if (
        names
        and names.variety < 0.95
        and names.share(shapes.is_species) > 0.5
        and not survey.has(*_TELLING_APART)
    ):
        return
    for column in survey.free() if not survey.has("id") else ():
        is_unique = column.variety == 1 and len(column.filled) >= max(2, 0.9 * survey.size)
        if _POSSIBLE_ID.search(column_key(column.heading)) and is_unique:
            survey.roles[column.index] = "id"
            return


def _find_shared_key(survey: Survey) -> None:
    """Find a key that a taxon shares with its synonyms. Its own row is the one that is accepted, or lacks a second key."""
    coded = [
        column
        for column in (*survey.free(), *filter(None, [survey.column("id")]))
        if column.share(shapes.is_code) >= 0.9
    ]
    second_keys = [column for column in coded if column.variety >= 0.95 and column.fill < 1]
    for key in (
        column for column in coded if column.fill >= 0.98 and 1 < len(column.counts) < len(column.filled)
    ):
        groups: dict[str, list[int]] = defaultdict(list)
        for place in key.filled[:20_000]:
            groups[key.cells[place]].append(place)
        for second in (None,) if survey.has("status") else second_keys:
            if _has_one_taxon_each(survey, list(groups.values()), second):
                survey.roles[key.index] = TAXON_KEY
                if second:
                    survey.roles = {index: role for index, role in survey.roles.items() if role != "id"}
                    survey.roles[second.index] = "id"
                return
        if not survey.has("status") and _find_mark_of_taxa(survey, list(groups.values())[:1000]):
            survey.roles[key.index] = TAXON_KEY
            return


def _find_mark_of_taxa(survey: Survey, groups: list[list[int]]) -> bool:
    """Find a column of two values, of which one marks a single row in each group of related names. It is their status."""
    names = [{survey.words_at(place) for place in group} for group in groups]
    shared = [found for found in names if len({words[:2] for words in found}) > 1]
    recombined = sum(
        len({words[1][:-2] for words in found if len(words) > 1}) < len({words[:2] for words in found})
        for found in shared
    )
    if recombined < max(3, 0.2 * len(shared)):
        return False
    for column in (column for column in survey.free() if column.fill == 1 and len(column.counts) == 2):
        for mark in column.counts:
            if all(sum(column.cells[place] == mark for place in group) == 1 for group in groups):
                survey.assign(column, "status")
                survey.meanings[column.index] = dict.fromkeys(column.counts, properties.SYNONYM) | {
                    mark: ACCEPTED
                }
                return True
    return False


def _has_one_taxon_each(survey: Survey, groups: list[list[int]], second_key: Profile | None) -> bool:
    def is_taxon(place: int) -> bool:
        return not second_key.cells[place] if second_key else not is_synonym(survey, place)

    heads = [[place for place in group if is_taxon(place)] for group in groups[:1000]]
    if sum(len(found) == 1 for found in heads) < 0.95 * len(heads):
        return False
    pairs = [
        (survey.words_at(place), survey.words_at(found[0]))
        for group, found in zip(groups, heads, strict=False)
        for place in group
        if len(found) == 1 and place != found[0]
    ][:_ROWS_TESTED]
    # A genus shares its key with its species too, and a species with its subspecies.
    lower = sum(len(words) > len(head) and words[: len(head)] == head for words, head in pairs)
    return lower < 0.7 * len(pairs) if second_key else bool(pairs)


def text_shared_with_synonyms(survey: Survey) -> Profile | None:
    """Return a column of words, such as vernacular names, in which most synonyms agree with just one taxon."""
    places = range(min(survey.size, 30_000))
    standings = [is_synonym(survey, place) for place in places] if survey.has("status") else []
    synonyms = [place for place, standing in enumerate(standings) if standing]
    for column in survey.columns[:60] if len(synonyms) > 2 else ():
        if (
            survey.roles.get(column.index, VERNACULAR).startswith(VERNACULAR)
            and column.index not in survey.mapped
        ):
            taxa = Counter(
                column.cells[place] for place, standing in enumerate(standings) if standing is False
            )
            shared = sum(bool(column.cells[place]) and taxa[column.cells[place]] == 1 for place in synonyms)
            if shared > 0.6 * len(synonyms):
                return column
    return None
