"""These helpers read the table of expected results in ../shared/cases, and hold its claims against the records."""

import csv
import re

from django.utils import timezone

from taxonomy.queries.classifications import existing
from taxonomy.resolution.answers import Question
from taxonomy.resolution.resolver import resolve
from tests.real_files import CASES
from tests.support import checklist


def shared_cases(folder):
    """Return the table's rows about that folder's files, or one case that skips if there is no table."""
    if not (table := CASES / "expected.tsv").exists():
        return [("expected.tsv", "")]
    with table.open(encoding="utf-8") as lines:
        return [cells for cells in csv.reader(lines, delimiter="\t") if cells[0].startswith(folder)]


def resolved(text, used="", slug="main"):
    (answer,) = resolve([Question(text, used)], existing(slug), timezone.localdate())
    return answer


def holds(claim, rows, used):
    """Tell whether a claim such as “Aus bus < Aus” or “once Aus” is true of a checklist's rows."""
    taxa = [row for row in rows if row["taxonomicStatus"] == "accepted"]
    word, _, rest = claim.partition(" ")
    if word == "species":
        return sum(row["taxonRank"] == "species" for row in taxa) == int(rest)
    if word in ("once", "not"):
        return sum(row["canonicalName"] == rest for row in taxa) == (word == "once")
    name, sign, other = re.fullmatch(r"(.+) (<|=|@|->) (.+)", claim).groups()
    if sign == "->":
        results = [found.current.name.canonical for found in resolved(name, used).candidates if found.current]
        return results == ([] if other == "nothing" else [other])
    column = {"<": "parentNameUsage", "=": "acceptedNameUsage", "@": "scientificNameAuthorship"}[sign]
    return [row[column] for row in rows if row["canonicalName"] == name] == [other]


def false_claims(claims, used=""):
    """Return those of the claims that do not hold today. Names are resolved as they were `used` on that date."""
    rows = checklist()
    return [claim for claim in claims.split(" ; ") if not holds(claim, rows, used)]
