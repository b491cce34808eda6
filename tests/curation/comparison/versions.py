"""These helpers make versions of a checklist, compare them and check the outcome."""

import csv
import io
import zipfile
from collections import Counter

from django.db import transaction

from curation.comparison.files import changes_between, read_version
from curation.comparison.rows.change_sheet import write_sheet
from curation.readers import Mapping
from tests.curation.files.making import delimited, grid
from tests.real_files import real_data
from tests.support import approve, checklist


def as_file(version):
    """Return the bytes of a version, which is given as bytes or as a table written for `grid`."""
    return delimited(grid(version)) if isinstance(version, str) else version


def compared(old, new, **options):
    """Compare two versions, and return the bytes of the change sheet with its dates left empty."""
    mapping = Mapping(**options)
    draft, _ = changes_between(
        *(read_version(as_file(version), "file", mapping) for version in (old, new)), mapping
    )
    for event in draft.events:
        event.date = ""
    output = io.BytesIO()
    write_sheet(draft, output)
    return output.getvalue()


def rows_of(sheet):
    return list(csv.DictReader(io.StringIO(sheet.decode())))


def state(date=None, slug="main"):
    """Return the exported checklist without its identifiers, as counts of taxa with their lineages and of synonyms."""
    rows, lineages = checklist(date, slug), {"": ()}
    taxa, synonyms = Counter(), Counter()
    for row in rows:
        name = row["canonicalName"], row["scientificNameAuthorship"], row["taxonRank"]
        if row["taxonomicStatus"] == "accepted":
            lineages[row["taxonID"]] = (name, *lineages[row["parentNameUsageID"]])
            taxa[lineages[row["taxonID"]], row["vernacularName"]] += 1
        else:
            synonyms[
                name, row["taxonomicStatus"], row["synonymKind"], lineages[row["acceptedNameUsageID"]]
            ] += 1
    return taxa, synonyms


def assert_is_version(actual, wanted, earlier=()):
    """Assert that two states are equal, except that names accepted in `earlier` states may have stayed as synonyms."""
    assert (actual[0] - wanted[0], wanted[0] - actual[0]) == (Counter(), Counter())
    superseded = {lineage[0][::2] for taxa, _ in earlier for lineage, _ in taxa}
    extra = [synonym for synonym in actual[1] - wanted[1] if synonym[0][::2] not in superseded]
    assert (extra, wanted[1] - actual[1]) == ([], Counter())


def alone(content):
    """Return the state that an installation would have with only this version. Nothing stays stored."""
    with transaction.atomic():
        approve(content, date="2000")
        only_state = state()
        transaction.set_rollback(True)
    return only_state


def primates(release, *families):
    """Return the header and the primates' rows of a mammal release, or only the rows of the families named."""
    with zipfile.ZipFile(real_data(f"checklists/mdd/MDD_v1.{release}.zip")) as archive:
        name = next(member for member in archive.namelist() if member.startswith("MDD/MDD_"))
        header, *rows = csv.reader(io.StringIO(archive.read(name).decode("utf-8-sig")))
    rows = [row for row in rows if row[header.index("order")] == "PRIMATES"]
    return [header, *(row for row in rows if not families or row[header.index("family")] in families)]
