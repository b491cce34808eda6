"""These tests follow the editorial workflow in a browser, against a real server and worker."""

import socketserver
import threading

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import BIRDS, create, row, sheet
from tests.system.browsing import choose, enter, open_taxon, sign_in
from tests.system.installation import fetch, wait_until


@pytest.fixture
def mailbox(secundum):
    """Run as much of an SMTP server (RFC 5321) as sending needs, and yield the list of the mails that it receives."""
    received = []

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    received.append(b"".join(iter(self.rfile.readline, b".\r\n")).decode())
                self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        secundum.env["SECUNDUM_EMAIL_URL"] = f"smtp://127.0.0.1:{server.server_address[1]}"
        yield received
        server.shutdown()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


@pytest.mark.slow
def test_the_oriole_split_with_requested_changes_then_a_conflict_and_a_retraction(secundum, page, mailbox):
    lumped = "".join(
        line for line in BIRDS.read_text().splitlines(True) if not line.startswith("oriole split")
    )
    subspecies = sheet(create("1970", "Icterus galbula galbula", "Icterus galbula parvus"))
    secundum.run("import", secundum.write("1.csv", lumped), secundum.write("2.csv", subspecies), "--approve")
    passwords = {
        name: secundum.run("adduser", name, "--role", role, "--email", f"{name}@mail.example").stdout.strip()
        for name, role in (("tamsin", "contributor"), ("edda", "editor"))
    }
    with secundum.serving() as server:

        def become(name, address=None):
            sign_in(page, server, name, passwords[name])
            page.goto(address or server.url)

        become("tamsin")
        open_taxon(page, "Icterus galbula")
        page.get_by_role("link", name="Split", exact=True).click()
        enter(page, "Resulting taxa", "Icterus bullockii")
        page.get_by_label("Date", exact=True).fill("1995")
        page.locator("#assignments").get_by_label("Icterus galbula parvus").select_option("Icterus bullockii")
        expect(page.locator("#effects")).to_contain_text("becomes Icterus bullockii parvus")
        press(page, "Submit for review")
        expect(page.locator("#state")).to_have_text("Waiting for review")
        proposal = page.url

        become("edda", proposal)
        expect(page.locator("#trees")).to_contain_text("Icterus bullockii parvus new")
        page.get_by_label("Comment").fill("Please cite the study.")
        press(page, "Request changes")
        expect(page.locator("#state")).to_have_text("Changes requested")
        wait_until(
            lambda: any("To: tamsin@" in message and "requested changes" in message for message in mailbox)
        )

        become("tamsin", proposal)
        expect(page.locator("#timeline")).to_contain_text("Please cite the study.")
        page.get_by_role("link", name="Edit row 1").click()
        page.get_by_text("Add a new reference").click()
        page.get_by_label("Paste BibTeX").fill(
            "@article{fz, author={Freeman and Zink}, year=1995, title={Blackbirds}}"
        )
        press(page, "Add the reference")
        choose(page, "Who reported it", "sib", "Sibley")
        press(page, "Submit for review")
        expect(page.locator("#state")).to_have_text("Waiting for review")

        become("edda", proposal)
        expect(page.locator("article")).to_contain_text("Freeman & Zink (1995) Blackbirds.")
        press(page, "Approve")
        wait_until(lambda: "It holds revision 3." in fetch(f"{server.url}/dumps/"))
        assert "Icterus_bullockii_parvus_1995" in fetch(f"{server.url}/dumps/latest.nt")
        open_taxon(page, "Icterus bullockii")
        page.locator("#diagram .junction").last.click()
        expect(page.locator(".facts")).to_contain_text("Sibley")
        split_event = page.url.partition("/operation")[0]

        become("tamsin", f"{server.url}/propose/replace/")
        choose(page, "Present name", "oeno", "Oenoenas genus")
        enter(page, "New name", "Xus")
        press(page, "Submit for review")
        expect(page.locator("#state")).to_have_text("Waiting for review")
        overtaken = page.url
        secundum.run(
            "import", secundum.write("3.csv", sheet(row("2010", "replace", "Oenoenas", "Yus"))), "--approve"
        )
        become("edda", overtaken)
        expect(page.locator("#conflicts tbody td")).to_have_text(
            ["accepted", "becomes Xus", "became Yus, 2010"]
        )
        expect(page.get_by_role("button", name="Approve", exact=True)).to_have_count(0)

        become("tamsin", split_event)
        page.get_by_role("link", name="Retract this event").click()
        page.get_by_label("Reason").fill("Entered too soon.")
        press(page, "Submit for review")
        expect(page.locator("#state")).to_have_text("Waiting for review")
        become("edda", page.url)
        press(page, "Approve")
        assert page.goto(f"{server.url}/taxon/species/Icterus_bullockii_1995").status == 410
        expect(page.locator("main")).to_contain_text("Entered too soon.")
        wait_until(lambda: "It holds revision 5." in fetch(f"{server.url}/dumps/"))
        assert "Icterus_bullockii_1995" not in fetch(f"{server.url}/dumps/latest.nt")


