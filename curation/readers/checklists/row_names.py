"""Reads the name that a row is about and its higher taxa, however these are spread over columns."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

from curation.readers.cells import name_cells
from curation.readers.cells.name_cells import WrittenName, read_name, with_usual_case
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.cells.statuses import ACCEPTED, status_meant_by
from curation.readers.cells.tables import Table
from curation.readers.checklists.usages import Level
from curation.readers.detection.path_cells import path_in
from curation.readers.mapping import FLAT, OUTLINE, STAIRCASE
from curation.readers.roles import HIGHER_TAXA, RANK_ROLES
from taxonomy.names.parsing import AUTHORSHIP_WORDS, LATIN, is_virus_genus, parse_name
from taxonomy.names.special_forms import CULTIVAR, SPECIAL_KINDS
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, row_list

_MARKERS = {
    "subspecies": "subsp.",
    "variety": "var.",
    "subvariety": "subvar.",
    "form": "f.",
    "subform": "subf.",
    "forma specialis": "f. sp.",
    "pathovar": "pv.",
    **{rank: rank for rank in ("biovar", "serovar", "chemovar", "morphovar", "phagovar")},
}
_YES = re.compile(r"1|[ytx]|yes|true|oui|vrai|s[ií]m?|ja|wahr|verdadei?ro", re.IGNORECASE)
_SPECIES_LEVEL = ranks.rank_level(ranks.SPECIES)


@dataclass(slots=True)
class RowName:
    """A row's name comes with the role of its column, and with the higher taxa that the row gives."""

    written: WrittenName
    role: str
    lineage: tuple[Level, ...]
    is_assembled: bool = False


