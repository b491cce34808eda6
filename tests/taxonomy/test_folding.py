"""Stored keys and identifiers are made from folded text, so each way of folding must keep giving the same."""

import unicodedata

import pytest

from ledger.text import without_accents
from publishing.people import folded
from taxonomy.vocabulary.dates import _plain
from taxonomy.vocabulary.ranks import normalise_rank
from tests.support import cases


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize(("text", "name", "person", "date", "rank"), cases("folding.tsv"))
def test_text_is_folded_as_when_its_keys_were_stored(form, text, name, person, date, rank):
    text = unicodedata.normalize(form, text)
    assert [fold(text) for fold in (without_accents, folded, _plain, normalise_rank)] == [
        name,
        person,
        date,
        rank,
    ]
