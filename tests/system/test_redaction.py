"""This test redacts a text in a running portal that has a follower."""

import pytest

from tests.redaction.traces import traces_in_folder
from tests.support import create, sheet
from tests.system.browsing import serious_faults, sign_in
from tests.system.installation import fetch, wait_until

ADMINISTRATOR = "from ledger.models import User; User.objects.create_superuser('ada', password='hers')"


@pytest.mark.slow
def test_an_administrator_redacts_and_the_follower_is_told(secundum, page):
    rows = create(
        "2001", "Aus", rank="genus", note="Found by Zebulon Quaxley", performed_by="Zebulon Quaxley"
    )
    secundum.run("import", secundum.write("list.csv", sheet(rows)), "--approve")
    secundum.run("release")
    secundum.shell(ADMINISTRATOR)
    with secundum.serving() as server:
        follow = ("follow", server.url, "--folder", "copy", "--output", "copy.nq")
        secundum.run(*follow, no_proxy="127.0.0.1")
        assert "copy.nq" in traces_in_folder(secundum.folder, "quaxley")
        sign_in(page, server, "ada", "hers")
        page.get_by_role("link", name="ada", exact=True).click()
        page.get_by_role("link", name="Redact a text").click()
        page.get_by_label("Text to remove").fill("Zebulon Quaxley")
        page.get_by_label("Reason").fill("At his request")
        page.get_by_role("button", name="Show every place").click()
        assert "Found by Redacted-1" in page.inner_text("main")
        assert serious_faults(page) == []
        page.get_by_role("button", name="Redact it for good").click()
        wait_until(lambda: "not finished" not in fetch(f"{server.url}/redactions/"))
        assert "has redacted a text" in secundum.run(*follow, no_proxy="127.0.0.1").stderr
        assert "Found by Redacted-1" in (secundum.folder / "copy.nq").read_text()
    assert list(traces_in_folder(secundum.folder, "quaxley")) == ["list.csv"]
    secundum.run("verify")