class NameReader:
    """Reads the name of each row in turn, and remembers what later rows may leave to the rows above."""

    def __init__(self, table: Table) -> None:
        self.table = table
        # A table with pointers comes from a database, and a bracket or a question mark there is meant.
        self.is_typed = not table.has("parent-id", "name-id")
        self._is_own_export = table.is_own_export
        self.levels = _column_levels(table)
        self.has_whole_species = _holds_whole_names(table, ranks.SPECIES)
        self._placeholders: dict[str, list[int]] = {}
        self._higher_taxa: dict[tuple[str, str], Level] = {}
        self._filled_down: list[int] = []
        self._stairs: dict[str, str] = {}
        self._headings: tuple[Level, ...] = ()
        # The last accepted genus, species or lower name: what an abbreviation or a bare epithet continues.
        self._last_accepted = ""

    def read(self, number: int, cells: dict[str, str], rank: str) -> RowName | None:
        """Return the row's name, or None if it has none. `rank` is the rank that the row states, or ''."""
        rank_cells = {role: cells[role] for role in self.levels if role in cells}
        own_roles = [role for role in rank_cells if not is_placeholder(rank_cells[role])] or list(rank_cells)
        has_name = "name" in cells or "epithet" in cells
        marks = (read_name(text).kind for text in rank_cells.values() if not text.isalpha())
        kind = next(filter(None, marks), "") if self.is_typed else ""
        if self.table.layout == STAIRCASE and (rank_cells or has_name):
            own_roles = list(rank_cells)
            rank_cells = self._climb(
                number, rank_cells, has_name, is_synonym=bool(kind) or _is_synonym(cells)
            )
        lineage = self._headings + self._lineage(number, rank_cells, cells)
        row_name = self._from_name_columns(cells, lineage, rank) if has_name else None
        if own_roles and not has_name:
            row_name = self._from_rank_column(own_roles[-1], cells, lineage, rank)
        if row_name:
            row_name.written.kind = row_name.written.kind or kind
            if "cultivar-epithet" in cells and parse_name(row_name.written.text).kind == LATIN:
                row_name.written.text = _cultivar(row_name.written.text, cells["cultivar-epithet"])
                row_name.written.rank = CULTIVAR
        return row_name

    def heading(self, cell: str, role: str) -> RowName:
        """Read a family or the like that has a row to itself. It holds the rows that follow, until the next heading."""
        written = read_name(cell)
        written.text = with_usual_case(written.text)
        written.rank = written.rank or name_cells.rank_by_ending(written.text.partition(" ")[0])
        above = tuple(level for level in self._headings if ranks.may_contain(level.rank, written.rank))
        if self.table.layout != OUTLINE:
            self._headings, self._stairs = (*above, Level(written.rank, written.text, role)), {}
        return RowName(written, role, above)

    def pass_over(self, number: int, cells: dict[str, str]) -> None:
        """Follow a staircase through a row that is no taxon. Its higher taxa hold for later rows, but not its own name."""
        rank_cells = {role: cells[role] for role in self.levels if role in cells}
        has_name = "name" in cells or "epithet" in cells
        if self.table.layout == STAIRCASE and rank_cells:
            self._climb(number, rank_cells, has_name, is_synonym=False)
            if not has_name:
                del self._stairs[list(rank_cells)[-1]]

    def accept(self, name: str, rank: str) -> None:
        """Remember an accepted name, from which later abbreviations and bare epithets are completed."""
        if (
            rank in ranks.ORDERED
            and not ranks.may_contain(rank, ranks.SUBGENUS)
            and parse_name(name).uninomial
        ):
            last = parse_name(self._last_accepted)
            name = last.genus or last.uninomial  # Species under a subgenus bear its genus.
        self._last_accepted = name

    def report(self) -> None:
        """Report the rows that have placeholders, and those whose higher taxa were taken from the row above."""
        for role, rows in self._placeholders.items():
            self.table.report(Code.PLACEHOLDER, f"These rows name no {role}: {row_list(rows)}.", None, role)
        if self._filled_down:
            message = (
                f"Empty higher taxa are taken from the row above, in rows {row_list(self._filled_down)}. "
                "If they are unknown, choose the flat layout."
            )
            self.table.report(Code.ASSUMED, message)

    def _climb(
        self, number: int, rank_cells: dict[str, str], has_name: bool, *, is_synonym: bool
    ) -> dict[str, str]:
        """Return a staircase row's rank cells, with the higher taxa filled in from the rows above."""
        top = min([self.levels[role] for role in rank_cells], default=_SPECIES_LEVEL)
        above = {role: text for role, text in self._stairs.items() if self.levels[role] < top}
        if above and len(rank_cells) + has_name > 1 and not is_synonym:
            self._filled_down.append(number)
        self._stairs = self._stairs if is_synonym else above | rank_cells
        return above | rank_cells

    def _from_rank_column(
        self, role: str, cells: dict[str, str], lineage: tuple[Level, ...], rank: str
    ) -> RowName | None:
        written = read_name(cells[role])
        if not is_placeholder(written.text):
            has_genus = "generic-name" in cells or any(level.rank == ranks.GENUS for level in lineage)
            if (
                role == ranks.SPECIES
                and not has_genus
                and name_cells.bare_epithet(written.text)
                and not written.kind
            ):
                if self.table.layout != OUTLINE:
                    return None
                lineage = (Level(role, self._completed(written.text, "", rank), role),)
            written.text, written.rank = lineage[-1].name, written.rank or role
            lineage = lineage[:-1]
        row_name = RowName(written, role, lineage, is_assembled=True)
        return self._with_infraspecific(row_name, cells, rank) if role == ranks.SPECIES else row_name

    def _lineage(self, number: int, rank_cells: dict[str, str], cells: dict[str, str]) -> tuple[Level, ...]:
        levels: list[Level] = []
        genus, species = cells.get("generic-name", ""), ""
        for role, cell in rank_cells.items():
            if known := self._higher_taxa.get((role, cell)):
                levels.append(known)
                genus = known.name if role == ranks.GENUS else genus
                continue
            if is_placeholder(cell):
                if self.table.layout != STAIRCASE:
                    self._placeholders.setdefault(role, []).append(number)
                continue
            text, gloss = cell, ""
            if not (cell.isascii() and cell.isalpha()):
                is_above_genus = self.levels[role] < ranks.rank_level(ranks.GENUS)
                text, gloss = name_cells.with_gloss(cell) if is_above_genus else (read_name(cell).text, "")
            if self.levels[role] < _SPECIES_LEVEL:
                levels.append(
                    self._higher_taxa.setdefault(
                        (role, cell), _higher_taxon(role, text)._replace(gloss=gloss)
                    )
                )
                genus = levels[-1].name if role == ranks.GENUS else genus
                continue
            if role == ranks.SPECIES:
                text = species = self._species(text, genus)
            elif species or "epithet" in cells:
                species = species or self._species(cells["epithet"], genus)
                text = _infraspecific(text, species, role, has_marker=role != ranks.SUBSPECIES)
            levels.append(Level(role, text, role))
        return tuple(levels)

    def _species(self, text: str, genus: str) -> str:
        """Return the name of a species from a cell that holds either the whole name or just the epithet."""
        first = parse_name(genus).canonical if genus else ""
        text = name_cells.expanded(text, [first, self._last_accepted])
        is_whole = (
            _is_whole_name(text)
            or re.match(rf"{re.escape(first)} [^(]", text)
            or (self.has_whole_species and not name_cells.bare_epithet(text))
        )
        return (
            with_usual_case(text, ranks.SPECIES)
            if is_whole or not first
            else f"{first} {text if is_virus_genus(first) else _lower_epithet(text)}"
        )

    def _from_name_columns(
        self, cells: dict[str, str], lineage: tuple[Level, ...], rank: str
    ) -> RowName | None:
        genus = cells.get("generic-name") or next(
            (level.name for level in lineage if level.rank == ranks.GENUS), ""
        )
        if "name" not in cells:
            written = read_name(cells["epithet"])
            if not genus and not _is_whole_name(written.text):
                return None
            written.text = self._species(written.text, genus)
            if lineage and self.levels[lineage[-1].rank] > _SPECIES_LEVEL:
                written.text, written.rank = lineage[-1].name, lineage[-1].rank
            return self._with_infraspecific(
                RowName(written, "epithet", lineage, is_assembled=True), cells, rank
            )
        whole = (
            cells["name"].removesuffix(f" {cells['authorship']}") if "authorship" in cells else cells["name"]
        )
        written = read_name(whole) if self.is_typed else WrittenName(whole)
        text = (
            name_cells.expanded(written.text, [genus, self._last_accepted]) if self.is_typed else written.text
        )
        is_synonym = written.kind or _is_synonym(cells)
        if self.is_typed and not is_synonym:
            text = self._completed(text, genus, rank)
        written.text = (
            text
            if self._is_own_export or (is_synonym and name_cells.bare_epithet(text))
            else with_usual_case(text, rank or written.rank)
        )
        row_name = RowName(written, "name", lineage)
        # Beside the name of a species, a column of subspecies gives the row's own taxon.
        if (
            lineage
            and self.levels[lineage[-1].rank] > _SPECIES_LEVEL
            and not _is_below_a_species(written.text)
        ):
            lowest = lineage[-1].rank
            written.text = _infraspecific(
                cells[lowest], written.text, lowest, has_marker=lowest != ranks.SUBSPECIES
            )
            written.rank, row_name.is_assembled = lowest, True
        return self._with_infraspecific(row_name, cells, rank) if self.is_typed else row_name

    def _completed(self, text: str, genus: str, rank: str) -> str:
        """Complete an accepted name that leaves its genus, or its species, to another column or the rows above."""
        above = parse_name(genus or (self._last_accepted if self.table.layout == OUTLINE else ""))
        is_epithet = name_cells.bare_epithet(text) and not text.startswith(f"{genus.lower()}_")
        is_lower = rank in _MARKERS or re.match(r"(subsp|ssp|var|f)\. ", text)
        if above.specific and is_lower and text[:1].islower():
            return _infraspecific(
                text, f"{above.genus} {above.specific}", rank, has_marker=rank != ranks.SUBSPECIES
            )
        first = above.genus or ("" if name_cells.rank_by_ending(above.uninomial) else above.uninomial)
        is_higher = (rank and rank != ranks.SPECIES) or name_cells.rank_by_ending(text)
        return f"{first} {text}" if is_epithet and first and not is_higher and text != genus.lower() else text

    def _with_infraspecific(self, row_name: RowName, cells: dict[str, str], rank: str) -> RowName:
        """Add the infraspecific epithet and the hybrid sign, where these have columns of their own."""
        if "infraspecific-epithet" in cells and not _is_below_a_species(row_name.written.text):
            has_marker = rank != ranks.SUBSPECIES or cells.get("rank", "").endswith(".")
            row_name.written.text = _infraspecific(
                cells["infraspecific-epithet"], row_name.written.text, rank, has_marker=has_marker
            )
        if row_name.is_assembled and cells.get("hybrid-sign", "").lower() in ("x", "×"):
            row_name.written.text = row_name.written.text.replace(" ", " × ", 1)
        # A column of species may hold lower taxa too, whose names show their rank.
        name = parse_name(row_name.written.text)
        genus = cells.get(ranks.GENUS, "" if self.table.has(ranks.GENUS) else name.genus)
        if (
            row_name.written.rank == ranks.SPECIES
            and (name.infraspecific or (name.kind in SPECIAL_KINDS and name.rank))
            and genus.lower().startswith(name.genus.lower())
        ):
            row_name.written.rank = ""
        return row_name


