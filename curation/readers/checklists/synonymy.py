"""Spells out what a plain table's rows say of synonymy in passing: in a remark, a rank, an indent or a shortened name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from curation.readers.cells.indents import column_of_names, out_of_brackets
from curation.readers.cells.name_cells import is_abbreviated
from curation.readers.cells.statuses import is_word_for_synonym, status_meant_by
from curation.readers.cells.tables import Record, Table
from curation.readers.detection.cell_shapes import end_of_address, name_words
from curation.readers.detection.referrals import (
    Lead,
    denial_in,
    referral_in,
    split_at_referral,
    synonym_status_in,
)
from curation.readers.detection.survey import Words
from curation.readers.mapping import ACCEPTED_FIRST, ACCEPTED_LAST
from curation.readers.roles import (
    ACCEPTED_AUTHORSHIP,
    ACCEPTED_PARTS,
    SYNONYM_PARTS,
    SYNONYMY_NOTE,
    TAXON_KEY,
)
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import properties, ranks

Cells = dict[str, str]
_TAGS = re.compile(r"</?(?:i|em|b|strong|u|span|small)>", re.IGNORECASE)
# A sign that opens brackets belongs to the synonym within them.
_EQUALS = re.compile(r"(?<=[^\s(\[]) += *(?=\w)")
_POINTERS = ("accepted", "accepted-id", "parent", "parent-id")


def with_synonymy(table: Table, records: Iterable[Record]) -> Iterator[Record]:
    """Yield the records, each with a plain status or accepted name where it only implied one."""
    if table.is_own_export:
        yield from records
        return
    speller = _Speller(table)
    for number, cells in records:
        speller.spell_out(number, cells)
        yield number, cells


def _own_words(cells: Cells) -> Words:
    species = cells.get("name") or cells.get(ranks.SPECIES) or cells.get("epithet", "")
    words = name_words(species)
    if len(words) < 2 and "name" not in cells:
        genus = cells.get("generic-name") or cells.get(ranks.GENUS, "")
        words = (*name_words(genus)[:1], *species.lower().split()[:1])
    lower = cells.get("infraspecific-epithet") or cells.get(ranks.SUBSPECIES)
    return (*words, lower.split()[-1]) if lower and len(words) == 2 else words


def _join_synonym(cells: Cells) -> None:
    """List the synonym that two columns give, unless they only repeat the row's name. An empty one repeats its part."""
    given, own = [cells.pop(role, "") for role in SYNONYM_PARTS], (*_own_words(cells), "", "")
    name = " ".join(text or word for text, word in zip(given, own, strict=False)).strip()
    if any(given) and name_words(name) != _own_words(cells)[:2]:
        cells["synonyms"] = "\n".join(filter(None, [cells.get("synonyms"), name]))


