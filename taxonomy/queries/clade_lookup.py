"""Finds the concept that a user means by a name or an identifier, on a date."""

from datetime import date

from ledger.errors import Refusal
from ledger.text import clean_line
from taxonomy.identifiers import paths_meant_by, short_identifier
from taxonomy.models import Classification, Concept
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.queries.state import living_concepts
from taxonomy.vocabulary.findings import listed


def clade_on(classification: Classification, text: str, day: date) -> Concept:
    """Return the one concept alive on `day` that the text means, or refuse the text.

    The identifier of a concept that is not alive on that day stands for its name.
    """
    text = clean_line(text)[:MAX_NAME_LENGTH]
    living = living_concepts(classification, day).select_related("name").order_by("pk")
    identified = Concept.objects.filter(path__in=paths_meant_by(text, classification.slug))
    concepts = list(living.filter(pk__in=identified)) or list(
        living.filter(name__in=identified.values("name"))
    )
    if not concepts:
        wanted = parse_name(text)
        wanted = wanted if "." in wanted.canonical else wanted.with_rank("")
        concepts = [
            concept for concept in living.filter(name__key=wanted.key) if wanted.could_be(concept.name.parsed)
        ]
    if not concepts:
        raise Refusal(f"No taxon “{text}” is accepted in {classification} on {day}.")
    if len(concepts) > 1:
        choices = listed(
            [f"{concept.name.label} ({short_identifier(concept.path)})" for concept in concepts], most=20
        )
        raise Refusal(f"“{text}” could mean: {choices}. Give the identifier.")
    return concepts[0]
