"""This test goes from a folder of articles to a changed classification, with real processes."""

import pytest

from tests.publishing.writing import INVENTED, taxonx, taxpub
from tests.system.browsing import approve_from_the_queue, serious_faults, sign_in


@pytest.mark.slow
def test_from_a_folder_of_articles_to_a_changed_classification(secundum, page):
    (folder := secundum.folder / "articles").mkdir()
    files = {"a.xml": INVENTED, "b.xml": taxpub("<p>"), "c.xml": taxonx("cus")}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    passwords = {
        role: secundum.run("adduser", role, "--role", role).stdout.split()[-1]
        for role in ("contributor", "editor")
    }
    page.set_viewport_size({"width": 360, "height": 800})
    faults = {}

    def follow(link):
        page.get_by_role("link", name=link).first.click()
        page.wait_for_load_state()
        faults[link] = serious_faults(page)

    with secundum.serving() as server:
        sign_in(page, server, "contributor", passwords["contributor"])
        follow("Literature")
        follow("Upload articles")
        page.get_by_label("Or a folder").set_input_files(folder)
        page.get_by_role("button", name="Upload").click()
        page.get_by_text("Of 3 files: 2 proposed, 1 not proposed.").wait_for()
        faults["batch"] = serious_faults(page)
        follow("An invented article")

        sign_in(page, server, "editor", passwords["editor"])
        approve_from_the_queue(page, "An invented article", "1 article, 2 treatments")
        page.get_by_role("link", name="An invented article").last.click()
        faults["article"] = serious_faults(page)
        article = page.url
        for link in (
            "Exemplia ficta",
            "Imaginary Museum",
            "Holotype IMAG 1",
            "Secundum 2024",
            "Fabulosia simulata",
        ):
            follow(link)
        assert "Use Exemplia commenticia" in page.inner_text("#validity")
        for link in ("Literature", "Questions", "Who has collected"):
            follow(link)
        page.get_by_label("Genus").fill("Exemplia")
        page.get_by_role("button", name="Ask").click()
        assert "an imaginary expedition" in page.inner_text("#answer")

        sign_in(page, server, "contributor", passwords["contributor"])
        page.goto(article)
        page.get_by_role("button", name="Draft the changes").click()
        page.get_by_role("button", name="Submit for review").click()
        sign_in(page, server, "editor", passwords["editor"])
        approve_from_the_queue(page, "Follow Secundum 2024", "3 new taxa")
    assert {name: page_faults for name, page_faults in faults.items() if page_faults} == {}