class _Speller:
    def __init__(self, table: Table) -> None:
        self.table = table
        column = column_of_names(table)
        self._name_role = "" if column is None else table.roles[column]
        self._is_typed = not table.has(*_POINTERS)
        self._has_lone_epithets = table.has(ACCEPTED_PARTS[1]) and not table.has(ACCEPTED_PARTS[0])
        self._has_species_beside = self._is_typed and table.has("name") and table.has(ranks.SPECIES)
        self._has_synonym_parts = table.has(*SYNONYM_PARTS)
        self._has_ids = table.has("accepted-id", "parent-id")
        self._first_is_taxon = {"status", "id"}.isdisjoint(table.roles.values())
        self._first_with_key: dict[str, Words] = {}

    def spell_out(self, number: int, cells: Cells) -> None:
        if "<" in cells.get("authorship", ""):
            cells["authorship"] = _TAGS.sub("", cells["authorship"]).strip()
        if "rank" in cells and is_word_for_synonym(cells["rank"]):
            cells.setdefault("status", cells.pop("rank"))
        if self._name_role in cells:
            self._read_name(number, cells)
        if SYNONYMY_NOTE in cells:
            self._read_note(cells)
        if self._has_synonym_parts:
            _join_synonym(cells)
        if self._has_lone_epithets and ACCEPTED_PARTS[1] in cells:
            self._follow_epithet(cells)
        if self._has_species_beside and ranks.SPECIES in cells:
            self._follow_species(cells)
        if "accepted" in cells:
            self._complete_accepted_name(cells)
        if ACCEPTED_AUTHORSHIP in cells:
            self._give_authorship(cells)
        if self._has_ids and "id" in cells:
            self._match_addresses(cells)
        if self._first_is_taxon and TAXON_KEY in cells:
            self._follow_first_with_key(cells)

    def _read_name(self, number: int, cells: Cells) -> None:
        text = cells[self._name_role]
        if number in self.table.indented_synonyms:
            cells[self._name_role] = f"= {out_of_brackets(text)}"
        elif self.table.setting_of_synonyms == ACCEPTED_FIRST and len(names := _EQUALS.split(text)) > 1:
            cells[self._name_role] = names[0]
            cells["synonyms"] = "\n".join(filter(None, [*names[1:], cells.get("synonyms")]))
        elif self.table.setting_of_synonyms == ACCEPTED_LAST and len(names := _EQUALS.split(text)) > 1:
            cells[self._name_role], cells["accepted"] = names[0], names[-1]
            cells |= (
                {"synonyms": "\n".join([*names[1:-1], cells.get("synonyms", "")]).strip()}
                if names[2:]
                else {}
            )
        elif self._is_typed and text.count(" ") > 1 and (parts := split_at_referral(text, self._has_row)):
            cells[self._name_role], cells["accepted"] = parts

    def _read_note(self, cells: Cells) -> None:
        note = cells.pop(SYNONYMY_NOTE)
        cells["note"] = "\n".join(filter(None, [cells.get("note"), note]))
        if referral := referral_in(note):
            name = self._in_full(referral.name, cells, is_remark=True)
            words = name_words(name)
            if referral.lead is not Lead.UNKNOWN or self._has_row(words):
                cells.setdefault("accepted", name)
        elif status := synonym_status_in(note) or denial_in(note):
            cells.setdefault("status", status)

    def _follow_epithet(self, cells: Cells) -> None:
        """Complete an accepted epithet. Its genus is the row's own, unless only another genus has that epithet."""
        epithet, lower = cells.pop(ACCEPTED_PARTS[1]), cells.pop(ACCEPTED_PARTS[2], "")
        own, rest = _own_words(cells), tuple(epithet.split()[:1])
        if own and (own[1:2] != rest or (lower and own[2:] != (lower,))):
            genera = {words[0] for words in self._names.get(rest, ())}
            genus = genera.pop() if len(genera) == 1 else own[0]
            cells["accepted"] = f"{genus} {epithet} {lower}".strip()

    def _follow_species(self, cells: Cells) -> None:
        """Take a synonym's column of species for its accepted name, if that is not the species in its own name."""
        if status_meant_by(cells.get("status", "")) in properties.SYNONYM_PREDICATES and "name" in cells:
            own, species = name_words(cells["name"]), name_words(cells[ranks.SPECIES])
            if len(own) > 1 and len(species) > 1 and own[:2] != species[:2]:
                cells["accepted"] = cells.pop(ranks.SPECIES)

    def _complete_accepted_name(self, cells: Cells) -> None:
        text = cells["accepted"]
        if not name_words(text)[1:] and (referral := referral_in(text)) and referral.lead is not Lead.UNKNOWN:
            cells["accepted"] = self._in_full(text[text.rindex(referral.name) :], cells, is_remark=True)
        else:
            cells["accepted"] = self._in_full(text, cells)

    def _in_full(self, text: str, cells: Cells, *, is_remark: bool = False) -> str:
        """Spell out “A. bus”, or a remark's “bus”, from the row that has this name, or else from the row's own genus."""
        if not is_abbreviated(text) and not (is_remark and text.islower()):
            return text
        initials, _, rest = text.partition(".") if is_abbreviated(text) else ("", "", text)
        own = "".join(_own_words(cells)[:1])
        bearers = self._names.get(name_words(f"Aus {rest.strip()}")[1:], ())
        genera = {words[0] for words in bearers if words[0].startswith(initials)}
        if own.startswith(initials) and (own in genera or not genera):
            return f"{own} {rest.strip()}"
        return f"{genera.pop()} {rest.strip()}" if len(genera) == 1 else text

    def _give_authorship(self, cells: Cells) -> None:
        """Give the accepted name's authors to the row if that name is its own, and else to the name that it points at."""
        authors, accepted = cells.pop(ACCEPTED_AUTHORSHIP), cells.get("accepted", "")
        is_synonym = status_meant_by(cells.get("status", "")) in properties.SYNONYM_PREDICATES
        if accepted and (is_synonym or name_words(accepted) != _own_words(cells)):
            cells["accepted"] = accepted if parse_name(accepted).authorship else f"{accepted} {authors}"
        elif not is_synonym and cells.get("accepted-id") in (None, cells.get("id")):
            cells.setdefault("authorship", authors)

    def _match_addresses(self, cells: Cells) -> None:
        """Let an address lead to the row whose identifier it ends in, and an identifier to the row with such an address."""
        for role in ("accepted-id", "parent-id"):
            if (text := cells.get(role)) and (":" in text) != (":" in cells["id"]):
                cells[role] = text if text in self._ids else self._ids_by_end.get(end_of_address(text), text)

    def _follow_first_with_key(self, cells: Cells) -> None:
        """Where nothing else tells them apart, take the first row with a shared key for the taxon."""
        key, words = cells.pop(TAXON_KEY), _own_words(cells)
        cells["id" if self._first_with_key.setdefault(key, words) == words else "accepted-id"] = key

    def _has_row(self, words: Words) -> bool:
        return words in self._names.get(words[1:], ())

    def _rows(self) -> Iterator[Cells]:
        """Read the table a second time, which only a shortened pointer needs."""
        table = replace(self.table, findings=[], malformed=[], no_taxa=[], keeps_facts=False)
        return (cells for _, cells in table.records())

    @cached_property
    def _names(self) -> dict[Words, set[Words]]:
        """Return the rows' own names by their epithets."""
        names = defaultdict(set)
        for words in map(_own_words, self._rows()):
            if len(words) > 1:
                names[words[1:]].add(words)
        return names

    @cached_property
    def _ids(self) -> set[str]:
        return {cells["id"] for cells in self._rows() if "id" in cells}

    @cached_property
    def _ids_by_end(self) -> dict[str, str]:
        ends = {end_of_address(identifier): identifier for identifier in self._ids}
        return ends if len(ends) == len(self._ids) else {}
