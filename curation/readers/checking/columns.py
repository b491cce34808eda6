"""Doubts a column whose cells do not fit its role, and one without a role whose cells would change the tree."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from curation.readers.cells.statuses import ACCEPTED
from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import are_many, column_option, doubt
from curation.readers.checking.fitness import LOWER_ROLES, better_column, is_misfit
from curation.readers.checking.outside_pointers import SPARSE, doubts_about_outside_keys, option_to_follow
from curation.readers.checking.remarks import (
    doubts_about_denials,
    doubts_about_names_with_remarks,
    doubts_about_remarks,
)
from curation.readers.checking.row_classes import doubts_about_classes
from curation.readers.checking.second_lists import doubts_about_second_lists
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.accepted_columns import refers_to_a_name, second_name
from curation.readers.detection.headings import says_current, says_former
from curation.readers.detection.higher_columns import is_of_hosts
from curation.readers.detection.naming_columns import are_akin, epithet_columns
from curation.readers.detection.pointer_columns import pointings, text_shared_with_synonyms
from curation.readers.detection.referrals import referral_in
from curation.readers.detection.survey import Profile, Survey, spread
from curation.readers.detection.word_columns import statuses_in, statuses_of_flag
from curation.readers.mapping import FLAT
from curation.readers.roles import CHECKLIST_ROLES, FIELD, SYNONYMY_NOTE, TAXON_KEY
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Finding

_ABOUT_SYNONYMS = ("accepted-id", "accepted", "accepted-epithet", "synonym-epithet", TAXON_KEY)
_OTHER_SPECIES = re.compile(
    r"simil|confus|compar|look|mimic|assoc|sister|parent|type|plant|parasit|pollin", re.IGNORECASE
)


def doubts_about_columns(table: Table, survey: Survey) -> list[Finding]:
    checker = _Checker(table, survey)
    doubts = [
        *checker.misfits(),
        *checker.unnested(),
        *checker.unused(),
        *doubts_about_denials(table, survey),
    ]
    # Of two doubts with one key the first is asked, and this one explains more.
    doubts = [*doubts_about_second_lists(table, survey), *doubts]
    if survey.has(*_ABOUT_SYNONYMS, SYNONYMY_NOTE):
        return doubts
    asked = {finding.column for finding in doubts}
    doubts += [finding for finding in doubts_about_remarks(table, survey) if finding.column not in asked]
    doubts += doubts_about_names_with_remarks(table, survey)
    if not doubts and not survey.has("status", "synonyms") and not table.indented_synonyms:
        doubts += doubts_about_classes(table, survey)
    return doubts


class _Checker:
    def __init__(self, table: Table, survey: Survey) -> None:
        self.table, self.survey = table, survey

    def _doubt(
        self,
        kind: str,
        column: Profile,
        message: str,
        places: list[int],
        role: str,
        other: Profile | None = None,
    ) -> Finding:
        """Make a doubt about a column. Its option gives the role to that column, or to the `other`."""
        label, key = self.table.label(column.index), f"{kind}:{column_letters(column.index)}"
        rows = (self.survey.numbers[place] for place in places[:20])
        return doubt(
            self.table, key, message, rows, label, column_option(self.table, (other or column).index, role)
        )

    def misfits(self) -> Iterator[Finding]:
        survey = self.survey
        for column in (column for column in survey.columns if column.index in survey.roles and column.tested):
            role = survey.roles[column.index]
            rival = better_column(survey, column, role)
            if rival or is_misfit(survey, column, role):
                meaning = CHECKLIST_ROLES.get(role.partition("@")[0], role).lower()
                message = f"It is read as “{meaning}”, but cells such as “{column.tested[0][:60]}” do not look like that."
                message += f" Those of the column {self.table.label(rival.index)} do." if rival else ""
                yield self._doubt("misfit", column, message, column.filled, role if rival else FIELD, rival)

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
                (lower.cells[place], shapes.name_words(higher.cells[place]))
                for place in lower.filled
                if shapes.is_higher_name(higher.cells[place])
            }
            torn = {name for name, count in Counter(name for name, _ in pairs).items() if count > 1}
            if len(torn) > max(1, 0.3 * len(lower.counts)) and len(pairs) > 1.3 * len(lower.counts) + 1:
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
        leads = list(pointings(survey, free)) if not survey.has(*_ABOUT_SYNONYMS) else []
        for found in leads:
            is_inside = (
                len(found.targets) >= max(2, 0.85 * len(found.away)) and len(set(found.targets.values())) > 1
            )
            if (
                found.column.index not in explained
                and is_inside
                and found.leads_to_peers
                and (found.is_mostly_own or not survey.has("parent-id", "parent"))
            ):
                explained.add(found.column.index)
                message = "The column is not used, but it points at other rows. Are those the accepted names?"
                key, label = (
                    f"unused-pointer:{column_letters(found.column.index)}",
                    self.table.label(found.column.index),
                )
                rows = (survey.numbers[place] for place in found.targets)
                yield doubt(self.table, key, message, rows, label, option_to_follow(self.table, found))
        for found in leads if not survey.has("status") else ():
            if found.column.index not in explained:
                for finding in doubts_about_outside_keys(self.table, found):
                    # Two columns that mostly agree would each be taken for the other's pointer.
                    explained |= {each.index for each in (found.column, found.key) if each}
                    yield finding
        for column in (column for column in free if column.index not in explained):
            yield from self._unused_statuses(column)
            yield from self._unused_names(column)
        if not survey.has(*_ABOUT_SYNONYMS, SYNONYMY_NOTE):
            yield from self._unused_referrals()
            yield from self._unused_parts()
        if not survey.has(*_ABOUT_SYNONYMS, "parent-id", "parent") and self.table.layout == FLAT:
            yield from self._unused_shared_text()
        if not survey.has(*LOWER_ROLES):
            yield from self._unused_epithets()

    def _unused_referrals(self) -> Iterator[Finding]:
        survey = self.survey
        for column in (column for column in survey.columns if column.index not in survey.mapped):
            if (
                survey.roles.get(column.index, "note") in ("note", "status")
                and column.share(refers_to_a_name) > 0.3
            ):
                places = [
                    place for place in spread(column.filled, 500) if refers_to_a_name(column.cells[place])
                ]
                if len(places) > max(2, 0.02 * survey.size) or len(places) > 100:
                    message = f"Cells such as “{column.cells[places[0]][:80]}” refer to another name. Is that the accepted one?"
                    is_mixed = survey.roles.get(column.index) != "status" and column.share(referral_in) > 0
                    yield self._doubt(
                        "unused-names", column, message, places, SYNONYMY_NOTE if is_mixed else "accepted"
                    )

    def _unused_parts(self) -> Iterator[Finding]:
        if parts := second_name(self.survey):
            column = parts.roles[0][0]
            message = "The column is not used, but it gives some rows part of another name. Is that the accepted one?"
            option = " ".join(column_option(self.table, each.index, role) for each, role in parts.roles)
            rows = (self.survey.numbers[place] for place in parts.places[:20])
            key = f"unused-names:{column_letters(column.index)}"
            yield doubt(self.table, key, message, rows, self.table.label(column.index), option)

    def _unused_shared_text(self) -> Iterator[Finding]:
        if column := text_shared_with_synonyms(self.survey):
            message = "No column names the synonyms' taxa, but most agree in this one with a single taxon. Is that theirs?"
            yield self._doubt("unused-pointer", column, message, column.filled, TAXON_KEY)

    def _unused_statuses(self, column: Profile) -> Iterator[Finding]:
        if self.survey.has("status", *_ABOUT_SYNONYMS):
            return
        meanings = statuses_in(column) | set(statuses_of_flag(column).values())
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
        if column.share(shapes.holds_species) < 0.6 or survey.has("synonyms", *_ABOUT_SYNONYMS):
            return
        places = spread(column.filled, 500)
        own_cells = (survey.column("epithet", ranks.SPECIES) or column).cells
        differing = [
            place
            for place in places
            if shapes.holds_species(column.cells[place])
            and not _is_part(shapes.name_words(column.cells[place]), survey.words_at(place))
            and not (" " in own_cells[place] and column.cells[place].endswith(f" {own_cells[place]}"))
            and not _is_a_label(column.cells[place], survey.words_at(place))
        ]
        are_other = are_many(len(differing), len(places), 0.05) or len(differing) > 0.8 * len(places)
        is_said = bool(differing) and says_current(column.heading)
        is_mostly_own = sum(
            shapes.name_words(column.cells[place]) == survey.words_at(place) for place in places
        ) > 0.25 * len(places)
        # In an extract, an accepted name may have neither a row nor a word in common with its synonym.
        may_lead_outside = (
            (is_mostly_own or column.fill < SPARSE)
            and len(differing) > max(1, 0.02 * len(places))
            and not (survey.has("status") or is_of_hosts(column) or _OTHER_SPECIES.search(column.heading))
        )
        if is_said or may_lead_outside or (are_other and are_akin(survey, column, differing)):
            message = "The column is not used, but it holds other scientific names. Are they the accepted names, or synonyms?"
            role = (
                "accepted"
                if self._holds_accepted_names(column, differing, is_mostly_own=is_mostly_own)
                else "synonyms"
            )
            yield self._doubt("unused-names", column, message, differing, role)

    def _holds_accepted_names(self, column: Profile, differing: list[int], *, is_mostly_own: bool) -> bool:
        """Tell by the headings, or else by the cells: several names may have one accepted name, but not one synonym."""
        survey = self.survey
        own = survey.column("name", ranks.SPECIES, "epithet")
        heading = own.heading if own else ""
        if (
            says_former(column.heading)
            or says_current(heading)
            or column.share(shapes.is_list_of_names) > 0.05
        ):
            return False
        if says_current(column.heading) or says_former(heading) or survey.has("status") or is_mostly_own:
            return True
        pairs = {(survey.words_at(place), shapes.name_words(column.cells[place])) for place in differing}
        return len({other for _, other in pairs}) < len({words for words, _ in pairs})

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


def _is_a_label(cell: str, own: tuple[str, ...]) -> bool:
    """Tell whether a cell is a code such as “Au_bus”, which starts with a shortened genus."""
    start, underscore, _ = cell.partition("_")
    return bool(underscore and own) and (len(start) < 3 or own[0].startswith(start)) and own[0] != start


def _is_part(words: tuple[str, ...], whole: tuple[str, ...]) -> bool:
    """Tell whether a name is the row's own, or that of its species."""
    return bool(words) and words == whole[: len(words)]