def _is_below_a_species(text: str) -> bool:
    name = parse_name(text)
    return bool(name.infraspecific) or (name.kind in SPECIAL_KINDS and name.rank not in ("", ranks.SPECIES))


def _is_synonym(cells: dict[str, str]) -> bool:
    return "status" in cells and status_meant_by(cells["status"]) not in (None, ACCEPTED)


def authorship_in(table: Table, cells: dict[str, str], row_name: RowName) -> str:
    """Return the authorship of the row's own name.
    Where the column of authors belongs to the species above that name, it goes into the lineage instead.
    """
    name = parse_name(row_name.written.text)
    authorship = cells.get("authorship", "").rstrip(", ")
    is_autonym = name.infraspecific == name.specific and "." in name.canonical
    has_own_author = table.has("infraspecific-authorship") or (
        name.authorship and row_name.role in ranks.BELOW_SPECIES
    )
    if name.infraspecific and (has_own_author or (is_autonym and row_name.is_assembled)):
        above = tuple(level for level in row_name.lineage if ranks.may_contain(level.rank, ranks.SPECIES))
        species = f"{name.genus} {name.specific} {authorship}".strip()
        genus = (
            ()
            if any(level.rank == ranks.GENUS for level in above)
            else (Level(ranks.GENUS, name.genus, row_name.role),)
        )
        if table.layout == FLAT:
            row_name.lineage = (*above, *genus, Level(ranks.SPECIES, species, row_name.role))
        authorship = cells.get("infraspecific-authorship", "")
        if not authorship:
            return ""
    elif name.specific and is_autonym and f" {authorship} " in row_name.written.text:
        return ""
    if (year := cells.get("year")) and not re.search(r"\d{4}", authorship or name.authorship):
        authorship = authorship or name.authorship
        is_bracketed = re.fullmatch(r"\([^()]*\)", authorship)
        authorship = f"{authorship[:-1]}, {year})" if is_bracketed else f"{authorship}, {year}".lstrip(", ")
    if authorship and not authorship.startswith("(") and _YES.fullmatch(cells.get("brackets", "")):
        authorship = f"({authorship})"
    if phrase := cells.get("phrase"):
        authorship = f"{authorship or name.authorship} {phrase}".strip()
    return authorship


