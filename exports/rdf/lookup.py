"""Finds the approved record that an identifier stands for, and describes it."""

import re
from collections.abc import Iterator
from datetime import date

from django.conf import settings
from django.db import models

from exports.rdf import concepts, names
from exports.rdf.records import DESCRIBERS
from exports.rdf.terms import Quad, graph
from publishing.articles.records import Kind
from publishing.models import (
    Agent,
    Article,
    Identifier,
    Institution,
    Journal,
    Part,
    Publisher,
    Reference,
    Retractable,
    Specimen,
)
from taxonomy.identifiers import MAIN, name_path_in, paths_meant_by
from taxonomy.models import (
    AddedOperationType,
    Concept,
    Event,
    Name,
    NameUsage,
    Operation,
    Statement,
    load_registry,
)
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.former_names import FormerNames
from taxonomy.queries.history import retraction_of
from taxonomy.queries.search import names_in_use
from taxonomy.queries.shared_records import USES, in_use, last_retraction_of
from taxonomy.queries.state import lasting_attributes
from taxonomy.vocabulary import properties

_NUMBERED: dict[str, models.QuerySet] = {
    "event": Event.everything.all(),
    "agent": Agent.objects.all(),
    "reference": Reference.objects.all(),
    "article": Article.everything.all(),
    "treatment": Part.everything.filter(kind=Kind.TREATMENT),
    "part": Part.everything.exclude(kind=Kind.TREATMENT),
    "usage": NameUsage.everything.all(),
    "specimen": Specimen.everything.all(),
    "statement": Statement.everything.all(),
    "institution": Institution.objects.all(),
    "identifier": Identifier.objects.all(),
    "journal": Journal.objects.all(),
    "publisher": Publisher.objects.all(),
}
_WORD, _NUMBER = r"[\w-]+", r"[0-9]{1,9}"
IDENTIFIER = re.compile(
    rf"(?:/sec/{_WORD})?/taxon/{_WORD}/{_WORD}|/(?:name|sec|operation-type)/{_WORD}"
    rf"|/(?:{'|'.join(_NUMBERED)})/{_NUMBER}|/event/{_NUMBER}(?:/operation/{_NUMBER})?",
    re.ASCII,
)


def record_at(path: str) -> models.Model | None:
    """Return the record whose identifier has this path, even if it is retracted, or None."""
    records: models.QuerySet
    match path.split("/")[1:] if IDENTIFIER.fullmatch(path) else []:
        case [*_, "taxon", _, _]:
            records = Concept.everything.filter(path=path)
        case ["name", _]:
            records = Name.objects.filter(path=path)
        case ["sec", slug]:
            records = public_classifications().filter(slug=slug)
        case ["operation-type", word]:
            records = AddedOperationType.objects.filter(word=word)
        case ["event", event, _, position]:
            records = Operation.everything.filter(event=int(event), position=position)
        case [kind, pk]:
            records = _NUMBERED[kind].filter(pk=pk)
        case _:
            return None
    return records.first()


def concept_or_name(text: str) -> Concept | Name | None:
    """Return the one concept or name that `text` identifies, or None.

    The text may be its address, the address that it was imported with, or a short form like `genus:Bubo_1805`.
    """
    text = text.strip().removeprefix("<").removesuffix(">")
    if path := name_path_in(text):
        name = Name.objects.filter(path=path).first()
        return name and (name.same_as or name)
    if not text.startswith(settings.BASE_URL) and "://" in text:
        same = (
            lasting_attributes(properties.SAME_CONCEPT).filter(value=text).select_related("concept").first()
        )
        if same:
            return same.concept
    try:
        matches = list(Concept.everything.filter(path__in=paths_meant_by(text, MAIN))[:2])
    except ValueError:
        return None
    return matches[0] if len(matches) == 1 else None


def why_gone(record: models.Model) -> str:
    """Return a sentence about the record's retraction, or '' if it is not retracted."""
    subject = record.event if isinstance(record, Operation) else record
    if isinstance(subject, Name):
        is_gone = not subject.same_as_id and not names_in_use().filter(pk=subject.pk).exists()
    elif isinstance(subject, Retractable):
        is_gone = subject.is_retracted
    elif type(subject) in USES:
        is_gone = not in_use(type(subject)).filter(pk=subject.pk).exists()
    else:
        return ""
    if not is_gone:
        return ""
    retraction = (
        retraction_of(subject) if isinstance(subject, Name | Retractable) else last_retraction_of(subject)
    )
    return (
        f"This was retracted in revision {retraction.revision_id}. {retraction.reason}".strip()
        if retraction
        else "This was retracted."
    )


def description_of(record: models.Model, day: date | None = None) -> Iterator[Quad]:
    """Describe a record. With `day`, a concept or a name is given as that day's snapshot has it; others ignore it."""
    registry = load_registry()
    if day and isinstance(record, Concept):
        triples = list(
            concepts.concept_snapshot([record.pk], registry, day, FormerNames(day, record.classification_id))
        )
        if not record.lifespan.covers(day):  # That day's snapshot lacks it, and its fate says why.
            fate = set(concepts.fate_by(record, registry, day)).difference(triples)
            yield from ((*triple, graph("transitions")) for triple in sorted(fate))
    elif day and isinstance(record, Name):
        triples = list(names.name_snapshot([record.pk], registry, day, FormerNames(day)))
    else:
        yield from DESCRIBERS[type(record)]([record.pk], registry)
        return
    yield from ((*triple, graph("snapshot")) for triple in triples)
