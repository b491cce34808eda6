"""Defines the tables of classifications and their history."""

from taxonomy.models.added_types import AddedOperationType, load_registry
from taxonomy.models.amendments import Amendment
from taxonomy.models.concepts import Classification, Concept, Name
from taxonomy.models.derived import (
    Attribute,
    Lifespan,
    Placement,
    Root,
    SpeciesTally,
    Supersession,
    Synonymy,
    VernacularWord,
)
from taxonomy.models.events import (
    Event,
    EventAgent,
    EventSource,
    NameFact,
    Operation,
    OperationLink,
    Participant,
)
from taxonomy.models.statements import Reasoning, Statement, StatementMember
from taxonomy.models.usages import NameUsage

__all__ = [
    "AddedOperationType",
    "Amendment",
    "Attribute",
    "Classification",
    "Concept",
    "Event",
    "EventAgent",
    "EventSource",
    "Lifespan",
    "Name",
    "NameFact",
    "NameUsage",
    "Operation",
    "OperationLink",
    "Participant",
    "Placement",
    "Reasoning",
    "Root",
    "SpeciesTally",
    "Statement",
    "StatementMember",
    "Supersession",
    "Synonymy",
    "VernacularWord",
    "load_registry",
]
