"""Holds the models of pending work and of the people who do it."""

from curation.models.accounts import Invitation, Notification, Watch
from curation.models.dismissals import Dismissal
from curation.models.jobs import ProposalJob
from curation.models.literature import DistinctPeople, Feed, HarvestedEntry
from curation.models.proposals import Activity, Approval, Proposal, ProposalRow, Renumbering
from curation.models.summaries import KeptSummary, SummaryPage
from curation.models.uploads import Upload

__all__ = [
    "Activity",
    "Approval",
    "Dismissal",
    "DistinctPeople",
    "Feed",
    "HarvestedEntry",
    "Invitation",
    "KeptSummary",
    "Notification",
    "Proposal",
    "ProposalJob",
    "ProposalRow",
    "Renumbering",
    "SummaryPage",
    "Upload",
    "Watch",
]
