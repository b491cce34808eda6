"""These helpers write change sheets, approve them, and read the outcome for many of the tests."""

import csv
import io
import re
from pathlib import Path

import pytest
import rdflib
from django.conf import settings
from django.utils.html import strip_tags

from curation.actions.deciding import approve_proposal
from curation.intake import proposing
from curation.intake.examination import examine
from curation.intake.reading import known_fields
from curation.readers import read_file
from exports.actions import publish, published
from exports.publication.verification import history_faults, store_faults
from exports.rdf.terms import prefixes
from exports.writers import write_export
from ledger.actions import operator_account
from taxonomy.models import Concept
from taxonomy.queries.classifications import existing, existing_or_new
from taxonomy.vocabulary.dates import parse_date

ROOT = Path(__file__).resolve().parent.parent
BIRDS = ROOT / "tests" / "cases" / "birds.csv"


def cases(file):
    """Return the rows of a table in tests/cases as pytest's parameters."""
    with (ROOT / "tests" / "cases" / file).open(encoding="utf-8") as table:
        return [
            pytest.param(*cells, id=" ".join(cells[:4]))
            for cells in list(csv.reader(table, delimiter="\t"))[1:]
        ]


def row(date, operation, before="", after="", **cells):
    """Return a row of a change sheet."""
    return {"date": date, "operation": operation, "before": before, "after": after, **cells}


def create(date, *names, **cells):
    """Return a change sheet's row for each name, which creates it."""
    return [row(date, "create", after=name, **cells) for name in names]


def sheet(*rows):
    """Return the CSV text of a change sheet. Each argument is a row or a list of rows."""
    flat = [cells for item in rows for cells in (item if isinstance(item, list) else [item])]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for cells in flat for key in cells)))
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue()


def look_at(*content, slug="main", skip_invalid=False, **details):
    """Examine `content` without proposing it. It is a file's text or bytes, or the rows of a change sheet."""
    text = content[0] if isinstance(content[0], str | bytes) else sheet(*content)
    file = text.encode() if isinstance(text, str) else text
    submission = read_file(file, "file.csv", known_fields=known_fields(slug), **details)
    return examine(submission, existing_or_new(slug), skip_invalid=skip_invalid)


def propose(*content, author=None, **options):
    examination = look_at(*content, **options)
    assert not examination.is_refused, examination.findings
    return proposing.propose(examination, author or operator_account())


def approve(*content, **options):
    """Propose and approve `content` as the operator, and return its examination."""
    examination = look_at(*content, **options)
    assert not examination.is_refused, examination.findings
    approve_proposal(proposing.propose(examination, operator_account()), operator_account())
    return examination


def codes(examination):
    return [finding.code.slug for finding in examination.findings]


def errors(examination):
    """Return the row, column and code of each error."""
    return [
        (finding.row, finding.column, finding.code.slug)
        for finding in examination.findings
        if finding.is_error
    ]


def exported_bytes(format_name, date=None, slug="main", clade=""):
    output = io.BytesIO()
    write_export(format_name, existing(slug), parse_date(date).last_day if date else None, output, clade)
    return output.getvalue()


def exported(format_name, date=None, slug="main"):
    return exported_bytes(format_name, date, slug).decode()


def checklist(date=None, slug="main"):
    """Return the rows of the checklist that is exported for a date."""
    return list(csv.DictReader(io.StringIO(exported("csv", date, slug))))


def accepted(date=None, slug="main"):
    """Return the checklist's accepted rows by their canonical names."""
    return {
        cells["canonicalName"]: cells
        for cells in checklist(date, slug)
        if cells["taxonomicStatus"] == "accepted"
    }


def tree(date=None, slug="main"):
    """Return the parent of each accepted name."""
    return {name: cells["parentNameUsage"] for name, cells in accepted(date, slug).items()}


def synonyms(date=None):
    """Return a pair of the name and its accepted name for each row of the checklist that is not accepted."""
    rows = [cells for cells in checklist(date) if cells["taxonomicStatus"] != "accepted"]
    return {(cells["canonicalName"], cells["acceptedNameUsage"]) for cells in rows}


def taxon(name):
    """Return the concept that has this name and has not ended."""
    return Concept.objects.get(name__canonical=name, lifespan__end=None)


def words(response):
    """Assert that a page was served, and return its text without markup."""
    assert response.status_code == 200
    return " ".join(strip_tags(re.sub("</(td|th|dt|dd)>", " ", response.text)).split())


def local_name(uri):
    return str(uri).rpartition("/")[2]


class Rdf:
    """This answers questions about the published triples, which may use prefixed names."""

    def __init__(self, date=None):
        publish()
        self.graph = rdflib.Graph().parse(data=exported("ntriples", date), format="nt")

    def node(self, name):
        if name.startswith("/"):
            return rdflib.URIRef(settings.BASE_URL + name)
        prefix, _, rest = name.partition(":")
        return rdflib.URIRef(name if rest.startswith("//") else prefixes()[prefix] + rest)

    def has(self, statement):
        return tuple(map(self.node, statement.split())) in self.graph

    def values(self, subject, predicate):
        return {str(value) for value in self.graph.objects(self.node(subject), self.node(predicate))}

    def objects(self, subject, predicate):
        return {local_name(value) for value in self.values(subject, predicate)}

    def ask(self, pattern):
        return self.graph.query(f"ASK {{ {pattern} }}", initNs=prefixes()).askAnswer


def faults():
    """Return whatever is inconsistent in the history or in the RDF store."""
    with published() as checkpoint:
        return [*history_faults(), *store_faults(checkpoint)]
