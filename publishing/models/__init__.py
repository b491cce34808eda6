"""Gathers the models of the literature: articles, agents, references and retractions."""

from publishing.models.additions import Addition
from publishing.models.articles import (
    Article,
    Authorship,
    Identifier,
    Institution,
    Journal,
    Part,
    PartIdentifier,
    PartInstitution,
    Publisher,
    Specimen,
)
from publishing.models.credits import Agent, Reference
from publishing.models.retractions import Retractable, Retraction

__all__ = [
    "Addition",
    "Agent",
    "Article",
    "Authorship",
    "Identifier",
    "Institution",
    "Journal",
    "Part",
    "PartIdentifier",
    "PartInstitution",
    "Publisher",
    "Reference",
    "Retractable",
    "Retraction",
    "Specimen",
]