def with_path(cell: str, name: str, lineage: tuple[Level, ...]) -> tuple[Level, ...]:
    """Put the higher taxa in one cell above the `lineage` that other columns give. The row's own name or genus ends them."""
    known = {name.partition(" ")[0], *(level.name for level in lineage)}
    top = lineage[0].rank if lineage else ranks.GENUS
    levels = (Level(rank, text, HIGHER_TAXA) for rank, text in path_in(cell))
    return (
        *takewhile(lambda level: level.name not in known and ranks.may_contain(level.rank, top), levels),
        *lineage,
    )


@lru_cache(maxsize=8192)
def _higher_taxon(rank: str, text: str) -> Level:
    return Level(rank, with_usual_case(text.strip("()") if " " not in text else text), rank)


def _lower_epithet(text: str) -> str:
    """Put an epithet into lower case, but not a suffix as in “cereus_B”, nor a label such as “K-12” or “'Gala'”."""
    word = re.match(r"[^\W\d_][^\W\d_]+(?:-[^\W\d_]+)*(?![^\W_]|-)|[A-Z](?=-[A-Za-z]{3})", text)
    return word[0].lower() + text[word.end() :] if word else text


def _infraspecific(text: str, species: str, rank: str, *, has_marker: bool) -> str:
    """Return the whole name of a taxon below `species`, from a cell that may hold just its epithet."""
    text = name_cells.expanded(text, [species])
    if (whole := parse_name(with_usual_case(text))).infraspecific and whole.genus == parse_name(
        species
    ).genus:
        return with_usual_case(text)
    marker = _MARKERS.get(rank, "") if has_marker and not re.match(r"[a-z]+\. ", text) else ""
    if rank == CULTIVAR:
        return _cultivar(parse_name(species).canonical, text)
    # A serovar's name has a capital.
    epithet = text if rank == "serovar" else _lower_epithet(text)
    return " ".join(filter(None, [parse_name(species).canonical, marker, epithet]))


