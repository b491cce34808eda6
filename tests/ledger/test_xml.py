"""These tests check what the strict and the forgiving reading of XML each accept."""

import pytest

from ledger.errors import UnreadableFile
from ledger.formats.xml import parse, parse_strictly


@pytest.mark.parametrize(
    ("content", "text", "cause"),
    [
        (b'<!DOCTYPE a SYSTEM "absent.dtd"><a>x</a>', "x", "names an outside entity or DTD"),
        (b'<!DOCTYPE a [<!ENTITY e SYSTEM "absent.txt">]><a>&e;</a>', "&e;", "names an outside entity"),
        (b'<!DOCTYPE a [<!ENTITY e "x"><!ENTITY f "&e;&e;">]><a>&f;</a>', "&f;", "long or holds others"),
        (b'<!DOCTYPE a [<!ENTITY e "%s">]><a>&e;</a>' % (b"x" * 201), "&e;", "long or holds others"),
        (b"<a>&eacute;</a>", "é", "undefined entity"),
        (b"<a>\xe9</a>", "é", "not well-formed"),
        (b"<tp:a>x</tp:a>", "x", "unbound prefix"),
    ],
)
def test_what_is_forgiven_in_an_article_is_refused_in_a_strict_reading(content, text, cause):
    assert parse(content, []).text == text
    with pytest.raises(UnreadableFile, match=f"^meta.xml .*{cause}"):
        parse_strictly(content, "meta.xml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_a_strict_reading_takes_encodings_comments_short_entities_and_a_sloppy_namespace(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE a [<!ENTITY who "Duméril">]>'
    text += '<a xmlns=" urn:a"><!-- A remark --><b by="&who;">Bu<!-- -->bo &who;</b></a>'
    (child,) = parse_strictly(text.encode(encoding), "meta.xml")
    assert (child.tag, child.get("by"), child.text) == ("b", "Duméril", "Bubo Duméril")
