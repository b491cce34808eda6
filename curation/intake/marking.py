"""Tells whether a proposal's file can be given back to its author with the findings marked."""

from curation.models import Proposal
from taxonomy.draft import ARTICLE


def has_marked_sheet(proposal: Proposal) -> bool:
    """Tell whether the proposal's file can be given back as a marked sheet, without opening it."""
    # An article's findings are about lines of its XML, which no sheet shows.
    return bool(proposal.upload) and not proposal.rows.filter(position=0, cells__operation=ARTICLE).exists()