MAIN_PAGES = """
    / /taxon/species/Icterus_galbula_1964 /taxon/genus/Bubo_1999 /search?q=icterus /recent/ /between/?from=1950 /event/3
    /dumps/ /propose/ /propose/split/?taxon=/taxon/genus/Bubo_1999 /propose/retract/?record=/event/3 /upload/
    /proposals/ /proposals/8/ /access/ /account/ /notifications/ /accounts/login/
"""


@pytest.mark.slow
def test_the_main_pages_are_accessible_fit_a_phone_and_work_by_keyboard(secundum, page):
    with secundum.serving("--demo") as server:
        sign_in(page, server, "editor", "demo")
        page.set_viewport_size({"width": 360, "height": 740})
        faults = []
        for path in MAIN_PAGES.split():
            assert page.goto(server.url + path).status == 200
            violations = Axe().run(page).response["violations"]
            serious = [
                violation for violation in violations if violation["impact"] in ("serious", "critical")
            ]
            faults += [(path, violation["id"], violation["nodes"][0]["html"]) for violation in serious]
            faults += [(path, "wider than the screen")] * (
                page.evaluate("document.documentElement.scrollWidth") > 360
            )
        assert faults == []

        def tab_to(locator):
            for _ in range(80):
                page.keyboard.press("Tab")
                if locator.evaluate("element => element === document.activeElement"):
                    return
            raise AssertionError(f"The keyboard does not reach {locator}.")

        page.goto(server.url)
        for target in (
            page.get_by_role("button", name="Taxa in Bubo"),
            page.get_by_role("link", name="Bubo virginianus"),
        ):
            tab_to(target)
            page.keyboard.press("Enter")
        tab_to(page.get_by_role("link", name="Move", exact=True))
        page.keyboard.press("Enter")
        tab_to(page.get_by_role("combobox", name="New parent"))
        page.keyboard.type("patag")
        page.get_by_role("option", name="Patagioenas genus").wait_for()
        page.keyboard.press("Enter")
        expect(page.locator("#effects")).to_contain_text("Bubo virginianus becomes Patagioenas")
        tab_to(page.get_by_role("button", name="Save as a draft"))
        page.keyboard.press("Enter")
        expect(page.locator("#state")).to_have_text("Draft")


RACE = """
import threading
from curation.actions.deciding import approve_proposal
from curation.models import Proposal
from ledger.errors import Refusal
from ledger.models import Revision, User

editors = [User.objects.create_superuser(f"editor{number}") for number in range(4)]
start = threading.Barrier(len(editors))
refusals = []

def approve(editor):
    proposal = Proposal.objects.get()
    start.wait()
    try:
        approve_proposal(proposal, editor)
    except Refusal as refusal:
        refusals.append(str(refusal))

threads = [threading.Thread(target=approve, args=[editor]) for editor in editors]
for step in (threading.Thread.start, threading.Thread.join):
    list(map(step, threads))
print(Revision.objects.count(), *refusals, sep="|")
"""


def test_editors_who_approve_at_the_same_moment_make_one_revision(secundum):
    secundum.run("import", BIRDS)
    outcome = secundum.run("shell", "--no-imports", "-c", RACE).stdout.strip()
    assert outcome.split("|") == ["1", *["Proposal 1 has already been approved."] * 3]
