"""Steps that the scenarios about facts share."""

from django.utils import timezone

from taxonomy.models import FactState, Name, load_fact_kinds
from taxonomy.queries.classifications import existing
from taxonomy.queries.facts import concept_facts, facts_in, name_facts
from taxonomy.queries.state import living_concepts
from taxonomy.vocabulary.dates import parse_date
from tests.support import row


def fact(date, taxon, kind, after="", **cells):
    return row(date, "fact", after=after, taxon=taxon, property=kind, **cells)


def _day(date):
    return parse_date(date).last_day if date else timezone.localdate()


def _in_words(facts):
    """Give each kind's values as a page words them, with a question mark after one that is to be checked."""
    return {
        kind.key: [kind.in_words(found.value) + "?" * found.is_unchecked for found in held]
        for kind, held in facts.items()
    }


def facts_of(name, date=None, slug="main", with_private=False):
    classification = existing(slug)
    concept = living_concepts(classification, _day(date)).get(name__canonical=name)
    found = concept_facts(
        [concept.pk], _day(date), load_fact_kinds(classification.pk), with_private=with_private
    )
    return _in_words(found.get(concept.pk, {}))


def facts_of_name(name, date=None, slug="main", with_private=False):
    classification, pk = existing(slug), Name.objects.get(canonical=name).pk
    found = name_facts(
        [pk], classification.pk, _day(date), load_fact_kinds(classification.pk), with_private=with_private
    )
    return _in_words(found.get(pk, {}))


def all_facts(date=None, slug="main"):
    """Return the facts, private ones too, of every taxon and every name that has any on a date."""
    classification = existing(slug)
    kinds, states = (
        load_fact_kinds(classification.pk),
        FactState.objects.filter(classification=classification),
    )
    return {
        ("taxon", taxon) if taxon else ("name", f"{name} {authorship}".strip()): _in_words(
            facts_in(stored, kinds, with_private=True)
        )
        for taxon, name, authorship, stored in states.on(_day(date)).values_list(
            "concept__name__canonical", "name__canonical", "name__authorship", "facts"
        )
    }
