"""The uses, in one classification, of the names that are spelled most like those asked about."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from ledger.database.batches import batches
from taxonomy.models import Classification, Concept, Lifespan, Name, Synonymy
from taxonomy.models.taxa import NAME_FIELDS
from taxonomy.names.credit import may_be_one_credit
from taxonomy.names.likeness import Likeness
from taxonomy.names.parsing import ParsedName
from taxonomy.queries.alike import in_other_genera, in_the_same_genus


class Use(NamedTuple):
    """A stretch of time for which a concept bore a name, or listed it."""

    name: ParsedName
    name_path: str
    concept_id: int
    start: date
    end: date | None
    # Of the synonym; '' where the concept bore it.
    kind: str = ""

    def holds_on(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day < self.end)


class Matched(NamedTuple):
    likeness: Likeness
    uses: list[Use]


def _uses_of(keys: Iterable[str], classification: Classification) -> dict[str, list[Use]]:
    uses = defaultdict(list)
    for some_keys in batches(keys):
        rows = Name.objects.filter(key__in=some_keys).values_list("pk", "path", *NAME_FIELDS)
        names = {row[0]: (ParsedName(*row[2:]), row[1]) for row in rows}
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
                if owner == classification.pk:
                    uses[names[name_id][0].key].append(Use(*names[name_id], *rest))
    return uses


def _by_epithet_alone(names: list[ParsedName], classification: Classification) -> dict[ParsedName, Matched]:
    """Only under a taxon of the name's own genus."""
    uses = _uses_of({name.epithet for name in names}, classification)
    genera: dict[int, str] = {}
    for batch in batches({use.concept_id for own in uses.values() for use in own if use.kind}):
        genera |= dict(Concept.objects.filter(pk__in=batch).values_list("pk", "name__genus"))
    found = {
        name: [use for use in uses.get(name.epithet, ()) if genera.get(use.concept_id) == name.genus]
        for name in names
    }
    return {name: Matched(Likeness.LISTED_EPITHET, own) for name, own in found.items() if own}


def match_names(names: Collection[ParsedName], classification: Classification) -> dict[ParsedName, Matched]:
    """A name that is like none is left out."""
    exact = _uses_of({name.key for name in names}, classification)
    matches = {name: Matched(Likeness.EXACT, exact[name.key]) for name in names if name.key in exact}
    matches |= _by_epithet_alone(
        [name for name in names if name.specific and name not in matches], classification
    )
    for search in (in_the_same_genus, in_other_genera):
        wanted = [name for name in names if name not in matches or matches[name].likeness > Likeness.ONE_SLIP]
        alike = search({name.key for name in wanted})
        uses = _uses_of({key for own in alike.values() for key in own}, classification)
        for name in wanted:
            found = [(how, use) for key, how in alike[name.key].items() for use in uses.get(key, ())]
            found += [(matches[name].likeness, use) for use in matches[name].uses] if name in matches else []
            # Another spelling by another author is another name.
            if found := [one for one in found if may_be_one_credit(name.authorship, one[1].name.authorship)]:
                best = min(how for how, _ in found)
                matches[name] = Matched(best, list(dict.fromkeys(use for how, use in found if how == best)))
    return matches
