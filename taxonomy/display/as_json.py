"""Writes what a review shows of names, events and operations as JSON, and reads it back."""

from typing import Any

from taxonomy.display.descriptions import Description, Mention
from taxonomy.history.planned_records import PlannedEvent
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.operation_types import Registry

Json = dict[str, Any]


def name_as_json(name: ParsedName) -> Json:
    """Return the fields that pages need to set a name in type."""
    shown = {
        "canonical": name.canonical,
        "authorship": name.authorship,
        "rank": name.rank,
        "kind": name.kind,
        "genus": name.genus,
        "specific": name.specific,
    }
    return {field: text for field, text in shown.items() if text}


def name_from(stored: Json) -> ParsedName:
    return ParsedName(verbatim="", key="", **stored)


def event_as_json(event: PlannedEvent) -> Json:
    return {
        "date": event.date,
        "end_date": event.end_date,
        "label": event.label,
        "sources": list(event.sources),
        "performers": list(event.performers),
        "reporters": list(event.reporters),
    }


def description_as_json(description: Description) -> Json:
    """Return the description of a planned operation, which has no address and no causes."""
    return {
        "type": description.type.word,
        "roles": {
            role: list(map(_mention_as_json, mentions)) for role, mentions in description.roles.items()
        },
        "relation": description.relation,
        "is_drafted": description.is_drafted,
        "date": description.date,
        "note": description.note,
        "evidence": description.evidence,
        "row": description.row,
    }


def description_from(stored: Json, registry: Registry) -> Description:
    roles = {role: list(map(_mention_from, mentions)) for role, mentions in stored["roles"].items()}
    fields: Json = {**stored, "type": registry[stored["type"]], "roles": roles}
    return Description(**fields)


def _mention_as_json(mention: Mention) -> Json:
    fields = {
        "name": mention.name and name_as_json(mention.name),
        "path": mention.path,
        "text": mention.text,
        "is_major": mention.is_major,
    }
    return {field: value for field, value in fields.items() if value}


def _mention_from(stored: Json) -> Mention:
    fields: Json = {**stored, "name": name_from(stored["name"]) if "name" in stored else None}
    return Mention(**fields)