def _cultivar(name: str, epithet: str) -> str:
    words = re.sub(r"""^cv\.? |^['"‘“]|['"’”]$""", "", epithet)
    return f"{name} '{words}'"


def _column_levels(table: Table) -> dict[str, float]:
    """Return the level of each rank column, from high to low.
    A rank that the codes of nomenclature order differently follows the column on its left.
    """
    levels: dict[str, float] = {}
    last = -1.0
    for role in (*table.defaults, *table.roles.values()):
        if role in RANK_ROLES:
            last = levels[role] = (
                ranks.rank_level(role) if role in ranks.ORDERED else min(last + 0.1, _SPECIES_LEVEL - 0.1)
            )
    return dict(sorted(levels.items(), key=lambda pair: pair[1]))


def _holds_whole_names(table: Table, role: str) -> bool:
    """Tell whether a column holds mostly whole names, and not epithets. A virus need not start with its genus."""
    columns = [column for column, column_role in table.roles.items() if column_role == role]
    values = [
        text
        for cells in table.sample()
        for column in columns
        if (text := "".join(cells[column : column + 1]).strip())
    ]
    return sum(map(_is_whole_name, values)) > len(values) / 2


def _is_whole_name(text: str) -> bool:
    """Tell a whole name from an epithet. An epithet may have a capital too, but then only an author follows it."""
    first, *later_words = re.split(r"[ _]+", text.removeprefix("×").strip())
    is_word = [
        re.fullmatch(r"×?[a-z][a-z-]{2,}\d*", word) and word not in AUTHORSHIP_WORDS for word in later_words
    ]
    is_shouted = first.isupper() and bool(re.fullmatch(r"[A-Z-]{3,}", "".join(later_words[:1])))
    return first[:1].isupper() and (any(is_word) or is_shouted or bool(later_words and is_virus_genus(first)))
