"""Steps that many scenarios share."""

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
    with (ROOT / "tests" / "cases" / file).open(encoding="utf-8") as table:
        return [
            pytest.param(*cells, id=" ".join(cells[:4]))
            for cells in list(csv.reader(table, delimiter="\t"))[1:]
        ]


def row(date, operation, before="", after="", **cells):
    return {"date": date, "operation": operation, "before": before, "after": after, **cells}


def create(date, *names, **cells):
    return [row(date, "create", after=name, **cells) for name in names]


def sheet(*rows):
    flat = [one for item in rows for one in (item if isinstance(item, list) else [item])]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for one in flat for key in one)))
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue()


def look_at(*content, slug="main", skip_invalid=False, **details):
    """`content` is a file's text or bytes, or the rows of a change sheet."""
    text = content[0] if isinstance(content[0], str | bytes) else sheet(*content)
    submission = read_file(text.encode() if isinstance(text, str) else text, "file.csv", **details)
    return examine(submission, existing_or_new(slug), skip_invalid=skip_invalid)


def propose(*content, author=None, **options):
    examination = look_at(*content, **options)
    assert not examination.is_refused, examination.findings
    return proposing.propose(examination, author or operator_account())


def approve(*content, **options):
    examination = look_at(*content, **options)
    assert not examination.is_refused, examination.findings
    approve_proposal(proposing.propose(examination, operator_account()), operator_account())
    return examination


def codes(examination):
    return [finding.code.slug for finding in examination.findings]


def errors(examination):
    return [(one.row, one.column, one.code.slug) for one in examination.findings if one.is_error]


def exported_bytes(format_name, date=None, slug="main", clade=""):
    output = io.BytesIO()
    write_export(format_name, existing(slug), parse_date(date).last_day if date else None, output, clade)
    return output.getvalue()


def exported(format_name, date=None, slug="main"):
    return exported_bytes(format_name, date, slug).decode()


def checklist(date=None, slug="main"):
    return list(csv.DictReader(io.StringIO(exported("csv", date, slug))))


def accepted(date=None, slug="main"):
    return {
        one["canonicalName"]: one for one in checklist(date, slug) if one["taxonomicStatus"] == "accepted"
    }


def tree(date=None, slug="main"):
    return {name: one["parentNameUsage"] for name, one in accepted(date, slug).items()}


def synonyms(date=None):
    rows = [one for one in checklist(date) if one["taxonomicStatus"] != "accepted"]
    return {(one["canonicalName"], one["acceptedNameUsage"]) for one in rows}


def taxon(name):
    return Concept.objects.get(name__canonical=name, lifespan__end=None)


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(re.sub("</(td|th|dt|dd)>", " ", response.text)).split())


def local_name(uri):
    return str(uri).rpartition("/")[2]


class Rdf:
    """The published triples, asked about with prefixed names."""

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
    with published() as checkpoint:
        return [*history_faults(), *store_faults(checkpoint)]
