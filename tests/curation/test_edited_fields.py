"""An edited sheet meets the classification's own fields and its serial identifiers."""

import pytest

from curation.actions.own_fields import add_own_field, change_own_field
from ledger.actions import operator_account
from taxonomy.models import OwnField
from taxonomy.queries.classifications import existing
from tests.curation.test_edited_sheets import Download, applied
from tests.facts import facts_of
from tests.support import approve, look_at


@pytest.fixture(autouse=True)
def listed(home):
    rows = (f"{number},Aus,Aus {letter}lbus,top\n" for number, letter in enumerate("abcdefghij", 101))
    approve("id,Genus,Species,shelf\n" + "".join(rows), date="2000")


def messages(download):
    return [(finding.column, finding.message[:32]) for finding in look_at(download.text).findings]


def test_an_added_row_gets_the_next_identifier():
    applied(Download().add("Aus albus", Species="Aus novus"))
    assert facts_of("Aus novus")["keeper's identifier"] == ["111"]


def test_a_field_that_was_added_in_the_portal_can_be_filled_in():
    add_own_field(existing("main"), "Mass", "number", operator_account())
    assert "Mass" not in Download(may_see_private=lambda _: False).headings + Download(date="2001").headings
    assert applied(Download().edit("Aus albus", Mass="1.5")) == {"fact": 1}
    assert Download()["Aus albus"]["Mass"] == "1.5"
    assert OwnField.objects.count() == 2


def test_an_edit_of_a_retired_field_is_reported():
    change_own_field(OwnField.objects.get(), operator_account(), is_retired=True)
    download = Download().edit("Aus albus", shelf="low")
    assert messages(download)[1:] == [("shelf", "This field is retired, so the ed")]


def test_a_changed_heading_is_reported():
    download = Download()
    download.headings[download.headings.index("shelf")] = "drawer"
    download.rows = [cells | {"drawer": cells["shelf"]} for cells in download.rows]
    assert ("drawer", "This is taken for a new column, ") in messages(download)
