"""These helpers do what a person does in the browser."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def sign_in(page, server, name, password):
    page.context.clear_cookies()
    page.goto(server.url)
    page.get_by_role("link", name="Sign in").click()
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def approve_from_the_queue(page, title, effects):
    page.get_by_role("link", name="Review queue").click()
    assert effects in page.get_by_role("row").filter(has_text=title).inner_text()
    page.get_by_role("link", name=title).click()
    page.get_by_role("button", name="Approve", exact=True).click()
    # A large proposal is approved by the worker, and its page follows that.
    expect(page.locator("#state")).to_have_text("Approved", timeout=120_000)


def open_taxon(page, name):
    page.get_by_label("Find a name").fill(name)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Accepted").first.click()


def enter(page, label, text):
    """Type a value into a field that offers suggestions, without taking one of them."""
    page.get_by_role("combobox", name=label).press_sequentially(text)
    page.get_by_role("option", name=f"Use “{text}”").click()


def choose(page, label, typed, suggestion):
    """Type into a field that offers suggestions, and take one of them."""
    page.get_by_role("combobox", name=label).press_sequentially(typed)
    page.get_by_role("option", name=suggestion).click()


def serious_faults(page):
    """Return the page's serious faults of accessibility, and “too wide” if it is wider than its window."""
    faults = [
        violation["id"]
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]
    return faults + ["too wide"] * page.evaluate("document.documentElement.scrollWidth > window.innerWidth")
