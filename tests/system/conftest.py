"""These fixtures give a test an installation that runs as real processes, and a browser."""

import os
import shutil

import pytest

from tests.system.installation import Installation
from tests.system.operating import EDITOR, free_port


@pytest.fixture(scope="session")
def after_first_run(tmp_path_factory):
    """Yield an installation that has been run once, for the tests to copy."""
    installation = Installation(tmp_path_factory.mktemp("first-run"))
    assert installation.run("publish").stdout == "Revision 0 is published.\n"
    yield installation
    installation.remove()


@pytest.fixture
def secundum(tmp_path, after_first_run):
    installation = Installation(tmp_path, after_first_run)
    yield installation
    installation.remove()


@pytest.fixture
def portal(secundum):
    """Return an installation with an editor, and with an address that stays the same through restarts."""
    secundum.shell(EDITOR)
    secundum.port = free_port()
    secundum.url = f"http://127.0.0.1:{secundum.port}"
    return secundum


@pytest.fixture
def make_installation(tmp_path):
    """Yield a function that makes a further installation in a folder of the given name."""
    made = []

    def make(name):
        (tmp_path / name).mkdir()
        made.append(Installation(tmp_path / name))
        return made[-1]

    yield make
    for installation in made:
        installation.remove()


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    chosen = os.environ.get("SECUNDUM_TEST_BROWSER", "chromium-headless-shell")
    names = (chosen, "chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("Chromium is not on PATH; SECUNDUM_TEST_BROWSER can name it")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])
        page = browser.new_page()
        page.set_default_timeout(45_000)
        script_errors = []
        page.on("pageerror", lambda error: script_errors.append(error.message))
        page.on(
            "console",
            lambda message: script_errors.extend(
                [message.text] * ("Content Security Policy" in message.text)
            ),
        )
        yield page
        assert script_errors == []
        browser.close()
