"""Finds the uses, in one classification, of the names that are spelled most like those asked about."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from ledger.database.batches import batches
from ledger.text import without_accents
from taxonomy.models import Classification, Concept, Lifespan, Name, Synonymy
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.credit import may_be_one_credit
from taxonomy.names.likeness import Likeness, may_be_misspelled
from taxonomy.names.parsing import ParsedName
from taxonomy.queries.alike import in_other_genera, in_the_same_genus
from taxonomy.resolution.readings import Reading, with_other_standing

_MOST_WORDS = 16


class Use(NamedTuple):
    """A use is a period in which a concept bore a name, or listed it as a synonym."""

    name: ParsedName
    name_path: str
    name_id: int
    concept_id: int
    start: date
    end: date | None
    # The kind of synonym, or '' where the concept bore the name.
    kind: str = ""

    def holds_on(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day < self.end)


class Matched(NamedTuple):
    likeness: Likeness
    uses: list[Use]


Readings = tuple[Reading, ...]


def match_readings(
    questions: Collection[Readings], classification: Classification
) -> dict[Readings, tuple[Reading, Matched]]:
    """Choose for each question the reading that fits a name, with that name's uses. One that fits none is left out.

    A reading that is on record as it is written comes before any near match.
    """
    chosen: dict[Readings, tuple[Reading, Matched]] = {}
    for search, with_candidatus in ((_exact_matches, False), (_exact_matches, True), (_near_matches, False)):
        pending = {
            readings: list(filter(None, map(with_other_standing, readings))) if with_candidatus else readings
            for readings in questions
            if readings not in chosen
        }
        matches = search({reading.name for tried in pending.values() for reading in tried}, classification)
        for readings, tried in pending.items():
            for reading in tried:
                if (match := matches.get(reading.name)) and match.likeness <= reading.furthest:
                    chosen[readings] = reading, Matched(max(match.likeness, reading.closest), match.uses)
                    break
    return chosen


def match_labels(
    texts: Collection[str], classification: Classification
) -> dict[str, tuple[Reading, Matched]]:
    """Match the texts that are a recorded name with its authorship, letter for letter.

    A list may have given the two apart, and the parser may not find the same boundary when they are joined.
    """
    keys = {
        text: list(accumulate(without_accents(text).casefold().split(" ")[:_MOST_WORDS], "{} {}".format))
        for text in texts
    }
    uses = _uses_of({key for starts in keys.values() for key in starts}, classification)
    return {
        text: (Reading(use.name), Matched(Likeness.EXACT, uses[key]))
        for text, starts in keys.items()
        for key in starts
        for use in uses.get(key, ())
        if use.name.label == text
    }


def _uses_of(keys: Iterable[str], classification: Classification) -> dict[str, list[Use]]:
    uses = defaultdict(list)
    for some_keys in batches(keys):
        rows = Name.objects.filter(key__in=some_keys).values_list("pk", "path", *NAME_FIELDS)
        names = {row[0]: (ParsedName(*row[2:]), row[1], row[0]) for row in rows}
        spellings = {pk: {name.key} for pk, (name, *_) in names.items()}
        # A merged duplicate's spelling finds the uses of its survivor.
        for duplicate in Name.objects.filter(key__in=some_keys, same_as__isnull=False).select_related(
            "same_as"
        ):
            survivor = duplicate.same_as or duplicate
            names[survivor.pk] = survivor.parsed, survivor.path, survivor.pk
            spellings.setdefault(survivor.pk, set()).add(duplicate.key)
        span = ("concept", "start", "end")
        for batch in batches(names):
            # The classification is compared here: as a filter it lures SQLite into scanning all of it.
            borne = Lifespan.objects.filter(concept__name__in=batch).values_list(
                "concept__classification", "concept__name", *span
            )
            listed = Synonymy.objects.filter(name__in=batch).values_list(
                "concept__classification", "name", *span, "kind"
            )
            for owner, name_id, *rest in (*borne, *listed):
                for key in spellings[name_id] if owner == classification.pk else ():
                    uses[key].append(Use(*names[name_id], *rest))
    return uses


def _exact_matches(
    names: Collection[ParsedName], classification: Classification
) -> dict[ParsedName, Matched]:
    uses = _uses_of({name.key for name in names}, classification)
    return {name: Matched(Likeness.EXACT, uses[name.key]) for name in names if name.key in uses}


def _by_epithet_alone(names: list[ParsedName], classification: Classification) -> dict[ParsedName, Matched]:
    """Match names to synonyms that are a bare epithet, but only under a concept of the name's own genus."""
    uses = _uses_of({name.epithet for name in names}, classification)
    genera: dict[int, str] = {}
    for batch in batches(
        {use.concept_id for epithet_uses in uses.values() for use in epithet_uses if use.kind}
    ):
        genera |= dict(Concept.objects.filter(pk__in=batch).values_list("pk", "name__genus"))
    in_genus = {
        name: [use for use in uses.get(name.epithet, ()) if genera.get(use.concept_id) == name.genus]
        for name in names
    }
    return {
        name: Matched(Likeness.LISTED_EPITHET, listings) for name, listings in in_genus.items() if listings
    }


def _may_be_its_author(wanted: ParsedName, found: ParsedName, how: Likeness) -> bool:
    """Say whether a near match stands. Another spelling by another author is another name, unless it is a mere variant."""
    is_variant = how is Likeness.SPELLING_VARIANT and bool(wanted.specific)
    return is_variant or may_be_one_credit(wanted.authorship, found.authorship)


def _near_matches(names: Collection[ParsedName], classification: Classification) -> dict[ParsedName, Matched]:
    """Map each name to the uses of the other spellings that are most like it."""
    matches = _by_epithet_alone([name for name in names if name.specific], classification)
    for search in (in_the_same_genus, in_other_genera):
        wanted = [name for name in names if name not in matches or matches[name].likeness > Likeness.ONE_SLIP]
        alike = search({name.key for name in wanted})
        uses = _uses_of({key for similar_keys in alike.values() for key in similar_keys}, classification)
        for name in wanted:
            rated_uses = [
                (how, use)
                for key, how in alike[name.key].items()
                for use in uses.get(key, ())
                if may_be_misspelled(name, use.name) and _may_be_its_author(name, use.name, how)
            ]
            rated_uses += (
                [(matches[name].likeness, use) for use in matches[name].uses] if name in matches else []
            )
            if rated_uses:
                best = min(how for how, _ in rated_uses)
                matches[name] = Matched(
                    best, list(dict.fromkeys(use for how, use in rated_uses if how == best))
                )
    return matches
