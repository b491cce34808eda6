"""Names spelled much like given ones, found through indexes, so that the time does not grow with their number."""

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
_LONGEST_WORD = 40
# A first sieve. A variant and an ending together may be further apart than two slips.
_SIEVE = 5
_KEYS = Name.objects.values_list("key", flat=True)


def in_the_same_genus(keys: Collection[str]) -> Alike:
    genera = _members_of({key.partition(" ")[0] for key in keys if " " in key})
    return {key: _sifted(key, genera.get(key.partition(" ")[0], ())) for key in keys}


def in_other_genera(keys: Collection[str]) -> Alike:
    """With the same epithet, or under a first word that is one slip away."""
    by_epithet = defaultdict(list)
    for batch in batches({form for key in keys for form in _epithets(key)}):
        for epithet, key in Name.objects.filter(In(in_code_order("specific"), batch)).values_list(
            "specific", "key"
        ):
            by_epithet[epithet].append(key)
    found = {key: _sifted(key, [one for form in _epithets(key) for one in by_epithet[form]]) for key in keys}
    lacking = [
        key for key in keys if min(found[key].values(), default=Likeness.TWO_SLIPS) > Likeness.ONE_SLIP
    ]
    first_words = {key.partition(" ")[0] for key in lacking}
    near = _near_words(first_words)
    genera = _members_of({word for key in lacking if " " in key for word in near[key.partition(" ")[0]]})
    for key in lacking:
        words = near[key.partition(" ")[0]]
        found[key] |= _sifted(
            key, [one for word in words for one in genera.get(word, ())] if " " in key else words
        )
    return found


def _epithets(key: str) -> set[str]:
    words = key.replace(".", ". ").split()
    return set(gender_forms(words[1])) if len(words) > 1 else set()


def _near_words(words: Iterable[str]) -> dict[str, list[str]]:
    near: dict[str, list[str]] = defaultdict(list)
    for batch in batches((word for word in words if word.isalpha() and len(word) <= _LONGEST_WORD), 20):
        tried = {word: set(neighbours(word)) - {word} for word in batch}
        known = {key for some in batches(set().union(*tried.values())) for key in _KEYS.filter(key__in=some)}
        near |= {word: sorted(own & known) for word, own in tried.items()}
    return near


def _members_of(genera: Iterable[str]) -> dict[str, list[str]]:
    members = defaultdict(list)
    for batch in batches(genera, 200):
        for key in _KEYS.filter(reduce(or_, (starts_with("key", f"{genus} ") for genus in batch))):
            members[key.partition(" ")[0]].append(key)
    return members


def _sifted(key: str, candidates: Collection[str]) -> dict[str, Likeness]:
    if short := _ABBREVIATED.fullmatch(key):
        return dict.fromkeys(_spelled_out(short[1], short[2], candidates), Likeness.ABBREVIATED_GENUS)
    close = process.extract(key, candidates, scorer=Levenshtein.distance, score_cutoff=_SIEVE, limit=50)
    return {other: how for other, _, _ in close if (how := likeness(key, other))}


def _spelled_out(initial: str, rest: str, candidates: Iterable[str]) -> Iterator[str]:
    return (one for one in candidates if one.startswith(initial) and one.partition(" ")[2] == rest)
