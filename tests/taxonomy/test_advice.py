"""These tests check the advice about names, and about duplicate sources and people."""

import pytest

from taxonomy.models import Classification
from tests.support import approve, cases, codes, create, look_at, row


@pytest.mark.parametrize(
    ("code", "operation", "before", "after", "rank", "parent", "advice"), cases("advice.tsv")
)
def test_nomenclatural_advice(home, code, operation, before, after, rank, parent, advice):
    Classification.objects.update(code=code)
    approve(
        create("1900", "Aus", "Ca", rank="genus"),
        create("1900", "Aus albus Smith, 1890", "Aus caeruleus Brown, 1895"),
    )
    examination = look_at(row("1950", operation, before, after, rank=rank, parent=parent))
    assert not examination.is_refused
    assert codes(examination) == advice.split()


@pytest.mark.parametrize(
    ("column", "text", "is_noticed"),
    [
        ("source", "Wink & Heidrich 1999", False),
        ("source", "Wink, M. & Heidrich, P. (1999) Molecular evolution of owls.", True),
        ("source", "Wink & Heidrich 2000", False),
        ("performed_by", "Wink", False),
        ("performed_by", "M. Wink", True),
        ("reported_by", "Wink, Michael (0000-0002-1825-0097)", True),
        ("performed_by", "Winkler", False),
    ],
)
def test_duplicate_sources_and_people_are_noticed(birds, column, text, is_noticed):
    examination = look_at(create("2010", "Strix", rank="genus", **{column: text}))
    assert codes(examination) == ["possible-duplicate"] * is_noticed


def test_names_of_other_kinds_get_no_advice_on_grammar(home):
    approve(create("1900", "Aus", "Aus albus", "Aus rufus", "Aus longus"))
    group = create(
        "1950", "Aus albus niger", "Aus albus [albus Group]", rank="subspecies", parent="Aus albus"
    )
    assert codes(look_at(group, create("1950", "Candidatus Aus maculata", parent="Aus"))) == []
