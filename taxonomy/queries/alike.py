"""Finds names that are spelled much like given ones. It uses indexes, so it stays fast with many names."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from operator import or_

from django.db.models.lookups import In
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ledger.database.batches import batches
from ledger.database.lookups import in_code_order, starts_with
from taxonomy.models import Name
from taxonomy.names.gender import gender_forms
from taxonomy.names.likeness import Likeness, likeness, neighbours

Alike = dict[str, dict[str, Likeness]]

_ABBREVIATED = re.compile(r"([a-z]{1,3})\. ?([a-z].*)")
_LONGEST_WORD, _START = 40, 3
# A first sieve. A variant and an ending together may be further apart than two slips.
_SIEVE = 5
_KEYS = Name.objects.values_list("key", flat=True)


def in_the_same_genus(keys: Collection[str]) -> Alike:
    """Map each key to the similar keys in its own genus, each with its likeness."""
    genera = _members_of({key.partition(" ")[0] for key in keys if " " in key})
    return {key: _sifted(key, genera.get(key.partition(" ")[0], ())) for key in keys}


def in_other_genera(keys: Collection[str]) -> Alike:
    """Map each key to the similar keys that have the same epithet, or whose first word is one slip away.

    A single word is also compared with all that begin as it does.
    """
    by_epithet = defaultdict(list)
    for batch in batches({form for key in keys for form in _epithets(key)}):
        for epithet, key in Name.objects.filter(In(in_code_order("specific"), batch)).values_list(
            "specific", "key"
        ):
            by_epithet[epithet].append(key)
    alike = {
        key: _sifted(key, [candidate for form in _epithets(key) for candidate in by_epithet[form]])
        for key in keys
    }
    lacking = [
        key for key in keys if min(alike[key].values(), default=Likeness.TWO_SLIPS) > Likeness.ONE_SLIP
    ]
    first_words = {key.partition(" ")[0] for key in lacking}
    near = _near_words(first_words)
    genera = _members_of({word for key in lacking if " " in key for word in near[key.partition(" ")[0]]})
    single_words = _single_words_starting_like({key for key in lacking if " " not in key})
    for key in lacking:
        words = near[key.partition(" ")[0]]
        alike[key] |= _sifted(
            key,
            [candidate for word in words for candidate in genera.get(word, ())]
            if " " in key
            else {*words, *single_words[key[:_START]]},
        )
    return alike


def _epithets(key: str) -> set[str]:
    words = key.replace(".", ". ").split()
    return set(gender_forms(words[1])) if len(words) > 1 else set()


def _near_words(words: Iterable[str]) -> dict[str, list[str]]:
    """Map each word to the keys on record that are one slip away from it."""
    near: dict[str, list[str]] = defaultdict(list)
    for batch in batches((word for word in words if word.isalpha() and len(word) <= _LONGEST_WORD), 20):
        tried = {word: set(neighbours(word)) - {word} for word in batch}
        known = {
            key
            for spellings in batches(set().union(*tried.values()))
            for key in _KEYS.filter(key__in=spellings)
        }
        near |= {word: sorted(spellings & known) for word, spellings in tried.items()}
    return near


def _single_words_starting_like(words: Iterable[str]) -> dict[str, list[str]]:
    by_start = defaultdict(list)
    for batch in batches({word[:_START] for word in words if len(word) > _START and word.isalpha()}, 200):
        for key in _KEYS.filter(reduce(or_, (starts_with("key", start) for start in batch)), specific=""):
            by_start[key[:_START]].append(key)
    return by_start


def _members_of(genera: Iterable[str]) -> dict[str, list[str]]:
    members = defaultdict(list)
    for batch in batches(genera, 200):
        for key in _KEYS.filter(reduce(or_, (starts_with("key", f"{genus} ") for genus in batch))):
            members[key.partition(" ")[0]].append(key)
    return members


def _sifted(key: str, candidates: Collection[str]) -> dict[str, Likeness]:
    """Return the candidates that are like the key, each with its likeness."""
    if short := _ABBREVIATED.fullmatch(key):
        return dict.fromkeys(_spelled_out(short[1], short[2], candidates), Likeness.ABBREVIATED_GENUS)
    close = process.extract(key, candidates, scorer=Levenshtein.distance, score_cutoff=_SIEVE, limit=50)
    return {candidate: how for candidate, _, _ in close if (how := likeness(key, candidate))}


def _spelled_out(initial: str, rest: str, candidates: Iterable[str]) -> Iterator[str]:
    return (key for key in candidates if key.startswith(initial) and key.partition(" ")[2] == rest)
