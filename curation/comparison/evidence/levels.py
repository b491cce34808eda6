"""Tells species from the taxa below them, and from the entries of a list that are no taxa, such as slashes."""

import re

from curation.comparison.evidence.likeness import epithet_of, stem_of
from curation.comparison.versions.version import Entry
from taxonomy.names.special_forms import AGGREGATE_RANK, GROUP, PHRASE, SLASH
from taxonomy.vocabulary import ranks

_HYBRID_FORMULA = re.compile(r"[a-z.)] [×x] \S")
_LOWER_CASE_WORD = re.compile(r"(?<![\w-])[a-zà-ÿ][a-zà-ÿ-]{2,}(?![\w.])")
_NO_EPITHETS = {"group", "complex", "aggregate", "species", "agg", "aggr"}


def is_species(entry: Entry) -> bool:
    return entry.rank == ranks.SPECIES and not is_informal(entry)


def is_below_species(entry: Entry) -> bool:
    return not entry.is_higher and entry.rank != ranks.SPECIES and not is_informal(entry)


def is_hybrid_formula(entry: Entry) -> bool:
    """Say whether an entry names the parents of a hybrid. A named hybrid, such as Mentha × piperita, is a taxon."""
    return not entry.parsed.specific and _HYBRID_FORMULA.search(entry.parsed.canonical) is not None


def is_informal(entry: Entry) -> bool:
    """Say whether an entry serves to record what could not be told apart, as a slash, an aggregate or “Aus sp.” does."""
    name = entry.parsed
    if name.rank == AGGREGATE_RANK or is_hybrid_formula(entry):
        return True
    if name.specific or name.uninomial or name.rank not in (ranks.UNRANKED, ranks.SPECIES):
        return False
    is_phrase, has_slash = name.kind == PHRASE, "/" in name.canonical
    return (is_phrase or has_slash) if name.rank == ranks.UNRANKED else (is_phrase and has_slash)


def species_of(entry: Entry) -> Entry | None:
    """Return the entry itself if it is a species, or else the species that it lies in."""
    return entry if entry.rank == ranks.SPECIES else entry.ancestor_at(ranks.SPECIES)


def stems_of(entry: Entry) -> list[str]:
    """Return the stem of an entry's last epithet, or of each epithet that a group or a slash of subspecies mentions."""
    name = entry.parsed
    if name.kind not in (GROUP, SLASH):
        return [stem_of(epithet)] if (epithet := epithet_of(name)) else []
    words = _LOWER_CASE_WORD.findall(name.canonical)[1:]
    return [stem_of(word) for word in words if word not in _NO_EPITHETS]


def species_named_by(entry: Entry) -> list[str]:
    """Return the keys of the species that an entry such as “Aus bus/cus” or “Aus bus/Cus dus” names."""
    keys, genus = [], ""
    for word in re.findall(r"[\w-]+\.?", entry.parsed.canonical):
        if word[0].isupper() and word.lower() not in _NO_EPITHETS:
            genus = word.lower()
        elif _LOWER_CASE_WORD.fullmatch(word) and word not in _NO_EPITHETS:
            keys.append(f"{genus} {word}")
    return keys
