"""Doubts a reading whose names or whose tree no keeper would have meant."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from curation.readers.cells.indents import out_of_brackets
from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import are_many, column_option, doubt
from curation.readers.checking.headings import doubts_about_headings
from curation.readers.checking.hidden_synonyms import doubts_about_hidden_synonyms
from curation.readers.checking.outlines import doubts_about_outline
from curation.readers.checking.sections import doubts_about_sections
from curation.readers.checklists.usages import Checklist, Origin, Reason, Usage
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.headings import guess_roles
from curation.readers.detection.survey import spread
from curation.readers.mapping import ACCEPTED_FIRST, ACCEPTED_LAST, BRACKETED, OUTLINE
from curation.readers.roles import FIELD
from taxonomy.names.parsing import LATIN, OTHER
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding, listed

_NAMES_TESTED = 3000
_VIRUS = re.compile(r"vir(us|oid|id|in|al|ae|ia|ic)|phage|satellit", re.IGNORECASE)
_TOTAL = re.compile(
    r"(\d[\d,.]*\d|\d) +(?:spp\b|species|espèces|especies|espécies|Arten|arter)", re.IGNORECASE
)


def doubts_about_stated_tree(table: Table, checklist: Checklist, *, has_free_names: bool) -> list[Finding]:
    """Return the doubts about a format that states its ranks and parents, and so leaves no column to be mistaken.

    Databases of sequences have free names: strains and samples, at ranks of their own.
    """
    checker = _Checker(table, checklist)
    checks = (checker.nesting, checker.pointers, *(() if has_free_names else (checker.names, checker.words)))
    found = [finding for check in checks for finding in check()]
    # An option that is about a table's layout or columns would make the file a table.
    return [
        replace(finding, doubt=finding.doubt._replace(option=""))
        if finding.doubt and finding.doubt.option.startswith(("--layout", "--column"))
        else finding
        for finding in found
    ]


def doubts_about_tree(table: Table, checklist: Checklist) -> list[Finding]:
    """Return the doubts about a checklist that has been linked. `table` is its main table."""
    checker = _Checker(table, checklist)
    checks = (
        checker.names,
        checker.words,
        checker.nesting,
        checker.repeats,
        checker.pointers,
        checker.rows,
        checker.total,
    )
    found = [finding for check in checks for finding in check()]
    found += doubts_about_sections(checklist)
    for outline in dict.fromkeys(usage.table for usage in checker.taxa):
        found += doubts_about_outline(outline, checklist)
    return found


def _some_of(usages: list[Usage]) -> list[Usage]:
    return [usages[place] for place in spread(range(len(usages)), _NAMES_TESTED)]


def _is_virus(usage: Usage) -> bool:
    above = (level.name for level in usage.lineage)
    return any(map(_VIRUS.search, (usage.name, *above, *(target.name for target in usage.targets))))


def _is_enclosed(usage: Usage) -> bool:
    return out_of_brackets(usage.name) != usage.name and shapes.is_latin_species(out_of_brackets(usage.name))


def _rank(usage: Usage) -> str:
    return usage.rank or usage.parsed.rank


class _Checker:
    def __init__(self, table: Table, checklist: Checklist) -> None:
        self.table, self.checklist = table, checklist
        self.of_rows = [usage for usage in checklist.usages if usage.origin is Origin.ROW]
        self.taxa = [usage for usage in self.of_rows if usage.is_accepted]
        # A share shows as well in some of a long list's names.
        self.tested = _some_of(self.taxa)

    def _if_many(
        self,
        key: str,
        among: list[Usage],
        is_odd: Callable[[Usage], object],
        problem: str,
        role: str = "",
        share: float = 0.1,
    ) -> Iterator[Finding]:
        odd = [usage for usage in among if is_odd(usage)]
        if are_many(len(odd), len(among), share):
            message = f"{len(odd) / len(among):.0%} of {problem}, such as “{str(odd[0])[:80]}”."
            columns = [column for column, given in self.table.roles.items() if given == role]
            # Without the column that leads them astray, the rows are placed by their names.
            is_pointer = columns and role.removesuffix("-id") in ("parent", "accepted")
            option = column_option(self.table, columns[0], FIELD) if is_pointer else ""
            yield self._doubt(key, message, odd, role or odd[0].role, option)

    def _doubt(self, key: str, message: str, odd: list[Usage], role: str, option: str = "") -> Finding:
        column = self.table.heading(role) if self.table.has(role) else ""
        return doubt(
            self.table,
            key,
            message,
            (usage.row for usage in odd if usage.table is self.table),
            column,
            option,
        )

    def names(self) -> Iterator[Finding]:
        def is_unparsed(usage: Usage) -> bool:
            return (
                usage.parsed.kind == OTHER
                and not re.search(r" [x×] |\d", usage.name.partition(",")[0][:-4])
                and not _is_virus(usage)
            )

        def is_everyday(usage: Usage) -> bool:
            return (
                not shapes.sounds_latin(usage.parsed.specific)
                and not usage.parsed.authorship
                and not _is_virus(usage)
            )

        def has_odd_authors(usage: Usage) -> bool:
            authorship = usage.parsed.authorship
            is_a_name = shapes.is_latin_species(authorship) and not shapes.is_authorship(authorship)
            return is_a_name or bool(
                re.search(r"\d ?: ?\d|://|[=<>|{}]|^[^A-Z]*$", authorship)
                and not re.search(r"\d{4}$|auct|hort|s\. ?[ls]|sensu", authorship)
            )

        species = [usage for usage in self.tested if usage.parsed.specific]
        yield from self._if_many(
            "unparsed-names",
            self.tested,
            is_unparsed,
            "the accepted names are no scientific names",
            share=0.15,
        )
        yield from self._if_many(
            "everyday-names", species, is_everyday, "the species do not sound Latin", share=0.6
        )
        yield from self._if_many(
            "unparsed-synonyms",
            _some_of([usage for usage in self.checklist.usages if usage.role == "synonyms"]),
            lambda usage: re.match(r"[A-Za-z ]+:|[^A-Za-z]*$", usage.name) and not _is_virus(usage),
            "the listed synonyms are no names",
            share=0.3,
        )
        yield from self._if_many(
            "own-names",
            _some_of([usage for usage in self.of_rows if usage.is_synonym]),
            lambda usage: any(target.name == usage.name for target in usage.targets),
            "the synonyms have the very name of their taxon",
            share=0.8,
        )
        credited = [usage for usage in self.tested if usage.parsed.authorship]
        yield from self._if_many(
            "odd-authorships",
            credited,
            has_odd_authors,
            "the authorships hold other words or marks",
            "authorship",
            0.2,
        )
        if len(equated := [usage for usage in self.taxa if " = " in usage.name]) > 2:
            message = f"“{equated[0].name[:120]}” is read as one name. Is the accepted name the last of the two, or the first?"
            own = {shapes.name_words(usage.name) for usage in self.taxa if " = " not in usage.name}
            seconds = [shapes.name_words(usage.name.partition(" = ")[2]) for usage in equated]
            is_last = any(words in own for words in seconds) or len(set(seconds)) < len(seconds)
            option = f"--layout {ACCEPTED_LAST if is_last else ACCEPTED_FIRST}"
            yield self._doubt("two-names", message, equated, equated[0].role, option)
        if bracketed := [
            usage for usage in self.taxa if usage.name.startswith(("[", "(")) and _is_enclosed(usage)
        ]:
            message = f"“{bracketed[0].name[:120]}” is read as accepted. Is a name in brackets a synonym of the one above?"
            yield self._doubt(
                "bracketed-names", message, bracketed, bracketed[0].role, f"--layout {BRACKETED}"
            )
        is_viral = sum(map(_is_virus, self.tested[:200])) > len(self.tested[:200]) / 10
        yield from doubts_about_headings(self.table, self.checklist, [] if is_viral else self.taxa)

    def words(self) -> Iterator[Finding]:
        """Doubt a column of ranks or statuses that has words which are not known."""
        unranked = [usage for usage in self.taxa if usage.rank and not ranks.is_known_rank(usage.rank)]
        # An unusual rank above the genus is kept as it is. One of a species would keep it from being counted.
        hidden_species = [
            usage for usage in unranked if usage.parsed.specific and not usage.parsed.infraspecific
        ]
        if are_many(len(unranked), len(self.taxa)) or are_many(len(hidden_species), len(self.taxa), 0.02):
            counts = Counter(usage.rank for usage in unranked)
            yield self._unknown(
                "rank", "ranks", counts, hidden_species or unranked, unranked[0].parsed.rank or "no-taxon"
            )
        unknown = self.checklist.unknown_statuses
        if are_many(unknown.total(), len(self.of_rows), 0.02) or unknown.total() > len(self.taxa):
            rows = [usage for usage in self.of_rows if usage.why_unplaced is Reason.UNKNOWN_STATUS]
            yield self._unknown("status", "statuses", unknown, rows, "accepted")

    def _unknown(
        self, role: str, plural: str, counts: Counter[str], rows: list[Usage], guess: str
    ) -> Finding:
        words = listed([f"“{text[:40]}” ({count:,})" for text, count in counts.most_common()], most=6)
        commonest = counts.most_common(1)[0][0]
        written = next(
            (
                text
                for cells in self.table.sample()
                for text in cells
                if ranks.normalise_rank(text[:100]) == commonest
            ),
            commonest,
        )
        option = f"--value {shlex.quote(f'{self.table.heading(role)}:{written}={guess}')}"
        return self._doubt(
            f"unknown-{plural}",
            f"These {plural} are not known: {words}. Say what each means.",
            rows,
            role,
            option,
        )

    def nesting(self) -> Iterator[Finding]:
        def is_outside_its_genus(usage: Usage) -> bool:
            holder = usage
            for _ in range(6):
                if not holder.targets or _rank(holder := holder.targets[0]) == ranks.GENUS:
                    break
            genus = holder.parsed.uninomial if _rank(holder) == ranks.GENUS else ""
            return bool(genus) and genus != usage.parsed.genus and not _is_virus(usage)

        def is_upside_down(usage: Usage) -> bool:
            parent = usage.targets[0]
            is_species_in_species = (
                bool(parent.parsed.specific) and not usage.parsed.infraspecific and usage.parsed.kind == LATIN
            )
            return is_species_in_species or not ranks.may_contain(_rank(parent), _rank(usage))

        def has_another_shape(usage: Usage) -> bool:
            name, is_higher = usage.parsed, ranks.may_contain(usage.rank, ranks.SPECIES)
            return name.kind == LATIN and bool(name.specific) == is_higher and not _is_virus(usage)

        def is_under_a_higher_taxon(usage: Usage) -> bool:
            return bool(usage.targets[0].parsed.uninomial) != bool(usage.parsed.uninomial)

        species = [usage for usage in self.tested if usage.parsed.specific and usage.parsed.kind == LATIN]
        yield from self._if_many(
            "outside-their-genus",
            species,
            is_outside_its_genus,
            "the species lie in another genus than their own",
            # A database may keep a species under the genus that it was moved to, before the name is combined there.
            share=0.5 if self.table.has("parent-id") else 0.1,
        )
        placed = [usage for usage in self.tested if usage.targets]
        yield from self._if_many(
            "upside-down",
            placed,
            is_upside_down,
            "the taxa lie in one of their own rank or a lower one",
            placed[0].pointer_role if placed else "",
        )
        ranked = [usage for usage in self.tested if usage.rank in ranks.ORDERED]
        yield from self._if_many(
            "ranks-and-names",
            ranked,
            has_another_shape,
            "the names have too many or too few words for their rank",
            "rank",
        )
        yield from self._if_many(
            "missing-epithets",
            [usage for usage in ranked if usage.rank in ranks.BELOW_SPECIES and usage.role != "name"],
            lambda usage: (
                usage.parsed.kind == LATIN and not usage.parsed.infraspecific and not _is_virus(usage)
            ),
            "the taxa below a species have no epithet of their own in the columns that are read",
            "rank",
            0.5,
        )
        linked = _some_of([usage for usage in self.checklist.usages if usage.targets and usage.is_synonym])
        synonyms = [usage for usage in linked if usage.parsed.kind == LATIN]
        problem = "the synonyms are of another level than their taxon"
        yield from self._if_many(
            "synonyms-of-higher-taxa",
            synonyms,
            is_under_a_higher_taxon,
            problem,
            synonyms[0].pointer_role if synonyms else "",
            0.3,
        )

    def repeats(self) -> Iterator[Finding]:
        yield from self._homonyms()
        yield from doubts_about_hidden_synonyms(self.table, self.checklist)

    def _homonyms(self) -> Iterator[Finding]:
        """Doubt many taxa of one name. Rows that agree in authorship and parent only repeat one taxon."""
        if self._states_each_taxon():
            return
        bearers: dict[tuple[str, str], set[tuple[str, Usage | None]]] = defaultdict(set)
        counts = Counter(usage.parsed.key for usage in self.taxa)
        repeated = [usage for usage in self.taxa if counts[usage.parsed.key] > 1]
        for usage in repeated:
            bearers[usage.parsed.key, _rank(usage)].add(
                (usage.parsed.authorship_key, next(iter(usage.targets), None))
            )
        extra = sum(len(found) - 1 for found in bearers.values())
        if are_many(extra, len(counts)):
            odd = [usage for usage in repeated if len(bearers[usage.parsed.key, _rank(usage)]) > 1]
            first = [usage for usage in odd if usage.parsed.key == odd[0].parsed.key]
            message = f"{extra:,} accepted names repeat another with a different author or parent, as “{odd[0].name[:80]}” does."
            yield self._doubt("homonyms", message, [*first[:3], *odd], odd[0].role)

    def _states_each_taxon(self) -> bool:
        """Tell whether known headings give each row's whole name, key, parent, rank and status, so that nothing is guessed."""
        return self._headed_roles() >= {"name", "id", "parent-id", "rank", "status"}

    def _headed_roles(self) -> set[str]:
        headed = guess_roles(self.table.headings).items()
        return {role for column, role in headed if self.table.roles.get(column) == role}

    def pointers(self) -> Iterator[Finding]:
        """Doubt a column whose identifiers mostly lead nowhere, although an extract's top rows do too."""
        for role, total in self.checklist.pointer_counts.items():
            lost = [
                pointer
                for pointer in self.checklist.lost_pointers
                if pointer.role == role and not pointer.is_named
            ]
            if lost and role == "parent-id" and self._headed_roles() >= {"name", role, "rank", "status"}:
                # An extract of species has no rows for their genera, so their parents cannot be found.
                genera = {usage.parsed.uninomial for usage in self.of_rows} - {""}
                lost = [
                    each for each in lost if each.usage.parsed.genus in genera or each.usage.parsed.uninomial
                ]
            if role.endswith("-id") and are_many(len(lost), total, 0.9 if role == "accepted-id" else 0.6):
                message = f"{len(lost):,} of its {total:,} identifiers are those of no row. Is this the right column?"
                yield doubt(
                    self.table,
                    f"lost-{role}",
                    message,
                    (pointer.usage.row for pointer in lost),
                    self.table.heading(role),
                )

    def rows(self) -> Iterator[Finding]:
        """Doubt a reading that makes nothing of many rows."""
        table = self.table
        left_out = {
            finding.row
            for finding in table.findings
            if finding.row and finding.leaves_its_row_out and finding.code is not Code.DUPLICATE_ROW
        }
        if len(left_out) >= 10 and are_many(len(left_out), table.rows_read, 0.3):
            message = f"{len(left_out):,} of the {table.rows_read:,} rows cannot be used as the file is read."
            yield doubt(table, "unused-rows", message, sorted(left_out))
        # A column of synonyms has its taxa beside it, whatever the layout.
        adrift = [
            usage
            for usage in self.of_rows
            if usage.why_unplaced is Reason.NO_TAXON and usage.role != "synonyms"
        ]
        if not self.taxa and len(self.of_rows) > 2 and not any(usage.is_synonym for usage in self.of_rows):
            yield self._doubt("no-taxa", "No row is read as an accepted name.", self.of_rows, "status")
        elif (
            adrift
            and not self.checklist.pointer_counts
            and table.layout != OUTLINE
            and not _is_a_section(adrift)
            and _follow_their_taxa(adrift, self.of_rows)
        ):
            message = "No column names the synonyms' taxa. If each belongs to the accepted name above it, choose that layout."
            yield self._doubt("synonyms-by-position", message, adrift, "status", f"--layout {OUTLINE}")

    def total(self) -> Iterator[Finding]:
        """Hold the number of species against the one that a title or a total states. Keepers miscount too, so it only warns."""
        titles = (
            " ".join(cell.removesuffix(".0") for cell in cells)
            for cells in self.table.grid.head[: self.table.first_row - 1]
        )
        stated = {
            int(re.sub(r"\D", "", found))
            for text in (*titles, *self.checklist.totals[-1:])
            for found in _TOTAL.findall(text[:1000])
        }
        if (
            stated
            and (count := len({usage.parsed.key for usage in self.taxa if _rank(usage) == ranks.SPECIES}))
            not in stated
        ):
            nearest = min(stated, key=lambda number: abs(number - count))
            yield Finding(
                Code.TOTAL_DIFFERS,
                f"The file speaks of {nearest:,} species, and {count:,} are read.",
                table=self.table.name,
            )


def _is_a_section(synonyms: list[Usage]) -> bool:
    """Tell whether these synonyms have their status from the heading above them all."""
    return not synonyms[0].table.has("status") and synonyms[-1].row - synonyms[0].row < len(synonyms)


def _follow_their_taxa(synonyms: list[Usage], usages: list[Usage]) -> bool:
    """Tell whether synonyms stand out of the alphabet's order among the taxa, as they do when each follows its own."""
    keys = [usage.parsed.key for usage in usages]
    disordered = sum(later < earlier for earlier, later in pairwise(keys))
    return len(synonyms) > 2 and disordered > 0.3 * len(synonyms)
