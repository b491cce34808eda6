"""Doubts a column whose cells do not fit its role, and one without a role whose cells would change the tree."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from curation.readers.cells.statuses import ACCEPTED
from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import are_many, column_option, doubt
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.belied_roles import is_belied
from curation.readers.detection.higher_columns import rank_of_column
from curation.readers.detection.naming_columns import are_akin, epithet_columns
from curation.readers.detection.pointer_columns import pointings
from curation.readers.detection.survey import Profile, Survey, spread
from curation.readers.detection.word_columns import statuses_in
from curation.readers.mapping import FLAT
from curation.readers.roles import CHECKLIST_ROLES, FIELD, RANK_ROLES, TAXON_KEY, VERNACULAR
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Finding

_LOWER_ROLES = ("infraspecific-epithet", "subspecies-list", *ranks.BELOW_SPECIES)
_ABOUT_SYNONYMS = ("accepted-id", "accepted", TAXON_KEY)
# Other ranks share their endings, or have none.
_TELLING_RANKS = ("order", "family", ranks.GENUS)


def doubts_about_columns(table: Table, survey: Survey) -> list[Finding]:
    checker = _Checker(table, survey)
    return [*checker.misfits(), *checker.unnested(), *checker.unused()]


def _is_virus(cell: str) -> bool:
    return "vir" in cell.lower() or "phage" in cell


class _Checker:
    def __init__(self, table: Table, survey: Survey) -> None:
        self.table, self.survey = table, survey

    def _doubt(self, kind: str, column: Profile, message: str, places: list[int], role: str) -> Finding:
        label, key = self.table.label(column.index), f"{kind}:{column_letters(column.index)}"
        rows = (self.survey.numbers[place] for place in places[:20])
        return doubt(self.table, key, message, rows, label, column_option(self.table, column.index, role))

    def misfits(self) -> Iterator[Finding]:
        for index, role in self.survey.roles.items():
            if (
                index < len(self.survey.columns)
                and (column := self.survey.columns[index]).tested
                and self._is_misfit(column, role)
            ):
                meaning = CHECKLIST_ROLES.get(role.partition("@")[0], role).lower()
                message = f"The column is read as “{meaning}”, but cells such as “{column.tested[0][:60]}” do not look like that."
                yield self._doubt("misfit", column, message, column.filled, FIELD)

    def _is_misfit(self, column: Profile, role: str) -> bool:
        if role in ("rank", "status", "code"):
            return False  # The tree's checks name the words that are not known.
        if is_belied(self.survey, column, role):
            return True
        if role in ("name", "epithet", ranks.SPECIES):
            return self._has_a_rival(column, role)
        if role in _LOWER_ROLES or role == "synonyms":
            is_of_higher_taxa = (
                column.share(shapes.is_higher_name) > 0.9 and column.fill > 0.9 and column.variety < 0.5
            )
            return is_of_higher_taxa or self._repeats_the_name(column, role)
        if role in (*RANK_ROLES, "generic-name"):
            suggested = rank_of_column(column)
            is_another_rank = role in _TELLING_RANKS and suggested in _TELLING_RANKS and suggested != role
            is_lower = column.share(shapes.is_species) > 0.5 or column.share(
                shapes.is_epithet
            ) > 0.7 > column.share(_is_virus)
            return is_another_rank or (
                is_lower and role != "species aggregate" and not rank_of_column(column)
            )
        if role == "authorship":
            return (
                not column.share(shapes.is_authorship)
                and column.share(shapes.is_name) > 0.8
                and len(column.tested) > 4
            )
        return role.startswith(VERNACULAR) and column.share(shapes.is_latin_species) > 0.8

    def _has_a_rival(self, column: Profile, role: str) -> bool:
        """Tell whether a column without a role holds the names that this one should."""

        def is_specific(cell: str) -> bool:
            return shapes.is_latin_species(cell) or shapes.is_epithet(cell)

        if column.share(_is_virus) > 0.2 or (
            role != "name" and self.survey.has("name") and column.share(is_specific) > 0.5
        ):
            return False
        rivals = [
            other for other in self.survey.free() if other.share(is_specific) > 0.5 and other.fill > 0.5
        ]
        if column.share(is_specific) < 0.2:
            return bool(rivals) or (role != "name" and bool(rank_of_column(column)))
        return any(
            other.share(shapes.is_latin_species) > 0.5 and len(column.counts) < 0.9 * len(other.counts)
            for other in rivals
            if role == "name" and not self.survey.has(*_LOWER_ROLES)
        )

    def _repeats_the_name(self, column: Profile, role: str) -> bool:
        """Tell whether a column of lower taxa has only the species again, or a parent."""
        places = spread(column.filled, 100)
        names = [(shapes.name_words(column.cells[place]), place) for place in places]
        species = self.survey.column("epithet", ranks.SPECIES, "name")
        is_same = sum(
            bool(species and column.cells[place] in species.cells[place].split()[:2]) or len(words) == 2
            for words, place in names
        )
        return role != "synonyms" and column.fill > 0.9 and is_same > 0.9 * len(places) > 2

    def unnested(self) -> Iterator[Finding]:
        """Doubt a column of higher taxa that cuts across the lower ones."""
        ranked = sorted(
            (
                (ranks.rank_level(role), self.survey.columns[index])
                for index, role in self.survey.roles.items()
                if role in ranks.ORDERED
            ),
            key=lambda pair: pair[0],
        )
        columns = [
            column for level, column in ranked if level <= ranks.rank_level(ranks.GENUS) and column.fill > 0.5
        ]
        # The higher taxa in a synonym's row are often those of its accepted name.
        has_synonym_rows = self.survey.has("status", "parent-id", "parent", *_ABOUT_SYNONYMS)
        for higher, lower in pairwise(columns) if self.table.layout == FLAT and not has_synonym_rows else ():
            pairs = {
                (lower.cells[place], higher.cells[place]) for place in lower.filled if higher.cells[place]
            }
            torn = {name for name, count in Counter(name for name, _ in pairs).items() if count > 1}
            if len(torn) > 0.3 * len(lower.counts) and len(pairs) > 1.3 * len(lower.counts) + 1:
                label = self.table.label(lower.index)
                message = f"Its taxa do not hold those of the column {label}: “{min(torn)}” lies in several of them."
                yield self._doubt(
                    "unnested",
                    higher,
                    message,
                    [place for place in lower.filled if lower.cells[place] == min(torn)],
                    FIELD,
                )

    def unused(self) -> Iterator[Finding]:
        survey = self.survey
        free = list(survey.free())
        explained = set()
        for found in pointings(survey, free) if not survey.has(*_ABOUT_SYNONYMS) else ():
            is_inside = (
                len(found.targets) >= max(2, 0.85 * len(found.away)) and len(set(found.targets.values())) > 1
            )
            if (
                found.column.index not in explained
                and is_inside
                and found.leads_to_peers
                and not survey.has("parent-id", "parent")
            ):
                explained.add(found.column.index)
                message = "The column is not used, but it points at other rows. Are those the accepted names?"
                yield self._doubt(
                    "unused-pointer",
                    found.column,
                    message,
                    list(found.targets),
                    "accepted-id" if found.key else "accepted",
                )
        for column in (column for column in free if column.index not in explained):
            yield from self._unused_statuses(column)
            yield from self._unused_names(column)
        if not survey.has(*_LOWER_ROLES):
            yield from self._unused_epithets()

    def _unused_statuses(self, column: Profile) -> Iterator[Finding]:
        meanings = statuses_in(column) if not self.survey.has("status", *_ABOUT_SYNONYMS) else set()
        if meanings & properties.SYNONYM_PREDICATES.keys() or (ACCEPTED in meanings and len(meanings) > 1):
            message = (
                f"The column is not used, but it may hold statuses: {', '.join(list(column.counts)[:5])}."
            )
            rarest = min(column.counts, key=column.counts.__getitem__)
            yield self._doubt(
                "unused-statuses",
                column,
                message,
                [place for place in column.filled if column.cells[place] == rarest],
                "status",
            )

    def _unused_names(self, column: Profile) -> Iterator[Finding]:
        survey = self.survey
        if column.share(shapes.is_latin_species) < 0.6 or survey.has("synonyms", *_ABOUT_SYNONYMS):
            return
        places = spread(column.filled, 500)
        differing = [
            place
            for place in places
            if shapes.is_species(column.cells[place])
            and not _is_part(shapes.name_words(column.cells[place]), survey.words_at(place))
        ]
        if are_many(len(differing), len(places), 0.05) and are_akin(survey, column, differing):
            message = "The column is not used, but it holds other scientific names. Are they the accepted names, or synonyms?"
            yield self._doubt(
                "unused-names", column, message, differing, "accepted" if survey.has("status") else "synonyms"
            )

    def _unused_epithets(self) -> Iterator[Finding]:
        survey = self.survey
        names = survey.column("name", ranks.SPECIES, "epithet")
        if names is None:
            return
        for column in epithet_columns(survey):
            places = column.filled[:500]
            nearby = Counter(survey.words_at(place) for place in range(min(survey.size, places[-1] + 2)))
            repeats = [
                place
                for place in places
                if nearby[survey.words_at(place)] > 1 and column.cells[place] not in names.cells[place]
            ]
            if len(repeats) > max(1, 0.5 * len(places)):
                message = "The column is not used, but its epithets tell rows of one name apart. Are they subspecies?"
                yield self._doubt("unused-epithets", column, message, repeats, ranks.SUBSPECIES)


def _is_part(words: tuple[str, ...], whole: tuple[str, ...]) -> bool:
    """Tell whether a name is the row's own, or that of its species."""
    return words == whole[: len(words)]
