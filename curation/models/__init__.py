"""Holds the models of pending work and of the people who do it."""

from curation.models.accounts import Invitation, Notification, Watch
from curation.models.literature import DistinctPeople, Feed, HarvestedEntry
from curation.models.proposals import Activity, Approval, Proposal, ProposalRow, Renumbering
from curation.models.uploads import Upload

__all__ = [
    "Activity",
    "Approval",
    "DistinctPeople",
    "Feed",
    "HarvestedEntry",
    "Invitation",
    "Notification",
    "Proposal",
    "ProposalRow",
    "Renumbering",
    "Upload",
    "Watch",
]
