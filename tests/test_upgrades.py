"""What an earlier release stored opens in this one."""

from curation.actions.deciding import approve_proposal
from curation.actions.proposing import submit_proposal
from curation.models import Proposal, ProposalRow
from curation.proposals.review import review_of
from ledger.actions import operator_account
from taxonomy.models import Classification
from tests.support import accepted, tree


def test_a_pending_checklist_of_the_first_release_is_approved(home):
    """The checklist's rows point at each other by `id`, which is “row 3” where the file gave none."""
    rows = [
        {"row": 2, "operation": "create", "after": ["Aus"], "rank": ["genus"], "id": "7"},
        {"row": 3, "operation": "create", "after": ["Aus bus"], "parent": ["#7"], "id": "row 3"},
    ]
    proposal = Proposal.objects.create(
        classification=Classification.objects.get(),
        author=operator_account(),
        state="draft",
        outline={"headings": {}, "events": [{"date": "2020", "is_listing": True}]},
        source_findings=[
            {"row": 1, "column": None, "code": "unused-column", "severity": "info", "message": "Colour"}
        ],
    )
    for position, cells in enumerate(rows):
        ProposalRow.objects.create(
            proposal=proposal, position=position, event_index=0, number=cells["row"], cells=cells
        )
    submit_proposal(proposal, operator_account())
    assert [finding.message for finding in review_of(proposal).findings] == ["Colour"]
    approve_proposal(proposal, operator_account())
    assert tree() == {"Aus": "", "Aus bus": "Aus"}
    assert [row["sourceIdentifier"] for row in accepted().values()] == ["7", ""]
