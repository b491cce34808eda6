"""Writes the checklist as a TextTree, with one indented line for each name."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import IO

from exports.checklists.entries import ACCEPTED, ChecklistEdition, Entry, entries_of
from exports.checklists.fact_cells import ExportedFacts
from ledger.formats.text_tree import (
    BASIONYM,
    HOMOTYPIC,
    INDENT,
    SYNONYM,
    TreeLine,
    is_rank_writable,
    writable_name,
)
from taxonomy.names.marks import marks_in
from taxonomy.names.parsing import parse_name
from taxonomy.queries.facts import FactsByKind
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary import text_tree_facts as keys
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.fact_values import YES
from taxonomy.vocabulary.package_cells import Standard

_MARKS = {kind: mark for mark, kind in keys.KINDS_BY_MARK.items()}
_KEYS = {kind: key for key, kind in keys.KINDS_BY_KEY.items()}
# A reader may respell such a name, or take it for a placeholder.
_UNUSUAL = re.compile(
    r"^(?![A-Z×][a-z ]|×[A-Z]|\S*\d)|^\w+\.|_|(?i:\b(sedis|incertae|not?|un[a-z]+(ed|own|ain))\b)"
)


def write_text_tree(edition: ChecklistEdition, output: IO[bytes]) -> None:
    entries = entries_of(edition)
    exported = ExportedFacts(edition, entries, Standard.NONE)
    facts = {entry.id: held for entry, held in exported.facts_of_entries()}
    uses = Counter(entry.name.path for entry in entries if entry.status != ACCEPTED)
    depths: dict[str, int] = {}
    for entry in _homotypic_first(entries):
        depth = depths[entry.id] = depths[entry.holder.id] + 1 if entry.holder else 0
        line = _line(entry, is_shared=uses[entry.name.path] > 1)
        line.infos[keys.OUTSIDE] = exported.outside_identifiers(entry)
        _add_facts(line, entry, facts.get(entry.id, {}))
        output.write(f"{INDENT * depth}{line}\n".encode())


def _homotypic_first(entries: list[Entry]) -> Iterator[Entry]:
    """Put a taxon's homotypic synonyms before its others, since a ≡ after a = would refer to that synonym."""
    for _, run in groupby(entries, key=lambda entry: entry.status == ACCEPTED):
        yield from sorted(run, key=lambda entry: entry.status != properties.HOMOTYPIC)


def _has_marked_basionym(taxon: Entry) -> bool:
    """Tell whether a taxon's basionym is a homotypic synonym of its own, which is what the mark says."""
    original = taxon.basionym
    return original is not None and original.holder is taxon and original.status == properties.HOMOTYPIC


def _line(entry: Entry, *, is_shared: bool) -> TreeLine:
    name, whole = entry.name, entry.whole_name
    line = TreeLine(writable_name(whole), rank=name.rank if is_rank_writable(name.rank) else ranks.UNRANKED)
    infos, parsed = line.infos, parse_name(whole)
    infos["ID"], infos["CODE"] = _one(entry.source_id), _one(name.code if name.code != parsed.code else "")
    is_plain = line.name == whole and (parsed.canonical, parsed.authorship) == (
        name.canonical,
        name.authorship,
    )
    if not is_plain or marks_in(whole) or _UNUSUAL.search(name.canonical):
        infos[keys.NAME], infos[keys.AUTHORSHIP] = [name.canonical], _one(name.authorship)
    infos[keys.RANK] = _one(name.rank if name.rank != line.rank else "")
    if entry.status != ACCEPTED and entry.holder:
        line.marks = HOMOTYPIC if entry.status == properties.HOMOTYPIC else SYNONYM
        line.marks += BASIONYM * (entry.holder.basionym is entry and _has_marked_basionym(entry.holder))
        if is_shared or entry.status not in (properties.SYNONYM, properties.HOMOTYPIC):
            infos[keys.SYNONYMY] = [entry.status]
    infos[keys.ORIGINAL] = _one("" if _has_marked_basionym(entry) else entry.original_name)
    infos[keys.PUBLISHED] = _one(entry.facts.published_in.text if entry.facts.published_in else "")
    infos[keys.CITED] = [cited.text for cited in entry.facts.cited_in]
    for text, language, is_preferred in entry.vernacular_names:
        for key in ("VERN", keys.PREFERRED)[: 1 + is_preferred]:
            infos.setdefault(key, []).append(f"{language}:{text}" if language or ":" in text else text)
    return line


def _add_facts(line: TreeLine, entry: Entry, facts: FactsByKind) -> None:
    """Write each kind of fact as a mark, a comment or a key of the format where that is exact, or else under ours."""
    for kind, held in facts.items():
        values = [fact.value for fact in held if not fact.is_unchecked]
        if len(values) < len(held):
            line.infos.setdefault(keys.UNCHECKED, []).append(kind.key)
        texts = [
            value.text for value in values if not value.details and " ".join(value.text.split()) == value.text
        ]
        is_plain, word = bool(texts) and len(texts) == len(values), kind.key.removeprefix(OWN_FIELD)
        if kind.column_role == "id" and texts == [entry.source_id]:
            continue
        if kind.key in _MARKS and is_plain and kind.fields[0].meaning(texts[0]) == YES:
            line.marks += _MARKS[kind.key]
        elif (
            kind.key == ("remark" if entry.status == ACCEPTED else "name remark")
            and is_plain
            and len(texts) == 1
        ):
            line.comment = texts[0]
        elif kind.key in _KEYS and (written := keys.texts_under(_KEYS[kind.key], kind, values)):
            line.infos[_KEYS[kind.key]] = written
        elif (
            word != kind.key
            and is_plain
            and re.fullmatch("[a-z]+", word)
            and word.upper() not in keys.KNOWN_KEYS
        ):
            line.infos[word.upper()] = texts
        else:
            line.infos.setdefault(keys.FACTS, []).extend(
                f"{kind.key}: {kind.write_on_one_line(value)}" for value in values
            )


def _one(text: str) -> list[str]:
    return [text] if text else []
