"""Uploaded rows are edited here in a real browser, since its widgets rewrite the values of their fields."""

import json

import pytest

from tests.support import BIRDS, row, sheet
from tests.system.browsing import enter, serious_faults, sign_in

PROPOSE = """
from pathlib import Path
from curation.actions.proposing import start_proposal
from curation.readers import read_file
from ledger.models import User
from taxonomy.queries.classifications import existing
submission = read_file(Path("changes.csv").read_bytes(), "changes.csv")
submission.draft.events[0].sources += ("Owls | a\\nmonograph",)
print(start_proposal(submission, existing("main"), User.objects.get(username="tamsin")).get_absolute_url())
"""
STORED = """
import json
from curation.models import Proposal
proposal = Proposal.objects.latest("pk")
print(json.dumps([proposal.title, proposal.outline, *proposal.rows.values_list("cells", flat=True)]))
"""


@pytest.mark.slow
def test_an_uploaded_row_changes_only_where_its_author_changes_it(secundum, page):
    secundum.run("import", BIRDS, "--approve")
    password = secundum.run("adduser", "tamsin", "--role", "contributor").stdout.strip()
    results = {"rank": "genus|genus|subgenus", "parent": "Strigidae|Strigidae|Bubo", "id": "owls"}
    name = {"authorship": "(Linnaeus, 1758)", "basionym": "Strix bubo Linnaeus, 1758"}
    changes = sheet(
        row("2010", "create", after="Strigidae", rank="family", source="A paper", performed_by="Wink|Zink"),
        row("", "split", "Bubo", "Bubo|Strix|Ketupa", note="Two\nlines", **results),
        row("", "create", after="Bubo bubo", caused_by="owls", identifier="/taxon/species/Eagle_owl", **name),
        row("", "move", taxon="Columba speciosa", after="Columba|Oenoenas"),
    )
    secundum.write("changes.csv", changes)
    address = secundum.shell(PROPOSE).strip()
    uploaded = json.loads(secundum.shell(STORED))
    with secundum.serving() as server:
        sign_in(page, server, "tamsin", password)
        page.goto(server.url + address)

        def edit(number):
            page.get_by_text("As the author wrote it").click()
            page.get_by_role("link", name=f"Edit row {number}").click()
            page.locator(".ts-control").first.wait_for()

        def save():
            page.get_by_role("button", name="Save as a draft").click()
            page.get_by_text("Saved, and not yet submitted.").wait_for()

        for number in (3, 4, 5):
            edit(number)
            save()
        assert json.loads(secundum.shell(STORED)) == uploaded

        edit(4)
        page.locator("#id_after + .ts-wrapper").get_by_title("Remove").click()
        enter(page, "New taxon", "Bubo lacteus")
        page.locator("#preview").get_by_text("basionym “Strix bubo Linnaeus, 1758”").wait_for()
        assert serious_faults(page) == []
        save()
    unchanged = {key: uploaded[4][key] for key in uploaded[4].keys() - {*name, "identifier"}}
    assert json.loads(secundum.shell(STORED)) == [
        *uploaded[:4],
        unchanged | {"after": ["Bubo lacteus"]},
        uploaded[5],
    ]
