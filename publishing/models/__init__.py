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
    Withdrawable,
    Withdrawal,
)
from publishing.models.credits import Agent, Reference

__all__ = [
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
    "Specimen",
    "Withdrawable",
    "Withdrawal",
]
