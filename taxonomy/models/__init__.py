"""Defines the tables of classifications and their history."""

from taxonomy.models.added_types import AddedOperationType, load_registry
from taxonomy.models.amendments import Amendment, Overwrite
from taxonomy.models.bibliography import BibliographyEntry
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
from taxonomy.models.facts import FactKey, FactSet, FactState, OwnField, fact_kinds_of, load_fact_kinds
from taxonomy.models.layouts import EventLayout
from taxonomy.models.statements import Reasoning, Statement, StatementMember
from taxonomy.models.unplaced import UnplacedEnding, UnplacedName
from taxonomy.models.usages import NameUsage

__all__ = [
    "AddedOperationType",
    "Amendment",
    "Attribute",
    "BibliographyEntry",
    "Classification",
    "Concept",
    "Event",
    "EventAgent",
    "EventLayout",
    "EventSource",
    "FactKey",
    "FactSet",
    "FactState",
    "Lifespan",
    "Name",
    "NameFact",
    "NameUsage",
    "Operation",
    "OperationLink",
    "Overwrite",
    "OwnField",
    "Participant",
    "Placement",
    "Reasoning",
    "Root",
    "SpeciesTally",
    "Statement",
    "StatementMember",
    "Supersession",
    "Synonymy",
    "UnplacedEnding",
    "UnplacedName",
    "VernacularWord",
    "fact_kinds_of",
    "load_fact_kinds",
    "load_registry",
]
