"""Versions of a checklist, and what comes of comparing them."""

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
    return delimited(grid(version)) if isinstance(version, str) else version


def compared(old, new, **options):
    """The change sheet's bytes."""
    mapping = Mapping(**options)
    draft, _ = changes_between(*(read_version(as_file(one), "file", mapping) for one in (old, new)), mapping)
    for event in draft.events:
        event.date = ""
    output = io.BytesIO()
    write_sheet(draft, output)
    return output.getvalue()


def rows_of(sheet):
    return list(csv.DictReader(io.StringIO(sheet.decode())))


def state(date=None, slug="main"):
    """The exported checklist without its identifiers: each taxon with its lineage, and each synonym."""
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


def assert_is_version(found, wanted, earlier=()):
    """Exactly, but that the names which `earlier` states accepted may have stayed as synonyms."""
    assert (found[0] - wanted[0], wanted[0] - found[0]) == (Counter(), Counter())
    superseded = {lineage[0][::2] for taxa, _ in earlier for lineage, _ in taxa}
    extra = [synonym for synonym in found[1] - wanted[1] if synonym[0][::2] not in superseded]
    assert (extra, wanted[1] - found[1]) == ([], Counter())


def alone(content):
    """The state of an installation that has only this version."""
    with transaction.atomic():
        approve(content, date="2000")
        found = state()
        transaction.set_rollback(True)
    return found


def primates(release, *families):
    """The header and some rows of a mammal release."""
    with zipfile.ZipFile(real_data(f"checklists/mdd/MDD_v1.{release}.zip")) as archive:
        name = next(one for one in archive.namelist() if one.startswith("MDD/MDD_"))
        header, *rows = csv.reader(io.StringIO(archive.read(name).decode("utf-8-sig")))
    rows = [row for row in rows if row[header.index("order")] == "PRIMATES"]
    return [header, *(row for row in rows if not families or row[header.index("family")] in families)]
