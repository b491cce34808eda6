"""These tests show in which forms a text is found, and what is left around its mark."""

import pytest

from ledger.masking import Masker


@pytest.mark.parametrize(
    ("text", "written", "masked"),
    [
        ("Jon Löwe", "Found by Jon Löwe.", "Found by X-1."),
        ("Jon Löwe", "JON  LOWE, jon löwe", "X-1, x-1"),
        ("Jon Löwe", "Jon Lo\u0308we", "X-1"),
        ("Jon Café", "Jon Cafe\u0301 said", "X-1 said"),
        ("Jon Löwe", "Löwe, Jon (1999)", "X-1, X-1 (1999)"),
        ("Jon Löwe", "/name/Jon_Lowe_2", "/name/X-1_2"),
        ("Jon Löwe", "jon.lowe@mail.example", "x-1@mail.example"),
        ("Jon Löwe", "https://a.example/Jon%20L%C3%B6we?x", "https://a.example/X-1?x"),
        ("Jon Löwe", "Jon&nbsp;L&ouml;we &amp; Co", "X-1 &amp; Co"),
        ("Jon Löwe", r"Jon L\u00f6we\n", r"X-1\n"),
        ("Jon Löwe", "Jon <i>Lö</i>we", "X-1 <i>X-1</i>x-1"),
        ("Jon Löwe", 'a,"Jon","Löwe",b', 'a,"X-1","X-1",b'),
        ("Jon Löwe", "Jon\nLöwe", "X-1\nX-1"),
        ("Jon Löwe", "#field-seen-by-jon-l.0000f6we", "#field-seen-by-x-1"),
        ("Jon Löwe", r'"Jon L\xF6we"', '"X-1"'),
        ("Jon Löwe", "  given: Jon\n  family: Löwe", "  given: X-1\n  family: X-1"),
        ("Jon G Löwe", f"<a>Löwe</a>\n{' ' * 20}<b>Jon G</b>", f"<a>X-1</a>\n{' ' * 20}<b>X-1</b>"),
        ("İlker Işık", "ILKER ISIK", "X-1"),  # noqa: RUF001
        ("สมชาย ใจดี", "โดย สมชาย ใจดี.", "โดย X-1."),
        ("Jonas Löwe", "jonaslowe", "x-1"),
        ("Al Ways", "always", "always"),
        ("Löwe", "Löwenberg, loweri, Marlowe, Löwe1999", "Löwenberg, loweri, Marlowe, X-11999"),
        ("Löwe", "<Löwe>", "<X-1>"),
        ("Nora", "C:\\nora", "C:\\x-1"),
        ("Strauß", "STRAUSS and Strauß", "X-1 and X-1"),
        ("He lies, and steals!", "Note: he lies, and steals! Really.", "Note: x-1, x-1! Really."),
        ("It's a (bad) lie", "it’s a (bad) lie", "x-1 (x-1) x-1"),
        ("山田太郎", "採集者は山田 太郎です", "採集者はX-1です"),
        ("Иванов", "ИВАНОВ, Иванова", "X-1, Иванова"),
        ("555-123456", "call 555 123456 or 1555123456", "call X-1 or 1555123456"),
        ("a.*b", "a and b", "a and b"),
    ],
)
def test_a_text_is_masked(text, written, masked):
    assert Masker(text, "X-1").masked(written) == masked


def test_longer_words_are_reported_and_can_be_included():
    masker = Masker("Löwe", "X-1")
    assert masker.masked("Löwenberg and Marlowe") == "Löwenberg and Marlowe"
    assert masker.longer_words == {"lowenberg": 1, "marlowe": 1}
    assert Masker("Löwe", "X-1", inside_words=True).masked("Löwenberg") == "X-1nberg"


def test_xml_keeps_its_elements():
    document = (
        '<bold xmlns="http://a.example/bold" by="Bold"><surname>Bold</surname>\n<given>Ann</given></bold>'
    )
    assert Masker("Bold", "X-1").masked_markup(document) == document.replace("Bold", "X-1")
    assert "<surname>X-1</surname>\n<given>X-1</given>" in Masker("Ann Bold", "X-1").masked_markup(document)


def test_a_text_may_run_through_several_fields():
    assert Masker("Ann Bold", "X-1").masked_together(["Dr Ann", "Bold"]) == ["Dr X-1", "X-1"]
    assert Masker("Ann Bold", "X-1").masked_together(["Ann", "Other"]) == ["Ann", "Other"]
