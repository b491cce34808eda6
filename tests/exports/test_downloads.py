"""These tests check that a download is made once for its revision, and that only so many requests wait for one."""

import pytest

from exports import downloads
from ledger.http.heavy_work import admitted
from taxonomy.models import Classification
from tests.support import approve, create

ADDRESS = "/dumps/checklist.csv"


@pytest.fixture
def writings(birds, monkeypatch):
    """Return a list that gains the format of each export that is written."""
    formats, write = [], downloads.write_export
    monkeypatch.setattr(
        downloads,
        "write_export",
        lambda name, *rest, **options: (formats.append(name), write(name, *rest, **options)),
    )
    return formats


def test_a_download_is_kept_until_something_changes(client, writings):
    first = client.get(ADDRESS)
    assert client.get(ADDRESS).getvalue() == first.getvalue()
    assert client.get(ADDRESS, headers={"If-None-Match": first["ETag"]}).status_code == 304
    assert writings == ["csv"]
    assert b"Patagioenas" not in client.get(f"{ADDRESS}?clade=Bubo").getvalue()
    approve(create("2020", "Novus"))
    assert b"Novus" in client.get(ADDRESS, headers={"If-None-Match": first["ETag"]}).getvalue()
    assert b"Novus" not in client.get(f"{ADDRESS}?date=2019").getvalue()
    count = len(writings)
    Classification.objects.update(title="Another title")
    client.get(ADDRESS)
    assert len(writings) == count + 1


def test_a_request_that_finds_no_room_is_told_to_come_back_unless_its_file_is_kept(
    client, settings, writings
):
    settings.HEAVY_REQUESTS = 1
    client.get(ADDRESS)
    with admitted():
        refused = client.get(f"{ADDRESS}?date=2000")
        assert (refused.status_code, refused["Retry-After"]) == (503, "60")
        assert client.get(ADDRESS).status_code == 200
    assert client.get(f"{ADDRESS}?date=2000").status_code == 200


def test_only_so_many_are_kept(client, home, monkeypatch, writings):
    monkeypatch.setattr(downloads, "_MOST_KEPT_FILES", 2)
    for year in (2001, 2002, 2001, 2003, 2004):
        assert client.get(f"{ADDRESS}?date={year}").getvalue()
    downloads.clear_old_downloads()
    assert len(writings) == 4
    assert len(list(home.glob("downloads/[!.]*"))) == 2
