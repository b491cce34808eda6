"""The taxon that a user means by a name or an identifier, on a date."""

from datetime import date

from ledger.errors import Refusal
from ledger.text import clean_line
from taxonomy.identifiers import paths_meant_by, short_identifier
from taxonomy.models import Classification, Concept
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.queries.state import living_concepts
from taxonomy.vocabulary.findings import listed


def clade_on(classification: Classification, text: str, day: date) -> Concept:
    """The identifier of a concept that is not alive then stands for its name."""
    text = clean_line(text)[:MAX_NAME_LENGTH]
    living = living_concepts(classification, day).select_related("name").order_by("pk")
    identified = Concept.objects.filter(path__in=paths_meant_by(text, classification.slug))
    found = list(living.filter(pk__in=identified)) or list(living.filter(name__in=identified.values("name")))
    if not found:
        wanted = parse_name(text)
        wanted = wanted if "." in wanted.canonical else wanted.with_rank("")
        found = [one for one in living.filter(name__key=wanted.key) if wanted.could_be(one.name.parsed)]
    if not found:
        raise Refusal(f"No taxon “{text}” is accepted in {classification} on {day}.")
    if len(found) > 1:
        choices = listed([f"{one.name.label} ({short_identifier(one.path)})" for one in found], most=20)
        raise Refusal(f"“{text}” could mean: {choices}. Give the identifier.")
    return found[0]
