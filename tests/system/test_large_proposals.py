"""Large proposals are planned and approved here by real processes, which hold nobody up and may be killed."""

import pytest
from playwright.sync_api import expect

from tests.support import BIRDS
from tests.system.browsing import serious_faults, sign_in
from tests.system.operating import lay_tripwires

# While each plan is made, another connection writes. During the first, it even approves another proposal.
WRITING_BESIDE = """
from concurrent.futures import ThreadPoolExecutor
from curation.actions import deciding
from curation.models import Proposal
from ledger.models import User

editor, review_of, others = User.objects.create_superuser("edda"), deciding.review_of, [2]

def write():
    User.objects.create(username=f"user{User.objects.count()}")
    if others:
        deciding.approve_proposal(Proposal.objects.get(pk=others.pop()), editor)

def planning(proposal, **options):
    review = review_of(proposal, **options)
    if proposal.pk == 1:
        ThreadPoolExecutor().submit(write).result(timeout=30)
    return review

deciding.review_of = planning
print(deciding.approve_proposal(Proposal.objects.get(pk=1), editor), User.objects.filter(username__startswith="user").count())
"""


def test_others_can_write_while_an_approval_plans(secundum):
    secundum.run("import", BIRDS)
    secundum.run("import", secundum.write("genus.csv", "operation,after,rank\ncreate,Aus,genus"))
    assert secundum.shell(WRITING_BESIDE) == "revision 2 2\n"


@pytest.mark.slow
def test_the_page_follows_an_approval_whose_worker_is_killed(secundum, page):
    secundum.env["SECUNDUM_LARGE_PROPOSAL"] = "5"
    secundum.run("import", BIRDS)
    password = secundum.run("adduser", "edda", "--role", "editor").stdout.strip()
    armed = lay_tripwires(secundum)
    with secundum.serving() as server:
        sign_in(page, server, "edda", password)
        page.goto(f"{server.url}/proposals/1/")
        expect(page.locator("#effects")).to_be_visible(timeout=45_000)
        with armed("refresh", "kill after"):
            page.get_by_role("button", name="Approve", exact=True).click()
        expect(page.locator("#job")).to_contain_text("Approving")
        assert serious_faults(page) == []
        expect(page.locator("#state")).to_have_text("Approved", timeout=90_000)
        expect(page.locator("#timeline").get_by_text("approved it")).to_have_count(1)
        expect(page.locator("main")).to_contain_text("Recorded as revision 1")
